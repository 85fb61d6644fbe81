/* Builds models and reads their results through the public interface. */
#ifndef MODELS_H
#define MODELS_H

#include "../geometry/shapes.h"

#include <complex.h>

enum { PROBES = 8, ANGLES = 24 };

/* The paper's two solids, and a cavity. */
extern const es_material HOST, STIFF, CAVITY;

/* Six points outside the square of side 2, then two inside the unit circle. */
extern const double PROBE_POINTS[PROBES][2];

es_material solid(double density, double c_p, double c_s);
es_source plane(es_source_type type, double angle_deg);
es_source force(double x, double y, double force_x, double force_y);

/* In HOST, with the given mesh.accuracy, on the paper's elements unless choose_order finds the
 * argument "auto". */
es_model model_of(double omega, size_t body_count, es_body *bodies, double accuracy);
void choose_order(int argc, char **argv);

/* Fails the test if the model is refused. */
es_solver *create(const es_model *model);

typedef struct {
    es_complex u[PROBES][2];
    es_complex far[2][ANGLES]; /* P and S, every 15 degrees from 0 */
    int32_t region[PROBES];
    double scattering, extinction;
    double estimate; /* if there is a reference */
} outcome;

/* `reference` may be NULL. */
outcome observe_at(const es_solver *solver, const es_solver *reference, es_source source,
                   const double points[PROBES][2]);

/* Solves a model at PROBE_POINTS, and fails the test on any warning. */
outcome observe(const es_model *model, es_source source);

/* In the 2-norm, leaving out places where `want` is NaN. */
double relative_error(const es_complex *got, const es_complex *want, size_t count);
double u_error(const outcome *got, const outcome *want);
double far_error(const outcome *got, const outcome *want);

typedef struct {
    double boundary, points, far;
    double worst;
} errors;

/* Of a solver for concentric circles, against their Bessel series. */
errors series_errors(const es_model *model, const es_solver *solver, es_source source);

/* Of a solver of order 1 against a much finer one, with the boundary weighted by length. */
errors finer_errors(const es_solver *solver, const es_solver *finer, es_source source);

#endif
