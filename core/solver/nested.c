#include "solver/nested.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PARALLEL_UNKNOWNS = 384, LARGEST_SYMMETRIC = 4000, TABLE_PLACES = 320, TABLE_CLUSTERS = 4 };

#define MARGIN 0.3     /* of a frame, over its cluster's longer side */
#define MOST_KEPT 0.85 /* beyond this share, a skeleton does not repay its elimination */
#define EXACT_SHARE 2  /* far unknowns are sampled themselves up to this many for each stand-in */

typedef struct {
    const es_nested_matrix *matrix;
    es_nested *nested;
    es_work work;
    es_entry_table table;
    int32_t height;       /* all below it are done */
    size_t *first_member; /* by group, of the unknowns that are still active */
    int32_t *members;
    int32_t *place;   /* of each unknown in es_nested.order */
    bool *is_dropped; /* by unknown */
} factoring;

static es_list slice(es_list list, size_t first, size_t count) {
    return (es_list){count, list.bases + first};
}

/* ---- Sampling the outside ---- */

static bool overlaps(const es_enclosure *frame, const double low[2], const double high[2]) {
    return low[0] <= frame->high[0] && high[0] >= frame->low[0] && low[1] <= frame->high[1] &&
           high[1] >= frame->low[1];
}

typedef struct {
    const factoring *job;
    const es_nested_cluster *cluster;
    es_enclosure frame;
    size_t count;
    int32_t *outside;
    uint8_t *marks; /* by group */
} neighbourhood;

enum { UNSEEN, SEEN, EXACT };

static bool is_in(const factoring *job, const es_nested_cluster *cluster, int32_t unknown) {
    return (size_t)job->place[unknown] >= cluster->begin &&
           (size_t)job->place[unknown] < cluster->end;
}

static void find_near(neighbourhood *around, const es_nested_cluster *other) {
    const factoring *job = around->job;
    if (other == around->cluster || !overlaps(&around->frame, other->low, other->high)) {
        return;
    }
    if (other->height >= job->height && other->height > 0) {
        find_near(around, &job->nested->clusters[other->children[0]]);
        find_near(around, &job->nested->clusters[other->children[1]]);
        return;
    }
    es_list list = other->height < job->height
                       ? (es_list){other->kept, other->active}
                       : (es_list){other->end - other->begin, job->nested->order + other->begin};
    for (size_t i = 0; i < list.count; i++) {
        const es_site *site = &job->matrix->sites[list.bases[i]];
        if (overlaps(&around->frame, site->low, site->high)) {
            around->outside[around->count++] = list.bases[i];
        }
    }
}

static bool is_far(const neighbourhood *around, int32_t unknown) {
    const es_nested_matrix *matrix = around->job->matrix;
    const es_site *site = &matrix->sites[unknown];
    bool is_taken = is_in(around->job, around->cluster, unknown) ||
                    overlaps(&around->frame, site->low, site->high);
    for (size_t i = matrix->first_group[unknown]; i < matrix->first_group[unknown + 1]; i++) {
        is_taken |= around->marks[matrix->groups[i]] == EXACT;
    }
    return !is_taken;
}

/* Lists a group's far unknowns if they are few, and else returns the number of its stand-ins. */
static size_t find_far(neighbourhood *around, int32_t group) {
    const factoring *job = around->job;
    size_t proxies = job->matrix->count_proxies(job->matrix->user, &around->frame, group);
    size_t count = 0;
    for (size_t i = job->first_member[group]; i < job->first_member[group + 1]; i++) {
        if (is_far(around, job->members[i])) {
            around->outside[around->count + count++] = job->members[i];
        }
        if (count > EXACT_SHARE * proxies && !job->table.rows) {
            around->marks[group] = SEEN;
            return proxies;
        }
    }
    around->marks[group] = EXACT;
    around->count += count;
    return 0;
}

