/* Checks of shapes, nesting and point queries. */
#include "shapes.h"

#include "geometry/geometry.h"

static es_status check(size_t count, const es_shape *shapes, es_geometry *kept, es_error *error) {
    es_body *bodies = es_alloc_zero(count, sizeof *bodies);
    for (size_t i = 0; i < count; i++) {
        bodies[i].shape = shapes[i];
    }
    es_geometry geometry;
    es_status status = es_geometry_init(kept ? kept : &geometry, bodies, count, NULL, error);
    if (!kept) {
        es_geometry_free(&geometry);
    }
    free(bodies);
    return status;
}

static es_geometry accepted(size_t count, const es_shape *shapes) {
    es_geometry geometry;
    es_error error;
    if (check(count, shapes, &geometry, &error) != ES_OK) {
        fail_msg("%s: %s", error.path, error.message);
    }
    return geometry;
}

static void assert_refused(es_shape shape, const char *path, const char *cause) {
    es_error error;
    assert_int_equal(es_shape_check(&shape, &error), ES_INVALID);
    assert_string_equal(error.path, path);
    assert_mentions(error.message, cause);
}

static es_location locate(const es_geometry *geometry, double x, double y) {
    double scaled[2];
    es_geometry_scale(geometry, (double[2]){x, y}, scaled);
    return es_geometry_locate(geometry, scaled, INFINITY);
}

static void bad_numbers_are_named(void **state) {
    (void)state;
    assert_refused(circle(0, 0, 0), "/radius", "positive");
    assert_refused(circle(0, 0, NAN), "/radius", "positive");
    assert_refused(circle(INFINITY, 0, 1), "/center", "finite");
    assert_refused(circle(1e15, 0, 1), "", "too small");
    assert_refused(ellipse(0, 0, 1, -1, 0), "/semi_axes", "positive");
    assert_refused(rectangle(0, 0, 1, 1, NAN), "/angle_deg", "finite");
    assert_refused(rectangle(0, 0, 1, 1e-20, 30), "", "no area");
    assert_refused(polygon(3, (double[][2]){{0, 0}, {1, NAN}, {0, 1}}, NULL), "/vertices/1",
                   "finite");
    assert_refused(polygon(3, (double[][2]){{0, 0}, {1, 0}, {0, 1}}, (double[]){0, 0, NAN}),
                   "/bulges/2", "between");
}

static void a_body_is_not_lost_beside_a_distant_one(void **state) {
    (void)state;
    double points[][2] = {{1, 0}, {0, 1}, {1e-9, 1}, {-1, 0}, {0, -1}};
    es_shape shapes[] = {spline(5, points), circle(5e68, 0, 1e68)};
    es_error error;
    assert_int_equal(check(2, shapes, NULL, &error), ES_INVALID);
    assert_string_equal(error.path, "/bodies/0/shape");
    assert_mentions(error.message, "too small");
    /* From here the two close points cannot be told apart, and count as one. */
    shapes[1] = circle(1e9, 0, 1);
    assert_int_equal(check(2, shapes, NULL, NULL), ES_OK);
}

static void outlines_need_area(void **state) {
    (void)state;
    assert_refused(polygon(3, (double[][2]){{0, 0}, {0.1, 0.2}, {0.3, 0.6}}, NULL), "", "no area");
    assert_refused(polygon(3, (double[][2]){{0, 0}, {1, 1}, {0, 0}}, NULL), "", "no area");
    assert_refused(polygon(3, (double[][2]){{1, 1}, {1, 1}, {1, 1}}, NULL), "/vertices", "no area");
    assert_refused(spline(2, (double[][2]){{0, 0}, {1, 1}}), "", "no area");
}

static void outlines_may_not_meet_themselves(void **state) {
    (void)state;
    double bow[][2] = {{0, 0}, {2, 2}, {2, 0}, {0, 2}};
    assert_refused(polygon(4, bow, NULL), "", "itself near (1, 1)");
    assert_refused(spline(4, bow), "", "itself");
    double pinched[][2] = {{0, 0}, {4, 0}, {4, 2}, {2, 0}, {0, 2}};
    assert_refused(polygon(5, pinched, NULL), "", "itself near (2, 0)");
    double spike[][2] = {{0, 0}, {2, 0}, {2, 2}, {2, 3}, {2, 2}, {0, 2}};
    assert_refused(polygon(6, spike, NULL), "", "itself");
    double twice[][2] = {{0, 0}, {1, 0}, {0, 1}, {0, 0}, {1, 0}, {0, 1}};
    assert_refused(polygon(6, twice, NULL), "", "itself");
    double slab[][2] = {{0, 0}, {2, 0}, {2, 0.5}, {0, 0.5}};
    assert_refused(polygon(4, slab, (double[]){-0.5, 0, 0, 0}), "", "itself");
    es_shape arch = polygon(4, slab, (double[]){-0.499, 0, 0, 0});
    assert_int_equal(es_shape_check(&arch, NULL), ES_OK);
}

