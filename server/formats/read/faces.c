/* The open pieces are the edges of a plane graph. Each area that they enclose becomes a loop, so
 * neighbours share their vertices exactly. Edges with the same face on both sides become paths.
 *
 * Half-edge 2 i runs along piece i, and 2 i + 1 runs back. A face is walked with it on the left. */
#include "formats/read/outlines.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NONE UINT32_MAX

typedef struct {
    uint32_t rank; /* the first of its pieces in the file */
    es_piece piece;
} traced;

typedef struct {
    es_sketch *sketch;
    es_piece *pieces;
    uint32_t half_count;
    const uint32_t *nodes; /* where each half-edge starts */
    uint32_t *clockwise;   /* the next half-edge out of the same node */
    uint32_t *faces;
    uint32_t *stack, *depths; /* of a walk, and where each node is in it */
    bool *is_used;            /* by piece */
    bool has_branches;
    es_bytes chain, results;
} graph;

typedef struct {
    uint32_t node, half;
    double angle;
} spoke;

static bool is_live(const graph *plane, uint32_t half) {
    return plane->pieces[half / 2].kind == ES_PIECE_OPEN;
}

static es_vertex vertex_along(const graph *plane, uint32_t half, size_t i) {
    const es_piece *piece = &plane->pieces[half / 2];
    const es_vertex *vertices = es_sketch_vertices(plane->sketch, piece);
    size_t back = piece->count - 1 - i;
    return half % 2 ? (es_vertex){vertices[back].at, back ? 0.0 - vertices[back - 1].bulge : 0}
                    : vertices[i];
}

static es_point first_step(const graph *plane, uint32_t half) {
    return es_step(vertex_along(plane, half, 0).at, vertex_along(plane, half, 1).at);
}

static int compare_spokes(const void *one, const void *other) {
    const spoke *first = one;
    const spoke *second = other;
    if (first->node != second->node) {
        return first->node > second->node ? 1 : -1;
    }
    return (first->angle > second->angle) - (first->angle < second->angle);
}

/* Arcs may leave a node along one tangent, so each is aimed at a point a little way along it. */
static void sort_by_angle(const graph *plane, spoke *spokes, size_t count) {
    double shortest = INFINITY;
    for (size_t i = 0; i < count; i++) {
        es_point step = first_step(plane, spokes[i].half);
        shortest = fmin(shortest, hypot(step.x, step.y));
    }
    for (size_t i = 0; i < count; i++) {
        es_point step = first_step(plane, spokes[i].half);
        double half_turn = 2 * atan(vertex_along(plane, spokes[i].half, 0).bulge);
        double bend = 1e-3 * sin(half_turn) * (shortest > 0 ? shortest / hypot(step.x, step.y) : 0);
        spokes[i].angle = remainder(atan2(step.y, step.x) - half_turn + bend, 2 * M_PI);
    }
    qsort(spokes, count, sizeof *spokes, compare_spokes);
}

static bool order_around_nodes(graph *plane) {
    spoke *spokes = malloc(plane->half_count * sizeof *spokes);
    if (!spokes) {
        return es_sketch_out_of_memory(plane->sketch);
    }
    size_t count = 0;
    for (uint32_t half = 0; half < plane->half_count; half++) {
        if (is_live(plane, half)) {
            spokes[count++] = (spoke){plane->nodes[half], half, 0};
        }
    }
    qsort(spokes, count, sizeof *spokes, compare_spokes);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && spokes[end].node == spokes[first].node) {
            end++;
        }
        if (end - first > 2) {
            sort_by_angle(plane, spokes + first, end - first);
            plane->has_branches = true;
        }
        for (size_t i = first; i < end; i++) {
            plane->clockwise[spokes[i].half] = spokes[i > first ? i - 1 : end - 1].half;
        }
    }
    free(spokes);
    return true;
}

static uint32_t next_half(const graph *plane, uint32_t half) {
    return plane->clockwise[half ^ 1];
}

/* Whether exactly two pieces meet where this one starts. */
static bool starts_at_joint(const graph *plane, uint32_t half) {
    return plane->clockwise[half] != half && plane->clockwise[plane->clockwise[half]] == half;
}

/* A face is named by its lowest half-edge. */
static void label_faces(graph *plane) {
    for (uint32_t start = 0; start < plane->half_count; start++) {
        for (uint32_t half = start; is_live(plane, half) && plane->faces[half] == NONE;
             half = next_half(plane, half)) {
            plane->faces[half] = start;
        }
    }
}

