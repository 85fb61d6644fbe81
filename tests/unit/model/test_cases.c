/* Cases that other solvers get wrong, each against a value that owes nothing to the mesh. */
#include "models.h"

#include "model/solver.h"

static const es_formulation FORMULATIONS[] = {ES_PMCHWT, ES_BURTON_MILLER};

/* Against the Bessel series, for both waves. */
static void assert_rings_meet_accuracy(const es_model *model) {
    es_solver *solver = create(model);
    assert_int_equal(solver->info.warnings.count, 0);
    errors p = series_errors(model, solver, plane(ES_PLANE_P, 30));
    errors sv = series_errors(model, solver, plane(ES_PLANE_SV, 100));
    es_solver_destroy(solver);
    if (!(p.worst <= model->mesh.accuracy && sv.worst <= model->mesh.accuracy)) {
        fail_msg("omega %g, formulation %d: errors %.2g and %.2g", model->omega,
                 model->solver.formulation, p.worst, sv.worst);
    }
}

static void in_both_formulations(es_model model) {
    for (size_t f = 0; f < COUNT(FORMULATIONS); f++) {
        model.solver.formulation = FORMULATIONS[f];
        assert_rings_meet_accuracy(&model);
    }
}

/* Two arcs make the unit circle, so the series knows the answer however they are written. */
static void untidy_outlines_give_the_tidy_result(void **state) {
    (void)state;
    es_body disc = {.shape = circle(0, 0, 1), .material = STIFF};
    es_model model = model_of(4, 1, &disc, 1e-3);
    const es_shape discs[] = {
        polygon(2, (double[][2]){{1, 0}, {-1, 0}}, (double[]){-1, -1}),
        polygon(4, (double[][2]){{0, 1}, {0, -1}, {0, -1}, {1e-16, 1}}, (double[]){1, 0, 1, 0})};
    for (size_t i = 0; i < COUNT(discs); i++) {
        es_model other = model_of(4, 1, &(es_body){.shape = discs[i], .material = STIFF}, 1e-3);
        es_solver *solver = create(&other);
        assert_below(series_errors(&model, solver, plane(ES_PLANE_P, 0)).worst, 1e-3);
        es_solver_destroy(solver);
    }
}

/* At the first three probes, by fourth-order finite elements that are good to 1e-7. */
static const es_complex SQUARE_U[] = {-0.70900511 - 0.00946040 * I, 0,
                                      1.20687429 + 0.11012049 * I,  0.22625368 - 0.03319912 * I,
                                      -0.85762223 + 1.17433568 * I, 0.10641791 - 0.09431947 * I};
static const es_complex NOTCH_U[] = {0.02156949 + 0.39691888 * I,  -0.52868460 + 0.77884324 * I,
                                     -0.55406324 - 0.70442445 * I, -0.29835053 - 0.20654824 * I,
                                     0.36009557 - 0.42076967 * I,  -0.08690346 - 0.52150051 * I};

static void untidy_squares_match_finite_elements(void **state) {
    (void)state;
    const es_shape squares[] = {
        rectangle(0, 0, 2, 2, 90),
        polygon(4, (double[][2]){{-1, -1}, {-1, 1}, {1, 1}, {1, -1}}, NULL),
        polygon(5, (double[][2]){{-1, -1}, {1, -1}, {1, 1}, {-1, 1}, {-1, -1}}, NULL),
        polygon(5, (double[][2]){{0, -1}, {1, -1}, {1, 1}, {-1, 1}, {-1, -1}}, NULL),
        polygon(6, (double[][2]){{0, -1}, {-1, -1}, {-1, 1}, {1, 1}, {1, -1}, {1e-16, -1}}, NULL),
        polygon(8,
                (double[][2]){{-1, -1},
                              {-0.999, -1},
                              {1, -1},
                              {1, -1},
                              {1, 0.3},
                              {1, 1},
                              {-1, 1},
                              {-1, 1}},
                NULL)};
    for (size_t i = 0; i < COUNT(squares); i++) {
        es_model model = model_of(4, 1, &(es_body){.shape = squares[i], .material = STIFF}, 1e-3);
        outcome got = observe(&model, plane(ES_PLANE_P, 0));
        assert_below(relative_error((es_complex *)got.u, SQUARE_U, COUNT(SQUARE_U)), 1e-5);
    }
}

