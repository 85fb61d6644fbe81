/* The routes for known models and their cached solvers. */
#include "http/exchange.h"

#include <stdlib.h>
#include <string.h>

static json_t *solver_json(es_service *service, const es_model_row *model) {
    size_t bytes = es_cache_find(es_service_cache(service), model->id, false);
    return json_pack("{ss sb sI sI sI so so}", "id", model->id, "cached", bytes > 0, "bytes",
                     (json_int_t)bytes, "elements", (json_int_t)model->elements, "dofs",
                     (json_int_t)model->dofs, "created", es_time_json(model->created), "last_used",
                     es_time_json(model->last_used));
}

json_t *es_memory_json(es_service *service) {
    es_cache_usage usage = es_cache_get_usage(es_service_cache(service));
    return json_pack("{sI sI sI sI}", "budget_bytes",
                     (json_int_t)es_service_get_options(service)->memory_bytes, "used_bytes",
                     (json_int_t)usage.cached_bytes + (json_int_t)usage.claimed_bytes,
                     "cached_bytes", (json_int_t)usage.cached_bytes, "running_bytes",
                     (json_int_t)usage.claimed_bytes);
}

static json_t *page_json(es_service *service, const es_model_row *models, size_t count,
                         size_t limit) {
    json_t *solvers = json_array();
    for (size_t i = 0; i < count && i < limit; i++) {
        if (json_array_append_new(solvers, solver_json(service, &models[i])) != 0) {
            json_decref(solvers);
            return NULL;
        }
    }
    return json_pack("{so so so}", "solvers", solvers, "next",
                     es_cursor_json(count > limit, count > limit ? models[limit - 1].key : 0),
                     "memory", es_memory_json(service));
}

void es_list_solvers(es_exchange *exchange) {
    size_t limit = 0;
    size_t count = 0;
    int64_t before = 0;
    es_problem problem;
    if (!es_page_arguments(exchange, &limit, &before)) {
        return;
    }
    es_model_row *models = calloc(limit + 1, sizeof *models);
    es_store *store = es_service_store(exchange->service);
    if (!models) {
        es_reply_json(exchange, MHD_HTTP_OK, NULL);
    } else if (es_service_stored(es_store_list_models(store, before, limit + 1, models, &count),
                                 &problem)) {
        es_reply_json(exchange, MHD_HTTP_OK, page_json(exchange->service, models, count, limit));
    } else {
        es_reply_problem(exchange, &problem);
    }
    free(models);
}

static bool find_model(es_exchange *exchange, es_model_row *model) {
    es_problem problem;
    es_store_status status =
        es_store_get_model(es_service_store(exchange->service), exchange->id, model);
    if (status == ES_STORE_MISSING) {
        es_reply_error(exchange, MHD_HTTP_NOT_FOUND, "no model with this id has been sent");
    } else if (!es_service_stored(status, &problem)) {
        es_reply_problem(exchange, &problem);
    }
    return status == ES_STORE_OK;
}

/* The model may be many megabytes, so its stored text is spliced in unparsed. */
void es_get_solver(es_exchange *exchange) {
    es_model_row model;
    if (!find_model(exchange, &model)) {
        return;
    }
    json_t *json = solver_json(exchange->service, &model);
    char *members = json ? json_dumps(json, JSON_COMPACT | JSON_EMBED) : NULL;
    char *before = NULL;
    if (members && asprintf(&before, "{%s,\"model\":", members) > 0) {
        es_reply_stored_text(exchange, ES_TEXT_OF_MODEL, model.key, before, "}\n");
    } else {
        es_reply_json(exchange, MHD_HTTP_OK, NULL);
    }
    free(members);
    json_decref(json);
}

void es_delete_solver(es_exchange *exchange) {
    es_model_row model;
    if (find_model(exchange, &model) && es_meets_conditions(exchange, NULL)) {
        es_cache_evict(es_service_cache(exchange->service), model.id);
        es_reply_empty(exchange, MHD_HTTP_NO_CONTENT);
    }
}
