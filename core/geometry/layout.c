/* Nodes are pinned to some of a curve's vertices. Between two pins they are evenly spaced in
 * `measure`, the integral of 1 / size, which counts elements. */
#include "geometry/mesher.h"

#include <stdlib.h>

/* An edge that holds fewer elements than this is part of a digitized curve. */
#define SHORTEST_EDGE 0.6

enum { MIN_ELEMENTS = 8 };

typedef enum { PIN_START, PIN_CORNERS, PIN_BENDS, PIN_VERTICES } pin_kind;

typedef struct {
    double arc, measure;
    size_t elements; /* up to the next pin */
    bool is_corner;
} pin;

/* One more pin closes the curve. */
typedef struct {
    size_t count;
    pin *pins;
} pin_list;

/* Walks forward along the sizes. */
typedef struct {
    const es_size_sample *sample, *last;
    double measure, width; /* before this sample, and from it to the next */
} cursor;

static cursor cursor_of(const es_sizes *sizes) {
    const es_size_sample *first = sizes->samples;
    return (cursor){first, first + sizes->count - 1, 0, es_sizes_between(first[0], first[1])};
}

static bool cursor_advance(cursor *at) {
    if (at->sample + 1 == at->last) {
        return false;
    }
    at->sample++;
    at->measure += at->width;
    at->width = es_sizes_between(at->sample[0], at->sample[1]);
    return true;
}

static double cursor_slope(const cursor *at) {
    return (at->sample[1].size - at->sample[0].size) / (at->sample[1].arc - at->sample[0].arc);
}

static double measure_at(cursor *at, double arc) {
    while (at->sample[1].arc <= arc && cursor_advance(at)) {
    }
    es_size_sample here = {arc, at->sample->size + cursor_slope(at) * (arc - at->sample->arc)};
    return at->measure + es_sizes_between(*at->sample, here);
}

static double arc_at(cursor *at, double measure) {
    while (at->measure + at->width <= measure && cursor_advance(at)) {
    }
    double rest = measure - at->measure;
    double slope = cursor_slope(at);
    return at->sample->arc + at->sample->size * (slope != 0 ? expm1(slope * rest) / slope : rest);
}

static bool is_pinned(const es_curve *curve, size_t index, pin_kind kind) {
    const es_piece *piece = &curve->pieces[index];
    if (index == 0 || !piece->at_vertex || kind == PIN_START) {
        return index == 0;
    }
    if (kind == PIN_VERTICES || piece->at_corner || kind == PIN_CORNERS) {
        return kind == PIN_VERTICES || piece->at_corner;
    }
    const es_piece *before = piece - 1;
    double lengths = piece[1].arc - before->arc;
    return piece->kind != ES_PIECE_LINE || before->kind != ES_PIECE_LINE ||
           fabs(es_vec_cross(before->a, piece->a)) > lengths * curve->rounding;
}

static size_t pin_count(const es_curve *curve, pin_kind kind) {
    size_t count = 0;
    for (size_t i = 0; i < curve->piece_count; i++) {
        count += is_pinned(curve, i, kind);
    }
    return count;
}

size_t es_curve_bend_count(const es_curve *curve) {
    return curve->pieces[0].at_vertex ? pin_count(curve, PIN_BENDS) : 0;
}

static es_status find_pins(pin_list *list, const es_curve *curve, const es_sizes *sizes,
                           pin_kind kind) {
    *list = (pin_list){0, es_alloc(pin_count(curve, kind) + 1, sizeof(pin))};
    if (!list->pins) {
        return ES_NO_MEMORY;
    }
    cursor at = cursor_of(sizes);
    for (size_t i = 0; i < curve->piece_count; i++) {
        if (is_pinned(curve, i, kind)) {
            const es_piece *piece = &curve->pieces[i];
            list->pins[list->count++] =
                (pin){piece->arc, measure_at(&at, piece->arc), 1, piece->at_corner};
        }
    }
    list->pins[list->count] = (pin){curve->perimeter, measure_at(&at, curve->perimeter), 0, true};
    return ES_OK;
}

static es_status allocate(es_layout *layout, size_t count) {
    *layout = (es_layout){0, es_alloc(count, sizeof(double))};
    return layout->arcs ? ES_OK : ES_NO_MEMORY;
}

static es_status place(es_layout *layout, const pin_list *list, const es_sizes *sizes) {
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++) {
        count += list->pins[i].elements;
    }
    if (allocate(layout, count) != ES_OK) {
        return ES_NO_MEMORY;
    }
    cursor at = cursor_of(sizes);
    for (const pin *from = list->pins; from < list->pins + list->count; from++) {
        layout->arcs[layout->count++] = from->arc;
        double step = (from[1].measure - from->measure) / (double)from->elements;
        for (size_t i = 1; i < from->elements; i++) {
            layout->arcs[layout->count++] = arc_at(&at, from->measure + (double)i * step);
        }
    }
    return ES_OK;
}

static void unpin_short_edges(pin_list *list, double shortest) {
    size_t kept = 1;
    double previous = 0;
    for (size_t i = 1; i <= list->count; i++) {
        pin here = list->pins[i];
        if (here.is_corner || here.measure - previous >= shortest ||
            list->pins[i + 1].measure - here.measure >= shortest) {
            list->pins[kept++] = here;
        }
        previous = here.measure;
    }
    list->count = kept - 1;
}

