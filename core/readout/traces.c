/* Values on the edges. */
#include "base/legendre.h"
#include "field/values.h"
#include "readout/solution.h"

#include <string.h>

enum { VALUE, SLOPE, FLUX, SERIES };

/* A mapped panel has no speed at its corner, so derivatives are read this far from it. */
#define OFF_CORNER 0.02

static es_complex *series_of(const es_tracer *tracer, size_t wave, int kind, int component) {
    return tracer->series +
           ((wave * SERIES + (size_t)kind) * 2 + (size_t)component) * (size_t)tracer->side->modes;
}

bool es_tracer_init(es_tracer *tracer, const es_solution *solution) {
    *tracer = (es_tracer){solution, NULL,
                          es_alloc(solution->count, sizeof(es_complex[SERIES][2][ES_MAX_MODES]))};
    return tracer->series != NULL;
}

static void load_side(es_tracer *tracer, const es_side *side) {
    if (tracer->side == side) {
        return;
    }
    const es_solution *solution = tracer->solution;
    const es_space *space = &solution->discrete->space;
    int fluxes = es_counts_of(es_medium_of(space, side)).components * side->modes;
    tracer->side = side;
    memset(tracer->series, 0,
           solution->count * SERIES * 2 * (size_t)side->modes * sizeof(es_complex));
    for (const es_function *own = space->functions + side->first;
         own < space->functions + side->first + side->count; own++) {
        if (!own->is_trial || own->role == ES_ROLE_DASHPOT || own->role == ES_ROLE_BACKGROUND) {
            continue;
        }
        es_terms terms = es_function_terms(own);
        int top = terms.degrees[0];
        for (size_t w = 0; w < solution->count; w++) {
            es_complex size = es_row(solution->values, (size_t)own->index)[w];
            for (int i = 0; es_is_flux(own) && i < fluxes; i++) {
                series_of(tracer, w, FLUX, 0)[i] += size * own->modes[i];
            }
            if (!es_is_flux(own)) {
                series_of(tracer, w, VALUE, own->component)[top] += size * terms.sizes[0];
                series_of(tracer, w, VALUE, own->component)[terms.degrees[1]] +=
                    size * terms.sizes[1];
                series_of(tracer, w, SLOPE, own->component)[top - 1] +=
                    size * terms.sizes[0] * 2 * (2 * top - 1);
            }
        }
    }
}

static es_complex sum_series(const es_complex *series, const double *legendre, int count) {
    es_complex sum = 0;
    for (int l = 0; l < count; l++) {
        sum += series[l] * legendre[l];
    }
    return sum;
}

static void read_at(const es_tracer *tracer, double t, bool value_only, es_trace *traces) {
    const es_side *side = tracer->side;
    const es_panel *panel = side->panel;
    double legendre[ES_MAX_MODES];
    es_legendre(panel->order + 1, t, legendre);
    for (size_t i = 0; i < 2 * tracer->solution->count; i++) {
        traces[i / 2].value[i % 2] =
            sum_series(series_of(tracer, i / 2, VALUE, (int)(i % 2)), legendre, panel->order + 1);
    }
    if (value_only) {
        return;
    }
    t = panel->power > 1 ? es_greater(t, OFF_CORNER) : t;
    es_legendre(side->modes, t, legendre);
    es_vec velocity = es_piece_velocity(&panel->piece, es_panel_map(panel, t));
    es_vec normal = es_vec_scale(es_vec_normal(velocity), side->orientation);
    double speed = es_vec_length(velocity) * es_panel_map_slope(panel, t);
    for (size_t w = 0; w < tracer->solution->count; w++) {
        traces[w].normal = normal;
        traces[w].speed = speed;
        for (int c = 0; c < 2; c++) {
            traces[w].slope[c] =
                sum_series(series_of(tracer, w, SLOPE, c), legendre, panel->order) *
                (side->orientation / speed);
            traces[w].flux[c] =
                sum_series(series_of(tracer, w, FLUX, c), legendre, side->modes) * (1 / speed);
        }
    }
}

static bool select_side(es_tracer *tracer, size_t panel, int side) {
    const es_space *space = &tracer->solution->discrete->space;
    int32_t index = space->panel_sides[panel][side];
    if (index >= 0) {
        load_side(tracer, &space->sides[index]);
    }
    return index >= 0;
}

