#include "formats/write/mat_large.h"

#include "formats/library.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

// clang-format off
#define FUNCTIONS(F) \
    F(H5Fopen) F(H5Fclose) F(H5Idec_ref) F(H5Tcreate) F(H5Tinsert) F(H5Tcopy) F(H5Tset_size) \
    F(H5Screate) F(H5Screate_simple) F(H5Pcreate) F(H5Pset_chunk) F(H5Dcreate2) F(H5Dwrite_chunk) \
    F(H5Acreate2) F(H5Awrite) F(H5Eset_auto2)
#define CONSTANTS(C) \
    C(H5T_NATIVE_DOUBLE_g) C(H5T_NATIVE_INT32_g) C(H5T_C_S1_g) C(H5P_CLS_DATASET_CREATE_ID_g)
static struct { FUNCTIONS(ES_LIBRARY_MEMBER) CONSTANTS(ES_LIBRARY_MEMBER) } hdf5;
#define SYMBOL(name) {#name, &hdf5.name},
static const es_symbol symbols[] = {FUNCTIONS(SYMBOL) CONSTANTS(SYMBOL) {NULL, NULL}};
// clang-format on

/* Looked up through libmatio, so that both use the same HDF5. */
static es_library library = {.file = ES_MATIO_LIBRARY, .symbols = symbols};

pthread_mutex_t es_hdf5_lock = PTHREAD_MUTEX_INITIALIZER;

enum { CHUNK_BYTES = 1 << 20, READ_AND_WRITE = 1 /* H5F_ACC_RDWR, whose macro calls HDF5 */ };

es_status es_hdf5_load(es_error *error) {
    return es_library_load(&library, error);
}

int64_t es_hdf5_open(const char *path) {
    hdf5.H5Eset_auto2(H5E_DEFAULT, NULL, NULL); /* or it prints its errors */
    return hdf5.H5Fopen(path, READ_AND_WRITE, H5P_DEFAULT);
}

bool es_hdf5_close(int64_t file) {
    return hdf5.H5Fclose(file) >= 0;
}

es_mat_box es_mat_box_of(const es_array_info *info) {
    es_mat_box box = {
        .rank = info->rank < 2 ? 2 : info->rank, .count = es_array_length(info), .shape = {1, 1}};
    memcpy(box.shape, info->shape, info->rank * sizeof *box.shape);
    return box;
}

static void place_value(const char *from, size_t size, size_t to, char *values, double *imaginary) {
    if (imaginary) {
        memcpy(values + to * sizeof(double), from, sizeof(double));
        memcpy(imaginary + to, from + sizeof(double), sizeof(double));
    } else if (size == sizeof(es_complex)) {
        memcpy(values + to * sizeof(es_complex), from, sizeof(es_complex));
    } else {
        memcpy(values + to * size, from, size);
    }
}

bool es_mat_transpose(es_result_view *result, const es_view *view, const es_mat_box *box,
                      void *values, double *imaginary) {
    size_t size = es_dtype_size(view->info.dtype);
    size_t most = CHUNK_BYTES / size < box->count ? CHUNK_BYTES / size : box->count;
    char *run = malloc(most * size + 1);
    size_t strides[ES_ARRAY_MAX_RANK] = {1};
    for (size_t axis = 1; axis < box->rank; axis++) {
        strides[axis] = strides[axis - 1] * box->shape[axis - 1];
    }
    size_t position[ES_ARRAY_MAX_RANK] = {0};
    for (size_t done = 0, to = 0; run && done < box->count; done += most) {
        size_t count = box->count - done < most ? box->count - done : most;
        es_view_read(result, view, box->first + done, count, run);
        for (size_t i = 0; i < count; i++) {
            place_value(run + i * size, size, to, values, imaginary);
            for (size_t axis = box->rank; axis-- > 0;) {
                to += strides[axis];
                if (++position[axis] < box->shape[axis]) {
                    break;
                }
                to -= position[axis] * strides[axis];
                position[axis] = 0;
            }
        }
    }
    free(run);
    return run != NULL;
}

static bool release(hid_t handle) {
    return handle >= 0 && hdf5.H5Idec_ref(handle) >= 0;
}

static hid_t make_type(es_dtype dtype) {
    if (dtype != ES_COMPLEX128) {
        return hdf5.H5Tcopy(dtype == ES_INT32 ? *hdf5.H5T_NATIVE_INT32_g
                                              : *hdf5.H5T_NATIVE_DOUBLE_g);
    }
    hid_t type = hdf5.H5Tcreate(H5T_COMPOUND, sizeof(es_complex));
    if (hdf5.H5Tinsert(type, "real", 0, *hdf5.H5T_NATIVE_DOUBLE_g) < 0 ||
        hdf5.H5Tinsert(type, "imag", sizeof(double), *hdf5.H5T_NATIVE_DOUBLE_g) < 0) {
        release(type);
        return H5I_INVALID_HID;
    }
    return type;
}

