/* The chirp z-transform: a Fourier sum at evenly spaced frequencies, in n log n. */
#ifndef ES_CHIRP_H
#define ES_CHIRP_H

#include "elascat.h"

/* values[k] = sum over n of samples[n] exp(i (first + k step) n). False without memory. */
bool es_chirp_transform(const double *samples, size_t length, es_complex first, double step,
                        size_t count, es_complex *values);

#endif
