/* Drawings with a known graph, and those that are refused. */
#include "graphs.h"

static void assert_refused(es_model model, const char *pointer, const char *cause,
                           const char *remedy) {
    es_graph graph;
    es_error error;
    assert_int_equal(es_graph_init(&graph, &model, &OPEN_ENDS, NULL, NULL, &error), ES_INVALID);
    assert_mentions(error.message, cause);
    assert_mentions(error.message, remedy);
    assert_string_equal(error.path, pointer);
}

static size_t count_of_degree(const es_graph *graph, size_t degree) {
    size_t count = 0;
    for (size_t v = 0; v < graph->vertex_count; v++) {
        count += graph->vertices[v].degree == degree;
    }
    return count;
}

/* Frees the graph. */
#define assert_shape(made, edges, tips, junctions)                                                 \
    do {                                                                                           \
        es_graph counted = (made);                                                                 \
        assert_int_equal(counted.edge_count, edges);                                               \
        assert_int_equal(count_of_degree(&counted, 1), tips);                                      \
        assert_int_equal(counted.vertex_count - count_of_degree(&counted, 2),                      \
                         (tips) + (junctions));                                                    \
        es_graph_free(&counted);                                                                   \
    } while (0)

static void bodies_share_edges_and_meet_at_junctions(void **state) {
    (void)state;
    es_graph graph = built(
        (es_model){BODIES(body(block(0, 0, 1, 2)), body(block(1, 0, 2, 1)), body(block(1, 1, 2, 2)),
                          body(block(2, 2, 3, 3)), body(block(0.25, -1, 1.5, 0)))},
        NULL);
    assert_int_equal(graph.component_count, 1);
    assert_below(fabs(area_of(&graph, 1) - 2) + fabs(area_of(&graph, 5) - 1.25), 1e-13);
    assert_shape(graph, 19, 0, 7);
}

static void a_body_may_touch_its_host_from_inside(void **state) {
    (void)state;
    es_graph graph = built((es_model){BODIES(body(block(1, 1, 2, 2)), body(block(0, 0, 4, 2)),
                                             body(block(1, 1.5, 1.5, 2)))},
                           NULL);
    assert_below(fabs(area_of(&graph, 1) - 0.75) + fabs(area_of(&graph, 2) - 7), 1e-13);
    assert_int_equal(region_at(&graph, 1.2, 1.9), 3);
    es_graph_free(&graph);
}

static void arcs_are_shared_wherever_their_vertices_lie(void **state) {
    (void)state;
    /* A sector of a ring on a disc, and a triangle with its tip on the disc. */
    double bulge = tan(atan2(4, 3) / 2);
    es_graph graph =
        built((es_model){BODIES(body(circle(0, 0, 5)),
                                body(polygon(POINTS({3, -4}, {6, -8}, {6, 8}, {3, 4}),
                                             (double[]){0, bulge, 0, -bulge})),
                                body(polygon(POINTS({-4, 3}, {-9, 3}, {-6, 8}), NULL)))},
              NULL);
    assert_below(fabs(area_of(&graph, 2) - 75 * atan2(4, 3)), 1e-8);
    assert_below(fabs(area_of(&graph, 1) - 25 * ES_PI), 1e-8);
    assert_shape(graph, 13, 0, 3);
}

static void spline_stretches_are_shared(void **state) {
    (void)state;
    /* The open spline through points of a closed one leaves it only near its own ends. */
    double points[90][2];
    flower(90, points, 0.1, 3);
    es_model model = {BODIES(body(spline(90, points))), CRACKS(spline_path(60, points + 10)),
                      .snap = 1e-3};
    assert_shape(built(model, NULL), 90, 0, 0);
    model = (es_model){CRACKS(spline_path(30, points), spline_path(30, points))};
    assert_shape(built(model, NULL), 29, 2, 0);
}

