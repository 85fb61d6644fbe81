/* Everything that outlives the process: jobs, models and results, in one SQLite file.
 *
 * Any thread may call any function. One connection writes, under a lock; reads use others, and so
 * never wait for it. A write survives kill -9 once its function returns, and a power cut once a
 * later es_store_sync has returned. */
#ifndef ES_STORE_H
#define ES_STORE_H

#include "elascat.h"

typedef enum {
    ES_STORE_OK,
    ES_STORE_MISSING, /* no such row */
    ES_STORE_FULL,    /* no room on the disk */
    ES_STORE_FAILED
} es_store_status;

/* The cause of this thread's last ES_STORE_FULL or ES_STORE_FAILED. */
const char *es_store_cause(void);

typedef struct es_store es_store;

/* Makes the folder and the database if need be, and brings an older schema up to date. Refuses a
 * folder that another process has open, and a database from a newer version. */
es_store_status es_store_open(const char *folder, es_store **store);
void es_store_close(es_store *store);
const char *es_store_folder(const es_store *store);

es_store_status es_store_sync(es_store *store);

/* Copies the database in `folder`, as of one moment, to a new file. A daemon may be serving it. */
es_store_status es_store_backup(const char *folder, const char *destination);

/* ---- Jobs ---- */

typedef enum {
    ES_JOB_QUEUED,
    ES_JOB_RUNNING,
    ES_JOB_SUCCEEDED,
    ES_JOB_FAILED,
    ES_JOB_CANCELLED,
    ES_JOB_STATE_COUNT
} es_job_state;

const char *es_job_state_name(es_job_state state);
bool es_job_state_find(const char *name, es_job_state *state);

static inline bool es_job_state_is_final(es_job_state state) {
    return state >= ES_JOB_SUCCEEDED;
}

typedef enum { ES_CACHE_UNKNOWN, ES_CACHE_HIT, ES_CACHE_MISS } es_cache_use;

/* "hit", "miss" or NULL. */
const char *es_cache_use_name(es_cache_use use);

enum { ES_RECORD_ID_SIZE = 25, ES_OWNER_SIZE = 65, ES_DIGEST_SIZE = 65 };

/* What a job needs, as forecast when it was accepted. */
typedef struct {
    size_t members;                     /* of a sweep or pulse; 0 for a single solve */
    size_t peak_bytes;                  /* to factor and solve; for a study, its largest member */
    size_t run_bytes;                   /* to solve, beyond the solvers */
    double factor_seconds, run_seconds; /* on one core; for a study, of all members */
    bool needs_reference;               /* a second solver, for the error estimate */
    bool names_solver;                  /* the request has a solver_id, and no model */
    bool on_cluster;
} es_job_plan;

/* Times are microseconds since 1970, and 0 until they happen. */
typedef struct {
    int64_t key; /* counts up, and is never used twice */
    char id[ES_RECORD_ID_SIZE];
    char owner[ES_OWNER_SIZE];
    char solver_id[ES_DIGEST_SIZE]; /* may be empty */
    es_job_state state;
    es_cache_use cache;
    int64_t created, started, finished;
    int crashes;
    es_job_plan plan;
    bool is_temporary;
    double expires; /* if temporary: seconds from its end to its deletion */
    char *name;     /* may be NULL */
    char *tags;     /* JSON text of a list; may be NULL */
    char *report;   /* JSON text of {"warnings", "error", "stats"}; may be NULL */
} es_record;

/* Frees what a record points to. */
void es_record_release(es_record *record);
bool es_record_copy(const es_record *from, es_record *to);

int64_t es_microseconds_now(void);

typedef struct {
    const void *data;
    size_t size;
} es_bytes;

/* A model that jobs may name by its id. */
typedef struct {
    int64_t key;
    char id[ES_DIGEST_SIZE];
    int64_t created, last_used;
    size_t elements, dofs; /* a forecast until it has been factored */
} es_model_row;

