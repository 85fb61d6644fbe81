/* A study's whole result, presented over its members' arrays. */
#include "result/layout.h"
#include "study/sweep.h"
#include "study/traces.h"

#include <stdlib.h>

enum { COPY_BYTES = 1 << 20 };

struct es_result {
    const es_job *job;
    es_member_reader members;
    es_array_source source;
    es_array_info arrays[ES_ARRAY_KINDS];
    es_array_info slices[ES_ARRAY_KINDS]; /* each array for one value of the sweep */
    es_array_kind kinds[ES_ARRAY_KINDS];
    es_trace_block block;
};

bool es_is_boundary_array(const char *name) {
    const es_array_type *type = es_array_type_find(name);
    return type && type->flags & ES_OF_MESH;
}

static bool read_trace_errors(es_result *result, size_t value, uint64_t offset, char *data,
                              size_t bytes) {
    size_t trace = 0; /* a pulse has at least one */
    while (trace + 1 < result->source.count && !es_array_types[result->kinds[trace]].spectrum) {
        trace++;
    }
    for (size_t piece = 0; bytes > 0; data += piece, offset += piece, bytes -= piece) {
        double error = 0;
        size_t inside = offset % sizeof error;
        piece = sizeof error - inside < bytes ? sizeof error - inside : bytes;
        if (!es_traces_estimate_error(result->job->pulse, &result->members, &result->block,
                                      &result->slices[trace], value, offset / sizeof error,
                                      &error)) {
            return false;
        }
        memcpy(data, (const char *)&error + inside, piece);
    }
    return true;
}

/* A range of one array that lies within one value of the sweep. */
static bool read_value(es_result *result, size_t index, size_t value, uint64_t offset, void *data,
                       size_t bytes) {
    const es_job *job = result->job;
    const es_array_info *slice = &result->slices[index];
    es_array_kind kind = result->kinds[index];
    double values[ES_MAX_SWEEPS];
    int32_t counts[ES_MAX_SWEEPS];
    for (size_t i = 0; job->sweep && i < job->sweep->axis_count; i++) {
        values[i] = es_sweep_value(&job->sweep->axes[i], value);
        counts[i] = (int32_t)job->sweep->axes[i].values.count;
    }
    const void *known = kind == ES_SWEEP_VALUES  ? (const void *)values
                        : kind == ES_SWEEP_SHAPE ? (const void *)counts
                        : kind == ES_TIME        ? job->pulse->times.values
                                                 : NULL;
    if (known) {
        memcpy(data, (const char *)known + offset, bytes);
        return true;
    }
    if (es_array_types[kind].spectrum) {
        return es_traces_read(job->pulse, &result->members, &result->block, slice, value, offset,
                              data, bytes);
    }
    if (job->pulse && kind == ES_ERROR_ESTIMATE) {
        return read_trace_errors(result, value, offset, data, bytes);
    }
    return es_members_read_padded(&result->members, (value + 1) * es_members_per_value(job) - 1,
                                  slice, offset, data, bytes);
}

static bool read_whole(void *user, size_t index, uint64_t offset, void *data, size_t bytes) {
    es_result *result = user;
    if (index >= result->source.count || offset + bytes > es_array_bytes(&result->arrays[index])) {
        return false;
    }
    size_t slice = es_array_bytes(&result->slices[index]);
    while (bytes > 0) {
        size_t inside = offset % slice;
        size_t piece = slice - inside < bytes ? slice - inside : bytes;
        if (!read_value(result, index, offset / slice, inside, data, piece)) {
            return false;
        }
        data = (char *)data + piece;
        offset += piece;
        bytes -= piece;
    }
    return true;
}