bool es_tracer_read(es_tracer *tracer, int32_t edge, double t, double heading, int side,
                    bool value_only, es_trace *traces) {
    const es_paneling *paneling = &tracer->solution->discrete->paneling;
    size_t panel = es_paneling_find(paneling, edge, t, heading);
    if (!select_side(tracer, panel, side)) {
        return false;
    }
    read_at(tracer, es_panel_place(&paneling->panels[panel], t), value_only, traces);
    return true;
}

void es_tracer_read_side(es_tracer *tracer, const es_side *side, double t, es_trace *traces) {
    load_side(tracer, side);
    read_at(tracer, t, true, traces);
    double legendre[ES_MAX_MODES];
    es_legendre(side->modes, t, legendre);
    for (size_t i = 0; i < 2 * tracer->solution->count; i++) {
        traces[i / 2].flux[i % 2] =
            sum_series(series_of(tracer, i / 2, FLUX, (int)(i % 2)), legendre, side->modes);
    }
}

/* Hooke's law gives the stress along the edge from the traction and the stretch. */
es_field es_field_of(const es_medium *medium, const es_trace *trace) {
    es_vec n = trace->normal;
    es_field field = {{trace->value[0], trace->value[1]}, {0}};
    if (medium->is_scalar) {
        field.stress[0] = trace->flux[0] * n.x - medium->mu * trace->slope[0] * n.y;
        field.stress[1] = trace->flux[0] * n.y + medium->mu * trace->slope[0] * n.x;
        return field;
    }
    es_complex normal = trace->flux[0] * n.x + trace->flux[1] * n.y;
    es_complex shear = trace->flux[1] * n.x - trace->flux[0] * n.y;
    es_complex stretch = trace->slope[1] * n.x - trace->slope[0] * n.y;
    es_complex hoop =
        (1 - 2 * medium->kappa) * normal + 4 * medium->mu * (1 - medium->kappa) * stretch;
    field.stress[0] = normal * n.x * n.x + hoop * n.y * n.y - 2 * shear * n.x * n.y;
    field.stress[1] = normal * n.y * n.y + hoop * n.x * n.x + 2 * shear * n.x * n.y;
    field.stress[2] = (normal - hoop) * n.x * n.y + shear * (n.x * n.x - n.y * n.y);
    return field;
}

void es_add_reported(const es_setting *setting, const es_medium *medium, const es_field *field,
                     double factor, es_complex *u, es_complex *stress) {
    for (int c = 0; u && c < setting->components; c++) {
        u[c] += factor * (medium->is_fluid ? field->stress[c] : field->value[c]);
    }
    factor *= setting->scene.modulus / setting->scene.length;
    for (int c = 0; stress && c <= setting->components; c++) {
        stress[c] += factor * (!medium->is_fluid ? field->stress[c] : c < 2 ? -field->value[0] : 0);
    }
}

static const es_setting *setting_of(const es_tracer *tracer) {
    return tracer->solution->discrete->setting;
}

static void clear_place(const es_tracer *tracer, es_complex *array, size_t count, size_t index,
                        size_t width, es_complex value) {
    for (size_t i = 0; array && i < tracer->solution->count * width; i++) {
        array[(i / width * count + index) * width + i % width] = value;
    }
}

static bool is_under_force(const es_tracer *tracer, size_t wave, es_vec point) {
    const es_incident *incident = &tracer->solution->waves[wave].incident;
    const es_corner *corners = tracer->side->panel->corners;
    bool is_under = false;
    for (size_t i = 0; (corners[0].is_load || corners[1].is_load) && i < incident->source_count;
         i++) {
        const es_scaled_source *source = &incident->sources[i];
        is_under |=
            !source->is_plane && es_vec_length(es_vec_sub(point, es_vec_of(source->position))) <
                                     es_source_reach(setting_of(tracer));
    }
    return is_under;
}

