#include "bem/system.h"

#include "bem/load.h"
#include "bem/matrix.h"
#include "solver/dense.h"
#include "solver/sweep.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DENSE_UP_TO = 400,
    FORECAST_THREADS = 2,
    MOST_WAVES = 48,
    FEWEST_WAVES = 8,
    BLOCK_BYTES = 96 << 20
};

/* For the entries of the dense solver, which the fast one is judged against, and for a fixed rank,
 * which stops early only at this accuracy. */
#define REFERENCE_TOLERANCE 1e-10
/* Worse than this deserves a warning even where no tolerance was promised. */
#define POOR_ACCURACY 1e-2

struct es_system {
    es_equations equations;
    es_method method;
    es_matrix matrix;
    es_fast fast;
    es_dense dense;
};

static es_solver_options resolve(const es_mesh *mesh, const es_solver_options *options) {
    es_solver_options chosen = *options;
    if (chosen.formulation == ES_FORMULATION_AUTO) {
        chosen.formulation = ES_PMCHWT;
    }
    if (chosen.method == ES_METHOD_AUTO) {
        bool is_small = 2 * (mesh->node_count + mesh->element_count) <= DENSE_UP_TO;
        chosen.method = is_small && chosen.rank == 0 ? ES_DENSE : ES_FAST;
    }
    if (chosen.method == ES_DENSE || chosen.rank > 0) {
        chosen.tolerance = REFERENCE_TOLERANCE;
    }
    return chosen;
}

static es_status factor(es_system *system, size_t rank, es_run *run, es_solver_info *info) {
    double began = es_seconds();
    size_t held = run->held_bytes;
    run->held_bytes += es_matrix_bytes(system->equations.mesh);
    es_matrix *matrix = &system->matrix;
    es_status status = es_run_reserve(run, 0);
    status = status ? status : es_matrix_init(matrix, &system->equations, run->threads);
    if (status == ES_OK && system->method == ES_DENSE) {
        status = es_dense_factor(&matrix->op, run, &system->dense);
    } else if (status == ES_OK) {
        status = es_fast_factor(&matrix->op, rank, run, &system->fast);
    }
    run->held_bytes = held;
    info->max_rank = system->fast.max_rank;
    info->bytes = sizeof *system + system->dense.bytes + system->fast.bytes;
    if (system->fast.has_lean) {
        info->bytes += es_matrix_bytes(system->equations.mesh);
    } else {
        es_matrix_free(matrix);
    }
    info->eliminate_seconds = system->dense.eliminate_seconds + system->fast.eliminate_seconds;
    info->compress_seconds = es_seconds() - began - info->eliminate_seconds;
    return status;
}

static void warn_of_lost_digits(const es_system *system, const es_solver_options *options,
                                es_warnings *warnings) {
    const es_equations *equations = &system->equations;
    double reached = system->fast.shortfall * equations->contrast;
    if (options->rank > 0 && reached > POOR_ACCURACY) {
        es_warn(warnings,
                "a rank of %zu is too low for this model: the result may differ from the dense "
                "solver's by %.0e; raise it, or give a tolerance instead",
                options->rank, fmin(reached, 1));
    }
    double noise = es_traction_noise(equations);
    double k = cabs(equations->scene->media[0].k_s);
    double scaled_noise = noise * es_noise_growth(equations) / fmax(k, 1 / equations->size);
    if (system->method == ES_FAST && options->rank == 0 && scaled_noise > options->tolerance) {
        es_warn(warnings,
                "rounding may limit the tractions to a relative accuracy of %.0e, short of the "
                "tolerance %.0e, because the elements are so short for this contrast in stiffness",
                fmin(scaled_noise, 1), options->tolerance);
    } else if (noise / k > POOR_ACCURACY) {
        es_warn(warnings,
                "rounding may limit tractions and stresses to a relative accuracy of %.0e, because "
                "the elements are so short beside the wavelength; displacements are not affected",
                fmin(noise / k, 1));
    }
}

es_status es_system_create(const es_scene *scene, const es_mesh *mesh,
                           const es_solver_options *options, es_run *run, es_system **system,
                           es_solver_info *info) {
    *system = es_alloc_zero(1, sizeof **system);
    if (!*system) {
        return ES_NO_MEMORY;
    }
    es_solver_options chosen = resolve(mesh, options);
    es_equations *equations = &(*system)->equations;
    (*system)->method = info->method = chosen.method;
    info->formulation = chosen.formulation;
    es_status status =
        es_equations_init(equations, scene, mesh, chosen.formulation, chosen.tolerance);
    info->dofs = equations->dofs;
    status = status ? status : factor(*system, chosen.rank, run, info);
    if (status == ES_OK) {
        warn_of_lost_digits(*system, &chosen, &info->warnings);
    } else {
        es_system_destroy(*system);
        *system = NULL;
    }
    return status;
}

void es_system_destroy(es_system *system) {
    if (system) {
        es_equations_free(&system->equations);
        es_matrix_free(&system->matrix);
        es_fast_free(&system->fast);
        es_dense_free(&system->dense);
        free(system);
    }
}

