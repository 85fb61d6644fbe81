/* An arrival that is too early costs frequencies; one that is too late would be wrong. */
#include "study/survey.h"

#include "job/extent.h"

#include <complex.h>
#include <math.h>

/* No surface wave is slower than this share of the slowest bulk wave. */
static const double SLOWEST_GUIDED = 0.6;

/* A precursor counts as arriving this many e-folds early. That also keeps sigma below its rate. */
static const double PRECURSOR_FOLDS = 8;

/* Precursors are sought up to this many times the signal's frequency. */
static const double PRECURSOR_BAND = 6;

typedef struct {
    const es_model *model;
    es_extent felt;  /* where a source's arrival starts the traces */
    es_extent heard; /* where its arrival is the traces' first event */
    double speeds[2], host_speeds[2];
    double far_lead; /* a far field's trace may come this long before its cause */
} scene;

static double least_delay(const es_model *model, const es_source *source) {
    double least = source->delays ? INFINITY : 0;
    for (size_t i = 0; source->delays && i < model->transducers[source->transducer].count; i++) {
        least = fmin(least, source->delays[i]);
    }
    return source->delay + least;
}

/* Past its first interface a wave is no sooner than there. */
static es_extent before_layers(const es_model *model, es_extent extent, double upward) {
    if (model->layer_count > 0) {
        double y = model->layers[upward > 0 ? model->layer_count - 1 : 1].top;
        extent.low[1] = fmin(extent.low[1], y);
        extent.high[1] = fmax(extent.high[1], y);
        extent.reach = hypot(extent.reach, y);
    }
    return extent;
}

/* times[0] is the first arrival anywhere, and times[1] that at the last receiver. */
static void time_plane_wave(const scene *at, const es_source *source, double times[2],
                            es_survey *survey) {
    double direction[2];
    const es_material *host = es_plane_wave_origin(at->model, source, direction);
    double slowness = cabs(es_plane_wave_slowness(host, source->type));
    double speeds[2] = {INFINITY, 0};
    es_material_widen_speeds(host, at->model->motion, speeds);
    es_extent felt = before_layers(at->model, at->felt, direction[1]);
    times[0] = slowness * es_extent_least(&felt, direction);
    times[1] =
        -slowness * es_extent_least(&at->heard, (const double[]){-direction[0], -direction[1]});
    survey->earliest_of_any =
        fmin(survey->earliest_of_any, source->delay - felt.reach / speeds[0] - at->far_lead);
}

static void time_guided_wave(const scene *at, const es_source *source, double times[2]) {
    const double along[2] = {source->direction < 0 ? -1 : 1, 0};
    double distance = es_extent_least(&at->felt, along);
    times[0] = distance / (distance < 0 ? SLOWEST_GUIDED * at->speeds[0] : at->speeds[1]);
    times[1] = times[0];
}

static void time_local_source(const scene *at, const es_source *source, double times[2]) {
    double gaps[2] = {0, 0};
    for (int axis = 0; axis < 2 && source->type != ES_TRANSDUCER; axis++) {
        gaps[axis] = fmax(source->position[axis] - at->heard.low[axis],
                          at->heard.high[axis] - source->position[axis]);
    }
    times[0] = 0;
    times[1] = fmax(gaps[0], gaps[1]) / at->speeds[1];
}

/* How long a source's precursor lasts. A bad source is left to the job's checks. */
static bool time_precursor(const es_job *job, const es_signal *signal, const es_source *source,
                           double *lead, es_problem *problem) {
    *lead = 0;
    es_model model = job->model.model;
    if (model.layer_count == 0 || !es_source_is_plane(source)) {
        return true;
    }
    model.omega = fmin(signal->highest, PRECURSOR_BAND * ES_TURN * signal->frequency);
    model.omega_imag = 0;
    double rate = INFINITY;
    es_error error;
    es_status status = es_model_precursor(&model, source, &rate, &error);
    *lead = PRECURSOR_FOLDS / rate;
    return status == ES_OK || (status == ES_INVALID && es_starts_with(error.path, "/waves")) ||
           es_blame(job, status, &error, 0, problem);
}

static bool add_member(const es_job *job, const es_signal *signal, es_survey *survey,
                       es_problem *problem) {
    const es_model *model = &job->model.model;
    double smallest = INFINITY;
    es_extent scatterers = es_extent_of_scatterers(model, &smallest);
    es_extent receivers = es_extent_of_receivers(job);
    scene at = {.model = model, .felt = scatterers, .host_speeds = {INFINITY, 0}};
    if (!job->wanted.scattered || model->transducer_count > 0 || es_extent_is_empty(&at.felt)) {
        es_extent_merge(&at.felt, &receivers);
    }
    if (es_extent_is_empty(&at.felt)) {
        at.felt = (es_extent){0};
    }
    at.heard = job->wanted.scattered || es_extent_is_empty(&receivers) ? at.felt : receivers;
    es_model_speeds(model, at.speeds);
    if (model->layer_count == 0) {
        es_material_widen_speeds(&model->background, model->motion, at.host_speeds);
    }
    at.far_lead = job->wanted.far_angles.count > 0 ? scatterers.reach / at.host_speeds[0] : 0;
    double speed = isfinite(at.host_speeds[0]) ? at.host_speeds[0] : at.speeds[0];
    survey->rayleigh_limit = fmax(survey->rayleigh_limit, 2 * speed / smallest);
    for (size_t i = 0; i < job->waves.source_count; i++) {
        const es_source *source = &job->waves.sources[i];
        double times[2];
        if (es_source_is_plane(source)) {
            time_plane_wave(&at, source, times, survey);
        } else if (source->type == ES_GUIDED) {
            time_guided_wave(&at, source, times);
        } else {
            time_local_source(&at, source, times);
        }
        double delay = least_delay(model, source);
        double lead = 0;
        if (!time_precursor(job, signal, source, &lead, problem)) {
            return false;
        }
        survey->earliest = fmin(survey->earliest, delay + times[0] - at.far_lead - lead);
        survey->latest = fmax(survey->latest, delay + times[0] + at.far_lead);
        survey->passed = fmin(survey->passed, delay + times[1]);
    }
    return true;
}

bool es_survey_take(const es_job *job, const es_signal *signal, es_survey *survey,
                    es_problem *problem) {
    *survey = (es_survey){
        .earliest = INFINITY, .latest = -INFINITY, .earliest_of_any = INFINITY, .passed = INFINITY};
    es_job unpulsed = *job;
    unpulsed.pulse = NULL;
    for (size_t i = 0; i < es_value_count(job); i++) {
        es_job *member = NULL;
        if (!es_member_create(&unpulsed, i, &member, problem)) {
            return false;
        }
        bool added = add_member(member, signal, survey, problem);
        es_member_destroy(member);
        if (!added) {
            return false;
        }
    }
    survey->earliest_of_any = fmin(survey->earliest_of_any, survey->earliest);
    return true;
}
