/* A job's thread, from its start to its end. Each job has a new thread, so that no idle OpenMP team
 * is left behind to spin. */
#include "work/log.h"
#include "work/report.h"
#include "work/task.h"

#include <omp.h>
#include <stdlib.h>

/* A write that fails here costs nothing but the count of crashes, so the job goes on. */
static void save_state(es_ticket *ticket, es_job_state state) {
    es_service *service = ticket->service;
    es_record *record = &ticket->record;
    bool is_first_start = record->started == 0;
    pthread_mutex_lock(&service->lock);
    record->state = state;
    if (is_first_start) {
        record->started = es_microseconds_now();
    }
    pthread_mutex_unlock(&service->lock);
    if (is_first_start) {
        es_service_count_time(service, ES_TIME_QUEUE,
                              1e-6 * (double)(record->started - record->created));
    }
    (void)es_store_update_job(service->store, record);
    es_log("job", "id=%s event=%s", record->id, state == ES_JOB_RUNNING ? "started" : "requeued");
    service->changed(service->user, record->id);
}

static es_task_outcome run(es_task *task, es_job **job) {
    es_ticket *ticket = task->ticket;
    if (task->plan.on_cluster && task->plan.members == 0) {
        es_ticket_set_progress(ticket, "collect", 0);
        return es_offload_collect(task);
    }
    if (!*job && !es_service_load_job(ticket->service, ticket->record.key, &ticket->halted, job,
                                      NULL, &task->problem)) {
        return ES_TASK_FAILED;
    }
    task->job = *job;
    if (task->plan.members > 0) {
        return es_study_run(task);
    }
    es_task_outcome outcome = es_task_run(task);
    if (outcome != ES_TASK_NO_PLAN) {
        return outcome;
    }
    es_job_destroy(*job);
    *job = NULL;
    if (!es_service_load_job(ticket->service, ticket->record.key, &ticket->halted, job, &task->plan,
                             &task->problem)) {
        return ES_TASK_FAILED;
    }
    task->job = *job;
    return es_task_run(task);
}

/* The result and the job's success are one transaction. */
static bool commit(es_task *task) {
    es_service *service = task->ticket->service;
    pthread_mutex_lock(&service->lock);
    es_record record = task->ticket->record;
    pthread_mutex_unlock(&service->lock);
    record.state = ES_JOB_SUCCEEDED;
    record.finished = es_microseconds_now();
    if (record.cache != ES_CACHE_MISS) {
        record.cache = task->was_cached ? ES_CACHE_HIT : ES_CACHE_MISS;
    }
    record.report = es_report_text(&task->stats.warnings, &task->stats);
    if (!record.report) {
        return es_problem_no_memory(&task->problem);
    }
    es_commit last = {.record = &record,
                      .drop_members = task->job && es_job_get_info(task->job)->is_pulse};
    es_store_status status = es_draft_commit(task->draft, &last);
    free(record.report);
    if (status != ES_STORE_OK) {
        return es_draft_explain(task->draft, &task->problem);
    }
    pthread_mutex_lock(&service->lock);
    service->figures.ended[ES_JOB_SUCCEEDED]++;
    pthread_mutex_unlock(&service->lock);
    es_log("job", "id=%s event=succeeded cache=%s seconds=%.3f", record.id,
           es_cache_use_name(record.cache), 1e-6 * (double)(record.finished - record.started));
    return true;
}

/* After this the ticket is no longer ours. */
static void hand_back(es_ticket *ticket, es_task_outcome outcome, const es_problem *problem) {
    es_service *service = ticket->service;
    pthread_mutex_lock(&service->lock);
    if (ticket->retired) {
        es_ticket_free(ticket);
    } else if (outcome == ES_TASK_YIELDED || service->stopping) {
        es_ticket_move(ticket, ES_WAITING);
    } else {
        es_ticket_fail(ticket, problem);
    }
    es_service_dispatch(service);
    pthread_mutex_unlock(&service->lock);
}

void *es_ticket_thread(void *user) {
    es_ticket *ticket = user;
    es_service *service = ticket->service;
    char id[ES_RECORD_ID_SIZE];
    memcpy(id, ticket->record.id, sizeof id);
    omp_set_num_threads(1); /* BLAS must run serially: see core/base/run.h */

    pthread_mutex_lock(&service->lock);
    es_job *job = es_ticket_take_job(ticket);
    pthread_mutex_unlock(&service->lock);
    es_ticket_set_progress(ticket, "starting", 0);
    save_state(ticket, ES_JOB_RUNNING);

    es_task task = {.ticket = ticket, .member = ES_WHOLE_JOB, .plan = ticket->record.plan};
    es_task_outcome outcome = run(&task, &job);
    if (outcome == ES_TASK_DONE && commit(&task)) {
        es_service_retire(service, id);
    } else if (outcome == ES_TASK_YIELDED && !task.plan.on_cluster) {
        save_state(ticket, ES_JOB_QUEUED);
    }
    es_draft_free(task.draft);
    es_job_destroy(job);
    hand_back(ticket, outcome, &task.problem);
    es_service_settle(service, id);
    (void)es_store_sync(service->store); /* a job whose end is lost to a power cut runs again */

    pthread_mutex_lock(&service->lock);
    service->threads--;
    if (service->stopping) {
        pthread_cond_broadcast(&service->stirred);
    }
    pthread_mutex_unlock(&service->lock);
    return NULL;
}
