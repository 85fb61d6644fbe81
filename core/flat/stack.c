#include "flat/stack.h"

#include <stdlib.h>
#include <string.h>

/* In radians or nepers. Below pi, a step with both faces held has no resonance. */
#define LONGEST_STEP 2.0
#define WAVENUMBER_RANGE 1e100

bool es_layer_is_void(const es_model *model, size_t layer) {
    const es_material *material = &model->layers[layer].material;
    return material->is_void || (model->motion == ES_ANTIPLANE && material->mu == 0);
}

static es_slab slab_of(const es_model *model, size_t layer) {
    const es_material *material = &model->layers[layer].material;
    es_slab_kind solid = model->motion == ES_ANTIPLANE ? ES_SLAB_SHEAR : ES_SLAB_SOLID;
    return (es_slab){.kind = material->mu == 0 ? ES_SLAB_FLUID : solid,
                     .material = *material,
                     .bottom =
                         layer + 1 < model->layer_count ? model->layers[layer + 1].top : -INFINITY,
                     .top = layer > 0 ? model->layers[layer].top : INFINITY};
}

es_status es_stack_init(es_stack *stack, const es_model *model, size_t layer, es_error *error) {
    size_t first = layer;
    size_t last = layer;
    while (first > 0 && !es_layer_is_void(model, first - 1)) {
        first--;
    }
    while (last + 1 < model->layer_count && !es_layer_is_void(model, last + 1)) {
        last++;
    }
    size_t count = last - first + 1;
    *stack = (es_stack){first, count, es_alloc(count, sizeof(es_slab)), 0, 0};
    if (!stack->slabs) {
        es_explain(error, ES_NO_MEMORY);
        return ES_NO_MEMORY;
    }
    for (size_t i = 0; i < count; i++) {
        stack->slabs[i] = slab_of(model, last - i);
    }
    es_stack_set_frequency(stack, hypot(model->omega, model->omega_imag), 1);
    for (size_t i = 0; i < count; i++) {
        double wavenumber = cabs(stack->slabs[i].wavenumber[1]);
        if (!(wavenumber > 1 / WAVENUMBER_RANGE && wavenumber < WAVENUMBER_RANGE)) {
            es_stack_free(stack);
            es_fail(error, ES_INVALID, "/omega",
                    "the wavelength in layer %zu is far too %s: check the units of frequency and "
                    "materials",
                    last - i, wavenumber < 1 ? "long" : "short");
            return ES_INVALID;
        }
    }
    return ES_OK;
}

es_status es_stack_copy(es_stack *copy, const es_stack *stack) {
    *copy = *stack;
    copy->slabs = es_alloc(stack->count, sizeof(es_slab));
    if (!copy->slabs) {
        return ES_NO_MEMORY;
    }
    memcpy(copy->slabs, stack->slabs, stack->count * sizeof(es_slab));
    return ES_OK;
}

void es_stack_free(es_stack *stack) {
    free(stack->slabs);
    *stack = (es_stack){0};
}

void es_stack_set_frequency(es_stack *stack, double omega, double damping) {
    stack->omega = omega;
    for (es_slab *slab = stack->slabs; slab < stack->slabs + stack->count; slab++) {
        const es_material *material = &slab->material;
        slab->mu = es_flat_damped(material->mu, material->q_s, damping);
        slab->modulus = es_flat_damped(material->lambda + 2 * material->mu, material->q_p, damping);
        const es_complex moduli[2] = {slab->kind == ES_SLAB_SHEAR ? slab->mu : slab->modulus,
                                      slab->kind == ES_SLAB_FLUID ? slab->modulus : slab->mu};
        for (int wave = 0; wave < 2; wave++) {
            slab->wavenumber[wave] = omega * sqrt(material->density) / csqrt(moduli[wave]);
        }
        slab->ratio = slab->mu / slab->modulus;
    }
}

