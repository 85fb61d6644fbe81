/* Plans a pulse: its contour, its band, and how finely each member is solved. */
#include "study/pulse.h"

#include "job/extent.h"
#include "study/band.h"
#include "study/contour.h"
#include "study/sweep.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

/* Shares of the accuracy, beside those of contour.h. */
static const double BAND_SHARE = 0.18, MESH_SHARE = 0.7, TOLERANCE_SHARE = 0.3;

/* Bounds on what is asked of one member. */
static const double FINEST = 1e-10, COARSEST = 1e-2, FINEST_TOLERANCE = 1e-12;

/* A mesh's error reaches 1 at this many times the frequency that it was laid out for. */
static const double MESH_REACH = 3.5;

static const double MAX_SCAN = 1e6; /* frequencies */

enum { MAX_SWEPT_BYTES = 64 << 20 }; /* every value of a sweep is read to find the first arrival */

/* The signal at frequency k of the contour. */
typedef struct {
    size_t count;
    double step;
    es_complex *values;
    double *power, *ring; /* as in es_band_needs */
} spectrum;

typedef struct {
    double limit, stress, source;
} emphasis;

/* A small body scatters power as omega^3, stress goes as omega times displacement, and a moment
 * radiates more at high frequencies. So a weak tail of the signal may be much of a trace. */
static double emphasize(const emphasis *by, bool of_stress, double omega) {
    return (by->limit > 0 ? pow(fmin(omega / by->limit, 1), 3) : 1) *
           pow(omega, by->source + (of_stress ? by->stress : 0));
}

/* Raises each frequency to its share of the signal, or of a trace that favours it. */
static void raise_to_shares(const spectrum *scan, const emphasis *by, double *shares) {
    static const double STRESS_ALLOWANCE = 3;
    double peak = 0;
    for (size_t k = 0; k < scan->count; k++) {
        peak = fmax(peak, fabs(creal(scan->values[k])) + fabs(cimag(scan->values[k])));
    }
    emphasis steps = {by->limit / scan->step, by->stress, by->source};
    const emphasis *const kinds[] = {&(emphasis){0}, &steps, &steps};
    for (int kind = 0; peak > 0 && kind < (by->stress > 0 ? 3 : 2); kind++) {
        double total = 0;
        for (int pass = 0; pass < 2; pass++) {
            for (size_t k = 0; k < scan->count; k++) {
                es_complex value = scan->values[k] / peak;
                double power =
                    creal(value * conj(value)) * emphasize(kinds[kind], kind == 2, (double)k + 0.5);
                if (pass == 0) {
                    total += power * (kind == 2 ? pow(STRESS_ALLOWANCE, 2) : 1);
                } else if (total > 0) {
                    shares[k] = fmax(shares[k], power / total);
                }
            }
        }
    }
}

/* A barely damped spectrum tells the traces' energy. The contour's own tells that of the signal's
 * start, which may be all that the window holds. */
static bool scan_spectrum(const es_job *job, const es_signal *signal, const es_survey *survey,
                          const es_contour *path, spectrum *scan) {
    const es_wanted *wanted = &job->wanted;
    bool is_echo = wanted->scattered || wanted->far_angles.count > 0 || path->faintness < 1;
    const emphasis by = {.limit = is_echo ? survey->rayleigh_limit : 0,
                         .stress = wanted->stress ? 2 : 0,
                         .source = es_waves_have(&job->waves, ES_MOMENT) ||
                                   es_waves_have(&job->waves, ES_POINT_SOURCE)};
    scan->values = calloc(scan->count, sizeof *scan->values);
    scan->power = calloc(2 * scan->count, sizeof *scan->power);
    if (!scan->values || !scan->power ||
        !es_signal_scan(signal, scan->step, 1 / path->span, scan->count, scan->values)) {
        return false;
    }
    scan->ring = scan->power + scan->count;
    raise_to_shares(scan, &by, scan->power);
    if (!es_signal_scan(signal, scan->step, path->sigma, scan->count, scan->values)) {
        return false;
    }
    if (path->is_cut_short) {
        raise_to_shares(scan, &by, scan->power);
    }
    raise_to_shares(scan, &by, scan->ring);
    return true;
}

/* With meshes of their own, a member costs about accuracy^(-1/3), so for a given total error the
 * cheapest accuracies go as share^(-3/7). */
