/* Different routes to one answer agree: fast and dense, any order, threads, kernels, summations. */
#include "results.h"

enum { VERTICES = 7 };

static const request AROUND = {.count = PROBES, .points = PROBE_POINTS[0], .far = true};

/* Of each type in turn, within `radius` of its centre. */
static es_body random_body(uint64_t *seed, size_t type, double x, double y, double radius) {
    double(*points)[2] = lasting(VERTICES, sizeof *points);
    double *bulges = lasting(VERTICES, sizeof *bulges);
    for (int i = 0; i < VERTICES; i++) {
        double direction = 2 * ES_PI * (i + uniform(seed, -0.2, 0.2)) / VERTICES;
        double distance = uniform(seed, 0.5, 0.9) * radius;
        points[i][0] = x + distance * cos(direction);
        points[i][1] = y + distance * sin(direction);
        bulges[i] = i % 2 ? uniform(seed, -0.15, 0.15) : 0;
    }
    double narrow = uniform(seed, 0.2, 0.9) * radius;
    double angle = uniform(seed, 0, 360);
    const es_shape shapes[] = {circle(x, y, narrow), ellipse(x, y, radius, narrow, angle),
                               rectangle(x, y, 1.4 * radius, 1.4 * narrow, angle),
                               polygon(VERTICES, points, bulges), spline(VERTICES, points)};
    double c_s = exp(uniform(seed, -0.5, 1.5));
    double c_p = c_s * uniform(seed, 1.5, 3);
    return (es_body){.shape = shapes[type % COUNT(shapes)],
                     .material = solid(exp(uniform(seed, -2, 2)), c_p, c_s)};
}

static es_model random_pair(uint64_t *seed, size_t round, double accuracy) {
    es_body *bodies = lasting(2, sizeof *bodies);
    bodies[0] = random_body(seed, round, -0.4, 0, 0.7);
    bodies[1] = random_body(seed, 2 * round + 1, 0.72, 0.1, 0.4);
    bodies[round % 2].material.is_void = round % 3 == 0;
    return adaptive(uniform(seed, 0.3, 5), 2, bodies, accuracy);
}

/* Enough bodies that the fast solver has several levels. */
static es_model crowd(size_t across, double accuracy) {
    uint64_t seed = 5;
    es_body *bodies = lasting(across * across, sizeof *bodies);
    double pitch = 2 / (double)across;
    for (size_t i = 0; i < across * across; i++) {
        size_t row = i / across;
        bodies[i] = random_body(&seed, i % 5 == 2, pitch * ((double)(i % across) + 0.5) - 1,
                                pitch * ((double)row + 0.5) - 1, 0.42 * pitch);
        bodies[i].material.is_void = i % 4 == 0;
    }
    return adaptive(5, across * across, bodies, accuracy);
}

static void random_shapes_match_a_much_finer_dense_solve(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (size_t round = 0; round < 10; round++) {
        double accuracy = round % 2 ? 1e-2 : 1e-3;
        es_model model = random_pair(&seed, round, accuracy);
        es_source wave = round % 4 == 3 ? force(-0.2, 1.1, 1, 0.5)
                                        : plane((es_source_type)(round % 2), 47 * (double)round);
        result got = solve(&model, wave, AROUND);
        model.mesh.accuracy = accuracy / 50;
        model.solver.method = ES_DENSE;
        result want = solve(&model, wave, AROUND);
        double error = difference(&got, &want, AROUND);
        if (!(error <= accuracy && error <= 4 * got.error)) {
            fail_msg("round %zu: the error is %.2g and its estimate %.2g", round, error, got.error);
        }
    }
}

static void random_shapes_match_the_papers_elements(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (size_t round = 0; round < 5; round++) {
        es_model model = random_pair(&seed, round, 1e-4);
        result got = solve(&model, plane(ES_PLANE_SV, 70), AROUND);
        model.mesh.order = 1;
        model.mesh.accuracy = 2e-3;
        result want = solve(&model, plane(ES_PLANE_SV, 70), AROUND);
        assert_true(got.info.max_order > 1 && want.info.max_order == 1);
        assert_memory_equal(got.region, want.region, PROBES * sizeof *got.region);
        assert_below(difference(&got, &want, AROUND), 2e-3);
    }
}

