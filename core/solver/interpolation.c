/* An interpolative decomposition at the speed of matrix products.
 *
 * Each round adds every sample row, with a random sign, to one of a few rows of a sketch. What the
 * skeleton so far leaves of that sketch both measures its error and, by Gauss-Jordan elimination
 * with complete pivoting, gives its next columns. The bound on the error is an estimate. */
#include "solver/nested.h"

#include <cblas.h>
#include <complex.h>
#include <string.h>

enum { ROUND = 32 };

static void sketch(es_view samples, const int32_t *places, uint64_t *random, es_view spare,
                   es_view out) {
    es_clear(spare);
    size_t turn = 0;
    for (size_t i = 0; i < samples.rows; i++) {
        *random = *random * 6364136223846793005U + 1442695040888963407U;
        turn = i % ROUND == 0 ? (size_t)(*random >> 40) : turn;
        double sign = *random >> 63 ? 1 : -1;
        sign *= 0.75 + (double)(*random >> 32 & 255) / 512;
        cblas_daxpy((int)(2 * samples.columns), sign, es_numbers(samples, i, 0), 1,
                    es_numbers(spare, (turn + i * (2 * (turn >> 8) + 1)) % ROUND, 0), 1);
    }
    for (size_t i = 0; i < ROUND; i++) {
        for (size_t j = 0; j < out.columns; j++) {
            es_row(out, i)[j] = es_row(spare, i)[places[j]];
        }
    }
}

static void swap_columns(es_view view, size_t a, size_t b) {
    for (size_t i = 0; i < view.rows; i++) {
        es_complex kept = es_row(view, i)[a];
        es_row(view, i)[a] = es_row(view, i)[b];
        es_row(view, i)[b] = kept;
    }
}

/* Takes pivots from the ROUND rows after the first `rank`, while they are above the tolerance. */
static size_t eliminate(es_view reduced, size_t rank, double tolerance, int32_t *places) {
    es_view fresh = es_rows(reduced, rank, ROUND);
    size_t n = reduced.columns;
    size_t taken = 0;
    for (; taken < ROUND && rank + taken < n; taken++) {
        size_t at = rank + taken;
        size_t row = taken;
        size_t column = at;
        double largest = 0;
        for (size_t i = taken; i < ROUND; i++) {
            size_t j = at + cblas_izamax((int)(n - at), es_row(fresh, i) + at, 1);
            double size = cabs(es_row(fresh, i)[j]);
            if (size > largest) {
                largest = size;
                row = i;
                column = j;
            }
        }
        if (largest <= tolerance) {
            break;
        }
        es_swap_rows(fresh, taken, row);
        swap_columns(es_rows(reduced, 0, rank + ROUND), at, column);
        int32_t kept = places[at];
        places[at] = places[column];
        places[column] = kept;
        es_complex *pivot = es_row(fresh, taken) + at;
        es_complex inverse = 1 / *pivot;
        cblas_zscal((int)(n - at - 1), &inverse, pivot + 1, 1);
        for (size_t i = 0; i < ROUND; i++) {
            es_complex factor = -es_row(fresh, i)[at];
            if (i != taken) {
                cblas_zaxpy((int)(n - at - 1), &factor, pivot + 1, 1, es_row(fresh, i) + at + 1, 1);
            }
        }
    }
    return taken;
}

es_view es_interpolate_columns(const es_work *work, es_view samples, double tolerance, size_t most,
                               int32_t *places) {
    size_t n = samples.columns;
    es_view reduced = es_work_matrix(work, most + ROUND, n);
    es_view spare = es_work_matrix(work, ROUND, n);
    uint64_t random = n;
    for (size_t j = 0; j < n; j++) {
        places[j] = (int32_t)j;
    }
    size_t rank = 0;
    while (reduced.data && spare.data && rank <= most && es_run_advance(work->run, 0)) {
        es_view fresh = es_rows(reduced, rank, ROUND);
        es_view known = es_rows(reduced, 0, rank);
        sketch(samples, places, &random, spare, fresh);
        es_multiply(work->run, -1, ES_PLAIN, es_columns(fresh, 0, rank),
                    es_columns(known, rank, n - rank), 1, es_columns(fresh, rank, n - rank));
        size_t taken = eliminate(reduced, rank, tolerance, places);
        size_t rest = n - rank - taken;
        es_multiply(work->run, -1, ES_PLAIN, es_columns(known, rank, taken),
                    es_columns(es_rows(fresh, 0, taken), rank + taken, rest), 1,
                    es_columns(known, rank + taken, rest));
        rank += taken;
        /* A round that is nearly all small is evidence enough. */
        if (taken <= ROUND / 8 && rank <= most) {
            return es_columns(es_rows(reduced, 0, rank), rank, n - rank);
        }
    }
    return (es_view){0};
}
