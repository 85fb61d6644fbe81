/* Makes edges meet at vertices only. Each pass mends the first of these that it finds anywhere:
 *
 *     1. vertices that touch merge;
 *     2. an edge that passes by a vertex is split at it;
 *     3. edges that cross or touch are split at a new vertex.
 *
 * Edges that then coincide become one. A repair moves things by up to the tolerance and may call
 * for another, so passes go on until one finds nothing, which also proves the result. Two or three
 * are usual. */
#include "geometry/drawing.h"
#include "geometry/meeting.h"

/* The sine of an angle at which a crossing cannot be a tangency. */
#define CLEAR_CROSSING 0.1

/* Snapping could go on undoing its own repairs, so it stops first. */
enum { SNAPPING_PASSES = 16, MAX_PASSES = 48 };
enum { SAMPLE_COUNT = 32, POLL_INTERVAL = 16, MAX_CROSSINGS = 2000000 };

typedef struct {
    es_drawing *drawing;
    es_graph *graph;
    bool has_cuts;
    es_status refusal;
    int32_t subject; /* the edge whose surroundings are being searched */
    es_repairs repairs;
} joiner;

/* Refuses at once what is sure to be refused, since a scribble crosses itself O(N^2) times. */
static es_status judge_meeting(const joiner *state, const es_meeting *meeting, int32_t early,
                               int32_t late) {
    const es_drawing *drawing = state->drawing;
    if (late >= es_drawing_first_crack(drawing)) {
        return ES_OK;
    }
    es_vec point = es_piece_point(meeting->pieces[0], meeting->t[0]);
    es_vec u = es_piece_velocity(meeting->pieces[0], meeting->t[0]);
    es_vec v = es_piece_velocity(meeting->pieces[1], meeting->t[1]);
    bool is_sure = fabs(es_vec_cross(u, v)) > CLEAR_CROSSING * es_vec_length(u) * es_vec_length(v);
    for (int end = 0; end < 4; end++) {
        es_vec vertex = es_piece_point(meeting->pieces[end / 2], end % 2);
        is_sure &= es_vec_length(es_vec_sub(vertex, point)) >
                   (drawing->snap + meeting->tolerance) * 2 / CLEAR_CROSSING;
    }
    if (drawing->contact || (is_sure && early == late)) {
        return es_drawing_refuse_contact(drawing, early, late, point);
    }
    return is_sure && !state->has_cuts ? es_drawing_refuse_crossing(drawing, early, late, point)
                                       : ES_OK;
}

/* Splits come in pairs, the earlier curve's first, for vertices that are still to be made. */
static void visit_from_edge(void *user, int32_t other) {
    joiner *state = user;
    const int32_t *owners = state->drawing->owners;
    bool leads = owners[state->subject] <= owners[other];
    const int32_t pair[2] = {leads ? state->subject : other, leads ? other : state->subject};
    const es_edge *a = &state->graph->edges[pair[0]];
    const es_edge *b = &state->graph->edges[pair[1]];
    es_meeting meeting = {
        .pieces = {&a->piece, &b->piece},
        .tolerance = es_drawing_tolerance(state->drawing, owners[pair[0]], owners[pair[1]])};
    for (int end = 0; end < 2; end++) {
        meeting.shared[end] = a->vertices[end] == b->vertices[0]   ? 0
                              : a->vertices[end] == b->vertices[1] ? 1
                                                                   : -1;
    }
    if (state->refusal == ES_OK && es_pieces_meet(&meeting)) {
        state->refusal = judge_meeting(state, &meeting, owners[pair[0]], owners[pair[1]]);
        int32_t vertex = (int32_t)(state->graph->vertex_count + state->repairs.splits.count / 2);
        for (int k = 0; k < 2; k++) {
            ES_APPEND(&state->repairs.splits, (es_split){pair[k], vertex, meeting.t[k]});
        }
    }
}

static es_status add_crossings(joiner *state) {
    es_graph *graph = state->graph;
    es_drawing *drawing = state->drawing;
    size_t count = graph->vertex_count + state->repairs.splits.count / 2;
    es_vertex *vertices = realloc(graph->vertices, count * sizeof *vertices);
    graph->vertices = vertices ? vertices : graph->vertices;
    es_vertex_note *notes = realloc(drawing->notes, count * sizeof *notes);
    drawing->notes = notes ? notes : drawing->notes;
    if (!vertices || !notes) {
        return ES_NO_MEMORY;
    }
    for (size_t i = 0; i < state->repairs.splits.count; i += 2) {
        es_split split = state->repairs.splits.items[i];
        vertices[split.vertex] =
            (es_vertex){.point = es_piece_point(&graph->edges[split.edge].piece, split.t)};
        notes[split.vertex] = (es_vertex_note){drawing->owners[split.edge], .may_snap = true};
        es_repairs_note(&state->repairs, drawing, split.vertex);
    }
    graph->vertex_count = count;
    return ES_OK;
}

