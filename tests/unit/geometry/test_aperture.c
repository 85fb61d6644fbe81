/* Where transducers' elements lie. */
#include "graphs.h"

#include "geometry/aperture.h"

typedef struct {
    es_graph graph;
    es_apertures rows;
    es_error error;
} laid;

static const es_phase SPECIMEN[] = {ES_VOID, ES_SOLID, ES_SOLID};
static const es_phase NOTCHED[] = {ES_VOID, ES_SOLID, ES_VOID};
static const es_phase IMMERSED[] = {ES_FLUID, ES_SOLID};

static es_transducer row_of(double x, double y, size_t count, double pitch, double width) {
    return (es_transducer){.center = {x, y}, .count = count, .pitch = pitch, .width = width};
}

static es_status lay(laid *made, es_model model, const es_phase *phases, size_t count,
                     es_transducer *rows) {
    model.transducer_count = count;
    model.transducers = rows;
    made->graph = built(model, NULL);
    return es_apertures_init(&made->rows, &model, &made->graph, phases, &made->error);
}

static void release(laid *made) {
    es_apertures_free(&made->rows);
    es_graph_free(&made->graph);
}

static void assert_element(const laid *made, size_t index, es_vec center, double tolerance) {
    const es_aperture *element = &made->rows.elements[index];
    assert_below(apart(es_graph_unscale(&made->graph, element->center), center), tolerance);
    double length = 0;
    for (size_t k = element->first; k < element->first + element->count; k++) {
        const es_footprint *print = &made->rows.footprints[k];
        const es_edge *edge = &made->graph.edges[print->edge];
        assert_true(print->from < print->to && edge->regions[print->side] > 0);
        for (int i = 0; i < 100; i++) {
            double step = (print->to - print->from) / 100;
            length += step * es_vec_length(
                                 es_piece_velocity(&edge->piece, print->from + (i + 0.5) * step));
        }
    }
    assert_below(fabs(length / element->width - (element->load != ES_LOAD_PRESSURE)), 1e-5);
}

static void assert_refused(es_model model, const es_phase *phases, es_transducer row,
                           const char *pointer, const char *cause) {
    laid made;
    assert_int_equal(lay(&made, model, phases, 1, &row), ES_INVALID);
    assert_mentions(made.error.message, cause);
    assert_string_equal(made.error.path, pointer);
    release(&made);
}

static void elements_run_left_to_right_with_the_solid_below(void **state) {
    (void)state;
    es_transducer rows[] = {row_of(2, 2.01, 4, 1, 1), row_of(1.5, 0, 2, 1, 0.5)};
    laid made;
    es_model model = {BODIES(body(block(0, 0, 1.7, 2)), body(block(1.7, 0, 4, 2)))};
    assert_int_equal(lay(&made, model, SPECIMEN, 2, rows), ES_OK);
    const es_vec centers[] = {{0.5, 2}, {1.5, 2}, {2.5, 2}, {3.5, 2}, {2, 0}, {1, 0}};
    for (size_t i = 0; i < COUNT(centers); i++) {
        assert_element(&made, i, centers[i], 1e-14);
        assert_int_equal(made.rows.elements[i].count, i == 1 ? 2 : 1);
    }
    const es_footprint *prints = made.rows.footprints;
    assert_true(prints[0].to == 1 && prints[4].from == 0 && prints[4].to == prints[3].from);
    assert_int_equal(made.rows.first_element[1], 4);
    release(&made);
}

static void elements_follow_a_curve_by_arc_length(void **state) {
    (void)state;
    double points[720][2];
    flower(720, points, 0, 0);
    const es_shape shapes[] = {circle(0, 0, 1), spline(720, points), polygon(720, points, NULL),
                               ellipse(0, 0, 2, 1, 0)};
    for (size_t k = 0; k < COUNT(shapes); k++) {
        laid made;
        es_transducer row = row_of(0, 1, 7, 2 * ES_PI / 7, k == 0 ? 2 * ES_PI / 7 : 0.7);
        if (k == 3) {
            /* A quarter of the ellipse, 2 E(3/4), apart. */
            row = row_of(0, 1, 3, 2.422112055136919, 1);
        }
        assert_int_equal(lay(&made, (es_model){BODIES(body(shapes[k]))}, SPECIMEN, 1, &row), ES_OK);
        for (size_t i = 0; i < row.count; i++) {
            double angle = ((double)i - 3) * row.pitch;
            assert_element(&made, i,
                           k == 3 ? (es_vec){2 * ((double)i - 1), i == 1}
                                  : (es_vec){sin(angle), cos(angle)},
                           k == 2 ? 2e-5 : 1e-9);
        }
        release(&made);
    }
}

