#include "bem/panels.h"

#include "base/sort.h"

#include <math.h>

enum { LEAST_DIGITS = 6, SLOT_BITS = 30 };

static uint64_t support_key(int32_t element, int shape, int32_t slot) {
    return (uint64_t)element << 32 | (uint64_t)shape << SLOT_BITS | (uint64_t)slot;
}

static bool list_regions(const es_equations *equations, es_scratch *scratch, es_support *support) {
    uint64_t *keys = es_scratch_take(scratch, 4 * support->count, sizeof *keys);
    if (!keys) {
        return false;
    }
    size_t count = 0;
    int32_t previous = -1;
    for (size_t i = 0; i < support->count; i++) {
        int32_t outline = equations->mesh->element_outline[support->elements[i].element];
        for (int side = 0; side < 2 && outline != previous; side++) {
            int32_t region = equations->interfaces[outline].region[side];
            if (region >= 0) {
                keys[count++] = (uint64_t)region;
            }
        }
        previous = outline;
    }
    keys = es_sort_keys(keys, keys + count, count);
    support->regions = keys;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || keys[i] != keys[support->region_count - 1]) {
            keys[support->region_count++] = keys[i];
        }
    }
    return true;
}

/* The shortest element sets the accuracy for all: the skeletons are made that accurate, and would
 * otherwise be fitted to the quadrature errors of the long ones. */
static int digits_for(const es_equations *equations, const es_support *support) {
    double shortest = INFINITY;
    for (size_t i = 0; i < support->count; i++) {
        es_segment segment = es_segment_of(equations->mesh, (size_t)support->elements[i].element);
        double length = es_segment_length(&segment);
        shortest = length < shortest ? length : shortest;
    }
    double error = 3 * equations->tolerance * fmin(1, equations->slope * shortest);
    return (int)fmax(LEAST_DIGITS, fmin(ceil(-log10(error)), ES_MAX_DIGITS));
}

bool es_support_of(const es_equations *equations, es_list list, const int32_t *places,
                   es_scratch *scratch, es_support *support) {
    const es_mesh *mesh = equations->mesh;
    *support = (es_support){0};
    support->elements = es_scratch_take(scratch, 2 * list.count, sizeof *support->elements);
    uint64_t *keys = es_scratch_take(scratch, 4 * list.count, sizeof *keys);
    if (!support->elements || !keys) {
        return false;
    }
    size_t count = 0;
    for (int shape = 0; shape < ES_SHAPE_COUNT; shape++) {
        for (size_t i = 0; i < list.count; i++) {
            size_t basis = (size_t)list.bases[i];
            bool is_node = basis < mesh->node_count;
            if (is_node != (shape == ES_SHAPE_CONSTANT)) {
                int32_t element = is_node ? mesh->node_elements[basis][shape == ES_SHAPE_START]
                                          : (int32_t)(basis - mesh->node_count);
                keys[count++] = support_key(element, shape, places ? places[i] : (int32_t)i);
            }
        }
    }
    keys = es_sort_keys(keys, keys + count, count);
    for (size_t i = 0; i < count; i++) {
        int32_t element = (int32_t)(keys[i] >> 32);
        if (i == 0 || support->elements[support->count - 1].element != element) {
            support->elements[support->count++] = (struct es_supported){element, {-1, -1, -1}};
        }
        support->elements[support->count - 1].slot[keys[i] >> SLOT_BITS & 3] =
            (int32_t)(keys[i] & ((1U << SLOT_BITS) - 1));
    }
    support->digits = digits_for(equations, support);
    return list_regions(equations, scratch, support);
}

static void set_weights(es_panel_pack *pack, size_t lane, es_weights weights) {
    pack->trial_node[lane] = weights.trial_node;
    pack->trial_element[lane] = weights.trial_element;
    pack->test_traction[lane] = weights.test_traction;
    pack->test_displacement[lane] = weights.test_displacement;
    pack->test_element[lane] = weights.test_element;
}

static void set_element(const es_equations *equations, const struct es_supported *item, int side,
                        es_panels *panels, size_t place) {
    const es_mesh *mesh = equations->mesh;
    const es_interface *interface = &equations->interfaces[mesh->element_outline[item->element]];
    es_panel_pack *pack = &panels->packs[place / ES_MAX_LANES];
    size_t lane = place % ES_MAX_LANES;
    es_segment segment = es_segment_of(mesh, (size_t)item->element);
    double length = es_segment_length(&segment);
    pack->x[lane] = segment.start[0];
    pack->y[lane] = segment.start[1];
    pack->edge_x[lane] = segment.edge[0];
    pack->edge_y[lane] = segment.edge[1];
    pack->normal_x[lane] = segment.edge[1] / length;
    pack->normal_y[lane] = -segment.edge[0] / length;

    pack->start_node[lane] = mesh->element_nodes[item->element][0];
    pack->end_node[lane] = mesh->element_nodes[item->element][1];
    for (int shape = 0; shape < ES_SHAPE_COUNT; shape++) {
        pack->slot[shape][lane] = item->slot[shape];
    }
    es_weights weights = es_weights_of(interface, side, length);
    set_weights(pack, lane, weights);

    pack->least_order[lane] =
        es_order_for_phase(&equations->quadrature, panels->digits, interface->wavenumber * length);

    bool has_node = item->slot[ES_SHAPE_START] >= 0 || item->slot[ES_SHAPE_END] >= 0;
    panels->has_nodes |= has_node;
    panels->tests_traction |= has_node && weights.test_traction != 0;
    panels->tests_displacement |= has_node && weights.test_displacement != 0;
    panels->tests_elements |= item->slot[ES_SHAPE_CONSTANT] >= 0 && weights.test_element != 0;
}

