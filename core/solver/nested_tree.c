#include "solver/nested.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAF_UNKNOWNS = 160 };

typedef struct {
    double along, across;
    int32_t unknown;
} entry;

typedef struct {
    const es_nested_matrix *matrix;
    es_nested *nested;
    entry *entries;
    size_t room;
} planting;

static int by_place(const void *a, const void *b) {
    const entry *one = a;
    const entry *other = b;
    if (one->along != other->along) {
        return one->along < other->along ? -1 : 1;
    }
    if (one->across != other->across) {
        return one->across < other->across ? -1 : 1;
    }
    return one->unknown < other->unknown ? -1 : 1;
}

/* Across the longer side, at the widest gap near the middle. Returns `begin` if there is none. */
static size_t find_cut(const planting *work, size_t begin, size_t end) {
    const es_site *sites = work->matrix->sites;
    int32_t *order = work->nested->order;
    double spans[2];
    for (int axis = 0; axis < 2; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t i = begin; i < end; i++) {
            low = fmin(low, sites[order[i]].place[axis]);
            high = fmax(high, sites[order[i]].place[axis]);
        }
        spans[axis] = high - low;
    }
    int axis = spans[1] > spans[0];
    entry *entries = work->entries;
    for (size_t i = begin; i < end; i++) {
        entries[i] = (entry){sites[order[i]].place[axis], sites[order[i]].place[!axis], order[i]};
    }
    qsort(entries + begin, end - begin, sizeof *entries, by_place);
    size_t cut = begin;
    double best = -INFINITY;
    for (size_t i = begin; i < end; i++) {
        order[i] = entries[i].unknown;
        double gap = i > begin ? entries[i].along - entries[i - 1].along : 0;
        if (gap > 1e-9 * spans[axis]) {
            double offset = (double)(i - begin) / (double)(end - begin) - 0.5;
            double merit = gap / spans[axis] - 2 * offset * offset;
            cut = merit > best ? i : cut;
            best = fmax(best, merit);
        }
    }
    return cut;
}

/* Returns the cluster's index, or -1 if memory ran out. */
static int32_t grow(planting *work, size_t begin, size_t end) {
    es_nested *nested = work->nested;
    es_nested_cluster made = {{-1, -1},
                              .begin = begin,
                              .end = end,
                              .low = {INFINITY, INFINITY},
                              .high = {-INFINITY, -INFINITY}};
    size_t cut = end - begin > LEAF_UNKNOWNS ? find_cut(work, begin, end) : begin;
    for (int i = 0; i < 2 && cut > begin; i++) {
        made.children[i] = grow(work, i ? cut : begin, i ? end : cut);
        if (made.children[i] < 0) {
            return -1;
        }
        int32_t height = nested->clusters[made.children[i]].height + 1;
        made.height = height > made.height ? height : made.height;
    }
    for (size_t i = begin; i < end; i++) {
        const es_site *site = &work->matrix->sites[nested->order[i]];
        for (int axis = 0; axis < 2; axis++) {
            made.low[axis] = fmin(made.low[axis], site->low[axis]);
            made.high[axis] = fmax(made.high[axis], site->high[axis]);
        }
    }
    es_nested_cluster *grown =
        es_grow(nested->clusters, &work->room, nested->cluster_count, sizeof *grown);
    if (!grown) {
        return -1;
    }
    nested->clusters = grown;
    grown[nested->cluster_count] = made;
    return (int32_t)nested->cluster_count++;
}

static bool sort_by_height(es_nested *nested) {
    es_nested_cluster *sorted = es_alloc(nested->cluster_count, sizeof *sorted);
    int32_t *moved = es_alloc(nested->cluster_count, sizeof *moved);
    bool has_room = sorted && moved;
    int32_t next = 0;
    for (int32_t height = 0; has_room && (size_t)next < nested->cluster_count; height++) {
        for (size_t i = 0; i < nested->cluster_count; i++) {
            if (nested->clusters[i].height == height) {
                sorted[next] = nested->clusters[i];
                for (int j = 0; j < 2 && height > 0; j++) {
                    sorted[next].children[j] = moved[sorted[next].children[j]];
                }
                moved[i] = next++;
            }
        }
    }
    free(moved);
    free(has_room ? nested->clusters : sorted);
    nested->clusters = has_room ? sorted : nested->clusters;
    return has_room;
}

es_status es_nested_plant(const es_nested_matrix *matrix, es_nested *nested) {
    *nested = (es_nested){.count = matrix->count,
                          .order = es_alloc(matrix->count, sizeof(int32_t)),
                          .is_symmetric = matrix->is_symmetric,
                          .instruction_set = matrix->instruction_set};
    planting work = {matrix, nested, es_alloc(matrix->count, sizeof(entry)), 0};
    bool done = nested->order && work.entries;
    for (size_t i = 0; done && i < matrix->count; i++) {
        nested->order[i] = (int32_t)i;
    }
    done = done && grow(&work, 0, matrix->count) >= 0 && sort_by_height(nested);
    free(work.entries);
    if (done && matrix->tolerance == 0) {
        nested->clusters[0] = (es_nested_cluster){{-1, -1}, .end = matrix->count};
        nested->cluster_count = 1;
    }
    return done ? ES_OK : ES_NO_MEMORY;
}
