/* The routes that describe the daemon, and its static files. */
#include "formats/array_table.h"
#include "http/exchange.h"
#include "job/materials.h"
#include "web/assets.h"

void es_get_health(es_exchange *exchange) {
    es_reply_json(exchange, MHD_HTTP_OK, json_pack("{ss}", "status", "ok"));
}

static json_t *limits_json(const es_http *http) {
    return json_pack("{si si si si si si si si sI si si si}", "body_bytes", ES_MAX_JOB_BYTES,
                     "json_values", ES_MAX_JSON_VALUES, "json_depth", ES_MAX_JSON_DEPTH, "elements",
                     ES_MAX_ELEMENTS, "bodies", ES_MAX_BODIES, "waves", ES_MAX_WAVES, "points",
                     ES_MAX_POINTS, "members", ES_MAX_MEMBERS, "result_bytes",
                     (json_int_t)ES_MAX_RESULT_BYTES, "queued_jobs", ES_MAX_QUEUED, "connections",
                     (int)http->connection_limit, "idle_seconds", (int)http->options.idle_seconds);
}

void es_get_status(es_exchange *exchange) {
    const es_service_options *options = es_service_get_options(exchange->service);
    es_service_figures figures = es_service_get_figures(exchange->service);
    es_reply_json(
        exchange, MHD_HTTP_OK,
        json_pack("{ss sb ss sb si si sb so s{sI sI} so}", "version", es_version(), "auth",
                  exchange->http->options.tokens != NULL, "user", exchange->user.name, "admin",
                  exchange->user.is_admin, "threads", options->threads, "workers", options->workers,
                  "cluster", options->cluster.spool != NULL, "memory",
                  es_memory_json(exchange->service), "queue", "queued", (json_int_t)figures.queued,
                  "running", (json_int_t)figures.running + (json_int_t)figures.on_cluster, "limits",
                  limits_json(exchange->http)));
}

void es_get_materials(es_exchange *exchange) {
    size_t count = 0;
    const es_named_material *materials = es_materials(&count);
    json_t *list = json_array();
    for (size_t i = 0; list && i < count; i++) {
        const es_named_material *material = &materials[i];
        json_t *json =
            json_pack("{ss ss* ss sf sf sf ss}", "name", material->name, "alias", material->alias,
                      "description", material->description, "density", material->density, "c_p",
                      material->c_p, "c_s", material->c_s, "source", material->source);
        if (json_array_append_new(list, json) != 0) {
            json_decref(list);
            list = NULL;
        }
    }
    es_reply_json(exchange, MHD_HTTP_OK, json_pack("{so}", "materials", list));
}

void es_get_arrays(es_exchange *exchange) {
    es_reply_json(exchange, MHD_HTTP_OK, es_array_table_json());
}

void es_get_asset(es_exchange *exchange) {
    const es_asset *asset = es_asset_find(exchange->path);
    es_reply(
        exchange, MHD_HTTP_OK, asset->content_type,
        MHD_create_response_from_buffer(asset->size, (void *)asset->bytes, MHD_RESPMEM_PERSISTENT));
    es_reply_header(exchange, "ETag", asset->etag);
    es_reply_header(exchange, "Content-Security-Policy", ES_ASSET_SECURITY_POLICY);
    es_reply_header(exchange, "Referrer-Policy", "no-referrer");
}
