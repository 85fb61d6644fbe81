/* A profile is the null vector of a wave's equations, by inverse iteration. */
#include "flat/profile.h"

#include "flat/secular.h"

#include <stdlib.h>

#define CLOSE 1e-7
/* Closer roots than this are one to rounding. They are moved off together, so that the iteration
 * favours neither. */
#define SAME 1e-13
/* A mode that moves its first interface by less than this share is scaled where it moves most. */
#define FAINTEST 1e-100

enum { MAX_ITERATIONS = 10 };

/* Gauss and Legendre's rule of ten points on [-1, 1]: one half's nodes and weights. */
static const double RULE[5][2] = {{0.14887433898163121088, 0.29552422471475287017},
                                  {0.43339539412924719080, 0.26926671930999635509},
                                  {0.67940956829902440623, 0.21908636251598204400},
                                  {0.86506336668898451073, 0.14945134915058059315},
                                  {0.97390652851717172008, 0.06667134430868813759}};

bool es_modes_are_close(const es_mode *a, const es_mode *b) {
    return a->layer == b->layer && cabs(a->root - b->root) <= CLOSE * cabs(a->root);
}

/* ---- Integrals across the stack ---- */

/* On a vertical cut: the displacement with i taken out of u_x, and the traction that works on it,
 * scaled so that the mean power is (omega / 2) Re(force . conj(motion)). */
typedef struct {
    es_complex motion[2], force[2];
} cut;

static cut cut_at(const es_flat_wave *wave, size_t index, double y) {
    const es_slab *slab = &wave->stack.slabs[index];
    es_complex state[ES_STATE_SIZE];
    es_flat_wave_state(wave, index, y, 0, state);
    es_complex rate = slab->stiffness * slab->k;
    double unit = slab->impedance;
    if (slab->kind == ES_SLAB_SHEAR) {
        return (cut){{0, state[0]}, {0, unit * rate * state[0]}};
    }
    if (slab->kind == ES_SLAB_FLUID) {
        return (cut){{rate * state[0], state[1]}, {unit * state[0], 0}};
    }
    es_complex push = 4 * rate * (1 - slab->ratio) * state[0] - (1 - 2 * slab->ratio) * state[3];
    return (cut){{state[0], state[1]}, {unit * push, unit * state[2]}};
}

typedef struct {
    es_complex pairing; /* of the two waves: 0 between different modes, with damping too */
    double flux, mass;  /* of the first */
} integrals;

static void add_panel(const es_flat_wave *a, const es_flat_wave *b, size_t slab, double from,
                      double to, integrals *sum) {
    double density = a->stack.slabs[slab].material.density;
    for (int i = 0; i < 10; i++) {
        double y = (from + to) / 2 + (to - from) / 2 * (i % 2 ? 1 : -1) * RULE[i / 2][0];
        double weight = fabs(to - from) / 2 * RULE[i / 2][1];
        cut first = cut_at(a, slab, y);
        cut second = a == b ? first : cut_at(b, slab, y);
        for (int c = 0; c < 2; c++) {
            sum->pairing +=
                weight * (first.force[c] * second.motion[c] + second.force[c] * first.motion[c]);
            sum->flux += weight * creal(first.force[c] * conj(first.motion[c]));
            sum->mass += weight * density * es_flat_norm(first.motion[c]);
        }
    }
}

static integrals integrate(const es_flat_wave *a, const es_flat_wave *b) {
    integrals sum = {0};
    for (size_t i = 0; i < a->stack.count; i++) {
        const es_slab *slab = &a->stack.slabs[i];
        for (size_t node = 0; node < (size_t)slab->steps; node++) {
            add_panel(a, b, i, es_slab_node_height(slab, node), es_slab_node_height(slab, node + 1),
                      &sum);
        }
        if (es_slab_is_finite(slab)) {
            continue;
        }
        double surface = es_slab_node_height(slab, 0);
        double outward = (isfinite(slab->top) ? -1 : 1) / slab->scale;
        double end = 20 / fmin(creal(slab->decay[0]), creal(slab->decay[1]));
        double width = 1 / fmax(cabs(slab->decay[0]), cabs(slab->decay[1]));
        double depth = 0;
        while (depth < end) {
            double next = depth + fmax(width, depth / 2);
            add_panel(a, b, i, surface + outward * depth, surface + outward * next, &sum);
            depth = next;
        }
    }
    return sum;
}

