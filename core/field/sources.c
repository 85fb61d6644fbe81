#include "field/sources.h"

#include <complex.h>
#include <string.h>

enum { MOST_HALVINGS = 48 };

/* The moments of a jump v across a line, whose normal is as long as the line. */
static void set_moments(const double normal[2], es_complex x, es_complex y, es_complex *strengths) {
    strengths[2] = normal[0] * x + normal[1] * y;
    strengths[3] = normal[0] * x - normal[1] * y;
    strengths[4] = normal[0] * y + normal[1] * x;
}

static void flush(const es_layers *layers, es_source_sink *sink) {
    if (sink->count) {
        es_batch batch = {sink->count, layers->traces.waves, (const double(*)[2])sink->points,
                          sink->strengths};
        sink->take(sink->context, &batch);
        sink->count = 0;
    }
}

/* The stretch of a face from `from` to `to`. */
typedef struct {
    size_t face;
    double from, to;
} stretch;

static void place_on(const es_layers *layers, size_t face, double along, double point[2]) {
    double(*ends)[2] = layers->forest.ends[face];
    point[0] = ends[0][0] + along * (ends[1][0] - ends[0][0]);
    point[1] = ends[0][1] + along * (ends[1][1] - ends[0][1]);
}

static double length_of(const es_layers *layers, size_t face) {
    double(*ends)[2] = layers->forest.ends[face];
    double x = ends[1][0] - ends[0][0];
    double y = ends[1][1] - ends[0][1];
    return sqrt(x * x + y * y);
}

static void send_rule(const es_layers *layers, stretch part, int points, es_source_sink *sink) {
    if (sink->count + points > ES_SINK_POINTS) {
        flush(layers, sink);
    }
    const es_traces *traces = &layers->traces;
    const es_gauss_rule *rule = &layers->gauss.of[points];
    es_face face = layers->forest.faces[part.face];
    double(*ends)[2] = layers->forest.ends[part.face];
    double scale = face.sign * (part.to - part.from);
    double normal[2] = {scale * (ends[1][1] - ends[0][1]), scale * (ends[0][0] - ends[1][0])};
    double force = -scale * length_of(layers, part.face);
    double along[ES_GAUSS_MAX];
    for (int g = 0; g < points; g++) {
        along[g] = part.from + (part.to - part.from) * rule->x[g];
        place_on(layers, part.face, along[g], sink->points[sink->count + g]);
    }
    const int32_t *nodes = traces->mesh->element_nodes[face.element];
    for (size_t wave = 0; wave < traces->waves; wave++) {
        const es_complex *start = es_traces_u(traces, wave, nodes[0]);
        const es_complex *end = es_traces_u(traces, wave, nodes[1]);
        const es_complex *t = es_traces_t(traces, wave, face.element);
        for (int g = 0; g < points; g++) {
            es_complex x = rule->w[g] * (start[0] + along[g] * (end[0] - start[0]));
            es_complex y = rule->w[g] * (start[1] + along[g] * (end[1] - start[1]));
            es_complex *out =
                sink->strengths + ((sink->count + g) * traces->waves + wave) * ES_STRENGTHS;
            out[0] = force * rule->w[g] * t[0];
            out[1] = force * rule->w[g] * t[1];
            set_moments(normal, x, y, out);
        }
    }
    sink->count += points;
}

static double distance_to(const es_layers *layers, stretch part, const es_places *places) {
    double start[2];
    double end[2];
    place_on(layers, part.face, part.from, start);
    place_on(layers, part.face, part.to, end);
    double least = INFINITY;
    for (size_t i = 0; i < places->count; i++) {
        double along = 0;
        double squared = es_segment_distance_squared(
            start, end, (double[2]){places->x[i], places->y[i]}, &along);
        least = squared < least ? squared : least;
    }
    return sqrt(least);
}

/* Halves the stretch until one rule serves. Without places, `gap` is the distance. */
static void send_adaptively(const es_layers *layers, int32_t region, stretch part,
                            const es_places *places, double gap, es_source_sink *sink) {
    double share = part.to - part.from;
    double distance = places ? distance_to(layers, part, places) : gap;
    int points = es_layers_rule(layers, region, share * length_of(layers, part.face), distance);
    if (points || share < ldexp(1, -MOST_HALVINGS)) {
        send_rule(layers, part, points ? points : 2, sink);
        return;
    }
    double middle = (part.from + part.to) / 2;
    send_adaptively(layers, region, (stretch){part.face, part.from, middle}, places, gap, sink);
    send_adaptively(layers, region, (stretch){part.face, middle, part.to}, places, gap, sink);
}

