/* The degree that a stretch of an edge needs, foreseen from the wavelength, the curve, the corners,
 * the neighbours and the sources. */
#ifndef ES_SIZING_H
#define ES_SIZING_H

#include "mesh/corners.h"
#include "physics/excitation.h"

typedef struct {
    const es_setting *setting;
    const es_corner *corners; /* by vertex */
    size_t focus_count;
    const es_focus *foci;
} es_sizer;

typedef struct {
    double smooth;   /* for the waves and the curve's turning */
    double rough;    /* for singular points off the panel */
    double nearest;  /* the place on the edge nearest to the worst of them */
    double distance; /* and how far off it is, as a share of the edge's parameter */
    double ends[2];  /* for the corners at `from` and `to` */
    double roughness;
    bool is_rough;
} es_need;

es_need es_panel_need(const es_sizer *sizer, const es_panel *panel);

/* For a corner at the end of a panel with that length and the corner's power. */
double es_corner_order(const es_corner *corner, double length, double accuracy);

/* For a wave that turns by `phase` over half a panel. */
double es_wave_order(double phase, double accuracy);

/* The phase that makes a straight panel as hard as one that turns. */
double es_curved_phase(double phase, double turning, double accuracy);

#endif
