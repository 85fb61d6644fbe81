#include "bem/formulation.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

/* Measured: the relative error, from one node to the next, that rounding leaves in u. */
#define DISPLACEMENT_NOISE 2e-15

ES_DECLARE_VERSIONS(es_coupling_kernels, es_coupling_kernels);
static const es_coupling_kernels *const versions[] = ES_VERSIONS(es_coupling_kernels);

static void measure(const es_mesh *mesh, const es_outline *outline, es_interface *interface) {
    for (int axis = 0; axis < 2; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t i = 0; i < outline->node_count; i++) {
            double at = mesh->nodes[outline->first_node + i][axis];
            low = at < low ? at : low;
            high = at > high ? at : high;
        }
        interface->low[axis] = low;
        interface->high[axis] = high;
        interface->size = fmax(interface->size, high - low);
    }
}

static void choose_rows(const es_scene *scene, const es_outline *outline,
                        es_formulation formulation, es_interface *interface) {
    int32_t regions[2] = {outline->outer, outline->inner};
    double stiffest = 0;
    interface->modulus = INFINITY;
    for (int side = 0; side < 2; side++) {
        const es_medium *medium = &scene->media[regions[side]];
        interface->region[side] = medium->is_void ? -1 : regions[side];
        if (!medium->is_void) {
            stiffest = fmax(stiffest, cabs(medium->mu));
            interface->modulus = fmin(interface->modulus, cabs(medium->mu));
            interface->wavenumber = fmax(interface->wavenumber, sqrt(medium->series.norm));
        }
    }
    interface->node_scale = 1 / sqrt(stiffest);
    interface->element_scale = sqrt(interface->modulus);

    const es_medium *outer = &scene->media[outline->outer];
    if (outer->is_void) {
        interface->traction[ES_INNER] = 1;
    } else if (formulation == ES_PMCHWT && es_has_traction(interface)) {
        interface->traction[ES_OUTER] = interface->traction[ES_INNER] = 1;
        interface->element[ES_OUTER] = interface->element[ES_INNER] = 1;
    } else {
        interface->traction[ES_OUTER] = 1;
        interface->displacement[ES_OUTER] =
            cabs(outer->mu) * fmax(cabs(outer->k_s), 1 / interface->size);
        interface->element[ES_INNER] = es_has_traction(interface);
    }
}

/* An error e in the interactions over a distance d is a false traction of e mu u / d, to be set
 * against the true one, mu k u. A stiff body turns it into a larger error still, by its contrast.
 */
static void choose_accuracy(es_equations *equations, double tolerance) {
    const es_scene *scene = equations->scene;
    double size = 0;
    double contrast = 1;
    for (size_t i = 0; i < equations->mesh->outline_count; i++) {
        const es_interface *interface = &equations->interfaces[i];
        size = fmax(size, interface->size);
        double softest = fmin(interface->modulus, cabs(scene->media[0].mu));
        contrast = fmax(contrast, 1 / (interface->node_scale * interface->node_scale * softest));
    }
    equations->size = size;
    equations->contrast = contrast;
    equations->tolerance = tolerance / contrast;
    equations->slope = fmin(cabs(scene->media[0].k_s), 8 / size);
}

static void add_stretches(es_equations *equations, size_t outline) {
    size_t first = equations->mesh->outlines[outline].first_element;
    size_t n = equations->mesh->outlines[outline].element_count;
    size_t parts = (n + ES_STRETCH - 1) / ES_STRETCH;
    for (size_t i = 0; i < parts; i++) {
        equations->stretches[equations->stretch_count++] =
            (es_stretch){outline, first + n * i / parts, first + n * (i + 1) / parts};
    }
}

es_status es_equations_init(es_equations *equations, const es_scene *scene, const es_mesh *mesh,
                            es_formulation formulation, double tolerance) {
    equations->scene = scene;
    equations->mesh = mesh;
    equations->kernels = versions[scene->kernels->instruction_set];
    equations->interfaces = es_alloc_zero(mesh->outline_count, sizeof(es_interface));
    equations->stretch_count = 0;
    equations->stretches =
        es_alloc(mesh->outline_count + mesh->element_count / ES_STRETCH, sizeof(es_stretch));
    if (!equations->interfaces || !equations->stretches) {
        return ES_NO_MEMORY;
    }
    es_quadrature_init(&equations->quadrature);
    equations->is_symmetric = true;
    equations->dofs = 0;
    for (size_t i = 0; i < mesh->outline_count; i++) {
        const es_outline *outline = &mesh->outlines[i];
        es_interface *interface = &equations->interfaces[i];
        add_stretches(equations, i);
        measure(mesh, outline, interface);
        choose_rows(scene, outline, formulation, interface);
        equations->is_symmetric &= interface->displacement[ES_OUTER] == 0;
        equations->is_symmetric &= interface->region[ES_OUTER] >= 0;
        equations->dofs += 2 * outline->node_count;
        equations->dofs += es_has_traction(interface) ? 2 * outline->element_count : 0;
    }
    choose_accuracy(equations, tolerance);
    return ES_OK;
}

/* A traction is the stiffer modulus times differences of u over an element's length. */
double es_traction_noise(const es_equations *equations) {
    const es_mesh *mesh = equations->mesh;
    double sum = 0;
    for (size_t i = 0; i < mesh->element_count; i++) {
        const es_interface *interface = &equations->interfaces[mesh->element_outline[i]];
        es_segment segment = es_segment_of(mesh, i);
        double modulus = 1 / (interface->node_scale * interface->node_scale);
        double gain = es_has_traction(interface) ? modulus / es_segment_length(&segment) : 0;
        sum += gain * gain;
    }
    return DISPLACEMENT_NOISE * sqrt(sum / (double)mesh->element_count);
}

/* Measured at the tips of needles, against the spread of element lengths. Without the symmetric
 * formulation, the traction there comes from the inner side's equation alone, and suffers more. */
double es_noise_growth(const es_equations *equations) {
    const es_mesh *mesh = equations->mesh;
    double growth = 1;
    for (size_t i = 0; i < mesh->outline_count; i++) {
        const es_outline *outline = &mesh->outlines[i];
        const es_interface *interface = &equations->interfaces[i];
        double n = (double)outline->element_count;
        double perimeter = 0;
        double inverse_squares = 0;
        for (size_t j = 0; j < outline->element_count; j++) {
            es_segment segment = es_segment_of(mesh, outline->first_element + j);
            double length = es_segment_length(&segment);
            perimeter += length;
            inverse_squares += 1 / (length * length);
        }
        double spread = sqrt(inverse_squares / n) * perimeter / n;
        double power = interface->element[ES_OUTER] != 0 ? 0.3 : 0.8;
        growth = es_has_traction(interface) ? fmax(growth, pow(spread, power)) : growth;
    }
    return growth;
}

void es_equations_free(es_equations *equations) {
    free(equations->interfaces);
    free(equations->stretches);
}
