/* K has its rows in the children's order and its columns in the cluster's own. The factor is
 * [LU of K | dropped rows of K^-1 Q L | A(left, right) | A(right, left)^T unless A is symmetric].
 */
#include "solver/joint.h"

typedef struct {
    size_t s, r;
    es_view lu, response, of_columns, of_rows;
    struct child {
        const es_cluster *cluster;
        size_t first, size; /* its rows */
        es_view coupling;   /* to the other child, once put in `form` */
        es_form form;
        es_list places; /* of its skeleton among the cluster's bases */
    } children[2];
} parts;

size_t es_joint_size(const es_work *work, const es_tree *tree, const es_cluster *cluster) {
    size_t n = work->components * cluster->count;
    size_t s = work->components * cluster->kept;
    size_t left = work->components * tree->clusters[cluster->children[0]].kept;
    return n * n + (n - s) * s + left * (n - left) * (work->is_symmetric ? 1 : 2);
}

static parts parts_of(const es_work *work, const es_tree *tree, const es_cluster *cluster) {
    size_t n = work->components * cluster->count;
    parts p = {.s = work->components * cluster->kept};
    p.r = n - p.s;
    p.lu = es_view_of(cluster->factor, n, n);
    p.response = es_view_of(cluster->factor + n * n, p.r, p.s);
    p.of_columns = es_view_in(cluster->of_columns, p.r, p.s, cluster->has_real_columns ? 1 : 2);
    p.of_rows = es_view_in(cluster->of_rows, p.r, p.s, work->is_symmetric ? p.of_columns.width : 2);
    const es_cluster *left = &tree->clusters[cluster->children[0]];
    const es_cluster *right = &tree->clusters[cluster->children[1]];
    size_t m = work->components * left->kept;
    es_view forward = es_view_of(p.response.data + p.r * p.s, m, n - m);
    es_view reverse = forward;
    reverse.data += work->is_symmetric ? 0 : m * (n - m);
    p.children[0] = (struct child){left, 0, m, forward, ES_PLAIN, {left->kept, cluster->places}};
    p.children[1] = (struct child){
        right, m, n - m, reverse, ES_TRANSPOSED, {right->kept, cluster->places + left->kept}};
    return p;
}

/* Copies a block whose columns are a child's skeleton. */
static void place_columns(const es_work *work, const struct child *child, es_view block,
                          es_view rows) {
    size_t c = work->components;
    for (size_t i = 0; i < block.rows; i++) {
        for (size_t j = 0; j < child->places.count; j++) {
            for (size_t k = 0; k < c; k++) {
                es_row(rows, i)[(size_t)child->places.bases[j] * c + k] =
                    es_row(block, i)[j * c + k];
            }
        }
    }
}

/* A child's rows of L, and of the identity in K. */
static void spread_skeleton(const es_work *work, const parts *p, const struct child *child,
                            es_view spread, es_view rows) {
    size_t c = work->components;
    for (size_t basis = 0; basis < child->places.count; basis++) {
        for (size_t k = 0; k < c; k++) {
            size_t i = basis * c + k;
            size_t place = (size_t)child->places.bases[basis] * c + k;
            es_row(rows, i)[place] = 1;
            if (place < p->s) {
                es_clear(es_rows(spread, i, 1));
                es_row(spread, i)[place] = 1;
            } else {
                es_copy(es_rows(p->of_rows, place - p->s, 1), es_rows(spread, i, 1));
            }
        }
    }
}

/* A child's rows of K and of Q L. */
static void assemble_child(const es_work *work, const parts *p, int which, es_view loads) {
    const struct child *child = &p->children[which];
    const struct child *other = &p->children[!which];
    bool is_joint = child->cluster->is_joint;
    es_view summary = es_view_of(child->cluster->summary, child->size, child->size);
    es_view rows = es_rows(p->lu, child->first, child->size);
    es_view own_loads = es_rows(loads, child->first, child->size);
    es_view coupling = which ? es_work_matrix(work, child->size, other->size) : child->coupling;
    es_view product = is_joint ? es_work_matrix(work, child->size, other->size) : coupling;
    es_view spread = is_joint ? es_work_matrix(work, child->size, p->s) : own_loads;
    if (!coupling.data || !product.data || !spread.data) {
        return;
    }
    if (which) {
        es_transpose(child->coupling, coupling);
    }
    es_clear(rows);

    spread_skeleton(work, p, child, spread, rows);
    if (is_joint) {
        es_multiply(work->run, 1, ES_PLAIN, summary, coupling, 0, product);
        es_multiply(work->run, 1, ES_PLAIN, summary, spread, 0, own_loads);
    } else {
        place_columns(work, child, summary, rows);
    }
    place_columns(work, other, product, rows);
}