static void a_notch_matches_finite_elements(void **state) {
    (void)state;
    double points[][2] = {{-1, -0.25}, {1, 0}, {-1, 0.25}};
    es_model model =
        model_of(4, 1, &(es_body){.shape = polygon(3, points, NULL), .material = CAVITY}, 1e-4);
    outcome got = observe(&model, plane(ES_PLANE_P, 60));
    assert_below(relative_error((es_complex *)got.u, NOTCH_U, COUNT(NOTCH_U)), 1e-6);
}

/* A body of the background's own material changes nothing, so the series of the other holds. */
static void radii_of_one_and_a_thousandth_across_a_gap(void **state) {
    (void)state;
    const double radii[] = {1, 1e-3};
    for (size_t i = 0; i < 2 * COUNT(radii); i++) {
        double radius = radii[i / 2];
        es_body bodies[] = {
            {.shape = circle(0, 0, radius), .material = STIFF},
            {.shape = circle(0.6 * 1.002, 0.8 * 1.002, 1.001 - radius), .material = HOST}};
        es_model model = model_of(4, 2, bodies, 1e-3);
        model.solver.formulation = FORMULATIONS[i % 2];
        model.mesh.elements_per_wavelength = radius < 1 ? 60 : 0;
        es_solver *pair = create(&model);
        model.body_count = 1;
        es_solver *alone = create(&model);
        assert_below(series_errors(&model, alone, plane(ES_PLANE_P, 0)).worst, 1e-3);
        double points[PROBES][2];
        for (int p = 0; p < 2 * PROBES; p++) {
            points[p / 2][p % 2] = radius * PROBE_POINTS[p / 2][p % 2];
        }
        outcome got = observe_at(pair, NULL, plane(ES_PLANE_P, 0), (const double(*)[2])points);
        outcome want = observe_at(alone, NULL, plane(ES_PLANE_P, 0), (const double(*)[2])points);
        /* The small body changes the field beside it by about a thousandth. */
        assert_below(u_error(&got, &want), 1e-5);
        es_solver_destroy(pair);
        es_solver_destroy(alone);
    }
}

/* Under a slow P wave along y, a thin elliptical hole of half-length a opens by
 * 4 (1 - nu) a stress / (2 mu), as a crack does, but for terms in its thickness. */
static void a_thin_ellipse_opens_as_a_crack(void **state) {
    (void)state;
    const double omega = 1e-3;
    const double b = 1e-3;
    es_model model =
        model_of(omega, 1, &(es_body){.shape = ellipse(0, 0, 1, b, 0), .material = CAVITY}, 1e-4);
    es_solver *solver = create(&model);
    const double faces[PROBES][2] = {{0, b}, {0, -b}, {0.6, 0.8 * b}, {0.6, -0.8 * b}};
    outcome got = observe_at(solver, NULL, plane(ES_PLANE_P, 90), faces);
    /* Inglis: the hole's strain is (1 - nu) / (2 mu) * ((1 + 2 a / b) syy - sxx). */
    es_complex strain = I * omega / sqrt(3);
    es_complex opening = 2 * b * 0.375 * ((1 + 2 / b) * 3 * strain - strain);
    assert_below(cabs((got.u[0][1] - got.u[1][1]) / opening - 1), 1e-4);
    assert_below(cabs((got.u[2][1] - got.u[3][1]) / (0.8 * opening) - 1), 1e-4);
    es_solver_destroy(solver);
}

/* With the background's stiffness, a thin body pulls on it only by its excess inertia: Born's
 * approximation is then good to the order of its thickness. */
