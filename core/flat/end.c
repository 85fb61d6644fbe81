/* The stiffness of a plate beyond a section, from the section's own modes.
 *
 * With u = (a, g c) exp(-g x), the quadratic eigenproblem in g is a linear one in g^2:
 *     [K_s - R, 0; -H^T, K_p - R] z = g^2 [M_p, -H; 0, M_s] z,   z = (a, c),   H = L - G^T.
 * M, K and R are the integrals of a modulus times f f, a modulus times f' f' and rho omega^2 f f; L
 * and G are those of lambda and mu times f f'. Antiplane motion keeps (K_s - R) a = g^2 M_s a.
 * Modes that meet at a cut-off or at a zero of the group speed leave with opposite g, so those that
 * are kept stay independent. Lengths are in thicknesses, and moduli in the top layer's mu. */
#include "flat/flat.h"
#include "flat/stack.h"

#include <lapacke.h>
#include <stdlib.h>

enum { MASS_P, MASS_S, STIFF_P, STIFF_S, LAMBDA_SLOPE, MU_SLOPE, INTEGRALS };

typedef struct {
    int functions, size; /* the latter counts components too */
    double modulus;
    double wavenumber; /* the largest */
    es_complex turn;
    bool is_real;
    es_complex *integrals[INTEGRALS];   /* [functions]^2 by columns; R is in the K's */
    es_complex *left, *right, *vectors; /* [size]^2 */
    es_complex *values;
    int *pivots;
} problem;

bool es_flat_is_plate(const es_model *model) {
    size_t runs = 0;
    for (size_t j = 0; j < model->layer_count; j++) {
        if (es_layer_is_void(model, j)) {
            continue;
        }
        if (j == 0 || j + 1 == model->layer_count || model->layers[j].material.mu == 0) {
            return false;
        }
        runs += es_layer_is_void(model, j - 1);
    }
    return runs == 1;
}

/* ---- The section's integrals ---- */

/* A sum of two of Legendre's polynomials. */
typedef struct {
    int degree[2];
    double weight[2];
} polynomial;

static polynomial function_of(int j) {
    if (j < 2) {
        return (polynomial){{0, 1}, {0.5, j - 0.5}};
    }
    double weight = 1 / sqrt(2.0 * (2 * j - 1));
    return (polynomial){{j - 2, j}, {-weight, weight}};
}

static polynomial slope_of(int j) {
    return j < 2 ? (polynomial){{0}, {j - 0.5}} : (polynomial){{j - 1}, {sqrt(j - 0.5)}};
}

static double integral_of(polynomial f, polynomial g) {
    double sum = 0;
    for (int i = 0; i < 2; i++) {
        for (int j = 0; j < 2; j++) {
            sum += f.degree[i] == g.degree[j] ? f.weight[i] * g.weight[j] / (f.degree[i] + 0.5) : 0;
        }
    }
    return sum;
}

static const es_material *material_at(const es_model *model, double y) {
    size_t layer = 0;
    while (layer + 1 < model->layer_count && y < model->layers[layer + 1].top) {
        layer++;
    }
    return &model->layers[layer].material;
}

static const es_material *material_in(const es_model *model, const es_section *section, size_t i) {
    return material_at(model, (section->breaks[i] + section->breaks[i + 1]) / 2);
}

