#include "physics/fairing.h"

#include "geometry/hull.h"

#include <stdlib.h>

enum { LEAST_EDGES = 48 };

/* Shares of the accuracy: of a shift over the scale that it disturbs, and of a change in slope,
 * which the stress on the outline feels. The area is kept, so a shift's first-order effect mostly
 * cancels. */
#define SHIFT_SHARE 0.1
#define GAP_SHARE 0.3
#define SLOPE_SHARE 0.5
#define MOST_BULGE 0.3

typedef enum { UNDECIDED, KEPT, DROPPED } fate;

typedef struct {
    const es_setting *setting;
    uint8_t *fates; /* by vertex; an edge that two bodies share is faired once */
    const es_span *spans;
    size_t count;
    bool is_polygon;
    double allowed, shift;
} fairer;

static int32_t start_of(const es_graph *graph, const es_span *span) {
    return graph->edges[span->edge].vertices[span->is_reversed];
}

static es_vec point_at(const fairer *work, size_t i) {
    const es_graph *graph = &work->setting->graph;
    return graph->vertices[start_of(graph, &work->spans[i % work->count])].point;
}

/* Between the spans and their chord, positive to its right. */
static double area_of(const fairer *work, size_t first, size_t last) {
    es_vec origin = point_at(work, first);
    double area = 0;
    for (size_t i = first; i < last; i++) {
        area += es_vec_cross(es_vec_sub(point_at(work, i), origin),
                             es_vec_sub(point_at(work, i + 1), origin)) /
                    2 +
                es_piece_bulge_area(&work->spans[i].piece);
    }
    return area;
}

static double bulge_of(const fairer *work, size_t first, size_t last) {
    es_vec chord = es_vec_sub(point_at(work, last), point_at(work, first));
    const es_piece *piece = &work->spans[first].piece;
    if (last == first + 1 && piece->kind != ES_PIECE_CUBIC) {
        return piece->kind == ES_PIECE_LINE
                   ? 0
                   : tan(es_vec_turn(es_piece_velocity(piece, 0), chord) / 2);
    }
    double share = area_of(work, first, last) / es_vec_dot(chord, chord);
    double bulge = 3 * share;
    for (int i = 0; i < 12 && fabs(bulge) > 1e-3 && fabs(bulge) < 1; i++) {
        double angle = 4 * atan(bulge);
        bulge *= share * 8 * pow(sin(angle / 2), 2) / (angle - sin(angle));
    }
    return fabs(bulge) < 1e-13 ? 0 : bulge;
}

typedef struct {
    const es_graph *graph;
    int32_t component;
    es_vec point;
    double gap;
} gap_search;

static double narrow_gap(void *user, int32_t edge) {
    gap_search *at = user;
    if (at->graph->edges[edge].component != at->component) {
        at->gap = es_lesser(
            at->gap, es_piece_nearest(&at->graph->edges[edge].piece, at->point, at->gap).distance);
    }
    return at->gap;
}

