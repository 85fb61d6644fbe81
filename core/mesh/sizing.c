#include "mesh/sizing.h"

#include "geometry/hull.h"

/* The shares of the accuracy that each cause may take. A corner's error is confined to its tip, so
 * it may be larger there. Calibrated so that most first meshes pass their estimate. */
#define WAVE_SHARE 1.2
#define ROUGH_SHARE 6.0
#define CORNER_SHARE 12.0

/* A field varies with the angle of a curve about as its third harmonic. */
#define TURNING_HARMONIC 2.5

/* The flux has degree p - 1, so it misses mode p of exp(i phase s), whose size is about
 * sqrt(2p + 1) j_p(phase). Low orders are judged by the value, which misses mode p + 1. */
double es_wave_order(double phase, double accuracy) {
    double target = log(WAVE_SHARE * accuracy);
    double log_power = 0;
    double last = 0;
    for (int mode = 1; mode < 200; mode++) {
        log_power += log(phase / (2 * mode + 1));
        double size = log_power + 0.5 * log(2 * mode + 1.0) - phase * phase / (4 * mode + 6);
        if (size < target && mode > phase) {
            return mode - (last > target ? (target - size) / (last - size) : 0);
        }
        last = size;
    }
    return 1.4 * phase;
}

/* Off the real axis of an arc's angle a wave grows as exp(k R sinh), and the polynomials of degree
 * p reach to where it does so at the rate p. */
double es_curved_phase(double phase, double turning, double accuracy) {
    double harmonic = TURNING_HARMONIC * turning / 2;
    double order = turning > 0 ? es_wave_order(hypot(phase, harmonic), accuracy) : 0;
    double reach = 0;
    for (int i = 0; i < 6 && turning > 0; i++) {
        reach += (order * turning / 2 - reach * (phase * cosh(reach) + harmonic)) /
                 (phase * (cosh(reach) + reach * sinh(reach)) + harmonic);
        reach = es_clamp(reach, 1e-9, 4);
    }
    phase *= turning > 0 ? sinh(reach) / reach : 1;
    return es_greater(hypot(phase, harmonic), phase + 0.6 * harmonic);
}

double es_corner_order(const es_corner *corner, double length, double accuracy) {
    double share = length / corner->scale;
    double size = corner->strength * pow(share, corner->exponent + (share < 1 ? 0.25 : 0));
    return pow(size / (CORNER_SHARE * accuracy), 1 / (2.0 * corner->power * corner->exponent));
}

typedef struct {
    const es_sizer *sizer;
    const es_panel *panel;
    double accuracy;
    es_need need;
} survey;

/* A singular point with a field of that size, which lies `beyond` further off than it seems. */
static void heed(survey *at, es_vec point, double size, double beyond) {
    const es_panel *panel = at->panel;
    if (size < ROUGH_SHARE * at->accuracy) {
        return;
    }
    double foot = es_piece_nearest(&panel->piece, point, INFINITY).t;
    es_vec tangent = es_piece_velocity(&panel->piece, foot);
    double speed = es_vec_length(tangent);
    es_vec away = es_vec_sub(point, es_piece_point(&panel->piece, foot));
    double across = hypot(es_vec_cross(tangent, away) / speed, beyond) / speed;
    double along = es_vec_dot(tangent, away) / (speed * speed);
    es_complex place = foot + along + I * across;
    place = panel->power == 1 ? place : cpow(place, 1.0 / panel->power);
    double s = cabs(place) + cabs(place - 1);
    double rho = es_greater(s + sqrt(es_greater(s * s - 1, 0)), 1 + 1e-9);
    double order = log(size / (ROUGH_SHARE * at->accuracy)) / log(rho);
    at->need.roughness = es_greater(at->need.roughness, size / (rho * rho));
    if (order > at->need.rough) {
        double width = panel->to - panel->from;
        at->need.rough = order;
        at->need.nearest =
            panel->is_reversed ? panel->to - foot * width : panel->from + foot * width;
        at->need.distance = hypot(along, across) * width;
    }
}