/* Sends quadrature points, fit for places that are at least `gap` from the box. */
static void send_leaf(const es_layers *layers, size_t leaf, const es_places *places, double gap,
                      es_source_sink *sink) {
    const es_cluster *cluster = &layers->forest.clusters[leaf];
    bool is_clear = gap > 4 * cluster->longest;
    int shared = is_clear ? es_layers_rule(layers, cluster->region, cluster->longest, gap) : 0;
    for (size_t face = cluster->first; face < cluster->first + cluster->count; face++) {
        stretch whole = {face, 0, 1};
        if (shared && shared <= 3) {
            send_rule(layers, whole, shared, sink);
        } else {
            send_adaptively(layers, cluster->region, whole, is_clear ? NULL : places, gap, sink);
        }
    }
}

static void send_summary(const es_layers *layers, const es_summary *summary, es_source_sink *sink) {
    size_t waves = layers->traces.waves;
    es_batch batch = {es_summary_size(summary), waves,
                      (const double(*)[2])layers->points + summary->first_point,
                      layers->strengths + summary->first_point * waves * ES_STRENGTHS};
    sink->take(sink->context, &batch);
}

static void send_parts(const es_layers *layers, size_t index, const es_grid *within, double gap,
                       es_source_sink *sink) {
    const es_summary *summary = &layers->summaries[index];
    const es_grid *grid = &summary->grid;
    size_t child = layers->forest.clusters[index].child;
    gap = summary->clearance > gap ? summary->clearance : gap;
    if (within ? within != grid && es_grid_size(grid) &&
                     es_grid_covers(within, grid, &layers->chebyshev)
               : es_summary_size(summary) > 0) {
        send_summary(layers, summary, sink);
    } else if (child) {
        send_parts(layers, child, within, gap, sink);
        send_parts(layers, child + 1, within, gap, sink);
    } else {
        send_leaf(layers, index, NULL, gap, sink);
    }
}

void es_send_summaries(const es_layers *layers, size_t cluster, const es_grid *within,
                       es_source_sink *sink) {
    send_parts(layers, cluster, within, 0, sink);
    flush(layers, sink);
}

typedef struct {
    const es_summation *sum;
    const es_bounds *box;
    size_t parts;
    const es_places *places;
    es_source_sink sink;
} receiver;

static void receive(void *context, const es_batch *batch) {
    enum { LONG_WORK = 1 << 14 };
    const receiver *at = context;
    const es_layers *layers = at->sum->layers;
    bool is_long = batch->count * batch->waves * at->places->count > LONG_WORK;
    if (is_long ? es_run_advance(at->sum->run, 0) : es_run_status(at->sum->run) == ES_OK) {
        layers->sums->radiate(&layers->scene->media[at->sum->region], batch, at->parts, at->places);
    }
}

/* A lower bound that is exact for a few places when it is under `enough`: scattered places may each
 * be far from a box that lies among them. */
static double gap_to(const receiver *at, const es_bounds *box, double enough) {
    double gap = es_bounds_gap(at->box, box);
    if (gap >= enough || at->places->count > ES_CHUNK_PLACES) {
        return gap;
    }
    double least = INFINITY;
    for (size_t i = 0; i < at->places->count; i++) {
        double squared =
            es_bounds_distance_squared(box, (double[2]){at->places->x[i], at->places->y[i]});
        least = squared < least ? squared : least;
    }
    return sqrt(least);
}

static bool summary_serves(const receiver *at, const es_summary *summary) {
    const es_ring *ring = &summary->ring;
    if (ring->count) {
        es_bounds center = {.center = {ring->center[0], ring->center[1]}, .axis = {1, 0}};
        double needed = ES_SEPARATION * ring->radius;
        return gap_to(at, &center, needed) >= needed;
    }
    double needed = ES_SEPARATION * es_bounds_reach(&summary->grid.box);
    return es_grid_size(&summary->grid) && gap_to(at, &summary->grid.box, needed) >= needed;
}

