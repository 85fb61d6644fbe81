#include "solving.h"

static void assert_quiet(es_status status, const es_error *error, const es_warnings *warnings) {
    if (status != ES_OK) {
        fail_msg("%s: %s", error->path, error->message);
    }
    if (warnings && warnings->count > 0) {
        fail_msg("warned: %s", warnings->messages[0]);
    }
}

solution solve(const es_model *model, size_t source_count, const es_source *sources,
               size_t point_count, const double (*points)[2]) {
    assert_true(source_count <= MOST_WAVES && point_count <= MOST_POINTS);
    solution got = {0};
    es_error error;
    es_warnings warnings = {0};
    es_wave waves[MOST_WAVES];
    for (size_t w = 0; w < source_count; w++) {
        waves[w] = (es_wave){1, &sources[w]};
    }
    bool is_immersed = model->layer_count == 0 && model->background.mu == 0;
    es_probes probes = {point_count, (const double *)points, got.region, got.u,
                        is_immersed ? got.stress : NULL};
    es_outputs outputs = {.probe_set_count = point_count > 0,
                          .probe_sets = &probes,
                          .transducer_signal = model->transducer_count > 0 ? got.signal : NULL,
                          .warnings = &warnings,
                          .error = &got.error};
    if (sources[0].type == ES_GUIDED) {
        assert_quiet(es_model_modes(model, 0, &got.modes, NULL, NULL, NULL, &error), &error, NULL);
        assert_in_range(got.modes, 1, MOST_MODES);
        outputs.mode_reflection = got.reflection;
        outputs.mode_transmission = got.transmission;
    }
    es_solver *solver = NULL;
    assert_quiet(es_solver_create(model, NULL, &solver, &error), &error, NULL);
    got.components = es_solver_get_info(solver)->components;
    warnings = es_solver_get_info(solver)->warnings;
    es_status status = es_solver_solve(solver, waves, source_count, &outputs, NULL, &error);
    es_solver_destroy(solver);
    assert_quiet(status, &error, &warnings);
    assert_below(got.error, model->mesh.accuracy);
    return got;
}

double relative_error(const es_complex *got, const es_complex *want, size_t count) {
    double error = 0;
    double size = 0;
    for (size_t i = 0; i < count; i++) {
        error = hypot(error, cabs(got[i] - want[i]));
        size = hypot(size, cabs(want[i]));
    }
    return error / size;
}

es_complex scalar_disc(double k, double inner_k, double ratio, double angle_deg,
                       const double point[2]) {
    double r = hypot(point[0], point[1]);
    double angle = atan2(point[1], point[0]) - angle_deg * ES_PI / 180;
    es_complex sum = r < 1 ? 0 : cexp(I * k * r * cos(angle));
    for (int n = 0; n < 18 + 1.3 * k; n++) {
        double inner = ratio == 0 ? 1 : jn(n, inner_k);
        double inner_slope = ratio * inner_k * (jn(n - 1, inner_k) - jn(n + 1, inner_k)) / 2;
        es_complex slope = k * (hankel(n - 1, k) - hankel(n + 1, k)) / 2;
        es_complex mismatch = inner * slope - inner_slope * hankel(n, k);
        es_complex term = r < 1
                              ? 2 * I / ES_PI * jn(n, inner_k * r)
                              : (inner_slope * jn(n, k) - inner * creal(slope)) * hankel(n, k * r);
        sum += (n > 0 ? 2 : 1) * cpow(I, n) * cos(n * angle) * term / mismatch;
    }
    return sum;
}
