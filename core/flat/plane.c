/* The layers' response to a plane wave. */
#include "flat/plane.h"

#include "flat/wave.h"

#include <stdio.h>

/* Of a damped wave's amplitude at the first interface that it meets, short of overflow. */
#define LARGEST_LOG_AMPLITUDE 600

typedef struct {
    double along, up;
} direction;

/* Exact at multiples of 90 degrees, and to full relative accuracy beside them. */
static direction direction_of(const es_source *source) {
    double angle = remainder(source->angle_deg, 360);
    double from_level = fabs(remainder(angle, 180));
    return (direction){sin((90 - fabs(angle)) * (ES_PI / 180)),
                       copysign(sin(from_level * (ES_PI / 180)), angle)};
}

/* The wave's state, for unit amplitude at the surface of its half-space. */
static void set_arrival(es_flat_wave *wave, const es_slab *slab, es_source_type type,
                        es_complex turn) {
    int own = type != ES_PLANE_P;
    es_complex wavenumber = slab->wavenumber[own] * turn / slab->scale;
    es_complex decay = -wave->outflows[isfinite(slab->bottom)].decay[own];
    es_complex *state = wave->arrival;
    wave->origin = slab;
    wave->arrival_decay = decay;
    if (slab->kind != ES_SLAB_SOLID) {
        es_complex pressure = -I * slab->modulus * wavenumber * (slab->scale / slab->impedance);
        state[0] = slab->kind == ES_SLAB_FLUID ? pressure : 1;
        state[1] = slab->stiffness * decay * state[0];
        return;
    }
    es_complex shear_sign = wave->is_mirrored ? -1 : 1;
    es_complex unit = (own == 0 ? -I : shear_sign) / wavenumber;
    state[own] = unit * slab->k;
    state[1 - own] = unit * decay;
    state[2 + own] = unit * slab->stiffness * 2 * slab->k * decay;
    state[3 - own] = unit * slab->stiffness * (2 * slab->k * slab->k - slab->k_s_squared);
}

static es_status respond(es_flat_wave *wave) {
    bool from_above = isfinite(wave->origin->bottom);
    const es_outflow *flow = &wave->outflows[from_above];
    size_t size = es_flat_wave_size(wave);
    size_t half = es_slab_size(wave->origin) / 2;
    es_complex *load = wave->states + (from_above ? size - half : 0);
    for (size_t i = 0; i < half; i++) {
        load[i] = wave->arrival[half + i];
        for (size_t j = 0; j < half; j++) {
            load[i] -= flow->traction[i][j] * wave->arrival[j];
        }
    }
    es_flat_equations equations;
    es_status status = es_flat_equations_init(&equations, wave);
    if (status == ES_OK) {
        status = es_flat_equations_solve(&equations, false, wave->states);
    }
    es_flat_equations_free(&equations);
    es_complex *surface = wave->states + (from_above ? size - 2 * half : 0);
    for (size_t i = 0; i < 2 * half; i++) {
        surface[i] -= wave->arrival[i];
    }
    return status;
}

static es_status refuse(const char *path, const char *cause, es_error *error) {
    char whole[ES_PATH_SIZE];
    (void)snprintf(whole, sizeof whole, "%s/angle_deg", path);
    return es_fail(error, ES_INVALID, whole, "%s", cause);
}

es_status es_plane_stack(const es_model *model, const es_source *source, const char *path,
                         es_stack *stack, es_error *error) {
    double up = direction_of(source).up;
    size_t layer = up > 0 ? model->layer_count - 1 : 0;
    if (up == 0 || es_layer_is_void(model, layer) ||
        (source->type == ES_PLANE_SH) != (model->motion == ES_ANTIPLANE) ||
        (source->type == ES_PLANE_SV && model->layers[layer].material.mu == 0)) {
        refuse(path, "no such wave can come from the layer that this angle points from", error);
        return ES_INVALID;
    }
    return es_stack_init(stack, model, layer, error);
}

static const es_slab *origin_of(const es_stack *stack, const es_source *source) {
    return &stack->slabs[direction_of(source).up > 0 ? 0 : stack->count - 1];
}

es_line es_plane_line(const es_stack *stack, const es_source *source, es_complex turn) {
    direction toward = direction_of(source);
    es_complex wavenumber = origin_of(stack, source)->wavenumber[source->type != ES_PLANE_P];
    return (es_line){.k = wavenumber * fabs(toward.along),
                     .wavenumber = wavenumber,
                     .decay = -I * wavenumber * fabs(toward.up),
                     .radiates = true,
                     .turn = turn};
}

es_status es_flat_plane_wave(const es_model *model, const es_source *source, const char *path,
                             es_flat_wave **wave, es_error *error) {
    *wave = NULL;
    es_stack stack;
    es_status status = es_plane_stack(model, source, path, &stack, error);
    if (status != ES_OK) {
        return status;
    }
    direction toward = direction_of(source);
    es_line line = es_plane_line(&stack, source, es_flat_turn(model));
    es_complex log_amplitude = I * line.wavenumber * line.turn * toward.up *
                               es_slab_node_height(origin_of(&stack, source), 0);
    if (fabs(creal(log_amplitude)) <= LARGEST_LOG_AMPLITUDE) {
        status = es_flat_wave_create(&stack, &line, wave, error);
    } else {
        status = refuse(path,
                        "this wave has its amplitude at the origin, and is damped by more than "
                        "1e260 between there and the layers: put y = 0 nearer to the interface "
                        "that it meets first",
                        error);
    }
    es_stack_free(&stack);
    if (*wave) {
        (*wave)->is_mirrored = toward.along < 0;
        (*wave)->log_amplitude = log_amplitude;
        set_arrival(*wave, origin_of(&(*wave)->stack, source), source->type, line.turn);
        status = respond(*wave);
    }
    if (status != ES_OK) {
        es_flat_wave_destroy(*wave);
        *wave = NULL;
    }
    return status == ES_INVALID ? status : es_explain(error, status);
}
