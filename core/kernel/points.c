/* Kernels at batches of points, and this instruction set's table. */
#include "kernel/radial.h"

static void tensors(const es_medium *medium, size_t count, const double *dx, const double *dy,
                    double *out) {
    for (size_t i = 0; i < count; i += ES_LANES) {
        es_clanes values[ES_TENSOR_COUNT];
        es_tensors(medium, es_load(dx + i), es_load(dy + i), values);
        for (size_t t = 0; t < ES_TENSOR_COUNT; t++) {
            es_store(out + 2 * t * count + i, values[t].re);
            es_store(out + (2 * t + 1) * count + i, values[t].im);
        }
    }
}

#define QUOTED(word) #word
#define NAME_OF(isa) QUOTED(isa)

const es_kernels ES_VERSIONED(es_kernels) = {
    .name = NAME_OF(ES_ISA),
    .instruction_set = ES_LANES == 8   ? ES_AVX512
                       : ES_LANES == 4 ? ES_AVX2
                                       : ES_PORTABLE,
    .tensors = tensors,
};
