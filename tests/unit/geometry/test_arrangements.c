/* Seeded random drawings, turned, scaled and shifted, against counts that use no graph. */
#include "graphs.h"

#include "geometry/hull.h"

#ifndef ROUNDS
#define ROUNDS 400
#endif

typedef struct {
    double angle_deg, scale, shift[2];
} motion;

static int pick(uint64_t *seed, int count) {
    return (int)uniform(seed, 0, count);
}

static motion random_motion(uint64_t *seed, bool turns) {
    motion move = {.angle_deg = turns && pick(seed, 4) > 0 ? uniform(seed, 0, 360) : 0};
    move.scale = pow(10, uniform(seed, -6, 6));
    double distance = move.scale * pow(10, uniform(seed, -1, 5));
    move.shift[0] = distance * uniform(seed, -1, 1);
    move.shift[1] = distance * uniform(seed, -1, 1);
    return move;
}

static void place(motion move, double x, double y, double point[2]) {
    double angle = move.angle_deg * ES_PI / 180;
    point[0] = move.shift[0] + move.scale * (x * cos(angle) - y * sin(angle));
    point[1] = move.shift[1] + move.scale * (x * sin(angle) + y * cos(angle));
}

static int32_t region_under(const es_graph *graph, motion move, double x, double y) {
    double point[2];
    place(move, x, y, point);
    return region_at(graph, point[0], point[1]);
}

enum { GRID = 6, MOST = 7 };

/* Blocks on a grid, or on a polar grid, whose cells can be counted. */
typedef struct {
    int count, sides[MOST][4];
    bool is_polar;
    es_body bodies[MOST];
    double corners[MOST][4][2], bulges[MOST][4];
    es_crack cracks[2];
    double paths[2][2][2], path_bulges[2];
} blocks;

#define SECTOR 0.9

static es_vec grid_point(const blocks *all, double u, double v) {
    return all->is_polar ? (es_vec){(2 + u) * cos(SECTOR * v), (2 + u) * sin(SECTOR * v)}
                         : (es_vec){u, v};
}

static void place_noisily(uint64_t *seed, motion move, es_vec at, double noise, double point[2]) {
    at.x += uniform(seed, -noise, noise);
    at.y += uniform(seed, -noise, noise);
    place(move, at.x, at.y, point);
}

static void draw_blocks(blocks *all, uint64_t *seed, motion move, double noise) {
    for (int i = 0; i < all->count; i++) {
        int *sides = all->sides[i];
        for (int axis = 0; axis < 2; axis++) {
            sides[axis] = pick(seed, GRID);
            sides[axis + 2] = sides[axis] + 1 + pick(seed, GRID - sides[axis]);
        }
        for (int k = 0; k < 4; k++) {
            es_vec at = grid_point(all, sides[k == 1 || k == 2 ? 2 : 0], sides[k < 2 ? 1 : 3]);
            place_noisily(seed, move, at, noise, all->corners[i][k]);
            all->bulges[i][k] =
                all->is_polar && k % 2 ? (2 - k) * tan(SECTOR * (sides[3] - sides[1]) / 4) : 0;
        }
        all->bodies[i] = (es_body){.shape = polygon(4, all->corners[i], all->bulges[i]),
                                   .cuts = pick(seed, 3) > 0};
    }
    for (int i = 0; i < 2; i++) {
        int line = pick(seed, GRID + 1);
        int from = pick(seed, GRID);
        int to = from + 1 + pick(seed, GRID - from);
        for (int k = 0; k < 2; k++) {
            int along = k ? to : from;
            place_noisily(seed, move, grid_point(all, i ? line : along, i ? along : line), noise,
                          all->paths[i][k]);
        }
        all->path_bulges[i] = all->is_polar && i ? tan(SECTOR * (to - from) / 4) : 0;
        all->cracks[i] = polyline(2, all->paths[i], &all->path_bulges[i]);
    }
}