static void a_thin_solid_ellipse_scatters_as_born_says(void **state) {
    (void)state;
    const double omega = 2;
    const double b = 1e-3;
    es_material heavy = {.density = 2, .lambda = 1, .mu = 1};
    es_model model =
        model_of(omega, 1, &(es_body){.shape = ellipse(0, 0, 1, b, 0), .material = heavy}, 1e-3);
    for (size_t f = 0; f < COUNT(FORMULATIONS); f++) {
        model.solver.formulation = FORMULATIONS[f];
        outcome got = observe(&model, plane(ES_PLANE_SV, 90));
        es_complex want[ANGLES];
        for (int i = 0; i < ANGLES; i++) {
            double angle = 2 * ES_PI * i / ANGLES;
            double q = omega * cos(angle);
            want[i] = (1 + I) / (4 * sqrt(ES_PI * omega)) * omega * omega * sin(angle) * ES_PI * b *
                      2 * j1(q) / q;
        }
        assert_below(relative_error(got.far[1], want, ANGLES), 3e-3);
    }
}

static void a_coating_one_percent_thick(void **state) {
    (void)state;
    es_body coated[] = {{.shape = circle(0, 0, 1), .material = solid(1, 1.4, 0.7)},
                        {.shape = circle(0, 0, 0.99), .material = STIFF}};
    in_both_formulations(model_of(3, 2, coated, 1e-3));
    es_body lined[] = {{.shape = circle(0, 0, 1), .material = STIFF},
                       {.shape = circle(0, 0, 0.99), .material = CAVITY}};
    in_both_formulations(model_of(3, 2, lined, 1e-3));
}

static void a_narrow_c_is_the_same_fast_and_dense(void **state) {
    (void)state;
    double points[4][2];
    double bulges[4];
    es_body body = {
        .shape = c_shape(points, bulges, 0.03, 0.02), .material = STIFF, .elements = 400};
    for (size_t f = 0; f < COUNT(FORMULATIONS); f++) {
        es_model model = model_of(4, 1, &body, 1e-3);
        model.solver.formulation = FORMULATIONS[f];
        model.solver.method = ES_DENSE;
        es_solver *dense = create(&model);
        model.solver.method = ES_FAST;
        es_solver *fast = create(&model);
        errors found = finer_errors(fast, dense, plane(ES_PLANE_SV, 20));
        assert_below(fmax(found.boundary, found.points), model.solver.tolerance);
        es_solver_destroy(dense);
        es_solver_destroy(fast);
    }
}

static void a_body_a_million_radii_away_keeps_its_digits(void **state) {
    (void)state;
    es_body body = {.shape = circle(0, 0, 1), .material = STIFF};
    es_model model = model_of(4, 1, &body, 1e-4);
    es_solver *near = create(&model);
    assert_below(series_errors(&model, near, plane(ES_PLANE_SV, 0)).worst, 1e-4);
    outcome want = observe_at(near, NULL, plane(ES_PLANE_SV, 0), PROBE_POINTS);
    body.shape = circle(6e5, -8e5, 1);
    double points[PROBES][2];
    for (int i = 0; i < 2 * PROBES; i++) {
        points[i / 2][i % 2] = PROBE_POINTS[i / 2][i % 2] + body.shape.center[i % 2];
        want.u[i / 2][i % 2] *= cexp(I * 4 * 6e5);
    }
    es_solver *far = create(&model);
    outcome got = observe_at(far, NULL, plane(ES_PLANE_SV, 0), (const double(*)[2])points);
    assert_below(u_error(&got, &want), 1e-8);
    es_solver_destroy(near);
    es_solver_destroy(far);
}

