/* Turns named arrays into a file, a piece at a time and in bounded memory. */
#ifndef ES_WRITER_H
#define ES_WRITER_H

#include "elascat.h"
#include "formats/arrays.h"

typedef enum {
    ES_FORMAT_JSON,
    ES_FORMAT_NPZ,
    ES_FORMAT_MAT,
    ES_FORMAT_CSV,
    ES_FORMAT_VTU,
    ES_FORMAT_PNG
} es_format;

/* Finds a format by its name, which is also its extension ("npz"), in any letter case. */
es_status es_format_find(const char *name, es_format *format, es_error *error);
const char *es_format_extension(es_format format);
const char *es_format_content_type(es_format format);

/* Start from all zeros. Each choice is the text that the user gave, or NULL. */
typedef struct {
    es_format format;
    const char *arrays; /* "a,b": only these */
    /* An index along the sweep's axis, which then goes. A source is a sweep if it has an array
     * sweep_values, and all its arrays then have that axis first. */
    const char *member;
    const char *wave;      /* csv, vtu, png: an index along the waves' axis */
    const char *component; /* png: magnitude, ux, uy, sxx, syy, sxy */
    const char *part;      /* png: real, imag, abs */
    /* A folder with room for a whole result, since a mat file cannot be made in order. The file
     * has no name there. NULL means $TMPDIR or /tmp. */
    const char *scratch_folder;
} es_writer_options;

typedef struct es_writer es_writer;

/* Quick for every format: the work is done by es_writer_read. ES_INVALID is a bad choice, with the
 * option's name as error->path. The options are copied. So is *source, but what it points to must
 * last until es_writer_close. */
es_status es_writer_open(const es_array_source *source, const es_writer_options *options,
                         es_writer **writer, es_error *error);

/* Copies the next bytes, or skips them if `buffer` is NULL. *count is 0 only at the end, or if
 * `capacity` is. A failure of the source, the scratch file or a library is ES_NO_MEMORY, with the
 * cause as its message. The first read of mat or png makes the whole file, so it is slow in
 * proportion. */
es_status es_writer_read(es_writer *writer, void *buffer, size_t capacity, size_t *count,
                         es_error *error);

/* The file's size, or 0 if that is not known. npz knows it at once, and mat after the first read.
 */
uint64_t es_writer_size(const es_writer *writer);

/* Whether the file is made on disk. Any other has the same bytes each time that it is made. */
bool es_writer_uses_disk(const es_writer *writer);

void es_writer_close(es_writer *writer);

#endif
