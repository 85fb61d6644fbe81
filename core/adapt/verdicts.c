/* Which panels are to blame for an array's error.
 *
 * On the edges, a panel's error is its own missing mode. For anything else it is, by reciprocity,
 * that mode times the last ones when the receivers are the sources. The panels that
 * contribute most are brought down to a common level. */
#include "adapt/assess.h"
#include "base/legendre.h"

#include <stdlib.h>

enum { MOST_RECEIVERS = 12 };

static double size_of(const es_complex *numbers, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += cabs(numbers[i]);
    }
    return sum;
}

static es_scaled_source source_at_point(const es_setting *setting, const es_sampled_array *array,
                                        size_t entry, const es_complex *change) {
    const es_sampled_array *set = array->is_stress ? array - 1 : array;
    const es_place *place = &set->places[entry];
    const es_medium *medium = &setting->scene.media[place->region];
    es_vec point = place->on_edge ? es_point_beside(setting, place)
                                  : es_graph_scale(&setting->graph, set->points + 2 * entry);
    es_scaled_source source = {.region = place->region, .position = {point.x, point.y}};
    bool is_gradient = array->is_stress != medium->is_fluid;
    for (size_t c = 0; c < (medium->is_fluid && array->is_stress ? 1 : array->width); c++) {
        (is_gradient ? source.moment : source.vector)[c] =
            conj(change[c]) * (is_gradient ? medium->mu : 1);
    }
    return source;
}

static es_scaled_source wave_from_afar(const es_setting *setting, bool is_shear, double angle_deg,
                                       es_complex change) {
    es_scene centered = setting->scene;
    centered.origin[0] = centered.origin[1] = 0;
    es_source source = {is_shear ? ES_PLANE_SV : ES_PLANE_P, angle_deg + 180,
                        .amplitude = conj(change)};
    return es_source_scale(&centered, &source, 0);
}

/* A point on an edge reads the trace, so its source loads the values there and nothing else. */
static void load_trace(const es_discrete *discrete, const es_place *place, const es_complex *change,
                       es_complex *loads) {
    const es_space *space = &discrete->space;
    size_t panel = es_paneling_find(&discrete->paneling, place->edge, place->t, 1);
    const es_side *side = &space->sides[space->panel_sides[panel][place->side]];
    double legendre[ES_MAX_MODES];
    es_legendre(side->modes, es_panel_place(side->panel, place->t), legendre);
    for (const es_function *own = space->functions + side->first;
         own < space->functions + side->first + side->count; own++) {
        es_terms terms = es_function_terms(own);
        if (own->role == ES_ROLE_PLAIN && !es_is_flux(own)) {
            loads[own->index] +=
                conj(change[own->component]) * (terms.sizes[0] * legendre[terms.degrees[0]] +
                                                terms.sizes[1] * legendre[terms.degrees[1]]);
        }
    }
}

/* The place of an entry that is a solid's displacement on an edge, or else NULL. */
static const es_place *traced_place(const es_setting *setting, const es_sampled_array *array,
                                    size_t entry) {
    const es_place *place = array->kind == ES_SAMPLED_POINTS_U ? &array->places[entry] : NULL;
    return place && place->on_edge && setting->conditions[place->edge].kind != ES_CRACKED &&
                   setting->phases[place->region] == ES_SOLID
               ? place
               : NULL;
}

/* Sends from the receivers whose errors are largest. */
static es_status solve_reciprocal(const es_discrete *discrete, const es_sample *sample,
                                  const es_sampled_array *array, const es_complex *change,
                                  es_run *run, es_spectrum *spectra) {
    const es_setting *setting = discrete->setting;
    es_scaled_source sources[MOST_RECEIVERS];
    es_firing firings[MOST_RECEIVERS];
    es_excitation wave = {{0, sources}, .firings = firings};
    size_t count = discrete->space.count;
    es_complex *values = es_alloc_zero(2 * count, sizeof *values);
    if (!values) {
        return ES_NO_MEMORY;
    }
    es_complex *traced = values + count;
    double largest = 0;
    double below = INFINITY;
    for (size_t i = 0; i < MOST_RECEIVERS; i++) {
        size_t best = 0;
        double size = 0;
        for (size_t j = 0; j < array->count; j++) {
            double own = size_of(change + j * array->width, array->width);
            best = own > size && own < below ? j : best;
            size = own > size && own < below ? own : size;
        }
        largest = es_greater(largest, size);
        below = size;
        es_complex scaled[3] = {0};
        for (size_t c = 0; size > 0 && c < array->width; c++) {
            scaled[c] = change[best * array->width + c] / largest;
        }
        if (size > 0 && array->kind == ES_SAMPLED_SIGNAL) {
            firings[wave.firing_count++] =
                (es_firing){best, conj(scaled[0]) * setting->scene.modulus / setting->scene.length};
        } else if (size > 0 && traced_place(setting, array, best)) {
            load_trace(discrete, traced_place(setting, array, best), scaled, traced);
        } else if (size > 0) {
            sources[wave.incident.source_count++] =
                array->kind >= ES_SAMPLED_POINTS_U
                    ? source_at_point(setting, array, best, scaled)
                    : wave_from_afar(setting, array->kind == ES_SAMPLED_FAR_S,
                                     sample->angles_deg[best], scaled[0]);
        }
    }
    es_status status = es_discrete_solve(discrete, &wave, run, es_view_of(values, count, 1),
                                         es_view_of(values, 0, 1));
    if (status == ES_OK) {
        status = es_nested_solve(&discrete->nested, run,
                                 es_view_of(traced, discrete->space.unknown_count, 1));
    }
    for (size_t i = 0; i < count; i++) {
        values[i] += traced[i];
    }
    if (status == ES_OK) {
        es_read_spectra(discrete, es_view_of(values, count, 1), 0, spectra);
    }
    free(values);
    return status;
}