static double distance_to(const es_panel *panel, es_vec point) {
    es_vec foot = es_piece_point(&panel->piece, es_piece_nearest(&panel->piece, point, INFINITY).t);
    return es_vec_length(es_vec_sub(point, foot));
}

static bool is_own_end(const survey *at, es_vec point) {
    double rounding = 1e-6 * at->panel->length;
    return es_vec_length(es_vec_sub(point, at->panel->ends[0])) < rounding ||
           es_vec_length(es_vec_sub(point, at->panel->ends[1])) < rounding;
}

static void heed_corner(survey *at, es_vec point, const es_corner *corner) {
    if (corner->strength > 0 && !is_own_end(at, point)) {
        double distance = distance_to(at->panel, point);
        double reach = es_greater(distance, at->panel->length / 2);
        at->need.is_rough |= distance < 0.4 * corner->scale;
        double share = es_lesser(reach / corner->scale, 1);
        heed(at, point, corner->strength * pow(share, corner->exponent + 0.25), 0);
    }
}

/* Across a gap g to a curve of radius R, the field is singular at the focus of bipolar coordinates,
 * sqrt(g^2 + 2 g R) away. */
static void heed_neighbour(survey *at, int32_t other) {
    const es_setting *setting = at->sizer->setting;
    const es_piece *piece = &setting->graph.edges[other].piece;
    const es_piece *own = &at->panel->piece;
    if (piece->kind == ES_PIECE_LINE && own->kind == ES_PIECE_LINE) {
        return;
    }
    double here = 0.5;
    double there = 0;
    for (int i = 0; i < 4; i++) {
        there = es_piece_nearest(piece, es_piece_point(own, here), INFINITY).t;
        here = es_piece_nearest(own, es_piece_point(piece, there), INFINITY).t;
    }
    es_vec point = es_piece_point(piece, there);
    es_vec away = es_vec_sub(point, es_piece_point(own, here));
    double gap = es_vec_length(away);
    /* Each curvature counts as positive where it bends away from the other curve. */
    double own_side = es_vec_cross(es_piece_velocity(own, here), away) > 0 ? -1 : 1;
    double other_side = es_vec_cross(es_piece_velocity(piece, there), away) > 0 ? 1 : -1;
    double curvature = fabs(own_side * es_piece_curvature(own, here) +
                            other_side * es_piece_curvature(piece, there));
    double size = 3 * es_edge_contrast(setting, other) * es_edge_contrast(setting, at->panel->edge);
    if (gap > 0 && curvature > 0) {
        heed(at, point, size / (1 + gap * curvature), sqrt(2 * gap / curvature));
    }
}

static double visit_edge(void *user, int32_t other) {
    survey *at = user;
    const es_graph *graph = &at->sizer->setting->graph;
    const es_edge *own = &graph->edges[at->panel->edge];
    const es_edge *edge = &graph->edges[other];
    bool shares_region = false;
    for (int i = 0; i < 4; i++) {
        shares_region |= own->regions[i / 2] == edge->regions[i % 2] &&
                         es_medium_beside(at->sizer->setting, other, i % 2);
    }
    for (int end = 0; shares_region && end < 2; end++) {
        heed_corner(at, graph->vertices[edge->vertices[end]].point,
                    &at->sizer->corners[edge->vertices[end]]);
    }
    if (shares_region && edge->component != own->component) {
        heed_neighbour(at, other);
    }
    return 1.5 * at->panel->length;
}

