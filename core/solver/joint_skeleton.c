/* The interpolative decomposition, real or complex, of a joint cluster, which may have thousands of
 * columns.
 *
 * LAPACK's pivoted QR runs at the speed of memory. Pivoted Cholesky on the Gram matrix picks the
 * same columns with BLAS-3, but sees only half the digits. So each pass picks what it can see,
 * takes those columns out by plain Householder QR, and leaves the remainder to the next pass.
 *
 * The skeleton is of whole bases, so an unknown is preferred once its basis has been picked. */
#include "solver/skeleton.h"

#include <cblas.h>
#include <complex.h>
#include <lapacke.h>
#include <math.h>

enum { BLOCK = 48, SLAB = 128 };

/* One pass trusts squared norms down to this fraction of the largest. */
#define GRAM_RANGE 1e-12
/* Multiplies the squared norm of an unknown whose basis is in the skeleton already. */
#define PARTNER_PREFERENCE 100
/* The same for a value basis: it lies on one cell, and its entries cost a third as much.
 * Without symmetry its rows may miss the outside, and it is not preferred. */
#define VALUE_PREFERENCE 1e4
/* In place of the norm of a column that has been picked. */
#define PICKED (-INFINITY)

static const es_complex one = 1;
static const es_complex minus_one = -1;

/* `columns` has a row for each column of the sketch: it is the sketch in LAPACK's order. */
typedef struct {
    const es_work *work;
    es_view columns;
    int32_t *unknowns;        /* which unknown each column now is */
    bool *picked;             /* by basis */
    const double *preference; /* by basis */
    const double *demands;
    size_t rank;
} decomposition;

/* The lower triangle of gram = beta gram + alpha a^H a, or of alpha a a^H, in LAPACK's order. */
static void update_gram(es_run *run, es_view gram, es_complex alpha, es_view a, bool inner,
                        es_complex beta) {
    size_t n = gram.rows;
    size_t slabs = (n + SLAB - 1) / SLAB;
#pragma omp taskloop grainsize(1) if (slabs > 2)
    for (size_t slab = 0; slab < slabs; slab++) {
        size_t first = slab * SLAB;
        const double *part = inner ? es_numbers(a, first, 0) : es_numbers(a, 0, first);
        double *corner = es_numbers(gram, first, first);
        CBLAS_TRANSPOSE left = inner ? CblasConjTrans : CblasNoTrans;
        CBLAS_TRANSPOSE right = inner ? CblasNoTrans : CblasConjTrans;
        int sizes[3] = {(int)(n - first), (int)es_min_size(SLAB, n - first),
                        (int)(inner ? a.columns : a.rows)};
        if (!es_run_advance(run, 0)) {
            continue;
        }
        if (a.width == 1) {
            cblas_dgemm(CblasColMajor, left, right, sizes[0], sizes[1], sizes[2], creal(alpha),
                        part, (int)a.stride, part, (int)a.stride, creal(beta), corner,
                        (int)gram.stride);
        } else {
            cblas_zgemm(CblasColMajor, left, right, sizes[0], sizes[1], sizes[2], &alpha, part,
                        (int)a.stride, part, (int)a.stride, &beta, corner, (int)gram.stride);
        }
    }
}

/* The next pivot among the columns from d->rank on, or -1 if none that the Gram matrix sees is
 * needed. *finished says that none at all is.  */
static int32_t next_pivot(const decomposition *d, const double *norms, size_t n, double visible,
                          double enough, bool *finished) {
    int32_t pivot = -1;
    double best = 0;
    double error = 0;
    for (size_t j = 0; j < n; j++) {
        size_t unknown = (size_t)d->unknowns[d->rank + j];
        size_t basis = unknown / d->work->components;
        double score =
            norms[j] * d->preference[basis] * (d->picked[basis] ? PARTNER_PREFERENCE : 1);
        if (norms[j] > visible && score > best) {
            best = score;
            pivot = (int32_t)j;
        }
        if (norms[j] != PICKED) {
            error = fmax(error, fmax(norms[j], visible) * d->demands[d->columns.width * unknown]);
        }
    }
    *finished = error <= enough;
    return *finished ? -1 : pivot;
}

