/* The states that the bottom allows are carried up and kept orthonormal, as Godunov did. On the way
 * the negative pivots of the stack's dynamic stiffness are counted, as Wittrick and Williams did;
 * with pressure as a fluid's unknown and short steps, no hidden resonance adds to them. */
#include "flat/secular.h"

#include <float.h>

/* Nepers after which the growing waves are all that is left, however faintly they started. */
#define SETTLED 40

typedef struct {
    es_complex columns[2][ES_STATE_SIZE];
    int width;
    bool is_negative; /* the determinant of the displacements; found once, so that pivots agree */
    double size;      /* taken out of the columns, and not yet in the logarithm */
    es_secular result;
} frame;

/* Squared, of a half-space's slowest wave without damping. */
static double speed_of(const es_slab *slab) {
    const es_material *material = &slab->material;
    return es_slab_is_finite(slab)
               ? INFINITY
               : (material->mu > 0 ? material->mu : material->lambda) / material->density;
}

es_line es_line_of_root(const es_stack *stack, es_complex root) {
    const es_slab *ends[2] = {stack->slabs, stack->slabs + stack->count - 1};
    int side = speed_of(ends[1]) < speed_of(ends[0]);
    if (es_slab_is_finite(ends[side])) {
        return (es_line){.k = root, .decay = root, .turn = 1};
    }
    const es_complex k[2] = {ends[0]->wavenumber[1], ends[1]->wavenumber[1]};
    es_complex decay = root;
    if (speed_of(ends[0]) == speed_of(ends[1]) && cimag(k[0]) != cimag(k[1])) {
        es_complex half_gap = (k[1] - k[0]) * (k[1] + k[0]) / (4 * root);
        side = es_flat_norm(root - half_gap) < es_flat_norm(root + half_gap);
        decay = side ? root - half_gap : root + half_gap;
    }
    return (es_line){.k = csqrt(decay * decay + k[side] * k[side]),
                     .wavenumber = k[side],
                     .decay = decay,
                     .turn = 1};
}

/* Of the displacements, or with `first` = width of the tractions. */
static es_complex determinant(const frame *at, int first) {
    const es_complex *a = at->columns[0] + first;
    const es_complex *b = at->columns[1] + first;
    return at->width == 1 ? a[0] : a[0] * b[1] - a[1] * b[0];
}

static void count_pivot(frame *at, bool other_is_negative, double trace) {
    if (at->is_negative != other_is_negative) {
        at->result.count++;
    } else if (at->width == 2 && trace < 0) {
        at->result.count += 2;
    }
}

/* Counts the stiffness of a surface that nothing more is joined to, and returns the determinant of
 * its tractions. */
static es_complex release(frame *at) {
    double trace = 0;
    for (int j = 0; j < at->width; j++) {
        for (int i = 0; i < at->width; i++) {
            trace += creal(at->columns[j][i]) * creal(at->columns[j][at->width + i]);
        }
    }
    es_complex value = determinant(at, at->width);
    count_pivot(at, creal(value) < 0, trace);
    return value;
}

static void orthonormalize(frame *at) {
    int size = 2 * at->width;
    for (int j = 0; j < at->width; j++) {
        es_complex *column = at->columns[j];
        es_complex shared = 0;
        for (int i = 0; j == 1 && i < size; i++) {
            shared += conj(at->columns[0][i]) * column[i];
        }
        double norm = DBL_MIN;
        for (int i = 0; i < size; i++) {
            column[i] -= shared * at->columns[0][i];
            norm += es_flat_norm(column[i]);
        }
        norm = sqrt(norm);
        at->size *= norm;
        for (int i = 0; i < size; i++) {
            column[i] *= 1 / norm;
        }
    }
    if (at->size > 1e100 || at->size < 1e-100) {
        at->result.logarithm += log(at->size);
        at->size = 1;
    }
}

/* The pivot is congruent to U^T P^-1 U', with U and U' the displacements before and after, and P
 * the part of the propagator that takes traction to displacement, whose determinant is positive. */
