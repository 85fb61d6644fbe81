#include "study/contour.h"

#include "job/extent.h"

#include <complex.h>
#include <math.h>

static const double PI = ES_TURN / 2;
static const double FINEST = 1e-10, COARSEST = 1e-2, BY_HAND = 1e-4;

/* The most for exp(sigma L): with one mesh; with one mesh and terms on the imaginary axis, whose
 * quadrature's error is magnified; with meshes whose accuracy can be asked for; and with others. */
static const double STEADY_GAIN = 3000, CUT_GAIN = 200, GAIN = 30, GAIN_BY_WAVELENGTH = 6;

/* The error that jumps between members however they are solved. */
static const double NOISE = 1e-10;

/* An echo that follows a wave which the window leaves out may be this much weaker. */
static const double GATED_FAINTNESS = 1e-4;

/* exp(-sigma t) at the first arrivals must stay far from underflow and overflow. */
static const double MAX_EXPONENT = 100;

static const double RUNGS_PER_OCTAVE = 4;

/* A span that serves plane waves from every side is worth this many times the least one. */
static const double REUSE_FACTOR = 1.6;

/* Straight elements are too costly to lay out for the top of the band at every frequency. */
static bool shares_mesh(const es_model *model) {
    bool is_high_order = model->mesh.order != 1 && model->mesh.elements_per_wavelength == 0;
    return model->solver.rank == 0 && (is_high_order || es_model_is_meshed_by_hand(model));
}

/* The window's start (sign -1) or end (sign 1), after the signal's start. */
static double window_edge(const es_series *times, const es_signal *signal, double sign) {
    double edge = -INFINITY;
    for (size_t i = 0; i < times->count; i++) {
        edge = fmax(edge, sign * times->values[i]);
    }
    return sign * edge - signal->start;
}

static double choose_span(double end, const es_signal *signal, const es_survey *survey,
                          double exponent) {
    double least = exponent / MAX_EXPONENT * fmax(-survey->earliest, survey->latest);
    double span = fmax(fmax(signal->scale, least), end - survey->earliest);
    if (end - survey->earliest_of_any < REUSE_FACTOR * span) {
        span = fmax(span, end - survey->earliest_of_any);
    }
    return exp2(ceil(RUNGS_PER_OCTAVE * log2(span)) / RUNGS_PER_OCTAVE);
}

es_contour es_contour_choose(const es_job *job, const es_signal *signal, const es_survey *survey) {
    const es_model *model = &job->model.model;
    const es_pulse *pulse = job->pulse;
    bool by_hand = es_model_is_meshed_by_hand(model);
    bool by_wavelength = model->mesh.elements_per_wavelength > 0 && !by_hand;
    bool is_evanescent =
        es_waves_have(&job->waves, ES_GUIDED) || es_waves_have(&job->waves, ES_PLANE_P) ||
        es_waves_have(&job->waves, ES_PLANE_SV) || es_waves_have(&job->waves, ES_PLANE_SH);
    is_evanescent &= model->layer_count > 0;
    double end = window_edge(&pulse->times, signal, 1);
    bool is_gated = window_edge(&pulse->times, signal, -1) > survey->passed + 1.5 * signal->lead;
    es_contour path = {.accuracy = fmin(fmax(pulse->finest_accuracy, FINEST),
                                        by_hand || by_wavelength ? BY_HAND : COARSEST),
                       .is_steady = shares_mesh(model),
                       .has_cut = is_evanescent || es_model_is_damped(model),
                       .is_free = model->layer_count == 0 && model->background.is_void,
                       .is_cut_short =
                           signal->type == ES_SAMPLES || end - survey->latest < signal->scale,
                       .faintness = is_gated ? GATED_FAINTNESS : 1};
    double gain = by_wavelength ? GAIN_BY_WAVELENGTH : GAIN;
    if (path.is_steady && !is_evanescent) {
        gain = fmin(path.has_cut ? CUT_GAIN : STEADY_GAIN, path.accuracy * path.faintness / NOISE);
        gain = fmax(gain, GAIN);
    }
    path.span = choose_span(end, signal, survey, log(gain));

    /* What an edge of the band spreads to before the first arrival comes back at the window's end,
     * times the gain. It dies out in time if the edge is wide as 1 / (P - L), so a longer period
     * costs frequencies inside the band and saves some at its edge. */
    double wrap = -log(ES_WRAP_SHARE * path.accuracy);
    double spread = sqrt(2 * log(gain / path.faintness)) / ES_TURN;
    double inside = 2 * signal->frequency * path.span + 1;
    double ratio = fmax(wrap / log(gain), 1 + fmax(sqrt(2 * spread / inside), 0.05));
    path.period = ratio * path.span;
    path.sigma = wrap / path.period;
    path.edge_width = fmax(spread * ratio / (ratio - 1), wrap / ES_TURN);
    path.noise_gain = fmax(1, exp(path.sigma * (path.span - signal->lead)) / sqrt(2 * wrap));
    return path;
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

/* Panels end near the poles at sigma +- i pi / P. The first is squared toward 0, where a force's
 * field has a logarithm. A free body has none, and its nodes keep away from 0, where its rigid
 * motions would swamp the rest. */
size_t es_contour_cut_terms(const es_contour *path, const es_signal *signal, es_pulse_term *terms) {
    double sigma = path->sigma;
    double exponent = sigma * path->span - log(path->accuracy);
    const double ends[] = {0, sigma / 2, sigma, sigma + 4 / path->period,
                           sigma + exponent / (path->period - path->span)};
    size_t count = 0;
    for (int panel = 0; panel < 4; panel++) {
        int nodes = (int)ceil(exponent / M_LN10 * (panel == 3 ? 1.3 : 1));
        double length = ends[panel + 1] - ends[panel];
        bool is_squared = panel == 0 && !path->is_free;
        for (int i = 0; terms && i < nodes; i++) {
            es_pulse_term *term = &terms[count + (size_t)i];
            double weight = 0;
            double x = gauss_node(nodes, i, &weight);
            double height = ends[panel] + length * (is_squared ? x * x : x);
            weight *=
                length * (is_squared ? 2 * x : 1) / (1 + exp((height - sigma) * path->period));
            term->omega = I * height;
            term->weight = I * weight / PI * es_signal_transform(signal, term->omega);
        }
        count += (size_t)nodes;
    }
    return count;
}
