/* A skeleton's size is modelled as a sum of terms, one for each thing that it must resolve. Their
 * coefficients are a least-squares fit to the clusters of smooth, cornered, thin, rough, nested and
 * scattered bodies over a range of frequencies and tolerances. Outlines that face each other add
 * one more, whose weights tools/fit_forecast.py fits. */
#include "solver/forecast.h"

#include "solver/contact.h"

#include <math.h>
#include <stdlib.h>

static const double contact_weights[] = {0.32, 0.17}; /* a plain cluster's, and a joint one's */

/* What a cluster holds, summed over its leaves. */
typedef struct {
    double bases, derivative_bases;
    double length, phase; /* of its outlines, and the same in radians */
    double outer_phase;   /* by the wavenumber outside them */
    double rough_digits;  /* the digits that unevenness needs, times the bases */
    double shortest;
    double groups; /* about how many */
} contents;

static double digits_at(const es_operator *op, double distance) {
    return -log10(fmax(op->tolerance * fmin(1, op->slope * distance), ES_BEST_ACCURACY));
}

/* How far the normals of a few cells in a row are from turning smoothly. */
static double roughness(const es_operator *op, const int32_t *order, size_t count) {
    enum { POINTS = 6 };
    static const double difference[POINTS] = {1, -5, 10, -10, 5, -1};
    const es_basis *points[POINTS];
    size_t found = 0;
    for (size_t i = count / 3; i < count && found < POINTS; i++) {
        if (op->bases[order[i]].kind == ES_DERIVATIVE_KIND) {
            points[found++] = &op->bases[order[i]];
        }
    }
    if (found < POINTS) {
        return 0;
    }
    double chord[2] = {points[3]->x - points[2]->x, points[3]->y - points[2]->y};
    double across = 0;
    for (size_t i = 0; i < POINTS; i++) {
        across += difference[i] * (chord[0] * (points[i]->y - points[0]->y) -
                                   chord[1] * (points[i]->x - points[0]->x));
    }
    return fabs(across) / (100 * (chord[0] * chord[0] + chord[1] * chord[1]));
}

static contents measure_leaf(const es_operator *op, const es_tree *tree, const es_cluster *leaf) {
    contents c = {.bases = (double)(leaf->end - leaf->begin), .shortest = INFINITY};
    for (size_t i = leaf->begin; i < leaf->end; i++) {
        const es_basis *basis = &op->bases[tree->order[i]];
        if (basis->kind == ES_DERIVATIVE_KIND) {
            const es_group *group = &op->groups[basis->group];
            c.derivative_bases++;
            c.length += basis->radius;
            c.phase += basis->radius * group->wavenumber;
            c.outer_phase += basis->radius * group->outer_wavenumber;
            c.groups += basis->radius / (ES_PI * group->size);
            c.shortest = fmin(c.shortest, basis->radius);
        }
    }
    double rough = roughness(op, tree->order + leaf->begin, leaf->end - leaf->begin);
    c.rough_digits = c.bases * fmax(0, log10(fmin(rough, 1) + 1e-300) + digits_at(op, c.length));
    return c;
}

static contents merge(contents a, contents b) {
    return (contents){.bases = a.bases + b.bases,
                      .derivative_bases = a.derivative_bases + b.derivative_bases,
                      .length = a.length + b.length,
                      .phase = a.phase + b.phase,
                      .outer_phase = a.outer_phase + b.outer_phase,
                      .rough_digits = a.rough_digits + b.rough_digits,
                      .shortest = fmin(a.shortest, b.shortest),
                      .groups = a.groups + b.groups};
}

/* Bases in the skeleton, before the cluster's own size limits it. */
static double modelled_size(const es_operator *op, const es_cluster *cluster, const contents *c) {
    double diameter = hypot(cluster->high[0] - cluster->low[0], cluster->high[1] - cluster->low[1]);
    double length = fmax(c->length, 1e-3 * diameter);
    double digits = digits_at(op, fmin(length, diameter));
    if (cluster->is_joint) {
        double crowding = 0.34 * fmin(5, log2(1 + (double)op->group_count));
        double size = 8 + digits * (4.5 + 1.7 * sqrt(c->groups) + crowding) +
                      0.3 * c->outer_phase * diameter / length;
        return op->is_symmetric ? size : 1.2 * size;
    }
    double winding = fmax(0, length / diameter - 1);
    double per_octave =
        1.38 + 0.2 * digits_at(op, fmin(c->shortest, diameter)) + 0.51 * c->rough_digits / c->bases;
    double per_digit = 0.49 + 3.1 * sqrt(winding) + 0.7 * sqrt(c->groups);
    double of_a_kind =
        per_octave * log2(2 + c->derivative_bases) + per_digit * digits + 0.26 * c->phase;
    return of_a_kind * c->bases / fmax(c->derivative_bases, 1);
}

typedef struct {
    const es_basis *bases;
    const es_group *groups;
    const int32_t *order;
    double *cells; /* of each group, which closes on itself */
} ordered_bases;

