/* Merges vertices that touch, and finds the edges that pass by a vertex.
 *
 * `snap` widens the tolerance of both, but only for vertices that are near another curve: elsewhere
 * a finely digitized outline keeps all its points. */
#include "geometry/drawing.h"

/* The sine of the widest wedge between two edges that snapping closes. */
#define THIN_WEDGE 0.3

enum { POLL_INTERVAL = 64 };

typedef struct {
    es_drawing *drawing;
    es_graph *graph;
    double snap;
    es_repairs *repairs;
    int32_t *merged_into; /* by vertex: itself if it stays, or -1 if that is still open */

    int32_t subject; /* the vertex whose surroundings are being searched */
    double reach;
    int32_t nearest_edge; /* of those that it may split */
    double edge_distance;
    ES_LIST(es_split) blunt_splits;
    ES_LIST(int32_t) neighbours;
} snapper;

static double distance_between(const es_graph *graph, int32_t first, int32_t second) {
    return es_vec_length(es_vec_sub(graph->vertices[first].point, graph->vertices[second].point));
}

static bool are_own(const void *user, es_rank_range owners) {
    const snapper *state = user;
    return owners.least == owners.most &&
           owners.least == state->drawing->notes[state->subject].owner;
}

static double note_other_curve(void *user, int32_t edge) {
    snapper *state = user;
    es_vertex_note *note = &state->drawing->notes[state->subject];
    es_vec point = state->graph->vertices[state->subject].point;
    note->may_snap =
        isfinite(es_piece_nearest(&state->graph->edges[edge].piece, point, state->snap).distance);
    return note->may_snap ? -INFINITY : state->snap;
}

es_status es_drawing_find_snapping_vertices(es_drawing *drawing) {
    const es_edge_tree *tree = &drawing->graph->index->tree;
    es_rank_range *ranges = es_alloc(tree->node_count, sizeof *ranges);
    if (!ranges) {
        return ES_NO_MEMORY;
    }
    es_edge_tree_rank(tree, drawing->owners, ranges);
    snapper state = {drawing, drawing->graph, .snap = drawing->snap};
    es_edge_filter others = {drawing->owners, ranges, are_own, &state};
    for (size_t v = 0;
         v < state.graph->vertex_count && (v % POLL_INTERVAL || es_run_advance(drawing->run, 0));
         v++) {
        state.subject = (int32_t)v;
        es_edge_tree_near_point(tree, state.graph->vertices[v].point, state.snap, &others,
                                note_other_curve, &state);
    }
    free(ranges);
    return es_run_status(drawing->run);
}

/* A vertex goes to the nearest that stays, so that all copies of a junction go the same way. But
 * one on an interface must keep that level. */
static void consider_taking(snapper *state, int32_t other) {
    const es_vertex_note *own = &state->drawing->notes[state->subject];
    const es_vertex_note *note = &state->drawing->notes[other];
    int32_t taker = state->merged_into[other];
    if (taker == other || taker == state->subject ||
        (note->owner < es_drawing_first_body(state->drawing) && note->owner != own->owner)) {
        return;
    }
    double distance = distance_between(state->graph, state->subject, other);
    if (distance <= es_greater(es_drawing_tolerance(state->drawing, own->owner, note->owner),
                               own->may_snap && note->may_snap ? state->snap : 0) &&
        (taker < 0 || distance < distance_between(state->graph, taker, other))) {
        state->merged_into[other] = state->subject;
        state->repairs->merge_count += taker < 0;
    }
}

static void consider_splitting(snapper *state, int32_t index) {
    const es_edge *edge = &state->graph->edges[index];
    const es_vertex_note *own = &state->drawing->notes[state->subject];
    es_vec point = state->graph->vertices[state->subject].point;
    double tolerance =
        es_drawing_tolerance(state->drawing, own->owner, state->drawing->owners[index]);
    es_nearest near = es_piece_nearest(&edge->piece, point,
                                       es_greater(tolerance, own->may_snap ? state->snap : 0));
    if (!isfinite(near.distance) || near.t == 0 || near.t == 1) {
        return;
    }
    es_split split = {index, state->subject, near.t};
    double to_end = es_lesser(distance_between(state->graph, state->subject, edge->vertices[0]),
                              distance_between(state->graph, state->subject, edge->vertices[1]));
    if (near.distance <= es_greater(tolerance, THIN_WEDGE * to_end)) {
        ES_APPEND(&state->repairs->splits, split);
    } else {
        ES_APPEND(&state->blunt_splits, split);
    }
    if (near.distance < state->edge_distance) {
        state->edge_distance = near.distance;
        state->nearest_edge = index;
    }
}

/* A vertex near the end of an edge may just be in the wedge between that edge and another. Closing
 * a blunt wedge would eat a corner away, pass by pass. So such a split is made only if it closes a
 * triangle, or if the edge is the vertex's nearest and is not joined to it. */
static void consider_blunt_split(snapper *state, es_split split) {
    const int32_t *ends = state->graph->edges[split.edge].vertices;
    bool is_joined[2] = {false, false};
    double sides[2];
    for (int end = 0; end < 2; end++) {
        for (size_t i = 0; i < state->neighbours.count; i++) {
            is_joined[end] |= state->neighbours.items[i] == ends[end];
        }
        sides[end] = distance_between(state->graph, split.vertex, ends[end]);
    }
    /* Both parts come out shorter, or three vertices could take turns for ever. */
    if (es_greater(sides[0], sides[1]) < distance_between(state->graph, ends[0], ends[1]) &&
        is_joined[0] == is_joined[1] && (is_joined[0] || split.edge == state->nearest_edge)) {
        ES_APPEND(&state->repairs->splits, split);
    }
}

