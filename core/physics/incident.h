/* Incident waves in scaled units. Each source acts in one region only: a plane wave in the
 * background, a force in the region that holds it. */
#ifndef ES_INCIDENT_H
#define ES_INCIDENT_H

#include "physics/scene.h"

typedef struct {
    bool is_plane;
    int32_t region;
    es_complex k;     /* plane: u = vector * exp(i k (direction.x + travelled)) */
    double travelled; /* plane: 0 unless it decays, when the origin may be far too dim or bright */
    double direction[2];  /* plane */
    double position[2];   /* force */
    es_complex vector[2]; /* the value, or the force */
    es_complex moment[3]; /* ordered like a stress */
} es_scaled_source;

typedef struct {
    size_t source_count;
    const es_scaled_source *sources;
} es_incident;

/* `region` is where a point source lies; a plane wave ignores it. */
es_scaled_source es_source_scale(const es_scene *scene, const es_source *source, int32_t region);

/* The amplitude of a source with its delay. */
es_complex es_delayed(const es_scene *scene, const es_source *source, es_complex amplitude);

/* A plane wave's stress (xx, yy, xy) where its displacement is `vector`. */
void es_plane_stress(const es_scene *scene, const es_scaled_source *source, es_complex stress[3]);

/* Adds one source's field in its own medium to u [count][2] and stress [count][3] (xx, yy, xy).
 * A scalar field fills the first of u, and the first two of `stress` with mu times its gradient.
 * `stress` may be NULL. At a force's own position the field is NaN. */
void es_source_add_field(const es_scene *scene, const es_scaled_source *source, size_t count,
                         const double (*points)[2], es_complex *u, es_complex *stress);

#endif