static void integrate(problem *at, const es_model *model, const es_section *section) {
    double thickness = section->breaks[section->count] - section->breaks[0];
    size_t bubbles = section->count + 1;
    at->is_real = model->omega_imag == 0;
    for (size_t e = 0; e < section->count; e++) {
        const es_material *material = material_in(model, section, e);
        es_complex mu = es_flat_damped(material->mu / at->modulus, material->q_s, 1);
        es_complex modulus =
            es_flat_damped((material->lambda + 2 * material->mu) / at->modulus, material->q_p, 1);
        es_complex frequency = (model->omega + I * model->omega_imag) * thickness *
                               sqrt(material->density) / sqrt(at->modulus);
        at->wavenumber = fmax(at->wavenumber, cabs(frequency) / sqrt(cabs(mu)));
        at->is_real = at->is_real && cimag(mu) == 0 && cimag(modulus) == 0;
        double half = (section->breaks[e + 1] - section->breaks[e]) / (2 * thickness);
        for (int j = 0; j <= section->degrees[e]; j++) {
            for (int i = 0; i <= section->degrees[e]; i++) {
                size_t entry = (j < 2 ? e + j : bubbles + j - 2) * at->functions +
                               (i < 2 ? e + i : bubbles + i - 2);
                double mass = half * integral_of(function_of(i), function_of(j));
                double stiffness = integral_of(slope_of(i), slope_of(j)) / half;
                double mixed = integral_of(function_of(i), slope_of(j));
                es_complex inertia = frequency * frequency * mass;
                at->integrals[MASS_P][entry] += modulus * mass;
                at->integrals[MASS_S][entry] += mu * mass;
                at->integrals[STIFF_P][entry] += modulus * stiffness - inertia;
                at->integrals[STIFF_S][entry] += mu * stiffness - inertia;
                at->integrals[LAMBDA_SLOPE][entry] += (modulus - 2 * mu) * mixed;
                at->integrals[MU_SLOPE][entry] += mu * mixed;
            }
        }
        bubbles += section->degrees[e] - 1;
    }
}

/* ---- Its modes ---- */

/* Leaves (P - shift Q)^-1 Q in `right`, for the pencil P z = g^2 Q z. Its largest eigenvalues are
 * the modes that reach far, so a thin interval's steep ones cannot blur them. */
static es_status invert_pencil(problem *at, double shift) {
    size_t n = at->functions;
    size_t size = at->size;
    es_complex *const *of = at->integrals;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            size_t from = j * n + i;
            size_t to = j * size + i;
            at->right[to] = of[size == n ? MASS_S : MASS_P][from];
            at->left[to] = of[STIFF_S][from];
            if (size > n) {
                es_complex coupling = of[LAMBDA_SLOPE][from] - of[MU_SLOPE][i * n + j];
                at->right[to + n * size] = -coupling;
                at->left[i * size + n + j] = -coupling;
                at->right[to + n * size + n] = of[MASS_S][from];
                at->left[to + n * size + n] = of[STIFF_P][from];
            }
        }
    }
    for (size_t i = 0; i < size * size; i++) {
        at->left[i] -= shift * at->right[i];
    }
    return LAPACKE_zgesv_work(LAPACK_COL_MAJOR, at->size, at->size, at->left, at->size, at->pivots,
                              at->right, at->size) == 0
               ? ES_OK
               : ES_NUMERICAL;
}

static es_status status_of(int info) {
    return info == 0 ? ES_OK : info == LAPACK_WORK_MEMORY_ERROR ? ES_NO_MEMORY : ES_NUMERICAL;
}

/* Three times as fast as in complex numbers, and real wavenumbers come out real. */
static es_status decompose_real(problem *at) {
    size_t size = at->size;
    double *matrix = es_alloc(2 * size * size + 3 * size, sizeof *matrix);
    if (!matrix) {
        return ES_NO_MEMORY;
    }
    double *vectors = matrix + size * size;
    double *real = vectors + size * size;
    double *imaginary = real + size;
    for (size_t i = 0; i < size * size; i++) {
        matrix[i] = creal(at->right[i]);
    }
    int info = LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'V', at->size, matrix, at->size, real,
                             imaginary, NULL, 1, vectors, at->size);
    for (size_t j = 0; info == 0 && j < size; j++) {
        at->values[j] = real[j] + I * imaginary[j];
        for (size_t i = j * size; i < (j + 1) * size; i++) {
            at->vectors[i] = imaginary[j] < 0
                                 ? conj(at->vectors[i - size])
                                 : vectors[i] + I * (imaginary[j] > 0 ? vectors[i + size] : 0);
        }
    }
    free(matrix);
    return status_of(info);
}

static es_status decompose(problem *at) {
    if (at->is_real) {
        return decompose_real(at);
    }
    return status_of(LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'V', at->size, at->right, at->size,
                                   at->values, NULL, 1, at->vectors, at->size));
}

/* y += factor * integral x */
static void add_product(const problem *at, int integral, es_complex factor, const es_complex *x,
                        es_complex *y) {
    const es_complex *entry = at->integrals[integral];
    for (int j = 0; j < at->functions; j++) {
        es_complex scaled = factor * x[j];
        for (int i = 0; i < at->functions; i++) {
            y[i] += *entry++ * scaled;
        }
    }
}