static bool name_class(hid_t dataset, const char *name) {
    hid_t type = hdf5.H5Tcopy(*hdf5.H5T_C_S1_g);
    hid_t space = hdf5.H5Screate(H5S_SCALAR);
    hid_t attribute =
        hdf5.H5Tset_size(type, strlen(name)) < 0
            ? H5I_INVALID_HID
            : hdf5.H5Acreate2(dataset, "MATLAB_class", type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool written = attribute >= 0 && hdf5.H5Awrite(attribute, type, name) >= 0;
    release(space);
    release(type);
    return release(attribute) && written;
}

/* HDF5 is row-major, so it lists MATLAB's axes backward. */
static void reverse(const size_t *sizes, size_t rank, hsize_t *reversed) {
    for (size_t axis = 0; axis < rank; axis++) {
        reversed[axis] = sizes[rank - 1 - axis];
    }
}

static hid_t create_dataset(hid_t file, const es_array_info *info, const es_mat_box *whole,
                            const es_mat_box *chunk) {
    hsize_t shape[ES_ARRAY_MAX_RANK];
    hsize_t chunk_shape[ES_ARRAY_MAX_RANK];
    reverse(whole->shape, whole->rank, shape);
    reverse(chunk->shape, whole->rank, chunk_shape);
    hid_t type = make_type(info->dtype);
    hid_t space = hdf5.H5Screate_simple((int)whole->rank, shape, NULL);
    hid_t layout = hdf5.H5Pcreate(*hdf5.H5P_CLS_DATASET_CREATE_ID_g);
    hid_t dataset =
        hdf5.H5Pset_chunk(layout, (int)whole->rank, chunk_shape) < 0
            ? H5I_INVALID_HID
            : hdf5.H5Dcreate2(file, info->name, type, space, H5P_DEFAULT, layout, H5P_DEFAULT);
    release(layout);
    release(space);
    release(type);
    if (dataset >= 0 && !name_class(dataset, info->dtype == ES_INT32 ? "int32" : "double")) {
        release(dataset);
        return H5I_INVALID_HID;
    }
    return dataset;
}

/* One step along each axis before *axis, an even share of that one, and all of those after it. */
static es_mat_box choose_chunk(const es_mat_box *whole, size_t size, size_t *axis) {
    es_mat_box chunk = *whole;
    size_t inner = whole->count / whole->shape[0];
    for (*axis = 0; inner * size > CHUNK_BYTES; inner /= whole->shape[++*axis]) {
        chunk.shape[*axis] = 1;
    }
    size_t extent = whole->shape[*axis];
    size_t most = CHUNK_BYTES / (inner * size);
    size_t shares = (extent + most - 1) / most;
    chunk.shape[*axis] = (extent + shares - 1) / shares;
    chunk.count = chunk.shape[*axis] * inner;
    return chunk;
}

bool es_hdf5_write(int64_t file, es_result_view *result, const es_view *view) {
    const es_mat_box whole = es_mat_box_of(&view->info);
    size_t size = es_dtype_size(view->info.dtype);
    size_t axis = 0;
    es_mat_box chunk = choose_chunk(&whole, size, &axis);
    size_t inner = chunk.count / chunk.shape[axis];
    size_t bytes = chunk.count * size;
    void *values = calloc(1, bytes);
    pthread_mutex_lock(&es_hdf5_lock);
    hid_t dataset = create_dataset(file, &view->info, &whole, &chunk);
    pthread_mutex_unlock(&es_hdf5_lock);
    bool written = values && dataset >= 0;
    for (; written && chunk.first < whole.count; chunk.first += chunk.count) {
        size_t corner[ES_ARRAY_MAX_RANK] = {0};
        for (size_t each = whole.rank, rest = chunk.first; each-- > 0; rest /= whole.shape[each]) {
            corner[each] = rest % whole.shape[each];
        }
        size_t left = whole.shape[axis] - corner[axis];
        chunk.count = inner * (left < chunk.shape[axis] ? left : chunk.shape[axis]);
        hsize_t offset[ES_ARRAY_MAX_RANK];
        reverse(corner, whole.rank, offset);
        written = es_mat_transpose(result, view, &chunk, values, NULL) && !result->source_failed;
        pthread_mutex_lock(&es_hdf5_lock);
        written =
            written && hdf5.H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, offset, bytes, values) >= 0;
        pthread_mutex_unlock(&es_hdf5_lock);
    }
    free(values);
    pthread_mutex_lock(&es_hdf5_lock);
    written = release(dataset) && written;
    pthread_mutex_unlock(&es_hdf5_lock);
    return written;
}
