/* A plane wave's slowness along the layers is fixed, so a layer that is faster than its trace
 * answers before it arrives, and the response has poles above the real axis of frequency. They are
 * zeros of the secular function, and are counted by how often it winds round a box. */
#include "flat/flat.h"
#include "flat/plane.h"
#include "flat/secular.h"

/* The box's floor, as a share of its width: above the resonances that nothing damps. */
#define FLOOR 1e-9
#define SMOOTH 0.2
#define MOST_RADIANS 3e3

typedef struct {
    es_stack stack;
    const es_source *source;
    double delay; /* of all waves together across the layers: the phase turns no faster than this */
} search;

typedef struct {
    es_complex omega, logarithm;
} sample;

static sample sample_at(search *in, es_complex omega) {
    es_stack_set_frequency(&in->stack, cabs(omega), 1);
    es_line line = es_plane_line(&in->stack, in->source, omega / cabs(omega));
    return (sample){omega, es_secular_on(&in->stack, &line).logarithm};
}

static es_complex rise(sample from, sample to) {
    es_complex change = to.logarithm - from.logarithm;
    return creal(change) + I * remainder(cimag(change), 2 * ES_PI);
}

/* The change of phase along a segment, which is halved until no zero can hide beside it. */
static double follow(search *in, sample from, sample middle, sample to) {
    const sample points[5] = {from, sample_at(in, (from.omega + middle.omega) / 2), middle,
                              sample_at(in, (middle.omega + to.omega) / 2), to};
    double phase = 0;
    double bend = 0;
    for (int i = 0; i < 4; i++) {
        es_complex step = rise(points[i], points[i + 1]);
        phase += cimag(step);
        bend = i == 0 ? 0 : fmax(bend, cabs(step - rise(points[i - 1], points[i])));
    }
    double length = cabs(to.omega - from.omega);
    if (length * in->delay > 4 || (bend > SMOOTH && length > 1e-3 * FLOOR * cabs(middle.omega))) {
        return follow(in, from, points[1], middle) + follow(in, middle, points[3], to);
    }
    return phase;
}

static double phase_along(search *in, es_complex from, es_complex to) {
    return follow(in, sample_at(in, from), sample_at(in, (from + to) / 2), sample_at(in, to));
}

/* The box leans a little past the imaginary axis, on which poles may lie. */
static es_complex left_side(double height) {
    return (I - 0.05) * height;
}

static bool has_pole_below(search *in, double width, double floor_phase, double height) {
    es_complex corner = width + I * height;
    double phase = floor_phase + phase_along(in, width * (1 + I * FLOOR), corner) +
                   phase_along(in, corner, left_side(height)) +
                   phase_along(in, left_side(height), left_side(FLOOR * width));
    return phase > ES_PI;
}

/* Sets the delay, and returns whether any wave is past its critical angle. */
static bool has_evanescent_wave(search *in) {
    es_line line = es_plane_line(&in->stack, in->source, 1);
    es_stack_set_line(&in->stack, &line);
    bool found = false;
    for (const es_slab *slab = in->stack.slabs; slab < in->stack.slabs + in->stack.count; slab++) {
        for (int wave = 0; wave < es_slab_size(slab) / 2; wave++) {
            found = found || creal(slab->decay[wave]) > fabs(cimag(slab->decay[wave]));
            if (es_slab_is_finite(slab)) {
                in->delay += cabs(slab->decay[wave]) * slab->scale * (slab->top - slab->bottom) /
                             in->stack.omega;
            }
        }
    }
    return found;
}

static double least_rate(search *in, double width) {
    double low = FLOOR * width;
    double high = width;
    double floor_phase = phase_along(in, left_side(low), width + I * low);
    if (!has_pole_below(in, width, floor_phase, high)) {
        return INFINITY;
    }
    while (high > 1.1 * low) {
        double middle = sqrt(low) * sqrt(high);
        *(has_pole_below(in, width, floor_phase, middle) ? &high : &low) = middle;
    }
    return low;
}

es_status es_flat_precursor(const es_model *model, const es_source *source, const char *path,
                            double *rate, es_error *error) {
    *rate = INFINITY;
    search in = {.source = source};
    es_status status = es_plane_stack(model, source, path, &in.stack, error);
    if (status != ES_OK) {
        return status;
    }
    double width = in.stack.omega;
    if (has_evanescent_wave(&in) && in.delay > 0) {
        if (in.delay * width <= MOST_RADIANS) {
            *rate = least_rate(&in, width);
        } else {
            status = es_fail(error, ES_INVALID, "/background",
                             "the layers are %.3g wavelengths thick, which is too many for a pulse "
                             "past a critical angle: check the units of frequency and lengths",
                             in.delay * width / (2 * ES_PI));
        }
    }
    es_stack_free(&in.stack);
    return status;
}
