/* A sweep sets numbers of the job's JSON. A list of sweeps has all combinations of their values,
 * the last varying fastest. */
#ifndef ES_SWEEP_H
#define ES_SWEEP_H

#include "job/internal.h"

typedef struct {
    char path[ES_POINTER_SIZE];
    es_series values;
    size_t stride; /* combinations from one of its values to the next */
    bool listed;   /* the values came one by one, so each has a pointer */
    bool added;    /* the job left the number out */
} es_sweep_axis;

struct es_sweep {
    bool is_list;
    size_t axis_count, count;
    es_sweep_axis axes[ES_MAX_SWEEPS];
    json_t *tree; /* {"model", "incident"} as far as they are swept: members copy it */
};

/* Reads "sweep". If the job leaves a swept number out, the first value goes into `tree`. Free the
 * sweep even after a failure. */
bool es_read_sweep(const es_node *node, json_t *tree, bool by_solver_id, es_sweep **sweep);
void es_sweep_free(es_sweep *sweep);

/* Moves a complaint about a number that the sweep added to the sweep. Returns false. */
bool es_sweep_explain(const es_sweep *sweep, es_problem *problem);

/* Checks each value on its own. Their combinations are checked as members. */
bool es_sweep_check_values(const es_job *job, es_problem *problem);

/* Warns of each swept number that cannot change the result. */
void es_sweep_warn_if_idle(const es_job *job, es_warnings *warnings);

static inline size_t es_sweep_step(const es_sweep_axis *axis, size_t index) {
    return index / axis->stride % axis->values.count;
}

static inline double es_sweep_value(const es_sweep_axis *axis, size_t index) {
    return axis->values.values[es_sweep_step(axis, index)];
}

/* Whether the values move outlines or sources, so that each needs its own check of the geometry. */
bool es_sweep_moves_geometry(const es_sweep *sweep);

/* A copy of the sweep's tree with combination `index`. NULL without memory. */
json_t *es_sweep_tree(const es_sweep *sweep, size_t index);

/* Gives a member that still borrows its model and waves those of combination `index`. */
bool es_sweep_apply(const es_sweep *sweep, size_t index, es_job *member, es_problem *problem);

/* Moves the blame for an invalid job to combination `index`, and returns false. */
bool es_sweep_blame(const es_sweep *sweep, size_t index, es_problem *problem);

#endif
