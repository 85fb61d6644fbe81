/* Reading a request's headers and arguments, and making replies. */
#include "http/exchange.h"
#include "work/log.h"
#include "work/report.h"

#include <ctype.h>
#include <math.h>
#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_PAGE = 100, LARGEST_PAGE = 1000, TEXT_BLOCK_BYTES = 256 << 10 };

const char *es_header(const es_exchange *exchange, const char *name) {
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

/* The place that has the name, or else a free one, or else the last. */
static const char **place_of_argument(es_exchange *exchange, const char *name) {
    const char **place = exchange->known_arguments;
    while (place < exchange->known_arguments + ES_MOST_ARGUMENTS - 1 && *place &&
           strcasecmp(*place, name) != 0) {
        place++;
    }
    return place;
}

typedef struct {
    es_exchange *exchange;
    char names[256];
    size_t length;
} unknown_arguments;

/* The names are escaped as in a URL, so that they cannot break the header. */
static enum MHD_Result note_if_unknown(void *user, enum MHD_ValueKind kind, const char *name,
                                       const char *value) {
    unknown_arguments *unknown = user;
    (void)kind;
    (void)value;
    if (*place_of_argument(unknown->exchange, name)) {
        return MHD_YES;
    }
    for (const char *at = name; *at && unknown->length + 6 < sizeof unknown->names; at++) {
        unsigned char byte = (unsigned char)*at;
        unknown->length +=
            (size_t)snprintf(unknown->names + unknown->length, 6,
                             isalnum(byte) || strchr("-._~", byte) ? "%s%c" : "%s%%%02X",
                             at == name && unknown->length ? ", " : "", byte);
    }
    return MHD_YES;
}

/* A handler that refuses may not have come to all its arguments, and a page has its own. */
void es_warn_of_unknown_arguments(es_exchange *exchange) {
    unknown_arguments unknown = {.exchange = exchange};
    if (exchange->status < MHD_HTTP_BAD_REQUEST && exchange->route->handler != es_get_asset) {
        MHD_get_connection_values(exchange->connection, MHD_GET_ARGUMENT_KIND, note_if_unknown,
                                  &unknown);
    }
    if (unknown.length > 0) {
        char text[sizeof unknown.names + 48];
        (void)snprintf(text, sizeof text, "unknown query arguments were ignored: %s",
                       unknown.names);
        es_reply_header(exchange, "Elascat-Warning", text);
    }
}

/* An empty value, as a form sends it, counts as none. */
const char *es_argument(es_exchange *exchange, const char *name) {
    *place_of_argument(exchange, name) = name;
    const char *value =
        MHD_lookup_connection_value(exchange->connection, MHD_GET_ARGUMENT_KIND, name);
    return value && *value ? value : NULL;
}

int es_exchange_socket(const es_exchange *exchange) {
    const union MHD_ConnectionInfo *info =
        MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_CONNECTION_FD);
    return info ? info->connect_fd : -1;
}

bool es_exchange_has_hung_up(const es_exchange *exchange) {
    struct pollfd socket = {.fd = es_exchange_socket(exchange), .events = POLLRDHUP};
    return poll(&socket, 1, 0) > 0;
}

bool es_number_argument(es_exchange *exchange, const char *name, double least, bool whole,
                        double *value) {
    const char *text = es_argument(exchange, name);
    if (!text) {
        return true;
    }
    char *end = NULL;
    *value = strtod(text, &end);
    if (*end || !(*value >= least && *value < 0x1p53) || (whole && *value != floor(*value))) {
        es_reply_error(exchange, ES_PROBLEM_INVALID, "?%s= must be a %s, %g or more", name,
                       whole ? "whole number" : "number", least);
        return false;
    }
    return true;
}

bool es_page_arguments(es_exchange *exchange, size_t *limit, int64_t *before) {
    double count = USUAL_PAGE;
    double cursor = 0;
    if (!es_number_argument(exchange, "limit", 1, true, &count) ||
        !es_number_argument(exchange, "cursor", 1, true, &cursor)) {
        return false;
    }
    *limit = (size_t)fmin(count, LARGEST_PAGE);
    *before = (int64_t)cursor;
    return true;
}

json_t *es_cursor_json(bool has_more, int64_t last_key) {
    return has_more ? json_sprintf("%lld", (long long)last_key) : json_null();
}

json_t *es_time_json(int64_t microseconds) {
    char text[ES_TIME_SIZE];
    return microseconds ? json_string(es_format_time(microseconds, text)) : json_null();
}

void es_reply_header(es_exchange *exchange, const char *name, const char *value) {
    if (exchange->response) {
        (void)MHD_add_response_header(exchange->response, name, value);
    }
}

