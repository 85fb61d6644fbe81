/* LAPACK sees a row-major matrix as its transpose, so es_lu_factor finds a^T = P L U. */
#include "solver/linear.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { TILE = 16, STRIP = 32, PANEL = 128, TASK_WORK = 1 << 22 };

static const es_complex one = 1;
static const es_complex minus_one = -1;

void es_clear(es_view view) {
    for (size_t i = 0; i < view.rows; i++) {
        memset(es_row(view, i), 0, view.columns * view.width * sizeof(double));
    }
}

void es_copy(es_view from, es_view to) {
    for (size_t i = 0; i < from.rows && from.columns > 0; i++) {
        const double *row = es_numbers(from, i, 0);
        if (from.width == to.width) {
            memcpy(es_row(to, i), row, from.columns * from.width * sizeof *row);
            continue;
        }
        for (size_t j = 0; j < from.columns; j++) {
            es_row(to, i)[j] = row[j];
        }
    }
}

static inline void transpose(es_view from, es_view to, size_t width) {
    from.width = to.width = width;
    for (size_t first = 0; first < from.rows; first += TILE) {
        size_t last = es_min_size(first + TILE, from.rows);
        for (size_t j = 0; j < from.columns; j++) {
            for (size_t i = first; i < last; i++) {
                memcpy(es_numbers(to, j, i), es_numbers(from, i, j), width * sizeof(double));
            }
        }
    }
}

void es_transpose(es_view from, es_view to) {
    if (from.width == 1) {
        transpose(from, to, 1);
    } else {
        transpose(from, to, 2);
    }
}

void es_swap_rows(es_view view, size_t a, size_t b) {
    double *first = es_numbers(view, a, 0);
    double *second = es_numbers(view, b, 0);
    for (size_t j = 0; a != b && j < view.columns * view.width; j++) {
        double kept = first[j];
        first[j] = second[j];
        second[j] = kept;
    }
}

static void multiply_serially(es_complex alpha, es_form form, es_view a, es_view b, es_complex beta,
                              es_view c) {
    CBLAS_TRANSPOSE of_a = form == ES_PLAIN ? CblasNoTrans : CblasTrans;
    if (a.width == 1) {
        cblas_dgemm(CblasRowMajor, of_a, CblasNoTrans, (int)c.rows, (int)(c.columns * c.width),
                    (int)b.rows, (double)alpha, (double *)a.data, (int)es_max_size(a.stride, 1),
                    (double *)b.data, (int)(b.stride * b.width), (double)beta, (double *)c.data,
                    (int)(c.stride * c.width));
    } else if (c.columns == 1 && b.stride == 1 && b.rows > 0) {
        cblas_zgemv(CblasRowMajor, of_a, (int)a.rows, (int)a.columns, &alpha, a.data, (int)a.stride,
                    b.data, 1, &beta, c.data, (int)c.stride);
    } else {
        cblas_zgemm(CblasRowMajor, of_a, CblasNoTrans, (int)c.rows, (int)c.columns, (int)b.rows,
                    &alpha, a.data, (int)es_max_size(a.stride, 1), b.data, (int)b.stride, &beta,
                    c.data, (int)c.stride);
    }
}

void es_multiply(es_run *run, double alpha, es_form form, es_view a, es_view b, double beta,
                 es_view c) {
    if (c.rows == 0 || c.columns == 0) {
        return;
    }
    size_t parts = c.rows / PANEL;
    if (parts < 2 || c.rows * c.columns * b.rows < 2 * (size_t)TASK_WORK) {
        multiply_serially(alpha, form, a, b, beta, c);
        return;
    }
#pragma omp taskloop grainsize(1)
    for (size_t part = 0; part < parts; part++) {
        size_t first = c.rows * part / parts;
        size_t count = c.rows * (part + 1) / parts - first;
        if (es_run_advance(run, 0)) {
            es_view slice =
                form == ES_PLAIN ? es_rows(a, first, count) : es_columns(a, first, count);
            multiply_serially(alpha, form, slice, b, beta, es_rows(c, first, count));
        }
    }
}

/* Strips of the lower triangle, each with its mirror image. */
void es_subtract_symmetric(es_run *run, es_view a, es_view b, es_view c) {
    for (size_t first = 0; first < c.rows; first += STRIP) {
        size_t rows = es_min_size(STRIP, c.rows - first);
        es_view strip = es_rows(c, first, rows);
        es_multiply(run, -1, ES_TRANSPOSED, es_columns(a, first, rows),
                    es_columns(b, 0, first + rows), 1, es_columns(strip, 0, first + rows));
        es_transpose(es_columns(strip, 0, first), es_columns(c, first, rows));
    }
}

