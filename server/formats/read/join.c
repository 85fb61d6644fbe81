/* Ends are gathered into nodes in rounds of growing reach, through a hash of the cells of a grid.
 * Ends that agree to rounding meet first, so a fine mesh is never mistaken for a cluster of gaps.
 */
#include "formats/read/outlines.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NONE UINT32_MAX

/* End 2 i is where piece i starts, and end 2 i + 1 where it stops. A node is one of its ends. */
typedef struct {
    es_sketch *sketch;
    es_piece *pieces;
    uint32_t end_count, mask;
    uint32_t *nodes;        /* of each end */
    uint32_t *degrees;      /* of each node */
    uint32_t *heads, *next; /* hash chains */
    es_point low;
    double reach;
} joiner;

static uint64_t mix(uint64_t value) {
    value = (value ^ value >> 32) * UINT64_C(0x9E3779B97F4A7C15);
    value = (value ^ value >> 29) * UINT64_C(0xBF58476D1CE4E5B9);
    return value ^ value >> 32;
}

/* The table's address is the seed, so that no file can be made to fill one chain. */
static uint64_t hash_point(const joiner *join, es_point point) {
    uint64_t bits[2];
    memcpy(bits, &point, sizeof bits);
    return mix(mix(bits[0] ^ (uintptr_t)join->heads) + bits[1]);
}

static void clear_chains(joiner *join) {
    memset(join->heads, 0xFF, ((size_t)join->mask + 1) * sizeof *join->heads);
}

static void insert(joiner *join, uint64_t hash, uint32_t item) {
    join->next[item] = join->heads[hash & join->mask];
    join->heads[hash & join->mask] = item;
}

static bool same_path(const es_vertex *one, const es_vertex *other, size_t count, bool reversed) {
    for (size_t i = 0; i < count; i++) {
        es_point at = other[reversed ? count - 1 - i : i].at;
        double bulge = reversed ? -other[(2 * count - 2 - i) % count].bulge : other[i].bulge;
        if (one[i].at.x != at.x || one[i].at.y != at.y || one[i].bulge != bulge) {
            return false;
        }
    }
    return true;
}

static bool same_piece(const es_sketch *sketch, const es_piece *one, const es_piece *other) {
    const es_vertex *first = es_sketch_vertices(sketch, one);
    const es_vertex *second = es_sketch_vertices(sketch, other);
    return one->traits.group == other->traits.group && one->count == other->count &&
           (same_path(first, second, one->count, false) ||
            same_path(first, second, one->count, true));
}

/* The same in either direction. */
static uint64_t hash_piece(const joiner *join, const es_piece *piece) {
    const es_vertex *vertices = es_sketch_vertices(join->sketch, piece);
    uint64_t hash = mix(piece->traits.group);
    for (size_t i = 0; i < piece->count; i++) {
        size_t from_end = piece->count - 1 - i;
        hash += mix(hash_point(join, vertices[i].at) + (i < from_end ? i : from_end)) +
                hash_point(join, (es_point){fabs(vertices[i].bulge), 0});
    }
    return hash;
}

static double piece_size(const joiner *join, const es_piece *piece) {
    return es_vertices_size(es_sketch_vertices(join->sketch, piece), piece->count);
}

static void drop(joiner *join, es_piece *piece, const char *what) {
    join->sketch->line = piece->line;
    if (!piece->traits.is_hatch && !join->sketch->is_mesh) {
        es_sketch_skip(join->sketch, "%s", what);
    }
    piece->kind = ES_PIECE_DROPPED;
}

/* Drawings often hold a line twice, as where two bodies share it. */
static void drop_repeats(joiner *join) {
    clear_chains(join);
    for (uint32_t i = 0; i < join->end_count / 2; i++) {
        es_piece *piece = &join->pieces[i];
        if (piece->kind != ES_PIECE_OPEN) {
            continue;
        }
        uint64_t hash = hash_piece(join, piece);
        uint32_t twin = join->heads[hash & join->mask];
        while (twin != NONE && !same_piece(join->sketch, piece, &join->pieces[twin])) {
            twin = join->next[twin];
        }
        if (twin != NONE) {
            drop(join, piece, "a piece that repeats an earlier one");
        } else {
            insert(join, hash, i);
        }
    }
}

static es_point *end_point(const joiner *join, uint32_t end) {
    const es_piece *piece = &join->pieces[end / 2];
    return &es_sketch_vertices(join->sketch, piece)[end % 2 ? piece->count - 1 : 0].at;
}

static bool is_open(const joiner *join, uint32_t end) {
    return join->pieces[end / 2].kind == ES_PIECE_OPEN;
}

static es_point cell_of(const joiner *join, es_point at, double shift) {
    double side = 8 * join->reach;
    return (es_point){floor((at.x - join->low.x + shift) / side),
                      floor((at.y - join->low.y + shift) / side)};
}

