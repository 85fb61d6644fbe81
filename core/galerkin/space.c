#include "galerkin/space.h"

#include "galerkin/wedges.h"
#include "geometry/hull.h"

#include <stdlib.h>

/* A hole whose filling is this much softer or lighter than its host rings as if it were empty. */
#define RINGING_CONTRAST 0.1

/* A gap below this share of a panel's length is a slit. */
#define SLIT 0.3

/* Until the unknowns are counted, known function k has the index -1 - k. */
typedef struct {
    es_space *space;
    const es_setting *setting;
    es_wedge *wedges;
    double *undamped; /* by hole: the length since its last dashpot */
    size_t known_count, unknown_room, function_room, lift_room;
    bool failed;

    size_t index; /* of the panel in hand */
    const es_panel *panel;
    es_condition condition;
    const es_medium *media[2];
    int32_t bubbles[2], flux; /* its first unknowns */
    double value_moduli[2], flux_modulus;
} numbering;

static int32_t new_unknowns(numbering *work, int32_t panel, int first_mode, int modes,
                            int components) {
    es_space *space = work->space;
    int32_t first = (int32_t)space->unknown_count;
    for (int i = 0; i < modes * components; i++) {
        es_unknown *grown =
            es_grow(space->unknowns, &work->unknown_room, space->unknown_count, sizeof *grown);
        work->failed |= !grown || space->unknown_count > INT32_MAX / 2;
        if (grown) {
            space->unknowns = grown;
            grown[space->unknown_count++] = (es_unknown){panel, first_mode + i / components};
        }
    }
    return first;
}

static int32_t new_knowns(numbering *work, int count) {
    work->known_count += (size_t)count;
    return -1 - (int32_t)(work->known_count - (size_t)count);
}

static int32_t index_after(int32_t first, int offset) {
    return first < 0 ? first - offset : first + offset;
}

static void append(numbering *work, es_function function) {
    es_space *space = work->space;
    es_function *grown =
        es_grow(space->functions, &work->function_room, space->function_count, sizeof *grown);
    work->failed |= !grown;
    if (grown) {
        function.side = (int32_t)space->side_count - 1;
        space->functions = grown;
        grown[space->function_count++] = function;
        space->sides[function.side].count++;
    }
}

/* Burton and Miller: a value's equation is that of the outer side, with its displacement equation
 * mixed in, and a flux's is that of the inner side. */
static void add(numbering *work, int side, es_function function) {
    function.is_trial = true;
    function.test = 1;
    if (work->space->is_symmetric) {
        append(work, function);
        return;
    }
    bool is_inner = side == work->condition.inner_side;
    bool is_flux = es_is_flux(&function);
    function.test = is_flux == is_inner || !work->media[!side];
    append(work, function);
    if (!is_flux && !is_inner) {
        const es_setting *setting = work->setting;
        const es_medium *outer = work->media[side];
        double size = setting->component_sizes[setting->graph.edges[work->panel->edge].component];
        function.carrier = ES_CARRIES_LENGTH;
        function.is_trial = false;
        function.test = I * cabs(outer->mu) * es_greater(cabs(outer->k_s), 1 / size);
        append(work, function);
    }
}

static int components_of(const es_medium *medium) {
    return medium ? es_counts_of(medium).components : 0;
}

/* Puts a value of one side of the edge on the side in hand, as `model` says. */
static void add_components(numbering *work, int side, int components, int32_t first,
                           es_function model) {
    for (int c = 0; c < components; c++) {
        model.index = index_after(first, c);
        model.component = (uint8_t)c;
        add(work, side, model);
    }
}

static void number_wedge(numbering *work, es_wedge *wedge, int end, int components) {
    es_space *space = work->space;
    if (!wedge->is_pinned && wedge->index == 0) {
        wedge->index = 1 + new_unknowns(work, -1, 0, 1, components);
    }
    if (wedge->flat_region >= 0 && wedge->is_disturbed && wedge->lift == 0) {
        wedge->lift = new_knowns(work, components);
        es_lift *grown = es_grow(space->lifts, &work->lift_room, space->lift_count, sizeof *grown);
        work->failed |= !grown;
        if (grown) {
            es_vec point = work->panel->ends[end != work->panel->is_reversed];
            space->lifts = grown;
            grown[space->lift_count++] = (es_lift){point, wedge->flat_region, wedge->lift};
        }
    }
}

