#include "solver/symmetric.h"

#include <cblas.h>
#include <complex.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

enum { LAPACK_BLOCK = 64 };

static const es_complex one = 1;

static es_complex *row_of(const es_symmetric *factor, size_t i) {
    return factor->data + i * (i - 1) / 2;
}

static es_complex *diagonal_of(const es_symmetric *factor) {
    return row_of(factor, factor->n);
}

static es_complex *below_of(const es_symmetric *factor) {
    return diagonal_of(factor) + factor->n;
}

/* LAPACK leaves L and the diagonal of D transposed in `block`. */
static void pack(es_view block, const es_symmetric *factor) {
    es_complex *diagonal = diagonal_of(factor);
    es_complex *below = below_of(factor);
    for (size_t i = 0; i < factor->n; i++) {
        es_transpose(es_columns(es_rows(block, 0, i), i, 1), es_view_of(row_of(factor, i), 1, i));
    }
    for (size_t i = 0; i < factor->n; i++) {
        if (factor->pivots[i] > 0) {
            diagonal[i] = 1 / es_row(block, i)[i];
            continue;
        }
        es_complex a = es_row(block, i)[i] / below[i];
        es_complex b = es_row(block, i + 1)[i + 1] / below[i];
        es_complex scale = 1 / (below[i] * (a * b - 1));
        diagonal[i] = b * scale;
        diagonal[i + 1] = a * scale;
        below[i++] = -scale;
    }
}

static void swap_forward(const es_symmetric *factor, es_view x) {
    for (size_t i = 0; i < factor->n; i++) {
        es_swap_rows(x, i, (size_t)abs(factor->pivots[i]) - 1);
    }
}

static void swap_backward(const es_symmetric *factor, es_view x) {
    for (size_t i = factor->n; i-- > 0;) {
        es_swap_rows(x, i, (size_t)abs(factor->pivots[i]) - 1);
    }
}

/* The product without C's rescue of infinities, which would keep loops from vectorizing. */
static inline es_complex product(es_complex a, es_complex b) {
    return __builtin_complex(creal(a) * creal(b) - cimag(a) * cimag(b),
                             creal(a) * cimag(b) + cimag(a) * creal(b));
}

/* to = D^-1 from. */
static void divide(const es_symmetric *factor, es_view from, es_view to) {
    const es_complex *below = below_of(factor);
    for (size_t i = 0; i < factor->n; i++) {
        es_complex first = diagonal_of(factor)[i];
        if (factor->pivots[i] > 0) {
            for (size_t j = 0; j < from.columns; j++) {
                es_row(to, i)[j] = product(first, es_row(from, i)[j]);
            }
            continue;
        }
        es_complex second = diagonal_of(factor)[i + 1];
        for (size_t j = 0; j < from.columns; j++) {
            es_complex upper = es_row(from, i)[j];
            es_complex lower = es_row(from, i + 1)[j];
            es_row(to, i)[j] = product(first, upper) + product(below[i], lower);
            es_row(to, i + 1)[j] = product(below[i], upper) + product(second, lower);
        }
        i++;
    }
}

/* x = a^-1 x, or a^-T x, for the unit triangle a in one half of `full`. */
static void solve_triangle(es_view full, CBLAS_UPLO half, es_form form, es_view x) {
    cblas_ztrsm(CblasRowMajor, CblasLeft, half, form == ES_PLAIN ? CblasNoTrans : CblasTrans,
                CblasUnit, (int)x.rows, (int)x.columns, &one, full.data, (int)full.stride, x.data,
                (int)x.stride);
}

static void solve_packed(const es_work *work, const es_symmetric *factor, es_form form, es_view x) {
    size_t n = factor->n;
    if (x.columns == 1) {
        double *spare = es_work_take(work, es_stream_spare(n), sizeof *spare);
        if (spare) {
            work->streams->substitute(form, n, factor->data, x.data, spare);
        }
        return;
    }
    es_view full = es_work_matrix(work, n, n);
    if (full.data) {
        for (size_t i = 0; i < n; i++) {
            memcpy(es_row(full, i), row_of(factor, i), i * sizeof *full.data);
        }
        solve_triangle(full, CblasLower, form, x);
    }
}

void es_symmetric_eliminate(const es_work *work, es_view block, es_view coupling,
                            const es_symmetric *factor, es_view e, es_view summary) {
    size_t n = factor->n;
    es_complex *spare = es_work_take(work, (n + 1) * LAPACK_BLOCK, sizeof *spare);
    if (!spare || n == 0) {
        return;
    }
    if (LAPACKE_zsytrf_rk_work(LAPACK_COL_MAJOR, 'L', (int)n, block.data, (int)block.stride,
                               below_of(factor), factor->pivots, spare,
                               (int)(n * LAPACK_BLOCK)) != 0) {
        es_run_fail(work->run, ES_NUMERICAL);
        return;
    }
    pack(block, factor);
    size_t s = summary.rows;
    if (s == 0) {
        return;
    }
    swap_forward(factor, coupling);
    solve_triangle(block, CblasUpper, ES_TRANSPOSED, coupling);
    divide(factor, coupling, e);
    es_subtract_symmetric(work->run, coupling, e, summary);
    solve_triangle(block, CblasUpper, ES_PLAIN, e);
    swap_backward(factor, e);
}

void es_symmetric_solve(const es_work *work, const es_symmetric *factor, es_view x) {
    swap_forward(factor, x);
    solve_packed(work, factor, ES_PLAIN, x);
    divide(factor, x, x);
    solve_packed(work, factor, ES_TRANSPOSED, x);
    swap_backward(factor, x);
}