static uint64_t cells_of(const blocks *all, int index) {
    const int *sides = all->sides[index];
    uint64_t cells = 0;
    for (int u = sides[0]; u < sides[2]; u++) {
        for (int v = sides[1]; v < sides[3]; v++) {
            cells |= (uint64_t)1 << (u * GRID + v);
        }
    }
    return cells;
}

/* Paints the blocks in order, and leaves each one's cells. False if one that does not cut overlaps
 * an earlier one in part, which may or may not still show at the end. */
static bool paint(const blocks *all, uint64_t *shown) {
    bool is_plain = true;
    for (int i = 0; i < all->count; i++) {
        uint64_t own = cells_of(all, i);
        shown[i] = own;
        for (int k = 0; k < i; k++) {
            uint64_t other = cells_of(all, k);
            bool surrounds = (other & ~own) == 0;
            if (!all->bodies[i].cuts && surrounds) {
                shown[i] &= ~shown[k];
            } else {
                shown[k] &= ~own;
            }
            is_plain &= all->bodies[i].cuts || !(own & other) || (surrounds != !(own & ~other));
        }
    }
    return is_plain;
}

static void compare_cells(const es_graph *graph, const blocks *all, const uint64_t *shown,
                          motion move, double noise) {
    double areas[MOST + 1] = {0};
    for (int cell = 0; cell < GRID * GRID; cell++) {
        int region = 0;
        for (int i = 0; i < all->count; i++) {
            region = shown[i] >> cell & 1 ? i + 1 : region;
        }
        int u = cell / GRID;
        es_vec middle = grid_point(all, u + 0.5, cell % GRID + 0.5);
        assert_int_equal(region_under(graph, move, middle.x, middle.y), region);
        areas[region] += all->is_polar ? SECTOR * (u + 2.5) : 1;
    }
    for (int region = 1; region <= all->count; region++) {
        assert_below(fabs(area_of(graph, region) / (move.scale * move.scale) - areas[region]),
                     1e-7 + 500 * noise);
    }
    for (size_t e = 0; e < graph->edge_count; e++) {
        assert_true(graph->edges[e].length * graph->length >
                    (all->is_polar ? 0.01 : 0.9) * move.scale);
    }
}

static void blocks_on_a_grid_fill_their_cells(void **state) {
    (void)state;
    int accepted = 0;
    int refused = 0;
    for (uint64_t round = 0; round < 8 * ROUNDS; round++) {
        uint64_t seed = round * 0x9e3779b97f4a7c15U;
        motion move = random_motion(&seed, true);
        double noise = round % 4 < 2 ? 0 : 1e-5;
        blocks all = {.count = 2 + pick(&seed, MOST - 1), .is_polar = round % 2};
        draw_blocks(&all, &seed, move, noise);
        es_model model = {.body_count = (size_t)all.count,
                          .bodies = all.bodies,
                          .crack_count = (size_t)pick(&seed, 3),
                          .cracks = all.cracks,
                          .snap = 100 * noise * move.scale};
        uint64_t shown[MOST] = {0};
        bool is_plain = paint(&all, shown);
        es_graph graph;
        es_error error;
        es_status status = es_graph_init(&graph, &model, &OPEN_ENDS, NULL, NULL, &error);
        if (status != ES_OK && (is_plain || !(strstr(error.message, "overlap;") ||
                                              strstr(error.message, "the same")))) {
            fail_msg("round %d: %s", (int)round, error.message);
        }
        assert_true(is_plain || all.count > 2 || status == ES_INVALID);
        refused += status != ES_OK;
        if (status == ES_OK) {
            check_graph(&graph);
        }
        if (is_plain) {
            compare_cells(&graph, &all, shown, move, noise);
            accepted++;
        }
        es_graph_free(&graph);
    }
    assert_true(accepted > 2 * ROUNDS && refused > ROUNDS);
}

