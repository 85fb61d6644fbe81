#include "physics/excitation.h"

#include "geometry/hull.h"

#include <stdio.h>
#include <stdlib.h>

/* In sizes of the model: how near an edge counts as on it, beyond the graph's own rounding. */
#define ON_EDGE 4e-14

static int rank_of_region(const es_setting *setting, int32_t region) {
    es_phase phase = es_phase_of(setting, region);
    return phase == ES_SOLID ? 2 : phase == ES_FLUID;
}

static int rank_of(const es_setting *setting, int32_t edge, int side) {
    return rank_of_region(setting, setting->graph.edges[edge].regions[side]);
}

int es_reported_side(const es_setting *setting, int32_t edge) {
    int inner = setting->conditions[edge].inner_side;
    return rank_of(setting, edge, inner) > rank_of(setting, edge, !inner) ? inner : !inner;
}

typedef struct {
    const es_setting *setting;
    es_vec point;
    double reach;
    int rank;
    es_place place;
} search;

static double try_edge(void *user, int32_t edge) {
    search *at = user;
    const es_setting *setting = at->setting;
    const es_edge *own = &setting->graph.edges[edge];
    es_nearest nearest = es_piece_nearest(&own->piece, at->point, at->reach);
    es_condition_kind kind = setting->conditions[edge].kind;
    if (nearest.distance > at->reach || kind == ES_IDLE || kind == ES_PLATE_END) {
        return at->reach;
    }
    int side = es_reported_side(setting, edge);
    /* At a junction a solid comes first, then an edge with a trace of its own, then the first. */
    int rank = 2 * rank_of(setting, edge, side) + (kind != ES_CRACKED);
    if (rank > at->rank || (rank == at->rank && edge < at->place.edge)) {
        double ends = at->reach / own->length;
        at->rank = rank;
        at->place = (es_place){own->regions[side],
                               edge,
                               nearest.t < ends       ? 0
                               : nearest.t > 1 - ends ? 1
                                                      : nearest.t,
                               0,
                               side,
                               true};
    }
    return at->reach;
}

/* An interface goes on where its edges end, and a point on it keeps to the same rule there. */
static int32_t region_beyond_ends(const es_setting *setting, es_vec point, double reach,
                                  int32_t region) {
    const es_model *model = setting->model;
    for (size_t layer = 1; layer < model->layer_count; layer++) {
        double height = es_graph_scale(&setting->graph, (double[2]){0, model->layers[layer].top}).y;
        if (fabs(point.y - height) <= reach) {
            int32_t below = (int32_t)(model->body_count + layer);
            int32_t above = layer > 1 ? below - 1 : 0;
            return rank_of_region(setting, below) > rank_of_region(setting, above) ? below : above;
        }
    }
    return region;
}

/* Between a faired outline and the drawn one, a point takes the trace on the side where it was
 * drawn. */
static es_place place_as_drawn(const es_setting *setting, es_vec point, es_place place) {
    search at = {setting, point, 2 * setting->shift + 4 * setting->graph.rounding, 0, place};
    es_vec unscaled = es_graph_unscale(&setting->graph, point);
    es_place near = es_graph_locate(&setting->graph, point, at.reach);
    if (near.edge < 0 || setting->conditions[near.edge].is_flat) {
        return place;
    }
    es_place drawn = es_graph_locate(
        &setting->drawn, es_graph_scale(&setting->drawn, (double[2]){unscaled.x, unscaled.y}),
        4 * setting->drawn.rounding);
    if (drawn.on_edge) {
        es_graph_visit_near(&setting->graph, point, at.reach, try_edge, &at);
        return at.place;
    }
    const int32_t *regions = setting->graph.edges[near.edge].regions;
    if (drawn.region == place.region && !place.on_edge) {
        return place;
    }
    bool is_beside = setting->phases[drawn.region] != ES_VOID &&
                     (regions[0] == drawn.region || regions[1] == drawn.region);
    return is_beside
               ? (es_place){drawn.region, near.edge, near.t, 0, regions[1] == drawn.region, true}
           : setting->phases[drawn.region] == ES_VOID
               ? (es_place){.region = drawn.region, .edge = -1}
               : place;
}

