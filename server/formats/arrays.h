/* Named arrays: what a job produces, the store keeps and the writers read. Neither side needs a
 * whole result in memory. */
#ifndef ES_ARRAYS_H
#define ES_ARRAYS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* These numbers are stored: never change one. Values are little-endian, in row-major order. */
typedef enum { ES_INT32 = 1, ES_FLOAT64 = 2, ES_COMPLEX128 = 3 } es_dtype;

enum { ES_ARRAY_NAME_SIZE = 48, ES_ARRAY_MAX_RANK = 6 };

typedef struct {
    char name[ES_ARRAY_NAME_SIZE];
    es_dtype dtype;
    size_t rank;
    size_t shape[ES_ARRAY_MAX_RANK];
} es_array_info;

static inline size_t es_dtype_size(es_dtype dtype) {
    return dtype == ES_INT32 ? 4 : dtype == ES_FLOAT64 ? 8 : 16;
}

static inline size_t es_array_length(const es_array_info *info) {
    size_t length = 1;
    for (size_t axis = 0; axis < info->rank; axis++) {
        length *= info->shape[axis];
    }
    return length;
}

static inline size_t es_array_bytes(const es_array_info *info) {
    return es_array_length(info) * es_dtype_size(info->dtype);
}

/* Takes arrays as they are computed. Each is declared once, and then filled by appends in order;
 * appends to different arrays may interleave. False means that the sink failed, and knows why. */
typedef struct {
    void *user;
    bool (*declare)(void *user, const es_array_info *info);
    bool (*append)(void *user, const char *name, const void *data, size_t bytes);
} es_array_sink;

/* A finished result. `read` copies a byte range of arrays[index]. */
typedef struct {
    void *user;
    size_t count;
    const es_array_info *arrays;
    bool (*read)(void *user, size_t index, uint64_t offset, void *data, size_t bytes);
} es_array_source;

#endif