/* Turns an eigenvector into the displacement and traction of the mode that leaves toward +x. A mode
 * that leaves neither grows nor carries energy back, so the sum of the two decides, whichever is
 * lost in rounding. */
static void make_outgoing(const problem *at, es_complex square, es_complex *u, es_complex *t) {
    int n = at->functions;
    bool is_in_plane = at->size > n;
    es_complex g = square == 0 ? 1e-8 : csqrt(square);
    for (int i = 0; i < at->size; i++) {
        u[i] *= i < n ? 1 : g;
        t[i] = 0;
    }
    add_product(at, is_in_plane ? MASS_P : MASS_S, -g, u, t);
    if (is_in_plane) {
        add_product(at, LAMBDA_SLOPE, 1, u + n, t);
        add_product(at, MASS_S, -g, u + n, t + n);
        add_product(at, MU_SLOPE, 1, u, t + n);
    }
    es_complex work = 0;
    double motion = 0;
    double force = 0;
    for (int i = 0; i < at->size; i++) {
        work += conj(u[i]) * t[i];
        motion += es_flat_norm(u[i]);
        force += es_flat_norm(t[i]);
    }
    double flux = cimag(conj(at->turn) * work) / sqrt(motion * force);
    double sign = creal(g) / cabs(g) + flux < 0 ? -1 : 1;
    for (int i = 0; i < at->size; i++) {
        u[i] *= (i < n ? 1 : sign) / sqrt(motion);
        t[i] *= (i < n ? sign : 1) / sqrt(motion);
    }
}

/* S U = -T, solved as its transpose. */
static es_status find_stiffness(problem *at, int direction, es_complex *stiffness) {
    size_t size = at->size;
    size_t n = at->functions;
    double shift = -pow(2 * at->wavenumber + M_E, 2);
    es_status status = invert_pencil(at, shift);
    if (status == ES_OK) {
        status = decompose(at);
    }
    if (status != ES_OK) {
        return status;
    }
    for (size_t mode = 0; mode < size; mode++) {
        es_complex *u = at->vectors + mode * size;
        es_complex *t = stiffness;
        make_outgoing(at, shift + 1 / at->values[mode], u, t);
        for (size_t i = 0; i < size; i++) {
            at->left[i * size + mode] = u[i];
            at->right[i * size + mode] = t[i];
        }
    }
    status = status_of(LAPACKE_zgesv_work(LAPACK_COL_MAJOR, at->size, at->size, at->left, at->size,
                                          at->pivots, at->right, at->size));
    size_t components = size / n;
    for (size_t j = 0; status == ES_OK && j < size; j++) {
        for (size_t i = 0; i < size; i++) {
            es_complex value = -(at->right[j * size + i] + at->right[i * size + j]) / 2;
            double sign = direction <= 0 && i / n != j / n ? -1 : 1;
            stiffness[(j % n * components + j / n) * size + i % n * components + i / n] =
                sign * at->modulus * value;
            status = isfinite(creal(value) + cimag(value)) ? status : ES_NUMERICAL;
        }
    }
    return status;
}

es_status es_flat_end_stiffness(const es_model *model, const es_section *section, int direction,
                                es_complex *stiffness) {
    size_t n = 1;
    for (size_t i = 0; i < section->count; i++) {
        n += section->degrees[i];
    }
    size_t size = model->motion == ES_ANTIPLANE ? n : 2 * n;
    es_complex *memory =
        es_alloc_zero(INTEGRALS * n * n + 3 * size * size + 2 * size, sizeof *memory);
    problem at = {.functions = (int)n,
                  .size = (int)size,
                  .modulus = material_in(model, section, section->count - 1)->mu,
                  .turn = es_flat_turn(model),
                  .pivots = es_alloc(size, sizeof(int))};
    es_status status = ES_NO_MEMORY;
    if (memory && at.pivots) {
        for (size_t i = 0; i < INTEGRALS; i++) {
            at.integrals[i] = memory + i * n * n;
        }
        at.left = memory + INTEGRALS * n * n;
        at.right = at.left + size * size;
        at.vectors = at.right + size * size;
        at.values = at.vectors + size * size;
        integrate(&at, model, section);
        status = find_stiffness(&at, direction, stiffness);
    }
    free(memory);
    free(at.pivots);
    return status;
}
