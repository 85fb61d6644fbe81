/* On the paper's elements, mesh.accuracy is met or warned of, and error_estimate bounds the error.
 */
#include "models.h"

#include "model/solver.h"

static const char *last_warning(const es_solver *solver) {
    const es_warnings *warnings = &solver->info.warnings;
    return warnings->count > 0 ? warnings->messages[warnings->count - 1] : "";
}

static es_solver *finer_than(es_model model, double factor) {
    for (size_t i = 0; i < model.body_count; i++) {
        model.bodies[i].elements = 0;
    }
    model.mesh =
        (es_mesh_options){.accuracy = model.mesh.accuracy / factor, .grading = true, .order = 1};
    model.solver = es_model_defaults().solver;
    return create(&model);
}

static void layered_rings_meet_each_accuracy(void **state) {
    (void)state;
    es_body bodies[] = {{.shape = circle(0, 0, 1), .material = solid(0.7, 1.4, 0.7)},
                        {.shape = circle(0, 0, 0.6), .material = STIFF},
                        {.shape = circle(0, 0, 0.3), .material = CAVITY}};
    bodies[0].material.q_p = 40;
    bodies[0].material.q_s = 25;
    const double accuracies[] = {1e-1, 1e-2, 1e-4};
    for (size_t i = 0; i < COUNT(accuracies); i++) {
        es_model model = model_of(2, COUNT(bodies), bodies, accuracies[i]);
        es_solver *solver = create(&model);
        double error = series_errors(&model, solver, plane(ES_PLANE_SV, 25)).worst;
        assert_string_equal(last_warning(solver), "");
        assert_below(error, accuracies[i]);
        /* Nor is the mesh wasteful. */
        assert_below(fmin(accuracies[i], 1e-2), 30 * error);
        es_solver_destroy(solver);
    }
}

static void varied_shapes_meet_the_accuracy(void **state) {
    (void)state;
    double petals[20][2];
    double digitized[3000][2];
    double facets[24][2];
    double ends[4][2];
    double bulges[4];
    flower(20, petals, 0.2, 5);
    flower(3000, digitized, 0.2, 5);
    flower(24, facets, 0, 0);
    double angle[][2] = {{-1, -1}, {1, -1}, {1, 0}, {0, 0}, {0, 1}, {-1, 1}};
    es_body cases[][2] = {{{.shape = spline(20, petals), .material = STIFF}},
                          {{.shape = polygon(3000, digitized, NULL), .material = CAVITY}},
                          {{.shape = polygon(24, facets, NULL), .material = CAVITY}},
                          {{.shape = polygon(6, angle, NULL), .material = solid(1, 17, 10)}},
                          {{.shape = ellipse(0, 0, 1, 1e-3, 10), .material = CAVITY}},
                          {{.shape = c_shape(ends, bulges, 0.05, 0.3), .material = CAVITY}},
                          {{.shape = circle(0, 0, 1), .material = STIFF},
                           {.shape = circle(1.002, 0, 1e-3), .material = CAVITY}},
                          {{.shape = circle(-0.51, 0, 0.5), .material = CAVITY},
                           {.shape = circle(0.51, 0, 0.5), .material = CAVITY}}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        es_model model = model_of(3, cases[i][1].shape.radius > 0 ? 2 : 1, cases[i], 2e-3);
        es_solver *solver = create(&model);
        es_solver *finer = finer_than(model, 12);
        assert_string_equal(last_warning(solver), "");
        assert_below(finer_errors(solver, finer, plane(ES_PLANE_P, 30)).worst, 2e-3);
        assert_below(finer_errors(solver, finer, plane(ES_PLANE_SV, 100)).worst, 2e-3);
        es_solver_destroy(solver);
        es_solver_destroy(finer);
    }
}

/* Its far field is a thousandth of the usual, which no forecast from the wavelength can know. */
static void a_faint_body_gets_a_finer_mesh_than_forecast(void **state) {
    (void)state;
    es_body body = {.shape = circle(0, 0, 1), .material = solid(1.001, sqrt(3), 1)};
    es_model model = model_of(4, 1, &body, 1e-3);
    es_estimate forecast;
    assert_int_equal(es_model_estimate(&model, NULL, 0, &forecast, NULL), ES_OK);
    es_solver *solver = create(&model);
    assert_true(solver->info.elements > forecast.elements);
    assert_below(series_errors(&model, solver, plane(ES_PLANE_SV, 0)).worst, 1e-3);
    es_solver_destroy(solver);
}

static void a_solid_inside_a_void_is_verified_too(void **state) {
    (void)state;
    es_body bodies[] = {{.shape = circle(0, 0, 1.1), .material = CAVITY},
                        {.shape = rectangle(0, 0, 1.6, 1.2, 0), .material = STIFF}};
    es_model model = model_of(6, 2, bodies, 2e-3);
    es_solver *solver = create(&model);
    es_solver *finer = finer_than(model, 12);
    errors found = finer_errors(solver, finer, force(0.1, 0.05, 1, 1));
    assert_below(fmax(found.boundary, found.points), 2e-3);
    es_solver_destroy(solver);
    es_solver_destroy(finer);
}