/* How far one arc would move the spans, or INFINITY if it may not. */
static double shift_of(const fairer *work, size_t first, size_t last) {
    const es_graph *graph = &work->setting->graph;
    double accuracy = work->setting->accuracy;
    double bulge = bulge_of(work, first, last);
    es_vec chord = es_vec_sub(point_at(work, last), point_at(work, first));
    double length = es_vec_length(chord);
    if (!(fabs(bulge) <= MOST_BULGE)) {
        return INFINITY;
    }
    es_vec middle = es_vec_step(point_at(work, first), 0.5, chord);
    double curvature = 4 * bulge / (length * (1 + bulge * bulge));
    double shift = 0;
    for (size_t i = 2 * first; i < 2 * last; i++) {
        es_vec offset =
            es_vec_sub(es_piece_point(&work->spans[i / 2].piece, i % 2 ? 0.5 : 0), middle);
        double along = es_vec_dot(offset, chord) / length;
        double out = es_vec_cross(offset, chord) / length - bulge * length / 2;
        shift = es_greater(shift, fabs(out + curvature * (along * along + out * out) / 2));
        shift = fabs(along) > length / 2 + work->allowed ? INFINITY : shift;
    }
    for (int end = 0; end < 2; end++) {
        const es_piece *piece = &work->spans[end ? last - 1 : first].piece;
        double slope =
            es_vec_turn(chord, es_piece_velocity(piece, end)) - (end ? 2 : -2) * atan(bulge);
        /* A polygon's own slope jumps at each vertex. */
        double kink = work->is_polygon && last > first + 1
                          ? fabs(es_vec_turn(
                                es_piece_offset(piece, 1),
                                es_piece_offset(&work->spans[end ? last - 2 : first + 1].piece, 1)))
                          : 0;
        shift = fabs(slope) > SLOPE_SHARE * accuracy + kink ? INFINITY : shift;
    }
    gap_search near = {graph, graph->edges[work->spans[first].edge].component,
                       .gap = shift / (GAP_SHARE * accuracy)};
    for (size_t i = 0; i < 3 && shift <= work->allowed && graph->component_count > 1; i++) {
        double needed = near.gap;
        near.point = point_at(work, first + (last - first) * i / 2);
        es_graph_visit_near(graph, near.point, near.gap, narrow_gap, &near);
        shift = near.gap < needed ? INFINITY : shift;
    }
    return shift <= work->allowed ? shift : INFINITY;
}

/* The longest run from `first` that one arc may replace, found by doubling and halving. */
static size_t longest_run(fairer *work, size_t first, size_t limit) {
    size_t last = first + 1;
    bool has_failed = false;
    for (size_t step = 1; step > 0; step = has_failed ? step / 2 : 2 * step) {
        double shift = last + step <= limit ? shift_of(work, first, last + step) : INFINITY;
        has_failed |= isinf(shift);
        if (!isinf(shift)) {
            last += step;
            work->shift = es_greater(work->shift, shift);
        }
    }
    return last;
}

static uint8_t *fate_at(const fairer *work, size_t i) {
    return &work->fates[start_of(&work->setting->graph, &work->spans[i % work->count])];
}

static void decide(fairer *work) {
    for (size_t first = 0, limit = 0; first < work->count;) {
        for (limit = es_max_size(limit, first + 1);
             limit < work->count && *fate_at(work, limit) == UNDECIDED;) {
            limit++;
        }
        size_t last =
            *fate_at(work, first) == DROPPED ? first + 1 : longest_run(work, first, limit);
        for (size_t i = first + 1; i <= last; i++) {
            *fate_at(work, i) = i < last                         ? DROPPED
                                : *fate_at(work, i) == UNDECIDED ? KEPT
                                                                 : *fate_at(work, i);
        }
        first = last;
    }
}

/* Writes the kept vertices and their bulges. False if a spline's piece is too far from any arc. */
static bool redraw(fairer *work, double *numbers, es_shape *shape) {
    es_shape made = {ES_POLYGON, .points = numbers, .bulges = numbers + 2 * work->count};
    for (size_t first = 0, last = 1; first < work->count; first = last++) {
        while (last < work->count && *fate_at(work, last) == DROPPED) {
            last++;
        }
        if (!work->is_polygon && isinf(shift_of(work, first, last))) {
            return false;
        }
        es_vec point = es_graph_unscale(&work->setting->graph, point_at(work, first));
        made.points[2 * made.point_count] = point.x;
        made.points[2 * made.point_count + 1] = point.y;
        made.bulges[made.point_count++] = bulge_of(work, first, last);
    }
    bool gains =
        made.point_count < work->count && (work->is_polygon || 2 * made.point_count < work->count);
    *shape = gains ? made : *shape;
    return gains;
}

