/* Errors, warnings, checked allocation and the clock. */
#ifndef ES_BASE_H
#define ES_BASE_H

#include "elascat.h"

#define ES_PI 3.14159265358979323846

/* Fills *error, if there is one, and returns `status`. */
es_status es_fail(es_error *error, es_status status, const char *path, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Gives a bare status from the inner layers its standard message. Passes ES_OK through. */
es_status es_explain(es_error *error, es_status status);

/* Appends a warning, unless it is there already or the list is full or NULL. */
void es_warn(es_warnings *warnings, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* count * size bytes aligned for any vector, to release with free(). NULL only on failure or
 * overflow, never for a count of 0. Some slack follows the end, because vector loops and
 * OpenBLAS's zgemv read past it. */
void *es_alloc(size_t count, size_t size);
void *es_alloc_zero(size_t count, size_t size);

/* Makes room in a growing array for one more item than `count`. On failure it returns NULL, and the
 * array is still the caller's. */
void *es_grow(void *array, size_t *room, size_t count, size_t size);

enum { ES_HUGE_PAGE = 2 << 20 };

/* Bytes from an address to the next huge page, where es_alloc's memory begins to use them. */
static inline size_t es_to_huge_page(const void *address) {
    return -(uintptr_t)address % ES_HUGE_PAGE;
}

double es_seconds(void);

static inline size_t es_min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t es_max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

#endif
