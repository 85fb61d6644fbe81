/* Linked into a copy of the program for fit_forecast.py. Each factorization then prints what the
 * forecasts are made of beside what really happened: a kind of line, the truth, and the terms. */
// NOLINTBEGIN(bugprone-suspicious-include, bugprone-reserved-identifier, cert-dcl*)
#include "solver/forecast.c"
#include "solver/nested_forecast.c"

#include "galerkin/discrete.h"
#include "galerkin/entries.h"
#include "solver/fast.h"

#include <stdio.h>
#include <time.h>

es_status __real_es_nested_factor(const es_nested_matrix *matrix, es_run *run, es_nested *nested);
es_status __real_es_fast_factor(const es_operator *op, size_t rank, es_run *run, es_fast *fast);
es_status __real_es_tree_build(const es_operator *op, size_t leaf_size, bool allow_joint,
                               int threads, es_tree *tree);

static void print_line(const char *kind, double truth, double most, double base,
                       const double *terms, size_t count) {
    printf("%s %g %g %g", kind, truth, most, base);
    for (size_t i = 0; i < count; i++) {
        printf(" %g", terms[i]);
    }
    printf("\n");
}

es_status __wrap_es_nested_factor(const es_nested_matrix *matrix, es_run *run, es_nested *nested) {
    clock_t began = clock();
    es_status status = __real_es_nested_factor(matrix, run, nested);
    double seconds = (double)(clock() - began) / CLOCKS_PER_SEC;
    survey tree;
    es_nested_cost cost;
    if (survey_init(&tree, matrix) == ES_OK && status == ES_OK &&
        es_nested_forecast(matrix, 1, &cost) == ES_OK) {
        for (size_t i = 0; i + 1 < nested->cluster_count; i++) {
            double terms[NESTED_TERMS];
            nested_terms(&tree, i, count_stand_ins(&tree, i), terms);
            print_line("nested_weights", (double)nested->clusters[i].kept,
                       (double)nested->clusters[i].count, 0, terms, NESTED_TERMS);
        }
        const es_space *space = ((const es_galerkin *)matrix->user)->space;
        double digits = -log10(((const es_galerkin *)matrix->user)->tolerance);
        double sides = (double)space->side_count;
        const double terms[] = {1e-9 * cost.entries, 1e-9 * cost.operations, 1e-6 * digits * sides};
        print_line("seconds", seconds, INFINITY, 0, terms, sizeof terms / sizeof *terms);
    }
    survey_free(&tree);
    return status;
}

/* The solver discards its tree's order, so it is copied here. */
static int32_t *last_order;

es_status __wrap_es_tree_build(const es_operator *op, size_t leaf_size, bool allow_joint,
                               int threads, es_tree *tree) {
    es_status status = __real_es_tree_build(op, leaf_size, allow_joint, threads, tree);
    size_t count = status == ES_OK ? tree->clusters[tree->cluster_count - 1].end : 0;
    free(last_order);
    last_order = es_alloc(count, sizeof *last_order);
    for (size_t i = 0; last_order && i < count; i++) {
        last_order[i] = tree->order[i];
    }
    return last_order ? status : ES_NO_MEMORY;
}

es_status __wrap_es_fast_factor(const es_operator *op, size_t rank, es_run *run, es_fast *fast) {
    es_status status = __real_es_fast_factor(op, rank, run, fast);
    es_tree ordered = fast->tree;
    ordered.order = last_order;
    const es_tree *tree = &ordered;
    es_branch *branches = status == ES_OK && rank == 0 ? find_contacts(op, tree) : NULL;
    contents *all = es_alloc(tree->cluster_count, sizeof *all);
    for (size_t i = 0; branches && all && i + 1 < tree->cluster_count; i++) {
        const es_cluster *cluster = &tree->clusters[i];
        all[i] = es_is_leaf(cluster) ? measure_leaf(op, tree, cluster)
                                     : merge(all[cluster->children[0]], all[cluster->children[1]]);
        double terms[2] = {0};
        terms[cluster->is_joint] = contact_term(op, &all[i], &branches[i]);
        print_line("contact_weights", (double)cluster->kept, (double)cluster->count,
                   modelled_size(op, cluster, &all[i]), terms, 2);
    }
    free(branches);
    free(all);
    return status;
}
// NOLINTEND(bugprone-suspicious-include, bugprone-reserved-identifier, cert-dcl*)
