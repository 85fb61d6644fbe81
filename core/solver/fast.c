#include "solver/fast.h"

#include "solver/forecast.h"
#include "solver/joint.h"
#include "solver/schur.h"
#include "solver/skeleton.h"

#include <math.h>
#include <stdlib.h>

enum { LEAF_BASES = 64 };

static es_status build_tree(const es_operator *op, size_t rank, int threads, es_tree *tree) {
    size_t leaf_size = es_max_size(LEAF_BASES, 3 * es_min_size(rank, op->basis_count));
    es_status status = es_tree_build(op, leaf_size, rank == 0, threads, tree);
    return status == ES_OK ? es_forecast_skeletons(op, tree, rank) : status;
}

static void find_skeletons(const es_work *work, const es_tree *tree, size_t rank) {
    es_run *run = work->run;
    int32_t top = tree->clusters[tree->cluster_count - 1].height;
    size_t *ends = es_alloc_zero((size_t)top + 2, sizeof *ends);
    es_cluster **by_height = es_alloc(tree->cluster_count, sizeof(es_cluster *));
    if (ends && by_height) {
        for (size_t i = 0; i < tree->cluster_count; i++) {
            ends[tree->clusters[i].height + 1]++;
        }
        for (int32_t height = 0; height < top; height++) {
            ends[height + 1] += ends[height];
        }
        for (size_t i = 0; i < tree->cluster_count; i++) {
            by_height[ends[tree->clusters[i].height]++] = &tree->clusters[i];
        }
        es_run_phase(run, "compressing", tree->cluster_count);
#pragma omp parallel num_threads(run->threads)
        for (int32_t height = 0; height <= top; height++) {
#pragma omp for schedule(dynamic)
            for (size_t i = height ? ends[height - 1] : 0; i < ends[height]; i++) {
                es_scratch *scratch = es_scratch_mine(work->scratches);
                es_scratch_mark mark = es_scratch_now(scratch);
                if (es_run_status(run) == ES_OK) {
                    es_find_skeleton(work, tree, by_height[i], es_rank_at(rank, height));
                    es_run_advance(run, 1);
                }
                es_scratch_rewind(scratch, mark);
            }
        }
    } else {
        es_run_fail(run, ES_NO_MEMORY);
    }
    free(ends);
    free(by_height);
}

static size_t factor_size(const es_work *work, const es_tree *tree, const es_cluster *cluster) {
    return cluster->is_joint ? es_joint_size(work, tree, cluster) : es_schur_size(work, cluster);
}

static es_fast_cost measure(const es_work *work, const es_tree *tree, int threads) {
    es_fast_cost cost = {.interpolations = tree->cluster_count * sizeof(es_cluster)};
    size_t c = work->components;
    size_t largest = 0;
    size_t all = 0;
    for (size_t i = 0; i < tree->cluster_count; i++) {
        const es_cluster *cluster = &tree->clusters[i];
        size_t n = c * cluster->count;
        size_t weights = cluster->kept_of[0] * cluster->dropped_of[0] +
                         cluster->kept_of[1] * cluster->dropped_of[1];
        if (cluster->is_joint) {
            weights = es_joint_weights(work, cluster);
        }
        cost.interpolations +=
            weights * sizeof(double) + (2 * cluster->count + n) * sizeof(int32_t);
        cost.has_lean |= cluster->is_lean;
        cost.factors += factor_size(work, tree, cluster) * sizeof(es_complex);
        /* A thread holds a few matrices of this size, summaries that wait for siblings included. */
        size_t held = (cluster->is_joint ? 6 : 3) * n * n * sizeof(es_complex);
        largest = es_max_size(largest, held);
        all += held;
        /* Measured: entries, then algebra. */
        double effort = cluster->is_joint ? 5 : cluster->is_standing ? 0.6 : 1.2;
        effort *= work->is_symmetric ? 1 : cluster->is_standing ? 2.2 : 1.5;
        cost.seconds += effort * (double)(n * n) * (3e-8 + 6e-11 * (double)n);
    }
    cost.passing = es_min_size((size_t)threads * largest, all) + (size_t)threads * ES_SCRATCH_BYTES;
    cost.passing +=
        cost.has_lean ? tree->clusters[tree->cluster_count - 1].end * sizeof(double) : 0;
    return cost;
}

es_status es_fast_forecast(const es_operator *op, size_t rank, int threads, es_fast_cost *cost) {
    es_tree tree;
    es_status status = build_tree(op, rank, 1, &tree);
    if (status == ES_OK) {
        es_work work = {.components = op->components, .is_symmetric = op->is_symmetric};
        *cost = measure(&work, &tree, threads);
    }
    es_tree_free(&tree);
    return status;
}