static void add_cluster(receiver *at, size_t index) {
    const es_layers *layers = at->sum->layers;
    const es_cluster *cluster = &layers->forest.clusters[index];
    if (summary_serves(at, &layers->summaries[index])) {
        send_summary(layers, &layers->summaries[index], &at->sink);
    } else if (cluster->child) {
        add_cluster(at, cluster->child);
        add_cluster(at, cluster->child + 1);
    } else {
        double gap = gap_to(at, &cluster->box, es_bounds_reach(at->box));
        send_leaf(layers, index, at->places, gap, &at->sink);
    }
}

size_t es_summation_scratch(size_t waves) {
    return 2 * waves * (ES_STRENGTHS * ES_SINK_POINTS + ES_ALL_PARTS * ES_CHUNK_PLACES);
}

double *es_summation_rows(const es_summation *sum) {
    return sum->scratch + 2 * sum->layers->traces.waves * ES_STRENGTHS * ES_SINK_POINTS;
}

void es_sum_at_places(const es_summation *sum, const es_bounds *box, size_t parts,
                      const es_places *places) {
    receiver at = {
        sum, box, parts, places, {receive, &at, .strengths = (es_complex *)sum->scratch}};
    for (size_t i = 0; i < sum->emitter_count; i++) {
        if (sum->emitters[i].batch) {
            receive(&at, sum->emitters[i].batch);
        } else {
            add_cluster(&at, sum->emitters[i].cluster);
        }
    }
    flush(sum->layers, &at.sink);
}

/* Green's formula: the displacement is the jump, and the traction p n + q n* the opposing force. */
static void set_ring_source(const double *rows, size_t stride, const double normal[2],
                            es_complex *strengths) {
    es_complex field[ES_ALL_PARTS];
    for (size_t part = 0; part < ES_ALL_PARTS; part++) {
        field[part] = rows[2 * part * stride] + I * rows[(2 * part + 1) * stride];
    }
    strengths[0] = -((field[2] + field[3]) * normal[0] + field[4] * normal[1]);
    strengths[1] = -((field[2] - field[3]) * normal[1] + field[4] * normal[0]);
    set_moments(normal, field[0], field[1], strengths);
}

void es_sum_on_ring(const es_summation *sum, const es_ring *ring, double side, double (*points)[2],
                    es_complex *strengths) {
    size_t waves = sum->layers->traces.waves;
    double step = 2 * ES_PI / (double)ring->count;
    for (size_t first = 0; first < ring->count; first += ES_CHUNK_PLACES) {
        double x[ES_CHUNK_PLACES];
        double y[ES_CHUNK_PLACES];
        double normals[ES_CHUNK_PLACES][2];
        size_t count = es_min_size(ES_CHUNK_PLACES, ring->count - first);
        es_places places = {count, x, y, es_summation_rows(sum)};
        for (size_t i = 0; i < count; i++) {
            es_complex arm = ES_RING_RADIUS * ring->radius * cexp(I * step * (double)(first + i));
            x[i] = points[first + i][0] = ring->center[0] + creal(arm);
            y[i] = points[first + i][1] = ring->center[1] + cimag(arm);
            normals[i][0] = side * step * creal(arm);
            normals[i][1] = side * step * cimag(arm);
        }
        memset(places.rows, 0, 2 * waves * ES_ALL_PARTS * count * sizeof(double));
        es_bounds box = es_bounds_along((double[2]){1, 0}, points[first], 2, count);
        es_sum_at_places(sum, &box, ES_ALL_PARTS, &places);
        for (size_t i = 0; i < count * waves; i++) {
            size_t place = i / waves;
            set_ring_source(places.rows + 2 * (i % waves) * ES_ALL_PARTS * count + place, count,
                            normals[place], strengths + (first * waves + i) * ES_STRENGTHS);
        }
    }
}

static void send_background(const void *context, es_source_sink *sink) {
    const es_layers *layers = context;
    if (layers->forest.roots[0] >= 0) {
        es_send_summaries(layers, (size_t)layers->forest.roots[0], NULL, sink);
    }
}

es_radiator es_layers_radiator(const es_layers *layers) {
    es_radiator radiator = {layers->scene, layers->sums, layers->traces.waves, .context = layers,
                            .send = send_background};
    int32_t root = layers->forest.roots[0];
    if (root >= 0) {
        const double *half = layers->forest.clusters[root].box.half;
        radiator.diameter = 2 * hypot(half[0], half[1]);
        radiator.cost = layers->summaries[root].cost;
    }
    return radiator;
}
