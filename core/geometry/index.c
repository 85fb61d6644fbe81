/* Builds the trees that locate.c searches. */
#include "geometry/curve.h"

#include <stdlib.h>

static double index_run(es_curve *curve, size_t low, size_t high) {
    const es_piece *pieces = curve->pieces;
    if (high - low == 1) {
        return curve->spreads[curve->piece_count + low] = es_piece_sag(&pieces[low]);
    }
    size_t middle = (low + high) / 2;
    double parts = es_greater(index_run(curve, low, middle), index_run(curve, middle, high));
    return curve->spreads[middle] =
               parts +
               es_segment_distance(pieces[low].start, pieces[high].start, pieces[middle].start);
}

es_status es_curve_index(es_curve *curve) {
    curve->spreads = es_alloc(curve->piece_count, 2 * sizeof(double));
    if (!curve->spreads) {
        return ES_NO_MEMORY;
    }
    index_run(curve, 0, curve->piece_count);
    return ES_OK;
}

typedef struct {
    double key;
    int32_t body;
} keyed_body;

static int compare_keys(const void *first, const void *second) {
    const keyed_body *a = first;
    const keyed_body *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->body - b->body;
}

/* Bodies differ in x, in y or, like the rings of an onion, only in size. */
enum { AXES = 3 };

static double key_of(es_box box, int axis) {
    const double keys[AXES] = {box.low.x + box.high.x, box.low.y + box.high.y, es_box_size(box)};
    return keys[axis];
}

static int widest_axis(const es_geometry *geometry, const keyed_body *bodies, int32_t count) {
    int widest = 0;
    double most = 0;
    for (int axis = 0; axis < AXES; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (int32_t i = 0; i < count; i++) {
            double key = key_of(geometry->curves[bodies[i].body].box, axis);
            low = es_lesser(low, key);
            high = es_greater(high, key);
        }
        widest = high - low > most ? axis : widest;
        most = es_greater(most, high - low);
    }
    return widest;
}

/* A subtree of n bodies has 2 n - 1 nodes. */
static void index_bodies(es_geometry *geometry, int32_t node, keyed_body *bodies, int32_t count) {
    es_body_node *tree = geometry->tree;
    if (count == 1) {
        const es_curve *curve = &geometry->curves[bodies->body];
        tree[node] = (es_body_node){curve->box, bodies->body, -1, curve->depth, curve->depth};
        return;
    }
    int axis = widest_axis(geometry, bodies, count);
    for (int32_t i = 0; i < count; i++) {
        bodies[i].key = key_of(geometry->curves[bodies[i].body].box, axis);
    }
    qsort(bodies, (size_t)count, sizeof *bodies, compare_keys);
    int32_t half = count / 2;
    index_bodies(geometry, node + 1, bodies, half);
    index_bodies(geometry, node + 2 * half, bodies + half, count - half);
    const es_body_node *a = &tree[node + 1];
    const es_body_node *b = &tree[node + 2 * half];
    tree[node] = (es_body_node){es_box_join(a->box, b->box), -1, node + 2 * half,
                                a->shallowest < b->shallowest ? a->shallowest : b->shallowest,
                                a->deepest > b->deepest ? a->deepest : b->deepest};
}

es_status es_geometry_index(es_geometry *geometry) {
    int32_t count = (int32_t)geometry->curve_count;
    geometry->tree = es_alloc(geometry->curve_count, 2 * sizeof *geometry->tree);
    keyed_body *bodies = geometry->tree ? es_alloc(geometry->curve_count, sizeof *bodies) : NULL;
    if (!bodies) {
        return ES_NO_MEMORY;
    }
    for (int32_t i = 0; i < count; i++) {
        bodies[i].body = i;
    }
    if (count > 0) {
        index_bodies(geometry, 0, bodies, count);
    }
    free(bodies);
    return ES_OK;
}
