/* What a cluster's skeleton must stand for: its neighbours themselves, and all beyond them. */
#include "solver/nested_factoring.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MARGIN 0.3    /* of a frame, over its cluster's longer side */
#define EXACT_SHARE 2 /* far unknowns are sampled themselves up to this many for each stand-in */

static bool overlaps(const es_enclosure *frame, const double low[2], const double high[2]) {
    return low[0] <= frame->high[0] && high[0] >= frame->low[0] && low[1] <= frame->high[1] &&
           high[1] >= frame->low[1];
}

typedef struct {
    const es_factoring *job;
    const es_nested_cluster *cluster;
    es_enclosure frame;
    size_t count;
    int32_t *outside;
    uint8_t *marks; /* by group */
} neighbourhood;

enum { UNSEEN, SEEN, EXACT };

static bool is_in(const es_factoring *job, const es_nested_cluster *cluster, int32_t unknown) {
    return (size_t)job->place[unknown] >= cluster->begin &&
           (size_t)job->place[unknown] < cluster->end;
}

static void find_near(neighbourhood *around, const es_nested_cluster *other) {
    const es_factoring *job = around->job;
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
    const es_factoring *job = around->job;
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

es_view es_sample_outside(const es_factoring *job, const es_nested_cluster *cluster,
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
