#include "bem/load.h"

#include "bem/panels.h"

#include <complex.h>
#include <math.h>
#include <string.h>

enum { ROOM = ES_STRETCH + ES_MAX_LANES };

/* Up to ES_STRETCH elements of one outline. */
typedef struct {
    const es_equations *equations;
    const es_interface *interface;
    const struct es_supported *elements;
    size_t count, padded;
    double middle[2][ROOM], edge[2][ROOM], length[ROOM], longest;
    /* One wave's [shape][component][part]: real and imaginary apart, so that the loops vectorize.
     */
    double rows[ES_SHAPE_COUNT][2][2][ROOM];
} loader;

static void measure(loader *l) {
    l->padded = es_whole_lanes(l->count);
    l->longest = 0;
    for (size_t i = 0; i < l->padded; i++) {
        int32_t element = l->elements[i < l->count ? i : 0].element;
        es_segment segment = es_segment_of(l->equations->mesh, (size_t)element);
        for (int axis = 0; axis < 2; axis++) {
            l->middle[axis][i] = segment.start[axis] + segment.edge[axis] / 2;
            l->edge[axis][i] = segment.edge[axis];
        }
        l->length[i] = es_segment_length(&segment);
        l->longest = l->length[i] > l->longest ? l->length[i] : l->longest;
    }
}

static void plane_moments(const loader *l, const es_scaled_source *source, double *moments) {
    double middle[ROOM];
    double span[ROOM];
    const double *d = source->direction;
    size_t n = l->padded;
    for (size_t i = 0; i < n; i++) {
        middle[i] = d[0] * l->middle[0][i] + d[1] * l->middle[1][i] + source->travelled;
        span[i] = d[0] * l->edge[0][i] + d[1] * l->edge[1][i];
    }
    l->equations->kernels->plane_moments(source->k, n, middle, span, moments);
    double k = cabs(source->k);
    for (size_t i = 0; i < n && k * l->longest > 1; i++) {
        if (k * fabs(span[i]) > 1) {
            es_complex z = I * source->k * span[i];
            es_complex start = cexp(I * source->k * (middle[i] - span[i] / 2));
            es_complex end = cexp(I * source->k * (middle[i] + span[i] / 2));
            es_complex mean = (end - start) / z;
            es_complex tilt = ((end + start) / 2 - mean) / z;
            moments[i] = creal(mean);
            moments[n + i] = cimag(mean);
            moments[2 * n + i] = creal(tilt);
            moments[3 * n + i] = cimag(tilt);
        }
    }
}

static void add_plane(loader *l, const es_scaled_source *source) {
    double moments[4 * ROOM];
    plane_moments(l, source, moments);
    const double *mean[2] = {moments, moments + l->padded};
    const double *tilt[2] = {moments + 2 * l->padded, moments + 3 * l->padded};
    es_complex stress[3];
    es_plane_stress(l->equations->scene, source, stress);
    es_weights weights = es_weights_of(l->interface, ES_OUTER, 1);
    for (int c = 0; c < 2; c++) {
        /* The normal times the length is (edge y, -edge x). */
        es_complex by_y = -weights.test_traction * stress[c ? 2 : 0];
        es_complex by_x = weights.test_traction * stress[c ? 1 : 2];
        es_complex by_length = I * weights.test_displacement * source->vector[c];
        es_complex value = weights.test_element * source->vector[c];
        double(*constant)[ROOM] = l->rows[ES_SHAPE_CONSTANT][c];
        for (size_t i = 0; i < l->count; i++) {
            es_complex factor =
                by_x * l->edge[0][i] + by_y * l->edge[1][i] + by_length * l->length[i];
            double re = creal(factor);
            double im = cimag(factor);
            double half[2] = {(re * mean[0][i] - im * mean[1][i]) / 2,
                              (re * mean[1][i] + im * mean[0][i]) / 2};
            double lean[2] = {re * tilt[0][i] - im * tilt[1][i], re * tilt[1][i] + im * tilt[0][i]};
            for (int part = 0; part < 2; part++) {
                l->rows[ES_SHAPE_START][c][part][i] += half[part] - lean[part];
                l->rows[ES_SHAPE_END][c][part][i] += half[part] + lean[part];
            }
            constant[0][i] += creal(value) * mean[0][i] - cimag(value) * mean[1][i];
            constant[1][i] += creal(value) * mean[1][i] + cimag(value) * mean[0][i];
        }
    }
}

static bool acts_on(const es_scaled_source *source, const es_interface *interface) {
    return (source->vector[0] != 0 || source->vector[1] != 0) &&
           es_side_facing(interface, source->region) >= 0;
}

static void add_wave(loader *l, const es_incident *wave, size_t stride, es_complex *column) {
    bool has_planes = false;
    for (size_t s = 0; s < wave->source_count; s++) {
        if (wave->sources[s].is_plane && acts_on(&wave->sources[s], l->interface)) {
            if (!has_planes) {
                memset(l->rows, 0, sizeof l->rows);
            }
            has_planes = true;
            add_plane(l, &wave->sources[s]);
        }
    }
    for (size_t i = 0; i < l->count && has_planes; i++) {
        for (int shape = 0; shape < ES_SHAPE_COUNT; shape++) {
            int32_t basis = l->elements[i].slot[shape];
            for (size_t c = 0; c < 2 && basis >= 0; c++) {
                column[(2 * (size_t)basis + c) * stride] +=
                    __builtin_complex(l->rows[shape][c][0][i], l->rows[shape][c][1][i]);
            }
        }
    }
}

