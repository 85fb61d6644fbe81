/* What a part file says about itself, and its JSON form. */
#ifndef ES_PART_INDEX_H
#define ES_PART_INDEX_H

#include "formats/array_table.h"
#include "job/internal.h"

typedef struct {
    size_t count;
    es_array_info arrays[ES_ARRAY_KINDS];
    uint64_t offsets[ES_ARRAY_KINDS];
} es_part_contents;

typedef struct {
    es_job_stats stats;
    es_problem problem; /* ES_PROBLEM_NONE if the member succeeded */
} es_part_outcome;

/* The text to free(), or NULL without memory. */
char *es_part_index_encode(const es_part_contents *contents, const es_part_outcome *outcome);

/* False unless the text is a sound index of arrays that lie within `data_bytes`. */
bool es_part_index_decode(const char *text, size_t size, uint64_t data_bytes,
                          es_part_contents *contents, es_part_outcome *outcome);

#endif
