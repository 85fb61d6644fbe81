#include "sample.h"

#include "series.h"

#define ANGLE 25

const es_material host = {.density = 1, .lambda = 1, .mu = 1};
const es_material stiff = {.density = 2, .lambda = 9, .mu = 4.5};
const es_material soft = {.density = 0.7, .lambda = 0.7, .mu = 0.35, .q_p = 40, .q_s = 25};
const es_material cavity = {.is_void = true};
const es_formulation formulations[2] = {ES_PMCHWT, ES_BURTON_MILLER};

es_body disc_body(double x, double y, double radius, es_material material, size_t elements) {
    return (es_body){.shape = {.type = ES_CIRCLE, .center = {x, y}, .radius = radius},
                     .material = material,
                     .elements = elements};
}

es_model model_of(es_body *bodies, size_t count) {
    es_model model = es_model_defaults();
    model.omega = 4;
    model.mesh.order = 1;
    model.background = host;
    model.bodies = bodies;
    model.body_count = count;
    return model;
}

static double traction_scale(const es_model *model) {
    return fmax(hypot(model->omega, model->omega_imag), 0.5);
}

answer solve(const es_model *model, int threads) {
    es_control control = {.threads = threads};
    es_solver *solver = NULL;
    answer a = {.status = es_solver_create(model, &control, &solver, NULL)};
    if (a.status != ES_OK) {
        return a;
    }
    a.info = *es_solver_get_info(solver);
    size_t n = a.info.nodes;
    a.count = 4 * n;
    a.nodes = calloc(2 * n, sizeof *a.nodes);
    a.values = calloc(a.count, sizeof *a.values);
    if (!a.nodes || !a.values) {
        abort();
    }
    es_solver_get_nodes(solver, a.nodes, NULL);
    es_source source = {.type = ES_PLANE_P, .angle_deg = ANGLE, .amplitude = 1};
    es_outputs outputs = {.boundary_u = a.values, .boundary_t = a.values + 2 * n};
    a.status = es_solver_solve(solver, &(es_wave){1, &source}, 1, &outputs, &control, NULL);
    for (size_t i = 2 * n; i < a.count; i++) {
        a.values[i] /= traction_scale(model);
    }
    es_solver_destroy(solver);
    return a;
}

void answer_free(answer *a) {
    free(a->nodes);
    free(a->values);
}

double difference(const es_complex *got, const es_complex *wanted, size_t count) {
    double error = 0;
    double norm = 0;
    for (size_t i = 0; i < count; i++) {
        error += pow(cabs(got[i] - wanted[i]), 2);
        norm += pow(cabs(wanted[i]), 2);
    }
    return sqrt(error / norm);
}

double disc_error(const es_model *model, const answer *a) {
    assert_int_equal(a->status, ES_OK);
    series_problem problem = series_problem_of(model, ES_PLANE_P, ANGLE);
    series *exact = series_create(&problem);
    es_complex *wanted = calloc(a->count, sizeof *wanted);
    if (!exact || !wanted) {
        abort();
    }
    size_t n = a->info.nodes;
    for (size_t i = 0; i < n; i++) {
        const double *start = a->nodes + 2 * i;
        const double *end = a->nodes + 2 * ((i + 1) % n);
        es_complex *t = wanted + 2 * (n + i);
        series_boundary(exact, 0, start, wanted + 2 * i, NULL);
        series_boundary(exact, 0, (double[2]){start[0] + end[0], start[1] + end[1]}, NULL, t);
        t[0] /= traction_scale(model);
        t[1] /= traction_scale(model);
    }
    double of_u = difference(a->values, wanted, 2 * n);
    double of_t = model->bodies[0].material.is_void
                      ? 0
                      : difference(a->values + 2 * n, wanted + 2 * n, 2 * n);
    free(wanted);
    series_destroy(exact);
    return of_u > of_t || isnan(of_u) ? of_u : of_t;
}