static int by_number(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

/* A row for each of the outside's unknowns or stand-ins, and as many again if A is unsymmetric. */
static es_view sample_outside(const factoring *job, const es_nested_cluster *cluster,
                              es_list active) {
    const es_nested_matrix *matrix = job->matrix;
    const es_work *work = &job->work;
    es_scratch *scratch = es_scratch_mine(work->scratches);
    double margin =
        MARGIN * fmax(cluster->high[0] - cluster->low[0], cluster->high[1] - cluster->low[1]);
    neighbourhood around = {job,
                            cluster,
                            {{cluster->low[0] - margin, cluster->low[1] - margin},
                             {cluster->high[0] + margin, cluster->high[1] + margin},
                             margin},
                            .outside = es_work_take(work, matrix->count, sizeof(int32_t)),
                            .marks = es_work_take(work, matrix->group_count, 1)};
    int32_t *fenced = es_work_take(work, matrix->group_count, sizeof *fenced);
    if (!around.outside || !around.marks || !fenced) {
        return (es_view){0};
    }
    memset(around.marks, UNSEEN, matrix->group_count);
    find_near(&around, &job->nested->clusters[job->nested->cluster_count - 1]);
    size_t fences = 0;
    size_t proxies = 0;
    for (size_t i = 0; i < active.count; i++) {
        for (size_t j = matrix->first_group[active.bases[i]];
             j < matrix->first_group[active.bases[i] + 1]; j++) {
            size_t count = around.marks[matrix->groups[j]] == UNSEEN
                               ? find_far(&around, matrix->groups[j])
                               : 0;
            proxies += count;
            if (count) {
                fenced[fences++] = matrix->groups[j];
            }
        }
    }
    qsort(around.outside, around.count, sizeof(int32_t), by_number);
    es_list outside = {around.count, around.outside};
    size_t sides = matrix->is_symmetric ? 1 : 2;
    es_view samples = es_work_matrix(work, sides * (outside.count + proxies), active.count);
    es_view turned = es_work_matrix(work, (sides - 1) * active.count, outside.count);
    if (!samples.data || !turned.data ||
        !es_table_fetch(&job->table, work, outside, active, samples)) {
        return (es_view){0};
    }
    if (!matrix->is_symmetric && es_table_fetch(&job->table, work, active, outside, turned)) {
        es_transpose(turned, es_rows(samples, outside.count, outside.count));
    }
    size_t row = sides * outside.count;
    for (size_t i = 0; i < sides * fences; i++) {
        size_t count = matrix->count_proxies(matrix->user, &around.frame, fenced[i / sides]);
        if (!matrix->sample(matrix->user, scratch, &around.frame, fenced[i / sides], active,
                            i % sides, es_rows(samples, row, count))) {
            es_run_fail(work->run, ES_NO_MEMORY);
        }
        row += count;
    }
    return samples;
}

/* ---- Eliminating ---- */

static es_view block_of(es_view view, size_t row, size_t rows, size_t column, size_t columns) {
    return es_columns(es_rows(view, row, rows), column, columns);
}

/* The cluster's own block, with its children's summaries on the diagonal. */
static es_view assemble(const factoring *job, es_nested_cluster *cluster) {
    const es_nested_matrix *matrix = job->matrix;
    es_list active = {cluster->count, cluster->active};
    es_view block = es_view_of(es_alloc(active.count, active.count * sizeof(es_complex)),
                               active.count, active.count);
    if (!block.data) {
        es_run_fail(job->work.run, ES_NO_MEMORY);
        return block;
    }
    if (cluster->height == 0) {
        es_table_fetch(&job->table, &job->work, active, active, block);
        for (size_t i = 0; i < active.count; i++) {
            job->nested->diagonal[active.bases[i]] = es_row(block, i)[i];
        }
        return block;
    }
    size_t sizes[2];
    for (int i = 0; i < 2; i++) {
        es_nested_cluster *child = &job->nested->clusters[cluster->children[i]];
        size_t first = i ? sizes[0] : 0;
        sizes[i] = child->kept;
        es_copy(es_view_of(child->summary, sizes[i], sizes[i]),
                block_of(block, first, sizes[i], first, sizes[i]));
        free(child->summary);
        child->summary = NULL;
    }
    es_list lists[2] = {slice(active, 0, sizes[0]), slice(active, sizes[0], sizes[1])};
    es_view upper = block_of(block, 0, sizes[0], sizes[0], sizes[1]);
    es_view lower = block_of(block, sizes[0], sizes[1], 0, sizes[0]);
    es_table_fetch(&job->table, &job->work, lists[0], lists[1], upper);
    if (matrix->is_symmetric) {
        es_transpose(upper, lower);
    } else {
        es_table_fetch(&job->table, &job->work, lists[1], lists[0], lower);
    }
    return block;
}

static bool is_packed(const es_nested *nested, size_t dropped) {
    return nested->is_symmetric && dropped <= LARGEST_SYMMETRIC;
}

static size_t factor_size(const es_nested *nested, size_t kept, size_t dropped) {
    return (nested->is_symmetric ? 2 : 3) * kept * dropped +
           (is_packed(nested, dropped) ? es_symmetric_size(dropped, 2) : dropped * dropped);
}

static bool make_room(const factoring *job, es_nested_cluster *cluster, size_t k) {
    size_t r = cluster->count - k;
    es_complex *next = cluster->memory =
        es_alloc(factor_size(job->nested, k, r), sizeof(es_complex));
    cluster->factor = (es_symmetric){r, 2, .pivots = es_alloc(r, sizeof(int))};
    cluster->summary = es_alloc(k, k * sizeof(es_complex));
    if (!next || !cluster->factor.pivots || !cluster->summary) {
        es_run_fail(job->work.run, ES_NO_MEMORY);
        return false;
    }
    cluster->weights = es_view_of(next, k, r);
    cluster->response = es_view_of(next += k * r, r, k);
    if (!job->nested->is_symmetric) {
        cluster->feedback = es_view_of(next += k * r, k, r);
    }
    if (is_packed(job->nested, r)) {
        cluster->factor.data = next + k * r;
    } else {
        cluster->lu = es_view_of(next + k * r, r, r);
    }
    return true;
}

/* `block` has the skeleton first, and is overwritten. */
static void eliminate(const factoring *job, es_nested_cluster *cluster, es_view block) {
    es_run *run = job->work.run;
    es_view t = cluster->weights;
    size_t k = t.rows;
    size_t r = t.columns;
    es_view ss = block_of(block, 0, k, 0, k);
    es_view sr = block_of(block, 0, k, k, r);
    es_view rs = block_of(block, k, r, 0, k);
    es_view rr = block_of(block, k, r, k, r);
    es_view summary = es_view_of(cluster->summary, k, k);
    es_copy(ss, summary);
    es_multiply(run, -1, ES_TRANSPOSED, t, ss, 1, rs);
    if (job->nested->is_symmetric && k > 0) {
        /* rr - T'sr - (rs - T'ss) T = rr - T'H - H'T, with H the mean of sr and the new rs'. */
        es_view product = es_work_matrix(&job->work, r, r);
        if (!product.data) {
            return;
        }
        for (size_t i = 0; i < k * r; i++) {
            es_row(sr, i / r)[i % r] += es_row(rs, i % r)[i / r];
        }
        es_multiply(run, 0.5, ES_TRANSPOSED, t, sr, 0, product);
        for (size_t i = 0; i < r; i++) {
            for (size_t j = 0; j < r; j++) {
                es_row(rr, i)[j] -= es_row(product, i)[j] + es_row(product, j)[i];
            }
        }
    } else if (k > 0) {
        es_multiply(run, -1, ES_TRANSPOSED, t, sr, 1, rr);
        es_multiply(run, -1, ES_PLAIN, rs, t, 1, rr);
        es_multiply(run, -1, ES_PLAIN, ss, t, 1, sr);
        es_copy(sr, cluster->feedback);
    }
    if (!cluster->lu.data) {
        es_symmetric_eliminate(&job->work, rr, rs, &cluster->factor, cluster->response, summary);
        return;
    }
    es_copy(rr, cluster->lu);
    es_copy(rs, cluster->response);
    es_lu_factor(run, cluster->lu, cluster->factor.pivots, false);
    es_lu_solve(run, cluster->lu, cluster->factor.pivots, cluster->response);
    if (job->nested->is_symmetric) {
        es_subtract_symmetric(run, rs, cluster->response, summary);
    } else {
        es_multiply(run, -1, ES_PLAIN, sr, cluster->response, 1, summary);
    }
}

static void release(es_nested_cluster *cluster) {
    free(cluster->memory);
    free(cluster->factor.pivots);
    free(cluster->summary);
    cluster->memory = cluster->summary = NULL;
    cluster->factor.pivots = NULL;
}

/* Bodies that scatter nothing leave a nearly singular block, which would magnify rounding. */
static bool is_stable(const factoring *job, const es_nested_cluster *cluster) {
    double limit = fmax(1e13 * job->matrix->tolerance, 1e3);
    const double *parts = (const double *)cluster->response.data;
    for (size_t i = 0; i < 2 * cluster->response.rows * cluster->response.columns; i++) {
        if (!(fabs(parts[i]) <= limit)) {
            return false;
        }
    }
    return true;
}

/* False if the cluster keeps all its unknowns. */
static bool compress(const factoring *job, es_nested_cluster *cluster, es_view block,
                     double *compress_seconds) {
    const es_work *work = &job->work;
    size_t n = cluster->count;
    double began = es_seconds();
    int32_t *places = es_work_take(work, 2 * n, sizeof *places);
    es_scratch *scratch = es_scratch_mine(work->scratches);
    es_scratch_mark mark = es_scratch_now(scratch);
    es_view samples =
        places ? sample_outside(job, cluster, (es_list){n, cluster->active}) : (es_view){0};
    es_view weights = samples.data
                          ? es_interpolate_columns(work, samples, job->matrix->tolerance / 10,
                                                   (size_t)(MOST_KEPT * (double)n), places)
                          : samples;
    *compress_seconds += es_seconds() - began;
    if (!weights.data || !make_room(job, cluster, weights.rows)) {
        return false;
    }
    es_copy(weights, cluster->weights);
    es_scratch_rewind(scratch, mark);
    es_view sorted = es_work_matrix(work, n, n);
    if (!sorted.data) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        places[n + i] = cluster->active[places[i]];
        for (size_t j = 0; j < n; j++) {
            es_row(sorted, i)[j] = es_row(block, (size_t)places[i])[places[j]];
        }
    }
    eliminate(job, cluster, sorted);
    if (es_run_status(work->run) != ES_OK || !is_stable(job, cluster)) {
        return false;
    }
    cluster->kept = weights.rows;
    memcpy(cluster->active, places + n, n * sizeof *places);
    return true;
}

