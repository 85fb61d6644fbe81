/* A result as the writers see it, once the user's choices are applied. */
#ifndef ES_FORMATS_RESULT_H
#define ES_FORMATS_RESULT_H

#include "formats/array_table.h"
#include "formats/writer.h"

/* One array of the source, or one member's slice of it. */
typedef struct {
    es_array_info info;
    size_t index;    /* in the source */
    uint64_t offset; /* in bytes */
    bool chosen;     /* to be written; the others may still serve as coordinates */
    bool is_swept;   /* its first axis is the sweep's */

    /* NULL for an array of unknown name or unexpected shape, which counts as one component. */
    const es_array_type *type;
    size_t component_count;
    const char *const *component_names; /* NULL if it has no axis of them */
} es_view;

typedef struct {
    es_array_source source;
    size_t count;
    es_view *views;
    bool has_choice;   /* the user named the arrays */
    bool is_sweep;     /* the sweep's axis is still there */
    size_t first_wave; /* the waves to write, for formats that take the option */
    size_t wave_count; /* 1 if one was chosen */
    size_t all_waves;  /* in the source */
    bool has_frame;    /* the user chose one of a pulse's times */
    size_t frame;
    bool source_failed; /* some read has failed, and gave zeros */
} es_result_view;

/* If `single` is set, a sweep must come down to one member. Free result->views, even on failure. */
es_status es_result_view_open(es_result_view *result, const es_array_source *source,
                              const es_writer_options *options, bool single, es_error *error);

/* NULL if there is none. */
const es_view *es_view_find(const es_result_view *result, const char *name);

/* NULL unless the result has that array, in the expected shape. */
const es_view *es_view_of(const es_result_view *result, es_array_kind kind);

/* What a table or a mesh calls one component. */
const char *es_view_heading(const es_view *view, size_t component);

/* Where the components at one of a field's `places` start, counted in whole sets of them. A trace
 * is taken at result->frame. */
size_t es_view_place(const es_result_view *result, const es_view *view, size_t wave, size_t place,
                     size_t places);

/* Reads a user's index below `count`. */
es_status es_parse_index(const char *option, const char *text, size_t count, size_t *index,
                         es_error *error);

/* Copies `count` values, from value `first` on. */
void es_view_read(es_result_view *result, const es_view *view, size_t first, size_t count,
                  void *values);

/* Reads single values quickly if they come near one another. */
enum { ES_WINDOW_BYTES = 1 << 16 };
typedef struct {
    const es_view *view;
    size_t first, count;
    union {
        double reals[ES_WINDOW_BYTES / sizeof(double)];
        int32_t integers[ES_WINDOW_BYTES / sizeof(int32_t)];
    };
} es_window;

void es_window_move(es_result_view *result, es_window *window, size_t index);

/* `part` is 1 for the imaginary part of a complex value, and otherwise 0. */
static inline double es_window_get(es_result_view *result, es_window *window, size_t index,
                                   size_t part) {
    if (index - window->first >= window->count) {
        es_window_move(result, window, index);
    }
    size_t at = index - window->first;
    es_dtype dtype = window->view->info.dtype;
    return dtype == ES_INT32 ? window->integers[at]
                             : window->reals[dtype == ES_FLOAT64 ? at : 2 * at + part];
}

static inline void es_window_open(es_window *window, const es_view *view) {
    window->view = view;
    window->first = window->count = 0;
}

#endif