/* The hats and bubbles of the edge's side `owner`. */
static void add_values(numbering *work, int side, int owner, es_carrier carrier, double sign) {
    int components = components_of(work->media[owner]);
    for (int end = 0; end < 2; end++) {
        es_wedge *wedge = es_wedge_at(work->wedges, work->index, end, owner);
        if (work->condition.kind == ES_CRACKED &&
            wedge == es_wedge_at(work->wedges, work->index, end, !owner)) {
            continue;
        }
        number_wedge(work, wedge, end, components);
        es_function hat = {.shape = end != work->panel->is_reversed,
                           .carrier = carrier,
                           .is_behind = carrier == ES_CARRIES_VALUE && side != owner};
        if (!wedge->is_pinned) {
            hat.weight = sign * es_value_scale(0, wedge->modulus);
            add_components(work, side, components, wedge->index - 1, hat);
        }
        /* Unknowns are total on bodies and scattered on interfaces; a pinned value is a total. */
        if (wedge->lift != 0 && wedge->is_pinned == work->condition.is_flat) {
            hat.role = ES_ROLE_LIFT;
            hat.weight = wedge->is_pinned ? -sign : sign;
            add_components(work, side, components, wedge->lift, hat);
        }
    }
    for (int j = 2; j <= work->panel->order && work->bubbles[owner] >= 0; j++) {
        add_components(
            work, side, components, work->bubbles[owner] + (j - 2) * components,
            (es_function){.shape = (uint8_t)j,
                          .carrier = carrier,
                          .weight = sign * es_value_scale(j, work->value_moduli[owner])});
    }
}

static int count_springs(const numbering *work) {
    return work->setting->components - work->condition.is_slack[0] - work->condition.is_slack[1];
}

static void add_fluxes(numbering *work, int side) {
    int components = components_of(work->media[side]);
    bool is_spring = work->condition.kind == ES_BONDED && components == 2;
    int32_t index = work->flux;
    for (int l = 0; l < work->panel->order; l++) {
        for (int c = 0; c < components; c++) {
            if (work->condition.is_slack[c]) {
                continue;
            }
            double give = 1 / work->flux_modulus +
                          3 * (l + 0.6) * cabs(work->condition.compliance[c]) / work->panel->length;
            add(work, side,
                (es_function){.index = index++,
                              .is_legendre = true,
                              .shape = (uint8_t)l,
                              .carrier = is_spring ? ES_CARRIES_SPRING : ES_CARRIES_FLUX,
                              .component = (uint8_t)c,
                              .weight = (is_spring || side == ES_LEFT ? 1 : -1) *
                                        es_flux_scale(l, 1 / give)});
        }
    }
}

typedef enum { NO_DASHPOT, FLUX_DASHPOT, VALUE_DASHPOT } dashpot;

static dashpot dashpot_needed(const numbering *work, int side) {
    es_condition_kind kind = work->condition.kind;
    if (kind == ES_CRACKED || kind == ES_PLATE_END || work->condition.is_flat ||
        !work->space->is_symmetric) {
        return NO_DASHPOT;
    }
    if (kind != ES_WELDED) {
        return kind == ES_RELEASED ? VALUE_DASHPOT : FLUX_DASHPOT;
    }
    const es_medium *host = work->media[side];
    const es_medium *filling = work->media[!side];
    double stiffness = cabs(filling->mu / host->mu);
    if (es_lesser(stiffness, cabs(filling->inertia / host->inertia)) < RINGING_CONTRAST) {
        return FLUX_DASHPOT;
    }
    return host->is_fluid && stiffness > 1 / RINGING_CONTRAST ? VALUE_DASHPOT : NO_DASHPOT;
}

typedef struct {
    const es_graph *graph;
    int32_t edge, region;
    es_vec point, across;
    double reach;
    bool is_found;
} facing;