es_place es_setting_locate(const es_setting *setting, es_vec point) {
    /* A place on an interface is found by a share of all its length. */
    double extent = setting->covered[1] - setting->covered[0] + 2 * setting->tail;
    double reach = 2 * setting->graph.rounding + ON_EDGE * (1 + es_vec_length(point) + extent / 10);
    es_place place = es_graph_locate(&setting->graph, point, reach);
    search at = {setting, point, reach, 0, {.region = place.region, .edge = -1}};
    if (place.edge >= 0) {
        es_graph_visit_near(&setting->graph, point, reach, try_edge, &at);
    } else if (point.x < setting->covered[0] || point.x > setting->covered[1]) {
        at.place.region = region_beyond_ends(setting, point, reach, place.region);
    }
    return setting->shift > 0 ? place_as_drawn(setting, point, at.place) : at.place;
}

int32_t es_layer_region_at(const es_setting *setting, es_vec point) {
    const es_model *model = setting->model;
    double y = es_graph_unscale(&setting->graph, point).y;
    double slack = (2 * setting->graph.rounding + ON_EDGE * (1 + es_vec_length(point))) *
                   setting->graph.length;
    int32_t found = -1;
    for (size_t layer = 0; layer < model->layer_count; layer++) {
        int32_t region = layer ? (int32_t)(model->body_count + layer) : 0;
        bool holds = (layer == 0 || y <= model->layers[layer].top + slack) &&
                     (layer + 1 == model->layer_count || y >= model->layers[layer + 1].top - slack);
        es_phase phase = setting->phases[region];
        if (holds && phase != ES_VOID &&
            (found < 0 || (setting->phases[found] == ES_FLUID && phase == ES_SOLID))) {
            found = region;
        }
    }
    return found;
}

es_vec es_point_beside(const es_setting *setting, const es_place *place) {
    const es_edge *edge = &setting->graph.edges[place->edge];
    double off = 2 * ON_EDGE * (1 + es_vec_length(es_piece_point(&edge->piece, place->t)));
    double along =
        es_lesser(es_greater(50 * off, 20 * setting->graph.rounding) / edge->length, 0.5);
    double t = es_clamp(place->t, along, 1 - along);
    es_vec normal = es_vec_normal(es_piece_velocity(&edge->piece, t));
    return es_vec_step(es_piece_point(&edge->piece, t), place->side == ES_LEFT ? -off : off,
                       normal);
}

void es_add_background(const es_setting *setting, const es_excitation *wave, int32_t region,
                       es_vec point, double factor, es_field *field, es_complex gradient[2][2]) {
    const es_scene *scene = &setting->scene;
    const es_medium *medium = &scene->media[region];
    es_vec place = es_graph_unscale(&setting->graph, point);
    for (size_t i = 0; i < wave->background_count; i++) {
        es_flat_field flat =
            es_flat_wave_at(wave->backgrounds[i].wave, (size_t)es_layer_of(setting, region),
                            (double[2]){place.x, place.y});
        es_complex size = factor * wave->backgrounds[i].amplitude *
                          (medium->is_fluid ? scene->length / scene->modulus : 1);
        es_complex slope[2][2] = {{0}};
        for (int c = 0; c < (medium->is_scalar ? 1 : 2); c++) {
            field->value[c] += size * flat.value[c];
            for (int axis = 0; axis < 2; axis++) {
                slope[c][axis] = size * scene->length * flat.gradient[c][axis];
                if (gradient) {
                    gradient[c][axis] += slope[c][axis];
                }
            }
        }
        if (medium->is_scalar) {
            field->stress[0] += medium->mu * slope[0][0];
            field->stress[1] += medium->mu * slope[0][1];
            continue;
        }
        es_complex mean = (medium->modulus - medium->mu) * (slope[0][0] + slope[1][1]);
        es_complex deviator = medium->mu * (slope[0][0] - slope[1][1]);
        field->stress[0] += mean + deviator;
        field->stress[1] += mean - deviator;
        field->stress[2] += medium->mu * (slope[0][1] + slope[1][0]);
    }
}

