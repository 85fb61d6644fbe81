/* Edits of a drawing's edges. */
#include "geometry/drawing.h"

#include <float.h>
#include <stdlib.h>

/* The new half-edges that stand for an old edge: `count` in a row, or that many against it. */
typedef struct {
    int32_t first, count;
} replacement;

static es_status replace_steps(es_drawing *drawing, const replacement *by_edge) {
    size_t total = 0;
    for (size_t i = 0; i < drawing->step_count; i++) {
        total += (size_t)by_edge[drawing->steps[i] / 2].count;
    }
    int32_t *steps = es_alloc(total, sizeof *steps);
    if (!steps) {
        return ES_NO_MEMORY;
    }
    size_t count = 0;
    for (es_drawn_curve *curve = drawing->curves; curve < drawing->curves + drawing->curve_count;
         curve++) {
        size_t first = count;
        for (size_t i = curve->first; i < curve->first + curve->count; i++) {
            int32_t against = drawing->steps[i] % 2;
            replacement row = by_edge[drawing->steps[i] / 2];
            for (int32_t k = 0; k < row.count; k++) {
                steps[count++] = (row.first + 2 * (against ? row.count - 1 - k : k)) ^ against;
            }
        }
        curve->first = first;
        curve->count = count - first;
    }
    free(drawing->steps);
    drawing->steps = steps;
    drawing->step_count = count;
    return ES_OK;
}

static int compare_splits(const void *first, const void *second) {
    const es_split *a = first;
    const es_split *b = second;
    if (a->edge != b->edge) {
        return a->edge - b->edge;
    }
    return a->t != b->t ? (a->t > b->t) - (a->t < b->t) : a->vertex - b->vertex;
}

static es_edge edge_between(const es_graph *graph, const es_piece *whole, es_split from,
                            es_split to) {
    es_edge edge = {.piece = es_piece_part(whole, from.t, to.t),
                    .vertices = {from.vertex, to.vertex}};
    es_vec start = graph->vertices[from.vertex].point;
    es_vec end = graph->vertices[to.vertex].point;
    double misfit = es_vec_length(es_vec_sub(start, edge.piece.start)) +
                    es_vec_length(es_vec_sub(end, es_piece_point(&edge.piece, 1)));
    /* Fitting a short curve to rounding errors would only turn its tangents. */
    if (whole->kind == ES_PIECE_LINE ||
        misfit > 4 * DBL_EPSILON * es_box_reach((es_box){start, start}) || !(to.t > from.t)) {
        edge.piece = es_piece_fitted(&edge.piece, start, end);
    }
    return edge;
}

es_status es_drawing_split(es_drawing *drawing, es_split *splits, size_t count) {
    es_graph *graph = drawing->graph;
    if (count > 0) {
        qsort(splits, count, sizeof *splits, compare_splits);
    }
    es_edge *edges = es_alloc(graph->edge_count + count, sizeof *edges);
    int32_t *owners = es_alloc(graph->edge_count + count, sizeof *owners);
    replacement *by_edge = es_alloc(graph->edge_count, sizeof *by_edge);
    es_status status = edges && owners && by_edge ? ES_OK : ES_NO_MEMORY;
    int32_t made = 0;
    size_t next = 0;
    for (int32_t e = 0; status == ES_OK && e < (int32_t)graph->edge_count; e++) {
        const es_edge *old = &graph->edges[e];
        by_edge[e] = (replacement){2 * made, 0};
        es_split from = {e, old->vertices[0], 0};
        for (bool more = true; more;) {
            more = next < count && splits[next].edge == e;
            es_split to = more ? splits[next++] : (es_split){e, old->vertices[1], 1};
            if (to.vertex != from.vertex) {
                owners[made] = drawing->owners[e];
                edges[made++] = edge_between(graph, &old->piece, from, to);
                by_edge[e].count++;
            }
            from = to;
        }
    }
    if (status == ES_OK) {
        status = replace_steps(drawing, by_edge);
    }
    free(by_edge);
    free(graph->edges);
    free(drawing->owners);
    graph->edges = edges;
    graph->edge_count = (size_t)made;
    drawing->owners = owners;
    return status;
}

typedef struct {
    int32_t low, high; /* vertices */
    int32_t owner, edge;
} edge_key;

static int compare_keys(const void *first, const void *second) {
    const edge_key *a = first;
    const edge_key *b = second;
    if (a->low != b->low || a->high != b->high) {
        return a->low != b->low ? a->low - b->low : a->high - b->high;
    }
    return a->owner != b->owner ? a->owner - b->owner : a->edge - b->edge;
}

/* Two conics or cubics with the same ends cannot agree at so many more points, and differ. */
static bool coincide(const es_piece *a, const es_piece *b, double tolerance) {
    bool are_lines = a->kind == ES_PIECE_LINE && b->kind == ES_PIECE_LINE;
    for (int i = 1; !are_lines && i < 10; i++) {
        if (!isfinite(es_piece_nearest(a, es_piece_point(b, i / 10.0), tolerance).distance)) {
            return false;
        }
    }
    return true;
}

