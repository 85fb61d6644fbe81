/* The guided modes that a scatterer sends out, by reciprocity (Auld's formula). In the layers, the
 * mutual work of the scattered field and a mode that comes in sums to 0 over any closed curve. Flat
 * interfaces add nothing to it, and far away only the same mode going out does. So that mode's
 * amplitude is the work on the bodies and cracks, whatever else is radiated. */
#include "base/legendre.h"
#include "readout/solution.h"

#include <stdlib.h>

typedef struct {
    es_tracer tracer;
    es_trace *traces;       /* [wave] */
    es_complex *amplitudes; /* [wave] */
} reading;

static bool is_one_mode(const es_excitation *wave) {
    return wave->background_count == 1 && wave->backgrounds->is_guided &&
           wave->incident.source_count == 0 && wave->firing_count == 0;
}

/* Of the layers' own field, with the flux for each unit of the panel's t. */
static es_trace flat_trace(const es_setting *setting, const es_excitation *wave,
                           const es_side *side, double t) {
    const es_panel *panel = side->panel;
    es_vec velocity = es_piece_velocity(&panel->piece, es_panel_map(panel, t));
    es_vec n = es_vec_scale(es_vec_normal(velocity), side->orientation * es_vec_length(velocity) *
                                                         es_panel_map_slope(panel, t));
    es_field field = {{0}, {0}};
    es_add_background(setting, wave, side->region, es_panel_point(panel, t), 1, &field, NULL);
    const es_complex *stress = field.stress;
    if (setting->scene.media[side->region].is_scalar) {
        return (es_trace){.value = {field.value[0]}, .flux = {stress[0] * n.x + stress[1] * n.y}};
    }
    return (es_trace){
        .value = {field.value[0], field.value[1]},
        .flux = {stress[0] * n.x + stress[2] * n.y, stress[2] * n.x + stress[1] * n.y}};
}

static void add_work(reading *at, const es_side *side, const es_excitation *entering) {
    const es_solution *solution = at->tracer.solution;
    const es_setting *setting = solution->discrete->setting;
    /* A crack's side holds the jump in value. Nothing else differs between its faces. */
    bool is_jump = es_condition_of(&solution->discrete->space, side).kind == ES_CRACKED;
    int components = setting->scene.media[side->region].is_scalar ? 1 : 2;
    es_rule rule = es_gauss(side->panel->order + 6);
    for (int j = 0; j < rule.count; j++) {
        es_trace mode = flat_trace(setting, entering, side, rule.x[j]);
        es_tracer_read_side(&at->tracer, side, rule.x[j], at->traces);
        for (size_t w = 0; w < solution->count; w++) {
            if (!is_one_mode(&solution->waves[w])) {
                continue;
            }
            const es_trace *total = &at->traces[w];
            es_trace sent = is_jump ? (es_trace){.flux = {total->flux[0], total->flux[1]}}
                                    : flat_trace(setting, &solution->waves[w], side, rule.x[j]);
            for (int c = 0; c < components; c++) {
                at->amplitudes[w] += rule.w[j] * (mode.flux[c] * (total->value[c] - sent.value[c]) -
                                                  mode.value[c] * (total->flux[c] - sent.flux[c]));
            }
        }
    }
}

static es_status find_amplitudes(reading *at, const es_modes *modes, size_t mode, int direction) {
    const es_solution *solution = at->tracer.solution;
    const es_space *space = &solution->discrete->space;
    const es_setting *setting = space->setting;
    es_source source = {.type = ES_GUIDED, .mode = mode, .direction = -direction};
    es_background entering = {.amplitude = setting->scene.modulus / modes->modes[mode].mutual_work};
    es_status status =
        es_flat_guided_wave(setting->model, modes, &source, "", &entering.wave, NULL);
    for (size_t w = 0; w < solution->count; w++) {
        at->amplitudes[w] = status == ES_OK ? 0 : NAN;
    }
    for (size_t i = 0; status == ES_OK && i < space->side_count; i++) {
        const es_side *side = &space->sides[i];
        if (side->panel->edge >= 0 && es_layer_of(setting, side->region) >= 0 &&
            !es_condition_of(space, side).is_flat) {
            add_work(at, side, &(es_excitation){.background_count = 1, .backgrounds = &entering});
        }
    }
    es_flat_wave_destroy(entering.wave);
    return status == ES_INVALID ? ES_OK : status;
}

static void set_shares(const es_solution *solution, const es_modes *modes, size_t mode,
                       int direction, const es_complex *amplitudes, double *reflection,
                       double *transmission) {
    for (size_t w = 0; w < solution->count; w++) {
        const es_excitation *wave = &solution->waves[w];
        const es_background *sent = wave->backgrounds;
        if (!is_one_mode(wave)) {
            continue;
        }
        double *shares = sent->direction == direction ? transmission : reflection;
        es_complex amplitude = sent->amplitude == 0
                                   ? 0
                                   : amplitudes[w] / sent->amplitude +
                                         (sent->direction == direction && sent->mode == mode);
        if (shares) {
            shares[w * modes->count + mode] =
                pow(cabs(amplitude), 2) * modes->modes[mode].power / modes->modes[sent->mode].power;
        }
    }
}

es_status es_read_modes(const es_solution *solution, const es_modes *modes, double *reflection,
                        double *transmission) {
    for (size_t i = 0; i < 2 * solution->count * modes->count; i++) {
        double *shares = i % 2 ? reflection : transmission;
        if (shares) {
            shares[i / 2] = NAN;
        }
    }
    /* Power has no mean at a complex frequency. */
    bool is_guided = false;
    for (size_t w = 0; w < solution->count && cimag(solution->discrete->setting->scene.omega) == 0;
         w++) {
        is_guided |= is_one_mode(&solution->waves[w]);
    }
    reading at = {.traces = es_alloc(solution->count, sizeof(es_trace)),
                  .amplitudes = es_alloc(solution->count, sizeof(es_complex))};
    es_status status =
        es_tracer_init(&at.tracer, solution) && at.traces && at.amplitudes ? ES_OK : ES_NO_MEMORY;
    for (size_t i = 0; is_guided && i < 2 * modes->count && status == ES_OK; i++) {
        int direction = i % 2 ? -1 : 1;
        status = find_amplitudes(&at, modes, i / 2, direction);
        set_shares(solution, modes, i / 2, direction, at.amplitudes, reflection, transmission);
    }
    free(at.tracer.series);
    free(at.traces);
    free(at.amplitudes);
    return status;
}
