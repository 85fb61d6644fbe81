/* The factor is E = X_rr^-1 X_rs and then, unless the cluster is lean, what the forward sweep
 * needs: L D L^T of X_rr (symmetric.h) if the matrix is symmetric, and else the LU of X_rr, and
 * X_sr. */
#include "solver/schur.h"

#include "solver/front.h"
#include "solver/symmetric.h"

#include <cblas.h>

typedef struct {
    size_t s, r;
    es_view e, x_sr, lu;
    es_symmetric ldl;
} parts;

static parts shape_of(const es_work *work, const es_cluster *cluster) {
    size_t width = es_entry_width(work->is_symmetric, es_part_of(cluster));
    parts p = {.s = work->components * cluster->kept};
    p.r = work->components * cluster->count - p.s;
    p.e = es_view_in(cluster->factor, p.r, p.s, width);
    return p;
}

/* These two count complex numbers. */
static size_t response_size(const parts *p) {
    return (p->r * p->s * p->e.width + 1) / 2;
}

static size_t forward_size(const es_work *work, const parts *p) {
    return work->is_symmetric ? es_symmetric_size(p->r, p->e.width) : p->r * (p->s + p->r);
}

static es_rounded rounded_of(const es_work *work, const es_cluster *cluster, const parts *p) {
    return (es_rounded){p->r, p->s * p->e.width, work->components * p->e.width, cluster->factor};
}

size_t es_schur_size(const es_work *work, const es_cluster *cluster) {
    parts p = shape_of(work, cluster);
    if (cluster->is_rounded) {
        es_rounded rounded = rounded_of(work, cluster, &p);
        return es_rounded_bytes(&rounded) / sizeof(es_complex) + 1;
    }
    return response_size(&p) + (cluster->is_lean ? 0 : forward_size(work, &p));
}

static void place_forward(const es_work *work, const es_cluster *cluster, es_complex *memory,
                          parts *p) {
    if (work->is_symmetric) {
        p->ldl = (es_symmetric){p->r, p->e.width, memory, cluster->pivots};
    } else {
        p->lu = es_view_of(memory, p->r, p->r);
        p->x_sr = es_view_of(memory + p->r * p->r, p->s, p->r);
    }
}

/* Takes the interpolated skeleton rows from the dropped rows or, as its transpose, the reverse. The
 * rows of one basis are adjacent and the weights real, so each kind is one real product. */
static void interpolate(const es_work *work, const es_cluster *cluster, es_view rows,
                        es_form form) {
    size_t length = work->components * rows.stride * rows.width;
    double *kept = (double *)rows.data;
    double *dropped = kept + cluster->kept * length;
    for (int kind = 0; kind < ES_KIND_COUNT; kind++) {
        int k = (int)cluster->kept_of[kind];
        int d = (int)cluster->dropped_of[kind];
        bool plain = form == ES_PLAIN;
        if (length == 4) {
            work->streams->subtract_real(form, (size_t)d, (size_t)k, cluster->interpolation[kind],
                                         plain ? kept : dropped, plain ? dropped : kept);
        } else if (k > 0 && d > 0) {
            cblas_dgemm(CblasRowMajor, plain ? CblasNoTrans : CblasTrans, CblasNoTrans,
                        plain ? d : k, (int)length, plain ? k : d, -1, cluster->interpolation[kind],
                        k, plain ? kept : dropped, (int)length, 1, plain ? dropped : kept,
                        (int)length);
        }
        kept += (size_t)k * length;
        dropped += (size_t)d * length;
    }
}

static void eliminate_general(const es_work *work, const es_cluster *cluster, const parts *p,
                              es_view transposed, es_view summary) {
    es_view front = es_work_matrix(work, transposed.rows, transposed.rows);
    if (!front.data) {
        return;
    }
    es_transpose(transposed, front);
    interpolate(work, cluster, front, ES_PLAIN);
    es_view kept = es_rows(front, 0, p->s);
    es_view dropped = es_rows(front, p->s, p->r);
    es_copy(es_columns(kept, 0, p->s), summary);
    es_copy(es_columns(kept, p->s, p->r), p->x_sr);
    es_copy(es_columns(dropped, 0, p->s), p->e);
    es_copy(es_columns(dropped, p->s, p->r), p->lu);
    es_lu_factor(work->run, p->lu, cluster->pivots, false);
    es_lu_solve(work->run, p->lu, cluster->pivots, p->e);
    es_multiply(work->run, -1, ES_PLAIN, p->x_sr, p->e, 1, summary);
}

static void eliminate_symmetric(const es_work *work, const es_cluster *cluster, const parts *p,
                                es_view front, es_view summary) {
    es_view dropped = es_rows(front, p->s, p->r);
    es_view turned = es_work_matrix_of(work, es_part_of(cluster), front.rows, p->r);
    if (!turned.data) {
        return;
    }
    es_transpose(dropped, turned);
    interpolate(work, cluster, turned, ES_PLAIN);
    es_copy(es_columns(es_rows(front, 0, p->s), 0, p->s), summary);
    es_symmetric_eliminate(work, es_rows(turned, p->s, p->r), es_columns(dropped, 0, p->s), &p->ldl,
                           p->e, summary);
}

