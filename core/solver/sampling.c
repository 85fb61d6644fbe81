#include "solver/sampling.h"

#include <math.h>
#include <string.h>

enum { OVERSAMPLING = 32, SMALL_BATCH = 64, LARGE_BATCH = 768, LARGE_CLUSTER = 200 };

/* Measured: a joint cluster's errors are not smoothed away as a piece of outline's are. */
#define JOINT_MARGIN 0.2
/* And where it holds part of a group, they gather at the cut. */
#define CUT_MARGIN 0.02
/* Measured: on stiff bodies and uneven meshes, the value bases set the error in tractions. */
#define VALUE_MARGIN 0.4
/* rough_distance, in radii of the shortest value basis. */
#define ROUGH_RADII 30
/* A basis this many times shorter than a cluster's longest makes a poor pivot. */
#define VERY_SHORT 4

ES_DECLARE_VERSIONS(es_sketch_kernels, es_sketch_kernels);
static const es_sketch_kernels *const versions[] = ES_VERSIONS(es_sketch_kernels);

typedef struct {
    const es_work *work;
    const es_tree *tree;
    es_cluster *cluster;
    es_list active;
    es_proxies proxies;
    size_t near_count;
    int32_t *near;         /* NULL while they are only counted */
    double *near_distance; /* to the nearest active basis */
    /* An error in a value basis's row that varies from one basis to the next, as it does on an
     * uneven mesh, is amplified as if it acted over this distance, however far its source. */
    double rough_distance;
    double joint_margin;
    es_sketches *sketches;
    double *spare;
} sampler;

static void find_circle(sampler *s) {
    const es_cluster *cluster = s->cluster;
    double *center = s->proxies.center;
    center[0] = es_middle(cluster, 0);
    center[1] = es_middle(cluster, 1);
    double radius = 0;
    s->rough_distance = 1 / s->work->op->slope;
    for (size_t i = 0; i < s->active.count; i++) {
        const es_basis *basis = &s->work->op->bases[s->active.bases[i]];
        double dx = basis->x - center[0];
        double dy = basis->y - center[1];
        double reach = sqrt(dx * dx + dy * dy) + basis->radius;
        radius = reach > radius ? reach : radius;
        if (basis->kind == ES_VALUE_KIND) {
            s->rough_distance = fmin(s->rough_distance, ROUGH_RADII * basis->radius);
        }
    }
    s->proxies.cluster_radius = radius;
    s->proxies.radius = ES_PROXY_RATIO * radius;
}

/* A cluster passes waves, or is standing, only if its children do. */
static void inherit(sampler *s) {
    es_cluster *cluster = s->cluster;
    s->proxies.passes_waves = s->proxies.is_standing = !cluster->is_joint;
    cluster->reach = s->proxies.radius;
    for (int i = 0; i < 2 && !es_is_leaf(cluster); i++) {
        const es_cluster *child = &s->tree->clusters[cluster->children[i]];
        s->proxies.passes_waves &= child->passes_waves;
        s->proxies.is_standing &= child->is_standing;
        double middle[2] = {es_middle(child, 0), es_middle(child, 1)};
        cluster->reach = fmax(cluster->reach, es_distance_to(cluster, middle) + child->reach);
    }
}

static void find_near(sampler *s, const es_cluster *other) {
    const double *center = s->proxies.center;
    double outside_squared = 0;
    for (int axis = 0; axis < 2; axis++) {
        double gap =
            fmax(fmax(other->low[axis] - center[axis], center[axis] - other->high[axis]), 0);
        outside_squared += gap * gap;
    }
    if (other == s->cluster || outside_squared > s->proxies.radius * s->proxies.radius) {
        return;
    }
    bool has_skeleton = other->height < s->cluster->height;
    if (!has_skeleton && !es_is_leaf(other)) {
        find_near(s, &s->tree->clusters[other->children[0]]);
        find_near(s, &s->tree->clusters[other->children[1]]);
        return;
    }
    es_list list = has_skeleton
                       ? es_skeleton(other)
                       : (es_list){other->end - other->begin, s->tree->order + other->begin};
    for (size_t i = 0; i < list.count; i++) {
        const es_basis *basis = &s->work->op->bases[list.bases[i]];
        double dx = basis->x - center[0];
        double dy = basis->y - center[1];
        double reach = s->proxies.radius + basis->radius;
        if (dx * dx + dy * dy < reach * reach) {
            if (s->near) {
                s->near[s->near_count] = list.bases[i];
            }
            s->near_count++;
        }
    }
}

static bool list_near(sampler *s) {
    const es_cluster *root = &s->tree->clusters[s->tree->cluster_count - 1];
    find_near(s, root);
    size_t count = s->near_count;
    int32_t *found = es_work_take(s->work, 2 * count, sizeof *found);
    if (!found) {
        return false;
    }
    s->near = found;
    s->near_count = 0;
    find_near(s, root);
    const int32_t *order = es_work_order(s->work, (es_list){count, found});
    s->near = found + count;
    for (size_t i = 0; order && i < count; i++) {
        s->near[i] = found[order[i]];
    }
    return order != NULL;
}

