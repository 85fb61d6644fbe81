/* Places fill the lanes. Kernel values are kept for a few sources at a time, and serve every wave.
 */
#include "field/sums.h"
#include "kernel/radial.h"

enum { TILE = 8, ENTRIES = 15, DISPLACEMENT_RADIALS = ES_RADIAL_WA };

/* The 5 x 5 matrix from strengths to parts is symmetric, but for a change of sign where moments
 * give displacement. */
static const int entry_of[ES_ALL_PARTS][ES_STRENGTHS] = {
    {0, 1, 3, 4, 5}, {1, 2, 6, 7, 8}, {3, 6, 9, 10, 11}, {4, 7, 10, 12, 13}, {5, 8, 11, 13, 14}};

ES_INLINE void fill_entries(const es_medium *medium, es_lanes dx, es_lanes dy, int parts,
                            es_clanes entries[ENTRIES]) {
    es_lanes r2 = dx * dx + dy * dy;
    es_clanes f[ES_RADIAL_COUNT];
    es_lanes g[ES_ANGULAR_COUNT];
    double x = medium->series.norm * es_largest(r2);
    if (parts == ES_DISPLACEMENT_PARTS && x <= ES_SERIES_LIMIT * ES_SERIES_LIMIT) {
        es_lanes lanes = medium->series.norm * r2;
        es_radial_near(&medium->series, es_series_terms(x), DISPLACEMENT_RADIALS, lanes,
                       es_log(lanes), f);
    } else {
        es_radial(medium, r2, f);
    }
    es_angular(dx, dy, 1 / r2, g);
    es_clanes k[ES_TENSOR_COUNT];
    int needed = parts == ES_ALL_PARTS ? ES_TENSOR_COUNT : ES_WA;
#pragma GCC unroll 15
    for (int t = 0; t < needed; t++) {
        k[t] = es_cscale(f[es_radial_of[t]], g[es_angular_of[t]]);
    }
    entries[0] = es_cadd(k[ES_A], k[ES_B_X]);
    entries[1] = k[ES_B_Y];
    entries[2] = es_csub(k[ES_A], k[ES_B_X]);
    entries[3] = k[ES_P_X];
    entries[4] = es_cadd(k[ES_Q1_X], k[ES_Q3_X]);
    entries[5] = es_cadd(k[ES_Q1_Y], k[ES_Q3_Y]);
    entries[6] = k[ES_P_Y];
    entries[7] = es_csub(k[ES_Q3_Y], k[ES_Q1_Y]);
    entries[8] = es_csub(k[ES_Q1_X], k[ES_Q3_X]);
    if (parts == ES_ALL_PARTS) {
        entries[9] = k[ES_WA];
        entries[10] = k[ES_WB_X];
        entries[11] = k[ES_WB_Y];
        entries[12] = es_cadd(k[ES_WC], k[ES_WD_X]);
        entries[13] = k[ES_WD_Y];
        entries[14] = es_csub(k[ES_WC], k[ES_WD_X]);
    }
}

/* Sums of products with the real and the imaginary halves of the strengths, kept apart so that no
 * step waits for the one before. */
typedef struct {
    es_clanes by_real, by_imaginary;
} split_sum;

ES_INLINE void add_product(split_sum *sum, es_clanes value, es_complex strength, double sign) {
    es_lanes re = es_splat(creal(strength));
    es_lanes im = es_splat(cimag(strength));
    value = sign < 0 ? (es_clanes){-value.re, -value.im} : value;
    sum->by_real = es_cadd(sum->by_real, es_cscale(value, re));
    sum->by_imaginary = es_cadd(sum->by_imaginary, es_cscale(value, im));
}

ES_INLINE void add_to_rows(const split_sum *sums, int parts, double *rows, size_t stride) {
#pragma GCC unroll 5
    for (int part = 0; part < parts; part++, rows += 2 * stride) {
        const split_sum *sum = &sums[part];
        es_store(rows, es_load(rows) + (sum->by_real.re - sum->by_imaginary.im));
        es_store(rows + stride, es_load(rows + stride) + (sum->by_real.im + sum->by_imaginary.re));
    }
}

ES_INLINE void radiate_tile(const es_medium *medium, const es_batch *sources, size_t first,
                            int parts, const es_places *places, size_t place) {
    size_t count = es_min_size(TILE, sources->count - first);
    es_clanes entries[TILE][ENTRIES];
    for (size_t s = 0; s < count; s++) {
        const double *point = sources->points[first + s];
        fill_entries(medium, es_load(places->x + place) - point[0],
                     es_load(places->y + place) - point[1], parts, entries[s]);
    }
    for (size_t wave = 0; wave < sources->waves; wave++) {
        split_sum sums[ES_ALL_PARTS] = {0};
        for (size_t s = 0; s < count; s++) {
            const es_complex *strengths =
                sources->strengths + ((first + s) * sources->waves + wave) * ES_STRENGTHS;
#pragma GCC unroll 5
            for (int c = 0; c < ES_STRENGTHS; c++) {
#pragma GCC unroll 5
                for (int part = 0; part < parts; part++) {
                    add_product(&sums[part], entries[s][entry_of[part][c]], strengths[c],
                                part < 2 && c >= 2 ? -1 : 1);
                }
            }
        }
        add_to_rows(sums, parts, places->rows + 2 * wave * parts * places->count + place,
                    places->count);
    }
}

