/* How long the elements along a curve should be.
 *
 * The field varies over a `scale`: the inverse wavenumber, or half the body's radius if that is
 * less. Plain elements are step * scale long. A feature of length f (a radius of curvature, the
 * reach of a gap, a corner's zone) holds a share of the energy that goes as f^2, and that share's
 * error falls as the cube of its element count; so its elements shrink only as a root of f.
 *
 * Sizes may then grow only slowly along the curve. Last, within a corner's zone they are multiplied
 * by (r / zone)^(1 - 1/q), which puts node i at a distance that goes as i^q. */
#include "geometry/mesher.h"

#include <stdlib.h>

/* Finer meshes are this one scaled, so that sampling stays cheap. */
#define FINEST_STEP 0.02

#define ZONE_IN_SCALES 0.9
#define GAP_EASE 1.3

/* Errors stay of third order if q lambda is over 3/2. */
#define GRADING 1.7

enum { MAX_SAMPLES = 20000000, MIN_SAMPLES = 32 };

/* An outline with more corners is a rough curve: grading each would take millions of elements. */
enum { MOST_GRADED_CORNERS = 20000 };

typedef struct {
    double arc; /* may lie a perimeter before or after the curve's own range */
    double zone, size, exponent, shift;
} corner;

typedef struct {
    const es_geometry *geometry;
    const es_curve *curve;
    int32_t body;
    es_mesh_rule rule;
    double step, scale, plain_size;
    double growth;   /* the most that sizes grow a unit length, and that an element may turn */
    double smallest; /* size that rounding allows */
    corner *corners; /* with the last repeated in front and the first behind */
    size_t corner_count;
    es_sizes *sizes;
    size_t capacity;
} sizer;

static double feature_size(const sizer *state, double feature) {
    /* Bounded below, or short waves would call for ever more samples. */
    double scale = es_greater(state->scale, 1e-4 * state->curve->perimeter);
    return es_lesser(state->step * cbrt(feature * feature * scale), state->growth * feature);
}

/* Displacement goes as r^lambda at a corner. For antiplane shear, sin(pi lambda) = contrast *
 * sin(lambda turn); plane strain is somewhat more singular. */
static double singular_exponent(const es_mesh_rule *rule, double turn) {
    if (rule->solid_side * turn < 0) {
        return 1;
    }
    double lambda = 0.75;
    for (int i = 0; i < 4; i++) {
        lambda = (lambda + 1 - asin(rule->contrast * sin(lambda * fabs(turn))) / ES_PI) / 2;
    }
    return es_greater(1 - 1.35 * (1 - lambda), 0.5);
}

static void shape_zone(const sizer *state, corner *here, double turn) {
    double room = es_lesser(here[0].arc - here[-1].arc, here[1].arc - here[0].arc) / 2;
    double widest = ZONE_IN_SCALES * state->scale;
    here->zone = es_lesser(room, widest);
    here->size = es_lesser(state->plain_size * cbrt(here->zone / widest), here->zone);
    double q = GRADING / singular_exponent(&state->rule, turn);
    double first = here->zone * pow(here->size / (q * here->zone), q);
    here->exponent = 1 - 1 / q;
    here->shift = es_greater(first / 64, state->smallest);
}

static es_status find_corners(sizer *state) {
    const es_curve *curve = state->curve;
    size_t count = 0;
    for (size_t i = 0; i < curve->piece_count; i++) {
        count += curve->pieces[i].at_corner;
    }
    state->rule.grading = state->rule.grading && count <= MOST_GRADED_CORNERS;
    corner *corners = state->corners = es_alloc_zero(count + 2, sizeof *corners);
    if (!corners || count == 0) {
        return corners ? ES_OK : ES_NO_MEMORY;
    }
    for (size_t i = 0; i < curve->piece_count; i++) {
        if (curve->pieces[i].at_corner) {
            corners[++state->corner_count].arc = curve->pieces[i].arc;
        }
    }
    corners[0].arc = corners[count].arc - curve->perimeter;
    corners[count + 1].arc = corners[1].arc + curve->perimeter;
    for (size_t i = 0, c = 1; i < curve->piece_count && state->rule.grading; i++) {
        if (curve->pieces[i].at_corner) {
            const es_piece *before = &curve->pieces[(i > 0 ? i : curve->piece_count) - 1];
            shape_zone(
                state, &corners[c++],
                es_vec_turn(es_piece_velocity(before, 1), es_piece_velocity(&curve->pieces[i], 0)));
        }
    }
    corners[0] = corners[count];
    corners[0].arc -= curve->perimeter;
    corners[count + 1] = corners[1];
    corners[count + 1].arc += curve->perimeter;
    return ES_OK;
}

