/* What each format gives to writer.c. */
#ifndef ES_FORMATS_BACKEND_H
#define ES_FORMATS_BACKEND_H

#include "formats/buffer.h"
#include "formats/problem.h"
#include "formats/write/result.h"

/* A step adds about this much to the output. */
enum { ES_STEP_BYTES = 1 << 17 };

typedef struct {
    es_result_view result;
    es_bytes out;
    bool finished;        /* set by the last step */
    uint64_t size;        /* of the whole file, if `open` or the first step knows it; otherwise 0 */
    size_t working_bytes; /* see es_writer_working_bytes */
    char *provenance;     /* or NULL */
    void *state;          /* state_size bytes, zero at first */
} es_export;

typedef struct {
    const char *name, *extension, *content_type;
    bool takes_wave, takes_frame, takes_component, takes_part, needs_single_member, needs_setup;
    bool is_plain;  /* it has no place for the provenance */
    bool uses_disk; /* the first step makes the file there, and the rest need little memory */
    size_t state_size;
    /* Failed reads and appends are noticed by the caller. `open` and `close` may be NULL; `close`
     * is called even if `open` failed or was never reached. */
    es_status (*open)(es_export *job, const es_writer_options *options, es_error *error);
    es_status (*step)(es_export *job, es_error *error);
    void (*close)(es_export *job);
} es_backend;

extern const es_backend es_json_backend, es_npz_backend, es_mat_backend, es_csv_backend,
    es_vtu_backend, es_png_backend, es_gif_backend, es_arim_backend, es_brain_backend;

/* The first chosen view at *index or after it, or NULL. */
static inline const es_view *es_next_chosen(const es_result_view *result, size_t *index) {
    while (*index < result->count && !result->views[*index].chosen) {
        ++*index;
    }
    return *index < result->count ? &result->views[*index] : NULL;
}

#endif