static void process(const factoring *job, es_nested_cluster *cluster, double *compress_seconds) {
    es_view block = assemble(job, cluster);
    /* NOLINTNEXTLINE(bugprone-branch-clone): compress runs only if the others do not apply. */
    if (es_run_status(job->work.run) != ES_OK) {
        free(block.data);
    } else if (cluster->end - cluster->begin == job->matrix->count) {
        if (make_room(job, cluster, 0)) {
            eliminate(job, cluster, block);
        }
        free(block.data);
    } else if (compress(job, cluster, block, compress_seconds)) {
        free(block.data);
    } else {
        release(cluster);
        cluster->kept = cluster->count;
        cluster->summary = block.data;
    }
}

/* ---- Heights ---- */

static void list_members(const factoring *job) {
    const es_nested_matrix *matrix = job->matrix;
    size_t *first = job->first_member;
    memset(first, 0, (matrix->group_count + 2) * sizeof *first);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < matrix->count; i++) {
            for (size_t j = matrix->first_group[i];
                 j < matrix->first_group[i + 1] && !job->is_dropped[i]; j++) {
                if (pass == 0) {
                    first[matrix->groups[j] + 2]++;
                } else {
                    job->members[first[matrix->groups[j] + 1]++] = (int32_t)i;
                }
            }
        }
        for (size_t i = 0; pass == 0 && i < matrix->group_count; i++) {
            first[i + 2] += first[i + 1];
        }
    }
}