static void a_wedge_of_the_background_scatters_nothing(void **state) {
    (void)state;
    double half = 2 * tan(2 * ES_PI / 180);
    double points[][2] = {{-1, -half}, {1, 0}, {-1, half}};
    es_model model =
        model_of(4, 1, &(es_body){.shape = polygon(3, points, NULL), .material = HOST}, 1e-4);
    outcome want = {0};
    for (int i = 0; i < PROBES; i++) {
        want.u[i][0] = -cexp(4 * I * PROBE_POINTS[i][1]);
    }
    for (size_t f = 0; f < COUNT(FORMULATIONS); f++) {
        model.solver.formulation = FORMULATIONS[f];
        outcome got = observe(&model, plane(ES_PLANE_SV, 90));
        assert_below(u_error(&got, &want), 1e-6);
        assert_below(got.scattering, 1e-12);
    }
}

static void from_very_long_to_short_waves(void **state) {
    (void)state;
    const double omegas[] = {1e-6, 1e-4, 1e-2, 0.5, 100};
    for (size_t i = 0; i < COUNT(omegas); i++) {
        double accuracy = omegas[i] > 10 ? 1e-2 : 1e-4;
        in_both_formulations(model_of(
            omegas[i], 1, &(es_body){.shape = circle(0, 0, 1), .material = STIFF}, accuracy));
        es_model hole = model_of(
            omegas[i], 1, &(es_body){.shape = circle(0, 0, 1), .material = CAVITY}, accuracy);
        assert_rings_meet_accuracy(&hole);
    }
}

/* At J1(k a) = 0 the inside of a clamped disc resonates, and a lone integral equation fails. The
 * mesh is fixed so that refining cannot hide a spike; its own resonance is 6e-4 higher. */
static void no_spike_at_an_interior_resonance(void **state) {
    (void)state;
    for (int kind = 0; kind < 3; kind++) {
        es_body body = {
            .shape = circle(0, 0, 1), .material = kind == 2 ? CAVITY : STIFF, .elements = 100};
        double least = INFINITY;
        double most = 0;
        for (int step = -8; step <= 16; step++) {
            es_model model = model_of(3.8317059702 + 1.6e-4 * step, 1, &body, 1e-3);
            model.solver.formulation = FORMULATIONS[kind % 2];
            es_solver *solver = create(&model);
            double error = series_errors(&model, solver, plane(ES_PLANE_SV, 0)).worst;
            assert_below(error, 1e-2);
            least = fmin(least, error);
            most = fmax(most, error);
            es_solver_destroy(solver);
        }
        assert_below(most / least, 1.02);
    }
}

static void damped_bodies_far_apart_do_not_feel_each_other(void **state) {
    (void)state;
    es_body bodies[] = {{.shape = circle(0, 0, 1), .material = STIFF},
                        {.shape = circle(1e4, 0, 1), .material = STIFF}};
    bodies[0].material.q_p = bodies[0].material.q_s = 2;
    bodies[1].material = bodies[0].material;
    es_model model = model_of(4, 1, bodies, 1e-3);
    model.background.q_p = model.background.q_s = 3;
    assert_rings_meet_accuracy(&model);
    double points[PROBES][2] = {{1.8, 0}, {0.5, 0.2}, {-1, 2}, {0, -3},
                                {1e4, 0}, {1e4, 1.5}, {5e3}};
    const es_source sources[] = {plane(ES_PLANE_P, 0), force(-2, 1, 1, 0)};
    es_complex u[2][COUNT(sources)][PROBES][2];
    for (size_t count = 1; count <= 2; count++) {
        model.body_count = count;
        es_solver *solver = create(&model);
        assert_int_equal(solver->info.warnings.count, 0);
        const es_wave waves[] = {{1, &sources[0]}, {1, &sources[1]}};
        es_probes probes = {.count = PROBES, .points = points[0], .u = u[count - 1][0][0]};
        es_outputs outputs = {.probe_set_count = 1, .probe_sets = &probes};
        assert_int_equal(es_solver_solve(solver, waves, 2, &outputs, NULL, NULL), ES_OK);
        es_solver_destroy(solver);
    }
    for (size_t s = 0; s < COUNT(sources); s++) {
        assert_below(relative_error((es_complex *)u[1][s], (es_complex *)u[0][s], 8), 1e-3);
        for (int i = 4; i < 7; i++) {
            assert_below(cabs(u[1][s][i][0]) + cabs(u[1][s][i][1]), 1e-300);
        }
    }
}

