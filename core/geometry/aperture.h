/* Where the transducers' elements lie. */
#ifndef ES_APERTURE_H
#define ES_APERTURE_H

#include "geometry/graph.h"

/* The part of an element that lies on one edge. */
typedef struct {
    int32_t edge;
    double from, to; /* from < to; exactly 0 or 1 at a vertex, and equal where elements abut */
    int side;        /* of the edge, on which the solid lies */
} es_footprint;

typedef struct {
    es_load_type load;
    es_vec center;
    double width;
    size_t first, count; /* its footprints; none for ES_LOAD_PRESSURE */
    es_vec direction;    /* pressure: along the row */
    int32_t region;      /* pressure: the fluid that holds it */
} es_aperture;

/* All transducers' elements in order, in scaled coordinates. */
typedef struct {
    size_t count, footprint_count, transducer_count;
    es_aperture *elements;
    es_footprint *footprints;
    size_t *first_element; /* [transducer_count + 1] */
} es_apertures;

typedef enum { ES_VOID, ES_SOLID, ES_FLUID } es_phase;

/* Checks the transducers and lays them out; `phases` is by region. An element that is off the
 * surface, runs round a corner or overlaps another is refused with its number. After a failure
 * there is nothing to free. */
es_status es_apertures_init(es_apertures *apertures, const es_model *model, const es_graph *graph,
                            const es_phase *phases, es_error *error);
void es_apertures_free(es_apertures *apertures);

#endif