static es_vec point_at(const es_curve *curve, double arc) {
    double t = 0;
    size_t index = es_curve_find(curve, arc - curve->perimeter * floor(arc / curve->perimeter), &t);
    return es_piece_point(&curve->pieces[index], t);
}

/* The radius of curvature as elements would see it: measured over about their own length, so that
 * neither the vertices nor the noise of a digitized curve count. `span` is the corner before. */
static double radius_at(const sizer *state, const corner *span, double arc, const es_piece *piece,
                        double t, double *stride) {
    const es_curve *curve = state->curve;
    double width = 2 * curve->perimeter / MIN_SAMPLES;
    if (span) {
        width = es_lesser(width, (span[1].arc - span[0].arc) / 2);
    }
    double length = piece[1].arc - piece->arc;
    double radius = INFINITY;
    while (width > length && !curve->is_circle) {
        /* A hairpin shows only within half the width. */
        *stride = es_lesser(*stride, 0.4 * width);
        double middle = span ? es_clamp(arc, span[0].arc + width, span[1].arc - width) : arc;
        es_vec point = point_at(curve, middle);
        double turn = es_vec_turn(es_vec_sub(point, point_at(curve, middle - width)),
                                  es_vec_sub(point_at(curve, middle + width), point));
        double seen = width / es_greater(fabs(turn), 1e-12);
        if (feature_size(state, seen) >= width) {
            return es_lesser(seen, 2 * radius);
        }
        radius = seen;
        width /= 2;
    }
    if (piece->kind != ES_PIECE_LINE) {
        return 1 / es_greater(fabs(es_piece_curvature(piece, t)), 1e-30);
    }
    /* Straight edges need no more than an element each. */
    return feature_size(state, radius) >= length ? radius
                                                 : es_greater(radius, length / state->growth);
}

/* The length over which the gap to the nearest other body doubles. */
static double gap_reach(const sizer *state, es_vec point, double radius) {
    es_blind_spot self = {state->body, 0, INFINITY, false};
    double reach = es_greater(state->scale, state->curve->perimeter / MIN_SAMPLES);
    es_location near = es_geometry_nearest(state->geometry, point, reach, self);
    if (near.body < 0) {
        return INFINITY;
    }
    const es_curve *other = &state->geometry->curves[near.body];
    double t = 0;
    const es_piece *piece = &other->pieces[es_curve_find(other, near.foot.arc, &t)];
    bool faces_corner = (t == 0 && piece->at_corner) || (t == 1 && piece[1].at_corner);
    double smaller = es_lesser(other->perimeter, state->curve->perimeter) / (2 * ES_PI);
    radius = es_lesser(es_lesser(radius, smaller), 1 / fabs(near.foot.curvature));
    return sqrt(near.distance * (near.distance + (faces_corner ? 0 : radius)));
}

/* Shortens an element whose sag would near another part of its own outline. */
static double clear_of_itself(const sizer *state, es_vec point, double arc, double radius,
                              double size) {
    /* The narrow look sees across a thin part close to its end. */
    for (int look = 0; look < 2; look++) {
        es_blind_spot around = {state->body, arc, look == 0 ? size : size / 10,
                                state->rule.ignores_other_bodies};
        double reach = es_lesser(4 * size * size / radius, around.width / 2);
        es_location near = es_geometry_nearest(state->geometry, point, reach, around);
        if (near.body == state->body) {
            return es_lesser(size, sqrt(near.distance * radius) / 2);
        }
    }
    return size;
}

