#include "cli/batch.h"

#include "work/clock.h"
#include "work/cores.h"
#include "work/stamp.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const es_batch *batch;
    atomic_size_t taken, finished;
    atomic_bool failed;
    pthread_mutex_t lock; /* for the two below */
    es_job_stats *stats;
    es_problem *problem;
} crew;

/* One thread. It keeps its last solvers, since a sweep of a wave leaves the model as it is. */
typedef struct {
    crew *team;
    pthread_t thread;
    int threads;
    char solver_id[ES_SOLVER_ID_SIZE];
    es_solver *solver, *reference;
    size_t factorizations; /* that no member has been charged with */
} lane;

static bool report(void *user, const char *phase, double fraction) {
    crew *team = user;
    const es_batch *batch = team->batch;
    if (batch->count > 1) {
        phase = "members";
        fraction = (double)team->finished / (double)batch->count;
    }
    return !team->failed && batch->progress(batch->user, phase, fraction);
}

static bool declare_unless_boundary(void *user, const es_array_info *info) {
    const es_array_sink *sink = user;
    return es_is_boundary_array(info->name) || sink->declare(sink->user, info);
}

static bool append_unless_boundary(void *user, const char *name, const void *data, size_t bytes) {
    const es_array_sink *sink = user;
    return es_is_boundary_array(name) || sink->append(sink->user, name, data, bytes);
}

static void drop_solvers(lane *self) {
    es_solver_destroy(self->solver);
    es_solver_destroy(self->reference);
    self->solver = self->reference = NULL;
    self->solver_id[0] = '\0';
}

static bool factor(lane *self, const es_job *member, const es_control *control,
                   es_problem *problem) {
    const es_job_info *info = es_job_get_info(member);
    if (strcmp(self->solver_id, info->solver_id) == 0) {
        return true;
    }
    drop_solvers(self);
    if (!es_job_factor(member, control, &self->solver, problem) ||
        (info->needs_reference &&
         !es_job_factor_reference(member, self->solver, control, &self->reference, problem))) {
        return false;
    }
    self->factorizations +=
        es_solver_get_info(self->solver)->factorizations +
        (self->reference ? es_solver_get_info(self->reference)->factorizations : 0);
    memcpy(self->solver_id, info->solver_id, sizeof self->solver_id);
    return true;
}

static bool fill_part(lane *self, size_t index, const es_part *part, es_job_stats *stats,
                      es_problem *problem) {
    const es_batch *batch = self->team->batch;
    const es_control control = {.threads = self->threads, .user = self->team, .progress = report};
    es_array_sink whole = *es_part_sink(part);
    const es_array_sink filtered = {&whole, declare_unless_boundary, append_unless_boundary};
    es_job *member = NULL;
    double began = es_clock();
    bool done = es_job_member(batch->job, index, &member, problem) &&
                factor(self, member, &control, problem);
    double factor_seconds = es_clock() - began;
    done = done && es_job_run(member, self->solver, self->reference, &control,
                              batch->drop_boundary ? &filtered : &whole, stats, problem);
    stats->factor_seconds = factor_seconds;
    stats->factorizations += self->factorizations;
    self->factorizations = 0;
    stats->cpu_seconds = es_team_take_seconds(self->threads);
    if (member) {
        es_member_stamp(batch->job, index, member, stats->stamp);
    }
    es_job_destroy(member);
    if (!done && problem->status == ES_PROBLEM_STORAGE) {
        es_problem_set(problem, ES_PROBLEM_STORAGE, "", "%s: %s", problem->detail,
                       strerror(es_part_errno(part)));
    }
    return done;
}

static bool has_succeeded(const char *path, const es_job *job, size_t index) {
    es_part *part = NULL;
    es_problem unused;
    bool succeeded = es_part_open(path, &part, &unused) && !es_part_problem(part) &&
                     es_member_has_stamp(job, index, es_part_stats(part));
    es_part_close(part);
    return succeeded;
}

/* A member that was stopped, or could not be written, leaves no part: it may do better next time.
 */
static bool run_into_file(lane *self, size_t index, es_job_stats *stats, es_problem *problem) {
    char path[PATH_MAX];
    if (!es_part_path(path, sizeof path, self->team->batch->folder, index)) {
        return es_problem_set(problem, ES_PROBLEM_STORAGE, "", "the folder's name is too long");
    }
    if (has_succeeded(path, self->team->batch->job, index)) {
        return true;
    }
    es_part *part = NULL;
    if (!es_part_create(path, &part, problem)) {
        return false;
    }
    bool done = fill_part(self, index, part, stats, problem);
    es_problem unused;
    if (done) {
        done = es_part_finish(part, stats, NULL, problem);
    } else if (problem->status != ES_PROBLEM_CANCELLED && problem->status != ES_PROBLEM_STORAGE) {
        es_part_finish(part, stats, problem, &unused);
    }
    es_part_close(part);
    return done;
}

static void *work(void *user) {
    lane *self = user;
    crew *team = self->team;
    const es_batch *batch = team->batch;
    for (size_t turn = team->taken++; turn < batch->count && !team->failed; turn = team->taken++) {
        size_t place = es_member_in_turn(batch->job, batch->count, turn);
        size_t index = batch->first + place;
        es_job_stats stats = {0};
        es_problem problem = {0};
        bool done = batch->folder
                        ? run_into_file(self, index, &stats, &problem)
                        : es_part_create_in(batch->spool, &batch->parts[place], &problem) &&
                              fill_part(self, index, batch->parts[place], &stats, &problem);
        pthread_mutex_lock(&team->lock);
        es_job_stats_add(batch->job, index, &stats, team->stats);
        if (!done && !team->failed) {
            *team->problem = problem;
            team->failed = true;
        }
        pthread_mutex_unlock(&team->lock);
        team->finished++;
    }
    drop_solvers(self);
    return NULL;
}

bool es_batch_run(const es_batch *batch, es_job_stats *stats, es_problem *problem) {
    crew team = {
        .batch = batch, .lock = PTHREAD_MUTEX_INITIALIZER, .stats = stats, .problem = problem};
    *stats = (es_job_stats){0};
    int count = batch->lanes > 1 ? batch->lanes : 1;
    lane *lanes = calloc((size_t)count, sizeof *lanes);
    if (!lanes) {
        return es_problem_no_memory(problem);
    }
    for (int i = 0; i < count; i++) {
        lanes[i].team = &team;
        lanes[i].threads = (batch->threads + i) / count;
    }
    int started = 1; /* this thread is lane 0, so the work is done even if no other can start */
    while (started < count &&
           pthread_create(&lanes[started].thread, NULL, work, &lanes[started]) == 0) {
        started++;
    }
    work(&lanes[0]);
    for (int i = 1; i < started; i++) {
        pthread_join(lanes[i].thread, NULL);
    }
    free(lanes);
    return !team.failed;
}
