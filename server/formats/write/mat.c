/* MATLAB's files, by libmatio, which needs a file to seek in. Version 5 is read by the most tools,
 * but takes each array whole. Large results go as version 7.3 (HDF5), a chunk at a time. */
#include "formats/write/mat.h"

#include "formats/library.h"
#include "formats/write/mat_large.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

// clang-format off
#define FUNCTIONS(F) \
    F(Mat_CreateVer) F(Mat_Close) F(Mat_VarCreate) F(Mat_VarFree) F(Mat_VarWrite)
// clang-format on
static struct { FUNCTIONS(ES_LIBRARY_MEMBER) } matio;
#define SYMBOL(name) {#name, &matio.name},
static const es_symbol symbols[] = {FUNCTIONS(SYMBOL){NULL, NULL}};
static es_library library = {.file = ES_MATIO_LIBRARY, .symbols = symbols};

enum { LARGEST_WHOLE_ARRAY = 64 << 20, SMALL_ARRAY_BYTES = 64 << 10, SPARE_BYTES = 16 << 10 };
enum { SEND_BYTES = 16 << 10, LARGEST_VERSION_5_BYTES = 2000 << 20, MOST_FIELDS = 15 };

static bool has_room(const struct statvfs *disk, double bytes) {
    return disk->f_blocks == 0 || (double)disk->f_bavail * (double)disk->f_frsize >= bytes;
}

es_status es_mat_open(es_export *job, const es_writer_options *options, es_error *error) {
    es_mat_state *state = job->state;
    const es_view *view;
    for (size_t i = 0; !state->fill && (view = es_next_chosen(&job->result, &i)); i++) {
        state->data_bytes += es_array_bytes(&view->info);
        state->is_large |= es_array_bytes(&view->info) > LARGEST_WHOLE_ARRAY;
    }
    if (job->working_bytes > LARGEST_VERSION_5_BYTES) {
        return ES_BAD_CHOICE(error, "format",
                             "%s is a mat file of version 5, whose variables hold under 2 GiB: use "
                             "npz or mat for this result",
                             es_format_name(options->format));
    }
    const char *folder = options->scratch_folder ? options->scratch_folder : getenv("TMPDIR");
    folder = folder && *folder ? folder : "/tmp";
    struct statvfs disk;
    if (statvfs(folder, &disk) != 0) {
        return ES_BROKEN(error, "the scratch folder cannot be used: %s", strerror(errno));
    }
    if (!has_room(&disk, 1.1 * (double)state->data_bytes + SPARE_BYTES)) {
        return ES_BROKEN(error, "a mat file is made on disk, unlike npz: %s", strerror(ENOSPC));
    }
    if (asprintf(&state->path, "%s/elascat-mat-XXXXXX", folder) < 0) {
        state->path = NULL;
        return ES_OUT_OF_MEMORY(error);
    }
    es_status status = es_library_load(&library, error);
    return status == ES_OK && state->is_large ? es_hdf5_load(error) : status;
}

/* Version 5 has no part in HDF5, so such files are made side by side. */
static void enter_library(const es_mat_state *state) {
    if (state->is_large) {
        pthread_mutex_lock(&es_hdf5_lock);
    }
}

static void leave_library(const es_mat_state *state) {
    if (state->is_large) {
        pthread_mutex_unlock(&es_hdf5_lock);
    }
}

matvar_t *es_mat_numbers(const char *name, size_t rank, const size_t *shape, const double *values,
                         mat_complex_split_t *parts) {
    return matio.Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, (int)rank, (size_t *)shape,
                               parts ? (void *)parts : (void *)values,
                               MAT_F_DONT_COPY_DATA | (parts ? MAT_F_COMPLEX : 0));
}

matvar_t *es_mat_struct(const char *name, matvar_t *const *fields, size_t count) {
    matvar_t *ended[MOST_FIELDS + 1] = {0};
    bool whole = count <= MOST_FIELDS;
    for (size_t i = 0; whole && i < count; i++) {
        whole = (ended[i] = fields[i]) != NULL;
    }
    matvar_t *made =
        whole ? matio.Mat_VarCreate(name, MAT_C_STRUCT, MAT_T_STRUCT, 2, (size_t[]){1, 1}, ended, 0)
              : NULL;
    for (size_t i = 0; !made && i < count; i++) {
        matio.Mat_VarFree(fields[i]);
    }
    return made;
}

bool es_mat_put(mat_t *file, matvar_t *variable) {
    bool written = variable && matio.Mat_VarWrite(file, variable, MAT_COMPRESSION_NONE) == 0;
    matio.Mat_VarFree(variable);
    return written;
}

static bool write_provenance(es_export *job, mat_t *file) {
    enter_library(job->state);
    bool written = es_mat_put(file, matio.Mat_VarCreate("provenance", MAT_C_CHAR, MAT_T_UINT8, 2,
                                                        (size_t[]){1, strlen(job->provenance)},
                                                        job->provenance, MAT_F_DONT_COPY_DATA));
    leave_library(job->state);
    return written;
}

