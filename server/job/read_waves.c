#include "job/internal.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

typedef struct {
    es_waves *waves;
    const es_model *model;
    bool real_only;
    es_source_origin origin;
} wave_reader;

static bool add_source(const wave_reader *reader, const es_node *node, const es_source *source) {
    es_waves *waves = reader->waves;
    if (waves->source_count == ES_MAX_SOURCES) {
        return ES_REFUSE(node, "a job may have %d sources in all", ES_MAX_SOURCES);
    }
    if (waves->source_count == waves->capacity) {
        size_t capacity = 2 * waves->capacity + 4;
        es_source *sources = realloc(waves->sources, capacity * sizeof *sources);
        waves->sources = sources ? sources : waves->sources;
        es_source_origin *origins = realloc(waves->origins, capacity * sizeof *origins);
        waves->origins = origins ? origins : waves->origins;
        if (!sources || !origins) {
            es_problem_no_memory(node->problem);
            return false;
        }
        waves->capacity = capacity;
    }
    waves->origins[waves->source_count] = reader->origin;
    waves->sources[waves->source_count++] = *source;
    return true;
}

static bool read_strength(const wave_reader *reader, const es_node *node, es_complex *value) {
    return es_read_complex(node, value) &&
           (!reader->real_only || cimag(*value) == 0 ||
            ES_REFUSE(node, "with a pulse, amplitudes and forces must be real"));
}

static bool is_antiplane(const wave_reader *reader) {
    return reader->model->motion == ES_ANTIPLANE;
}

/* Checks the keys, and reads what any source may have. */
static bool read_common(const wave_reader *reader, const es_node *node, const char *const *keys,
                        es_source *source) {
    es_node amplitude = es_node_member(node, "amplitude");
    es_node delay = es_node_member(node, "delay");
    source->amplitude = 1;
    return es_read_object(node, keys) &&
           (!amplitude.json || read_strength(reader, &amplitude, &source->amplitude)) &&
           (!delay.json || es_read_number(&delay, &source->delay));
}

/* One number, or a series of them. Free the values even after a failure. */
static bool read_one_or_series(const es_node *node, es_series *series) {
    if (json_is_array(node->json) || json_is_object(node->json)) {
        return es_read_series(node, ES_MAX_WAVES, series);
    }
    *series = (es_series){1, calloc(1, sizeof(double))};
    return (series->values || es_problem_no_memory(node->problem)) &&
           (!node->json || es_read_number(node, series->values));
}

static bool read_polarization(const wave_reader *reader, const es_node *node, es_source *source) {
    const char *given = json_is_string(node->json) ? json_string_value(node->json) : "";
    int choice = 0;
    if (is_antiplane(reader)) {
        source->type = ES_PLANE_SH;
        return strcasecmp(given, "P") == 0 || strcasecmp(given, "SV") == 0
                   ? ES_REFUSE(node, "antiplane motion has only the wave \"SH\": send that, or "
                                     "remove the model's \"motion\" for P and SV waves")
                   : es_read_choice(node, (const char *const[]){"SH", NULL}, &choice);
    }
    if (strcasecmp(given, "SH") == 0) {
        return ES_REFUSE(node, "an SH wave moves out of the plane: give the model "
                               "\"motion\": \"antiplane\"");
    }
    bool read = es_read_choice(node, (const char *const[]){"P", "SV", NULL}, &choice);
    source->type = choice == 0 ? ES_PLANE_P : ES_PLANE_SV;
    return read;
}

static bool read_plane(const wave_reader *reader, const es_node *node) {
    static const char *const keys[] = {"type", "wave", "angle_deg", "amplitude", "delay", NULL};
    es_node wave = es_node_member(node, "wave");
    es_node angle = es_node_member(node, "angle_deg");
    es_source source = {0};
    es_series angles = {0};
    bool read = read_common(reader, node, keys, &source) &&
                read_polarization(reader, &wave, &source) && read_one_or_series(&angle, &angles);
    if (read && reader->model->layer_count == 0 && reader->model->background.is_void) {
        read = ES_REFUSE(node, "a plane wave cannot cross a void background: load the specimen "
                               "with a \"transducer\", a \"point_force\" or a \"moment\"");
    }
    for (size_t i = 0; read && i < angles.count; i++) {
        source.angle_deg = angles.values[i];
        read = add_source(reader, node, &source);
    }
    free(angles.values);
    return read;
}

static bool read_components(const wave_reader *reader, const es_node *list, size_t count,
                            const char *names, es_complex *values) {
    bool read = es_read_list(list, count, count, names);
    for (size_t i = 0; read && i < count; i++) {
        es_node item = es_node_item(list, i);
        read = read_strength(reader, &item, &values[i]);
    }
    return read;
}

