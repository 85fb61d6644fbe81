/* The right-hand side <q, u> - <v, t> of an incident field. By reciprocity, that of a point source
 * is the field which the test function would make at the source. */
#include "galerkin/discrete.h"

#include "galerkin/integrals.h"

#include <string.h>

/* Adds each function's product with the channels' weights, [channel][2][stride]. */
static void add_products(const es_space *space, const es_side *side, const double *weights,
                         size_t stride, es_worked worked, es_view loads) {
    es_counts counts = es_counts_of(es_medium_of(space, side));
    for (const es_function *own = space->functions + side->first;
         own < space->functions + side->first + side->count; own++) {
        es_complex factor = worked == ES_ON_TRIALS ? own->is_trial : own->test;
        if (factor == 0 || (worked == ES_ON_LOADS && own->role != ES_ROLE_LOAD)) {
            continue;
        }
        int first = es_is_flux(own) ? counts.value_channels : 0;
        int last = es_is_flux(own) ? counts.channels : counts.value_channels;
        double sums[2] = {0, 0};
        for (int c = first; c < last; c++) {
            const double *modes = own->modes + (c - first) * side->modes;
            for (int l = 0; l < side->modes; l++) {
                sums[0] += modes[l] * weights[2 * c * stride + l];
                sums[1] += modes[l] * weights[(2 * c + 1) * stride + l];
            }
        }
        *es_row(loads, (size_t)own->index) += factor * __builtin_complex(sums[0], sums[1]);
    }
}

void es_side_work(const es_space *space, const es_side *side, es_field_at field, const void *user,
                  es_worked worked, es_view loads) {
    const es_medium *medium = es_medium_of(space, side);
    const es_panel *panel = side->panel;
    es_counts counts = es_counts_of(medium);
    double wavenumber =
        es_greater(es_largest_wavenumber(medium),
                   panel->edge < 0 ? 0
                                   : es_edge_wavenumber(space->setting, panel->edge) /
                                         space->setting->mesh_frequency);
    double degree =
        es_degree_needed(wavenumber * panel->whole.reach + 2 * panel->whole.bend, INFINITY, 30);
    es_rule rule = es_gauss((int)es_lesser((degree + side->modes) / 2 + 1, ES_MAX_NODES));
    double values[2 * ES_MAX_CHANNELS][ES_MAX_NODES];
    double weights[2 * ES_MAX_CHANNELS][ES_MAX_MODES];
    for (int j = 0; j < rule.count; j++) {
        es_field at = field(user, side, es_panel_point(panel, rule.x[j]));
        const es_complex *s = at.stress;
        const es_complex scalar[ES_MAX_CHANNELS] = {0, -s[0], -s[1], at.value[0]};
        const es_complex solid[ES_MAX_CHANNELS] = {
            0, 0, -(s[0] + s[1]) / 2, 0, (s[1] - s[0]) / 2, -s[2], at.value[0], at.value[1]};
        for (int c = 0; c < counts.channels; c++) {
            values[2 * c][j] = creal(medium->is_scalar ? scalar[c] : solid[c]);
            values[2 * c + 1][j] = cimag(medium->is_scalar ? scalar[c] : solid[c]);
        }
    }
    space->setting->green->multiply(&(es_product){
        2 * (size_t)counts.channels, es_whole_quads((size_t)side->modes), 1, (size_t)rule.count,
        .a = values[0], .a_row = ES_MAX_NODES, .b = es_gauss_by_node(rule.count),
        .b_row = ES_MAX_MODES, .c = weights[0], .c_row = ES_MAX_MODES});
    add_products(space, side, weights[0], ES_MAX_MODES, worked, loads);
}

typedef struct {
    const es_setting *setting;
    const es_excitation *wave;
} smooth_waves;

static es_field smooth_field(const void *user, const es_side *side, es_vec point) {
    const smooth_waves *at = user;
    es_field field = {{0}, {0}};
    for (size_t i = 0; i < at->wave->incident.source_count; i++) {
        const es_scaled_source *source = &at->wave->incident.sources[i];
        if (source->is_plane) {
            es_source_add_field(&at->setting->scene, source, 1,
                                (const double(*)[2]) & (double[2]){point.x, point.y}, field.value,
                                field.stress);
        }
    }
    es_add_background(at->setting, at->wave, side->region, point, 1, &field, NULL);
    return field;
}