static void a_zero_amplitude_gives_zeros(void **state) {
    (void)state;
    es_model model = model_of(4, 1, &(es_body){.shape = circle(0, 0, 1), .material = STIFF}, 1e-3);
    es_solver *solver = create(&model);
    es_solver *reference = NULL;
    assert_int_equal(es_solver_create_reference(solver, NULL, &reference, NULL), ES_OK);
    const es_source sources[] = {{.type = ES_PLANE_P}, force(2, 2, 0, 0)};
    for (size_t s = 0; s < COUNT(sources); s++) {
        outcome got = observe_at(solver, reference, sources[s], PROBE_POINTS);
        for (int i = 0; i < 2 * PROBES; i++) {
            assert_true(got.u[i / 2][i % 2] == 0 && got.far[i % 2][i] == 0);
        }
        /* High-order panels never claim to beat rounding. */
        assert_below(got.estimate, model.mesh.order == 1 ? 0 : 1e-16);
    }
    es_solver_destroy(solver);
    es_solver_destroy(reference);
}

static void a_grain_in_steel_and_a_basin_are_as_accurate_as_the_unit_disc(void **state) {
    (void)state;
    es_body grain = {.shape = circle(0, 0, 20e-6), .material = solid(3950, 10800, 6400)};
    es_model model = model_of(2 * ES_PI * 100e6, 1, &grain, 1e-4);
    model.background = solid(7850, 5900, 3200);
    in_both_formulations(model);
    es_body basin = {.shape = circle(0, 0, 5000), .material = solid(2000, 2400, 1200)};
    model = model_of(2 * ES_PI * 0.2, 1, &basin, 1e-4);
    model.background = solid(2700, 6000, 3500);
    in_both_formulations(model);
}

static void contrasts_of_ten_thousand_either_way(void **state) {
    (void)state;
    const struct {
        es_material material;
        double omega;
    } cases[] = {{{.density = 1, .lambda = 1e4, .mu = 1e4}, 4},
                 {{.density = 1e4, .lambda = 1e4, .mu = 1e4}, 4},
                 {{.density = 1e-4, .lambda = 1e-4, .mu = 1e-4}, 4},
                 {{.density = 1, .lambda = 1e-4, .mu = 1e-4}, 0.04}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        es_body body = {.shape = circle(0, 0, 1), .material = cases[i].material};
        in_both_formulations(model_of(cases[i].omega, 1, &body, 3e-4));
    }
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(untidy_outlines_give_the_tidy_result),
        cmocka_unit_test(untidy_squares_match_finite_elements),
        cmocka_unit_test(a_notch_matches_finite_elements),
        cmocka_unit_test(radii_of_one_and_a_thousandth_across_a_gap),
        cmocka_unit_test(a_thin_ellipse_opens_as_a_crack),
        cmocka_unit_test(a_thin_solid_ellipse_scatters_as_born_says),
        cmocka_unit_test(a_coating_one_percent_thick),
        cmocka_unit_test(a_narrow_c_is_the_same_fast_and_dense),
        cmocka_unit_test(a_body_a_million_radii_away_keeps_its_digits),
        cmocka_unit_test(a_wedge_of_the_background_scatters_nothing),
        cmocka_unit_test(from_very_long_to_short_waves),
        cmocka_unit_test(no_spike_at_an_interior_resonance),
        cmocka_unit_test(damped_bodies_far_apart_do_not_feel_each_other),
        cmocka_unit_test(a_zero_amplitude_gives_zeros),
        cmocka_unit_test(a_grain_in_steel_and_a_basin_are_as_accurate_as_the_unit_disc),
        cmocka_unit_test(contrasts_of_ten_thousand_either_way),
    };
    choose_order(argc, argv);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