static void splines_through_the_same_points_snap_together(void **state) {
    (void)state;
    enum { SHARED = 80 };
    double points[2][SHARED + 20][2];
    for (int k = 0; k < 2; k++) {
        for (int i = 0; i < SHARED + 20; i++) {
            double angle = ES_PI * (i - SHARED + 1) / 21;
            points[k][i][0] = i < SHARED ? 2.0 * i / (SHARED - 1) - 1 : cos(angle);
            points[k][i][1] =
                i < SHARED ? 0.1 * sin(ES_PI * points[k][i][0]) : (1 - 2 * k) * sin(angle);
        }
    }
    es_model model = {
        BODIES(body(spline(SHARED + 20, points[0])), body(spline(SHARED + 20, points[1])))};
    assert_refused(model, "/bodies/1/shape", "bodies 0 and 1", "model.snap");
    model.snap = 0.01;
    es_warnings warnings = {0};
    es_graph graph = built(model, &warnings);
    assert_int_equal(graph.edge_count, graph.vertex_count + 1);
    es_graph_free(&graph);
}

static void an_open_spline_follows_its_points_to_the_ends(void **state) {
    (void)state;
    double points[9][2];
    for (int i = 0; i < 9; i++) {
        points[i][0] = cos(0.1 * i + 0.005 * i * i);
        points[i][1] = sin(0.1 * i + 0.005 * i * i);
    }
    const double limits[] = {2e-3, 2e-4, 5e-5};
    for (size_t count = 2; count <= 9; count++) {
        es_graph graph = built((es_model){CRACKS(spline_path(count, points))}, NULL);
        for (size_t e = 0; e < graph.edge_count; e++) {
            es_vec middle = es_graph_unscale(&graph, es_piece_point(&graph.edges[e].piece, 0.5));
            assert_below(fabs(es_vec_length(middle) - 1), limits[es_min_size(count - 2, 2)]);
        }
        assert_shape(graph, count - 1, 2, 0);
    }
}

static void a_cut_takes_the_area_that_it_covers(void **state) {
    (void)state;
    /* A weld over two plates, with a pore where their edges were. */
    es_graph graph = built((es_model){BODIES(body(block(-4, -1, 0, 1)), body(block(0, -1, 4, 1)),
                                             cutter(circle(0, 1, 1)), body(circle(0, 0.5, 0.2)))},
                           NULL);
    assert_below(fabs(area_of(&graph, 1) - (8 - ES_PI / 4)), 1e-9);
    assert_below(fabs(area_of(&graph, 3) - 0.96 * ES_PI), 1e-9);
    double hidden = 0;
    for (size_t i = 0; i < graph.routes[0].count; i++) {
        hidden += graph.spans[i].edge < 0 ? es_vec_length(graph.spans[i].piece.a) : 0;
    }
    assert_below(fabs(hidden * graph.length - 2), 1e-13);
    assert_int_equal(graph.component_count, 2);
    es_graph_free(&graph);

    es_warnings warnings = {0};
    graph = built((es_model){BODIES(body(circle(0, 0, 1)), cutter(circle(0, 0, 2)))}, &warnings);
    assert_mentions(warnings.messages[0], "cover all of body 0");
    assert_shape(graph, 4, 0, 0);
}

static void crossings_need_cuts(void **state) {
    (void)state;
    assert_refused(
        (es_model){BODIES(body(circle(0, 0, 5)), body(circle(0, 20, 1)), body(circle(8, 0, 5)))},
        "/bodies/2/shape", "bodies 0 and 2 touch or cross near (4, ", "\"cuts\" on body 2");
    assert_refused((es_model){BODIES(cutter(block(0, 0, 2, 1)), body(block(1, 0, 9, 1)))},
                   "/bodies/1/shape", "overlap", "cuts");
    assert_refused((es_model){BODIES(body(circle(3, -2, 0.5))), LAYERS({.top = 0}, {.top = -2})},
                   "/bodies/0/shape", "crosses the top of layer 2 near (3.5, -2)", "cuts");
    assert_refused(
        (es_model){BODIES(body(circle(0, 0, 1)),
                          body(polygon(POINTS({0.6, 0.8}, {-0.6, -0.8}), (double[]){1, 1})))},
        "/bodies/1/shape", "the same", "remove one");
}