/* What multiplies each part of a field to give a source's work on it. */
static int weigh_parts(const es_medium *medium, const es_scaled_source *source,
                       es_complex weights[ES_MAX_PARTS]) {
    const es_complex *m = source->moment;
    es_counts counts = es_counts_of(medium);
    weights[0] = source->vector[0];
    if (medium->is_scalar) {
        weights[1] = m[0] / medium->mu;
        weights[2] = m[1] / medium->mu;
    } else {
        es_complex mean = (m[0] + m[1]) / (4 * (medium->modulus - medium->mu));
        es_complex deviator = (m[0] - m[1]) / (4 * medium->mu);
        weights[1] = source->vector[1];
        weights[2] = mean + deviator;
        weights[3] = mean - deviator;
        weights[4] = m[2] / medium->mu;
    }
    return m[0] != 0 || m[1] != 0 || m[2] != 0 ? counts.parts : counts.components;
}

static void add_point_load(const es_space *space, es_integrator *work,
                           const es_scaled_source *source, es_view loads) {
    work->medium = &space->setting->scene.media[source->region];
    es_counts counts = es_counts_of(work->medium);
    es_complex shares[ES_MAX_PARTS];
    int parts = weigh_parts(work->medium, source, shares);
    bool with_stress = parts > counts.components;
    for (size_t i = space->first_side[source->region]; i < space->first_side[source->region + 1];
         i++) {
        const es_side *side = &space->sides[space->region_sides[i]];
        size_t stride = es_whole_quads((size_t)side->modes);
        double moments[ES_MOMENT_ROW];
        double responses[ES_MAX_PARTS * ES_MAX_CHANNELS * 2 * ES_MAX_MODES];
        double weights[ES_MAX_CHANNELS * 2 * ES_MAX_MODES];
        es_integrate_from_point(work, es_vec_of(source->position), side, 0, 1,
                                with_stress ? counts.stress_kernels : counts.kernels, moments);
        work->green->respond(work->medium, with_stress, stride, moments, responses);
        size_t size = (size_t)counts.channels * 2 * stride;
        memset(weights, 0, size * sizeof *weights);
        for (size_t row = 0; row < (size_t)parts * size; row += 2 * stride) {
            double *to = weights + row % size;
            es_complex share = shares[row / size];
            for (size_t l = 0; l < stride; l++) {
                to[l] +=
                    creal(share) * responses[row + l] - cimag(share) * responses[row + stride + l];
                to[stride + l] +=
                    creal(share) * responses[row + stride + l] + cimag(share) * responses[row + l];
            }
        }
        add_products(space, side, weights, stride, ES_ON_TESTS, loads);
    }
}

bool es_add_loads(const es_discrete *discrete, const es_excitation *wave, es_scratch *scratch,
                  es_view loads) {
    const es_space *space = &discrete->space;
    es_scratch_mark mark = es_scratch_now(scratch);
    es_integrator *work = es_scratch_take(scratch, 1, sizeof *work);
    if (!work) {
        return false;
    }
    work->green = space->setting->green;
    work->decay = es_quadrature_decay(discrete->tolerance);
    bool has_plane = false;
    for (size_t i = 0; i < wave->incident.source_count; i++) {
        has_plane |= wave->incident.sources[i].is_plane;
        if (!wave->incident.sources[i].is_plane) {
            add_point_load(space, work, &wave->incident.sources[i], loads);
        }
    }
    es_scratch_rewind(scratch, mark);
    for (size_t i = 0; i < space->side_count && (has_plane || wave->background_count); i++) {
        const es_side *side = &space->sides[i];
        es_condition condition = es_condition_of(space, side);
        /* Where the interfaces reach, known functions carry the layers' field instead. */
        bool loads_only = condition.is_tied && condition.kind != ES_CRACKED;
        if (has_plane ? side->region == 0
                      : es_layer_of(space->setting, side->region) >= 0 &&
                            (!loads_only || space->setting->apertures.count)) {
            es_side_work(space, side, smooth_field, &(smooth_waves){space->setting, wave},
                         loads_only ? ES_ON_LOADS : ES_ON_TESTS, loads);
        }
    }
    return true;
}

