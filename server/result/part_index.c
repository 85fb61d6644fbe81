#include "result/part_index.h"

#include <stdio.h>

static json_t *encode_array(const es_array_info *info, uint64_t offset) {
    json_t *shape = json_array();
    for (size_t axis = 0; axis < info->rank; axis++) {
        if (json_array_append_new(shape, json_integer((json_int_t)info->shape[axis])) != 0) {
            json_decref(shape);
            return NULL;
        }
    }
    return json_pack("{ss,si,so,sI}", "name", info->name, "dtype", (int)info->dtype, "shape", shape,
                     "offset", (json_int_t)offset);
}

char *es_part_index_encode(const es_part_contents *contents, const es_part_outcome *outcome) {
    const es_job_stats *stats = &outcome->stats;
    json_t *index =
        json_pack("{s[],s[],sI,sI,si,si,sI,sI,s[fff],si,ss,ss}", "arrays", "warnings", "elements",
                  (json_int_t)stats->elements, "dofs", (json_int_t)stats->dofs, "formulation",
                  (int)stats->formulation, "method", (int)stats->method, "max_rank",
                  (json_int_t)stats->max_rank, "factor_bytes", (json_int_t)stats->factor_bytes,
                  "seconds", stats->factor_seconds, stats->solve_seconds, stats->output_seconds,
                  "status", (int)outcome->problem.status, "detail", outcome->problem.detail,
                  "pointer", outcome->problem.pointer);
    int failed = json_object_update_new(
        index, json_pack("{sI,sf,ss}", "factorizations", (json_int_t)stats->factorizations,
                         "cpu_seconds", stats->cpu_seconds, "stamp", stats->stamp));
    for (size_t i = 0; i < contents->count; i++) {
        failed |= json_array_append_new(json_object_get(index, "arrays"),
                                        encode_array(&contents->arrays[i], contents->offsets[i]));
    }
    es_warnings mended = {0};
    es_job_warn_all(&mended, &stats->warnings);
    for (size_t i = 0; i < mended.count; i++) {
        failed |= json_array_append_new(json_object_get(index, "warnings"),
                                        json_string(mended.messages[i]));
    }
    char *text = failed ? NULL : json_dumps(index, JSON_COMPACT);
    json_decref(index);
    return text;
}

static bool decode_array(json_t *entry, uint64_t data_bytes, es_array_info *info,
                         uint64_t *offset) {
    const char *name = NULL;
    json_t *shape = NULL;
    int dtype = 0;
    json_int_t start = 0;
    if (json_unpack(entry, "{ss,si,so,sI}", "name", &name, "dtype", &dtype, "shape", &shape,
                    "offset", &start) != 0 ||
        strlen(name) >= sizeof info->name || dtype < ES_INT32 || dtype > ES_COMPLEX128 ||
        json_array_size(shape) > ES_ARRAY_MAX_RANK || (uint64_t)start > data_bytes) {
        return false;
    }
    *info = (es_array_info){.dtype = (es_dtype)dtype, .rank = json_array_size(shape)};
    snprintf(info->name, sizeof info->name, "%s", name);
    *offset = (uint64_t)start;
    uint64_t room = (data_bytes - *offset) / es_dtype_size(info->dtype);
    for (size_t axis = 0; axis < info->rank; axis++) {
        json_int_t length = json_integer_value(json_array_get(shape, axis));
        if (length < 1) {
            return false;
        }
        info->shape[axis] = (size_t)length;
        room /= info->shape[axis];
    }
    return room > 0;
}

static bool decode_outcome(json_t *index, es_part_outcome *outcome) {
    es_job_stats *stats = &outcome->stats;
    json_t *warnings = NULL;
    json_int_t sizes[4] = {0};
    int formulation = 0;
    int method = 0;
    int status = 0;
    const char *detail = NULL;
    const char *pointer = NULL;
    if (json_unpack(index, "{so,sI,sI,si,si,sI,sI,s[FFF],si,ss,ss}", "warnings", &warnings,
                    "elements", &sizes[0], "dofs", &sizes[1], "formulation", &formulation, "method",
                    &method, "max_rank", &sizes[2], "factor_bytes", &sizes[3], "seconds",
                    &stats->factor_seconds, &stats->solve_seconds, &stats->output_seconds, "status",
                    &status, "detail", &detail, "pointer", &pointer) != 0 ||
        formulation < 0 || formulation > ES_BURTON_MILLER || method < 0 || method > ES_DENSE) {
        return false;
    }
    const char *stamp = json_string_value(json_object_get(index, "stamp"));
    snprintf(stats->stamp, sizeof stats->stamp, "%s", stamp ? stamp : "");
    stats->factorizations = (size_t)json_integer_value(json_object_get(index, "factorizations"));
    stats->cpu_seconds = json_number_value(json_object_get(index, "cpu_seconds"));
    stats->elements = (size_t)sizes[0];
    stats->dofs = (size_t)sizes[1];
    stats->max_rank = (size_t)sizes[2];
    stats->factor_bytes = (size_t)sizes[3];
    stats->formulation = (es_formulation)formulation;
    stats->method = (es_method)method;
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const char *message = json_string_value(json_array_get(warnings, i));
        es_job_warn(&stats->warnings, "%s", message ? message : "");
    }
    es_problem_set(&outcome->problem, (es_problem_status)status, pointer, "%s", detail);
    return true;
}

bool es_part_index_decode(const char *text, size_t size, uint64_t data_bytes,
                          es_part_contents *contents, es_part_outcome *outcome) {
    json_t *index = json_loadb(text, size, 0, NULL);
    json_t *arrays = json_object_get(index, "arrays");
    contents->count = json_array_size(arrays);
    bool sound = json_is_array(arrays) && contents->count <= ES_ARRAY_KINDS &&
                 decode_outcome(index, outcome);
    for (size_t i = 0; sound && i < contents->count; i++) {
        sound = decode_array(json_array_get(arrays, i), data_bytes, &contents->arrays[i],
                             &contents->offsets[i]);
    }
    json_decref(index);
    return sound;
}
