/* What transducers hear: the work of one field on another, whose error is the product of the two
 * fields' own. */
#include "readout/solution.h"

#include <stdlib.h>

/* An element's mean is taken of the field that the sides make just under it, which by the matrix's
 * symmetry is its own column. */
es_status es_read_signals(const es_solution *solution, es_run *run, es_complex *out) {
    const es_setting *setting = solution->discrete->setting;
    size_t count = setting->apertures.count;
    es_view works =
        es_view_of(es_alloc(count, solution->count * sizeof(es_complex)), count, solution->count);
    if (!works.data) {
        return ES_NO_MEMORY;
    }
    es_copy(solution->signals, works);
    es_multiply(run, -1, ES_TRANSPOSED, es_columns(solution->discrete->coupling, 0, count),
                solution->values, 1, works);
    for (size_t i = 0; i < count; i++) {
        const es_aperture *element = &setting->apertures.elements[i];
        double unit =
            element->load == ES_LOAD_PRESSURE ? setting->scene.modulus / setting->scene.length : 1;
        for (size_t w = 0; w < solution->count; w++) {
            out[w * count + i] = es_row(works, i)[w] * (unit / element->width);
        }
    }
    free(works.data);
    return es_run_status(run);
}
