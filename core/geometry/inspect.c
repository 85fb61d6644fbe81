/* Finds cusps, which cannot be solved, and slivers, which were probably not meant. */
#include "geometry/drawing.h"
#include "geometry/meeting.h"

#include <stdlib.h>

/* Curved edges that leave a vertex at a smaller angle make a cusp. */
#define CUSP_ANGLE 1e-3

/* A sliver is narrower than SLIVER_WIDTH of the smaller curve, or than a few times `snap`, and
 * than SLIVER_ASPECT of the edges beside it. An edge below STUB_LENGTH of a curve is one too. */
#define SLIVER_WIDTH 1e-3
#define SLIVER_SNAPS 3
#define SLIVER_ASPECT 0.05
#define STUB_LENGTH 1e-5

typedef struct {
    const es_drawing *drawing;
    const es_graph *graph;
    const bool *kept;
    /* The curves along edge e are a list from step last_step[e] through earlier[], to -1. */
    int32_t *last_step, *earlier, *curves;
    int32_t vertex, edge; /* of the sliver being sought */
    double reach, width;
    bool has_neck;
} inspector;

static void list_curves(inspector *state) {
    const es_drawing *drawing = state->drawing;
    for (size_t e = 0; e < state->graph->edge_count; e++) {
        state->last_step[e] = -1;
    }
    for (int32_t c = 0; c < (int32_t)drawing->curve_count; c++) {
        const es_drawn_curve *curve = &drawing->curves[c];
        for (size_t i = curve->first; i < curve->first + curve->count; i++) {
            state->curves[i] = c;
            state->earlier[i] = state->last_step[drawing->steps[i] / 2];
            state->last_step[drawing->steps[i] / 2] = (int32_t)i;
        }
    }
}

static bool share_a_curve(const inspector *state, int32_t first, int32_t second) {
    int32_t a = state->last_step[first];
    int32_t b = state->last_step[second];
    while (a >= 0 && b >= 0 && state->curves[a] != state->curves[b]) {
        int32_t *later = state->curves[a] > state->curves[b] ? &a : &b;
        *later = state->earlier[*later];
    }
    return a >= 0 && b >= 0;
}

static bool make_cusp(const inspector *state, int32_t first, int32_t second) {
    const es_graph *graph = state->graph;
    const int32_t halves[2] = {first, second};
    double bend = 0;
    bool is_curved = false;
    for (int k = 0; k < 2; k++) {
        const es_piece *piece = &graph->edges[halves[k] / 2].piece;
        bend += (k == halves[k] % 2 ? 1 : -1) * es_piece_curvature(piece, halves[k] % 2);
        is_curved |= piece->kind != ES_PIECE_LINE;
    }
    const es_drawing *drawing = state->drawing;
    double tolerance =
        es_drawing_tolerance(drawing, drawing->owners[first / 2], drawing->owners[second / 2]);
    /* A tangency is found only to the tolerance, and snapping may have put a slight kink in it. */
    double blur = sqrt(16 * tolerance * fabs(bend)) + 2 * drawing->snap * fabs(bend);
    double angle =
        es_vec_turn(es_half_edge_heading(graph, first), es_half_edge_heading(graph, second));
    return is_curved && fabs(angle) < CUSP_ANGLE + es_lesser(blur, 0.1);
}

/* Whether the curves of two edges arrive at their vertex along a third, as a rounded corner does
 * that lies against a wall. */
static bool part_company(const inspector *state, const es_vertex *vertex, int32_t first,
                         int32_t second) {
    for (size_t i = 0; i < vertex->degree; i++) {
        int32_t edge = state->graph->ends[vertex->first + i] / 2;
        if (share_a_curve(state, edge, first) && share_a_curve(state, edge, second)) {
            return true;
        }
    }
    return false;
}

#define SHARING_REMEDY "if they should share an edge, set or raise model.snap"

