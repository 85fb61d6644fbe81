#include "galerkin/wedges.h"

static void unite(es_wedge *a, const es_wedge *b) {
    a->parent = b->parent;
}

/* The wedge on the counter-clockwise side of an edge's end, or on its other side. */
static es_wedge *wedge_beside(es_wedge *wedges, const es_paneling *paneling, int32_t end,
                              bool is_counter_clockwise) {
    size_t panel = end % 2 ? paneling->first[end / 2 + 1] - 1 : paneling->first[end / 2];
    return es_wedge_at(wedges, panel, end % 2, (end % 2) ^ !is_counter_clockwise);
}

static void close_vertex(es_wedge *wedges, const es_setting *setting, const es_paneling *paneling,
                         const es_vertex *vertex) {
    const int32_t *ends = setting->graph.ends + vertex->first;
    int32_t last = -1;
    size_t active = 0;
    bool is_inside_cracks = true;
    for (size_t i = 0; i < vertex->degree; i++) {
        es_condition_kind kind = setting->conditions[ends[i] / 2].kind;
        if (kind != ES_IDLE) {
            last = ends[i];
            active++;
            is_inside_cracks &= kind == ES_CRACKED;
        }
    }
    for (size_t i = 0; i < vertex->degree && (active > 1 || is_inside_cracks); i++) {
        if (setting->conditions[ends[i] / 2].kind != ES_IDLE) {
            unite(wedge_beside(wedges, paneling, last, true),
                  wedge_beside(wedges, paneling, ends[i], false));
            last = ends[i];
        }
    }
    /* Only jumps count inside one region, so one wedge there may stand still. */
    if (active == 1 || (active > 0 && is_inside_cracks)) {
        wedge_beside(wedges, paneling, last, true)->is_pinned = true;
        wedge_beside(wedges, paneling, last, false)->is_pinned |= active == 1;
    }
}

static void describe(es_wedge *wedges, const es_setting *setting, const es_panel *panel,
                     size_t index) {
    const es_condition *condition = &setting->conditions[panel->edge];
    for (int i = 0; i < 4; i++) {
        int side = i % 2;
        const es_medium *medium = es_medium_beside(setting, panel->edge, side);
        es_wedge *wedge = es_wedge_at(wedges, index, i / 2, side);
        bool is_inner_joint = i / 2 ? panel->to < 1 : panel->from > 0;
        if (!medium) {
            continue;
        }
        wedge->modulus = es_greater(wedge->modulus, cabs(medium->mu));
        wedge->is_pinned |= condition->kind == ES_RELEASED ||
                            (condition->kind == ES_CRACKED && is_inner_joint && side == ES_RIGHT);
        wedge->is_disturbed |= !condition->is_flat;
        if (condition->is_flat) {
            wedge->flat_region = setting->graph.edges[panel->edge].regions[side];
        }
    }
}

es_wedge *es_wedges_find(const es_setting *setting, const es_paneling *paneling) {
    es_wedge *wedges = es_alloc(4 * paneling->edge_panels, sizeof *wedges);
    if (!wedges) {
        return NULL;
    }
    for (size_t i = 0; i < 4 * paneling->edge_panels; i++) {
        wedges[i] = (es_wedge){.parent = (int32_t)i, .flat_region = -1};
    }
    for (size_t i = 0; i < paneling->edge_panels; i++) {
        const es_panel *panel = &paneling->panels[i];
        for (int j = 0; j < 2; j++) {
            if (setting->conditions[panel->edge].kind == ES_WELDED) {
                unite(es_wedge_at(wedges, i, j, ES_RIGHT), es_wedge_at(wedges, i, j, ES_LEFT));
            }
            if (panel->from > 0) {
                unite(es_wedge_at(wedges, i, 0, j), es_wedge_at(wedges, i - 1, 1, j));
            }
        }
    }
    for (size_t i = 0; i < setting->graph.vertex_count; i++) {
        close_vertex(wedges, setting, paneling, &setting->graph.vertices[i]);
    }
    for (size_t i = 0; i < paneling->edge_panels; i++) {
        describe(wedges, setting, &paneling->panels[i], i);
    }
    return wedges;
}
