#include "result/part_index.h"

#include "result/stats.h"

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
        json_pack("{s[],s[],so,ss,si,ss,ss}", "arrays", "warnings", "stats", es_stats_json(stats),
                  "stamp", stats->stamp, "status", (int)outcome->problem.status, "detail",
                  outcome->problem.detail, "pointer", outcome->problem.pointer);
    int failed = !index;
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
    double length = 1;
    for (size_t axis = 0; axis < info->rank; axis++) {
        const json_t *extent = json_array_get(shape, axis);
        if (!json_is_integer(extent) || json_integer_value(extent) < 0) {
            return false;
        }
        info->shape[axis] = (size_t)json_integer_value(extent);
        length *= (double)info->shape[axis];
    }
    return length * (double)es_dtype_size(info->dtype) <= (double)(data_bytes - *offset);
}

static bool decode_outcome(json_t *index, es_part_outcome *outcome) {
    es_job_stats *stats = &outcome->stats;
    json_t *warnings = NULL;
    int status = 0;
    const char *detail = NULL;
    const char *pointer = NULL;
    if (json_unpack(index, "{so,si,ss,ss}", "warnings", &warnings, "status", &status, "detail",
                    &detail, "pointer", &pointer) != 0) {
        return false;
    }
    const char *stamp = json_string_value(json_object_get(index, "stamp"));
    snprintf(stats->stamp, sizeof stats->stamp, "%s", stamp ? stamp : "");
    es_stats_read(json_object_get(index, "stats"), stats);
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
