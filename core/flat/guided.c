/* The modes of all of a model's stacks, and one of them as a source. */
#include "flat/profile.h"
#include "flat/roots.h"

#include <stdio.h>
#include <stdlib.h>

/* The work grows as the square of the thickness, and there are about three modes a wavelength. */
#define MOST_WAVELENGTHS 300
#define FEWEST_WAVELENGTHS 1e-12

/* Over the largest wavenumber of any material. A Rayleigh wave's is nearly always less. */
#define SHORT 1.15

enum { MODES_NAMED = 8, MOST_RUNGS = 400 };

static es_status explain(es_status status, es_error *error) {
    if (status == ES_NUMERICAL) {
        return es_fail(error, status, "/background",
                       "the layers' modes could not be found: their damping or their contrasts "
                       "are too strong");
    }
    return status == ES_INVALID ? status : es_explain(error, status);
}

static es_status check_thickness(es_stack *stack, es_error *error) {
    es_stack_set_frequency(stack, stack->omega, 0);
    double wavelengths = 0;
    bool is_closed = true;
    for (const es_slab *slab = stack->slabs; slab < stack->slabs + stack->count; slab++) {
        if (es_slab_is_finite(slab)) {
            wavelengths += creal(slab->wavenumber[1]) * (slab->top - slab->bottom) / (2 * ES_PI);
        } else {
            is_closed = false;
        }
    }
    if (wavelengths > MOST_WAVELENGTHS || (is_closed && wavelengths < FEWEST_WAVELENGTHS)) {
        return es_fail(error, ES_INVALID, "/background",
                       "the layers are %.3g wavelengths thick, and modes are found from %g to %d: "
                       "check the units of frequency and lengths%s",
                       wavelengths, FEWEST_WAVELENGTHS, MOST_WAVELENGTHS,
                       wavelengths > 1 ? ", or make a thick layer a half-space" : "");
    }
    return ES_OK;
}

static bool is_damped(const es_stack *stack) {
    for (const es_slab *slab = stack->slabs; slab < stack->slabs + stack->count; slab++) {
        if (cimag(slab->wavenumber[0]) != 0 || cimag(slab->wavenumber[1]) != 0) {
            return true;
        }
    }
    return false;
}

/* Ties keep the order in which the modes were found. */
static void sort_modes(es_mode *modes, size_t count) {
    for (size_t i = 1; i < count; i++) {
        es_mode mode = modes[i];
        size_t at = i;
        for (; at > 0 && fabs(creal(modes[at - 1].wavenumber)) < fabs(creal(mode.wavenumber));
             at--) {
            modes[at] = modes[at - 1];
        }
        modes[at] = mode;
    }
}

static void destroy_waves(es_flat_wave **waves, size_t count) {
    for (size_t i = 0; waves && i < count; i++) {
        es_flat_wave_destroy(waves[i]);
    }
    free((void *)waves);
}

/* How many modes, from the first, are each close to the one before. */
static size_t run_length(const es_mode *modes, size_t count) {
    size_t length = 1;
    while (length < count && es_modes_are_close(&modes[length - 1], &modes[length])) {
        length++;
    }
    return length;
}

static es_status measure(const es_stack *stack, es_mode *modes, size_t count, es_error *error) {
    es_status status = ES_OK;
    for (size_t first = 0, length = 0; status == ES_OK && first < count; first += length) {
        length = run_length(modes + first, count - first);
        es_flat_wave **waves = es_alloc_zero(length, sizeof(es_flat_wave *));
        status =
            waves ? es_profiles_find(stack, modes + first, length, 1, waves, error) : ES_NO_MEMORY;
        for (size_t i = 0; status == ES_OK && i < length; i++) {
            es_mode *mode = &modes[first + i];
            es_profile_measure(waves[i], mode);
            es_complex k = es_line_of_root(stack, mode->root).k;
            mode->wavenumber = mode->is_backward ? -k : k;
        }
        destroy_waves(waves, length);
    }
    return status;
}

