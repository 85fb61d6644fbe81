/* The inside of a study's whole result, shared by whole.c and traces.c. */
#ifndef ES_WHOLE_H
#define ES_WHOLE_H

#include "job/internal.h"
#include "study/study.h"

/* The traces last synthesized. A row is one point under one wave. */
typedef struct {
    size_t capacity;            /* rows */
    size_t value, first, count; /* which value of the sweep, and which of its rows */
    es_complex *spectra;        /* [terms][count][2] */
    double *traces;             /* [count][T][2] */
} es_trace_block;

struct es_result {
    const es_job *job;
    es_member_arrays members;
    es_array_source source;
    es_array_info arrays[ES_ARRAY_KINDS + 2];

    size_t open_index; /* SIZE_MAX if no member is open */
    es_array_source open_member;
    es_trace_block block;
};

/* Copies a byte range of one member's array. */
bool es_result_read_member(es_result *result, size_t member, const char *name, uint64_t offset,
                           void *data, size_t bytes);

/* Byte ranges of a pulse's points_trace and error_estimate, for one value of the sweep. */
bool es_read_traces(es_result *result, size_t value, uint64_t offset, void *data, size_t bytes);
bool es_read_trace_errors(es_result *result, size_t value, uint64_t offset, void *data,
                          size_t bytes);

#endif
