/* What the kinds of mat file share: the scratch file, the provenance, and sending it. */
#ifndef ES_FORMATS_MAT_H
#define ES_FORMATS_MAT_H

#include "formats/write/backend.h"

#include <matio.h>
#include <sys/types.h>

/* The first member of each kind's state. */
typedef struct {
    /* Set before es_mat_open. A NULL `fill` writes the chosen arrays as they are. */
    bool (*fill)(es_export *job, mat_t *file);
    uint64_t data_bytes;
    bool is_large; /* version 7.3 */

    char *path;
    bool has_file;
    int file;
    off_t sent;
} es_mat_state;

es_status es_mat_open(es_export *job, const es_writer_options *options, es_error *error);
es_status es_mat_step(es_export *job, es_error *error);
void es_mat_close(es_export *job);

/* A variable that borrows its real `values`, or else its complex `parts`, in column-major order.
 * NULL without memory. */
matvar_t *es_mat_numbers(const char *name, size_t rank, const size_t *shape, const double *values,
                         mat_complex_split_t *parts);

/* Takes over the fields, even on failure. NULL if any of them is. */
matvar_t *es_mat_struct(const char *name, matvar_t *const *fields, size_t count);

/* Writes a variable and frees it. False if it is NULL. */
bool es_mat_put(mat_t *file, matvar_t *variable);

#endif
