/* One smooth stretch of an outline.
 *
 * For t from 0 to 1 a piece is `start` plus
 *     a line:   a t
 *     an arc:   a sin(angle t) + b (1 - cos(angle t)), of a circle or an ellipse
 *     a cubic:  a t + b t^2 + c t^3
 * None of these loses digits when the piece is nearly straight. The sag, lengths and foot below
 * are for a piece that turns little; hull.h has those of a longer one. */
#ifndef ES_PIECE_H
#define ES_PIECE_H

#include "base/base.h"
#include "geometry/vec.h"

typedef enum { ES_PIECE_LINE, ES_PIECE_ARC, ES_PIECE_CUBIC } es_piece_kind;

typedef struct {
    es_vec start, a, b;
    union {
        es_vec c;
        double angle;
    };
    double arc; /* the length of the outline before `start` */
    es_piece_kind kind;
    bool at_vertex; /* `start` is a polygon's vertex */
    bool at_corner; /* and the outline turns sharply there */
} es_piece;

/* The point at t less `start`. */
es_vec es_piece_offset(const es_piece *piece, double t);
es_vec es_piece_point(const es_piece *piece, double t);
es_vec es_piece_velocity(const es_piece *piece, double t);
es_vec es_piece_acceleration(const es_piece *piece, double t);

/* Positive where the piece turns left. */
double es_piece_curvature(const es_piece *piece, double t);

/* The stretch from t = `from` to `to` as a piece of its own. */
es_piece es_piece_part(const es_piece *piece, double from, double to);

/* A bound on how far the piece strays from its chord. */
double es_piece_sag(const es_piece *piece);

/* The length from 0 to t, and its inverse, given the whole piece's length. */
double es_piece_length(const es_piece *piece, double t);
double es_piece_at_length(const es_piece *piece, double length, double whole);

/* The area that a ray from `pivot` sweeps counter-clockwise between two values of t. */
double es_piece_swept_area(const es_piece *piece, double from, double to, es_vec pivot);

/* The t at which the piece is nearest to `point`. */
double es_piece_foot(const es_piece *piece, es_vec point);

#endif
