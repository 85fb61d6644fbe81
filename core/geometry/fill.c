/* Gives each face its region.
 *
 * Of the bodies whose outlines surround a face, the last that cuts hides all earlier ones, and the
 * smallest of the rest fills the face. The next smallest is its host there. A body must have one
 * host throughout: otherwise it crosses that host's outline.
 *
 * A walk from face to face enters and leaves bodies one at a time, and keeps those that it is in
 * as the leaves of a tournament, so a step costs O(log N) however deep they nest. */
#include "geometry/drawing.h"

#include <stdlib.h>

enum { NONE = -1, UNSEEN = -2 };

/* Of a run of bodies. */
typedef struct {
    int32_t filler, host; /* or NONE */
    bool cuts;
} cover;

/* Items by key: those of key k are items[starts[k] .. starts[k + 1]). */
typedef struct {
    int32_t *starts, *items;
} grouping;

typedef struct {
    es_drawing *drawing;
    es_graph *graph;
    double *areas; /* by body */
    int32_t *faces;
    size_t face_count;
    grouping sides;  /* by face */
    grouping bodies; /* by edge */
    size_t leaf_count;
    cover *tournament;
    cover *covers; /* by face */
} filler;

static const es_drawn_curve *outline_of(const filler *state, int32_t body) {
    return &state->drawing->curves[es_drawing_first_body(state->drawing) + body];
}

static const int32_t *steps_of(const filler *state, int32_t body) {
    return state->drawing->steps + outline_of(state, body)->first;
}

static es_curve_name name_of(const filler *state, int32_t body) {
    return es_drawing_name(state->drawing, es_drawing_first_body(state->drawing) + body);
}

static es_vec start_of(const filler *state, int32_t half) {
    return state->graph->vertices[es_half_edge_start(state->graph, half)].point;
}

/* `visitors` holds, by vertex, the last body + 1 to pass through it. */
static es_status measure_body(filler *state, int32_t body, int32_t *visitors) {
    const es_drawing *drawing = state->drawing;
    const int32_t *steps = steps_of(state, body);
    double area = 0;
    for (size_t i = 0; i < outline_of(state, body)->count; i++) {
        int32_t vertex = es_half_edge_start(state->graph, steps[i]);
        if (visitors[vertex] == body + 1) {
            int32_t curve = es_drawing_first_body(drawing) + body;
            return es_drawing_refuse_contact(drawing, curve, curve, start_of(state, steps[i]));
        }
        visitors[vertex] = body + 1;
        area += es_half_edge_area(state->graph, steps[i], start_of(state, steps[0]));
    }
    state->areas[body] = area;
    if (!(area > 0)) {
        return es_fail(
            drawing->error, ES_INVALID, name_of(state, body).pointer, "the outline has no area%s",
            drawing->snap > 0 ? " once gaps below model.snap are closed; lessen that" : "");
    }
    return ES_OK;
}

static es_status measure_curves(filler *state) {
    const es_drawing *drawing = state->drawing;
    int32_t *visitors = es_alloc_zero(state->graph->vertex_count, sizeof *visitors);
    state->areas = es_alloc(state->graph->body_count, sizeof *state->areas);
    es_status status = visitors && state->areas ? ES_OK : ES_NO_MEMORY;
    for (int32_t body = 0; status == ES_OK && body < (int32_t)state->graph->body_count; body++) {
        status = measure_body(state, body, visitors);
    }
    free(visitors);
    for (int32_t c = es_drawing_first_crack(drawing);
         status == ES_OK && c < (int32_t)drawing->curve_count; c++) {
        if (drawing->curves[c].count == 0) {
            status = es_fail(drawing->error, ES_INVALID, es_drawing_name(drawing, c).pointer,
                             "the path has no length once gaps below model.snap are closed; "
                             "lessen that");
        }
    }
    return status;
}

/* Groups are filled in two rounds over the same items: one counts them, and one stores them. */
static void group_item(grouping *groups, int round, int32_t key, int32_t item) {
    if (round == 0) {
        groups->starts[key]++;
    } else {
        groups->items[--groups->starts[key]] = item;
    }
}

static void accumulate(grouping *groups, size_t key_count) {
    for (size_t key = 0; key < key_count; key++) {
        groups->starts[key + 1] += groups->starts[key];
    }
}

static void group_sides_and_bodies(filler *state) {
    for (int round = 0; round < 2; round++) {
        for (int32_t half = 0; half < 2 * (int32_t)state->graph->edge_count; half++) {
            group_item(&state->sides, round, state->faces[half], half);
        }
        for (int32_t body = 0; body < (int32_t)state->graph->body_count; body++) {
            for (size_t i = 0; i < outline_of(state, body)->count; i++) {
                group_item(&state->bodies, round, steps_of(state, body)[i] / 2, body);
            }
        }
        if (round == 0) {
            accumulate(&state->sides, state->face_count);
            accumulate(&state->bodies, state->graph->edge_count);
        }
    }
}

