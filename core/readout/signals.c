/* What transducers hear, and what a plate's ends carry away. Both are works of one field on
 * another, whose errors are the product of the two fields' own. */
#include "base/legendre.h"
#include "readout/solution.h"

#include <stdlib.h>

/* An element's mean is taken of the field that the sides make just under it, which by the matrix's
 * symmetry is its own column. */
es_status es_read_signals(const es_solution *solution, es_run *run, es_complex *out) {
    const es_setting *setting = solution->discrete->setting;
    size_t count = setting->apertures.count;
    es_view works =
        es_view_of(es_alloc(count, solution->count * sizeof(es_complex)), count, solution->count);
    if (!works.data) {
        return ES_NO_MEMORY;
    }
    es_copy(solution->signals, works);
    es_multiply(run, -1, ES_TRANSPOSED, es_columns(solution->discrete->coupling, 0, count),
                solution->values, 1, works);
    for (size_t i = 0; i < count; i++) {
        const es_aperture *element = &setting->apertures.elements[i];
        double unit =
            element->load == ES_LOAD_PRESSURE ? setting->scene.modulus / setting->scene.length : 1;
        for (size_t w = 0; w < solution->count; w++) {
            out[w * count + i] = es_row(works, i)[w] * (unit / element->width);
        }
    }
    free(works.data);
    return es_run_status(run);
}

typedef struct {
    const es_setting *setting;
    es_background modes[2]; /* the one that leaves through an end, and the one that enters */
} mode_pair;

static es_field mode_at(const mode_pair *pair, int which, int32_t region, es_vec point) {
    es_field field = {{0}, {0}};
    es_add_background(pair->setting,
                      &(es_excitation){.background_count = 1, .backgrounds = &pair->modes[which]},
                      region, point, 1, &field, NULL);
    return field;
}

static es_field entering_mode(const void *user, const es_side *side, es_vec point) {
    return mode_at(user, 1, side->region, point);
}

/* The work of the entering mode on the leaving one, over a side of the end. */
static es_complex mutual_work(const mode_pair *pair, const es_side *side) {
    es_rule rule = es_gauss(side->panel->order + 6);
    es_complex sum = 0;
    for (int j = 0; j < rule.count; j++) {
        es_vec point = es_panel_point(side->panel, rule.x[j]);
        es_field leaving = mode_at(pair, 0, side->region, point);
        es_field entering = mode_at(pair, 1, side->region, point);
        for (int c = 0; c < pair->setting->components; c++) {
            sum += rule.w[j] * (leaving.stress[2 * c] * entering.value[c] -
                                entering.stress[2 * c] * leaving.value[c]);
        }
    }
    return sum * side->orientation * side->panel->length;
}

/* Modes are orthogonal in that work, so it picks one's amplitude out of the scattered field. */
static void find_amplitudes(const es_solution *solution, const mode_pair *pair, int direction,
                            es_view works, es_complex *amplitudes) {
    const es_space *space = &solution->discrete->space;
    es_complex norm = 0;
    es_clear(works);
    for (const es_side *side = space->sides; side < space->sides + space->side_count; side++) {
        if (es_condition_of(space, side).kind == ES_PLATE_END && side->orientation == direction) {
            es_side_work(space, side, entering_mode, pair, false, works);
            norm += mutual_work(pair, side);
        }
    }
    for (size_t w = 0; w < solution->count; w++) {
        amplitudes[w] = 0;
        for (size_t i = 0; i < space->unknown_count; i++) {
            amplitudes[w] +=
                works.data[i] == 0 ? 0 : works.data[i] * es_row(solution->values, i)[w] / norm;
        }
    }
}

static void set_shares(const es_solution *solution, const es_modes *modes, size_t mode,
                       int direction, const es_complex *amplitudes, double *reflection,
                       double *transmission) {
    for (size_t w = 0; w < solution->count; w++) {
        const es_excitation *wave = &solution->waves[w];
        const es_background *sent = wave->backgrounds;
        if (wave->background_count != 1 || wave->incident.source_count || wave->firing_count ||
            !sent->is_guided) {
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
    const es_setting *setting = solution->discrete->setting;
    for (size_t i = 0; i < 2 * solution->count * modes->count; i++) {
        double *shares = i % 2 ? reflection : transmission;
        if (shares) {
            shares[i / 2] = NAN;
        }
    }
    bool is_guided = false;
    for (size_t w = 0; w < solution->count; w++) {
        is_guided |=
            solution->waves[w].background_count == 1 && solution->waves[w].backgrounds->is_guided;
    }
    size_t count = solution->discrete->space.count;
    es_complex *memory = es_alloc(count + solution->count, sizeof *memory);
    es_status status = memory ? ES_OK : ES_NO_MEMORY;
    for (size_t mode = 0; is_guided && setting->is_plate && mode < modes->count && status == ES_OK;
         mode++) {
        es_flat_wave *waves[2] = {NULL, NULL};
        for (int i = 0; i < 2 && status == ES_OK; i++) {
            es_source source = {
                .type = ES_GUIDED, .amplitude = 1, .mode = mode, .direction = i ? -1 : 1};
            status = es_flat_guided_wave(setting->model, modes, &source, "", &waves[i], NULL);
        }
        for (int i = 0; i < 2 && status == ES_OK; i++) {
            mode_pair pair = {
                setting, {{.wave = waves[i], .amplitude = 1}, {.wave = waves[!i], .amplitude = 1}}};
            find_amplitudes(solution, &pair, i ? -1 : 1, es_view_of(memory, count, 1),
                            memory + count);
            set_shares(solution, modes, mode, i ? -1 : 1, memory + count, reflection, transmission);
        }
        es_flat_wave_destroy(waves[0]);
        es_flat_wave_destroy(waves[1]);
        status = status == ES_INVALID ? ES_OK : status;
    }
    free(memory);
    return status;
}
