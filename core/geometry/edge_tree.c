/* A balanced tree of boxes. Boxes alone cannot part long edges that run close together, as in a
 * comb, a fan or an onion. So each node also keeps the level (see hull.h) of the edge at which it
 * was halved, and its halves' ranges on that level; and it may be halved by level too.
 *
 * Searches then take O(log N) among lines and arcs. A cubic is bounded only to its sag, so it is
 * compared with every edge that passes within that. */
#include "geometry/edge_tree.h"

#include <stdlib.h>

enum { LEAF_SIZE = 6, POLL_SIZE = 4096 };
enum { BY_X, BY_Y, BY_LEVEL, AXES };

/* The halves of node i are 2 i + 1 and 2 i + 2. Leaves have no node. */
struct es_edge_node {
    es_level level;
    es_box boxes[2];
    es_range ranges[2];
};

typedef struct {
    es_box box;
    double key;
    int32_t edge;
} item;

typedef struct {
    es_edge_tree *tree;
    const es_edge *edges;
    es_run *run;
    uint32_t random;
} builder;

/* Puts the item of middle key in the middle, with none greater before it and none less after. */
static void select_middle(builder *state, item *items, ptrdiff_t count) {
    ptrdiff_t low = 0;
    ptrdiff_t high = count - 1;
    while (low < high) {
        state->random = state->random * 1664525U + 1013904223U;
        double pivot = items[low + (ptrdiff_t)((state->random * (uint64_t)(high - low)) >> 32)].key;
        ptrdiff_t i = low;
        ptrdiff_t j = high;
        while (i <= j) {
            while (items[i].key < pivot) {
                i++;
            }
            while (items[j].key > pivot) {
                j--;
            }
            if (i <= j) {
                item kept = items[i];
                items[i++] = items[j];
                items[j--] = kept;
            }
        }
        low = j < count / 2 ? i : low;
        high = count / 2 < i ? j : high;
    }
}

static es_level level_of(const builder *state, const item *member) {
    return es_level_along(&state->edges[member->edge].piece, &state->tree->hulls[member->edge]);
}

static es_range range_of(const builder *state, const item *member, int axis,
                         const es_level *level) {
    if (axis == BY_LEVEL) {
        return es_level_range(level, &state->edges[member->edge].piece,
                              &state->tree->hulls[member->edge]);
    }
    return axis == BY_X ? (es_range){member->box.low.x, member->box.high.x}
                        : (es_range){member->box.low.y, member->box.high.y};
}

typedef struct {
    double spread, width; /* of the items' middles, and of the mean item */
} scatter;

static scatter set_keys(const builder *state, item *items, size_t count, int axis,
                        const es_level *level) {
    es_range keys = {INFINITY, -INFINITY};
    double widths = 0;
    for (size_t i = 0; i < count; i++) {
        es_range range = range_of(state, &items[i], axis, level);
        items[i].key = (range.low + range.high) / 2;
        keys = (es_range){es_lesser(keys.low, items[i].key), es_greater(keys.high, items[i].key)};
        widths += range.high - range.low;
    }
    return (scatter){keys.high - keys.low, widths / (double)count};
}

/* Keys the items along the axis on which they lie most widths apart. */
static void choose_keys(const builder *state, item *items, size_t count) {
    scatter along[AXES] = {set_keys(state, items, count, BY_X, NULL),
                           set_keys(state, items, count, BY_Y, NULL)};
    /* This keeps nodes compact where the items are small anyway. */
    double least_width = es_greater(along[BY_X].spread, along[BY_Y].spread) / 16;
    int best = BY_X;
    int latest = BY_Y;
    for (int axis = BY_Y; axis < AXES; axis++) {
        if (axis == BY_LEVEL && along[best].spread < 2 * along[best].width) {
            es_level level = level_of(state, &items[count / 2]);
            along[latest = axis] = set_keys(state, items, count, axis, &level);
        }
        if (along[axis].spread * (along[best].width + least_width) >
            along[best].spread * (along[axis].width + least_width)) {
            best = axis;
        }
    }
    if (best != latest) {
        set_keys(state, items, count, best, NULL);
    }
}

static void build(builder *state, size_t index, item *items, size_t count) {
    if (count <= LEAF_SIZE || (count >= POLL_SIZE && !es_run_advance(state->run, 0))) {
        return;
    }
    choose_keys(state, items, count);
    select_middle(state, items, (ptrdiff_t)count);
    es_edge_node *node = &state->tree->nodes[index];
    node->level = level_of(state, &items[count / 2]);
    const size_t cuts[3] = {0, count / 2, count};
    for (size_t half = 0; half < 2; half++) {
        es_box box = es_box_empty();
        es_range all = {INFINITY, -INFINITY};
        for (size_t i = cuts[half]; i < cuts[half + 1]; i++) {
            es_range range = range_of(state, &items[i], BY_LEVEL, &node->level);
            all = (es_range){es_lesser(all.low, range.low), es_greater(all.high, range.high)};
            box = es_box_join(box, items[i].box);
        }
        node->boxes[half] = box;
        node->ranges[half] = all;
        build(state, 2 * index + 1 + half, items + cuts[half], cuts[half + 1] - cuts[half]);
    }
}

