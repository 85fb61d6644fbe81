/* The daemon without its HTTP: the queue, the threads that run jobs, the solver cache and the
 * store.
 *
 * Any thread may call any function. Those marked "slow" may wait for the disk or for memory. Those
 * that return false have filled *problem. */
#ifndef ES_SERVICE_H
#define ES_SERVICE_H

#include "cluster/cluster.h"
#include "job/job.h"
#include "store/store.h"
#include "work/cache.h"

enum { ES_MAX_QUEUED = 10000 /* for each owner */, ES_MAX_CRASHES = 10 };

/* More statuses for an es_problem. */
#define ES_PROBLEM_NOT_FOUND ((es_problem_status)404)
#define ES_PROBLEM_CONFLICT ((es_problem_status)409)
#define ES_PROBLEM_QUEUE_FULL ((es_problem_status)429)

typedef struct {
    const char *data_folder;
    int workers, threads;
    size_t memory_bytes;
    double keep_seconds;        /* how long finished jobs stay; 0 for ever */
    es_cluster_options cluster; /* with no spool, there is no cluster */
} es_service_options;

typedef struct es_service es_service;

/* Opens the store and takes up its unfinished jobs, but starts none. The options' texts are
 * borrowed until es_service_close. */
bool es_service_open(const es_service_options *options, es_service **service, es_problem *problem);

/* Starts running jobs. `changed` is called, with no lock held, when a job's status has changed or
 * the job is gone. */
bool es_service_start(es_service *service, void (*changed)(void *user, const char *id), void *user,
                      es_problem *problem);

/* Stops the running jobs and queues them for the next start. False if some thread was still busy at
 * `deadline`, of es_clock: the process should then end without es_service_close. */
bool es_service_stop(es_service *service, double deadline);
void es_service_close(es_service *service);

/* Borrowed. */
es_store *es_service_store(es_service *service);
es_cache *es_service_cache(es_service *service);
const es_service_options *es_service_get_options(const es_service *service);

/* Turns a store's failure into a problem, and passes ES_STORE_OK through as true. */
bool es_service_stored(es_store_status status, es_problem *problem);

/* Slow. Claims memory for `purpose` ("reading the file"), for the length of one request. */
bool es_service_claim(es_service *service, size_t bytes, const char *purpose, es_claim *claim,
                      es_problem *problem);

/* ---- Jobs ---- */

/* Whoever waits for a slow call. A check of the geometry stops once they have gone. */
typedef struct {
    void *user;
    bool (*has_gone)(void *user);
} es_caller;

typedef struct {
    es_caller caller;
    es_bytes body;
    const char *owner;
    const char *idempotency_key; /* may be NULL */
} es_submission;

/* Slow. When it returns, the job is safely on disk. */
bool es_service_submit(es_service *service, const es_submission *submission,
                       char id[ES_RECORD_ID_SIZE], es_problem *problem);

typedef struct {
    char solver_id[ES_SOLVER_ID_SIZE];
    bool cached;
    size_t elements, dofs, members, memory_bytes;
    double seconds;
    es_warnings warnings;
} es_forecast;

/* Slow. */
bool es_service_estimate(es_service *service, es_caller caller, es_bytes body,
                         es_forecast *forecast, es_problem *problem);

typedef struct {
    const char *phase; /* a string constant */
    double fraction;
} es_progress;

/* The job as it is now. The caller releases *record. */
bool es_service_get(es_service *service, const char *id, es_record *record, es_progress *progress,
                    es_problem *problem);

/* Copies a record from the store with its progress, and with a failure that the store has had no
 * room for. False if memory is short. The caller releases *record. */
bool es_service_refresh(es_service *service, const es_record *stored, es_record *record,
                        es_progress *progress);

/* Slow. Changes the labels that are given. The caller still frees *labels. */
bool es_service_label(es_service *service, const char *id, es_labels *labels, es_problem *problem);

/* Slow. Cancelling twice is no error. */
bool es_service_cancel(es_service *service, const char *id, es_problem *problem);
bool es_service_delete(es_service *service, const char *id, es_problem *problem);

/* ---- Figures ---- */

typedef enum {
    ES_TIME_QUEUE,
    ES_TIME_FACTOR,
    ES_TIME_SOLVE,
    ES_TIME_OUTPUT,
    ES_TIME_KINDS
} es_time_kind;

/* Counts are since the daemon started. */
typedef struct {
    size_t queued, running, on_cluster;
    uint64_t submitted, ended[ES_JOB_STATE_COUNT], cache_hits, cache_misses;
    double seconds[ES_TIME_KINDS];
    uint64_t timings[ES_TIME_KINDS];
} es_service_figures;

es_service_figures es_service_get_figures(es_service *service);

#endif
