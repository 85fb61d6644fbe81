#include "result/stats.h"

#include <math.h>
#include <string.h>

json_t *es_stats_json(const es_job_stats *stats) {
    bool has_error = stats->has_error && isfinite(stats->error);
    return json_pack(
        "{sI sI sI si so ss ss sI sI sI sf sf sf sf}", "elements", (json_int_t)stats->elements,
        "dofs", (json_int_t)stats->dofs, "panels", (json_int_t)stats->panels, "max_order",
        stats->max_order, "error", has_error ? json_real(stats->error) : json_null(), "formulation",
        es_formulation_name(stats->formulation), "method", es_method_name(stats->method),
        "max_rank", (json_int_t)stats->max_rank, "factor_bytes", (json_int_t)stats->factor_bytes,
        "factorizations", (json_int_t)stats->factorizations, "factor_seconds",
        stats->factor_seconds, "solve_seconds", stats->solve_seconds, "output_seconds",
        stats->output_seconds, "cpu_seconds", stats->cpu_seconds);
}

static double number(const json_t *json, const char *key) {
    return json_number_value(json_object_get(json, key));
}

static size_t count(const json_t *json, const char *key) {
    return (size_t)json_integer_value(json_object_get(json, key));
}

static bool has_text(const json_t *json, const char *key, const char *text) {
    const char *value = json_string_value(json_object_get(json, key));
    return value && strcmp(value, text) == 0;
}

void es_stats_read(const json_t *json, es_job_stats *stats) {
    stats->elements = count(json, "elements");
    stats->dofs = count(json, "dofs");
    stats->panels = count(json, "panels");
    stats->max_order = (int)count(json, "max_order");
    stats->has_error = json_is_number(json_object_get(json, "error"));
    stats->error = number(json, "error");
    stats->formulation = has_text(json, "formulation", es_formulation_name(ES_PMCHWT))
                             ? ES_PMCHWT
                             : ES_BURTON_MILLER;
    stats->method = has_text(json, "method", es_method_name(ES_FAST)) ? ES_FAST : ES_DENSE;
    stats->max_rank = count(json, "max_rank");
    stats->factor_bytes = count(json, "factor_bytes");
    stats->factorizations = count(json, "factorizations");
    stats->factor_seconds = number(json, "factor_seconds");
    stats->solve_seconds = number(json, "solve_seconds");
    stats->output_seconds = number(json, "output_seconds");
    stats->cpu_seconds = number(json, "cpu_seconds");
}
