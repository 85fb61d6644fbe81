/* A pulse's traces as a sum over complex frequencies, each of which is one member:
 *
 *     u(t) = Re sum over terms of weight * U(omega) * exp(-i omega (t - origin)) */
#ifndef ES_PULSE_H
#define ES_PULSE_H

#include "job/internal.h"

#include <math.h>

typedef struct {
    es_complex omega, weight;
    double share;               /* of the traces' energy, as far as the plan can tell */
    es_complex rest;            /* is taken from exp(-i omega (t - origin)): see start_at_rest */
    double accuracy, tolerance; /* of its mesh and its solver */
} es_pulse_term;

struct es_pulse {
    es_series times;
    double origin, period;
    bool is_gated;          /* the window may start after the direct wave has passed */
    double frequency;       /* the signal's own, or where its spectrum peaks */
    double mesh_omega;      /* the one mesh of all members is for this; 0 if each has its own */
    double finest_accuracy; /* the job's mesh.accuracy, or the least that its sweep gives it */
    double error;           /* what the choice of frequencies alone costs, relative to the traces */
    double error_gain;      /* from the members' errors to the traces' */
    size_t count, strongest;
    es_pulse_term *terms;
};

/* Reads "pulse" and chooses the frequencies, for a job whose other parts have been read. */
bool es_read_pulse(const es_node *node, es_job *job);

/* The traces' relative error, from the sum over the terms of share * (the member's error)^2. */
static inline double es_pulse_error(const es_pulse *pulse, double squares) {
    return hypot(pulse->error_gain * sqrt(squares), pulse->error);
}

size_t es_pulse_bytes(const es_pulse *pulse);
void es_pulse_free(es_pulse *pulse);

#endif