es_status es_layout_follow(es_layout *layout, const es_curve *curve, const es_sizes *sizes,
                           size_t multiple) {
    pin_list list;
    if (find_pins(&list, curve, sizes, PIN_BENDS) != ES_OK) {
        return ES_NO_MEMORY;
    }
    double density = es_greater(1, MIN_ELEMENTS / list.pins[list.count].measure);
    unpin_short_edges(&list, SHORTEST_EDGE * (double)multiple);
    for (pin *from = list.pins; from < list.pins + list.count; from++) {
        double groups = density * (from[1].measure - from->measure) / (double)multiple;
        from->elements = multiple * (size_t)es_greater(ceil(groups - 1e-6), 1);
    }
    es_status status = place(layout, &list, sizes);
    free(list.pins);
    return status;
}

static size_t share_of(const pin *from, double density) {
    return (size_t)es_greater(density * (from[1].measure - from->measure) + 0.5, 1);
}

/* Finds the two densities between which the total passes `count`, and mixes their shares. */
static void apportion(pin_list *list, size_t count) {
    double low = 0;
    double high = (double)(count + list->count) / list->pins[list->count].measure;
    size_t reached = list->count;
    for (int round = 0; round < 60 && reached < count; round++) {
        double middle = (low + high) / 2;
        size_t total = 0;
        for (size_t i = 0; i < list->count; i++) {
            total += share_of(&list->pins[i], middle);
        }
        *(total <= count ? &low : &high) = middle;
        reached = total <= count ? total : reached;
    }
    for (size_t i = 0; i < list->count; i++) {
        pin *from = &list->pins[i];
        size_t extra = es_min_size(share_of(from, high) - share_of(from, low), count - reached);
        from->elements = share_of(from, low) + extra;
        reached += extra;
    }
}

static es_status share_sizes(es_layout *layout, const es_curve *curve, const es_sizes *sizes,
                             pin_kind kind, size_t count) {
    pin_list list;
    if (find_pins(&list, curve, sizes, kind) != ES_OK) {
        return ES_NO_MEMORY;
    }
    apportion(&list, count);
    es_status status = place(layout, &list, sizes);
    free(list.pins);
    return status;
}

/* The sizes at the step that would give about `count` elements. */
static es_status fit_sizes(es_sizes *sizes, const es_geometry *geometry, size_t body,
                           es_mesh_rule rule, size_t count) {
    rule.step = 0.1;
    es_status status = es_sizes_init(sizes, geometry, body, &rule);
    if (status == ES_OK) {
        rule.step = es_lesser(rule.step * es_sizes_total(sizes) / (double)count, 1);
        free(sizes->samples);
        status = es_sizes_init(sizes, geometry, body, &rule);
    }
    return status;
}

es_status es_layout_share(es_layout *layout, const es_geometry *geometry, size_t body,
                          es_mesh_rule rule, size_t count) {
    const es_curve *curve = &geometry->curves[body];
    pin_kind kind = PIN_VERTICES;
    size_t pins = pin_count(curve, kind);
    while (pins > count) {
        kind = (pin_kind)(kind - 1);
        pins = pin_count(curve, kind);
    }
    /* Too few elements to spare any for the features. */
    if (curve->is_circle || count < 2 * pins || count < 2 * (size_t)MIN_ELEMENTS ||
        (kind == PIN_START && pin_count(curve, PIN_CORNERS) > 1)) {
        es_size_sample even[2] = {{0, 1}, {curve->perimeter, 1}};
        return share_sizes(layout, curve, &(es_sizes){2, even}, kind, count);
    }
    rule.grading = rule.grading && count >= 6 * pin_count(curve, PIN_CORNERS);
    /* What the caller counts is spent on the body itself, not on its neighbours. */
    rule.ignores_other_bodies = true;
    es_sizes sizes;
    es_status status = fit_sizes(&sizes, geometry, body, rule, count);
    if (status == ES_OK) {
        status = share_sizes(layout, curve, &sizes, kind, count);
    }
    free(sizes.samples);
    return status;
}

/* The arc at a fractional node index. */
static double arc_between(const es_mesh *mesh, const es_curve *curve, size_t body, size_t numerator,
                          size_t denominator) {
    double from = es_mesh_arc(mesh, curve, body, numerator / denominator);
    double to = es_mesh_arc(mesh, curve, body, numerator / denominator + 1);
    return from + (to - from) * (double)(numerator % denominator) / (double)denominator;
}

es_status es_layout_halve(es_layout *layout, const es_curve *curve, const es_mesh *mesh,
                          size_t body) {
    const es_outline *outline = &mesh->outlines[body];
    if (allocate(layout, outline->node_count) != ES_OK) {
        return ES_NO_MEMORY;
    }
    size_t from = 0;
    for (size_t to = 1; to <= outline->node_count; to++) {
        if (to < outline->node_count && !mesh->node_is_vertex[outline->first_node + to]) {
            continue;
        }
        size_t half = (to - from) / 2;
        if (half == 0) {
            layout->count = 0;
            return ES_OK;
        }
        for (size_t i = 0; i < half; i++) {
            layout->arcs[layout->count++] =
                arc_between(mesh, curve, body, from * half + i * (to - from), half);
        }
        from = to;
    }
    return ES_OK;
}

es_status es_layout_divide(es_layout *layout, const es_curve *curve, const es_mesh *mesh,
                           size_t body, size_t parts) {
    size_t count = parts * mesh->outlines[body].node_count;
    if (allocate(layout, count) != ES_OK) {
        return ES_NO_MEMORY;
    }
    for (; layout->count < count; layout->count++) {
        layout->arcs[layout->count] = arc_between(mesh, curve, body, layout->count, parts);
    }
    return ES_OK;
}