void es_solve_upper(es_view u, es_view x) {
    if (u.width == 1) {
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit,
                    (int)x.columns, (int)x.rows, 1, (double *)u.data, (int)u.stride,
                    (double *)x.data, (int)x.stride);
    } else {
        cblas_ztrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit,
                    (int)x.columns, (int)x.rows, &one, u.data, (int)u.stride, x.data,
                    (int)x.stride);
    }
}

/* Factors `width` columns of LAPACK's view, from the diagonal entry `first` down. */
static void factor_panel(es_run *run, es_view a, size_t first, size_t width, int *pivots) {
    lapack_int info = LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, (int)(a.rows - first), (int)width,
                                          es_row(a, first) + first, (int)a.stride, pivots + first);
    es_run_fail(run, info == 0 ? ES_OK : ES_NUMERICAL);
    for (size_t i = first; i < first + width; i++) {
        pivots[i] += (int)first;
    }
}

static void swap_in_panel(es_run *run, es_view a, size_t panel, size_t first, size_t last,
                          const int *pivots) {
    lapack_int info =
        LAPACKE_zlaswp_work(LAPACK_COL_MAJOR, (int)es_min_size(PANEL, a.rows - panel),
                            es_row(a, panel), (int)a.stride, (int)first + 1, (int)last, pivots, 1);
    es_run_fail(run, info == 0 ? ES_OK : ES_NUMERICAL);
}

static void update_panel(es_run *run, es_view a, size_t done, size_t panel, const int *pivots) {
    int width = (int)es_min_size(PANEL, a.rows - panel);
    int stride = (int)a.stride;
    es_complex *diagonal = es_row(a, done) + done;
    es_complex *top = es_row(a, panel) + done;
    swap_in_panel(run, a, panel, done, done + PANEL, pivots);
    cblas_ztrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasUnit, PANEL, width, &one,
                diagonal, stride, top, stride);
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)(a.rows - done - PANEL), width,
                PANEL, &minus_one, diagonal + PANEL, stride, top, stride, &one, top + PANEL,
                stride);
}

size_t es_lu_work(size_t n) {
    return n * n / PANEL * n / 3;
}

void es_lu_factor(es_run *run, es_view a, int *pivots, bool reports) {
    size_t n = a.rows;
    if (n <= 3 * (size_t)PANEL) {
        if (n > 0) {
            factor_panel(run, a, 0, n, pivots);
        }
        return;
    }
    factor_panel(run, a, 0, PANEL, pivots);
    for (size_t done = 0; done + PANEL < n && es_run_status(run) == ES_OK; done += PANEL) {
        /* The next panel is factored here, while tasks update the rest. */
#pragma omp taskgroup
        {
#pragma omp taskloop grainsize(1) nogroup
            for (size_t panel = done + 2 * (size_t)PANEL; panel < n; panel += PANEL) {
                if (es_run_advance(run, reports ? (n - done) * PANEL : 0)) {
                    update_panel(run, a, done, panel, pivots);
                }
            }
            size_t next = done + PANEL;
            update_panel(run, a, done, next, pivots);
            factor_panel(run, a, next, es_min_size(PANEL, n - next), pivots);
        }
    }
    if (es_run_status(run) == ES_OK) {
#pragma omp taskloop grainsize(1)
        for (size_t panel = 0; panel < n - PANEL; panel += PANEL) {
            swap_in_panel(run, a, panel, panel + PANEL, n, pivots);
        }
    }
}

static void solve_serially(es_view lu, const int *pivots, es_view x) {
    int n = (int)lu.rows;
    if (x.columns == 1 && x.stride == 1) {
        cblas_ztrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, n, lu.data, (int)lu.stride,
                    x.data, 1);
        cblas_ztrsv(CblasColMajor, CblasLower, CblasTrans, CblasUnit, n, lu.data, (int)lu.stride,
                    x.data, 1);
    } else {
        cblas_ztrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit,
                    (int)x.columns, n, &one, lu.data, (int)lu.stride, x.data, (int)x.stride);
        cblas_ztrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasUnit, (int)x.columns,
                    n, &one, lu.data, (int)lu.stride, x.data, (int)x.stride);
    }
    for (size_t i = lu.rows; i-- > 0;) {
        es_swap_rows(x, i, (size_t)pivots[i] - 1);
    }
}

void es_lu_solve(es_run *run, es_view lu, const int *pivots, es_view x) {
    if (x.rows == 0 || x.columns == 0 || es_run_status(run) != ES_OK) {
        return;
    }
    size_t parts = x.columns / (x.columns > PANEL ? PANEL / 2 : TILE);
    if (parts < 2 || x.rows * x.rows * x.columns < 4 * (size_t)TASK_WORK) {
        solve_serially(lu, pivots, x);
        return;
    }
#pragma omp taskloop grainsize(1)
    for (size_t part = 0; part < parts; part++) {
        size_t first = x.columns * part / parts;
        if (es_run_advance(run, 0)) {
            solve_serially(lu, pivots,
                           es_columns(x, first, x.columns * (part + 1) / parts - first));
        }
    }
}