static double find_facing(void *user, int32_t edge) {
    facing *at = user;
    const es_edge *other = &at->graph->edges[edge];
    es_nearest nearest = es_piece_nearest(&other->piece, at->point, at->reach);
    if (edge != at->edge && nearest.distance <= at->reach &&
        (other->regions[0] == at->region || other->regions[1] == at->region)) {
        at->is_found |= es_vec_dot(es_vec_sub(es_piece_point(&other->piece, nearest.t), at->point),
                                   at->across) > 0.8 * nearest.distance;
    }
    return at->is_found ? 0 : at->reach;
}

/* Whether the same region begins again just across from this side. */
static bool faces_slit(const numbering *work, int side) {
    const es_graph *graph = &work->setting->graph;
    const es_edge *edge = &graph->edges[work->panel->edge];
    double middle = (work->panel->from + work->panel->to) / 2;
    facing at = {graph,
                 work->panel->edge,
                 edge->regions[side],
                 es_piece_point(&edge->piece, middle),
                 es_vec_scale(es_vec_normal(es_piece_velocity(&edge->piece, middle)),
                              side == ES_LEFT ? 1 : -1),
                 .reach = SLIT * work->panel->length};
    es_graph_visit_near(graph, at.point, at.reach, find_facing, &at);
    return at.is_found;
}

/* About one for each wavelength, and at least three round a hole. What fills a slit bends so easily
 * that every mode needs one. */
static int count_dashpots(numbering *work, int side) {
    int32_t hole = work->condition.holes[side];
    if (faces_slit(work, side)) {
        return work->panel->order;
    }
    if (hole < 0) {
        return 0;
    }
    double wavelength = 2 * ES_PI / es_mesh_wavenumber(work->setting, work->media[side]);
    work->undamped[hole] += work->panel->length;
    if (work->undamped[hole] <
        es_lesser(work->setting->hole_perimeters[hole] / 4.01, 0.7 * wavelength)) {
        return 0;
    }
    work->undamped[hole] = 0;
    return (int)es_lesser(ceil(0.7 * work->panel->length / wavelength + 0.5), work->panel->order);
}

static void add_dashpots(numbering *work, int side) {
    dashpot kind = dashpot_needed(work, side);
    int modes = kind == NO_DASHPOT ? 0 : count_dashpots(work, side);
    const es_medium *medium = work->media[side];
    int components = components_of(medium);
    int32_t first = new_unknowns(work, -1, 0, modes, components);
    for (int l = 0; l < modes; l++) {
        es_function model = {.is_legendre = true,
                             .shape = (uint8_t)l,
                             .carrier = ES_CARRIES_FLUX,
                             .role = ES_ROLE_DASHPOT,
                             .weight = es_flux_scale(l, cabs(medium->mu))};
        if (kind == VALUE_DASHPOT) {
            model = (es_function){.shape = (uint8_t)(l + 2),
                                  .role = ES_ROLE_DASHPOT,
                                  .weight = es_value_scale(l + 2, cabs(medium->mu))};
        }
        add_components(work, side, components, first + l * components, model);
    }
}

static void add_loads(numbering *work, int side) {
    const es_apertures *apertures = &work->setting->apertures;
    double middle = (work->panel->from + work->panel->to) / 2;
    for (size_t i = 0; i < apertures->count; i++) {
        const es_aperture *element = &apertures->elements[i];
        for (size_t j = element->first; j < element->first + element->count; j++) {
            const es_footprint *print = &apertures->footprints[j];
            if (print->edge != work->panel->edge || middle < print->from || middle > print->to) {
                continue;
            }
            bool is_scalar = work->media[side]->is_scalar;
            add(work, side,
                (es_function){.index = -1 - (int32_t)i,
                              .is_legendre = true,
                              .role = ES_ROLE_LOAD,
                              .carrier = is_scalar ? ES_CARRIES_LENGTH : ES_CARRIES_NORMAL,
                              .component = !is_scalar && element->load == ES_LOAD_SHEAR,
                              .weight = is_scalar ? 1 : -1});
        }
    }
}

