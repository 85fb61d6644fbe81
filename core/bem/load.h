/* Incident waves to right-hand sides, and solutions back to boundary values. The vectors have two
 * rows for each basis and a column for each wave. */
#ifndef ES_LOAD_H
#define ES_LOAD_H

#include "base/scratch.h"
#include "bem/formulation.h"
#include "physics/incident.h"
#include "solver/operator.h"

/* Sets the rows of a stretch's elements and of their start nodes to the load of the forces, and of
 * the plane waves too if asked. These two return false if memory runs out. */
bool es_load_stretch(const es_equations *equations, const es_stretch *stretch,
                     const es_incident *waves, size_t count, bool with_planes, es_scratch *scratch,
                     es_complex *vectors);

/* Adds the load of the plane waves to the rows of a list's bases. */
bool es_load_planes(const es_equations *equations, es_list list, const es_incident *waves,
                    size_t count, es_scratch *scratch, es_complex *vectors);

/* Writes a stretch's part of u and t, as system.h lays them out. False if a value is not finite. */
bool es_unload_stretch(const es_equations *equations, const es_stretch *stretch,
                       const es_complex *vectors, size_t count, es_complex *u, es_complex *t);

#endif
