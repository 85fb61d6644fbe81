/* Each curve of a model becomes a chain of edges. */
#include "geometry/drawing.h"
#include "geometry/shape.h"

#include <stdio.h>

enum { MAX_CURVES = 1000000, MAX_EDGES = 50000000, MAX_HALVINGS = 30 };

static es_status check_lists(const es_model *model, es_error *error) {
    const struct {
        const char *pointer, *noun;
        size_t count;
        const void *items;
    } lists[] = {{"/bodies", "bodies", model->body_count, model->bodies},
                 {"/cracks", "cracks", model->crack_count, model->cracks},
                 {"/layers", "layers", model->layer_count, model->layers},
                 {"/transducers", "transducers", model->transducer_count, model->transducers}};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
        if (lists[i].count > MAX_CURVES) {
            return es_fail(error, ES_INVALID, lists[i].pointer, "there may be at most %d %s",
                           MAX_CURVES, lists[i].noun);
        }
        if (lists[i].count > 0 && !lists[i].items) {
            return es_fail(error, ES_INVALID, lists[i].pointer, "the %s are missing",
                           lists[i].noun);
        }
    }
    if (!(model->snap >= 0 && model->snap <= ES_LARGEST_LENGTH)) {
        return es_fail(error, ES_INVALID, "/snap", "snap must be a length of 0 or more");
    }
    return ES_OK;
}

/* Among layers a row lies along x, and the interfaces have to reach past its ends. */
static es_status bound_transducers(const es_model *model, es_box *box, es_error *error) {
    *box = es_box_empty();
    for (size_t i = 0; i < model->transducer_count; i++) {
        const es_transducer *row = &model->transducers[i];
        if (!es_is_position(row->center)) {
            char pointer[ES_PATH_SIZE];
            (void)snprintf(pointer, sizeof pointer, "/transducers/%zu/center", i);
            return es_fail(error, ES_INVALID, pointer,
                           "center must be finite, and within 1e100 of the origin");
        }
        double length = row->width + (row->count > 1 ? (double)(row->count - 1) * row->pitch : 0);
        bool counts = model->layer_count > 1 && length > 0 && length <= ES_LARGEST_LENGTH;
        es_vec half = {counts ? length / 2 : 0, 0};
        es_vec center = es_vec_of(row->center);
        *box = es_box_join(*box, (es_box){es_vec_sub(center, half), es_vec_add(center, half)});
    }
    return ES_OK;
}

static es_status bound_curve(const es_drawing *drawing, int32_t curve, es_box *box) {
    const es_model *model = drawing->model;
    int32_t body = curve - es_drawing_first_body(drawing);
    int32_t crack = curve - es_drawing_first_crack(drawing);
    es_curve_name name = es_drawing_name(drawing, curve);
    if (body >= 0) {
        return crack >= 0
                   ? es_path_bounds(&model->cracks[crack].path, name.pointer, box, drawing->error)
                   : es_shape_bounds(&model->bodies[body].shape, name.pointer, box, drawing->error);
    }
    double top = model->layers[curve + 1].top;
    if (!(fabs(top) <= ES_LARGEST_LENGTH)) {
        return es_fail(drawing->error, ES_INVALID, name.pointer,
                       "top must be finite, and within 1e100 of the origin");
    }
    if (curve > 0 && !(top < model->layers[curve].top)) {
        return es_fail(drawing->error, ES_INVALID, name.pointer,
                       "top must be below that of the layer before: layers go from the top down");
    }
    return ES_OK;
}

static es_status choose_frame(es_drawing *drawing, double fallback_length) {
    es_graph *graph = drawing->graph;
    es_box rows;
    es_status status = bound_transducers(drawing->model, &rows, drawing->error);
    es_box all = rows;
    for (size_t i = 0; status == ES_OK && i < drawing->curve_count; i++) {
        es_box box = es_box_empty();
        status = bound_curve(drawing, (int32_t)i, &box);
        all = es_box_join(all, box);
    }
    if (status != ES_OK) {
        return status;
    }
    if (es_box_size(all) < 0) {
        double height = graph->interface_count > 0 ? drawing->model->layers[1].top : 0;
        all = rows = es_box_around((es_vec){0, height}, 0);
    }
    es_frame frame = es_frame_around(all, fallback_length > 0 ? fallback_length : 1);
    graph->origin[0] = frame.origin.x;
    graph->origin[1] = frame.origin.y;
    graph->length = frame.length;
    graph->box = (es_box){es_frame_scale(frame, rows.low), es_frame_scale(frame, rows.high)};
    graph->rounding = es_box_size(rows) >= 0 ? es_frame_rounding(frame, graph->box) : 0;
    drawing->snap = drawing->model->snap / frame.length;
    return ES_OK;
}