/* Adds a side's displacement at a node. Under a force it is infinite, and given as NaN. */
static bool add_displacement(es_tracer *tracer, const es_node *node, int side, double factor,
                             es_trace *traces, es_complex *array, size_t count, size_t index) {
    const es_setting *setting = setting_of(tracer);
    const es_medium *medium = es_medium_beside(setting, node->edge, side);
    if (!medium || !es_tracer_read(tracer, node->edge, node->from, node->to - node->from, side,
                                   !medium->is_fluid, traces)) {
        return false;
    }
    for (size_t w = 0; w < tracer->solution->count; w++) {
        es_field field = medium->is_fluid
                             ? es_field_of(medium, &traces[w])
                             : (es_field){{traces[w].value[0], traces[w].value[1]}, {0}};
        es_add_reported(setting, medium, &field,
                        is_under_force(tracer, w, node->point) ? NAN : factor,
                        array + (w * count + index) * (size_t)setting->components, NULL);
    }
    return true;
}

static void read_displacement(es_tracer *tracer, const es_node *node, int side, es_trace *traces,
                              es_complex *array, size_t count, size_t index) {
    size_t width = (size_t)setting_of(tracer)->components;
    clear_place(tracer, array, count, index, width, 0);
    if (array && !add_displacement(tracer, node, side, 1, traces, array, count, index)) {
        clear_place(tracer, array, count, index, width, ES_NO_VALUE);
    }
}

/* The mean over the element, which may cross the joints of a finer mesh. */
static void read_traction(es_tracer *tracer, const es_node *node, int side, es_trace *traces,
                          const es_node_arrays *out, size_t index) {
    const es_setting *setting = setting_of(tracer);
    const es_paneling *paneling = &tracer->solution->discrete->paneling;
    const es_medium *medium = es_medium_beside(setting, node->edge, side);
    size_t width = (size_t)setting->components;
    double low = es_lesser(node->from, node->to);
    double high = es_greater(node->from, node->to);
    double length = 0;
    clear_place(tracer, out->traction, out->count, index, width, 0);
    for (size_t i = es_paneling_find(paneling, node->edge, low, 1);
         i <= es_paneling_find(paneling, node->edge, high, -1); i++) {
        const es_panel *panel = &paneling->panels[i];
        double from = es_panel_place(panel, low);
        double step = es_panel_place(panel, high) - from;
        es_rule rule = es_gauss(2 + (int)(sqrt(fabs(step)) * panel->order / 2));
        select_side(tracer, i, side);
        for (int j = 0; j < rule.count; j++) {
            read_at(tracer, from + step * rule.x[j], false, traces);
            double weight = fabs(step) * rule.w[j] * traces->speed;
            length += weight;
            for (size_t k = 0; k < tracer->solution->count * width; k++) {
                const es_trace *trace = &traces[k / width];
                es_complex flux = medium->is_fluid ? -trace->value[0] *
                                                         (k % 2 ? trace->normal.y : trace->normal.x)
                                                   : trace->flux[k % width];
                out->traction[(k / width * out->count + index) * width + k % width] +=
                    weight * flux;
            }
        }
    }
    double factor = (side == node->inner_side ? 1 : -1) * setting->scene.modulus /
                    setting->scene.length / es_greater(length, 1e-300);
    for (size_t k = 0; k < tracer->solution->count * width; k++) {
        out->traction[(k / width * out->count + index) * width + k % width] *= factor;
    }
}

static void read_hoop(es_tracer *tracer, const es_node *node, es_trace *traces,
                      const es_node_arrays *out, size_t index) {
    const es_setting *setting = setting_of(tracer);
    for (int is_inner = 0; is_inner < 2; is_inner++) {
        int side = is_inner ? node->inner_side : !node->inner_side;
        const es_medium *medium = es_medium_beside(setting, node->edge, side);
        bool is_there = medium && es_tracer_read(tracer, node->edge, (node->from + node->to) / 2, 1,
                                                 side, false, traces);
        for (size_t w = 0; w < tracer->solution->count; w++) {
            es_complex *hoop = &out->hoop[2 * (w * out->count + index) + (size_t)is_inner];
            *hoop = ES_NO_VALUE;
            if (is_there) {
                es_field field = es_field_of(medium, &traces[w]);
                es_complex s[3] = {0, 0, 0};
                es_add_reported(setting, medium, &field, 1, NULL, s);
                es_vec along =
                    es_vec_scale((es_vec){-traces->normal.y, traces->normal.x}, is_inner ? 1 : -1);
                *hoop = setting->components == 1
                            ? s[0] * along.x + s[1] * along.y
                            : s[0] * along.x * along.x + s[1] * along.y * along.y +
                                  2 * s[2] * along.x * along.y;
            }
        }
    }
}

