#include "mesh/cutter.h"

#define MAPPED_TURNING 0.2   /* radians; beyond it a mapped panel's normal needs too many modes */
#define MAPPED_PHASE 3.0     /* the same for waves, which the map makes dearer */
#define TAIL_PANEL (1.0 / 3) /* of a tail, whose dashpots vary along it */

es_panel es_cutter_panel(const es_cutter *work, const es_interval *part) {
    const es_graph *graph = &work->setting->graph;
    const es_edge *edge = &graph->edges[work->edge];
    bool is_reversed = part->corners[1].power > 1;
    es_panel panel = {.piece = es_piece_part(&edge->piece, is_reversed ? part->to : part->from,
                                             is_reversed ? part->from : part->to),
                      .power = part->corners[is_reversed].power,
                      .edge = work->edge,
                      .from = part->from,
                      .to = part->to,
                      .is_reversed = is_reversed,
                      .corners = {part->corners[0], part->corners[1]}};
    for (int end = 0; end < 2; end++) {
        double t = end ? part->to : part->from;
        panel.ends[end != is_reversed] =
            t == end ? graph->vertices[edge->vertices[end]].point : es_piece_point(&edge->piece, t);
    }
    double start = is_reversed ? part->to : part->from;
    int nearer = start > 0.5;
    es_piece lead = es_piece_part(&edge->piece, nearer, start);
    panel.piece.start = panel.ends[0];
    panel.anchor = graph->vertices[edge->vertices[nearer]].point;
    panel.lead = es_piece_offset(&lead, 1);
    es_panel_measure(&panel);
    return panel;
}

void es_cutter_append(es_cutter *work, const es_panel *panel) {
    es_paneling *made = work->made;
    es_panel *panels = made->count < ES_MOST_PANELS
                           ? es_grow(made->panels, &work->room, made->count, sizeof *panels)
                           : NULL;
    if (!panels) {
        es_run_fail(work->run, made->count < ES_MOST_PANELS ? ES_NO_MEMORY : ES_INVALID);
        return;
    }
    made->panels = panels;
    made->panels[made->count++] = *panel;
}

static void split_at(es_cutter *work, const es_interval *part, double t, es_corner corner) {
    es_cutter_fit(work,
                  &(es_interval){part->from, t, {part->corners[0], corner}, part->least_order});
    es_cutter_fit(work, &(es_interval){t, part->to, {corner, part->corners[1]}, part->least_order});
}

static void split_toward(es_cutter *work, const es_interval *part, int end, double share) {
    double width = share * (part->to - part->from);
    split_at(work, part, end ? part->to - width : part->from + width, es_smooth);
}

static void split_evenly(es_cutter *work, const es_interval *part, double pieces) {
    if (pieces > ES_MOST_PANELS) {
        es_run_fail(work->run, ES_INVALID);
        return;
    }
    size_t count = es_max_size((size_t)ceil(pieces), 2);
    double step = (part->to - part->from) / (double)count;
    for (size_t i = 0; i < count && es_run_status(work->run) == ES_OK; i++) {
        bool is_last = i + 1 == count;
        es_cutter_fit(work, &(es_interval){part->from + step * (double)i,
                                           is_last ? part->to : part->from + step * (double)(i + 1),
                                           {i == 0 ? part->corners[0] : es_smooth,
                                            is_last ? part->corners[1] : es_smooth},
                                           part->least_order});
    }
}

/* Into how many equal panels of that order the waves would cut it. */
static double wave_pieces(const es_cutter *work, const es_panel *panel, int order) {
    double low = 1e-12;
    double high = order;
    /* The lowest orders are judged by their value, which is one degree better than their flux. */
    double judged = order <= 2 ? order + 0.8 : order;
    for (int i = 0; i < 16; i++) {
        double middle = sqrt(low * high);
        *(es_wave_order(middle, work->setting->accuracy) > judged ? &high : &low) = middle;
    }
    double phase = es_edge_wavenumber(work->setting, panel->edge) * panel->length / 2;
    double pieces = hypot(phase, 1.25 * panel->turning) / low;
    return pieces *
           es_curved_phase(phase / pieces, panel->turning / pieces, work->setting->accuracy) / low;
}