static bool is_smaller(const filler *state, int32_t a, int32_t b) {
    return a != NONE && (b == NONE || state->areas[a] < state->areas[b]);
}

static cover combine(const filler *state, cover early, cover late) {
    if (late.cuts) {
        return late;
    }
    bool early_fills = is_smaller(state, early.filler, late.filler);
    cover best = early_fills ? early : late;
    int32_t rival = early_fills ? late.filler : early.filler;
    return (cover){best.filler, is_smaller(state, rival, best.host) ? rival : best.host,
                   early.cuts};
}

static void cross_edge(filler *state, int32_t edge) {
    cover *nodes = state->tournament;
    for (int32_t i = state->bodies.starts[edge]; i < state->bodies.starts[edge + 1]; i++) {
        int32_t body = state->bodies.items[i];
        size_t node = state->leaf_count + (size_t)body;
        nodes[node] = nodes[node].filler == NONE
                          ? (cover){body, NONE, state->drawing->model->bodies[body].cuts}
                          : (cover){NONE, NONE, false};
        while ((node /= 2) > 0) {
            nodes[node] = combine(state, nodes[2 * node], nodes[2 * node + 1]);
        }
    }
}

/* `trail` holds, for each face on the way here, the place in `sides` at which it was left. */
static void walk_faces(filler *state, int32_t *trail) {
    for (size_t i = 0; i < 2 * state->leaf_count; i++) {
        state->tournament[i] = (cover){NONE, NONE, false};
    }
    for (size_t face = 0; face < state->face_count; face++) {
        state->covers[face] = (cover){face > 0 ? UNSEEN : NONE, NONE, false};
    }
    size_t depth = 0;
    int32_t face = 0;
    for (int32_t place = 0; depth > 0 || place < state->sides.starts[1];) {
        bool goes_back = place == state->sides.starts[face + 1];
        place = goes_back ? trail[--depth] : place;
        int32_t half = state->sides.items[place];
        if (goes_back) {
            cross_edge(state, half / 2);
            face = state->faces[half];
        } else if (state->covers[state->faces[half ^ 1]].filler == UNSEEN) {
            cross_edge(state, half / 2);
            trail[depth++] = place;
            face = state->faces[half ^ 1];
            state->covers[face] = state->tournament[1];
            place = state->sides.starts[face];
        } else {
            place++;
        }
    }
}

static es_status cover_faces(filler *state) {
    const es_graph *graph = state->graph;
    for (state->leaf_count = 1; state->leaf_count < graph->body_count; state->leaf_count *= 2) {
    }
    state->sides = (grouping){es_alloc_zero(state->face_count + 1, sizeof(int32_t)),
                              es_alloc(graph->edge_count, 2 * sizeof(int32_t))};
    state->bodies = (grouping){es_alloc_zero(graph->edge_count + 1, sizeof(int32_t)),
                               es_alloc(state->drawing->step_count, sizeof(int32_t))};
    state->tournament = es_alloc(state->leaf_count, 2 * sizeof(cover));
    state->covers = es_alloc(state->face_count, sizeof(cover));
    int32_t *trail = es_alloc(state->face_count, sizeof *trail);
    bool allocated = state->sides.starts && state->sides.items && state->bodies.starts &&
                     state->bodies.items && state->tournament && state->covers && trail;
    if (allocated) {
        group_sides_and_bodies(state);
        walk_faces(state, trail);
    }
    free(trail);
    return allocated ? ES_OK : ES_NO_MEMORY;
}

/* The region that would lie on a half-edge's left if there were no bodies. */
static int32_t ground_beside(const filler *state, int32_t half) {
    const es_graph *graph = state->graph;
    if (graph->interface_count == 0) {
        return 0;
    }
    int32_t owner = state->drawing->owners[half / 2];
    if (owner < es_drawing_first_body(state->drawing)) {
        bool faces_down = es_half_edge_heading(graph, half).x < 0;
        return es_graph_layer_region(graph, (size_t)owner + faces_down);
    }
    double height = es_piece_point(&graph->edges[half / 2].piece, 0.5).y;
    return es_graph_layer_region(graph, es_graph_layer_at(graph, height));
}

/* The region that the body on a half-edge's left displaces, as far as that must not change. */
static int32_t host_beside(const filler *state, int32_t half) {
    cover here = state->covers[state->faces[half]];
    if (here.host != NONE) {
        return here.host + 1;
    }
    return here.cuts ? 0 : ground_beside(state, half);
}

/* A vertex that a body's outline shares with a curve, and if possible one where its host changes.
 */
