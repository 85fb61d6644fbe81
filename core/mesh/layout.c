#include "mesh/cutter.h"

#include <stdlib.h>

/* Along all edges. That is millions of unknowns, and more often a wrong unit. */
#define MOST_WAVELENGTHS 2e5

/* A corner is mapped if plain panels would need too high an order there. */
static void choose_power(const es_cutter *work, es_corner *corner, double length) {
    if (corner->strength > 0 && corner->power == 1 && work->setting->model->mesh.grading &&
        (work->fixed_order == 0 || work->fixed_order > work->power) &&
        es_corner_order(corner, es_lesser(length, 2 * corner->scale), work->setting->accuracy) >
            work->rough_order + 1) {
        corner->power = work->power;
    }
}

static void add_cut(es_cutter *work, double t, es_corner corner) {
    const double same = 1e-11;
    if (t <= same || t >= 1 - same) {
        return;
    }
    size_t i = 0;
    while (i < work->cut_count && work->cuts[i].t < t - same) {
        i++;
    }
    if (i < work->cut_count && work->cuts[i].t <= t + same) {
        work->cuts[i].corner = corner.is_load ? corner : work->cuts[i].corner;
        return;
    }
    for (size_t j = work->cut_count++; j > i; j--) {
        work->cuts[j] = work->cuts[j - 1];
    }
    work->cuts[i] = (es_cut){t, corner};
}

static es_corner load_corner(const es_focus *focus, int power) {
    return (es_corner){1, 1, (float)focus->finest, (float)focus->finest, power, .is_load = true};
}

/* Where the edge in hand must have a joint. */
static void list_cuts(es_cutter *work) {
    const es_setting *setting = work->setting;
    const es_edge *edge = &setting->graph.edges[work->edge];
    work->cut_count = 0;
    for (size_t i = 0; i < setting->apertures.footprint_count; i++) {
        const es_footprint *print = &setting->apertures.footprints[i];
        if (print->edge == work->edge) {
            es_corner corner = es_load_corner(edge, print);
            choose_power(work, &corner, corner.scale);
            add_cut(work, print->from, corner);
            add_cut(work, print->to, corner);
        }
    }
    for (int i = 0; i < 2 && setting->tail > 0 && setting->conditions[work->edge].is_flat; i++) {
        add_cut(work, (setting->covered[i] - edge->piece.start.x) / edge->piece.a.x, es_smooth);
    }
    for (size_t i = 0; i < work->layout->focus_count; i++) {
        const es_focus *focus = &work->layout->foci[i];
        if (focus->edge == work->edge) {
            add_cut(work, focus->t, load_corner(focus, 1));
        }
    }
}

/* Fits each part between the cuts. One that is already a joint only lends it its load. */
static void fit_between_cuts(es_cutter *work, es_interval part) {
    const double same = 1e-11;
    for (const es_cut *at = work->cuts; at < work->cuts + work->cut_count; at++) {
        if (at->t > part.from + same && at->t < part.to - same) {
            es_cutter_fit(
                work,
                &(es_interval){part.from, at->t, {part.corners[0], at->corner}, part.least_order});
            part.from = at->t;
            part.corners[0] = at->corner;
        } else if (at->corner.is_load && at->t > part.from - same && at->t < part.to + same) {
            es_corner *corner = &part.corners[at->t - part.from > part.to - at->t];
            corner->is_load = true;
            corner->strength = 1;
            corner->scale = corner->longest = at->corner.longest;
        }
    }
    es_cutter_fit(work, &part);
}

/* The end whose corner holds a panel's convergence back, or -1. */
static int slow_end(const es_panel *panel, const es_verdict *verdict) {
    double sizes[2];
    for (int end = 0; end < 2; end++) {
        const es_corner *corner = &panel->corners[end];
        sizes[end] = corner->is_tip
                         ? 0
                         : corner->strength *
                               pow(es_lesser(panel->length / corner->scale, 1), corner->exponent);
    }
    int end = sizes[1] > sizes[0];
    return sizes[end] > 0 && (verdict->decay > 0.45 || panel->order < 4) ? end : -1;
}

/* The order that would meet the verdict. At a corner the error falls as a power of it. */
static double order_for(const es_panel *panel, const es_verdict *verdict) {
    int end = slow_end(panel, verdict);
    if (end < 0) {
        return panel->order + log(verdict->excess) / -log(es_clamp(verdict->decay, 0.15, 0.9));
    }
    const es_corner *corner = &panel->corners[end];
    return panel->order * pow(verdict->excess, 1 / (2.0 * corner->power * corner->exponent + 1));
}

