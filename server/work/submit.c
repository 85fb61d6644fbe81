/* Admitting a job: retries, the queue's limit, the store, and then its ticket. */
#include "work/digest.h"
#include "work/intake.h"
#include "work/log.h"
#include "work/report.h"

#include <stdlib.h>
#include <sys/random.h>

enum { KEPT_JOB_BYTES = 4 << 20 }; /* of parsed jobs in the queue; the rest are parsed again */

typedef enum { RETRY_NONE, RETRY_FOUND, RETRY_REFUSED } retry;

static retry find_retry(es_service *service, const es_submission *submission, const char *digest,
                        char id[ES_RECORD_ID_SIZE], es_problem *problem) {
    char first_digest[ES_DIGEST_SIZE];
    es_store_status status =
        submission->idempotency_key
            ? es_store_find_retry(service->store, submission->owner, submission->idempotency_key,
                                  id, first_digest)
            : ES_STORE_MISSING;
    if (status == ES_STORE_MISSING) {
        return RETRY_NONE;
    }
    if (status == ES_STORE_OK && strcmp(digest, first_digest) != 0) {
        es_problem_set(problem, ES_PROBLEM_INVALID, "",
                       "this Idempotency-Key was used for job %s, whose request was different", id);
        return RETRY_REFUSED;
    }
    return es_service_stored(status, problem) ? RETRY_FOUND : RETRY_REFUSED;
}

static bool has_room_in_queue(es_service *service, const char *owner, es_problem *problem) {
    pthread_mutex_lock(&service->lock);
    size_t waiting = es_service_count_waiting(service, owner);
    pthread_mutex_unlock(&service->lock);
    return waiting < ES_MAX_QUEUED ||
           es_problem_set(problem, ES_PROBLEM_QUEUE_FULL, "",
                          "the queue is full: you have %d jobs waiting, which is the limit",
                          ES_MAX_QUEUED);
}

static bool make_record(const es_reading *read, const char *owner, es_record *record,
                        es_problem *problem) {
    const es_job_info *info = es_job_get_info(read->job);
    unsigned char random[(ES_RECORD_ID_SIZE - 1) / 2];
    *record = (es_record){.created = es_microseconds_now(), .plan = read->plan};
    if (getentropy(random, sizeof random) != 0) {
        return es_problem_set(problem, ES_PROBLEM_FAILED, "", "cannot make an id: %m");
    }
    es_hex(random, sizeof random, record->id);
    (void)snprintf(record->owner, sizeof record->owner, "%s", owner);
    memcpy(record->solver_id, info->solver_id, sizeof record->solver_id);
    const es_labels *labels = &info->labels;
    record->name = strdup(labels->name ? labels->name : "");
    record->tags = strdup(labels->tags ? labels->tags : "[]");
    record->is_temporary = labels->is_temporary;
    record->expires = labels->expires;
    record->report = es_report_text(&read->estimate.warnings, NULL);
    return (record->name && record->tags && record->report) || es_problem_no_memory(problem);
}

/* A request in UTF-16, or with a byte-order mark, is kept as UTF-8. */
static bool store_job(const es_reading *read, const es_submission *submission, const char *digest,
                      es_record *record, es_problem *problem) {
    const es_job_info *info = es_job_get_info(read->job);
    es_model_row model = {.last_used = record->created,
                          .elements = read->estimate.elements,
                          .dofs = read->estimate.dofs};
    memcpy(model.id, info->solver_id, sizeof model.id);
    es_job_origin origin = {.idempotency_key = submission->idempotency_key,
                            .request_digest = submission->idempotency_key ? digest : NULL,
                            .model = &model,
                            .model_text = {info->model_text, info->model_size}};
    char *text = es_job_text(submission->body.data, submission->body.size, &origin.request.size);
    origin.request.data = text;
    bool stored =
        text ? es_service_stored(es_store_add_job(read->service->store, record, &origin), problem)
             : es_problem_no_memory(problem);
    free(text);
    return stored;
}

/* A job that starts at once is not parsed again, however large. */
static bool enqueue(es_reading *read, es_record *record) {
    es_service *service = read->service;
    pthread_mutex_lock(&service->lock);
    es_ticket *ticket =
        es_ticket_create(service, record, record->plan.on_cluster ? ES_AWAY : ES_WAITING);
    if (ticket) {
        service->figures.submitted++;
        es_service_dispatch(service);
        size_t kept = service->kept_job_bytes + es_job_get_info(read->job)->bytes;
        if (ticket->stage == ES_WORKING || (ticket->stage == ES_WAITING && kept < KEPT_JOB_BYTES)) {
            es_ticket_keep_job(ticket, read->job);
            read->job = NULL;
        }
    }
    pthread_mutex_unlock(&service->lock);
    return ticket != NULL;
}

static bool admit(es_reading *read, const es_submission *submission, const char *digest,
                  char id[ES_RECORD_ID_SIZE], es_problem *problem) {
    es_service *service = read->service;
    es_record record = {0};
    bool admitted = has_room_in_queue(service, submission->owner, problem) &&
                    make_record(read, submission->owner, &record, problem) &&
                    store_job(read, submission, digest, &record, problem);
    if (admitted) {
        memcpy(id, record.id, ES_RECORD_ID_SIZE);
        es_log("job", "id=%s event=queued owner=%s name=%s solver=%s", id, ES_QUOTED(record.owner),
               ES_QUOTED(record.name), record.solver_id);
        if (!enqueue(read, &record)) {
            (void)es_store_delete_job(service->store, record.key);
            admitted = es_problem_no_memory(problem);
        }
    }
    es_record_release(&record);
    return admitted;
}

bool es_service_submit(es_service *service, const es_submission *submission,
                       char id[ES_RECORD_ID_SIZE], es_problem *problem) {
    char digest[ES_DIGEST_SIZE] = "";
    if (submission->idempotency_key) {
        es_digest_hex(submission->body.data, submission->body.size, digest);
    }
    es_reading read = {.service = service, .caller = submission->caller};
    bool admitted = false;
    retry earlier = find_retry(service, submission, digest, id, problem);
    if (earlier == RETRY_NONE && has_room_in_queue(service, submission->owner, problem) &&
        es_reading_plan(&read, submission->body, problem)) {
        pthread_mutex_lock(&service->admission);
        earlier = find_retry(service, submission, digest, id, problem);
        admitted = earlier == RETRY_NONE && admit(&read, submission, digest, id, problem);
        pthread_mutex_unlock(&service->admission);
    }
    es_reading_end(&read);
    if (!admitted && earlier != RETRY_FOUND) {
        return false;
    }
    /* The job is running by now, so the disk's delay hides behind its work. */
    if (!es_service_stored(es_store_sync(service->store), problem)) {
        if (admitted) {
            (void)es_service_delete(service, id, &(es_problem){0});
        }
        return false;
    }
    if (admitted && read.plan.on_cluster) {
        es_offload_start(service, id);
    }
    return true;
}
