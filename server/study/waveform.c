#include "study/waveform.h"

#include "job/internal.h"
#include "study/chirp.h"

#include <complex.h>
#include <math.h>

static const double PI = ES_TURN / 2;
static const double RICKER_REACH = 1.5;   /* periods from its start to its peak */
static const double GAUSSIAN_REACH = 6.1; /* standard deviations, likewise */

/* Samples are joined by the kernel sinc(x) exp(-x^2 / 2 w^2), x in samples. It passes through them
 * and is exact below 0.7 of the Nyquist frequency; unlike sinc alone, it has a beginning. */
enum { KERNEL_WIDTH = 4, KERNEL_REACH = 22 };

static bool read_ricker(const es_node *node, es_signal *signal) {
    es_node frequency = es_node_member(node, "frequency");
    es_node delay = es_node_member(node, "delay");
    if (!es_read_object(node, (const char *const[]){"type", "frequency", "delay", NULL}) ||
        !es_read_positive(&frequency, &signal->frequency) ||
        (delay.json && !es_read_number(&delay, &signal->start))) {
        return false;
    }
    signal->start -= delay.json ? RICKER_REACH / signal->frequency : 0;
    signal->lead = 1.3 / signal->frequency;
    signal->scale = 2 * RICKER_REACH / signal->frequency;
    signal->highest = 6 * ES_TURN * signal->frequency;
    return true;
}

static bool read_tone_burst(const es_node *node, es_signal *signal) {
    es_node frequency = es_node_member(node, "frequency");
    es_node cycles = es_node_member(node, "cycles");
    es_node delay = es_node_member(node, "delay");
    if (!es_read_object(node,
                        (const char *const[]){"type", "frequency", "cycles", "delay", NULL}) ||
        !es_read_positive(&frequency, &signal->frequency) ||
        !es_read_positive(&cycles, &signal->cycles) ||
        (delay.json && !es_read_number(&delay, &signal->start))) {
        return false;
    }
    double duration = signal->cycles / signal->frequency;
    signal->lead = 0.35 * duration;
    signal->scale = duration;
    signal->highest = ES_TURN * (signal->frequency + 200 / duration);
    return true;
}

/* At -6 dB, the spectrum is `bandwidth` times the frequency wide. */
static bool read_gaussian(const es_node *node, es_signal *signal) {
    es_node frequency = es_node_member(node, "frequency");
    es_node bandwidth = es_node_member(node, "bandwidth");
    es_node delay = es_node_member(node, "delay");
    double fraction = 0.6;
    if (!es_read_object(node,
                        (const char *const[]){"type", "frequency", "bandwidth", "delay", NULL}) ||
        !es_read_positive(&frequency, &signal->frequency) ||
        (bandwidth.json && !es_read_positive(&bandwidth, &fraction)) ||
        (delay.json && !es_read_number(&delay, &signal->start))) {
        return false;
    }
    if (fraction > 10) {
        return es_node_expected(&bandwidth, "a fraction of the frequency, such as 0.6 for 60%");
    }
    signal->deviation = sqrt(0.6 * M_LN10) / (PI * signal->frequency * fraction);
    signal->start -= delay.json ? GAUSSIAN_REACH * signal->deviation : 0;
    signal->lead = (GAUSSIAN_REACH - 0.6) * signal->deviation;
    signal->scale = 2 * GAUSSIAN_REACH * signal->deviation;
    signal->highest = ES_TURN * signal->frequency + 9 / signal->deviation;
    return true;
}

static bool read_samples(const es_node *node, es_signal *signal) {
    es_node dt = es_node_member(node, "dt");
    es_node values = es_node_member(node, "values");
    if (!es_read_object(node, (const char *const[]){"type", "dt", "values", NULL}) ||
        !es_read_positive(&dt, &signal->dt) ||
        !es_read_numbers(&values, 1, ES_MAX_TIMES, &signal->samples)) {
        return false;
    }
    const double *sample = signal->samples.values;
    double energy = 0;
    double change = 0;
    for (size_t i = 0; i < signal->samples.count; i++) {
        energy += sample[i] * sample[i];
        change += i > 0 ? pow(sample[i] - sample[i - 1], 2) : 0;
    }
    signal->frequency = energy > 0 ? sqrt(change / energy) / (ES_TURN * signal->dt) : 0;
    size_t rise = 0;
    for (double early = 0; rise < signal->samples.count && early < 0.2 * energy; rise++) {
        early += sample[rise] * sample[rise];
    }
    signal->start = -KERNEL_REACH * signal->dt;
    signal->lead = (double)(KERNEL_REACH + rise) * signal->dt;
    signal->scale = signal->lead + KERNEL_REACH * signal->dt;
    signal->highest = 1.5 * PI / signal->dt;
    return true;
}