static es_vec crossing_place(const filler *state, int32_t body, int32_t other) {
    const es_graph *graph = state->graph;
    const int32_t *steps = steps_of(state, body);
    size_t count = outline_of(state, body)->count;
    es_vec place = start_of(state, steps[0]);
    bool *is_shared = es_alloc_zero(graph->vertex_count, sizeof *is_shared);
    const es_drawn_curve *curve = &state->drawing->curves[other];
    for (size_t i = 0; is_shared && i < curve->count; i++) {
        is_shared[es_half_edge_start(graph, state->drawing->steps[curve->first + i])] = true;
    }
    for (size_t i = 0; is_shared && i < count; i++) {
        if (is_shared[es_half_edge_start(graph, steps[i])]) {
            place = start_of(state, steps[i]);
            if (host_beside(state, steps[i]) !=
                host_beside(state, steps[(i > 0 ? i : count) - 1])) {
                break;
            }
        }
    }
    free(is_shared);
    return place;
}

static es_status refuse_crossing(const filler *state, int32_t body, const int32_t hosts[2]) {
    const es_drawing *drawing = state->drawing;
    int32_t body_count = (int32_t)state->graph->body_count;
    int32_t other = NONE;
    for (int k = 0; k < 2; k++) {
        if (hosts[k] > 0 && hosts[k] <= body_count && is_smaller(state, hosts[k] - 1, other)) {
            other = hosts[k] - 1;
        }
    }
    int32_t bodies = es_drawing_first_body(drawing);
    int32_t interface = (hosts[0] > hosts[1] ? hosts[0] : hosts[1]) - body_count - 1;
    int32_t curve = other == NONE ? interface : bodies + other;
    return es_drawing_refuse_crossing(drawing, bodies + body, curve,
                                      crossing_place(state, body, curve));
}

static bool runs_along(const filler *state, int32_t body, int32_t edge) {
    for (int32_t i = state->bodies.starts[edge]; i < state->bodies.starts[edge + 1]; i++) {
        if (state->bodies.items[i] == body) {
            return true;
        }
    }
    return false;
}

static es_status check_distinct(const filler *state, int32_t body, int32_t host) {
    const int32_t *steps = steps_of(state, body);
    for (size_t i = 0; i < outline_of(state, body)->count; i++) {
        if (!runs_along(state, host, steps[i] / 2)) {
            return ES_OK;
        }
    }
    int32_t later = body > host ? body : host;
    return es_fail(state->drawing->error, ES_INVALID, name_of(state, later).pointer,
                   "the outlines of bodies %d and %d touch or cross near %s and all the way "
                   "round: they are the same, so remove one",
                   body + host - later, later,
                   es_drawing_describe(state->drawing, start_of(state, steps[0])).text);
}

/* `hosts` is by body. */
static es_status assign_regions(filler *state, int32_t *hosts) {
    es_graph *graph = state->graph;
    int32_t body_count = (int32_t)graph->body_count;
    for (int32_t body = 0; body < body_count; body++) {
        hosts[body] = UNSEEN;
    }
    for (int32_t half = 0; half < 2 * (int32_t)graph->edge_count; half++) {
        int32_t body = state->covers[state->faces[half]].filler;
        graph->edges[half / 2].regions[half % 2] =
            body >= 0 ? body + 1 : ground_beside(state, half);
        if (body >= 0) {
            int32_t host = host_beside(state, half);
            if (hosts[body] != UNSEEN && hosts[body] != host) {
                return refuse_crossing(state, body, (const int32_t[2]){hosts[body], host});
            }
            hosts[body] = host;
        }
    }
    es_status status = ES_OK;
    for (int32_t body = 0; status == ES_OK && body < body_count; body++) {
        if (hosts[body] > 0 && hosts[body] <= body_count) {
            status = check_distinct(state, body, hosts[body] - 1);
        }
    }
    return status;
}

static void warn_of_lost_bodies(const filler *state, const int32_t *hosts) {
    size_t count = 0;
    size_t first = 0;
    for (size_t body = state->graph->body_count; body-- > 0;) {
        if (hosts[body] == UNSEEN) {
            first = body;
            count++;
        }
    }
    if (count == 1) {
        es_warn(state->drawing->warnings,
                "other bodies cover all of body %zu, so its material is not used", first);
    } else if (count > 1) {
        es_warn(
            state->drawing->warnings,
            "other bodies cover all of body %zu and of %zu more, so their materials are not used",
            first, count - 1);
    }
}

es_status es_drawing_fill(es_drawing *drawing) {
    filler state = {.drawing = drawing, .graph = drawing->graph};
    int32_t *hosts = es_alloc(state.graph->body_count, sizeof *hosts);
    es_status status = hosts ? measure_curves(&state) : ES_NO_MEMORY;
    if (status == ES_OK) {
        status = es_drawing_find_faces(drawing, &state.faces, &state.face_count);
    }
    if (status == ES_OK) {
        status = cover_faces(&state);
    }
    if (status == ES_OK) {
        status = assign_regions(&state, hosts);
    }
    if (status == ES_OK) {
        warn_of_lost_bodies(&state, hosts);
    }
    free(hosts);
    free(state.areas);
    free(state.faces);
    free(state.sides.starts);
    free(state.sides.items);
    free(state.bodies.starts);
    free(state.bodies.items);
    free(state.tournament);
    free(state.covers);
    return status;
}