static bool write_whole(es_export *job, mat_t *file, const es_view *view) {
    es_mat_box box = es_mat_box_of(&view->info);
    bool is_integer = view->info.dtype == ES_INT32;
    bool is_complex = view->info.dtype == ES_COMPLEX128;
    void *data = calloc(box.count + 1, es_dtype_size(view->info.dtype));
    mat_complex_split_t split = {data, data && is_complex ? (double *)data + box.count : NULL};
    matvar_t *variable =
        data && es_mat_transpose(&job->result, view, &box, data, split.Im)
            ? matio.Mat_VarCreate(view->info.name, is_integer ? MAT_C_INT32 : MAT_C_DOUBLE,
                                  is_integer ? MAT_T_INT32 : MAT_T_DOUBLE, (int)box.rank, box.shape,
                                  is_complex ? &split : data,
                                  MAT_F_DONT_COPY_DATA | (is_complex ? MAT_F_COMPLEX : 0))
            : NULL;
    enter_library(job->state);
    bool written = es_mat_put(file, variable);
    leave_library(job->state);
    free(data);
    return written && !job->result.source_failed;
}

static bool write_array(es_export *job, mat_t *file, int64_t hdf5_file, const es_view *view) {
    size_t bytes = es_array_length(&view->info) * es_dtype_size(view->info.dtype);
    return hdf5_file >= 0 && bytes > SMALL_ARRAY_BYTES
               ? es_hdf5_write(hdf5_file, &job->result, view)
               : write_whole(job, file, view);
}

/* libmatio does not report failed writes of version 5. */
static bool disk_failed(void) {
    return errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO;
}

/* HDF5 does not always leave errno as the failed write set it. */
static int find_cause(const es_mat_state *state) {
    int cause = errno ? errno : EIO;
    struct statvfs disk;
    return fstatvfs(state->file, &disk) == 0 && !has_room(&disk, 1 << 20) ? ENOSPC : cause;
}

/* Returns 0, or the number of the error. */
static int write_arrays(es_export *job, es_mat_state *state) {
    errno = 0;
    enter_library(state);
    mat_t *file = matio.Mat_CreateVer(state->path,
                                      state->is_large ? "MATLAB 7.3 MAT-file, written by elascat"
                                                      : "MATLAB 5.0 MAT-file, written by elascat",
                                      state->is_large ? MAT_FT_MAT73 : MAT_FT_MAT5);
    int64_t hdf5_file = file && state->is_large ? es_hdf5_open(state->path) : -1;
    leave_library(state);
    int cause = file && (hdf5_file >= 0 || !state->is_large) ? 0 : find_cause(state);
    unlink(state->path);
    const es_view *view;
    for (size_t i = 0; !cause && !state->fill && (view = es_next_chosen(&job->result, &i)); i++) {
        if (!write_array(job, file, hdf5_file, view) || disk_failed()) {
            cause = find_cause(state);
        }
    }
    if (!cause && ((state->fill && !state->fill(job, file)) ||
                   (job->provenance && !write_provenance(job, file)) || disk_failed())) {
        cause = find_cause(state);
    }
    enter_library(state);
    bool closed = hdf5_file < 0 || es_hdf5_close(hdf5_file);
    closed = (!file || matio.Mat_Close(file) == 0) && closed && !disk_failed();
    leave_library(state);
    return cause || closed ? cause : find_cause(state);
}

static es_status make_file(es_export *job, es_mat_state *state, es_error *error) {
    state->file = mkostemp(state->path, O_CLOEXEC);
    if (state->file < 0) {
        return ES_BROKEN(error, "no scratch file could be made: %s", strerror(errno));
    }
    state->has_file = true;
    int cause = write_arrays(job, state);
    off_t size = lseek(state->file, 0, SEEK_END);
    if (cause || size < (off_t)state->data_bytes) {
        return ES_BROKEN(error, "the mat file could not be made: %s",
                         strerror(cause ? cause : find_cause(state)));
    }
    job->size = (uint64_t)size;
    return ES_OK;
}

es_status es_mat_step(es_export *job, es_error *error) {
    es_mat_state *state = job->state;
    if (!state->has_file) {
        return make_file(job, state, error);
    }
    off_t left = (off_t)job->size - state->sent;
    off_t count = left < SEND_BYTES ? left : SEND_BYTES;
    void *room = es_bytes_extend(&job->out, (size_t)count);
    if (!room || pread(state->file, room, (size_t)count, state->sent) != count) {
        return ES_BROKEN(error, "the scratch file could not be read");
    }
    state->sent += count;
    job->finished = count == left;
    return ES_OK;
}

void es_mat_close(es_export *job) {
    es_mat_state *state = job->state;
    if (state->has_file) {
        close(state->file);
    }
    free(state->path);
}

const es_backend es_mat_backend = {.name = "mat",
                                   .extension = "mat",
                                   .content_type = "application/x-matlab-data",
                                   .uses_disk = true,
                                   .state_size = sizeof(es_mat_state),
                                   .open = es_mat_open,
                                   .step = es_mat_step,
                                   .close = es_mat_close};
