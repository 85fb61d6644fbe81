/* Chooses a pulse's frequencies.
 *
 * With S the signal's transform and U the response to one frequency, causality lets the inverse
 * transform run along Im omega = sigma. The midpoint rule there, with step 2 pi / P, gives
 *
 *     u(t) - exp(-sigma P) u(t + P) - exp(sigma P) u(t - P) + ...
 *
 * Let L be the time from the first arrival to the window's end. P > L removes the third term, and
 * sigma P is large enough to remove the second, however long a body rings. The price is that errors
 * in U grow by up to exp(sigma L). So that gain is fixed, sigma and P follow, and each member is
 * solved as accurately as its share of the signal needs.
 *
 * A constant Q is not causal: U jumps across the imaginary axis. By the Abel-Plana formula, the sum
 * then lacks the integral up that axis of S U exp(-i omega t) / (1 + exp((|omega| - sigma) P)),
 * which a few more members supply. The traces are then those of real frequencies. */
#include "study/pulse.h"

#include "study/waveform.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

static const double PI = ES_TURN / 2;

/* The gain is smaller where a member's accuracy cannot be asked for. */
static const double GAIN = 30, GAIN_BY_WAVELENGTH = 6;

/* Shares of the accuracy. */
static const double WRAP_SHARE = 0.1, BAND_SHARE = 0.2, MESH_SHARE = 0.7;
static const double FINEST = 1e-8, COARSEST = 1e-2;

/* exp(-sigma t) at the first arrivals must stay far from underflow and overflow. */
static const double MAX_EXPONENT = 100;

static const double MAX_SCAN = 1e6, MAX_SCAN_WORK = 1e9; /* frequencies; times samples */

enum { MAX_SWEPT_BYTES = 64 << 20 }; /* every value of a sweep is read to find the first arrival */

enum { LOW_CUT_TERMS = 6, HIGH_CUT_TERMS = 12, CUT_TERMS = LOW_CUT_TERMS + HIGH_CUT_TERMS };

typedef struct {
    double accuracy;
    double span, sigma, period; /* L, sigma and P */
    double noise_gain;          /* in the 2-norm over the window, of errors that vary by member */
} contour;

static bool take_survey(const es_job *job, es_survey *survey, es_problem *problem) {
    es_job unpulsed = *job;
    unpulsed.pulse = NULL;
    for (size_t i = 0; i < (job->sweep ? job->sweep->values.count : 1); i++) {
        es_job *member = NULL;
        if (!es_member_create(&unpulsed, i, &member, problem)) {
            return false;
        }
        es_survey_add(member, survey);
        es_job_destroy(member);
    }
    return true;
}

static contour choose_contour(const es_job *job, const es_signal *signal, const es_survey *survey) {
    const es_model *model = &job->model.model;
    bool all_fixed = true;
    for (size_t i = 0; i < model->body_count; i++) {
        all_fixed &= model->bodies[i].elements > 0;
    }
    bool by_wavelength = model->mesh.elements_per_wavelength > 0;
    double exponent = log(by_wavelength && !all_fixed ? GAIN_BY_WAVELENGTH : GAIN);
    contour path = {.accuracy = fmin(fmax(model->mesh.accuracy, FINEST), COARSEST)};
    if (all_fixed || by_wavelength) {
        path.accuracy = fmin(path.accuracy, 1e-4);
    }
    for (size_t i = 0; job->sweep && i < job->sweep->values.count; i++) {
        if (strstr(job->sweep->path, "/accuracy")) {
            path.accuracy = fmin(path.accuracy, fmax(job->sweep->values.values[i], FINEST));
        }
    }
    path.span =
        fmax(signal->scale, exponent / MAX_EXPONENT * fmax(-survey->earliest, survey->latest));
    for (size_t i = 0; i < job->pulse->times.count; i++) {
        path.span = fmax(path.span, job->pulse->times.values[i] - signal->start - survey->earliest);
    }
    path.sigma = exponent / path.span;
    path.period = -log(WRAP_SHARE * path.accuracy) / path.sigma;
    path.noise_gain =
        fmax(1, exp(path.sigma * (path.span - signal->lead)) / sqrt(2 * path.sigma * path.period));
    return path;
}

/* The band [*first, *end) leaves out little energy, and its edges, which ring, are low. Takes
 * `power` as shares of the whole. Low frequencies are cheap, and forces favour them. */