typedef struct {
    ES_LIST(es_edge) edges;
    ES_LIST(es_vertex) vertices;
    ES_LIST(es_vertex_note) notes;
    int32_t curve;
    es_box box;
} pen;

static void add_vertex(pen *state, es_vec point, bool is_given) {
    ES_APPEND(&state->vertices, (es_vertex){.point = point});
    ES_APPEND(&state->notes, (es_vertex_note){.owner = state->curve, .is_given = is_given});
}

static void add_edge(pen *state, const es_piece *piece, bool is_given) {
    int32_t start = (int32_t)state->vertices.count;
    add_vertex(state, piece->start, is_given);
    ES_APPEND(&state->edges, (es_edge){.piece = *piece, .vertices = {start, start + 1}});
    es_hull hull = es_hull_of(piece);
    state->box = es_box_join(state->box, es_hull_box(&hull));
}

/* A cubic is halved until it turns by a right angle at most, so that it cannot meet itself. */
static void add_cubic(pen *state, const es_piece *whole, double from, double to, int halvings) {
    es_piece part = es_piece_part(whole, from, to);
    es_vec middle = es_vec_add(part.a, part.b);
    es_vec last = es_piece_velocity(&part, 1);
    if (halvings == MAX_HALVINGS ||
        (es_vec_dot(part.a, middle) > 0 && es_vec_dot(middle, last) > 0 &&
         es_vec_dot(part.a, last) > 0)) {
        add_edge(state, &part, from == 0);
        return;
    }
    add_cubic(state, whole, from, (from + to) / 2, halvings + 1);
    add_cubic(state, whole, (from + to) / 2, to, halvings + 1);
}

static void add_piece(pen *state, const es_piece *piece) {
    if (piece->kind == ES_PIECE_CUBIC) {
        add_cubic(state, piece, 0, 1, 0);
        return;
    }
    int count = piece->kind == ES_PIECE_ARC ? (int)ceil(piece->angle / (2 * ES_PI / 3)) : 1;
    for (int i = 0; i < count; i++) {
        es_piece part = es_piece_part(piece, (double)i / count, (double)(i + 1) / count);
        add_edge(state, &part, part.at_vertex);
    }
}

/* `end` is that of an open curve, or NULL. */
static es_status add_curve(es_drawing *drawing, pen *state, const es_piece *pieces, size_t count,
                           const es_vec *end) {
    es_drawn_curve *curve = &drawing->curves[state->curve];
    int32_t start = (int32_t)state->vertices.count;
    curve->first = state->edges.count;
    state->box = es_box_empty();
    for (size_t i = 0; i < count && state->edges.count <= MAX_EDGES; i++) {
        add_piece(state, &pieces[i]);
    }
    if (end) {
        add_vertex(state, *end, true);
    }
    if (state->edges.failed || state->vertices.failed || state->notes.failed) {
        return ES_NO_MEMORY;
    }
    if (state->edges.count > MAX_EDGES) {
        return es_fail(drawing->error, ES_INVALID, es_drawing_name(drawing, state->curve).pointer,
                       "the outlines have too many points");
    }
    curve->count = state->edges.count - curve->first;
    if (!end && curve->count > 0) {
        state->edges.items[state->edges.count - 1].vertices[1] = start;
    }
    curve->size = es_box_size(state->box);
    curve->rounding = es_frame_rounding(es_graph_frame(drawing->graph), state->box);
    return ES_OK;
}

static es_status add_drawn(es_drawing *drawing, pen *state, es_piece_list *pieces) {
    es_graph *graph = drawing->graph;
    es_frame frame = es_graph_frame(graph);
    es_curve_name name = es_drawing_name(drawing, state->curve);
    int32_t crack = state->curve - es_drawing_first_crack(drawing);
    es_status status = ES_OK;
    es_vec end = {0, 0};
    if (crack >= 0) {
        const es_path *path = &drawing->model->cracks[crack].path;
        status = es_path_trace(path, frame, name.pointer, pieces, drawing->error);
        end = es_graph_scale(graph, path->points + 2 * (path->point_count - 1));
    } else {
        const es_body *body =
            &drawing->model->bodies[state->curve - es_drawing_first_body(drawing)];
        status = es_shape_trace(&body->shape, frame, name.pointer, pieces, drawing->error);
    }
    if (status == ES_OK) {
        status = add_curve(drawing, state, pieces->items, pieces->count, crack >= 0 ? &end : NULL);
    }
    graph->box = es_box_join(graph->box, state->box);
    graph->rounding = es_greater(graph->rounding, drawing->curves[state->curve].rounding);
    return status;
}

