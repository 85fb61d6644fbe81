#include "work/task.h"

#include "work/clock.h"

typedef struct {
    es_task *task;
    es_ticket *ticket;
    es_service *service;
    es_claim claim;
    es_claim_status refusal; /* of the last request for more memory */
    es_seat seat;
    size_t factorizations;
    size_t held_bytes; /* what the claim covers beside the call that is running */
} attempt;

static bool is_whole_job(const attempt *work) {
    return work->task->member == ES_WHOLE_JOB;
}

static void show(const attempt *work, const char *phase, double fraction) {
    if (is_whole_job(work)) {
        es_ticket_set_progress(work->ticket, phase, fraction);
    }
}

static bool on_progress(void *user, const char *phase, double fraction) {
    attempt *work = user;
    show(work, phase, fraction);
    es_cores_pause(&work->service->cores, &work->seat);
    /* A call that must back off may not go on with less memory, and a worse result. */
    return !work->ticket->halted && work->refusal != ES_CLAIM_BACK_OFF;
}

static void on_wait(void *user, const char *reason) {
    show(user, reason, 0);
}

static bool on_reserve(void *user, size_t bytes) {
    attempt *work = user;
    size_t total = bytes > SIZE_MAX - work->held_bytes ? SIZE_MAX : bytes + work->held_bytes;
    if (total <= work->claim.bytes) {
        return true;
    }
    es_cores_leave(&work->service->cores, &work->seat);
    work->refusal = es_cache_grow(work->service->cache, &work->claim, total);
    es_cores_join(&work->service->cores, &work->seat);
    return work->refusal == ES_CLAIM_GRANTED;
}

static es_control take_seat(attempt *work, double seconds, int width) {
    work->seat = (es_seat){.owner = work->ticket->owner->name, .cancelled = &work->ticket->halted};
    es_cores_choose_width(&work->service->cores, seconds, &work->seat);
    if (width > 0) {
        work->seat.width = width;
    }
    es_cores_join(&work->service->cores, &work->seat);
    es_cores_pause(&work->service->cores, &work->seat);
    return (es_control){
        .threads = work->seat.width, .user = work, .progress = on_progress, .reserve = on_reserve};
}

static void leave_seat(attempt *work) {
    work->task->cpu_seconds += es_team_take_seconds(work->seat.width);
    es_cores_leave(&work->service->cores, &work->seat);
}

static void publish(attempt *work, es_solver *solver) {
    es_service *service = work->service;
    bool is_first = work->claim.makes_solver;
    es_cache_publish(service->cache, &work->claim, solver);
    pthread_mutex_lock(&service->lock);
    es_service_dispatch(service); /* jobs on the same model were held back */
    pthread_mutex_unlock(&service->lock);
    if (is_first && !work->task->is_spare) {
        const es_solver_info *info = es_solver_get_info(solver);
        (void)es_store_set_model_size(service->store, es_job_get_info(work->task->job)->solver_id,
                                      info->elements, info->dofs);
    }
}

static double reference_seconds(const attempt *work, const es_solver *solver) {
    const es_solver_info *info = es_solver_get_info(solver);
    return (info->compress_seconds + info->eliminate_seconds) * work->service->options.threads;
}

/* Makes the solver or, given that, its reference. */
static const es_solver *factor(attempt *work, const es_solver *first, double *seconds) {
    es_task *task = work->task;
    es_solver *solver = NULL;
    /* Members that share the job's solver all wait for this one. */
    es_control control =
        take_seat(work, first ? reference_seconds(work, first) : task->plan.factor_seconds,
                  task->is_spare ? task->width : 0);
    double began = es_clock();
    bool made = first ? es_job_factor_reference(task->job, first, &control, &solver, &task->problem)
                      : es_job_factor(task->job, &control, &solver, &task->problem);
    *seconds += es_clock() - began;
    leave_seat(work);
    if (made) {
        work->factorizations += es_solver_get_info(solver)->factorizations;
        publish(work, solver);
    }
    return made ? solver : NULL;
}