static es_status mend_crossings(joiner *state) {
    const es_drawing *drawing = state->drawing;
    const es_edge_tree *tree = &state->graph->index->tree;
    for (size_t place = 0; place < tree->count; place++) {
        if (place % POLL_INTERVAL == 0 && !es_run_advance(drawing->run, 0)) {
            return es_run_status(drawing->run);
        }
        state->subject = tree->order[place];
        int32_t owner = drawing->owners[state->subject];
        es_edge_tree_near_edge(tree, state->graph->edges, place, es_drawing_reach(drawing, owner),
                               visit_from_edge, state);
        if (state->refusal != ES_OK) {
            return state->refusal;
        }
        if (state->repairs.splits.count / 2 > MAX_CROSSINGS) {
            return es_fail(drawing->error, ES_INVALID, es_drawing_name(drawing, owner).pointer,
                           "the outlines and cracks cross more than %d times", MAX_CROSSINGS);
        }
    }
    if (state->repairs.splits.failed) {
        return ES_NO_MEMORY;
    }
    return state->repairs.splits.count > 0 ? add_crossings(state) : ES_OK;
}

/* No search is fast in a scribble, so a few edges are tried for sure refusals before any other. */
static es_status sample_crossings(joiner *state) {
    const es_edge_tree *tree = &state->graph->index->tree;
    for (size_t place = 0; place < tree->count && state->refusal == ES_OK;
         place += es_max_size(tree->count / SAMPLE_COUNT, SAMPLE_COUNT)) {
        state->subject = tree->order[place];
        es_edge_tree_near_edge(tree, state->graph->edges, place, 0, visit_from_edge, state);
    }
    state->repairs.splits.count = 0;
    return state->refusal;
}

static es_status run_pass(joiner *state, int pass, bool *is_clean) {
    es_drawing *drawing = state->drawing;
    es_graph *graph = state->graph;
    es_repairs *repairs = &state->repairs;
    double snap = pass < SNAPPING_PASSES ? drawing->snap : 0;
    repairs->merge_count = repairs->splits.count = 0;
    es_status status =
        es_edge_tree_build(&graph->index->tree, graph->edges, graph->edge_count, drawing->run);
    if (status == ES_OK && pass == 0 && !drawing->contact) {
        status = sample_crossings(state);
    }
    if (status == ES_OK && pass == 0 && snap > 0) {
        status = es_drawing_find_snapping_vertices(drawing);
    }
    /* Where contacts are only refused, the search between edges finds them all. */
    if (status == ES_OK && !drawing->contact) {
        status = es_drawing_mend_vertices(drawing, snap, repairs);
    }
    if (status == ES_OK && repairs->merge_count + repairs->splits.count == 0) {
        status = mend_crossings(state);
    }
    *is_clean = repairs->merge_count + repairs->splits.count == 0;
    if (status != ES_OK || *is_clean) {
        return status;
    }
    status = es_drawing_split(drawing, state->repairs.splits.items, state->repairs.splits.count);
    if (status == ES_OK) {
        status = es_drawing_merge_edges(drawing, snap);
    }
    return status == ES_OK ? es_drawing_drop_lone_vertices(drawing) : status;
}

es_status es_drawing_join(es_drawing *drawing) {
    joiner state = {.drawing = drawing, .graph = drawing->graph};
    for (size_t i = 0; i < drawing->model->body_count; i++) {
        state.has_cuts |= drawing->model->bodies[i].cuts;
    }
    es_status status = drawing->contact ? ES_OK : es_drawing_merge_edges(drawing, 0);
    bool is_clean = false;
    for (int pass = 0; status == ES_OK && !is_clean && pass < MAX_PASSES; pass++) {
        status = run_pass(&state, pass, &is_clean);
    }
    free(state.repairs.splits.items);

    if (status == ES_OK && !is_clean) {
        return es_drawing_refuse_tangle(drawing, state.repairs.latest_curve,
                                        state.repairs.latest_point);
    }
    for (size_t e = 0; status == ES_OK && e < state.graph->edge_count; e++) {
        state.graph->edges[e].length = es_piece_distance_along(&state.graph->edges[e].piece, 0, 1);
    }
    return status == ES_OK ? es_graph_connect(state.graph) : status;
}