typedef struct {
    es_bytes request;
    const char *idempotency_key; /* may be NULL */
    const char *request_digest;  /* needed with a key */
    const es_model_row *model;   /* NULL, or a model to keep unless it is there already */
    es_bytes model_text;
} es_job_origin;

/* Sets record->key. */
es_store_status es_store_add_job(es_store *store, es_record *record, const es_job_origin *origin);

/* Saves what changes in a record. If it has failed or been cancelled, its arrays become garbage.
 * A job ends once: one that has ended already is ES_STORE_MISSING. */
es_store_status es_store_update_job(es_store *store, const es_record *record);

/* Saves the name, the tags and the expiry, whether or not the job has ended. */
es_store_status es_store_label_job(es_store *store, const es_record *record);

/* The job goes at once; its arrays become garbage. */
es_store_status es_store_delete_job(es_store *store, int64_t key);

/* Deletes some of the jobs that ended before `time`, and of the models that no job has named since
 * then. Call it until *count is 0. */
es_store_status es_store_expire(es_store *store, int64_t time, size_t *count);

/* Likewise for the temporary jobs whose time is up at `now`. */
es_store_status es_store_expire_temporary(es_store *store, int64_t now, size_t *count);

/* Queues again each job that is marked as running here. After a crash, counts that against it. */
es_store_status es_store_requeue_jobs(es_store *store, bool crashed);

/* The caller releases *record. */
es_store_status es_store_get_job(es_store *store, const char *id, es_record *record);
es_store_status es_store_find_retry(es_store *store, const char *owner, const char *idempotency_key,
                                    char id[ES_RECORD_ID_SIZE], char digest[ES_DIGEST_SIZE]);

/* What is NULL or zero lets all jobs through, but for the temporary ones. */
typedef struct {
    const char *state; /* a state's name */
    const char *owner, *solver_id;
    const char *name_part; /* in any case */
    const char *tags;      /* JSON text of a list that is not empty; a job must have them all */
    bool has_since, has_until, with_temporary;
    int64_t since, until; /* of `created`; both ends count */
    int64_t before;       /* only smaller keys */
    size_t limit;
} es_job_filter;

/* The record is borrowed. Returning false stops the listing with ES_STORE_FAILED. */
typedef bool (*es_record_visitor)(void *user, const es_record *record);

/* Newest first. *total counts all that match, whatever `before` and `limit` are. */
es_store_status es_store_list_jobs(es_store *store, const es_job_filter *filter,
                                   es_record_visitor visit, void *user, size_t *total);
/* Oldest first. */
es_store_status es_store_list_unfinished(es_store *store, es_record_visitor visit, void *user);

/* The caller frees *data, which ends in a NUL that *size does not count. */
es_store_status es_store_get_request(es_store *store, int64_t key, char **data, size_t *size);

/* ---- Models ---- */

es_store_status es_store_get_model(es_store *store, const char *id, es_model_row *row);
es_store_status es_store_get_model_text(es_store *store, const char *id, char **text, size_t *size);

es_store_status es_store_set_model_size(es_store *store, const char *id, size_t elements,
                                        size_t dofs);

/* Fills at most `limit` rows, newest first, with keys below `before` unless that is 0. */
es_store_status es_store_list_models(es_store *store, int64_t before, size_t limit,
                                     es_model_row *rows, size_t *count);

/* ---- Long texts, a piece at a time ---- */

typedef enum { ES_TEXT_OF_REQUEST, ES_TEXT_OF_MODEL } es_text_kind;

/* Copies up to `capacity` bytes from `offset`, and gives the whole text's size. */
es_store_status es_store_read_text(es_store *store, es_text_kind kind, int64_t key, size_t offset,
                                   void *data, size_t capacity, size_t *size);

/* ---- Space ---- */

/* Does one short step of removing garbage and handing its space back to the file system. */
es_store_status es_store_reclaim(es_store *store, bool *more);

/* Moves the log into the database if nothing has been written for `idle_seconds`. */
void es_store_tidy(es_store *store, double idle_seconds);

uint64_t es_store_size(const es_store *store);

#endif
