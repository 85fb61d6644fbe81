#include "study/band.h"

#include <math.h>

/* The high edge stays this many widths from 0, where it would meet its mirror image. */
static const double LEAST_HIGH = 5;

/* Little is gained at the low edge, so it takes only this part of the loss. */
static const double LOW_SHARE = 0.1;

static double edge(double widths) {
    return widths > 9 ? 1 : widths < -9 ? 0 : erfc(-widths * M_SQRT1_2) / 2;
}

static double low_boost(const es_band_needs *needs, double peak, size_t k) {
    return pow(fmax(1, peak / ((double)k + 0.5)), needs->low_bias);
}

/* The relative error of an edge. `peak` is 0 for the high one, or else where the spectrum peaks. */
static double loss_at(const es_band_needs *needs, double place, double peak) {
    double squares = 0;
    for (size_t k = 0; k < needs->count; k++) {
        double beyond = ((double)k + 0.5 - place) / needs->width;
        double cut = edge(peak > 0 ? -beyond : beyond);
        squares +=
            cut > 0 ? cut * cut * needs->power[k] * (peak > 0 ? low_boost(needs, peak, k) : 1) : 0;
    }
    return sqrt(squares);
}

/* The place nearest to `tight` whose loss is allowed, as that of `safe` is taken to be. */
static double place_edge(const es_band_needs *needs, double safe, double tight, double peak,
                         double allowed) {
    while (fabs(safe - tight) > 0.25) {
        double middle = (safe + tight) / 2;
        *(loss_at(needs, middle, peak) <= allowed ? &safe : &tight) = middle;
    }
    return safe;
}

es_band es_band_choose(const es_band_needs *needs) {
    double width = needs->width;
    double beyond = (double)needs->count + 9 * width;
    size_t strongest = 0;
    for (size_t k = 0; k < needs->count; k++) {
        strongest = needs->power[k] > needs->power[strongest] ? k : strongest;
    }
    double peak = (double)strongest + 0.5;
    es_band band = {.end = needs->count, .width = width};
    band.high = place_edge(needs, beyond, LEAST_HIGH * width, 0, needs->loss);
    if (needs->wished_loss < needs->loss) {
        band.high = place_edge(needs, 1.5 * band.high, band.high, 0, needs->wished_loss);
    }
    while (band.end > 1 &&
           es_band_weight(&band, band.end - 1) * sqrt(needs->ring[band.end - 1]) <= needs->ripple) {
        band.end--;
    }
    band.low = place_edge(needs, -9 * width, peak, peak, LOW_SHARE * needs->wished_loss);
    for (; band.first + 1 < band.end; band.first++) {
        double ring = needs->ring[band.first] * low_boost(needs, peak, band.first);
        if (edge(((double)band.first + 0.5 - band.low) / width) * sqrt(ring) > needs->ripple) {
            break;
        }
    }
    band.loss = loss_at(needs, band.high, 0);
    return band;
}

double es_band_weight(const es_band *band, size_t frequency) {
    double at = (double)frequency + 0.5;
    return edge((band->high - at) / band->width) *
           (band->first > 0 ? edge((at - band->low) / band->width) : 1);
}
