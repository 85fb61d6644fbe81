/* Scattering matrices for arim's load_scat.
 *
 * arim names a wave by where it comes from, divides far fields by the root of their wavelength, and
 * has its own sign for a converted shear wave. Its angles are -180 + 360 k / n degrees. */
#include "formats/write/mat.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

static const double ANGLE_TOLERANCE = 1e-3; /* degrees */

typedef struct {
    es_mat_state mat;
    size_t frequencies, angles;
    size_t *places;         /* [3][angles]: of each angle's P wave, SV wave and far field */
    es_complex *amplitudes; /* [2][angles] */
    double speeds[2];
    es_window window;
} arim_state;

/* Which of n even steps an angle is on, or SIZE_MAX. */
static size_t step_of(double angle_deg, size_t n) {
    double steps = fmod(angle_deg, 360) / 360 * (double)n;
    bool on_step = fabs(steps - round(steps)) * 360 / (double)n <= ANGLE_TOLERANCE;
    return on_step ? (size_t)(lround(steps) + (long)n) % n : SIZE_MAX;
}

/* Place k of each list gets the index of arim's angle k, plus 1. */
static es_status find_places(es_result_view *result, const es_setup *setup, arim_state *state,
                             es_error *error) {
    static const char *const names[] = {"P wave", "SV wave", "far field"};
    size_t n = state->angles;
    for (size_t i = 0; i < state->window.view->info.shape[result->is_sweep]; i++) {
        size_t k = step_of(es_window_get(result, &state->window, i, 0) + 180, n);
        if (k != SIZE_MAX) {
            state->places[2 * n + k] = i + 1;
        }
    }
    for (size_t i = 0; i < setup->wave_count; i++) {
        const es_source *source = setup->waves[i].sources;
        size_t k = step_of(source->angle_deg, n);
        if (setup->waves[i].source_count == 1 && source->type <= ES_PLANE_SV && k != SIZE_MAX &&
            source->amplitude != 0 && source->delay == 0) {
            state->places[source->type * n + k] = i + 1;
            state->amplitudes[source->type * n + k] = source->amplitude;
        }
    }
    for (size_t list = 3; list-- > 0;) {
        for (size_t k = 0; k < n; k++) {
            if (state->places[list * n + k] == 0) {
                return ES_BAD_CHOICE(error, "format",
                                     "arim needs far fields, P waves and SV waves at %zu even "
                                     "steps round the circle, and the job has no %s at %g degrees",
                                     n, names[list],
                                     360 * (double)k / (double)n - (list == 2 ? 180 : 0));
            }
        }
    }
    return ES_OK;
}

static bool put_matrices(es_export *job, mat_t *file, const double *frequencies, int in, int out) {
    static const char *const names[2][2] = {{"scattering_LL", "scattering_LT"},
                                            {"scattering_TL", "scattering_TT"}};
    es_result_view *result = &job->result;
    arim_state *state = job->state;
    size_t n = state->angles;
    size_t count = state->frequencies * n * n;
    double *values = malloc(2 * count * sizeof *values);
    if (!values) {
        return false;
    }
    es_window_open(&state->window, es_view_of(result, out ? ES_FAR_S : ES_FAR_P));
    const size_t *shape = state->window.view->info.shape + result->is_sweep;
    for (size_t i = 0; i < count; i++) {
        size_t f = i / (n * n);
        size_t from = (size_t)in * n + i / n % n;
        size_t at =
            (f * shape[0] + state->places[from] - 1) * shape[1] + state->places[2 * n + i % n] - 1;
        es_complex far = es_window_get(result, &state->window, at, 0) +
                         I * es_window_get(result, &state->window, at, 1);
        far *= (out > in ? -1 : 1) * sqrt(frequencies[f] / state->speeds[out]) /
               state->amplitudes[from];
        size_t to = i % (n * n) * state->frequencies + f;
        values[to] = creal(far);
        values[count + to] = cimag(far);
    }
    mat_complex_split_t parts = {values, values + count};
    bool put = es_mat_put(file, es_mat_numbers(names[in][out], 3,
                                               (size_t[]){state->frequencies, n, n}, NULL, &parts));
    free(values);
    return put;
}

static bool fill(es_export *job, mat_t *file) {
    size_t count = ((arim_state *)job->state)->frequencies;
    double *frequencies = calloc(count, sizeof *frequencies);
    if (!frequencies) {
        return false;
    }
    es_view_read(&job->result, es_view_of(&job->result, ES_OMEGA), 0, count, frequencies);
    for (size_t f = 0; f < count; f++) {
        frequencies[f] /= 2 * M_PI;
    }
    bool put =
        es_mat_put(file, es_mat_numbers("frequencies", 2, (size_t[]){count, 1}, frequencies, NULL));
    for (int pair = 0; put && pair < 4; pair++) {
        put = put_matrices(job, file, frequencies, pair / 2, pair % 2);
    }
    free(frequencies);
    return put;
}

static es_status open_arim(es_export *job, const es_writer_options *options, es_error *error) {
    es_result_view *result = &job->result;
    arim_state *state = job->state;
    const es_setup *setup = options->setup;
    const es_view *angles = es_view_of(result, ES_FAR_ANGLES);
    const es_view *omega = es_view_of(result, ES_OMEGA);
    if (!setup || !angles || !es_view_of(result, ES_FAR_P) || !es_view_of(result, ES_FAR_S)) {
        return ES_BAD_CHOICE(error, "format",
                             "arim takes the far fields of P and SV waves, at one frequency or a "
                             "sweep of them, and this result has none");
    }
    if (!omega) {
        return ES_BAD_CHOICE(error, "format",
                             "this result was stored without its frequency: solve the job again");
    }
    if (result->is_sweep && !setup->sweeps_only_frequency) {
        return ES_BAD_CHOICE(error, "member",
                             "arim takes a sweep of the frequency alone: choose a member");
    }
    const es_material *host = &setup->model->background;
    state->speeds[0] = sqrt((host->lambda + 2 * host->mu) / host->density);
    state->speeds[1] = sqrt(host->mu / host->density);
    state->frequencies = es_array_length(&omega->info);
    es_window_open(&state->window, angles);
    size_t n = angles->info.shape[result->is_sweep];
    double turn = es_window_get(result, &state->window, n - 1, 0) -
                  es_window_get(result, &state->window, 0, 0);
    state->angles = n -= n > 1 && fabs(fabs(turn) - 360) <= ANGLE_TOLERANCE;
    state->places = calloc(3 * n, sizeof *state->places);
    state->amplitudes = calloc(2 * n, sizeof *state->amplitudes);
    if (!state->places || !state->amplitudes) {
        return ES_OUT_OF_MEMORY(error);
    }
    job->working_bytes = state->frequencies * n * n * sizeof(es_complex);
    state->mat = (es_mat_state){.fill = fill, .data_bytes = 4 * job->working_bytes};
    es_status status = find_places(result, setup, state, error);
    return status == ES_OK ? es_mat_open(job, options, error) : status;
}

static void close_arim(es_export *job) {
    arim_state *state = job->state;
    free(state->places);
    free(state->amplitudes);
    es_mat_close(job);
}

const es_backend es_arim_backend = {.name = "arim",
                                    .extension = "mat",
                                    .content_type = "application/x-matlab-data",
                                    .needs_setup = true,
                                    .uses_disk = true,
                                    .state_size = sizeof(arim_state),
                                    .open = open_arim,
                                    .step = es_mat_step,
                                    .close = close_arim};