/* It ends well clear of all else, whatever extent it is given later. */
static es_status add_interface(es_drawing *drawing, pen *state) {
    es_graph *graph = drawing->graph;
    int32_t index = state->curve;
    double *heights = graph->index->heights;
    heights[index] = (drawing->model->layers[index + 1].top - graph->origin[1]) / graph->length;
    double margin = 1 + 4 * drawing->snap;
    es_vec start = {graph->box.low.x - margin, heights[index]};
    es_vec end = {graph->box.high.x + margin, heights[index]};
    es_piece line = {.kind = ES_PIECE_LINE, .start = start, .a = es_vec_sub(end, start)};
    es_status status = add_curve(drawing, state, &line, 1, &end);
    if (fabs(heights[index]) <= es_box_reach(graph->box) + margin) {
        graph->rounding = es_greater(graph->rounding, drawing->curves[index].rounding);
    }
    if (status != ES_OK || index == 0) {
        return status;
    }
    double thickness = heights[index - 1] - heights[index];
    if (thickness <= 2 * es_drawing_tolerance(drawing, index - 1, index)) {
        return es_fail(drawing->error, ES_INVALID, es_drawing_name(drawing, index).pointer,
                       "layer %d is too thin, beside the rest of the model, for double precision",
                       index);
    }
    if (thickness <= drawing->snap) {
        return es_fail(drawing->error, ES_INVALID, "/snap",
                       "snap must be less than the thickness of layer %d", index);
    }
    return ES_OK;
}

/* At first each edge is one step of its own curve. */
static es_status list_steps(es_drawing *drawing, pen *state) {
    drawing->steps = es_alloc(state->edges.count, sizeof *drawing->steps);
    drawing->owners = es_alloc(state->edges.count, sizeof *drawing->owners);
    if (!drawing->steps || !drawing->owners) {
        return ES_NO_MEMORY;
    }
    for (size_t e = 0; e < state->edges.count; e++) {
        drawing->steps[e] = 2 * (int32_t)e;
        const int32_t *ends = state->edges.items[e].vertices;
        drawing->owners[e] = state->notes.items[ends[0]].owner;
        es_vec chord =
            es_vec_sub(state->vertices.items[ends[1]].point, state->vertices.items[ends[0]].point);
        if (es_vec_length(chord) > 4 * drawing->snap) {
            state->notes.items[ends[0]].ends_long_edge =
                state->notes.items[ends[1]].ends_long_edge = true;
        }
    }
    return ES_OK;
}

static es_status add_curves(es_drawing *drawing) {
    es_graph *graph = drawing->graph;
    pen state = {0};
    es_piece_list pieces = {0};
    es_status status = ES_OK;
    /* The interfaces come last, when the box is known. */
    for (size_t i = 0; status == ES_OK && i < drawing->curve_count; i++) {
        state.curve = (int32_t)((i + graph->interface_count) % drawing->curve_count);
        status = state.curve < es_drawing_first_body(drawing) ? add_interface(drawing, &state)
                                                              : add_drawn(drawing, &state, &pieces);
        if (status == ES_INVALID && drawing->contact) {
            drawing->contact->bodies[0] = drawing->contact->bodies[1] = state.curve;
        }
        if (status == ES_OK && i % 1024 == 1023 && !es_run_advance(drawing->run, 0)) {
            status = es_run_status(drawing->run);
        }
    }
    free(pieces.items);
    if (status == ES_OK) {
        status = list_steps(drawing, &state);
    }
    graph->edges = state.edges.items;
    graph->edge_count = drawing->step_count = state.edges.count;
    graph->vertices = state.vertices.items;
    graph->vertex_count = state.vertices.count;
    drawing->notes = state.notes.items;
    return status;
}

es_status es_drawing_draw(es_drawing *drawing, double fallback_length) {
    es_graph *graph = drawing->graph;
    const es_model *model = drawing->model;
    es_status status = check_lists(model, drawing->error);
    if (status != ES_OK) {
        return status;
    }
    graph->body_count = model->body_count;
    graph->crack_count = model->crack_count;
    graph->interface_count = model->layer_count > 0 ? model->layer_count - 1 : 0;
    graph->region_count = 1 + graph->body_count + graph->interface_count;
    drawing->curve_count = graph->interface_count + graph->body_count + graph->crack_count;
    drawing->curves = es_alloc_zero(drawing->curve_count, sizeof *drawing->curves);
    graph->index->heights = es_alloc(graph->interface_count, sizeof(double));
    status = drawing->curves && graph->index->heights ? choose_frame(drawing, fallback_length)
                                                      : ES_NO_MEMORY;
    return status == ES_OK ? add_curves(drawing) : status;
}