/* Sets each edge's entry to the half-edge that stands for it. Returns whether any gave way. */
static bool find_twins(const es_drawing *drawing, double snap, edge_key *keys,
                       replacement *by_edge) {
    const es_graph *graph = drawing->graph;
    for (int32_t e = 0; e < (int32_t)graph->edge_count; e++) {
        const int32_t *ends = graph->edges[e].vertices;
        int falls = ends[1] < ends[0];
        keys[e] = (edge_key){ends[falls], ends[!falls], drawing->owners[e], e};
        by_edge[e] = (replacement){2 * e, 1};
    }
    qsort(keys, graph->edge_count, sizeof *keys, compare_keys);
    bool found = false;
    /* keys[group .. distinct) are the edges kept so far between the same two vertices. */
    for (size_t i = 0, group = 0, distinct = 0; i < graph->edge_count; i++) {
        edge_key here = keys[i];
        if (here.low != keys[group].low || here.high != keys[group].high) {
            group = distinct = i;
        }
        const es_edge *edge = &graph->edges[here.edge];
        bool may_snap = drawing->notes[here.low].may_snap && drawing->notes[here.high].may_snap;
        size_t k = group;
        for (; k < distinct; k++) {
            const es_edge *kept = &graph->edges[keys[k].edge];
            double tolerance = 2 * es_drawing_tolerance(drawing, here.owner, keys[k].owner);
            if (coincide(&kept->piece, &edge->piece, es_greater(tolerance, may_snap ? snap : 0))) {
                by_edge[here.edge].first =
                    2 * keys[k].edge + (kept->vertices[0] != edge->vertices[0]);
                found = true;
                break;
            }
        }
        if (k == distinct) {
            keys[distinct++] = here;
        }
    }
    return found;
}

/* Where snapping has closed a sharp tip of an outline, it runs out along an edge and back. */
static bool drop_spurs(es_drawing *drawing) {
    bool found = false;
    for (int32_t c = es_drawing_first_body(drawing); c < es_drawing_first_crack(drawing); c++) {
        es_drawn_curve *curve = &drawing->curves[c];
        int32_t *steps = drawing->steps + curve->first;
        size_t count = 0;
        for (size_t i = 0; i < curve->count; i++) {
            if (count > 0 && steps[count - 1] == (steps[i] ^ 1)) {
                count--;
            } else {
                steps[count++] = steps[i];
            }
        }
        for (; count > 1 && steps[0] == (steps[count - 1] ^ 1); count -= 2) {
            steps++;
            curve->first++;
        }
        found |= count < curve->count;
        curve->count = count;
    }
    return found;
}

static es_status drop_unused_edges(es_drawing *drawing, replacement *by_edge) {
    es_graph *graph = drawing->graph;
    for (size_t e = 0; e < graph->edge_count; e++) {
        by_edge[e].count = 0;
    }
    for (int32_t c = (int32_t)drawing->curve_count; c-- > 0;) {
        const es_drawn_curve *curve = &drawing->curves[c];
        for (size_t i = curve->first; i < curve->first + curve->count; i++) {
            by_edge[drawing->steps[i] / 2].count = 1;
            drawing->owners[drawing->steps[i] / 2] = c;
        }
    }
    size_t count = 0;
    for (size_t e = 0; e < graph->edge_count; e++) {
        by_edge[e].first = 2 * (int32_t)count;
        if (by_edge[e].count > 0) {
            drawing->owners[count] = drawing->owners[e];
            graph->edges[count++] = graph->edges[e];
        }
    }
    graph->edge_count = count;
    return replace_steps(drawing, by_edge);
}

es_status es_drawing_merge_edges(es_drawing *drawing, double snap) {
    edge_key *keys = es_alloc(drawing->graph->edge_count, sizeof *keys);
    replacement *by_edge = es_alloc(drawing->graph->edge_count, sizeof *by_edge);
    es_status status = keys && by_edge ? ES_OK : ES_NO_MEMORY;
    bool changed = status == ES_OK && find_twins(drawing, snap, keys, by_edge);
    if (changed) {
        status = replace_steps(drawing, by_edge);
    }
    if (status == ES_OK && drawing->snap > 0) {
        changed |= drop_spurs(drawing);
    }
    if (status == ES_OK && changed) {
        status = drop_unused_edges(drawing, by_edge);
    }
    free(keys);
    free(by_edge);
    return status;
}

es_status es_drawing_drop_lone_vertices(es_drawing *drawing) {
    es_graph *graph = drawing->graph;
    int32_t *numbers = es_alloc_zero(graph->vertex_count, sizeof *numbers);
    if (!numbers) {
        return ES_NO_MEMORY;
    }
    for (int32_t half = 0; half < 2 * (int32_t)graph->edge_count; half++) {
        numbers[es_half_edge_start(graph, half)] = 1;
    }
    size_t count = 0;
    for (size_t v = 0; v < graph->vertex_count; v++) {
        if (numbers[v]) {
            numbers[v] = (int32_t)count;
            drawing->notes[count] = drawing->notes[v];
            graph->vertices[count++] = graph->vertices[v];
        }
    }
    graph->vertex_count = count;
    for (size_t e = 0; e < graph->edge_count; e++) {
        for (int end = 0; end < 2; end++) {
            graph->edges[e].vertices[end] = numbers[graph->edges[e].vertices[end]];
        }
    }
    free(numbers);
    return ES_OK;
}
