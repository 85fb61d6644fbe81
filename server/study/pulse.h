/* A pulse's traces as a sum over complex frequencies, each of which is one member:
 *
 *     u(t) = Re sum over terms of weight * U(omega) * exp(-i omega (t - origin)) */
#ifndef ES_PULSE_H
#define ES_PULSE_H

#include "job/internal.h"

typedef struct {
    es_complex omega, weight;
    double accuracy; /* wanted of U */
} es_pulse_term;

struct es_pulse {
    es_series times;
    double origin;
    double error; /* what the choice of frequencies alone may cost, relative to the traces */
    size_t count;
    es_pulse_term *terms;
};

/* Reads "pulse" and chooses the frequencies, for a job whose other parts have been read. */
bool es_read_pulse(const es_node *node, es_job *job);
size_t es_pulse_bytes(const es_pulse *pulse);
void es_pulse_free(es_pulse *pulse);

typedef struct {
    /* The range of the times, after the signal's start, at which each source first reaches a body
     * or a point that records it. Plane waves may do so before 0. */
    double earliest, latest;
    double rayleigh_limit; /* below this omega, some body is small beside the wavelength */
} es_survey;

/* Widens the survey to take in a job or a member. */
void es_survey_add(const es_job *job, es_survey *survey);

/* traces [count][T][2] from spectra [terms][count][2]. False without memory. */
bool es_pulse_synthesize(const es_pulse *pulse, size_t count, const es_complex *spectra,
                         double *traces);

/* The squared 2-norm over the times, on average, of a term whose U has size 1. */
double es_pulse_term_energy(const es_pulse *pulse, size_t term);

#endif
