/* One tidy table. Its rows run over the axes of the widest array chosen; narrower arrays, and the
 * coordinates along those axes, repeat. Every cell is a number and every heading an identifier, so
 * nothing in it can be a formula. */
#include "formats/write/backend.h"

#include <stdlib.h>
#include <string.h>

/* Each is an es_axis or, for an unknown array, ES_AXIS_KINDS plus its number. */
typedef struct {
    size_t rank;
    size_t axes[ES_ARRAY_MAX_RANK];
} axis_list;

/* The columns that one array gives. */
typedef struct {
    size_t strides[ES_ARRAY_MAX_RANK]; /* along the table's axes */
    es_window window;
} column_group;

typedef struct {
    axis_list table;
    size_t first[ES_ARRAY_MAX_RANK], end[ES_ARRAY_MAX_RANK], position[ES_ARRAY_MAX_RANK];
    size_t rows_left;
    size_t group_count;
    column_group *groups;
    bool has_heading;
} csv_state;

static axis_list axes_of(const es_view *view) {
    axis_list list = {view->is_swept, {ES_AXIS_MEMBER}};
    size_t count = view->type ? es_array_axis_count(view->type) : view->info.rank - view->is_swept;
    for (size_t i = 0; i < count; i++) {
        list.axes[list.rank++] = view->type ? view->type->axes[i] : ES_AXIS_KINDS + i;
    }
    return list;
}

/* An axis gets a column of indices unless a coordinate tells its places apart. */
static const char *index_heading(size_t axis) {
    static const char *const numbered[] = {"index0", "index1", "index2",
                                           "index3", "index4", "index5"};
    if (axis >= ES_AXIS_KINDS) {
        return numbered[axis - ES_AXIS_KINDS];
    }
    bool is_counted =
        !es_axis_types[axis].coordinate || axis == ES_AXIS_MEMBER || axis == ES_AXIS_WAVE;
    return is_counted ? es_axis_types[axis].name : NULL;
}

/* With no choice made, the table is of the most specific thing that the job asked for. */
static const es_view *default_widest(const es_result_view *result) {
    static const es_array_kind order[] = {ES_POINTS_TRACE,
                                          ES_TRANSDUCER_TRACE,
                                          ES_GRID_TRACE,
                                          ES_FAR_S_TRACE,
                                          ES_POINTS_U,
                                          ES_GRID_U,
                                          ES_FAR_P,
                                          ES_FAR_S,
                                          ES_MODE_REFLECTION,
                                          ES_MODE_WAVENUMBER,
                                          ES_TRANSDUCER_SIGNAL,
                                          ES_BOUNDARY_U,
                                          ES_CRACK_OPENING,
                                          ES_CRACK_INTENSITY,
                                          ES_ERROR_ESTIMATE};
    for (size_t i = 0; i < sizeof order / sizeof *order; i++) {
        const es_view *view = es_view_of(result, order[i]);
        if (view && es_array_length(&view->info) > 0) {
            return view;
        }
    }
    return result->count ? &result->views[0] : NULL;
}

static const es_view *chosen_widest(const es_result_view *result) {
    const es_view *widest = NULL;
    const es_view *view;
    for (size_t i = 0; (view = es_next_chosen(result, &i)); i++) {
        if (!widest || axes_of(view).rank > axes_of(widest).rank) {
            widest = view;
        }
    }
    return widest;
}

/* False if the array has an axis that the table lacks. */
static bool find_strides(const es_view *view, const es_view *widest, const axis_list *table,
                         column_group *group) {
    axis_list own = axes_of(view);
    size_t stride = view->component_count;
    memset(group->strides, 0, sizeof group->strides);
    for (size_t axis = own.rank; axis-- > 0;) {
        size_t place = 0;
        while (place < table->rank && table->axes[place] != own.axes[axis]) {
            place++;
        }
        if (place == table->rank || widest->info.shape[place] != view->info.shape[axis]) {
            return false;
        }
        group->strides[place] = stride;
        stride *= view->info.shape[axis];
    }
    return true;
}

static es_status add_groups(const es_result_view *result, const es_view *widest, bool coordinates,
                            csv_state *state, es_error *error) {
    for (size_t i = 0; i < result->count; i++) {
        const es_view *view = &result->views[i];
        column_group *group = &state->groups[state->group_count];
        unsigned flags = view->type ? view->type->flags : 0;
        bool is_named = result->has_choice && view->chosen;
        if (((flags & ES_IS_COORDINATE) != 0) != coordinates || !(coordinates || view->chosen) ||
            (flags & ES_IS_SETTING && !is_named)) {
            continue;
        }
        if (find_strides(view, widest, &state->table, group)) {
            es_window_open(&group->window, view);
            state->group_count++;
        } else if (is_named) {
            return ES_BAD_CHOICE(error, "arrays",
                                 "%s and %s run over different things, so they do not make one "
                                 "table: ask for each by itself",
                                 widest->info.name, view->info.name);
        }
    }
    return ES_OK;
}

