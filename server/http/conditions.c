/* Conditional and partial requests, as in RFC 9110, sections 13 and 14. */
#include "http/exchange.h"
#include "work/digest.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void es_make_etag(const char *text, bool is_weak, char etag[ES_ETAG_SIZE]) {
    char digest[ES_DIGEST_SIZE];
    es_digest_hex(text, strlen(text), digest);
    (void)snprintf(etag, ES_ETAG_SIZE, "%s\"%.32s\"", is_weak ? "W/" : "", digest);
}

/* Our tags have no comma, so they cannot be a piece of someone else's. */
static bool lists(const char *header, const char *etag, bool strongly) {
    bool is_weak = etag && strncmp(etag, "W/", 2) == 0;
    const char *quoted = is_weak ? etag + 2 : etag;
    for (const char *next = header; *(next += strspn(next, ", \t"));) {
        bool listed_weak = strncmp(next, "W/", 2) == 0;
        next += listed_weak ? 2 : 0;
        size_t length = strcspn(next, ", \t");
        if ((length == 1 && *next == '*') ||
            (quoted && length == strlen(quoted) && strncmp(next, quoted, length) == 0 &&
             !(strongly && (is_weak || listed_weak)))) {
            return true;
        }
        next += length;
    }
    return false;
}

unsigned es_judge_conditions(const es_exchange *exchange, const char *etag) {
    const char *match = es_header(exchange, "If-Match");
    const char *none_match = es_header(exchange, "If-None-Match");
    if (match && !lists(match, etag, true)) {
        return MHD_HTTP_PRECONDITION_FAILED;
    }
    if (none_match && lists(none_match, etag, false)) {
        return strcmp(exchange->route->method, "GET") == 0 ? MHD_HTTP_NOT_MODIFIED
                                                           : MHD_HTTP_PRECONDITION_FAILED;
    }
    return MHD_HTTP_OK;
}

bool es_meets_conditions(es_exchange *exchange, const char *etag) {
    if (es_judge_conditions(exchange, etag) != MHD_HTTP_PRECONDITION_FAILED) {
        return true;
    }
    es_reply_error(exchange, MHD_HTTP_PRECONDITION_FAILED,
                   "the request's If-Match or If-None-Match does not hold");
    return false;
}

void es_apply_conditions(es_exchange *exchange) {
    struct MHD_Response *response = exchange->response;
    if (!response ||
        (exchange->status != MHD_HTTP_OK && exchange->status != MHD_HTTP_PARTIAL_CONTENT) ||
        strcmp(exchange->route->method, "GET") != 0) {
        return;
    }
    const char *etag = MHD_get_response_header(response, "ETag");
    if (!es_meets_conditions(exchange, etag)) {
        MHD_destroy_response(response);
    } else if (es_judge_conditions(exchange, etag) == MHD_HTTP_NOT_MODIFIED) {
        exchange->status = MHD_HTTP_NOT_MODIFIED; /* its body is then left out */
    }
}

/* Reads digits, if there are any, and steps past them. */
static bool take_offset(const char **text, uint64_t *value) {
    size_t digits = strspn(*text, "0123456789");
    *value = digits ? strtoull(*text, NULL, 10) : 0;
    *text += digits;
    return digits > 0;
}

/* A header that is malformed or has several ranges is ignored, as the standard allows. */
unsigned es_judge_range(const es_exchange *exchange, const char *etag, uint64_t size,
                        es_byte_range *range) {
    const char *text = es_header(exchange, "Range");
    const char *condition = es_header(exchange, "If-Range");
    *range = (es_byte_range){0, size};
    if (!text || exchange->is_head || strncasecmp(text, "bytes=", 6) != 0 ||
        (condition && strcmp(condition, etag) != 0) ||
        es_judge_conditions(exchange, etag) != MHD_HTTP_OK) {
        return MHD_HTTP_OK;
    }
    text += 6;
    uint64_t first = 0;
    uint64_t last = 0;
    bool has_first = take_offset(&text, &first);
    if (*text++ != '-') {
        return MHD_HTTP_OK;
    }
    bool has_last = take_offset(&text, &last);
    if (*text || (!has_first && !has_last) || (has_first && has_last && last < first)) {
        return MHD_HTTP_OK;
    }
    range->start = has_first ? first : last < size ? size - last : 0;
    range->count = (has_first && has_last && last < size ? last + 1 : size) - range->start;
    return range->start < size ? MHD_HTTP_PARTIAL_CONTENT : MHD_HTTP_RANGE_NOT_SATISFIABLE;
}

void es_reply_content_range(es_exchange *exchange, const es_byte_range *range, uint64_t size) {
    char text[80];
    if (range->start < size) {
        (void)snprintf(text, sizeof text, "bytes %" PRIu64 "-%" PRIu64 "/%" PRIu64, range->start,
                       range->start + range->count - 1, size);
    } else {
        (void)snprintf(text, sizeof text, "bytes */%" PRIu64, size);
    }
    es_reply_header(exchange, "Content-Range", text);
}
