/* The service's inside. Each unfinished job has a ticket, and each running job a thread.
 *
 * The store decides how a job ends: the first final state written wins, whether it comes from the
 * job's thread or from a cancel, and the ticket is retired after that.
 *
 * Lock order: admission, then lock, then the cache's. The store and the cluster are never called
 * with `lock` held. */
#ifndef ES_QUEUE_H
#define ES_QUEUE_H

#include "store/results.h"
#include "work/cores.h"
#include "work/service.h"
#include "work/table.h"

typedef enum {
    ES_WAITING, /* in its owner's line */
    ES_WORKING, /* its thread owns it, and frees it if it is retired meanwhile */
    ES_AWAY,    /* on the cluster */
    ES_UNSAVED  /* it has failed, and the store does not know yet */
} es_stage;

typedef struct es_owner es_owner;

typedef struct es_ticket {
    es_table_link link;
    es_service *service;
    es_owner *owner;
    es_record record; /* changed under the lock; while ES_WORKING, only by its thread, but for the
                         labels */
    es_stage stage;
    bool retired, is_express;
    bool has_checked_members; /* all that the store has of this study bear the right stamp */
    es_job *job;              /* the parsed request, if it was kept */
    struct es_ticket *previous, *next;

    atomic_bool halted; /* by a cancel, a delete, a member's failure or the daemon's stop */
    _Atomic(const char *) phase;
    _Atomic double fraction;
} es_ticket;

typedef struct {
    es_ticket *first, *last;
    size_t count;
} es_line;

struct es_owner {
    char name[ES_OWNER_SIZE];
    es_line waiting;
    size_t working;
    uint64_t last_turn;
    es_owner *next;
};

struct es_service {
    es_service_options options;
    es_store *store;
    es_cache *cache;
    es_cores cores;
    es_cluster *cluster; /* may be NULL */
    void (*changed)(void *user, const char *id);
    void *user;

    pthread_mutex_t admission; /* makes a new job's row and its ticket appear as one */

    pthread_mutex_t lock;
    pthread_cond_t stirred; /* a thread has ended, or the janitor should */
    es_table tickets;
    es_owner *owners;
    es_line working, away, unsaved;
    size_t express_working, threads, kept_job_bytes;
    uint64_t turns;
    es_service_figures figures;
    bool started;
    atomic_bool stopping;
    pthread_t janitor;
};

/* ---- queue.c: with the lock ---- */

/* Takes over what the record points to. NULL if memory is short. */
es_ticket *es_ticket_create(es_service *service, es_record *record, es_stage stage);
es_ticket *es_ticket_find(es_service *service, const char *id);
void es_ticket_move(es_ticket *ticket, es_stage stage);
void es_ticket_free(es_ticket *ticket);
void es_ticket_keep_job(es_ticket *ticket, es_job *job);
es_job *es_ticket_take_job(es_ticket *ticket);

/* Marks the job as failed, for es_service_settle to save. */
void es_ticket_fail(es_ticket *ticket, const es_problem *problem);

size_t es_service_count_waiting(const es_service *service, const char *owner);

/* ---- queue.c: without it ---- */

void es_ticket_set_progress(es_ticket *ticket, const char *phase, double fraction);

/* Tries to save a failure. The janitor tries again if the disk is full. */
void es_service_settle(es_service *service, const char *id);

/* Once the store has the job's end: halts and forgets it, and tells whoever waits. */
void es_service_retire(es_service *service, const char *id);

void es_service_count_time(es_service *service, es_time_kind kind, double seconds);

/* ---- dispatch.c ---- */

/* With the lock. Starts jobs while there are workers for them. */
void es_service_dispatch(es_service *service);

/* Whether its solvers are cached, and little else is asked. */
bool es_ticket_is_quick(const es_ticket *ticket);

/* Whether a study should give its worker to someone who has fewer. */
bool es_ticket_should_yield(es_ticket *ticket);

/* ---- intake.c ---- */

/* Parses a stored job again. With `plan`, also reads its model and forecasts anew. Waits for
 * memory until *halted is set. */
bool es_service_load_job(es_service *service, int64_t key, const atomic_bool *halted, es_job **job,
                         es_job_plan *plan, es_problem *problem);

/* Says what a job needs and what the daemon has, and returns false. */
bool es_service_too_large(const es_service *service, size_t bytes, es_problem *problem);

/* ---- runner.c ---- */

void *es_ticket_thread(void *ticket);

/* ---- offload.c ---- */

bool es_offload_open(es_service *service, es_problem *problem);

/* Hands a job to the cluster, or picks it up there again. Fails the job if it cannot. */
void es_offload_start(es_service *service, const char *id);

/* Removes what jobs that have ended left in the spool. */
void es_offload_clear_spool(es_service *service);

#endif
