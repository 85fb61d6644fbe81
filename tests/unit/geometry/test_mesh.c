/* Where nodes go. Nothing here is solved. */
#include "shapes.h"

#include "model/model.h"

static const es_material SOLID = {.density = 2, .lambda = 9, .mu = 4.5};

static es_model model_of(double omega, size_t count, es_body *bodies, double per_wavelength) {
    es_model model = es_model_defaults();
    model.omega = omega;
    model.background = (es_material){.density = 1, .lambda = 1, .mu = 1};
    model.body_count = count;
    model.bodies = bodies;
    model.mesh.elements_per_wavelength = per_wavelength;
    return model;
}

static es_solver meshed(const es_model *model) {
    es_solver solver = {0};
    es_error error;
    es_run run;
    es_run_begin(&run, NULL);
    if (es_solver_describe(&solver, model, NULL, &error) != ES_OK ||
        es_solver_mesh(&solver, model, &run, NULL, &error) != ES_OK) {
        fail_msg("%s: %s", error.path, error.message);
    }
    es_run_end(&run);
    return solver;
}

static es_solver mesh_one(es_shape shape, size_t elements, double per_wavelength) {
    es_model model = model_of(4, 1, &(es_body){shape, SOLID, .elements = elements}, per_wavelength);
    return meshed(&model);
}

static es_vec node_of(const es_solver *solver, size_t node) {
    return es_geometry_unscale(&solver->geometry, es_vec_of(solver->mesh.nodes[node]));
}

typedef struct {
    double area, shortest, longest;
    double jump; /* the largest ratio of neighbouring lengths */
    double turn; /* the largest, but at corners */
    size_t corners;
} summary;

static summary summarize(const es_solver *solver, size_t body) {
    const es_mesh *mesh = &solver->mesh;
    double unit = solver->geometry.length;
    const es_outline *outline = &mesh->outlines[body];
    summary found = {.shortest = INFINITY};
    for (size_t i = outline->first_node; i < outline->first_node + outline->node_count; i++) {
        es_vec chord = es_mesh_chord(mesh, i);
        es_vec before = es_mesh_chord(mesh, (size_t)mesh->node_elements[i][0]);
        double ratio = es_vec_length(chord) / es_vec_length(before);
        found.area += es_vec_cross(es_vec_of(mesh->nodes[i]), chord) * unit * unit / 2;
        found.shortest = fmin(found.shortest, unit * es_vec_length(chord));
        found.longest = fmax(found.longest, unit * es_vec_length(chord));
        found.jump = fmax(found.jump, fmax(ratio, 1 / ratio));
        found.turn =
            fmax(found.turn, mesh->node_is_corner[i] ? 0 : fabs(es_vec_turn(before, chord)));
        found.corners += mesh->node_is_corner[i];
    }
    return found;
}

/* Releases the solver. */
static summary conclude(es_solver solver) {
    summary found = summarize(&solver, 0);
    es_solver_clear(&solver);
    return found;
}

static void a_circle_is_divided_evenly_from_angle_zero(void **state) {
    (void)state;
    const size_t counts[] = {3, 7, 100, 12345};
    for (size_t c = 0; c < COUNT(counts); c++) {
        es_solver solver = mesh_one(circle(3, -2, 0.7), counts[c], 0);
        assert_int_equal(solver.mesh.node_count, counts[c]);
        for (size_t i = 0; i < counts[c]; i++) {
            double angle = 2 * ES_PI * (double)i / (double)counts[c];
            es_vec want = {3 + 0.7 * cos(angle), -2 + 0.7 * sin(angle)};
            assert_below(es_vec_length(es_vec_sub(node_of(&solver, i), want)), 1e-14);
        }
        es_solver_clear(&solver);
    }
}

static void a_polygon_with_as_many_elements_is_used_as_it_is(void **state) {
    (void)state;
    double points[][2] = {{0.1, 0}, {0.7, 0}, {2, 0}, {2.1, 0.3}, {1.3, 1.9}, {1.2, 0.4}};
    es_solver solver = mesh_one(polygon(6, points, NULL), 6, 0);
    for (size_t i = 0; i < 6; i++) {
        assert_below(es_vec_length(es_vec_sub(node_of(&solver, i), es_vec_of(points[i]))), 3e-16);
    }
    es_solver_clear(&solver);
}

static void any_element_count_is_met_with_nodes_on_the_outline(void **state) {
    (void)state;
    double points[11][2];
    flower(11, points, 0.1, 3);
    double slot[][2] = {{-1, -0.5}, {1, -0.5}, {1, 0.5}, {-1, 0.5}};
    const es_shape shapes[] = {ellipse(0, 0, 2, 0.5, 30), rectangle(1, 1, 2, 1, 10),
                               polygon(11, points, NULL), spline(11, points),
                               polygon(4, slot, (double[]){0, 1, 0, 1})};
    for (size_t s = 0; s < COUNT(shapes); s++) {
        for (size_t count = 3; count < 3000; count += 1 + count / 8) {
            es_solver solver = mesh_one(shapes[s], count, 0);
            assert_int_equal(solver.mesh.element_count, count);
            for (size_t i = 0; i < count; i++) {
                assert_true(
                    es_geometry_locate(&solver.geometry, solver.mesh.nodes[i], 0).on_outline);
            }
            bool warned = false;
            for (size_t i = 0; i < solver.info.warnings.count; i++) {
                warned |= strstr(solver.info.warnings.messages[i], "cuts across") != NULL;
            }
            assert_int_equal(warned, count < es_curve_bend_count(solver.geometry.curves));
            es_solver_clear(&solver);
        }
    }
}