static void a_long_row_lies_on_the_ground(void **state) {
    (void)state;
    laid made;
    es_transducer row = row_of(100, 3, 64, 2, 1);
    assert_int_equal(lay(&made, (es_model){LAYERS({.top = 3})}, SPECIMEN, 1, &row), ES_OK);
    assert_element(&made, 0, (es_vec){37, 3}, 1e-12);
    assert_element(&made, 63, (es_vec){163, 3}, 1e-12);
    release(&made);
}

static void misplaced_elements_are_named(void **state) {
    (void)state;
    es_model plate = {BODIES(body(block(0, 0, 4, 2)))};
    assert_refused(plate, SPECIMEN, row_of(2, 1.5, 1, 0, 1), "/transducers/0/center",
                   "0.5 from the nearest free surface, at (2, 2)");
    assert_refused(plate, SPECIMEN, row_of(3, 2, 3, 1, 0.5), "/transducers/0",
                   "element 2 runs round the corner at (4, 2)");
    assert_refused(plate, SPECIMEN, row_of(2, 2, 3, 0.4, 0.5), "/transducers/0/pitch", "overlap");
    assert_refused(plate, SPECIMEN, row_of(2, 2, 3, 1, NAN), "/transducers/0/width", "positive");
    assert_refused(plate, IMMERSED, row_of(2, 2, 1, 0, 1), "/transducers/0", "free surface");
    assert_refused((es_model){BODIES(body(block(0, 0, 4, 2)), body(block(2, 1, 2.1, 2)))}, NOTCHED,
                   row_of(1.9, 2, 1, 0, 1), "/transducers/0", "corner at (2, 2)");
    assert_refused((es_model){BODIES(body(block(0, 0, 4, 2)), body(block(2, 2, 3, 3)))},
                   (es_phase[]){ES_VOID, ES_SOLID, ES_FLUID}, row_of(1.5, 2, 2, 1, 0.5),
                   "/transducers/0", "element 1 runs off the free surface, which ends at (2, 2)");
    es_model disc = {BODIES(body(circle(0, 0, 1)))};
    assert_refused(disc, SPECIMEN, row_of(0, 1, 8, 0.8, 0.75), "/transducers/0", "overlap");
    assert_refused(disc, SPECIMEN, row_of(0, 1, 1000, 0.8, 0.1), "/transducers/0", "overlap");
    laid made;
    es_transducer rows[] = {row_of(1, 2, 2, 1, 0.5), row_of(1.8, 2, 1, 0, 0.5)};
    assert_int_equal(lay(&made, plate, SPECIMEN, 2, rows), ES_INVALID);
    assert_string_equal(made.error.path, "/transducers/1");
    assert_mentions(made.error.message, "element 0 overlaps element 1 of transducer 0");
    release(&made);
}

static void a_pressure_row_lies_inside_a_fluid(void **state) {
    (void)state;
    es_model plate = {BODIES(body(block(0, 0, 4, 2)))};
    es_transducer row = {{1, 4}, 3, 1, 0.5, ES_LOAD_PRESSURE, -90};
    laid made;
    assert_int_equal(lay(&made, plate, IMMERSED, 1, &row), ES_OK);
    assert_element(&made, 2, (es_vec){1, 3}, 1e-14);
    assert_true(made.rows.elements[0].region == 0 && made.rows.elements[0].direction.y == -1);
    release(&made);
    row.center[1] = 3.1;
    assert_refused(plate, IMMERSED, row, "/transducers/0",
                   "element 2 meets an outline, crack or interface at (1, 2)");
    row.center[1] = 2.5;
    assert_refused(plate, IMMERSED, row, "/transducers/0",
                   "element 2, at (1, 1.5), is not in a fluid");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(elements_run_left_to_right_with_the_solid_below),
        cmocka_unit_test(elements_follow_a_curve_by_arc_length),
        cmocka_unit_test(a_long_row_lies_on_the_ground),
        cmocka_unit_test(misplaced_elements_are_named),
        cmocka_unit_test(a_pressure_row_lies_inside_a_fluid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
