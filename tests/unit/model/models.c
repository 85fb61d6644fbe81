#include "models.h"

#include "model/solver.h"
#include "series.h"

const es_material HOST = {.density = 1, .lambda = 1, .mu = 1};
const es_material STIFF = {.density = 2, .lambda = 9, .mu = 4.5};
const es_material CAVITY = {.is_void = true};

const double PROBE_POINTS[PROBES][2] = {{1.8, 0},     {0, 1.8},   {-1.8, 0.3},  {1.3, -1.3},
                                        {-1.3, -1.4}, {1.4, 1.2}, {-0.5, -0.4}, {0.5, -0.3}};

/* These problems are too small to gain from more. */
static const es_control ONE_THREAD = {.threads = 1};

es_material solid(double density, double c_p, double c_s) {
    double mu = density * c_s * c_s;
    return (es_material){.density = density, .lambda = density * c_p * c_p - 2 * mu, .mu = mu};
}

es_source plane(es_source_type type, double angle_deg) {
    return (es_source){.type = type, .angle_deg = angle_deg, .amplitude = 1};
}

es_source force(double x, double y, double force_x, double force_y) {
    return (es_source){.type = ES_POINT_FORCE, .position = {x, y}, .force = {force_x, force_y}};
}

static int tested_order = 1;

void choose_order(int argc, char **argv) {
    tested_order = argc > 1 && strcmp(argv[1], "auto") == 0 ? 0 : 1;
}

es_model model_of(double omega, size_t body_count, es_body *bodies, double accuracy) {
    es_model model = es_model_defaults();
    model.omega = omega;
    model.background = HOST;
    model.body_count = body_count;
    model.bodies = bodies;
    model.mesh.accuracy = accuracy;
    model.mesh.order = tested_order;
    return model;
}

es_solver *create(const es_model *model) {
    es_solver *solver = NULL;
    es_error error;
    if (es_solver_create(model, &ONE_THREAD, &solver, &error) != ES_OK) {
        fail_msg("%s: %s", error.path, error.message);
    }
    return solver;
}

static void solve(const es_solver *solver, es_source source, const es_outputs *outputs) {
    es_error error;
    if (es_solver_solve(solver, &(es_wave){1, &source}, 1, outputs, &ONE_THREAD, &error) != ES_OK) {
        fail_msg("%s: %s", error.path, error.message);
    }
}

outcome observe_at(const es_solver *solver, const es_solver *reference, es_source source,
                   const double points[PROBES][2]) {
    outcome got = {0};
    double angles[ANGLES];
    for (int i = 0; i < ANGLES; i++) {
        angles[i] = 360.0 * i / ANGLES;
    }
    es_probes probes = {.count = PROBES, .points = points[0], .region = got.region, .u = got.u[0]};
    solve(solver, source,
          &(es_outputs){.probe_set_count = 1,
                        .probe_sets = &probes,
                        .far_count = ANGLES,
                        .far_angles_deg = angles,
                        .far_p = got.far[0],
                        .far_s = got.far[1],
                        .scattering_cross_section = &got.scattering,
                        .extinction_cross_section = &got.extinction,
                        .reference = reference,
                        .error_estimate = reference ? &got.estimate : NULL});
    return got;
}

outcome observe(const es_model *model, es_source source) {
    es_solver *solver = create(model);
    const es_warnings *warnings = &es_solver_get_info(solver)->warnings;
    if (warnings->count > 0) {
        fail_msg("%s", warnings->messages[0]);
    }
    outcome got = observe_at(solver, NULL, source, PROBE_POINTS);
    es_solver_destroy(solver);
    return got;
}

double relative_error(const es_complex *got, const es_complex *want, size_t count) {
    double difference = 0;
    double norm = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isnan(creal(want[i]))) {
            difference = hypot(difference, cabs(got[i] - want[i]));
            norm = hypot(norm, cabs(want[i]));
        }
    }
    return difference / norm;
}

double u_error(const outcome *got, const outcome *want) {
    return relative_error((const es_complex *)got->u, (const es_complex *)want->u,
                          sizeof got->u / sizeof(es_complex));
}

double far_error(const outcome *got, const outcome *want) {
    return relative_error((const es_complex *)got->far, (const es_complex *)want->far,
                          sizeof got->far / sizeof(es_complex));
}

typedef struct {
    size_t count;
    int32_t *bodies;
    double (*points)[2]; /* on the true outlines */
    es_complex (*got)[2], (*want)[2];
} boundary;

