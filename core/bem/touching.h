/* Finds the entries between bases whose supports touch, which are singular. */
#ifndef ES_TOUCHING_H
#define ES_TOUCHING_H

#include "bem/panels.h"

/* Replaces those entries between x and y. False if memory runs out. */
bool es_set_touching(const es_equations *equations, const es_support *x, const es_support *y,
                     const es_entries *to, es_extent extent, es_scratch *scratch);

#endif
