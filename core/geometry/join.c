/* Makes edges meet at vertices only. Each pass mends the first of these that it finds anywhere:
 *
 *     1. vertices that touch merge;
 *     2. an edge that passes by a vertex is split at it;
 *     3. edges that cross or touch are split at a new vertex.
 *
 * Edges that then coincide become one. A repair moves things by up to the tolerance and may call
 * for another, so passes go on until one finds nothing, which also proves the result. Two or three
 * are usual.
 *
 * `snap` widens the tolerance of 1 and 2, but only for vertices that are near another curve:
 * elsewhere a finely digitized outline keeps all its points. */
#include "geometry/drawing.h"
#include "geometry/list.h"

/* The sine of the widest wedge between two edges that snapping closes. */
#define THIN_WEDGE 0.3

/* The sine of an angle at which a crossing cannot be a tangency. */
#define CLEAR_CROSSING 0.1

/* Snapping could go on undoing its own repairs, so it stops first. */
enum { SNAPPING_PASSES = 16, MAX_PASSES = 48 };
enum { POLL_INTERVAL = 256, MAX_CROSSINGS = 2000000 };

typedef struct {
    es_drawing *drawing;
    es_graph *graph;
    double snap;
    bool has_cuts;
    es_status refusal;
    int32_t *merged_into; /* by vertex: itself if it stays, or -1 before its turn */
    size_t merge_count;
    ES_LIST(es_split) splits;
    int32_t subject; /* the vertex or edge whose surroundings are being searched */
    double reach;
    int32_t partner; /* the nearest vertex that it may merge into */
    double partner_distance;
    int32_t nearest_edge; /* of those that it may split */
    double edge_distance;
    ES_LIST(es_split) blunt_splits;
    ES_LIST(int32_t) neighbours;
    /* The latest repair, for the message if they never end. */
    int32_t troubled_curve;
    es_vec troubled_point;
} joiner;

static double distance_between(const es_graph *graph, int32_t first, int32_t second) {
    return es_vec_length(es_vec_sub(graph->vertices[first].point, graph->vertices[second].point));
}

static double note_other_curve(void *user, int32_t edge) {
    joiner *state = user;
    es_vertex_note *note = &state->drawing->notes[state->subject];
    es_vec point = state->graph->vertices[state->subject].point;
    note->may_snap =
        state->drawing->owners[edge] != note->owner &&
        isfinite(es_piece_nearest(&state->graph->edges[edge].piece, point, state->snap).distance);
    return note->may_snap ? -INFINITY : state->snap;
}

static void find_snapping_vertices(joiner *state) {
    const es_graph *graph = state->graph;
    for (size_t v = 0; v < graph->vertex_count; v++) {
        if (v % POLL_INTERVAL == 0 && !es_run_advance(state->drawing->run, 0)) {
            return;
        }
        state->subject = (int32_t)v;
        es_graph_visit_near(graph, graph->vertices[v].point, state->snap, note_other_curve, state);
    }
}

static void consider_merging(joiner *state, int32_t other) {
    const es_vertex_note *own = &state->drawing->notes[state->subject];
    const es_vertex_note *note = &state->drawing->notes[other];
    if (state->merged_into[other] != other) {
        return;
    }
    double distance = distance_between(state->graph, state->subject, other);
    if (distance < state->partner_distance &&
        distance <= es_greater(es_drawing_tolerance(state->drawing, own->owner, note->owner),
                               own->may_snap && note->may_snap ? state->snap : 0)) {
        state->partner = other;
        state->partner_distance = distance;
    }
}

static void consider_splitting(joiner *state, int32_t index) {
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
        ES_APPEND(&state->splits, split);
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
static void consider_blunt_split(joiner *state, es_split split) {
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
        ES_APPEND(&state->splits, split);
    }
}

static double visit_from_vertex(void *user, int32_t edge) {
    joiner *state = user;
    const int32_t *ends = state->graph->edges[edge].vertices;
    consider_merging(state, ends[0]);
    consider_merging(state, ends[1]);
    if (ends[0] == state->subject || ends[1] == state->subject) {
        ES_APPEND(&state->neighbours, ends[ends[0] == state->subject]);
    } else if (state->merge_count == 0) {
        consider_splitting(state, edge);
    }
    return state->partner_distance == 0 ? -INFINITY : state->reach;
}

