/* Legendre polynomials and quadrature rules, all on [0, 1]. P_l(1) = 1, so that the integral of
 * P_l^2 is 1 / (2 l + 1). */
#ifndef ES_LEGENDRE_H
#define ES_LEGENDRE_H

#include "base/base.h"

enum { ES_MAX_NODES = 48, ES_MAX_MODES = 40 };

typedef struct {
    int count;
    const double *x, *w;
} es_rule;

/* `count` is from 1 to ES_MAX_NODES. */
es_rule es_gauss(int count);

/* w_j P_l(x_j) at [j][l], in rows of ES_MAX_MODES; and the same at [l][j], in rows of `count`. */
const double *es_gauss_by_node(int count);
const double *es_gauss_by_mode(int count);

/* For f(x) + g(x) log x: at least `count` points, or the most that there are. */
es_rule es_log_rule(int count);

/* Sets values[l] = P_l(t) for l < count. */
void es_legendre(int count, double t, double *values);

/* Sets values[j * stride + l] = weights[j] P_l(t[j]) for l < modes. */
void es_legendre_rows(int count, const double *t, const double *weights, int modes, size_t stride,
                      double *values);

/* The degree at which a function's Legendre coefficients fall to exp(-decay) of its size. It turns
 * by up to `phase` radians over half the interval, and is analytic within `clearance` half-lengths
 * beyond the interval's ends. Estimated, from Bernstein's ellipses. */
double es_degree_needed(double phase, double clearance, double decay);

#endif