static void radiate(const es_medium *medium, const es_batch *sources, size_t parts,
                    const es_places *places) {
    for (size_t place = 0; place < places->count; place += ES_LANES) {
        for (size_t first = 0; first < sources->count; first += TILE) {
            if (parts == ES_ALL_PARTS) {
                radiate_tile(medium, sources, first, ES_ALL_PARTS, places, place);
            } else {
                radiate_tile(medium, sources, first, ES_DISPLACEMENT_PARTS, places, place);
            }
        }
    }
}

ES_INLINE void transform_tile(const es_clanes *phases, const es_complex *strengths, size_t count,
                              size_t waves, double *rows, size_t stride) {
    for (size_t wave = 0; wave < waves; wave++) {
        split_sum sums[ES_STRENGTHS] = {0};
        for (size_t s = 0; s < count; s++) {
#pragma GCC unroll 5
            for (int c = 0; c < ES_STRENGTHS; c++) {
                add_product(&sums[c], phases[s], strengths[(s * waves + wave) * ES_STRENGTHS + c],
                            1);
            }
        }
        add_to_rows(sums, ES_STRENGTHS, rows + 2 * wave * ES_STRENGTHS * stride, stride);
    }
}

static void transform(es_complex k, const es_batch *sources, const es_places *directions) {
    enum { PHASES = 32 };
    for (size_t first = 0; first < sources->count; first += PHASES) {
        size_t count = es_min_size(PHASES, sources->count - first);
        for (size_t place = 0; place < directions->count; place += ES_LANES) {
            es_lanes x = es_load(directions->x + place);
            es_lanes y = es_load(directions->y + place);
            es_clanes phases[PHASES];
            for (size_t s = 0; s < count; s++) {
                const double *point = sources->points[first + s];
                phases[s] = es_wave_phase(k, -(x * point[0] + y * point[1]));
            }
            transform_tile(phases, sources->strengths + first * sources->waves * ES_STRENGTHS,
                           count, sources->waves, directions->rows + place, directions->count);
        }
    }
}

/* The Lagrange polynomials of both directions, from running products. */
ES_INLINE void lagrange(const es_chebyshev *table, const es_grid *grid, const es_places *places,
                        size_t place, es_lanes values[2][ES_MAX_ORDER]) {
    const es_bounds *box = &grid->box;
    es_lanes x = es_load(places->x + place) - box->center[0];
    es_lanes y = es_load(places->y + place) - box->center[1];
    es_lanes at[2] = {(x * box->axis[0] + y * box->axis[1]) / box->half[0],
                      (y * box->axis[0] - x * box->axis[1]) / box->half[1]};
    for (int d = 0; d < 2; d++) {
        int order = grid->order[d];
        es_lanes product = es_splat(1);
        for (int i = 0; i < order; i++) {
            values[d][i] = product * table->weights[order][i];
            product *= at[d] - table->nodes[order][i];
        }
        product = es_splat(1);
        for (int i = order - 1; i >= 0; i--) {
            values[d][i] *= product;
            product *= at[d] - table->nodes[order][i];
        }
    }
}

static void interpolate(const es_chebyshev *table, const es_grid *grid, const double *values,
                        size_t rows, const es_places *places) {
    size_t stride = es_whole_lanes(es_grid_size(grid));
    for (size_t place = 0; place < places->count; place += ES_LANES) {
        es_lanes polynomials[2][ES_MAX_ORDER];
        lagrange(table, grid, places, place, polynomials);
        for (size_t row = 0; row < rows; row += 2) {
            const double *value = values + row * stride;
            double *out = places->rows + row * places->count + place;
            es_clanes sum = {es_load(out), es_load(out + places->count)};
            for (int i = 0; i < grid->order[0]; i++) {
                es_clanes line = es_csplat(0);
                for (int j = 0; j < grid->order[1]; j++, value++) {
                    line.re += polynomials[1][j] * value[0];
                    line.im += polynomials[1][j] * value[stride];
                }
                sum = es_cadd(sum, es_cscale(line, polynomials[0][i]));
            }
            es_store(out, sum.re);
            es_store(out + places->count, sum.im);
        }
    }
}

static void basis(const es_chebyshev *table, const es_grid *grid, const es_places *places) {
    for (size_t place = 0; place < places->count; place += ES_LANES) {
        es_lanes polynomials[2][ES_MAX_ORDER];
        lagrange(table, grid, places, place, polynomials);
        double *out = places->rows + place;
        for (int i = 0; i < grid->order[0]; i++) {
            for (int j = 0; j < grid->order[1]; j++, out += places->count) {
                es_store(out, polynomials[0][i] * polynomials[1][j]);
            }
        }
    }
}

const es_sums ES_VERSIONED(es_sums) = {radiate, transform, interpolate, basis};
