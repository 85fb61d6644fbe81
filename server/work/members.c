/* A study's members run in lanes, side by side, and each is stored as it finishes. */
#include "study/study.h"
#include "work/clock.h"
#include "work/report.h"
#include "work/stamp.h"
#include "work/task.h"

#include <omp.h>
#include <stdlib.h>

enum { MOST_LANES = 256, EVICTING_SHARE = 8 };
static const double LEAST_STINT_SECONDS = 1;

typedef enum { TO_DO, TAKEN, STORED } member_state;

typedef struct {
    es_task *whole;
    es_ticket *ticket;
    size_t count;
    double began;

    pthread_mutex_t lock; /* for all below, and for whole->stats and whole->problem */
    unsigned char *states;
    size_t next, stored, lanes; /* `next` is a place in the order of es_member_in_turn */
    bool failed, yielded;
} study;

typedef struct {
    study *study;
    bool is_modest;
    pthread_t thread;
} lane;

static void show_progress(const study *work) {
    bool collecting = work->whole->plan.on_cluster;
    es_ticket_set_progress(work->ticket, collecting ? "collect" : "members",
                           (double)work->stored / (double)work->count);
}

/* The stats are added in order of index at the end, so that they do not depend on timing. */
static void note_stored(void *user, size_t member, const char *report) {
    study *work = user;
    es_job_stats stats;
    if (member < work->count && es_report_read_stats(report, &stats)) {
        work->states[member] = STORED;
        work->stored++;
        es_job_stats_add(work->whole->job, member, &stats, &work->whole->stats);
    }
}

typedef struct {
    const es_job *job;
    bool stale[ES_MAX_MEMBERS];
} audit;

static void note_if_stale(void *user, size_t member, const char *report) {
    audit *found = user;
    es_job_stats stats;
    if (member < ES_MAX_MEMBERS) {
        found->stale[member] = !es_report_read_stats(report, &stats) ||
                               !es_member_has_stamp(found->job, member, &stats);
    }
}

/* What an earlier version stored under an index may be another member. */
static bool drop_stale(study *work) {
    es_ticket *ticket = work->ticket;
    es_store *store = ticket->service->store;
    if (ticket->has_checked_members) {
        return true;
    }
    audit found = {.job = work->whole->job};
    es_store_status status =
        es_store_list_members(store, ticket->record.key, note_if_stale, &found);
    for (size_t member = 0; status == ES_STORE_OK && member < ES_MAX_MEMBERS; member++) {
        if (found.stale[member]) {
            status = es_store_drop_member(store, ticket->record.key, member);
        }
    }
    return ticket->has_checked_members = es_service_stored(status, &work->whole->problem);
}

static size_t in_turn(const study *work, size_t turn) {
    return es_member_in_turn(work->whole->job, work->count, turn);
}

static bool read_stored(study *work) {
    work->stored = 0;
    work->whole->stats = (es_job_stats){0};
    return es_service_stored(es_store_list_members(work->ticket->service->store,
                                                   work->ticket->record.key, note_stored, work),
                             &work->whole->problem);
}

static bool take_member(study *work, size_t *member, int *width) {
    bool yields =
        es_clock() - work->began > LEAST_STINT_SECONDS && es_ticket_should_yield(work->ticket);
    pthread_mutex_lock(&work->lock);
    while (work->next < work->count && work->states[in_turn(work, work->next)] != TO_DO) {
        work->next++;
    }
    work->yielded |= yields && work->next < work->count;
    bool taken = work->next < work->count && !work->yielded && !work->ticket->halted;
    if (taken) {
        size_t left = work->count - work->stored;
        size_t threads = (size_t)work->ticket->service->options.threads;
        *width = (int)(threads / (left < work->lanes ? left : work->lanes));
        *member = in_turn(work, work->next);
        work->states[*member] = TAKEN;
    }
    pthread_mutex_unlock(&work->lock);
    return taken;
}

static es_task_outcome solve_member(const study *work, es_task *task) {
    es_job *job = NULL;
    if (!es_job_member(work->whole->job, (size_t)task->member, &job, &task->problem)) {
        return ES_TASK_FAILED;
    }
    task->job = job;
    task->is_spare = strcmp(es_job_get_info(job)->solver_id, work->ticket->record.solver_id) != 0;
    task->plan.needs_reference = es_job_get_info(job)->needs_reference;
    task->plan.factor_seconds /= task->is_spare ? (double)work->count : 1;
    task->plan.run_seconds /= (double)work->count;
    es_task_outcome outcome = es_task_run(task);
    es_member_stamp(work->whole->job, (size_t)task->member, job, task->stats.stamp);
    es_job_destroy(job);
    return outcome;
}

/* A node whose program is of another version may have solved another member. */
static es_task_outcome collect_member(const study *work, es_task *task) {
    es_task_outcome outcome = es_offload_collect(task);
    if (outcome != ES_TASK_DONE ||
        es_member_has_stamp(work->whole->job, (size_t)task->member, &task->stats)) {
        return outcome;
    }
    es_draft_free(task->draft);
    task->draft = NULL;
    if (task->plan.peak_bytes > es_cache_get_usage(work->ticket->service->cache).budget) {
        es_problem_set(&task->problem, ES_PROBLEM_FAILED, "",
                       "the cluster's nodes run another version of elascat than this daemon, %s",
                       es_version());
        return ES_TASK_FAILED;
    }
    return solve_member(work, task);
}