/* Vertices take their turns by precedence, and merge only into one that stays. So none moves by
 * more than the tolerance, however long a chain of near ones is. */
static void search_vertices(joiner *state, const int32_t *order) {
    const es_drawing *drawing = state->drawing;
    for (size_t i = 0; i < state->graph->vertex_count; i++) {
        if (i % POLL_INTERVAL == 0 && !es_run_advance(drawing->run, 0)) {
            return;
        }
        int32_t v = state->subject = state->partner = order[i];
        const es_vertex_note *note = &drawing->notes[v];
        state->partner_distance = state->edge_distance = INFINITY;
        state->neighbours.count = state->blunt_splits.count = 0;
        state->reach = es_drawing_reach(drawing, note->owner) + (note->may_snap ? state->snap : 0);
        es_graph_visit_near(state->graph, state->graph->vertices[v].point, state->reach,
                            visit_from_vertex, state);
        for (size_t k = 0; k < state->blunt_splits.count; k++) {
            consider_blunt_split(state, state->blunt_splits.items[k]);
        }
        state->merged_into[v] = state->partner;
        state->merge_count += state->partner != v;
    }
}

/* A vertex may have merged before a nearer one had its turn and stayed. All copies of a junction
 * must go the same way, so it now takes that one, unless it has an interface to keep level. */