/* Also shortens `stride` to what the features here allow. */
static double size_at(const sizer *state, const corner *span, double arc, double *stride) {
    double t = 0;
    const es_piece *piece = &state->curve->pieces[es_curve_find(state->curve, arc, &t)];
    es_vec point = es_piece_point(piece, t);
    double radius = radius_at(state, span, arc, piece, t, stride);
    double feature = radius;
    if (state->geometry->curve_count > 1 && !state->rule.ignores_other_bodies) {
        feature = es_lesser(feature, GAP_EASE * gap_reach(state, point, radius));
    }
    double size = feature_size(state, feature);
    *stride = es_lesser(*stride, es_greater(size / 2, feature / 8));
    size = es_lesser(size, state->plain_size);
    if (radius < 1e6 * size && !state->curve->is_circle) {
        size = clear_of_itself(state, point, arc, radius, size);
    }
    *stride = es_greater(*stride, state->smallest);
    /* What follows a long piece may be far finer, so it must not be stepped over. */
    if (piece[1].arc - piece->arc >= *stride) {
        *stride = es_lesser(*stride, piece[1].arc - arc);
    }
    return es_greater(size, state->smallest);
}

static es_status append(sizer *state, es_size_sample sample) {
    es_sizes *sizes = state->sizes;
    if (sizes->count == state->capacity) {
        if (sizes->count >= MAX_SAMPLES) {
            return ES_INVALID;
        }
        state->capacity = 2 * state->capacity + 128;
        es_size_sample *samples = realloc(sizes->samples, state->capacity * sizeof *samples);
        if (!samples) {
            return ES_NO_MEMORY;
        }
        sizes->samples = samples;
    }
    sizes->samples[sizes->count++] = sample;
    return ES_OK;
}

static const corner *advance_span(const corner *span, double arc) {
    while (span && span[1].arc <= arc) {
        span++;
    }
    return span;
}

static es_status sample_curve(sizer *state) {
    double perimeter = state->curve->perimeter;
    const corner *span = state->corner_count > 0 ? state->corners : NULL;
    es_status status = ES_OK;
    double arc = 0;
    while (status == ES_OK && arc < perimeter) {
        span = advance_span(span, arc);
        double stride = perimeter / MIN_SAMPLES;
        bool graded = span && state->rule.grading;
        if (graded) {
            stride = es_lesser(stride, es_lesser(0.7 * (arc - span[0].arc + span[0].shift),
                                                 0.4 * (span[1].arc - arc + span[1].shift)));
        }
        double size = size_at(state, span, arc, &stride);
        if (graded && arc == span->arc) {
            size = es_lesser(size, span->size);
        }
        status = append(state, (es_size_sample){arc, size});
        double end = span ? es_lesser(span[1].arc, perimeter) : perimeter;
        arc = es_greater(arc + stride, nextafter(arc, end));
        arc = arc + state->smallest / 2 < end ? arc : end;
    }
    return status == ES_OK ? append(state, (es_size_sample){perimeter, state->sizes->samples->size})
                           : status;
}

/* Twice round each way, because the curve is closed. */
static void limit_growth(es_sizes *sizes, double growth) {
    es_size_sample *samples = sizes->samples;
    size_t last = sizes->count - 1;
    for (int lap = 0; lap < 2; lap++) {
        for (size_t i = 1; i <= last; i++) {
            double allowed = samples[i - 1].size + growth * (samples[i].arc - samples[i - 1].arc);
            samples[i].size = es_lesser(samples[i].size, allowed);
        }
        for (size_t i = last; i > 0; i--) {
            double allowed = samples[i].size + growth * (samples[i].arc - samples[i - 1].arc);
            samples[i - 1].size = es_lesser(samples[i - 1].size, allowed);
        }
        samples[0].size = samples[last].size = es_lesser(samples[0].size, samples[last].size);
    }
}

static double grade(const corner *at, double arc) {
    double share = (fabs(arc - at->arc) + at->shift) / at->zone;
    return share < 1 ? pow(share, at->exponent) : 1;
}

