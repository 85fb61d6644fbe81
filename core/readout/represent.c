/* The field of a region's sides at many receivers.
 *
 * The receivers are halved in space. Where a box holds many more of them than a Chebyshev grid
 * needs, the sides that are far from it are summed on that grid alone, and interpolated. Each side
 * is cut into stretches as short as the boxes beside it. */
#include "field/sums.h"
#include "galerkin/integrals.h"
#include "readout/solution.h"

#include <stdlib.h>
#include <string.h>

enum { BATCH = 32, TASK_RECEIVERS = 256, GRID_GAIN = 3 };

typedef struct {
    const es_side *side;
    const double *channels; /* of es_sum_channels */
    es_stretch_bounds bounds;
} stretch;

typedef struct {
    size_t count, room;
    stretch *items;
} stretches;

typedef struct {
    es_grid grid;
    double *values; /* [row][es_whole_lanes(its size)] */
} interpolant;

typedef struct {
    const es_solution *solution;
    const es_medium *medium;
    es_counts counts;
    bool with_stress;
    int kernels;
    size_t parts, rows; /* a row for each wave, part, and real or imaginary half */
    double tolerance;
    const es_sums *sums;
    es_chebyshev *chebyshev;
    es_scratch *scratches;
    es_field_sink sink;
    const void *user;
    es_run *run;
} summation;

/* One thread's means of summing at up to BATCH places. */
typedef struct {
    const summation *sum;
    es_integrator *integrator;
    size_t count, padded;
    double x[BATCH], y[BATCH];
    double *products; /* [part][the response's half][wave][the strength's half][padded] */
    double *rows;     /* [row][padded] */
    double *strengths, *responses;
} batch;

void es_sum_channels(const es_solution *solution, const es_side *side, double *out) {
    const es_space *space = &solution->discrete->space;
    es_counts counts = es_counts_of(es_medium_of(space, side));
    size_t size = (size_t)counts.channels * (size_t)side->modes;
    size_t values = (size_t)counts.value_channels * (size_t)side->modes;
    memset(out, 0, 2 * solution->count * size * sizeof *out);
    for (const es_function *own = space->functions + side->first;
         own < space->functions + side->first + side->count; own++) {
        const double *sizes = es_numbers(solution->values, (size_t)own->index, 0);
        size_t count = es_is_flux(own) ? size - values : values;
        for (size_t half = 0; own->is_trial && half < 2 * solution->count; half++) {
            double *to = out + half * size + (es_is_flux(own) ? values : 0);
            for (size_t i = 0; i < count; i++) {
                to[i] += sizes[half] * own->modes[i];
            }
        }
    }
}

static void add_near(batch *at, const stretch *source, size_t place) {
    const summation *sum = at->sum;
    size_t modes = (size_t)source->side->modes;
    size_t stride = es_whole_quads(modes);
    size_t channels = (size_t)sum->counts.channels;
    double moments[ES_MOMENT_ROW];
    es_integrate_from_point(at->integrator, (es_vec){at->x[place], at->y[place]}, source->side,
                            source->bounds.from, source->bounds.to, sum->kernels, moments);
    at->integrator->green->respond(sum->medium, sum->with_stress, stride, moments, at->responses);
    size_t halves = 2 * sum->solution->count;
    for (size_t i = 0; i < 2 * sum->parts * halves; i++) {
        const double *response =
            at->responses + (i / halves / 2 * channels * 2 + i / halves % 2) * stride;
        const double *strength = source->channels + i % halves * channels * modes;
        double total = 0;
        for (size_t c = 0; c < channels; c++) {
#pragma omp simd reduction(+ : total)
            for (size_t l = 0; l < modes; l++) {
                total += response[2 * c * stride + l] * strength[c * modes + l];
            }
        }
        at->products[i * at->padded + place] += total;
    }
}

