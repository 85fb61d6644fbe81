/* The route that lists and searches jobs. */
#include "http/exchange.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Reads "Z", "+02:00", or nothing, which is UTC. A plus that was not escaped comes as a space. */
static bool read_zone(const char *text, long *offset) {
    struct tm zone = {0};
    *offset = 0;
    if (!*text || strcasecmp(text, "Z") == 0) {
        return true;
    }
    const char *end = strchr("+- ", *text) ? strptime(text + 1, "%H:%M", &zone) : NULL;
    *offset = (*text == '-' ? -60L : 60L) * (60 * zone.tm_hour + zone.tm_min);
    return end && !*end;
}

/* RFC 3339, or a date alone, which stands for its first microsecond or its last. */
static bool parse_time(const char *text, bool takes_last, int64_t *microseconds) {
    struct tm parts = {0};
    const char *rest = strptime(text, "%Y-%m-%d", &parts);
    struct tm day = parts;
    if (!rest || (timegm(&day), day.tm_mday != parts.tm_mday)) {
        return false;
    }
    int64_t fraction = takes_last && !*rest ? (int64_t)86400 * 1000000 - 1 : 0;
    if (*rest && !(strchr("Tt ", *rest) && (rest = strptime(rest + 1, "%H:%M", &parts)))) {
        return false;
    }
    if (*rest == ':' && !(rest = strptime(rest + 1, "%S", &parts))) {
        return false;
    }
    if (*rest == '.') {
        for (int64_t unit = 100000; *++rest >= '0' && *rest <= '9'; unit /= 10) {
            fraction += unit * (*rest - '0');
        }
    }
    long offset = 0;
    if (!read_zone(rest, &offset)) {
        return false;
    }
    *microseconds = ((int64_t)timegm(&parts) - offset) * 1000000 + fraction;
    return true;
}

static bool read_time(es_exchange *exchange, const char *name, bool *given, int64_t *time) {
    const char *text = es_argument(exchange, name);
    *given = text != NULL;
    if (text && !parse_time(text, strcmp(name, "until") == 0, time)) {
        es_reply_error(exchange, ES_PROBLEM_INVALID,
                       "?%s= must be a date or a time, such as 2026-03-01 or 2026-03-01T14:30:00Z",
                       name);
        return false;
    }
    return true;
}

static enum MHD_Result add_tag(void *tags, enum MHD_ValueKind kind, const char *name,
                               const char *value) {
    (void)kind;
    if (strcasecmp(name, "tag") == 0 && value && *value) {
        /* One that cannot be held, as it is not UTF-8, is an empty tag, which no job has. */
        json_t *tag = json_string(value);
        (void)json_array_append_new(tags, tag ? tag : json_string(""));
    }
    return MHD_YES;
}

/* Sets *text to a JSON list to free(), or leaves it NULL if no tag is asked for. */
static bool read_tags(es_exchange *exchange, char **text) {
    (void)es_argument(exchange, "tag");
    json_t *tags = json_array();
    MHD_get_connection_values(exchange->connection, MHD_GET_ARGUMENT_KIND, add_tag, tags);
    bool read = tags && (json_array_size(tags) == 0 || (*text = json_dumps(tags, JSON_COMPACT)));
    json_decref(tags);
    if (!read) {
        es_reply(exchange, 0, NULL, NULL);
    }
    return read;
}

static bool read_filter(es_exchange *exchange, es_job_filter *filter) {
    const char *temporary = es_argument(exchange, "temporary");
    *filter = (es_job_filter){
        .state = es_argument(exchange, "status"),
        .owner = es_argument(exchange, "owner"),
        .name_part = es_argument(exchange, "q"),
        .solver_id = es_argument(exchange, "solver_id"),
        .with_temporary = temporary && (!strcmp(temporary, "1") || !strcasecmp(temporary, "true"))};
    es_job_state state = ES_JOB_QUEUED;
    if (filter->state && !es_job_state_find(filter->state, &state)) {
        es_reply_error(exchange, ES_PROBLEM_INVALID,
                       "?status= must be queued, running, succeeded, failed or cancelled");
        return false;
    }
    if (temporary && !filter->with_temporary && strcmp(temporary, "0") != 0 &&
        strcasecmp(temporary, "false") != 0) {
        es_reply_error(exchange, ES_PROBLEM_INVALID, "?temporary= must be 1 or 0");
        return false;
    }
    return read_time(exchange, "since", &filter->has_since, &filter->since) &&
           read_time(exchange, "until", &filter->has_until, &filter->until) &&
           es_page_arguments(exchange, &filter->limit, &filter->before);
}

typedef struct {
    es_service *service;
    json_t *jobs;
    size_t limit;
    int64_t last_key;
    bool has_more;
} listing;

static bool add_to_listing(void *user, const es_record *stored) {
    listing *page = user;
    if (json_array_size(page->jobs) == page->limit) {
        page->has_more = true;
        return true;
    }
    page->last_key = stored->key;
    es_record record;
    es_progress progress;
    if (!es_service_refresh(page->service, stored, &record, &progress)) {
        return false;
    }
    json_t *json = es_record_json(&record, progress);
    es_record_release(&record);
    return json_array_append_new(page->jobs, json) == 0;
}

void es_list_jobs(es_exchange *exchange) {
    es_job_filter filter;
    char *tags = NULL;
    if (!read_filter(exchange, &filter) || !read_tags(exchange, &tags)) {
        return;
    }
    listing page = {.service = exchange->service, .jobs = json_array(), .limit = filter.limit++};
    filter.tags = tags;
    size_t total = 0;
    es_problem problem;
    if (es_service_stored(es_store_list_jobs(es_service_store(exchange->service), &filter,
                                             add_to_listing, &page, &total),
                          &problem)) {
        es_reply_json(exchange, MHD_HTTP_OK,
                      json_pack("{sO so sI}", "jobs", page.jobs, "next",
                                es_cursor_json(page.has_more, page.last_key), "total",
                                (json_int_t)total));
    } else {
        es_reply_problem(exchange, &problem);
    }
    json_decref(page.jobs);
    free(tags);
}