/* Row `step` of the block becomes the Cholesky column of `pivot`. */
static void cholesky_step(es_view gram, es_view block, size_t step, size_t pivot, double *norms) {
    size_t n = gram.rows;
    size_t width = gram.width;
    double *column = es_numbers(block, step, 0);
    double earlier[2 * BLOCK] = {0};
    for (size_t part = 0; part < width; part++) {
        double conjugating = part ? -1 : 1;
        for (size_t j = 0; j < n; j++) {
            column[j * width + part] = j < pivot ? conjugating * es_numbers(gram, j, pivot)[part]
                                                 : es_numbers(gram, pivot, j)[part];
        }
        for (size_t i = 0; i < step; i++) {
            earlier[i * width + part] = conjugating * es_numbers(block, i, pivot)[part];
        }
    }
    if (width == 1) {
        cblas_dgemv(CblasColMajor, CblasNoTrans, (int)n, (int)step, -1, (double *)block.data,
                    (int)n, earlier, 1, 1, column, 1);
    } else {
        cblas_zgemv(CblasColMajor, CblasNoTrans, (int)n, (int)step, &minus_one, block.data, (int)n,
                    earlier, 1, &one, column, 1);
    }
    double scale = 1 / sqrt(norms[pivot]);
    for (size_t j = 0; j < n; j++) {
        for (double *x = column + j * width; x < column + (j + 1) * width; x++) {
            *x = norms[j] == PICKED ? 0 : *x * scale;
            norms[j] -= *x * *x;
        }
    }
    norms[pivot] = PICKED;
}

/* Lists one pass's pivots, relative to d->rank. *finished says that no more are needed. */
static size_t pick_columns(const decomposition *d, int32_t *pivots, bool *finished) {
    size_t height = d->columns.columns;
    size_t n = d->columns.rows - d->rank;
    es_view rest = es_columns(es_rows(d->columns, d->rank, n), d->rank, height - d->rank);
    es_view gram = es_work_view(d->work, n, n, rest.width);
    es_view block = es_work_view(d->work, BLOCK, n, rest.width);
    double *norms = es_work_take(d->work, n, sizeof *norms);
    if (!gram.data || !block.data || !norms) {
        return 0;
    }
    update_gram(d->work->run, gram, 1, rest, true, 0);
    double visible = 0;
    for (size_t j = 0; j < n; j++) {
        norms[j] = *es_numbers(gram, j, j);
        visible = fmax(visible, GRAM_RANGE * norms[j]);
    }
    size_t count = 0;
    for (; es_run_status(d->work->run) == ES_OK && d->rank + count + 1 < height; count++) {
        double enough = pow(es_sketch_optimism(height, d->rank + count), -2);
        int32_t pivot = next_pivot(d, norms, n, visible, enough, finished);
        if (pivot < 0) {
            break;
        }
        if (count > 0 && count % BLOCK == 0) {
            update_gram(d->work->run, gram, -1, block, false, 1);
        }
        cholesky_step(gram, block, count % BLOCK, (size_t)pivot, norms);
        pivots[count] = pivot;
        d->picked[(size_t)d->unknowns[d->rank + (size_t)pivot] / d->work->components] = true;
    }
    return count;
}

static void move_to_front(const decomposition *d, int32_t *pivots, size_t count) {
    for (size_t i = 0; i < count; i++) {
        size_t from = d->rank + (size_t)pivots[i];
        es_swap_rows(d->columns, d->rank + i, from);
        int32_t unknown = d->unknowns[from];
        d->unknowns[from] = d->unknowns[d->rank + i];
        d->unknowns[d->rank + i] = unknown;
        for (size_t later = i + 1; later < count; later++) {
            pivots[later] = pivots[later] == (int32_t)i ? pivots[i] : pivots[later];
        }
    }
}

/* Householder QR of the next `width` columns, applied to all that follow. */
static void take_out(decomposition *d, size_t width) {
    es_run *run = d->work->run;
    es_view a = d->columns;
    int height = (int)(a.columns - d->rank);
    double *panel = es_numbers(a, d->rank, d->rank);
    es_complex *t = es_work_take(d->work, (size_t)BLOCK * (2 * (size_t)BLOCK + a.rows), sizeof *t);
    if (!t) {
        return;
    }
    es_complex *spare = t + (size_t)BLOCK * BLOCK;
    int count = (int)width;
    int stride = (int)a.stride;
    lapack_int info = a.width == 1
                          ? LAPACKE_dgeqrt_work(LAPACK_COL_MAJOR, height, count, count, panel,
                                                stride, (double *)t, BLOCK, (double *)spare)
                          : LAPACKE_zgeqrt_work(LAPACK_COL_MAJOR, height, count, count,
                                                (es_complex *)panel, stride, t, BLOCK, spare);
    es_run_fail(run, info == 0 ? ES_OK : ES_NUMERICAL);
    size_t top = d->rank;
#pragma omp taskloop grainsize(1) if (a.rows - top > 2 * (size_t)SLAB)
    for (size_t first = top + width; first < a.rows; first += 2 * (size_t)SLAB) {
        if (es_run_advance(run, 0)) {
            int columns = (int)es_min_size(2 * (size_t)SLAB, a.rows - first);
            double *slab = es_numbers(a, first, top);
            es_complex *own = spare + first * BLOCK;
            lapack_int result =
                a.width == 1 ? LAPACKE_dgemqrt_work(LAPACK_COL_MAJOR, 'L', 'T', height, columns,
                                                    count, count, panel, stride, (double *)t, BLOCK,
                                                    slab, stride, (double *)own)
                             : LAPACKE_zgemqrt_work(LAPACK_COL_MAJOR, 'L', 'C', height, columns,
                                                    count, count, (es_complex *)panel, stride, t,
                                                    BLOCK, (es_complex *)slab, stride, own);
            es_run_fail(run, result == 0 ? ES_OK : ES_NUMERICAL);
        }
    }
    d->rank += width;
}