static void give_each_a_mesh(const es_contour *path, es_pulse *pulse) {
    double sum = 0;
    for (size_t k = 0; k < pulse->count; k++) {
        sum += pow(pulse->terms[k].share, 1.0 / 7);
    }
    double level = MESH_SHARE * path->accuracy / path->noise_gain / sqrt(sum);
    for (es_pulse_term *term = pulse->terms; term < pulse->terms + pulse->count; term++) {
        double accuracy = creal(term->omega) == 0 ? path->accuracy
                          : term->share > 0       ? level * pow(term->share, -3.0 / 7)
                                                  : COARSEST;
        term->accuracy = fmin(fmax(accuracy, FINEST), COARSEST);
        term->tolerance = term->accuracy / 10;
    }
    pulse->error_gain = path->noise_gain;
}

/* The error of the members above the frequency that a mesh of this accuracy is laid out for. */
static double error_above(const es_pulse *pulse, double omega, double accuracy) {
    double growth = -log(accuracy) / log(MESH_REACH);
    double squares = 0;
    for (const es_pulse_term *term = pulse->terms; term < pulse->terms + pulse->count; term++) {
        double excess = creal(term->omega) / omega;
        squares += excess > 1 ? term->share * pow(fmin(accuracy * pow(excess, growth), 1), 2) : 0;
    }
    return sqrt(squares);
}

/* The weak top of the band may be resolved less well than the rest. */
static void share_one_mesh(const es_model *model, const es_contour *path, es_pulse *pulse) {
    double accuracy = fmax(MESH_SHARE * M_SQRT1_2 * path->accuracy, FINEST);
    double tolerance = TOLERANCE_SHARE * path->accuracy * sqrt(path->faintness) / path->noise_gain;
    for (size_t k = 0; k < pulse->count; k++) {
        pulse->terms[k].accuracy = accuracy;
        pulse->terms[k].tolerance = fmax(tolerance, FINEST_TOLERANCE);
    }
    size_t top = pulse->count - 1;
    while (top > pulse->strongest &&
           error_above(pulse, creal(pulse->terms[top - 1].omega), accuracy) <= accuracy) {
        top--;
    }
    pulse->mesh_omega = es_model_is_meshed_by_hand(model) ? 0 : cabs(pulse->terms[top].omega);
    pulse->error_gain = 1;
}

static bool refuse_count(const es_node *node, const es_contour *path, double count) {
    es_node time = es_node_member(node, "time");
    return ES_REFUSE(&time,
                     "following this signal for %.3g units of time, from the first arrival to the "
                     "window's end, takes about %.3g frequency solves, and the limit is %d: "
                     "shorten the window or smooth the signal, and check their units",
                     path->span, count, ES_MAX_MEMBERS);
}

static es_band choose_band(const es_contour *path, const spectrum *scan) {
    /* Undoing the damping lifts the late side of what an edge spreads. */
    double lift = exp(pow(path->sigma / scan->step / path->edge_width, 2) / 2);
    double loss = BAND_SHARE * path->accuracy / lift;
    es_band band = es_band_choose(&(es_band_needs){.count = scan->count,
                                                   .power = scan->power,
                                                   .ring = scan->ring,
                                                   .width = path->edge_width,
                                                   .loss = loss,
                                                   .wished_loss = loss * path->faintness,
                                                   .ripple = ES_RIPPLE_SHARE * path->accuracy *
                                                             path->faintness / path->noise_gain,
                                                   .low_bias = path->is_free ? 4 : 2});
    band.loss *= lift;
    return band;
}