/* A connected graph with no crossing has nodes - edges + faces = 2. */
static bool check_planar(graph *plane) {
    uint32_t *is_unseen = plane->depths;
    for (uint32_t start = 0; start < plane->half_count; start++) {
        if (!is_live(plane, start) || !is_unseen[start]) {
            continue;
        }
        long twice_euler = 0;
        uint32_t branch = start;
        size_t waiting = 0;
        plane->stack[waiting++] = start;
        is_unseen[start] = 0;
        while (waiting > 0) {
            uint32_t half = plane->stack[--waiting];
            uint32_t neighbours[] = {half ^ 1, plane->clockwise[half]};
            bool counts_node = !plane->is_used[plane->nodes[half]];
            plane->is_used[plane->nodes[half]] = true;
            twice_euler += 2 * counts_node - 1 + 2 * (plane->faces[half] == half);
            branch = plane->clockwise[neighbours[1]] != half ? half : branch;
            for (size_t i = 0; i < 2; i++) {
                if (is_unseen[neighbours[i]]) {
                    is_unseen[neighbours[i]] = 0;
                    plane->stack[waiting++] = neighbours[i];
                }
            }
        }
        if (twice_euler != 4) {
            es_point at = vertex_along(plane, branch, 0).at;
            plane->sketch->line = plane->pieces[branch / 2].line;
            return es_sketch_fail(plane->sketch,
                                  "the pieces that branch at (%.9g, %.9g) cross or overlap: split "
                                  "them where they meet, or draw each outline as one closed curve",
                                  at.x, at.y);
        }
    }
    memset(plane->depths, 0xFF, plane->half_count * sizeof *plane->depths);
    memset(plane->is_used, 0, plane->half_count * sizeof *plane->is_used);
    return true;
}

/* Whether a mesh's straight side runs on through this node. Both of its faces get one answer. */
static bool starts_mid_side(const graph *plane, uint32_t half) {
    uint32_t other = plane->clockwise[half];
    if (!plane->sketch->is_mesh || !starts_at_joint(plane, half) ||
        vertex_along(plane, half, 0).bulge != 0 || vertex_along(plane, other, 0).bulge != 0) {
        return false;
    }
    es_point at = vertex_along(plane, half, 0).at;
    es_point ahead = first_step(plane, half < other ? half : other);
    es_point behind = first_step(plane, half < other ? other : half);
    double length = es_distance(ahead, behind);
    return es_point_dot(ahead, behind) < 0 &&
           fabs(es_point_cross(ahead, behind)) <=
               length * (1e-12 * length + 1e-15 * hypot(at.x, at.y));
}

/* Puts the vertices of these half-edges into plane->chain, and returns how many there are. */
static size_t collect(graph *plane, const uint32_t *halves, size_t count, bool is_closed) {
    plane->chain.size = 0;
    for (size_t k = 0; k < count; k++) {
        bool may_skip = is_closed ? plane->has_branches : k > 0;
        size_t end = plane->pieces[halves[k] / 2].count - (is_closed || k + 1 < count);
        for (size_t i = may_skip && starts_mid_side(plane, halves[k]); i < end; i++) {
            es_vertex vertex = vertex_along(plane, halves[k], i);
            es_bytes_add(&plane->chain, &vertex, sizeof vertex);
        }
    }
    return plane->chain.failed ? 0 : plane->chain.size / sizeof(es_vertex);
}

/* Makes a piece of plane->chain, from its vertex `start` round. */
static void emit(graph *plane, const uint32_t *halves, size_t count, es_piece_kind kind,
                 size_t start) {
    uint32_t lowest = NONE;
    for (size_t k = 0; k < count; k++) {
        lowest = halves[k] < lowest ? halves[k] : lowest;
        plane->is_used[halves[k] / 2] = true;
    }
    es_bytes *vertices = &plane->sketch->vertices;
    traced made = {lowest / 2, plane->pieces[lowest / 2]};
    made.piece.kind = kind;
    made.piece.first = (uint32_t)(vertices->size / sizeof(es_vertex));
    made.piece.count = (uint32_t)(plane->chain.size / sizeof(es_vertex));
    made.piece.traits.layers[0] = made.piece.traits.layers[lowest % 2];
    made.piece.traits.may_be_open = false;
    size_t split = start * sizeof(es_vertex);
    es_bytes_add(vertices, plane->chain.data + split, plane->chain.size - split);
    es_bytes_add(vertices, plane->chain.data, split);
    es_bytes_add(&plane->results, &made, sizeof made);
}

/* A loop runs counter-clockwise from its leftmost vertex, whatever the order of its pieces. One
 * that crosses itself may have no area either way round, and is kept in the last pass, to be
 * refused. */
static void consider_cycle(graph *plane, const uint32_t *halves, size_t count, bool is_last_pass) {
    if ((count == 2 && halves[0] == (halves[1] ^ 1)) ||
        (is_last_pass && plane->is_used[halves[0] / 2])) {
        return;
    }
    size_t length = collect(plane, halves, count, true);
    const es_vertex *loop = (es_vertex *)plane->chain.data;
    if (length == 0 || (!is_last_pass && es_vertices_area(loop, length) <= 0)) {
        return;
    }
    size_t start = 0;
    for (size_t i = 1; i < length; i++) {
        es_point step = es_step(loop[start].at, loop[i].at);
        start = step.x < 0 || (step.x == 0 && step.y < 0) ? i : start;
    }
    emit(plane, halves, count, ES_PIECE_CLOSED, start);
}

