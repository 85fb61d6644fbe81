/* A skeleton's size is modelled as a weighted sum of terms, one for each thing that it must
 * resolve. tools/fit_forecast.py fits the weights to real factorizations. */
#include "solver/contact.h"
#include "solver/nested.h"

#include <math.h>
#include <stdlib.h>

enum { NESTED_TERMS = 3 };
static const double nested_weights[NESTED_TERMS] = {0.299, 0.071, 0.971};

typedef struct {
    const es_nested_matrix *matrix;
    es_nested nested;
    es_branch *branches;
    size_t *spans; /* of each group in the tree's order: its first place, and its last + 1 */
    size_t *seen;  /* by group: the last cluster that counted it, + 1 */
} survey;

static es_box site_box(const void *user, size_t place) {
    const survey *tree = user;
    const es_site *site = &tree->matrix->sites[tree->nested.order[place]];
    return (es_box){es_vec_of(site->low), es_vec_of(site->high)};
}

static bool share_a_group(const void *user, size_t place, size_t other, double gap) {
    const survey *tree = user;
    const size_t *ours = tree->matrix->first_group + tree->nested.order[place];
    const size_t *theirs = tree->matrix->first_group + tree->nested.order[other];
    bool shares = gap == 0;
    for (size_t i = ours[0]; i < ours[1]; i++) {
        for (size_t j = theirs[0]; j < theirs[1]; j++) {
            shares |= tree->matrix->groups[i] == tree->matrix->groups[j];
        }
    }
    return shares;
}

static bool spans_meet(const void *user, size_t place, const es_branch *branch) {
    const survey *tree = user;
    const size_t *own = tree->matrix->first_group + tree->nested.order[place];
    bool meets = false;
    for (size_t i = own[0]; i < own[1]; i++) {
        const size_t *span = tree->spans + 2 * (size_t)tree->matrix->groups[i];
        meets |= span[0] < branch->end && span[1] > branch->begin;
    }
    return meets;
}

/* Free *tree even after a failure. */
static es_status survey_init(survey *tree, const es_nested_matrix *matrix) {
    *tree = (survey){matrix, .spans = es_alloc_zero(matrix->group_count, 2 * sizeof(size_t)),
                     .seen = es_alloc_zero(matrix->group_count, sizeof(size_t))};
    es_status status = es_nested_plant(matrix, &tree->nested);
    const es_nested *nested = &tree->nested;
    tree->branches = es_alloc(nested->cluster_count, sizeof(es_branch));
    if (status != ES_OK || !tree->spans || !tree->seen || !tree->branches) {
        return ES_NO_MEMORY;
    }
    for (size_t i = 0; i < nested->cluster_count; i++) {
        const es_nested_cluster *cluster = &nested->clusters[i];
        tree->branches[i] = (es_branch){{cluster->children[0], cluster->children[1]},
                                        cluster->begin,
                                        cluster->end,
                                        .box = {es_vec_of(cluster->low), es_vec_of(cluster->high)}};
    }
    for (size_t place = 0; place < matrix->count; place++) {
        const size_t *own = matrix->first_group + nested->order[place];
        for (size_t i = own[0]; i < own[1]; i++) {
            size_t *span = tree->spans + 2 * (size_t)matrix->groups[i];
            span[0] = span[1] ? span[0] : place;
            span[1] = place + 1;
        }
    }
    es_sum_contacts(&(es_members){5, 30, tree, site_box, share_a_group, spans_meet}, tree->branches,
                    nested->cluster_count);
    return ES_OK;
}

static void survey_free(survey *tree) {
    es_nested_free(&tree->nested);
    free(tree->branches);
    free(tree->spans);
    free(tree->seen);
}

/* The stand-ins that a cluster needs, for those of its groups that go on outside it. */
typedef struct {
    double most;    /* of any one group */
    double shared;  /* of all, each by the share of the cluster's unknowns that it could hold */
    double reached; /* about how many unknowns outside belong to them */
} stand_ins;

static stand_ins count_stand_ins(const survey *tree, size_t index) {
    const es_nested_matrix *matrix = tree->matrix;
    const es_nested_cluster *cluster = &tree->nested.clusters[index];
    double margin =
        0.3 * fmax(cluster->high[0] - cluster->low[0], cluster->high[1] - cluster->low[1]);
    es_enclosure tight = {{cluster->low[0], cluster->low[1]},
                          {cluster->high[0] + 1e-3 * margin, cluster->high[1] + 1e-3 * margin},
                          margin};
    stand_ins found = {0};
    for (size_t place = cluster->begin; place < cluster->end; place++) {
        const size_t *own = matrix->first_group + tree->nested.order[place];
        for (size_t i = own[0]; i < own[1]; i++) {
            int32_t group = matrix->groups[i];
            const size_t *span = tree->spans + 2 * (size_t)group;
            if (tree->seen[group] > index ||
                (span[0] >= cluster->begin && span[1] <= cluster->end)) {
                continue;
            }
            tree->seen[group] = index + 1;
            double inside =
                (double)(es_min_size(span[1], cluster->end) - es_max_size(span[0], cluster->begin));
            double count = (double)matrix->count_proxies(matrix->user, &tight, group);
            found.most = fmax(found.most, count);
            found.shared += fmin(count, inside) * inside / (double)(cluster->end - cluster->begin);
            found.reached = fmax(found.reached, (double)(span[1] - span[0]) - inside);
        }
    }
    return found;
}