static void cusps_are_refused(void **state) {
    (void)state;
    for (int degrees = 0; degrees < 360; degrees += 5) {
        double x = cos(degrees * ES_PI / 180);
        double y = sin(degrees * ES_PI / 180);
        const es_shape others[] = {circle(3 * x, 3 * y, 2), circle(0.75 * x, 0.75 * y, 0.25),
                                   rectangle(2 * x - 0.3 * y, 2 * y + 0.3 * x, 2, 3, degrees),
                                   ellipse(4 * x, 4 * y, 3, 1, degrees)};
        for (size_t i = 0; i < COUNT(others); i++) {
            assert_refused((es_model){BODIES(body(circle(0, 0, 1)), body(others[i]))},
                           "/bodies/1/shape", "cusp", "leave a gap");
        }
    }
    assert_refused((es_model){BODIES(body(circle(2, -1, 1))), LAYERS({.top = 0})},
                   "/bodies/0/shape", "near (2, 0), in a cusp", "leave a gap");
    assert_refused(
        (es_model){BODIES(body(circle(0, 0, 1))), CRACKS(polyline(POINTS({0, 1}, {2, 1}), NULL))},
        "/cracks/0/path", "body 0 and crack 0 touch near (0, 1)", "angle");
}

static void a_rounded_corner_may_lie_against_a_wall(void **state) {
    (void)state;
    es_warnings warnings = {0};
    es_graph graph = built((es_model){BODIES(body(block(-3, -1, 3, 0)),
                                             body(polygon(POINTS({-1, 0}, {1, 0}, {1, 2}, {-1, 2}),
                                                          (double[]){0, 1, 0, 1})))},
                           &warnings);
    assert_mentions(warnings.messages[0], "cusp");
    assert_below(fabs(area_of(&graph, 2) - 4 - ES_PI), 1e-9);
    es_graph_free(&graph);
}

static void cracks_branch_cross_and_break_surfaces(void **state) {
    (void)state;
    assert_shape(built((es_model){CRACKS(polyline(POINTS({-1, 0}, {1, 0}), NULL),
                                         polyline(POINTS({0, -1}, {0, 1}), (double[]){0.2}),
                                         polyline(POINTS({0.5, 0}, {1, 1}, {2, 1}), NULL))},
                       NULL),
                 7, 5, 2);
    /* From the surface inward, along a part of it, and through a loop of its own. */
    assert_shape(built((es_model){BODIES(body(block(0, 0, 4, 4))),
                                  CRACKS(polyline(POINTS({1, 0}, {1, 1}), NULL),
                                         polyline(POINTS({2, 4}, {3, 4}), NULL),
                                         polyline(POINTS({1, 2}, {3, 2}, {2, 3}, {2, 1}), NULL))},
                       NULL),
                 13, 3, 2);
    assert_refused((es_model){CRACKS(polyline(POINTS({0, 0}, {1, 0}, {0, 1}, {0, 0}), NULL))},
                   "/cracks/0/path", "must be open", "bond");
    assert_refused((es_model){CRACKS(polyline(POINTS({0, 0}, {NAN, 0}), NULL))},
                   "/cracks/0/path/vertices/1", "finite", "");
}

static void snap_closes_gaps_and_overlaps(void **state) {
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        es_model model = {BODIES(body(block(0, 0, 4, 2)), body(block(1, 2 + sign * 1e-4, 2, 3))),
                          CRACKS(polyline(POINTS({3, 1}, {3, sign * 2e-4}), NULL)), .snap = 1e-3};
        es_graph graph = built(model, NULL);
        assert_below(fabs(area_of(&graph, 1) - 8) + fabs(area_of(&graph, 2) - 1), 1e-13);
        assert_shape(graph, 11, 1, 3);
    }
    assert_refused(
        (es_model){BODIES(body(block(0, 0, 4, 2)), body(block(1, 2, 2, 2.01))), .snap = 0.1},
        "/bodies/1/shape", "no area", "snap");
    assert_refused((es_model){BODIES(body(circle(0, 0, 1))), .snap = -1}, "/snap", "0 or more", "");
}