static bool cuts_a_group(const sampler *s) {
    const es_basis *bases = s->work->op->bases;
    for (size_t i = 0; i < s->near_count; i++) {
        int32_t group = bases[s->near[i]].group;
        bool is_new = i == 0 || group != bases[s->near[i - 1]].group;
        for (size_t j = 0; is_new && j < s->active.count; j++) {
            if (bases[s->active.bases[j]].group == group) {
                return true;
            }
        }
    }
    return false;
}

/* Sets near_distance, and returns the weights and then the demands of the active bases.
 *
 * A derivative basis stands for the stretch between it and the nearest outside basis, and is
 * weighed by that stretch over its own size. For a very short one, most of that goes into its
 * demand instead: as a pivot it would take huge coefficients, whose rounding swamps its own
 * unknown. */
static const double *measure(sampler *s) {
    const es_basis *bases = s->work->op->bases;
    size_t n = s->active.count;
    double *x = es_work_take(s->work, 3 * n + s->near_count, sizeof *x);
    double longest = 0;
    if (!x) {
        return NULL;
    }
    double *y = x + n;
    double *nearest = y + n;
    s->near_distance = nearest + n;
    for (size_t j = 0; j < n; j++) {
        x[j] = bases[s->active.bases[j]].x;
        y[j] = bases[s->active.bases[j]].y;
        longest = fmax(longest, bases[s->active.bases[j]].radius);
        nearest[j] = s->proxies.cluster_radius * s->proxies.cluster_radius;
    }
    for (size_t i = 0; i < s->near_count; i++) {
        es_basis near = bases[s->near[i]];
        double least = INFINITY;
#pragma omp simd reduction(min : least)
        for (size_t j = 0; j < n; j++) {
            double squared = (x[j] - near.x) * (x[j] - near.x) + (y[j] - near.y) * (y[j] - near.y);
            nearest[j] = squared < nearest[j] ? squared : nearest[j];
            least = squared < least ? squared : least;
        }
        s->near_distance[i] = fmax(sqrt(least), near.radius);
    }
    for (size_t j = 0; j < n; j++) {
        const es_basis *basis = &bases[s->active.bases[j]];
        double stretch = basis->kind == ES_DERIVATIVE_KIND ? sqrt(nearest[j]) : 0;
        double growth = 1 + stretch / fmax(basis->radius, longest / VERY_SHORT);
        double rest = (1 + stretch / basis->radius) / growth;
        x[j] = basis->weight * growth;
        y[j] = rest * rest;
    }
    return x;
}

/* Each weight serves the columns of one basis. */
static bool start_sketch(const sampler *s, const double *weights, size_t count, size_t width,
                         es_sketch *sketch) {
    size_t c = s->work->components;
    size_t repeat = s->cluster->is_joint ? c * width : 1;
    size_t unknowns = count * repeat / width;
    size_t samples = (s->near_count + s->proxies.count) * c * 2 / width;
    sketch->width = width;
    size_t rows = (s->cluster->is_joint ? es_min_size(unknowns, samples) : unknowns) + OVERSAMPLING;
    sketch->rows = (rows + ES_SKETCH_SPREAD - 1) / ES_SKETCH_SPREAD * ES_SKETCH_SPREAD;
    sketch->columns = count * repeat;
    sketch->stride = es_whole_lanes(sketch->columns);
    sketch->random = (uint64_t)(s->cluster - s->tree->clusters) << 32;
    sketch->data = es_work_take(s->work, (sketch->rows + 2) * sketch->stride, sizeof(double));
    if (!sketch->data) {
        return false;
    }
    memset(sketch->data, 0, (sketch->rows + 1) * sketch->stride * sizeof(double));
    sketch->weights = sketch->data + sketch->rows * sketch->stride;
    sketch->demands = sketch->weights + sketch->stride;
    for (size_t j = 0; j < sketch->columns; j++) {
        sketch->weights[j] = weights[j / repeat];
        sketch->demands[j] = weights[s->active.count + j / repeat];
    }
    return true;
}

static bool start_sketches(sampler *s, const double *weights) {
    es_sketch *of = s->sketches->of;
    size_t n = s->active.count;
    size_t c = s->work->components;
    s->spare = es_work_take(s->work, 2 * c * c * (n + ES_MAX_LANES), sizeof *s->spare);
    if (s->cluster->is_joint) {
        return s->spare &&
               start_sketch(s, weights, n, s->cluster->has_real_columns ? 1 : 2, &of[0]) &&
               (s->work->is_symmetric || start_sketch(s, weights, n, 2, &of[1]));
    }
    size_t first = 0;
    while (first < n && s->work->op->bases[s->active.bases[first]].kind == 0) {
        first++;
    }
    return s->spare && start_sketch(s, weights, first, 1, &of[0]) &&
           start_sketch(s, weights + first, n - first, 1, &of[1]);
}

