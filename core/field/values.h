/* Complex values that may not be finite. */
#ifndef ES_FIELD_VALUES_H
#define ES_FIELD_VALUES_H

#include "base/base.h"

#include <complex.h>
#include <math.h>

#define ES_NO_VALUE (NAN * (1.0 + I))

/* Multiplies in place, and tells whether every product is finite. */
static inline bool es_scale_finite(es_complex *values, size_t count, double factor) {
    double *parts = (double *)values;
    double poison = 0;
#pragma omp simd reduction(+ : poison)
    for (size_t i = 0; i < 2 * count; i++) {
        parts[i] *= factor;
        poison += 0 * parts[i];
    }
    return poison == 0;
}

/* As es_explain, for a solve. */
static inline es_status es_explain_solve(es_error *error, es_status status) {
    if (status == ES_NUMERICAL) {
        return es_fail(error, status, "",
                       "a result is beyond double precision; in a damped background, that happens "
                       "to a plane wave far upstream of the origin, and to the far field of bodies "
                       "far from it or from each other");
    }
    return es_explain(error, status);
}

#endif