void es_profile_measure(const es_flat_wave *wave, es_mode *mode) {
    integrals sum = integrate(wave, wave);
    double omega = wave->stack.omega;
    mode->is_backward = sum.flux < 0;
    mode->power = omega / 2 * fabs(sum.flux);
    mode->mutual_work = (mode->is_backward ? -I : I) * sum.pairing;
    mode->group_speed = fabs(sum.flux) / sum.mass / omega;
}

/* ---- Telling close modes apart ---- */

static double norm_of(const es_complex *x, size_t size) {
    double sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += es_flat_norm(x[i]);
    }
    return sqrt(sum);
}

static void add_multiple(es_flat_wave *wave, es_complex multiple, const es_complex *other) {
    for (size_t i = 0; i < es_flat_wave_size(wave); i++) {
        wave->states[i] += multiple * other[i];
    }
}

static void multiply(es_flat_wave *wave, es_complex factor) {
    for (size_t i = 0; i < es_flat_wave_size(wave); i++) {
        wave->states[i] *= factor;
    }
}

/* Another wave's states at this one's nodes, as they are or turned upside down. */
static void resample(const es_flat_wave *wave, const es_flat_wave *other, bool is_flipped,
                     es_complex *states) {
    size_t count = wave->stack.count;
    for (size_t i = 0; i < count; i++) {
        const es_slab *slab = &wave->stack.slabs[i];
        size_t from = is_flipped ? count - 1 - i : i;
        for (size_t node = 0; node <= (size_t)slab->steps; node++) {
            double y = es_slab_node_height(slab, node);
            if (is_flipped) {
                const es_slab *image = &other->stack.slabs[from];
                y = es_slab_node_height(image, (size_t)image->steps) -
                    (y - es_slab_node_height(slab, 0));
            }
            es_flat_wave_state(other, from, y, 0, states);
            for (int c = 1; is_flipped && c <= es_slab_size(slab) / 2; c++) {
                states[c] = -states[c];
            }
            states += es_slab_size(slab);
        }
    }
}

static bool is_symmetric(const es_stack *stack) {
    double tolerance = 1e-14 * es_stack_thickness(stack);
    for (size_t i = 0; i < stack->count; i++) {
        const es_slab *a = &stack->slabs[i];
        const es_slab *b = &stack->slabs[stack->count - 1 - i];
        if (!es_slabs_match(a, b) || es_slab_is_finite(a) != es_slab_is_finite(b) ||
            (es_slab_is_finite(a) &&
             fabs((a->top - a->bottom) - (b->top - b->bottom)) > tolerance)) {
            return false;
        }
    }
    return stack->count > 1 || es_slab_is_finite(stack->slabs);
}

/* Keeps one parity: if both are there, that of the slower of two twins, such as A0 before S0. */
static void purify(es_flat_wave *wave, es_complex *spare) {
    size_t size = es_flat_wave_size(wave);
    double parity = wave->stack.slabs->kind == ES_SLAB_SHEAR ? 1 : -1;
    resample(wave, wave, true, spare);
    double share = 0;
    for (size_t i = 0; i < size; i++) {
        share += es_flat_norm(wave->states[i] + parity * spare[i]);
    }
    add_multiple(wave, sqrt(share) > 1e-3 * norm_of(spare, size) ? parity : -parity, spare);
}

/* ---- One profile ---- */

/* On the solid's side, if one side only is a solid, and otherwise on the lower. */
static cut at_first_interface(const es_flat_wave *wave) {
    size_t index = wave->stack.count - 1;
    const es_slab *highest = &wave->stack.slabs[index];
    if (isfinite(highest->top)) {
        return cut_at(wave, index, highest->top);
    }
    bool is_upper = index == 0 || es_slab_size(highest) > es_slab_size(highest - 1);
    return cut_at(wave, is_upper ? index : index - 1, highest->bottom);
}

