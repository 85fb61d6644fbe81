#include "bem/emit.h"

typedef struct {
    es_clanes normal;
    es_lanes trial_node, trial_element, test_traction, test_displacement, test_element;
} side;

/* `parts` and `width` are constants in each copy of the code. */
typedef struct {
    side x, y;
    const es_coupling *coupling;
    const es_row_group *group;
    int parts;
    size_t width;
} emitter;

#if ES_LANES == 8
ES_INLINE void add_masked(double *to, unsigned mask, es_lanes value) {
    _mm512_mask_storeu_pd(to, (__mmask8)mask, _mm512_maskz_loadu_pd((__mmask8)mask, to) + value);
}

/* The lanes of `used` have consecutive slots, so they go to memory together. */
ES_INLINE void add_run(const es_block *block, unsigned used, size_t width, double *to,
                       size_t stride) {
    __m512i all = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    __m512i lanes = _mm512_maskz_compress_epi64((__mmask8)used, all);
    __m512i second = _mm512_setr_epi64(0, 8, 0, 8, 0, 8, 0, 8);
    unsigned mask = (unsigned)((1ULL << 2 * width * (size_t)__builtin_popcount(used)) - 1);
#pragma GCC unroll 4
    for (size_t piece = 0; piece < 2 * width; piece++) {
        __m512i which = (all + 8 * (long long)piece) >> (width == 1 ? 1 : 2);
        __m512i index = _mm512_permutexvar_epi64(which, lanes) + second;
#pragma GCC unroll 2
        for (size_t row = 0; row < 2; row++) {
            const es_lanes *re = &block->of[0][2 * row];
            const es_lanes *im = &block->of[1][2 * row];
            es_lanes value =
                width == 1 ? _mm512_permutex2var_pd(re[0], index, re[1])
                           : _mm512_mask_blend_pd(0xCC, _mm512_permutex2var_pd(re[0], index, im[0]),
                                                  _mm512_permutex2var_pd(re[1], index, im[1]));
            add_masked(to + row * stride + 8 * piece, mask >> 8 * piece, value);
        }
    }
}
#endif

static void add_lanes(const es_block *block, const int32_t *slots, size_t width, double *rows,
                      size_t stride) {
    for (int lane = 0; lane < ES_LANES; lane++) {
        if (slots[lane] >= 0) {
            es_block_add_lane(block, lane, width, rows + 2 * width * (size_t)slots[lane], stride);
        }
    }
}

/* Adds each lane's block to two rows of a matrix, at the columns of one shape of y. */
ES_INLINE void scatter(const emitter *e, es_block block, int shape, double *rows) {
    const es_panel_pack *y = e->group->y;
    size_t stride = e->coupling->to.stride;
#if ES_LANES == 8
    if (y->run_start[shape] >= 0) {
        add_run(&block, y->used[shape], e->width, rows + 2 * e->width * (size_t)y->run_start[shape],
                stride);
        return;
    }
#endif
    es_block copy = block;
    add_lanes(&copy, y->slot[shape] + e->group->j, e->width, rows, stride);
}

/* A block with a node on one side: traction * main - i * displacement * mixed, times `trial`. */
ES_INLINE es_block node_test(const emitter *e, es_block main, es_block mixed, bool is_mixed,
                             const side *test, es_lanes trial) {
    es_block block = es_block_scale(main, test->test_traction * trial, e->parts);
    return e->width == 2 && is_mixed
               ? es_block_mix(block, mixed, test->test_displacement * trial, e->parts)
               : block;
}

