#include "solver/sketch.h"

#include "kernel/simd.h"

/* A scaled row with a smaller squared norm cannot matter. */
#define NEGLIGIBLE 1e-3

ES_INLINE uint64_t next_random(uint64_t *state) {
    uint64_t z = *state += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

ES_INLINE void separate(const es_sketch *sketch, const double *restrict from, size_t parts,
                        double *restrict to) {
    const double *restrict weights = sketch->weights;
    size_t stride = sketch->stride;
    size_t columns = sketch->columns;
    for (size_t part = 0; part < parts; part++) {
        memset(to + (part + 1) * stride - ES_MAX_LANES, 0, ES_MAX_LANES * sizeof *to);
    }
#pragma omp simd
    for (size_t j = 0; j < columns; j++) {
#pragma GCC unroll 4
        for (size_t part = 0; part < parts; part++) {
            to[part * stride + j] = from[j * parts + part] * weights[j];
        }
    }
}

ES_INLINE double squared_norm(const double *row, size_t length) {
    es_lanes sum = es_splat(0);
    for (size_t j = 0; j < length; j += ES_LANES) {
        sum += es_load(row + j) * es_load(row + j);
    }
    return es_sum(sum);
}

/* Adds a row to one random row in each of ES_SKETCH_SPREAD bands. */
ES_INLINE void spread(es_sketch *sketch, const double *row, double scale) {
    size_t band = sketch->rows / ES_SKETCH_SPREAD;
    size_t stride = sketch->stride;
    double *to[ES_SKETCH_SPREAD];
    es_lanes by[ES_SKETCH_SPREAD];
    uint64_t bits = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < ES_SKETCH_SPREAD; i++, bits >>= 16) {
        bits = i % 4 ? bits : next_random(&sketch->random);
        to[i] = sketch->data + (i * band + ((bits & 0xFFFF) * band >> 16)) * stride;
        by[i] = es_splat(scale * (double)((int)(bits & 1) * 2 - 1));
    }
    for (size_t j = 0; j < stride; j += ES_LANES) {
        es_lanes value = es_load(row + j);
#pragma GCC unroll 8
        for (size_t i = 0; i < ES_SKETCH_SPREAD; i++) {
            es_store(to[i] + j, es_load(to[i] + j) + by[i] * value);
        }
    }
}

static void add(es_sketch *sketch, const es_samples *samples, double *spare) {
    size_t stride = sketch->stride;
    for (size_t i = 0; i < samples->rows; i++) {
        const double *from = samples->data + i * samples->stride;
        double *to = spare + i * samples->parts * stride;
        if (samples->parts == 4) {
            separate(sketch, from, 4, to);
        } else if (samples->parts == 2) {
            separate(sketch, from, 2, to);
        } else if (samples->parts == 1) {
            separate(sketch, from, 1, to);
        } else {
            separate(sketch, from, samples->parts, to);
        }
    }
    size_t rows = samples->rows * samples->parts;
    double total = squared_norm(spare, rows * stride);
    if (total < 1e-280) {
        return;
    }
    double scale_squared = 1 / (total * samples->accuracy * samples->accuracy);
    double scale = sqrt(scale_squared / ES_SKETCH_SPREAD);
    for (size_t i = 0; i < rows; i++) {
        if (squared_norm(spare + i * stride, stride) * scale_squared > NEGLIGIBLE) {
            spread(sketch, spare + i * stride, scale);
        }
    }
}

/* Applies I - v v^T to rows `first` onward, and takes the squared norms of what lies below `first`.
 * Norms are summed afresh: updating them would lose the small ones, which set the rank. */
static void reflect(const es_sketch *sketch, size_t first, const double *v, double *norms) {
    size_t stride = sketch->stride;
    size_t rows = sketch->rows;
    for (size_t j = 0; j < stride; j += ES_LANES) {
        double *column = sketch->data + j;
        es_lanes dots[4] = {0};
        size_t i = first;
        for (; (rows - i) % 4; i++) {
            dots[0] += v[i] * es_load(column + i * stride);
        }
        for (; i < rows; i += 4) {
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; k++) {
                dots[k] += v[i + k] * es_load(column + (i + k) * stride);
            }
        }
        es_lanes dot = (dots[0] + dots[1]) + (dots[2] + dots[3]);
        es_lanes sums[4] = {0};
        for (i = first; i == first || (rows - i) % 4; i++) {
            es_lanes value = es_load(column + i * stride) - v[i] * dot;
            es_store(column + i * stride, value);
            sums[0] += i > first ? value * value : es_splat(0);
        }
        for (; i < rows; i += 4) {
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; k++) {
                es_lanes value = es_load(column + (i + k) * stride) - v[i + k] * dot;
                es_store(column + (i + k) * stride, value);
                sums[k] += value * value;
            }
        }
        es_store(norms + j, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    }
}

static void substitute(const es_sketch *sketch, const es_pivoting *pivoting, double *triangle) {
    size_t rank = pivoting->rank;
    size_t stride = sketch->stride;
    for (size_t i = 0; i < rank; i++) {
        for (size_t k = i; k < rank; k++) {
            triangle[k * rank + i] = sketch->data[i * stride + (size_t)pivoting->pivots[k]];
        }
    }
    for (size_t k = rank; k-- > 0;) {
        double inverse = 1 / triangle[k * rank + k];
        for (size_t j = 0; j < stride; j += ES_LANES) {
            double *column = sketch->data + j;
            es_lanes solved = es_load(column + k * stride) * inverse;
            es_store(column + k * stride, solved);
            for (size_t i = 0; i < k; i++) {
                es_store(column + i * stride,
                         es_load(column + i * stride) - triangle[k * rank + i] * solved);
            }
        }
    }
}

static void decompose(es_sketch *sketch, es_pivoting *pivoting, double *spare) {
    size_t stride = sketch->stride;
    double *norms = spare;
    double *v = spare + stride;
    memset(norms, 0, stride * sizeof *norms);
    for (size_t i = 0; i < sketch->rows; i++) {
        for (size_t j = 0; j < stride; j++) {
            norms[j] += sketch->data[i * stride + j] * sketch->data[i * stride + j];
        }
    }
    for (size_t rank = 0;; rank++) {
        size_t pivot = 0;
        double best = 0;
        double largest = 0;
        for (size_t j = 0; j < sketch->columns; j++) {
            double score = norms[j] * pivoting->preference[j];
            pivot = score > best ? j : pivot;
            best = score > best ? score : best;
            double error = score > 0 ? norms[j] * sketch->demands[j] : 0;
            largest = error > largest ? error : largest;
        }
        pivoting->rank = rank;
        pivoting->residual = sqrt(largest) * es_sketch_optimism(sketch->rows, rank);
        if (rank == pivoting->rank_limit || pivoting->residual <= pivoting->threshold) {
            break;
        }
        pivoting->pivots[rank] = (int32_t)pivot;
        pivoting->preference[pivot] = 0;
        double norm = sqrt(norms[pivot]);
        double head = sketch->data[rank * stride + pivot];
        double scale = 1 / sqrt(norm * (norm + fabs(head)));
        for (size_t i = rank; i < sketch->rows; i++) {
            v[i] = scale * sketch->data[i * stride + pivot];
        }
        v[rank] += scale * copysign(norm, head);
        reflect(sketch, rank, v, norms);
    }
    substitute(sketch, pivoting, v + sketch->rows);
}

const es_sketch_kernels ES_VERSIONED(es_sketch_kernels) = {add, decompose};
