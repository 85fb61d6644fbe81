/* Restores the balance of momentum of bodies that are small beside the wavelength.
 *
 * The net force on such a body is (k a)^2 of its motion and makes much of its far field, so
 * rounding in the solve can exceed it. Betti's theorem inside the body, with a long wave for the
 * other field, gives that force without cancelling. The dashpots' forces, which should be zero, are
 * dropped. */
#include "readout/solution.h"

#include <stdlib.h>

/* The phase across a body, outside it and inside. */
#define SMALL_OUTSIDE 0.01
#define SMALL_INSIDE 0.3

/* Regions that touch or nest, apart from the background. */
typedef struct {
    int32_t parent;
    es_box box;
    double wavenumber;
    bool is_plain;       /* of solids and voids, and welded to the background or free of it */
    const es_side *skin; /* its longest side against the background */
} clump;

static clump *clump_of(clump *clumps, int32_t region) {
    while (clumps[region].parent != region) {
        region = clumps[region].parent = clumps[clumps[region].parent].parent;
    }
    return &clumps[region];
}

/* NULL for a crack in the background, or a probe. */
static clump *clump_beside(const es_space *space, clump *clumps, const es_side *side) {
    const int32_t *regions =
        side->panel->edge < 0 ? NULL : space->setting->graph.edges[side->panel->edge].regions;
    return regions && (regions[0] || regions[1])
               ? clump_of(clumps, regions[0] ? regions[0] : regions[1])
               : NULL;
}

static bool is_small(const es_setting *setting, const clump *own) {
    return own && own->is_plain &&
           cabs(setting->scene.media[0].k_p) * es_box_size(own->box) < SMALL_OUTSIDE &&
           own->wavenumber * es_box_size(own->box) < SMALL_INSIDE;
}

static bool find_clumps(const es_space *space, clump *clumps) {
    const es_graph *graph = &space->setting->graph;
    for (size_t i = 0; i < graph->region_count; i++) {
        clumps[i] = (clump){(int32_t)i, es_box_empty(), .is_plain = true};
    }
    for (const es_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
        if (edge->regions[0] && edge->regions[1]) {
            clump_of(clumps, edge->regions[0])->parent = clump_of(clumps, edge->regions[1])->parent;
        }
    }
    for (const es_side *side = space->sides; side < space->sides + space->side_count; side++) {
        clump *own = clump_beside(space, clumps, side);
        es_condition_kind kind = es_condition_of(space, side).kind;
        if (!own) {
            continue;
        }
        const int32_t *regions = graph->edges[side->panel->edge].regions;
        own->box = es_box_join(own->box,
                               es_box_around(side->panel->whole.center, side->panel->whole.radius));
        own->is_plain &= !es_medium_of(space, side)->is_fluid &&
                         (side->region || kind == ES_WELDED || kind == ES_FREE);
        own->wavenumber =
            es_greater(own->wavenumber, side->region ? cabs(es_medium_of(space, side)->k_p) : 0);
        if (side->region && !(regions[0] && regions[1]) &&
            (!own->skin || side->panel->length > own->skin->panel->length)) {
            own->skin = side;
        }
    }
    bool any = false;
    for (size_t i = 1; i < graph->region_count; i++) {
        any |= is_small(space->setting, clump_of(clumps, (int32_t)i));
    }
    return any;
}

typedef struct {
    const es_space *space;
    es_vec center;
    int axis;
} long_wave;

/* Along an axis, and moving along it unless the field is scalar. */
static es_field long_wave_at(const void *user, const es_side *side, es_vec point) {
    const long_wave *wave = user;
    const es_medium *medium = es_medium_of(wave->space, side);
    es_complex value =
        cexp(I * medium->k_p * (wave->axis ? point.y - wave->center.y : point.x - wave->center.x));
    es_field field = {{0}, {0}};
    field.value[wave->axis] = value;
    field.stress[wave->axis] = I * medium->k_p * medium->modulus * value;
    field.stress[!wave->axis] =
        medium->is_scalar ? 0 : I * medium->k_p * (medium->modulus - 2 * medium->mu) * value;
    return field;
}

/* A source inside a body outweighs its net force, and is not in the balance. */
static bool is_driven(const es_solution *solution, clump *clumps, const clump *own, size_t wave) {
    const es_incident *incident = &solution->waves[wave].incident;
    bool is_inside = solution->waves[wave].firing_count > 0;
    for (size_t i = 0; i < incident->source_count; i++) {
        is_inside |= clump_of(clumps, incident->sources[i].region) == own;
    }
    return is_inside;
}

/* Sets what each clump's inside leaves of Betti's theorem, [region][wave]. */
static void find_residuals(const es_solution *solution, clump *clumps, int axis, es_view works,
                           es_view residuals) {
    const es_space *space = &solution->discrete->space;
    es_clear(works);
    es_clear(residuals);
    for (const es_side *side = space->sides; side < space->sides + space->side_count; side++) {
        const clump *own = clump_beside(space, clumps, side);
        if (side->region == 0 || !is_small(space->setting, own)) {
            continue;
        }
        long_wave wave = {space, es_vec_scale(es_vec_add(own->box.low, own->box.high), 0.5), axis};
        es_side_work(space, side, long_wave_at, &wave, ES_ON_TRIALS, works);
        for (const es_function *function = space->functions + side->first;
             function < space->functions + side->first + side->count; function++) {
            for (size_t w = 0; w < solution->count; w++) {
                es_row(residuals, (size_t)own->parent)[w] +=
                    works.data[function->index] *
                    es_row(solution->values, (size_t)function->index)[w];
            }
            works.data[function->index] = 0;
        }
    }
}

static void correct(const es_solution *solution, clump *clumps, const clump *own, int axis,
                    const es_complex *residuals) {
    const es_function *function = solution->discrete->space.functions + own->skin->first;
    while (!es_is_flux(function) || function->component != axis) {
        function++;
    }
    for (size_t w = 0; w < solution->count; w++) {
        es_row(solution->values, (size_t)function->index)[w] -=
            is_driven(solution, clumps, own, w) ? 0 : residuals[w] / function->weight;
    }
}

es_status es_balance_small_bodies(const es_solution *solution) {
    const es_space *space = &solution->discrete->space;
    const es_setting *setting = space->setting;
    size_t regions = setting->graph.region_count;
    if (setting->model->layer_count || setting->phases[0] != ES_SOLID) {
        return ES_OK;
    }
    clump *clumps = es_alloc(regions, sizeof *clumps);
    es_complex *memory = es_alloc(space->count + regions * solution->count, sizeof *memory);
    bool any = clumps && memory && find_clumps(space, clumps);
    for (const es_function *function = space->functions;
         any && function < space->functions + space->function_count; function++) {
        if (function->role == ES_ROLE_DASHPOT &&
            is_small(setting, clump_beside(space, clumps, &space->sides[function->side]))) {
            es_clear(es_rows(solution->values, (size_t)function->index, 1));
        }
    }
    for (int axis = 0; any && axis < setting->components; axis++) {
        es_view residuals = es_view_of(memory + space->count, regions, solution->count);
        find_residuals(solution, clumps, axis, es_view_of(memory, space->count, 1), residuals);
        for (const clump *own = clumps + 1; own < clumps + regions; own++) {
            if (own->skin && is_small(setting, own)) {
                correct(solution, clumps, own, axis, es_row(residuals, (size_t)own->parent));
            }
        }
    }
    es_status status = clumps && memory ? ES_OK : ES_NO_MEMORY;
    free(clumps);
    free(memory);
    return status;
}
