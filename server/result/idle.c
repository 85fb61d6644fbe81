#include "result/idle.h"

#include "job/extent.h"

#include <complex.h>
#include <math.h>

/* Damping by more than this factor, either way, is taken for a misplaced origin. */
static const double NOTABLE_DECAY = 1e4;

/* A total field below this share of a plane wave is taken for the mesh's own noise. */
static const double NOISE = 1e-7;

static void warn_of_faded_waves(const es_job *job, es_warnings *warnings) {
    const es_model *model = &job->model.model;
    es_extent target = es_extent_of_scatterers(model, NULL);
    bool has_bodies = !es_extent_is_empty(&target);
    if (!has_bodies) {
        target = es_extent_of_receivers(job);
    }
    for (size_t i = 0; i < job->waves.source_count && !es_extent_is_empty(&target); i++) {
        const es_source *source = &job->waves.sources[i];
        if (!es_source_is_plane(source)) {
            continue;
        }
        double direction[2];
        const es_material *host = es_plane_wave_origin(model, source, direction);
        double rate = model->omega * cimag(es_plane_wave_slowness(host, source->type));
        double nearest = rate * es_extent_least(&target, direction);
        double farthest =
            -rate * es_extent_least(&target, (const double[]){-direction[0], -direction[1]});
        if (nearest > log(NOTABLE_DECAY) || farthest < -log(NOTABLE_DECAY)) {
            es_job_warn(warnings,
                        "the plane wave of /incident/%u has its amplitude at the origin, and "
                        "damping makes it about 1e%.0f times that at the %s: move the origin near "
                        "them, or use a point force",
                        job->waves.origins[i].entry, -(nearest > 0 ? nearest : farthest) / M_LN10,
                        has_bodies ? "bodies" : "points");
            return;
        }
    }
}

static bool gives_energy(const es_bond *bond) {
    return cimag(bond->normal.stiffness) > 0 || cimag(bond->shear.stiffness) > 0;
}

static void warn_of_active_bonds(const es_model *model, es_warnings *warnings) {
    for (size_t i = 0; i < model->body_count + model->crack_count; i++) {
        bool on_body = i < model->body_count;
        size_t index = on_body ? i : i - model->body_count;
        if (gives_energy(on_body ? &model->bodies[index].bond : &model->cracks[index].bond)) {
            es_job_warn(warnings,
                        "the bond of %s %zu adds energy: with the time factor exp(-i omega t), a "
                        "lossy stiffness has a negative imaginary part",
                        on_body ? "body" : "crack", index);
            return;
        }
    }
}

void es_warn_of_idle_job(const es_job *job, es_warnings *warnings) {
    if (!job->is_minor) {
        warn_of_faded_waves(job, warnings);
        warn_of_active_bonds(&job->model.model, warnings);
    }
}

static const char *place_of(es_array_kind kind) {
    return kind == ES_POINTS_U            ? "point"
           : kind == ES_GRID_U            ? "grid point"
           : kind == ES_TRANSDUCER_SIGNAL ? "transducer element"
                                          : NULL;
}

void es_idle_watch_wave(es_idle_watch *watch, const es_job *job, es_array_kind kind, size_t wave,
                        const void *values, size_t bytes) {
    if (!place_of(kind) || job->is_minor) {
        return;
    }
    const es_source *source = job->waves.waves[wave].sources;
    bool has_scale =
        es_source_is_plane(source) && !job->wanted.scattered && kind != ES_TRANSDUCER_SIGNAL;
    double floor = has_scale ? NOISE * cabs(source->amplitude) : 0;
    bool has_value = false;
    bool is_heard = false;
    for (size_t i = 0; i < bytes / sizeof(double) && !is_heard; i++) {
        double value = ((const double *)values)[i];
        has_value |= !isnan(value);
        is_heard = fabs(value) > floor;
    }
    watch->is_watched[kind] = true;
    watch->has_values[kind] |= has_value;
    if (has_value && !is_heard && watch->silent_waves[kind]++ == 0) {
        watch->first_silent[kind] = wave;
    }
}

void es_idle_watch_warn(const es_idle_watch *watch, const es_job *job, es_warnings *warnings) {
    for (es_array_kind kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        if (watch->is_watched[kind] && !watch->has_values[kind]) {
            es_job_warn(warnings,
                        "every %s lies in a void or on a source, so all its values are NaN: check "
                        "the places and their units",
                        place_of(kind));
        }
        if (watch->silent_waves[kind] > 0) {
            es_job_warn(warnings, "wave %zu%s is next to nothing at every %s: %s",
                        watch->first_silent[kind],
                        watch->silent_waves[kind] > 1 ? ", like others," : "", place_of(kind),
                        job->wanted.scattered
                            ? "nothing scatters it, or it has no amplitude"
                            : "a void or an open crack cuts it off, it has died out on the way, "
                              "or it has no amplitude");
        }
    }
}