static es_status refuse_cusp(const es_drawing *drawing, int32_t first, int32_t second,
                             es_vec point) {
    int32_t early = first < second ? first : second;
    int32_t late = first + second - early;
    es_curve_name name = es_drawing_name(drawing, late);
    es_place_name place = es_drawing_describe(drawing, point);
    int32_t bodies = es_drawing_first_body(drawing);
    if (early >= bodies && late < es_drawing_first_crack(drawing)) {
        return es_fail(drawing->error, ES_INVALID, name.pointer,
                       "the outlines of bodies %d and %d touch or cross near %s, in a cusp; leave "
                       "a gap between them, or put one wholly inside the other, or overlap them "
                       "and set \"cuts\" on body %d; " SHARING_REMEDY,
                       early - bodies, late - bodies, place.text, late - bodies);
    }
    return es_fail(drawing->error, ES_INVALID, name.pointer,
                   "%s and %s touch near %s, in a cusp; leave a gap between them, or let them "
                   "meet at an angle; " SHARING_REMEDY,
                   es_drawing_name(drawing, early).noun, name.noun, place.text);
}

static es_status check_cusps(const inspector *state, const es_vertex *vertex, bool *has_warned) {
    const int32_t *ends = state->graph->ends + vertex->first;
    int32_t previous = -1;
    for (size_t i = 0; i < vertex->degree; i++) {
        previous = state->kept[ends[i] / 2] ? ends[i] : previous;
    }
    for (size_t i = 0; i < vertex->degree; i++) {
        int32_t a = previous / 2;
        int32_t b = ends[i] / 2;
        if (!state->kept[b]) {
            continue;
        }
        if (!share_a_curve(state, a, b) && make_cusp(state, previous, ends[i])) {
            const es_drawing *drawing = state->drawing;
            if (!part_company(state, vertex, a, b)) {
                return refuse_cusp(drawing, drawing->owners[a], drawing->owners[b], vertex->point);
            }
            if (!*has_warned) {
                es_warn(drawing->warnings,
                        "%s and %s part in a cusp near %s, which needs many panels; let them part "
                        "at an angle if they can",
                        es_drawing_name(drawing, drawing->owners[a]).noun,
                        es_drawing_name(drawing, drawing->owners[b]).noun,
                        es_drawing_describe(drawing, vertex->point).text);
            }
            *has_warned = true;
        }
        previous = ends[i];
    }
    return ES_OK;
}

static double widest_sliver(const inspector *state, double size) {
    return es_greater(SLIVER_WIDTH * size, SLIVER_SNAPS * state->drawing->snap);
}

/* How near the vertex an edge may come, or -1 for any distance. */
static double least_gap(const inspector *state, int32_t index) {
    const es_drawing *drawing = state->drawing;
    const es_graph *graph = state->graph;
    const es_vertex *vertex = &graph->vertices[state->vertex];
    const int32_t *ends = graph->edges[index].vertices;
    int32_t owner = drawing->notes[state->vertex].owner;
    if (owner < es_drawing_first_body(drawing) &&
        drawing->owners[index] < es_drawing_first_body(drawing)) {
        return -1;
    }
    double size =
        es_lesser(drawing->curves[owner].size, drawing->curves[drawing->owners[index]].size);
    double limit = widest_sliver(state, size);
    int links = 0;
    bool is_own = owner == drawing->owners[index];
    for (size_t i = 0; i < vertex->degree; i++) {
        int32_t half = graph->ends[vertex->first + i];
        if (half / 2 == index || (vertex->degree <= 2 && share_a_curve(state, half / 2, index))) {
            return -1;
        }
        int32_t neighbour = es_half_edge_start(graph, half ^ 1);
        double length = graph->edges[half / 2].length;
        bool is_linked = neighbour == ends[0] || neighbour == ends[1];
        links += is_linked;
        is_own |= !is_linked && drawing->owners[half / 2] == drawing->owners[index];
        if (is_linked && length > STUB_LENGTH * size) {
            limit = es_lesser(limit, SLIVER_ASPECT * length);
        }
    }
    /* A small triangle is what snapping leaves of a junction that it could not quite close. */
    return es_greater(is_own ? -1 : limit, links > 1 ? SLIVER_SNAPS * drawing->snap : -1);
}

static double try_sliver(void *user, int32_t index) {
    inspector *state = user;
    double limit = state->kept[index] ? es_lesser(state->reach, least_gap(state, index)) : -1;
    if (limit > 0) {
        es_nearest near = es_piece_nearest(&state->graph->edges[index].piece,
                                           state->graph->vertices[state->vertex].point, limit);
        if (isfinite(near.distance)) {
            state->edge = index;
            state->reach = state->width = near.distance;
        }
    }
    return state->reach;
}