static es_status append(const es_stack *stack, const es_roots *roots, es_modes *modes,
                        es_error *error) {
    es_mode *grown = realloc(modes->modes, (modes->count + roots->count + 1) * sizeof *grown);
    if (!grown) {
        return ES_NO_MEMORY;
    }
    modes->modes = grown;
    es_mode *added = grown + modes->count;
    modes->count += roots->count;
    for (size_t i = 0; i < roots->count; i++) {
        added[i] = (es_mode){.wavenumber = es_line_of_root(stack, roots->values[i]).k,
                             .layer = stack->first_layer,
                             .root = roots->values[i]};
    }
    sort_modes(added, roots->count);
    return measure(stack, added, roots->count, error);
}

static es_status add_modes(es_stack *stack, es_modes *modes, es_warnings *warnings,
                           es_error *error) {
    bool has_damping = is_damped(stack);
    es_roots roots = {0};
    es_status status = check_thickness(stack, error);
    if (status == ES_OK) {
        status = es_roots_find(stack, &roots, warnings);
    }
    if (status == ES_OK && has_damping) {
        status = es_roots_damp(stack, &roots);
    }
    if (status == ES_OK) {
        status = append(stack, &roots, modes, error);
    }
    free(roots.values);
    return status;
}

static bool starts_stack(const es_model *model, size_t layer) {
    return !es_layer_is_void(model, layer) && (layer == 0 || es_layer_is_void(model, layer - 1));
}

static double short_wavenumber(es_stack *stack) {
    es_stack_set_frequency(stack, stack->omega, 0);
    double k = 0;
    for (size_t i = 0; i < stack->count; i++) {
        k = fmax(k, SHORT * creal(stack->slabs[i].wavenumber[1]));
    }
    double cut_off = creal(es_line_of_root(stack, 0).k);
    int rung = 0;
    for (; rung < MOST_RUNGS && es_secular_at(stack, sqrt(k * k - cut_off * cut_off)).count > 0;
         rung++) {
        k *= 1.1;
    }
    return rung > 0 ? k : 0;
}

es_status es_flat_short_wavenumber(const es_model *model, double *wavenumber, es_error *error) {
    *wavenumber = 0;
    for (size_t layer = 0; layer < model->layer_count; layer++) {
        if (starts_stack(model, layer)) {
            es_stack stack;
            es_status status = es_stack_init(&stack, model, layer, error);
            if (status != ES_OK) {
                return status;
            }
            *wavenumber = fmax(*wavenumber, short_wavenumber(&stack));
            es_stack_free(&stack);
        }
    }
    return ES_OK;
}

es_status es_flat_modes(const es_model *model, es_modes *modes, es_warnings *warnings,
                        es_error *error) {
    *modes = (es_modes){0};
    es_status status = ES_OK;
    for (size_t layer = 0; status == ES_OK && layer < model->layer_count; layer++) {
        if (!starts_stack(model, layer)) {
            continue;
        }
        es_stack stack;
        status = es_stack_init(&stack, model, layer, error);
        if (status == ES_OK) {
            status = add_modes(&stack, modes, model->omega_imag > 0 ? NULL : warnings, error);
            es_stack_free(&stack);
        }
    }
    if (status != ES_OK) {
        free(modes->modes);
        *modes = (es_modes){0};
        return explain(status, error);
    }
    sort_modes(modes->modes, modes->count);
    return ES_OK;
}