/* Negative inside, and zero on the outline. */
static double level_of(const es_shape *shape, const double point[2]) {
    double angle = shape->angle_deg * ES_PI / 180;
    double dx = point[0] - shape->center[0];
    double dy = point[1] - shape->center[1];
    double u = dx * cos(angle) + dy * sin(angle);
    double v = dy * cos(angle) - dx * sin(angle);
    if (shape->type == ES_RECTANGLE) {
        return fmax(fabs(2 * u / shape->size[0]), fabs(2 * v / shape->size[1])) - 1;
    }
    return (shape->type == ES_CIRCLE ? hypot(u, v) / shape->radius
                                     : hypot(u / shape->semi_axes[0], v / shape->semi_axes[1])) -
           1;
}

static int32_t painted_region(const es_model *model, const double point[2]) {
    int32_t region = 0;
    for (size_t j = 1; j < model->layer_count; j++) {
        region -= point[1] < model->layers[j].top;
    }
    for (size_t i = 0; i < model->body_count; i++) {
        region = level_of(&model->bodies[i].shape, point) < 0 ? (int32_t)i + 1 : region;
    }
    return region;
}

static es_shape random_shape(uint64_t *seed, motion move) {
    double at[2];
    double x = uniform(seed, -1, 1);
    place(move, x, uniform(seed, -1, 1), at);
    double a = move.scale * uniform(seed, 0.3, 1.5);
    double b = a * pow(10, uniform(seed, -2, 0));
    double angle = uniform(seed, 0, 360);
    int kind = pick(seed, 3);
    return kind == 0   ? circle(at[0], at[1], a)
           : kind == 1 ? ellipse(at[0], at[1], a, b, angle)
                       : rectangle(at[0], at[1], a, b, angle);
}

static void compare_point(const es_graph *graph, const es_model *model, es_vec scaled) {
    es_vec point = es_graph_unscale(graph, scaled);
    es_place place = es_graph_locate(graph, scaled, INFINITY);
    assert_int_equal(es_graph_public_region(graph, place.region),
                     painted_region(model, (double[2]){point.x, point.y}));
    assert_below(fabs(apart(es_piece_point(&graph->edges[place.edge].piece, place.t), scaled) -
                      place.distance),
                 1e-7 * place.distance + 4 * graph->rounding);
    for (size_t e = 0; e < graph->edge_count; e++) {
        for (int i = 0; i <= 4; i++) {
            assert_below(place.distance,
                         apart(es_piece_point(&graph->edges[e].piece, i / 4.0), scaled) + 1e-13);
        }
    }
}

static void shapes_that_cut_are_painted_in_order(void **state) {
    (void)state;
    int cusps = 0;
    for (uint64_t round = 0; round < ROUNDS; round++) {
        uint64_t seed = round * 0x9e3779b97f4a7c15U + 1;
        motion move = random_motion(&seed, false);
        es_body bodies[MOST];
        for (size_t i = 0; i < MOST; i++) {
            bodies[i] = cutter(random_shape(&seed, move));
        }
        double points[10][2];
        double bulges[4];
        for (size_t i = 0; i < 10; i++) {
            place_noisily(&seed, move, (es_vec){0, 0}, 2, points[i]);
            bulges[i % 4] = uniform(&seed, -1.5, 1.5);
        }
        es_model model = {
            .body_count = 1 + (size_t)pick(&seed, MOST),
            .bodies = bodies,
            CRACKS(spline_path(6, points), polyline(4, points + 6, bulges)),
            LAYERS({.top = move.shift[1] + 0.4 * move.scale}, {.top = move.shift[1] - move.scale})};
        model.crack_count = round % 3;
        model.layer_count = round % 4;
        es_graph graph;
        es_error error;
        if (es_graph_init(&graph, &model, &OPEN_ENDS, NULL, NULL, &error) != ES_OK) {
            assert_mentions(error.message, "cusp");
            cusps++;
            continue;
        }
        check_graph(&graph);
        for (int i = 0; i < 40; i++) {
            /* Beside an edge or a vertex, at any distance. */
            const es_edge *edge = &graph.edges[pick(&seed, (int)graph.edge_count)];
            es_vec at = es_piece_point(&edge->piece, i % 2 ? uniform(&seed, 0, 1) : 0);
            double angle = uniform(&seed, 0, 2 * ES_PI);
            at =
                es_vec_step(at, pow(10, uniform(&seed, -6, 0.5)), (es_vec){cos(angle), sin(angle)});
            if (es_graph_locate(&graph, at, 10 * graph.rounding).edge < 0) {
                compare_point(&graph, &model, at);
            }
        }
        es_graph_free(&graph);
    }
    assert_below(cusps, ROUNDS / 100.0);
}