/* Gives an end in reach among those that were entered, or else enters this one and gives it. */
static uint32_t find_or_enter(joiner *join, uint32_t end) {
    es_point at = *end_point(join, end);
    uint32_t group = join->pieces[end / 2].traits.group;
    es_point first = cell_of(join, at, -join->reach);
    es_point last = cell_of(join, at, join->reach);
    for (int corner = 0; corner < 4; corner++) {
        es_point cell = {first.x + (corner & 1), first.y + (corner >> 1)};
        if (cell.x > last.x || cell.y > last.y) {
            continue;
        }
        uint32_t other = join->heads[(hash_point(join, cell) + group) & join->mask];
        for (; other != NONE; other = join->next[other]) {
            if (join->pieces[other / 2].traits.group == group &&
                es_distance(at, *end_point(join, other)) <= join->reach) {
                return other;
            }
        }
    }
    insert(join, hash_point(join, cell_of(join, at, 0)) + group, end);
    return end;
}

static void attach(joiner *join, uint32_t end, uint32_t other) {
    join->nodes[end] = other == end ? end : join->nodes[other];
    *end_point(join, end) = *end_point(join, other);
}

/* Returns how many ends are loose. */
static size_t count_degrees(joiner *join) {
    memset(join->degrees, 0, join->end_count * sizeof *join->degrees);
    size_t loose = 0;
    for (uint32_t end = 0; end < join->end_count; end++) {
        if (is_open(join, end)) {
            uint32_t degree = ++join->degrees[join->nodes[end]];
            loose += degree == 1;
            loose -= degree == 2;
        }
    }
    return loose;
}

/* A loose end moves to a node in reach, if the gap is also small beside their pieces. */
static void close_gaps(joiner *join) {
    clear_chains(join);
    for (int loose = 0; loose < 2; loose++) {
        for (uint32_t end = 0; end < join->end_count; end++) {
            const es_piece *piece = &join->pieces[end / 2];
            if (!is_open(join, end) || (join->degrees[join->nodes[end]] == 1) != loose ||
                piece_size(join, piece) < 20 * join->reach) {
                continue;
            }
            uint32_t other = find_or_enter(join, end);
            if (loose && other != end) {
                es_sketch_note_gap(join->sketch,
                                   es_distance(*end_point(join, end), *end_point(join, other)),
                                   piece->line);
                attach(join, end, other);
            }
        }
    }
}

static es_extent open_extent(const joiner *join) {
    es_extent all = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (const es_piece *piece = join->pieces; piece < join->pieces + join->end_count / 2;
         piece++) {
        if (piece->kind == ES_PIECE_OPEN) {
            es_extent own =
                es_vertices_extent(es_sketch_vertices(join->sketch, piece), piece->count);
            all = (es_extent){{fmin(all.low.x, own.low.x), fmin(all.low.y, own.low.y)},
                              {fmax(all.high.x, own.high.x), fmax(all.high.y, own.high.y)}};
        }
    }
    return all;
}

static void gather_ends(joiner *join) {
    es_extent all = open_extent(join);
    double size = es_distance(all.low, all.high);
    double rounding = fmax(1e-12 * size + 1e-14 * hypot(all.high.x, all.high.y), 1e-300);
    join->low = all.low;
    join->reach = rounding;
    clear_chains(join);
    for (uint32_t end = 0; end < join->end_count; end++) {
        es_piece *piece = &join->pieces[end / 2];
        if (is_open(join, end) && end % 2 == 0 && piece_size(join, piece) <= rounding) {
            drop(join, piece, "a piece of no length");
        } else if (is_open(join, end)) {
            attach(join, end, find_or_enter(join, end));
        }
    }
    drop_repeats(join);
    for (int power = -11; power <= -5 && count_degrees(join) > 0; power++) {
        join->reach = size * pow(10, power);
        if (join->reach > rounding) {
            close_gaps(join);
        }
    }
    drop_repeats(join);
    for (uint32_t end = 0; end < join->end_count; end += 2) {
        if (is_open(join, end) && join->nodes[end] == join->nodes[end + 1]) {
            join->pieces[end / 2].kind = ES_PIECE_CLOSED;
            join->pieces[end / 2].traits.may_be_open = false;
            join->pieces[end / 2].count--;
        }
    }
}

void es_join_pieces(es_sketch *sketch) {
    size_t count;
    joiner join = {.sketch = sketch, .pieces = es_sketch_pieces(sketch, &count), .mask = 15};
    join.end_count = 2 * (uint32_t)count;
    while (join.mask < join.end_count) {
        join.mask = 2 * join.mask + 1;
    }
    join.nodes = calloc(join.end_count, sizeof *join.nodes);
    join.degrees = calloc(join.end_count, sizeof *join.degrees);
    join.next = calloc(join.end_count, sizeof *join.next);
    join.heads = calloc((size_t)join.mask + 1, sizeof *join.heads);
    if (join.nodes && join.degrees && join.next && join.heads) {
        gather_ends(&join);
    } else {
        es_sketch_out_of_memory(sketch);
    }
    free(join.degrees);
    free(join.next);
    free(join.heads);
    if (es_sketch_ok(sketch)) {
        es_trace_faces(sketch, join.nodes);
    }
    free(join.nodes);
}
