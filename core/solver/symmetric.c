#include "solver/symmetric.h"

#include <cblas.h>
#include <complex.h>
#include <lapacke.h>
#include <stdlib.h>

enum { LAPACK_BLOCK = 64 };

static const es_complex one = 1;

static es_complex *diagonal_of(const es_symmetric *factor) {
    return factor->data;
}

static es_complex *below_of(const es_symmetric *factor) {
    return factor->data + factor->n;
}

static es_view row_of(const es_symmetric *factor, size_t i) {
    double *triangle = (double *)(factor->data + 2 * factor->n);
    return es_view_in(triangle + i * (i - 1) / 2 * factor->width, 1, i, factor->width);
}

static es_complex entry_of(es_view view, size_t row, size_t column) {
    const double *entry = es_numbers(view, row, column);
    return __builtin_complex(entry[0], view.width == 2 ? entry[1] : 0.0);
}

/* LAPACK leaves L and the diagonal of D transposed in `block`, and D's subdiagonal in `off`. */
static void pack(es_view block, es_view off, const es_symmetric *factor) {
    es_complex *diagonal = diagonal_of(factor);
    for (size_t i = 0; i < factor->n; i++) {
        if (factor->pivots[i] > 0) {
            es_complex pivot = entry_of(block, i, i);
            diagonal[i] = factor->width == 1 ? 1 / creal(pivot) : 1 / pivot;
            continue;
        }
        es_complex below = entry_of(off, 0, i);
        es_complex a = entry_of(block, i, i) / below;
        es_complex b = entry_of(block, i + 1, i + 1) / below;
        es_complex scale = 1 / (below * (a * b - 1));
        diagonal[i] = b * scale;
        diagonal[i + 1] = a * scale;
        below_of(factor)[i++] = -scale;
    }
    for (size_t i = 0; i < factor->n; i++) {
        es_transpose(es_columns(es_rows(block, 0, i), i, 1), row_of(factor, i));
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

/* to = by * from, or to += that. */
static void scale_row(const es_symmetric *factor, es_complex by, es_view from, bool adds,
                      double *to) {
    const double *x = (const double *)from.data;
    if (factor->width == 1) {
        for (size_t j = 0; j < from.columns * from.width; j++) {
            to[j] = creal(by) * x[j] + (adds ? to[j] : 0);
        }
        return;
    }
    for (size_t j = 0; j < from.columns; j++) {
        es_complex *entry = (es_complex *)to + j;
        *entry = product(by, from.data[j]) + (adds ? *entry : 0);
    }
}

/* to = D^-1 from, in other memory. */
static void divide(const es_symmetric *factor, es_view from, es_view to) {
    for (size_t i = 0; i < factor->n; i++) {
        scale_row(factor, diagonal_of(factor)[i], es_rows(from, i, 1), false, es_numbers(to, i, 0));
    }
    for (size_t i = 0; i < factor->n; i++) {
        if (factor->pivots[i] < 0) {
            es_complex below = below_of(factor)[i];
            scale_row(factor, below, es_rows(from, i + 1, 1), true, es_numbers(to, i, 0));
            scale_row(factor, below, es_rows(from, i, 1), true, es_numbers(to, i + 1, 0));
            i++;
        }
    }
}

/* x = a^-1 x, or a^-T x, for the unit triangle a in one half of `full`. */
static void solve_triangle(es_view full, CBLAS_UPLO half, es_form form, es_view x) {
    CBLAS_TRANSPOSE of_a = form == ES_PLAIN ? CblasNoTrans : CblasTrans;
    if (full.width == 1) {
        cblas_dtrsm(CblasRowMajor, CblasLeft, half, of_a, CblasUnit, (int)x.rows,
                    (int)(x.columns * x.width), 1, (double *)full.data, (int)full.stride,
                    (double *)x.data, (int)(x.stride * x.width));
    } else {
        cblas_ztrsm(CblasRowMajor, CblasLeft, half, of_a, CblasUnit, (int)x.rows, (int)x.columns,
                    &one, full.data, (int)full.stride, x.data, (int)x.stride);
    }
}

static void solve_packed(const es_work *work, const es_symmetric *factor, es_form form, es_view x) {
    size_t n = factor->n;
    if (x.columns == 1 && factor->width == 2) {
        double *spare = es_work_take(work, es_stream_spare(n), sizeof *spare);
        if (spare) {
            work->streams->substitute(form, n, row_of(factor, 0).data, x.data, spare);
        }
        return;
    }
    es_view full = es_work_view(work, n, n, factor->width);
    if (full.data) {
        for (size_t i = 0; i < n; i++) {
            es_copy(row_of(factor, i), es_rows(full, i, 1));
        }
        solve_triangle(full, CblasLower, form, x);
    }
}

static bool decompose(const es_work *work, es_view block, const es_symmetric *factor) {
    size_t n = factor->n;
    es_view off = es_work_view(work, 1, n, block.width);
    es_complex *spare = es_work_take(work, (n + 1) * LAPACK_BLOCK, sizeof *spare);
    if (!off.data || !spare) {
        return false;
    }
    int room = (int)(n * LAPACK_BLOCK);
    lapack_int info =
        block.width == 1
            ? LAPACKE_dsytrf_rk_work(LAPACK_COL_MAJOR, 'L', (int)n, (double *)block.data,
                                     (int)block.stride, (double *)off.data, factor->pivots,
                                     (double *)spare, room)
            : LAPACKE_zsytrf_rk_work(LAPACK_COL_MAJOR, 'L', (int)n, block.data, (int)block.stride,
                                     off.data, factor->pivots, spare, room);
    if (info != 0) {
        es_run_fail(work->run, ES_NUMERICAL);
        return false;
    }
    pack(block, off, factor);
    return true;
}

void es_symmetric_eliminate(const es_work *work, es_view block, es_view coupling,
                            const es_symmetric *factor, es_view e, es_view summary) {
    if (factor->n == 0 || !decompose(work, block, factor) || summary.rows == 0) {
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
    es_view forward = es_work_matrix(work, x.rows, x.columns);
    if (!forward.data) {
        return;
    }
    es_copy(x, forward);
    swap_forward(factor, forward);
    solve_packed(work, factor, ES_PLAIN, forward);
    divide(factor, forward, x);
    solve_packed(work, factor, ES_TRANSPOSED, x);
    swap_backward(factor, x);
}
