#include "formats/write/picture.h"

#include "formats/problem.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static const es_view *find_field(const es_result_view *result, bool stress) {
    const es_view *view = es_view_of(result, stress ? ES_GRID_STRESS : ES_GRID_U);
    return view ? view : es_view_of(result, stress ? ES_GRID_STRESS_TRACE : ES_GRID_TRACE);
}

/* Narrows the quantity to the component of that name, if the list has one. */
static bool find_component(const char *name, const char *const *names, es_quantity *quantity) {
    for (size_t i = 0; names[i]; i++) {
        if (strcasecmp(name, names[i]) == 0) {
            quantity->first = i;
            quantity->count = 1;
            quantity->part = ES_PART_REAL;
            return true;
        }
    }
    return false;
}

static es_status choose_component(const es_result_view *result, const char *name,
                                  es_picture *picture, es_error *error) {
    const es_view *fields[2] = {find_field(result, false), find_field(result, true)};
    bool antiplane =
        fields[0] ? fields[0]->component_count == 1 : fields[1] && fields[1]->component_count == 2;
    size_t count = 0;
    const char *const *stresses =
        es_component_names(es_array_types[ES_GRID_STRESS].components, antiplane, &count);
    const char *const *displacements =
        es_component_names(es_array_types[ES_GRID_U].components, antiplane, &count);
    if (!name) {
        bool only_stress = fields[1] && fields[1]->chosen && !(fields[0] && fields[0]->chosen);
        name = only_stress ? stresses[0] : "magnitude";
    }
    es_quantity *quantity = &picture->quantity;
    *quantity = (es_quantity){.count = count, .part = ES_PART_ABS, .turn = 1};
    quantity->is_length = strcasecmp(name, "magnitude") == 0;
    picture->is_stress = find_component(name, stresses, quantity);
    if (!picture->is_stress && !quantity->is_length &&
        !find_component(name, displacements, quantity)) {
        return ES_BAD_CHOICE(error, "component", "\"%.40s\" is not a component: use magnitude, %s",
                             name, antiplane ? "uz, sxz or syz" : "ux, uy, sxx, syy or sxy");
    }
    quantity->field = fields[picture->is_stress];
    if (!quantity->field) {
        return ES_BAD_CHOICE(error, "component",
                             "%s needs %s, which the job did not ask for (see outputs.stress)",
                             name, picture->is_stress ? "grid_stress" : "grid_u");
    }
    if (!quantity->field->chosen) {
        return ES_BAD_CHOICE(error, "arrays",
                             "a picture of %s shows %s, which is not among the arrays chosen", name,
                             quantity->field->info.name);
    }
    picture->is_pulse = quantity->field->type->spectrum != NULL;
    picture->frames = picture->is_pulse ? quantity->field->info.shape[1] : 0;
    return ES_OK;
}

static es_status choose_part(const char *name, es_picture *picture, es_error *error) {
    static const char *const names[] = {"real", "imag", "abs"};
    for (es_complex_part part = ES_PART_REAL; part <= ES_PART_ABS; part++) {
        if (strcasecmp(name, names[part]) == 0) {
            picture->quantity.part = part;
            return picture->is_pulse && part == ES_PART_IMAG
                       ? ES_BAD_CHOICE(error, "part", "a pulse is real: use real or abs")
                       : ES_OK;
        }
    }
    return ES_BAD_CHOICE(error, "part", "\"%.40s\" is not a part: use real, imag or abs", name);
}

es_status es_picture_open(es_result_view *result, const es_writer_options *options,
                          size_t longer_side, es_picture *picture, es_error *error) {
    if (!es_view_of(result, ES_GRID_X) || !es_view_of(result, ES_GRID_Y) ||
        !es_view_of(result, ES_GRID_REGION)) {
        return ES_BAD_CHOICE(
            error, "format",
            "%s shows a grid, and this result has none: add outputs.grid to the job",
            es_format_name(options->format));
    }
    es_status status = choose_component(result, options->component, picture, error);
    if (status == ES_OK && options->part) {
        status = choose_part(options->part, picture, error);
    }
    if (status == ES_OK) {
        status = es_raster_measure(result, longer_side, &picture->raster, error);
    }
    return status == ES_OK ? es_figure_prepare(error) : status;
}

static void add_numbers(es_result_view *result, const es_view *view, size_t first, size_t count,
                        const char *name, es_figure_labels *labels) {
    for (size_t i = 0; i < count; i++) {
        double value = 0;
        size_t used = strlen(labels->title);
        es_view_read(result, view, first + i, 1, &value);
        snprintf(labels->title + used, sizeof labels->title - used, ", %s%g", i ? "" : name, value);
    }
}

es_figure_labels es_picture_labels(es_result_view *result, const es_picture *picture) {
    static const char *const prefixes[] = {"Re ", "Im ", ""};
    const es_quantity *quantity = &picture->quantity;
    es_figure_labels labels = {.is_signed = !quantity->is_length && quantity->part != ES_PART_ABS};
    const char *bar = labels.is_signed ? "" : "|";
    const char *name =
        quantity->is_length ? "u" : quantity->field->component_names[quantity->first];
    snprintf(labels.quantity, sizeof labels.quantity, "%s%s%s%s%s", bar,
             picture->is_pulse ? "" : prefixes[quantity->part], picture->is_stress ? "σ" : "",
             name + picture->is_stress, bar);
    snprintf(labels.title, sizeof labels.title, "%s %s, wave %zu",
             picture->is_stress ? "Stress" : "Displacement", labels.quantity, result->first_wave);
    const es_view *sweep = es_view_of(result, ES_SWEEP_VALUES);
    const es_view *time = es_view_of(result, ES_TIME);
    if (sweep) {
        add_numbers(result, sweep, 0, sweep->component_count, "sweep value ", &labels);
    }
    if (picture->is_pulse && time) {
        add_numbers(result, time, result->frame, 1, "t = ", &labels);
    }
    return labels;
}
