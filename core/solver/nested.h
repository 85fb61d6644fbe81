/* Recursive skeletonization unknown by unknown, for matrices whose unknowns come in no fixed
 * bundles, as those of high-order panels do. With a single cluster it is the dense solver.
 *
 * Height by height, each cluster's active unknowns are split into a skeleton s and the rest r, with
 * A(outside, r) = A(outside, s) T to the tolerance. Subtracting that leaves r coupled to its own
 * cluster alone, where it is eliminated. A cluster that would keep most of its unknowns keeps all.
 * The results do not depend on the number of threads. */
#ifndef ES_NESTED_H
#define ES_NESTED_H

#include "solver/symmetric.h"

/* Beyond this share of its cluster, a skeleton does not repay its elimination. */
#define ES_MOST_KEPT 0.85

typedef struct {
    double place[2];        /* unknowns with the same one stay in one leaf */
    double low[2], high[2]; /* around its support */
} es_site;

/* A rectangle that lies `margin` outside a cluster. */
typedef struct {
    double low[2], high[2], margin;
} es_enclosure;

typedef struct {
    size_t count, group_count;
    const es_site *sites;
    /* Unknowns interact only if they share a group or their supports meet. */
    const size_t *first_group;
    const int32_t *groups;
    bool is_symmetric;
    es_instruction_set instruction_set;
    double tolerance; /* for entries beside a diagonal of about 1; 0 for the dense solver */

    /* The callbacks run on any thread, and return false if memory runs out. */
    const void *user;
    bool (*fill)(const void *user, es_scratch *scratch, es_list rows, es_list columns, es_view out);
    /* Stand-ins for all of a group beyond a frame: their number, and their entries with a list's
     * columns, or with its rows, a row for each stand-in. */
    size_t (*count_proxies)(const void *user, const es_enclosure *frame, int32_t group);
    bool (*sample)(const void *user, es_scratch *scratch, const es_enclosure *frame, int32_t group,
                   es_list list, bool as_rows, es_view out);
} es_nested_matrix;

typedef struct {
    int32_t children[2]; /* -1 at a leaf */
    int32_t height;
    size_t begin, end; /* in es_nested.order */
    double low[2], high[2];

    size_t count, kept;
    int32_t *active;  /* the skeleton first */
    es_view weights;  /* T */
    es_view response; /* block^-1 coupling, [dropped][kept] */
    es_view feedback; /* unsymmetric: [kept][dropped] */
    es_view lu;       /* of the dropped block, or else `factor` */
    es_symmetric factor;
    es_complex *memory;  /* of those five */
    es_complex *summary; /* skeleton by skeleton, until the parent takes it */
} es_nested_cluster;

/* Children come before their parents, and clusters are sorted by height. */
typedef struct {
    size_t count, cluster_count;
    es_nested_cluster *clusters;
    int32_t *order;
    es_complex *diagonal; /* of the matrix */
    bool is_symmetric;
    es_instruction_set instruction_set;
    size_t bytes, max_rank;
    double compress_seconds, eliminate_seconds;
} es_nested;

/* Free *nested even after a failure. */
es_status es_nested_factor(const es_nested_matrix *matrix, es_run *run, es_nested *nested);
void es_nested_free(es_nested *nested);

/* vectors = A^-1 vectors, with a row for each unknown. */
es_status es_nested_solve(const es_nested *nested, es_run *run, es_view vectors);

typedef struct {
    double entries, operations, bytes, peak_bytes;
} es_nested_cost;

/* Computes no entry. */
es_status es_nested_forecast(const es_nested_matrix *matrix, int threads, es_nested_cost *cost);

/* Sets the first three lines of each cluster. */
es_status es_nested_plant(const es_nested_matrix *matrix, es_nested *nested);

/* Fills a block in tasks. False if the run has failed. */
bool es_nested_fill(const es_nested_matrix *matrix, const es_work *work, es_list rows,
                    es_list columns, es_view out);

/* Every entry among some unknowns: the lower triangle, if the matrix is symmetric. */
typedef struct {
    const es_nested_matrix *matrix;
    bool is_tried;
    es_complex *memory, **rows; /* NULL until it is filled */
    int32_t *places;            /* by unknown */
    size_t bytes;
} es_entry_table;

enum { ES_MOST_TABLE_BYTES = 160 << 20 };

size_t es_table_bytes(const es_nested_matrix *matrix, size_t count);

/* The table stays empty if there is no memory for it. Call it outside parallel regions. */
void es_table_fill(es_entry_table *table, const es_work *work, es_list unknowns);
void es_table_free(es_entry_table *table);

/* As es_nested_fill, but from the table if it is filled. */
bool es_table_fetch(const es_entry_table *table, const es_work *work, es_list rows, es_list columns,
                    es_view out);

/* Chooses at most `most` columns of `samples` that give the others to the tolerance. Sets `places`
 * to those and then the rest, and returns T, in scratch memory; it has no data if there are none.
 */
es_view es_interpolate_columns(const es_work *work, es_view samples, double tolerance, size_t most,
                               int32_t *places);

#endif
