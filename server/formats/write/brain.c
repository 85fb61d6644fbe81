/* An array's traces as the struct exp_data of Bristol's BRAIN, which arim's load_expdata reads. Its
 * x is ours, its z is depth (our -y), and elements count from 1. */
#include "formats/write/mat.h"

#include <math.h>
#include <stdlib.h>

/* An element's centre and two opposite corners, along each axis. */
enum { XC, X1, X2, YC, Y1, Y2, ZC, Z1, Z2, PLACE_COUNT };

typedef struct {
    es_mat_state mat;
    size_t waves, elements, times;
    double *senders; /* [waves] */
    double *places;  /* [PLACE_COUNT][elements] */
    double *time;
    double frequency, speed;
} brain_state;

static double area_of(const es_shape *shape) {
    double area =
        M_PI * (shape->radius * shape->radius + shape->semi_axes[0] * shape->semi_axes[1]) +
        shape->size[0] * shape->size[1];
    for (size_t i = 0; i < shape->point_count; i++) {
        const double *from = shape->points + 2 * i;
        const double *to = shape->points + 2 * ((i + 1) % shape->point_count);
        area += (from[0] + to[0]) * (to[1] - from[1]) / 2;
    }
    return fabs(area);
}

/* What is inspected: the first solid layer or background, else the largest solid, else a fluid. */
static double specimen_speed(const es_model *model) {
    const es_material *specimen = &model->background;
    double best = model->layer_count > 0 || specimen->is_void ? -1
                  : specimen->mu > 0                          ? INFINITY
                                                              : 0;
    for (size_t i = 0; i < model->layer_count + model->body_count; i++) {
        const es_body *body =
            i < model->layer_count ? NULL : &model->bodies[i - model->layer_count];
        const es_material *material = body ? &body->material : &model->layers[i].material;
        double size = material->mu == 0 ? 0 : body ? area_of(&body->shape) : INFINITY;
        if (!material->is_void && size > best) {
            best = size;
            specimen = material;
        }
    }
    double modulus =
        specimen->mu + (model->motion == ES_ANTIPLANE ? 0 : specimen->lambda + specimen->mu);
    return sqrt(modulus / specimen->density);
}

static es_status find_senders(const es_setup *setup, brain_state *state, es_error *error) {
    double *fired = state->places; /* not yet in use */
    for (size_t i = 0; i < state->waves; i++) {
        const es_source *source = setup->waves[i].sources;
        if (setup->waves[i].source_count != 1 || source->type != ES_TRANSDUCER ||
            (source->all_elements && setup->model->transducers[source->transducer].count > 1)) {
            return ES_BAD_CHOICE(error, "format",
                                 "brain takes waves that each fire one element, and wave %zu does "
                                 "not: give it an \"element\"",
                                 i);
        }
        size_t element = source->element;
        for (size_t row = 0; row < source->transducer; row++) {
            element += setup->model->transducers[row].count;
        }
        if (fired[element]++ > 0) {
            return ES_BAD_CHOICE(error, "format",
                                 "brain takes each element once, and wave %zu fires one again", i);
        }
        state->senders[i] = (double)element + 1;
    }
    return ES_OK;
}

/* An element lies along the line through its neighbours. In 2D it has no length, so it is given as
 * a square. */
static void place_elements(es_result_view *result, const es_model *model, brain_state *state) {
    const es_view *centers = es_view_of(result, ES_TRANSDUCER_CENTERS);
    size_t element = 0;
    for (const es_transducer *row = model->transducers;
         row < model->transducers + model->transducer_count; row++) {
        for (size_t i = 0; i < row->count; i++, element++) {
            double at[3][2];
            es_view_read(result, centers, 2 * (element - (i > 0)), 2, at[0]);
            es_view_read(result, centers, 2 * element, 2, at[1]);
            es_view_read(result, centers, 2 * (element + (i + 1 < row->count)), 2, at[2]);
            double angle = row->count > 1 ? atan2(at[2][1] - at[0][1], at[2][0] - at[0][0])
                                          : row->angle_deg * M_PI / 180;
            const double middle[3] = {at[1][0], 0, 0 - at[1][1]};
            const double along[3] = {cos(angle), 1, -sin(angle)};
            for (size_t place = 0; place < PLACE_COUNT; place++) {
                double side = place % 3 == XC ? 0 : place % 3 == X1 ? 0.5 : -0.5;
                state->places[place * state->elements + element] =
                    middle[place / 3] + side * row->width * along[place / 3];
            }
        }
    }
}