bool es_draft_explain(const es_draft *draft, es_problem *problem) {
    const char *cause = NULL;
    es_store_status status = es_draft_status(draft, &cause);
    if (status != ES_STORE_OK) {
        es_problem_set(problem, status == ES_STORE_FULL ? ES_PROBLEM_STORAGE : ES_PROBLEM_FAILED,
                       "", "the result could not be stored: %s", cause);
    }
    return false;
}

static bool solve(attempt *work, const es_solver *solver, const es_solver *reference) {
    es_task *task = work->task;
    task->draft = es_draft_begin(work->service->store, work->ticket->record.key, task->member);
    if (!task->draft) {
        return es_problem_no_memory(&task->problem);
    }
    es_array_sink sink = es_draft_sink(task->draft);
    es_draft_watch(task->draft, &work->ticket->halted);
    es_control control = take_seat(work, task->plan.run_seconds, task->width);
    bool solved =
        es_job_run(task->job, solver, reference, &control, &sink, &task->stats, &task->problem);
    leave_seat(work);
    if (!solved) {
        es_draft_explain(task->draft, &task->problem);
        es_draft_free(task->draft);
        task->draft = NULL;
    }
    return solved;
}

static void note_cache_use(attempt *work) {
    es_service *service = work->service;
    es_record *record = &work->ticket->record;
    pthread_mutex_lock(&service->lock);
    work->task->was_cached = work->claim.solver != NULL;
    ++*(work->task->was_cached ? &service->figures.cache_hits : &service->figures.cache_misses);
    if (is_whole_job(work) && record->cache != ES_CACHE_MISS) {
        record->cache = work->task->was_cached ? ES_CACHE_HIT : ES_CACHE_MISS;
    }
    pthread_mutex_unlock(&service->lock);
}

static bool factor_and_solve(attempt *work) {
    es_task *task = work->task;
    double seconds = 0;
    show(work, "starting", 0);
    note_cache_use(work);
    const es_solver *solver = work->claim.solver;
    const es_solver *reference = work->claim.reference;
    if (!solver && !(solver = factor(work, NULL, &seconds))) {
        return false;
    }
    if (task->plan.needs_reference && !reference && !(reference = factor(work, solver, &seconds))) {
        return false;
    }
    if (seconds > 0) {
        es_service_count_time(work->service, ES_TIME_FACTOR, seconds);
        es_cache_shrink(work->service->cache, &work->claim,
                        work->held_bytes + task->plan.run_bytes);
    }
    if (!solve(work, solver, reference)) {
        return false;
    }
    task->stats.factor_seconds = seconds;
    task->stats.factorizations += work->factorizations;
    task->stats.cpu_seconds = task->cpu_seconds;
    es_service_count_time(work->service, ES_TIME_SOLVE, task->stats.solve_seconds);
    es_service_count_time(work->service, ES_TIME_OUTPUT, task->stats.output_seconds);
    return true;
}

static es_task_outcome try_once(attempt *work, const es_need *need) {
    es_task *task = work->task;
    work->refusal = es_cache_claim(work->service->cache, need, &work->claim);
    if (work->refusal != ES_CLAIM_GRANTED) {
        es_problem_no_memory(&task->problem);
        return work->refusal == ES_CLAIM_BUSY && task->is_modest ? ES_TASK_NO_ROOM : ES_TASK_FAILED;
    }
    es_task_outcome outcome = ES_TASK_NO_PLAN;
    if (work->claim.solver ||
        (task->plan.factor_seconds > 0 && es_job_get_info(task->job)->model_text)) {
        outcome = factor_and_solve(work) ? ES_TASK_DONE : ES_TASK_FAILED;
    }
    es_cache_release(work->service->cache, &work->claim);
    return outcome;
}

