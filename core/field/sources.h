/* Turns clusters into batches of point sources, and those into fields. */
#ifndef ES_FIELD_SOURCES_H
#define ES_FIELD_SOURCES_H

#include "field/far.h"
#include "field/layers.h"

enum { ES_CHUNK_PLACES = 32 };

/* Needs the background's tree. */
es_radiator es_layers_radiator(const es_layers *layers);

/* Sends the sources that stand for a cluster from afar: the largest summaries within it, or, if
 * `within` is given, the largest other grids which that one covers. Then sends all that is held. */
void es_send_summaries(const es_layers *layers, size_t cluster, const es_grid *within,
                       es_source_sink *sink);

/* Sources whose field is wanted: a cluster, or else the batch of a ring around the places. */
typedef struct {
    size_t cluster;
    const es_ring *ring;
    const es_batch *batch;
} es_emitter;

/* One thread's means of summing emitters of one region. */
typedef struct {
    const es_layers *layers;
    es_run *run;
    int32_t region;
    size_t emitter_count;
    const es_emitter *emitters;
    double *scratch; /* es_summation_scratch doubles */
} es_summation;

size_t es_summation_scratch(size_t waves);

/* Room in the scratch for the rows of ES_CHUNK_PLACES places. */
double *es_summation_rows(const es_summation *sum);

/* Adds `parts` parts of the field at places that lie in `box`. */
void es_sum_at_places(const es_summation *sum, const es_bounds *box, size_t parts,
                      const es_places *places);

/* Sets the sources on a ring that give the same field outside it (side +1) or inside it (-1). */
void es_sum_on_ring(const es_summation *sum, const es_ring *ring, double side, double (*points)[2],
                    es_complex *strengths);

#endif
