/* libelascat: time-harmonic elastic waves scattered by bodies in the plane.
 *
 * Time factor exp(-i omega t), any consistent units, angles in degrees counter-clockwise from +x.
 * Region 0 is the background, region i + 1 is body i, and region -j is layer j. In the shapes of
 * arrays, C is the number of components of a vector (2 in plane, 1 in antiplane motion) and C + 1
 * that of a stress: xx, yy, xy, or xz, yz. Structs only grow at their ends: zero them first.
 *
 * Describe an es_model, factor it once with es_solver_create, then call es_solver_solve for any
 * number of waves. Input pointers are borrowed for the call only. A solver never changes once made,
 * so any number of threads may solve with it at once. Nothing here prints or aborts.
 *
 * The method is that of Y. Matsumoto and T. Maruyama, arXiv:2509.19986. */
#ifndef ELASCAT_H
#define ELASCAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ES_API __attribute__((visibility("default")))

typedef double _Complex es_complex;

ES_API const char *es_version(void);

/* ---- Errors and warnings ---- */

typedef enum {
    ES_OK,
    ES_INVALID,   /* the input is at fault; see es_error.path */
    ES_NO_MEMORY, /* an allocation failed, or es_control.reserve refused it */
    ES_CANCELLED,
    ES_NUMERICAL /* a singular system or a value that is not finite */
} es_status;

enum { ES_PATH_SIZE = 96, ES_MESSAGE_SIZE = 320, ES_MAX_WARNINGS = 8 };

/* Filled when a call fails. Every es_error argument may be NULL. */
typedef struct {
    es_status status;
    char path[ES_PATH_SIZE]; /* the culprit, such as "/bodies/2/shape/radius"; may be empty */
    char message[ES_MESSAGE_SIZE];
} es_error;

typedef struct {
    size_t count;
    char messages[ES_MAX_WARNINGS][ES_MESSAGE_SIZE];
} es_warnings;

/* ---- The model ---- */

typedef struct {
    bool is_void;               /* a traction-free cavity; the other members are then ignored */
    double density, lambda, mu; /* mu = 0 makes a fluid */
    double q_p, q_s; /* lambda + 2 mu and mu are multiplied by 1 - i/Q; 0 means no damping */
} es_material;

typedef enum { ES_CIRCLE, ES_ELLIPSE, ES_RECTANGLE, ES_POLYGON, ES_SPLINE } es_shape_type;

typedef struct {
    es_shape_type type;
    double center[2];    /* circle, ellipse, rectangle */
    double radius;       /* circle */
    double semi_axes[2]; /* ellipse */
    double size[2];      /* rectangle */
    double angle_deg;    /* ellipse, rectangle */
    size_t point_count;  /* polygon, spline: either orientation */
    double *points;      /* [point_count][2] */
    double *bulges;      /* polygon: NULL, or tan(arc angle / 4) for the edge after each point */
} es_shape;

/* Traction is `stiffness` times the jump in displacement. */
typedef struct {
    bool given; /* if not, a body's spring is rigid and a crack's is 0 */
    es_complex stiffness;
} es_spring;

typedef struct {
    es_spring normal, shear;
} es_bond;

typedef struct {
    es_shape shape;
    es_material material;
    size_t elements; /* exactly this many, or 0 to follow es_mesh_options */
    bool cuts;       /* may cross earlier bodies and interfaces, and takes the area it covers */
    es_bond bond;    /* wherever the outline has a solid on both sides */
} es_body;

typedef enum { ES_PATH_POLYLINE, ES_PATH_SPLINE } es_path_type;

/* An open curve. */
typedef struct {
    es_path_type type;
    size_t point_count;
    double *points; /* [point_count][2] */
    double *bulges; /* polyline: NULL, or [point_count - 1] as for a polygon */
} es_path;

typedef struct {
    es_path path;
    es_bond bond;
} es_crack;

typedef struct {
    double top; /* y; ignored for the first layer */
    es_material material;
} es_layer;

typedef enum { ES_LOAD_NORMAL, ES_LOAD_SHEAR, ES_LOAD_PRESSURE } es_load_type;

/* Equal elements along the free surface through `center`, numbered left to right with the material
 * below; or, with ES_LOAD_PRESSURE, in a straight row in a fluid. */
typedef struct {
    double center[2];
    size_t count; /* 0 means 1 */
    double pitch, width;
    es_load_type load;
    double angle_deg; /* pressure: the direction of the row */
} es_transducer;

typedef enum { ES_IN_PLANE, ES_ANTIPLANE } es_motion;

enum { ES_MAX_MESH_ORDER = 20 };

typedef struct {
    double accuracy;                /* relative error wanted of displacements and far fields */
    double elements_per_wavelength; /* if positive, used instead of accuracy */
    bool grading;                   /* refine toward corners */
    /* The displacement's degree, or 0: chosen panel by panel for `accuracy`, and 1 otherwise. */
    int order;
    /* If positive, the mesh is laid out for `accuracy` at this frequency whatever es_model.omega
     * is, and is never refined: es_outputs.error tells how well it served. The frequencies of one
     * pulse share a mesh this way, so that its error is causal too. */
    double omega;
} es_mesh_options;

