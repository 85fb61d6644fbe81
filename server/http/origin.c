#include "http/origin.h"

#include "study/request.h"
#include "study/study.h"
#include "work/digest.h"

#include <stdlib.h>
#include <string.h>

/* A longer provenance is made again for each writer, so that stalled downloads hold little. */
enum { KEPT_BYTES = 8 << 10 };

typedef struct {
    es_store *store;
    es_record record;
    const char *member;
    char *text;
} origin;

static bool hash_request(const origin *from, size_t size, char digest[2 * SHA256_DIGEST_SIZE + 1]) {
    struct sha256_ctx context;
    unsigned char bytes[1 << 16];
    sha256_init(&context);
    for (size_t at = 0, whole = 0; at < size; at += sizeof bytes) {
        if (es_store_read_text(from->store, ES_TEXT_OF_REQUEST, from->record.key, at, bytes,
                               sizeof bytes, &whole) != ES_STORE_OK) {
            return false;
        }
        sha256_update(&context, size - at < sizeof bytes ? size - at : sizeof bytes, bytes);
    }
    sha256_digest(&context, SHA256_DIGEST_SIZE, bytes);
    es_hex(bytes, SHA256_DIGEST_SIZE, digest);
    return true;
}

static es_store_status measure(es_store *store, const es_record *record, es_asked *asked) {
    es_model_row model;
    es_store_status status = es_store_read_text(store, ES_TEXT_OF_REQUEST, record->key, 0, NULL, 0,
                                                &asked->request_size);
    if (status != ES_STORE_OK || !record->plan.names_solver) {
        return status;
    }
    status = es_store_get_model(store, record->solver_id, &model);
    return status == ES_STORE_OK ? es_store_read_text(store, ES_TEXT_OF_MODEL, model.key, 0, NULL,
                                                      0, &asked->model_size)
                                 : status;
}

static es_store_status fetch(es_store *store, const es_record *record, es_asked *asked) {
    es_store_status status =
        es_store_get_request(store, record->key, &asked->request, &asked->request_size);
    return status == ES_STORE_OK && record->plan.names_solver
               ? es_store_get_model_text(store, record->solver_id, &asked->model,
                                         &asked->model_size)
               : status;
}

static es_request request_of(const es_asked *asked) {
    return (es_request){asked->request, asked->request_size, asked->model, asked->model_size};
}

static char *tell_origin(const origin *from) {
    const es_record *record = &from->record;
    es_asked asked = {0};
    if (measure(from->store, record, &asked) != ES_STORE_OK) {
        return NULL;
    }
    char digest[2 * SHA256_DIGEST_SIZE + 1];
    bool is_large = asked.request_size + asked.model_size > ES_LARGEST_QUOTED_REQUEST;
    json_t *report = record->report ? json_loads(record->report, 0, NULL) : NULL;
    char *text = NULL;
    if (is_large ? hash_request(from, asked.request_size, digest)
                 : fetch(from->store, record, &asked) == ES_STORE_OK) {
        es_problem unused;
        text = es_provenance_text(
            &(es_provenance){.version = json_string_value(json_object_get(report, "version")),
                             .solver_id = record->solver_id,
                             .job = record->id,
                             .member = from->member,
                             .warnings = json_object_get(report, "warnings"),
                             .request = request_of(&asked),
                             .digest = is_large ? digest : NULL},
            &unused);
    }
    json_decref(report);
    free(asked.request);
    free(asked.model);
    return text;
}

static char *make_provenance(void *user) {
    origin *from = user;
    char *text = from->text ? strdup(from->text) : tell_origin(from);
    if (text && !from->text && strlen(text) < KEPT_BYTES) {
        from->text = strdup(text);
    }
    return text;
}

bool es_origin_attach(es_exchange *exchange, const es_record *record, const char *member,
                      es_writer_options *options) {
    origin *from = calloc(1, sizeof *from);
    if (!from || !es_record_copy(record, &from->record)) {
        free(from);
        return false;
    }
    from->store = es_service_store(exchange->service);
    from->member = member;
    options->provenance.make = make_provenance;
    options->provenance.user = from;
    return true;
}

void es_origin_free(void *user) {
    origin *from = user;
    if (from) {
        es_record_release(&from->record);
        free(from->text);
        free(from);
    }
}

static bool read_asked(es_exchange *exchange, const es_record *record, es_asked *asked,
                       es_problem *problem) {
    if (!es_service_stored(fetch(es_service_store(exchange->service), record, asked), problem)) {
        return false;
    }
    size_t bytes = es_job_parse_bytes(asked->request, asked->request_size) +
                   es_job_parse_bytes(asked->model, asked->model_size);
    return es_service_claim(exchange->service, bytes, "reading the job", &asked->claim, problem);
}

static char *hand_over_model(void *user, const char *solver_id, size_t *size) {
    es_asked *asked = user;
    char *text = asked->model;
    (void)solver_id;
    asked->model = NULL;
    *size = asked->model_size;
    return text;
}

bool es_asked_setup(es_exchange *exchange, const es_record *record, const char *member,
                    es_asked *asked, es_setup *setup, es_problem *problem) {
    const es_model_lookup lookup = {.user = asked, .find = hand_over_model};
    return read_asked(exchange, record, asked, problem) &&
           es_job_parse(asked->request, asked->request_size, &lookup, &asked->job, problem) &&
           es_job_setup(asked->job, member, &asked->member, setup, problem);
}

void es_asked_release(es_exchange *exchange, es_asked *asked) {
    es_job_destroy(asked->member);
    es_job_destroy(asked->job);
    free(asked->request);
    free(asked->model);
    es_cache_release(es_service_cache(exchange->service), &asked->claim);
}

void es_send_member_request(es_exchange *exchange) {
    es_record record;
    es_progress progress;
    double member = 0;
    if (!es_number_argument(exchange, "member", 0, true, &member) ||
        !es_find_job(exchange, &record, &progress)) {
        return;
    }
    es_asked asked = {0};
    es_problem problem;
    char *text = NULL;
    if (read_asked(exchange, &record, &asked, &problem)) {
        es_request request = request_of(&asked);
        text = es_request_of_member(&request, member < 1e15 ? (size_t)member : SIZE_MAX, &problem);
    }
    es_asked_release(exchange, &asked);
    es_record_release(&record);
    if (!text) {
        es_reply_problem(exchange, &problem);
        return;
    }
    struct MHD_Response *response =
        MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_FREE);
    if (!response) {
        free(text);
    }
    es_reply(exchange, MHD_HTTP_OK, "application/json", response);
}
