#include "geometry/mesher.h"

#include <stdlib.h>

size_t es_mesh_bytes(size_t element_count) {
    return element_count * (3 * sizeof(double) + 5 * sizeof(int32_t) + 2 * sizeof(bool));
}

bool es_mesh_has_corners(const es_mesh *mesh) {
    for (size_t i = 0; i < mesh->node_count; i++) {
        if (mesh->node_is_corner[i]) {
            return true;
        }
    }
    return false;
}

void es_mesh_free(es_mesh *mesh) {
    free(mesh->outlines);
    free(mesh->nodes);
    free(mesh->element_nodes);
    free(mesh->node_elements);
    free(mesh->element_outline);
    free(mesh->node_arc);
    free(mesh->node_is_corner);
    free(mesh->node_is_vertex);
    *mesh = (es_mesh){0};
}

static bool allocate(es_mesh *mesh, size_t outline_count, size_t count) {
    *mesh = (es_mesh){.outline_count = outline_count,
                      .node_count = count,
                      .element_count = count,
                      .outlines = es_alloc(outline_count, sizeof *mesh->outlines),
                      .nodes = es_alloc(count, sizeof *mesh->nodes),
                      .element_nodes = es_alloc(count, sizeof *mesh->element_nodes),
                      .node_elements = es_alloc(count, sizeof *mesh->node_elements),
                      .element_outline = es_alloc(count, sizeof *mesh->element_outline),
                      .node_arc = es_alloc(count, sizeof *mesh->node_arc),
                      .node_is_corner = es_alloc(count, sizeof *mesh->node_is_corner),
                      .node_is_vertex = es_alloc(count, sizeof *mesh->node_is_vertex)};
    return mesh->outlines && mesh->nodes && mesh->element_nodes && mesh->node_elements &&
           mesh->element_outline && mesh->node_arc && mesh->node_is_corner && mesh->node_is_vertex;
}

static void connect(es_mesh *mesh, size_t body) {
    int32_t first = (int32_t)mesh->outlines[body].first_node;
    int32_t last = first + (int32_t)mesh->outlines[body].node_count - 1;
    for (int32_t i = first; i <= last; i++) {
        mesh->element_nodes[i][0] = mesh->node_elements[i][1] = i;
        mesh->element_nodes[i][1] = i < last ? i + 1 : first;
        mesh->node_elements[i][0] = i > first ? i - 1 : last;
        mesh->element_outline[i] = (int32_t)body;
    }
}

typedef struct {
    const es_piece *piece;
    double t;
} place;

/* The place at `arc`, at or after `piece`. */
static place walk_to(const es_curve *curve, const es_piece *piece, double arc) {
    while (piece[1].arc <= arc && piece + 1 < curve->pieces + curve->piece_count) {
        piece++;
    }
    return (place){piece, es_piece_at_length(piece, arc - piece->arc, piece[1].arc - piece->arc)};
}

/* Between the curve and the chord from `start`, the point at `from`. Positive outside the chord. */
static double cut_area(place from, place to, es_vec start) {
    double area = 0;
    for (const es_piece *piece = from.piece; piece <= to.piece; piece++) {
        double first = piece == from.piece ? from.t : 0;
        double last = piece == to.piece ? to.t : 1;
        area += last > first ? es_piece_swept_area(piece, first, last, start) : 0;
    }
    return area;
}

/* Puts the nodes on the curve, and gives the area that each element cuts off: only beside
 * vertices, unless all are `needed`. */