es_status es_edge_tree_build(es_edge_tree *tree, const es_edge *edges, size_t count, es_run *run) {
    es_edge_tree_free(tree);
    for (size_t largest = count; largest > LEAF_SIZE; largest -= largest / 2) {
        tree->node_count = 2 * tree->node_count + 1;
    }
    tree->order = es_alloc(count, sizeof *tree->order);
    tree->hulls = es_alloc(count, sizeof *tree->hulls);
    tree->nodes = es_alloc(tree->node_count, sizeof *tree->nodes);
    item *items = es_alloc(count, sizeof *items);
    if (!tree->order || !tree->hulls || !tree->nodes || !items) {
        free(items);
        return ES_NO_MEMORY;
    }
    tree->count = count;
    for (size_t i = 0; i < count; i++) {
        tree->hulls[i] = es_hull_of(&edges[i].piece);
        items[i] = (item){.box = es_hull_box(&tree->hulls[i]), .edge = (int32_t)i};
    }
    build(&(builder){tree, edges, run, 1}, 0, items, count);
    for (size_t i = 0; i < count; i++) {
        tree->order[i] = items[i].edge;
    }
    free(items);
    return es_run_status(run);
}

void es_edge_tree_free(es_edge_tree *tree) {
    free(tree->order);
    free(tree->hulls);
    free(tree->nodes);
    *tree = (es_edge_tree){0};
}

size_t es_edge_tree_bytes(const es_edge_tree *tree) {
    return tree->count * (sizeof(int32_t) + sizeof(es_hull)) +
           tree->node_count * sizeof(es_edge_node);
}

/* A node or a leaf, and its stretch of `order`. */
typedef struct {
    size_t node, first, count;
} branch;

static branch half_of(branch whole, int half) {
    size_t early = whole.count / 2;
    return half ? (branch){2 * whole.node + 2, whole.first + early, whole.count - early}
                : (branch){2 * whole.node + 1, whole.first, early};
}

static es_rank_range rank_of(const int32_t *ranks, int32_t edge) {
    int32_t rank = ranks ? ranks[edge] : edge;
    return (es_rank_range){rank, rank};
}

static es_rank_range rank_branch(const es_edge_tree *tree, branch here, const int32_t *ranks,
                                 es_rank_range *ranges) {
    es_rank_range all = {INT32_MAX, INT32_MIN};
    bool is_leaf = here.count <= LEAF_SIZE;
    for (size_t i = 0; i < (is_leaf ? here.count : 2); i++) {
        es_rank_range part = is_leaf ? rank_of(ranks, tree->order[here.first + i])
                                     : rank_branch(tree, half_of(here, (int)i), ranks, ranges);
        all.least = part.least < all.least ? part.least : all.least;
        all.most = part.most > all.most ? part.most : all.most;
    }
    if (!is_leaf) {
        ranges[here.node] = all;
    }
    return all;
}

void es_edge_tree_rank(const es_edge_tree *tree, const int32_t *ranks, es_rank_range *ranges) {
    rank_branch(tree, (branch){0, 0, tree->count}, ranks, ranges);
}

typedef struct {
    const es_edge_tree *tree;
    es_vec point;
    double reach;
    const es_edge_filter *filter;
    double (*visit)(void *user, int32_t edge);
    void *user;
} point_search;

static void search_leaf(point_search *search, branch here) {
    const es_edge_filter *filter = search->filter;
    struct {
        double bound;
        int32_t edge;
    } near[LEAF_SIZE];
    size_t count = 0;
    for (size_t i = 0; i < here.count; i++) {
        int32_t edge = search->tree->order[here.first + i];
        double bound = es_hull_distance(&search->tree->hulls[edge], search->point);
        if (bound <= search->reach &&
            !(filter && filter->hides_all(filter->user, rank_of(filter->ranks, edge)))) {
            size_t place = count++;
            for (; place > 0 && near[place - 1].bound > bound; place--) {
                near[place] = near[place - 1];
            }
            near[place].bound = bound;
            near[place].edge = edge;
        }
    }
    for (size_t i = 0; i < count && near[i].bound <= search->reach; i++) {
        search->reach = search->visit(search->user, near[i].edge);
    }
}