/* By one Gauss rule, at every place that is not near. */
static void add_far(batch *at, const stretch *source, int nodes, const bool *is_near) {
    const summation *sum = at->sum;
    es_integrator *work = at->integrator;
    const es_side *side = source->side;
    es_rule rule = es_gauss(nodes);
    double width = source->bounds.to - source->bounds.from;
    size_t count = (size_t)nodes * at->padded;
    size_t stride = es_whole_quads((size_t)nodes);
    size_t modes =
        width == 1 ? es_min_size((size_t)nodes, (size_t)side->modes) : (size_t)side->modes;
    double t[ES_MAX_NODES];
    double weights[ES_MAX_NODES];
    bool has_near = false;
    for (int j = 0; j < nodes; j++) {
        t[j] = source->bounds.from + width * rule.x[j];
        weights[j] = width * rule.w[j];
        es_vec point = es_panel_point(side->panel, t[j]);
        for (size_t i = 0; i < at->padded; i++) {
            work->dx[j * at->padded + i] = is_near[i] ? source->bounds.reach : at->x[i] - point.x;
            work->dy[j * at->padded + i] = at->y[i] - point.y;
            has_near |= is_near[i];
        }
    }
    work->green->evaluate(sum->medium, sum->kernels, count, work->dx, work->dy, work->values);
    for (size_t i = 0; has_near && i < at->padded; i++) {
        for (size_t j = i; is_near[i] && j < 2 * (size_t)sum->kernels * count; j += at->padded) {
            work->values[j] = 0;
        }
    }
    work->green->respond(sum->medium, sum->with_stress, count, work->values, at->responses);
    es_legendre_rows(nodes, t, weights, (int)modes, modes, work->inner);
    for (size_t i = 0; i < modes * stride; i++) {
        work->outer[i] =
            i % stride < (size_t)nodes ? work->inner[i % stride * modes + i / stride] : 0;
    }
    size_t halves = 2 * sum->solution->count;
    size_t channels = (size_t)sum->counts.channels;
    work->green->multiply(&(es_product){halves * channels, stride, 1, modes, .a = source->channels,
                                        .a_row = (size_t)side->modes, .b = work->outer,
                                        .b_row = stride, .c = at->strengths, .c_row = stride});
    for (size_t i = 0; i < 2 * sum->parts; i++) {
        work->green->multiply(&(es_product){
            halves, at->padded, channels, (size_t)nodes, .a = at->strengths,
            .a_row = channels * stride, .a_block = stride,
            .b = at->responses + (i / 2 * channels * 2 + i % 2) * count, .b_row = at->padded,
            .b_block = 2 * count, .c = at->products + i * halves * at->padded, .c_row = at->padded,
            .adds = true});
    }
}

static stretch half_of(const stretch *whole, int half) {
    double middle = (whole->bounds.from + whole->bounds.to) / 2;
    return (stretch){whole->side, whole->channels,
                     es_panel_bounds(whole->side->panel, half ? middle : whole->bounds.from,
                                     half ? whole->bounds.to : middle)};
}

static void add_stretch(batch *at, const stretch *source, int depth) {
    const es_stretch_bounds *bounds = &source->bounds;
    bool is_near[BATCH] = {false};
    size_t near = 0;
    double gap = INFINITY;
    for (size_t i = 0; i < at->padded; i++) {
        double own =
            es_vec_length((es_vec){at->x[i] - bounds->center.x, at->y[i] - bounds->center.y}) -
            bounds->radius;
        is_near[i] = own < ES_LEAST_CLEARANCE * bounds->reach;
        near += is_near[i] && i < at->count;
        gap = is_near[i] ? gap : es_lesser(gap, own);
    }
    int nodes = near < at->count ? es_nodes_needed(at->integrator, source->side, bounds, gap) : 0;
    if (nodes > ES_MAX_NODES || (near > 12 && depth < 3)) {
        for (int half = 0; half < 2; half++) {
            stretch part = half_of(source, half);
            add_stretch(at, &part, depth + 1);
        }
        return;
    }
    if (nodes > 0) {
        add_far(at, source, nodes, is_near);
    }
    for (size_t i = 0; near > 0 && i < at->count; i++) {
        if (is_near[i]) {
            add_near(at, source, i);
        }
    }
}

/* Sets the batch's rows, at `count` points that lie `stride` doubles apart. */
static bool sum_batch(batch *at, const double *points, size_t stride, size_t count,
                      const stretches *sources, const interpolant *outer) {
    const summation *sum = at->sum;
    es_scratch *scratch = es_scratch_mine(sum->scratches);
    size_t halves = 2 * sum->solution->count;
    at->count = count;
    at->padded = es_whole_lanes(count);
    at->integrator = es_scratch_take(scratch, 1, sizeof *at->integrator);
    at->products = es_scratch_take_zero(scratch, 2 * sum->rows * at->padded, sizeof(double));
    at->rows = es_scratch_take(scratch, sum->rows * at->padded, sizeof(double));
    at->strengths =
        es_scratch_take(scratch, halves * ES_MAX_CHANNELS * ES_MAX_NODES, sizeof(double));
    at->responses = es_scratch_take(
        scratch, sum->parts * ES_MAX_CHANNELS * 2 * ES_MAX_NODES * BATCH, sizeof(double));
    if (!at->integrator || !at->products || !at->rows || !at->strengths || !at->responses) {
        es_run_fail(sum->run, ES_NO_MEMORY);
        return false;
    }
    at->integrator->green = sum->solution->discrete->setting->green;
    at->integrator->medium = sum->medium;
    at->integrator->decay = -log(sum->tolerance);
    for (size_t i = 0; i < at->padded; i++) {
        at->x[i] = points[es_min_size(i, count - 1) * stride];
        at->y[i] = points[es_min_size(i, count - 1) * stride + 1];
    }
    for (size_t i = 0; i < sources->count; i++) {
        add_stretch(at, &sources->items[i], 0);
    }
    for (size_t row = 0; row < sum->rows; row += 2) {
        size_t wave = row / 2 / sum->parts;
        const double *real =
            at->products + (row / 2 % sum->parts * 2 * halves + 2 * wave) * at->padded;
        const double *imaginary = real + halves * at->padded;
        for (size_t i = 0; i < at->padded; i++) {
            at->rows[row * at->padded + i] = real[i] - imaginary[at->padded + i];
            at->rows[(row + 1) * at->padded + i] = real[at->padded + i] + imaginary[i];
        }
    }
    if (outer) {
        sum->sums->interpolate(sum->chebyshev, &outer->grid, outer->values, sum->rows,
                               &(es_places){at->padded, at->x, at->y, at->rows});
    }
    return es_run_advance(sum->run, 0);
}

