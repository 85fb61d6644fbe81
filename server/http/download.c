#include "http/download.h"

#include "http/origin.h"
#include "work/clock.h"
#include "work/log.h"

#include <stdlib.h>

enum { WRITER_BYTES = 1 << 20, BUDGET_SHARE = 32, FEWEST_WRITERS = 2 };
static const double STALL_SECONDS = 0.05;
static const double STALL_PER_WORK = 4; /* so that work done twice is a fifth of the time at most */
static const double RETRY_SECONDS = 0.05;
static const double SLICE_SECONDS = 0.002;
static const double BREATH_SECONDS = 1;

struct es_download {
    es_exchange *exchange;
    es_downloads *all;
    es_stored *stored;
    es_writer_options options;
    uint64_t start;
    double next_breath;

    /* Another download may take the place, under the lock, while this one is not busy. */
    es_writer *writer;
    uint64_t made; /* bytes read from the writer */
    double work_seconds, last_used;
    bool needs_place, has_place, is_busy;
    es_download *next;
};

void es_downloads_init(es_downloads *downloads, size_t memory_bytes) {
    size_t places = memory_bytes / BUDGET_SHARE / WRITER_BYTES;
    *downloads = (es_downloads){.lock = PTHREAD_MUTEX_INITIALIZER,
                                .free_places = places > FEWEST_WRITERS ? places : FEWEST_WRITERS,
                                .block_bytes = memory_bytes < (size_t)1 << 30 ? 8 << 10 : 32 << 10};
}

/* With the lock. */
static void vacate(es_download *file) {
    es_download **link = &file->all->placed;
    while (*link && *link != file) {
        link = &(*link)->next;
    }
    if (*link) {
        *link = file->next;
        file->all->free_places++;
    }
    es_writer_close(file->writer);
    file->writer = NULL;
    file->has_place = false;
    file->made = 0;
    file->work_seconds = 0;
}

static bool has_stalled(const es_download *file, double now) {
    return !file->is_busy &&
           now - file->last_used > STALL_SECONDS + STALL_PER_WORK * file->work_seconds;
}

/* If true, the writer is ours until `rest`. */
static bool take_place(es_download *file) {
    es_downloads *all = file->all;
    pthread_mutex_lock(&all->lock);
    if (file->needs_place && !file->has_place) {
        double now = es_clock();
        for (es_download *other = all->placed; other && all->free_places == 0;
             other = other->next) {
            if (has_stalled(other, now)) {
                vacate(other);
            }
        }
        if (all->free_places > 0) {
            all->free_places--;
            file->has_place = true;
            file->next = all->placed;
            all->placed = file;
        }
    }
    bool taken = file->is_busy = file->has_place || !file->needs_place;
    pthread_mutex_unlock(&all->lock);
    return taken;
}

static void rest(es_download *file, double began) {
    pthread_mutex_lock(&file->all->lock);
    file->is_busy = false;
    file->last_used = es_clock();
    file->work_seconds += file->last_used - began;
    pthread_mutex_unlock(&file->all->lock);
}

/* Tells libmicrohttpd to ask again later. Suspending restarts its clock of idle time too. */
static ssize_t come_back(es_download *file, double seconds) {
    return es_exchange_watch(file->exchange)
               ? (es_exchange_sleep(file->exchange, es_clock() + seconds), 0)
               : MHD_CONTENT_READER_END_WITH_ERROR;
}

/* The bytes at `offset`, or 0 if it has not come that far yet: it skips ahead in slices, since its
 * thread serves other connections too. */
static ssize_t produce(es_download *file, uint64_t offset, char *buffer, size_t capacity) {
    es_error error;
    es_status status = file->writer ? ES_OK
                                    : es_writer_open(es_stored_source(file->stored), &file->options,
                                                     &file->writer, &error);
    for (double end = es_clock() + SLICE_SECONDS; status == ES_OK;) {
        uint64_t gap = offset - file->made;
        size_t count = 0;
        status = gap > 0 ? es_writer_read(file->writer, NULL, gap, &count, &error)
                         : es_writer_read(file->writer, buffer, capacity, &count, &error);
        file->made += count;
        if (status == ES_OK && (gap == 0 || count == 0)) {
            return count > 0 ? (ssize_t)count : MHD_CONTENT_READER_END_OF_STREAM;
        }
        if (status == ES_OK && es_clock() > end) {
            return 0;
        }
    }
    /* The stream breaks off short, which every client takes as an error. */
    es_log("error", "event=download detail=%s", ES_QUOTED(error.message));
    return MHD_CONTENT_READER_END_WITH_ERROR;
}

static ssize_t read_download(void *user, uint64_t position, char *buffer, size_t capacity) {
    es_download *file = user;
    if (!take_place(file)) {
        return come_back(file, RETRY_SECONDS);
    }
    double began = es_clock();
    ssize_t count = produce(file, file->start + position, buffer, capacity);
    rest(file, began);
    if (count == 0 && began > file->next_breath) {
        file->next_breath = began + BREATH_SECONDS;
        return come_back(file, 0);
    }
    return count;
}

static void free_download(void *user) {
    es_download *file = user;
    pthread_mutex_lock(&file->all->lock);
    vacate(file);
    pthread_mutex_unlock(&file->all->lock);
    es_stored_close(file->stored);
    es_origin_free(file->options.provenance.user);
    free(file);
}

struct MHD_Response *es_download_response(es_exchange *exchange, es_stored *stored,
                                          es_writer *writer, const es_writer_options *options,
                                          uint64_t start, uint64_t size) {
    es_download *file = malloc(sizeof *file);
    if (!file) {
        es_writer_close(writer);
        es_stored_close(stored);
        es_origin_free(options->provenance.user);
        return NULL;
    }
    *file = (es_download){.exchange = exchange,
                          .all = &exchange->http->downloads,
                          .stored = stored,
                          .options = *options,
                          .start = start,
                          .next_breath = es_clock() + BREATH_SECONDS,
                          .writer = writer,
                          .needs_place = !es_writer_uses_disk(writer)};
    if (take_place(file)) {
        rest(file, es_clock());
    } else {
        es_writer_close(writer);
        file->writer = NULL;
    }
    struct MHD_Response *response = MHD_create_response_from_callback(
        size, file->all->block_bytes, read_download, file, free_download);
    if (!response) {
        free_download(file);
    }
    return response;
}
