/* A group's rim is the sides that only one of its elements has. Each edge is drawn once, however
 * many groups and lines share it. They are then joined by position, not by node number, because
 * some programs store a corner once for each side. */
#include "formats/read/gmsh.h"

#include "formats/problem.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    es_gmsh_edge edge;
    es_piece_traits traits;
} chosen_edge;

static uint64_t pair_of(const es_gmsh_edge *edge) {
    bool is_rising = edge->ends[0] < edge->ends[1];
    return (uint64_t)edge->ends[!is_rising] << 32 | edge->ends[is_rising];
}

static int compare_numbers(uint64_t one, uint64_t other) {
    return (one > other) - (one < other);
}

/* By their nodes; then lines first, and sides by their groups. */
static int compare_edges(const void *one, const void *other) {
    const es_gmsh_edge *first = one;
    const es_gmsh_edge *second = other;
    int order = compare_numbers(pair_of(first), pair_of(second));
    order = order ? order : compare_numbers(second->is_line, first->is_line);
    order = order || first->is_line ? order : compare_numbers(first->group, second->group);
    return order ? order : compare_numbers(first->line, second->line);
}

static int compare_lines(const void *one, const void *other) {
    const chosen_edge *first = one;
    const chosen_edge *second = other;
    int order = compare_numbers(first->edge.line, second->edge.line);
    return order ? order : compare_numbers(pair_of(&first->edge), pair_of(&second->edge));
}

/* 0 if the element is on the left of `drawn`, and 1 if on its right. */
static int side_of(const es_gmsh_edge *edge, const es_gmsh_edge *drawn) {
    return edge->is_on_right != (edge->ends[0] != drawn->ends[0]);
}

/* Decides what the records of one edge make, and adds that to *chosen. */
static void choose(es_sketch *sketch, const es_gmsh_edge *edges, size_t count, es_bytes *chosen) {
    chosen_edge outline = {.edge = edges[0]};
    const es_gmsh_edge *crack = NULL;
    size_t lines = 0;
    for (; lines < count && edges[lines].is_line; lines++) {
        crack = !crack && edges[lines].is_crack ? &edges[lines] : crack;
    }
    bool is_rim = false;
    for (size_t first = lines, end = lines; first < count; first = end) {
        bool has_side[2] = {false, false};
        bool has_seam = false;
        for (; end < count && edges[end].group == edges[first].group; end++) {
            has_side[side_of(&edges[end], edges)] = true;
            has_seam |= edges[end].entity != edges[first].entity;
        }
        is_rim |= has_side[0] != has_side[1];
        for (int side = 0; side < 2; side++) {
            if (has_side[side] && (!has_side[!side] || outline.traits.layers[side] == 0)) {
                outline.traits.layers[side] = edges[first].layer;
            }
        }
        if (has_seam && has_side[0] && has_side[1] && count == 2 && edges[first].layer) {
            es_formats_warn(
                &sketch->warnings,
                "touching surfaces in the group \"%.40s\" became one shape; put each in a "
                "group of its own to keep them apart",
                es_file_layers_at(&sketch->layers, edges[first].layer)->name);
        }
    }
    if (!is_rim) {
        outline.traits.layers[0] = outline.traits.layers[1] = edges[0].layer;
    }
    /* Inside a meshed area a crack parts no bodies, and along a rim it is drawn as well. */
    if (crack && lines < count) {
        chosen_edge path = {*crack, {{crack->layer, crack->layer}, .group = 1, .is_crack = true}};
        es_bytes_add(chosen, &path, sizeof path);
    }
    if (is_rim || (lines > 0 && (!crack || lines == count))) {
        outline.traits.is_crack = crack != NULL;
        es_bytes_add(chosen, &outline, sizeof outline);
    }
}

static void draw_edge(es_sketch *sketch, const es_gmsh_node *nodes, const uint32_t *inner_nodes,
                      const es_gmsh_edge *edge) {
    const es_gmsh_node *from = &nodes[edge->ends[0]];
    const es_gmsh_node *to = &nodes[edge->ends[1]];
    sketch->line = edge->line;
    if (fabs(to->z - from->z) > 1e-6 * es_distance(from->at, to->at)) {
        es_sketch_fail(
            sketch,
            "z goes from %g to %g along this element, but outlines must lie in the x-y plane",
            from->z, to->z);
    }
    es_sketch_move(sketch, from->at);
    for (size_t i = 0; edge->inner_count > 1 && i < edge->inner_count; i++) {
        es_sketch_edge(sketch, nodes[inner_nodes[edge->inner + i]].at, 0);
    }
    es_sketch_edge(sketch, to->at,
                   edge->inner_count == 1
                       ? es_bulge_through(from->at, nodes[inner_nodes[edge->inner]].at, to->at)
                       : 0);
}

void es_gmsh_draw(es_sketch *sketch, const es_gmsh_node *nodes, const uint32_t *inner_nodes,
                  es_gmsh_edge *edges, size_t count) {
    if (count == 0) {
        return;
    }
    qsort(edges, count, sizeof *edges, compare_edges);
    es_bytes chosen = {0};
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && pair_of(&edges[end]) == pair_of(&edges[first])) {
            end++;
        }
        choose(sketch, edges + first, end - first, &chosen);
    }
    chosen_edge *list = (chosen_edge *)chosen.data;
    count = chosen.size / sizeof *list;
    if (chosen.failed) {
        es_sketch_out_of_memory(sketch);
    } else if (count > 0) {
        qsort(list, count, sizeof *list, compare_lines);
    }
    sketch->is_mesh = true;
    for (size_t i = 0; i < count && es_sketch_ok(sketch); i++) {
        sketch->traits = list[i].traits;
        draw_edge(sketch, nodes, inner_nodes, &list[i].edge);
    }
    free(chosen.data);
}