double es_stack_thickness(const es_stack *stack) {
    const es_slab *lowest = stack->slabs;
    const es_slab *highest = lowest + stack->count - 1;
    return (isfinite(highest->top) ? highest->top : highest->bottom) -
           (isfinite(lowest->bottom) ? lowest->bottom : lowest->top);
}

bool es_slabs_match(const es_slab *a, const es_slab *b) {
    return a->material.density == b->material.density && a->mu == b->mu &&
           (a->kind == ES_SLAB_SHEAR || a->modulus == b->modulus);
}

/* A radiating wave's branch follows on from the undamped one. Asking it to decay would turn it
 * round, wherever the incident wave is damped more than the half-space that it passes into. */
static es_complex decay_of(const es_line *line, es_complex wavenumber) {
    if (wavenumber == line->wavenumber) {
        return line->decay;
    }
    es_complex decay = csqrt(es_flat_norm(line->k) < es_flat_norm(line->decay)
                                 ? (line->k - wavenumber) * (line->k + wavenumber)
                                 : line->decay * line->decay + (line->wavenumber - wavenumber) *
                                                                   (line->wavenumber + wavenumber));
    return line->radiates && cimag(decay) > creal(decay) ? -decay : decay;
}

static void set_series(es_slab *slab) {
    es_complex p = slab->decay[0] * slab->decay[0];
    es_complex s = slab->decay[1] * slab->decay[1];
    es_complex power = 1;
    es_complex divided = 0; /* (p^n - s^n) / (p - s) */
    double even = 1;
    for (int n = 0; n < ES_STEP_TERMS; n++) {
        double odd = even * (1.0 / (2 * n + 1));
        slab->series[n] = (es_step){even * power, odd * power, even * divided, odd * divided};
        divided = divided * p + power;
        power *= s;
        even = odd * (1.0 / (2 * n + 2));
    }
}

void es_stack_set_line(es_stack *stack, const es_line *line) {
    stack->k = line->k * line->turn;
    for (es_slab *slab = stack->slabs; slab < stack->slabs + stack->count; slab++) {
        double own = es_flat_norm(slab->wavenumber[1]);
        slab->scale = sqrt(es_flat_norm(line->k) + own);
        es_complex unit = line->turn / slab->scale;
        es_complex k_p = slab->wavenumber[0] * unit;
        es_complex k_s = slab->wavenumber[1] * unit;
        slab->k = line->k * unit;
        slab->k_p_squared = k_p * k_p;
        slab->k_s_squared = k_s * k_s;
        slab->decay[1] = decay_of(line, slab->wavenumber[1]) * unit;
        slab->decay[0] = slab->kind == ES_SLAB_SOLID ? decay_of(line, slab->wavenumber[0]) * unit
                                                     : slab->decay[1];
        if (slab->kind == ES_SLAB_FLUID) {
            slab->impedance = sqrt(es_flat_norm(slab->modulus)) * (own / slab->scale);
            slab->stiffness = conj(line->turn * line->turn);
        } else {
            double mu = sqrt(es_flat_norm(slab->mu));
            slab->impedance = mu * slab->scale;
            slab->stiffness = slab->mu / mu;
        }
        slab->steps = 0;
        if (es_slab_is_finite(slab)) {
            double rate = sqrt(fmax(es_flat_norm(slab->decay[0]), es_flat_norm(slab->decay[1])));
            slab->steps = 1 + floor(rate * slab->scale * (slab->top - slab->bottom) / LONGEST_STEP);
            set_series(slab);
        }
    }
}

