/* A few entries of each array that a job asks for: enough to tell how two solutions differ. */
#ifndef ES_SAMPLE_H
#define ES_SAMPLE_H

#include "readout/solution.h"

typedef enum {
    ES_SAMPLED_U,
    ES_SAMPLED_INNER_U,
    ES_SAMPLED_OPENING,
    ES_SAMPLED_TRACTION,
    ES_SAMPLED_HOOP,
    ES_SAMPLED_INTENSITY,
    ES_SAMPLED_SIGNAL,
    ES_SAMPLED_FAR_P,
    ES_SAMPLED_FAR_S,
    ES_SAMPLED_REFLECTION,
    ES_SAMPLED_TRANSMISSION,
    ES_SAMPLED_POINTS_U, /* these two come again for each further set of points */
    ES_SAMPLED_POINTS_STRESS
} es_sampled_kind;

typedef struct {
    es_sampled_kind kind;
    size_t count, width; /* entries, none if it is not asked for, and numbers in each */
    size_t offset;       /* of its [wave][count][width] among a block's values, for each wave */
    double *weights;     /* of the entries' squares */
    bool is_stress;
    double *points; /* of a set of points: the chosen ones, and where they lie */
    es_place *places;
} es_sampled_array;

typedef struct {
    const es_nodes *nodes;
    const es_modes *modes;
    bool scattered;
    size_t array_count, size; /* the numbers for each wave */
    es_sampled_array *arrays;
    size_t node_count;
    es_node *chosen_nodes;
    double *angles_deg;
} es_sample;

/* `places` holds those of each set of points. Free the sample even after a failure. */
es_status es_sample_init(es_sample *sample, const es_setting *setting, const es_nodes *nodes,
                         const es_modes *modes, const es_excitations *waves,
                         const es_outputs *outputs, es_place *const *places);
void es_sample_free(es_sample *sample);

/* Fills sample->size numbers for each wave. */
es_status es_sample_read(const es_sample *sample, const es_solution *solution, es_run *run,
                         es_complex *values);

/* One wave's entries of an array, in a block of `waves`. */
static inline const es_complex *es_sampled(const es_sampled_array *array, const es_complex *values,
                                           size_t waves, size_t wave) {
    return values + array->offset * waves + wave * array->count * array->width;
}

/* The root mean square of the difference over that of the first, which is taken to be at least
 * `floor`. Entries that are NaN do not count. */
double es_sample_difference(const es_sampled_array *array, const es_complex *first,
                            const es_complex *second, double floor);

#endif
