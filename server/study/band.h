/* Which of a signal's frequencies a pulse solves, and with what taper.
 *
 * A band that ended sharply would ring through the whole window, and undoing the damping would
 * magnify that. An error function's edge of width d instead leaves an error that stays within about
 * 1 / d of the arrival that caused it, and is as small beside it as the part of the signal that was
 * cut. Frequency k is (k + 1/2) steps; all widths and places here are in steps. */
#ifndef ES_BAND_H
#define ES_BAND_H

#include <stddef.h>

typedef struct {
    size_t count;
    const double *power; /* each frequency's share of the energy of the traces */
    const double *ring;  /* the same once they are damped */
    double width;        /* of an edge: the standard deviation of its slope */
    double loss;         /* the relative error that the edges may cause */
    double wished_loss;  /* a smaller one, worth half as many frequencies again */
    double ripple;       /* the most that a frequency which is left out may have of `ring`'s root */
    double low_bias;     /* the response may favour low frequencies by this power */
} es_band_needs;

typedef struct {
    size_t first, end;
    double low, high, width; /* the middles of the edges; `low` counts only if first > 0 */
    double loss;
} es_band;

es_band es_band_choose(const es_band_needs *needs);
double es_band_weight(const es_band *band, size_t frequency);

#endif