static void nested_terms(const survey *tree, size_t index, stand_ins far,
                         double terms[NESTED_TERMS]) {
    const es_branch *branch = &tree->branches[index];
    double digits = -log10(tree->matrix->tolerance);
    terms[0] = fmin(far.shared, 2 * far.most);
    terms[1] = branch->near;
    terms[2] = digits * sqrt(branch->near);
}

/* What is known as a height begins. */
typedef struct {
    double active;    /* unknowns */
    double summaries; /* bytes that wait for a parent */
    double table;     /* bytes, once the entries are tabulated */
} progress;

/* Sets the cluster's `kept`, adds its cost, and returns the bytes that its thread holds. */
static double forecast_cluster(const survey *tree, size_t index, const progress *now,
                               es_nested_cost *cost) {
    const es_nested_matrix *matrix = tree->matrix;
    es_nested_cluster *cluster = &tree->nested.clusters[index];
    double sides = matrix->is_symmetric ? 1 : 2;
    double n = (double)cluster->count;
    double entries = sides * n * n * (cluster->height ? 0.25 : 0.5);
    double held = 2 * n * n;
    double k = 0;
    if (index + 1 < tree->nested.cluster_count) {
        stand_ins far = count_stand_ins(tree, index);
        double terms[NESTED_TERMS];
        nested_terms(tree, index, far, terms);
        for (int i = 0; i < NESTED_TERMS; i++) {
            k += nested_weights[i] * terms[i];
        }
        double outside = fmin(far.reached * now->active / (double)matrix->count, now->active - n);
        outside = now->table > 0 ? outside : fmin(outside, n + 2 * far.most);
        k = fmin(k, n);
        entries += sides * n * outside;
        cost->operations += 10 * k * k * n + sides * n * outside * (100 + k / 2);
        held += n * (k + (2 * sides - 1) * outside);
        k = k > ES_MOST_KEPT * n ? n : k;
    }
    double r = n - k;
    cluster->kept = (size_t)k;
    cost->entries += now->table > 0 ? 0 : entries;
    cost->operations += sides * (1.7 * r * r * r + 16 * r * r * k + 12 * r * k * k);
    cost->bytes += 16 * ((1 + sides) * k * r + sides / 2 * r * r) + 8 * n;
    return 16 * held;
}

/* Returns the first cluster of the next height. */
static size_t forecast_height(const survey *tree, size_t first, int threads, progress *now,
                              es_nested_cost *cost) {
    const es_nested *nested = &tree->nested;
    double table = (double)es_table_bytes(tree->matrix, (size_t)now->active);
    if (now->table == 0 && first + 1 < nested->cluster_count && table <= ES_MOST_TABLE_BYTES) {
        now->table = table;
        cost->entries += table / sizeof(es_complex);
    }
    progress next = *now;
    double held = 0;
    size_t last = first;
    for (; last < nested->cluster_count &&
           nested->clusters[last].height == nested->clusters[first].height;
         last++) {
        es_nested_cluster *cluster = &nested->clusters[last];
        cluster->count = cluster->height ? 0 : cluster->end - cluster->begin;
        for (int i = 0; i < 2 && cluster->height; i++) {
            size_t kept = nested->clusters[cluster->children[i]].kept;
            cluster->count += kept;
            next.summaries -= 16 * (double)kept * (double)kept;
        }
        held = fmax(held, forecast_cluster(tree, last, now, cost));
        next.summaries += 16 * (double)cluster->kept * (double)cluster->kept;
        next.active -= (double)(cluster->count - cluster->kept);
    }
    double passing = fmax(now->summaries, next.summaries) + now->table +
                     held * fmin(threads, (double)(last - first));
    cost->peak_bytes = fmax(cost->peak_bytes, cost->bytes + passing);
    *now = next;
    return last;
}

es_status es_nested_forecast(const es_nested_matrix *matrix, int threads, es_nested_cost *cost) {
    survey tree;
    es_status status = survey_init(&tree, matrix);
    progress now = {.active = (double)matrix->count};
    *cost = (es_nested_cost){0};
    for (size_t first = 0; status == ES_OK && first < tree.nested.cluster_count;) {
        first = forecast_height(&tree, first, threads, &now, cost);
    }
    cost->peak_bytes += (double)threads * ES_SCRATCH_BYTES;
    survey_free(&tree);
    return status;
}