static void choose_band(const double *power, size_t count, const contour *path, size_t *first,
                        size_t *end) {
    double allowed = pow(BAND_SHARE * path->accuracy, 2);
    double gain = pow(path->noise_gain, 2);
    double tail = 0;
    for (*end = count; *end > 1; --*end) {
        tail += power[*end - 1];
        if (tail > allowed || gain * power[*end - 1] > allowed) {
            break;
        }
    }
    double head = 0;
    for (*first = 0; *first + 1 < *end; ++*first) {
        head += power[*first];
        if (100 * gain * head > allowed) {
            break;
        }
    }
}

/* A member costs about accuracy^(-1/3), so for a given total error the cheapest accuracies go as
 * power^(-3/7). */
static void share_accuracy(const double *power, const contour *path, es_pulse *pulse) {
    double sum = 0;
    for (size_t k = 0; k < pulse->count; k++) {
        sum += pow(power[k], 1.0 / 7);
    }
    double level = MESH_SHARE * path->accuracy / path->noise_gain / sqrt(sum);
    for (size_t k = 0; k < pulse->count; k++) {
        double accuracy = power[k] > 0 ? level * pow(power[k], -3.0 / 7) : COARSEST;
        pulse->terms[k].accuracy = fmin(fmax(accuracy, FINEST), COARSEST);
    }
}

/* Node i of the n-point Gauss rule on [0, 1], by Newton's method. */
static double gauss_node(int n, int i, double *weight) {
    double x = -cos(PI * (i + 0.75) / (n + 0.5));
    double slope = 1;
    for (int round = 0; round < 8; round++) {
        double before = 1;
        double value = x;
        for (int k = 2; k <= n; k++) {
            double next = ((2 * k - 1) * x * value - (k - 1) * before) / k;
            before = value;
            value = next;
        }
        slope = n * (x * value - before) / (x * x - 1);
        x -= value / slope;
    }
    *weight = 1 / ((1 - x * x) * slope * slope);
    return (x + 1) / 2;
}

/* The lower panel is squared toward 0, where a force's field has a logarithm. */
static void put_cut_terms(const es_signal *signal, const contour *path, es_pulse_term *terms) {
    double joint = path->sigma / 2;
    double top = path->sigma + 9 / (path->period - path->span);
    for (int i = 0; i < CUT_TERMS; i++) {
        bool low = i < LOW_CUT_TERMS;
        double weight = 0;
        double x = low ? gauss_node(LOW_CUT_TERMS, i, &weight)
                       : gauss_node(HIGH_CUT_TERMS, i - LOW_CUT_TERMS, &weight);
        double height = low ? joint * x * x : joint + (top - joint) * x;
        weight *=
            (low ? 2 * joint * x : top - joint) / (1 + exp((height - path->sigma) * path->period));
        terms[i].omega = I * height;
        es_signal_transform(signal, 1, &terms[i].omega, &terms[i].weight);
        terms[i].weight *= I * weight / PI;
        terms[i].accuracy = path->accuracy;
    }
}

static bool refuse_count(const es_node *node, const contour *path, double count) {
    es_node time = es_node_member(node, "time");
    return ES_REFUSE(&time,
                     "following this signal for %.3g units of time, from the first arrival to the "
                     "window's end, takes about %.3g frequency solves, and the limit is %d: "
                     "shorten the window or smooth the signal, and check their units",
                     path->span, count, ES_MAX_MEMBERS);
}

typedef struct {
    size_t count;
    es_complex *omegas, *values;
    double *power;
} spectrum;

static void scan_spectrum(const es_signal *signal, const contour *path, const spectrum *scan) {
    for (size_t k = 0; k < scan->count; k++) {
        scan->omegas[k] = ((double)k + 0.5) * ES_TURN / path->period + I * path->sigma;
    }
    es_signal_transform(signal, scan->count, scan->omegas, scan->values);
    double peak = 0;
    for (size_t k = 0; k < scan->count; k++) {
        peak = fmax(peak, cabs(scan->values[k]));
    }
    double total = 0;
    for (size_t k = 0; peak > 0 && k < scan->count; k++) {
        scan->power[k] = pow(cabs(scan->values[k]) / peak, 2);
        total += scan->power[k];
    }
    for (size_t k = 0; peak > 0 && k < scan->count; k++) {
        scan->power[k] /= total;
    }
}

/* A small body scatters power as omega^3, so a weak tail of the signal may be much of its echo.
 * Each frequency gets the greater of its shares of the signal and of such an echo. */
static void favour_high_frequencies(double limit, const spectrum *scan) {
    double total = 0;
    for (size_t k = 0; k < scan->count; k++) {
        total += scan->power[k] * pow(fmin(cabs(scan->omegas[k]) / limit, 1), 3);
    }
    for (size_t k = 0; total > 0 && k < scan->count; k++) {
        scan->power[k] *= fmax(1, pow(fmin(cabs(scan->omegas[k]) / limit, 1), 3) / total);
    }
}

