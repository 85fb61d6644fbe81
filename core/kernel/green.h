/* The kernels of high-order panels, in a version for each instruction set.
 *
 * On a region's boundary n points out, J turns a vector left, and ' is the derivative along Jn. The
 * boundary's value u and flux t enter through real densities, its channels:
 *
 *     a solid:  w = J u',  a = n.u,  b = Jn.u,  (c, d) = (nx ux - ny uy, nx uy + ny ux);   t
 *     scalar:   w = u',    (a, b) = u n;                                                   t
 *
 * With g = (i/4) H0(k |x - y|), gradients in x, the unit force's field G and f = t - 2 mu w, the
 * field in the region is the integral over y of
 *
 *     a solid:  G f + z,    z = a grad g_p + b J grad g_s
 *     scalar:   g t / mu + (a, b).grad g
 *
 * and a test pair (v, q) at x meets (u, t) in the symmetric form <v, Wu + T*t> + <q, Tu - Ut>,
 * which after integrating by parts is the double integral of
 *
 *     a solid:  -f_x.G f_y + z_x.f_y - f_x.z_y - inertia (g_p a_x a_y + g_s b_x b_y)
 *     scalar:   g (mu w_x w_y - t_x t_y / mu - inertia (a, b)_x.(a, b)_y)
 *               + grad g.((a, b)_x t_y - t_x (a, b)_y).
 *
 * No normal is left in the kernels, and everything is linear in them, so the same code serves their
 * values at nodes and their Legendre moments. Complex rows hold real parts, then imaginary ones. */
#ifndef ES_GREEN_H
#define ES_GREEN_H

#include "kernel/kernel.h"

/* G = A I + [[Bx, By], [By, -Bx]]. Q is Q3 e^3 of kernel.h, which only stress needs. */
enum {
    ES_GREEN_S,
    ES_GREEN_SX,
    ES_GREEN_SY,
    ES_GREEN_P,
    ES_GREEN_PX,
    ES_GREEN_PY,
    ES_GREEN_A,
    ES_GREEN_BX,
    ES_GREEN_BY,
    ES_GREEN_QX,
    ES_GREEN_QY,
    ES_GREEN_COUNT
};

enum { ES_MAX_CHANNELS = 8, ES_MAX_PARTS = 5, ES_QUAD = 4 };

/* How many there are of each thing in a medium. */
typedef struct {
    int components;     /* of a value, and of a flux, whose channels come last */
    int value_channels; /* the first `coupled_channels` of them enter the symmetric form */
    int coupled_channels, channels;
    int kernels, stress_kernels;
    int parts; /* of a field: its value, then its stress or mu times its gradient */
} es_counts;

static inline es_counts es_counts_of(const es_medium *medium) {
    return medium->is_scalar ? (es_counts){1, 3, 3, 4, 3, 3, 3} : (es_counts){2, 6, 4, 8, 9, 11, 5};
}

static inline size_t es_whole_quads(size_t count) {
    return (count + ES_QUAD - 1) / ES_QUAD * ES_QUAD;
}

/* The real product c[i][j] (+)= sum over blocks and k of a[i][block, k] b[block, k][j]. `columns`
 * is a multiple of ES_QUAD; all steps are in doubles. */
typedef struct {
    size_t rows, columns, blocks, depth;
    const double *a;
    size_t a_row, a_block;
    const double *b;
    size_t b_row, b_block;
    double *c;
    size_t c_row;
    bool adds;
} es_product;

typedef struct {
    /* The first `kernels` kernels at offsets x - y, none zero, as out[kernel][2][count]. `count` is
     * a multiple of ES_MAX_LANES. */
    void (*evaluate)(const es_medium *medium, int kernels, size_t count, const double *dx,
                     const double *dy, double *out);
    /* From kernels[kernel][2][count], with `count` in whole quads, the field's response to each
     * channel, as out[part][channel][2][count]. */
    void (*respond)(const es_medium *medium, bool with_stress, size_t count, const double *kernels,
                    double *out);
    /* From moments[rows][kernel][2][columns], with `columns` in whole quads, the symmetric form as
     * out[x channel][rows][2][y channel][columns], over the coupled channels and then the flux's.
     * The flux's are left unset unless `with_flux`. */
    void (*couple)(const es_medium *medium, bool with_flux, size_t rows, size_t columns,
                   const double *moments, double *out);
    void (*multiply)(const es_product *product);
} es_green_kernels;

const es_green_kernels *es_green_kernels_of(const es_kernels *kernels);

#endif
