#include "solver/skeleton.h"

#include "base/sort.h"

#include <math.h>

/* A companion is taken if its squared norm is within this factor of the largest. */
#define COMPANION_PREFERENCE 30

typedef struct {
    const es_work *work;
    es_cluster *cluster;
    int32_t *active;  /* sorted by kind, then along the outlines */
    int32_t *sources; /* where each stood among the children's skeletons */
    int32_t *places;  /* where each goes in cluster->bases */
} chooser;

static bool list_active(chooser *c, const es_tree *tree) {
    es_cluster *cluster = c->cluster;
    es_list parts[2] = {{cluster->end - cluster->begin, tree->order + cluster->begin}, {0, NULL}};
    for (int i = 0; i < 2 && !es_is_leaf(cluster); i++) {
        parts[i] = es_skeleton(&tree->clusters[cluster->children[i]]);
    }
    size_t n = parts[0].count + parts[1].count;
    cluster->count = n;
    cluster->kept = 0;
    cluster->passes_waves = cluster->is_standing = cluster->is_lean = cluster->is_rounded = false;
    for (int kind = 0; kind < ES_KIND_COUNT; kind++) {
        cluster->kept_of[kind] = cluster->dropped_of[kind] = 0;
    }
    cluster->bases = es_alloc(n * (2 + c->work->components), sizeof *cluster->bases);
    c->active = es_work_take(c->work, 3 * n, sizeof *c->active);
    uint64_t *keys = es_work_take(c->work, 2 * n, sizeof *keys);
    if (!cluster->bases || !c->active || !keys) {
        es_run_fail(c->work->run, ES_NO_MEMORY);
        return false;
    }
    cluster->places = cluster->bases + n;
    cluster->pivots = cluster->places + n;
    c->sources = c->active + n;
    c->places = c->sources + n;
    for (size_t i = 0; i < n; i++) {
        int32_t index = i < parts[0].count ? parts[0].bases[i] : parts[1].bases[i - parts[0].count];
        const es_basis *basis = &c->work->op->bases[index];
        cluster->bases[i] = index;
        keys[i] = (uint64_t)basis->kind << 63 | (uint64_t)basis->cells[0] << 32 | i;
    }
    keys = es_sort_keys(keys, keys + n, n);
    for (size_t i = 0; i < n; i++) {
        c->sources[i] = (int32_t)(keys[i] & UINT32_MAX);
        c->active[i] = cluster->bases[c->sources[i]];
        c->places[i] = (int32_t)i;
    }
    return true;
}

/* Prefers bases on the cells of the first kind's skeleton: their entries then come almost free. */
static void prefer_companions(const chooser *c, const es_pivoting *first, size_t offset,
                              size_t count, double *preference) {
    const es_basis *bases = c->work->op->bases;
    for (size_t i = 0; i < first->rank; i++) {
        const int32_t *cells = bases[c->active[first->pivots[i]]].cells;
        for (size_t j = 0; j < count; j++) {
            int32_t cell = bases[c->active[offset + j]].cells[0];
            preference[j] =
                cell == cells[0] || cell == cells[1] ? COMPANION_PREFERENCE : preference[j];
        }
    }
}

/* Places one kind's bases, and takes its interpolation from the sketch, less the column weights. */
static void keep_kind(const chooser *c, int kind, const es_sketch *sketch,
                      const es_pivoting *pivoting) {
    const es_cluster *cluster = c->cluster;
    int32_t *places = c->places + (kind ? cluster->kept_of[0] + cluster->dropped_of[0] : 0);
    size_t first_kept = kind ? cluster->kept_of[0] : 0;
    size_t first_dropped = cluster->kept + (kind ? cluster->dropped_of[0] : 0);
    size_t kept = 0;
    size_t dropped = 0;
    for (size_t j = 0; j < sketch->columns; j++) {
        bool is_kept = pivoting->preference[j] == 0;
        places[j] = (int32_t)(is_kept ? first_kept + kept++ : first_dropped + dropped++);
    }
    for (size_t i = 0; i < kept; i++) {
        size_t pivot = (size_t)pivoting->pivots[i];
        double *column = cluster->interpolation[kind] + ((size_t)places[pivot] - first_kept);
        for (size_t j = 0; j < sketch->columns; j++) {
            if (pivoting->preference[j] != 0) {
                column[((size_t)places[j] - first_dropped) * kept] =
                    sketch->data[i * sketch->stride + j] * sketch->weights[pivot] /
                    sketch->weights[j];
            }
        }
    }
}

static void find_plain(const chooser *c, es_sketches *sketches, size_t rank) {
    es_cluster *cluster = c->cluster;
    const es_operator *op = c->work->op;
    es_pivoting pivoting[ES_KIND_COUNT];
    size_t sizes[ES_KIND_COUNT];
    for (int kind = 0; kind < ES_KIND_COUNT; kind++) {
        es_sketch *sketch = &sketches->of[kind];
        size_t n = sketch->columns;
        double *spare =
            es_work_take(c->work, sketch->rows + sketch->stride + n * n + n, sizeof *spare);
        int32_t *pivots = es_work_take(c->work, n, sizeof *pivots);
        if (!spare || !pivots) {
            return;
        }
        pivoting[kind] = (es_pivoting){.rank_limit = rank ? es_min_size(rank, n) : n,
                                       .threshold = 1,
                                       .preference = spare,
                                       .pivots = pivots};
        for (size_t j = 0; j < n; j++) {
            spare[j] = 1;
        }
        if (kind > 0) {
            prefer_companions(c, &pivoting[0], sketches->of[0].columns, n, spare);
        }
        sketches->kernels->decompose(sketch, &pivoting[kind], spare + n);
        cluster->kept_of[kind] = pivoting[kind].rank;
        cluster->dropped_of[kind] = n - pivoting[kind].rank;
        cluster->kept += pivoting[kind].rank;
        cluster->shortfall = fmax(cluster->shortfall, pivoting[kind].residual * op->tolerance);
        sizes[kind] = cluster->kept_of[kind] * cluster->dropped_of[kind];
    }
    cluster->interpolation[0] = es_alloc(sizes[0] + sizes[1], sizeof(double));
    if (!cluster->interpolation[0]) {
        es_run_fail(c->work->run, ES_NO_MEMORY);
        return;
    }
    cluster->interpolation[1] = cluster->interpolation[0] + sizes[0];
    for (int kind = 0; kind < ES_KIND_COUNT; kind++) {
        keep_kind(c, kind, &sketches->of[kind], &pivoting[kind]);
    }
}

void es_find_skeleton(const es_work *work, const es_tree *tree, es_cluster *cluster, size_t rank) {
    chooser c = {.work = work, .cluster = cluster};
    if (!list_active(&c, tree)) {
        return;
    }
    es_sketches sketches;
    if (cluster->parent >= 0 && cluster->count > 0 &&
        es_sample_cluster(work, tree, cluster, (es_list){cluster->count, c.active}, &sketches)) {
        if (cluster->is_joint) {
            es_find_joint_skeleton(work, &sketches, cluster, c.active, c.places);
        } else {
            find_plain(&c, &sketches, rank);
        }
    }
    for (size_t i = 0; i < cluster->count; i++) {
        cluster->bases[c.places[i]] = c.active[i];
        cluster->places[es_is_leaf(cluster) ? (int32_t)i : c.sources[i]] = c.places[i];
    }
}