static es_box basis_box(const void *user, size_t place) {
    const ordered_bases *all = user;
    const es_basis *basis = &all->bases[all->order[place]];
    return (es_box){{basis->x - basis->radius, basis->y - basis->radius},
                    {basis->x + basis->radius, basis->y + basis->radius}};
}

/* modelled_size already allows for an outline's own continuation, and for wide gaps. */
static bool face_each_other(const void *user, size_t place, size_t other, double gap) {
    const ordered_bases *all = user;
    const es_basis *a = &all->bases[all->order[place]];
    const es_basis *b = &all->bases[all->order[other]];
    double steps = fabs((double)a->cells[0] - (double)b->cells[0]);
    steps = es_lesser(steps, all->cells[a->group] - steps);
    double apart = hypot(a->x - b->x, a->y - b->y);
    return apart < 0.15 * es_lesser(all->groups[a->group].size, all->groups[b->group].size) &&
           (a->group != b->group || (steps - 8) * es_lesser(a->radius, b->radius) > 4 * gap);
}

static void count_cells(const es_operator *op, double *cells) {
    for (size_t i = 0; i < op->basis_count; i++) {
        const es_basis *basis = &op->bases[i];
        if (basis->group >= 0 && basis->kind == ES_DERIVATIVE_KIND) {
            cells[basis->group]++;
        }
    }
}

/* NULL if memory runs out. */
static es_branch *find_contacts(const es_operator *op, const es_tree *tree) {
    es_branch *branches = es_alloc(tree->cluster_count, sizeof *branches);
    for (size_t i = 0; branches && i < tree->cluster_count; i++) {
        const es_cluster *cluster = &tree->clusters[i];
        branches[i] = (es_branch){{cluster->children[0], cluster->children[1]},
                                  cluster->begin,
                                  cluster->end,
                                  .box = {es_vec_of(cluster->low), es_vec_of(cluster->high)}};
    }
    size_t stride = (5 + es_min_size(op->basis_count / 2048, 200)) | 1;
    ordered_bases all = {op->bases, op->groups, tree->order,
                         es_alloc_zero(op->group_count, sizeof(double))};
    if (branches && all.cells) {
        count_cells(op, all.cells);
        es_sum_contacts(&(es_members){stride, 40, &all, basis_box, face_each_other, NULL}, branches,
                        tree->cluster_count);
    } else {
        free(branches);
        branches = NULL;
    }
    free(all.cells);
    return branches;
}

static double contact_term(const es_operator *op, const contents *c, const es_branch *contact) {
    return digits_at(op, c->length) * contact->near;
}

static void guess_traits(const es_operator *op, const es_tree *tree, es_cluster *cluster) {
    const es_group *group = &op->groups[op->bases[tree->order[cluster->begin]].group];
    cluster->reach = ES_PROXY_RATIO * es_distance_to(cluster, cluster->low);
    cluster->passes_waves =
        !cluster->is_joint && cluster->parent >= 0 && cluster->reach < 0.8 * group->size;
    cluster->is_standing = cluster->passes_waves && group->is_lossless;
    cluster->has_real_columns = cluster->is_joint && group->is_lossless;
    es_choose_storage(op, cluster);
}

static contents size_cluster(const es_operator *op, const es_tree *tree, es_cluster *cluster,
                             const es_branch *contacts, size_t rank) {
    contents c;
    if (es_is_leaf(cluster)) {
        c = measure_leaf(op, tree, cluster);
        cluster->count = cluster->end - cluster->begin;
    } else {
        es_cluster *left = &tree->clusters[cluster->children[0]];
        es_cluster *right = &tree->clusters[cluster->children[1]];
        c = merge(size_cluster(op, tree, left, contacts, rank),
                  size_cluster(op, tree, right, contacts, rank));
        cluster->count = left->kept + right->kept;
    }
    double size = modelled_size(op, cluster, &c) +
                  contact_weights[cluster->is_joint] *
                      contact_term(op, &c, &contacts[cluster - tree->clusters]);
    size = fmin(round(size), (double)cluster->count);
    if (rank > 0) {
        size = fmin(size, (double)es_rank_at(rank, cluster->height) * c.bases /
                              fmax(c.derivative_bases, 1));
    }
    cluster->kept = cluster->parent < 0 ? 0 : (size_t)size;
    guess_traits(op, tree, cluster);
    cluster->kept_of[0] = cluster->kept / 2;
    cluster->kept_of[1] = cluster->kept - cluster->kept_of[0];
    cluster->dropped_of[0] = cluster->dropped_of[1] = (cluster->count - cluster->kept) / 2;
    return c;
}

es_status es_forecast_skeletons(const es_operator *op, const es_tree *tree, size_t rank) {
    es_branch *contacts = find_contacts(op, tree);
    if (!contacts) {
        return ES_NO_MEMORY;
    }
    size_cluster(op, tree, &tree->clusters[tree->cluster_count - 1], contacts, rank);
    free(contacts);
    return ES_OK;
}
