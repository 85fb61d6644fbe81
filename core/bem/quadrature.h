/* Rules for integrals over pairs of straight elements. */
#ifndef ES_QUADRATURE_H
#define ES_QUADRATURE_H

#include "base/gauss.h"
#include "kernel/kernel.h"

enum { ES_MAX_DIGITS = 16, ES_MAX_PLAIN_ORDER = 14, ES_POINT_BATCH = 256 };

/* Below this (2 distance / length)^2, a pair is nearly singular and is cut into pieces. */
#define ES_NEARLY_SINGULAR 4.5

typedef struct {
    es_gauss_rules gauss;
    /* The least (2 distance / length)^2 at which an order gives so many digits. */
    double reach[ES_MAX_DIGITS + 1][ES_GAUSS_MAX + 1];
    /* The greatest |k| length at which it does. */
    double phase[ES_MAX_DIGITS + 1][ES_MAX_PLAIN_ORDER + 1];
    /* The greatest |k r|^2 at which so many terms of a series do. */
    double argument[ES_MAX_DIGITS + 1][ES_SERIES_TERMS];
} es_quadrature;

void es_quadrature_init(es_quadrature *quadrature);

static inline int es_order_for_distance(const es_quadrature *quadrature, int digits, double reach,
                                        int least) {
    int order = least;
    while (order < ES_GAUSS_MAX && reach < quadrature->reach[digits][order]) {
        order++;
    }
    return order;
}

/* Close pairs hold terms much larger than their sum, so their series need more digits. */
static inline int es_close_digits(int digits) {
    return digits + 3 < ES_MAX_DIGITS ? digits + 3 : ES_MAX_DIGITS;
}

static inline int es_terms_for_argument(const es_quadrature *quadrature, int digits, double x) {
    int terms = 2;
    while (terms < ES_SERIES_TERMS && x > quadrature->argument[digits][terms]) {
        terms++;
    }
    return terms;
}

/* More than ES_MAX_PLAIN_ORDER if the element must be cut. */
int es_order_for_phase(const es_quadrature *quadrature, int digits, double phase);

/* Points start + s edge, s in [0, 1], with shape functions 1 - s and s. An edge may be zero. */
typedef struct {
    double start[2], edge[2];
} es_segment;

/* Offsets x - y, and weights that include shape function a of x and b of y at [2 a + b]. */
typedef struct {
    size_t count;
    double dx[ES_POINT_BATCH], dy[ES_POINT_BATCH], weight[4][ES_POINT_BATCH];
} es_points;

/* Takes a rule's points a batch at a time, each padded to a multiple of ES_MAX_LANES. The weights
 * of a rule add up to 1, so it gives means and not integrals. */
typedef struct {
    const es_quadrature *quadrature;
    double wavenumber;
    int digits;
    void (*take)(void *user, const es_points *points);
    void *user;
} es_point_sink;

/* For segments that do not meet, however close. */
void es_rule_apart(const es_point_sink *sink, const es_segment *x, const es_segment *y);

/* For y starting where x ends, and kernels no worse than 1 / r. */
void es_rule_adjacent(const es_point_sink *sink, const es_segment *x, const es_segment *y);

/* For one segment with itself, and kernels no worse than log r. */
void es_rule_coincident(const es_point_sink *sink, const es_segment *x);

#endif