void es_slab_slope(const es_slab *slab, const es_complex *state, es_complex *slope) {
    es_complex mu = slab->stiffness;
    if (slab->kind != ES_SLAB_SOLID) {
        slope[0] = conj(mu) * state[1];
        slope[1] = mu * slab->decay[1] * slab->decay[1] * state[0];
        return;
    }
    es_complex k = slab->k;
    es_complex poisson = k * (1 - 2 * slab->ratio);
    es_complex stretch = 4 * k * k * (1 - slab->ratio) - slab->k_s_squared;
    slope[0] = conj(mu) * state[2] - k * state[1];
    slope[1] = conj(mu) * slab->ratio * state[3] + poisson * state[0];
    slope[2] = mu * stretch * state[0] - poisson * state[3];
    slope[3] = k * state[2] - mu * slab->k_s_squared * state[1];
}

es_step es_slab_step(const es_slab *slab, double height) {
    double x = height * slab->scale;
    double square = x * x;
    es_step sum = slab->series[ES_STEP_TERMS - 1];
    for (int n = ES_STEP_TERMS - 2; n >= 0; n--) {
        const es_step *term = &slab->series[n];
        sum =
            (es_step){sum.even * square + term->even, sum.odd * square + term->odd,
                      sum.even_gap * square + term->even_gap, sum.odd_gap * square + term->odd_gap};
    }
    sum.odd *= x;
    sum.odd_gap *= x;
    return sum;
}

void es_slab_advance(const es_slab *slab, const es_step *step, const es_complex *from,
                     es_complex *to) {
    es_complex slope[ES_STATE_SIZE];
    es_slab_slope(slab, from, slope);
    if (slab->kind != ES_SLAB_SOLID) {
        to[0] = step->even * from[0] + step->odd * slope[0];
        to[1] = step->even * from[1] + step->odd * slope[1];
        return;
    }
    es_complex gap[ES_STATE_SIZE];
    es_complex gap_slope[ES_STATE_SIZE];
    es_slab_slope(slab, slope, gap);
    for (int i = 0; i < ES_STATE_SIZE; i++) {
        gap[i] -= slab->decay[1] * slab->decay[1] * from[i];
    }
    es_slab_slope(slab, gap, gap_slope);
    for (int i = 0; i < ES_STATE_SIZE; i++) {
        to[i] = step->even * from[i] + step->odd * slope[i] + step->even_gap * gap[i] +
                step->odd_gap * gap_slope[i];
    }
}

void es_slab_propagator(const es_slab *slab, es_complex columns[][ES_STATE_SIZE]) {
    es_step step = es_slab_step(slab, (slab->top - slab->bottom) / slab->steps);
    for (int j = 0; j < es_slab_size(slab); j++) {
        es_complex unit[ES_STATE_SIZE] = {0};
        unit[j] = 1;
        es_slab_advance(slab, &step, unit, columns[j]);
    }
}

/* a - b, given a^2 - b^2. P and S waves become one as the motion gets slow. */
static es_complex difference(es_complex a, es_complex b, es_complex of_squares) {
    return es_flat_norm(a + b) > es_flat_norm(a - b) ? of_squares / (a + b) : a - b;
}

es_outflow es_slab_outflow(const es_slab *slab) {
    double sign = isfinite(slab->top) ? 1 : -1;
    es_complex p = sign * slab->decay[0];
    es_complex s = sign * slab->decay[1];
    es_complex mu = slab->stiffness;
    if (slab->kind != ES_SLAB_SOLID) {
        return (es_outflow){.decay = {p, s}, .traction = {{mu * s}}};
    }
    es_complex k = slab->k;
    es_complex k_p2 = slab->k_p_squared;
    es_complex k_s2 = slab->k_s_squared;
    es_complex inverse = 1 / difference(k * k, p * s, k * k * (k_p2 + k_s2) - k_p2 * k_s2);
    es_complex inertia = k_s2 * inverse;
    es_complex cross = mu * k * (2 - inertia);
    return (es_outflow){.decay = {p, s},
                        .gap = difference(p, s, k_s2 - k_p2),
                        .traction = {{mu * p * inertia, cross}, {cross, mu * s * inertia}},
                        .p_share = {k * inverse, -s * inverse}};
}
