/* The fast solver against the dense one: each tolerance holds on every kind of model. */
#include "sample.h"

enum { VERTICES = 320 };

static void sweep(es_model model) {
    const double tolerances[] = {1e-3, 1e-6, 1e-8};
    for (size_t f = 0; f < COUNT(formulations); f++) {
        model.solver.formulation = formulations[f];
        model.solver.method = ES_DENSE;
        answer dense = solve(&model, 2);
        assert_int_equal(dense.status, ES_OK);
        model.solver.method = ES_FAST;
        size_t bytes = 0;
        for (size_t i = 0; i < COUNT(tolerances); i++) {
            model.solver.tolerance = tolerances[i];
            answer fast = solve(&model, 2);
            assert_int_equal(fast.status, ES_OK);
            assert_at_most(difference(fast.values, dense.values, fast.count), tolerances[i],
                           "formulation %zu", f);
            assert_true(fast.info.bytes > bytes);
            bytes = fast.info.bytes;
            answer_free(&fast);
        }
        answer_free(&dense);
    }
}

static es_body polygon_body(double (*points)[2], es_material material) {
    return (es_body){
        .shape = {.type = ES_POLYGON, .point_count = VERTICES, .points = &points[0][0]},
        .material = material,
        .elements = VERTICES};
}

/* Nodes crowd toward the corners as the given power. */
static void make_square(double (*points)[2], double power) {
    for (int i = 0; i < VERTICES; i++) {
        int side = 4 * i / VERTICES;
        double along = 2 * (4.0 * i / VERTICES - side) - 1;
        double complex z = (copysign(1 - pow(1 - fabs(along), power), along) - I) * cpow(I, side);
        points[i][0] = creal(z);
        points[i][1] = cimag(z);
    }
}

TEST(an_even_square) {
    double points[VERTICES][2];
    make_square(points, 1);
    es_body square = polygon_body(points, stiff);
    sweep(model_of(&square, 1));
}

TEST(a_square_with_elements_down_to_a_millionth) {
    double points[VERTICES][2];
    make_square(points, 3.7);
    es_body square = polygon_body(points, stiff);
    sweep(model_of(&square, 1));
}

TEST(a_winding_outline_with_random_elements) {
    double points[VERTICES][2];
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < VERTICES; i++) {
        double angle = 2 * M_PI * (i + 0.8 * erand48(seed)) / VERTICES;
        double radius = 1 + 0.25 * cos(5 * angle) + 0.05 * sin(13 * angle);
        points[i][0] = radius * cos(angle);
        points[i][1] = radius * sin(angle);
    }
    es_body star = polygon_body(points, soft);
    sweep(model_of(&star, 1));
}

TEST(a_thin_coating_and_a_thin_ellipse) {
    es_body bodies[] = {disc_body(0, 0, 1, soft, 130),
                        disc_body(0, 0, 0.99, stiff, 130),
                        {.shape = {.type = ES_ELLIPSE, .center = {0, 1.2}, .semi_axes = {1, 2e-3}},
                         .material = stiff,
                         .elements = 80}};
    sweep(model_of(bodies, COUNT(bodies)));
}

/* Its two faces nearly cancel, so its fronts magnify any rounding that is not symmetric. */
TEST(a_needle_of_low_contrast) {
    enum { MANY = 480 };
    double points[MANY][2];
    for (int i = 0; i < MANY; i++) {
        points[i][0] = cos(2 * M_PI * i / MANY);
        points[i][1] = 1e-4 * sin(2 * M_PI * i / MANY);
    }
    es_body needle = polygon_body(points, (es_material){.density = 2, .lambda = 2.25, .mu = 1.125});
    needle.elements = needle.shape.point_count = MANY;
    sweep(model_of(&needle, 1));
}

TEST(a_high_frequency_and_a_great_contrast) {
    es_body disc = disc_body(0, 0, 1, (es_material){.density = 5, .lambda = 2e4, .mu = 1e4}, 300);
    es_model model = model_of(&disc, 1);
    model.omega = 25;
    sweep(model);
}

static void sweep_grid(const es_material *materials, size_t kinds) {
    es_body bodies[6];
    for (size_t i = 0; i < COUNT(bodies); i++) {
        double row = i < 3 ? 0 : 1.1;
        bodies[i] =
            disc_body((double)(i % 3), row, 0.3 + 0.02 * (double)i, materials[i % kinds], 56);
    }
    sweep(model_of(bodies, COUNT(bodies)));
}

TEST(many_bodies_of_many_kinds) {
    sweep_grid((es_material[]){stiff, cavity, soft}, 3);
}

