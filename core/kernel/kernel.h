/* The elastodynamic point kernels, batched, in a version for each instruction set.
 *
 * Write plane vectors as complex numbers in a second imaginary unit j (v = v1 + j v2, v* its
 * conjugate in j, a.b the dot product), and a stress as its mean p = (sxx + syy) / 2 and deviator
 * q = (sxx - syy) / 2 + j sxy, so that the traction is p n + q n*. Let e = (x - y) / r.
 *
 * A force f at y gives at x
 *     u = A f + B e^2 f*          p = P e.f          q = Q1 e f + Q3 e^3 f*
 * A displacement jump v across a unit length with normal n at y (the double layer T v), with
 * a = n.v and b = n v, gives
 *     u = -(P e a + Q1 e* b + Q3 e^3 b*)
 *     p = Wa a + Wb e^2.b         q = Wb e^2 a + Wc b + Wd e^4 b*
 * The nine radial functions are complex in i. With their powers of e they make the fifteen numbers
 * below, which do not depend on the normals.
 *
 * In a region, with n out of each body and s = +1 on outlines that it surrounds and -1 on its own,
 *     u(x) = incident + sum of s * integral (T u - U t). */
#ifndef ES_KERNEL_H
#define ES_KERNEL_H

#include "kernel/medium.h"

/* _X and _Y are the parts along 1 and j. */
enum {
    ES_A,
    ES_B_X, /* B e^2 */
    ES_B_Y,
    ES_P_X, /* P e */
    ES_P_Y,
    ES_Q1_X, /* Q1 e */
    ES_Q1_Y,
    ES_Q3_X, /* Q3 e^3 */
    ES_Q3_Y,
    ES_WA,
    ES_WB_X, /* Wb e^2 */
    ES_WB_Y,
    ES_WC,
    ES_WD_X, /* Wd e^4 */
    ES_WD_Y,
    ES_TENSOR_COUNT
};

/* Batches are padded to a multiple of this, with copies of a valid entry. */
enum { ES_MAX_LANES = 8 };

static inline size_t es_whole_lanes(size_t count) {
    return (count + ES_MAX_LANES - 1) / ES_MAX_LANES * ES_MAX_LANES;
}

/* For other folders to index their own tables of vector code. */
typedef enum { ES_PORTABLE, ES_AVX2, ES_AVX512 } es_instruction_set;

/* The versions of a table that a vector source defines as ES_VERSIONED(name): their declaration,
 * and the initializer of an array of pointers to them, by instruction set. */
#define ES_DECLARE_VERSIONS(type, name)                                                            \
    extern const type name##_portable, name##_avx2, name##_avx512
#ifdef __x86_64__
#define ES_VERSIONS(name)                                                                          \
    { &name##_portable, &name##_avx2, &name##_avx512 }
#else
#define ES_VERSIONS(name)                                                                          \
    { &name##_portable }
#endif

typedef struct {
    const char *name;
    es_instruction_set instruction_set;
    /* For offsets x - y = (dx[i], dy[i]), none zero, writes the real part of number t to
     * out[2 * t * count + i] and its imaginary part `count` further on. */
    void (*tensors)(const es_medium *medium, size_t count, const double *dx, const double *dy,
                    double *out);
} es_kernels;

/* The version called `name` ("portable", "avx2", "avx512"), or NULL if this CPU cannot run it. */
const es_kernels *es_kernels_named(const char *name);

/* The version that ELASCAT_KERNEL names, or else the fastest that this CPU runs. */
es_status es_kernels_choose(const es_kernels **kernels, es_error *error);

#endif