/* mesh.omega holds the mesh still, so that only the compression differs. */
static void fast_matches_dense_in_both_formulations(void **state) {
    (void)state;
    const es_formulation formulations[] = {ES_PMCHWT, ES_BURTON_MILLER};
    es_model model = crowd(4, 1e-3);
    model.mesh.omega = model.omega;
    result dense[2];
    for (size_t f = 0; f < COUNT(formulations); f++) {
        model.solver = (es_solver_options){formulations[f], ES_DENSE, 1e-9, 0};
        dense[f] = solve(&model, plane(ES_PLANE_P, 25), AROUND);
        assert_true(dense[f].info.method == ES_DENSE &&
                    dense[f].info.formulation == formulations[f]);
        for (int digits = 5; digits <= 8; digits += 3) {
            model.solver = (es_solver_options){formulations[f], ES_FAST, pow(10, -digits), 0};
            result fast = solve(&model, plane(ES_PLANE_P, 25), AROUND);
            assert_true(fast.info.method == ES_FAST && fast.info.max_rank > 0);
            assert_int_equal(fast.info.dofs, dense[f].info.dofs);
            assert_below(difference(&fast, &dense[f], AROUND), model.solver.tolerance);
        }
    }
    assert_below(difference(&dense[0], &dense[1], AROUND), 2e-3);
}

static void threads_change_nothing(void **state) {
    (void)state;
    es_model model = crowd(3, 1e-3);
    for (es_method method = ES_FAST; method <= ES_DENSE; method++) {
        model.solver.method = method;
        request wanted = AROUND;
        wanted.edges = true;
        result one = solve(&model, plane(ES_PLANE_SV, 10), wanted);
        wanted.threads = 2;
        result two = solve(&model, plane(ES_PLANE_SV, 10), wanted);
        assert_true(one.info.dofs == two.info.dofs && one.info.nodes == two.info.nodes);
        assert_below(difference(&two, &one, wanted), 1e-11);
        assert_below(relative_error(two.boundary_u, one.boundary_u, 2 * one.info.nodes), 1e-11);
    }
}

static void every_kernel_gives_the_same(void **state) {
    (void)state;
    uint64_t seed = 4;
    es_model model = random_pair(&seed, 3, 1e-3);
    model.bodies[0].material.q_p = model.bodies[0].material.q_s = 20;
    model.solver.method = ES_DENSE;
    const char *const kernels[] = {"portable", "avx2", "avx512"};
    result want = {0};
    for (size_t i = 0; i < COUNT(kernels); i++) {
        assert_int_equal(setenv("ELASCAT_KERNEL", kernels[i], 1), 0);
        es_estimate estimate;
        es_error error;
        if (i > 0 && es_model_estimate(&model, NULL, 0, &estimate, &error) != ES_OK) {
            assert_mentions(error.message, "this processor can run");
            continue;
        }
        result got = solve(&model, plane(ES_PLANE_P, 10), AROUND);
        want = i == 0 ? got : want;
        assert_below(difference(&got, &want, AROUND), 1e-9);
    }
    assert_int_equal(unsetenv("ELASCAT_KERNEL"), 0);
}

static void a_big_grid_matches_single_points(void **state) {
    (void)state;
    enum { SIDE = 200, GRID = SIDE * SIDE, STRIDE = 397, SINGLES = GRID / STRIDE };
    double(*grid)[2] = lasting(GRID, sizeof *grid);
    for (size_t i = 0; i < GRID; i++) {
        size_t row = i / SIDE;
        grid[i][0] = 3.0 * (double)(i % SIDE) / SIDE - 1.5;
        grid[i][1] = 3.0 * (double)row / SIDE - 1.5;
    }
    es_model model = crowd(3, 1e-4);
    model.mesh.omega = model.omega;
    es_solver *solver = create(&model);
    request wanted = {.count = GRID, .points = grid[0], .stress = true, .threads = 2};
    result all = solve_on(solver, plane(ES_PLANE_SV, 40), wanted);
    es_complex u[2][SINGLES * 2];
    es_complex stress[2][SINGLES * 3];
    for (size_t i = 0; i < SINGLES; i++) {
        wanted = (request){.count = 1, .points = grid[i * STRIDE], .stress = true};
        result one = solve_on(solver, plane(ES_PLANE_SV, 40), wanted);
        assert_int_equal(one.region[0], all.region[i * STRIDE]);
        assert_int_equal(isnan(creal(one.u[0])), isnan(creal(all.u[2 * i * STRIDE])));
        memcpy(u[0] + 2 * i, all.u + 2 * i * STRIDE, sizeof(es_complex[2]));
        memcpy(u[1] + 2 * i, one.u, sizeof(es_complex[2]));
        memcpy(stress[0] + 3 * i, all.stress + 3 * i * STRIDE, sizeof(es_complex[3]));
        memcpy(stress[1] + 3 * i, one.stress, sizeof(es_complex[3]));
    }
    es_solver_destroy(solver);
    assert_below(relative_error(u[0], u[1], COUNT(u[0])), 1e-5);
    assert_below(relative_error(stress[0], stress[1], COUNT(stress[0])), 3e-5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(random_shapes_match_a_much_finer_dense_solve),
        TEST(random_shapes_match_the_papers_elements),
        TEST(fast_matches_dense_in_both_formulations),
        TEST(threads_change_nothing),
        TEST(every_kernel_gives_the_same),
        TEST(a_big_grid_matches_single_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
