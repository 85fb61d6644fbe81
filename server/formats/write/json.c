/* One object of nested lists, an array a line. */
#include "formats/write/backend.h"

typedef struct {
    size_t view, written_views;
    bool inside;
    size_t rank; /* the axes before the first empty one */
    size_t position[ES_ARRAY_MAX_RANK];
    size_t index;
    es_window window;
} json_state;

static void repeat(es_bytes *out, char character, size_t count) {
    for (size_t i = 0; i < count; i++) {
        es_bytes_add_char(out, character);
    }
}

static void begin_array(es_export *job, json_state *state, const es_view *view) {
    es_bytes_printf(&job->out, "%s\n\"%s\": ", state->written_views++ ? "," : "{", view->info.name);
    state->inside = true;
    state->index = state->rank = 0;
    while (state->rank < view->info.rank && view->info.shape[state->rank] > 0) {
        state->rank++;
    }
    es_window_open(&state->window, view);
    repeat(&job->out, '[', state->rank);
}

static void add_value(es_export *job, json_state *state, const es_array_info *info) {
    es_bytes *out = &job->out;
    if (state->rank < info->rank) {
        es_bytes_add_text(out, "[]");
        return;
    }
    double value = es_window_get(&job->result, &state->window, state->index, 0);
    if (info->dtype == ES_INT32) {
        es_bytes_add_integer(out, (long long)value);
    } else if (info->dtype == ES_FLOAT64) {
        es_bytes_add_number(out, value, "null");
    } else {
        es_bytes_add_char(out, '[');
        es_bytes_add_number(out, value, "null");
        es_bytes_add_char(out, ',');
        es_bytes_add_number(out, es_window_get(&job->result, &state->window, state->index, 1),
                            "null");
        es_bytes_add_char(out, ']');
    }
    state->index++;
}

/* Closes the lists that end here, and opens the next ones. */
static void advance(es_bytes *out, json_state *state, const es_array_info *info) {
    size_t axis = state->rank;
    while (axis > 0 && ++state->position[axis - 1] == info->shape[axis - 1]) {
        state->position[--axis] = 0;
        es_bytes_add_char(out, ']');
    }
    if (axis == 0) {
        state->inside = false;
        state->view++;
    } else {
        es_bytes_add_char(out, ',');
        repeat(out, '[', state->rank - axis);
    }
}

static es_status step(es_export *job, es_error *error) {
    (void)error;
    json_state *state = job->state;
    const es_view *view = es_next_chosen(&job->result, &state->view);
    if (!view) {
        if (job->provenance) {
            es_bytes_add_text(&job->out, state->written_views++ ? ",\n" : "{\n");
            es_bytes_add_text(&job->out, "\"provenance\": ");
            es_bytes_add_text(&job->out, job->provenance);
        }
        es_bytes_add_text(&job->out, state->written_views ? "\n}\n" : "{}\n");
        job->finished = true;
        return ES_OK;
    }
    if (!state->inside) {
        begin_array(job, state, view);
    }
    while (state->inside && job->out.size < ES_STEP_BYTES && !job->out.failed) {
        add_value(job, state, &view->info);
        advance(&job->out, state, &view->info);
    }
    return ES_OK;
}

const es_backend es_json_backend = {.name = "json",
                                    .extension = "json",
                                    .content_type = "application/json",
                                    .state_size = sizeof(json_state),
                                    .step = step};
