#include "base/base.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

enum { ALIGNMENT = 64 };

const char *es_version(void) {
    return ES_VERSION;
}

es_status es_fail(es_error *error, es_status status, const char *path, const char *format, ...) {
    if (error) {
        error->status = status;
        (void)snprintf(error->path, sizeof error->path, "%s", path ? path : "");
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return status;
}

es_status es_explain(es_error *error, es_status status) {
    switch (status) {
    case ES_OK:
        return ES_OK;
    case ES_NO_MEMORY:
        return es_fail(error, status, "", "there is not enough memory");
    case ES_CANCELLED:
        return es_fail(error, status, "", "cancelled");
    case ES_NUMERICAL:
        return es_fail(error, status, "",
                       "the system is singular or its numbers overflow; look for extreme "
                       "materials, sizes or amplitudes");
    default:
        return es_fail(error, status, "", "the input is not valid");
    }
}

void es_warn(es_warnings *warnings, const char *format, ...) {
    if (!warnings || warnings->count >= ES_MAX_WARNINGS) {
        return;
    }
    char *message = warnings->messages[warnings->count];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, ES_MESSAGE_SIZE, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < warnings->count; i++) {
        if (strcmp(warnings->messages[i], message) == 0) {
            return;
        }
    }
    warnings->count++;
}

void *es_alloc(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2) {
        return NULL;
    }
    char *memory = aligned_alloc(ALIGNMENT, (bytes / ALIGNMENT + 2) * ALIGNMENT);
    size_t lead = es_to_huge_page(memory);
    if (memory && bytes >= lead + ES_HUGE_PAGE) {
        /* Only a hint: small pages cost a fault each, and slow every pass over a factor. */
        (void)madvise(memory + lead, (bytes - lead) / ES_HUGE_PAGE * ES_HUGE_PAGE, MADV_HUGEPAGE);
    }
    return memory;
}

void *es_alloc_zero(size_t count, size_t size) {
    void *memory = es_alloc(count, size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

double es_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void *es_grow(void *array, size_t *room, size_t count, size_t size) {
    if (count < *room) {
        return array;
    }
    size_t larger = count + count / 2 + 64;
    void *grown = larger > SIZE_MAX / size ? NULL : realloc(array, larger * size);
    *room = grown ? larger : *room;
    return grown;
}
