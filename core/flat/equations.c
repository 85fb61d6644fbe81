/* The banded equations of a wave's states. */
#include "flat/wave.h"

#include <lapacke.h>
#include <stdlib.h>

/* Diagonals on each side of the main one, and rows of LAPACK's storage. */
enum { BAND = 5, LEADING = 3 * BAND + 1 };

typedef struct {
    es_complex *band;
    size_t row;
} writer;

static void put(writer *to, size_t column, es_complex value) {
    to->band[column * LEADING + 2 * BAND + to->row - column] = value;
}

/* a x[first] = b x[second] */
static void equate(writer *to, size_t first, double a, size_t second, double b) {
    double larger = fmax(fabs(a), fabs(b));
    put(to, first, a / larger);
    put(to, second, -b / larger);
    to->row++;
}

/* `flow` is all zeros beside a void. */
static void write_end(writer *to, const es_slab *slab, bool is_free, const es_outflow *flow,
                      size_t node) {
    int half = es_slab_size(slab) / 2;
    for (int i = 0; i < half; i++, to->row++) {
        if (is_free && slab->kind == ES_SLAB_FLUID) {
            put(to, node, 1);
            continue;
        }
        put(to, node + half + i, 1);
        for (int j = 0; j < half; j++) {
            put(to, node + j, -flow->traction[i][j]);
        }
    }
}

static void write_steps(writer *to, const es_slab *slab, size_t start, size_t end) {
    size_t size = es_slab_size(slab);
    es_complex columns[ES_STATE_SIZE][ES_STATE_SIZE];
    es_slab_propagator(slab, columns);
    for (size_t node = start; node + size < end; node += size) {
        for (size_t i = 0; i < size; i++, to->row++) {
            put(to, node + size + i, 1);
            for (size_t j = 0; j < size; j++) {
                put(to, node + j, -columns[j][i]);
            }
        }
    }
}

static void write_wetted(writer *to, const es_slab *solid, size_t in_solid, const es_slab *fluid,
                         size_t in_fluid) {
    put(to, in_solid + 2, 1);
    to->row++;
    equate(to, in_solid + 1, 1, in_fluid + 1, 1);
    equate(to, in_solid + 3, solid->impedance, in_fluid, -fluid->impedance);
}

/* `above` is where the upper slab's states start. */
static void write_interface(writer *to, const es_slab *upper, size_t above) {
    const es_slab *lower = upper - 1;
    int size = es_slab_size(lower);
    size_t below = above - size;
    if (lower->kind == upper->kind) {
        for (int i = 0; i < size; i++) {
            bool is_stress = (i >= size / 2) != (lower->kind == ES_SLAB_FLUID);
            equate(to, below + i, is_stress ? lower->impedance : 1, above + i,
                   is_stress ? upper->impedance : 1);
        }
    } else if (lower->kind == ES_SLAB_SOLID) {
        write_wetted(to, lower, below, upper, above);
    } else {
        write_wetted(to, upper, above, lower, below);
    }
}

es_status es_flat_equations_init(es_flat_equations *equations, const es_flat_wave *wave) {
    size_t size = es_flat_wave_size(wave);
    *equations =
        (es_flat_equations){(int)size, es_alloc_zero(size + 1, LEADING * sizeof(es_complex)),
                            es_alloc(size, sizeof(int))};
    if (!equations->band || !equations->pivots) {
        return ES_NO_MEMORY;
    }
    const es_slab *slabs = wave->stack.slabs;
    const es_slab *highest = slabs + wave->stack.count - 1;
    writer to = {equations->band, 0};
    write_end(&to, slabs, isfinite(slabs->bottom), &wave->outflows[0], 0);
    for (size_t i = 0; i < wave->stack.count; i++) {
        if (i > 0) {
            write_interface(&to, &slabs[i], wave->starts[i]);
        }
        if (es_slab_is_finite(&slabs[i])) {
            write_steps(&to, &slabs[i], wave->starts[i], wave->starts[i + 1]);
        }
    }
    write_end(&to, highest, isfinite(highest->top), &wave->outflows[1],
              size - es_slab_size(highest));
    int info = LAPACKE_zgbtrf_work(LAPACK_COL_MAJOR, equations->size, equations->size, BAND, BAND,
                                   equations->band, LEADING, equations->pivots);
    /* A zero pivot is a mode that is hit exactly: either it is wanted, or nothing drives it. */
    for (size_t i = 0; info > 0 && i < size; i++) {
        es_complex *pivot = &equations->band[i * LEADING + 2 * BAND];
        *pivot = *pivot == 0 ? 1e-30 : *pivot;
    }
    return info < 0 ? ES_NUMERICAL : ES_OK;
}

void es_flat_equations_free(es_flat_equations *equations) {
    free(equations->band);
    free(equations->pivots);
    *equations = (es_flat_equations){0};
}

es_status es_flat_equations_solve(const es_flat_equations *equations, bool adjoint, es_complex *x) {
    int info =
        LAPACKE_zgbtrs_work(LAPACK_COL_MAJOR, adjoint ? 'C' : 'N', equations->size, BAND, BAND, 1,
                            equations->band, LEADING, equations->pivots, x, equations->size);
    for (int i = 0; info == 0 && i < equations->size; i++) {
        info = !isfinite(creal(x[i])) || !isfinite(cimag(x[i]));
    }
    return info == 0 ? ES_OK : ES_NUMERICAL;
}
