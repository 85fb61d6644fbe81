#include "http/exchange.h"
#include "web/assets.h"

#include <string.h>

static const es_route routes[] = {
    {"POST", "/v1/jobs", es_post_job, ES_CHECK, true, false},
    {"GET", "/v1/jobs", es_list_jobs, ES_LIGHT, false, false},
    {"GET", "/v1/jobs/*", es_get_job, ES_AT_ONCE, false, false},
    {"PATCH", "/v1/jobs/*", es_patch_job, ES_LIGHT, true, false},
    {"DELETE", "/v1/jobs/*", es_delete_job, ES_LIGHT, false, false},
    {"GET", "/v1/jobs/*/request", es_get_request, ES_AT_ONCE, false, false},
    {"GET", "/v1/jobs/*/result", es_get_result, ES_AT_ONCE, false, false},
    {"GET", "/v1/jobs/*/arrays", es_list_contents, ES_LIGHT, false, false},
    {"GET", "/v1/jobs/*/values", es_get_values, ES_LIGHT, false, false},
    {"GET", "/v1/jobs/*/events", es_get_events, ES_AT_ONCE, false, false},
    {"POST", "/v1/jobs/*/cancel", es_cancel_job, ES_LIGHT, false, false},
    {"POST", "/v1/estimate", es_post_estimate, ES_CHECK, true, false},
    {"GET", "/v1/solvers", es_list_solvers, ES_LIGHT, false, false},
    {"GET", "/v1/solvers/*", es_get_solver, ES_AT_ONCE, false, false},
    {"DELETE", "/v1/solvers/*", es_delete_solver, ES_LIGHT, false, false},
    {"POST", "/v1/outlines", es_post_outlines, ES_HEAVY, true, false},
    {"GET", "/v1/materials", es_get_materials, ES_AT_ONCE, false, false},
    {"GET", "/v1/arrays", es_get_arrays, ES_AT_ONCE, false, false},
    {"GET", "/v1/status", es_get_status, ES_AT_ONCE, false, false},
    {"GET", "/metrics", es_get_metrics, ES_AT_ONCE, false, false},
    {"GET", "/healthz", es_get_health, ES_AT_ONCE, false, true},
};

static const es_route asset_route = {"GET", "", es_get_asset, ES_AT_ONCE, false, true};

/* An id that is too long is cut to a length that no real one has. */
static bool matches(es_exchange *exchange, const char *pattern) {
    const char *path = exchange->path;
    for (; *pattern; pattern++) {
        size_t length = *pattern == '*' ? strcspn(path, "/") : *path == *pattern;
        if (length == 0) {
            return false;
        }
        if (*pattern == '*') {
            size_t kept = length < sizeof exchange->id ? length : sizeof exchange->id - 1;
            memcpy(exchange->id, path, kept);
            exchange->id[kept] = '\0';
        }
        path += length;
    }
    return *path == '\0';
}

typedef struct {
    const char *method;
    const es_route *found;
    bool is_public;
    char allowed[48];
} search;

static void consider(search *state, const es_route *route) {
    size_t length = strlen(state->allowed);
    (void)snprintf(state->allowed + length, sizeof state->allowed - length, "%s%s%s",
                   length ? ", " : "", route->method,
                   strcmp(route->method, "GET") == 0 ? ", HEAD" : "");
    state->is_public = route->is_public;
    if (strcmp(route->method, state->method) == 0) {
        state->found = route;
    }
}

void es_route_request(es_exchange *exchange, const char *method) {
    search state = {.method = strcmp(method, "HEAD") == 0 ? "GET" : method};
    for (size_t i = 0; i < sizeof routes / sizeof *routes; i++) {
        if (matches(exchange, routes[i].pattern)) {
            consider(&state, &routes[i]);
        }
    }
    if (!state.allowed[0] && es_asset_find(exchange->path)) {
        consider(&state, &asset_route);
    }
    if (!es_check_site(exchange) || (!state.is_public && !es_identify_user(exchange))) {
        return;
    }
    exchange->route = state.found;
    if (!state.allowed[0]) {
        es_reply_error(exchange, MHD_HTTP_NOT_FOUND,
                       "there is no such route; /openapi.json lists them");
    } else if (!state.found) {
        es_reply_error(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, "this route takes only %s",
                       state.allowed);
        es_reply_header(exchange, "Allow", state.allowed);
    }
}
