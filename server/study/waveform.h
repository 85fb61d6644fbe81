/* The time signal of a pulse, and its transform. */
#ifndef ES_WAVEFORM_H
#define ES_WAVEFORM_H

#include "job/node.h"

typedef enum { ES_RICKER, ES_TONE_BURST, ES_GAUSSIAN, ES_SAMPLES } es_signal_type;

typedef struct {
    es_signal_type type;
    double frequency; /* of samples: the root of the mean square */
    double cycles, dt;
    double deviation; /* of a Gaussian's envelope, in time */
    es_series samples;
    double start;   /* before this time the signal is below 1e-8 of its peak, or so */
    double lead;    /* most of its energy comes at least this long after the start */
    double scale;   /* the shortest time over which it is worth computing */
    double highest; /* no angular frequency above this matters */
} es_signal;

/* Free signal->samples.values even after a failure. */
bool es_read_signal(const es_node *node, es_signal *signal);

/* The integral of s(start + t) exp(i omega t) dt, for Im omega >= 0. */
es_complex es_signal_transform(const es_signal *signal, es_complex omega);

/* The same at omega = (k + 1/2) step + i sigma, for k below `count`. False without memory. */
bool es_signal_scan(const es_signal *signal, double step, double sigma, size_t count,
                    es_complex *values);

#endif
