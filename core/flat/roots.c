/* The count of modes brackets every root, however close to others that run the same way. But a
 * forward and a backward root cancel in it. So the known roots are divided out, and the logarithm
 * of what is left is sampled until it is smooth: a hidden pair leaves a dip at every scale. */
#include "flat/roots.h"

#include <float.h>
#include <stdlib.h>

/* A hidden pair bends the logarithm at one of three samples in a row by more than 1. */
#define SMOOTH 0.25
/* Relative distances in frequency. */
#define WORTH_A_WARNING 1e-6
#define WITHIN_ROUNDING 1e-11

typedef struct {
    double root, logarithm;
    int count;
} sample;

typedef struct {
    double root;
    int sign; /* 1 if forward, -1 if backward */
} crossing;

typedef struct {
    es_stack *stack;
    bool is_closed; /* there is no half-space, so the function is even */
    double least;   /* the smallest wavenumber of any material */
    crossing *found;
    size_t count, capacity;
    size_t samples_left;
    bool stalls; /* some group speed is about 0 */
    es_status status;
} search;

static sample sample_at(search *in, double root) {
    es_secular value = es_secular_at(in->stack, root);
    if (in->samples_left == 0 || !isfinite(creal(value.logarithm))) {
        in->status = ES_NUMERICAL;
    } else {
        in->samples_left--;
    }
    return (sample){root, creal(value.logarithm), value.count};
}

/* How many modes have this root at a frequency within a relative `reach` of the stack's. */
static int modes_near(search *in, double root, double reach) {
    double omega = in->stack->omega;
    int counts[2];
    for (int side = 0; side < 2; side++) {
        es_stack_set_frequency(in->stack, omega * (side ? 1 + reach : 1 - reach), 0);
        counts[side] = sample_at(in, root).count;
    }
    es_stack_set_frequency(in->stack, omega, 0);
    return abs(counts[1] - counts[0]);
}

/* Notes a mode that stays at this frequency to both sides of a root, away from its cut-off. */
static void look_for_stall(search *in, double root) {
    in->stalls = in->stalls || (root > 1e-3 * in->least &&
                                modes_near(in, root * (1 - 2e-4), WORTH_A_WARNING) > 0 &&
                                modes_near(in, root * (1 + 2e-4), WORTH_A_WARNING) > 0);
}

static int unexplained(const search *in, sample at) {
    for (size_t i = 0; i < in->count; i++) {
        at.count -= in->found[i].root >= at.root ? in->found[i].sign : 0;
    }
    return at.count;
}

static double deflated(const search *in, sample at) {
    double product = 1;
    for (size_t i = 0; i < in->count; i++) {
        double root = in->found[i].root;
        product *= (fabs(at.root - root) + DBL_EPSILON * root) / in->least;
        product *= in->is_closed ? (at.root + root) / in->least : 1;
        if (product > 1e100 || product < 1e-100) {
            at.logarithm -= log(product);
            product = 1;
        }
    }
    return at.logarithm - log(product);
}

static void add_root(search *in, double root, int sign) {
    if (in->count == in->capacity) {
        size_t capacity = 2 * in->capacity + 16;
        crossing *grown = realloc(in->found, capacity * sizeof *grown);
        if (!grown) {
            in->status = ES_NO_MEMORY;
            return;
        }
        in->found = grown;
        in->capacity = capacity;
    }
    in->found[in->count++] = (crossing){root, sign};
}

/* Ridders' estimate, which an exponential factor does not disturb. */
static double estimate(const search *in, sample low, sample middle, sample high) {
    double bend = deflated(in, low) + deflated(in, high) - 2 * deflated(in, middle);
    double shift = (high.root - middle.root) / sqrt(1 + exp(fmin(bend, 700)));
    bool is_above = unexplained(in, middle) == unexplained(in, low);
    double margin = DBL_EPSILON * high.root;
    shift = fmax(margin, fmin(shift, high.root - middle.root - margin));
    return is_above ? middle.root + shift : middle.root - shift;
}

/* Finds the roots that the counts at two samples call for. */
static void isolate(search *in, sample low, sample high) {
    int missing = unexplained(in, low) - unexplained(in, high);
    if (missing == 0 || in->status != ES_OK) {
        return;
    }
    if (high.root - low.root <= 6 * DBL_EPSILON * high.root) {
        double middle = (low.root + high.root) / 2;
        for (int i = 0; i < abs(missing); i++) {
            add_root(in, middle < high.root ? middle : low.root, missing > 0 ? 1 : -1);
        }
        return;
    }
    sample points[4] = {low, sample_at(in, (low.root + high.root) / 2), high, high};
    if (abs(missing) == 1) {
        sample guess = sample_at(in, estimate(in, low, points[1], high));
        bool is_above = guess.root > points[1].root;
        points[2] = is_above ? guess : points[1];
        points[1] = is_above ? points[1] : guess;
    }
    /* Rounding makes the count flicker beside a root, so it is held to one direction. */
    for (int i = 1; i < 3; i++) {
        int own = unexplained(in, points[i]);
        int before = unexplained(in, points[i - 1]);
        int last = unexplained(in, high);
        points[i].count += (int)fmin(fmax(own, fmin(before, last)), fmax(before, last)) - own;
    }
    for (int i = 0; i < 3; i++) {
        isolate(in, points[i], points[i + 1]);
    }
}

static size_t known_near(const search *in, double root, double reach) {
    size_t count = 0;
    for (size_t i = 0; i < in->count; i++) {
        count += fabs(in->found[i].root - root) <= reach;
    }
    return count;
}

