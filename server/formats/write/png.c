/* A picture of one quantity of the grid, for one wave. */
#include "formats/write/backend.h"
#include "formats/write/figure.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

typedef struct {
    const char *name, *array, *symbol;
    size_t first, count;
} component;

static const component components[] = {
    {"magnitude", "grid_u", "u", 0, 2},  {"ux", "grid_u", "ux", 0, 1},
    {"uy", "grid_u", "uy", 1, 1},        {"sxx", "grid_stress", "σxx", 0, 1},
    {"syy", "grid_stress", "σyy", 1, 1}, {"sxy", "grid_stress", "σxy", 2, 1},
};

typedef struct {
    const component *component;
    es_quantity quantity;
    es_raster raster;
} png_state;

static es_status choose_component(const es_result_view *result, const char *name, png_state *state,
                                  es_error *error) {
    const es_view *displacement = es_view_find(result, "grid_u");
    const es_view *stress = es_view_find(result, "grid_stress");
    if (!name) {
        name = stress && stress->chosen && !(displacement && displacement->chosen) ? "sxx"
                                                                                   : "magnitude";
    }
    for (size_t i = 0; i < sizeof components / sizeof *components; i++) {
        if (strcasecmp(name, components[i].name) == 0) {
            state->component = &components[i];
        }
    }
    if (!state->component) {
        return ES_BAD_CHOICE(error, "component",
                             "\"%.40s\" is not a component: use magnitude, ux, uy, sxx, syy or sxy",
                             name);
    }
    const es_view *field = es_view_find(result, state->component->array);
    if (!field) {
        return ES_BAD_CHOICE(error, "component",
                             "%s needs %s, which the job did not ask for (see outputs.stress)",
                             name, state->component->array);
    }
    if (!field->chosen) {
        return ES_BAD_CHOICE(error, "arrays",
                             "a png of %s shows %s, which is not among the arrays chosen", name,
                             field->info.name);
    }
    state->quantity = (es_quantity){field, state->component->first, state->component->count,
                                    state->component->count > 1 ? ES_PART_ABS : ES_PART_REAL};
    return ES_OK;
}

static es_status choose_part(const char *name, es_quantity *quantity, es_error *error) {
    static const char *const names[] = {"real", "imag", "abs"};
    for (es_complex_part part = ES_PART_REAL; part <= ES_PART_ABS; part++) {
        if (strcasecmp(name, names[part]) == 0) {
            quantity->part = part;
            return ES_OK;
        }
    }
    return ES_BAD_CHOICE(error, "part", "\"%.40s\" is not a part: use real, imag or abs", name);
}

static es_status open_png(es_export *job, const es_writer_options *options, es_error *error) {
    es_result_view *result = &job->result;
    png_state *state = job->state;
    if (!es_view_of(result, ES_GRID_X) || !es_view_of(result, ES_GRID_Y) ||
        !es_view_of(result, ES_GRID_REGION)) {
        return ES_BAD_CHOICE(
            error, "format",
            "png shows a grid, and this result has none: add outputs.grid to the job");
    }
    es_status status = choose_component(result, options->component, state, error);
    if (status == ES_OK && options->part) {
        status = choose_part(options->part, &state->quantity, error);
    }
    if (status == ES_OK) {
        status = es_raster_measure(result, &state->raster, error);
    }
    return status == ES_OK ? es_figure_prepare(error) : status;
}

static es_figure_labels make_labels(es_result_view *result, const png_state *state) {
    static const char *const prefixes[] = {"Re ", "Im ", ""};
    const es_quantity *quantity = &state->quantity;
    es_figure_labels labels = {.is_signed = quantity->count == 1 && quantity->part != ES_PART_ABS};
    const char *bar = labels.is_signed ? "" : "|";
    snprintf(labels.quantity, sizeof labels.quantity, "%s%s%s%s", bar, prefixes[quantity->part],
             state->component->symbol, bar);
    char member[48] = "";
    const es_view *sweep = es_view_of(result, ES_SWEEP_VALUES);
    if (sweep && sweep->info.dtype == ES_FLOAT64) {
        double value;
        es_view_read(result, sweep, 0, 1, &value);
        snprintf(member, sizeof member, ", sweep value %g", value);
    }
    snprintf(labels.title, sizeof labels.title, "%s %s, wave %zu%s",
             state->component->symbol[0] == 'u' ? "Displacement" : "Stress", labels.quantity,
             result->first_wave, member);
    return labels;
}

static es_status step(es_export *job, es_error *error) {
    png_state *state = job->state;
    job->finished = true;
    es_figure_labels labels = make_labels(&job->result, state);
    es_status status = es_raster_fill(&job->result, &state->quantity, &state->raster, error);
    if (status == ES_OK) {
        status = es_figure_draw(&job->result, &state->raster, &labels, &job->out, error);
    }
    free(state->raster.values);
    free(state->raster.regions);
    return status;
}

const es_backend es_png_backend = {.extension = "png",
                                   .content_type = "image/png",
                                   .takes_wave = true,
                                   .takes_component = true,
                                   .needs_single_member = true,
                                   .state_size = sizeof(png_state),
                                   .open = open_png,
                                   .step = step};