static bool read_force(const wave_reader *reader, const es_node *node) {
    static const char *const keys[] = {"type", "position", "force", "delay", NULL};
    es_node position = es_node_member(node, "position");
    es_node force = es_node_member(node, "force");
    es_source source = {.type = ES_POINT_FORCE};
    bool antiplane = is_antiplane(reader);
    return read_common(reader, node, keys, &source) && es_read_pair(&position, source.position) &&
           read_components(reader, &force, antiplane ? 1 : 2,
                           antiplane ? "component, [fz], in antiplane motion" : "components",
                           source.force) &&
           add_source(reader, node, &source);
}

static bool read_moment(const wave_reader *reader, const es_node *node) {
    static const char *const keys[] = {"type", "position", "moment", "delay", NULL};
    es_node position = es_node_member(node, "position");
    es_node moment = es_node_member(node, "moment");
    es_source source = {.type = ES_MOMENT};
    bool antiplane = is_antiplane(reader);
    return read_common(reader, node, keys, &source) && es_read_pair(&position, source.position) &&
           read_components(reader, &moment, antiplane ? 2 : 3,
                           antiplane ? "components, [Mxz, Myz]" : "components, [Mxx, Myy, Mxy]",
                           source.moment) &&
           add_source(reader, node, &source);
}

static bool read_point_source(const wave_reader *reader, const es_node *node) {
    static const char *const keys[] = {"type", "position", "strength", "delay", NULL};
    es_node position = es_node_member(node, "position");
    es_node strength = es_node_member(node, "strength");
    es_source source = {.type = ES_POINT_SOURCE};
    if (is_antiplane(reader)) {
        return ES_REFUSE(node, "a point source sends sound into a fluid, which antiplane motion "
                               "treats as a void: use a \"point_force\"");
    }
    return read_common(reader, node, keys, &source) && es_read_pair(&position, source.position) &&
           (!strength.json || read_strength(reader, &strength, &source.amplitude)) &&
           add_source(reader, node, &source);
}

static bool read_delays(const es_node *node, size_t count, es_source *source) {
    es_series delays = {0};
    bool read = es_read_series(node, ES_MAX_TRANSDUCER_ELEMENTS, &delays);
    source->delays = delays.values;
    return read && (delays.count == count ||
                    ES_REFUSE(node, "\"delays\" needs one number an element: %zu, not %zu", count,
                              delays.count));
}

static bool read_weights(const wave_reader *reader, const es_node *node, size_t count,
                         es_source *source) {
    if (json_is_array(node->json) && json_array_size(node->json) != count) {
        return ES_REFUSE(node, "\"weights\" needs one number an element: %zu, not %zu", count,
                         json_array_size(node->json));
    }
    es_complex *weights = calloc(count, sizeof *weights);
    source->weights = weights;
    return weights ? read_components(reader, node, count, "numbers", weights)
                   : es_problem_no_memory(node->problem);
}

static bool read_focal_law(const wave_reader *reader, const es_node *node, es_source *source) {
    enum { MOST_LAW_BYTES = 256 << 20 };
    es_node delays = es_node_member(node, "delays");
    es_node weights = es_node_member(node, "weights");
    es_waves *waves = reader->waves;
    size_t count = reader->model->transducers[source->transducer].count;
    source->all_elements = true;
    waves->law_bytes += count * ((delays.json ? 8 : 0) + (weights.json ? 16 : 0));
    if (waves->law_bytes > MOST_LAW_BYTES) {
        return ES_REFUSE(node, "the waves' delays and weights take more than 256 MiB");
    }
    if (!add_source(reader, node, source)) {
        return false;
    }
    es_source *added = &waves->sources[waves->source_count - 1];
    return (!delays.json || read_delays(&delays, count, added)) &&
           (!weights.json || read_weights(reader, &weights, count, added));
}

static bool read_transducer(const wave_reader *reader, const es_node *node) {
    static const char *const keys[] = {"type",    "index",     "element", "delays",
                                       "weights", "amplitude", "delay",   NULL};
    const es_model *model = reader->model;
    es_node index = es_node_member(node, "index");
    es_node element = es_node_member(node, "element");
    es_source source = {.type = ES_TRANSDUCER};
    if (model->transducer_count == 0) {
        return ES_REFUSE(node, "the model has no \"transducers\" to fire");
    }
    if (!read_common(reader, node, keys, &source) ||
        !es_read_exclusive(node, "element", "delays") ||
        !es_read_exclusive(node, "element", "weights") ||
        (index.json &&
         !es_read_count(&index, 0, model->transducer_count - 1, &source.transducer))) {
        return false;
    }
    if (!element.json) {
        return read_focal_law(reader, node, &source);
    }
    size_t count = model->transducers[source.transducer].count;
    es_series elements = {0};
    bool read = read_one_or_series(&element, &elements);
    for (size_t i = 0; read && i < elements.count; i++) {
        double number = round(elements.values[i]);
        es_node item = es_node_item(&element, i);
        if (number < 0 || number >= (double)count || fabs(number - elements.values[i]) > 1e-9) {
            read = ES_REFUSE(item.json ? &item : &element,
                             "there is no element %.15g: transducer %zu has elements 0 to %zu",
                             elements.values[i], source.transducer, count - 1);
        } else {
            source.element = (size_t)number;
            read = add_source(reader, node, &source);
        }
    }
    free(elements.values);
    return read;
}

