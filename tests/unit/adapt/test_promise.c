/* mesh.accuracy holds for each array against the Bessel series, and es_outputs.error is honest. */
#include "exact.h"

/* es_outputs.error is an estimate: it may be low by this factor. */
#define UNDERESTIMATE 4

static const request EVERYTHING = {
    .count = PROBES, .points = PROBE_POINTS[0], .stress = true, .edges = true, .far = true};

static void assert_promise(const es_model *model, es_source wave, request wanted, int label) {
    double accuracy = model->mesh.accuracy;
    result got = solve(model, wave, wanted);
    result want = exact_rings(model, wave, wanted, &got);
    double error = ring_error(&got, &want, wanted);
    double of_stress =
        wanted.stress ? relative_error(got.stress, want.stress, 3 * wanted.count) : 0;
    if (!(error <= accuracy && of_stress <= fmax(3 * accuracy, 1e-8) && got.error <= accuracy &&
          error <= UNDERESTIMATE * got.error + 1e-12)) {
        fail_msg("case %d at %g: the error is %.2g, that of stress %.2g, and the estimate %.2g",
                 label, accuracy, error, of_stress, got.error);
    }
}

static void every_accuracy_from_two_digits_to_ten(void **state) {
    (void)state;
    es_material lossy = solid(0.7, 1.4, 0.7);
    lossy.q_p = 40;
    lossy.q_s = 25;
    es_body disc = {.shape = circle(0, 0, 1), .material = STIFF};
    es_body hole = {.shape = circle(0, 0, 1), .material = CAVITY};
    es_body rings[] = {{.shape = circle(0, 0, 1), .material = lossy},
                       {.shape = circle(0, 0, 0.7), .material = STIFF},
                       {.shape = circle(0, 0, 0.3), .material = CAVITY}};
    for (int digits = 2; digits <= 10; digits++) {
        double accuracy = pow(10, -digits);
        const es_model models[] = {
            adaptive(4, 1, &disc, accuracy), adaptive(11, 1, &hole, accuracy),
            adaptive(2, 3, rings, accuracy), adaptive(0.02, 1, &hole, accuracy)};
        for (int i = 0; i < (int)COUNT(models); i++) {
            es_source_type type = (digits + i) % 2 ? ES_PLANE_P : ES_PLANE_SV;
            assert_promise(&models[i], plane(type, 37 * digits), EVERYTHING, i);
        }
    }
}

static void random_rings_in_any_units_and_contrasts(void **state) {
    (void)state;
    uint64_t seed = 13;
    for (int round = 0; round < 24; round++) {
        double length = exp(uniform(&seed, -12, 12));
        double speed = exp(uniform(&seed, -4, 9));
        double density = exp(uniform(&seed, -4, 9));
        size_t count = 1 + (size_t)round % 3;
        es_body rings[3];
        double radius = length;
        for (size_t i = 0; i < count; i++) {
            double c_s = speed * exp(uniform(&seed, -1, 2));
            double c_p = c_s * uniform(&seed, 1.5, 4);
            rings[i] = (es_body){.shape = circle(0, 0, radius),
                                 .material = solid(density * exp(uniform(&seed, -4, 4)), c_p, c_s)};
            rings[i].material.q_p = rings[i].material.q_s = round % 5 == 0 ? 30 : 0;
            radius *= uniform(&seed, 0.5, 0.95);
        }
        rings[count - 1].material.is_void = round % 4 == 3;
        double omega = exp(uniform(&seed, -3, 2)) * speed / length;
        es_model model = adaptive(omega, count, rings, pow(10, uniform(&seed, -7, -2)));
        model.background = solid(density, 1.8 * speed, speed);
        double points[PROBES][2];
        for (int i = 0; i < 2 * PROBES; i++) {
            points[i / 2][i % 2] = length * PROBE_POINTS[i / 2][i % 2];
        }
        request wanted = EVERYTHING;
        wanted.points = points[0];
        assert_promise(&model, plane(round % 2 ? ES_PLANE_P : ES_PLANE_SV, uniform(&seed, 0, 360)),
                       wanted, round);
    }
}