static void normalizing_undoes_reversal_and_repeats(void **state) {
    (void)state;
    const double want[][2] = {{0, 0}, {2, 0}, {2, 1}, {0, 1}};
    const double want_bulges[] = {0.2, 0, -0.1, 0};
    double reversed[][2] = {{0, 1}, {2, 1}, {2, 1}, {2, 0}, {0, 0}};
    double closed[][2] = {{0, 0}, {0, 1}, {2, 1}, {2, 0}, {1e-16, 0}};
    es_shape shapes[] = {polygon(5, reversed, (double[]){0.1, 7, 0, -0.2, 0}),
                         polygon(5, closed, (double[]){0, 0.1, 0, -0.2, 0})};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        es_shape_normalize(&shapes[i]);
        assert_int_equal(shapes[i].point_count, 4);
        assert_memory_equal(shapes[i].points, want, sizeof want);
        assert_memory_equal(shapes[i].bulges, want_bulges, sizeof want_bulges);
    }
}

static void perimeters_are_right(void **state) {
    (void)state;
    double ends[][2] = {{-1, 0}, {1, 0}};
    double points[64][2];
    flower(64, points, 0, 0);
    const struct {
        es_shape shape;
        double perimeter, tolerance;
    } cases[] = {{circle(3, 4, 2), 4 * ES_PI, 1e-14},
                 {polygon(2, ends, (double[]){-1, -1}), 2 * ES_PI, 1e-14},
                 {polygon(2, ends, (double[]){1, 0}), 2 + ES_PI, 1e-14},
                 {rectangle(0, 0, 3, 1, 17), 8, 1e-14},
                 /* 8 E(3/4), with E the complete elliptic integral of the second kind. */
                 {ellipse(0, 0, 2, 1, 40), 9.688448220547676, 1e-9},
                 {spline(64, points), 2 * ES_PI, 1e-6}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        es_geometry geometry = accepted(1, &cases[i].shape);
        assert_below(fabs(geometry.curves[0].perimeter * geometry.length / cases[i].perimeter - 1),
                     cases[i].tolerance);
        es_geometry_free(&geometry);
    }
}