/* The normal is singular where the square of the speed vanishes, off the real axis. */
static void heed_curve(survey *at) {
    const es_piece *piece = &at->panel->piece;
    for (int i = 0; i <= 4 && piece->kind != ES_PIECE_LINE; i++) {
        double t = i / 4.0;
        double h = 0.01;
        double squares[3];
        for (int j = 0; j < 3; j++) {
            es_vec velocity = es_piece_velocity(piece, t + (j - 1) * h);
            squares[j] = es_vec_dot(velocity, velocity);
        }
        double bend = (squares[0] - 2 * squares[1] + squares[2]) / (2 * h * h);
        double slope = (squares[2] - squares[0]) / (2 * h);
        if (bend < 1e-6 * squares[1]) {
            continue;
        }
        double root = -slope / (2 * bend);
        double across = sqrt(fabs(squares[1] / bend - root * root));
        es_vec velocity = es_piece_velocity(piece, t);
        if (fabs(root) < 0.25 || (i == 0 && root < 0) || (i == 4 && root > 0)) {
            heed(at, es_vec_step(es_piece_point(piece, t), root, velocity),
                 es_edge_contrast(at->sizer->setting, at->panel->edge),
                 across * es_vec_length(velocity));
        }
    }
}

static void heed_sources(survey *at) {
    const es_setting *setting = at->sizer->setting;
    const int32_t *regions = setting->graph.edges[at->panel->edge].regions;
    for (size_t i = 0; i < at->sizer->focus_count; i++) {
        const es_focus *focus = &at->sizer->foci[i];
        double distance = es_vec_length(es_vec_sub(focus->point, at->panel->whole.center));
        bool is_seen =
            focus->edge >= 0 || focus->region == regions[0] || focus->region == regions[1];
        if (is_seen && distance < 8 * at->panel->length && !is_own_end(at, focus->point)) {
            heed(at, focus->point, focus->is_moment ? 30 : 4, 0);
        }
    }
    /* A transducer's elements end in weak corners of the load. */
    for (size_t i = 0; i < setting->apertures.footprint_count; i++) {
        const es_footprint *print = &setting->apertures.footprints[i];
        const es_edge *edge = &setting->graph.edges[print->edge];
        es_corner corner = es_load_corner(edge, print);
        for (int end = 0; end < 2; end++) {
            es_vec point = es_piece_point(&edge->piece, end ? print->to : print->from);
            if (es_vec_length(es_vec_sub(point, at->panel->whole.center)) < 2 * at->panel->length) {
                heed_corner(at, point, &corner);
            }
        }
    }
}

es_need es_panel_need(const es_sizer *sizer, const es_panel *panel) {
    const es_setting *setting = sizer->setting;
    survey at = {sizer, panel, .accuracy = setting->accuracy};
    double phase = es_edge_wavenumber(setting, panel->edge) * panel->length / 2;
    phase = es_greater(es_curved_phase(phase, panel->turning, at.accuracy), 1e-3);
    phase = panel->power == 1 ? es_greater(phase, panel->whole.bend) : phase;
    /* In long waves the strain, not the displacement, is what must be followed. */
    at.need.smooth = es_greater(es_wave_order(phase, at.accuracy),
                                es_wave_order(es_lesser(phase * 3, 0.05), at.accuracy));
    if (panel->power > 1) {
        at.need.smooth = panel->power + (at.need.smooth - 1) * (0.75 + 0.25 * panel->power);
    }
    es_graph_visit_near(&setting->graph, panel->whole.center, 1.5 * panel->length, visit_edge, &at);
    heed_curve(&at);
    heed_sources(&at);
    for (int end = 0; end < 2; end++) {
        const es_corner *corner = &panel->corners[end];
        at.need.is_rough |= corner->strength > 0;
        if (corner->strength > 0 && !corner->is_load) {
            double size = corner->strength *
                          pow(es_lesser(panel->length / corner->scale, 1), corner->exponent);
            at.need.ends[end] = corner->is_tip
                                    ? at.need.smooth + 1
                                    : es_corner_order(corner, panel->length, at.accuracy);
            at.need.roughness = es_greater(at.need.roughness, size / 3);
        }
    }
    return at.need;
}
