/* Bluestein's method: k n = (k^2 + n^2 - (k - n)^2) / 2 makes the sum a convolution. */
#include "study/chirp.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

static es_complex chirp(double step, size_t n) {
    return cexp(I * (double)fmodl((long double)step * n * n / 2, 2 * M_PIl));
}

/* The forward transform leaves its result in bit-reversed order, which the inverse takes. */
static void transform(es_complex *data, const es_complex *roots, size_t size, bool inverse) {
    for (size_t half = inverse ? 1 : size / 2; half >= 1 && half < size;
         half = inverse ? 2 * half : half / 2) {
        size_t stride = size / (2 * half);
        for (es_complex *block = data; block < data + size; block += 2 * half) {
            for (size_t i = 0; i < half; i++) {
                es_complex low = block[i];
                es_complex high = block[half + i] * (inverse ? conj(roots[i * stride]) : 1);
                block[i] = low + high;
                block[half + i] = (low - high) * (inverse ? 1 : roots[i * stride]);
            }
        }
    }
}

bool es_chirp_transform(const double *samples, size_t length, es_complex first, double step,
                        size_t count, es_complex *values) {
    size_t size = 2;
    while (size < length + count) {
        size *= 2;
    }
    es_complex *signal = calloc(2 * size + size / 2, sizeof *signal);
    if (!signal) {
        return false;
    }
    es_complex *kernel = signal + size;
    es_complex *roots = kernel + size;
    for (size_t i = 0; i < size / 2; i++) {
        roots[i] = cexp(-2 * M_PI * I * (double)i / (double)size);
    }
    for (size_t n = 0; n < length; n++) {
        es_complex turn = chirp(step, n);
        signal[n] = samples[n] * cexp(I * first * (double)n) * turn;
        kernel[(size - n) % size] = conj(turn);
    }
    for (size_t k = 0; k < count; k++) {
        values[k] = chirp(step, k);
        kernel[k] = conj(values[k]);
    }
    transform(signal, roots, size, false);
    transform(kernel, roots, size, false);
    for (size_t i = 0; i < size; i++) {
        signal[i] *= kernel[i] / (double)size;
    }
    transform(signal, roots, size, true);
    for (size_t k = 0; k < count; k++) {
        values[k] *= signal[k];
    }
    free(signal);
    return true;
}
