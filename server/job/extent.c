#include "job/extent.h"

#include <complex.h>
#include <math.h>

es_extent es_extent_empty(void) {
    return (es_extent){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}, 0};
}

bool es_extent_is_empty(const es_extent *extent) {
    return extent->low[0] > extent->high[0];
}

void es_extent_merge(es_extent *extent, const es_extent *other) {
    for (int axis = 0; axis < 2; axis++) {
        extent->low[axis] = fmin(extent->low[axis], other->low[axis]);
        extent->high[axis] = fmax(extent->high[axis], other->high[axis]);
    }
    extent->reach = fmax(extent->reach, other->reach);
}

static void add_disc(es_extent *extent, const double center[2], double radius) {
    es_extent_merge(extent, &(es_extent){{center[0] - radius, center[1] - radius},
                                         {center[0] + radius, center[1] + radius},
                                         hypot(center[0], center[1]) + radius});
}

/* An arc stays within max(1, bulge) half chords of its chord's middle, and a spline within a chord
 * of its points. */
static es_extent extent_of_curve(const double *points, size_t count, const double *bulges,
                                 bool is_spline, bool is_closed) {
    es_extent extent = es_extent_empty();
    for (size_t i = 0; i + !is_closed < count; i++) {
        const double *from = points + 2 * i;
        const double *to = points + 2 * ((i + 1) % count);
        const double middle[2] = {(from[0] + to[0]) / 2, (from[1] + to[1]) / 2};
        double chord = hypot(to[0] - from[0], to[1] - from[1]);
        double bulge = bulges ? fabs(bulges[i]) : 0;
        add_disc(&extent, from, is_spline ? chord : 0);
        add_disc(&extent, to, 0);
        if (bulge > 0) {
            add_disc(&extent, middle, fmax(1, bulge) * chord / 2);
        }
    }
    return extent;
}

static es_extent extent_of_shape(const es_shape *shape) {
    if (shape->points) {
        return extent_of_curve(shape->points, shape->point_count, shape->bulges,
                               shape->type == ES_SPLINE, true);
    }
    es_extent extent = es_extent_empty();
    add_disc(&extent, shape->center,
             shape->radius + fmax(shape->semi_axes[0], shape->semi_axes[1]) +
                 hypot(shape->size[0], shape->size[1]) / 2);
    return extent;
}

static es_extent extent_of_path(const es_path *path) {
    return extent_of_curve(path->points, path->point_count, path->bulges,
                           path->type == ES_PATH_SPLINE, false);
}

es_extent es_extent_of_scatterers(const es_model *model, double *smallest) {
    es_extent all = es_extent_empty();
    double least = INFINITY;
    for (size_t i = 0; i < model->body_count + model->crack_count; i++) {
        es_extent one = i < model->body_count
                            ? extent_of_shape(&model->bodies[i].shape)
                            : extent_of_path(&model->cracks[i - model->body_count].path);
        least = fmin(least, fmax(one.high[0] - one.low[0], one.high[1] - one.low[1]));
        es_extent_merge(&all, &one);
    }
    if (smallest) {
        *smallest = least;
    }
    return all;
}

static void find_range(const es_series *series, double *low, double *high) {
    for (size_t i = 0; i < series->count; i++) {
        *low = fmin(*low, series->values[i]);
        *high = fmax(*high, series->values[i]);
    }
}

es_extent es_extent_of_receivers(const es_job *job) {
    const es_wanted *wanted = &job->wanted;
    const es_model *model = &job->model.model;
    es_extent extent = es_extent_empty();
    if (wanted->grid_x.count > 0) {
        find_range(&wanted->grid_x, &extent.low[0], &extent.high[0]);
        find_range(&wanted->grid_y, &extent.low[1], &extent.high[1]);
        extent.reach =
            hypot(fmax(-extent.low[0], extent.high[0]), fmax(-extent.low[1], extent.high[1]));
    }
    for (size_t i = 0; i < wanted->point_count; i++) {
        add_disc(&extent, wanted->points + 2 * i, 0);
    }
    for (size_t i = 0; i < model->transducer_count; i++) {
        const es_transducer *row = &model->transducers[i];
        add_disc(&extent, row->center, (double)row->count * row->pitch / 2);
    }
    return extent;
}

double es_extent_least(const es_extent *extent, const double direction[2]) {
    double least = 0;
    for (int axis = 0; axis < 2; axis++) {
        least += direction[axis] * (direction[axis] > 0 ? extent->low : extent->high)[axis];
    }
    return fmax(least, -extent->reach * hypot(direction[0], direction[1]));
}

const es_material *es_plane_wave_origin(const es_model *model, const es_source *source,
                                        double direction[2]) {
    double angle = fmod(source->angle_deg, 360) * ES_TURN / 360;
    direction[0] = cos(angle);
    direction[1] = sin(angle);
    return model->layer_count == 0
               ? &model->background
               : &model->layers[direction[1] > 0 ? model->layer_count - 1 : 0].material;
}

es_complex es_plane_wave_slowness(const es_material *material, es_source_type wave) {
    double modulus = wave == ES_PLANE_P ? material->lambda + 2 * material->mu : material->mu;
    double q = wave == ES_PLANE_P ? material->q_p : material->q_s;
    return material->is_void || modulus == 0
               ? 0
               : csqrt(material->density / (modulus * (1 - I * (q > 0 ? 1 / q : 0))));
}

void es_material_widen_speeds(const es_material *material, es_motion motion, double speeds[2]) {
    const double moduli[2] = {material->mu,
                              motion == ES_ANTIPLANE ? 0 : material->lambda + 2 * material->mu};
    for (int i = 0; i < 2 && !material->is_void; i++) {
        if (moduli[i] > 0) {
            speeds[0] = fmin(speeds[0], sqrt(moduli[i] / material->density));
            speeds[1] = fmax(speeds[1], sqrt(moduli[i] / material->density));
        }
    }
}

static size_t material_count(const es_model *model) {
    return model->body_count + (model->layer_count > 0 ? model->layer_count : 1);
}

static const es_material *material_at(const es_model *model, size_t i) {
    return i < model->body_count    ? &model->bodies[i].material
           : model->layer_count > 0 ? &model->layers[i - model->body_count].material
                                    : &model->background;
}

void es_model_speeds(const es_model *model, double speeds[2]) {
    speeds[0] = INFINITY;
    speeds[1] = 0;
    for (size_t i = 0; i < material_count(model); i++) {
        es_material_widen_speeds(material_at(model, i), model->motion, speeds);
    }
}

static bool is_lossy(const es_bond *bond) {
    return cimag(bond->normal.stiffness) != 0 || cimag(bond->shear.stiffness) != 0;
}

bool es_model_is_damped(const es_model *model) {
    bool damped = false;
    for (size_t i = 0; i < material_count(model); i++) {
        damped |= material_at(model, i)->q_p > 0 || material_at(model, i)->q_s > 0;
    }
    for (size_t i = 0; i < model->body_count; i++) {
        damped |= is_lossy(&model->bodies[i].bond);
    }
    for (size_t i = 0; i < model->crack_count; i++) {
        damped |= is_lossy(&model->cracks[i].bond);
    }
    return damped;
}

bool es_model_is_meshed_by_hand(const es_model *model) {
    bool fixed = model->body_count > 0 && model->crack_count == 0 && model->layer_count == 0;
    for (size_t i = 0; i < model->body_count; i++) {
        fixed &= model->bodies[i].elements > 0;
    }
    return fixed;
}