typedef enum { ES_FORMULATION_AUTO, ES_PMCHWT, ES_BURTON_MILLER } es_formulation;
typedef enum { ES_METHOD_AUTO, ES_FAST, ES_DENSE } es_method;

typedef struct {
    es_formulation formulation;
    es_method method;
    double tolerance; /* how far ES_FAST may differ from ES_DENSE; calibrated, not proved */
    size_t rank;      /* if positive, used instead: skeleton size at the leaves, x 1.15 a level */
} es_solver_options;

typedef struct {
    double omega;
    double omega_imag; /* >= 0, for synthesizing pulses; omega may be 0 if this is positive */
    es_material background;
    size_t body_count;
    es_body *bodies; /* nesting follows from the geometry */
    es_mesh_options mesh;
    es_solver_options solver;
    es_motion motion;
    double snap; /* gaps and overlaps below this length are closed */
    size_t crack_count;
    es_crack *cracks;
    size_t layer_count; /* if positive, these replace `background`, from the top down */
    es_layer *layers;
    size_t transducer_count;
    es_transducer *transducers;
} es_model;

/* A model with no bodies and every option at its default. Always start from this. */
ES_API es_model es_model_defaults(void);

/* Rewrites a shape in place so that equal outlines compare equal: counter-clockwise, with no
 * repeated point. Solvers do not need this; it is for callers that hash models. */
ES_API void es_shape_normalize(es_shape *shape);

/* Checks that one outline is closed, has area and does not cross itself. */
ES_API es_status es_shape_check(const es_shape *shape, es_error *error);

/* The modes that propagate along a model's layers, by falling |wavenumber|. Sets *count, and fills
 * the first `capacity` of each array that is not NULL. A backward mode's wavenumber is negative.
 * `warnings`, which may be NULL, is appended to. */
ES_API es_status es_model_modes(const es_model *model, size_t capacity, size_t *count,
                                double *wavenumber, double *group_speed, es_warnings *warnings,
                                es_error *error);

/* ---- Incident waves ---- */

typedef enum {
    ES_PLANE_P,
    ES_PLANE_SV,
    ES_POINT_FORCE,
    ES_PLANE_SH,
    ES_MOMENT,
    ES_POINT_SOURCE, /* in a fluid: p = amplitude (i/4) H0(k r) */
    ES_TRANSDUCER,
    ES_GUIDED
} es_source_type;

typedef struct {
    es_source_type type;
    double angle_deg;     /* plane */
    es_complex amplitude; /* plane, point source, transducer, guided */
    double position[2];   /* force and moment: in or on a solid; point source: in a fluid */
    es_complex force[2];  /* [C] */
    es_complex moment[3]; /* [C + 1], ordered like a stress */
    double delay;         /* multiplies the source by exp(i omega delay) */

    size_t transducer, element;
    const double *delays;      /* with all_elements: NULL, or one for each element */
    const es_complex *weights; /* likewise */
    bool all_elements;         /* fire them all, instead of `element` */

    int direction; /* guided: negative toward -x, otherwise toward +x */
    size_t mode;   /* guided: its place in es_model_modes */
} es_source;

/* The sum of its sources. Errors name "/waves/W/sources/S". */
typedef struct {
    size_t source_count;
    const es_source *sources;
} es_wave;

/* Past a critical angle, a plane pulse outruns itself along the layers: it has a precursor that
 * grows as exp(rate t), and omega_imag must stay well below that rate. Sets *rate to a lower bound
 * for all frequencies up to the model's omega, or to infinity if there is no such precursor. */
ES_API es_status es_model_precursor(const es_model *model, const es_source *source, double *rate,
                                    es_error *error);

/* ---- Running ---- */

/* How one call runs. NULL, or all zeros, means every core and no callbacks. */
typedef struct {
    int threads;
    void *user;
    /* Called by every computing thread between short pieces of work, so concurrently and often.
     * `phase` is a string constant and `fraction` is of that phase. It may block, to lend its core.
     * Returning false cancels the call. */
    bool (*progress)(void *user, const char *phase, double fraction);
    /* Called before large allocations with the most that this call will then hold in all, the
     * caller's own arrays apart. It may block. Returning false fails with ES_NO_MEMORY. */
    bool (*reserve)(void *user, size_t bytes);
} es_control;

typedef struct {
    size_t elements, dofs; /* with mesh.accuracy, a forecast */
    size_t factor_bytes;   /* what the solver keeps */
    size_t peak_bytes;     /* the most held while it is made */
    double factor_seconds; /* on one core */
    double wave_seconds;   /* on one core, for each wave */
    es_warnings warnings;
    size_t nodes, crack_nodes; /* forecasts of es_solver_info's */
    size_t panels;             /* likewise */
} es_estimate;