static void summarize_packs(const es_panels *panels) {
    for (size_t first = 0; first < panels->count; first += ES_MAX_LANES) {
        es_panel_pack *pack = &panels->packs[first / ES_MAX_LANES];
        pack->most_order = 1;
        for (size_t lane = 0; lane < ES_MAX_LANES; lane++) {
            int32_t order = pack->least_order[lane];
            pack->most_order = order > pack->most_order ? order : pack->most_order;
        }
        for (int shape = 0; shape < ES_SHAPE_COUNT; shape++) {
            uint32_t used = 0;
            int32_t start = 0;
            int32_t count = 0;
            bool is_run = true;
            for (size_t lane = 0; lane < ES_MAX_LANES; lane++) {
                int32_t slot = pack->slot[shape][lane];
                start = slot >= 0 && count == 0 ? slot : start;
                is_run &= slot < 0 || slot == start + count;
                used |= (uint32_t)(slot >= 0) << lane;
                count += slot >= 0;
            }
            pack->used[shape] = used;
            pack->run_start[shape] = is_run ? start : -1;
        }
    }
}

static bool take_packs(size_t count, es_scratch *scratch, es_panels *panels) {
    *panels = (es_panels){0};
    panels->packs = es_scratch_take(scratch, count / ES_MAX_LANES + 1, sizeof *panels->packs);
    return panels->packs != NULL;
}

bool es_panels_of(const es_equations *equations, const es_support *support, int32_t region,
                  es_scratch *scratch, es_panels *panels) {
    if (!take_packs(support->count, scratch, panels)) {
        return false;
    }
    panels->digits = support->digits;
    struct es_supported filler = {-1, {-1, -1, -1}};
    int filler_side = 0;
    for (size_t i = 0; i < support->count; i++) {
        const struct es_supported *item = &support->elements[i];
        int32_t outline = equations->mesh->element_outline[item->element];
        int side = region == ES_BOTH_SIDES
                       ? ES_OUTER
                       : es_side_facing(&equations->interfaces[outline], region);
        if (side >= 0) {
            set_element(equations, item, side, panels, panels->count++);
            filler.element = item->element;
            filler_side = side;
        }
    }
    for (size_t place = panels->count; place % ES_MAX_LANES; place++) {
        set_element(equations, &filler, filler_side, panels, place);
    }
    summarize_packs(panels);
    return true;
}

bool es_panels_of_points(size_t count, const double (*points)[2], const double (*normals)[2],
                         es_scratch *scratch, es_panels *panels) {
    if (!take_packs(count, scratch, panels)) {
        return false;
    }
    panels->count = count;
    panels->tests_elements = true;
    panels->has_nodes = panels->tests_traction = normals != NULL;
    for (size_t i = 0; i < count; i++) {
        es_panel_pack *pack = &panels->packs[i / ES_MAX_LANES];
        size_t lane = i % ES_MAX_LANES;
        if (lane == 0) {
            *pack = (es_panel_pack){0};
        }
        pack->x[lane] = points[i][0];
        pack->y[lane] = points[i][1];
        pack->normal_x[lane] = normals ? normals[i][0] : 1;
        pack->normal_y[lane] = normals ? normals[i][1] : 0;
        pack->start_node[lane] = pack->end_node[lane] = -1;
        set_weights(pack, lane, (es_weights){2, 1, 2, 0, 1});
        pack->slot[ES_SHAPE_CONSTANT][lane] = (int32_t)i;
        pack->slot[ES_SHAPE_START][lane] = normals ? (int32_t)(count + i) : -1;
        pack->slot[ES_SHAPE_END][lane] = -1;
        pack->least_order[lane] = 1;
    }
    return true;
}

void es_couple_through(const es_equations *equations, int32_t region, const es_panels *x,
                       const es_panels *y, const es_entries *to, es_extent extent) {
    const es_medium *medium = &equations->scene->media[region];
    es_coupling coupling = {
        &equations->quadrature, {&medium->series, {medium, NULL}}, x, y, *to, extent};
    equations->kernels->couple(&coupling);
}
