/* Rings of point sources that stand in for everything outside a cluster's circle. */
#ifndef ES_PROXIES_H
#define ES_PROXIES_H

#include "solver/operator.h"

/* The operator's `sample`, for an es_matrix. */
bool es_sample_proxies(const void *user, es_scratch *scratch, es_proxies *proxies);

#endif
