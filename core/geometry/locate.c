/* Point queries by arc length. The graph finds the edges, and the curves' pieces the place. */
#include "geometry/curve.h"

size_t es_curve_find(const es_curve *curve, double arc, double *t) {
    const es_piece *pieces = curve->pieces;
    size_t low = 0;
    size_t high = curve->piece_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(pieces[middle].arc <= arc ? &low : &high) = middle;
    }
    if (t) {
        double start = pieces[low].arc;
        *t = es_piece_at_length(&pieces[low], arc - start, pieces[low + 1].arc - start);
    }
    return low;
}

static es_foot foot_at(const es_curve *curve, size_t index, double t, double arc) {
    if (t == 1) {
        index = (index + 1) % curve->piece_count;
        t = 0;
    }
    const es_piece *piece = &curve->pieces[index];
    es_vec point = es_piece_point(piece, t);
    es_vec normal = es_vec_normal(es_piece_velocity(piece, t));
    if (t == 0 && piece->at_vertex) {
        const es_piece *before = &curve->pieces[(index > 0 ? index : curve->piece_count) - 1];
        es_vec sum = es_vec_add(normal, es_vec_normal(es_piece_velocity(before, 1)));
        double length = es_vec_length(sum);
        normal = length > 1e-12 ? es_vec_scale(sum, 1 / length) : normal;
    }
    return (es_foot){arc, {point.x, point.y}, {normal.x, normal.y}, es_piece_curvature(piece, t)};
}

es_foot es_curve_at(const es_curve *curve, double arc) {
    double t = 0;
    size_t index = es_curve_find(curve, arc, &t);
    return foot_at(curve, index, t, arc);
}

typedef struct {
    const es_geometry *geometry;
    es_vec point;
    es_blind_spot ignored;
    /* The best so far. */
    double distance, t, arc;
    int32_t body;
    size_t piece;
} search;

static int32_t body_of(const es_geometry *geometry, int32_t edge) {
    return geometry->core->graph.edges[edge].regions[ES_LEFT] - 1;
}

static bool is_ignored(const search *state, double from, double to) {
    double apart = fabs((from + to) / 2 - state->ignored.arc);
    apart = es_lesser(apart, state->geometry->curves[state->ignored.body].perimeter - apart);
    return apart + (to - from) / 2 <= state->ignored.width;
}

static bool hides_edges(const void *user, es_rank_range edges) {
    const search *state = user;
    const es_geometry *geometry = state->geometry;
    int32_t body = state->ignored.body;
    int32_t first = body_of(geometry, edges.least);
    int32_t last = body_of(geometry, edges.most);
    if (first != body || last != body) {
        return state->ignored.hides_other_bodies && (first > body || last < body);
    }
    const es_piece *pieces = geometry->curves[body].pieces;
    return is_ignored(state, pieces[geometry->core->pieces[edges.least].first].arc,
                      pieces[geometry->core->pieces[edges.most].last + 1].arc);
}

static double piece_distance(const es_curve *curve, int32_t index, es_vec point) {
    const es_piece *piece = &curve->pieces[index];
    return es_segment_distance(piece->start, piece[1].start, point) - curve->sags[index];
}

static void search_piece(search *state, int32_t body, int32_t index) {
    const es_curve *curve = &state->geometry->curves[body];
    const es_piece *piece = &curve->pieces[index];
    bool may_hide = body == state->ignored.body;
    if ((may_hide && is_ignored(state, piece->arc, piece[1].arc)) ||
        !(piece_distance(curve, index, state->point) < state->distance)) {
        return;
    }
    double t = es_piece_foot(piece, state->point);
    double distance = es_vec_length(es_vec_sub(es_piece_point(piece, t), state->point));
    if (distance < state->distance) {
        double arc =
            t < 1 ? es_lesser(piece->arc + es_piece_length(piece, t), piece[1].arc) : piece[1].arc;
        if (!may_hide || !is_ignored(state, arc, arc)) {
            state->distance = distance;
            state->body = body;
            state->piece = (size_t)index;
            state->t = t;
            state->arc = arc;
        }
    }
}

static double search_edge(void *user, int32_t edge) {
    search *state = user;
    es_piece_range range = state->geometry->core->pieces[edge];
    int32_t body = body_of(state->geometry, edge);
    int32_t likeliest = range.first;
    double least = INFINITY;
    for (int32_t index = range.first; index <= range.last; index++) {
        double bound = piece_distance(&state->geometry->curves[body], index, state->point);
        likeliest = bound < least ? index : likeliest;
        least = es_lesser(least, bound);
    }
    search_piece(state, body, likeliest);
    for (int32_t index = range.first; least < state->distance && index <= range.last; index++) {
        if (index != likeliest) {
            search_piece(state, body, index);
        }
    }
    return state->distance;
}

static es_location location_of(const search *state) {
    es_location location = {.body = state->body, .distance = state->distance};
    if (state->body >= 0) {
        location.foot =
            foot_at(&state->geometry->curves[state->body], state->piece, state->t, state->arc);
    }
    return location;
}

es_location es_geometry_nearest(const es_geometry *geometry, es_vec point, double reach,
                                es_blind_spot ignored) {
    search state = {geometry, point, ignored, .distance = reach, .body = -1};
    es_edge_filter filter = {NULL, geometry->core->edges, hides_edges, &state};
    es_edge_tree_near_point(&geometry->core->graph.index->tree, point, reach, &filter, search_edge,
                            &state);
    return location_of(&state);
}

es_location es_geometry_locate(const es_geometry *geometry, const double point[2], double reach) {
    search state = {
        geometry, es_vec_of(point), {.body = -1}, reach + geometry->rounding, .body = -1};
    es_place place = es_graph_locate(&geometry->core->graph, state.point, state.distance);
    if (place.edge >= 0) {
        search_edge(&state, place.edge);
    }
    es_location location = location_of(&state);
    location.region = place.region;
    if (location.body >= 0 && location.distance <= geometry->curves[location.body].rounding) {
        location.on_outline = true;
        location.distance = 0;
        location.region = geometry->curves[location.body].outer;
    } else if (location.body >= 0 && place.region == location.body + 1) {
        location.distance = -location.distance;
    }
    return location;
}
