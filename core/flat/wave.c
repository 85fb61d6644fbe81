#include "flat/wave.h"

#include <stdio.h>
#include <stdlib.h>

#define MAX_STEPS 3e5

static es_status refuse_thickness(const es_stack *stack, size_t slab, es_error *error) {
    char path[ES_PATH_SIZE];
    size_t layer = stack->first_layer + stack->count - 1 - slab;
    (void)snprintf(path, sizeof path, "/layers/%zu", layer);
    es_fail(error, ES_INVALID, path,
            "the layers are more than %.0f wavelengths thick: check the units of frequency and "
            "lengths, or make layer %zu a half-space",
            1e3 * floor(MAX_STEPS / ES_PI / 1e3), layer);
    return ES_INVALID;
}

static es_status lay_out(es_flat_wave *wave, es_error *error) {
    const es_stack *stack = &wave->stack;
    double steps = 0;
    wave->starts[0] = 0;
    for (size_t i = 0; i < stack->count; i++) {
        const es_slab *slab = &stack->slabs[i];
        steps += slab->steps;
        if (!(steps <= MAX_STEPS)) {
            return refuse_thickness(stack, i, error);
        }
        wave->starts[i + 1] = wave->starts[i] + es_slab_size(slab) * ((size_t)slab->steps + 1);
        if (!es_slab_is_finite(slab)) {
            wave->outflows[isfinite(slab->bottom)] = es_slab_outflow(slab);
        }
    }
    wave->states = es_alloc_zero(es_flat_wave_size(wave), sizeof(es_complex));
    return wave->states ? ES_OK : ES_NO_MEMORY;
}

es_status es_flat_wave_create(const es_stack *stack, const es_line *line, es_flat_wave **wave,
                              es_error *error) {
    *wave = NULL;
    es_status status = ES_NO_MEMORY;
    es_flat_wave *made = es_alloc_zero(1, sizeof *made);
    if (made && es_stack_copy(&made->stack, stack) == ES_OK) {
        es_stack_set_line(&made->stack, line);
        made->starts = es_alloc(stack->count + 1, sizeof(size_t));
        status = made->starts ? lay_out(made, error) : ES_NO_MEMORY;
    }
    if (status == ES_OK) {
        *wave = made;
    } else {
        es_flat_wave_destroy(made);
    }
    return status;
}

void es_flat_wave_destroy(es_flat_wave *wave) {
    if (wave) {
        es_stack_free(&wave->stack);
        free(wave->starts);
        free(wave->states);
        free(wave);
    }
}

double es_slab_node_height(const es_slab *slab, size_t node) {
    if (!es_slab_is_finite(slab)) {
        return isfinite(slab->top) ? slab->top : slab->bottom;
    }
    return slab->bottom + (slab->top - slab->bottom) * ((double)node / slab->steps);
}

static void state_in_half_space(const es_flat_wave *wave, const es_slab *slab,
                                const es_complex *surface, double y, es_complex exponent,
                                es_complex *state) {
    const es_outflow *flow = &wave->outflows[isfinite(slab->bottom)];
    double x = (y - es_slab_node_height(slab, 0)) * slab->scale;
    es_complex as_s = cexp(exponent + flow->decay[1] * x);
    state[0] = as_s * surface[0];
    if (slab->kind == ES_SLAB_SOLID) {
        es_complex half_gap = 0.5 * x * flow->gap;
        es_complex excess; /* of a P wave's exponential over an S wave's */
        if (es_flat_norm(half_gap) < 0.01) {
            excess = 2 * as_s * cexp(half_gap) * csinh(half_gap);
        } else {
            excess = cexp(exponent + flow->decay[0] * x) - as_s;
        }
        excess *= flow->p_share[0] * surface[0] + flow->p_share[1] * surface[1];
        state[0] += excess * slab->k;
        state[1] = as_s * surface[1] + excess * flow->decay[0];
        for (int i = 0; i < 2; i++) {
            state[2 + i] = flow->traction[i][0] * state[0] + flow->traction[i][1] * state[1];
        }
    } else {
        state[1] = flow->traction[0][0] * state[0];
    }
    if (slab == wave->origin) {
        es_complex arriving = cexp(exponent + wave->arrival_decay * x);
        for (int i = 0; i < es_slab_size(slab); i++) {
            state[i] += arriving * wave->arrival[i];
        }
    }
}

void es_flat_wave_state(const es_flat_wave *wave, size_t slab, double y, es_complex exponent,
                        es_complex *state) {
    const es_slab *in = &wave->stack.slabs[slab];
    const es_complex *states = wave->states + wave->starts[slab];
    if (!es_slab_is_finite(in)) {
        state_in_half_space(wave, in, states, y, exponent, state);
        return;
    }
    int size = es_slab_size(in);
    double height = (in->top - in->bottom) / in->steps;
    double steps = (y - in->bottom) / height;
    size_t node = steps > 0 ? (size_t)(steps < in->steps ? steps + 0.5 : in->steps) : 0;
    es_step step = es_slab_step(in, (steps - (double)node) * height);
    es_slab_advance(in, &step, states + node * size, state);
    if (exponent != 0) {
        es_complex factor = cexp(exponent);
        for (int i = 0; i < size; i++) {
            state[i] *= factor;
        }
    }
}

es_flat_field es_flat_wave_at(const es_flat_wave *wave, size_t layer, const double point[2]) {
    const es_stack *stack = &wave->stack;
    es_flat_field field = {0};
    if (layer < stack->first_layer || layer >= stack->first_layer + stack->count) {
        return field; /* a void lies between */
    }
    size_t index = stack->first_layer + stack->count - 1 - layer;
    const es_slab *slab = &stack->slabs[index];
    es_complex along = wave->is_mirrored ? -I : I;
    es_complex rate = along * stack->k;
    es_complex state[ES_STATE_SIZE];
    es_complex slope[ES_STATE_SIZE];
    es_flat_wave_state(wave, index, point[1], wave->log_amplitude + rate * point[0], state);
    es_slab_slope(slab, state, slope);
    const es_complex first[] = {
        [ES_SLAB_SOLID] = along, [ES_SLAB_SHEAR] = 1, [ES_SLAB_FLUID] = slab->impedance};
    for (int c = 0; c < es_slab_size(slab) / 2; c++) {
        es_complex unit = c == 0 ? first[slab->kind] : 1;
        field.value[c] = unit * state[c];
        field.gradient[c][0] = rate * field.value[c];
        field.gradient[c][1] = unit * slab->scale * slope[c];
    }
    return field;
}