static double amplitude_of(cut at) {
    return hypot(cabs(at.motion[0]), cabs(at.motion[1]));
}

static void set_unit_amplitude(es_flat_wave *wave) {
    cut at = at_first_interface(wave);
    bool is_faint = amplitude_of(at) < FAINTEST;
    for (size_t i = 0; is_faint && i < wave->stack.count; i++) {
        const es_slab *slab = &wave->stack.slabs[i];
        for (size_t node = 0; node <= (size_t)slab->steps; node++) {
            cut other = cut_at(wave, i, es_slab_node_height(slab, node));
            at = amplitude_of(other) > amplitude_of(at) ? other : at;
        }
    }
    es_complex lead = at.motion[cabs(at.motion[1]) > 1e-14 * amplitude_of(at)];
    multiply(wave, conj(lead) / cabs(lead) / amplitude_of(at));
}

/* waves[index] is made orthogonal to those before it. */
static es_status iterate(const es_flat_equations *equations, es_flat_wave **waves, size_t index,
                         bool has_parity, es_complex *spare) {
    es_flat_wave *wave = waves[index];
    size_t size = es_flat_wave_size(wave);
    uint64_t seed = index + 1;
    for (size_t i = 0; i < size; i++) {
        seed = seed * 6364136223846793005U + 1442695040888963407U;
        wave->states[i] = (double)(seed >> 11) * 0x1p-53 - 0.5;
    }
    /* A buried mode is scaled by its faint tail, so that must settle too. */
    double before = 0;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        for (int pass = 0; pass < 2; pass++) {
            if (es_flat_equations_solve(equations, pass == 0, wave->states) != ES_OK) {
                return ES_NUMERICAL;
            }
            multiply(wave, 1 / norm_of(wave->states, size));
        }
        for (size_t i = 0; i < index; i++) {
            resample(wave, waves[i], false, spare);
            es_complex own = integrate(waves[i], waves[i]).pairing;
            add_multiple(wave, -integrate(wave, waves[i]).pairing / own, spare);
        }
        if (has_parity && iteration > 0) {
            purify(wave, spare);
        }
        multiply(wave, 1 / norm_of(wave->states, size));
        double amplitude = amplitude_of(at_first_interface(wave));
        if (iteration > 0 &&
            (fabs(amplitude - before) <= 1e-10 * amplitude || amplitude < FAINTEST)) {
            break;
        }
        before = amplitude;
    }
    set_unit_amplitude(wave);
    return isfinite(norm_of(wave->states, size)) ? ES_OK : ES_NUMERICAL;
}

static es_status find_profile(es_flat_wave **waves, size_t index, bool has_parity) {
    es_flat_equations equations;
    es_status status = es_flat_equations_init(&equations, waves[index]);
    es_complex *spare = es_alloc(es_flat_wave_size(waves[index]), sizeof *spare);
    if (status == ES_OK) {
        status = spare ? iterate(&equations, waves, index, has_parity, spare) : ES_NO_MEMORY;
    }
    free(spare);
    es_flat_equations_free(&equations);
    return status;
}

es_status es_profiles_find(const es_stack *stack, const es_mode *modes, size_t count,
                           es_complex turn, es_flat_wave **waves, es_error *error) {
    bool has_parity = count > 1 && is_symmetric(stack);
    es_status status = ES_OK;
    for (size_t i = 0; status == ES_OK && i < count; i++) {
        es_complex root = modes[i].root;
        size_t same = 0;
        for (size_t j = 0; j < count; j++) {
            same += cabs(modes[j].root - root) <= SAME * cabs(root);
        }
        es_line line = es_line_of_root(stack, same > 1 ? root * (1 + 4 * SAME) : root);
        line.turn = turn;
        status = es_flat_wave_create(stack, &line, &waves[i], error);
        if (status == ES_OK) {
            status = find_profile(waves, i, has_parity);
        }
    }
    return status;
}