/* Lists a cluster's active unknowns, and returns false if memory ran out. */
static bool activate(const es_nested *nested, es_nested_cluster *cluster) {
    es_list parts[2] = {{cluster->end - cluster->begin, nested->order + cluster->begin},
                        {0, nested->order}};
    for (int i = 0; i < 2 && cluster->height > 0; i++) {
        const es_nested_cluster *child = &nested->clusters[cluster->children[i]];
        parts[i] = (es_list){child->kept, child->active};
    }
    cluster->count = parts[0].count + parts[1].count;
    cluster->active = es_alloc(cluster->count, sizeof(int32_t));
    for (int i = 0; i < 2 && cluster->active; i++) {
        memcpy(cluster->active + (i ? parts[0].count : 0), parts[i].bases,
               parts[i].count * sizeof(int32_t));
    }
    return cluster->active != NULL;
}

/* The most that a height adds: its factors and summaries, and each thread's samples and blocks. */
static size_t bytes_for(const factoring *job, size_t first, size_t last) {
    const es_nested *nested = job->nested;
    double all = 0;
    double largest = 0;
    for (size_t i = 0; i < last; i++) {
        double n = (double)nested->clusters[i].count;
        double kept = (double)nested->clusters[i].kept;
        all += i >= first ? n * n : nested->clusters[i].summary ? kept * kept : 0;
        largest = i >= first ? fmax(largest, n * n) : largest;
    }
    double threads = (double)es_min_size((size_t)job->work.run->threads, last - first);
    double passing = (last == nested->cluster_count ? 1.1 : 5) * largest * threads;
    return (size_t)fmin((nested->is_symmetric ? 16 : 24) * (all + passing), 0x1p62) +
           (size_t)job->work.run->threads * 2 * ES_SCRATCH_BYTES;
}