static void finish(const summation *sum, const es_receiver *receivers, size_t count,
                   const stretches *sources, const interpolant *outer) {
    es_scratch *scratch = es_scratch_mine(sum->scratches);
    es_scratch_mark mark = es_scratch_now(scratch);
    size_t waves = sum->solution->count;
    size_t components = (size_t)sum->counts.components;
    batch at = {.sum = sum};
    es_field *fields = es_scratch_take_zero(scratch, count * waves, sizeof *fields);
    es_run_fail(sum->run, fields ? ES_OK : ES_NO_MEMORY);
    if (fields && sum_batch(&at, receivers->point, sizeof *receivers / sizeof(double), count,
                            sources, outer)) {
        for (size_t row = 0; row < sum->rows; row += 2) {
            size_t part = row / 2 % sum->parts;
            for (size_t i = 0; i < count; i++) {
                es_field *field = &fields[i * waves + row / 2 / sum->parts];
                *(part < components ? &field->value[part] : &field->stress[part - components]) =
                    __builtin_complex(at.rows[row * at.padded + i],
                                      at.rows[(row + 1) * at.padded + i]);
            }
        }
        sum->sink(sum->user, receivers, count, fields);
    }
    es_scratch_rewind(scratch, mark);
}

static bool fill_grid(const summation *sum, interpolant *inner, const stretches *sources,
                      const interpolant *outer) {
    size_t size = es_grid_size(&inner->grid);
    size_t stride = es_whole_lanes(size);
    double(*points)[2] = es_alloc(size, sizeof *points);
    inner->values = es_alloc(sum->rows * stride, sizeof(double));
    es_run_fail(sum->run, points && inner->values ? ES_OK : ES_NO_MEMORY);
    if (points && inner->values) {
        es_grid_points(&inner->grid, sum->chebyshev, points);
        es_scratch *scratch = es_scratch_mine(sum->scratches);
        for (size_t first = 0; first < size; first += BATCH) {
            es_scratch_mark mark = es_scratch_now(scratch);
            batch at = {.sum = sum};
            bool is_summed =
                es_run_status(sum->run) == ES_OK &&
                sum_batch(&at, points[first], 2, es_min_size(BATCH, size - first), sources, outer);
            for (size_t row = 0; is_summed && row < sum->rows; row++) {
                memcpy(inner->values + row * stride + first, at.rows + row * at.padded,
                       at.padded * sizeof(double));
            }
            es_scratch_rewind(scratch, mark);
        }
    }
    free(points);
    return es_run_status(sum->run) == ES_OK;
}

/* Sorts a stretch into those far from the box and the rest, halving one that is long beside it. */
static void sort_stretch(const summation *sum, const stretch *source, const es_bounds *box,
                         stretches lists[2]) {
    double size = es_bounds_reach(box);
    double gap = sqrt(es_bounds_distance_squared(
                     box, (double[2]){source->bounds.center.x, source->bounds.center.y})) -
                 source->bounds.radius;
    if (gap < size && source->bounds.radius > 1.5 * size) {
        for (int half = 0; half < 2; half++) {
            stretch part = half_of(source, half);
            sort_stretch(sum, &part, box, lists);
        }
        return;
    }
    stretches *list = &lists[gap >= size];
    stretch *grown = es_grow(list->items, &list->room, list->count, sizeof *grown);
    es_run_fail(sum->run, grown ? ES_OK : ES_NO_MEMORY);
    if (grown) {
        list->items = grown;
        grown[list->count++] = *source;
    }
}