static void read_opening(es_tracer *tracer, const es_node *node, es_trace *traces,
                         const es_node_arrays *out, size_t index) {
    es_condition_kind kind =
        node->edge < 0 ? ES_IDLE : setting_of(tracer)->conditions[node->edge].kind;
    bool is_open = kind == ES_CRACKED || kind == ES_BONDED;
    clear_place(tracer, out->opening, out->count, index, (size_t)setting_of(tracer)->components,
                is_open ? 0 : ES_NO_VALUE);
    for (int side = 0; side < 2 && is_open; side++) {
        add_displacement(tracer, node, side, side == node->inner_side ? -1 : 1, traces,
                         out->opening, out->count, index);
    }
}

void es_read_node(es_tracer *tracer, const es_node *node, es_trace *traces,
                  const es_node_arrays *out, size_t index) {
    const es_setting *setting = setting_of(tracer);
    if ((size_t)node->route >= setting->graph.body_count) {
        if (out->opening) {
            read_opening(tracer, node, traces, out, index);
        }
        return;
    }
    if (node->edge < 0 || setting->conditions[node->edge].kind == ES_CRACKED) {
        es_complex *const arrays[4] = {out->u, out->inner_u, out->traction, out->hoop};
        for (int i = 0; i < 4; i++) {
            clear_place(tracer, arrays[i], out->count, index,
                        i < 3 ? (size_t)setting->components : 2, ES_NO_VALUE);
        }
        return;
    }
    const int32_t *regions = setting->graph.edges[node->edge].regions;
    int side = es_phase_of(setting, regions[0]) == es_phase_of(setting, regions[1])
                   ? !node->inner_side
                   : es_reported_side(setting, node->edge);
    read_displacement(tracer, node, side, traces, out->u, out->count, index);
    if (out->traction) {
        read_traction(tracer, node, side, traces, out, index);
    }
    read_displacement(tracer, node, node->inner_side, traces, out->inner_u, out->count, index);
    if (out->hoop) {
        read_hoop(tracer, node, traces, out, index);
    }
}

/* At a distance r behind a tip the jump is c K sqrt(r / 2 pi), with c = 2 / (mu (1 - kappa)) in the
 * plane and 4 / mu out of it; and there r = speed t^2. */
void es_read_intensities(es_tracer *tracer, const es_nodes *nodes, es_complex *out) {
    const es_setting *setting = setting_of(tracer);
    const es_paneling *paneling = &tracer->solution->discrete->paneling;
    size_t width = (size_t)setting->components;
    for (size_t i = 0; i < nodes->tip_count; i++) {
        int32_t vertex;
        int32_t edge = es_tip_span(&setting->graph, nodes->tips[i], &vertex)->edge;
        bool is_last = setting->graph.edges[edge].vertices[1] == vertex;
        select_side(tracer, is_last ? paneling->first[edge + 1] - 1 : paneling->first[edge],
                    ES_LEFT);
        const es_medium *medium = es_medium_beside(setting, edge, ES_LEFT);
        es_vec behind = es_piece_velocity(&tracer->side->panel->piece, 0);
        es_vec ahead = es_vec_scale(behind, -1 / es_vec_length(behind));
        es_complex factor = (is_last ? 1 : -1) *
                            (width == 1 ? medium->mu / 4 : medium->mu * (1 - medium->kappa) / 2) *
                            sqrt(2 * ES_PI / es_vec_length(behind) / setting->scene.length) *
                            setting->scene.modulus;
        double legendre[ES_MAX_MODES];
        es_legendre(tracer->side->modes, 0, legendre);
        for (size_t w = 0; w < tracer->solution->count; w++) {
            es_complex x =
                factor * sum_series(series_of(tracer, w, SLOPE, 0), legendre, tracer->side->modes);
            es_complex y =
                factor * sum_series(series_of(tracer, w, SLOPE, 1), legendre, tracer->side->modes);
            es_complex *own = out + (w * nodes->tip_count + i) * width;
            own[0] = width == 1 ? x : y * ahead.x - x * ahead.y;
            if (width == 2) {
                own[1] = x * ahead.x + y * ahead.y;
            }
        }
    }
}