bool es_load_planes(const es_equations *equations, es_list list, const es_incident *waves,
                    size_t count, es_scratch *scratch, es_complex *vectors) {
    es_scratch_mark mark = es_scratch_now(scratch);
    const int32_t *outlines = equations->mesh->element_outline;
    es_support support;
    bool done = es_support_of(equations, list, list.bases, scratch, &support);
    loader l;
    l.equations = equations;
    for (size_t first = 0; done && first < support.count; first += l.count) {
        l.elements = support.elements + first;
        int32_t outline = outlines[l.elements[0].element];
        l.interface = &equations->interfaces[outline];
        l.count = 1;
        while (l.count < es_min_size(ES_STRETCH, support.count - first) &&
               outlines[l.elements[l.count].element] == outline) {
            l.count++;
        }
        measure(&l);
        for (size_t w = 0; w < count; w++) {
            add_wave(&l, &waves[w], count, vectors + w);
        }
    }
    es_scratch_rewind(scratch, mark);
    return done;
}

/* A force's load is the matrix column of a constant basis shrunk to its position. */
static bool add_force(const es_equations *equations, es_list list, const es_support *support,
                      const es_scaled_source *source, es_scratch *scratch, size_t stride,
                      es_complex *column) {
    size_t n = 2 * list.count;
    es_scratch_mark mark = es_scratch_now(scratch);
    es_complex *unit = es_scratch_take_zero(scratch, 2 * n, sizeof *unit);
    es_panels point;
    es_panels panels;
    bool done = unit && es_panels_of(equations, support, source->region, scratch, &panels) &&
                es_panels_of_points(1, &source->position, NULL, scratch, &point);
    if (done) {
        es_entries to = es_whole_entries(NULL, unit, n);
        es_couple_through(equations, source->region, &point, &panels, &to, ES_EXACT);
        for (size_t i = 0; i < n; i++) {
            column[(2 * (size_t)list.bases[i / 2] + i % 2) * stride] +=
                unit[i] * source->vector[0] + unit[n + i] * source->vector[1];
        }
    }
    es_scratch_rewind(scratch, mark);
    return done;
}

bool es_load_stretch(const es_equations *equations, const es_stretch *stretch,
                     const es_incident *waves, size_t count, bool with_planes, es_scratch *scratch,
                     es_complex *vectors) {
    size_t n = stretch->last - stretch->first;
    size_t firsts[2] = {(size_t)equations->mesh->element_nodes[stretch->first][0],
                        equations->mesh->node_count + stretch->first};
    int32_t bases[2 * ES_STRETCH];
    for (size_t kind = 0; kind < 2; kind++) {
        memset(vectors + 2 * firsts[kind] * count, 0, 2 * n * count * sizeof *vectors);
        for (size_t i = 0; i < n; i++) {
            bases[kind * n + i] = (int32_t)(firsts[kind] + i);
        }
    }
    es_list list = {2 * n, bases};
    es_scratch_mark mark = es_scratch_now(scratch);
    es_support support;
    bool done = es_support_of(equations, list, NULL, scratch, &support);
    for (size_t w = 0; w < count; w++) {
        for (size_t s = 0; s < waves[w].source_count && done; s++) {
            const es_scaled_source *source = &waves[w].sources[s];
            if (!source->is_plane && acts_on(source, &equations->interfaces[stretch->outline])) {
                done = add_force(equations, list, &support, source, scratch, count, vectors + w);
            }
        }
    }
    es_scratch_rewind(scratch, mark);
    return done &&
           (!with_planes || es_load_planes(equations, list, waves, count, scratch, vectors));
}

bool es_unload_stretch(const es_equations *equations, const es_stretch *stretch,
                       const es_complex *vectors, size_t count, es_complex *u, es_complex *t) {
    const es_mesh *mesh = equations->mesh;
    const es_interface *interface = &equations->interfaces[stretch->outline];
    size_t n = stretch->last - stretch->first;
    size_t first_node = (size_t)mesh->element_nodes[stretch->first][0];
    double to_traction[ES_STRETCH];
    for (size_t i = 0; i < n; i++) {
        es_segment segment = es_segment_of(mesh, stretch->first + i);
        to_traction[i] = interface->element_scale / es_segment_length(&segment);
    }
    const es_complex *nodes = vectors + 2 * first_node * count;
    const es_complex *elements = vectors + 2 * (mesh->node_count + stretch->first) * count;
    bool has_traction = es_has_traction(interface);
    bool finite = true;
    for (size_t w = 0; w < count; w++) {
        es_complex *wave_u = u + 2 * (w * mesh->node_count + first_node);
        es_complex *wave_t = t + 2 * (w * mesh->element_count + stretch->first);
        for (size_t i = 0; i < 2 * n; i++) {
            wave_u[i] = nodes[i * count + w] * interface->node_scale;
            wave_t[i] = has_traction ? elements[i * count + w] * to_traction[i / 2] : 0;
            es_complex both = wave_u[i] + wave_t[i];
            finite &= isfinite(creal(both) + cimag(both)) != 0;
        }
    }
    return finite;
}