static void trace(es_mesh *mesh, const es_curve *curve, const es_layout *layout, size_t first,
                  bool needed, double *areas) {
    place here = {curve->pieces, 0};
    for (size_t i = 0; i < layout->count; i++) {
        bool is_last = i + 1 == layout->count;
        place next = walk_to(curve, here.piece, is_last ? curve->perimeter : layout->arcs[i + 1]);
        es_vec point = es_piece_point(here.piece, here.t);
        mesh->nodes[first + i][0] = point.x;
        mesh->nodes[first + i][1] = point.y;
        mesh->node_arc[first + i] = layout->arcs[i];
        mesh->node_is_corner[first + i] = here.t == 0 && here.piece->at_corner;
        mesh->node_is_vertex[first + i] = here.t == 0 && here.piece->at_vertex;
        bool meets_vertex = here.t == 0 || next.t == 0 || is_last;
        double area = needed || meets_vertex ? cut_area(here, next, point) : 0;
        double length = (is_last ? curve->perimeter : layout->arcs[i + 1]) - layout->arcs[i];
        bool is_straight =
            here.piece->kind == ES_PIECE_LINE && fabs(area) <= length * curve->rounding;
        areas[first + i] = is_straight ? 0 : area;
        here = next;
    }
}

/* A node that merely falls on a vertex of a digitized curve is like any other. */
static void release_vertices(es_mesh *mesh, const es_outline *outline, const double *areas) {
    for (size_t i = outline->first_node; i < outline->first_node + outline->node_count; i++) {
        if (!mesh->node_is_corner[i] && areas[mesh->node_elements[i][0]] != 0 && areas[i] != 0) {
            mesh->node_is_vertex[i] = false;
        }
    }
}

/* How far node i moves to win back its share of what its two elements cut off. On a smooth curve
 * that is curvature * h^2 / 12, outward. */
static es_vec offset_of(const es_mesh *mesh, size_t i, const double *areas) {
    size_t before = (size_t)mesh->node_elements[i][0];
    size_t after = (size_t)mesh->element_nodes[i][1];
    double area = areas[before] * (mesh->node_is_vertex[before] ? 1 : 0.5) +
                  areas[i] * (mesh->node_is_vertex[after] ? 1 : 0.5);
    if (mesh->node_is_vertex[i] || area == 0) {
        return (es_vec){0, 0};
    }
    es_vec arriving = es_mesh_chord(mesh, before);
    es_vec leaving = es_mesh_chord(mesh, i);
    es_vec base = es_vec_add(arriving, leaving);
    double width = es_vec_length(base) / 2;
    double shortest = es_lesser(es_vec_length(arriving), es_vec_length(leaving));
    double distance = es_clamp(area / width, -shortest / 4, shortest / 4);
    /* Neighbours move too, which widens the base. */
    double widening = es_clamp(distance * es_vec_turn(arriving, leaving) / (2 * width), 0, 1);
    return es_vec_scale(es_vec_normal(base), distance / (1 + widening));
}

static es_status keep_area(es_mesh *mesh, const es_outline *outline, const double *areas) {
    es_vec *offsets = es_alloc(outline->node_count, sizeof *offsets);
    if (!offsets) {
        return ES_NO_MEMORY;
    }
    for (size_t i = 0; i < outline->node_count; i++) {
        offsets[i] = offset_of(mesh, outline->first_node + i, areas);
    }
    for (size_t i = 0; i < outline->node_count; i++) {
        mesh->nodes[outline->first_node + i][0] += offsets[i].x;
        mesh->nodes[outline->first_node + i][1] += offsets[i].y;
    }
    free(offsets);
    return ES_OK;
}

es_status es_mesh_init(es_mesh *mesh, const es_geometry *geometry, const es_layout *layouts,
                       const bool *keeps_area) {
    size_t total = 0;
    for (size_t body = 0; body < geometry->curve_count; body++) {
        total += layouts[body].count;
    }
    double *areas = es_alloc(total, sizeof *areas);
    es_status status = allocate(mesh, geometry->curve_count, total) && areas ? ES_OK : ES_NO_MEMORY;
    size_t first = 0;
    for (size_t body = 0; status == ES_OK && body < geometry->curve_count; body++) {
        const es_curve *curve = &geometry->curves[body];
        size_t count = layouts[body].count;
        mesh->outlines[body] =
            (es_outline){first, count, first, count, curve->outer, (int32_t)body + 1};
        connect(mesh, body);
        trace(mesh, curve, &layouts[body], first, keeps_area[body], areas);
        release_vertices(mesh, &mesh->outlines[body], areas);
        if (keeps_area[body]) {
            status = keep_area(mesh, &mesh->outlines[body], areas);
        }
        first += count;
    }
    free(areas);
    if (status != ES_OK) {
        es_mesh_free(mesh);
    }
    return status;
}

