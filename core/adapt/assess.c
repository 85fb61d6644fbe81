#include "adapt/assess.h"

#include <stdlib.h>

/* Calibrated by tests/unit/adapt, against series: each is the load over its nominal size. */
#define MISSING_MODE 1.0
#define NOISE 0.2
#define TAIL_CHANGE 1.0

/* A refinement aims at this share of the error allowed. */
#define AIM 0.4

enum { MESH = 1, ROUNDING = 2, TAILS = 4, ALL_CAUSES = 7, LAST_MODES = 4 };

static double square(es_complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* `last` holds the squared sizes of the last modes, the very last first. Modes go in pairs, since
 * symmetry may empty every other one. */
static es_spectrum spectrum_of(const es_setting *setting, const es_panel *panel,
                               const double last[LAST_MODES]) {
    /* Order 2 has too few modes to tell, so its decay is foreseen. */
    double decay = es_lesser(es_edge_wavenumber(setting, panel->edge) * panel->length / 5 +
                                 panel->turning / 2 + sqrt(panel->roughness),
                             0.4);
    if (panel->order >= 5) {
        decay = pow((last[0] + last[1]) / (last[2] + last[3] + 1e-300), 0.25);
    } else if (panel->order >= 3) {
        decay = es_greater(panel->order == 3 ? sqrt(last[0] / (last[1] + 1e-300))
                                             : pow(last[0] / (last[2] + 1e-300), 0.25),
                           0.1);
        decay = es_lesser(decay, 0.6);
    }
    bool is_singular = false;
    for (int end = 0; end < 2; end++) {
        is_singular |= panel->corners[end].strength > 0.01 && !panel->corners[end].is_tip &&
                       panel->corners[end].exponent < 1.2;
    }
    decay = es_clamp(decay, is_singular ? 0.4 : 0.02, 0.9);
    double share = MISSING_MODE * M_SQRT1_2 / sqrt(1 - decay * decay);
    es_spectrum made = {
        decay,
        {panel->order > 1 ? share * decay : 0, panel->order > 2 ? share * decay * decay : 0},
        0,
        sqrt(last[0] + (panel->order > 2 ? last[1] : 0))};
    made.missing = sqrt(last[0] * made.factors[0] * made.factors[0] +
                        last[1] * made.factors[1] * made.factors[1]);
    return made;
}

void es_read_spectra(const es_discrete *discrete, es_view values, size_t wave,
                     es_spectrum *spectra) {
    const es_space *space = &discrete->space;
    size_t next = 0;
    for (size_t i = 0; i < discrete->paneling.edge_panels; i++) {
        const es_panel *panel = &discrete->paneling.panels[i];
        double last[LAST_MODES] = {0};
        for (; next < space->unknown_count && space->unknowns[next].panel <= (int32_t)i; next++) {
            int place = panel->order - 1 - space->unknowns[next].mode;
            if (space->unknowns[next].panel >= 0 && place < LAST_MODES) {
                last[place] += square(es_row(values, next)[wave]);
            }
        }
        spectra[i] = spectrum_of(discrete->setting, panel, last);
    }
}

static void add_noise(const es_discrete *discrete, es_view values, size_t wave, es_view loads) {
    size_t count = discrete->space.unknown_count;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += square(es_row(values, i)[wave]);
    }
    double size = NOISE * es_greater(discrete->tolerance * (discrete->is_dense ? 0.1 : 1), 2e-15) *
                  sqrt(sum / (double)count);
    uint64_t random = 1;
    for (size_t i = 0; i < count; i++) {
        random = random * 6364136223846793005U + 1442695040888963407U;
        es_row(loads, i)[wave] += size * ((random >> 63 ? 1 : -1) + (random >> 62 & 1 ? I : -I));
    }
}

