/* The routes that submit, show, label, cancel and delete jobs. */
#include "http/exchange.h"
#include "http/origin.h"
#include "work/clock.h"
#include "work/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_KEY = 255, LARGEST_PATCH_BYTES = 64 << 10 };

static json_t *expiry_json(const es_record *record) {
    if (!record->is_temporary) {
        return json_null();
    }
    return record->expires == floor(record->expires) ? json_integer((json_int_t)record->expires)
                                                     : json_real(record->expires);
}

json_t *es_record_json(const es_record *record, es_progress progress) {
    json_t *report = record->report ? json_loads(record->report, 0, NULL) : NULL;
    json_t *warnings = json_object_get(report, "warnings");
    bool has_run = record->state == ES_JOB_SUCCEEDED || record->state == ES_JOB_FAILED;
    json_t *json = json_pack(
        "{ss so so so ss ss ss ss? so so so s{ss sf} so sO? sO? sO?}", "id", record->id, "name",
        es_text_json(record->name ? record->name : ""), "tags",
        json_loads(record->tags ? record->tags : "[]", 0, NULL), "expires", expiry_json(record),
        "owner", record->owner, "status", es_job_state_name(record->state), "solver_id",
        record->solver_id, "cache", es_cache_use_name(record->cache), "created",
        es_time_json(record->created), "started", es_time_json(record->started), "finished",
        es_time_json(record->finished), "progress", "phase", progress.phase, "fraction",
        round(1e4 * fmin(progress.fraction, 1)) / 1e4, "warnings",
        warnings ? json_incref(warnings) : json_array(), "error", json_object_get(report, "error"),
        "stats", json_object_get(report, "stats"), "version",
        has_run ? json_object_get(report, "version") : NULL);
    json_decref(report);
    return json;
}

bool es_find_job(es_exchange *exchange, es_record *record, es_progress *progress) {
    es_problem problem;
    bool found = es_service_get(exchange->service, exchange->id, record, progress, &problem);
    if (!found) {
        es_reply_problem(exchange, &problem);
    }
    return found;
}

static void make_record_etag(const es_record *record, es_progress progress,
                             char etag[ES_ETAG_SIZE]) {
    json_t *json = es_record_json(record, progress);
    char *text = json ? json_dumps(json, JSON_COMPACT) : NULL;
    es_make_etag(text ? text : "", !text, etag);
    free(text);
    json_decref(json);
}

static void reply_record(es_exchange *exchange, const es_record *record, es_progress progress) {
    es_reply_json(exchange, exchange->was_submitted ? MHD_HTTP_CREATED : MHD_HTTP_OK,
                  es_record_json(record, progress));
    char etag[ES_ETAG_SIZE];
    make_record_etag(record, progress, etag);
    es_reply_header(exchange, "ETag", etag);
    if (exchange->was_submitted) {
        char location[16 + ES_RECORD_ID_SIZE];
        (void)snprintf(location, sizeof location, "/v1/jobs/%s", record->id);
        es_reply_header(exchange, "Location", location);
    }
}

static void reply_when_ended(es_exchange *exchange) {
    for (bool waits = true; waits;) {
        waits = es_clock() < exchange->wait_until && es_exchange_watch(exchange);
        es_record record;
        es_progress progress;
        if (!es_find_job(exchange, &record, &progress)) {
            return;
        }
        waits = waits && !es_job_state_is_final(record.state);
        if (!waits) {
            reply_record(exchange, &record, progress);
        }
        es_record_release(&record);
        if (waits && es_exchange_sleep(exchange, exchange->wait_until)) {
            return;
        }
    }
}

static bool read_wait(es_exchange *exchange) {
    double seconds = 0;
    if (!es_number_argument(exchange, "wait", 0, false, &seconds)) {
        return false;
    }
    exchange->wait_until = es_clock() + fmin(seconds, ES_MAX_WAIT_SECONDS);
    exchange->step = reply_when_ended;
    return true;
}

void es_get_job(es_exchange *exchange) {
    read_wait(exchange);
}

/* The key may come in quotes, as its draft standard has it, or bare. */
static bool read_key(es_exchange *exchange, const char *header, char key[LONGEST_KEY + 1]) {
    size_t length = strlen(header);
    if (length >= 2 && header[0] == '"' && header[length - 1] == '"') {
        header++;
        length -= 2;
    }
    if (length == 0 || length > LONGEST_KEY) {
        es_reply_error(exchange, ES_PROBLEM_INVALID, "an Idempotency-Key has 1 to %d characters",
                       LONGEST_KEY);
        return false;
    }
    memcpy(key, header, length);
    key[length] = '\0';
    return true;
}