static void add_background(numbering *work, int side) {
    int components = components_of(work->media[side]);
    int order = work->panel->order;
    bool is_crack = work->condition.kind == ES_CRACKED;
    /* On a crack's two faces it cancels, but for the terms at their ends. */
    for (int j = 0; j <= (is_crack ? 1 : 2 * order); j++) {
        bool is_flux = j > order;
        int32_t first = new_knowns(work, components);
        es_function model = {.is_legendre = is_flux,
                             .shape = (uint8_t)(is_flux ? j - order - 1 : j),
                             .carrier = is_flux ? ES_CARRIES_FLUX : ES_CARRIES_VALUE,
                             .role = ES_ROLE_BACKGROUND,
                             .weight = -1};
        add_components(work, side, components, first, model);
        if (is_crack) {
            model.weight = 1;
            model.is_behind = true;
            add_components(work, side, components, first, model);
        }
    }
}

static void begin_side(numbering *work, int side, int32_t region) {
    es_space *space = work->space;
    space->panel_sides[work->index][side] = (int32_t)space->side_count;
    space->sides[space->side_count++] =
        (es_side){work->panel, region, (side == ES_LEFT) != work->panel->is_reversed ? 1 : -1,
                  .first = space->function_count};
}

static void fill_side(numbering *work, int side) {
    es_condition_kind kind = work->condition.kind;
    int32_t region = work->setting->graph.edges[work->panel->edge].regions[side];
    begin_side(work, side, region);
    add_values(work, side, side, ES_CARRIES_VALUE, 1);
    if (kind == ES_CRACKED) {
        add_values(work, side, !side, ES_CARRIES_VALUE, -1);
    } else if (kind == ES_WETTED) {
        bool is_fluid = work->media[side]->is_fluid;
        add_values(work, side, !side, is_fluid ? ES_CARRIES_ACROSS : ES_CARRIES_NORMAL,
                   is_fluid ? 1 : -1);
    } else if (kind == ES_FREE) {
        add_loads(work, side);
    } else {
        add_fluxes(work, side);
    }
    add_dashpots(work, side);
    if (work->condition.is_tied && !work->condition.is_flat &&
        es_layer_of(work->setting, region) >= 0) {
        add_background(work, side);
    }
}

static void number_panel(numbering *work) {
    const es_panel *panel = work->panel;
    es_condition_kind kind = work->condition.kind;
    double moduli[2] = {0, 0};
    work->flux_modulus = INFINITY;
    for (int side = 0; side < 2; side++) {
        work->media[side] = es_medium_beside(work->setting, panel->edge, side);
        moduli[side] = work->media[side] ? cabs(work->media[side]->mu) : 0;
        work->flux_modulus =
            work->media[side] ? es_lesser(work->flux_modulus, moduli[side]) : work->flux_modulus;
    }
    int components = components_of(work->media[!work->media[0]]);
    for (int side = 0; side < 2; side++) {
        work->value_moduli[side] =
            kind == ES_WELDED ? es_greater(moduli[0], moduli[1]) : moduli[side];
        if (side == ES_RIGHT && (kind == ES_WELDED || kind == ES_CRACKED)) {
            work->bubbles[side] = kind == ES_WELDED ? work->bubbles[ES_LEFT] : -1;
        } else {
            work->bubbles[side] =
                !work->media[side] || kind == ES_RELEASED
                    ? -1
                    : new_unknowns(work, (int32_t)work->index, 1, panel->order - 1,
                                   components_of(work->media[side]));
        }
    }
    if (kind != ES_FREE && kind != ES_WETTED && kind != ES_CRACKED) {
        work->flux = new_unknowns(work, (int32_t)work->index, 0, panel->order,
                                  kind == ES_BONDED ? count_springs(work) : components);
    }
    for (int side = 0; side < (kind == ES_CRACKED ? 1 : 2); side++) {
        if (work->media[side]) {
            fill_side(work, side);
        }
    }
}