typedef struct {
    es_excitations *made;
    const es_setting *setting;
    const es_modes *modes;
    char path[ES_PATH_SIZE]; /* of the source in hand */
    es_error *error;
} reader;

static es_status refuse_place(const reader *at, const es_source *source, int32_t region) {
    const es_setting *setting = at->setting;
    char path[ES_PATH_SIZE + 16];
    char host[48] = "the background";
    (void)snprintf(path, sizeof path, "%s/position", at->path);
    if (es_layer_of(setting, region) >= 0) {
        (void)snprintf(host, sizeof host, "layer %d", es_layer_of(setting, region));
    } else if (region > 0) {
        (void)snprintf(host, sizeof host, "body %d", region - 1);
    }
    es_phase phase = setting->phases[region];
    const char *remedy = source->type == ES_POINT_SOURCE
                             ? phase == ES_SOLID ? "a solid; use a point_force or a moment there"
                                                 : "a void; it must be in a fluid"
                         : phase == ES_FLUID
                             ? "a fluid; use a point_source there"
                             : "a void; it must be inside a solid, or on its surface";
    return es_fail(at->error, ES_INVALID, path, "the %s at (%.14g, %.14g) lies inside %s, %s",
                   source->type == ES_POINT_FORCE ? "force"
                   : source->type == ES_MOMENT    ? "moment"
                                                  : "point source",
                   source->position[0], source->position[1], host, remedy);
}

static void add_focus(es_excitations *made, es_focus focus) {
    /* Neighbouring waves often differ in their force alone. */
    for (size_t i = made->focus_count > 256 ? made->focus_count - 256 : 0; i < made->focus_count;
         i++) {
        es_focus *known = &made->foci[i];
        if (known->point.x == focus.point.x && known->point.y == focus.point.y) {
            known->is_moment |= focus.is_moment;
            return;
        }
    }
    made->foci[made->focus_count++] = focus;
}

/* One on an edge acts from just inside it, which is the same in the limit. */
static es_status add_point_source(const reader *at, const es_source *source) {
    const es_setting *setting = at->setting;
    es_vec point = es_graph_scale(&setting->graph, source->position);
    if (!(es_vec_length(point) < 1e15)) {
        char path[ES_PATH_SIZE + 16];
        (void)snprintf(path, sizeof path, "%s/position", at->path);
        return es_fail(at->error, ES_INVALID, path,
                       "a source must lie within 1e15 times the model's size of it");
    }
    es_place place = es_setting_locate(setting, point);
    es_phase wanted = source->type == ES_POINT_SOURCE ? ES_FLUID : ES_SOLID;
    if (place.on_edge && setting->phases[place.region] != wanted) {
        int32_t other = setting->graph.edges[place.edge].regions[!place.side];
        place.side ^= es_phase_of(setting, other) == wanted;
        place.region = setting->graph.edges[place.edge].regions[place.side];
    }
    if (setting->phases[place.region] != wanted) {
        return refuse_place(at, source, place.region);
    }
    es_scaled_source *scaled = &at->made->sources[at->made->source_count++];
    *scaled = es_source_scale(&setting->scene, source, place.region);
    if (place.on_edge) {
        point = setting->shift > 0
                    ? es_piece_point(&setting->graph.edges[place.edge].piece, place.t)
                    : point;
        es_vec inside = es_point_beside(setting, &place);
        scaled->position[0] = inside.x;
        scaled->position[1] = inside.y;
    }
    add_focus(at->made, (es_focus){point, place.region, place.edge, place.t,
                                   .is_moment = source->type == ES_MOMENT});
    return ES_OK;
}