/* Once few unknowns are left, all their entries are computed once and for all. Memory permitting.
 */
static void tabulate(factoring *job, size_t first, size_t last) {
    const es_nested *nested = job->nested;
    es_run *run = job->work.run;
    size_t count = 0;
    size_t places = 0;
    const double *place = NULL;
    for (size_t i = 0; i < nested->count; i++) {
        const double *own = job->matrix->sites[nested->order[i]].place;
        if (!job->is_dropped[nested->order[i]]) {
            count++;
            places += !place || own[0] != place[0] || own[1] != place[1];
            place = own;
        }
    }
    /* Entries cost by the pair of places, and many clusters need only their neighbours'. */
    if (places > TABLE_PLACES && last - first > TABLE_CLUSTERS) {
        return;
    }
    size_t bytes = es_table_bytes(job->matrix, count);
    if (job->table.is_tried || last == nested->cluster_count || bytes > ES_MOST_TABLE_BYTES) {
        return;
    }
    job->table.is_tried = true;
    if (es_run_reserve(run, nested->bytes + bytes + bytes_for(job, first, last)) == ES_NO_MEMORY) {
        atomic_store(&run->status, ES_OK);
        return;
    }
    int32_t *active = es_alloc(count + 1, sizeof *active);
    for (size_t i = 0, next = 0; active && i < nested->count; i++) {
        active[next] = nested->order[i];
        next += !job->is_dropped[nested->order[i]];
    }
    if (active) {
        es_table_fill(&job->table, &job->work, (es_list){count, active});
    }
    free(active);
}

