/* The routes that list a result's arrays and give a run of one, so that a client can fetch only
 * what it shows. */
#include "formats/write/result.h"
#include "http/download.h"

#include <stdlib.h>

/* A reply is held in memory until the client has taken it. */
enum { LONGEST_RUN_BYTES = 1 << 20 };

typedef void contents_handler(es_exchange *exchange, es_result_view *result);

static void refuse(es_exchange *exchange, const es_error *error) {
    es_reply_error(exchange, error->status == ES_INVALID ? ES_PROBLEM_INVALID : ES_PROBLEM_FAILED,
                   "%s", error->message);
}

static void open_contents(es_exchange *exchange, const es_record *record, contents_handler *send) {
    es_writer_options options = {.member = es_argument(exchange, "member")};
    es_store *store = es_service_store(exchange->service);
    es_stored *stored = NULL;
    es_result_view result = {0};
    es_problem problem;
    es_error error;
    if (!es_service_stored(es_open_result(store, record, &options, &stored), &problem)) {
        es_reply_problem(exchange, &problem);
    } else if (es_result_view_open(&result, es_stored_source(stored), &options, false, &error)) {
        refuse(exchange, &error);
    } else {
        send(exchange, &result);
    }
    free(result.views);
    es_stored_close(stored);
}

static void with_contents(es_exchange *exchange, contents_handler *send) {
    es_record record;
    es_progress progress;
    if (!es_find_job(exchange, &record, &progress)) {
        return;
    }
    if (record.state == ES_JOB_SUCCEEDED) {
        open_contents(exchange, &record, send);
    } else {
        es_reply_error(exchange, MHD_HTTP_CONFLICT, "there is no result: the job's status is %s",
                       es_job_state_name(record.state));
    }
    es_record_release(&record);
}

/* Takes over `list`, and gives it back unless memory is short. */
static json_t *appended(json_t *list, json_t *item) {
    if (json_array_append_new(list, item) == 0) {
        return list;
    }
    json_decref(list);
    return NULL;
}

static json_t *describe(const es_array_info *info) {
    static const char *const types[] = {
        [ES_INT32] = "int32", [ES_FLOAT64] = "float64", [ES_COMPLEX128] = "complex128"};
    json_t *shape = json_array();
    for (size_t axis = 0; axis < info->rank; axis++) {
        shape = appended(shape, json_integer((json_int_t)info->shape[axis]));
    }
    size_t bytes = es_array_length(info) * es_dtype_size(info->dtype);
    return json_pack("{s:s, s:s, s:o, s:I}", "name", info->name, "dtype", types[info->dtype],
                     "shape", shape, "bytes", (json_int_t)bytes);
}

static void send_list(es_exchange *exchange, es_result_view *result) {
    json_t *arrays = json_array();
    for (size_t i = 0; i < result->count; i++) {
        arrays = appended(arrays, describe(&result->views[i].info));
    }
    es_reply_json(exchange, MHD_HTTP_OK, json_pack("{s:o}", "arrays", arrays));
}

static void send_bytes(es_exchange *exchange, es_result_view *result, const es_view *view,
                       size_t first, size_t count) {
    size_t bytes = count * es_dtype_size(view->info.dtype);
    void *values = malloc(bytes + 1);
    if (values) {
        es_view_read(result, view, first, count, values);
    }
    struct MHD_Response *response =
        values && !result->source_failed
            ? MHD_create_response_from_buffer(bytes, values, MHD_RESPMEM_MUST_FREE)
            : NULL;
    if (!response) {
        free(values);
    }
    if (result->source_failed) {
        es_reply_error(exchange, ES_PROBLEM_FAILED, "the stored result cannot be read");
    } else {
        es_reply(exchange, MHD_HTTP_OK, "application/octet-stream", response);
    }
}

static void send_run(es_exchange *exchange, es_result_view *result) {
    const char *name = es_argument(exchange, "array");
    const char *first_text = es_argument(exchange, "first");
    const char *count_text = es_argument(exchange, "count");
    const es_view *view = name ? es_view_find(result, name) : NULL;
    if (!view) {
        es_reply_error(exchange, ES_PROBLEM_INVALID,
                       "array must name one of this result's arrays, which /arrays lists");
        return;
    }
    size_t length = es_array_length(&view->info);
    size_t most = LONGEST_RUN_BYTES / es_dtype_size(view->info.dtype);
    size_t first = 0;
    es_error error;
    if (first_text && es_parse_index("first", first_text, length + 1, &first, &error)) {
        refuse(exchange, &error);
        return;
    }
    size_t count = length - first < most ? length - first : most;
    if (count_text && es_parse_index("count", count_text, count + 1, &count, &error)) {
        refuse(exchange, &error);
        return;
    }
    send_bytes(exchange, result, view, first, count);
}

void es_list_contents(es_exchange *exchange) {
    with_contents(exchange, send_list);
}

void es_get_values(es_exchange *exchange) {
    with_contents(exchange, send_run);
}