/* The rows of a shape function of x that belongs to a node. */
ES_INLINE void emit_node_rows(const emitter *e, const es_moments moments[2], size_t row) {
    const es_coupling *c = e->coupling;
    const side *x = &e->x;
    const side *y = &e->y;
    bool forward = c->to.forward && c->x->tests_traction;
    es_clanes sum = es_cmul(x->normal, y->normal);
    es_clanes difference = es_cmul(x->normal, es_conj(y->normal));
    for (int b = 0; b < 2 && e->group->with_hypersingular; b++) {
        es_block w = es_hypersingular(&moments[b], sum, difference, e->parts);
        if (forward) {
            es_block t = es_traction_layer(&moments[b], y->normal, true, e->parts);
            scatter(e, node_test(e, w, t, c->x->tests_displacement, x, y->trial_node), b,
                    c->to.forward + row);
        }
        if (c->to.reverse && c->y->tests_traction) {
            es_block t_star = es_traction_layer(&moments[b], x->normal, false, e->parts);
            scatter(e, node_test(e, w, t_star, c->y->tests_displacement, y, x->trial_node), b,
                    c->to.reverse + row);
        }
    }
    es_moments both = es_add_layers(moments, 1, e->parts);
    es_block t_star = es_traction_layer(&both, x->normal, false, e->parts);
    if (forward) {
        scatter(e,
                node_test(e, t_star, es_single_layer(&both, e->parts), c->x->tests_displacement, x,
                          -y->trial_element),
                ES_SHAPE_CONSTANT, c->to.forward + row);
    }
    if (c->to.reverse && c->y->tests_elements) {
        scatter(e, es_block_scale(t_star, -x->trial_node * y->test_element, e->parts),
                ES_SHAPE_CONSTANT, c->to.reverse + row);
    }
}

ES_INLINE void emit_element_rows(const emitter *e, const es_moments moments[4], size_t row) {
    const es_coupling *c = e->coupling;
    const side *x = &e->x;
    const side *y = &e->y;
    bool forward = c->to.forward && c->x->tests_elements;
    es_block whole = {0};
    for (int b = 0; b < 2; b++) {
        es_moments both = es_add_layers(&moments[b], e->group->is_point ? 0 : 2, e->parts);
        es_block t = es_traction_layer(&both, y->normal, true, e->parts);
        es_block u = es_single_layer(&both, e->parts);
        whole = es_block_add(whole, u);
        if (forward) {
            scatter(e, es_block_scale(t, -x->test_element * y->trial_node, e->parts), b,
                    c->to.forward + row);
        }
        if (c->to.reverse && c->y->tests_traction) {
            scatter(e, node_test(e, t, u, c->y->tests_displacement, y, -x->trial_element), b,
                    c->to.reverse + row);
        }
    }
    if (forward) {
        scatter(e, es_block_scale(whole, x->test_element * y->trial_element, e->parts),
                ES_SHAPE_CONSTANT, c->to.forward + row);
    }
    if (c->to.reverse && c->y->tests_elements) {
        scatter(e, es_block_scale(whole, x->trial_element * y->test_element, e->parts),
                ES_SHAPE_CONSTANT, c->to.reverse + row);
    }
}

ES_INLINE void emit(const es_coupling *coupling, const es_row_group *g, const es_moments moments[4],
                    int parts, size_t width) {
    const es_panel_pack *p = g->x;
    size_t i = g->i;
    es_lanes share = g->is_point ? g->live / 2 : g->live;
    side x = {{es_splat(p->normal_x[i]), es_splat(p->normal_y[i])},
              share * p->trial_node[i],
              g->live * p->trial_element[i],
              share * p->test_traction[i],
              share * p->test_displacement[i],
              g->live * p->test_element[i]};
    const es_panel_pack *q = g->y;
    size_t j = g->j;
    side y = {{es_load(q->normal_x + j), es_load(q->normal_y + j)},
              es_load(q->trial_node + j),
              es_load(q->trial_element + j),
              es_load(q->test_traction + j),
              es_load(q->test_displacement + j),
              es_load(q->test_element + j)};
    emitter e = {x, y, coupling, g, parts, width};
    for (size_t a = 0; a < ES_SHAPE_COUNT; a++) {
        if (p->slot[a][i] < 0) {
            continue;
        }
        size_t row = 2 * (size_t)p->slot[a][i] * coupling->to.stride;
        if (a == ES_SHAPE_CONSTANT) {
            emit_element_rows(&e, moments, row);
        } else {
            emit_node_rows(&e, &moments[g->is_point ? 0 : 2 * a], row);
        }
    }
}

void ES_VERSIONED(es_emit)(const es_coupling *coupling, const es_row_group *group,
                           const es_moments moments[4]) {
    if (coupling->to.part == ES_WHOLE) {
        emit(coupling, group, moments, 2, 2);
    } else if (coupling->to.width == 2) {
        emit(coupling, group, moments, 1, 2);
    } else {
        emit(coupling, group, moments, 1, 1);
    }
}