static double accuracy_at(const es_operator *op, double distance) {
    double scale = op->slope * distance;
    double accuracy = op->tolerance * (scale < 1 ? scale : 1);
    return accuracy > ES_BEST_ACCURACY ? accuracy : ES_BEST_ACCURACY;
}

/* Adds the rows of outside basis i, in one direction. */
static void add_samples(const sampler *s, const es_entries *entries, size_t i, int direction,
                        double distance) {
    const es_operator *op = s->work->op;
    size_t c = op->components;
    const double *block = direction ? entries->reverse : entries->forward;
    size_t stride = entries->stride;
    double rough = distance < s->rough_distance ? distance : s->rough_distance;
    es_samples samples = {block + i * c * stride, c, stride, 1, accuracy_at(op, distance)};
    if (s->cluster->is_joint) {
        samples.accuracy = accuracy_at(op, s->joint_margin * fmin(distance, 1 / op->slope));
        samples.parts = entries->width / s->sketches->of[direction].width;
        s->sketches->kernels->add(&s->sketches->of[direction], &samples, s->spare);
        return;
    }
    samples.parts = entries->width * c;
    for (int kind = 0; kind < ES_KIND_COUNT; kind++) {
        es_sketch *sketch = &s->sketches->of[kind];
        samples.accuracy = accuracy_at(op, kind == ES_VALUE_KIND ? VALUE_MARGIN * rough : distance);
        if (sketch->columns) {
            s->sketches->kernels->add(sketch, &samples, s->spare);
        }
        samples.data += samples.parts * sketch->columns;
    }
}

static bool add_near(const sampler *s) {
    size_t c = s->work->components;
    size_t batch = s->active.count > LARGE_CLUSTER ? LARGE_BATCH : SMALL_BATCH;
    size_t batches = (s->near_count + batch - 1) / batch;
    size_t rows = c * es_min_size(batch, s->near_count);
    es_part wanted = es_part_of(s->cluster);
    es_view forward = es_work_matrix_of(s->work, wanted, s->work->is_symmetric ? rows : 2 * rows,
                                        c * s->active.count);
    if (!forward.data) {
        return false;
    }
    es_view reverse = s->work->is_symmetric ? (es_view){0} : es_rows(forward, rows, rows);
    es_request request = {.y = s->active,
                          .to = es_entries_in(wanted, forward, reverse),
                          .extent = s->cluster->is_joint ? ES_EXACT : ES_SAMPLES};
    for (size_t part = 0; part < batches; part++) {
        size_t first = s->near_count * part / batches;
        request.x = (es_list){s->near_count * (part + 1) / batches - first, s->near + first};
        if (!es_work_fill(s->work, &request) ||
            (part % 4 == 3 && !es_run_advance(s->work->run, 0))) {
            return false;
        }
        for (size_t i = 0; i < request.x.count; i++) {
            add_samples(s, &request.to, i, 0, s->near_distance[first + i]);
            if (!s->work->is_symmetric) {
                add_samples(s, &request.to, i, 1, s->near_distance[first + i]);
            }
        }
    }
    return true;
}

bool es_sample_cluster(const es_work *work, const es_tree *tree, es_cluster *cluster,
                       es_list active, es_sketches *sketches) {
    *sketches = (es_sketches){.kernels = versions[work->op->instruction_set]};
    sampler s = {
        .work = work, .tree = tree, .cluster = cluster, .active = active, .sketches = sketches};
    s.proxies = (es_proxies){.y = active, .is_joint = cluster->is_joint};
    find_circle(&s);
    inherit(&s);
    if (!work->op->sample(work->op->user, es_scratch_mine(work->scratches), &s.proxies)) {
        es_run_fail(work->run, ES_NO_MEMORY);
        return false;
    }
    cluster->passes_waves = s.proxies.passes_waves;
    cluster->is_standing = s.proxies.is_standing;
    cluster->has_real_columns = cluster->is_joint && s.proxies.is_lossless;
    es_choose_storage(work->op, cluster);
    const double *weights = list_near(&s) ? measure(&s) : NULL;
    if (!weights || !start_sketches(&s, weights)) {
        return false;
    }
    s.joint_margin = cluster->is_joint && cuts_a_group(&s) ? CUT_MARGIN : JOINT_MARGIN;
    for (size_t i = 0; i < s.proxies.count; i++) {
        add_samples(&s, &s.proxies.entries, i, 0, s.proxies.cluster_radius);
        if (!work->is_symmetric) {
            add_samples(&s, &s.proxies.entries, i, 1, s.proxies.cluster_radius);
        }
    }
    es_scratch_mark mark = es_scratch_now(es_scratch_mine(work->scratches));
    bool done = add_near(&s);
    es_scratch_rewind(es_scratch_mine(work->scratches), mark);
    return done;
}
