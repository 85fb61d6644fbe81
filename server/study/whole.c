/* A study's whole result, presented over its members' arrays. */
#include "study/whole.h"

#include "study/pulse.h"

#include <stdio.h>
#include <stdlib.h>

enum { COPY_BYTES = 1 << 20 };

bool es_is_boundary_array(const char *name) {
    return es_starts_with(name, "node") || es_starts_with(name, "boundary_");
}

static void close_member(es_result *result) {
    if (result->open_index != SIZE_MAX && result->members.close) {
        result->members.close(result->members.user, &result->open_member);
    }
    result->open_index = SIZE_MAX;
}

static bool open_member(es_result *result, size_t member) {
    if (result->open_index != member) {
        close_member(result);
        if (!result->members.open(result->members.user, member, &result->open_member)) {
            return false;
        }
        result->open_index = member;
    }
    return true;
}

bool es_result_read_member(es_result *result, size_t member, const char *name, uint64_t offset,
                           void *data, size_t bytes) {
    if (!open_member(result, member)) {
        return false;
    }
    const es_array_source *source = &result->open_member;
    for (size_t i = 0; i < source->count; i++) {
        if (strcmp(source->arrays[i].name, name) == 0) {
            return offset + bytes <= es_array_bytes(&source->arrays[i]) &&
                   source->read(source->user, i, offset, data, bytes);
        }
    }
    return false;
}

/* A range of one array that lies within one value of the sweep. */
static bool read_value(es_result *result, size_t value, const char *name, uint64_t offset,
                       void *data, size_t bytes) {
    const es_job *job = result->job;
    if (job->pulse && strcmp(name, "time") == 0) {
        memcpy(data, (const char *)job->pulse->times.values + offset, bytes);
        return true;
    }
    if (job->pulse && strcmp(name, "points_trace") == 0) {
        return es_read_traces(result, value, offset, data, bytes);
    }
    if (job->pulse && strcmp(name, "error_estimate") == 0) {
        return es_read_trace_errors(result, value, offset, data, bytes);
    }
    return es_result_read_member(result, value * es_members_per_value(job), name, offset, data,
                                 bytes);
}

static bool read_whole(void *user, size_t index, uint64_t offset, void *data, size_t bytes) {
    es_result *result = user;
    const es_sweep *sweep = result->job->sweep;
    if (index >= result->source.count || offset + bytes > es_array_bytes(&result->arrays[index])) {
        return false;
    }
    const es_array_info *info = &result->arrays[index];
    if (sweep && index == 0) {
        memcpy(data, (const char *)sweep->values.values + offset, bytes);
        return true;
    }
    size_t slice = es_array_bytes(info) / (sweep ? sweep->values.count : 1);
    while (bytes > 0) {
        size_t inside = offset % slice;
        size_t piece = slice - inside < bytes ? slice - inside : bytes;
        if (!read_value(result, offset / slice, info->name, inside, data, piece)) {
            return false;
        }
        data = (char *)data + piece;
        offset += piece;
        bytes -= piece;
    }
    return true;
}

static void add_array(es_result *result, es_array_info info) {
    const es_sweep *sweep = result->job->sweep;
    if (sweep) {
        memmove(info.shape + 1, info.shape, info.rank * sizeof *info.shape);
        info.shape[0] = sweep->values.count;
        info.rank++;
    }
    result->arrays[result->source.count++] = info;
}

static bool list_arrays(es_result *result) {
    const es_job *job = result->job;
    const es_array_source *first = &result->open_member;
    if (!open_member(result, 0) || first->count > ES_ARRAY_KINDS) {
        return false;
    }
    if (job->sweep) {
        add_array(result, (es_array_info){"sweep_values", ES_FLOAT64, 0, {0}});
    }
    size_t times = job->pulse ? job->pulse->times.count : 0;
    if (job->pulse) {
        add_array(result, (es_array_info){"time", ES_FLOAT64, 1, {times}});
    }
    for (size_t i = 0; i < first->count; i++) {
        const es_array_info *info = &first->arrays[i];
        if (info->rank >= ES_ARRAY_MAX_RANK) {
            return false;
        }
        if (job->pulse && strcmp(info->name, "points_u") == 0) {
            add_array(result,
                      (es_array_info){"points_trace",
                                      ES_FLOAT64,
                                      4,
                                      {job->waves.count, job->wanted.point_count, times, 2}});
        } else if (!job->sweep || !es_is_boundary_array(info->name)) {
            add_array(result, *info);
        }
    }
    return true;
}

