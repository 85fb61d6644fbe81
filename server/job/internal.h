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

/* In the order of their enumerations, and ended by NULL. */
extern const char *const es_shape_names[], *const es_path_names[], *const es_load_names[];

/* A material's stiffness as it was given. The canonical text keeps this, since it decides what a
 * sweep of the density holds fixed. */
typedef struct {
    es_pair_kind kind;
    double values[2];
} es_stiffness;

typedef struct {
    es_model model; /* omega is 0 if none was given */
    es_stiffness background_stiffness, *body_stiffness, *layer_stiffness;
    bool by_frequency;
} es_job_model;

/* `stored` admits what only our own canonical texts hold. Free the model even after a failure. */
bool es_read_model(const es_node *node, bool stored, es_job_model *model);
void es_job_model_free(es_job_model *model);

/* Puts a stored model into a job's tree, as if it had been sent. A pulse drops its frequency. */
bool es_insert_model(json_t *tree, const char *text, size_t size, es_problem *problem);

/* Checks one key of a model, or of a list there one item, however large the rest is. */
bool es_check_model_part(const es_node *node, bool stored, const char *key, size_t item,
                         const char *item_key);

/* Free the points and bulges even after a failure. */
bool es_read_shape(const es_node *node, es_shape *shape);
bool es_read_path(const es_node *node, es_path *path);
bool es_read_material(const es_node *node, es_material *material, es_stiffness *stiffness);

/* ---- Waves and outputs ---- */

typedef struct {
    uint32_t entry, term; /* /incident/ENTRY, or /incident/ENTRY/waves/TERM in a sum */
    uint32_t depth;       /* of sums around it */
} es_source_origin;

typedef struct {
    size_t count, source_count, capacity;
    es_wave *waves;
    es_source *sources;        /* each owns its delays and weights */
    es_source_origin *origins; /* by source */
    size_t law_bytes;          /* of all delays and weights */
} es_waves;

/* Reads waves that suit the model's motion, background and transducers. `real_only` refuses complex
 * amplitudes. Free the waves even after a failure. */
bool es_read_waves(const es_node *list, const es_model *model, bool real_only, es_waves *waves);
bool es_waves_are_plane(const es_waves *waves);
bool es_waves_have(const es_waves *waves, es_source_type type);
void es_waves_free(es_waves *waves);

static inline bool es_source_is_plane(const es_source *source) {
    return source->type == ES_PLANE_P || source->type == ES_PLANE_SV || source->type == ES_PLANE_SH;
}

typedef struct {
    bool boundary, stress, scattered, error_estimate, modes;
    size_t point_count;
    double *points;
    es_series grid_x, grid_y, far_angles;
} es_wanted;

/* Reads "outputs" for a job whose model has been read. */
bool es_read_outputs(const es_node *node, es_job *job);

/* ---- Studies ---- */

typedef struct es_sweep es_sweep;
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
    bool is_minor; /* a pulse's member other than its strongest: it may well be faint */
};

/* Makes model_text and solver_id. */
bool es_job_identify(es_job *job, es_problem *problem);

/* es_job_member without the text and solver_id. */
bool es_member_create(const es_job *job, size_t index, es_job **member, es_problem *problem);

/* Frees a job, but for what members borrow from their study. */
void es_member_destroy(es_job *job);

/* The sweep's combinations of values, or 1. */
size_t es_value_count(const es_job *job);

/* Members to each value of the sweep: a pulse's frequencies, or 1. */
size_t es_members_per_value(const es_job *job);

/* If the job is a member, says so in the problem. Returns false. */
bool es_name_member(const es_job *job, es_problem *problem);

/* Adds a member's warnings to its study's, but for those that differ only in their numbers. */
void es_merge_warnings(const es_job *job, size_t index, const es_warnings *member,
                       es_warnings *total);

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