static void run_height(factoring *job, size_t first, size_t last) {
    es_nested *nested = job->nested;
    es_run *run = job->work.run;
    for (size_t i = first; i < last; i++) {
        es_run_fail(run, activate(nested, &nested->clusters[i]) ? ES_OK : ES_NO_MEMORY);
    }
    if (es_run_status(run) != ES_OK ||
        es_run_reserve(run, nested->bytes + job->table.bytes + bytes_for(job, first, last)) !=
            ES_OK) {
        return;
    }
    list_members(job);
    double began = es_seconds();
    tabulate(job, first, last);
    nested->compress_seconds += es_seconds() - began;
    began = es_seconds();
    double compressing = 0;
    double all = 1e-9;
#pragma omp parallel for schedule(dynamic) reduction(+ : compressing, all) num_threads(nested->count > PARALLEL_UNKNOWNS ? run->threads : 1)
    for (size_t i = first; i < last; i++) {
        es_scratch *scratch = es_scratch_mine(job->work.scratches);
        es_scratch_mark mark = es_scratch_now(scratch);
        all -= es_seconds();
        if (es_run_advance(run, 0)) {
            process(job, &nested->clusters[i], &compressing);
            es_run_advance(run, nested->clusters[i].end - nested->clusters[i].begin);
        }
        all += es_seconds();
        es_scratch_rewind(scratch, mark);
    }
    double share = fmin(compressing / fmax(all, 1e-9), 1);
    nested->compress_seconds += share * (es_seconds() - began);
    nested->eliminate_seconds += (1 - share) * (es_seconds() - began);
    for (const es_nested_cluster *cluster = nested->clusters + first;
         cluster < nested->clusters + last; cluster++) {
        for (size_t i = cluster->kept; i < cluster->count; i++) {
            job->is_dropped[cluster->active[i]] = true;
        }
        nested->bytes +=
            2 * cluster->count * sizeof(int32_t) +
            factor_size(nested, cluster->kept, cluster->count - cluster->kept) * sizeof(es_complex);
        nested->max_rank = es_max_size(nested->max_rank, cluster->kept);
    }
}

es_status es_nested_factor(const es_nested_matrix *matrix, es_run *run, es_nested *nested) {
    es_run_fail(run, es_nested_plant(matrix, nested));
    es_operator kind = {.components = 1,
                        .is_symmetric = matrix->is_symmetric,
                        .instruction_set = matrix->instruction_set};
    factoring job = {matrix,
                     nested,
                     es_work_create(&kind, run),
                     {matrix, .rows = NULL},
                     .first_member = es_alloc(matrix->group_count + 2, sizeof(size_t)),
                     .members = es_alloc(matrix->first_group[matrix->count], sizeof(int32_t)),
                     .place = es_alloc(matrix->count, sizeof(int32_t)),
                     .is_dropped = es_alloc_zero(matrix->count, sizeof(bool))};
    nested->diagonal = es_alloc(matrix->count, sizeof(es_complex));
    nested->bytes = matrix->count * (sizeof(es_complex) + sizeof(int32_t)) +
                    nested->cluster_count * sizeof(es_nested_cluster);
    if (!job.work.scratches || !job.first_member || !job.members || !job.place || !job.is_dropped ||
        !nested->diagonal) {
        es_run_fail(run, ES_NO_MEMORY);
    } else if (es_run_status(run) == ES_OK) {
        size_t total = 0;
        for (size_t i = 0; i < nested->cluster_count; i++) {
            total += nested->clusters[i].end - nested->clusters[i].begin;
        }
        for (size_t i = 0; i < matrix->count; i++) {
            job.place[nested->order[i]] = (int32_t)i;
        }
        es_run_phase(run, "factoring", total);
        for (size_t first = 0, last = 0;
             first < nested->cluster_count && es_run_status(run) == ES_OK;
             first = last, job.height++) {
            while (last < nested->cluster_count && nested->clusters[last].height == job.height) {
                last++;
            }
            run_height(&job, first, last);
        }
    }
    es_scratch_destroy(job.work.scratches, run->threads);
    es_table_free(&job.table);
    free(job.first_member);
    free(job.members);
    free(job.place);
    free(job.is_dropped);
    return es_run_status(run);
}

void es_nested_free(es_nested *nested) {
    for (size_t i = 0; i < nested->cluster_count; i++) {
        release(&nested->clusters[i]);
        free(nested->clusters[i].active);
    }
    free(nested->clusters);
    free(nested->order);
    free(nested->diagonal);
    *nested = (es_nested){0};
}
