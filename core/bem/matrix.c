#include "bem/matrix.h"

#include "bem/proxies.h"
#include "bem/touching.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of a wavelength, or of the largest body if that is smaller. */
#define RARE_DISTANCE 0.01

static int32_t sole_outline(const es_mesh *mesh, const es_support *support) {
    int32_t first = mesh->element_outline[support->elements[0].element];
    int32_t last = mesh->element_outline[support->elements[support->count - 1].element];
    return first == last ? first : -1;
}

/* The outline that holds all of x and y, or NULL. */
static const es_interface *shared_outline(const es_equations *equations, const es_support *x,
                                          const es_support *y) {
    int32_t outline = sole_outline(equations->mesh, x);
    bool is_shared = outline >= 0 && outline == sole_outline(equations->mesh, y);
    return is_shared ? &equations->interfaces[outline] : NULL;
}

/* PMCHWT weighs both sides of an outline alike, so one pass over the sum of the kernels serves. */
static bool add_blended(const es_equations *equations, const es_interface *interface,
                        const es_support *x, const es_support *y, es_scratch *scratch,
                        const es_request *request) {
    es_panels x_panels;
    es_panels y_panels;
    if (!es_panels_of(equations, x, ES_BOTH_SIDES, scratch, &x_panels) ||
        !es_panels_of(equations, y, ES_BOTH_SIDES, scratch, &y_panels)) {
        return false;
    }
    const es_medium *outer = &equations->scene->media[interface->region[ES_OUTER]];
    const es_medium *inner = &equations->scene->media[interface->region[ES_INNER]];
    es_series sum;
    es_series_add(&outer->series, &inner->series, &sum);
    es_coupling coupling = {
        &equations->quadrature, {&sum, {outer, inner}}, &x_panels, &y_panels, request->to,
        request->extent};
    equations->kernels->couple(&coupling);
    return true;
}

static bool add_by_region(const es_equations *equations, const es_support *x, const es_support *y,
                          es_scratch *scratch, const es_request *request) {
    size_t j = 0;
    for (size_t i = 0; i < x->region_count; i++) {
        while (j < y->region_count && y->regions[j] < x->regions[i]) {
            j++;
        }
        if (j == y->region_count || y->regions[j] != x->regions[i]) {
            continue;
        }
        int32_t region = (int32_t)x->regions[i];
        es_scratch_mark mark = es_scratch_now(scratch);
        es_panels x_panels;
        es_panels y_panels;
        if (!es_panels_of(equations, x, region, scratch, &x_panels) ||
            !es_panels_of(equations, y, region, scratch, &y_panels)) {
            return false;
        }
        es_couple_through(equations, region, &x_panels, &y_panels, &request->to, request->extent);
        es_scratch_rewind(scratch, mark);
    }
    return true;
}

static void clear_rows(const es_request *request, double *block) {
    for (size_t i = 0; block && i < 2 * request->x.count; i++) {
        size_t place = request->places ? (size_t)request->places[i / 2] : i / 2;
        memset(block + (2 * place + i % 2) * request->to.stride, 0,
               2 * request->y.count * request->to.width * sizeof *block);
    }
}

static bool fill(const void *user, es_scratch *scratch, const es_request *request) {
    const es_matrix *matrix = user;
    const es_equations *equations = matrix->equations;
    if (request->x.count == 0 || request->y.count == 0) {
        return true;
    }
    clear_rows(request, request->to.forward);
    clear_rows(request, request->to.reverse);
    es_scratch_mark mark = es_scratch_now(scratch);
    es_support x;
    es_support y;
    bool done = es_support_of(equations, request->x, request->places, scratch, &x) &&
                es_support_of(equations, request->y, NULL, scratch, &y);
    if (done) {
        const es_interface *interface = shared_outline(equations, &x, &y);
        /* Points span the elements only in a long row of them, which another body may not be. */
        es_request asked = *request;
        asked.extent = asked.extent == ES_SAMPLES && !interface ? ES_EXACT : asked.extent;
        done = interface && interface->element[ES_OUTER] != 0
                   ? add_blended(equations, interface, &x, &y, scratch, &asked)
                   : add_by_region(equations, &x, &y, scratch, &asked);
    }
    if (done && request->to.part != ES_RADIATING) {
        done = es_set_touching(equations, &x, &y, &request->to, request->extent, scratch);
    }
    es_scratch_rewind(scratch, mark);
    return done;
}

