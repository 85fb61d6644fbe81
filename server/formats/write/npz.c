/* NumPy's npz: a zip of .npy files, left uncompressed because doubles hardly shrink. */
#include "formats/library.h"
#include "formats/write/backend.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// clang-format off
#define FUNCTIONS(F) \
    F(archive_write_new) F(archive_write_set_format_zip) F(archive_write_set_options) \
    F(archive_write_set_bytes_per_block) F(archive_write_open) F(archive_write_header) \
    F(archive_write_data) F(archive_write_close) F(archive_write_free) F(archive_error_string) \
    F(archive_entry_new) F(archive_entry_set_pathname) F(archive_entry_set_size) \
    F(archive_entry_set_mode) F(archive_entry_free)
// clang-format on
static struct { FUNCTIONS(ES_LIBRARY_MEMBER) } zip;
#define SYMBOL(name) {#name, &zip.name},
static const es_symbol symbols[] = {FUNCTIONS(SYMBOL){NULL, NULL}};
static es_library library = {.file = ES_ARCHIVE_LIBRARY, .symbols = symbols};

typedef struct {
    struct archive *archive;
    size_t view;
    bool inside, abandoned;
    bool is_measuring; /* a dry run, which reads no values and only counts the bytes */
    size_t done;       /* values of this view */
    char block[ES_STEP_BYTES];
} npz_state;

static la_ssize_t collect(struct archive *archive, void *user, const void *data, size_t size) {
    (void)archive;
    es_export *job = user;
    const npz_state *state = job->state;
    if (state->abandoned) {
        return -1;
    }
    if (state->is_measuring) {
        job->size += size;
    } else {
        es_bytes_add(&job->out, data, size);
    }
    return (la_ssize_t)size;
}

static es_status zip_failure(npz_state *state, es_error *error) {
    const char *cause = state->archive ? zip.archive_error_string(state->archive) : NULL;
    return ES_BROKEN(error, "the zip could not be written: %s", cause ? cause : "out of memory");
}

static es_status begin_zip(es_export *job, es_error *error) {
    npz_state *state = job->state;
    struct archive *archive = state->archive = zip.archive_write_new();
    const char *options =
        state->is_measuring ? "zip:compression=store,zip:fakecrc32" : "zip:compression=store";
    bool opened = archive && zip.archive_write_set_format_zip(archive) == ARCHIVE_OK &&
                  zip.archive_write_set_options(archive, options) == ARCHIVE_OK &&
                  zip.archive_write_set_bytes_per_block(archive, 0) == ARCHIVE_OK &&
                  zip.archive_write_open(archive, job, NULL, collect, NULL) == ARCHIVE_OK;
    return opened ? ES_OK : zip_failure(state, error);
}

/* Format 1.0: a magic string, a length, and a Python dict padded to a multiple of 64 bytes. */
static void add_npy_header(es_bytes *header, const es_array_info *info, char type, size_t width) {
    enum { PREFIX = 10 };
    es_bytes_add(header, "\x93NUMPY\1\0\0\0", PREFIX);
    es_bytes_printf(header, "{'descr': '<%c%zu', 'fortran_order': False, 'shape': (", type, width);
    for (size_t axis = 0; axis < info->rank; axis++) {
        es_bytes_printf(header, "%zu,", info->shape[axis]);
    }
    es_bytes_add_text(header, ")}");
    es_bytes_printf(header, "%*s\n", (int)(63 - header->size % 64), "");
    if (!header->failed) {
        header->data[8] = (char)((header->size - PREFIX) % 256);
        header->data[9] = (char)((header->size - PREFIX) / 256);
    }
}

static bool add_data(npz_state *state, const void *data, size_t size) {
    return size == 0 || zip.archive_write_data(state->archive, data, size) == (la_ssize_t)size;
}

/* `width` is NumPy's: the bytes of a number, or the characters of a text, which take four each. */
static bool begin_entry(npz_state *state, const es_array_info *info, char type, size_t width) {
    es_bytes header = {0};
    add_npy_header(&header, info, type, width);
    struct archive_entry *entry = header.failed ? NULL : zip.archive_entry_new();
    bool begun = false;
    if (entry) {
        char name[ES_ARRAY_NAME_SIZE + 4];
        snprintf(name, sizeof name, "%s.npy", info->name);
        size_t size = header.size + es_array_length(info) * width * (type == 'U' ? 4 : 1);
        zip.archive_entry_set_pathname(entry, name);
        zip.archive_entry_set_mode(entry, AE_IFREG | 0644);
        zip.archive_entry_set_size(entry, (la_int64_t)size);
        begun = zip.archive_write_header(state->archive, entry) == ARCHIVE_OK &&
                add_data(state, header.data, header.size);
        zip.archive_entry_free(entry);
    }
    free(header.data);
    return begun;
}

static bool add_provenance(npz_state *state, const char *text) {
    size_t length = strlen(text);
    bool added = begin_entry(state, &(es_array_info){.name = "provenance"}, 'U', length);
    for (size_t done = 0; added && done < length;) {
        size_t size = 0;
        memset(state->block, 0, sizeof state->block);
        for (; size < sizeof state->block && done < length; size += 4) {
            state->block[size] = text[done++];
        }
        added = add_data(state, state->block, size);
    }
    return added;
}

static es_status step(es_export *job, es_error *error) {
    npz_state *state = job->state;
    const es_view *view = es_next_chosen(&job->result, &state->view);
    if (!view) {
        job->finished = true;
        return (!job->provenance || add_provenance(state, job->provenance)) &&
                       zip.archive_write_close(state->archive) == ARCHIVE_OK
                   ? ES_OK
                   : zip_failure(state, error);
    }
    static const char types[] = {[ES_INT32] = 'i', [ES_FLOAT64] = 'f', [ES_COMPLEX128] = 'c'};
    size_t size = es_dtype_size(view->info.dtype);
    if (!state->inside && !begin_entry(state, &view->info, types[view->info.dtype], size)) {
        return zip_failure(state, error);
    }
    size_t left = es_array_length(&view->info) - state->done;
    size_t count = left < sizeof state->block / size ? left : sizeof state->block / size;
    if (!state->is_measuring) {
        es_view_read(&job->result, view, state->done, count, state->block);
    }
    state->inside = count < left;
    state->done = state->inside ? state->done + count : 0;
    state->view += !state->inside;
    return add_data(state, state->block, count * size) ? ES_OK : zip_failure(state, error);
}

static void close_npz(es_export *job) {
    npz_state *state = job->state;
    if (state->archive) {
        state->abandoned = true; /* or libarchive would finish the file */
        zip.archive_write_free(state->archive);
    }
}

static es_status open_npz(es_export *job, const es_writer_options *options, es_error *error) {
    (void)options;
    npz_state *state = job->state;
    state->is_measuring = true;
    es_status status = es_library_load(&library, error);
    if (status == ES_OK) {
        status = begin_zip(job, error);
    }
    while (status == ES_OK && !job->finished) {
        status = step(job, error);
    }
    if (status != ES_OK) {
        return status;
    }
    close_npz(job);
    memset(state, 0, offsetof(npz_state, block));
    job->finished = false;
    return begin_zip(job, error);
}

const es_backend es_npz_backend = {.name = "npz",
                                   .extension = "npz",
                                   .content_type = "application/zip",
                                   .state_size = sizeof(npz_state),
                                   .open = open_npz,
                                   .step = step,
                                   .close = close_npz};
