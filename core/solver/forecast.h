/* Forecasts the sizes of the skeletons, without computing an entry. */
#ifndef ES_FORECAST_H
#define ES_FORECAST_H

#include "solver/tree.h"

/* Sets each cluster's counts, which es_find_skeleton replaces with the true ones. */
es_status es_forecast_skeletons(const es_operator *op, const es_tree *tree, size_t rank);

#endif