static bool refuse_unread(es_problem *problem) {
    return es_problem_set(problem, ES_PROBLEM_STORAGE, "", "stored arrays could not be read");
}

bool es_result_open(const es_job *job, const es_member_arrays *members, es_result **made,
                    es_problem *problem) {
    es_result *result = *made = calloc(1, sizeof *result);
    if (!result) {
        es_problem_no_memory(problem);
        return false;
    }
    result->job = job;
    result->members = *members;
    result->open_index = SIZE_MAX;
    result->source = (es_array_source){result, 0, result->arrays, read_whole};
    if (!list_arrays(result)) {
        es_result_close(result);
        *made = NULL;
        refuse_unread(problem);
    }
    return *made != NULL;
}

/* Writers look at a grid's axes. */
static bool read_preview(void *user, size_t index, uint64_t offset, void *data, size_t bytes) {
    const es_result *result = user;
    const char *name = result->arrays[index].name;
    const es_series *axis = strcmp(name, "grid_x") == 0   ? &result->job->wanted.grid_x
                            : strcmp(name, "grid_y") == 0 ? &result->job->wanted.grid_y
                                                          : NULL;
    for (size_t i = 0; i < bytes; i++) {
        ((uint8_t *)data)[i] =
            axis ? ((uint8_t *)axis->values)[(offset + i) % (axis->count * sizeof(double))] : 0;
    }
    return true;
}

static bool open_blank_member(void *user, size_t index, es_array_source *source) {
    (void)index;
    *source = *(const es_array_source *)user;
    return true;
}

bool es_result_preview(const es_job *job, const es_job_estimate *estimate, es_result **result,
                       es_problem *problem) {
    es_layout layout;
    es_layout_plan(job, estimate->elements, estimate->elements, &layout);
    es_array_source blank = {NULL, 0, layout.info, NULL};
    for (int kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        if (layout.info[kind].rank > 0) {
            layout.info[blank.count++] = layout.info[kind];
        }
    }
    if (!es_result_open(job, &(es_member_arrays){&blank, open_blank_member, NULL}, result,
                        problem)) {
        return false;
    }
    (*result)->source.read = read_preview;
    return true;
}

const es_array_source *es_result_source(const es_result *result) {
    return &result->source;
}

void es_result_close(es_result *result) {
    if (result) {
        close_member(result);
        free(result->block.spectra);
        free(result->block.traces);
        free(result);
    }
}

static bool copy_array(const es_array_source *source, size_t index, const es_array_sink *sink,
                       void *buffer, es_problem *problem) {
    const es_array_info *info = &source->arrays[index];
    size_t total = es_array_bytes(info);
    if (!sink->declare(sink->user, info)) {
        return es_problem_unstored(problem);
    }
    for (size_t offset = 0; offset < total; offset += COPY_BYTES) {
        size_t piece = total - offset < COPY_BYTES ? total - offset : COPY_BYTES;
        if (!source->read(source->user, index, offset, buffer, piece)) {
            return refuse_unread(problem);
        }
        if (!sink->append(sink->user, info->name, buffer, piece)) {
            return es_problem_unstored(problem);
        }
    }
    return true;
}

bool es_result_copy(const es_array_source *source, const es_array_sink *sink, es_problem *problem) {
    void *buffer = malloc(COPY_BYTES);
    if (!buffer) {
        return es_problem_no_memory(problem);
    }
    bool copied = true;
    for (size_t i = 0; copied && i < source->count; i++) {
        copied = copy_array(source, i, sink, buffer, problem);
    }
    free(buffer);
    return copied;
}

bool es_result_write(const es_job *job, const es_member_arrays *members, const es_array_sink *sink,
                     es_problem *problem) {
    es_result *result = NULL;
    bool written = es_result_open(job, members, &result, problem) &&
                   es_result_copy(&result->source, sink, problem);
    es_result_close(result);
    return written;
}