static void search_point(point_search *search, branch here) {
    if (here.count <= LEAF_SIZE) {
        search_leaf(search, here);
        return;
    }
    const es_edge_filter *filter = search->filter;
    if (filter && filter->hides_all(filter->user, filter->ranges[here.node])) {
        return;
    }
    const es_edge_node *node = &search->tree->nodes[here.node];
    double value = es_level_at(&node->level, search->point);
    double bounds[2];
    for (int half = 0; half < 2; half++) {
        bounds[half] = es_greater(es_box_distance(node->boxes[half], search->point),
                                  es_range_gap(node->ranges[half], (es_range){value, value}));
    }
    int nearer = bounds[1] < bounds[0];
    for (int i = 0; i < 2; i++) {
        if (bounds[i ^ nearer] <= search->reach) {
            search_point(search, half_of(here, i ^ nearer));
        }
    }
}

void es_edge_tree_near_point(const es_edge_tree *tree, es_vec point, double reach,
                             const es_edge_filter *filter,
                             double (*visit)(void *user, int32_t edge), void *user) {
    point_search search = {tree, point, reach, filter, visit, user};
    search_point(&search, (branch){0, 0, tree->count});
}

typedef struct {
    const es_edge_tree *tree;
    const es_piece *piece;
    const es_hull *hull;
    es_box box; /* widened by the reach */
    es_level level;
    es_range range; /* on its own level */
    size_t place;
    double reach;
    void (*visit)(void *user, int32_t edge);
    void *user;
} edge_search;

static bool overlap(es_box a, es_box b) {
    return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}

static bool may_reach(const edge_search *search, es_box box) {
    return overlap(search->box, box) &&
           es_range_gap(search->range, es_level_over(&search->level, box)) <= search->reach;
}

static void search_edge(const edge_search *search, branch here) {
    const es_edge_tree *tree = search->tree;
    if (here.count <= LEAF_SIZE) {
        for (size_t i = es_max_size(here.first, search->place + 1); i < here.first + here.count;
             i++) {
            if (may_reach(search, es_hull_box(&tree->hulls[tree->order[i]]))) {
                search->visit(search->user, tree->order[i]);
            }
        }
        return;
    }
    const es_edge_node *node = &tree->nodes[here.node];
    for (int half = 0; half < 2; half++) {
        branch next = half_of(here, half);
        if (next.first + next.count <= search->place + 1) {
            continue;
        }
        if (next.first <= search->place ||
            (may_reach(search, node->boxes[half]) &&
             es_range_gap(node->ranges[half], es_level_range(&node->level, search->piece,
                                                             search->hull)) <= search->reach)) {
            search_edge(search, next);
        }
    }
}

void es_edge_tree_near_edge(const es_edge_tree *tree, const es_edge *edges, size_t place,
                            double reach, void (*visit)(void *user, int32_t edge), void *user) {
    int32_t edge = tree->order[place];
    es_box box = es_hull_box(&tree->hulls[edge]);
    box = es_box_join(es_box_around(box.low, reach), es_box_around(box.high, reach));
    edge_search search = {tree,           &edges[edge].piece, &tree->hulls[edge], box,
                          .place = place, .reach = reach,     .visit = visit,     .user = user};
    search.level = es_level_along(search.piece, search.hull);
    search.range = es_level_range(&search.level, search.piece, search.hull);
    search_edge(&search, (branch){0, 0, tree->count});
}

static double entry_of(es_box box, es_vec point, double margin) {
    bool is_hit = box.low.y - margin <= point.y && point.y <= box.high.y + margin &&
                  point.x <= box.high.x + margin;
    return is_hit ? es_greater(box.low.x - margin - point.x, 0) : INFINITY;
}

static double clearance_in(const es_edge_tree *tree, branch here, es_vec point, double margin,
                           double least) {
    if (here.count <= LEAF_SIZE) {
        for (size_t i = here.first; i < here.first + here.count; i++) {
            least = es_lesser(least,
                              entry_of(es_hull_box(&tree->hulls[tree->order[i]]), point, margin));
        }
        return least;
    }
    const es_box *boxes = tree->nodes[here.node].boxes;
    const double entries[2] = {entry_of(boxes[0], point, margin),
                               entry_of(boxes[1], point, margin)};
    int nearer = entries[1] < entries[0];
    for (int i = 0; i < 2; i++) {
        if (entries[i ^ nearer] < least) {
            least = clearance_in(tree, half_of(here, i ^ nearer), point, margin, least);
        }
    }
    return least;
}

double es_edge_tree_clearance(const es_edge_tree *tree, es_vec point, double margin) {
    return clearance_in(tree, (branch){0, 0, tree->count}, point, margin, INFINITY);
}
