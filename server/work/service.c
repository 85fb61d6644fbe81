/* Opening, starting and stopping the service. */
#include "work/clock.h"
#include "work/log.h"
#include "work/queue.h"

#include <malloc.h>
#include <stdlib.h>

bool es_service_stored(es_store_status status, es_problem *problem) {
    switch (status) {
    case ES_STORE_OK:
        return true;
    case ES_STORE_MISSING:
        return es_problem_set(problem, ES_PROBLEM_NOT_FOUND, "", "it has been deleted");
    default:
        return es_problem_set(problem,
                              status == ES_STORE_FULL ? ES_PROBLEM_STORAGE : ES_PROBLEM_FAILED, "",
                              "%s", es_store_cause());
    }
}

/* What the process holds outside any claim: its code, connections, the database's page caches, the
 * BLAS buffers of each thread, and what the allocator has not yet given back. */
static size_t fixed_bytes(const es_service_options *options) {
    size_t bytes = ((size_t)20 + 2 * (size_t)options->threads) << 20;
    return bytes < options->memory_bytes / 2 ? bytes : options->memory_bytes / 2;
}

/* Fixed limits, because glibc would raise its own with each large block freed, and then keep up to
 * 64 MB in every arena. */
static void tune_allocator(size_t memory_bytes) {
    int limit = memory_bytes < (size_t)2 << 30 ? 1 << 20 : 16 << 20;
    mallopt(M_MMAP_THRESHOLD, limit);
    mallopt(M_TRIM_THRESHOLD, 2 * limit);
}

static bool take_up(void *user, const es_record *stored) {
    es_service *service = user;
    es_record record;
    if (!es_record_copy(stored, &record)) {
        return false;
    }
    if (!record.plan.on_cluster) {
        record.state = ES_JOB_QUEUED;
    }
    es_ticket *ticket =
        es_ticket_create(service, &record, record.plan.on_cluster ? ES_AWAY : ES_WAITING);
    es_record_release(&record);
    if (ticket && record.crashes >= ES_MAX_CRASHES) {
        es_problem problem;
        es_problem_set(&problem, ES_PROBLEM_FAILED, "",
                       "the daemon crashed or was killed %d times while this job was running, so "
                       "it is not tried again",
                       record.crashes);
        es_ticket_fail(ticket, &problem);
    }
    return ticket != NULL;
}

/* On a full disk this costs only the count of crashes, and must not keep the daemon from serving.
 */
static es_store_status requeue_after_crash(es_store *store) {
    es_store_status status = es_store_requeue_jobs(store, true);
    return status == ES_STORE_FULL ? ES_STORE_OK : status;
}

bool es_service_open(const es_service_options *options, es_service **opened, es_problem *problem) {
    es_service *service = calloc(1, sizeof *service);
    *opened = NULL;
    if (!service) {
        return es_problem_no_memory(problem);
    }
    tune_allocator(options->memory_bytes);
    service->options = *options;
    pthread_mutex_init(&service->admission, NULL);
    pthread_mutex_init(&service->lock, NULL);
    es_condition_init(&service->stirred);
    es_cores_init(&service->cores, options->threads);
    service->cache = es_cache_create(options->memory_bytes - fixed_bytes(options));
    if (!(service->cache || es_problem_no_memory(problem)) ||
        !es_service_stored(es_store_open(options->data_folder, &service->store), problem) ||
        !es_service_stored(requeue_after_crash(service->store), problem) ||
        !es_service_stored(es_store_list_unfinished(service->store, take_up, service), problem) ||
        !es_offload_open(service, problem)) {
        es_service_close(service);
        return false;
    }
    *opened = service;
    return true;
}

/* Calls `act`, without the lock, for each job that is in the line. */
static void for_each(es_service *service, const es_line *line,
                     void (*act)(es_service *service, const char *id)) {
    char id[ES_RECORD_ID_SIZE];
    for (int64_t last = 0;;) {
        pthread_mutex_lock(&service->lock);
        const es_ticket *ticket = line->first;
        while (ticket && ticket->record.key <= last) {
            ticket = ticket->next;
        }
        if (ticket) {
            last = ticket->record.key;
            memcpy(id, ticket->record.id, sizeof id);
        }
        pthread_mutex_unlock(&service->lock);
        if (!ticket) {
            return;
        }
        act(service, id);
    }
}