typedef struct {
    es_body bodies[MOST];
    es_crack cracks[2];
    double paths[2][2][2], bulges[2];
    es_model model;
} lattice_drawing;

/* Whole numbers make circles pass through corners and each other's crossings, and touch. */
static void draw_on_lattice(lattice_drawing *made, uint64_t seed, motion move, double snap) {
    for (size_t i = 0; i < MOST; i++) {
        int numbers[5];
        for (size_t k = 0; k < COUNT(numbers); k++) {
            numbers[k] = pick(&seed, 5);
        }
        double at[2];
        place(move, numbers[0], numbers[1], at);
        double a = move.scale * (1 + numbers[2]);
        double b = move.scale * (1 + numbers[3]);
        made->bodies[i] = cutter(numbers[4] < 2    ? circle(at[0], at[1], a)
                                 : numbers[4] == 2 ? ellipse(at[0], at[1], a, b, move.angle_deg)
                                                   : rectangle(at[0], at[1], a, b, move.angle_deg));
    }
    for (size_t i = 0; i < 2; i++) {
        int x = pick(&seed, 5);
        int y = pick(&seed, 5);
        place(move, x, y, made->paths[i][0]);
        x += 1 + pick(&seed, 4);
        place(move, x, pick(&seed, 5), made->paths[i][1]);
        made->bulges[i] = pick(&seed, 3) - 1;
        made->cracks[i] = polyline(2, made->paths[i], &made->bulges[i]);
    }
    made->model =
        (es_model){.bodies = made->bodies, .cracks = made->cracks, .snap = snap * move.scale};
    made->model.body_count = 2 + (size_t)pick(&seed, 4);
    made->model.crack_count = (size_t)pick(&seed, 3);
}

/* Junctions, tips and faces as one number, or -1 for a cusp. */
static long signature_of(const es_model *model, uint64_t *seed) {
    es_graph graph;
    es_error error;
    if (es_graph_init(&graph, model, &OPEN_ENDS, NULL, NULL, &error) != ES_OK) {
        assert_mentions(error.message, "cusp");
        return -1;
    }
    check_graph(&graph);
    long signature = (long)(graph.edge_count + graph.component_count - graph.vertex_count);
    for (size_t v = 0; v < graph.vertex_count; v++) {
        signature += 1000 * (graph.vertices[v].degree != 2);
    }
    for (int i = 0; i < 10; i++) {
        double x = uniform(seed, -1, 1);
        compare_point(&graph, model, (es_vec){x, uniform(seed, -1, 1)});
    }
    es_graph_free(&graph);
    return signature;
}

static void coincidences_survive_any_motion(void **state) {
    (void)state;
    int accepted = 0;
    for (uint64_t round = 0; round < ROUNDS; round++) {
        uint64_t seed = round * 0x9e3779b97f4a7c15U + 4;
        lattice_drawing still;
        lattice_drawing moved;
        draw_on_lattice(&still, seed, (motion){.scale = 1}, 0);
        uint64_t other = ~seed;
        draw_on_lattice(&moved, seed, random_motion(&other, true), 0);
        long signature = signature_of(&still.model, &other);
        assert_int_equal(signature_of(&moved.model, &other), signature);
        accepted += signature >= 0;
    }
    assert_true(accepted > ROUNDS / 4);
}

