/* The route that gives a result, as a file in the format asked for. */
#include "http/download.h"
#include "http/origin.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NAME_PART = 60, FILE_NAME_SIZE = 10 * (LONGEST_NAME_PART + 8) };

es_store_status es_open_result(es_store *store, const es_record *record, es_writer_options *options,
                               es_stored **stored) {
    const char *member = options->member;
    es_store_status status = ES_STORE_MISSING;
    if (member && strlen(member) < 10 && member[strspn(member, "0123456789")] == '\0') {
        status = es_stored_open(store, record->key, strtol(member, NULL, 10), stored);
    }
    if (status == ES_STORE_MISSING) {
        return es_stored_open(store, record->key, ES_WHOLE_JOB, stored);
    }
    options->member = NULL;
    return status;
}

static bool explain(const es_error *error, es_problem *problem) {
    if (error->status == ES_INVALID) {
        return es_problem_set(problem, ES_PROBLEM_INVALID, "", "%s", error->message);
    }
    /* A writer's only word of a full disk is the system's own. */
    bool full = strstr(error->message, strerror(ENOSPC)) ||
                strstr(error->message, strerror(EDQUOT)) || strstr(error->message, strerror(EFBIG));
    return es_problem_set(problem, full ? ES_PROBLEM_STORAGE : ES_PROBLEM_FAILED, "", "%s",
                          error->message);
}

/* The others make a whole file, or a whole picture, at their first read. */
static bool is_streamed(es_format format) {
    return format == ES_FORMAT_JSON || format == ES_FORMAT_NPZ || format == ES_FORMAT_CSV ||
           format == ES_FORMAT_VTU;
}

/* What the first read holds: a picture, or the largest array unless that is taken in chunks. */
static size_t working_bytes(const es_array_source *source, const es_writer *writer) {
    enum { PICTURE_BYTES = 16 << 20, LARGEST_WHOLE_BYTES = 64 << 20, CHUNK_BYTES = 2 << 20 };
    if (es_writer_working_bytes(writer) > 0) {
        return CHUNK_BYTES + es_writer_working_bytes(writer);
    }
    size_t largest = 0;
    for (size_t i = 0; i < source->count; i++) {
        size_t bytes = es_array_length(&source->arrays[i]) * es_dtype_size(source->arrays[i].dtype);
        largest = bytes > largest ? bytes : largest;
    }
    return es_writer_uses_disk(writer)
               ? CHUNK_BYTES + (largest < LARGEST_WHOLE_BYTES ? largest : LARGEST_WHOLE_BYTES)
               : PICTURE_BYTES;
}

/* Makes the first bytes, so that a failure there still gets its status. */
static bool begin_file(es_exchange *exchange, const es_stored *stored, es_writer *writer,
                       es_format format, es_problem *problem) {
    size_t bytes = is_streamed(format) ? 0 : working_bytes(es_stored_source(stored), writer);
    es_claim claim = {0};
    es_error error;
    size_t count = 0;
    bool begun =
        es_service_claim(exchange->service, bytes, "making the file", &claim, problem) &&
        (es_writer_read(writer, NULL, 0, &count, &error) == ES_OK || explain(&error, problem));
    es_cache_release(es_service_cache(exchange->service), &claim);
    return begun;
}

/* Keeps only what is safe in a header and in any file system, with an underscore for the rest. */
static void add_to_name(char name[FILE_NAME_SIZE], const char *prefix, const char *text) {
    char *start = name + strlen(name);
    char *end = start;
    bool after_gap = false;
    for (const char *at = text; at && *at && end - start < LONGEST_NAME_PART; at++) {
        bool is_safe = isalnum((unsigned char)*at) || *at == '_';
        if (is_safe && end == start) {
            end = stpcpy(stpcpy(end, start > name ? "-" : ""), prefix);
        } else if (is_safe && after_gap) {
            *end++ = '_';
        }
        if (is_safe) {
            *end++ = *at;
        }
        after_gap = !is_safe;
    }
    *end = '\0';
}

static void name_file(es_exchange *exchange, const es_record *record,
                      const es_writer_options *options) {
    char name[FILE_NAME_SIZE] = "";
    char header[FILE_NAME_SIZE + 48];
    add_to_name(name, "", record->name);
    add_to_name(name, "", record->id);
    add_to_name(name, "member", es_argument(exchange, "member"));
    add_to_name(name, "", options->arrays);
    add_to_name(name, "wave", options->wave);
    add_to_name(name, "frame", options->frame);
    add_to_name(name, "", options->component);
    add_to_name(name, "", options->part);
    add_to_name(name, "",
                es_format_needs_setup(options->format) ? es_format_name(options->format) : NULL);
    const char *type = es_format_content_type(options->format);
    bool is_shown = options->format == ES_FORMAT_JSON || strncmp(type, "image/", 6) == 0;
    (void)snprintf(header, sizeof header, "%s; filename=\"%s.%s\"",
                   is_shown ? "inline" : "attachment", name, es_format_extension(options->format));
    es_reply_header(exchange, "Content-Disposition", header);
}

