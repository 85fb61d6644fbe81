/* The HTTP server's inside. An exchange is one request and its reply.
 *
 * A few threads serve all connections, and never wait for long. A route that may wait runs on a
 * pool's thread while its connection is suspended. A client that waits for a job is suspended too,
 * and holds no thread at all. */
#ifndef ES_EXCHANGE_H
#define ES_EXCHANGE_H

#include "http/server.h"

#include <jansson.h>
#include <microhttpd.h>
#include <pthread.h>

typedef struct es_exchange es_exchange;

/* Sets a reply, or sets another `step`, or leaves the exchange asleep. */
typedef void es_handler(es_exchange *exchange);

/* Each weight has a pool of its own, so that a cancel never queues behind others' uploads. */
typedef enum {
    ES_AT_ONCE, /* on the connection's thread */
    ES_LIGHT,   /* may wait for the disk */
    ES_CHECK,   /* reads a job, and may wait for memory */
    ES_HEAVY,   /* reads a large upload */
    ES_EXPORT,  /* makes a whole file */
    ES_WEIGHTS
} es_weight;

typedef struct {
    const char *method;
    const char *pattern; /* a * stands for one segment, the id */
    es_handler *handler;
    es_weight weight;
    bool takes_body, is_public;
} es_route;

/* A small body stays in memory, and a large one goes to a file with no name. */
typedef struct {
    char *data;
    size_t size, spooled;
    int fd;
    bool is_mapped;
    es_problem failure;
} es_upload;

enum { ES_MOST_ARGUMENTS = 24 };

struct es_exchange {
    es_http *http;
    es_service *service;
    struct MHD_Connection *connection;
    const char *path;
    char authority[264]; /* from a target in absolute form; otherwise empty */
    bool is_head;
    char log_method[12], log_path[200];
    char id[ES_DIGEST_SIZE + 1]; /* of the job or solver */
    es_user user;
    double began;
    const es_route *route;
    const char *known_arguments[ES_MOST_ARGUMENTS];
    es_upload body;
    es_handler *step;
    es_weight weight; /* of `step` */
    es_exchange *next_in_pool;
    double next_look; /* at whether its client is still there */

    unsigned status;
    struct MHD_Response *response;
    bool is_streamed; /* the response's size is not known */
    bool left_unread; /* the reply went before the request's body came */

    double wait_until;
    bool was_submitted;

    /* Under the waiters' lock. */
    bool watching, asleep, woken, peer_is_gone;
    double wake_time;
    es_exchange *previous_waiter, *next_waiter;
};

enum { ES_POOL_THREADS = 8 };

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t filled;
    es_exchange *first, *last;
    bool closed;
    size_t count, most; /* of threads */
    size_t unfinished;
    pthread_t threads[ES_POOL_THREADS];
} es_pool;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    es_exchange *first;
    double next_round;
    bool closed, started;
    pthread_t timer;
} es_waiters;

typedef struct es_download es_download;

typedef struct {
    pthread_mutex_t lock;
    es_download *placed;
    size_t free_places, block_bytes;
} es_downloads;

struct es_http {
    es_http_options options;
    es_service *service;
    struct MHD_Daemon *daemon;
    es_pool pools[ES_WEIGHTS]; /* none for ES_AT_ONCE */
    es_waiters waiters;
    es_downloads downloads;
    unsigned connection_limit;
    atomic_uint connections, exchanges;
    atomic_size_t spooled_bytes;
    atomic_ullong replies[6]; /* by the first digit of the status */
    atomic_bool draining;
};

/* ---- routes.c, access.c ---- */

/* Sets the route and the user, or a reply that refuses the request. */
void es_route_request(es_exchange *exchange, const char *method);
bool es_check_site(es_exchange *exchange);
bool es_identify_user(es_exchange *exchange);

/* ---- body.c ---- */

/* False if the body is known to be too large; the reply is then set. */
bool es_body_begin(es_exchange *exchange);

/* False once so much has come that the connection should be dropped. */
bool es_body_append(es_exchange *exchange, const char *data, size_t size);

/* Borrowed from the exchange. False if the reply has been set instead. */
bool es_body_get(es_exchange *exchange, es_bytes *bytes);
void es_body_release(es_exchange *exchange);
bool es_body_is_announced(const es_exchange *exchange);

/* Lets a client finish sending a body that was refused, so that it gets to read why. */
void es_body_linger(const es_exchange *exchange);