static boundary boundary_of(const es_solver *solver, es_source source) {
    const es_mesh *mesh = &solver->mesh;
    size_t count = solver->info.nodes;
    boundary values = {count, es_alloc(count, sizeof(int32_t)), es_alloc(count, sizeof(double[2])),
                       es_alloc(count, sizeof(es_complex[2])),
                       es_alloc(count, sizeof(es_complex[2]))};
    es_solver_get_nodes(solver, values.points[0], values.bodies);
    for (size_t i = 0; i < count && !solver->panels; i++) {
        const es_curve *curve = &solver->geometry.curves[mesh->element_outline[i]];
        es_foot foot = es_curve_at(curve, mesh->node_arc[i]);
        es_vec point = es_geometry_unscale(&solver->geometry, es_vec_of(foot.point));
        values.points[i][0] = point.x;
        values.points[i][1] = point.y;
    }
    solve(solver, source, &(es_outputs){.boundary_u = values.got[0]});
    return values;
}

static errors conclude(boundary values, const outcome *got, const outcome *want) {
    errors found = {relative_error(values.got[0], values.want[0], 2 * values.count),
                    u_error(got, want), far_error(got, want), 0};
    found.worst = isnan(found.boundary + found.points + found.far)
                      ? NAN
                      : fmax(found.boundary, fmax(found.points, found.far));
    free(values.bodies);
    free(values.points);
    free(values.got);
    free(values.want);
    return found;
}

errors series_errors(const es_model *model, const es_solver *solver, es_source source) {
    series_problem problem = series_problem_of(model, source.type, source.angle_deg);
    series *exact = series_create(&problem);
    boundary values = boundary_of(solver, source);
    for (size_t i = 0; i < values.count; i++) {
        series_boundary(exact, values.bodies[i], values.points[i], values.want[i], NULL);
    }
    double points[PROBES][2];
    outcome want = {0};
    for (int i = 0; i < PROBES; i++) {
        points[i][0] = PROBE_POINTS[i][0] * problem.radii[0];
        points[i][1] = PROBE_POINTS[i][1] * problem.radii[0];
        series_field(exact, series_region(exact, points[i]), points[i], want.u[i], NULL);
    }
    for (int i = 0; i < ANGLES; i++) {
        series_far_field(exact, 360.0 * i / ANGLES, &want.far[0][i], &want.far[1][i]);
    }
    series_destroy(exact);
    outcome got = observe_at(solver, NULL, source, (const double(*)[2])points);
    return conclude(values, &got, &want);
}

/* Linear interpolation in a mesh so fine that it adds little. */
static void interpolate(const es_solver *finer, const boundary *fine, int32_t body, double arc,
                        es_complex u[2]) {
    const es_mesh *mesh = &finer->mesh;
    size_t first = mesh->outlines[body].first_node;
    size_t last = first + mesh->outlines[body].node_count - 1;
    size_t i = first;
    while (i < last && mesh->node_arc[i + 1] <= arc) {
        i++;
    }
    double end = i < last ? mesh->node_arc[i + 1] : finer->geometry.curves[body].perimeter;
    double share = (arc - mesh->node_arc[i]) / (end - mesh->node_arc[i]);
    for (int c = 0; c < 2; c++) {
        u[c] = (1 - share) * fine->got[i][c] + share * fine->got[i < last ? i + 1 : first][c];
    }
}

errors finer_errors(const es_solver *solver, const es_solver *finer, es_source source) {
    const es_mesh *mesh = &solver->mesh;
    boundary values = boundary_of(solver, source);
    boundary fine = boundary_of(finer, source);
    for (size_t i = 0; i < values.count; i++) {
        interpolate(finer, &fine, mesh->element_outline[i], mesh->node_arc[i], values.want[i]);
        const double *before = mesh->nodes[mesh->node_elements[i][0]];
        const double *after = mesh->nodes[mesh->element_nodes[i][1]];
        double weight = sqrt(hypot(after[0] - before[0], after[1] - before[1]));
        for (int c = 0; c < 2; c++) {
            values.got[i][c] *= weight;
            values.want[i][c] *= weight;
        }
    }
    free(fine.bodies);
    free(fine.points);
    free(fine.got);
    free(fine.want);
    outcome got = observe_at(solver, NULL, source, PROBE_POINTS);
    outcome want = observe_at(finer, NULL, source, PROBE_POINTS);
    return conclude(values, &got, &want);
}