/* After a refusal of memory: whether another try could do better, and with what need. */
static bool reconsider(const attempt *work, es_need *need) {
    es_cache *cache = work->service->cache;
    const char *id = need->solver_id;
    size_t wanted = work->claim.wanted;
    if (work->refusal == ES_CLAIM_BACK_OFF) {
        size_t cached = id ? es_cache_find(cache, id, false) : 0;
        need->peak_bytes = wanted > need->peak_bytes ? wanted : need->peak_bytes;
        need->run_bytes = cached > 0 && wanted > cached ? wanted - cached : need->run_bytes;
        return true;
    }
    if (work->refusal != ES_CLAIM_TOO_LARGE) {
        return false;
    }
    if (id && !need->needs_reference && es_cache_find(cache, id, true) > 0) {
        es_cache_evict(cache, id); /* another job's reference solver was in the way */
        return true;
    }
    return es_service_too_large(work->service, wanted, &work->task->problem);
}

es_task_outcome es_task_run(es_task *task) {
    es_ticket *ticket = task->ticket;
    const es_job_info *info = es_job_get_info(task->job);
    es_need need = {.solver_id = info->solver_id,
                    .needs_reference = info->needs_reference,
                    .peak_bytes = task->plan.peak_bytes,
                    .run_bytes = task->plan.run_bytes};
    for (;;) {
        attempt work = {
            .task = task, .ticket = ticket, .service = ticket->service, .held_bytes = info->bytes};
        work.claim = (es_claim){.cancelled = &ticket->halted,
                                .study = task->is_spare ? ticket->record.key : 0,
                                .is_quick = es_ticket_is_quick(ticket),
                                .is_modest = task->is_modest,
                                .on_wait = on_wait,
                                .user = &work};
        es_task_outcome outcome = try_once(&work, &need);
        if (outcome != ES_TASK_FAILED || !reconsider(&work, &need)) {
            return outcome;
        }
    }
}

/* Passes the arrays on, and gives others their turn on the cores between two pieces. */
typedef struct {
    attempt *work;
    es_array_sink sink;
} paced_sink;

static bool declare_paced(void *user, const es_array_info *info) {
    const paced_sink *paced = user;
    return paced->sink.declare(paced->sink.user, info);
}

static bool append_paced(void *user, const char *name, const void *data, size_t bytes) {
    const paced_sink *paced = user;
    es_cores_pause(&paced->work->service->cores, &paced->work->seat);
    return paced->sink.append(paced->sink.user, name, data, bytes);
}

static bool write_whole(attempt *work, const es_member_arrays *members) {
    es_task *task = work->task;
    task->draft = es_draft_begin(work->service->store, work->ticket->record.key, ES_WHOLE_JOB);
    if (!task->draft) {
        return es_problem_no_memory(&task->problem);
    }
    show(work, "assemble", 1);
    paced_sink paced = {work, es_draft_sink(task->draft)};
    es_draft_watch(task->draft, &work->ticket->halted);
    take_seat(work, 0, 1);
    bool written =
        es_result_write(task->job, members, &(es_array_sink){&paced, declare_paced, append_paced},
                        &task->problem) ||
        es_draft_explain(task->draft, &task->problem);
    leave_seat(work);
    task->stats.cpu_seconds += task->cpu_seconds;
    return written;
}

es_task_outcome es_task_assemble(es_task *task, const es_member_arrays *members) {
    enum { COPYING_BYTES = 2 << 20, SYNTHESIS_BYTES = 24 << 20 };
    es_ticket *ticket = task->ticket;
    es_cache *cache = ticket->service->cache;
    const es_job_info *info = es_job_get_info(task->job);
    size_t bytes = info->bytes + (info->is_pulse ? SYNTHESIS_BYTES : COPYING_BYTES);
    size_t budget = es_cache_get_usage(cache).budget;
    attempt work = {.task = task, .ticket = ticket, .service = ticket->service};
    work.claim = (es_claim){.cancelled = &ticket->halted,
                            .study = ticket->record.key,
                            .on_wait = on_wait,
                            .user = &work};
    es_need need = {.peak_bytes = bytes < budget ? bytes : budget};
    bool done = es_cache_claim(cache, &need, &work.claim) == ES_CLAIM_GRANTED
                    ? write_whole(&work, members)
                    : es_problem_no_memory(&task->problem);
    es_cache_release(cache, &work.claim);
    return done ? ES_TASK_DONE : ES_TASK_FAILED;
}
