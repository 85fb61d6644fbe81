/* Reads the arrays of a study's members, keeping the last one open. */
#ifndef ES_STUDY_READER_H
#define ES_STUDY_READER_H

#include "study/study.h"

typedef struct {
    es_member_arrays arrays;
    bool is_open;
    size_t index;
    es_array_source source;
} es_member_reader;

/* NULL if the member cannot be opened. It lasts until the next call. */
const es_array_source *es_members_open(es_member_reader *reader, size_t member);
void es_members_close(es_member_reader *reader);

/* The place of an array in a source, or SIZE_MAX. */
size_t es_source_find(const es_array_source *source, const char *name);

/* Copies a byte range of one member's array. */
bool es_members_read(es_member_reader *reader, size_t member, const char *name, uint64_t offset,
                     void *data, size_t bytes);

/* The same, as if the array had the larger shape of `padded`, with NaN where it has nothing. */
bool es_members_read_padded(es_member_reader *reader, size_t member, const es_array_info *padded,
                            uint64_t offset, void *data, size_t bytes);

#endif
