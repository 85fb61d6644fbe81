/* Cracks against static solutions, against other ways to draw them, and against laws. */
#include "results.h"

/* So low that inertia changes a unit crack's field by about 1e-7. */
#define SLOW 1e-4

static const request EDGES = {.edges = true};
static const request OUTSIDE = {.count = 6, .points = PROBE_POINTS[0], .far = true};

static es_model cracked(es_model model, size_t count, es_crack *cracks) {
    model.crack_count = count;
    model.cracks = cracks;
    return model;
}

/* A slow P wave along y has the stress (1, 3, 0) i k in HOST, whose Poisson's ratio is 1/4. */
static void a_slanted_crack_has_the_static_intensity_and_opening(void **state) {
    (void)state;
    const double a = 0.7;
    for (int degrees = 0; degrees < 360; degrees += 65) {
        double c = cos(degrees * ES_PI / 180);
        double s = sin(degrees * ES_PI / 180);
        es_crack crack = polyline_crack(2, (double[][2]){{-a * c, -a * s}, {a * c, a * s}});
        es_model model = cracked(adaptive(SLOW, 0, NULL, 1e-5), 1, &crack);
        result got = solve(&model, plane(ES_PLANE_P, 90), EDGES);
        es_complex normal = I * SLOW / sqrt(3) * (s * s + 3 * c * c);
        es_complex shear = I * SLOW / sqrt(3) * 2 * s * c;
        double root = sqrt(ES_PI * a);
        const es_complex intensity[] = {normal * root, shear * root, normal * root, shear * root};
        assert_int_equal(got.info.crack_tips, 2);
        assert_below(hypot(got.tips[1][0] - a * c, got.tips[1][1] - a * s), 1e-12);
        /* The wave's phase tilts the load along the crack, by k a / 2. */
        assert_below(relative_error(got.intensity, intensity, 4), SLOW);
        es_complex *opening = lasting(2 * got.info.crack_nodes, sizeof *opening);
        for (size_t i = 0; i < got.info.crack_nodes; i++) {
            double x = hypot(got.crack_nodes[i][0], got.crack_nodes[i][1]);
            double profile = 1.5 * sqrt(fmax(a * a - x * x, 0));
            opening[2 * i] = profile * (shear * c - normal * s);
            opening[2 * i + 1] = profile * (shear * s + normal * c);
        }
        assert_below(relative_error(got.opening, opening, 2 * got.info.crack_nodes), SLOW);
    }
}

/* w = z + 1 / z maps a unit hole with a crack out to `tip` onto a slit, and K by sqrt(w'). */
static void a_crack_from_a_hole_has_the_conformal_intensity(void **state) {
    (void)state;
    es_body hole = {.shape = circle(0, 0, 1), .material = CAVITY};
    const double tips[] = {1.02, 1.5, 4};
    for (size_t i = 0; i < COUNT(tips); i++) {
        double tip = tips[i];
        es_crack crack = polyline_crack(2, (double[][2]){{1, 0}, {tip, 0}});
        es_model model = cracked(adaptive(SLOW, 1, &hole, 1e-5), 1, &crack);
        model.motion = ES_ANTIPLANE;
        result got = solve(&model, plane(ES_PLANE_SH, 90), EDGES);
        es_complex want = I * SLOW * sqrt(ES_PI * (tip + 1 / tip + 2) / 2 * (1 - 1 / (tip * tip)));
        assert_int_equal(got.info.crack_tips, 1);
        assert_below(relative_error(got.intensity, &want, 1), 3e-5);
    }
}

static void one_crack_drawn_in_other_ways(void **state) {
    (void)state;
    es_crack whole = polyline_crack(2, (double[][2]){{-1, 0}, {1, 0}});
    es_crack halves[] = {polyline_crack(2, (double[][2]){{-1, 0}, {0.3, 0}}),
                         polyline_crack(3, (double[][2]){{1, 0}, {0.5, 0}, {0.3, 0}})};
    es_crack overlapping[] = {polyline_crack(2, (double[][2]){{-1, 0}, {0.4, 0}}),
                              polyline_crack(2, (double[][2]){{-0.2, 0}, {1, 0}})};
    es_crack smooth = polyline_crack(4, (double[][2]){{-1, 0}, {-0.5, 0}, {0.2, 0}, {1, 0}});
    smooth.path.type = ES_PATH_SPLINE;
    es_body crossed = {.shape = circle(0.7, 0.1, 0.6), .material = HOST};
    es_body lined = {.shape = rectangle(0, -0.25, 2.4, 0.5, 0), .material = HOST};
    es_model empty = adaptive(3, 0, NULL, 1e-5);
    const es_model models[] = {cracked(empty, 1, &whole),
                               cracked(empty, 2, halves),
                               cracked(empty, 2, overlapping),
                               cracked(empty, 1, &smooth),
                               cracked(adaptive(3, 1, &crossed, 1e-5), 1, &whole),
                               cracked(adaptive(3, 1, &lined, 1e-5), 1, &whole)};
    result want = solve(&models[0], plane(ES_PLANE_SV, 50), OUTSIDE);
    for (size_t i = 1; i < COUNT(models); i++) {
        result got = solve(&models[i], plane(ES_PLANE_SV, 50), OUTSIDE);
        assert_below(difference(&got, &want, OUTSIDE), 2e-5);
    }
}

