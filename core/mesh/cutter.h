/* Fits panels to a stretch of the edge in hand, splitting it until each can have the order it
 * needs. */
#ifndef ES_CUTTER_H
#define ES_CUTTER_H

#include "mesh/layout.h"

/* Waves are cheapest on long panels of high order; some is left for refining. */
enum { ES_WAVE_ORDER = ES_MAX_MESH_ORDER - 2, ES_MOST_PANELS = 1000000 };

#define ES_GRADING 0.25         /* of a panel toward a corner */
#define ES_SHORTEST_PANEL 1e-11 /* in sizes of the model; rounding blurs a shorter panel */

typedef struct {
    double from, to;
    es_corner corners[2];
    int least_order;
} es_interval;

typedef struct {
    double t;
    es_corner corner;
} es_cut;

typedef struct {
    const es_setting *setting;
    const es_cutting *layout;
    es_sizer sizer;
    es_corner *corners; /* by vertex */
    es_paneling *made;
    size_t room;
    int fixed_order, rough_order, power;
    int32_t edge;
    size_t cut_count;
    es_cut *cuts; /* of the edge in hand, in order */
    es_run *run;
} es_cutter;

static const es_corner es_smooth = {.exponent = 1, .scale = 1, .power = 1};

/* The panel on a stretch, with no order yet. */
es_panel es_cutter_panel(const es_cutter *work, const es_interval *part);

/* These two tell the run of any failure. */
void es_cutter_append(es_cutter *work, const es_panel *panel);
void es_cutter_fit(es_cutter *work, const es_interval *part);

#endif
