/* A pulse's traces and their error estimate, made from the members a block of rows at a time. */
#include "study/pulse.h"
#include "study/whole.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

enum { BLOCK_BYTES = 16 << 20, SYNTHESIS_ROW_BYTES = 2048 };

static bool allocate(es_trace_block *block, const es_pulse *pulse, size_t rows) {
    if (block->capacity == 0) {
        size_t spectra = 2 * pulse->count * sizeof *block->spectra;
        size_t traces = 2 * pulse->times.count * sizeof *block->traces;
        size_t most = BLOCK_BYTES / (spectra + traces + SYNTHESIS_ROW_BYTES) + 1;
        block->capacity = rows < most ? rows : most;
        block->spectra = calloc(block->capacity + 1, spectra); /* OpenBLAS may read past the end */
        block->traces = calloc(block->capacity + 1, traces);
    }
    return block->spectra && block->traces;
}

/* Makes result->block hold that row. */
static bool load_row(es_result *result, size_t value, size_t row) {
    const es_job *job = result->job;
    const es_pulse *pulse = job->pulse;
    es_trace_block *block = &result->block;
    if (block->value == value && row >= block->first && row < block->first + block->count) {
        return true;
    }
    size_t rows = job->waves.count * job->wanted.point_count;
    if (!allocate(block, pulse, rows)) {
        return false;
    }
    block->value = value;
    block->first = row - row % block->capacity;
    block->count = 0;
    size_t count = rows - block->first < block->capacity ? rows - block->first : block->capacity;
    size_t row_bytes = 2 * sizeof *block->spectra;
    for (size_t k = 0; k < pulse->count; k++) {
        if (!es_result_read_member(result, value * pulse->count + k, "points_u",
                                   block->first * row_bytes, block->spectra + 2 * count * k,
                                   count * row_bytes)) {
            return false;
        }
    }
    block->count = es_pulse_synthesize(pulse, count, block->spectra, block->traces) ? count : 0;
    return block->count > 0;
}

bool es_read_traces(es_result *result, size_t value, uint64_t offset, void *data, size_t bytes) {
    const es_trace_block *block = &result->block;
    size_t row_bytes = 2 * result->job->pulse->times.count * sizeof(double);
    while (bytes > 0) {
        if (!load_row(result, value, offset / row_bytes)) {
            return false;
        }
        size_t inside = offset - block->first * row_bytes;
        size_t piece = block->count * row_bytes - inside;
        piece = piece < bytes ? piece : bytes;
        memcpy(data, (const char *)block->traces + inside, piece);
        data = (char *)data + piece;
        offset += piece;
        bytes -= piece;
    }
    return true;
}

/* Takes the members' errors as independent, each spread over the window with the gain that the
 * synthesis gives it. `weights` has room for one number a term. */
static bool estimate_wave(es_result *result, size_t value, size_t wave, double *weights,
                          double *estimate) {
    const es_pulse *pulse = result->job->pulse;
    const es_trace_block *block = &result->block;
    for (size_t k = 0; k < pulse->count; k++) {
        double error = 0;
        if (!es_result_read_member(result, value * pulse->count + k, "error_estimate",
                                   wave * sizeof error, &error, sizeof error)) {
            return false;
        }
        weights[k] = error * error * es_pulse_term_energy(pulse, k);
    }
    double noise = 0;
    double energy = 0;
    size_t points = result->job->wanted.point_count;
    for (size_t row = wave * points; row < (wave + 1) * points; row++) {
        if (!load_row(result, value, row)) {
            return false;
        }
        const double *trace = block->traces + (row - block->first) * 2 * pulse->times.count;
        if (isnan(trace[0])) { /* inside a void */
            continue;
        }
        for (size_t i = 0; i < 2 * pulse->times.count; i++) {
            energy += trace[i] * trace[i];
        }
        for (size_t k = 0; k < pulse->count; k++) {
            const es_complex *u = block->spectra + 2 * (k * block->count + row - block->first);
            noise += weights[k] * creal(u[0] * conj(u[0]) + u[1] * conj(u[1]));
        }
    }
    *estimate = energy > 0 ? hypot(sqrt(noise / energy), pulse->error) : 0;
    return true;
}

bool es_read_trace_errors(es_result *result, size_t value, uint64_t offset, void *data,
                          size_t bytes) {
    double *weights = calloc(result->job->pulse->count, sizeof *weights);
    bool read = weights != NULL;
    while (read && bytes > 0) {
        double estimate = 0;
        size_t inside = offset % sizeof estimate;
        size_t piece = sizeof estimate - inside < bytes ? sizeof estimate - inside : bytes;
        read = estimate_wave(result, value, offset / sizeof estimate, weights, &estimate);
        memcpy(data, (const char *)&estimate + inside, piece);
        data = (char *)data + piece;
        offset += piece;
        bytes -= piece;
    }
    free(weights);
    return read;
}
