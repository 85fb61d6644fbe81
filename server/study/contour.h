/* The path through complex frequency along which a pulse is summed.
 *
 * With S the signal's transform and U the response to one frequency, causality lets the inverse
 * transform run along Im omega = sigma. The midpoint rule there, with step 2 pi / P, gives
 *
 *     u(t) - exp(-sigma P) u(t + P) - exp(sigma P) u(t - P) + ...
 *
 * Let L be the time from the first arrival to the window's end. P > L removes the third term, and
 * sigma P is large enough to remove the second, however long a body rings. The price is a gain of
 * exp(sigma L) on any error in U that jumps from one member to the next. The error of one mesh,
 * shared by all members, does not: the meshed model is itself causal. So a shared mesh allows a
 * large gain and P close to L, and meshes that change allow only a small one.
 *
 * A constant Q is not causal, and nor is an evanescent incident wave: U then jumps across the
 * imaginary axis. By the Abel-Plana formula, the sum lacks the integral up that axis of
 * S U exp(-i omega t) / (1 + exp((|omega| - sigma) P)), which a few more members supply. The traces
 * are then those of real frequencies. */
#ifndef ES_CONTOUR_H
#define ES_CONTOUR_H

#include "study/pulse.h"
#include "study/survey.h"
#include "study/waveform.h"

/* Shares of the accuracy, which add as squares. */
#define ES_WRAP_SHARE 0.1
#define ES_RIPPLE_SHARE 0.1

typedef struct {
    double accuracy;
    bool is_steady;             /* all members have the same mesh */
    bool has_cut;               /* U jumps across the imaginary axis */
    bool is_free;               /* a finite specimen, which can move as a rigid body */
    bool is_cut_short;          /* the window may end before the signal has passed */
    double faintness;           /* the window's signal may be this small beside the first arrival */
    double span, sigma, period; /* L, sigma and P */
    double edge_width;          /* in steps of the rule: see band.h */
    double noise_gain;          /* in the 2-norm over the window, of errors that jump */
} es_contour;

/* All of it follows from L, which is rounded up so that nearby windows share their members. */
es_contour es_contour_choose(const es_job *job, const es_signal *signal, const es_survey *survey);

/* The terms on the imaginary axis. Returns their number, and fills `terms` unless that is NULL. */
size_t es_contour_cut_terms(const es_contour *path, const es_signal *signal, es_pulse_term *terms);

#endif