void es_joint_eliminate(const es_work *work, const es_tree *tree, const es_cluster *cluster) {
    parts p = parts_of(work, tree, cluster);
    es_request request = {
        .x = es_skeleton(p.children[0].cluster),
        .y = es_skeleton(p.children[1].cluster),
        .to = es_whole_entries(p.children[0].coupling.data,
                               work->is_symmetric ? NULL : p.children[1].coupling.data,
                               p.children[1].size)};
    es_view loads = es_work_matrix(work, p.s + p.r, p.s);
    if (!loads.data || !es_work_fill(work, &request)) {
        return;
    }
    es_scratch *scratch = es_scratch_mine(work->scratches);
    es_scratch_mark mark = es_scratch_now(scratch);
    for (int which = 0; which < 2; which++) {
        assemble_child(work, &p, which, loads);
        es_scratch_rewind(scratch, mark);
    }
    if (es_run_status(work->run) != ES_OK) {
        return;
    }
    es_lu_factor(work->run, p.lu, cluster->pivots, false);
    es_lu_solve(work->run, p.lu, cluster->pivots, loads);
    es_view summary = es_view_of(cluster->summary, p.s, p.s);
    es_copy(es_rows(loads, 0, p.s), summary);
    es_copy(es_rows(loads, p.s, p.r), p.response);
    es_multiply(work->run, 1, ES_TRANSPOSED, p.of_columns, p.response, 1, summary);
}

void es_joint_forward(const es_work *work, const es_tree *tree, const es_cluster *cluster,
                      es_view vectors) {
    parts p = parts_of(work, tree, cluster);
    es_view rows = es_work_matrix(work, p.s + p.r, vectors.columns);
    if (!rows.data) {
        return;
    }
    for (int which = 0; which < 2; which++) {
        const struct child *child = &p.children[which];
        es_gather(work, vectors, es_skeleton(child->cluster),
                  es_rows(rows, child->first, child->size));
    }
    es_lu_solve(work->run, p.lu, cluster->pivots, rows);
    es_multiply(work->run, 1, ES_TRANSPOSED, p.of_columns, es_rows(rows, p.s, p.r), 1,
                es_rows(rows, 0, p.s));
    es_scatter(work, rows, es_active(cluster), vectors);
}

void es_joint_backward(const es_work *work, const es_tree *tree, const es_cluster *cluster,
                       es_view vectors, es_view incoming) {
    parts p = parts_of(work, tree, cluster);
    es_view rows = es_work_matrix(work, p.s + p.r, vectors.columns);
    es_view field = es_work_matrix(work, p.s + p.r, vectors.columns);
    if (!rows.data || !field.data) {
        return;
    }
    es_view z = es_rows(incoming, cluster->first_incoming, p.s);
    es_view dropped = es_rows(rows, p.s, p.r);
    es_gather(work, vectors, es_active(cluster), rows);
    es_multiply(work->run, -1, ES_PLAIN, p.response, z, 1, dropped);
    es_multiply(work->run, -1, ES_TRANSPOSED, p.of_columns, dropped, 1, es_rows(rows, 0, p.s));
    es_scatter(work, rows, es_active(cluster), vectors);

    /* A joint child's z is its share of this cluster's, and its sibling's field. */

    es_copy(z, field);
    es_clear(es_rows(field, p.s, p.r));
    es_multiply(work->run, 1, ES_PLAIN, p.of_rows, z, 1, es_rows(field, p.s, p.r));
    for (int which = 0; which < 2; which++) {
        const struct child *child = &p.children[which];
        const struct child *other = &p.children[!which];
        if (child->cluster->is_joint) {
            es_view own = es_rows(incoming, child->cluster->first_incoming, child->size);
            es_gather(work, field, child->places, own);
            es_gather(work, vectors, es_skeleton(other->cluster), rows);
            es_multiply(work->run, 1, child->form, child->coupling, es_rows(rows, 0, other->size),
                        1, own);
        }
    }
}
