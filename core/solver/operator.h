/* A matrix as the solvers see it: bases in the plane, and callbacks for its entries.
 *
 * Each basis has `components` unknowns and as many rows. Every matrix here is row-major, and a
 * batch of vectors is a matrix with a row for each unknown. */
#ifndef ES_OPERATOR_H
#define ES_OPERATOR_H

#include "base/scratch.h"
#include "kernel/entries.h"
#include "kernel/kernel.h"

/* Rounding in the entries and in the decompositions hides any finer relative accuracy. */
#define ES_BEST_ACCURACY 2e-14

/* Bases of one kind share a real interpolation. A basis of the first kind acts through a derivative
 * of the field, so its weight grows with the distance to what it acts on. */
enum { ES_DERIVATIVE_KIND, ES_VALUE_KIND, ES_KIND_COUNT };

typedef struct {
    double x, y, radius; /* a circle around the support */
    double weight;       /* makes its column comparable with the others */
    int32_t cells[2];    /* the support; entries come cheaper for bases that share cells */
    int32_t group;       /* -1 if the basis is not in use */
    int32_t kind;
} es_basis;

/* Bases that belong together, such as those of one closed outline. */
typedef struct {
    double x, y, size;
    double wavenumber, outer_wavenumber; /* the largest, and that outside it; for forecasts */
    int32_t parent;                      /* the group that encloses it, or -1 */
    bool is_lossless;
} es_group;

typedef struct {
    size_t count;
    const int32_t *bases;
} es_list;

static inline es_list es_list_slice(es_list list, size_t first, size_t count) {
    return (es_list){count, list.bases + first};
}

/* Entries between bases x and y. forward(x, y) = A(x, y) and reverse(x, y) = A(y, x); either may be
 * NULL. Basis i of x has the rows from components * places[i], or components * i without `places`.
 */
typedef struct {
    es_list x, y;
    const int32_t *places;
    es_entries to;
    es_extent extent;
} es_request;

/* Stand-ins, on a circle, for all the bases outside it. The callback takes the two matrices from
 * the scratch, with components * y.count columns; `reverse` stays NULL if A is symmetric. */
typedef struct {
    es_list y;
    double center[2], radius, cluster_radius;
    bool is_joint;
    /* As in tree.h. The callback withdraws each that its stand-ins or its media do not allow. */
    bool passes_waves, is_standing;
    bool is_lossless; /* and there are stand-ins */
    size_t count;     /* stand-in bases */
    es_entries entries;
} es_proxies;

typedef struct {
    size_t basis_count, group_count, components;
    const es_basis *bases;
    const es_group *groups;
    bool is_symmetric;
    es_instruction_set instruction_set;
    /* Interactions over a distance d need the relative accuracy tolerance * min(1, slope * d). */
    double tolerance, slope;
    double rare_distance; /* a source is seldom this close to a basis */
    /* The callbacks run on any thread, and return false if memory runs out. */
    const void *user;
    bool (*fill)(const void *user, es_scratch *scratch, const es_request *request);
    bool (*sample)(const void *user, es_scratch *scratch, es_proxies *proxies);
} es_operator;

/* A symmetric matrix mixes no equations, so each part of it is real. */
static inline size_t es_entry_width(bool is_symmetric, es_part part) {
    return is_symmetric && part != ES_WHOLE ? 1 : 2;
}

#endif
