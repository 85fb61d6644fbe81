#include "helpers.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool parse(const char *format, va_list arguments, const es_model_lookup *lookup,
                  es_job **job, es_problem *problem) {
    char *text = NULL;
    int size = vasprintf(&text, format, arguments);
    assert_true(size >= 0);
    for (char *at = strchr(text, '\''); at; at = strchr(at, '\'')) {
        *at = '"';
    }
    bool parsed = es_job_parse(text, (size_t)size, lookup, job, problem);
    free(text);
    return parsed;
}

static void expect(bool done, const es_problem *problem) {
    if (!done) {
        fail_msg("%s: %s", problem->pointer, problem->detail);
        abort();
    }
}

static char *find_model(void *user, const char *solver_id, size_t *size) {
    const es_job_info *info = es_job_get_info(user);
    *size = info->model_size;
    return strcmp(solver_id, info->solver_id) == 0 ? strdup(info->model_text) : NULL;
}

es_job *job_with(const es_model_lookup *lookup, const char *format, ...) {
    es_job *job = NULL;
    es_problem problem;
    va_list arguments;
    va_start(arguments, format);
    bool parsed = parse(format, arguments, lookup, &job, &problem);
    va_end(arguments);
    expect(parsed, &problem);
    return job;
}

es_job *job_by_id(const es_job *stored, const char *rest) {
    const es_model_lookup lookup = {.user = (void *)stored, .find = find_model};
    return job_with(&lookup, "{'solver_id':'%s',%s}", es_job_get_info(stored)->solver_id, rest);
}

es_problem refusal_of(const char *format, ...) {
    es_job *job = NULL;
    es_problem problem = {0};
    es_job_estimate estimate;
    va_list arguments;
    va_start(arguments, format);
    bool accepted = parse(format, arguments, NULL, &job, &problem) &&
                    es_job_check(job, NULL, &estimate, &problem);
    va_end(arguments);
    es_job_destroy(job);
    if (accepted) {
        fail_msg("accepted: %s", format);
    }
    return problem;
}

static bool open_part(void *user, size_t index, es_array_source *source) {
    *source = *es_part_source(((es_part **)user)[index]);
    return true;
}

static void run_member(outcome *done, size_t index) {
    es_problem problem;
    es_job *member = NULL;
    es_solver *solver = NULL;
    es_solver *reference = NULL;
    es_job_stats stats;
    const es_control control = {.threads = 1};
    expect(es_job_member(done->job, index, &member, &problem) &&
               es_job_factor(member, &control, &solver, &problem) &&
               (!es_job_get_info(member)->needs_reference ||
                es_job_factor_reference(member, solver, &control, &reference, &problem)) &&
               es_part_create_in(done->spool, &done->parts[index], &problem) &&
               es_job_run(member, solver, reference, &control, es_part_sink(done->parts[index]),
                          &stats, &problem),
           &problem);
    es_job_stats_add(done->job, index, &stats, &done->stats);
    es_solver_destroy(solver);
    es_solver_destroy(reference);
    es_job_destroy(member);
}

outcome run_job(es_job *job) {
    size_t count = es_job_get_info(job)->member_count;
    outcome done = {.job = job, .parts = calloc(count, sizeof(es_part *))};
    es_problem problem = {0};
    es_job_estimate estimate;
    expect(done.parts && es_job_check(job, NULL, &estimate, &problem) &&
               es_spool_create(NULL, &done.spool, &problem),
           &problem);
    for (size_t i = 0; i < count; i++) {
        run_member(&done, i);
    }
    const es_member_arrays members = {done.parts, open_part, NULL};
    expect(es_result_open(job, &members, &done.result, &problem), &problem);
    return done;
}

void outcome_free(outcome *done) {
    for (size_t i = 0; i < done->loaded_count; i++) {
        free(done->loaded[i]);
    }
    es_result_close(done->result);
    for (size_t i = 0; i < es_job_get_info(done->job)->member_count; i++) {
        es_part_close(done->parts[i]);
    }
    free(done->parts);
    es_spool_destroy(done->spool);
    es_job_destroy(done->job);
}

const es_array_info *info_of(const outcome *done, const char *name) {
    const es_array_source *source = es_result_source(done->result);
    for (size_t i = 0; i < source->count; i++) {
        if (strcmp(source->arrays[i].name, name) == 0) {
            return &source->arrays[i];
        }
    }
    return NULL;
}

const void *values_of(outcome *done, const char *name, const char *shape) {
    const es_array_source *source = es_result_source(done->result);
    const es_array_info *info = info_of(done, name);
    if (!info) {
        fail_msg("no array %s", name);
        abort();
    }
    char found[160] = "";
    for (size_t axis = 0; axis < info->rank; axis++) {
        snprintf(found + strlen(found), 24, axis ? "x%zu" : "%zu", info->shape[axis]);
    }
    assert_string_equal(found, shape);
    size_t bytes = es_array_length(info) * es_dtype_size(info->dtype);
    char *values = done->loaded[done->loaded_count++] = malloc(bytes);
    for (size_t at = 0; at < bytes; at += 1001) { /* pieces that fit no row or number */
        assert_true(source->read(source->user, (size_t)(info - source->arrays), at, values + at,
                                 bytes - at < 1001 ? bytes - at : 1001));
    }
    return values;
}

double relative_error(const void *got, const void *wanted, size_t count) {
    double difference = 0;
    double size = 0;
    for (size_t i = 0; i < count; i++) {
        double exact = ((const double *)wanted)[i];
        difference += pow(((const double *)got)[i] - exact, 2);
        size += exact * exact;
    }
    return sqrt(difference / size);
}