static es_status open_csv(es_export *job, const es_writer_options *options, es_error *error) {
    (void)options;
    const es_result_view *result = &job->result;
    csv_state *state = job->state;
    const es_view *widest = result->has_choice ? chosen_widest(result) : default_widest(result);
    if (!widest) {
        return ES_BAD_CHOICE(error, "format", "this result has no arrays to make a table of");
    }
    state->table = axes_of(widest);
    state->rows_left = 1;
    for (size_t axis = 0; axis < state->table.rank; axis++) {
        bool is_wave = state->table.axes[axis] == ES_AXIS_WAVE;
        size_t count = is_wave ? result->wave_count : widest->info.shape[axis];
        state->position[axis] = state->first[axis] = is_wave ? result->first_wave : 0;
        state->end[axis] = state->first[axis] + count;
        state->rows_left *= count;
    }
    state->groups = malloc((result->count + 1) * sizeof *state->groups);
    if (!state->groups) {
        return ES_OUT_OF_MEMORY(error);
    }
    es_status status = add_groups(result, widest, true, state, error);
    return status == ES_OK ? add_groups(result, widest, false, state, error) : status;
}

/* Cells are written with a comma after each; the last one becomes the line's end. */
static void end_line(es_bytes *out) {
    if (!out->failed) {
        out->data[out->size - 1] = '\n';
    }
}

static void add_heading(es_bytes *out, const csv_state *state) {
    for (size_t axis = 0; axis < state->table.rank; axis++) {
        const char *heading = index_heading(state->table.axes[axis]);
        if (heading) {
            es_bytes_printf(out, "%s,", heading);
        }
    }
    for (size_t i = 0; i < state->group_count; i++) {
        const column_group *group = &state->groups[i];
        for (size_t component = 0; component < group->window.view->component_count; component++) {
            const char *name = es_view_heading(group->window.view, component);
            if (group->window.view->info.dtype == ES_COMPLEX128) {
                es_bytes_printf(out, "%s_re,%s_im,", name, name);
            } else {
                es_bytes_printf(out, "%s,", name);
            }
        }
    }
    end_line(out);
}

static void add_cells(es_export *job, const csv_state *state, column_group *group) {
    size_t start = 0;
    for (size_t axis = 0; axis < state->table.rank; axis++) {
        start += state->position[axis] * group->strides[axis];
    }
    es_dtype dtype = group->window.view->info.dtype;
    for (size_t component = 0; component < group->window.view->component_count; component++) {
        for (size_t part = 0; part < (dtype == ES_COMPLEX128 ? 2 : 1); part++) {
            double value = es_window_get(&job->result, &group->window, start + component, part);
            if (dtype == ES_INT32) {
                es_bytes_add_integer(&job->out, (long long)value);
            } else {
                es_bytes_add_number(&job->out, value, "NaN");
            }
            es_bytes_add_char(&job->out, ',');
        }
    }
}

static void add_row(es_export *job, csv_state *state) {
    for (size_t axis = 0; axis < state->table.rank; axis++) {
        if (index_heading(state->table.axes[axis])) {
            es_bytes_add_integer(&job->out, (long long)state->position[axis]);
            es_bytes_add_char(&job->out, ',');
        }
    }
    for (size_t i = 0; i < state->group_count; i++) {
        add_cells(job, state, &state->groups[i]);
    }
    end_line(&job->out);
    for (size_t axis = state->table.rank;
         axis-- > 0 && ++state->position[axis] == state->end[axis];) {
        state->position[axis] = state->first[axis];
    }
}

static es_status step(es_export *job, es_error *error) {
    (void)error;
    csv_state *state = job->state;
    if (!state->has_heading) {
        add_heading(&job->out, state);
        state->has_heading = true;
    }
    for (; state->rows_left && job->out.size < ES_STEP_BYTES && !job->out.failed;
         state->rows_left--) {
        add_row(job, state);
    }
    job->finished = state->rows_left == 0;
    return ES_OK;
}

static void close_csv(es_export *job) {
    free(((csv_state *)job->state)->groups);
}

const es_backend es_csv_backend = {.name = "csv",
                                   .extension = "csv",
                                   .is_plain = true,
                                   .content_type = "text/csv; charset=utf-8",
                                   .takes_wave = true,
                                   .state_size = sizeof(csv_state),
                                   .open = open_csv,
                                   .step = step,
                                   .close = close_csv};
