/* Displacement and stress at points: from the traces on an edge, and from the sides elsewhere. */
#include "field/values.h"
#include "readout/solution.h"

#include <stdlib.h>

typedef struct {
    const es_solution *solution;
    const es_probes *probes;
    const es_place *places;
    bool scattered;
    atomic_bool *met_source, *overflowed;
    es_run *run;
} reading;

/* A trace holds every source but the layers' field on their interfaces, and a sum over the sides
 * holds none that acts in its region. False if the point lies on a source whose field counts. */
static bool add_incident(const reading *at, const es_excitation *wave, const es_place *place,
                         bool is_trace, es_vec point, es_complex *u, es_complex *stress) {
    const es_setting *setting = at->solution->discrete->setting;
    const es_scene *scene = &setting->scene;
    bool is_finite = true;
    for (size_t i = 0; i < wave->incident.source_count; i++) {
        const es_scaled_source *source = &wave->incident.sources[i];
        const es_medium *medium = &scene->media[source->region];
        double factor = (!is_trace && source->region == place->region) - at->scattered;
        if (!source->is_plane && (factor != 0 || is_trace)) {
            double distance = es_vec_length(es_vec_sub(point, es_vec_of(source->position)));
            is_finite &= distance > (is_trace ? es_source_reach(setting) : 1e-100);
        }
        if (factor != 0) {
            es_field field = {{0}, {0}};
            es_source_add_field(scene, source, 1,
                                (const double(*)[2]) & (double[2]){point.x, point.y}, field.value,
                                stress || medium->is_fluid ? field.stress : NULL);
            es_add_reported(setting, medium, &field, factor, u, stress);
        }
    }
    bool lacks_layers = is_trace ? setting->conditions[place->edge].is_flat
                                 : es_layer_of(setting, place->region) >= 0;
    int32_t region =
        wave->background_count && lacks_layers != at->scattered
            ? (es_layer_of(setting, place->region) >= 0 ? place->region
                                                        : es_layer_region_at(setting, point))
            : -1;
    if (region >= 0) {
        es_field field = {{0}, {0}};
        es_add_background(setting, wave, region, point, 1, &field, NULL);
        es_add_reported(setting, &scene->media[region], &field, lacks_layers ? 1 : -1, u, stress);
    }
    return is_finite;
}

/* `field` is NULL in a void. */
static void report(const reading *at, size_t index, size_t wave, const es_field *field,
                   bool is_trace, es_vec point) {
    const es_setting *setting = at->solution->discrete->setting;
    const es_probes *probes = at->probes;
    const es_place *place = &at->places[index];
    size_t components = (size_t)setting->components;
    es_complex values[5] = {0};
    es_complex *stress = probes->stress ? values + 2 : NULL;
    bool has_value = field != NULL;
    if (field) {
        es_add_reported(setting, &setting->scene.media[place->region], field, 1, values, stress);
        has_value =
            add_incident(at, &at->solution->waves[wave], place, is_trace, point, values, stress);
        if (!has_value || !es_scale_finite(values, 5, 1)) {
            *(has_value ? at->overflowed : at->met_source) = true;
        }
    }
    index += wave * probes->count;
    for (size_t c = 0; probes->u && c < components; c++) {
        probes->u[index * components + c] = has_value ? values[c] : ES_NO_VALUE;
    }
    for (size_t c = 0; stress && c <= components; c++) {
        probes->stress[index * (components + 1) + c] = has_value ? stress[c] : ES_NO_VALUE;
    }
}

static void take_fields(const void *user, const es_receiver *receivers, size_t count,
                        es_field *fields) {
    const reading *at = user;
    size_t waves = at->solution->count;
    for (size_t i = 0; i < count * waves; i++) {
        report(at, receivers[i / waves].index, i % waves, &fields[i], false,
               es_vec_of(receivers[i / waves].point));
    }
    es_run_advance(at->run, count);
}

static bool is_represented(const es_setting *setting, const es_place *place) {
    return setting->phases[place->region] != ES_VOID &&
           (!place->on_edge || setting->conditions[place->edge].kind == ES_CRACKED);
}

static es_status read_traces(const reading *at) {
    const es_setting *setting = at->solution->discrete->setting;
    es_tracer tracer;
    es_trace *traces = es_alloc(at->solution->count, sizeof *traces);
    bool has_room = es_tracer_init(&tracer, at->solution) && traces;
    size_t done = 0;
    for (size_t i = 0; has_room && i < at->probes->count; i++) {
        const es_place *place = &at->places[i];
        if (is_represented(setting, place)) {
            continue;
        }
        bool is_there = place->on_edge && es_tracer_read(&tracer, place->edge, place->t, 1,
                                                         place->side, false, traces);
        for (size_t w = 0; w < at->solution->count; w++) {
            es_field field = is_there
                                 ? es_field_of(&setting->scene.media[place->region], &traces[w])
                                 : (es_field){{0}, {0}};
            report(at, i, w, is_there ? &field : NULL, true,
                   es_graph_scale(&setting->graph, at->probes->points + 2 * i));
        }
        done++;
    }
    es_run_advance(at->run, done);
    free(tracer.series);
    free(traces);
    return has_room ? ES_OK : ES_NO_MEMORY;
}

static es_status read_regions(const reading *at, size_t *first, es_receiver *receivers) {
    const es_setting *setting = at->solution->discrete->setting;
    size_t regions = setting->scene.region_count;
    for (size_t i = 0; i < at->probes->count; i++) {
        first[at->places[i].region + 2] += is_represented(setting, &at->places[i]);
    }
    for (size_t i = 0; i < regions; i++) {
        first[i + 2] += first[i + 1];
    }
    for (size_t i = 0; i < at->probes->count; i++) {
        const es_place *place = &at->places[i];
        if (is_represented(setting, place)) {
            es_vec point = place->on_edge
                               ? es_point_beside(setting, place)
                               : es_graph_scale(&setting->graph, at->probes->points + 2 * i);
            receivers[first[place->region + 1]++] = (es_receiver){{point.x, point.y}, i};
        }
    }
    es_status status = ES_OK;
    for (size_t i = 0; i < regions && status == ES_OK; i++) {
        if (first[i + 1] > first[i]) {
            status = es_represent(
                at->solution, (int32_t)i, receivers + first[i], first[i + 1] - first[i],
                at->probes->stress || setting->phases[i] == ES_FLUID, take_fields, at, at->run);
        }
    }
    return status;
}

es_status es_read_probes(const es_solution *solution, const es_probes *probes,
                         const es_place *places, bool scattered, es_run *run,
                         es_warnings *warnings) {
    atomic_bool met_source = false;
    atomic_bool overflowed = false;
    reading at = {solution, probes, places, scattered, &met_source, &overflowed, run};
    size_t *first =
        es_alloc_zero(solution->discrete->setting->scene.region_count + 2, sizeof *first);
    es_receiver *receivers = es_alloc(probes->count, sizeof *receivers);
    es_status status = first && receivers ? read_traces(&at) : ES_NO_MEMORY;
    status = status == ES_OK ? read_regions(&at, first, receivers) : status;
    free(first);
    free(receivers);
    if (met_source) {
        es_warn(warnings, "a point lies on a point force, where the total field is infinite: its "
                          "values are NaN (the scattered field is finite there)");
    }
    return status == ES_OK && overflowed ? ES_NUMERICAL : status;
}