static double visit_from_vertex(void *user, int32_t edge) {
    snapper *state = user;
    const int32_t *ends = state->graph->edges[edge].vertices;
    consider_taking(state, ends[0]);
    consider_taking(state, ends[1]);
    if (ends[0] == state->subject || ends[1] == state->subject) {
        ES_APPEND(&state->neighbours, ends[ends[0] == state->subject]);
    } else if (state->repairs->merge_count == 0) {
        consider_splitting(state, edge);
    }
    return state->reach;
}

/* Vertices take their turns by precedence. One that is not yet taken stays, and takes those near
 * it. So none moves by more than the tolerance, however long a chain of near ones is. */
static void search_vertices(snapper *state, const int32_t *order) {
    const es_drawing *drawing = state->drawing;
    for (size_t i = 0; i < state->graph->vertex_count; i++) {
        if (i % POLL_INTERVAL == 0 && !es_run_advance(drawing->run, 0)) {
            return;
        }
        int32_t v = order[i];
        if (state->merged_into[v] >= 0) {
            continue;
        }
        state->merged_into[v] = state->subject = v;
        const es_vertex_note *note = &drawing->notes[v];
        state->edge_distance = INFINITY;
        state->neighbours.count = state->blunt_splits.count = 0;
        state->reach = es_drawing_reach(drawing, note->owner) + (note->may_snap ? state->snap : 0);
        es_graph_visit_near(state->graph, state->graph->vertices[v].point, state->reach,
                            visit_from_vertex, state);
        for (size_t k = 0; k < state->blunt_splits.count; k++) {
            consider_blunt_split(state, state->blunt_splits.items[k]);
        }
    }
}

static size_t turn_of(const es_vertex_note *note) {
    return 2 * (size_t)note->owner + !note->ends_long_edge;
}

/* Within a curve the ends of long edges go first, since moving one would tilt the whole edge. */
static es_status order_by_precedence(const es_drawing *drawing, int32_t *order) {
    size_t *starts = es_alloc_zero(2 * drawing->curve_count + 1, sizeof *starts);
    if (!starts) {
        return ES_NO_MEMORY;
    }
    for (size_t v = 0; v < drawing->graph->vertex_count; v++) {
        starts[turn_of(&drawing->notes[v]) + 1]++;
    }
    for (size_t turn = 0; turn < 2 * drawing->curve_count; turn++) {
        starts[turn + 1] += starts[turn];
    }
    for (size_t v = 0; v < drawing->graph->vertex_count; v++) {
        order[starts[turn_of(&drawing->notes[v])]++] = (int32_t)v;
    }
    free(starts);
    return ES_OK;
}

static void merge_vertices(snapper *state) {
    es_vertex_note *notes = state->drawing->notes;
    for (int32_t v = 0; v < (int32_t)state->graph->vertex_count; v++) {
        if (state->merged_into[v] != v) {
            notes[state->merged_into[v]].is_given |= notes[v].is_given;
            es_repairs_note(state->repairs, state->drawing, v);
        }
    }
    for (size_t e = 0; e < state->graph->edge_count; e++) {
        int32_t *ends = state->graph->edges[e].vertices;
        ends[0] = state->merged_into[ends[0]];
        ends[1] = state->merged_into[ends[1]];
    }
    state->repairs->splits.count = 0;
}

/* A vertex moves onto the edge of an earlier curve. The edge of a later one bends to it. */
static void move_vertices(snapper *state) {
    for (size_t i = 0; i < state->repairs->splits.count; i++) {
        es_split split = state->repairs->splits.items[i];
        es_vertex_note *note = &state->drawing->notes[split.vertex];
        es_repairs_note(state->repairs, state->drawing, split.vertex);
        if (state->drawing->owners[split.edge] < note->owner) {
            note->owner = state->drawing->owners[split.edge];
            state->graph->vertices[split.vertex].point =
                es_piece_point(&state->graph->edges[split.edge].piece, split.t);
        }
    }
}

es_status es_drawing_mend_vertices(es_drawing *drawing, double snap, es_repairs *repairs) {
    snapper state = {drawing, drawing->graph, snap, .repairs = repairs};
    size_t count = state.graph->vertex_count;
    int32_t *order = es_alloc(count, sizeof *order);
    state.merged_into = es_alloc(count, sizeof *state.merged_into);
    es_status status =
        order && state.merged_into ? order_by_precedence(drawing, order) : ES_NO_MEMORY;
    if (status == ES_OK) {
        for (size_t v = 0; v < count; v++) {
            state.merged_into[v] = -1;
        }
        search_vertices(&state, order);

        status = repairs->splits.failed || state.neighbours.failed || state.blunt_splits.failed
                     ? ES_NO_MEMORY
                     : es_run_status(drawing->run);
    }
    if (status == ES_OK) {
        (repairs->merge_count > 0 ? merge_vertices : move_vertices)(&state);
    }
    free(order);
    free(state.neighbours.items);
    free(state.blunt_splits.items);
    free(state.merged_into);
    return status;
}
