/* Solves models through the public header alone. */
#ifndef SOLVING_H
#define SOLVING_H

#include "stacks.h"

enum { MOST_WAVES = 12, MOST_POINTS = 8, MOST_MODES = 12 };

typedef struct {
    size_t components;
    es_complex u[MOST_WAVES * MOST_POINTS * 2];
    es_complex stress[MOST_WAVES * MOST_POINTS * 3]; /* in a fluid background */
    int32_t region[MOST_POINTS];
    es_complex signal[MOST_WAVES * MOST_WAVES];
    size_t modes;
    double reflection[MOST_WAVES * MOST_MODES], transmission[MOST_WAVES * MOST_MODES];
    double error;
} solution;

/* One wave for each source. The modes' powers are read if the first is a guided wave. Fails the
 * test on a refusal or a warning, and unless the stated error meets the accuracy. */
solution solve(const es_model *model, size_t source_count, const es_source *sources,
               size_t point_count, const double (*points)[2]);

/* In the 2-norm. */
double relative_error(const es_complex *got, const es_complex *want, size_t count);

static inline es_source plane(es_source_type type, double angle_deg) {
    return (es_source){.type = type, .angle_deg = angle_deg, .amplitude = 1};
}

static inline es_source force(const double position[2], double first, double second) {
    return (es_source){
        .type = ES_POINT_FORCE, .position = {position[0], position[1]}, .force = {first, second}};
}

static inline es_source guided_source(size_t mode, int direction) {
    return (es_source){.type = ES_GUIDED, .mode = mode, .direction = direction, .amplitude = 1};
}

static inline es_complex hankel(int order, double x) {
    return jn(order, x) + I * yn(order, x);
}

/* The scalar wave exp(i k d.x) on a unit disc, by its Bessel series. The field and its slope times
 * a stiffness are continuous, and `ratio` is the disc's stiffness over the host's: 0 for a cavity
 * under SH waves. */
es_complex scalar_disc(double k, double inner_k, double ratio, double angle_deg,
                       const double point[2]);

#endif