static void warn_of_sliver(inspector *state) {
    const es_drawing *drawing = state->drawing;
    const es_graph *graph = state->graph;
    state->edge = -1;
    for (size_t v = 0; v < graph->vertex_count && state->edge < 0; v++) {
        const es_vertex *vertex = &graph->vertices[v];
        double longest = 0;
        for (size_t i = 0; drawing->notes[v].is_given && i < vertex->degree; i++) {
            int32_t edge = graph->ends[vertex->first + i] / 2;
            longest = es_greater(longest, state->kept[edge] ? graph->edges[edge].length : 0);
        }
        if (v % 256 == 0 && !es_run_advance(drawing->run, 0)) {
            return;
        }
        if (longest > 0) {
            state->vertex = (int32_t)v;
            state->reach = es_lesser(
                SLIVER_ASPECT * longest + (vertex->degree > 2) * SLIVER_SNAPS * drawing->snap,
                widest_sliver(state, drawing->curves[drawing->notes[v].owner].size));
            es_graph_visit_near(graph, vertex->point, state->reach, try_sliver, state);
        }
    }
    if (state->edge >= 0) {
        es_warn(drawing->warnings,
                "%s and %s leave a sliver %.2g wide near %s; if they are meant to meet, set "
                "model.snap above that",
                es_drawing_name(drawing, drawing->notes[state->vertex].owner).noun,
                es_drawing_name(drawing, drawing->owners[state->edge]).noun,
                state->width * graph->length,
                es_drawing_describe(drawing, graph->vertices[state->vertex].point).text);
    }
}

static void try_neck(void *user, int32_t index) {
    inspector *state = user;
    const es_drawing *drawing = state->drawing;
    const es_edge *a = &state->graph->edges[state->edge];
    const es_edge *b = &state->graph->edges[index];
    es_meeting meeting = {{&a->piece, &b->piece}, drawing->snap, .shared = {-1, -1}};
    if (state->has_neck || !state->kept[index] || a->component == b->component ||
        !es_pieces_meet(&meeting)) {
        return;
    }
    es_vec point = es_piece_point(&a->piece, meeting.t[0]);
    state->has_neck = true;
    es_warn(
        drawing->warnings,
        "%s and %s leave a sliver near %s that model.snap cannot close, since they would make a "
        "cusp; it is solved as drawn",
        es_drawing_name(drawing, drawing->owners[state->edge]).noun,
        es_drawing_name(drawing, drawing->owners[index]).noun,
        es_drawing_describe(drawing, point).text);
}

/* Smooth curves may come within `snap` of each other where neither has a vertex. */
static void warn_of_neck(inspector *state) {
    const es_edge_tree *tree = &state->graph->index->tree;
    for (size_t place = 0; place < tree->count && !state->has_neck &&
                           (place % 256 || es_run_advance(state->drawing->run, 0));
         place++) {
        state->edge = tree->order[place];
        if (state->kept[state->edge]) {
            es_edge_tree_near_edge(tree, state->graph->edges, place, state->drawing->snap, try_neck,
                                   state);
        }
    }
}

es_status es_drawing_inspect(const es_drawing *drawing, const bool *kept) {
    const es_graph *graph = drawing->graph;
    if (drawing->curve_count < 2) {
        return ES_OK;
    }
    int32_t *lists = es_alloc(graph->edge_count + 2 * drawing->step_count, sizeof *lists);
    if (!lists) {
        return ES_NO_MEMORY;
    }
    inspector state = {drawing, graph, kept, .last_step = lists};
    state.earlier = lists + graph->edge_count;
    state.curves = state.earlier + drawing->step_count;
    list_curves(&state);
    es_status status = ES_OK;
    bool has_warned = false;
    for (size_t v = 0; status == ES_OK && v < graph->vertex_count; v++) {
        status = check_cusps(&state, &graph->vertices[v], &has_warned);
    }
    if (status == ES_OK && drawing->warnings) {
        warn_of_sliver(&state);
        if (state.edge < 0 && drawing->snap > 0 && graph->component_count > 1) {
            warn_of_neck(&state);
        }
        status = es_run_status(drawing->run);
    }
    free(lists);
    return status;
}
