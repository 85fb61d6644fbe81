/* Stacks of layers for tests, and the conditions that any field in them must meet. */
#ifndef STACKS_H
#define STACKS_H

#include "../geometry/shapes.h"
#include "flat/flat.h"

#include <complex.h>

enum { MOST_LAYERS = 16 };

static const es_material VACUUM = {.is_void = true};

typedef struct {
    es_model model;
    es_layer layers[MOST_LAYERS];
} ground;

static inline es_material medium(double density, double c_p, double c_s) {
    return (es_material){.density = density,
                         .lambda = density * (c_p * c_p - 2 * c_s * c_s),
                         .mu = density * c_s * c_s};
}

static inline es_material poisson_solid(void) {
    return medium(1, sqrt(3), 1);
}

void set_layers(ground *g, double omega, es_motion motion, size_t count, const es_layer *layers);

/* One layer from y = -1 to 0, between voids. */
void set_plate(ground *g, double omega, es_motion motion, es_material material);

enum { DAMPED = 1, PLATE = 2, COMPLEX_OMEGA = 4 };

/* Up to six layers, of which the ends may be voids and any may be fluids, unless it is a PLATE. */
void set_random(ground *g, uint64_t *seed, int options);

bool is_void(const ground *g, size_t layer);
es_complex omega_of(const ground *g);
es_complex mu_of(const es_material *material);
es_complex modulus_of(const es_material *material);

/* Antiplane motion uses u[0] and the first row of the stress. */
typedef struct {
    es_complex u[2], stress[2][2];
} motion;

motion motion_at(const ground *g, const es_flat_wave *wave, size_t layer, double x, double y);

/* The mean flow of energy along an axis. */
double flux_of(const ground *g, motion at, int axis);

/* The largest jump at an interface in what should be continuous, against the field's size. */
double interface_error(const ground *g, const es_flat_wave *wave);

/* The largest misfit of the gradients and of Newton's law in any layer, by differences. */
double equation_error(const ground *g, const es_flat_wave *wave, double wavenumber);

/* The caller frees or destroys what these return. They fail the test on a refusal. */
es_modes modes_of(const ground *g, es_warnings *warnings);
es_flat_wave *guided(const ground *g, const es_modes *modes, size_t mode, int direction);

typedef long double _Complex wide;

/* Rayleigh and Lamb's function for a plate of unit thickness, without poles or false zeros. */
wide lamb(const es_material *material, long double omega, wide k, bool is_symmetric);

/* Where S1 and the backward S2 of such a plate of poisson_solid() meet, with zero group speed. */
double stalling_frequency(void);

#endif