static void number_all(numbering *work) {
    const es_setting *setting = work->setting;
    const es_paneling *paneling = work->space->paneling;
    size_t element = 0;
    for (work->index = 0; work->index < paneling->count && !work->failed; work->index++) {
        work->panel = &paneling->panels[work->index];
        work->space->panel_sides[work->index][0] = work->space->panel_sides[work->index][1] = -1;
        if (work->panel->edge >= 0) {
            work->condition = setting->conditions[work->panel->edge];
            number_panel(work);
            continue;
        }
        while (paneling->first[setting->graph.edge_count + element + 1] <= work->index) {
            element++;
        }
        begin_side(work, ES_LEFT, setting->apertures.elements[element].region);
        add(work, ES_LEFT,
            (es_function){.index = -1 - (int32_t)element,
                          .is_legendre = true,
                          .carrier = ES_CARRIES_LENGTH,
                          .role = ES_ROLE_LOAD,
                          .weight = 1});
    }
}

static int32_t final_index(const es_space *space, int32_t index) {
    return index < 0 ? (int32_t)space->unknown_count - 1 - index : index;
}

static bool list_uses(es_space *space) {
    space->first_use = es_alloc_zero(space->count + 2, sizeof *space->first_use);
    space->uses = es_alloc(space->function_count, sizeof *space->uses);
    if (!space->first_use || !space->uses) {
        return false;
    }
    for (size_t i = 0; i < space->lift_count; i++) {
        space->lifts[i].first_index = final_index(space, space->lifts[i].first_index);
    }
    for (size_t i = 0; i < space->function_count; i++) {
        space->functions[i].index = final_index(space, space->functions[i].index);
        space->first_use[space->functions[i].index + 2]++;
    }
    for (size_t i = 0; i < space->count; i++) {
        space->first_use[i + 2] += space->first_use[i + 1];
    }
    for (size_t i = 0; i < space->function_count; i++) {
        space->uses[space->first_use[space->functions[i].index + 1]++] = (int32_t)i;
    }
    return true;
}

static bool list_sides(es_space *space) {
    size_t regions = space->setting->scene.region_count;
    space->first_side = es_alloc_zero(regions + 2, sizeof *space->first_side);
    space->region_sides = es_alloc(space->side_count, sizeof *space->region_sides);
    if (!space->first_side || !space->region_sides) {
        return false;
    }
    for (size_t i = 0; i < space->side_count; i++) {
        space->first_side[space->sides[i].region + 2]++;
    }
    for (size_t i = 0; i < regions; i++) {
        space->first_side[i + 2] += space->first_side[i + 1];
    }
    for (size_t i = 0; i < space->side_count; i++) {
        space->region_sides[space->first_side[space->sides[i].region + 1]++] = (int32_t)i;
    }
    return true;
}

es_status es_space_init(es_space *space, const es_setting *setting, const es_paneling *paneling) {
    *space = (es_space){.setting = setting,
                        .paneling = paneling,
                        .is_symmetric = setting->model->solver.formulation != ES_BURTON_MILLER,
                        .sides = es_alloc(2 * paneling->count, sizeof(es_side)),
                        .panel_sides = es_alloc(paneling->count, sizeof *space->panel_sides)};
    numbering work = {.space = space,
                      .setting = setting,
                      .wedges = es_wedges_find(setting, paneling),
                      .undamped = es_alloc_zero(setting->hole_count, sizeof(double)),
                      .known_count = setting->apertures.count};
    work.failed = !space->sides || !space->panel_sides || !work.wedges || !work.undamped;
    number_all(&work);
    free(work.wedges);
    free(work.undamped);
    space->count = space->unknown_count + work.known_count;
    space->bytes = work.function_room * (sizeof(es_function) + sizeof(int32_t)) +
                   space->count * (sizeof(es_unknown) + sizeof(size_t)) +
                   paneling->count * (sizeof(es_panel) + 2 * sizeof(es_side));
    return !work.failed && list_uses(space) && list_sides(space) ? ES_OK : ES_NO_MEMORY;
}

void es_space_free(es_space *space) {
    free(space->unknowns);
    free(space->sides);
    free(space->panel_sides);
    free(space->functions);
    free(space->lifts);
    free(space->first_use);
    free(space->uses);
    free(space->first_side);
    free(space->region_sides);
    free(space->modes);
    *space = (es_space){0};
}
