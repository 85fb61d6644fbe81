/* Bad models and waves are refused by name, doubtful ones warned of, and costs forecast. */
#include "models.h"

typedef struct {
    es_model model;
    es_body bodies[2];
} sample;

static void reset(sample *s) {
    s->bodies[0] = (es_body){.shape = circle(0, 0, 1), .material = STIFF};
    s->bodies[1] = (es_body){.shape = circle(0, 0, 0.5), .material = CAVITY};
    s->model = model_of(2, 2, s->bodies, 1e-2);
}

/* By the forecast and by the solver alike. Leaves the sample valid again. */
static void assert_refused(sample *s, const char *path, const char *cause) {
    es_error errors_of[2];
    es_estimate estimate;
    es_solver *solver = NULL;
    assert_int_equal(es_model_estimate(&s->model, NULL, 0, &estimate, &errors_of[0]), ES_INVALID);
    assert_int_equal(es_solver_create(&s->model, NULL, &solver, &errors_of[1]), ES_INVALID);
    assert_null(solver);
    for (int i = 0; i < 2; i++) {
        assert_string_equal(errors_of[i].path, path);
        assert_mentions(errors_of[i].message, cause);
    }
    reset(s);
}

static void bad_numbers_are_named(void **state) {
    (void)state;
    sample s;
    reset(&s);
    const struct {
        double *place, value;
        const char *path, *cause;
    } cases[] = {{&s.model.omega, 0, "/omega", "positive"},
                 {&s.model.omega, -1, "/omega", "positive"},
                 {&s.model.omega, NAN, "/omega", "finite"},
                 {&s.model.omega, 1e12, "/mesh", "elements"},
                 {&s.model.omega, 1e-60, "/omega", "units"},
                 {&s.model.omega_imag, -1, "/omega_imag", ">= 0"},
                 {&s.model.background.density, 0, "/background/density", "positive"},
                 {&s.model.background.q_s, -5, "/background/q_s", "positive"},
                 {&s.bodies[0].material.mu, -1, "/bodies/0/material", "mu"},
                 {&s.bodies[0].material.lambda, -3, "/bodies/0/material", "Poisson"},
                 {&s.bodies[0].material.lambda, NAN, "/bodies/0/material", "Poisson"},
                 {&s.bodies[0].material.mu, 1e13, "/bodies/0/material", "units"},
                 {&s.bodies[1].shape.radius, -1, "/bodies/1/shape/radius", "positive"},
                 {&s.bodies[1].shape.center[1], 0.5, "/bodies/1/shape", "near (0, 1)"},
                 {&s.model.mesh.accuracy, 0, "/mesh/accuracy", "1e-12"},
                 {&s.model.mesh.elements_per_wavelength, -4, "/mesh/elements_per_wavelength", "1"},
                 {&s.model.mesh.elements_per_wavelength, 1e11, "/mesh", "elements"},
                 {&s.model.solver.tolerance, 1, "/solver/tolerance", "below 1"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        *cases[i].place = cases[i].value;
        assert_refused(&s, cases[i].path, cases[i].cause);
    }
}

static void impossible_models_are_named(void **state) {
    (void)state;
    sample s;
    reset(&s);
    s.model.background = s.bodies[0].material = CAVITY;
    s.model.body_count = 1;
    assert_refused(&s, "/bodies", "void");
    s.bodies[0].material = CAVITY;
    assert_refused(&s, "/bodies/1/material", "directly inside body 0");
    s.model.background = CAVITY;
    s.model.body_count = 0;
    assert_refused(&s, "/bodies", "at least one");
    s.model.mesh.order = 0;
    s.model.omega = 1e12;
    assert_refused(&s, "/omega", "too many wavelengths");
    s.bodies[1].elements = 2;
    assert_refused(&s, "/bodies/1/elements", "between 3");
    s.bodies[1].elements = (size_t)1e15;
    assert_refused(&s, "/bodies/1/elements", "between 3");
    s.bodies[0].elements = s.bodies[1].elements = 100;
    s.model.omega = 1e12;
    assert_refused(&s, "/bodies/0/elements", "wavelengths");
}

static void bad_waves_are_named(void **state) {
    (void)state;
    sample s;
    reset(&s);
    es_solver *solver = create(&s.model);
    const struct {
        es_source source;
        const char *path, *cause;
    } cases[] = {{force(0.1, 0.2, 1, 0), "position", "(0.1, 0.2) lies inside body 1, a void"},
                 {force(0.6, 0.8, 1, 0), "position", "(0.6, 0.8) lies on the outline of body 0"},
                 {force(NAN, 0, 1, 0), "position", "finite"},
                 {force(3, 0, 1, INFINITY), "force", "finite"},
                 {plane(ES_PLANE_P, NAN), "angle_deg", "finite"},
                 {{.type = ES_PLANE_SV, .amplitude = NAN}, "amplitude", "finite"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const es_source sources[] = {plane(ES_PLANE_P, 0), force(0.75, 0, 1, 0), cases[i].source};
        const es_wave waves[] = {{1, sources}, {3, sources}};
        es_error found[2];
        es_estimate estimate;
        assert_int_equal(es_model_estimate(&s.model, waves, 2, &estimate, &found[0]), ES_INVALID);
        assert_int_equal(es_solver_solve(solver, waves, 2, &(es_outputs){0}, NULL, &found[1]),
                         ES_INVALID);
        for (int e = 0; e < 2; e++) {
            assert_mentions(found[e].path, "/waves/1/sources/2/");
            assert_mentions(found[e].path, cases[i].path);
            assert_mentions(found[e].message, cases[i].cause);
        }
    }
    es_solver_destroy(solver);
}

static void assert_warns(sample *s, es_source source, const char *cause) {
    es_estimate estimate;
    assert_int_equal(es_model_estimate(&s->model, &(es_wave){1, &source}, 1, &estimate, NULL),
                     ES_OK);
    assert_int_equal(estimate.warnings.count, cause ? 1 : 0);
    if (cause) {
        assert_mentions(estimate.warnings.messages[0], cause);
    }
    reset(s);
}

static void doubtful_input_is_warned_of(void **state) {
    (void)state;
    sample s;
    reset(&s);
    es_source wave = plane(ES_PLANE_P, 0);
    assert_warns(&s, force(2, 0, 1, 0), NULL);
    assert_warns(&s, force(1.01, 0, 1, 0), "within three elements");
    s.bodies[0].elements = 10;
    assert_warns(&s, wave, "body 0 is too coarse");
    s.bodies[0].elements = 40;
    assert_warns(&s, wave, NULL);
    s.bodies[0].elements = 40;
    s.bodies[0].material = solid(1, 0.4, 0.2);
    assert_warns(&s, wave, "body 0 is too coarse");
    s.bodies[0].material.q_s = 10;
    assert_warns(&s, wave, "gains energy");
}

static void the_forecast_counts_elements_and_scales_to_huge_jobs(void **state) {
    (void)state;
    sample s;
    reset(&s);
    es_estimate small;
    assert_int_equal(es_model_estimate(&s.model, NULL, 0, &small, NULL), ES_OK);
    es_solver *solver = create(&s.model);
    assert_below(fabs((double)small.elements / (double)es_solver_get_info(solver)->elements - 1),
                 0.3);
    es_solver_destroy(solver);
    s.bodies[0].elements = 60000000;
    s.bodies[1].elements = 30000000;
    es_estimate huge;
    assert_int_equal(es_model_estimate(&s.model, NULL, 0, &huge, NULL), ES_OK);
    assert_in_range(huge.elements, 89999000, 90001000);
    assert_in_range(huge.dofs, 299990000, 300010000);
    assert_in_range(huge.peak_bytes / huge.dofs, 500, 10000);
    s.model.solver.method = ES_DENSE;
    assert_int_equal(es_model_estimate(&s.model, NULL, 0, &huge, NULL), ES_OK);
    assert_in_range(huge.peak_bytes / huge.dofs / huge.dofs, 7, 17);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_numbers_are_named),
        cmocka_unit_test(impossible_models_are_named),
        cmocka_unit_test(bad_waves_are_named),
        cmocka_unit_test(doubtful_input_is_warned_of),
        cmocka_unit_test(the_forecast_counts_elements_and_scales_to_huge_jobs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