bool es_read_signal(const es_node *node, es_signal *signal) {
    static const char *const types[] = {"ricker", "tone_burst", "gaussian", "samples", NULL};
    static const char *const any_keys[] = {"type",      "frequency", "cycles", "delay",
                                           "bandwidth", "dt",        "values", NULL};
    es_node type = es_node_member(node, "type");
    int choice = 0;
    if ((!type.json && !es_read_object(node, any_keys)) || !es_read_choice(&type, types, &choice)) {
        return false;
    }
    signal->type = (es_signal_type)choice;
    return signal->type == ES_RICKER       ? read_ricker(node, signal)
           : signal->type == ES_TONE_BURST ? read_tone_burst(node, signal)
           : signal->type == ES_GAUSSIAN   ? read_gaussian(node, signal)
                                           : read_samples(node, signal);
}

/* s = (1 - 2 (pi f t)^2) exp(-(pi f t)^2) about its peak. */
static es_complex transform_ricker(const es_signal *signal, es_complex omega) {
    es_complex ratio = omega / (ES_TURN * signal->frequency);
    return 2 / (sqrt(PI) * signal->frequency) * ratio * ratio *
           cexp(-ratio * ratio + I * ES_TURN * RICKER_REACH * ratio);
}

/* The integral of exp(i z x) over 0 <= x <= 1. */
static es_complex unit_integral(es_complex z) {
    return cabs(z) < 1e-4 ? 1 + I * z / 2 - z * z / 6 : (cexp(I * z) - 1) / (I * z);
}

/* s = sin(2 pi n x) (1 - cos(2 pi x)) / 2 for x = t / duration from 0 to 1: six exponentials. */
static es_complex transform_tone_burst(const es_signal *signal, es_complex omega) {
    double duration = signal->cycles / signal->frequency;
    es_complex sum = 0;
    for (int side = -1; side <= 1; side++) {
        double carrier = ES_TURN * (signal->cycles + side);
        sum += (side == 0 ? 0.5 : -0.25) * (unit_integral(omega * duration + carrier) -
                                            unit_integral(omega * duration - carrier));
    }
    return duration * sum / (2 * I);
}

/* s = cos(2 pi f t) exp(-t^2 / 2 deviation^2) about its peak. */
static es_complex transform_gaussian(const es_signal *signal, es_complex omega) {
    double deviation = signal->deviation;
    es_complex sum = 0;
    for (int side = -1; side <= 1; side += 2) {
        es_complex x = deviation * (omega + side * ES_TURN * signal->frequency);
        sum += cexp(-x * x / 2 + I * omega * GAUSSIAN_REACH * deviation);
    }
    return deviation * sqrt(PI / 2) * sum;
}

/* The kernel half way between samples, from its end to its start. */
static void tabulate_kernel(double taps[2 * KERNEL_REACH]) {
    for (int n = KERNEL_REACH - 1; n >= -KERNEL_REACH; n--) {
        double x = n + 0.5;
        *taps++ = (n % 2 ? -1 : 1) / (PI * x) * exp(-x * x / (2 * KERNEL_WIDTH * KERNEL_WIDTH));
    }
}

/* The kernel's transform at `phase` radians a sample, from its start. The trapezoidal rule on
 * half samples is exact for its band. */
static es_complex transform_kernel(const double taps[2 * KERNEL_REACH], es_complex phase) {
    es_complex step = cexp(I * phase);
    es_complex sum = 0;
    for (int n = 0; n < 2 * KERNEL_REACH; n++) {
        sum = sum * step + taps[n];
    }
    return (sum * cexp(I * phase / 2) + cexp(I * phase * KERNEL_REACH)) / 2;
}

static es_complex transform_samples(const es_signal *signal, es_complex omega) {
    double taps[2 * KERNEL_REACH];
    tabulate_kernel(taps);
    es_complex step = cexp(I * omega * signal->dt);
    es_complex sum = 0;
    for (size_t n = signal->samples.count; n-- > 0;) {
        sum = sum * step + signal->samples.values[n];
    }
    return signal->dt * sum * transform_kernel(taps, omega * signal->dt);
}

es_complex es_signal_transform(const es_signal *signal, es_complex omega) {
    return signal->type == ES_RICKER       ? transform_ricker(signal, omega)
           : signal->type == ES_TONE_BURST ? transform_tone_burst(signal, omega)
           : signal->type == ES_GAUSSIAN   ? transform_gaussian(signal, omega)
                                           : transform_samples(signal, omega);
}

bool es_signal_scan(const es_signal *signal, double step, double sigma, size_t count,
                    es_complex *values) {
    double dt = signal->dt;
    bool sampled = signal->type == ES_SAMPLES;
    if (sampled && !es_chirp_transform(signal->samples.values, signal->samples.count,
                                       (step / 2 + I * sigma) * dt, step * dt, count, values)) {
        return false;
    }
    double taps[2 * KERNEL_REACH];
    tabulate_kernel(taps);
    for (size_t k = 0; k < count; k++) {
        es_complex omega = ((double)k + 0.5) * step + I * sigma;
        values[k] = sampled ? dt * values[k] * transform_kernel(taps, omega * dt)
                            : es_signal_transform(signal, omega);
    }
    return true;
}
