/* Tickets: how they move between lines, and how they end. */
#include "work/queue.h"

#include "work/clock.h"
#include "work/log.h"
#include "work/report.h"

#include <math.h>
#include <stdlib.h>

static es_line *line_of(es_ticket *ticket) {
    es_service *service = ticket->service;
    es_line *lines[] = {[ES_WAITING] = &ticket->owner->waiting,
                        [ES_WORKING] = &service->working,
                        [ES_AWAY] = &service->away,
                        [ES_UNSAVED] = &service->unsaved};
    return lines[ticket->stage];
}

/* Lines are in order of submission, so a job that comes back regains its place. */
static void enter_line(es_ticket *ticket) {
    es_line *line = line_of(ticket);
    es_ticket *before = line->last;
    while (before && before->record.key > ticket->record.key) {
        before = before->previous;
    }
    ticket->previous = before;
    ticket->next = before ? before->next : line->first;
    *(before ? &before->next : &line->first) = ticket;
    *(ticket->next ? &ticket->next->previous : &line->last) = ticket;
    line->count++;
    if (ticket->stage == ES_WORKING) {
        ticket->owner->working++;
        ticket->service->express_working += ticket->is_express;
    }
}

static void leave_line(es_ticket *ticket) {
    es_line *line = line_of(ticket);
    *(ticket->previous ? &ticket->previous->next : &line->first) = ticket->next;
    *(ticket->next ? &ticket->next->previous : &line->last) = ticket->previous;
    line->count--;
    if (ticket->stage == ES_WORKING) {
        ticket->owner->working--;
        ticket->service->express_working -= ticket->is_express;
    }
}

void es_ticket_move(es_ticket *ticket, es_stage stage) {
    leave_line(ticket);
    ticket->stage = stage;
    enter_line(ticket);
}

static es_owner *find_owner(const es_service *service, const char *name) {
    es_owner *owner = service->owners;
    while (owner && strcmp(owner->name, name) != 0) {
        owner = owner->next;
    }
    return owner;
}

size_t es_service_count_waiting(const es_service *service, const char *name) {
    const es_owner *owner = find_owner(service, name);
    size_t count = owner ? owner->waiting.count : 0;
    for (const es_ticket *ticket = service->away.first; ticket; ticket = ticket->next) {
        count += ticket->owner == owner;
    }
    return count;
}

es_ticket *es_ticket_create(es_service *service, es_record *record, es_stage stage) {
    es_owner *owner = find_owner(service, record->owner);
    if (!owner && (owner = calloc(1, sizeof *owner))) {
        memcpy(owner->name, record->owner, sizeof owner->name);
        owner->next = service->owners;
        service->owners = owner;
    }
    es_ticket *ticket = owner ? calloc(1, sizeof *ticket) : NULL;
    if (!ticket) {
        return NULL;
    }
    ticket->service = service;
    ticket->owner = owner;
    ticket->record = *record;
    ticket->stage = stage;
    ticket->phase = "queued";
    record->name = record->tags = record->report = NULL;
    es_table_add(&service->tickets, &ticket->link, ticket->record.id);
    enter_line(ticket);
    return ticket;
}

es_ticket *es_ticket_find(es_service *service, const char *id) {
    return (es_ticket *)es_table_find(&service->tickets, id);
}

void es_ticket_keep_job(es_ticket *ticket, es_job *job) {
    ticket->job = job;
    ticket->service->kept_job_bytes += es_job_get_info(job)->bytes;
}

es_job *es_ticket_take_job(es_ticket *ticket) {
    es_job *job = ticket->job;
    if (job) {
        ticket->service->kept_job_bytes -= es_job_get_info(job)->bytes;
    }
    ticket->job = NULL;
    return job;
}

void es_ticket_free(es_ticket *ticket) {
    if (!ticket->retired) {
        es_table_remove(&ticket->service->tickets, &ticket->link);
    }
    leave_line(ticket);
    es_job_destroy(es_ticket_take_job(ticket));
    es_record_release(&ticket->record);
    free(ticket);
}

void es_ticket_set_progress(es_ticket *ticket, const char *phase, double fraction) {
    /* Every computing thread comes here, so write seldom. */
    if (ticket->phase != phase || fabs(fraction - ticket->fraction) >= 1e-3) {
        ticket->fraction = fraction;
        ticket->phase = phase;
    }
}