static void a_coarse_snap_gives_a_sound_graph_or_none(void **state) {
    (void)state;
    int accepted = 0;
    for (uint64_t round = 0; round < ROUNDS; round++) {
        uint64_t seed = round * 0x9e3779b97f4a7c15U + 5;
        motion move = random_motion(&seed, true);
        double snap = pow(10, uniform(&seed, -3, 0.5));
        lattice_drawing made;
        draw_on_lattice(&made, seed, move, snap);
        es_layer layers[2] = {{.top = 0}, {.top = move.shift[1] + move.scale}};
        made.model.layers = layers;
        made.model.layer_count = round % 3;
        es_graph graph;
        es_error error;
        es_status status = es_graph_init(&graph, &made.model, &OPEN_ENDS, NULL, NULL, &error);
        assert_true(status == ES_OK || (status == ES_INVALID && error.path[0] == '/'));
        if (status == ES_OK) {
            check_graph(&graph);
            accepted++;
        }
        es_graph_free(&graph);
    }
    assert_true(accepted > ROUNDS / 4);
}

/* A search that trusted a wrong bound would miss a contact in silence. */
static void bounds_hold_along_every_edge(void **state) {
    (void)state;
    for (uint64_t round = 0; round < ROUNDS / 20; round++) {
        uint64_t seed = round * 0x9e3779b97f4a7c15U + 6;
        motion still = {.scale = 1};
        double points[12][2];
        for (int i = 0; i < 12; i++) {
            place_noisily(&seed, still, (es_vec){i % 6 / 3.0 - 1, 0}, 0.2, points[i]);
        }
        es_warnings warnings = {0};
        es_graph graph =
            built((es_model){BODIES(body(random_shape(&seed, still))),
                             CRACKS(spline_path(6, points), spline_path(6, points + 6))},
                  &warnings);
        for (size_t pair = 0; pair < graph.edge_count * graph.edge_count; pair++) {
            const es_piece *own = &graph.edges[pair / graph.edge_count].piece;
            const es_piece *other = &graph.edges[pair % graph.edge_count].piece;
            es_hull hulls[2] = {es_hull_of(own), es_hull_of(other)};
            es_level level = es_level_along(own, &hulls[0]);
            es_range along = es_level_range(&level, other, &hulls[1]);
            es_range over = es_level_over(&level, es_hull_box(&hulls[1]));
            for (int i = 0; i <= 16; i++) {
                es_vec point = es_piece_point(other, i / 16.0);
                es_range value = {es_level_at(&level, point), es_level_at(&level, point)};
                assert_below(fmax(es_range_gap(along, value), es_range_gap(over, value)), 1e-14);
                assert_below(es_hull_distance(&hulls[1], point), 1e-14);
                es_vec beside = es_vec_step(point, 1e-3, (es_vec){cos(i), sin(i)});
                assert_below(fabs(es_level_at(&level, beside) - value.low), 1e-3 + 1e-12);
            }
        }
        es_graph_free(&graph);
    }
}

/* Two layers traced apart along one wavy line, with points closer together than `snap`, or not. */
static void traced_outlines_snap_together(void **state) {
    (void)state;
    enum { LONGEST = 400 };
    for (uint64_t round = 0; round < ROUNDS / 2; round++) {
        uint64_t seed = round * 0x9e3779b97f4a7c15U + 2;
        motion move = random_motion(&seed, true);
        double points[2][LONGEST + 2][2];
        es_body bodies[2];
        double snap = pow(10, uniform(&seed, -2.3, -1.5));
        for (int k = 0; k < 2; k++) {
            int count = 30 + pick(&seed, LONGEST - 30);
            for (int i = 0; i < count; i++) {
                double x = (double)i / (count - 1);
                place_noisily(&seed, move, (es_vec){x, 0.1 * sin(2 * ES_PI * x)},
                              fmin(snap / 6, 0.3 / count), points[k][i]);
            }
            place(move, 1, 1 - 2 * k, points[k][count]);
            place(move, 0, 1 - 2 * k, points[k][count + 1]);
            bodies[k] = body(polygon((size_t)count + 2, points[k], NULL));
        }
        es_graph graph =
            built((es_model){.body_count = 2, .bodies = bodies, .snap = snap * move.scale}, NULL);
        assert_int_equal(graph.edge_count, graph.vertex_count + 1);
        for (int region = 1; region <= 2; region++) {
            assert_below(fabs(area_of(&graph, region) / (move.scale * move.scale) - 1), snap);
        }
        es_graph_free(&graph);
    }
}