/* Each distance is a request of its own, so that no other point can hide its error. */
static void points_on_and_very_near_an_outline(void **state) {
    (void)state;
    const double gaps[] = {1e-15, 1e-11, -1e-9, 1e-7, -1e-5, 1e-3, -1e-2, 0.1};
    es_body disc = {.shape = circle(0, 0, 1), .material = STIFF};
    for (int digits = 3; digits <= 9; digits += 3) {
        es_model model = adaptive(4, 1, &disc, pow(10, -digits));
        for (size_t g = 0; g < COUNT(gaps); g++) {
            double points[ANGLES][2];
            for (int i = 0; i < ANGLES; i++) {
                /* The even ones include the panels' ends. */
                double angle = 2 * ES_PI * (i + 0.37 * (i % 2)) / ANGLES;
                points[i][0] = (1 + gaps[g]) * cos(angle);
                points[i][1] = (1 + gaps[g]) * sin(angle);
            }
            assert_promise(&model, plane(ES_PLANE_SV, 20),
                           (request){.count = ANGLES, .points = points[0], .stress = true}, (int)g);
        }
    }
}

static void a_faint_scattered_field_gets_its_own_digits(void **state) {
    (void)state;
    es_body faint = {.shape = circle(0, 0, 1), .material = solid(1.001, sqrt(3), 1)};
    es_model model = adaptive(3, 1, &faint, 1e-4);
    request wanted = {.count = 6, .points = PROBE_POINTS[0], .stress = true, .scattered = true};
    assert_promise(&model, plane(ES_PLANE_SV, 100), wanted, 0);
    assert_promise(&model, plane(ES_PLANE_P, 10), (request){.far = true}, 1);
}

static void straight_lines_between_nodes_meet_the_accuracy(void **state) {
    (void)state;
    es_body disc = {.shape = circle(0, 0, 1), .material = STIFF};
    for (int digits = 2; digits <= 6; digits += 2) {
        es_model model = adaptive(4, 1, &disc, pow(10, -digits));
        request wanted = {.edges = true};
        result got = solve(&model, plane(ES_PLANE_SV, 0), wanted);
        size_t last = got.info.nodes - 1;
        for (size_t i = 0; i < 2 * last; i++) {
            got.nodes[i / 2][i % 2] += got.nodes[i / 2 + 1][i % 2];
            got.boundary_u[i] = (got.boundary_u[i] + got.boundary_u[i + 2]) / 2;
        }
        result want = exact_rings(&model, plane(ES_PLANE_SV, 0), wanted, &got);
        /* A chord errs most at its middle, by 1.4 times its root mean square. */
        assert_below(ring_error(&got, &want, wanted), 1.4 * model.mesh.accuracy);
    }
}

static void a_fixed_order_is_kept_and_meets_the_accuracy(void **state) {
    (void)state;
    es_body disc = {.shape = circle(0, 0, 1), .material = STIFF};
    const int orders[] = {2, 3, 6, 12, ES_MAX_MESH_ORDER};
    for (size_t i = 0; i < COUNT(orders); i++) {
        es_model model = adaptive(3, 1, &disc, orders[i] < 4 ? 1e-3 : 1e-7);
        model.mesh.order = orders[i];
        request wanted = {.edges = true, .far = true};
        assert_int_equal(solve(&model, plane(ES_PLANE_P, 0), wanted).info.max_order, orders[i]);
        assert_promise(&model, plane(ES_PLANE_P, 0), wanted, orders[i]);
    }
}

static void a_result_does_not_depend_on_what_was_solved_before(void **state) {
    (void)state;
    es_body hole = {.shape = circle(0, 0, 1), .material = CAVITY};
    es_model model = adaptive(2, 1, &hole, 1e-4);
    es_solver *solver = create(&model);
    result before = solve_on(solver, plane(ES_PLANE_P, 0), EVERYTHING);
    result hard = solve_on(solver, force(0.6 * 1.01, 0.8 * 1.01, 1, 0), EVERYTHING);
    result after = solve_on(solver, plane(ES_PLANE_P, 0), EVERYTHING);
    es_solver_destroy(solver);
    assert_true(hard.factorizations > 0);
    assert_int_equal(hard.info.nodes, before.info.nodes);
    assert_memory_equal(before.boundary_u, after.boundary_u,
                        before.info.nodes * sizeof(es_complex[2]));
    assert_memory_equal(before.far_s, after.far_s, sizeof before.far_s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(every_accuracy_from_two_digits_to_ten),
        TEST(random_rings_in_any_units_and_contrasts),
        TEST(points_on_and_very_near_an_outline),
        TEST(a_faint_scattered_field_gets_its_own_digits),
        TEST(straight_lines_between_nodes_meet_the_accuracy),
        TEST(a_fixed_order_is_kept_and_meets_the_accuracy),
        TEST(a_result_does_not_depend_on_what_was_solved_before),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