static es_status set_loads(const es_solution *solution, int causes, es_view loads) {
    const es_discrete *discrete = solution->discrete;
    const es_space *space = &discrete->space;
    es_spectrum *spectra = es_alloc(discrete->paneling.edge_panels, sizeof *spectra);
    es_clear(loads);
    for (size_t w = 0; spectra && w < solution->count; w++) {
        es_read_spectra(discrete, solution->values, w, spectra);
        for (size_t i = 0; i < space->unknown_count && causes & MESH; i++) {
            es_unknown unknown = space->unknowns[i];
            int place = unknown.panel < 0
                            ? 2
                            : discrete->paneling.panels[unknown.panel].order - 1 - unknown.mode;
            if (place < 2) {
                es_row(loads, i)[w] = spectra[unknown.panel].factors[place] *
                                      discrete->nested.diagonal[i] * es_row(solution->values, i)[w];
            }
        }
        if (causes & ROUNDING) {
            add_noise(discrete, solution->values, w, loads);
        }
    }
    for (const es_local_term *term = discrete->local.terms;
         term < discrete->local.terms + discrete->local.count && causes & TAILS; term++) {
        for (size_t w = 0;
             term->is_tail && (size_t)term->row < space->unknown_count && w < solution->count;
             w++) {
            es_row(loads, (size_t)term->row)[w] +=
                TAIL_CHANGE * term->value * es_row(solution->values, (size_t)term->column)[w];
        }
    }
    es_status status = spectra ? ES_OK : ES_NO_MEMORY;
    free(spectra);
    return status;
}

/* Reads the sample of the solution that those causes disturb. */
static es_status disturb(const es_solution *solution, const es_sample *sample, int causes,
                         es_run *run, es_complex *values) {
    const es_discrete *discrete = solution->discrete;
    es_solution disturbed = *solution;
    size_t size = solution->values.rows * solution->count;
    disturbed.values.data = es_alloc(size, sizeof(es_complex));
    es_status status =
        disturbed.values.data ? set_loads(solution, causes, disturbed.values) : ES_NO_MEMORY;
    if (status == ES_OK) {
        status = es_nested_solve(&discrete->nested, run,
                                 es_rows(disturbed.values, 0, discrete->space.unknown_count));
    }
    for (size_t i = 0; status == ES_OK && i < size; i++) {
        disturbed.values.data[i] += solution->values.data[i];
    }
    status = status == ES_OK ? es_balance_small_bodies(&disturbed) : status;
    status = status == ES_OK ? es_sample_read(sample, &disturbed, run, values) : status;
    free(disturbed.values.data);
    return status;
}

/* A model whose materials are all alike scatters nothing, and nothing has no relative error. */
static bool is_invisible(const es_setting *setting) {
    for (size_t i = 0; i < setting->graph.edge_count; i++) {
        if (es_edge_contrast(setting, (int32_t)i) > 1e-13) {
            return false;
        }
    }
    return true;
}

double es_array_error(const es_solution *solution, const es_sampled_array *array,
                      const es_complex *first, const es_complex *second, size_t wave) {
    bool is_share = array->kind == ES_SAMPLED_REFLECTION || array->kind == ES_SAMPLED_TRANSMISSION;
    double error =
        es_sample_difference(array, es_sampled(array, first, solution->count, wave),
                             es_sampled(array, second, solution->count, wave), is_share ? 1e-3 : 0);
    if (error > 1e-2 && array->kind >= ES_SAMPLED_FAR_P &&
        is_invisible(solution->discrete->setting)) {
        return 0;
    }
    /* An intensity factor is a slope at a panel's end, where missing modes add up. */
    double accuracy = solution->discrete->setting->accuracy;
    error *= array->kind == ES_SAMPLED_INTENSITY ? 4 : 1;
    return array->is_stress ? error * accuracy / es_greater(3 * accuracy, 1e-8) : error;
}

static double worst_error(const es_solution *solution, const es_sample *sample,
                          const es_complex *first, const es_complex *second) {
    double worst = 0;
    for (size_t i = 0; i < sample->array_count * solution->count; i++) {
        worst = fmax(worst, es_array_error(solution, &sample->arrays[i / solution->count], first,
                                           second, i % solution->count));
    }
    return worst;
}