static void grade_corners(const sizer *state) {
    const corner *span = state->corners;
    for (size_t i = 0; i < state->sizes->count; i++) {
        es_size_sample *sample = &state->sizes->samples[i];
        while (span[1].arc < sample->arc) {
            span++;
        }
        sample->size *= es_lesser(grade(&span[0], sample->arc), grade(&span[1], sample->arc));
    }
}

static double smallest_size(const es_curve *curve) {
    return 1e-11 * curve->perimeter + 300 * curve->rounding;
}

static void keep_above(es_sizes *sizes, double smallest) {
    for (size_t i = 0; i < sizes->count; i++) {
        sizes->samples[i].size = es_greater(sizes->samples[i].size, smallest);
    }
}

es_status es_sizes_init(es_sizes *sizes, const es_geometry *geometry, size_t body,
                        const es_mesh_rule *rule) {
    const es_curve *curve = &geometry->curves[body];
    *sizes = (es_sizes){0};
    sizer state = {.geometry = geometry,
                   .curve = curve,
                   .body = (int32_t)body,
                   .rule = *rule,
                   .step = es_greater(rule->step, FINEST_STEP),
                   .scale = es_lesser(1 / rule->wavenumber, curve->perimeter / (4 * ES_PI)),
                   .smallest = smallest_size(curve),
                   .sizes = sizes};
    state.plain_size = state.step * state.scale;
    state.growth = es_lesser(0.25, 4 * state.step);
    es_status status = find_corners(&state);
    if (status == ES_OK) {
        status = sample_curve(&state);
    }
    if (status == ES_OK) {
        limit_growth(sizes, state.growth);
        if (state.rule.grading && state.corner_count > 0) {
            grade_corners(&state);
        }
        es_sizes_scale(sizes, rule->step / state.step);
        keep_above(sizes, state.smallest);
    }
    free(state.corners);
    return status;
}

es_status es_sizes_refine(es_sizes *sizes, const es_curve *curve, const es_mesh *mesh, size_t body,
                          const double *factors) {
    const es_outline *outline = &mesh->outlines[body];
    size_t count = outline->node_count;
    *sizes = (es_sizes){count + 1, es_alloc(count + 1, sizeof *sizes->samples)};
    if (!sizes->samples) {
        return ES_NO_MEMORY;
    }
    factors += outline->first_element;
    for (size_t i = 0; i < count; i++) {
        size_t previous = (i > 0 ? i : count) - 1;
        double arc = es_mesh_arc(mesh, curve, body, i);
        double after = es_mesh_arc(mesh, curve, body, i + 1) - arc;
        double before =
            es_mesh_arc(mesh, curve, body, previous + 1) - es_mesh_arc(mesh, curve, body, previous);
        double factor = es_greater(factors[previous], factors[i]);
        double size = sqrt(before * after) / factor;
        double beyond = es_mesh_arc(mesh, curve, body, i + 2) - arc - after;
        /* A graded corner stays graded: its first element shrinks as a power of the factor. */
        if (mesh->node_is_corner[outline->first_node + i] && beyond > 1.5 * after) {
            size /= 3 * factor;
        }
        sizes->samples[i] = (es_size_sample){arc, size};
    }
    sizes->samples[count] = (es_size_sample){curve->perimeter, sizes->samples[0].size};
    keep_above(sizes, smallest_size(curve));
    return ES_OK;
}

void es_sizes_scale(es_sizes *sizes, double factor) {
    for (size_t i = 0; i < sizes->count; i++) {
        sizes->samples[i].size *= factor;
    }
}

double es_sizes_between(es_size_sample from, es_size_sample to) {
    double change = to.size / from.size - 1;
    return (to.arc - from.arc) / from.size * (change != 0 ? log1p(change) / change : 1);
}

double es_sizes_total(const es_sizes *sizes) {
    double total = 0;
    for (size_t i = 1; i < sizes->count; i++) {
        total += es_sizes_between(sizes->samples[i - 1], sizes->samples[i]);
    }
    return total;
}