static void add_firings(const reader *at, const es_source *source) {
    const es_scene *scene = &at->setting->scene;
    const size_t *first = at->setting->apertures.first_element + source->transducer;
    es_complex amplitude = es_delayed(scene, source, source->amplitude);
    if (!source->all_elements) {
        at->made->firings[at->made->firing_count++] =
            (es_firing){first[0] + source->element, amplitude};
        return;
    }
    for (size_t i = 0; i < first[1] - first[0]; i++) {
        es_complex own = amplitude * (source->weights ? source->weights[i] : 1);
        own *= source->delays ? cexp(I * scene->omega * source->delays[i]) : 1;
        at->made->firings[at->made->firing_count++] = (es_firing){first[0] + i, own};
    }
}

static es_status add_source(const reader *at, const es_source *source) {
    es_excitations *made = at->made;
    const es_model *model = at->setting->model;
    if (source->type == ES_POINT_FORCE || source->type == ES_MOMENT ||
        source->type == ES_POINT_SOURCE) {
        return add_point_source(at, source);
    }
    if (source->type == ES_TRANSDUCER) {
        add_firings(at, source);
        return ES_OK;
    }
    if (model->layer_count < 2) {
        made->sources[made->source_count++] = es_source_scale(&at->setting->scene, source, 0);
        return ES_OK;
    }
    es_background *own = &made->backgrounds[made->background_count++];
    *own = (es_background){NULL, es_delayed(&at->setting->scene, source, source->amplitude),
                           source->type == ES_GUIDED, source->mode, source->direction < 0 ? -1 : 1};
    return own->is_guided
               ? es_flat_guided_wave(model, at->modes, source, at->path, &own->wave, at->error)
               : es_flat_plane_wave(model, source, at->path, &own->wave, at->error);
}

es_status es_excitations_init(es_excitations *made, const es_setting *setting,
                              const es_modes *modes, const es_wave *waves, size_t count,
                              es_error *error) {
    size_t sources = 0;
    size_t firings = 0;
    for (size_t w = 0; w < count; w++) {
        sources += waves[w].source_count;
        for (size_t s = 0; s < waves[w].source_count; s++) {
            const es_source *source = &waves[w].sources[s];
            firings += source->type != ES_TRANSDUCER ? 0
                       : source->all_elements        ? setting->apertures.count
                                                     : 1;
        }
    }
    *made = (es_excitations){.count = count,
                             .waves = es_alloc(count, sizeof(es_excitation)),
                             .sources = es_alloc(sources, sizeof(es_scaled_source)),
                             .backgrounds = es_alloc(sources, sizeof(es_background)),
                             .firings = es_alloc(firings, sizeof(es_firing)),
                             .foci = es_alloc(sources, sizeof(es_focus))};
    if (!made->waves || !made->sources || !made->backgrounds || !made->firings || !made->foci) {
        return es_explain(error, ES_NO_MEMORY);
    }
    reader at = {made, setting, modes, .error = error};
    es_status status = ES_OK;
    for (size_t w = 0; w < count && status == ES_OK; w++) {
        es_excitations before = *made;
        for (size_t s = 0; s < waves[w].source_count && status == ES_OK; s++) {
            (void)snprintf(at.path, sizeof at.path, "/waves/%zu/sources/%zu", w, s);
            status = add_source(&at, &waves[w].sources[s]);
        }
        made->waves[w] = (es_excitation){
            {made->source_count - before.source_count, made->sources + before.source_count},
            made->background_count - before.background_count,
            made->firing_count - before.firing_count,
            made->backgrounds + before.background_count,
            made->firings + before.firing_count};
    }
    return status;
}

void es_excitations_free(es_excitations *made) {
    for (size_t i = 0; i < made->background_count; i++) {
        es_flat_wave_destroy(made->backgrounds[i].wave);
    }
    free(made->waves);
    free(made->sources);
    free(made->backgrounds);
    free(made->firings);
    free(made->foci);
    *made = (es_excitations){0};
}