static es_task_outcome store_member(const study *work, es_task *task) {
    es_task_outcome outcome =
        task->plan.on_cluster ? collect_member(work, task) : solve_member(work, task);
    if (outcome == ES_TASK_DONE) {
        char *report = es_report_text(&task->stats.warnings, &task->stats);
        if (!report || es_draft_commit(task->draft, &(es_commit){.report = report})) {
            es_problem_no_memory(&task->problem);
            es_draft_explain(task->draft, &task->problem);
            outcome = ES_TASK_FAILED;
        }
        free(report);
    }
    es_draft_free(task->draft);
    return outcome;
}

static void finish_member(study *work, const es_task *task, es_task_outcome outcome) {
    size_t member = (size_t)task->member;
    pthread_mutex_lock(&work->lock);
    work->states[member] = outcome == ES_TASK_DONE ? STORED : TO_DO;
    if (outcome == ES_TASK_DONE) {
        work->stored++;
        show_progress(work);
    } else if (outcome == ES_TASK_NO_ROOM) {
        work->next = 0;
        work->lanes--;
    } else if (!work->failed) {
        work->failed = true;
        work->whole->problem = task->problem;
        work->ticket->halted = true;
        es_cache_wake(work->ticket->service->cache);
    }
    pthread_mutex_unlock(&work->lock);
}

static void *run_lane(void *user) {
    const lane *self = user;
    study *work = self->study;
    omp_set_num_threads(1);
    size_t member = 0;
    int width = 1;
    for (es_task_outcome outcome = ES_TASK_DONE;
         outcome == ES_TASK_DONE && take_member(work, &member, &width);) {
        es_task task = {.ticket = work->ticket,
                        .member = (int64_t)member,
                        .plan = work->whole->plan,
                        .is_modest = self->is_modest,
                        .width = width};
        outcome = store_member(work, &task);
        finish_member(work, &task, outcome);
    }
    return NULL;
}

/* Lanes may evict other jobs' solvers for a small share of the budget. Beyond that, and beyond the
 * first lane, they use only memory that is free or holds studies' solvers. */
static void run_lanes(study *work) {
    es_service *service = work->ticket->service;
    size_t budget = es_cache_get_usage(service->cache).budget;
    size_t fitting = budget / (work->whole->plan.peak_bytes + 1);
    size_t limits[] = {(size_t)service->options.threads, work->count - work->stored, fitting,
                       work->whole->plan.on_cluster ? 1 : MOST_LANES};
    size_t count = MOST_LANES;
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        count = limits[i] < count ? limits[i] : count;
    }
    lane lanes[MOST_LANES] = {{.study = work}};
    size_t started = 1;
    pthread_mutex_lock(&work->lock);
    for (; started < count; started++) {
        lanes[started] = (lane){.study = work, .is_modest = started >= fitting / EVICTING_SHARE};
        if (pthread_create(&lanes[started].thread, NULL, run_lane, &lanes[started]) != 0) {
            break;
        }
    }
    work->lanes = started;
    pthread_mutex_unlock(&work->lock);
    run_lane(&lanes[0]);
    for (size_t i = 1; i < started; i++) {
        pthread_join(lanes[i].thread, NULL);
    }
    work->lanes = 1;
    run_lane(&lanes[0]); /* for a member that a lane handed back at the last moment */
}

typedef struct {
    es_ticket *ticket;
    es_stored *open;
} member_reader;

static bool open_member(void *user, size_t index, es_array_source *source) {
    member_reader *reader = user;
    es_ticket *ticket = reader->ticket;
    if (ticket->halted || es_stored_open(ticket->service->store, ticket->record.key, (int64_t)index,
                                         &reader->open) != ES_STORE_OK) {
        return false;
    }
    *source = *es_stored_source(reader->open);
    return true;
}

static void close_member(void *user, const es_array_source *source) {
    member_reader *reader = user;
    (void)source;
    es_stored_close(reader->open);
    reader->open = NULL;
}

es_task_outcome es_study_run(es_task *task) {
    study work = {.whole = task,
                  .ticket = task->ticket,
                  .count = es_job_get_info(task->job)->member_count,
                  .began = es_clock()};
    work.states = calloc(work.count, sizeof *work.states);
    if (!work.states) {
        es_problem_no_memory(&task->problem);
        return ES_TASK_FAILED;
    }
    pthread_mutex_init(&work.lock, NULL);
    work.failed = !drop_stale(&work) || !read_stored(&work);
    if (!work.failed) {
        show_progress(&work);
        run_lanes(&work);
    }
    es_task_outcome outcome = ES_TASK_FAILED;
    if (work.yielded && !work.failed) {
        outcome = ES_TASK_YIELDED;
    } else if (work.stored == work.count && read_stored(&work)) {
        member_reader reader = {.ticket = task->ticket};
        outcome = es_task_assemble(
            task, &(es_member_arrays){.user = &reader, .open = open_member, .close = close_member});
    }
    task->was_cached = task->stats.factorizations == 0;
    pthread_mutex_destroy(&work.lock);
    free(work.states);
    return outcome;
}