static void chosen_meshes_keep_the_area(void **state) {
    (void)state;
    enum { DENSE = 30000 };
    double(*points)[2] = es_alloc(DENSE, sizeof *points);
    flower(DENSE, points, 0.2, 5);
    double slot[][2] = {{-1, -0.5}, {1, -0.5}, {1, 0.5}, {-1, 0.5}};
    const struct {
        es_shape shape;
        double area;
    } cases[] = {{circle(0, 0, 1), ES_PI},
                 {ellipse(0, 0, 2, 0.5, 30), ES_PI},
                 {ellipse(0, 0, 1, 1e-3, 30), ES_PI * 1e-3},
                 {polygon(4, slot, (double[]){0, 1, 0, 1}), 2 + ES_PI / 4},
                 {polygon(DENSE, points, NULL), 1.02 * ES_PI}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        summary found = conclude(mesh_one(cases[i].shape, 0, 30));
        assert_below(fabs(found.area / cases[i].area - 1), 1e-6);
        assert_below(found.longest, 1.01 * (2 * ES_PI / 4) / 30);
        assert_below(found.jump, 1.4);
        assert_below(found.turn, 0.33);
        assert_int_equal(found.corners, 0);
    }
    free(points);
}

static void only_real_corners_are_graded(void **state) {
    (void)state;
    es_body square = {rectangle(0, 0, 2, 2, 0), SOLID, .elements = 0};
    es_model model = model_of(4, 1, &square, 40);
    summary solid = conclude(meshed(&model));
    assert_int_equal(solid.corners, 4);
    assert_below(solid.shortest, solid.longest / 10);
    square.material.is_void = true;
    assert_below(conclude(meshed(&model)).shortest, solid.shortest / 5);
    model.mesh.grading = false;
    assert_below(conclude(meshed(&model)).jump, 1 + 1e-9);
    square.elements = 800;
    assert_below(conclude(meshed(&model)).jump, 1 + 1e-9);
    double points[24][2];
    flower(24, points, 0, 0);
    summary bent = conclude(mesh_one(polygon(24, points, NULL), 0, 40));
    assert_below(bent.jump, 1 + 1e-9);
    assert_below(fabs(bent.area - 12 * sin(ES_PI / 12)), 1e-14);
}

static void rounded_digits_do_not_call_for_elements(void **state) {
    (void)state;
    enum { DENSE = 100000 };
    double(*points)[2] = es_alloc(DENSE, sizeof *points);
    flower(DENSE, points, 0, 0);
    for (size_t i = 0; i < 2 * (size_t)DENSE; i++) {
        points[i / 2][i % 2] = round(points[i / 2][i % 2] * 1e6) / 1e6;
    }
    es_solver solver = mesh_one(polygon(DENSE, points, NULL), 0, 40);
    assert_in_range(solver.mesh.element_count, 160, 170);
    es_solver_clear(&solver);
    free(points);
}

static void long_waves_still_resolve_the_shape(void **state) {
    (void)state;
    es_model model =
        model_of(1e-6, 1, &(es_body){ellipse(0, 0, 1, 0.2, 0), SOLID, .elements = 0}, 10);
    assert_below(conclude(meshed(&model)).turn, 0.3);
}

static void gaps_are_resolved(void **state) {
    (void)state;
    es_body bodies[] = {{circle(0, 0, 1), SOLID, .elements = 0},
                        {circle(0, 1.002, 1e-3), SOLID, .elements = 0}};
    es_model model = model_of(1, 2, bodies, 10);
    summary large = conclude(meshed(&model));
    assert_below(large.shortest, 1e-3);
    assert_below(large.jump, 1.4);
    double points[4][2];
    double bulges[4];
    summary thin = conclude(mesh_one(c_shape(points, bulges, 1e-4, 1), 0, 10));
    assert_below(thin.longest * thin.longest / 8, 1e-4 / 10);
}

static void crossing_elements_are_refined_or_refused(void **state) {
    (void)state;
    /* The small circle lies between the large one and its chord. */
    es_body bodies[] = {{circle(0, 0, 1), SOLID, .elements = 4},
                        {circle(0.62, 0.62, 0.05), SOLID, .elements = 20}};
    es_model model = model_of(1, 2, bodies, 10);
    for (int crossing = 0; crossing < 2; crossing++) {
        es_estimate estimate;
        es_error error;
        assert_int_equal(es_model_estimate(&model, NULL, 0, &estimate, &error), ES_INVALID);
        assert_string_equal(error.path, "/bodies/0/elements");
        assert_mentions(error.message, "bodies 0 and 1");
        bodies[1].shape = circle(0.5, 0.5, 0.05);
    }
    bodies[0].elements = 0;
    bodies[1] = (es_body){circle(0, 0, 1 - 1e-5), SOLID, .elements = 0};
    assert_below(conclude(meshed(&model)).longest, sqrt(8e-5));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_circle_is_divided_evenly_from_angle_zero),
        cmocka_unit_test(a_polygon_with_as_many_elements_is_used_as_it_is),
        cmocka_unit_test(any_element_count_is_met_with_nodes_on_the_outline),
        cmocka_unit_test(chosen_meshes_keep_the_area),
        cmocka_unit_test(only_real_corners_are_graded),
        cmocka_unit_test(rounded_digits_do_not_call_for_elements),
        cmocka_unit_test(long_waves_still_resolve_the_shape),
        cmocka_unit_test(gaps_are_resolved),
        cmocka_unit_test(crossing_elements_are_refined_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
