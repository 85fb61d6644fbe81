/* Server-sent events: a job's record, each time that it changes, until the job ends. */
#include "http/exchange.h"
#include "work/clock.h"

#include <stdlib.h>
#include <string.h>

static const double PROGRESS_SECONDS = 0.1;
static const double KEEP_ALIVE_SECONDS = 15; /* proxies close streams that are silent */

/* An EventSource reconnects whenever a stream ends. It then sends the last id that it saw, and a
 * 204 tells it to stop. The id has a block of its own, so that every event is one line of data. */
#define LAST_ID "end"

typedef struct {
    es_exchange *exchange;
    char *event; /* the last one */
    const char *unsent;
    double last_sent, next_look; /* next_look is 0 when it is time to look */
    bool has_ended;
} stream;

static void look_at_job(stream *events) {
    es_exchange *exchange = events->exchange;
    es_record record;
    es_progress progress;
    es_problem problem;
    events->has_ended = true;
    if (!es_exchange_watch(exchange) ||
        !es_service_get(exchange->service, exchange->id, &record, &progress, &problem)) {
        return;
    }
    json_t *json = es_record_json(&record, progress);
    char *text = json ? json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(15)) : NULL;
    char *event = NULL;
    double now = es_clock();
    if (text &&
        asprintf(&event, "%sdata: %s\n\n",
                 es_job_state_is_final(record.state) ? "id: " LAST_ID "\n\n" : "", text) > 0) {
        bool changed = !events->event || strcmp(event, events->event) != 0;
        free(events->event);
        events->event = event;
        if (changed || now - events->last_sent >= KEEP_ALIVE_SECONDS) {
            events->unsent = changed ? event : ": waiting\n\n";
            events->last_sent = now;
        }
        events->has_ended = es_job_state_is_final(record.state);
        events->next_look =
            now + (record.state == ES_JOB_RUNNING ? PROGRESS_SECONDS : KEEP_ALIVE_SECONDS);
    }
    free(text);
    json_decref(json);
    es_record_release(&record);
}

static ssize_t read_events(void *user, uint64_t position, char *buffer, size_t capacity) {
    stream *events = user;
    (void)position;
    while (!*events->unsent) {
        if (events->has_ended) {
            return MHD_CONTENT_READER_END_OF_STREAM;
        }
        double time = events->next_look;
        events->next_look = 0;
        if (time > 0 && es_exchange_sleep(events->exchange, time)) {
            return 0;
        }
        events->unsent = "";
        look_at_job(events);
    }
    size_t count = strnlen(events->unsent, capacity);
    memcpy(buffer, events->unsent, count);
    events->unsent += count;
    return (ssize_t)count;
}

static void free_stream(void *user) {
    stream *events = user;
    free(events->event);
    free(events);
}

void es_get_events(es_exchange *exchange) {
    es_record record;
    es_progress progress;
    if (!es_find_job(exchange, &record, &progress)) {
        return;
    }
    es_record_release(&record);
    const char *seen = es_header(exchange, "Last-Event-ID");
    if (seen && strcmp(seen, LAST_ID) == 0 && es_job_state_is_final(record.state)) {
        es_reply_empty(exchange, MHD_HTTP_NO_CONTENT);
        return;
    }
    stream *events = malloc(sizeof *events);
    struct MHD_Response *response = NULL;
    if (events) {
        *events = (stream){.exchange = exchange, .unsent = ""};
        response = MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 1024, read_events, events,
                                                     free_stream);
    }
    if (!response) {
        free(events);
    }
    es_reply(exchange, MHD_HTTP_OK, "text/event-stream", response);
    exchange->is_streamed = response != NULL;
    es_reply_header(exchange, "X-Accel-Buffering", "no");
}
