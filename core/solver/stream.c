/* Complex numbers stay interleaved, and no lanes are swapped. For a dot product, x is laid out
 * twice, as (re, -im) and (im, re). For a sum of rows, the multiples by real and by imaginary parts
 * are summed apart and joined at the end. */
#include "solver/stream.h"

#include "kernel/simd.h"

enum { AHEAD = 512, ROWS_AHEAD = 8 };

typedef struct {
    double *first, *second;
} twins;

ES_INLINE twins cleared(double *spare, size_t n) {
    size_t half = es_stream_spare(n) / 2 / ES_MAX_LANES * ES_MAX_LANES;
    memset(spare, 0, 2 * half * sizeof *spare);
    return (twins){spare, spare + half};
}

ES_INLINE void lay_out(twins t, size_t i, es_complex x) {
    t.first[2 * i] = t.second[2 * i + 1] = creal(x);
    t.first[2 * i + 1] = -cimag(x);
    t.second[2 * i] = cimag(x);
}

ES_INLINE es_complex joined(twins t, size_t i) {
    return __builtin_complex(t.first[2 * i] - t.second[2 * i + 1],
                             t.first[2 * i + 1] + t.second[2 * i]);
}

ES_INLINE es_lanes fetch(const double *from) {
    __builtin_prefetch(from + AHEAD, 0, 2);
    return es_load(from);
}

/* The first `count` numbers, and zeros in place of whatever follows them. */
ES_INLINE es_lanes fetch_last(const double *from, size_t count) {
    static const double lanes[ES_MAX_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};
    return es_select((es_mask)(es_load(lanes) < (double)count), fetch(from), es_splat(0));
}

ES_INLINE es_complex dot(const double *a, size_t n, twins x) {
    es_lanes re = es_splat(0);
    es_lanes im = re;
    for (size_t j = 0; j < n; j += ES_LANES) {
        es_lanes value = j + ES_LANES <= n ? fetch(a + j) : fetch_last(a + j, n - j);
        re += value * es_load(x.first + j);
        im += value * es_load(x.second + j);
    }
    return __builtin_complex(es_sum(re), es_sum(im));
}

/* Sums beyond the n-th take whatever follows the row, and must not be used. */
ES_INLINE void add_row(const double *a, size_t n, es_complex by, twins sums) {
    for (size_t j = 0; j < n; j += ES_LANES) {
        es_lanes value = fetch(a + j);
        es_store(sums.first + j, es_load(sums.first + j) + creal(by) * value);
        es_store(sums.second + j, es_load(sums.second + j) + cimag(by) * value);
    }
}

static void subtract(es_form form, es_view a, const es_complex *x, es_complex *y, double *spare) {
    twins t = cleared(spare, a.columns);
    if (form == ES_PLAIN) {
        for (size_t j = 0; j < a.columns; j++) {
            if (a.width == 2) {
                lay_out(t, j, x[j]);
            } else {
                t.first[j] = creal(x[j]);
                t.second[j] = cimag(x[j]);
            }
        }
        for (size_t i = 0; i < a.rows; i++) {
            y[i] -= dot(es_numbers(a, i, 0), a.columns * a.width, t);
        }
        return;
    }
    for (size_t i = 0; i < a.rows; i++) {
        add_row(es_numbers(a, i, 0), a.columns * a.width, x[i], t);
    }
    for (size_t j = 0; j < a.columns; j++) {
        y[j] -= a.width == 2 ? joined(t, j) : __builtin_complex(t.first[j], t.second[j]);
    }
}

static void substitute(es_form form, size_t n, const es_complex *l, es_complex *x, double *spare) {
    twins t = cleared(spare, n);
    if (form == ES_PLAIN) {
        for (size_t i = 0; i < n; l += i++) {
            x[i] -= dot((const double *)l, 2 * i, t);
            lay_out(t, i, x[i]);
        }
        return;
    }
    for (size_t i = n; i-- > 0;) {
        /* The rows are read backward, against the processor's own prefetching. */
        for (size_t j = 0, row = i > ROWS_AHEAD ? i - ROWS_AHEAD : 0; j < row;
             j += ES_MAX_LANES / 2) {
            __builtin_prefetch(l + row * (row - 1) / 2 + j, 0, 2);
        }
        x[i] -= joined(t, i);
        add_row((const double *)(l + i * (i - 1) / 2), 2 * i, x[i], t);
    }
}

typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));

static void subtract_real(es_form form, size_t rows, size_t columns, const double *a,
                          const double *x, double *y) {
    const quad *from = (const quad *)x;
    quad *to = (quad *)y;
    for (size_t i = 0; i < rows; i++, a += columns) {
        for (size_t j = 0; j < columns; j += ES_MAX_LANES) {
            __builtin_prefetch(a + j + AHEAD / 4, 0, 2);
        }
        if (form == ES_TRANSPOSED) {
            quad value = from[i];
            for (size_t j = 0; j < columns; j++) {
                to[j] -= a[j] * value;
            }
            continue;
        }
        quad sums[2] = {{0}, {0}};
        if (columns % 2) {
            sums[1] = a[0] * from[0];
        }
        for (size_t j = columns % 2; j < columns; j += 2) {
            sums[0] += a[j] * from[j];
            sums[1] += a[j + 1] * from[j + 1];
        }
        to[i] -= sums[0] + sums[1];
    }
}

const es_stream_kernels ES_VERSIONED(es_stream_kernels) = {subtract, substitute, subtract_real};