static bool choose_terms(const es_node *node, const es_signal *signal, const es_contour *path,
                         const spectrum *scan, es_job *job) {
    es_pulse *pulse = job->pulse;
    es_band band = choose_band(path, scan);
    bool meets_cut = path->has_cut && band.first == 0;
    size_t cut_terms = meets_cut ? es_contour_cut_terms(path, signal, NULL) : 0;
    size_t count = band.end - band.first + cut_terms;
    if (count * es_value_count(job) > ES_MAX_MEMBERS) {
        return refuse_count(node, path, (double)(count * es_value_count(job)));
    }
    pulse->terms = calloc(count + 1, sizeof *pulse->terms);
    if (!pulse->terms) {
        return es_problem_no_memory(node->problem);
    }
    /* The cut's terms go first, so that the last member is the largest. */
    pulse->count = meets_cut ? es_contour_cut_terms(path, signal, pulse->terms) : 0;
    pulse->strongest = pulse->count;
    for (size_t k = band.first; k < band.end; k++, pulse->count++) {
        double weight = es_band_weight(&band, k);
        es_pulse_term *term = &pulse->terms[pulse->count];
        term->omega = ((double)k + 0.5) * scan->step + I * path->sigma;
        term->weight = 2 / path->period * weight * scan->values[k];
        term->share = weight * weight * (path->is_steady ? scan->power : scan->ring)[k];
        if (term->share > pulse->terms[pulse->strongest].share) {
            pulse->strongest = pulse->count;
        }
    }
    if (path->is_steady) {
        share_one_mesh(&job->model.model, path, pulse);
    } else {
        give_each_a_mesh(path, pulse);
    }
    if (signal->type == ES_SAMPLES && 2 * band.high > (double)scan->count) {
        es_job_warn(&job->warnings,
                    "the signal reaches the Nyquist frequency of its samples, as it does if it "
                    "is noisy or starts or ends with a jump: smoothing it would save work");
    }
    pulse->period = path->period;
    pulse->is_gated = path->faintness < 1;
    pulse->origin = signal->start;
    pulse->frequency = signal->type == ES_SAMPLES
                           ? creal(pulse->terms[pulse->strongest].omega) / ES_TURN
                           : signal->frequency;
    pulse->error = hypot(band.loss, hypot(ES_WRAP_SHARE, ES_RIPPLE_SHARE) * path->accuracy);
    return true;
}

/* A load with a mean moves a plate without bound, and then a constant Q adds an infinite constant
 * to the traces. So such a plate's displacement is counted from the first arrival. */
static void start_at_rest(const es_model *model, const es_signal *signal, const es_survey *survey,
                          es_pulse *pulse) {
    static const double NO_MEAN = 1e-9;
    double peak = cabs(pulse->terms[pulse->strongest].weight) * pulse->period / 2;
    bool is_plate = model->layer_count > 2 && model->layers[0].material.mu == 0 &&
                    model->layers[model->layer_count - 1].material.mu == 0;
    if (!is_plate || !es_model_is_damped(model) ||
        cabs(es_signal_transform(signal, 0)) <= NO_MEAN * peak) {
        return;
    }
    for (size_t k = 0; k < pulse->count; k++) {
        pulse->terms[k].rest = cexp(-I * pulse->terms[k].omega * survey->earliest);
    }
}

static double finest_accuracy(const es_job *job) {
    for (size_t i = 0; job->sweep && i < job->sweep->axis_count; i++) {
        const es_sweep_axis *axis = &job->sweep->axes[i];
        if (strcmp(axis->path, "/model/mesh/accuracy") == 0) {
            double finest = 1;
            for (size_t k = 0; k < axis->values.count; k++) {
                finest = fmin(finest, axis->values.values[k]);
            }
            return finest;
        }
    }
    return job->model.model.mesh.accuracy;
}

static bool plan(const es_node *node, const es_signal *signal, es_job *job) {
    size_t member_bytes = job->info.model_size + job->waves.source_count * sizeof(es_source);
    if (job->sweep && job->sweep->count * member_bytes > MAX_SWEPT_BYTES) {
        return ES_REFUSE(
            node,
            "the model is too large to sweep a pulse over %zu values: send them as separate jobs",
            job->sweep->count);
    }
    es_survey survey;
    if (!es_survey_take(job, signal, &survey, node->problem)) {
        return false;
    }
    job->pulse->finest_accuracy = finest_accuracy(job);
    es_contour path = es_contour_choose(job, signal, &survey);
    double count = ceil(signal->highest * path.period / ES_TURN);
    if (!(count >= 1 && count <= MAX_SCAN)) {
        es_node dt = es_node_member(node, "signal");
        return signal->type == ES_SAMPLES
                   ? ES_REFUSE(&dt,
                               "the signal is sampled too finely for a window of %.3g units "
                               "of time: keep fewer samples, or shorten the window",
                               path.span)
                   : refuse_count(node, &path, 3 * signal->frequency * path.period);
    }
    spectrum scan = {.count = (size_t)count, .step = ES_TURN / path.period};
    bool planned = scan_spectrum(job, signal, &survey, &path, &scan)
                       ? choose_terms(node, signal, &path, &scan, job)
                       : es_problem_no_memory(node->problem);
    if (planned &&
        (es_waves_have(&job->waves, ES_POINT_FORCE) || es_waves_have(&job->waves, ES_TRANSDUCER))) {
        start_at_rest(&job->model.model, signal, &survey, job->pulse);
    }
    free(scan.values);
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
