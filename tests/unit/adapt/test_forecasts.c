/* Forecasts of memory against what solvers really keep and ask for. */
#include "results.h"

static void assert_forecast_within(const es_model *model, double factor) {
    es_estimate estimate;
    assert_int_equal(es_model_estimate(model, NULL, 0, &estimate, NULL), ES_OK);
    es_solver *solver = create(model);
    double ratio = (double)es_solver_get_info(solver)->bytes / (double)estimate.factor_bytes;
    es_solver_destroy(solver);
    if (!(ratio < factor && ratio > 1 / factor)) {
        fail_msg("the solver keeps %.2f times the forecast", ratio);
    }
}

static es_model lattice(es_body *bodies, size_t side, double radius, size_t elements) {
    for (size_t i = 0; i < side * side; i++) {
        size_t row = i / side;
        bodies[i] = (es_body){.shape = circle((double)(i % side), (double)row, radius),
                              .material = STIFF,
                              .elements = elements};
    }
    return adaptive(2, side * side, bodies, 1e-3);
}

static void spaced_and_close_bodies_of_high_order(void **state) {
    (void)state;
    es_body bodies[25];
    es_model spaced = lattice(bodies, 5, 0.3, 0);
    assert_forecast_within(&spaced, 1.5);
    es_model close = lattice(bodies, 3, 0.49, 0);
    assert_forecast_within(&close, 1.5);
}

static void close_bodies_of_straight_elements(void **state) {
    (void)state;
    es_body bodies[4];
    es_model close = lattice(bodies, 2, 0.499, 200);
    close.mesh.order = 1;
    assert_forecast_within(&close, 1.5);
}

static void distant_receivers_lengthen_the_ground(void **state) {
    (void)state;
    es_body tunnel = {.shape = circle(0, -2, 1), .material = CAVITY};
    es_layer layers[] = {{0, CAVITY}, {0, HOST}};
    es_model model = adaptive(3, 1, &tunnel, 1e-3);
    model.layer_count = 2;
    model.layers = layers;
    es_estimate near;
    es_estimate far;
    es_error error;
    assert_int_equal(es_model_estimate(&model, NULL, 0, &near, NULL), ES_OK);
    assert_int_equal(
        es_model_estimate_with(&model, NULL, 0, (double[]){400, 0}, 1, NULL, &far, NULL), ES_OK);
    /* 190 wavelengths more of surface, with two components at two or more unknowns a wavelength. */
    assert_true(far.dofs > near.dofs + (size_t)4 * 190);
    assert_true(far.peak_bytes > 2 * near.peak_bytes);
    assert_int_equal(
        es_model_estimate_with(&model, NULL, 0, (double[]){NAN, 0}, 1, NULL, &far, &error),
        ES_INVALID);
    assert_string_equal(error.path, "/points");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(spaced_and_close_bodies_of_high_order),
        TEST(close_bodies_of_straight_elements),
        TEST(distant_receivers_lengthen_the_ground),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
