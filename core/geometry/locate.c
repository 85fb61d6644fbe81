/* Point queries on the true outlines.
 *
 * Bodies are found through a tree of boxes. Within a curve, the run of pieces [low, high) is halved
 * at middle = (low + high) / 2, and stays within spreads[middle] of its chord. That bound shrinks
 * as the square of a smooth run's length, so a search visits few runs even from far away.
 * The sags of single pieces follow those of the runs. */
#include "geometry/geometry.h"

static double spread_of(const es_curve *curve, size_t low, size_t high) {
    return curve->spreads[high - low > 1 ? (low + high) / 2 : curve->piece_count + low];
}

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
    int32_t depth; /* only outlines within one level of this can be the nearest */
    /* The best so far. */
    double distance, t, arc;
    int32_t body;
    size_t piece;
} search;

static double run_distance(const es_curve *curve, size_t low, size_t high, es_vec point) {
    return es_segment_distance(curve->pieces[low].start, curve->pieces[high].start, point) -
           spread_of(curve, low, high);
}

static bool is_ignored(const search *state, int32_t body, double from, double to) {
    if (body != state->ignored.body) {
        return false;
    }
    double apart = fabs((from + to) / 2 - state->ignored.arc);
    apart = es_lesser(apart, state->geometry->curves[body].perimeter - apart);
    return apart + (to - from) / 2 <= state->ignored.width;
}

static void search_piece(search *state, int32_t body, size_t index) {
    const es_piece *piece = &state->geometry->curves[body].pieces[index];
    double t = es_piece_foot(piece, state->point);
    double distance = es_vec_length(es_vec_sub(es_piece_point(piece, t), state->point));
    if (distance < state->distance) {
        double arc = es_lesser(piece->arc + es_piece_length(piece, t), piece[1].arc);
        if (!is_ignored(state, body, arc, arc)) {
            state->distance = distance;
            state->body = body;
            state->piece = index;
            state->t = t;
            state->arc = arc;
        }
    }
}

static void search_run(search *state, int32_t body, size_t low, size_t high) {
    const es_curve *curve = &state->geometry->curves[body];
    if (is_ignored(state, body, curve->pieces[low].arc, curve->pieces[high].arc)) {
        return;
    }
    if (high - low == 1) {
        search_piece(state, body, low);
        return;
    }
    const size_t ends[3] = {low, (low + high) / 2, high};
    const double bounds[2] = {run_distance(curve, low, ends[1], state->point),
                              run_distance(curve, ends[1], high, state->point)};
    int nearer = bounds[1] < bounds[0];
    for (int i = 0; i < 2; i++) {
        int half = i ^ nearer;
        if (bounds[half] < state->distance) {
            search_run(state, body, ends[half], ends[half + 1]);
        }
    }
}

static void search_bodies(search *state, int32_t node) {
    const es_body_node *tree = state->geometry->tree;
    int32_t body = tree[node].body;
    if (tree[node].deepest < state->depth - 1 || tree[node].shallowest > state->depth + 1 ||
        !(es_box_distance(tree[node].box, state->point) < state->distance)) {
        return;
    }
    if (body >= 0) {
        search_run(state, body, 0, state->geometry->curves[body].piece_count);
        return;
    }
    const int32_t children[2] = {node + 1, tree[node].second};
    int nearer = es_box_distance(tree[children[1]].box, state->point) <
                 es_box_distance(tree[children[0]].box, state->point);
    search_bodies(state, children[nearer]);
    search_bodies(state, children[!nearer]);
}

es_location es_geometry_nearest(const es_geometry *geometry, es_vec point, double reach,
                                es_blind_spot ignored) {
    int32_t depth = ignored.body < 0 ? -1 : geometry->curves[ignored.body].depth;
    search state = {geometry, point, ignored, depth, .distance = reach, .body = -1};
    if (geometry->curve_count > 0) {
        search_bodies(&state, 0);
    }
    es_location location = {.body = state.body, .distance = state.distance};
    if (state.body >= 0) {
        location.foot = foot_at(&geometry->curves[state.body], state.piece, state.t, state.arc);
    }
    return location;
}

/* Whether a ray from `point` along +x crosses an odd number of times. A run that stays clear of the
 * point is crossed as often as its chord, but for pairs. */
static bool crosses_chord(es_vec start, es_vec end, es_vec point) {
    return (start.y > point.y) != (end.y > point.y) &&
           (es_vec_cross(es_vec_sub(end, start), es_vec_sub(point, start)) > 0) ==
               (end.y > start.y);
}

static bool crosses_piece(const es_piece *piece, es_vec end, es_vec point) {
    double sag = es_piece_sag(piece);
    if (!(sag > 1e-18 && sag >= es_segment_distance(piece->start, end, point))) {
        return crosses_chord(piece->start, end, point);
    }
    es_piece early = es_piece_part(piece, 0, 0.5);
    es_piece late = es_piece_part(piece, 0.5, 1);
    return crosses_piece(&early, late.start, point) != crosses_piece(&late, end, point);
}

static bool crosses_run(const es_curve *curve, size_t low, size_t high, es_vec point) {
    if (run_distance(curve, low, high, point) > 0) {
        return crosses_chord(curve->pieces[low].start, curve->pieces[high].start, point);
    }
    if (high - low == 1) {
        return crosses_piece(&curve->pieces[low], curve->pieces[high].start, point);
    }
    size_t middle = (low + high) / 2;
    return crosses_run(curve, low, middle, point) != crosses_run(curve, middle, high, point);
}

/* The deepest of `region` and those under `node` whose outlines surround the point. */
static int32_t deepest_region(const es_geometry *geometry, int32_t node, es_vec point,
                              int32_t region) {
    const es_body_node *here = &geometry->tree[node];
    if ((region > 0 && here->deepest <= geometry->curves[region - 1].depth) ||
        es_box_distance(here->box, point) != 0) {
        return region;
    }
    if (here->body < 0) {
        region = deepest_region(geometry, node + 1, point, region);
        return deepest_region(geometry, here->second, point, region);
    }
    const es_curve *curve = &geometry->curves[here->body];
    return crosses_run(curve, 0, curve->piece_count, point) ? here->body + 1 : region;
}

es_location es_geometry_locate(const es_geometry *geometry, const double point[2], double reach) {
    es_vec at = es_vec_of(point);
    int32_t region = geometry->curve_count > 0 ? deepest_region(geometry, 0, at, 0) : 0;
    es_blind_spot none = {.body = region - 1, .width = -1};
    es_location location = es_geometry_nearest(geometry, at, reach + geometry->rounding, none);
    location.region = region;
    if (location.body >= 0 && location.distance <= geometry->curves[location.body].rounding) {
        location.on_outline = true;
        location.distance = 0;
        location.region = geometry->curves[location.body].outer;
    } else if (location.body >= 0 && region == location.body + 1) {
        location.distance = -location.distance;
    }
    return location;
}
