/* libmicrohttpd's callbacks: the life of an exchange. */
#include "http/download.h"
#include "work/clock.h"
#include "work/log.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum {
    SPARE_CONNECTIONS = 64, /* beyond the limit, to tell clients about it */
    SPARE_FILES = 192,
    HEAVY_BODY_BYTES = 1 << 20
};

/* A target may name the whole URL, as clients send it to a proxy. */
static const char *strip_authority(es_exchange *exchange, const char *target) {
    size_t scheme = strncasecmp(target, "http://", 7) == 0    ? 7
                    : strncasecmp(target, "https://", 8) == 0 ? 8
                                                              : 0;
    size_t length = scheme ? strcspn(target + scheme, "/") : 0;
    if (length == 0) {
        return target;
    }
    (void)snprintf(exchange->authority, sizeof exchange->authority, "%.*s", (int)length,
                   target + scheme);
    return target[scheme + length] ? target + scheme + length : "/";
}

static es_exchange *begin(es_http *http, struct MHD_Connection *connection, const char *path,
                          const char *method) {
    es_exchange *exchange = calloc(1, sizeof *exchange);
    if (!exchange) {
        return NULL;
    }
    exchange->http = http;
    exchange->service = http->service;
    exchange->connection = connection;
    exchange->path = path = strip_authority(exchange, path);
    exchange->is_head = strcmp(method, "HEAD") == 0;
    exchange->began = es_clock();
    exchange->body.fd = -1;
    (void)snprintf(exchange->log_method, sizeof exchange->log_method, "%s", method);
    (void)snprintf(exchange->log_path, sizeof exchange->log_path, "%s", path);
    http->exchanges++;
    if (http->connections > http->connection_limit) {
        es_reply_error(exchange, MHD_HTTP_SERVICE_UNAVAILABLE,
                       "the daemon has %u connections open, which is its limit",
                       http->connection_limit);
        es_reply_header(exchange, "Connection", "close");
        return exchange;
    }
    es_route_request(exchange, method);
    if (!exchange->status && es_body_begin(exchange)) {
        exchange->step = exchange->route->handler;
        exchange->weight = exchange->route->weight;
    }
    return exchange;
}

static enum MHD_Result send_reply(es_exchange *exchange) {
    es_apply_conditions(exchange);
    es_warn_of_unknown_arguments(exchange);
    if (exchange->response && exchange->is_streamed &&
        (exchange->is_head || exchange->status == MHD_HTTP_NOT_MODIFIED)) {
        /* Before 0.9.77, libmicrohttpd ends even a body that it leaves out with a last chunk. */
        MHD_set_response_options(exchange->response, MHD_RF_HTTP_VERSION_1_0_ONLY, MHD_RO_END);
    }
    return exchange->response
               ? MHD_queue_response(exchange->connection, exchange->status, exchange->response)
               : MHD_NO;
}

/* Called again after each suspension. */
static enum MHD_Result advance(es_exchange *exchange) {
    es_http *http = exchange->http;
    while (!exchange->status) {
        es_handler *step = exchange->step;
        if (exchange->weight != ES_AT_ONCE) {
            es_weight weight = exchange->body.size > HEAVY_BODY_BYTES ? ES_HEAVY : exchange->weight;
            if (es_pool_run(&http->pools[weight], exchange)) {
                return MHD_YES;
            }
            es_reply_error(exchange, MHD_HTTP_SERVICE_UNAVAILABLE, "the daemon is stopping");
            break;
        }
        step(exchange);
        if (!exchange->status && exchange->step == step) {
            return MHD_YES; /* it sleeps */
        }
    }
    return send_reply(exchange);
}

static enum MHD_Result on_request(void *user, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *data,
                                  size_t *size, void **state) {
    es_exchange *exchange = *state;
    (void)version;
    if (!exchange) {
        exchange = *state = begin(user, connection, path, method);
        if (!exchange) {
            return MHD_NO;
        }
        /* A reply at this point closes the connection, which is worth it only to spare a body. */
        exchange->left_unread = exchange->status && es_body_is_announced(exchange);
        return exchange->left_unread ? send_reply(exchange) : MHD_YES;
    }
    if (*size > 0) {
        bool goes_on = !exchange->status && es_body_append(exchange, data, *size);
        *size = 0;
        return goes_on ? MHD_YES : MHD_NO;
    }
    return advance(exchange);
}

