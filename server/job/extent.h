/* Rough facts about a model that need no mesh: where it lies, and how fast its waves are. */
#ifndef ES_EXTENT_H
#define ES_EXTENT_H

#include "job/internal.h"

typedef struct {
    double low[2], high[2];
    double reach; /* nothing inside is farther from the origin */
} es_extent;

es_extent es_extent_empty(void);
bool es_extent_is_empty(const es_extent *extent);
void es_extent_merge(es_extent *extent, const es_extent *other);

/* Holds all bodies and cracks. *smallest, if not NULL, gets the size of the smallest of them. */
es_extent es_extent_of_scatterers(const es_model *model, double *smallest);

/* Holds the points, the grid and the transducers. */
es_extent es_extent_of_receivers(const es_job *job);

/* The least of direction . x over the extent. */
double es_extent_least(const es_extent *extent, const double direction[2]);

/* The direction in which a plane wave travels, and the material that it comes through. */
const es_material *es_plane_wave_origin(const es_model *model, const es_source *source,
                                        double direction[2]);

/* Complex in a damped material. 0 if the material has no such wave. */
es_complex es_plane_wave_slowness(const es_material *material, es_source_type wave);

/* The least and the greatest speed of any wave in a material, or in all of a model's. */
void es_material_widen_speeds(const es_material *material, es_motion motion, double speeds[2]);
void es_model_speeds(const es_model *model, double speeds[2]);

/* Whether some modulus or spring is complex. */
bool es_model_is_damped(const es_model *model);

/* Whether the job fixes every element, so that the mesh's options do nothing. */
bool es_model_is_meshed_by_hand(const es_model *model);

#endif
