/* From a list of bases to the packs of elements that the vector code takes. */
#ifndef ES_PANELS_H
#define ES_PANELS_H

#include "bem/formulation.h"
#include "solver/operator.h"

/* The elements under a list of bases, in rising order, with each basis's place in the list. */
typedef struct {
    size_t count;
    struct es_supported {
        int32_t element, slot[ES_SHAPE_COUNT];
    } * elements;
    int digits;
    size_t region_count;
    uint64_t *regions; /* those that the elements face, in rising order */
} es_support;

/* These take their memory from the scratch, and return false if it runs out. */
bool es_support_of(const es_equations *equations, es_list list, const int32_t *places,
                   es_scratch *scratch, es_support *support);

/* The elements that face `region`. With ES_BOTH_SIDES, all of them, for the sum of both media. */
enum { ES_BOTH_SIDES = -2 };
bool es_panels_of(const es_equations *equations, const es_support *support, int32_t region,
                  es_scratch *scratch, es_panels *panels);

/* Points, each a unit force in slot i; with normals, also a unit double layer in slot count + i. */
bool es_panels_of_points(size_t count, const double (*points)[2], const double (*normals)[2],
                         es_scratch *scratch, es_panels *panels);

/* Adds the entries between x and y through one region's medium. */
void es_couple_through(const es_equations *equations, int32_t region, const es_panels *x,
                       const es_panels *y, const es_entries *to, es_extent extent);

#endif
