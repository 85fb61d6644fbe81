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
    ES_FORMAT_PNG,
    ES_FORMAT_GIF,
    ES_FORMAT_ARIM,
    ES_FORMAT_BRAIN,
    ES_FORMAT_COUNT
} es_format;

/* Finds a format by its name, in any letter case. That is its extension too, but for arim and
 * brain. */
es_status es_format_find(const char *name, es_format *format, es_error *error);
const char *es_format_name(es_format format);
const char *es_format_extension(es_format format);
const char *es_format_content_type(es_format format);

/* What a job was asked, as far as its arrays do not say. */
typedef struct {
    const es_model *model;
    size_t wave_count;
    const es_wave *waves;
    bool sweeps_only_frequency;
    double pulse_frequency;
} es_setup;

bool es_format_needs_setup(es_format format);

/* Start from all zeros. Each choice is the text that the user gave, or NULL. */
typedef struct {
    es_format format;
    const char *arrays; /* "a,b": only these */
    /* An index along the sweep's axis, which then goes. A source is a sweep if it has an array
     * sweep_values, and all its arrays then have that axis first. */
    const char *member;
    const char *wave;      /* csv, vtu, png, gif: an index along the waves' axis */
    const char *frame;     /* vtu, png: an index along a pulse's times */
    const char *component; /* png, gif: magnitude, or one of grid_u's or grid_stress's */
    const char *part;      /* png: real, imag, abs */
    const es_setup *setup; /* if the format needs it; used only by es_writer_open */
    /* `make` may be NULL. It gives a JSON object in ASCII for the writer to free, or NULL if it
     * fails. It is called by es_writer_open. */
    struct {
        char *(*make)(void *user);
        void *user;
    } provenance;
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

/* What the first read holds at once, if the format knows better than the arrays' sizes tell. */
size_t es_writer_working_bytes(const es_writer *writer);

/* Whether the file is made on disk. Any other has the same bytes each time that it is made. */
bool es_writer_uses_disk(const es_writer *writer);

void es_writer_close(es_writer *writer);

#endif
