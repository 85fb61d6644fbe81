/* Follows all the roots together as the damping grows. Each is divided out once it has moved, so
 * none is found twice, and steps are too short to stray to a mode that did not propagate. */
#include "flat/roots.h"

#include <float.h>
#include <stdlib.h>

/* Iterations may go this long without a smaller value. */
enum { PATIENCE = 8, MAX_ITERATIONS = 10000, MAX_TRIALS = 4000 };

/* A logarithm that changes more beside a guess is no parabola's, and would feign convergence. */
#define STEEPEST 30

typedef struct {
    es_stack *stack;
    double thickness;
    size_t count;
    es_complex *roots, *slopes, *moved;
} path;

/* The logarithm of the secular function, without the first `done` moved roots. */
static es_complex deflated(const path *on, size_t done, es_complex root) {
    es_complex logarithm = es_secular_at(on->stack, root).logarithm;
    es_complex product = 1;
    double unit = 1 / cabs(on->roots[done]);
    for (size_t i = 0; i < done; i++) {
        es_complex factor = (root - on->moved[i]) * unit;
        product *= factor == 0 ? DBL_EPSILON : factor;
        if (es_flat_norm(product) > 1e100 || es_flat_norm(product) < 1e-100) {
            logarithm -= clog(product);
            product = 1;
        }
    }
    return logarithm - clog(product);
}

/* Muller's method. Twin roots hardly slow it, but a laminate's clusters take many iterations.
 * Returns NaN unless a root is within `reach`. */
static es_complex converge(const path *on, size_t index, es_complex guess, double reach) {
    es_complex x[3] = {guess - 0.01 * reach, guess + 0.01 * reach, guess + 0.001 * I * reach};
    es_complex logs[3];
    for (int i = 0; i < 3; i++) {
        logs[i] = deflated(on, index, x[i]);
    }
    if (!(cabs(logs[0] - logs[1]) < STEEPEST)) {
        return NAN;
    }
    es_complex best = x[2];
    double least = creal(logs[2]);
    int idle = 0;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        /* The parabola 1 + b s + a s^2, with s in units of the last step. */
        es_complex unit = x[2] - x[1];
        es_complex oldest = (x[0] - x[2]) / unit;
        es_complex near_slope = 1 - cexp(logs[1] - logs[2]);
        es_complex far_slope = (cexp(logs[0] - logs[2]) - 1) / oldest;
        es_complex a = (far_slope - near_slope) / (oldest + 1);
        es_complex b = near_slope + a;
        es_complex root = csqrt(b * b - 4 * a);
        es_complex step =
            -2 * unit / (es_flat_norm(b + root) > es_flat_norm(b - root) ? b + root : b - root);
        if (idle == PATIENCE || !(cabs(x[2] + step - guess) <= reach)) {
            /* If the last steps were tiny, rounding has taken over. */
            return cabs(unit) < 1e-6 * reach && cabs(x[2] - best) < 1e-6 * reach ? best : NAN;
        }
        if (cabs(step) <= 4 * DBL_EPSILON * cabs(x[2])) {
            return x[2] + step;
        }
        for (int i = 0; i < 2; i++) {
            x[i] = x[i + 1];
            logs[i] = logs[i + 1];
        }
        x[2] += step;
        logs[2] = deflated(on, index, x[2]);
        if (creal(logs[2] - logs[1]) < -300) {
            return x[2]; /* an exact zero */
        }
        idle++;
        if (creal(logs[2]) < least) {
            best = x[2];
            least = creal(logs[2]);
            idle = 0;
        }
    }
    return NAN;
}

/* Returns how many roots were moved before one failed, and their worst miss as a share of reach. */
static size_t try_step(const path *on, double step, double *miss) {
    *miss = 0;
    for (size_t i = 0; i < on->count; i++) {
        es_complex guess = on->roots[i] + step * on->slopes[i];
        double reach = 0.1 / fmax(1 / cabs(on->roots[i]), on->thickness);
        on->moved[i] = converge(on, i, guess, reach);
        if (isnan(creal(on->moved[i]))) {
            return i;
        }
        *miss = fmax(*miss, cabs(on->moved[i] - guess) / reach);
    }
    return on->count;
}

/* The least real part of a half-space's decay, as a share of its size. */
static double binding(es_stack *stack, es_complex root) {
    es_line line = es_line_of_root(stack, root);
    es_stack_set_line(stack, &line);
    double least = 1;
    for (const es_slab *slab = stack->slabs; slab < stack->slabs + stack->count; slab++) {
        for (int wave = 0; wave < 2 && !es_slab_is_finite(slab); wave++) {
            least = fmin(least, creal(slab->decay[wave]) / cabs(slab->decay[wave]));
        }
    }
    return least;
}

static void drop(path *on, size_t index) {
    on->count--;
    on->roots[index] = on->roots[on->count];
    on->slopes[index] = on->slopes[on->count];
}

/* Short enough that no wavenumber leaps while its root stays, as a mean decay would let it. */
static double first_step(const path *on) {
    double omega = on->stack->omega;
    double step = 1;
    for (size_t i = 0; i < on->count; i++) {
        es_stack_set_frequency(on->stack, omega, 0);
        es_line before = es_line_of_root(on->stack, on->roots[i]);
        es_stack_set_frequency(on->stack, omega, step);
        double leap = cabs(es_line_of_root(on->stack, on->roots[i]).decay / before.decay - 1);
        step /= fmax(1, 10 * leap);
    }
    return step;
}

static es_status follow(path *on) {
    double share = 0;
    double step = first_step(on);
    for (int trial = 0; share < 1; trial++) {
        if (trial == MAX_TRIALS) {
            return ES_NUMERICAL;
        }
        step = fmin(step, 1 - share);
        es_stack_set_frequency(on->stack, on->stack->omega, share + step);
        double miss = 0;
        size_t moved = try_step(on, step, &miss);
        if (moved == on->count) {
            for (size_t i = 0; i < on->count; i++) {
                on->slopes[i] = (on->moved[i] - on->roots[i]) / step;
                on->roots[i] = on->moved[i];
            }
            share = step == 1 - share ? 1 : share + step;
            step *= fmin(4, sqrt(0.4 / (miss + DBL_EPSILON)));
        } else if (step < 1e-6 * share && binding(on->stack, on->roots[moved]) < 1e-3) {
            drop(on, moved); /* it has met a branch cut, and leaks beyond it */
        } else {
            step /= 4;
        }
    }
    for (size_t i = on->count; i-- > 0;) {
        if (!(binding(on->stack, on->roots[i]) > 1e-6)) {
            drop(on, i);
        }
    }
    return ES_OK;
}

es_status es_roots_damp(es_stack *stack, es_roots *roots) {
    es_complex *work = es_alloc_zero(2 * roots->count, sizeof *work);
    if (!work) {
        return ES_NO_MEMORY;
    }
    path on = {stack, es_stack_thickness(stack), roots->count, roots->values,
               work,  work + roots->count};
    es_status status = follow(&on);
    roots->count = on.count;
    free(work);
    return status;
}