/* Widens the shapes, by kind, to take in a member's. Members may differ in their modes or tips. */
static bool take_shapes(const es_job *job, const es_array_source *member, es_array_info *shapes) {
    for (size_t i = 0; i < member->count; i++) {
        es_array_info info = member->arrays[i];
        const es_array_type *type = es_array_type_find(info.name);
        if (!type || type->spectrum || type < &es_array_types[ES_NODES] ||
            info.rank != es_array_axis_count(type) + (type->components != NULL)) {
            return false;
        }
        if (job->pulse && es_array_trace_of(type)) {
            type = es_array_trace_of(type);
            info = es_layout_trace(type, &info, job->pulse->times.count);
        }
        es_array_info *shape = &shapes[type - es_array_types];
        for (size_t axis = 0; axis < info.rank; axis++) {
            info.shape[axis] =
                shape->shape[axis] > info.shape[axis] ? shape->shape[axis] : info.shape[axis];
        }
        if (!job->sweep || !(type->flags & ES_OF_MESH)) {
            *shape = info;
        }
    }
    return true;
}

static void add_array(es_result *result, es_array_kind kind, es_array_info info) {
    const es_sweep *sweep = result->job->sweep;
    size_t index = result->source.count++;
    result->kinds[index] = kind;
    result->slices[index] = info;
    if (sweep && !(es_array_types[kind].flags & ES_OF_SWEEP)) {
        memmove(info.shape + 1, info.shape, info.rank * sizeof *info.shape);
        info.shape[0] = sweep->count;
        info.rank++;
    }
    result->arrays[index] = info;
}

static bool list_arrays(es_result *result) {
    const es_job *job = result->job;
    es_array_info shapes[ES_ARRAY_KINDS] = {0};
    const size_t lengths[ES_AXIS_KINDS] = {
        [ES_AXIS_SWEPT] = job->sweep ? job->sweep->axis_count : 0,
        [ES_AXIS_TIME] = job->pulse ? job->pulse->times.count : 0};
    if (job->sweep) {
        shapes[ES_SWEEP_VALUES] =
            es_array_describe(&es_array_types[ES_SWEEP_VALUES], lengths, false);
    }
    if (job->sweep && job->sweep->is_list) {
        shapes[ES_SWEEP_VALUES].rank = 1;
        shapes[ES_SWEEP_VALUES].shape[0] = job->sweep->axis_count;
        shapes[ES_SWEEP_SHAPE] = es_array_describe(&es_array_types[ES_SWEEP_SHAPE], lengths, false);
    }
    if (job->pulse) {
        shapes[ES_TIME] = es_array_describe(&es_array_types[ES_TIME], lengths, false);
    }
    for (size_t value = 1; value <= es_value_count(job); value++) {
        const es_array_source *member =
            es_members_open(&result->members, value * es_members_per_value(job) - 1);
        if (!member || !take_shapes(job, member, shapes)) {
            return false;
        }
    }
    for (es_array_kind kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        if (shapes[kind].name[0]) {
            add_array(result, kind, shapes[kind]);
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
    result->members.arrays = *members;
    result->source = (es_array_source){result, 0, result->arrays, read_whole};
    if (!list_arrays(result)) {
        es_result_close(result);
        *made = NULL;
        refuse_unread(problem);
    }
    return *made != NULL;
}

/* Writers look at the axes that the job itself gives. */
static bool read_preview(void *user, size_t index, uint64_t offset, void *data, size_t bytes) {
    const es_result *result = user;
    const es_job *job = result->job;
    es_array_kind kind = result->kinds[index];
    const es_series *axis = kind == ES_GRID_X       ? &job->wanted.grid_x
                            : kind == ES_GRID_Y     ? &job->wanted.grid_y
                            : kind == ES_FAR_ANGLES ? &job->wanted.far_angles
                            : kind == ES_TIME       ? &job->pulse->times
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
    es_mesh_sizes sizes = es_layout_guess(job, estimate->elements, 0);
    es_layout_plan(job, &sizes, &layout);
    es_array_source blank = {NULL, 0, layout.info, NULL};
    for (int kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        if (layout.has[kind]) {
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
        es_members_close(&result->members);
        free(result->block.values);
        free(result);
    }
}

bool es_result_has_answers(const es_result *result) {
    bool has = false;
    for (size_t i = 0; i < result->source.count; i++) {
        has |= !(es_array_types[result->kinds[i]].flags & (ES_IS_COORDINATE | ES_IS_SETTING));
    }
    return has;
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
