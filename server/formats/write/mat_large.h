/* The large arrays of a version 7.3 mat file, which is an HDF5 file. libmatio would pad them to
 * chunks of its own shape and convert each value, so they are written through HDF5 itself, in
 * chunks that are each one run of the source. */
#ifndef ES_FORMATS_MAT_LARGE_H
#define ES_FORMATS_MAT_LARGE_H

#include "formats/write/result.h"

#include <pthread.h>

/* HDF5 may be built without locks, so hold this for each call that leads to it. */
extern pthread_mutex_t es_hdf5_lock;

es_status es_hdf5_load(es_error *error);

/* With the lock. A second handle on a file that libmatio has open; negative on failure. */
int64_t es_hdf5_open(const char *path);
bool es_hdf5_close(int64_t file);

/* Without the lock. */
bool es_hdf5_write(int64_t file, es_result_view *result, const es_view *view);

/* A box of an array whose values follow one another in the source, from value `first` on. */
typedef struct {
    size_t rank, first, count;
    size_t shape[ES_ARRAY_MAX_RANK];
} es_mat_box;

/* The whole array. MATLAB has no array of fewer than two axes, so a list becomes a column. */
es_mat_box es_mat_box_of(const es_array_info *info);

/* Copies the box to `values` in column-major order. With `imaginary`, a complex array's two parts
 * are kept apart. False if memory is short. */
bool es_mat_transpose(es_result_view *result, const es_view *view, const es_mat_box *box,
                      void *values, double *imaginary);

#endif