static void choose_again(joiner *state) {
    for (int32_t v = 0; v < (int32_t)state->graph->vertex_count; v++) {
        if (state->merged_into[v] != v &&
            state->drawing->notes[v].owner >= es_drawing_first_body(state->drawing)) {
            state->subject = v;
            state->partner = state->merged_into[v];
            state->reach = state->partner_distance =
                distance_between(state->graph, v, state->partner);
            state->neighbours.count = 0;
            es_graph_visit_near(state->graph, state->graph->vertices[v].point, state->reach,
                                visit_from_vertex, state);
            state->merged_into[v] = state->partner;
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

static void note_trouble(joiner *state, int32_t vertex) {
    state->troubled_curve = state->drawing->notes[vertex].owner;
    state->troubled_point = state->graph->vertices[vertex].point;
}

static void merge_vertices(joiner *state) {
    es_vertex_note *notes = state->drawing->notes;
    for (int32_t v = 0; v < (int32_t)state->graph->vertex_count; v++) {
        if (state->merged_into[v] != v) {
            notes[state->merged_into[v]].is_given |= notes[v].is_given;
            note_trouble(state, v);
        }
    }
    for (size_t e = 0; e < state->graph->edge_count; e++) {
        int32_t *ends = state->graph->edges[e].vertices;
        ends[0] = state->merged_into[ends[0]];
        ends[1] = state->merged_into[ends[1]];
    }
    state->splits.count = 0;
}

/* A vertex moves onto the edge of an earlier curve. The edge of a later one bends to it. */
static void move_vertices(joiner *state) {
    for (size_t i = 0; i < state->splits.count; i++) {
        es_split split = state->splits.items[i];
        es_vertex_note *note = &state->drawing->notes[split.vertex];
        note_trouble(state, split.vertex);
        if (state->drawing->owners[split.edge] < note->owner) {
            note->owner = state->drawing->owners[split.edge];
            state->graph->vertices[split.vertex].point =
                es_piece_point(&state->graph->edges[split.edge].piece, split.t);
        }
    }
}

static es_status mend_vertices(joiner *state) {
    size_t count = state->graph->vertex_count;
    int32_t *order = es_alloc(count, sizeof *order);
    state->merged_into = es_alloc(count, sizeof *state->merged_into);
    es_status status =
        order && state->merged_into ? order_by_precedence(state->drawing, order) : ES_NO_MEMORY;
    if (status == ES_OK) {
        for (size_t v = 0; v < count; v++) {
            state->merged_into[v] = -1;
        }
        search_vertices(state, order);
        if (state->snap > 0 && es_run_status(state->drawing->run) == ES_OK) {
            choose_again(state);
        }
        status = state->splits.failed || state->neighbours.failed || state->blunt_splits.failed
                     ? ES_NO_MEMORY
                     : es_run_status(state->drawing->run);
    }
    if (status == ES_OK) {
        (state->merge_count > 0 ? merge_vertices : move_vertices)(state);
    }
    free(order);
    free(state->merged_into);
    return status;
}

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
        int32_t vertex = (int32_t)(state->graph->vertex_count + state->splits.count / 2);
        for (int k = 0; k < 2; k++) {
            ES_APPEND(&state->splits, (es_split){pair[k], vertex, meeting.t[k]});
        }
    }
}

static es_status add_crossings(joiner *state) {
    es_graph *graph = state->graph;
    es_drawing *drawing = state->drawing;
    size_t count = graph->vertex_count + state->splits.count / 2;
    es_vertex *vertices = realloc(graph->vertices, count * sizeof *vertices);
    graph->vertices = vertices ? vertices : graph->vertices;
    es_vertex_note *notes = realloc(drawing->notes, count * sizeof *notes);
    drawing->notes = notes ? notes : drawing->notes;
    if (!vertices || !notes) {
        return ES_NO_MEMORY;
    }
    for (size_t i = 0; i < state->splits.count; i += 2) {
        es_split split = state->splits.items[i];
        vertices[split.vertex] =
            (es_vertex){.point = es_piece_point(&graph->edges[split.edge].piece, split.t)};
        notes[split.vertex] = (es_vertex_note){drawing->owners[split.edge], .may_snap = true};
        note_trouble(state, split.vertex);
    }
    graph->vertex_count = count;
    return ES_OK;
}

static es_status mend_crossings(joiner *state) {
    const es_drawing *drawing = state->drawing;
    const es_edge_tree *tree = &state->graph->index->tree;
    for (size_t place = 0; place < tree->count; place++) {
        if (place % 16 == 0 && !es_run_advance(drawing->run, 0)) {
            return es_run_status(drawing->run);
        }
        state->subject = tree->order[place];
        int32_t owner = drawing->owners[state->subject];
        es_edge_tree_near_edge(tree, state->graph->edges, place, es_drawing_reach(drawing, owner),
                               visit_from_edge, state);
        if (state->refusal != ES_OK) {
            return state->refusal;
        }
        if (state->splits.count / 2 > MAX_CROSSINGS) {
            return es_fail(drawing->error, ES_INVALID, es_drawing_name(drawing, owner).pointer,
                           "the outlines and cracks cross more than %d times", MAX_CROSSINGS);
        }
    }
    if (state->splits.failed) {
        return ES_NO_MEMORY;
    }
    return state->splits.count > 0 ? add_crossings(state) : ES_OK;
}

static es_status run_pass(joiner *state, bool is_first, bool *is_clean) {
    es_drawing *drawing = state->drawing;
    es_graph *graph = state->graph;
    state->merge_count = state->splits.count = 0;
    es_status status =
        es_edge_tree_build(&graph->index->tree, graph->edges, graph->edge_count, drawing->run);
    if (status == ES_OK && is_first && state->snap > 0) {
        find_snapping_vertices(state);
    }
    /* Where contacts are only refused, the search between edges finds them all. */
    if (status == ES_OK && !drawing->contact) {
        status = mend_vertices(state);
    }
    if (status == ES_OK && state->merge_count + state->splits.count == 0) {
        status = mend_crossings(state);
    }
    *is_clean = state->merge_count + state->splits.count == 0;
    if (status != ES_OK || *is_clean) {
        return status;
    }
    status = es_drawing_split(drawing, state->splits.items, state->splits.count);
    if (status == ES_OK) {
        status = es_drawing_merge_edges(drawing, state->snap);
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
        state.snap = pass < SNAPPING_PASSES ? drawing->snap : 0;
        status = run_pass(&state, pass == 0, &is_clean);
    }
    free(state.splits.items);
    free(state.neighbours.items);
    free(state.blunt_splits.items);
    if (status == ES_OK && !is_clean) {
        return es_drawing_refuse_tangle(drawing, state.troubled_curve, state.troubled_point);
    }
    for (size_t e = 0; status == ES_OK && e < state.graph->edge_count; e++) {
        state.graph->edges[e].length = es_piece_distance_along(&state.graph->edges[e].piece, 0, 1);
    }
    return status == ES_OK ? es_graph_connect(state.graph) : status;
}