/* Whether the elements are the true outline: straight edges, each cut into whole elements. */
static bool is_exact(const es_mesh *mesh, const es_curve *curve, const es_outline *outline) {
    size_t vertices = 0;
    for (size_t i = 0; i < outline->node_count; i++) {
        vertices += mesh->node_is_vertex[outline->first_node + i];
    }
    for (size_t i = 0; i < curve->piece_count; i++) {
        if (curve->pieces[i].kind != ES_PIECE_LINE) {
            return false;
        }
    }
    return vertices == curve->piece_count;
}

static bool needs_check(const es_mesh *mesh, const es_geometry *geometry) {
    if (geometry->curve_count == 1 && geometry->curves[0].is_circle) {
        return false;
    }
    for (size_t body = 0; body < geometry->curve_count; body++) {
        if (!is_exact(mesh, &geometry->curves[body], &mesh->outlines[body])) {
            return true;
        }
    }
    return false;
}

static es_contact contact_at_start(const es_mesh *mesh, int32_t body, int32_t other) {
    const double *start = mesh->nodes[mesh->outlines[body].first_node];
    return (es_contact){
        true, {other < body ? other : body, other < body ? body : other}, {start[0], start[1]}};
}

static bool runs_forward(const es_mesh *mesh, const es_outline *outline) {
    double area = 0;
    es_vec first = es_vec_of(mesh->nodes[outline->first_node]);
    for (size_t i = 0; i < outline->node_count; i++) {
        area += es_vec_cross(es_vec_sub(es_vec_of(mesh->nodes[outline->first_node + i]), first),
                             es_mesh_chord(mesh, outline->first_element + i));
    }
    return area > 0;
}

static es_contact misplaced(const es_graph *chords, const es_mesh *mesh,
                            const es_geometry *geometry) {
    for (const es_edge *edge = chords->edges; edge < chords->edges + chords->edge_count; edge++) {
        int32_t body = edge->regions[ES_LEFT] - 1;
        int32_t wanted = geometry->curves[body].outer;
        int32_t found = edge->regions[ES_RIGHT];
        if (found != wanted) {
            /* The deeper of the two is the outline that it has slipped across. */
            bool escaped =
                found == 0 || geometry->curves[found - 1].depth < geometry->curves[body].depth;
            return contact_at_start(mesh, body, escaped ? wanted - 1 : found - 1);
        }
    }
    return (es_contact){0};
}

static es_status check_polygons(es_body *polygons, const es_mesh *mesh, const es_geometry *geometry,
                                es_contact *contact) {
    for (int32_t body = 0; body < (int32_t)geometry->curve_count; body++) {
        const es_outline *outline = &mesh->outlines[body];
        polygons[body].shape = (es_shape){.type = ES_POLYGON,
                                          .point_count = outline->node_count,
                                          .points = mesh->nodes[outline->first_node]};
        if (!runs_forward(mesh, outline)) {
            *contact = contact_at_start(mesh, body, body);
            return ES_OK;
        }
    }
    es_graph chords;
    es_status status =
        es_graph_init_apart(&chords, polygons, geometry->curve_count, false, NULL, contact, NULL);
    if (status == ES_OK) {
        *contact = misplaced(&chords, mesh, geometry);
        es_graph_free(&chords);
    } else if (status == ES_INVALID && !contact->found) {
        *contact = contact_at_start(mesh, contact->bodies[0], contact->bodies[0]);
    }
    return status == ES_INVALID ? ES_OK : status;
}

es_status es_mesh_check(const es_mesh *mesh, const es_geometry *geometry, es_contact *contact) {
    *contact = (es_contact){0};
    if (!needs_check(mesh, geometry)) {
        return ES_OK;
    }
    es_body *polygons = es_alloc_zero(geometry->curve_count, sizeof *polygons);
    es_status status = polygons ? check_polygons(polygons, mesh, geometry, contact) : ES_NO_MEMORY;
    free(polygons);
    return status;
}