static void take_step(frame *at, es_complex propagator[][ES_STATE_SIZE]) {
    int size = 2 * at->width;
    double trace = 0;
    for (int j = 0; j < at->width; j++) {
        es_complex *column = at->columns[j];
        es_complex next[ES_STATE_SIZE] = {0};
        for (int from = 0; from < size; from++) {
            for (int i = 0; i < size; i++) {
                next[i] += propagator[from][i] * column[from];
            }
        }
        if (at->width == 2) {
            double u = creal(next[0]);
            double v = creal(next[1]);
            trace +=
                creal(column[0]) * (creal(propagator[3][1]) * u - creal(propagator[3][0]) * v) +
                creal(column[1]) * (creal(propagator[2][0]) * v - creal(propagator[2][1]) * u);
        }
        for (int i = 0; i < size; i++) {
            column[i] = next[i];
        }
    }
    bool is_negative = creal(determinant(at, 0)) < 0;
    count_pivot(at, is_negative, trace);
    at->is_negative = is_negative;
    orthonormalize(at);
}

static void cross_slab(frame *at, const es_slab *slab) {
    es_complex propagator[ES_STATE_SIZE][ES_STATE_SIZE];
    es_slab_propagator(slab, propagator);
    double step = slab->scale * (slab->top - slab->bottom) / slab->steps;
    double growth = step * fmin(creal(slab->decay[0]), creal(slab->decay[1]));
    size_t done = 0;
    for (; (double)done < slab->steps && (double)done * growth < SETTLED; done++) {
        take_step(at, propagator);
    }
    es_complex rate = slab->decay[1] + (at->width == 2 ? slab->decay[0] : 0);
    at->result.logarithm += rate * step * (slab->steps - (double)done);
}

static void cross_interface(frame *at, const es_slab *upper) {
    const es_slab *lower = upper - 1;
    double contrast = lower->impedance / upper->impedance;
    es_complex *first = at->columns[0];
    es_complex *second = at->columns[1];
    if (lower->kind == upper->kind) {
        int stress = lower->kind == ES_SLAB_FLUID ? 0 : at->width;
        for (int i = stress; i < stress + at->width; i++) {
            first[i] *= contrast;
            second[i] *= contrast;
        }
    } else if (lower->kind == ES_SLAB_SOLID) {
        /* The fluid meets the one combination that has no shear. */
        es_complex normal_stress = release(at);
        first[1] = first[2] * second[1] - second[2] * first[1];
        first[0] = -normal_stress * contrast;
        at->width = 1;
        at->is_negative = !(creal(normal_stress) < 0);
    } else {
        es_complex rise = release(at);
        second[3] = -first[0] * contrast;
        second[1] = rise;
        first[0] = 1;
        first[1] = first[2] = first[3] = second[0] = second[2] = 0;
        at->width = 2;
        at->is_negative = creal(rise) < 0;
    }
    orthonormalize(at);
}

/* Adds a multiple of the traction that a half-space's outflow has for the frame's displacements. */
static void add_outflow(frame *at, const es_slab *slab, double multiple) {
    es_outflow flow = es_slab_outflow(slab);
    for (int j = 0; j < at->width; j++) {
        for (int i = 0; i < at->width; i++) {
            for (int c = 0; c < at->width; c++) {
                at->columns[j][at->width + i] += multiple * flow.traction[i][c] * at->columns[j][c];
            }
        }
    }
}

es_secular es_secular_on(es_stack *stack, const es_line *line) {
    es_stack_set_line(stack, line);
    const es_slab *lowest = stack->slabs;
    const es_slab *highest = lowest + stack->count - 1;
    frame at = {.columns = {{1}, {0, 1}}, .width = es_slab_size(lowest) / 2, .size = 1};
    if (!isfinite(lowest->bottom)) {
        add_outflow(&at, lowest, 1);
    } else if (lowest->kind == ES_SLAB_FLUID) {
        at.columns[0][0] = 0;
        at.columns[0][1] = 1;
    }
    for (const es_slab *slab = lowest; slab <= highest; slab++) {
        if (slab > lowest) {
            cross_interface(&at, slab);
        }
        if (es_slab_is_finite(slab)) {
            cross_slab(&at, slab);
        }
    }
    if (!isfinite(highest->top)) {
        add_outflow(&at, highest, -1);
    }
    bool has_no_pressure = isfinite(highest->top) && highest->kind == ES_SLAB_FLUID;
    es_complex value = at.size * (has_no_pressure ? at.columns[0][0] : release(&at));
    at.result.logarithm += log(cabs(value) + DBL_MIN) + I * carg(value);
    return at.result;
}

es_secular es_secular_at(es_stack *stack, es_complex root) {
    es_line line = es_line_of_root(stack, root);
    return es_secular_on(stack, &line);
}