static void describe_bases(const es_equations *equations, size_t element, es_basis *bases) {
    const es_mesh *mesh = equations->mesh;
    int32_t outline = mesh->element_outline[element];
    const es_interface *interface = &equations->interfaces[outline];
    es_segment segment = es_segment_of(mesh, element);
    double length = es_segment_length(&segment);
    int32_t node = mesh->element_nodes[element][0];
    int32_t before = mesh->node_elements[node][0];
    es_segment previous = es_segment_of(mesh, (size_t)before);
    bases[node] = (es_basis){.x = segment.start[0],
                             .y = segment.start[1],
                             .radius = fmax(length, es_segment_length(&previous)),
                             .weight = 1 / interface->node_scale,
                             .cells = {(int32_t)element, before},
                             .group = outline,
                             .kind = ES_DERIVATIVE_KIND};
    bases[mesh->node_count + element] =
        (es_basis){.x = segment.start[0] + segment.edge[0] / 2,
                   .y = segment.start[1] + segment.edge[1] / 2,
                   .radius = length / 2,
                   .weight = interface->modulus / interface->element_scale,
                   .cells = {(int32_t)element, (int32_t)element},
                   .group = es_has_traction(interface) ? outline : -1,
                   .kind = ES_VALUE_KIND};
}

static void describe_outlines(es_matrix *matrix) {
    const es_equations *equations = matrix->equations;
    for (size_t region = 0; region < equations->scene->region_count; region++) {
        for (int axis = 0; axis < 2; axis++) {
            matrix->region_boxes[region][0][axis] = INFINITY;
            matrix->region_boxes[region][1][axis] = -INFINITY;
        }
    }
    for (size_t i = 0; i < equations->mesh->outline_count; i++) {
        const es_interface *interface = &equations->interfaces[i];
        const es_outline *outline = &equations->mesh->outlines[i];
        matrix->groups[i] = (es_group){(interface->low[0] + interface->high[0]) / 2,
                                       (interface->low[1] + interface->high[1]) / 2,
                                       interface->size,
                                       interface->wavenumber,
                                       cabs(equations->scene->media[outline->outer].k_s),
                                       outline->outer - 1,
                                       true};
        for (int side = 0; side < 2; side++) {
            int32_t region = interface->region[side];
            matrix->groups[i].is_lossless &=
                region < 0 || equations->scene->media[region].is_lossless;
            double(*box)[2] =
                matrix->region_boxes[side == ES_OUTER ? outline->outer : outline->inner];
            for (int axis = 0; axis < 2; axis++) {
                box[0][axis] = fmin(box[0][axis], interface->low[axis]);
                box[1][axis] = fmax(box[1][axis], interface->high[axis]);
            }
        }
    }
}

es_status es_matrix_init(es_matrix *matrix, const es_equations *equations, int threads) {
    const es_mesh *mesh = equations->mesh;
    size_t basis_count = mesh->node_count + mesh->element_count;
    *matrix = (es_matrix){.equations = equations};
    matrix->bases = es_alloc(basis_count, sizeof *matrix->bases);
    matrix->groups = es_alloc(mesh->outline_count, sizeof *matrix->groups);
    matrix->region_boxes = es_alloc(equations->scene->region_count, sizeof *matrix->region_boxes);
    if (!matrix->bases || !matrix->groups || !matrix->region_boxes) {
        return ES_NO_MEMORY;
    }
#pragma omp parallel for num_threads(threads) if (mesh->element_count > 10000)
    for (size_t element = 0; element < mesh->element_count; element++) {
        describe_bases(equations, element, matrix->bases);
    }
    describe_outlines(matrix);
    double wavelength = 2 * ES_PI / cabs(equations->scene->media[0].k_s);
    matrix->op = (es_operator){.basis_count = basis_count,
                               .group_count = mesh->outline_count,
                               .components = 2,
                               .bases = matrix->bases,
                               .groups = matrix->groups,
                               .is_symmetric = equations->is_symmetric,
                               .instruction_set = equations->scene->kernels->instruction_set,
                               .tolerance = equations->tolerance,
                               .slope = equations->slope,
                               .rare_distance = RARE_DISTANCE * fmin(equations->size, wavelength),
                               .user = matrix,
                               .fill = fill,
                               .sample = es_sample_proxies};
    return ES_OK;
}

void es_matrix_free(es_matrix *matrix) {

    free(matrix->bases);
    free(matrix->groups);
    free(matrix->region_boxes);
    matrix->op.bases = matrix->bases = NULL;
    matrix->op.groups = matrix->groups = NULL;
    matrix->region_boxes = NULL;
}

size_t es_matrix_bytes(const es_mesh *mesh) {
    return (mesh->node_count + mesh->element_count) * sizeof(es_basis);
}