/* A result never changes, but another version may write it otherwise. */
static void make_file_etag(es_exchange *exchange, const es_record *record,
                           const es_writer_options *options, bool is_weak,
                           char etag[ES_ETAG_SIZE]) {
    const char *const choices[] = {es_argument(exchange, "member"),
                                   options->arrays,
                                   options->wave,
                                   options->frame,
                                   options->component,
                                   options->part};
    char text[384];
    (void)snprintf(text, sizeof text, "%s %s %d", es_version(), record->id, (int)options->format);
    for (size_t i = 0; i < sizeof choices / sizeof *choices; i++) {
        es_make_etag(choices[i] ? choices[i] : "", false, text + strlen(text));
    }
    es_make_etag(text, is_weak, etag);
}

/* Takes over `stored`, `writer` and the options' origin. */
static void send_file(es_exchange *exchange, const es_record *record, es_stored *stored,
                      es_writer *writer, const es_writer_options *options) {
    char etag[ES_ETAG_SIZE];
    make_file_etag(exchange, record, options, es_writer_uses_disk(writer), etag);
    uint64_t size = es_writer_size(writer);
    bool takes_ranges = size > 0;
    es_byte_range range = {0};
    unsigned status = takes_ranges ? es_judge_range(exchange, etag, size, &range) : MHD_HTTP_OK;
    bool has_body = !exchange->is_head && es_judge_conditions(exchange, etag) == MHD_HTTP_OK;
    es_problem problem;
    if (status == MHD_HTTP_RANGE_NOT_SATISFIABLE) {
        es_reply_error(exchange, status, "the file has only %llu bytes", (unsigned long long)size);
        es_reply_content_range(exchange, &range, size);
    } else if (has_body && !begin_file(exchange, stored, writer, options->format, &problem)) {
        es_reply_problem(exchange, &problem);
    }
    if (exchange->status) {
        es_writer_close(writer);
        es_stored_close(stored);
        es_origin_free(options->provenance.user);
        return;
    }
    uint64_t count = takes_ranges ? range.count : es_writer_size(writer);
    struct MHD_Response *response = es_download_response(
        exchange, stored, writer, options, range.start, count ? count : MHD_SIZE_UNKNOWN);
    es_reply(exchange, status, es_format_content_type(options->format), response);
    if (!response) {
        return;
    }
    exchange->is_streamed = count == 0;
    name_file(exchange, record, options);
    es_reply_header(exchange, "ETag", etag);
    es_reply_header(exchange, "Accept-Ranges", takes_ranges ? "bytes" : "none");
    if (status == MHD_HTTP_PARTIAL_CONTENT) {
        es_reply_content_range(exchange, &range, size);
    }
}

static void send_download(es_exchange *exchange, const es_record *record, es_format format) {
    es_store *store = es_service_store(exchange->service);
    es_writer_options options = {.format = format,
                                 .arrays = es_argument(exchange, "arrays"),
                                 .member = es_argument(exchange, "member"),
                                 .wave = es_argument(exchange, "wave"),
                                 .frame = es_argument(exchange, "frame"),
                                 .component = es_argument(exchange, "component"),
                                 .part = es_argument(exchange, "part"),
                                 .scratch_folder = es_store_folder(store)};
    es_stored *stored = NULL;
    es_writer *writer = NULL;
    es_problem problem;
    es_error error;
    es_asked asked = {0};
    es_setup setup;
    options.setup = es_format_needs_setup(format) ? &setup : NULL;
    bool opened = (es_origin_attach(exchange, record, options.member, &options) ||
                   es_problem_no_memory(&problem)) &&
                  (!options.setup ||
                   es_asked_setup(exchange, record, options.member, &asked, &setup, &problem)) &&
                  es_service_stored(es_open_result(store, record, &options, &stored), &problem) &&
                  (es_writer_open(es_stored_source(stored), &options, &writer, &error) == ES_OK ||
                   explain(&error, &problem));
    es_asked_release(exchange, &asked);
    options.setup = NULL;
    if (opened) {
        send_file(exchange, record, stored, writer, &options);
    } else {
        es_stored_close(stored);
        es_origin_free(options.provenance.user);
        es_reply_problem(exchange, &problem);
    }
}

static bool read_format(es_exchange *exchange, es_format *format) {
    const char *name = es_argument(exchange, "format");
    es_error error;
    *format = ES_FORMAT_JSON;
    if (name && es_format_find(name, format, &error) != ES_OK) {
        es_reply_error(exchange, ES_PROBLEM_INVALID, "%s", error.message);
        return false;
    }
    return true;
}

static void send_result(es_exchange *exchange) {
    es_record record;
    es_progress progress;
    es_format format = ES_FORMAT_JSON;
    if (!read_format(exchange, &format) || !es_find_job(exchange, &record, &progress)) {
        return;
    }
    if (record.state == ES_JOB_SUCCEEDED) {
        send_download(exchange, &record, format);
    } else {
        es_reply_error(exchange, MHD_HTTP_CONFLICT, "there is no result: the job's status is %s",
                       es_job_state_name(record.state));
    }
    es_record_release(&record);
}

void es_get_result(es_exchange *exchange) {
    es_format format = ES_FORMAT_JSON;
    if (read_format(exchange, &format)) {
        exchange->step = send_result;
        exchange->weight =
            is_streamed(format) || (exchange->is_head && !es_format_needs_setup(format))
                ? ES_LIGHT
                : ES_EXPORT;
    }
}