/* A panel's share of the squared error at the nodes, from its missing mode. */
static double share_on_edge(const es_discrete *discrete, const es_panel *panel,
                            const es_sampled_array *array, double missing, double spacing) {
    const es_setting *setting = discrete->setting;
    if (setting->conditions[panel->edge].is_flat || (array->is_stress && panel->is_rough)) {
        return 0;
    }
    double modulus = INFINITY;
    for (int side = 0; side < 2; side++) {
        const es_medium *medium = es_medium_beside(setting, panel->edge, side);
        modulus = medium ? es_lesser(modulus, cabs(medium->modulus)) : modulus;
    }
    double square = array->is_stress ? modulus * panel->order / (panel->length * panel->length)
                                     : 1 / (modulus * panel->order * panel->order);
    return missing * missing * square *
           (panel->length / spacing / panel->order + (panel->is_rough ? 1 : 0));
}

/* The level at which the shares, cut off there, add up to their sum over `factor`. */
static double level_for(const double *shares, size_t count, double factor) {
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += shares[i];
    }
    double low = total / factor / (double)count;
    double high = total;
    for (int round = 0; round < 12; round++) {
        double level = sqrt(low) * sqrt(high);
        double sum = 0;
        for (size_t i = 0; i < count; i++) {
            sum += es_lesser(shares[i], level);
        }
        *(sum > total / factor ? &high : &low) = level;
    }
    return low;
}

es_status es_pass_verdicts(const es_solution *solution, const es_sample *sample,
                           const es_sampled_array *array, const es_complex *change,
                           const double *factors, es_run *run, es_verdict *verdicts) {
    const es_discrete *discrete = solution->discrete;
    size_t count = discrete->paneling.edge_panels;
    bool is_on_edge = array->kind <= ES_SAMPLED_HOOP;
    bool is_reciprocal = !is_on_edge && array->kind != ES_SAMPLED_INTENSITY &&
                         array->kind != ES_SAMPLED_REFLECTION &&
                         array->kind != ES_SAMPLED_TRANSMISSION;
    es_spectrum *spectra = es_alloc(2 * count, sizeof *spectra);
    double *shares = es_alloc(count, sizeof *shares);
    es_status status = spectra && shares ? ES_OK : ES_NO_MEMORY;
    if (status == ES_OK && is_reciprocal) {
        status = solve_reciprocal(discrete, sample, array, change, run, spectra + count);
    }
    double spacing = 0;
    for (const es_panel *panel = discrete->paneling.panels;
         panel < discrete->paneling.panels + count; panel++) {
        spacing += discrete->setting->conditions[panel->edge].is_flat
                       ? 0
                       : panel->length /
                             (double)(sample->nodes->outline_nodes + sample->nodes->crack_nodes);
    }
    for (size_t w = 0; w < solution->count && status == ES_OK; w++) {
        if (factors[w] <= 1.2) {
            continue;
        }
        es_read_spectra(discrete, solution->values, w, spectra);
        for (size_t i = 0; i < count; i++) {
            const es_panel *panel = &discrete->paneling.panels[i];
            bool is_fixed = discrete->setting->conditions[panel->edge].is_prescribed;
            shares[i] = is_fixed ? 0
                        : is_on_edge
                            ? share_on_edge(discrete, panel, array, spectra[i].missing, spacing)
                            : spectra[i].missing *
                                  (is_reciprocal ? spectra[count + i].last : spectra[i].missing);
            shares[i] = (panel->corners[0].is_load || panel->corners[1].is_load) && !is_reciprocal
                            ? 0
                            : shares[i];
        }
        double level =
            level_for(shares, count, is_reciprocal ? factors[w] : factors[w] * factors[w]);
        for (size_t i = 0; i < count && level > 0; i++) {
            double excess = es_lesser(pow(shares[i] / level, is_reciprocal ? 0.75 : 0.5), 1e4);
            if (excess > es_greater(verdicts[i].excess, 1)) {
                verdicts[i] = (es_verdict){excess, spectra[i].decay};
            }
        }
    }
    free(spectra);
    free(shares);
    return status;
}