/* The skeleton takes on the constants of the dropped nodes, as it does their unknowns. */
static void keep_rounded(const es_work *work, const es_cluster *cluster, const parts *p) {
    es_rounded rounded = rounded_of(work, cluster, p);
    size_t kept = cluster->kept_of[ES_DERIVATIVE_KIND];
    double *constants =
        es_work_take(work, kept + 4 * (rounded.columns + ES_MOST_PERIOD), sizeof *constants);
    if (!constants) {
        return;
    }
    for (size_t i = 0; i < cluster->count && es_is_leaf(cluster); i++) {
        work->constants[cluster->bases[i]] = work->op->bases[cluster->bases[i]].weight;
    }
    for (size_t j = 0; j < kept; j++) {
        constants[j] = work->constants[cluster->bases[j]];
        for (size_t i = 0; i < cluster->dropped_of[ES_DERIVATIVE_KIND]; i++) {
            constants[j] += cluster->interpolation[ES_DERIVATIVE_KIND][i * kept + j] *
                            work->constants[cluster->bases[cluster->kept + i]];
        }
        work->constants[cluster->bases[j]] = constants[j];
    }
    work->rounding->round((const double *)p->e.data, constants, kept, &rounded, constants + kept);
}

void es_schur_eliminate(const es_work *work, const es_cluster *cluster,
                        const es_cluster *const children[2], es_part summary_part) {
    parts p = shape_of(work, cluster);
    es_part part = es_part_of(cluster);
    es_complex *forward = cluster->is_lean
                              ? es_work_take(work, forward_size(work, &p), sizeof *forward)
                              : cluster->factor + response_size(&p);
    es_view summary = part == summary_part ? es_view_in(cluster->summary, p.s, p.s, p.e.width)
                                           : es_work_matrix_of(work, part, p.s, p.s);
    es_view front = es_work_matrix_of(work, part, p.s + p.r, p.s + p.r);
    p.e = cluster->is_rounded ? es_work_matrix_of(work, part, p.r, p.s) : p.e;
    if (!forward || !p.e.data || !summary.data || !front.data ||
        !es_assemble_front(work, cluster, children, front)) {
        return;
    }
    place_forward(work, cluster, forward, &p);
    interpolate(work, cluster, front, ES_PLAIN);
    (work->is_symmetric ? eliminate_symmetric : eliminate_general)(work, cluster, &p, front,
                                                                   summary);
    if (cluster->is_rounded && es_run_status(work->run) == ES_OK) {
        keep_rounded(work, cluster, &p);
    }
    if (part != summary_part && es_run_status(work->run) == ES_OK) {
        es_add_radiation(work, es_skeleton(cluster), summary,
                         es_view_of(cluster->summary, p.s, p.s));
    }
}

void es_schur_forward(const es_work *work, const es_cluster *cluster, es_view vectors) {
    parts p = shape_of(work, cluster);
    place_forward(work, cluster, cluster->factor + response_size(&p), &p);
    es_view rows = es_work_matrix(work, p.s + p.r, vectors.columns);
    if (!rows.data || p.r == 0) {
        return;
    }
    es_view kept = es_rows(rows, 0, p.s);
    es_view dropped = es_rows(rows, p.s, p.r);
    es_gather(work, vectors, es_active(cluster), rows);
    interpolate(work, cluster, rows, ES_PLAIN);
    if (work->is_symmetric) {
        es_work_subtract(work, ES_TRANSPOSED, p.e, dropped, kept);
        es_symmetric_solve(work, &p.ldl, dropped);
    } else {
        es_lu_solve(work->run, p.lu, cluster->pivots, dropped);
        es_work_subtract(work, ES_PLAIN, p.x_sr, dropped, kept);
    }
    es_scatter(work, rows, es_active(cluster), vectors);
}

void es_schur_backward(const es_work *work, const es_cluster *cluster, bool loaded,
                       es_view vectors) {
    parts p = shape_of(work, cluster);
    es_view rows = es_work_matrix(work, p.s + p.r, vectors.columns);
    p.e = cluster->is_rounded ? es_work_view(work, p.r, p.s, p.e.width) : p.e;
    if (!rows.data || !p.e.data || p.r == 0) {
        return;
    }
    if (cluster->is_rounded) {
        es_rounded rounded = rounded_of(work, cluster, &p);
        work->rounding->expand(&rounded, (double *)p.e.data);
    }
    es_view dropped = es_rows(rows, p.s, p.r);
    es_gather(work, vectors, loaded ? es_active(cluster) : es_skeleton(cluster), rows);
    if (!loaded) {
        es_clear(dropped);
    }
    es_work_subtract(work, ES_PLAIN, p.e, es_rows(rows, 0, p.s), dropped);
    interpolate(work, cluster, rows, ES_TRANSPOSED);
    es_scatter(work, rows, es_active(cluster), vectors);
}
