#include "solver/sweep.h"

#include "solver/joint.h"
#include "solver/schur.h"

/* Leaves that a thread takes at a time, and the height below which it keeps a subtree. */
enum { LEAF_RUN = 8, TASK_HEIGHT = 4 };

typedef struct {
    const es_work *work;
    const es_tree *tree;
    const es_loads *loads;
    es_view vectors, incoming;
} sweep;

static bool has_source_within_reach(const es_loads *loads, const es_cluster *cluster) {
    for (size_t i = 0; i < loads->source_count; i++) {
        if (es_distance_to(cluster, loads->sources[i]) < cluster->reach) {
            return true;
        }
    }
    return false;
}

/* Eliminates a lean subtree again, and sweeps forward through it while its factors last. *copy
 * gets its summary, in the caller's scratch. */
static void sweep_afresh(const sweep *s, const es_cluster *stored, es_cluster *copy) {
    const es_work *work = s->work;
    *copy = *stored;
    copy->is_lean = copy->is_rounded = false;
    size_t rank = work->components * copy->kept;
    copy->summary = es_work_matrix(work, rank, rank).data;
    es_scratch *scratch = es_scratch_mine(work->scratches);
    es_scratch_mark mark = es_scratch_now(scratch);
    es_cluster children[2];
    for (int i = 0; i < 2 && !es_is_leaf(stored); i++) {
        sweep_afresh(s, es_child(s->tree, stored, i), &children[i]);
    }
    copy->factor = es_work_take(work, es_schur_size(work, copy), sizeof *copy->factor);
    copy->pivots = es_work_take(work, work->components * copy->count, sizeof *copy->pivots);
    if (es_run_advance(work->run, 0)) {
        es_schur_eliminate(work, copy, (const es_cluster *[]){&children[0], &children[1]},
                           es_summary_part(s->tree, stored));
    }
    if (es_run_status(work->run) == ES_OK) {
        es_schur_forward(work, copy, s->vectors);
    }
    es_scratch_rewind(scratch, mark);
}

static void pass_through(const sweep *s, const es_cluster *cluster) {
    es_clear_bases(s->work, es_dropped(cluster), s->vectors);
    for (int i = 0; i < 2 && !es_is_leaf(cluster); i++) {
        pass_through(s, es_child(s->tree, cluster, i));
    }
}

static void add_waves(const sweep *s, es_list list) {
    if (s->loads->source_count == 0) {
        es_clear_bases(s->work, list, s->vectors);
    }
    if (!s->loads->add_waves(s->loads->user, es_scratch_mine(s->work->scratches), list)) {
        es_run_fail(s->work->run, ES_NO_MEMORY);
    }
}

/* Only the sources' load climbs through clusters that pass waves, and the waves join it above them.
 * A sum of the two is therefore solved exactly as its terms are. */
static void sweep_passing(const sweep *s, const es_cluster *cluster) {
    const es_cluster *parent = &s->tree->clusters[cluster->parent];
    if (s->loads->source_count > 0 && !parent->is_lean) {
        es_cluster copy;
        if (!cluster->is_lean) {
            es_schur_forward(s->work, cluster, s->vectors);
        } else if (has_source_within_reach(s->loads, cluster)) {
            sweep_afresh(s, cluster, &copy);
        } else {
            pass_through(s, cluster);
        }
    }
    if (!parent->passes_waves) {
        add_waves(s, es_skeleton(cluster));
    }
}

static void sweep_forward(const sweep *s, const es_cluster *cluster) {
    if (cluster->passes_waves) {
        sweep_passing(s, cluster);
    } else if (cluster->is_joint) {
        es_joint_forward(s->work, s->tree, cluster, s->vectors);
    } else {
        if (es_is_leaf(cluster)) {
            add_waves(s, es_active(cluster));
        }
        es_schur_forward(s->work, cluster, s->vectors);
    }
}

static void sweep_backward(const sweep *s, const es_cluster *cluster) {
    if (cluster->is_joint) {
        es_joint_backward(s->work, s->tree, cluster, s->vectors, s->incoming);
    } else {
        bool loaded = !cluster->passes_waves || s->loads->source_count > 0;
        es_schur_backward(s->work, cluster, loaded, s->vectors);
    }
}

static bool visit(const sweep *s, const es_cluster *cluster, bool forward) {
    es_run *run = s->work->run;
    if (cluster->height >= TASK_HEIGHT ? !es_run_advance(run, 0) : es_run_status(run) != ES_OK) {
        return false;
    }
    es_scratch *scratch = es_scratch_mine(s->work->scratches);
    es_scratch_mark mark = es_scratch_now(scratch);
    (forward ? sweep_forward : sweep_backward)(s, cluster);
    es_scratch_rewind(scratch, mark);
    return true;
}

static void descend(const sweep *s, const es_cluster *cluster) {
    if (!visit(s, cluster, false) || es_is_leaf(cluster)) {
        return;
    }
    const es_cluster *left = es_child(s->tree, cluster, 0);
    if (cluster->height > TASK_HEIGHT) {
#pragma omp task
        descend(s, left);
    }
    descend(s, es_child(s->tree, cluster, 1));
    if (cluster->height <= TASK_HEIGHT) {
        descend(s, left);
    }
}

void es_fast_solve(const es_fast *fast, const es_work *work, const es_loads *loads,
                   atomic_int *arrivals, es_view vectors, es_view incoming) {
    const es_tree *tree = &fast->tree;
    sweep s = {work, tree, loads, vectors, incoming};
#pragma omp for schedule(dynamic, LEAF_RUN)
    for (size_t i = 0; i < tree->leaf_count; i++) {
        const es_cluster *cluster = &tree->clusters[tree->leaves[i]];
        while (cluster && visit(&s, cluster, true)) {
            cluster = es_climb(tree, cluster, arrivals);
        }
    }
#pragma omp single
    descend(&s, &tree->clusters[tree->cluster_count - 1]);
}