/* The query is left out of the log, in case someone has put a token there. */
static void on_completed(void *user, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode code) {
    es_http *http = user;
    es_exchange *exchange = *state;
    (void)connection;
    if (!exchange) {
        return;
    }
    es_exchange_unwatch(exchange);
    es_log("request", "method=%s path=%s status=%u user=%s seconds=%.4f%s",
           ES_QUOTED(exchange->log_method), ES_QUOTED(exchange->log_path), exchange->status,
           ES_QUOTED(exchange->user.name), es_clock() - exchange->began,
           code == MHD_REQUEST_TERMINATED_COMPLETED_OK ? "" : " broken=true");
    http->replies[exchange->status / 100]++;
    if (exchange->left_unread) {
        es_body_linger(exchange);
    }
    if (exchange->response) {
        MHD_destroy_response(exchange->response);
    }
    es_body_release(exchange);
    free(exchange);
    *state = NULL;
    http->exchanges--;
}

static void on_connection(void *user, struct MHD_Connection *connection, void **state,
                          enum MHD_ConnectionNotificationCode code) {
    es_http *http = user;
    (void)connection;
    (void)state;
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        http->connections++;
    } else {
        http->connections--;
    }
}

/* Each connection may need a second descriptor, for an upload or a scratch file. */
static unsigned connections_by_files(void) {
    struct rlimit files = {0};
    rlim_t wanted = 2 * (rlim_t)(ES_MAX_CONNECTIONS + SPARE_FILES);
    if (getrlimit(RLIMIT_NOFILE, &files) == 0 && files.rlim_cur < wanted) {
        struct rlimit raised = {wanted < files.rlim_max ? wanted : files.rlim_max, files.rlim_max};
        files = setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised : files;
    }
    if (files.rlim_cur >= wanted) {
        return ES_MAX_CONNECTIONS;
    }
    return files.rlim_cur / 2 > SPARE_FILES + 16 ? (unsigned)files.rlim_cur / 2 - SPARE_FILES : 16;
}

/* Each has a buffer of 32 KiB, and together these may take a sixteenth of the budget. */
static unsigned find_connection_limit(size_t memory_bytes) {
    size_t by_memory = memory_bytes / 16 / (32 << 10);
    unsigned by_files = connections_by_files();
    return by_memory < by_files ? (unsigned)by_memory : by_files;
}

static bool start_daemon(es_http *http) {
    unsigned threads = es_service_get_options(http->service)->threads < 8 ? 2 : 4;
    http->daemon = MHD_start_daemon(
        MHD_USE_AUTO_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, http,
        MHD_OPTION_LISTEN_SOCKET, http->options.socket, MHD_OPTION_THREAD_POOL_SIZE, threads,
        MHD_OPTION_CONNECTION_LIMIT, http->connection_limit + SPARE_CONNECTIONS,
        MHD_OPTION_CONNECTION_TIMEOUT, http->options.idle_seconds, MHD_OPTION_NOTIFY_COMPLETED,
        on_completed, http, MHD_OPTION_NOTIFY_CONNECTION, on_connection, http, MHD_OPTION_END);
    return http->daemon != NULL;
}

bool es_http_start(const es_http_options *options, es_service *service, es_http **started,
                   es_problem *problem) {
    es_http *http = *started = calloc(1, sizeof *http);
    if (!http) {
        return es_problem_no_memory(problem);
    }
    http->options = *options;
    http->service = service;
    http->connection_limit = find_connection_limit(es_service_get_options(service)->memory_bytes);
    es_downloads_init(&http->downloads, es_service_get_options(service)->memory_bytes);
    if (!es_waiters_start(&http->waiters) || !es_pool_start(&http->pools[ES_LIGHT], 4) ||
        !es_pool_start(&http->pools[ES_CHECK], ES_POOL_THREADS) ||
        !es_pool_start(&http->pools[ES_HEAVY], 3) || !es_pool_start(&http->pools[ES_EXPORT], 3)) {
        return es_problem_set(problem, ES_PROBLEM_FAILED, "", "cannot start a thread");
    }
    return es_service_start(service, es_waiters_notify, &http->waiters, problem) &&
           (start_daemon(http) ||
            es_problem_set(problem, ES_PROBLEM_FAILED, "", "cannot start the HTTP server"));
}

void es_http_drain(es_http *http) {
    http->draining = true;
    es_waiters_stop(&http->waiters);
}

void es_http_stop(es_http *http) {
    for (int weight = ES_LIGHT; weight < ES_WEIGHTS; weight++) {
        es_pool_stop(&http->pools[weight]);
    }
    /* No connection is suspended now. Give the last replies a moment to leave. */
    for (int i = 0; i < 50 && http->exchanges > 0; i++) {
        nanosleep(&(struct timespec){.tv_nsec = 10000000}, NULL);
    }
    if (http->daemon) {
        MHD_stop_daemon(http->daemon);
    }
}

void es_http_free(es_http *http) {
    free(http);
}