/* Hats take the field at the ends, and bubbles project its derivative. */
static void project_background(const es_space *space, const es_side *side,
                               const es_excitation *wave, es_view values) {
    const es_panel *panel = side->panel;
    const es_medium *medium = es_medium_of(space, side);
    es_rule rule = es_gauss(panel->order + 8);
    es_complex slopes[2][ES_MAX_MODES] = {{0}};
    es_complex fluxes[2][ES_MAX_MODES] = {{0}};
    es_field ends[2] = {{{0}, {0}}, {{0}, {0}}};
    for (int end = 0; end < 2; end++) {
        es_add_background(space->setting, wave, side->region, panel->ends[end], 1, &ends[end],
                          NULL);
    }
    for (int j = 0; j < rule.count; j++) {
        es_field at = {{0}, {0}};
        es_complex gradient[2][2] = {{0}};
        es_add_background(space->setting, wave, side->region, es_panel_point(panel, rule.x[j]), 1,
                          &at, gradient);
        es_vec v = es_vec_scale(es_piece_velocity(&panel->piece, es_panel_map(panel, rule.x[j])),
                                es_panel_map_slope(panel, rule.x[j]));
        es_vec n = es_vec_scale((es_vec){v.y, -v.x}, side->orientation);
        es_complex flux[2] = {at.stress[0] * n.x + at.stress[medium->is_scalar ? 1 : 2] * n.y,
                              at.stress[2] * n.x + at.stress[1] * n.y};
        const double *legendre = es_gauss_by_node(rule.count) + j * ES_MAX_MODES;
        for (int i = 0; i < 2 * panel->order; i++) {
            slopes[i % 2][i / 2] +=
                legendre[i / 2] * (gradient[i % 2][0] * v.x + gradient[i % 2][1] * v.y);
            fluxes[i % 2][i / 2] += legendre[i / 2] * flux[i % 2];
        }
    }
    for (const es_function *own = space->functions + side->first;
         own < space->functions + side->first + side->count; own++) {
        int j = own->shape;
        if (own->role == ES_ROLE_BACKGROUND) {
            *es_row(values, (size_t)own->index) =
                es_is_flux(own) ? (2 * j + 1) * fluxes[own->component][j]
                : j < 2         ? ends[j].value[own->component]
                                : sqrt(j - 0.5) * slopes[own->component][j - 1];
        }
    }
}

void es_set_knowns(const es_discrete *discrete, const es_excitation *wave, es_view values) {
    const es_space *space = &discrete->space;
    const es_setting *setting = space->setting;
    const es_scene *scene = &setting->scene;
    es_clear(es_rows(values, space->unknown_count, space->count - space->unknown_count));
    for (const es_firing *firing = wave->firings; firing < wave->firings + wave->firing_count;
         firing++) {
        const es_aperture *element = &setting->apertures.elements[firing->element];
        es_complex size = element->load == ES_LOAD_PRESSURE
                              ? scene->media[element->region].mu / element->width
                              : 1;
        *es_row(values, space->unknown_count + firing->element) +=
            size * firing->amplitude * scene->length / scene->modulus;
    }
    for (size_t i = 0; i < space->lift_count && wave->background_count; i++) {
        const es_lift *lift = &space->lifts[i];
        es_field at = {{0}, {0}};
        es_add_background(setting, wave, lift->region, lift->point, 1, &at, NULL);
        for (int c = 0; c < es_counts_of(&scene->media[lift->region]).components; c++) {
            *es_row(values, (size_t)lift->first_index + (size_t)c) = at.value[c];
        }
    }
    for (size_t i = 0; i < space->side_count && wave->background_count; i++) {
        const es_side *side = &space->sides[i];
        if (side->count &&
            space->functions[side->first + side->count - 1].role == ES_ROLE_BACKGROUND) {
            project_background(space, side, wave, values);
        }
    }
}
