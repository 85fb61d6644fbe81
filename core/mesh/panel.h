/* Panels: stretches of the true edges, each with the degree of its polynomials. */
#ifndef ES_PANEL_H
#define ES_PANEL_H

#include "geometry/piece.h"

/* Near a corner the field differs from a smooth one by about strength (r / scale)^exponent of its
 * size. A strength of 0 means no corner. */
typedef struct {
    float strength, exponent, scale;
    float longest; /* if positive, a limit on the panels that touch it */
    int power;     /* of the panels that start there */
    bool is_tip;   /* of a crack, inside one material */
    bool is_load;  /* a force acts there, and the field is infinite */
} es_corner;

/* The part of a panel from t = `from` to `to`, as seen from afar. */
typedef struct {
    double from, to;
    es_vec center;
    double radius; /* of a circle that holds it */
    double reach;  /* its half-length at its greatest speed */
    double bend;   /* how much its velocity changes over half of it, over its least speed */
} es_stretch_bounds;

/* For t from 0 to 1 the point is that of `piece` at t^power. A power above 1 crowds the polynomials
 * toward a corner at t = 0, and 2 holds a crack tip's square root exactly. */
typedef struct {
    es_piece piece;
    int power, order;
    int32_t edge;         /* -1 on an immersion probe */
    double from, to;      /* on the edge, from < to */
    bool is_reversed;     /* t = 0 lies at `to` */
    es_corner corners[2]; /* at `from` and `to` */
    int32_t joints[2];    /* at t = 0 and t = 1; panels that touch share one */
    es_vec ends[2];      /* those joints' points, the same to the last bit for all that share one */
    es_vec anchor, lead; /* add up to the start: the edge's nearer vertex, and the rest */
    double length, turning;
    double roughness; /* the field's curvature on it, from corners and neighbours, over its size */
    bool is_rough;    /* at or beside a corner, where stress is not held to the accuracy */
    es_stretch_bounds whole;
} es_panel;

typedef struct {
    size_t count, edge_panels; /* those on edges come first */
    es_panel *panels;
    size_t *first; /* by edge, and then by transducer element, with one more */
} es_paneling;

void es_paneling_free(es_paneling *paneling);

/* Sets what follows from the piece and the power. */
void es_panel_measure(es_panel *panel);

static inline double es_panel_map(const es_panel *panel, double t) {
    return panel->power == 1 ? t : panel->power == 2 ? t * t : t * t * t;
}

static inline double es_panel_map_slope(const es_panel *panel, double t) {
    return panel->power == 1 ? 1 : panel->power == 2 ? 2 * t : 3 * t * t;
}

static inline double es_panel_unmap(const es_panel *panel, double share) {
    return panel->power == 1 ? share : panel->power == 2 ? sqrt(share) : cbrt(share);
}

/* The point at t less the panel's start. */
static inline es_vec es_panel_offset(const es_panel *panel, double t) {
    double share = es_panel_map(panel, t);
    return panel->piece.kind == ES_PIECE_LINE ? es_vec_scale(panel->piece.a, share)
                                              : es_piece_offset(&panel->piece, share);
}

static inline es_vec es_panel_point(const es_panel *panel, double t) {
    return es_vec_add(panel->piece.start, es_panel_offset(panel, t));
}

/* The t of a place on the panel's edge. */
static inline double es_panel_place(const es_panel *panel, double on_edge) {
    double along = panel->is_reversed ? panel->to - on_edge : on_edge - panel->from;
    return es_panel_unmap(panel, es_clamp(along / (panel->to - panel->from), 0, 1));
}

es_stretch_bounds es_panel_bounds(const es_panel *panel, double from, double to);

/* The clearance, for es_degree_needed, that a gap beyond its circle leaves a stretch. */
static inline double es_clearance(const es_stretch_bounds *stretch, double gap) {
    double clearance = gap / stretch->reach;
    double bent = stretch->bend * clearance;
    return bent > 0.01 ? log(1 + bent) / stretch->bend : clearance;
}

/* The panel of an edge that holds a place; at a joint, the one toward `heading`'s sign. */
size_t es_paneling_find(const es_paneling *paneling, int32_t edge, double on_edge, double heading);

#endif
