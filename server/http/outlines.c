#include "formats/outline.h"
#include "http/exchange.h"

#include <stdlib.h>

void es_post_outlines(es_exchange *exchange) {
    es_bytes body;
    es_claim claim = {0};
    es_problem problem;
    if (!es_body_get(exchange, &body)) {
        return;
    }
    if (!es_service_claim(exchange->service, es_outlines_memory(body.data, body.size),
                          "reading the file", &claim, &problem)) {
        es_reply_problem(exchange, &problem);
        return;
    }
    char *json = NULL;
    size_t size = 0;
    es_error error;
    es_outline_options options = {es_argument(exchange, "scale"), es_argument(exchange, "layers")};
    es_status status = es_outlines_to_json(body.data, body.size, options, &json, &size, &error);
    es_cache_release(es_service_cache(exchange->service), &claim);
    if (status != ES_OK) {
        es_reply_error(exchange, status == ES_INVALID ? ES_PROBLEM_INVALID : ES_PROBLEM_NO_MEMORY,
                       "%s", error.message);
        return;
    }
    struct MHD_Response *response =
        MHD_create_response_from_buffer(size, json, MHD_RESPMEM_MUST_FREE);
    if (!response) {
        free(json);
    }
    es_reply(exchange, MHD_HTTP_OK, "application/json", response);
}