static void refit(es_cutter *work, const es_panel *panel, const es_verdict *verdict) {
    const es_edge *edge = &work->setting->graph.edges[work->edge];
    es_interval part = {panel->from,
                        panel->to,
                        {panel->from == 0 ? work->corners[edge->vertices[0]] : panel->corners[0],
                         panel->to == 1 ? work->corners[edge->vertices[1]] : panel->corners[1]},
                        panel->order + work->layout->raise};
    if (!verdict || verdict->excess <= 1) {
        fit_between_cuts(work, part);
        return;
    }
    int end = slow_end(panel, verdict);
    double order = ceil(order_for(panel, verdict));
    bool is_newly_mapped = end >= 0 && part.corners[end].power > panel->corners[end].power;
    if (!work->fixed_order && !is_newly_mapped &&
        order <= (end < 0 ? ES_MAX_MESH_ORDER
                          : es_lesser(es_greater(work->rough_order + 2, panel->order + 1),
                                      ES_MAX_MESH_ORDER))) {
        part.least_order = (int)order;
        fit_between_cuts(work, part);
        return;
    }
    /* Halves, or rings toward the corner. The cuts serve the one panel, and are then forgotten. */
    double width = panel->to - panel->from;
    double rings = end < 0 || is_newly_mapped
                       ? 1
                       : es_lesser(ceil(log(verdict->excess) /
                                        (panel->corners[end].exponent + 0.25) / -log(ES_GRADING)),
                                   4);
    double shares[6] = {0};
    int count = panel->length > ES_SHORTEST_PANEL ? (int)rings : 0;
    for (int i = 1; i <= count; i++) {
        shares[i] = end < 0    ? 0.5
                    : end == 0 ? pow(ES_GRADING, count + 1 - i)
                               : 1 - pow(ES_GRADING, i);
    }
    for (int i = 0; i <= count; i++) {
        bool is_inner = end >= 0 && (end == 0 ? i < count : i > 0);
        fit_between_cuts(
            work,
            (es_interval){
                part.from + shares[i] * width,
                i == count ? part.to : part.from + shares[i + 1] * width,
                {i == 0 ? part.corners[0] : es_smooth, i == count ? part.corners[1] : es_smooth},
                is_inner  ? (int)es_lesser(panel->order, work->rough_order)
                : end < 0 ? (int)es_clamp(0.55 * order, panel->order * 0.7, ES_WAVE_ORDER)
                          : panel->order});
    }
}

/* A coarse mesh's corners stay mapped, and those that hold it back become so. */
static void inherit_corners(es_cutter *work) {
    const es_paneling *coarse = work->layout->coarse;
    for (size_t i = 0; i < coarse->edge_panels; i++) {
        const es_panel *panel = &coarse->panels[i];
        const es_verdict *verdict = work->layout->verdicts ? &work->layout->verdicts[i] : NULL;
        for (int end = 0; end < 2; end++) {
            if (end ? panel->to < 1 : panel->from > 0) {
                continue;
            }
            es_corner *corner =
                &work->corners[work->setting->graph.edges[panel->edge].vertices[end]];
            bool is_held_back = verdict && verdict->excess > 1 && !work->fixed_order &&
                                work->setting->model->mesh.grading &&
                                slow_end(panel, verdict) == end &&
                                order_for(panel, verdict) > work->rough_order + 2;
            if (corner->power == 1) {
                corner->power = is_held_back ? work->power : panel->corners[end].power;
            }
        }
    }
}

static void mark_corners(es_cutter *work) {
    const es_graph *graph = &work->setting->graph;
    for (size_t i = 0; i < graph->vertex_count; i++) {
        const es_vertex *vertex = &graph->vertices[i];
        double longest = 0;
        for (size_t j = vertex->first; j < vertex->first + vertex->degree; j++) {
            longest = es_greater(longest, graph->edges[graph->ends[j] / 2].length);
        }
        work->corners[i] = es_corner_at(work->setting, (int32_t)i);
        choose_power(work, &work->corners[i], longest);
    }
    if (work->layout->coarse) {
        inherit_corners(work);
    }
    for (size_t i = 0; i < work->layout->focus_count; i++) {
        const es_focus *focus = &work->layout->foci[i];
        if (focus->edge >= 0 && (focus->t == 0 || focus->t == 1)) {
            es_corner *corner = &work->corners[graph->edges[focus->edge].vertices[focus->t == 1]];
            *corner = load_corner(focus, corner->power);
        }
    }
}

static void cut_edge(es_cutter *work) {
    const es_setting *setting = work->setting;
    const es_edge *edge = &setting->graph.edges[work->edge];
    const es_paneling *coarse = work->layout->coarse;
    if (setting->conditions[work->edge].is_prescribed) {
        es_panel panel = es_cutter_panel(work, &(es_interval){0, 1, {es_smooth, es_smooth}, 1});
        panel.order = 1 + work->layout->raise;
        es_cutter_append(work, &panel);
        return;
    }
    list_cuts(work);
    if (!coarse) {
        fit_between_cuts(
            work,
            (es_interval){
                0, 1, {work->corners[edge->vertices[0]], work->corners[edge->vertices[1]]}, 0});
        return;
    }
    for (size_t i = coarse->first[work->edge]; i < coarse->first[work->edge + 1]; i++) {
        refit(work, &coarse->panels[i], work->layout->verdicts ? &work->layout->verdicts[i] : NULL);
    }
}

/* Numbers the joints of an edge's panels, from `first` on. */
static void join(es_cutter *work, size_t first, int32_t start, int32_t finish,
                 int32_t *next_joint) {
    for (size_t i = first; work->made->panels && i < work->made->count; i++) {
        es_panel *panel = &work->made->panels[i];
        panel->joints[panel->is_reversed] = start;
        start = i + 1 == work->made->count ? finish : (*next_joint)++;
        panel->joints[!panel->is_reversed] = start;
    }
}

