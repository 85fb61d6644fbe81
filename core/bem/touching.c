#include "bem/touching.h"

#include <stdlib.h>
#include <string.h>

/* Two nodes whose supports meet at a point lie on elements up to this far apart. */
enum { REACH = 3 };
/* Integrating by parts leaves terms larger than their sum, so they get at least this many. */
enum { LEAST_DIGITS = 11 };

typedef struct {
    const es_equations *equations;
    const es_support *y;
    const es_entries *to;
    es_extent extent;
    int digits;
    size_t counts[REACH + 1];
    es_near_pair *pairs[REACH + 1]; /* by how far apart they are */
} finder;

static const struct es_supported *find_element(const es_support *support, int32_t element) {
    const struct es_supported *at = support->elements;
    if (element < at->element || element > at[support->count - 1].element) {
        return NULL;
    }
    for (size_t left = support->count; left > 1; left -= left / 2) {
        at += at[left / 2].element <= element ? left / 2 : 0;
    }
    return at->element == element ? at : NULL;
}

/* Places and radii of supports are in half elements, on an outline of n elements. */
static uint32_t touching_shapes(const int32_t *x_slot, const int32_t *y_slot, long offset, long n) {
    static const long middle[ES_SHAPE_COUNT] = {0, 2, 1};
    static const long radius[ES_SHAPE_COUNT] = {2, 2, 1};
    uint32_t touches = 0;
    for (int a = 0; a < ES_SHAPE_COUNT; a++) {
        for (int b = 0; b < ES_SHAPE_COUNT; b++) {
            long gap = labs(2 * offset + middle[b] - middle[a]);
            bool meets = gap <= radius[a] + radius[b] || 2 * n - gap <= radius[a] + radius[b];
            touches |= (uint32_t)(meets && x_slot[a] >= 0 && y_slot[b] >= 0)
                       << (ES_SHAPE_COUNT * a + b);
        }
    }
    return touches;
}

static void clear_entries(const es_entries *to, const es_near_pair *pair) {
    double *matrices[2] = {to->forward, to->reverse};
    for (uint32_t left = pair->touches; left; left &= left - 1) {
        size_t row = 2 * (size_t)pair->x_slot[__builtin_ctz(left) / ES_SHAPE_COUNT];
        size_t column = 2 * (size_t)pair->y_slot[__builtin_ctz(left) % ES_SHAPE_COUNT];
        for (size_t i = 0; i < 4; i++) {
            if (matrices[i / 2]) {
                double *entries = matrices[i / 2] + (row + i % 2) * to->stride + column * to->width;
                memset(entries, 0, 2 * sizeof *entries);
                memset(entries + 2 * (to->width - 1), 0, 2 * sizeof *entries);
            }
        }
    }
}

/* On a short outline, each pair is met the short way round, and once. */
static void list_pairs(finder *f, const es_outline *outline, const struct es_supported *x) {
    const es_mesh *mesh = f->equations->mesh;
    long n = (long)outline->element_count;
    long first = (long)outline->first_element;
    for (long offset = -REACH; offset <= REACH; offset++) {
        long other = x->element + offset;
        other += other < first ? n : other >= first + n ? -n : 0;
        if (2 * offset > n || 2 * offset <= -n || (f->extent == ES_HALF && other > x->element)) {
            continue;
        }
        const struct es_supported *y = find_element(f->y, (int32_t)other);
        uint32_t touches = y ? touching_shapes(x->slot, y->slot, offset, n) : 0;
        if (touches) {
            es_near_pair *pair = &f->pairs[labs(offset)][f->counts[labs(offset)]++];
            *pair = (es_near_pair){es_segment_of(mesh, (size_t)x->element),
                                   es_segment_of(mesh, (size_t)other),
                                   offset > 0,
                                   touches,
                                   x->slot,
                                   y->slot};
            clear_entries(f->to, pair);
        }
    }
}

static void add_pairs(finder *f, const es_interface *interface) {
    const es_equations *equations = f->equations;
    es_near_pairs near = {.quadrature = &equations->quadrature,
                          .wavenumber = interface->wavenumber,
                          .digits = f->digits,
                          .to = *f->to};
    for (int side = 0; side < 2; side++) {
        int32_t region = interface->region[side];
        near.media[side] = region >= 0 ? &equations->scene->media[region] : NULL;
        near.weights[side] = es_weights_of(interface, side, 1);
    }
    for (near.apart = 0; near.apart <= REACH; near.apart++) {
        near.share = near.apart == 0 && f->extent == ES_HALF ? 0.5 : 1;
        near.count = f->counts[near.apart];
        near.pairs = f->pairs[near.apart];
        equations->kernels->add_singular(&near);
        f->counts[near.apart] = 0;
    }
}

bool es_set_touching(const es_equations *equations, const es_support *x, const es_support *y,
                     const es_entries *to, es_extent extent, es_scratch *scratch) {
    const es_mesh *mesh = equations->mesh;
    finder f = {.equations = equations, .y = y, .to = to, .extent = extent};
    f.digits = x->digits > y->digits ? x->digits : y->digits;
    f.digits = f.digits > LEAST_DIGITS ? f.digits : LEAST_DIGITS;
    for (int apart = 0; apart <= REACH; apart++) {
        f.pairs[apart] = es_scratch_take(scratch, 2 * x->count, sizeof(es_near_pair));
        if (!f.pairs[apart]) {
            return false;
        }
    }
    for (size_t i = 0; i < x->count; i++) {
        int32_t outline = mesh->element_outline[x->elements[i].element];
        list_pairs(&f, &mesh->outlines[outline], &x->elements[i]);
        if (i + 1 == x->count || mesh->element_outline[x->elements[i + 1].element] != outline) {
            add_pairs(&f, &equations->interfaces[outline]);
        }
    }
    return true;
}