static double figure_reached(const es_solver *solver) {
    assert_mentions(last_warning(solver), "was not met");
    const char *figure = strstr(last_warning(solver), "about ");
    return figure ? strtod(figure + strlen("about "), NULL) : NAN;
}

static bool allow_up_to(void *limit, size_t bytes) {
    return bytes <= *(size_t *)limit;
}

static void too_little_memory_gives_the_figure_reached(void **state) {
    (void)state;
    es_body bodies[] = {{.shape = circle(-0.501, 0, 0.5), .material = CAVITY},
                        {.shape = circle(0.501, 0, 0.5), .material = CAVITY}};
    es_model model = model_of(4, 2, bodies, 1e-3);
    size_t limit = 27100000;
    es_solver *solver = NULL;
    es_control control = {.threads = 1, .user = &limit, .reserve = allow_up_to};
    assert_int_equal(es_solver_create(&model, &control, &solver, NULL), ES_OK);
    assert_mentions(last_warning(solver), "memory");
    es_solver *finer = finer_than(model, 0.2);
    double error = finer_errors(solver, finer, plane(ES_PLANE_SV, 100)).worst;
    assert_below(error, 2 * figure_reached(solver));
    assert_below(figure_reached(solver), 30 * error);
    es_solver_destroy(solver);
    es_solver_destroy(finer);
}

static void too_low_a_rank_gives_the_figure_reached(void **state) {
    (void)state;
    es_model model = model_of(4, 1, &(es_body){.shape = circle(0, 0, 1), .material = STIFF}, 1e-3);
    model.solver.rank = 7;
    es_solver *solver = create(&model);
    assert_below(series_errors(&model, solver, plane(ES_PLANE_P, 0)).worst,
                 3 * figure_reached(solver));
    es_solver_destroy(solver);
}

static void a_loose_tolerance_is_tightened(void **state) {
    (void)state;
    es_model model = model_of(2, 1, &(es_body){.shape = circle(0, 0, 1), .material = STIFF}, 1e-5);
    model.solver.tolerance = 0.5;
    es_solver *solver = create(&model);
    assert_below(series_errors(&model, solver, plane(ES_PLANE_P, 0)).worst, 1e-5);
    es_solver_destroy(solver);
}

static double estimate_over_error(es_model model, const es_solver *exact) {
    es_solver *solver = create(&model);
    es_solver *reference = NULL;
    assert_int_equal(es_solver_create_reference(solver, NULL, &reference, NULL), ES_OK);
    outcome got = observe_at(solver, reference, plane(ES_PLANE_SV, 40), PROBE_POINTS);
    outcome want = observe_at(exact, NULL, plane(ES_PLANE_SV, 40), PROBE_POINTS);
    es_solver_destroy(solver);
    es_solver_destroy(reference);
    return got.estimate / fmax(u_error(&got, &want), far_error(&got, &want));
}

static void the_estimate_is_within_half_and_ten_times_the_error(void **state) {
    (void)state;
    double notch[][2] = {{-1, -0.25}, {1, 0}, {-1, 0.25}};
    double facets[60][2];
    flower(60, facets, 0.1, 3);
    const es_body bodies[] = {{.shape = circle(0, 0, 1), .material = STIFF},
                              {.shape = ellipse(0, 0, 1, 0.2, 20), .material = CAVITY},
                              {.shape = rectangle(0, 0, 2, 2, 0), .material = STIFF},
                              {.shape = polygon(3, notch, NULL), .material = CAVITY},
                              {.shape = polygon(60, facets, NULL), .material = STIFF}};
    const struct {
        size_t elements;
        double per_wavelength;
        bool grading;
        size_t rank;
    } meshes[] = {{0, 0, true, 0},  {0, 9, true, 0},    {0, 25, false, 0}, {24, 0, true, 0},
                  {60, 0, true, 0}, {201, 0, false, 0}, {300, 0, true, 5}};
    for (size_t b = 0; b < COUNT(bodies); b++) {
        es_body body = bodies[b];
        es_model model = model_of(3, 1, &body, 1e-3);
        es_solver *exact = finer_than(model, 30);
        for (size_t m = 0; m < COUNT(meshes); m++) {
            body.elements = meshes[m].elements;
            model.mesh.elements_per_wavelength = meshes[m].per_wavelength;
            model.mesh.grading = meshes[m].grading;
            model.solver.rank = meshes[m].rank;
            double ratio = estimate_over_error(model, exact);
            if (!(ratio >= 0.5 && ratio <= 10)) {
                fail_msg("body %zu, mesh %zu: the estimate is %.2g times the error", b, m, ratio);
            }
        }
        es_solver_destroy(exact);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layered_rings_meet_each_accuracy),
        cmocka_unit_test(varied_shapes_meet_the_accuracy),
        cmocka_unit_test(a_faint_body_gets_a_finer_mesh_than_forecast),
        cmocka_unit_test(a_solid_inside_a_void_is_verified_too),
        cmocka_unit_test(too_little_memory_gives_the_figure_reached),
        cmocka_unit_test(too_low_a_rank_gives_the_figure_reached),
        cmocka_unit_test(a_loose_tolerance_is_tightened),
        cmocka_unit_test(the_estimate_is_within_half_and_ten_times_the_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