/* An immersion probe's element is a known source on panels of its own. */
static void cut_probe(es_cutter *work, const es_aperture *element, int32_t *next_joint) {
    es_paneling *made = work->made;
    const es_medium *fluid = &work->setting->scene.media[element->region];
    double pieces = es_lesser(ceil(cabs(fluid->k_s) * element->width / 16), ES_MOST_PANELS);
    es_vec step = es_vec_scale(element->direction, element->width / pieces);
    es_vec start = es_vec_step(element->center, -element->width / 2, element->direction);
    size_t first = made->count;
    const es_panel *last = first > made->edge_panels ? &made->panels[first - 1] : NULL;
    bool abuts = last && es_vec_length(es_vec_sub(last->ends[1], start)) < 1e-9 * element->width;
    int32_t start_joint = abuts ? last->joints[1] : (*next_joint)++;
    for (size_t i = 0; i < (size_t)pieces && es_run_status(work->run) == ES_OK; i++) {
        es_panel panel = {.piece = {.start = es_vec_step(start, (double)i, step), .a = step},
                          .power = 1,
                          .order = 1,
                          .edge = -1,
                          .to = 1,
                          .corners = {es_smooth, es_smooth}};
        panel.anchor = panel.ends[0] = panel.piece.start;
        panel.ends[1] = es_vec_step(start, (double)i + 1, step);
        es_panel_measure(&panel);
        es_cutter_append(work, &panel);
    }
    int32_t finish = (*next_joint)++;
    join(work, first, start_joint, finish, next_joint);
}

static void cut_all(es_cutter *work) {
    const es_setting *setting = work->setting;
    const es_graph *graph = &setting->graph;
    es_paneling *made = work->made;
    int32_t next_joint = (int32_t)graph->vertex_count;
    mark_corners(work);
    for (size_t edge = 0; edge < graph->edge_count; edge++) {
        made->first[edge] = made->count;
        work->edge = (int32_t)edge;
        if (setting->conditions[edge].kind != ES_IDLE && es_run_advance(work->run, 1)) {
            cut_edge(work);
            join(work, made->first[edge], graph->edges[edge].vertices[0],
                 graph->edges[edge].vertices[1], &next_joint);
        }
    }
    made->edge_panels = made->count;
    for (size_t i = 0; i < setting->apertures.count; i++) {
        made->first[graph->edge_count + i] = made->count;
        if (setting->apertures.elements[i].load == ES_LOAD_PRESSURE) {
            cut_probe(work, &setting->apertures.elements[i], &next_joint);
        }
    }
    made->first[graph->edge_count + setting->apertures.count] = made->count;
}

static double count_wavelengths(const es_setting *setting) {
    double phase = 0;
    for (size_t i = 0; i < setting->graph.edge_count; i++) {
        phase += es_edge_wavenumber(setting, (int32_t)i) * setting->graph.edges[i].length;
    }
    return phase / (2 * ES_PI);
}

es_status es_paneling_init(es_paneling *paneling, const es_setting *setting,
                           const es_cutting *layout, es_run *run) {
    const es_graph *graph = &setting->graph;
    double accuracy = setting->accuracy;
    *paneling = (es_paneling){
        .first = es_alloc(graph->edge_count + setting->apertures.count + 1, sizeof(size_t))};
    es_cutter work = {.setting = setting,
                      .layout = layout,
                      .corners = es_alloc(graph->vertex_count, sizeof(es_corner)),
                      .made = paneling,
                      .fixed_order = es_fixed_order(setting->model),
                      .rough_order = (int)(3.5 - 1.2 * log10(accuracy)),
                      /* A cube gains most, but its Jacobian's cancellation costs about 1e-10. */
                      .power = accuracy < 1e-4 && accuracy >= 1e-8 ? 3 : 2,
                      .cuts =
                          es_alloc(2 * setting->apertures.footprint_count + layout->focus_count + 2,
                                   sizeof(es_cut)),
                      .run = run};
    work.sizer = (es_sizer){setting, work.corners, layout->focus_count, layout->foci};
    if (count_wavelengths(setting) > MOST_WAVELENGTHS) {
        es_run_fail(run, ES_INVALID);
    } else if (paneling->first && work.corners && work.cuts) {
        es_run_phase(run, "meshing", graph->edge_count);
        cut_all(&work);
    } else {
        es_run_fail(run, ES_NO_MEMORY);
    }
    free(work.corners);
    free(work.cuts);
    return es_run_status(run);
}

bool es_paneling_equal(const es_paneling *a, const es_paneling *b) {
    for (size_t i = 0; a->count == b->count && i < a->count; i++) {
        const es_panel *one = &a->panels[i];
        const es_panel *other = &b->panels[i];
        if (one->order != other->order || one->from != other->from || one->power != other->power ||
            one->corners[0].is_load != other->corners[0].is_load) {
            return false;
        }
    }
    return a->count == b->count;
}