static matvar_t *row_of(const char *name, const double *values, size_t count) {
    return es_mat_numbers(name, 2, (size_t[]){1, count}, values, NULL);
}

static bool fill(es_export *job, mat_t *file) {
    static const char *const names[PLACE_COUNT] = {"el_xc", "el_x1", "el_x2", "el_yc", "el_y1",
                                                   "el_y2", "el_zc", "el_z1", "el_z2"};
    const brain_state *state = job->state;
    size_t traces = state->waves * state->elements;
    double *data = malloc((state->times + 2) * traces * sizeof *data);
    if (!data) {
        return false;
    }
    double *tx = data + state->times * traces;
    double *rx = tx + traces;
    es_view_read(&job->result, es_view_of(&job->result, ES_TRANSDUCER_TRACE), 0,
                 state->times * traces, data);
    for (size_t i = 0; i < traces; i++) {
        tx[i] = state->senders[i / state->elements];
        rx[i] = (double)(i % state->elements + 1);
    }
    matvar_t *array[PLACE_COUNT + 1] = {row_of("centre_freq", &state->frequency, 1)};
    for (size_t place = 0; place < PLACE_COUNT; place++) {
        array[place + 1] =
            row_of(names[place], state->places + place * state->elements, state->elements);
    }
    matvar_t *material = row_of("vel_spherical_harmonic_coeffs", &state->speed, 1);
    matvar_t *fields[] = {
        es_mat_numbers("time_data", 2, (size_t[]){state->times, traces}, data, NULL),
        es_mat_numbers("time", 2, (size_t[]){state->times, 1}, state->time, NULL),
        row_of("tx", tx, traces),
        row_of("rx", rx, traces),
        row_of("ph_velocity", &state->speed, 1),
        es_mat_struct("material", &material, 1),
        es_mat_struct("array", array, PLACE_COUNT + 1)};
    bool put =
        es_mat_put(file, es_mat_struct("exp_data", fields, sizeof fields / sizeof fields[0]));
    free(data);
    return put;
}

static bool is_even(const double *time, size_t count) {
    double step = count > 1 ? (time[count - 1] - time[0]) / (double)(count - 1) : 0;
    bool even = step > 0;
    for (size_t i = 0; even && i < count; i++) {
        even = fabs(time[i] - time[0] - (double)i * step) <= 1e-3 * step;
    }
    return even;
}

static es_status open_brain(es_export *job, const es_writer_options *options, es_error *error) {
    es_result_view *result = &job->result;
    brain_state *state = job->state;
    const es_setup *setup = options->setup;
    const es_view *traces = es_view_of(result, ES_TRANSDUCER_TRACE);
    const es_view *time = es_view_of(result, ES_TIME);
    if (!setup || !traces || !time || !es_view_of(result, ES_TRANSDUCER_CENTERS)) {
        return ES_BAD_CHOICE(error, "format",
                             "brain takes the traces of a pulse on a model with transducers, and "
                             "this result has none");
    }
    state->waves = traces->info.shape[0];
    state->elements = traces->info.shape[1];
    state->times = traces->info.shape[2];
    state->frequency = setup->pulse_frequency;
    state->speed = specimen_speed(setup->model);
    state->senders =
        calloc(state->waves + PLACE_COUNT * state->elements + state->times, sizeof *state->senders);
    if (!state->senders) {
        return ES_OUT_OF_MEMORY(error);
    }
    state->places = state->senders + state->waves;
    state->time = state->places + PLACE_COUNT * state->elements;
    es_view_read(result, time, 0, state->times, state->time);
    if (!is_even(state->time, state->times)) {
        return ES_BAD_CHOICE(error, "format",
                             "brain needs times that rise in even steps: give pulse.time as "
                             "{\"start\", \"stop\", \"count\"}");
    }
    job->working_bytes = es_array_bytes(&traces->info);
    state->mat = (es_mat_state){.fill = fill, .data_bytes = job->working_bytes};
    es_status status = find_senders(setup, state, error);
    place_elements(result, setup->model, state);
    return status == ES_OK ? es_mat_open(job, options, error) : status;
}

static void close_brain(es_export *job) {
    free(((brain_state *)job->state)->senders);
    es_mat_close(job);
}

const es_backend es_brain_backend = {.name = "brain",
                                     .extension = "mat",
                                     .content_type = "application/x-matlab-data",
                                     .needs_setup = true,
                                     .needs_single_member = true,
                                     .uses_disk = true,
                                     .state_size = sizeof(brain_state),
                                     .open = open_brain,
                                     .step = es_mat_step,
                                     .close = close_brain};