static void expire(es_service *service, es_store_status (*step)(es_store *, int64_t, size_t *),
                   int64_t time) {
    size_t total = 0;
    for (size_t count = 1; count > 0 && !service->stopping; total += count) {
        (void)step(service->store, time, &count);
    }
    if (total > 0) {
        es_log("store", "event=expired count=%zu", total);
    }
}

/* Once a second: whatever could not be done at once, and whatever is best done when idle. */
static void *janitor(void *user) {
    es_service *service = user;
    double keep = service->options.keep_seconds;
    double next_expiry = 0;
    while (!service->stopping) {
        es_store_tidy(service->store, 0.5);
        if (keep > 0 && es_clock() >= next_expiry) {
            next_expiry = es_clock() + (keep < 600 ? keep / 10 : 60);
            expire(service, es_store_expire, es_microseconds_now() - (int64_t)(1e6 * keep));
        }
        expire(service, es_store_expire_temporary, es_microseconds_now());
        for (bool more = true; more && !service->stopping;) {
            (void)es_store_reclaim(service->store, &more);
        }
        for_each(service, &service->unsaved, es_service_settle);
        es_cache_trim(service->cache);

        pthread_mutex_lock(&service->lock);
        es_service_dispatch(service);
        for (double deadline = es_clock() + 1; !service->stopping && es_clock() < deadline;) {
            es_condition_wait(&service->stirred, &service->lock, deadline);
        }
        pthread_mutex_unlock(&service->lock);
    }
    return NULL;
}

bool es_service_start(es_service *service, void (*changed)(void *user, const char *id), void *user,
                      es_problem *problem) {
    service->changed = changed;
    service->user = user;
    for_each(service, &service->unsaved, es_service_settle);
    for_each(service, &service->away, es_offload_start);
    es_offload_clear_spool(service);
    pthread_mutex_lock(&service->lock);
    bool started = service->started =
        pthread_create(&service->janitor, NULL, janitor, service) == 0;
    es_service_dispatch(service);
    pthread_mutex_unlock(&service->lock);
    return started || es_problem_set(problem, ES_PROBLEM_FAILED, "", "cannot start a thread");
}

bool es_service_stop(es_service *service, double deadline) {
    pthread_mutex_lock(&service->lock);
    service->stopping = true;
    for (es_ticket *ticket = service->working.first; ticket; ticket = ticket->next) {
        ticket->halted = true;
    }
    es_cache_wake(service->cache);
    pthread_cond_broadcast(&service->stirred);
    while (service->threads > 0 && es_clock() < deadline) {
        es_condition_wait(&service->stirred, &service->lock, deadline);
    }
    bool quiet = service->threads == 0;
    bool started = service->started;
    pthread_mutex_unlock(&service->lock);
    if (started) {
        pthread_join(service->janitor, NULL);
    }
    for_each(service, &service->unsaved, es_service_settle);
    if (es_store_requeue_jobs(service->store, false) != ES_STORE_OK ||
        es_store_sync(service->store) != ES_STORE_OK) {
        es_log("store", "event=error detail=%s", ES_QUOTED(es_store_cause()));
    }
    return quiet;
}

static void free_line(es_line *line) {
    for (es_ticket *ticket = line->first, *next = NULL; ticket; ticket = next) {
        next = ticket->next;
        es_ticket_free(ticket);
    }
}

void es_service_close(es_service *service) {
    if (!service) {
        return;
    }
    if (service->cluster) {
        es_cluster_close(service->cluster);
    }
    free_line(&service->away);
    free_line(&service->unsaved);
    while (service->owners) {
        es_owner *owner = service->owners;
        service->owners = owner->next;
        free_line(&owner->waiting);
        free(owner);
    }
    es_store_close(service->store);
    es_cache_destroy(service->cache);
    es_cores_destroy(&service->cores);
    pthread_cond_destroy(&service->stirred);
    pthread_mutex_destroy(&service->lock);
    pthread_mutex_destroy(&service->admission);
    free(service);
}

es_store *es_service_store(es_service *service) {
    return service->store;
}

es_cache *es_service_cache(es_service *service) {
    return service->cache;
}

const es_service_options *es_service_get_options(const es_service *service) {
    return &service->options;
}

es_service_figures es_service_get_figures(es_service *service) {
    pthread_mutex_lock(&service->lock);
    es_service_figures figures = service->figures;
    figures.running = service->working.count;
    figures.on_cluster = service->away.count;
    for (const es_owner *owner = service->owners; owner; owner = owner->next) {
        figures.queued += owner->waiting.count;
    }
    pthread_mutex_unlock(&service->lock);
    return figures;
}