void es_reply(es_exchange *exchange, unsigned status, const char *type,
              struct MHD_Response *response) {
    static char no_memory[] = "{\"type\":\"about:blank\",\"title\":\"Service Unavailable\","
                              "\"status\":503,\"detail\":\"there is not enough memory\"}";
    if (!response) {
        status = MHD_HTTP_SERVICE_UNAVAILABLE;
        type = "application/problem+json";
        response = MHD_create_response_from_buffer(sizeof no_memory - 1, no_memory,
                                                   MHD_RESPMEM_PERSISTENT);
    }
    exchange->status = status;
    exchange->response = response;
    exchange->is_streamed = false;
    if (type) {
        es_reply_header(exchange, "Content-Type", type);
    }
    es_reply_header(exchange, "X-Content-Type-Options", "nosniff");
    es_reply_header(exchange, "Cache-Control", "no-cache");
    if (status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_SERVICE_UNAVAILABLE) {
        es_reply_header(exchange, "Retry-After", "5");
    }
}

void es_reply_json(es_exchange *exchange, unsigned status, json_t *json) {
    char *text = json ? json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(15)) : NULL;
    json_decref(json);
    struct MHD_Response *response = NULL;
    if (text) {
        size_t length = strlen(text);
        text[length] = '\n'; /* in the NUL's place, for people at a terminal */
        response = MHD_create_response_from_buffer(length + 1, text, MHD_RESPMEM_MUST_FREE);
    }
    if (!response) {
        free(text);
    }
    es_reply(exchange, status, status >= 400 ? "application/problem+json" : "application/json",
             response);
}

void es_reply_empty(es_exchange *exchange, unsigned status) {
    es_reply(exchange, status, NULL,
             MHD_create_response_from_buffer(0, NULL, MHD_RESPMEM_PERSISTENT));
}

void es_reply_problem(es_exchange *exchange, const es_problem *problem) {
    if (problem->status >= ES_PROBLEM_FAILED) {
        es_log("error", "path=%s detail=%s", ES_QUOTED(exchange->log_path),
               ES_QUOTED(problem->detail));
    }
    es_reply_json(exchange, problem->status, es_problem_json(problem));
}

void es_reply_error(es_exchange *exchange, unsigned status, const char *format, ...) {
    char detail[ES_DETAIL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    es_problem problem;
    es_problem_set(&problem, (es_problem_status)status, "", "%s", detail);
    es_reply_problem(exchange, &problem);
}

typedef struct {
    es_store *store;
    es_text_kind kind;
    int64_t key;
    size_t size;
    char *before;
    const char *after;
} stored_text;

static ssize_t copy_rest(const char *text, uint64_t offset, char *buffer, size_t capacity) {
    size_t count = strnlen(text + offset, capacity);
    memcpy(buffer, text + offset, count);
    return (ssize_t)count;
}

static ssize_t read_stored_text(void *user, uint64_t position, char *buffer, size_t capacity) {
    const stored_text *text = user;
    size_t start = text->before ? strlen(text->before) : 0;
    if (position < start) {
        return copy_rest(text->before, position, buffer, capacity);
    }
    size_t offset = position - start;
    if (offset >= text->size) {
        return copy_rest(text->after, offset - text->size, buffer, capacity);
    }
    size_t size = 0;
    if (es_store_read_text(text->store, text->kind, text->key, offset, buffer, capacity, &size)) {
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    return (ssize_t)(size - offset < capacity ? size - offset : capacity);
}

static void free_stored_text(void *user) {
    stored_text *text = user;
    free(text->before);
    free(text);
}

void es_reply_stored_text(es_exchange *exchange, es_text_kind kind, int64_t key, char *before,
                          const char *after) {
    es_store *store = es_service_store(exchange->service);
    es_problem problem;
    es_problem_no_memory(&problem);
    size_t size = 0;
    stored_text *text = NULL;
    if (!es_service_stored(es_store_read_text(store, kind, key, 0, NULL, 0, &size), &problem) ||
        !(text = malloc(sizeof *text))) {
        free(before);
        es_reply_problem(exchange, &problem);
        return;
    }
    *text = (stored_text){store, kind, key, size, before, after};
    size_t total = (before ? strlen(before) : 0) + size + strlen(after);
    struct MHD_Response *response = MHD_create_response_from_callback(
        total, total < TEXT_BLOCK_BYTES ? total + 1 : TEXT_BLOCK_BYTES, read_stored_text, text,
        free_stored_text);
    if (!response) {
        free_stored_text(text);
    }
    es_reply(exchange, MHD_HTTP_OK, "application/json", response);
}