static es_grid grid_for(const summation *sum, const es_bounds *box, size_t count) {
    es_grid grid = {.box = *box};
    double size = es_bounds_reach(box);
    for (int axis = 0; axis < 2 && sum->chebyshev && size > 1e-7; axis++) {
        grid.box.half[axis] = es_greater(box->half[axis], 1e-6 * size);
        grid.order[axis] = es_order_needed(es_largest_wavenumber(sum->medium) * grid.box.half[axis],
                                           1.5 * size / grid.box.half[axis], 10 * sum->tolerance);
    }
    bool repays = grid.order[0] <= ES_MAX_ORDER && grid.order[1] <= ES_MAX_ORDER &&
                  GRID_GAIN * es_grid_size(&grid) < count;
    return repays ? grid : (es_grid){.box = *box};
}

/* Across the middle of the longer side. */
static size_t halve(es_receiver *receivers, size_t count, const es_bounds *box) {
    int axis = box->half[1] > box->half[0];
    size_t cut = 0;
    for (size_t i = 0; i < count; i++) {
        if (receivers[i].point[axis] < box->center[axis]) {
            es_receiver kept = receivers[cut];
            receivers[cut++] = receivers[i];
            receivers[i] = kept;
        }
    }
    return cut == 0 || cut == count ? count / 2 : cut;
}

static void descend(const summation *sum, es_receiver *receivers, size_t count,
                    const stretches *sources, const interpolant *outer) {
    if (es_run_status(sum->run) != ES_OK) {
        return;
    }
    if (count <= BATCH || sources->count == 0) {
        for (size_t first = 0; first < count; first += BATCH) {
            finish(sum, receivers + first, es_min_size(BATCH, count - first), sources, outer);
        }
        return;
    }
    es_bounds box = es_bounds_along((double[2]){1, 0}, receivers->point,
                                    sizeof *receivers / sizeof(double), count);
    interpolant inner = {grid_for(sum, &box, count), NULL};
    stretches lists[2] = {{0}, {0}};
    if (es_grid_size(&inner.grid)) {
        for (size_t i = 0; i < sources->count; i++) {
            sort_stretch(sum, &sources->items[i], &box, lists);
        }
        sources = &lists[0];
        outer = lists[1].count && fill_grid(sum, &inner, &lists[1], outer) ? &inner : outer;
    }
    size_t cut = halve(receivers, count, &box);
#pragma omp task if (count > TASK_RECEIVERS)
    descend(sum, receivers, cut, sources, outer);
    descend(sum, receivers + cut, count - cut, sources, outer);
#pragma omp taskwait
    free(inner.values);
    free(lists[0].items);
    free(lists[1].items);
}

es_status es_represent(const es_solution *solution, int32_t region, es_receiver *receivers,
                       size_t count, bool with_stress, es_field_sink sink, const void *user,
                       es_run *run) {
    const es_space *space = &solution->discrete->space;
    const es_scene *scene = &space->setting->scene;
    es_counts counts = es_counts_of(&scene->media[region]);
    size_t parts = (size_t)(with_stress ? counts.parts : counts.components);
    summation sum = {solution,
                     &scene->media[region],
                     counts,
                     with_stress,
                     with_stress ? counts.stress_kernels : counts.kernels,
                     parts,
                     2 * parts * solution->count,
                     exp(-es_quadrature_decay(solution->discrete->tolerance)),
                     es_sums_of(scene->kernels),
                     count > TASK_RECEIVERS ? es_alloc(1, sizeof(es_chebyshev)) : NULL,
                     es_scratch_create(run->threads),
                     sink,
                     user,
                     run};
    const int32_t *sides = space->region_sides + space->first_side[region];
    stretches all = {.count = space->first_side[region + 1] - space->first_side[region]};
    size_t row = 2 * solution->count * (size_t)counts.channels;
    size_t modes = 0;
    for (size_t i = 0; i < all.count; i++) {
        modes += (size_t)space->sides[sides[i]].modes;
    }
    all.items = es_alloc(all.count, sizeof *all.items);
    double *channels = es_alloc(modes, row * sizeof *channels);
    if (all.items && channels && sum.scratches && (sum.chebyshev || count <= TASK_RECEIVERS)) {
        double *next = channels;
        for (size_t i = 0; i < all.count; i++) {
            const es_side *side = &space->sides[sides[i]];
            es_sum_channels(solution, side, next);
            all.items[i] = (stretch){side, next, side->panel->whole};
            next += row * (size_t)side->modes;
        }
        if (sum.chebyshev) {
            es_chebyshev_init(sum.chebyshev);
        }
#pragma omp parallel num_threads(count > TASK_RECEIVERS ? run->threads : 1)
#pragma omp single
        descend(&sum, receivers, count, &all, NULL);
    } else {
        es_run_fail(run, ES_NO_MEMORY);
    }
    es_scratch_destroy(sum.scratches, run->threads);
    free(sum.chebyshev);
    free(all.items);
    free(channels);
    return es_run_status(run);
}