static void touching_bodies_are_named_with_the_place(void **state) {
    (void)state;
    const struct {
        es_shape shapes[2];
        const char *place;
    } cases[] = {{{circle(0, 0, 1), circle(2, 0, 1)}, "(1, 0)"},
                 {{circle(0, 0, 1), circle(1.2, 1.6, 1)}, "(0.6, 0.8)"},
                 {{circle(0, 0, 1), circle(0.3, 0.4, 0.5)}, "(0.6, 0.8)"},
                 {{circle(0, 0, 5), circle(8, 0, 5)}, "(4, "},
                 {{circle(0, 0, 1), circle(0, 0, 1)}, "near"},
                 {{rectangle(0, 0, 2, 2, 0), circle(0.25, 2, 1)}, "(0.25, 1)"},
                 {{rectangle(0, 0, 2, 2, 0), rectangle(2, 0.5, 2, 2, 0)}, "(1, "},
                 {{rectangle(0, 0, 2, 2, 0), rectangle(2 + 1e-15, 2 + 1e-15, 2, 2, 0)}, "(1, 1)"},
                 {{ellipse(0, 0, 2, 1, 0), ellipse(0, 0, 2, 1, 90)}, "0.8944"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        es_shape shapes[] = {cases[i].shapes[0], circle(0, -7, 1), cases[i].shapes[1]};
        es_error error;
        assert_int_equal(check(3, shapes, NULL, &error), ES_INVALID);
        assert_string_equal(error.path, "/bodies/2/shape");
        assert_mentions(error.message, "bodies 0 and 2 touch or cross");
        assert_mentions(error.message, cases[i].place);
    }
    const es_shape close[] = {circle(0, 0, 1), circle(2 + 1e-8, 0, 1), circle(0, 0, 1 - 1e-8)};
    assert_int_equal(check(3, close, NULL, NULL), ES_OK);
}

/* The innermost circle around a point among those above a given radius, or -1. */
static int32_t innermost(const es_shape *circles, size_t count, const double point[2],
                         double larger_than) {
    int32_t found = -1;
    for (size_t i = 0; i < count; i++) {
        const es_shape *c = &circles[i];
        if (c->radius > larger_than &&
            hypot(point[0] - c->center[0], point[1] - c->center[1]) < c->radius &&
            (found < 0 || c->radius < circles[found].radius)) {
            found = (int32_t)i;
        }
    }
    return found;
}

static bool clears(const es_shape *circles, size_t count, es_shape next) {
    for (size_t i = 0; i < count; i++) {
        const es_shape *c = &circles[i];
        double apart = hypot(next.center[0] - c->center[0], next.center[1] - c->center[1]);
        if (apart <= c->radius + next.radius && apart >= fabs(c->radius - next.radius)) {
            return false;
        }
    }
    return true;
}

static void random_circles_nest_and_locate_as_by_brute_force(void **state) {
    (void)state;
    enum { CIRCLES = 300 };
    es_shape circles[CIRCLES];
    uint64_t seed = 1;
    for (size_t count = 0; count < CIRCLES;) {
        double x = uniform(&seed, 95, 105);
        double y = uniform(&seed, -5, 5);
        circles[count] = circle(x, y, exp(uniform(&seed, -4, 1.5)));
        bool is_clear = clears(circles, count, circles[count]);
        if (count % 10 == 5) {
            assert_int_equal(check(count + 1, circles, NULL, NULL) == ES_OK, is_clear);
        }
        count += is_clear;
    }
    es_geometry geometry = accepted(CIRCLES, circles);
    for (size_t i = 0; i < CIRCLES; i++) {
        assert_int_equal(geometry.curves[i].outer,
                         1 + innermost(circles, CIRCLES, circles[i].center, circles[i].radius));
    }
    for (int i = 0; i < 5000; i++) {
        double point[2] = {uniform(&seed, 93, 107), 0};
        point[1] = uniform(&seed, -7, 7);
        double nearest = INFINITY;
        for (const es_shape *c = circles; c < circles + CIRCLES; c++) {
            double distance = hypot(point[0] - c->center[0], point[1] - c->center[1]) - c->radius;
            nearest = fabs(distance) < fabs(nearest) ? distance : nearest;
        }
        es_location location = locate(&geometry, point[0], point[1]);
        assert_int_equal(location.region, 1 + innermost(circles, CIRCLES, point, 0));
        assert_below(fabs(location.distance * geometry.length - nearest), 1e-12);
    }
    es_geometry_free(&geometry);
}

static double side(const double a[2], const double b[2], const double p[2]) {
    return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
}

static bool lies_on(const double a[2], const double b[2], const double p[2]) {
    return side(a, b, p) == 0 && (p[0] - a[0]) * (p[0] - b[0]) + (p[1] - a[1]) * (p[1] - b[1]) <= 0;
}

/* Exact, on a grid of small whole numbers. */
static bool is_simple(double (*points)[2], size_t count) {
    for (size_t i = 0; i < count; i++) {
        const double *a = points[i];
        const double *b = points[(i + 1) % count];
        for (size_t j = 0; j < count; j++) {
            const double *c = points[j];
            const double *d = points[(j + 1) % count];
            if ((c != a && c != b && lies_on(a, b, c)) ||
                (side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0)) {
                return false;
            }
        }
    }
    return true;
}

/* A coarse grid makes shared points and overlapping edges common. */
static void random_polygons_are_judged_as_by_brute_force(void **state) {
    (void)state;
    uint64_t seed = 2;
    int simple = 0;
    for (int round = 0; round < 40000; round++) {
        double points[8][2];
        size_t count = 3 + (size_t)round % 6;
        bool repeats = false;
        for (size_t i = 0; i < 2 * count; i++) {
            points[i / 2][i % 2] = floor(uniform(&seed, 0, 6));
        }
        for (size_t i = 0; i < count; i++) {
            const double *next = points[(i + 1) % count];
            repeats |= points[i][0] == next[0] && points[i][1] == next[1];
        }
        if (!repeats) {
            es_shape shape = polygon(count, points, NULL);
            simple += is_simple(points, count);
            assert_int_equal(es_shape_check(&shape, NULL) == ES_OK, is_simple(points, count));
        }
    }
    assert_in_range(simple, 5000, 30000);
}

static void points_on_an_outline_belong_outside(void **state) {
    (void)state;
    const es_shape shapes[] = {rectangle(0, 0, 4, 4, 0), circle(0, 0, 1)};
    es_geometry geometry = accepted(2, shapes);
    for (int degrees = 0; degrees < 360; degrees++) {
        double x = cos(degrees * ES_PI / 180);
        double y = sin(degrees * ES_PI / 180);
        es_location on = locate(&geometry, x, y);
        assert_true(on.on_outline && on.region == 1 && on.body == 1);
        assert_below(hypot(on.foot.normal[0] - x, on.foot.normal[1] - y), 1e-12);
        assert_below(fabs(on.foot.curvature / geometry.length - 1), 1e-12);
        assert_int_equal(locate(&geometry, x * (1 - 1e-13), y * (1 - 1e-13)).region, 2);
        assert_int_equal(locate(&geometry, x * (1 + 1e-13), y * (1 + 1e-13)).region, 1);
    }
    assert_int_equal(locate(&geometry, 2, 2).region, 0);
    assert_int_equal(locate(&geometry, -2, 0.3).region, 0);
    assert_int_equal(locate(&geometry, 2 - 1e-13, 2 - 1e-13).region, 1);
    assert_int_equal(locate(&geometry, -3, 2).region, 0);
    es_geometry_free(&geometry);
}

static void concentric_circles_nest(void **state) {
    (void)state;
    enum { RINGS = 20000 };
    es_shape *circles = es_alloc(RINGS, sizeof *circles);
    for (int i = 0; i < RINGS; i++) {
        circles[i] = circle(0, 0, i + 1);
    }
    es_geometry geometry = accepted(RINGS, circles);
    for (int i = 0; i < RINGS; i++) {
        assert_int_equal(geometry.curves[i].outer, i + 1 < RINGS ? i + 2 : 0);
        assert_int_equal(geometry.curves[i].depth, RINGS - 1 - i);
    }
    assert_int_equal(locate(&geometry, 0.6 * 12345.5, -0.8 * 12345.5).region, 12346);
    es_geometry_free(&geometry);
    free(circles);
}

enum { LONG = 200000 };

/* Each outline takes hours if its edges are compared pair by pair or by their boxes. */
static void awkward_point(int kind, size_t i, double point[2]) {
    size_t half = LONG / 2;
    double radius = i % 2 ? 1 : 1e-4;
    double angle = 2 * ES_PI * (double)i / LONG;
    if (kind == 1) {
        /* A spiral of four edges a turn: outward, then back on the inside. */
        double step = (double)(i < half ? i : LONG - 1 - i);
        radius = (i < half ? 12 : 10) + step;
        angle = step * ES_PI / 2;
    }
    point[0] = radius * cos(angle);
    point[1] = radius * sin(angle);
    if (kind == 2) {
        /* A slanted comb on a base. */
        point[1] = i + 2 < LONG ? (double)(i % 2) : -1;
        point[0] = (i + 2 < LONG ? (double)i / LONG : (double)(LONG - 1 - i)) + point[1];
    }
}

static void long_awkward_outlines_are_checked(void **state) {
    (void)state;
    double(*points)[2] = es_alloc(LONG, sizeof *points);
    for (int kind = 0; kind < 3; kind++) {
        for (size_t i = 0; i < LONG; i++) {
            awkward_point(kind, i, points[i]);
        }
        es_shape shape = polygon(LONG, points, NULL);
        es_geometry geometry = accepted(1, &shape);
        es_geometry_free(&geometry);
        memcpy(points[LONG / 4], points[LONG / 4 + 8], sizeof *points);
        points[LONG / 4][0] *= 1 + 1e-7;
        assert_refused(shape, "", "itself");
    }
    free(points);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_numbers_are_named),
        cmocka_unit_test(a_body_is_not_lost_beside_a_distant_one),
        cmocka_unit_test(outlines_need_area),
        cmocka_unit_test(outlines_may_not_meet_themselves),
        cmocka_unit_test(normalizing_undoes_reversal_and_repeats),
        cmocka_unit_test(perimeters_are_right),
        cmocka_unit_test(touching_bodies_are_named_with_the_place),
        cmocka_unit_test(random_circles_nest_and_locate_as_by_brute_force),
        cmocka_unit_test(random_polygons_are_judged_as_by_brute_force),
        cmocka_unit_test(points_on_an_outline_belong_outside),
        cmocka_unit_test(concentric_circles_nest),
        cmocka_unit_test(long_awkward_outlines_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