/* Checks a model and its waves (there may be none) and forecasts the cost, in O(N log N). */
ES_API es_status es_model_estimate(const es_model *model, const es_wave *waves, size_t wave_count,
                                   es_estimate *estimate, es_error *error);

/* The same, under a control that can cancel it. Among layers the cost grows with the distance of
 * the points at which fields are wanted: give the outermost, as [point_count][2]. */
ES_API es_status es_model_estimate_with(const es_model *model, const es_wave *waves,
                                        size_t wave_count, const double *points, size_t point_count,
                                        const es_control *control, es_estimate *estimate,
                                        es_error *error);

typedef struct es_solver es_solver;

/* Meshes and factors. The caller owns *solver. */
ES_API es_status es_solver_create(const es_model *model, const es_control *control,
                                  es_solver **solver, es_error *error);

/* The same model on another mesh, which es_outputs.error_estimate compares with. The caller owns
 * *reference, and may destroy the two in either order. */
ES_API es_status es_solver_create_reference(const es_solver *solver, const es_control *control,
                                            es_solver **reference, es_error *error);

ES_API void es_solver_destroy(es_solver *solver);

typedef struct {
    size_t nodes, elements, dofs;
    es_formulation formulation; /* never auto */
    es_method method;           /* never auto */
    size_t max_rank;            /* unknowns in the largest skeleton; 0 if dense */
    size_t bytes;               /* all that the solver holds */
    double mesh_seconds, compress_seconds, eliminate_seconds;
    es_warnings warnings;
    size_t panels;
    int max_order;
    size_t components; /* C */
    size_t crack_nodes, crack_tips, transducer_elements;
    bool has_inner_u;      /* some outline is bonded, opened or wetted: its sides move apart */
    size_t factorizations; /* made to arrive at this solver */
} es_solver_info;

/* Borrowed from the solver. */
ES_API const es_solver_info *es_solver_get_info(const es_solver *solver);

/* Fills nodes [N][2] and node_body [N]: body by body, counter-clockwise. Either may be NULL. */
ES_API void es_solver_get_nodes(const es_solver *solver, double *nodes, int32_t *node_body);

/* Fills nodes [crack_nodes][2] and node_crack [crack_nodes], along each path, and the free tips
 * [crack_tips][2]. Any may be NULL. */
ES_API void es_solver_get_cracks(const es_solver *solver, double *nodes, int32_t *node_crack,
                                 double *tips);

/* Fills centers [transducer_elements][2], for all transducers in order. */
ES_API void es_solver_get_transducers(const es_solver *solver, double *centers);

/* Points at which fields are wanted. W is the number of waves; NULL skips an output. Inside a
 * void, fields are NaN. A point on an outline belongs to its outer side. */
typedef struct {
    size_t count;
    const double *points; /* [count][2] */
    int32_t *region;      /* [count] */
    es_complex *u;        /* [W][count][C] */
    es_complex *stress;   /* [W][count][C + 1] */
} es_probes;

/* The caller's arrays. Start from all zeros; NULL skips an output. */
typedef struct {
    es_complex *boundary_u;    /* [W][nodes][C], total */
    es_complex *boundary_t;    /* [W][elements][C], total, normal out of the body */
    es_complex *boundary_hoop; /* [W][elements][2]: outer side, inner side (NaN in a void) */

    size_t probe_set_count;
    const es_probes *probe_sets;
    bool scattered; /* probes give total minus incident */

    size_t far_count;
    const double *far_angles_deg;
    es_complex *far_p, *far_s; /* [W][far_count] */
    /* [W]. NaN unless the wave is one plane wave in an undamped background. */
    double *scattering_cross_section, *extinction_cross_section;

    const es_solver *reference; /* needed for error_estimate */
    double *error_estimate;     /* [W]: of the displacements and far fields asked for */

    double *solve_seconds, *output_seconds; /* increased by the time taken */
    es_warnings *warnings;                  /* appended to */

    es_complex *boundary_u_inner;  /* [W][nodes][C] */
    es_complex *crack_opening;     /* [W][crack_nodes][C]: the left face less the right */
    es_complex *crack_intensity;   /* [W][crack_tips][C]: K_I and K_II, or K_III */
    es_complex *transducer_signal; /* [W][transducer_elements] */
    /* [W][modes of es_model_modes]: shares of the incident power. NaN unless the wave is one guided
     * wave. */
    double *mode_reflection, *mode_transmission;

    /* With mesh.accuracy, raised to the estimated error of the worst array and wave. Where that
     * would pass the accuracy, the call makes finer solvers of its own and counts them. */
    double *error;
    size_t *factorizations;
} es_outputs;

/* Solves for all the waves, in blocks of bounded memory. */
ES_API es_status es_solver_solve(const es_solver *solver, const es_wave *waves, size_t wave_count,
                                 const es_outputs *outputs, const es_control *control,
                                 es_error *error);

#endif
