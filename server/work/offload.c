/* Jobs that run on the cluster. They hold no worker until their parts are there to be collected. */
#include "result/part.h"
#include "study/study.h"
#include "work/log.h"
#include "work/report.h"
#include "work/stamp.h"
#include "work/task.h"

#include <limits.h>
#include <stdlib.h>

static es_ticket *find_away(es_service *service, const char *id) {
    es_ticket *ticket = es_ticket_find(service, id);
    return ticket && ticket->stage == ES_AWAY ? ticket : NULL;
}

static void on_progress(void *user, const char *id, const char *phase, double fraction) {
    es_service *service = user;
    pthread_mutex_lock(&service->lock);
    es_ticket *ticket = find_away(service, id);
    if (ticket) {
        es_ticket_set_progress(ticket, phase, fraction);
    }
    pthread_mutex_unlock(&service->lock);
}

static void on_finished(void *user, const char *id, const es_problem *failure) {
    es_service *service = user;
    pthread_mutex_lock(&service->lock);
    es_ticket *ticket = find_away(service, id);
    if (ticket && failure) {
        es_ticket_fail(ticket, failure);
    } else if (ticket) {
        es_ticket_move(ticket, ES_WAITING);
        es_service_dispatch(service);
    }
    pthread_mutex_unlock(&service->lock);
    es_service_settle(service, id);
}

static void on_log(void *user, const char *id, const char *text) {
    (void)user;
    es_log("cluster", "id=%s detail=%s", id ? id : "-", ES_QUOTED(text));
}

bool es_offload_open(es_service *service, es_problem *problem) {
    es_cluster_hooks hooks = {
        .user = service, .progress = on_progress, .finished = on_finished, .log = on_log};
    return !service->options.cluster.spool ||
           es_cluster_open(&service->options.cluster, &hooks, &service->cluster, problem);
}

static bool is_unfinished(void *user, const char *id) {
    es_service *service = user;
    pthread_mutex_lock(&service->lock);
    bool found = es_ticket_find(service, id) != NULL;
    pthread_mutex_unlock(&service->lock);
    return found;
}

void es_offload_clear_spool(es_service *service) {
    if (service->cluster) {
        es_cluster_remove_others(service->cluster, is_unfinished);
    }
}

/* The members of a study that another version accepted may be others now, and need other memory.
 * The last member's stamp covers the version, their number, and a pulse's band. */
static bool plan_study(es_service *service, const es_record *record, es_job_plan *plan,
                       char stamp[ES_STAMP_SIZE], es_problem *problem) {
    es_job *job = NULL;
    bool is_ours = es_report_is_of_this_version(record->report);
    if (!es_service_load_job(service, record->key, &service->stopping, &job, is_ours ? NULL : plan,
                             problem)) {
        return false;
    }
    plan->members = es_job_get_info(job)->member_count;
    es_member_stamp_at(job, plan->members - 1, stamp);
    es_job_destroy(job);
    return true;
}

static bool send(es_service *service, const es_record *record, es_problem *problem) {
    if (!service->cluster) {
        return es_problem_set(problem, ES_PROBLEM_FAILED, "",
                              "the job was on the cluster, and the daemon has been restarted "
                              "without --slurm-spool");
    }
    es_job_plan current = record->plan;
    const es_job_plan *plan = &current;
    char stamp[ES_STAMP_SIZE] = "";
    if (plan->members > 0 && !plan_study(service, record, &current, stamp, problem)) {
        return false;
    }
    es_cluster_job job = {.id = record->id,
                          .plan = stamp,
                          .member_count = plan->members ? plan->members : 1,
                          .memory_bytes = plan->peak_bytes,
                          .seconds = plan->factor_seconds + plan->run_seconds};
    char *request = NULL;
    char *model = NULL;
    es_store_status status =
        es_store_get_request(service->store, record->key, &request, &job.request_size);
    if (status == ES_STORE_OK && plan->names_solver) {
        status =
            es_store_get_model_text(service->store, record->solver_id, &model, &job.model_size);
    }
    job.request = request;
    job.model_text = model;
    bool sent =
        es_service_stored(status, problem) && es_cluster_start(service->cluster, &job, problem);
    free(model);
    free(request);
    return sent;
}

void es_offload_start(es_service *service, const char *id) {
    es_record record;
    es_problem problem;
    pthread_mutex_lock(&service->lock);
    es_ticket *ticket = find_away(service, id);
    if (ticket) {
        ticket->record.state = ES_JOB_RUNNING;
        if (!ticket->record.started) {
            ticket->record.started = es_microseconds_now();
        }
    }
    bool copied = ticket && es_record_copy(&ticket->record, &record);
    pthread_mutex_unlock(&service->lock);
    if (!copied) {
        es_problem_no_memory(&problem);
        on_finished(service, id, &problem);
        return;
    }
    (void)es_store_update_job(service->store, &record);
    if (!send(service, &record, &problem) && !service->stopping) {
        on_finished(service, id, &problem);
    }
    es_record_release(&record);
    if (service->cluster && !is_unfinished(service, id)) {
        es_cluster_remove(service->cluster, id);
    }
}

static bool copy_part(es_task *task, const es_part *part) {
    es_ticket *ticket = task->ticket;
    if (es_part_problem(part)) {
        task->problem = *es_part_problem(part);
        return false;
    }
    task->stats = *es_part_stats(part);
    task->draft = es_draft_begin(ticket->service->store, ticket->record.key, task->member);
    if (!task->draft) {
        return es_problem_no_memory(&task->problem);
    }
    es_array_sink sink = es_draft_sink(task->draft);
    es_draft_watch(task->draft, &ticket->halted);
    return es_result_copy(es_part_source(part), &sink, &task->problem) ||
           es_draft_explain(task->draft, &task->problem);
}

es_task_outcome es_offload_collect(es_task *task) {
    char path[PATH_MAX];
    es_part *part = NULL;
    size_t member = task->member == ES_WHOLE_JOB ? 0 : (size_t)task->member;
    if (!es_cluster_part_path(task->ticket->service->cluster, task->ticket->record.id, member, path,
                              sizeof path)) {
        es_problem_set(&task->problem, ES_PROBLEM_FAILED, "", "the spool's path is too long");
        return ES_TASK_FAILED;
    }
    if (!es_part_open(path, &part, &task->problem)) {
        return ES_TASK_FAILED;
    }
    bool copied = copy_part(task, part);
    es_part_close(part);
    return copied ? ES_TASK_DONE : ES_TASK_FAILED;
}