/* A spline becomes arcs only where nothing else rests on it. */
static bool may_fair(const es_setting *setting, size_t body, const bool *prescribed) {
    const es_graph *graph = &setting->graph;
    const es_route *route = &graph->routes[body];
    es_shape_type type =
        body < graph->body_count ? setting->model->bodies[body].shape.type : ES_CIRCLE;
    bool may = (type == ES_POLYGON || type == ES_SPLINE) && route->count >= LEAST_EDGES &&
               !(prescribed && prescribed[body]);
    for (const es_span *span = graph->spans + route->first;
         may && span < graph->spans + route->first + route->count; span++) {
        may = span->edge >= 0 &&
              (type == ES_POLYGON || graph->vertices[start_of(graph, span)].degree == 2);
    }
    return may && !setting->model->bodies[body].cuts;
}

static void keep_junctions(const es_setting *setting, const bool *prescribed, uint8_t *fates) {
    const es_graph *graph = &setting->graph;
    for (size_t i = 0; i < graph->vertex_count; i++) {
        fates[i] = graph->vertices[i].degree == 2 ? UNDECIDED : KEPT;
    }
    for (size_t i = 0; i < graph->body_count + graph->crack_count; i++) {
        const es_span *spans = graph->spans + graph->routes[i].first;
        size_t count = may_fair(setting, i, prescribed) ? 1 : graph->routes[i].count;
        for (const es_span *span = spans; span < spans + count; span++) {
            for (int end = 0; end < 2 && span->edge >= 0; end++) {
                fates[graph->edges[span->edge].vertices[end]] = KEPT;
            }
        }
    }
}

static double shift_allowed(const fairer *work) {
    const es_setting *setting = work->setting;
    double perimeter = 0;
    double wavenumber = 0;
    for (size_t i = 0; i < 2 * work->count; i++) {
        perimeter += setting->graph.edges[work->spans[i / 2].edge].length / 2;
        wavenumber = es_greater(
            wavenumber,
            es_mesh_wavenumber(setting,
                               es_medium_beside(setting, work->spans[i / 2].edge, (int)(i % 2))));
    }
    return SHIFT_SHARE * setting->accuracy *
           es_lesser(1 / wavenumber, 2 * area_of(work, 0, work->count) / perimeter);
}

es_status es_fairing_init(es_fairing *fairing, const es_setting *setting, const bool *prescribed) {
    const es_graph *graph = &setting->graph;
    size_t spans = 0;
    for (size_t i = 0; i < graph->body_count; i++) {
        spans += may_fair(setting, i, prescribed) ? graph->routes[i].count : 0;
    }
    *fairing = (es_fairing){*setting->model, .numbers = es_alloc(spans, sizeof(double[3]))};
    fairing->model.bodies = es_alloc(graph->body_count, sizeof(es_body));
    fairer work = {setting, .fates = es_alloc(graph->vertex_count, 1)};
    bool has_room = fairing->numbers && fairing->model.bodies && work.fates;
    if (has_room && spans) {
        keep_junctions(setting, prescribed, work.fates);
    }
    double *next = fairing->numbers;
    for (size_t i = 0; has_room && spans && i < graph->body_count; i++) {
        es_body *body = &fairing->model.bodies[i];
        *body = setting->model->bodies[i];
        if (may_fair(setting, i, prescribed)) {
            work.spans = graph->spans + graph->routes[i].first;
            work.count = graph->routes[i].count;
            work.is_polygon = body->shape.type == ES_POLYGON;
            work.allowed = shift_allowed(&work);
            decide(&work);
            if (redraw(&work, next, &body->shape)) {
                fairing->shift =
                    es_greater(work.is_polygon ? work.shift : work.allowed,
                               es_greater(graph->rounding, fairing->shift / graph->length)) *
                    graph->length;
            }
            next += 3 * work.count;
        }
    }
    free(work.fates);
    return has_room ? ES_OK : ES_NO_MEMORY;
}

void es_fairing_free(es_fairing *fairing) {
    free(fairing->model.bodies);
    free(fairing->numbers);
}
