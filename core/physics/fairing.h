/* Digitized outlines, redrawn with fewer edges.
 *
 * A panel lies on one edge, so thousands of short edges would need thousands of panels. A run of
 * them is replaced with one arc that has the same ends and encloses the same area, where that moves
 * the outline by far less than the accuracy allows: beside the wavelength, the body's thickness and
 * the gaps to other bodies. Junctions stay, and so do cracks. */
#ifndef ES_FAIRING_H
#define ES_FAIRING_H

#include "physics/setting.h"

typedef struct {
    es_model model; /* the setting's, but for its bodies */
    double shift;   /* the most that an outline has moved, in the caller's units; 0 if none has */
    double *numbers;
} es_fairing;

/* For a setting with its graph and media. `prescribed` is as in es_setting_init. Free the fairing
 * even after a failure. */
es_status es_fairing_init(es_fairing *fairing, const es_setting *setting, const bool *prescribed);
void es_fairing_free(es_fairing *fairing);

#endif