static bool read_guided(const wave_reader *reader, const es_node *node) {
    enum { HIGHEST_MODE = 100000 };
    static const char *const keys[] = {"type", "mode", "direction", "amplitude", "delay", NULL};
    es_node mode = es_node_member(node, "mode");
    es_node direction = es_node_member(node, "direction");
    es_source source = {.type = ES_GUIDED};
    double sign = direction.json ? json_number_value(direction.json) : 1;
    source.direction = sign < 0 ? -1 : 1;
    if (reader->model->layer_count == 0) {
        return ES_REFUSE(node, "a guided wave runs along a surface or a plate: give the model a "
                               "background of \"layers\"");
    }
    return read_common(reader, node, keys, &source) &&
           (!mode.json || es_read_count(&mode, 0, HIGHEST_MODE, &source.mode)) &&
           (fabs(sign) == 1 || es_node_expected(&direction, "1 (toward +x) or -1")) &&
           add_source(reader, node, &source);
}

static bool read_entry(const wave_reader *reader, const es_node *node);

/* The depth of JSON bounds the recursion. */
static bool read_sum(const wave_reader *reader, const es_node *node) {
    es_node terms = es_node_member(node, "waves");
    es_waves *waves = reader->waves;
    es_source whole = {0};
    size_t first = waves->source_count;
    bool read =
        read_common(reader, node, (const char *const[]){"type", "waves", "delay", NULL}, &whole) &&
        es_read_list(&terms, 1, ES_MAX_SOURCES, "waves");
    wave_reader inner = *reader;
    inner.origin.depth++;
    for (size_t i = 0; read && i < json_array_size(terms.json); i++) {
        es_node term = es_node_item(&terms, i);
        inner.origin.term = reader->origin.depth == 0 ? (uint32_t)i : reader->origin.term;
        read = read_entry(&inner, &term);
    }
    for (size_t i = first; i < waves->source_count; i++) {
        waves->sources[i].delay += whole.delay;
    }
    return read;
}

/* Appends an entry's sources. */
static bool read_entry(const wave_reader *reader, const es_node *node) {
    static const char *const any_keys[] = {
        "type",   "wave",      "angle_deg", "amplitude", "position", "force",
        "moment", "strength",  "index",     "element",   "delays",   "weights",
        "mode",   "direction", "delay",     "waves",     NULL};
    static const char *const types[] = {"plane",      "point_force", "moment", "point_source",
                                        "transducer", "guided",      "sum",    NULL};
    static bool (*const readers[])(const wave_reader *, const es_node *) = {
        read_plane,      read_force,  read_moment, read_point_source,
        read_transducer, read_guided, read_sum};
    es_node named = es_node_member(node, "type");
    int type = 0;
    return (named.json || es_read_object(node, any_keys)) && es_read_choice(&named, types, &type) &&
           readers[type](reader, node);
}

/* Outside a sum each source is a wave; the sources of one sum are one wave together. */
static bool starts_wave(const es_waves *waves, size_t source) {
    const es_source_origin *origin = &waves->origins[source];
    return source == 0 || origin->depth == 0 || origin[-1].entry != origin->entry;
}

bool es_read_waves(const es_node *list, const es_model *model, bool real_only, es_waves *waves) {
    *waves = (es_waves){0};
    if (!es_read_list(list, 1, ES_MAX_WAVES, "waves")) {
        return false;
    }
    for (size_t i = 0; i < json_array_size(list->json); i++) {
        wave_reader reader = {waves, model, real_only, {.entry = (uint32_t)i}};
        es_node entry = es_node_item(list, i);
        if (!read_entry(&reader, &entry)) {
            return false;
        }
    }
    waves->waves = calloc(waves->source_count + 1, sizeof *waves->waves);
    if (!waves->waves) {
        return es_problem_no_memory(list->problem);
    }
    for (size_t source = 0; source < waves->source_count; source++) {
        if (starts_wave(waves, source)) {
            waves->waves[waves->count++].sources = &waves->sources[source];
        }
        waves->waves[waves->count - 1].source_count++;
    }
    return waves->count <= ES_MAX_WAVES ||
           ES_REFUSE(list, "that is %zu waves; the limit is %d", waves->count, ES_MAX_WAVES);
}

bool es_waves_are_plane(const es_waves *waves) {
    for (size_t i = 0; i < waves->source_count; i++) {
        if (!es_source_is_plane(&waves->sources[i])) {
            return false;
        }
    }
    return true;
}

bool es_waves_have(const es_waves *waves, es_source_type type) {
    for (size_t i = 0; i < waves->source_count; i++) {
        if (waves->sources[i].type == type) {
            return true;
        }
    }
    return false;
}

void es_waves_free(es_waves *waves) {
    for (size_t i = 0; i < waves->source_count; i++) {
        free((void *)waves->sources[i].delays);
        free((void *)waves->sources[i].weights);
    }
    free(waves->waves);
    free(waves->sources);
    free(waves->origins);
}