/* Whether a dip is too narrow for rounding to resolve: the group speed vanishes in it, or a forward
 * and a backward mode cross. */
static bool settle(search *in, sample low, sample middle, sample high) {
    double width = (high.root - low.root) / high.root;
    if (width < 1e-13) {
        size_t known = known_near(in, middle.root, 1e-7 * middle.root);
        if ((size_t)modes_near(in, middle.root, 1e-8) >= known + 2) {
            add_root(in, middle.root, 1);
            add_root(in, middle.root, -1);
        }
        return true;
    }
    bool is_flat = width < 1e-6 && width > 1e-8 && modes_near(in, low.root, WITHIN_ROUNDING) > 0 &&
                   modes_near(in, high.root, WITHIN_ROUNDING) > 0;
    if (is_flat) {
        look_for_stall(in, middle.root);
    }
    return is_flat;
}

static void scan(search *in, sample low, sample middle, sample high) {
    if (in->status != ES_OK) {
        return;
    }
    const sample points[5] = {low, sample_at(in, (low.root + middle.root) / 2), middle,
                              sample_at(in, (middle.root + high.root) / 2), high};
    for (int i = 0; i < 4; i++) {
        isolate(in, points[i], points[i + 1]);
    }
    double levels[5];
    double bend = 0;
    for (int i = 0; i < 5; i++) {
        levels[i] = deflated(in, points[i]);
        bend = i < 2 ? 0 : fmax(bend, fabs((levels[i] + levels[i - 2]) / 2 - levels[i - 1]));
    }
    if (bend > SMOOTH && !settle(in, low, middle, high)) {
        scan(in, low, points[1], middle);
        scan(in, middle, points[3], high);
    } else if (high.root - low.root < 0.02 * high.root) {
        look_for_stall(in, middle.root); /* a complex pair may lie beside the axis */
    }
}

static int by_falling_root(const void *a, const void *b) {
    double first = ((const crossing *)a)->root;
    double second = ((const crossing *)b)->root;
    return (first < second) - (first > second);
}

/* Where opposite modes cross, that flicker may still have added a pair that is not there. */
static void drop_false_pairs(search *in) {
    size_t kept = 0;
    for (size_t i = 0; i < in->count; i++) {
        crossing next = in->found[i];
        const crossing *last = kept > 0 ? &in->found[kept - 1] : NULL;
        double reach = 1e-9 * next.root;
        size_t near = 0;
        for (size_t j = 0; last && last->root - next.root <= reach && j < in->count; j++) {
            near += (j < kept || j >= i) && fabs(in->found[j].root - next.root) <= reach;
        }
        if (near > 0 && last->sign != next.sign &&
            near >= (size_t)modes_near(in, next.root, 1e-8) + 2) {
            kept--;
        } else {
            in->found[kept++] = next;
        }
    }
    in->count = kept;
}

static void warn(search *in, double smallest, es_warnings *warnings) {
    for (size_t i = 1; i < in->count; i++) {
        if (in->found[i - 1].sign != in->found[i].sign) {
            look_for_stall(in, (in->found[i - 1].root + in->found[i].root) / 2);
        }
    }
    if (modes_near(in, smallest, WORTH_A_WARNING) > 0) {
        es_warn(warnings, "the frequency is at a mode's cut-off, to 1 part in a million: rounding "
                          "may decide whether that mode is counted, and results change quickly "
                          "with frequency here");
    }
    if (in->stalls) {
        es_warn(warnings, "a mode has zero group speed at this frequency, to 1 part in a million: "
                          "rounding may decide whether it is counted, and without damping the "
                          "layers resonate here");
    }
}

es_status es_roots_find(es_stack *stack, es_roots *roots, es_warnings *warnings) {
    *roots = (es_roots){0};
    es_stack_set_frequency(stack, stack->omega, 0);
    search in = {.stack = stack,
                 .is_closed = es_line_of_root(stack, 0).k == 0,
                 .least = INFINITY,
                 .samples_left = 1000000};
    double most = 0;
    for (size_t i = 0; i < stack->count; i++) {
        in.least = fmin(in.least, creal(stack->slabs[i].wavenumber[0]));
        most = fmax(most, creal(stack->slabs[i].wavenumber[1]));
    }
    /* Bending and interface waves may be slower than any material's. The odd factor keeps samples
     * off the roots that equal a material's wavenumber. */
    sample high = sample_at(&in, M_E / 2 * most);
    while (high.count > 0 && in.status == ES_OK) {
        high = sample_at(&in, 2 * high.root);
    }
    high = sample_at(&in, 2 * high.root);
    /* A smaller root is a cut-off to rounding. */
    double smallest = in.least * (in.is_closed ? 1e-6 : 1e-10);
    sample low = sample_at(&in, smallest);
    isolate(&in, low, high);
    while (high.root > smallest && in.status == ES_OK) {
        sample next = high.root > in.least ? sample_at(&in, high.root / 2) : low;
        scan(&in, next, sample_at(&in, (next.root + high.root) / 2), high);
        high = next;
    }
    if (in.count > 1) {
        qsort(in.found, in.count, sizeof *in.found, by_falling_root);
        drop_false_pairs(&in);
    }
    if (warnings && in.status == ES_OK) {
        warn(&in, smallest, warnings);
    }
    roots->values = es_alloc(in.count, sizeof *roots->values);
    for (; roots->values && roots->count < in.count; roots->count++) {
        roots->values[roots->count] = in.found[roots->count].root;
    }
    free(in.found);
    return roots->values ? in.status : ES_NO_MEMORY;
}
