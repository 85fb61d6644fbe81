/* Which arrays a plain job has, and their shapes. */
#ifndef ES_LAYOUT_H
#define ES_LAYOUT_H

#include "formats/array_table.h"
#include "job/internal.h"

/* What only the mesh or the modes can tell. */
typedef struct {
    size_t nodes, elements, crack_nodes, crack_tips, modes;
    bool has_inner_u;
} es_mesh_sizes;

typedef struct {
    bool has[ES_ARRAY_KINDS];
    es_array_info info[ES_ARRAY_KINDS];
    size_t wave_bytes[ES_ARRAY_KINDS]; /* for one wave, if it has an axis of waves */
    size_t block;                      /* waves solved at once */
    size_t run_bytes;
    uint64_t result_bytes;
} es_layout;

void es_layout_plan(const es_job *job, const es_mesh_sizes *sizes, es_layout *layout);

/* A guess at the sizes, from the number of nodes. */
es_mesh_sizes es_layout_guess(const es_job *job, size_t nodes, size_t crack_nodes);

/* A pulse's trace, from the array of one member that it is made from. */
es_array_info es_layout_trace(const es_array_type *trace, const es_array_info *spectrum,
                              size_t times);

#endif