void es_ticket_fail(es_ticket *ticket, const es_problem *problem) {
    es_record *record = &ticket->record;
    char *report = es_report_with_error(record->report, problem);
    free(record->report);
    record->report = report;
    record->state = ES_JOB_FAILED;
    record->finished = es_microseconds_now();
    ticket->service->figures.ended[ES_JOB_FAILED]++;
    es_ticket_move(ticket, ES_UNSAVED);
    es_log("job", "id=%s event=failed detail=%s", record->id, ES_QUOTED(problem->detail));
}

static void notify(es_service *service, const char *id) {
    if (service->changed) {
        service->changed(service->user, id);
    }
}

void es_service_retire(es_service *service, const char *id) {
    pthread_mutex_lock(&service->lock);
    es_ticket *ticket = es_ticket_find(service, id);
    bool on_cluster = ticket && ticket->record.plan.on_cluster;
    if (ticket && ticket->stage == ES_WORKING) {
        es_table_remove(&service->tickets, &ticket->link);
        ticket->retired = true;
        ticket->halted = true;
        es_cache_wake(service->cache);
    } else if (ticket) {
        es_ticket_free(ticket);
    }
    pthread_mutex_unlock(&service->lock);
    notify(service, id);
    if (on_cluster && service->cluster) {
        /* The spool's copy goes only when ours is safe. */
        (void)es_store_sync(service->store);
        es_cluster_remove(service->cluster, id);
    }
}

void es_service_settle(es_service *service, const char *id) {
    es_record record;
    pthread_mutex_lock(&service->lock);
    const es_ticket *ticket = es_ticket_find(service, id);
    bool due = ticket && ticket->stage == ES_UNSAVED && es_record_copy(&ticket->record, &record);
    pthread_mutex_unlock(&service->lock);
    if (!due) {
        return;
    }
    es_store_status status = es_store_update_job(service->store, &record);
    es_record_release(&record);
    if (status == ES_STORE_OK || status == ES_STORE_MISSING) {
        es_service_retire(service, id);
    } else {
        notify(service, id);
    }
}

static es_progress progress_of(const es_ticket *ticket, es_job_state state) {
    if (ticket && state == ES_JOB_RUNNING) {
        return (es_progress){ticket->phase, ticket->fraction};
    }
    return (es_progress){state == ES_JOB_SUCCEEDED ? "done" : es_job_state_name(state),
                         state == ES_JOB_SUCCEEDED};
}

bool es_service_refresh(es_service *service, const es_record *stored, es_record *record,
                        es_progress *progress) {
    pthread_mutex_lock(&service->lock);
    const es_ticket *ticket = es_ticket_find(service, stored->id);
    bool is_behind = ticket && ticket->stage == ES_UNSAVED;
    bool copied = es_record_copy(is_behind ? &ticket->record : stored, record);
    *progress = progress_of(ticket, record->state);
    pthread_mutex_unlock(&service->lock);
    return copied;
}

static bool no_such_job(es_problem *problem) {
    return es_problem_set(problem, ES_PROBLEM_NOT_FOUND, "", "there is no job with this id");
}

bool es_service_get(es_service *service, const char *id, es_record *record, es_progress *progress,
                    es_problem *problem) {
    pthread_mutex_lock(&service->lock);
    const es_ticket *ticket = es_ticket_find(service, id);
    bool copied = ticket && es_record_copy(&ticket->record, record);
    if (copied) {
        *progress = progress_of(ticket, record->state);
    }
    pthread_mutex_unlock(&service->lock);
    if (ticket) {
        return copied || es_problem_no_memory(problem);
    }
    es_store_status status = es_store_get_job(service->store, id, record);
    if (status == ES_STORE_OK) {
        *progress = progress_of(NULL, record->state);
    }
    return status == ES_STORE_MISSING ? no_such_job(problem) : es_service_stored(status, problem);
}

/* A job that is being admitted has its row, and may not have its ticket yet. */
static void let_admission_finish(es_service *service) {
    pthread_mutex_lock(&service->admission);
    pthread_mutex_unlock(&service->admission);
}

