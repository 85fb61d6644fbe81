/* A job: parsed from JSON, checked, and run into named arrays.
 *
 * A plain job has one model. A study (a sweep, a pulse or both) is a list of members, each of them
 * a plain job: see study.h. A job never changes once parsed, so threads may share it. Functions
 * that return false have filled *problem. */
#ifndef ES_JOB_H
#define ES_JOB_H

#include "elascat.h"
#include "formats/arrays.h"
#include "job/labels.h"
#include "job/problem.h"

/* What a job may ask for. */
enum {
    ES_MAX_JOB_BYTES = 64 << 20,
    ES_MAX_JSON_VALUES = 4000000,
    ES_MAX_JSON_CONTAINERS = 1250000, /* arrays; an object counts as four */
    ES_MAX_JSON_DEPTH = 32,
    ES_MAX_BODIES = 20000,
    ES_MAX_CRACKS = 20000,
    ES_MAX_LAYERS = 200,
    ES_MAX_TRANSDUCER_ELEMENTS = 10000, /* of all transducers together */
    ES_MAX_ELEMENTS = 16000000,
    ES_MAX_WAVES = 100000,
    ES_MAX_SOURCES = 200000, /* in all, those in sums too */
    ES_MAX_POINTS = 4194304, /* points and grid points together */
    ES_MAX_ANGLES = 100000,
    ES_MAX_TIMES = 100000, /* also the samples of a signal */
    ES_MAX_SWEEPS = 8,
    ES_MAX_MEMBERS = 10000
};
#define ES_MAX_RESULT_BYTES ((uint64_t)64 << 30)

enum { ES_SOLVER_ID_SIZE = 65 }; /* 64 lowercase hex digits and a NUL */

enum { ES_MODEL_HEAD_SIZE = 512 };

typedef enum { ES_PLACE_AUTO, ES_PLACE_LOCAL, ES_PLACE_CLUSTER } es_placement;

typedef struct es_job es_job;

/* Finds the model of a job that gives a solver_id. */
typedef struct {
    void *user;
    /* The model_text stored under that id, in memory that the parser frees, or NULL if unknown. */
    char *(*find)(void *user, const char *solver_id, size_t *size);
    /* May be NULL. If it gives a solver, and puts the start of the model_text into `head`, which
     * comes zeroed, a plain job of plane waves leaves its geometry unread, and has no model_text.
     * It can then be run and given a reference, but not factored. */
    const es_solver *(*cached)(void *user, const char *solver_id, char head[ES_MODEL_HEAD_SIZE]);
} es_model_lookup;

/* Reads a job in UTF-8 or UTF-16, and checks all but its geometry, which es_job_check does.
 * With a NULL `lookup`, no solver_id is known. The caller owns *job. */
bool es_job_parse(const void *bytes, size_t size, const es_model_lookup *lookup, es_job **job,
                  es_problem *problem);
void es_job_destroy(es_job *job);

/* The most memory that es_job_parse holds for these bytes, from one quick pass over them. */
size_t es_job_parse_bytes(const void *bytes, size_t size);

/* The job as UTF-8 with no byte-order mark and a NUL after it, to free(); NULL without memory. */
char *es_job_text(const void *bytes, size_t size, size_t *text_size);

typedef struct {
    es_labels labels;
    char solver_id[ES_SOLVER_ID_SIZE];
    const char *model_text; /* canonical JSON, whose SHA-256 is solver_id; store it under that */
    size_t model_size;
    bool by_solver_id; /* the model came from the lookup */
    es_placement placement;
    bool is_sweep, is_pulse; /* either makes it a study */
    size_t member_count;     /* 1 for a plain job */
    size_t wave_count;
    bool needs_reference; /* error_estimate is asked for */
    size_t bytes;         /* what this es_job holds */
} es_job_info;

/* Borrowed from the job. */
const es_job_info *es_job_get_info(const es_job *job);

/* For a study, the first six are those of its largest member. */
typedef struct {
    size_t elements, dofs;
    size_t factor_bytes;    /* what the solver keeps */
    size_t reference_bytes; /* what the reference solver keeps, if one is needed */
    size_t run_bytes;       /* what es_job_run reserves: workspace and results in flight */
    size_t memory_bytes;    /* the most held at once, from meshing to the last array */
    uint64_t result_bytes;  /* the stored arrays of all members */
    double factor_seconds, solve_seconds; /* all members, on one core */
    es_warnings warnings;
} es_job_estimate;

/* Checks the geometry, the waves' places and the result's size, and forecasts the cost. A study
 * gets about a second: members that this does not reach are checked when they run. `control` may be
 * NULL. */
bool es_job_check(const es_job *job, const es_control *control, es_job_estimate *estimate,
                  es_problem *problem);

/* The same for a plain job whose solver exists. Plane waves need no look at its geometry. */
bool es_job_check_cached(const es_job *job, const es_control *control, const es_solver *solver,
                         es_job_estimate *estimate, es_problem *problem);

/* ---- Running a plain job ---- */

enum { ES_STAMP_SIZE = 33 };

typedef struct {
    size_t elements, dofs, panels;
    int max_order;
    es_formulation formulation;
    es_method method;
    size_t max_rank, factor_bytes;
    size_t factorizations; /* made for this job */
    double factor_seconds, solve_seconds, output_seconds, cpu_seconds;
    bool has_error; /* the mesh follows mesh.accuracy, and `error` is the estimate of that */
    double error;
    char stamp[ES_STAMP_SIZE]; /* of a member: see work/stamp.h */
    es_warnings warnings;

    /* While a pulse's members are added up: the squared error so far of one value of its sweep. */
    struct {
        size_t value, members;
        double squares;
    } pulse;
} es_job_stats;

/* "pmchwt", "burton_miller", "fast", "dense" or "auto". */
const char *es_formulation_name(es_formulation formulation);
const char *es_method_name(es_method method);

/* es_solver_create and es_solver_create_reference, with errors in the job's terms. The solvers
 * serve every job with the same solver_id. */
bool es_job_factor(const es_job *job, const es_control *control, es_solver **solver,
                   es_problem *problem);
bool es_job_factor_reference(const es_job *job, const es_solver *solver, const es_control *control,
                             es_solver **reference, es_problem *problem);

/* Solves and sends every array to the sink, a block of waves at a time. `reference` may be NULL
 * unless needs_reference. Progress has the library's phases or, over several blocks, the one
 * phase "solve". control->reserve is told all
 * that the call holds beside the solvers, its own arrays included. Fills *stats, with the
 * solver's warnings too, but leaves out the cost of the solvers that it was given: the caller, who
 * knows about caches, adds that. */
bool es_job_run(const es_job *job, const es_solver *solver, const es_solver *reference,
                const es_control *control, const es_array_sink *sink, es_job_stats *stats,
                es_problem *problem);

#endif