/* A face's rim is cut into simple cycles wherever it comes back to a node. */
static void walk_face(graph *plane, uint32_t start, bool is_last_pass) {
    uint32_t depth = 0;
    uint32_t half = start;
    do {
        plane->depths[plane->nodes[half]] = depth;
        plane->stack[depth++] = half;
        half = next_half(plane, half);
        uint32_t back = plane->depths[plane->nodes[half]];
        if (back != NONE) {
            consider_cycle(plane, plane->stack + back, depth - back, is_last_pass);
            while (depth > back) {
                plane->depths[plane->nodes[plane->stack[--depth]]] = NONE;
            }
        }
    } while (half != start);
}

static bool continues_path(const graph *plane, uint32_t half) {
    return starts_at_joint(plane, half) &&
           !plane->pieces[plane->clockwise[half] / 2].traits.may_be_open;
}

/* A path ends at every branch, and runs the way that the first of its pieces was drawn. */
static void walk_path(graph *plane, uint32_t start) {
    uint32_t half = start;
    while (continues_path(plane, half) && (plane->clockwise[half] ^ 1) != start) {
        half = plane->clockwise[half] ^ 1;
    }
    size_t count = 0;
    plane->stack[count++] = half;
    while (continues_path(plane, half ^ 1) && next_half(plane, half) != plane->stack[0]) {
        plane->stack[count++] = half = next_half(plane, half);
    }
    if (collect(plane, plane->stack, count, false) > 0) {
        emit(plane, plane->stack, count, ES_PIECE_PATH, 0);
    }
}

static int compare_ranks(const void *one, const void *other) {
    const traced *first = one;
    const traced *second = other;
    if (first->rank != second->rank) {
        return first->rank > second->rank ? 1 : -1;
    }
    return (first->piece.first > second->piece.first) - (first->piece.first < second->piece.first);
}

static void trace(graph *plane) {
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t half = 0; half < plane->half_count; half++) {
            if (plane->faces[half] == half) {
                walk_face(plane, half, pass == 1);
            }
        }
    }
    for (uint32_t i = 0; i < plane->half_count / 2; i++) {
        traced kept = {i, plane->pieces[i]};
        if (plane->is_used[i] || kept.piece.kind == ES_PIECE_DROPPED) {
            continue;
        }
        if (kept.piece.kind == ES_PIECE_OPEN && !kept.piece.traits.may_be_open) {
            walk_path(plane, 2 * i);
            continue;
        }
        kept.piece.kind = kept.piece.kind == ES_PIECE_OPEN ? ES_PIECE_CLOSED : kept.piece.kind;
        es_bytes_add(&plane->results, &kept, sizeof kept);
    }
}

static void replace_pieces(graph *plane) {
    es_sketch *sketch = plane->sketch;
    traced *results = (traced *)plane->results.data;
    size_t count = plane->results.size / sizeof *results;
    if (count > 1) {
        qsort(results, count, sizeof *results, compare_ranks);
    }
    sketch->pieces.size = 0;
    for (size_t i = 0; i < count; i++) {
        es_bytes_add(&sketch->pieces, &results[i].piece, sizeof(es_piece));
    }
    if (plane->results.failed || plane->chain.failed || sketch->pieces.failed ||
        sketch->vertices.failed) {
        sketch->pieces.size = 0;
        es_sketch_out_of_memory(sketch);
    }
}

void es_trace_faces(es_sketch *sketch, const uint32_t *nodes) {
    size_t count;
    graph plane = {.sketch = sketch, .pieces = es_sketch_pieces(sketch, &count), .nodes = nodes};
    size_t halves = 2 * count;
    plane.half_count = (uint32_t)halves;
    uint32_t *tables = malloc(4 * halves * sizeof *tables);
    plane.is_used = calloc(halves, sizeof *plane.is_used);
    if (tables && plane.is_used) {
        memset(tables, 0xFF, 4 * halves * sizeof *tables);
        plane.clockwise = tables;
        plane.faces = tables + halves;
        plane.stack = tables + 2 * halves;
        plane.depths = tables + 3 * halves;
        if (order_around_nodes(&plane)) {
            label_faces(&plane);
        }
        if (es_sketch_ok(sketch) && check_planar(&plane)) {
            trace(&plane);
            replace_pieces(&plane);
        }
    } else {
        es_sketch_out_of_memory(sketch);
    }
    free(tables);
    free(plane.is_used);
    free(plane.chain.data);
    free(plane.results.data);
}
