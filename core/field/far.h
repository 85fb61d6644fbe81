/* Far fields and cross-sections of the waves that the layers hold, in the caller's units. */
#ifndef ES_FIELD_FAR_H
#define ES_FIELD_FAR_H

#include "physics/incident.h"
#include "field/layers.h"

/* far_p and far_s are [waves][count]; either may be NULL. Needs the background's tree. */
es_status es_far_fields(const es_layers *layers, size_t count, const double *angles_deg,
                        es_complex *far_p, es_complex *far_s, es_run *run, es_warnings *warnings);

/* `scattering` and `extinction` are [waves]; either may be NULL. */
es_status es_cross_sections(const es_layers *layers, const es_incident *waves, double *scattering,
                            double *extinction, es_run *run, es_warnings *warnings);

/* What each thread holds meanwhile, for each wave. */
enum { ES_FAR_WAVE_BYTES = 1 << 14 };

#endif