static es_status refuse_mode(const es_modes *modes, size_t mode, const char *path,
                             es_error *error) {
    if (modes->count == 0) {
        return es_fail(error, ES_INVALID, path,
                       "mode %zu does not propagate: these layers guide no wave at this frequency. "
                       "A mode must be slower than every wave of the half-spaces, or it leaks",
                       mode);
    }
    char list[MODES_NAMED * 20 + 8] = "";
    size_t used = 0;
    for (size_t i = 0; i < es_min_size(modes->count, MODES_NAMED); i++) {
        used += (size_t)snprintf(list + used, sizeof list - used, "%s%.6g", i > 0 ? ", " : "",
                                 creal(modes->modes[i].wavenumber));
    }
    if (modes->count == 1) {
        return es_fail(error, ES_INVALID, path,
                       "mode %zu does not propagate at this frequency: only mode 0 does, with "
                       "wavenumber %s",
                       mode, list);
    }
    return es_fail(error, ES_INVALID, path,
                   "mode %zu does not propagate at this frequency: modes 0 to %zu do, with "
                   "wavenumbers %s%s",
                   mode, modes->count - 1, list, modes->count > MODES_NAMED ? ", ..." : "");
}

/* Whether a mode is the same wave at every frequency: that of a lone interface, or the first SH
 * mode of a uniform plate. */
static bool keeps_its_speed(const es_model *model, const es_stack *stack, size_t mode) {
    size_t solid_or_fluid = 0;
    for (size_t layer = 0; layer < model->layer_count; layer++) {
        solid_or_fluid += !es_layer_is_void(model, layer);
    }
    size_t surfaces = (size_t)(isfinite(stack->slabs[0].bottom) != 0) +
                      (size_t)(isfinite(stack->slabs[stack->count - 1].top) != 0);
    size_t changes = 0;
    for (size_t i = 1; i < stack->count; i++) {
        changes += !es_slabs_match(&stack->slabs[i - 1], &stack->slabs[i]);
    }
    return mode == 0 && solid_or_fluid == stack->count &&
           (surfaces + changes <= 1 || (changes == 0 && model->motion == ES_ANTIPLANE));
}

/* Finds again the run of close modes that holds the one wanted, as es_flat_modes did. */
static es_status make_wave(const es_stack *stack, const es_modes *modes, size_t wanted,
                           es_complex turn, es_flat_wave **wave, es_error *error) {
    es_mode *own = es_alloc(modes->count, sizeof *own);
    es_flat_wave **waves = es_alloc_zero(modes->count, sizeof(es_flat_wave *));
    es_status status = ES_NO_MEMORY;
    if (own && waves) {
        size_t count = 0;
        size_t index = 0;
        for (size_t i = 0; i < modes->count; i++) {
            index = i == wanted ? count : index;
            if (modes->modes[i].layer == stack->first_layer) {
                own[count++] = modes->modes[i];
            }
        }
        size_t first = index;
        while (first > 0 && es_modes_are_close(&own[first - 1], &own[first])) {
            first--;
        }
        status = es_profiles_find(stack, own + first, run_length(own + first, count - first), turn,
                                  waves, error);
        if (status == ES_OK) {
            *wave = waves[index - first];
            waves[index - first] = NULL;
        }
    }
    destroy_waves(waves, modes->count);
    free(own);
    return status;
}

es_status es_flat_guided_wave(const es_model *model, const es_modes *modes, const es_source *source,
                              const char *path, es_flat_wave **wave, es_error *error) {
    *wave = NULL;
    char whole[ES_PATH_SIZE];
    (void)snprintf(whole, sizeof whole, "%s/mode", path);
    if (source->mode >= modes->count) {
        return refuse_mode(modes, source->mode, whole, error);
    }
    const es_mode *mode = &modes->modes[source->mode];
    es_stack stack;
    es_status status = es_stack_init(&stack, model, mode->layer, error);
    if (status != ES_OK) {
        return status;
    }
    if (model->omega_imag > 0 && !keeps_its_speed(model, &stack, source->mode)) {
        status = es_fail(error, ES_INVALID, whole,
                         "this mode is dispersive, so it cannot be sent as a pulse: make the wave "
                         "with a transducer or a point force, or sweep the frequency");
    } else {
        status = make_wave(&stack, modes, source->mode, es_flat_turn(model), wave, error);
    }
    if (*wave) {
        (*wave)->is_mirrored = mode->is_backward != (source->direction < 0);
    }
    es_stack_free(&stack);
    return explain(status, error);
}
