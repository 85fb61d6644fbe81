/* What a job is made of. Only job/, result/ and study/ look inside. */
#ifndef ES_JOB_INTERNAL_H
#define ES_JOB_INTERNAL_H

#include "job/job.h"
#include "job/node.h"

#include <string.h>

#define ES_TURN 6.28318530717958647692

static inline bool es_starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* ---- The model ---- */

typedef enum { ES_BY_SPEEDS, ES_BY_LAME, ES_BY_YOUNG, ES_PAIR_KINDS } es_pair_kind;
extern const char *const es_pair_keys[ES_PAIR_KINDS][2];
extern const char *const es_shape_names[];

/* A material's stiffness as it was given. The canonical text keeps this, since it decides what a
 * sweep of the density holds fixed. */
typedef struct {
    es_pair_kind kind;
    double values[2];
} es_stiffness;

typedef struct {
    es_model model;          /* omega is 0 if none was given */
    es_stiffness *stiffness; /* by region */
    bool by_frequency;
} es_job_model;

/* `stored` admits what only our own canonical texts hold. Free the model even after a failure. */
bool es_read_model(const es_node *node, bool stored, es_job_model *model);
void es_job_model_free(es_job_model *model);

/* The parts of es_read_model, which a sweep uses to check its values quickly. */
bool es_read_settings(const es_node *node, bool stored, es_job_model *model);
bool es_read_material(const es_node *node, es_material *material, es_stiffness *stiffness);
bool es_read_shape(const es_node *node, es_shape *shape);
bool es_read_elements(const es_node *body, size_t *elements);

bool es_model_is_damped(const es_model *model);

/* ---- Waves and outputs ---- */

typedef struct {
    uint32_t entry, term; /* /incident/ENTRY, or /incident/ENTRY/waves/TERM in a sum */
    uint32_t depth;       /* of sums around it */
} es_source_origin;

typedef struct {
    size_t count, source_count, capacity;
    es_wave *waves;
    es_source *sources;
    es_source_origin *origins; /* by source */
} es_waves;

/* `real_only` refuses complex amplitudes. Free the waves even after a failure. */
bool es_read_waves(const es_node *list, bool real_only, es_waves *waves);
bool es_waves_have_force(const es_waves *waves);
void es_waves_free(es_waves *waves);

typedef struct {
    bool boundary, stress, scattered, error_estimate;
    size_t point_count;
    double *points;
    es_series grid_x, grid_y, far_angles;
} es_wanted;

/* ---- Studies ---- */

typedef struct {
    char path[ES_POINTER_SIZE];
    es_series values;
    bool listed;  /* the values came one by one, so each has a pointer */
    json_t *tree; /* {"model", "incident"}, which members copy with their value */
} es_sweep;

typedef struct es_pulse es_pulse;

struct es_job {
    es_job_info info;
    char *model_text;
    es_job_model model;
    es_waves waves;
    es_wanted wanted;
    es_sweep *sweep;
    es_pulse *pulse;
    es_warnings warnings;

    /* A member borrows all from its study, but for its text and the part that the sweep changes. */
    const es_job *study;
    size_t index;
    bool owns_model, owns_waves;
};

/* Makes model_text and solver_id. */
bool es_job_identify(es_job *job, es_problem *problem);

/* Reads "sweep". If the job leaves the swept number out, the first value goes into `tree`. */
bool es_read_sweep(const es_node *node, json_t *tree, bool by_solver_id, es_sweep **sweep);
bool es_sweep_check_values(const es_job *job, es_problem *problem);
void es_sweep_free(es_sweep *sweep);

/* Whether the values move outlines or forces, so that each needs its own check of the geometry. */
bool es_sweep_moves_geometry(const es_sweep *sweep);

/* Gives a member that still borrows its model and waves those of value `index`. */
bool es_sweep_apply(const es_sweep *sweep, size_t index, es_job *member, es_problem *problem);

/* Moves the blame for an invalid job to value `index`, and returns false. */
bool es_sweep_blame(const es_sweep *sweep, size_t index, es_problem *problem);

/* es_job_member without the text and solver_id. */
bool es_member_create(const es_job *job, size_t index, es_job **member, es_problem *problem);

/* Members to each value of the sweep: a pulse's frequencies, or 1. */
size_t es_members_per_value(const es_job *job);

/* If the job is a member, says so in the problem. Returns false. */
bool es_name_member(const es_job *job, es_problem *problem);

/* Adds a member's warnings to its study's, but for those that differ only in their numbers. */
void es_merge_warnings(const es_job *job, size_t index, const es_warnings *member,
                       es_warnings *total);

/* ---- Arrays ---- */

typedef enum {
    ES_NODES,
    ES_NODE_BODY,
    ES_BOUNDARY_U,
    ES_BOUNDARY_T,
    ES_BOUNDARY_HOOP,
    ES_POINTS,
    ES_POINTS_REGION,
    ES_POINTS_U,
    ES_POINTS_STRESS,
    ES_GRID_X,
    ES_GRID_Y,
    ES_GRID_REGION,
    ES_GRID_U,
    ES_GRID_STRESS,
    ES_FAR_ANGLES,
    ES_FAR_P,
    ES_FAR_S,
    ES_SCATTERING,
    ES_EXTINCTION,
    ES_ERROR_ESTIMATE,
    ES_ARRAY_KINDS
} es_array_kind;

/* A plain job's arrays. */
typedef struct {
    es_array_info info[ES_ARRAY_KINDS]; /* rank 0 if not wanted */
    size_t wave_bytes[ES_ARRAY_KINDS];  /* for one wave; 0 if it has no axis of waves */
    size_t block;                       /* waves solved at once */
    size_t run_bytes;
    uint64_t result_bytes;
} es_layout;

void es_layout_plan(const es_job *job, size_t nodes, size_t elements, es_layout *layout);

static inline size_t es_array_bytes(const es_array_info *info) {
    return es_array_length(info) * es_dtype_size(info->dtype);
}

/* ---- Messages ---- */

/* Says that a sink failed. Returns false. */
bool es_problem_unstored(es_problem *problem);

void es_job_warn(es_warnings *warnings, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void es_job_warn_all(es_warnings *warnings, const es_warnings *more);

/* Words a failure of the library, whose wave 0 was the job's `first_wave`. Returns false. */
bool es_blame(const es_job *job, es_status status, const es_error *error, size_t first_wave,
              es_problem *problem);

#endif
