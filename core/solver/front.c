#include "solver/front.h"

#include <string.h>

/* The rows, or columns, of each basis: the code below moves 2 x 2 blocks. */
enum { COMPONENTS = 2 };

typedef struct {
    es_view block;
    const int32_t *row_places, *column_places;
} placement;

static inline void place_plainly(const placement *p, size_t width, es_view front) {
    front.width = width;
    for (size_t i = 0; i < p->block.rows; i++) {
        const double *from = es_numbers(p->block, i, 0);
        size_t row = (size_t)p->row_places[i / COMPONENTS] * COMPONENTS + i % COMPONENTS;
        for (size_t j = 0; j * COMPONENTS < p->block.columns; j++) {
            memcpy(es_numbers(front, row, (size_t)p->column_places[j] * COMPONENTS),
                   from + j * COMPONENTS * width, COMPONENTS * width * sizeof *from);
        }
    }
}

static inline void place_turned(const placement *p, size_t width, bool adds, es_view front) {
    es_view block = p->block;
    block.width = front.width = width;
    for (size_t j = 0; j * COMPONENTS < block.columns; j++) {
        size_t row = (size_t)p->column_places[j] * COMPONENTS;
        for (size_t i = 0; i * COMPONENTS < block.rows; i++) {
            size_t column = (size_t)p->row_places[i] * COMPONENTS;
            double turned[COMPONENTS][COMPONENTS * 2];
            for (size_t k = 0; k < COMPONENTS * width; k++) {
                for (size_t b = 0; b < COMPONENTS; b++) {
                    turned[b][k] = es_numbers(block, i * COMPONENTS + k / width,
                                              j * COMPONENTS + b)[k % width];
                    turned[b][k] += adds ? es_numbers(front, row + b, column)[k] : -0.0;
                }
            }
            for (size_t b = 0; b < COMPONENTS; b++) {
                memcpy(es_numbers(front, row + b, column), turned[b],
                       COMPONENTS * width * sizeof(double));
            }
        }
    }
}

/* Copies a block, or its transpose, to the places of its bases in the front. */
static void place(placement p, es_form form, es_view front) {
    if (form == ES_PLAIN) {
        front.width == 1 ? place_plainly(&p, 1, front) : place_plainly(&p, 2, front);
    } else {
        front.width == 1 ? place_turned(&p, 1, false, front) : place_turned(&p, 2, false, front);
    }
}

/* forward(x, y) = A(x, y) and reverse(x, y) = A(y, x): one matrix if A is symmetric. */
static bool fill_both(const es_work *work, es_part part, es_request request, es_view *forward,
                      es_view *reverse) {
    size_t rows = COMPONENTS * request.x.count;
    size_t columns = COMPONENTS * request.y.count;
    *forward = es_work_matrix_of(work, part, rows, columns);
    *reverse = work->is_symmetric ? *forward : es_work_matrix_of(work, part, rows, columns);
    request.to = es_entries_in(part, *forward, work->is_symmetric ? (es_view){0} : *reverse);
    return forward->data && reverse->data && es_work_fill(work, &request);
}

static bool assemble_leaf(const es_work *work, const es_cluster *leaf, es_view front) {
    int32_t *sorted = es_work_take(work, leaf->count, sizeof *sorted);
    for (size_t i = 0; sorted && i < leaf->count; i++) {
        sorted[i] = leaf->bases[leaf->places[i]];
    }
    es_list list = {leaf->count, sorted};
    es_view forward;
    es_view reverse;
    if (!sorted ||
        !fill_both(work, es_part_of(leaf), (es_request){.x = list, .y = list, .extent = ES_HALF},
                   &forward, &reverse)) {
        return false;
    }
    place((placement){reverse, leaf->places, leaf->places}, ES_PLAIN, front);
    placement rest = {forward, leaf->places, leaf->places};
    front.width == 1 ? place_turned(&rest, 1, true, front) : place_turned(&rest, 2, true, front);
    return true;
}

bool es_assemble_front(const es_work *work, const es_cluster *cluster,
                       const es_cluster *const children[2], es_view front) {
    if (es_is_leaf(cluster)) {
        return assemble_leaf(work, cluster, front);
    }
    es_request request = {.x = es_skeleton(children[0]), .y = es_skeleton(children[1])};
    es_view forward;
    es_view reverse;
    if (!fill_both(work, es_part_of(cluster), request, &forward, &reverse)) {
        return false;
    }
    const int32_t *places[2] = {cluster->places, cluster->places + children[0]->kept};
    for (int i = 0; i < 2; i++) {
        size_t n = COMPONENTS * children[i]->kept;
        place(
            (placement){es_view_in(children[i]->summary, n, n, front.width), places[i], places[i]},
            work->is_symmetric ? ES_PLAIN : ES_TRANSPOSED, front);
    }
    place((placement){forward, places[0], places[1]}, ES_TRANSPOSED, front);
    place((placement){reverse, places[0], places[1]}, ES_PLAIN, front);
    return true;
}

void es_add_radiation(const es_work *work, es_list list, es_view standing, es_view whole) {
    es_view radiating = es_work_matrix_of(work, ES_RADIATING, whole.rows, whole.columns);
    es_request request = {
        .x = list, .y = list, .to = es_entries_in(ES_RADIATING, radiating, (es_view){0})};
    if (!radiating.data || !es_work_fill(work, &request)) {
        return;
    }
    bool is_real = standing.width == 1;
    for (size_t i = 0; i < whole.rows; i++) {
        for (size_t j = 0; j < whole.columns; j++) {
            const double *own = es_numbers(standing, i, j);
            const double *over_i = es_numbers(radiating, i, j);
            es_row(whole, i)[j] = is_real
                                      ? __builtin_complex(own[0], over_i[0])
                                      : __builtin_complex(own[0] - over_i[1], own[1] + over_i[0]);
        }
    }
}
