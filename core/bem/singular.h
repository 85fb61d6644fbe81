/* The vector code for entries between bases whose supports touch. */
#ifndef ES_SINGULAR_H
#define ES_SINGULAR_H

#include "bem/moments.h"

void ES_VERSIONED(es_add_singular)(const es_near_pairs *near);

/* Sets the moments, up to Wa, of one medium for the `count` pairs from `first` on. */
void ES_VERSIONED(es_near_moments)(const es_near_pairs *near, const es_medium *medium,
                                   const es_near_pair *first, int count, const es_pairs *lanes,
                                   es_moments moments[4]);

#endif