static es_status forecast(const es_equations *equations, const es_solver_options *options,
                          es_estimate *estimate) {
    double n = (double)equations->dofs;
    es_status status = ES_OK;
    es_fast_cost cost = {0};
    if (options->method == ES_DENSE) {
        cost.factors = es_dense_bytes(equations->dofs);
        cost.seconds = n * n * (4e-9 + n * 6e-11);
    } else {
        es_matrix matrix;
        status = es_matrix_init(&matrix, equations, 1);
        status =
            status ? status : es_fast_forecast(&matrix.op, options->rank, FORECAST_THREADS, &cost);
        es_matrix_free(&matrix);
    }
    estimate->dofs = equations->dofs;
    estimate->factor_bytes = sizeof(es_system) + cost.interpolations + cost.factors;
    estimate->peak_bytes = estimate->factor_bytes + cost.passing + es_matrix_bytes(equations->mesh);
    estimate->factor_bytes += cost.has_lean ? es_matrix_bytes(equations->mesh) : 0;
    estimate->factor_seconds = cost.seconds + n * 1e-6;
    estimate->wave_seconds =
        (double)estimate->factor_bytes * (equations->is_symmetric ? 1e-10 : 6e-11);
    return status;
}

es_status es_system_estimate(const es_scene *scene, const es_mesh *mesh,
                             const es_solver_options *options, es_estimate *estimate) {
    es_solver_options chosen = resolve(mesh, options);
    es_equations *equations = es_alloc_zero(1, sizeof *equations);
    if (!equations) {
        return ES_NO_MEMORY;
    }
    es_status status =
        es_equations_init(equations, scene, mesh, chosen.formulation, chosen.tolerance);
    status = status ? status : forecast(equations, &chosen, estimate);
    es_equations_free(equations);
    free(equations);
    return status;
}

static size_t unknown_rows(const es_system *system) {
    return 2 * (system->equations.mesh->node_count + system->equations.mesh->element_count);
}

size_t es_system_block_size(const es_system *system) {
    size_t waves = BLOCK_BYTES / (unknown_rows(system) * sizeof(es_complex));
    return es_max_size(FEWEST_WAVES, es_min_size(waves, MOST_WAVES));
}

typedef struct {
    const es_equations *equations;
    const es_incident *waves;
    es_work work;
    es_loads loads;
    es_view vectors, incoming;
    atomic_int *arrivals;
    es_complex *u, *t;
} batch;

static bool add_planes(const void *user, es_scratch *scratch, es_list list) {
    const batch *b = user;
    return es_load_planes(b->equations, list, b->waves, b->vectors.columns, scratch,
                          b->vectors.data);
}

/* Counts the forces, and lists their positions if there is somewhere to put them. */
static size_t list_forces(const es_incident *waves, size_t count, double (*positions)[2]) {
    size_t found = 0;
    for (size_t w = 0; w < count; w++) {
        for (size_t s = 0; s < waves[w].source_count; s++) {
            const es_scaled_source *source = &waves[w].sources[s];
            if (positions && !source->is_plane) {
                memcpy(positions[found], source->position, sizeof source->position);
            }
            found += !source->is_plane;
        }
    }
    return found;
}

static void solve_batch(const es_system *system, const batch *b) {
    const es_equations *equations = &system->equations;
    es_run *run = b->work.run;
    size_t count = b->vectors.columns;
    bool is_dense = system->method == ES_DENSE;
    size_t loaded = is_dense || b->loads.source_count > 0 ? equations->stretch_count : 0;
#pragma omp for schedule(dynamic)
    for (size_t i = 0; i < loaded; i++) {
        if (es_run_advance(run, 0) &&
            !es_load_stretch(equations, &equations->stretches[i], b->waves, count, is_dense,
                             es_scratch_mine(b->work.scratches), b->vectors.data)) {
            es_run_fail(run, ES_NO_MEMORY);
        }
    }
    if (is_dense) {
        es_dense_solve(&system->dense, &b->work, b->vectors);
    } else {
        es_fast_solve(&system->fast, &b->work, &b->loads, b->arrivals, b->vectors, b->incoming);
    }
#pragma omp for schedule(dynamic, 4) nowait
    for (size_t i = 0; i < equations->stretch_count; i++) {
        if (es_run_status(run) == ES_OK && !es_unload_stretch(equations, &equations->stretches[i],
                                                              b->vectors.data, count, b->u, b->t)) {
            es_run_fail(run, ES_NUMERICAL);
        }
    }
}

es_status es_system_solve(const es_system *system, const es_incident *waves, size_t count,
                          es_run *run, es_complex *u, es_complex *t) {
    size_t rows = unknown_rows(system);
    size_t all_rows = rows + system->fast.incoming_count;
    if (count == 0 || es_run_reserve(run, all_rows * count * sizeof(es_complex)) != ES_OK) {
        return es_run_status(run);
    }
    batch b = {.equations = &system->equations, .waves = waves, .u = u, .t = t};
    b.work = es_work_create(&system->matrix.op, run);
    es_view all = es_view_of(es_alloc(all_rows, count * sizeof(es_complex)), all_rows, count);
    b.arrivals = es_alloc_zero(system->fast.tree.cluster_count, sizeof *b.arrivals);
    double(*forces)[2] = es_alloc(list_forces(waves, count, NULL), sizeof *forces);
    if (b.work.scratches && all.data && b.arrivals && forces) {
        b.loads = (es_loads){list_forces(waves, count, forces), (const double(*)[2])forces, &b,
                             add_planes};
        b.vectors = es_rows(all, 0, rows);
        b.incoming = es_rows(all, rows, all_rows - rows);
#pragma omp parallel num_threads(run->threads) if (rows * count > 4096)
        solve_batch(system, &b);
    } else {
        es_run_fail(run, ES_NO_MEMORY);
    }
    es_scratch_destroy(b.work.scratches, run->threads);
    free(all.data);
    free(b.arrivals);
    free(forces);
    return es_run_status(run);
}
