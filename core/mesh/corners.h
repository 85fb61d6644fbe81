/* How singular the field is at each vertex of the graph. These are estimates, to lay out a first
 * mesh: the solution's own coefficients correct them. */
#ifndef ES_CORNERS_H
#define ES_CORNERS_H

#include "mesh/panel.h"
#include "physics/setting.h"

/* With a power of 2 at a crack's free tip, and otherwise 1. */
es_corner es_corner_at(const es_setting *setting, int32_t vertex);

/* At either end of a transducer's element, where the displacement goes as r log r. */
es_corner es_load_corner(const es_edge *edge, const es_footprint *print);

/* Whether a crack ends there inside one material. */
bool es_is_free_tip(const es_setting *setting, int32_t vertex);

/* How strongly an edge scatters, from 0 to 1. */
double es_edge_contrast(const es_setting *setting, int32_t edge);

/* The largest wavenumber along an edge, that of a wave which clings to it included. */
double es_edge_wavenumber(const es_setting *setting, int32_t edge);

#endif
