/* What a pulse's plan needs to know of the geometry. An arrival that is too early costs
 * frequencies; one that is too late would be wrong. */
#include "study/pulse.h"

#include <math.h>

typedef struct {
    double low[2], high[2];
} box;

static void include(box *around, const double center[2], double reach) {
    for (int axis = 0; axis < 2; axis++) {
        around->low[axis] = fmin(around->low[axis], center[axis] - reach);
        around->high[axis] = fmax(around->high[axis], center[axis] + reach);
    }
}

/* An arc stays within max(1, bulge) half chords of its chord's middle, and a spline within a chord
 * of its points. */
static void include_outline(box *around, const es_shape *shape) {
    for (size_t i = 0; i < shape->point_count; i++) {
        const double *from = shape->points + 2 * i;
        const double *to = shape->points + 2 * ((i + 1) % shape->point_count);
        const double middle[2] = {(from[0] + to[0]) / 2, (from[1] + to[1]) / 2};
        double chord = hypot(to[0] - from[0], to[1] - from[1]);
        double bulge = shape->bulges ? fabs(shape->bulges[i]) : 0;
        include(around, from, shape->type == ES_SPLINE ? chord : 0);
        if (bulge > 0) {
            include(around, middle, fmax(1, bulge) * chord / 2);
        }
    }
}

static const box EMPTY = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

static void include_shape(box *around, const es_shape *shape) {
    if (shape->points) {
        include_outline(around, shape);
    } else {
        include(around, shape->center,
                shape->radius + fmax(shape->semi_axes[0], shape->semi_axes[1]) +
                    hypot(shape->size[0], shape->size[1]) / 2);
    }
}

static box box_of_job(const es_job *job) {
    box around = EMPTY;
    const es_model *model = &job->model.model;
    for (size_t i = 0; i < model->body_count; i++) {
        include_shape(&around, &model->bodies[i].shape);
    }
    for (size_t i = 0; !job->wanted.scattered && i < job->wanted.point_count; i++) {
        include(&around, job->wanted.points + 2 * i, 0);
    }
    return around;
}

static double rayleigh_limit(const es_model *model) {
    double smallest = INFINITY;
    for (size_t i = 0; i < model->body_count; i++) {
        box around = EMPTY;
        include_shape(&around, &model->bodies[i].shape);
        smallest =
            fmin(smallest, fmax(around.high[0] - around.low[0], around.high[1] - around.low[1]));
    }
    return 2 * sqrt(model->background.mu / model->background.density) / smallest;
}

void es_survey_add(const es_job *job, es_survey *survey) {
    survey->rayleigh_limit = fmax(survey->rayleigh_limit, rayleigh_limit(&job->model.model));
    const es_material *host = &job->model.model.background;
    box around = box_of_job(job);
    for (size_t i = 0; i < job->waves.source_count; i++) {
        const es_source *source = &job->waves.sources[i];
        double arrival = 0;
        if (source->type != ES_POINT_FORCE) {
            double angle = fmod(source->angle_deg, 360) * ES_TURN / 360;
            double modulus = source->type == ES_PLANE_P ? host->lambda + 2 * host->mu : host->mu;
            double x = cos(angle) > 0 ? around.low[0] : around.high[0];
            double y = sin(angle) > 0 ? around.low[1] : around.high[1];
            arrival = (x * cos(angle) + y * sin(angle)) / sqrt(modulus / host->density);
        }
        survey->earliest = fmin(survey->earliest, arrival);
        survey->latest = fmax(survey->latest, arrival);
    }
}