static es_status judge_array(const es_solution *solution, const es_sample *sample,
                             const es_sampled_array *array, const es_complex *values,
                             const es_complex *disturbed, es_run *run, es_assessment *found) {
    size_t size = array->count * array->width;
    double *factors = es_alloc(solution->count, sizeof *factors);
    es_complex *change = es_alloc(size, sizeof *change);
    es_status status = factors && change ? ES_OK : ES_NO_MEMORY;
    size_t worst = 0;
    for (size_t w = 0; status == ES_OK && w < solution->count; w++) {
        factors[w] = es_lesser(
            es_array_error(solution, array, values, disturbed, w) / (AIM * found->allowed), 1e4);
        worst = factors[w] > factors[worst] ? w : worst;
    }
    if (status == ES_OK && factors[worst] > 1.2) {
        for (size_t i = 0; i < size; i++) {
            es_complex own = es_sampled(array, disturbed, solution->count, worst)[i] -
                             es_sampled(array, values, solution->count, worst)[i];
            change[i] = isnan(creal(own)) ? 0 : own * sqrt(array->weights[i / array->width]);
        }
        status = es_pass_verdicts(solution, sample, array, change, factors, run, found->verdicts);
    }
    free(factors);
    free(change);
    return status;
}

static es_status find_causes(const es_solution *solution, const es_sample *sample,
                             const es_complex *values, es_complex *disturbed, es_run *run,
                             es_assessment *found) {
    const es_discrete *discrete = solution->discrete;
    if (!found->verdicts) {
        found->verdicts = es_alloc_zero(discrete->paneling.edge_panels, sizeof *found->verdicts);
    }
    es_status status =
        found->verdicts ? disturb(solution, sample, ROUNDING, run, disturbed) : ES_NO_MEMORY;
    if (status == ES_OK) {
        found->from_noise =
            fmax(found->from_noise, worst_error(solution, sample, values, disturbed));
    }
    if (status == ES_OK && discrete->setting->tail > 0) {
        status = disturb(solution, sample, TAILS, run, disturbed);
        found->from_tails =
            fmax(found->from_tails, worst_error(solution, sample, values, disturbed));
    }
    status = status == ES_OK ? disturb(solution, sample, MESH, run, disturbed) : status;
    for (size_t i = 0; i < sample->array_count && status == ES_OK; i++) {
        status = judge_array(solution, sample, &sample->arrays[i], values, disturbed, run, found);
    }
    return status;
}

es_status es_assess(const es_solution *solution, const es_sample *sample, es_run *run,
                    es_assessment *found, double *errors, es_complex *values) {
    es_complex *disturbed = es_alloc(sample->size, solution->count * sizeof *disturbed);
    es_status status = disturbed ? es_sample_read(sample, solution, run, values) : ES_NO_MEMORY;
    bool is_solved = solution->discrete->nested.count > 0 && sample->size > 0;
    if (status == ES_OK && is_solved) {
        status = disturb(solution, sample, ALL_CAUSES, run, disturbed);
    }
    double worst = 0;
    for (size_t w = 0; w < solution->count && status == ES_OK; w++) {
        double own = 1e-16;
        for (size_t i = 0; i < sample->array_count && is_solved; i++) {
            own = fmax(own, es_array_error(solution, &sample->arrays[i], values, disturbed, w));
            found->worst = own > found->error ? sample->arrays[i].kind : found->worst;
            found->error = fmax(found->error, own);
        }
        worst = fmax(worst, own);
        if (errors) {
            errors[w] = own;
        }
    }
    found->error = fmax(found->error, worst);
    if (status == ES_OK && found->allowed > 0 && worst > found->allowed) {
        status = find_causes(solution, sample, values, disturbed, run, found);
    }
    free(disturbed);
    return status;
}
