/* Takes the tree height by height. */
#include "solver/nested_factoring.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PARALLEL_UNKNOWNS = 384, TABLE_PLACES = 320, TABLE_CLUSTERS = 4 };

static void list_members(const es_factoring *job) {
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
static size_t bytes_for(const es_factoring *job, size_t first, size_t last) {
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
static void tabulate(es_factoring *job, size_t first, size_t last) {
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

static void run_height(es_factoring *job, size_t first, size_t last) {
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
            es_nested_reduce(job, &nested->clusters[i], &compressing);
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
            es_nested_factor_size(nested, cluster->kept, cluster->count - cluster->kept) *
                sizeof(es_complex);
        nested->max_rank = es_max_size(nested->max_rank, cluster->kept);
    }
}

es_status es_nested_factor(const es_nested_matrix *matrix, es_run *run, es_nested *nested) {
    es_run_fail(run, es_nested_plant(matrix, nested));
    es_operator kind = {.components = 1,
                        .is_symmetric = matrix->is_symmetric,
                        .instruction_set = matrix->instruction_set};
    es_factoring job = {matrix,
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
        es_nested_release(&nested->clusters[i]);
        free(nested->clusters[i].active);
    }
    free(nested->clusters);
    free(nested->order);
    free(nested->diagonal);
    *nested = (es_nested){0};
}