/* ---- pool.c ---- */

bool es_pool_start(es_pool *pool, size_t most_threads);

/* Suspends the connection, runs the exchange's step, and resumes it. False once the pool stops. */
bool es_pool_run(es_pool *pool, es_exchange *exchange);
void es_pool_stop(es_pool *pool);

/* For a step on a pool to call often: whether its client has given up. */
bool es_exchange_is_abandoned(void *exchange);

/* ---- waiters.c ---- */

bool es_waiters_start(es_waiters *waiters);
void es_waiters_stop(es_waiters *waiters);
void es_waiters_notify(void *waiters, const char *id);

/* Call this before looking at the job, so that no change is missed. False if the client has gone or
 * the daemon is stopping: there is then no more waiting. */
bool es_exchange_watch(es_exchange *exchange);

/* Suspends the connection until the job changes, or until `time` of es_clock. False, with nothing
 * done, if it has changed since es_exchange_watch. */
bool es_exchange_sleep(es_exchange *exchange, double time);
void es_exchange_unwatch(es_exchange *exchange);

/* ---- conditions.c ---- */

enum { ES_ETAG_SIZE = 40 };

/* An entity tag that stands for `text`. */
void es_make_etag(const char *text, bool is_weak, char etag[ES_ETAG_SIZE]);

/* 200, 304 or 412, for something that exists. `etag` may be NULL. */
unsigned es_judge_conditions(const es_exchange *exchange, const char *etag);

/* False if the reply has been set to 412. */
bool es_meets_conditions(es_exchange *exchange, const char *etag);

/* Turns the reply to a GET into 304 or 412 if the request's conditions say so. */
void es_apply_conditions(es_exchange *exchange);

typedef struct {
    uint64_t start, count;
} es_byte_range;

/* 200, 206 or 416. */
unsigned es_judge_range(const es_exchange *exchange, const char *etag, uint64_t size,
                        es_byte_range *range);
void es_reply_content_range(es_exchange *exchange, const es_byte_range *range, uint64_t size);

/* ---- reply.c ---- */

const char *es_header(const es_exchange *exchange, const char *name);

/* `name` is a constant. An argument that no handler asks for is reported as unknown. */
const char *es_argument(es_exchange *exchange, const char *name);
void es_warn_of_unknown_arguments(es_exchange *exchange);
int es_exchange_socket(const es_exchange *exchange);
bool es_exchange_has_hung_up(const es_exchange *exchange);

/* Leaves *value alone if the argument is absent. False if the reply has been set instead. */
bool es_number_argument(es_exchange *exchange, const char *name, double least, bool whole,
                        double *value);

/* Reads ?limit= and ?cursor=. */
bool es_page_arguments(es_exchange *exchange, size_t *limit, int64_t *before);
json_t *es_cursor_json(bool has_more, int64_t last_key);
json_t *es_time_json(int64_t microseconds);

/* These take over `response` and `json`, either of which may be NULL for want of memory. */
void es_reply(es_exchange *exchange, unsigned status, const char *type,
              struct MHD_Response *response);
void es_reply_json(es_exchange *exchange, unsigned status, json_t *json);
void es_reply_empty(es_exchange *exchange, unsigned status);
void es_reply_problem(es_exchange *exchange, const es_problem *problem);
void es_reply_error(es_exchange *exchange, unsigned status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void es_reply_header(es_exchange *exchange, const char *name, const char *value);

/* Streams a stored text between two others. `before` is taken over, and `after` is a constant. */
void es_reply_stored_text(es_exchange *exchange, es_text_kind kind, int64_t key, char *before,
                          const char *after);

/* ---- The routes ---- */

json_t *es_record_json(const es_record *record, es_progress progress);
json_t *es_memory_json(es_service *service);

/* The job that the path names. False if the reply has been set instead. */
bool es_find_job(es_exchange *exchange, es_record *record, es_progress *progress);

es_handler es_post_job, es_get_job, es_list_jobs, es_patch_job, es_get_request, es_cancel_job,
    es_delete_job, es_post_estimate, es_get_result, es_get_events, es_list_solvers, es_get_solver,
    es_delete_solver, es_post_outlines, es_get_materials, es_get_arrays, es_get_status,
    es_get_health, es_get_metrics, es_get_asset;
es_handler es_list_contents, es_get_values;

#endif
