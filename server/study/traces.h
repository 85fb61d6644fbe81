/* A pulse's traces, made from its members as they are read, a block at a time. */
#ifndef ES_TRACES_H
#define ES_TRACES_H

#include "formats/array_table.h"
#include "study/pulse.h"
#include "study/reader.h"

/* The block last made. Start from all zeros, and free `values`. */
typedef struct {
    const es_array_type *type;
    size_t value;        /* of the sweep */
    size_t first, count; /* among that value's numbers */
    double *values;
} es_trace_block;

/* Copies a byte range of a trace whose shape, for one value of the sweep, is `info`. */
bool es_traces_read(const es_pulse *pulse, es_member_reader *members, es_trace_block *block,
                    const es_array_info *info, size_t value, uint64_t offset, void *data,
                    size_t bytes);

/* The most that es_traces_read holds for that trace. */
size_t es_traces_bytes(const es_pulse *pulse, const es_array_info *info);

/* One wave's error_estimate, from the members' own. `info` is the result's first trace. */
bool es_traces_estimate_error(const es_pulse *pulse, es_member_reader *members,
                              es_trace_block *block, const es_array_info *info, size_t value,
                              size_t wave, double *error);

#endif