static void a_body_cracked_all_round_leaves_a_hole(void **state) {
    (void)state;
    es_body body = {.shape = circle(0, 0, 1), .material = CAVITY};
    es_model model = adaptive(3, 1, &body, 1e-5);
    result want = solve(&model, plane(ES_PLANE_P, 10), OUTSIDE);
    es_crack arcs[] = {polyline_crack(2, (double[][2]){{1, 0}, {-1, 0}}),
                       polyline_crack(2, (double[][2]){{-1, 0}, {1, 0}})};
    arcs[0].path.bulges = arcs[1].path.bulges = (double[]){1};
    body.material = STIFF;
    model = cracked(model, 2, arcs);
    result got = solve(&model, plane(ES_PLANE_P, 10), OUTSIDE);
    assert_int_equal(got.info.crack_tips, 0);
    assert_below(difference(&got, &want, OUTSIDE), 2e-5);
}

static void assert_laws(es_model model, size_t tips) {
    for (int motion = 0; motion < 2; motion++) {
        model.motion = (es_motion)motion;
        es_solver *solver = create(&model);
        assert_int_equal(es_solver_get_info(solver)->crack_tips, tips);
        assert_below(reciprocity_defect(solver, PROBE_POINTS[2], PROBE_POINTS[3]),
                     model.mesh.accuracy);
        assert_below(fabs(absorbed_share(solver, plane(motion ? ES_PLANE_SH : ES_PLANE_P, 70))),
                     2 * model.mesh.accuracy);
        es_solver_destroy(solver);
    }
}

static void branched_and_crossing_cracks_keep_the_laws(void **state) {
    (void)state;
    es_crack cracks[] = {polyline_crack(3, (double[][2]){{-1, 0}, {0.2, 0}, {0.8, 0.6}}),
                         polyline_crack(2, (double[][2]){{0.2, 0}, {0.9, -0.4}}),
                         polyline_crack(3, (double[][2]){{-0.6, -0.5}, {-0.4, 0.1}, {-0.5, 0.7}})};
    cracks[2].path.type = ES_PATH_SPLINE;
    assert_laws(cracked(adaptive(3, 0, NULL, 1e-3), 3, cracks), 5);
}

static void a_debonded_fibre_keeps_the_laws(void **state) {
    (void)state;
    es_body fibre = {.shape = circle(0, 0, 1), .material = STIFF};
    es_crack arc = polyline_crack(2, (double[][2]){{1, 0}, {0, 1}});
    arc.path.bulges = (double[]){tan(ES_PI / 8)};
    assert_laws(cracked(adaptive(2, 1, &fibre, 1e-3), 1, &arc), 0);
}

static void a_cracked_block_is_reciprocal_between_its_surfaces(void **state) {
    (void)state;
    es_body block = {.shape = rectangle(0, 0, 4, 2, 0), .material = HOST};
    es_crack crack = polyline_crack(2, (double[][2]){{0.3, -1}, {0.5, -0.1}});
    es_model model = cracked(adaptive(2.1, 1, &block, 1e-3), 1, &crack);
    model.background = CAVITY;
    es_solver *solver = create(&model);
    assert_int_equal(es_solver_get_info(solver)->crack_tips, 1);
    assert_below(reciprocity_defect(solver, (double[]){-1, 1}, (double[]){1.2, -1}), 2e-3);
    es_solver_destroy(solver);
}

/* Across a stiff spring the opening is the incident traction over the stiffness, but at the tips.
 */
static void springs_close_a_crack(void **state) {
    (void)state;
    const double stiffness = 1e3;
    es_crack crack = polyline_crack(2, (double[][2]){{-1, 0}, {1, 0}});
    crack.bond = springs(stiffness, stiffness);
    es_model model = cracked(adaptive(1, 0, NULL, 1e-3), 1, &crack);
    result got = solve(&model, plane(ES_PLANE_P, 90), EDGES);
    size_t middle = 0;
    while (got.crack_nodes[middle][0] < -0.5) {
        middle++;
    }
    const es_complex want[] = {0, I * sqrt(3) / stiffness};
    assert_below(relative_error(got.opening + 2 * middle, want, 2), 3e-3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(a_slanted_crack_has_the_static_intensity_and_opening),
        TEST(a_crack_from_a_hole_has_the_conformal_intensity),
        TEST(one_crack_drawn_in_other_ways),
        TEST(a_body_cracked_all_round_leaves_a_hole),
        TEST(branched_and_crossing_cracks_keep_the_laws),
        TEST(a_debonded_fibre_keeps_the_laws),
        TEST(a_cracked_block_is_reciprocal_between_its_surfaces),
        TEST(springs_close_a_crack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
