/* Far fields and cross-sections of a block of waves, in the caller's units. */
#ifndef ES_FIELD_FAR_H
#define ES_FIELD_FAR_H

#include "base/run.h"
#include "field/sums.h"
#include "physics/incident.h"

enum { ES_SINK_POINTS = 64 };

/* Receives point sources in batches. `strengths` has room for ES_SINK_POINTS of them. */
typedef struct {
    void (*take)(void *context, const es_batch *batch);
    void *context;
    es_complex *strengths;
    size_t count;
    double points[ES_SINK_POINTS][2];
} es_source_sink;

/* The point sources of field/sums.h that make the scattered field in the background. A scalar field
 * has its force in the first strength, and its jump times the normal in the last two. */
typedef struct {
    const es_scene *scene;
    const es_sums *sums;
    size_t waves;
    double diameter, cost; /* of a circle round them, and their number */
    const void *context;
    void (*send)(const void *context, es_source_sink *sink);
} es_radiator;

/* far_p and far_s are [waves][count]; either may be NULL. */
es_status es_far_fields(const es_radiator *radiator, size_t count, const double *angles_deg,
                        es_complex *far_p, es_complex *far_s, es_run *run, es_warnings *warnings);

/* `scattering` and `extinction` are [waves]; either may be NULL. */
es_status es_cross_sections(const es_radiator *radiator, const es_incident *waves,
                            double *scattering, double *extinction, es_run *run,
                            es_warnings *warnings);

/* What each thread holds meanwhile, for each wave. */
enum { ES_FAR_WAVE_BYTES = 1 << 14 };

#endif