/* Leaves, in each column after the first d->rank, its coefficients in those. */
static void decompose(decomposition *d, const es_sketch *sketch) {
    const es_work *work = d->work;
    es_scratch *scratch = es_scratch_mine(work->scratches);
    size_t width = sketch->width;
    size_t n = sketch->columns / width;
    d->demands = sketch->demands;
    d->columns = es_work_view(work, n, sketch->rows, width);
    d->unknowns = es_work_take(work, 2 * n, sizeof *d->unknowns);
    if (!d->columns.data || !d->unknowns) {
        return;
    }
    es_transpose(
        (es_view){(es_complex *)sketch->data, sketch->rows, n, sketch->stride / width, width},
        d->columns);
    for (size_t j = 0; j < n; j++) {
        d->unknowns[j] = (int32_t)j;
    }
    int32_t *pivots = d->unknowns + n;
    es_scratch_mark mark = es_scratch_now(scratch);
    for (bool finished = false; !finished && es_run_status(work->run) == ES_OK;) {
        size_t count = pick_columns(d, pivots, &finished);
        finished |= count == 0;
        move_to_front(d, pivots, count);
        for (size_t done = 0; done < count && es_run_status(work->run) == ES_OK; done += BLOCK) {
            es_scratch_rewind(scratch, mark);
            take_out(d, es_min_size(BLOCK, count - done));
        }
        es_scratch_rewind(scratch, mark);
    }
    es_view a = d->columns;
    size_t rank = d->rank;
#pragma omp taskloop grainsize(1) if (n - rank > SLAB)
    for (size_t first = rank; first < n; first += SLAB) {
        if (es_run_advance(work->run, 0)) {
            es_solve_upper(a, es_columns(es_rows(a, first, es_min_size(SLAB, n - first)), 0, rank));
        }
    }
}

static void copy_interpolation(const decomposition *d, const es_sketch *sketch,
                               const int32_t *places, es_view to) {
    size_t c = d->work->components;
    for (size_t j = d->rank; j < d->columns.rows; j++) {
        size_t unknown = (size_t)d->unknowns[j];
        size_t place = (size_t)places[unknown / c] * c + unknown % c;
        double scale = 1 / sketch->weights[to.width * unknown];
        for (size_t i = 0; i < d->rank && place >= to.columns; i++) {
            size_t pivot = (size_t)d->unknowns[i];
            double *entry =
                es_numbers(to, place - to.columns, (size_t)places[pivot / c] * c + pivot % c);
            for (size_t part = 0; part < to.width; part++) {
                entry[part] = es_numbers(d->columns, j, i)[part] *
                              (scale * sketch->weights[to.width * pivot]);
            }
        }
    }
}

void es_find_joint_skeleton(const es_work *work, const es_sketches *sketches, es_cluster *cluster,
                            const int32_t *active, int32_t *places) {
    size_t n = cluster->count;
    bool *picked = es_work_take(work, n, sizeof *picked);
    double *preference = es_work_take(work, n, sizeof *preference);
    if (!picked || !preference) {
        return;
    }
    for (size_t j = 0; j < n; j++) {
        picked[j] = false;
        bool is_cheap = work->is_symmetric && work->op->bases[active[j]].kind == ES_VALUE_KIND;
        preference[j] = is_cheap ? VALUE_PREFERENCE : 1;
    }
    size_t directions = work->is_symmetric ? 1 : 2;
    decomposition of[2] = {{.work = work, .picked = picked, .preference = preference}};
    of[1] = of[0];
    for (size_t i = directions; i-- > 0;) {
        decompose(&of[i], &sketches->of[i]);
    }
    for (size_t j = 0; j < n; j++) {
        cluster->kept += picked[j];
    }
    size_t kept = 0;
    size_t dropped = 0;
    for (size_t j = 0; j < n; j++) {
        places[j] = (int32_t)(picked[j] ? kept++ : cluster->kept + dropped++);
    }
    kept *= work->components;
    dropped *= work->components;
    cluster->of_columns = es_alloc_zero(es_joint_weights(work, cluster), sizeof(double));
    es_run_fail(work->run, cluster->of_columns ? ES_OK : ES_NO_MEMORY);
    for (size_t i = 0; i < directions && es_run_status(work->run) == ES_OK; i++) {
        cluster->of_rows = cluster->of_columns + i * kept * dropped * sketches->of[0].width;
        copy_interpolation(&of[i], &sketches->of[i], places,
                           es_view_in(cluster->of_rows, dropped, kept, sketches->of[i].width));
    }
}
