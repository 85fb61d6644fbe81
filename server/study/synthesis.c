/* Traces from spectra: one matrix product, taken a slab of times at a time. */
#include "study/pulse.h"

#include <cblas.h>
#include <complex.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum { SLAB_TIMES = 64 };

bool es_pulse_synthesize(const es_pulse *pulse, size_t count, const es_complex *spectra,
                         double *traces) {
    size_t terms = pulse->count;
    size_t times = pulse->times.count;
    size_t columns = 2 * count;
    es_complex *phases = malloc(SLAB_TIMES * (terms + columns) * sizeof *phases);
    if (!phases) {
        return false;
    }
    es_complex *product = phases + SLAB_TIMES * terms;
    const es_complex one = 1;
    const es_complex zero = 0;
    /* Threaded OpenBLAS gives wrong answers when its callers' thread counts differ. */
    int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    for (size_t first = 0; first < times; first += SLAB_TIMES) {
        size_t rows = times - first < SLAB_TIMES ? times - first : SLAB_TIMES;
        for (size_t i = 0; i < rows * terms; i++) {
            const es_pulse_term *term = &pulse->terms[i % terms];
            double time = pulse->times.values[first + i / terms] - pulse->origin;
            phases[i] = term->weight * cexp(-I * term->omega * time);
        }
        cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, (int)columns, (int)terms,
                    &one, phases, (int)terms, spectra, (int)columns, &zero, product, (int)columns);
        for (size_t row = 0; row < rows; row++) {
            for (size_t column = 0; column < columns; column++) {
                traces[(column / 2 * times + first + row) * 2 + column % 2] =
                    creal(product[row * columns + column]);
            }
        }
    }
    omp_set_num_threads(threads);
    free(phases);
    return true;
}

double es_pulse_term_energy(const es_pulse *pulse, size_t term) {
    double sigma = cimag(pulse->terms[term].omega);
    size_t stride = pulse->times.count / 256 + 1;
    double sum = 0;
    for (size_t i = 0; i < pulse->times.count; i += stride) {
        sum += exp(2 * sigma * (pulse->times.values[i] - pulse->origin));
    }
    return pow(cabs(pulse->terms[term].weight), 2) * sum * (double)stride / 2;
}
