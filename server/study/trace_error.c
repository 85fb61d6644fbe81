/* The members' errors are relative to all that they hold. A window that leaves out the direct wave
 * holds much less, so then the two are compared in size, both as the contour damps them. */
#include "study/traces.h"

#include <complex.h>
#include <math.h>

enum { CHUNK = 2048 };

/* The sum of the squares of one wave's numbers in a member, but for those in a void. */
static bool add_up_spectrum(es_member_reader *members, size_t member, const char *name,
                            size_t first, size_t count, double *sum) {
    double chunk[CHUNK];
    for (size_t done = 0; done < count; done += CHUNK) {
        size_t size = count - done < CHUNK ? count - done : CHUNK;
        if (!es_members_read(members, member, name, (first + done) * sizeof *chunk, chunk,
                             size * sizeof *chunk)) {
            return false;
        }
        for (size_t i = 0; i < size; i++) {
            *sum += isnan(chunk[i]) ? 0 : chunk[i] * chunk[i];
        }
    }
    return true;
}

/* The integral over the window of the square of one wave's damped traces. */
static bool add_up_traces(const es_pulse *pulse, es_member_reader *members, es_trace_block *block,
                          const es_array_info *info, size_t value, size_t wave, double *sum) {
    const double *times = pulse->times.values;
    double sigma = cimag(pulse->terms[pulse->strongest].omega);
    size_t count = es_array_length(info) / info->shape[0];
    size_t inner = 1;
    for (size_t axis = es_array_axis_place(es_array_type_find(info->name), ES_AXIS_TIME) + 1;
         axis < info->rank; axis++) {
        inner *= info->shape[axis];
    }
    double range[2] = {INFINITY, -INFINITY};
    double chunk[CHUNK];
    for (size_t done = 0; done < count; done += CHUNK) {
        size_t size = count - done < CHUNK ? count - done : CHUNK;
        if (!es_traces_read(pulse, members, block, info, value,
                            (wave * count + done) * sizeof *chunk, chunk, size * sizeof *chunk)) {
            return false;
        }
        for (size_t i = 0; i < size; i++) {
            double time = times[(done + i) / inner % pulse->times.count] - pulse->origin;
            *sum += isnan(chunk[i]) ? 0 : pow(chunk[i] * exp(-sigma * time), 2);
            range[0] = fmin(range[0], time);
            range[1] = fmax(range[1], time);
        }
    }
    *sum *= fmax(range[1] - range[0], 1 / (2 * pulse->frequency)) / (double)pulse->times.count;
    return true;
}

bool es_traces_estimate_error(const es_pulse *pulse, es_member_reader *members,
                              es_trace_block *block, const es_array_info *info, size_t value,
                              size_t wave, double *error) {
    size_t count = 2 * es_array_length(info) / info->shape[0] / pulse->times.count;
    double squares = 0;
    double energy = 0;
    for (size_t k = 0; k < pulse->count; k++) {
        const es_pulse_term *term = &pulse->terms[k];
        size_t member = value * pulse->count + k;
        double own = 0;
        double size = 0;
        if (!es_members_read(members, member, "error_estimate", wave * sizeof own, &own,
                             sizeof own) ||
            (pulse->is_gated &&
             !add_up_spectrum(members, member, es_array_type_find(info->name)->spectrum,
                              wave * count, count, &size))) {
            return false;
        }
        squares += own * own * term->share;
        energy += own * own * size * pow(cabs(term->weight), 2) * pulse->period / 2;
    }
    double held = 0;
    if (pulse->is_gated && !add_up_traces(pulse, members, block, info, value, wave, &held)) {
        return false;
    }
    *error = es_pulse_error(pulse, squares);
    if (held > 0) {
        *error = fmax(*error, hypot(sqrt(energy / held), pulse->error));
    }
    return true;
}