bool es_service_cancel(es_service *service, const char *id, es_problem *problem) {
    es_record record;
    es_progress progress;
    es_store_status status = ES_STORE_MISSING;
    let_admission_finish(service);
    /* The second round sees the end of a job that beat us to it. */
    for (int round = 0; round < 2 && status == ES_STORE_MISSING; round++) {
        if (!es_service_get(service, id, &record, &progress, problem)) {
            return false;
        }
        es_job_state state = record.state;
        if (es_job_state_is_final(state)) {
            es_record_release(&record);
            return state == ES_JOB_CANCELLED ||
                   es_problem_set(problem, ES_PROBLEM_CONFLICT, "", "the job has %s already",
                                  es_job_state_name(state));
        }
        record.state = ES_JOB_CANCELLED;
        record.finished = es_microseconds_now();
        status = es_store_update_job(service->store, &record);
        es_record_release(&record);
        if (status == ES_STORE_OK || status == ES_STORE_MISSING) {
            es_service_retire(service, id);
        }
    }
    if (status == ES_STORE_OK) {
        pthread_mutex_lock(&service->lock);
        service->figures.ended[ES_JOB_CANCELLED]++;
        pthread_mutex_unlock(&service->lock);
        es_log("job", "id=%s event=cancelled", id);
        status = es_store_sync(service->store);
    }
    return es_service_stored(status, problem);
}

static void swap_text(char **a, char **b) {
    char *first = *a;
    *a = *b;
    *b = first;
}

/* What is replaced is left in *labels. */
static void apply_labels(es_labels *labels, es_record *record) {
    if (labels->name) {
        swap_text(&labels->name, &record->name);
    }
    if (labels->tags) {
        swap_text(&labels->tags, &record->tags);
    }
    if (labels->gives_expiry) {
        record->is_temporary = labels->is_temporary;
        record->expires = labels->expires;
    }
}

/* With the admission lock, so that two changes reach the store and the ticket in one order. */
static bool relabel(es_service *service, const char *id, es_labels *labels, es_problem *problem) {
    es_record record;
    es_progress progress;
    if (!es_service_get(service, id, &record, &progress, problem)) {
        return false;
    }
    apply_labels(labels, &record);
    bool stored = es_service_stored(es_store_label_job(service->store, &record), problem);
    pthread_mutex_lock(&service->lock);
    es_ticket *ticket = stored ? es_ticket_find(service, id) : NULL;
    if (ticket) {
        swap_text(&record.name, &ticket->record.name);
        swap_text(&record.tags, &ticket->record.tags);
        ticket->record.is_temporary = record.is_temporary;
        ticket->record.expires = record.expires;
    }
    pthread_mutex_unlock(&service->lock);
    es_record_release(&record);
    return stored;
}

bool es_service_label(es_service *service, const char *id, es_labels *labels, es_problem *problem) {
    pthread_mutex_lock(&service->admission);
    bool changed = relabel(service, id, labels, problem);
    pthread_mutex_unlock(&service->admission);
    if (changed) {
        es_log("job", "id=%s event=labelled", id);
        notify(service, id);
    }
    return changed && es_service_stored(es_store_sync(service->store), problem);
}

bool es_service_delete(es_service *service, const char *id, es_problem *problem) {
    es_record record;
    es_progress progress;
    let_admission_finish(service);
    if (!es_service_get(service, id, &record, &progress, problem)) {
        return false;
    }
    es_record_release(&record);
    es_store_status status = es_store_delete_job(service->store, record.key);
    if (status != ES_STORE_OK) {
        return status == ES_STORE_MISSING ? no_such_job(problem)
                                          : es_service_stored(status, problem);
    }
    es_service_retire(service, id);
    es_log("job", "id=%s event=deleted", id);
    /* Most results are gone by the reply. The janitor sees to the rest. */
    double deadline = es_clock() + 1;
    for (bool more = true; more && es_clock() < deadline;) {
        (void)es_store_reclaim(service->store, &more);
    }
    return es_service_stored(es_store_sync(service->store), problem);
}

void es_service_count_time(es_service *service, es_time_kind kind, double seconds) {
    pthread_mutex_lock(&service->lock);
    service->figures.seconds[kind] += seconds;
    service->figures.timings[kind]++;
    pthread_mutex_unlock(&service->lock);
}