/* A few points cannot stand in for so few elements when the large body is sampled. */
TEST(specks_beside_a_large_body) {
    es_body bodies[] = {disc_body(0, 0, 1, stiff, 260), disc_body(1.15, 0, 0.01, stiff, 3),
                        disc_body(0, -1.1, 0.01, cavity, 4), disc_body(-0.6, 0.6, 0.02, host, 5)};
    sweep(model_of(bodies, COUNT(bodies)));
}

/* The stiffer the body, the more its tractions magnify errors in the elements' rows. */
TEST(a_stiff_spline_beside_a_hole) {
    double points[] = {0.86, 0.11, -0.43, 0.47, -0.68, -0.33, 0.29, -0.61};
    es_body bodies[] = {
        {.shape = {.type = ES_SPLINE, .point_count = COUNT(points) / 2, .points = points},
         .material = {.density = 7.13, .lambda = 682, .mu = 48.7},
         .elements = 254},
        disc_body(2.05, 0, 1, cavity, 216)};
    es_model model = model_of(bodies, COUNT(bodies));
    model.omega = 0.8;
    sweep(model);
}

/* These scatter next to nothing, so a Schur complement onto their skeletons would not exist. */
TEST(many_bodies_of_the_backgrounds_material) {
    sweep_grid(&host, 1);
}

TEST(the_papers_ranks) {
    es_body square = {
        .shape = {.type = ES_RECTANGLE, .size = {2, 2}}, .material = stiff, .elements = 800};
    es_model model = model_of(&square, 1);
    model.mesh.grading = false;
    model.solver.method = ES_DENSE;
    answer dense = solve(&model, 2);
    model.solver.method = ES_FAST;
    model.solver.rank = 30;
    answer enough = solve(&model, 2);
    model.solver.rank = 10;
    answer poor = solve(&model, 2);
    assert_true(dense.status == ES_OK && enough.status == ES_OK && poor.status == ES_OK);
    assert_at_most(difference(enough.values, dense.values, dense.count), 1e-6, "rank 30");
    assert_int_equal(enough.info.warnings.count, 0);
    /* 22 leaves make five levels: 10, 11, 12, 13 and 14 bases of each kind, with two unknowns. */
    assert_int_equal(poor.info.max_rank, 4 * 14);
    assert_non_null(strstr(poor.info.warnings.messages[0], "rank of 10 is too low"));
    answer_free(&dense);
    answer_free(&enough);
    answer_free(&poor);
}

TEST(a_tolerance_that_rounding_forbids_gets_a_warning) {
    es_body disc = disc_body(0, 0, 1, (es_material){.density = 1, .lambda = 1e7, .mu = 1e7}, 200);
    es_model model = model_of(&disc, 1);
    model.solver.tolerance = 1e-9;
    answer a = solve(&model, 2);
    assert_int_equal(a.status, ES_OK);
    assert_non_null(strstr(a.info.warnings.messages[0], "short of the tolerance"));
    answer_free(&a);
}

TEST(the_tractions_at_a_needles_graded_tip_are_right_or_warned_of) {
    es_body needle = {
        .shape = {.type = ES_ELLIPSE, .semi_axes = {1, 1e-4}}, .material = stiff, .elements = 300};
    es_model model = model_of(&needle, 1);
    model.omega = 0.2;
    for (size_t f = 0; f < COUNT(formulations); f++) {
        model.solver.formulation = formulations[f];
        model.solver.method = ES_DENSE;
        answer dense = solve(&model, 2);
        model.solver.method = ES_FAST;
        answer fast = solve(&model, 2);
        assert_true(dense.status == ES_OK && fast.status == ES_OK);
        bool warned = false;
        for (size_t i = 0; i < fast.info.warnings.count; i++) {
            warned |= strstr(fast.info.warnings.messages[i], "short of the tolerance") != NULL;
        }
        size_t promised = warned ? fast.count / 2 : fast.count;
        assert_at_most(difference(fast.values, dense.values, promised), 1e-6, "formulation %zu", f);
        answer_free(&dense);
        answer_free(&fast);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_even_square),
        cmocka_unit_test(a_square_with_elements_down_to_a_millionth),
        cmocka_unit_test(a_winding_outline_with_random_elements),
        cmocka_unit_test(a_thin_coating_and_a_thin_ellipse),
        cmocka_unit_test(a_needle_of_low_contrast),
        cmocka_unit_test(a_high_frequency_and_a_great_contrast),
        cmocka_unit_test(many_bodies_of_many_kinds),
        cmocka_unit_test(specks_beside_a_large_body),
        cmocka_unit_test(a_stiff_spline_beside_a_hole),
        cmocka_unit_test(many_bodies_of_the_backgrounds_material),
        cmocka_unit_test(the_papers_ranks),
        cmocka_unit_test(a_tolerance_that_rounding_forbids_gets_a_warning),
        cmocka_unit_test(the_tractions_at_a_needles_graded_tip_are_right_or_warned_of),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
