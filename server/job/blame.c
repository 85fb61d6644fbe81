/* Turns the library's errors, which name its own structures, into pointers into the job. */
#include "job/internal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* If *path starts with `prefix` and a number, reads the number and steps past both. */
static bool take_index(const char **path, const char *prefix, size_t *index) {
    size_t length = strlen(prefix);
    if (strncmp(*path, prefix, length) != 0) {
        return false;
    }
    char *end = NULL;
    *index = strtoul(*path + length, &end, 10);
    if (end == *path + length) {
        return false;
    }
    *path = end;
    return true;
}

static void point_at_wave(const es_waves *waves, size_t wave, const char *rest, char *pointer) {
    size_t source = 0;
    take_index(&rest, "/sources/", &source);
    if (wave >= waves->count || source >= waves->waves[wave].source_count) {
        snprintf(pointer, ES_POINTER_SIZE, "/incident");
        return;
    }
    const es_source *culprit = waves->waves[wave].sources + source;
    const es_source_origin *origin = &waves->origins[culprit - waves->sources];
    if (strcmp(rest, "/transducer") == 0) {
        rest = "/index";
    } else if (strcmp(rest, "/amplitude") == 0 && culprit->type == ES_POINT_SOURCE) {
        rest = "/strength";
    } else if (strcmp(rest, "/type") == 0 && es_source_is_plane(culprit)) {
        rest = "/wave";
    }
    if (origin->depth == 0) {
        snprintf(pointer, ES_POINTER_SIZE, "/incident/%u%s", origin->entry, rest);
    } else {
        snprintf(pointer, ES_POINTER_SIZE, "/incident/%u/waves/%u%s", origin->entry, origin->term,
                 origin->depth == 1 ? rest : "");
    }
}

/* Outlines have been reordered and materials converted, so pointers stop short of their parts. */
static void point_at_model(const es_job *job, const char *path, char *pointer) {
    const es_model *model = &job->model.model;
    const char *rest = path;
    size_t item = 0;
    if (take_index(&rest, "/bodies/", &item) && item < model->body_count) {
        if (es_starts_with(rest, "/shape/points")) {
            bool polygon = model->bodies[item].shape.type == ES_POLYGON;
            rest = polygon ? "/shape/vertices" : "/shape/points";
        } else if (es_starts_with(rest, "/shape/bulges")) {
            rest = "/shape/bulges";
        } else if (es_starts_with(rest, "/material")) {
            rest = "/material";
        }
        snprintf(pointer, ES_POINTER_SIZE, "/model/bodies/%zu%s", item, rest);
    } else if (take_index(&rest, "/cracks/", &item) && item < model->crack_count) {
        if (es_starts_with(rest, "/path/points")) {
            bool polyline = model->cracks[item].path.type == ES_PATH_POLYLINE;
            snprintf(pointer, ES_POINTER_SIZE, "/model/cracks/%zu/path/%s%s", item,
                     polyline ? "vertices" : "points", rest + strlen("/path/points"));
        } else {
            snprintf(pointer, ES_POINTER_SIZE, "/model/cracks/%zu%s", item, rest);
        }
    } else if (take_index(&rest, "/layers/", &item)) {
        snprintf(pointer, ES_POINTER_SIZE, "/model/background/layers/%zu%s", item,
                 es_starts_with(rest, "/material") ? "/material" : rest);
    } else if (es_starts_with(path, "/layers")) {
        snprintf(pointer, ES_POINTER_SIZE, "/model/background/layers");
    } else if (es_starts_with(path, "/background")) {
        snprintf(pointer, ES_POINTER_SIZE, "/model/background");
    } else if (es_starts_with(path, "/omega")) {
        snprintf(pointer, ES_POINTER_SIZE, "%s",
                 job->model.by_frequency           ? "/model/frequency"
                 : job->study && job->study->pulse ? "/pulse/signal"
                                                   : "/model/omega");
    } else {
        snprintf(pointer, ES_POINTER_SIZE, "/model%s", path);
    }
}

bool es_blame(const es_job *job, es_status status, const es_error *error, size_t first_wave,
              es_problem *problem) {
    if (status == ES_CANCELLED) {
        return es_problem_set(problem, ES_PROBLEM_CANCELLED, "", "the job was cancelled");
    }
    if (status != ES_INVALID) {
        es_problem_set(problem, status == ES_NO_MEMORY ? ES_PROBLEM_NO_MEMORY : ES_PROBLEM_FAILED,
                       "", "%s", error->message);
        return es_name_member(job, problem);
    }
    char pointer[ES_POINTER_SIZE];
    const char *path = error->path;
    size_t index = 0;
    if (take_index(&path, "/waves/", &index)) {
        point_at_wave(&job->waves, first_wave + index, path, pointer);
    } else if (es_starts_with(path, "/waves")) {
        snprintf(pointer, sizeof pointer, "/incident");
    } else if (take_index(&path, "/probe_sets/", &index)) {
        bool listed = index == 0 && job->wanted.point_count > 0;
        snprintf(pointer, sizeof pointer, "/outputs%s", listed ? path : "/grid");
    } else if (es_starts_with(path, "/probe") || es_starts_with(path, "/far") ||
               es_starts_with(path, "/mode_") || es_starts_with(path, "/outputs")) {
        snprintf(pointer, sizeof pointer, "/outputs");
    } else if (job->info.by_solver_id) {
        snprintf(pointer, sizeof pointer, "/solver_id");
    } else {
        point_at_model(job, path, pointer);
    }
    es_problem_set(problem, ES_PROBLEM_INVALID, pointer, "%s", error->message);
    return es_name_member(job, problem);
}