static void place_factors(const es_work *work, es_fast *fast) {
    es_complex *next = fast->factors;
    for (size_t i = 0; i < fast->tree.cluster_count; i++) {
        es_cluster *cluster = &fast->tree.clusters[i];
        size_t rank = work->components * cluster->kept;
        cluster->factor = next;
        next += factor_size(work, &fast->tree, cluster);
        cluster->first_incoming = fast->incoming_count;
        fast->incoming_count += cluster->is_joint ? rank : 0;
        fast->max_rank = es_max_size(fast->max_rank, rank);
        fast->shortfall = fmax(fast->shortfall, cluster->shortfall);
    }
}

static void eliminate_cluster(const es_work *work, const es_tree *tree, es_cluster *cluster) {
    size_t rank = work->components * cluster->kept;
    size_t width = es_entry_width(work->is_symmetric, es_summary_part(tree, cluster));
    cluster->summary = es_alloc(rank * rank, width * sizeof(double));
    if (!cluster->summary) {
        es_run_fail(work->run, ES_NO_MEMORY);
        return;
    }
    es_scratch *scratch = es_scratch_mine(work->scratches);
    es_scratch_mark mark = es_scratch_now(scratch);
    if (cluster->is_joint) {
        es_joint_eliminate(work, tree, cluster);
    } else {
        const es_cluster *children[2] = {es_child(tree, cluster, 0), es_child(tree, cluster, 1)};
        es_schur_eliminate(work, cluster, children, es_summary_part(tree, cluster));
    }
    es_scratch_rewind(scratch, mark);
    for (int i = 0; i < 2 && !es_is_leaf(cluster); i++) {
        es_cluster *child = &tree->clusters[cluster->children[i]];
        free(child->summary);
        child->summary = NULL;
    }
    es_run_advance(work->run, factor_size(work, tree, cluster) * sizeof(es_complex));
}

/* Neighbouring leaves keep their summaries in one thread's cache. */
static size_t leaves_at_a_time(const es_tree *tree, int threads) {
    return es_min_size(tree->leaf_count / (16 * (size_t)threads) + 1, 64);
}

static void eliminate(es_work *work, es_fast *fast) {
    es_run *run = work->run;
    const es_tree *tree = &fast->tree;
    es_fast_cost bytes = measure(work, tree, run->threads);
    fast->has_lean = bytes.has_lean;
    fast->bytes = bytes.interpolations + bytes.factors;
    if (es_run_reserve(run, fast->bytes + bytes.passing) != ES_OK) {
        return;
    }
    fast->factors = es_alloc(bytes.factors, 1);
    atomic_int *arrivals = es_alloc_zero(tree->cluster_count, sizeof *arrivals);
    work->constants = es_alloc(fast->has_lean ? work->op->basis_count : 0, sizeof(double));
    if (fast->factors && arrivals && work->constants) {
        place_factors(work, fast);
        es_run_phase(run, "factoring", bytes.factors);

#pragma omp parallel for schedule(dynamic, leaves_at_a_time(tree, run->threads))                   \
    num_threads(run->threads)
        for (size_t i = 0; i < tree->leaf_count; i++) {
            for (es_cluster *cluster = &tree->clusters[tree->leaves[i]];
                 cluster && es_run_status(run) == ES_OK;
                 cluster = es_climb(tree, cluster, arrivals)) {
                eliminate_cluster(work, tree, cluster);
            }
        }
    } else {
        es_run_fail(run, ES_NO_MEMORY);
    }
    free(arrivals);
    free(work->constants);
}

es_status es_fast_factor(const es_operator *op, size_t rank, es_run *run, es_fast *fast) {
    *fast = (es_fast){0};
    double began = es_seconds();
    es_work work = es_work_create(op, run);
    es_run_fail(run,
                work.scratches ? build_tree(op, rank, run->threads, &fast->tree) : ES_NO_MEMORY);
    if (es_run_status(run) == ES_OK) {
        es_fast_cost forecast = measure(&work, &fast->tree, run->threads);
        es_run_reserve(run, forecast.interpolations + forecast.passing);
    }
    if (es_run_status(run) == ES_OK) {
        find_skeletons(&work, &fast->tree, rank);
    }
    fast->compress_seconds = es_seconds() - began;
    if (es_run_status(run) == ES_OK) {
        eliminate(&work, fast);
    }
    fast->eliminate_seconds = es_seconds() - began - fast->compress_seconds;
    es_scratch_destroy(work.scratches, run->threads);
    free(fast->tree.order);
    fast->tree.order = NULL;
    return es_run_status(run);
}

void es_fast_free(es_fast *fast) {
    es_tree_free(&fast->tree);
    free(fast->factors);
    fast->factors = NULL;
}