enum { GRAINS = 60, CORNERS = 24 };

/* Keeps the part of a convex polygon that is nearer to `own` than to `other`. */
static size_t clip(es_vec *corners, size_t count, es_vec own, es_vec other) {
    es_vec normal = es_vec_sub(other, own);
    es_vec middle = es_vec_step(own, 0.5, normal);
    es_vec kept[CORNERS];
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        es_vec next = corners[(i + 1) % count];
        double here = es_vec_dot(es_vec_sub(corners[i], middle), normal);
        double there = es_vec_dot(es_vec_sub(next, middle), normal);
        if (here <= 0) {
            kept[made++] = corners[i];
        }
        if ((here <= 0) != (there <= 0)) {
            kept[made++] =
                es_vec_step(corners[i], here / (here - there), es_vec_sub(next, corners[i]));
        }
    }
    memcpy(corners, kept, made * sizeof *kept);
    return made;
}

/* Each grain is computed alone, so its neighbours agree with it only to rounding or to the noise.
 * Some edges are shorter than `snap`. */
static void grains_fill_their_block(void **state) {
    (void)state;
    for (uint64_t round = 0; round < ROUNDS / 2; round++) {
        uint64_t seed = round * 0x9e3779b97f4a7c15U + 3;
        motion move = random_motion(&seed, true);
        double snap = round % 4 ? pow(10, uniform(&seed, -4, -2.3)) : 0;
        es_vec sites[GRAINS];
        for (size_t i = 0; i < GRAINS; i++) {
            sites[i].x = uniform(&seed, 0, 1);
            sites[i].y = uniform(&seed, 0, 1);
        }
        double points[GRAINS][CORNERS][2];
        es_body bodies[GRAINS];
        for (size_t i = 0; i < GRAINS; i++) {
            es_vec corners[CORNERS] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
            size_t count = 4;
            for (size_t k = 0; k < GRAINS; k++) {
                count = clip(corners, count, sites[i], sites[k]);
            }
            for (size_t k = 0; k < count; k++) {
                place_noisily(&seed, move, corners[k], snap / 5, points[i][k]);
            }
            bodies[i] = body(polygon(count, points[i], NULL));
        }
        es_warnings warnings = {0};
        es_graph graph =
            built((es_model){.body_count = GRAINS, .bodies = bodies, .snap = snap * move.scale},
                  &warnings);
        /* By Euler's formula, there is no face but the grains. */
        assert_int_equal(graph.edge_count + 1 - graph.vertex_count, GRAINS);
        assert_below(fabs(area_of(&graph, 0) / (move.scale * move.scale) + 1), 1e-9 + 2 * snap);
        for (int32_t i = 0; i < GRAINS; i++) {
            es_place found =
                es_graph_locate(&graph, es_graph_scale(&graph, points[i][0]), INFINITY);
            assert_below(found.distance * graph.length, (1e-9 + 2 * snap) * move.scale);
            assert_true(snap > 0 || region_under(&graph, move, sites[i].x, sites[i].y) == i + 1);
        }
        es_graph_free(&graph);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_on_a_grid_fill_their_cells),
        cmocka_unit_test(shapes_that_cut_are_painted_in_order),
        cmocka_unit_test(traced_outlines_snap_together),
        cmocka_unit_test(grains_fill_their_block),
        cmocka_unit_test(bounds_hold_along_every_edge),
        cmocka_unit_test(coincidences_survive_any_motion),
        cmocka_unit_test(a_coarse_snap_gives_a_sound_graph_or_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