/* Splits a panel whose ends forbid it as it is. */
static bool split_for_ends(es_cutter *work, const es_interval *part, const es_panel *panel) {
    const es_corner *corners = part->corners;
    double phase = es_edge_wavenumber(work->setting, work->edge) * panel->length;
    if (panel->power > 1) {
        double share = es_lesser(MAPPED_PHASE / phase, MAPPED_TURNING / (panel->turning + 1e-300));
        bool is_shared = corners[0].power > 1 && corners[1].power > 1;
        if (share < 1 || is_shared) {
            split_toward(work, part, panel->is_reversed, es_lesser(0.95 * share, 0.5));
            return true;
        }
    }
    for (int end = 0; end < 2; end++) {
        if (corners[end].longest > 0 && panel->length > corners[end].longest) {
            split_toward(work, part, end, corners[!end].longest > 0 ? 0.5 : ES_GRADING);
            return true;
        }
    }
    return false;
}

static void split_near(es_cutter *work, const es_interval *part, const es_need *need) {
    double width = part->to - part->from;
    double share = (need->nearest - part->from) / width;
    double off = need->distance / width;
    if (es_lesser(share, 1 - share) > es_greater(off / 2, 0.02)) {
        split_at(work, part, need->nearest, es_smooth);
    } else {
        split_toward(work, part, share > 0.5,
                     es_clamp(sqrt(off * (1 + off)) - off, ES_GRADING * 0.8, 0.5));
    }
}

void es_cutter_fit(es_cutter *work, const es_interval *part) {
    const es_setting *setting = work->setting;
    const es_mesh_options *options = &setting->model->mesh;
    if (!es_run_advance(work->run, 0)) {
        return;
    }
    es_panel panel = es_cutter_panel(work, part);
    bool can_split = panel.length > ES_SHORTEST_PANEL ||
                     (part->corners[0].power > 1 && part->corners[1].power > 1);
    if (can_split && split_for_ends(work, part, &panel)) {
        return;
    }
    int wave_limit = work->fixed_order ? work->fixed_order : ES_WAVE_ORDER;
    wave_limit = part->least_order > wave_limit ? part->least_order : wave_limit;
    double wavelengths = es_edge_wavenumber(setting, work->edge) * panel.length / (2 * ES_PI);
    double pieces = options->elements_per_wavelength > 0
                        ? options->elements_per_wavelength *
                              es_greater(wavelengths, panel.turning / (2 * ES_PI))
                        : 0;
    if (pieces == 0 && (work->fixed_order || wavelengths > 1 || panel.turning > 0.5)) {
        pieces = wave_pieces(work, &panel, wave_limit);
    }
    if (setting->conditions[work->edge].is_flat &&
        es_tail_share(setting, panel.whole.center.x) > 0) {
        pieces = es_greater(pieces, panel.length / (TAIL_PANEL * setting->tail));
    }
    if (pieces > 1.001 && can_split) {
        split_evenly(work, part, pieces - 1e-6);
        return;
    }
    es_need need = es_panel_need(&work->sizer, &panel);
    double limit = work->fixed_order ? work->fixed_order + 1
                                     : es_greater(es_greater(work->rough_order, need.smooth + 2),
                                                  part->least_order);
    int end = need.ends[1] > need.ends[0];
    if (can_split && options->grading && need.ends[end] > limit) {
        split_toward(work, part, end,
                     need.ends[!end] > limit && panel.power == 1 ? 0.5 : ES_GRADING);
    } else if (can_split && options->grading && need.rough > limit) {
        split_near(work, part, &need);
    } else {
        double rough = es_lesser(es_greater(need.rough, need.ends[end]), limit);
        double order =
            es_greater(need.smooth, rough) + 0.15 * es_lesser(need.smooth, rough) * (rough > 2);
        order = es_greater(es_greater(ceil(order - 0.1), part->least_order), 2);
        panel.order = work->fixed_order
                          ? work->fixed_order + work->layout->raise
                          : (int)es_lesser(order, ES_MAX_MESH_ORDER + work->layout->raise);
        panel.roughness = need.roughness;
        panel.is_rough = need.is_rough;
        es_cutter_append(work, &panel);
    }
}