static bool choose_terms(const es_node *node, const es_signal *signal, const contour *path,
                         const spectrum *scan, es_job *job) {
    es_pulse *pulse = job->pulse;
    size_t first = 0;
    size_t end = 0;
    choose_band(scan->power, scan->count, path, &first, &end);
    size_t cut_terms = es_model_is_damped(&job->model.model) ? CUT_TERMS : 0;
    size_t members = (end - first + cut_terms) * (job->sweep ? job->sweep->values.count : 1);
    if (members > ES_MAX_MEMBERS) {
        return refuse_count(node, path, (double)members);
    }
    pulse->terms = calloc(end - first + cut_terms + 1, sizeof *pulse->terms);
    if (!pulse->terms) {
        return es_problem_no_memory(node->problem);
    }
    for (size_t k = first; k < end; k++) {
        pulse->terms[pulse->count++] =
            (es_pulse_term){.omega = scan->omegas[k], .weight = 2 / path->period * scan->values[k]};
    }
    share_accuracy(scan->power + first, path, pulse);
    if (cut_terms > 0) { /* they go first, so that the last member is the largest */
        memmove(pulse->terms + cut_terms, pulse->terms, pulse->count * sizeof *pulse->terms);
        put_cut_terms(signal, path, pulse->terms);
        pulse->count += cut_terms;
    }
    if (signal->type == ES_SAMPLES && 2 * end > scan->count) {
        es_job_warn(&job->warnings,
                    "the signal reaches the Nyquist frequency of its samples, as it does if it "
                    "is noisy or starts or ends with a jump: smoothing it would save work");
    }
    pulse->origin = signal->start;
    pulse->error = BAND_SHARE * path->accuracy;
    return true;
}

static bool plan(const es_node *node, const es_signal *signal, es_job *job) {
    es_survey survey = {.earliest = INFINITY, .latest = -INFINITY};
    size_t member_bytes = job->info.model_size + job->waves.source_count * sizeof(es_source);
    if (job->sweep && job->sweep->values.count * member_bytes > MAX_SWEPT_BYTES) {
        return ES_REFUSE(
            node,
            "the model is too large to sweep a pulse over %zu values: send them as separate jobs",
            job->sweep->values.count);
    }
    if (!take_survey(job, &survey, node->problem)) {
        return false;
    }
    contour path = choose_contour(job, signal, &survey);
    double count = ceil(signal->highest * path.period / ES_TURN);
    if (!(count >= 1 && count <= MAX_SCAN &&
          count * (double)signal->samples.count <= MAX_SCAN_WORK)) {
        es_node dt = es_node_member(node, "signal");
        return signal->type == ES_SAMPLES
                   ? ES_REFUSE(&dt,
                               "the signal is sampled too finely for a window of %.3g units "
                               "of time: keep fewer samples, or shorten the window",
                               path.span)
                   : refuse_count(node, &path, 3 * signal->frequency * path.period);
    }
    spectrum scan = {.count = (size_t)count};
    scan.omegas = calloc(2 * scan.count, sizeof *scan.omegas);
    scan.power = calloc(scan.count, sizeof *scan.power);
    bool planned = false;
    if (scan.omegas && scan.power) {
        scan.values = scan.omegas + scan.count;
        scan_spectrum(signal, &path, &scan);
        if (job->wanted.scattered) {
            favour_high_frequencies(survey.rayleigh_limit, &scan);
        }
        planned = choose_terms(node, signal, &path, &scan, job);
    } else {
        es_problem_no_memory(node->problem);
    }
    free(scan.omegas);
    free(scan.power);
    return planned;
}

bool es_read_pulse(const es_node *node, es_job *job) {
    es_node signal_node = es_node_member(node, "signal");
    es_node time = es_node_member(node, "time");
    job->pulse = calloc(1, sizeof *job->pulse);
    if (!job->pulse) {
        return es_problem_no_memory(node->problem);
    }
    es_signal signal = {0};
    bool read = es_read_object(node, (const char *const[]){"signal", "time", NULL}) &&
                es_read_signal(&signal_node, &signal) &&
                es_read_series(&time, ES_MAX_TIMES, &job->pulse->times) && plan(node, &signal, job);
    free(signal.samples.values);
    return read;
}

size_t es_pulse_bytes(const es_pulse *pulse) {
    return sizeof *pulse + pulse->times.count * sizeof(double) +
           pulse->count * sizeof *pulse->terms;
}

void es_pulse_free(es_pulse *pulse) {
    if (pulse) {
        free(pulse->times.values);
        free(pulse->terms);
        free(pulse);
    }
}