void es_post_job(es_exchange *exchange) {
    const char *header = es_header(exchange, "Idempotency-Key");
    char key[LONGEST_KEY + 1];
    es_submission submission = {.caller = {exchange, es_exchange_is_abandoned},
                                .owner = exchange->user.name,
                                .idempotency_key = header ? key : NULL};
    if (!es_body_get(exchange, &submission.body) || (header && !read_key(exchange, header, key)) ||
        !read_wait(exchange)) {
        return;
    }
    es_problem problem;
    exchange->was_submitted =
        es_service_submit(exchange->service, &submission, exchange->id, &problem);
    if (!exchange->was_submitted) {
        es_reply_problem(exchange, &problem);
    }
}

void es_post_estimate(es_exchange *exchange) {
    es_bytes body;
    es_forecast forecast;
    es_problem problem;
    if (!es_body_get(exchange, &body)) {
        return;
    }
    if (!es_service_estimate(exchange->service, (es_caller){exchange, es_exchange_is_abandoned},
                             body, &forecast, &problem)) {
        es_reply_problem(exchange, &problem);
        return;
    }
    es_reply_json(exchange, MHD_HTTP_OK,
                  json_pack("{ss sb sI sI sI sI sf so}", "solver_id", forecast.solver_id, "cached",
                            forecast.cached, "elements", (json_int_t)forecast.elements, "dofs",
                            (json_int_t)forecast.dofs, "members", (json_int_t)forecast.members,
                            "memory_bytes", (json_int_t)forecast.memory_bytes, "seconds",
                            forecast.seconds, "warnings", es_warnings_json(&forecast.warnings)));
}

void es_get_request(es_exchange *exchange) {
    es_record record;
    es_progress progress;
    if (es_argument(exchange, "member")) {
        exchange->step = es_send_member_request;
        exchange->weight = ES_CHECK;
    } else if (es_find_job(exchange, &record, &progress)) {
        es_reply_stored_text(exchange, ES_TEXT_OF_REQUEST, record.key, NULL, "");
        es_record_release(&record);
    }
}

static bool may_change(es_exchange *exchange) {
    es_record record;
    es_progress progress;
    if (!es_find_job(exchange, &record, &progress)) {
        return false;
    }
    char etag[ES_ETAG_SIZE];
    make_record_etag(&record, progress, etag);
    es_record_release(&record);
    if (!exchange->user.is_admin && strcmp(exchange->user.name, record.owner) != 0) {
        es_reply_error(exchange, MHD_HTTP_FORBIDDEN,
                       "only the job's owner, %s, or an admin may change, cancel or delete it",
                       record.owner);
        return false;
    }
    return es_meets_conditions(exchange, etag);
}

static bool change_job(es_exchange *exchange,
                       bool (*change)(es_service *, const char *, es_problem *)) {
    es_problem problem;
    if (!may_change(exchange)) {
        return false;
    }
    if (!change(exchange->service, exchange->id, &problem)) {
        es_reply_problem(exchange, &problem);
        return false;
    }
    return true;
}

void es_patch_job(es_exchange *exchange) {
    es_bytes body;
    if (!may_change(exchange) || !es_body_get(exchange, &body)) {
        return;
    }
    es_labels labels = {0};
    es_problem problem;
    if (body.size > LARGEST_PATCH_BYTES) {
        es_reply_error(exchange, ES_PROBLEM_TOO_LARGE, "a change of labels may have %d KiB",
                       LARGEST_PATCH_BYTES >> 10);
    } else if (es_labels_parse(body.data, body.size, &labels, &problem) &&
               es_service_label(exchange->service, exchange->id, &labels, &problem)) {
        exchange->step = reply_when_ended;
    } else {
        es_reply_problem(exchange, &problem);
    }
    es_labels_free(&labels);
}

void es_cancel_job(es_exchange *exchange) {
    if (change_job(exchange, es_service_cancel)) {
        exchange->step = reply_when_ended;
    }
}

void es_delete_job(es_exchange *exchange) {
    if (change_job(exchange, es_service_delete)) {
        es_reply_empty(exchange, MHD_HTTP_NO_CONTENT);
    }
}