static void a_sliver_that_is_left_gets_a_warning(void **state) {
    (void)state;
    const struct {
        es_model model;
        const char *part;
    } cases[] = {
        {{BODIES(body(block(0, 0, 1, 1)), body(block(1 + 1e-6, 0, 2, 1)))}, "1e-06 wide near (1, "},
        {{BODIES(body(block(0, 0, 1, 1)), body(block(1.02, 0, 2, 1))), .snap = 0.01}, "0.02 wide"},
        {{BODIES(body(block(0, 0, 1, 1)),
                 body(polygon(POINTS({1, 0}, {2, 0}, {1.0001, 1}), NULL)))},
         "0.0001 wide"},
        {{BODIES(body(block(0, 0, 1, 1)), body(block(1, 1e-7, 2, 1)))}, "1e-07 wide"},
        {{BODIES(body(circle(0, 0, 1)), body(circle(1.2, 1.6, 0.999))), .snap = 0.01},
         "cannot close"},
        {{CRACKS(polyline(POINTS({5, -1}, {5, -1e-5}), NULL)), LAYERS({.top = 0})},
         "crack 0 and the top of layer 1"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        es_warnings warnings = {0};
        es_graph graph = built(cases[i].model, &warnings);
        assert_int_equal(warnings.count, 1);
        assert_mentions(warnings.messages[0], cases[i].part);
        assert_mentions(warnings.messages[0], "model.snap");
        es_graph_free(&graph);
    }
}

static void bodies_touch_and_cut_layers(void **state) {
    (void)state;
    es_model model = {
        BODIES(body(block(0, 0, 1, 1)), body(block(2, -1, 3, 0)), cutter(circle(5, -1, 0.5))),
        CRACKS(polyline(POINTS({-2, -1}, {-1, -1}, {-1, -2}), NULL)),
        LAYERS({.top = 0}, {.top = -1}, {.top = -30})};
    es_graph graph = built(model, NULL);
    const double probes[][3] = {{0.5, 0.5, 1}, {0.5, -0.5, -1}, {2.5, -0.5, 2},  {5, -1.2, 3},
                                {4, -1.2, -2}, {900, -0.5, -1}, {-900, -31, -3}, {3, 0.5, 0}};
    for (size_t i = 0; i < COUNT(probes); i++) {
        assert_int_equal(region_at(&graph, probes[i][0], probes[i][1]), (int32_t)probes[i][2]);
    }
    es_graph closed;
    es_graph_extent extent = {1, {40, 1e-3}, true};
    assert_int_equal(es_graph_init(&closed, &model, &extent, NULL, NULL, NULL), ES_OK);
    check_graph(&closed);
    assert_int_equal(closed.edge_count, graph.edge_count + 4);
    double width = 7.5 + 40.001 * closed.length;
    assert_below(fabs(area_of(&closed, 4) - (width - 1 - ES_PI / 8)), 1e-8);
    assert_int_equal(region_at(&closed, 900, -0.5), -1);
    for (size_t i = 0; i < graph.routes[4].first; i++) {
        assert_true(apart(graph.spans[i].piece.start, closed.spans[i].piece.start) == 0);
    }
    es_graph_free(&closed);
    es_graph_free(&graph);
    assert_shape(built((es_model){LAYERS({.top = 1e6}, {.top = 0})}, NULL), 2, 4, 0);
    assert_shape(built((es_model){LAYERS({.top = 1e-5}, {.top = 0})}, NULL), 2, 4, 0);
    assert_shape(built((es_model){0}, NULL), 0, 0, 0);
    assert_refused((es_model){LAYERS({.top = 0}, {.top = 1})}, "/layers/2/top", "below",
                   "top down");
}

static void outlines_that_keep_apart_are_known(void **state) {
    (void)state;
    const es_model models[] = {
        {BODIES(body(circle(0, 0, 3)), body(block(0, 0, 1, 1)), cutter(circle(9, 0, 1)))},
        {BODIES(body(block(0, 0, 1, 1)), body(block(1, 1, 2, 2)))},
        {BODIES(body(block(0, 0, 1, 1)), cutter(circle(0, 0, 3)))},
        {BODIES(body(block(0, 0, 1, 1)), cutter(block(0, 0, 1, 1)))},
        {BODIES(body(circle(0, 0, 3))), CRACKS(polyline(POINTS({0, 0}, {1, 0}), NULL))}};
    for (size_t i = 0; i < COUNT(models); i++) {
        es_warnings warnings = {0};
        es_graph graph = built(models[i], &warnings);
        assert_int_equal(es_graph_is_apart(&graph), i == 0);
        es_graph_free(&graph);
    }
}

static bool cancel_soon(void *user, const char *phase, double fraction) {
    (void)phase;
    (void)fraction;
    return ++*(int *)user < 30;
}

/* Each takes minutes if edges are compared by their boxes alone. */
static void deep_nests_are_built_and_can_be_cancelled(void **state) {
    (void)state;
    enum { RINGS = 20000 };
    es_body *bodies = es_alloc(RINGS, sizeof *bodies);
    for (int kind = 0; kind < 3; kind++) {
        size_t count = kind == 0 ? RINGS : RINGS / 5;
        for (size_t i = 0; i < count; i++) {
            double size = (double)(i * 719 % count + 1);
            bodies[i] = body(kind == 0   ? circle(0, 0, size)
                             : kind == 1 ? ellipse(0, 0, size, 2 * size, 90)
                                         : rectangle(0, 0, 2 * size, 2 * size, 20));
        }
        es_model model = {.body_count = count,
                          .bodies = bodies,
                          CRACKS(polyline(POINTS({0, 0}, {0, RINGS}), NULL))};
        es_warnings warnings = {0};
        es_graph graph = built(model, &warnings);
        assert_int_equal(region_at(&graph, 0.1, 0.5), 1);
        assert_true(kind == 2 || region_at(&graph, 0.1, 719.5) == 2);
        es_graph_free(&graph);

        int calls = 0;
        es_run run;
        es_run_begin(&run, &(es_control){.user = &calls, .progress = cancel_soon});
        assert_int_equal(es_graph_init(&graph, &model, &OPEN_ENDS, &run, NULL, NULL), ES_CANCELLED);
        assert_int_equal(calls, 30);
        es_run_end(&run);
    }
    free(bodies);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bodies_share_edges_and_meet_at_junctions),
        cmocka_unit_test(a_body_may_touch_its_host_from_inside),
        cmocka_unit_test(arcs_are_shared_wherever_their_vertices_lie),
        cmocka_unit_test(spline_stretches_are_shared),
        cmocka_unit_test(splines_through_the_same_points_snap_together),
        cmocka_unit_test(an_open_spline_follows_its_points_to_the_ends),
        cmocka_unit_test(a_cut_takes_the_area_that_it_covers),
        cmocka_unit_test(crossings_need_cuts),
        cmocka_unit_test(cusps_are_refused),
        cmocka_unit_test(a_rounded_corner_may_lie_against_a_wall),
        cmocka_unit_test(cracks_branch_cross_and_break_surfaces),
        cmocka_unit_test(snap_closes_gaps_and_overlaps),
        cmocka_unit_test(a_sliver_that_is_left_gets_a_warning),
        cmocka_unit_test(bodies_touch_and_cut_layers),
        cmocka_unit_test(outlines_that_keep_apart_are_known),
        cmocka_unit_test(deep_nests_are_built_and_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
