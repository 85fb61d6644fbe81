/* The Bessel series, laid out like a result so that the two can be compared. */
#ifndef ADAPT_EXACT_H
#define ADAPT_EXACT_H

#include "results.h"

/* For a model of circles about the origin, outermost first: the arrays that are `wanted`, at
 * the nodes of `like`. */
result exact_rings(const es_model *rings, es_source wave, request wanted, const result *like);

/* The worst array's error, as mesh.accuracy counts it but for stress. */
double ring_error(const result *got, const result *want, request wanted);

#endif
