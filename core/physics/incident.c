#include "physics/incident.h"

#include "kernel/green.h"

#include <complex.h>
#include <math.h>

enum { BATCH = 64 };

/* Exact at multiples of 90 degrees, and as accurate at 36,000 as at 0. */
static void direction_of(double angle_deg, double direction[2]) {
    int quarters = 0;
    double angle = remquo(angle_deg, 90, &quarters) * (ES_PI / 180);
    double turned[4] = {cos(angle), sin(angle), -cos(angle), -sin(angle)};
    direction[0] = turned[-quarters & 3];
    direction[1] = turned[(1 - quarters) & 3];
}

es_complex es_delayed(const es_scene *scene, const es_source *source, es_complex amplitude) {
    return source->delay == 0 ? amplitude : amplitude * cexp(I * scene->omega * source->delay);
}

static es_scaled_source scale_point_source(const es_scene *scene, const es_source *source,
                                           int32_t region) {
    const es_medium *medium = &scene->media[region];
    es_scaled_source scaled = {.region = region};
    int components = medium->is_scalar ? 1 : 2;
    for (int i = 0; i < 2; i++) {
        scaled.position[i] = (source->position[i] - scene->origin[i]) / scene->length;
    }
    for (int i = 0; source->type == ES_POINT_FORCE && i < components; i++) {
        scaled.vector[i] = es_delayed(scene, source, source->force[i] / scene->modulus);
    }
    for (int i = 0; source->type == ES_MOMENT && i <= components; i++) {
        scaled.moment[i] =
            es_delayed(scene, source, source->moment[i] / scene->modulus / scene->length);
    }
    if (source->type == ES_POINT_SOURCE) {
        scaled.vector[0] = es_delayed(scene, source, source->amplitude) * medium->mu *
                           scene->length / scene->modulus;
    }
    return scaled;
}

es_scaled_source es_source_scale(const es_scene *scene, const es_source *source, int32_t region) {
    if (source->type != ES_PLANE_P && source->type != ES_PLANE_SV && source->type != ES_PLANE_SH) {
        return scale_point_source(scene, source, region);
    }
    es_scaled_source scaled = {.is_plane = true};
    bool is_p = source->type == ES_PLANE_P;
    double *d = scaled.direction;
    direction_of(source->angle_deg, d);
    scaled.k = is_p ? scene->media[0].k_p : scene->media[0].k_s;
    double travelled = (d[0] * scene->origin[0] + d[1] * scene->origin[1]) / scene->length;
    scaled.travelled = cimag(scaled.k) == 0 ? 0 : travelled;
    es_complex amplitude = es_delayed(scene, source, source->amplitude) *
                           cexp(I * scaled.k * (travelled - scaled.travelled));
    if (scene->media[0].is_scalar) {
        scaled.vector[0] =
            scene->media[0].is_fluid ? amplitude / (I * scaled.k * scene->media[0].mu) : amplitude;
        return scaled;
    }
    scaled.vector[0] = amplitude * (is_p ? d[0] : -d[1]);
    scaled.vector[1] = amplitude * (is_p ? d[1] : d[0]);
    return scaled;
}

void es_plane_stress(const es_scene *scene, const es_scaled_source *source, es_complex stress[3]) {
    const es_medium *medium = &scene->media[0];
    const double *d = source->direction;
    es_complex ux = I * source->k * source->vector[0];
    es_complex uy = I * source->k * source->vector[1];
    if (medium->is_scalar) {
        stress[0] = medium->mu * ux * d[0];
        stress[1] = medium->mu * ux * d[1];
        stress[2] = 0;
        return;
    }
    es_complex mean = (medium->modulus - medium->mu) * (ux * d[0] + uy * d[1]);
    es_complex deviator = medium->mu * (ux * d[0] - uy * d[1]);
    stress[0] = mean + deviator;
    stress[1] = mean - deviator;
    stress[2] = medium->mu * (ux * d[1] + uy * d[0]);
}

static void add_plane_field(const es_scene *scene, const es_scaled_source *source, size_t count,
                            const double (*points)[2], es_complex *u, es_complex *stress) {
    es_complex unit_stress[3];
    es_plane_stress(scene, source, unit_stress);
    const double *d = source->direction;
    for (size_t i = 0; i < count; i++) {
        double path = d[0] * points[i][0] + d[1] * points[i][1] + source->travelled;
        es_complex phase = cexp(I * source->k * path);
        for (size_t c = 0; c < 2; c++) {
            u[2 * i + c] += phase * source->vector[c];
        }
        for (size_t c = 0; stress && c < 3; c++) {
            stress[3 * i + c] += phase * unit_stress[c];
        }
    }
}

static void add_force_at(const es_complex *k, const es_complex f[2], es_complex *u,
                         es_complex *stress) {
    u[0] += (k[ES_A] + k[ES_B_X]) * f[0] + k[ES_B_Y] * f[1];
    u[1] += k[ES_B_Y] * f[0] + (k[ES_A] - k[ES_B_X]) * f[1];
    if (stress) {
        es_complex mean = k[ES_P_X] * f[0] + k[ES_P_Y] * f[1];
        es_complex deviator = (k[ES_Q1_X] + k[ES_Q3_X]) * f[0] + (k[ES_Q3_Y] - k[ES_Q1_Y]) * f[1];
        stress[0] += mean + deviator;
        stress[1] += mean - deviator;
        stress[2] += (k[ES_Q1_Y] + k[ES_Q3_Y]) * f[0] + (k[ES_Q1_X] - k[ES_Q3_X]) * f[1];
    }
}

/* A moment is the jump of kernel.h with (lambda + mu) a and mu b for its mean and its deviator. */
static void add_moment_at(const es_medium *medium, const es_complex *k, const es_complex moment[3],
                          es_complex *u, es_complex *stress) {
    es_complex a = (moment[0] + moment[1]) / (2 * (medium->modulus - medium->mu));
    es_complex b[2] = {(moment[0] - moment[1]) / (2 * medium->mu), moment[2] / medium->mu};
    u[0] -= k[ES_P_X] * a + (k[ES_Q1_X] + k[ES_Q3_X]) * b[0] + (k[ES_Q1_Y] + k[ES_Q3_Y]) * b[1];
    u[1] -= k[ES_P_Y] * a + (k[ES_Q3_Y] - k[ES_Q1_Y]) * b[0] + (k[ES_Q1_X] - k[ES_Q3_X]) * b[1];
    if (stress) {
        es_complex mean = k[ES_WA] * a + k[ES_WB_X] * b[0] + k[ES_WB_Y] * b[1];
        es_complex deviator = k[ES_WB_X] * a + (k[ES_WC] + k[ES_WD_X]) * b[0] + k[ES_WD_Y] * b[1];
        stress[0] += mean + deviator;
        stress[1] += mean - deviator;
        stress[2] += k[ES_WB_Y] * a + k[ES_WD_Y] * b[0] + (k[ES_WC] - k[ES_WD_X]) * b[1];
    }
}

/* u = (f g - moment.grad g) / mu, and the Hessian of g follows from Helmholtz's equation. */
static void add_scalar_at(const es_medium *medium, const es_complex *k, double dx, double dy,
                          const es_scaled_source *source, es_complex *u, es_complex *stress) {
    const es_complex *moment = source->moment;
    u[0] += (source->vector[0] * k[ES_GREEN_S] - moment[0] * k[ES_GREEN_SX] -
             moment[1] * k[ES_GREEN_SY]) /
            medium->mu;
    double square = dx * dx + dy * dy;
    es_complex across = (dx * k[ES_GREEN_SX] + dy * k[ES_GREEN_SY]) / square;
    es_complex along = (-medium->s.k_squared * k[ES_GREEN_S] - 2 * across) *
                       (moment[0] * dx + moment[1] * dy) / square;
    for (int i = 0; stress && i < 2; i++) {
        stress[i] +=
            source->vector[0] * k[ES_GREEN_SX + i] - across * moment[i] - along * (i ? dy : dx);
    }
}

static bool has_moment(const es_scaled_source *source) {
    return source->moment[0] != 0 || source->moment[1] != 0 || source->moment[2] != 0;
}

static void add_force_batch(const es_scene *scene, const es_scaled_source *source, size_t count,
                            const double (*points)[2], es_complex *u, es_complex *stress) {
    size_t padded = es_whole_lanes(count);
    double dx[BATCH];
    double dy[BATCH];
    bool singular[BATCH] = {false};
    for (size_t i = 0; i < padded; i++) {
        const double *point = points[es_min_size(i, count - 1)];
        dx[i] = point[0] - source->position[0];
        dy[i] = point[1] - source->position[1];
        singular[i] = dx[i] * dx[i] + dy[i] * dy[i] < 1e-200;
        dx[i] = singular[i] ? 1 : dx[i];
    }
    double values[2 * ES_TENSOR_COUNT * BATCH];
    const es_medium *medium = &scene->media[source->region];
    size_t numbers = medium->is_scalar ? ES_GREEN_P : has_moment(source) ? ES_TENSOR_COUNT : ES_WA;
    if (medium->is_scalar) {
        es_green_kernels_of(scene->kernels)->evaluate(medium, ES_GREEN_P, padded, dx, dy, values);
    } else {
        scene->kernels->tensors(medium, padded, dx, dy, values);
    }
    for (size_t i = 0; i < count; i++) {
        es_complex k[ES_TENSOR_COUNT];
        for (size_t t = 0; t < numbers; t++) {
            es_complex value = values[2 * t * padded + i] + I * values[(2 * t + 1) * padded + i];
            k[t] = singular[i] ? NAN * (1 + I) : value;
        }
        es_complex *own_stress = stress ? stress + 3 * i : NULL;
        if (numbers == ES_GREEN_P) {
            add_scalar_at(medium, k, dx[i], dy[i], source, u + 2 * i, own_stress);
        } else if (numbers == ES_WA) {
            add_force_at(k, source->vector, u + 2 * i, own_stress);
        } else {
            add_moment_at(medium, k, source->moment, u + 2 * i, own_stress);
        }
    }
}

void es_source_add_field(const es_scene *scene, const es_scaled_source *source, size_t count,
                         const double (*points)[2], es_complex *u, es_complex *stress) {
    if (source->vector[0] == 0 && source->vector[1] == 0 && !has_moment(source)) {
        return;
    }
    if (source->is_plane) {
        add_plane_field(scene, source, count, points, u, stress);
        return;
    }
    for (size_t i = 0; i < count; i += BATCH) {
        add_force_batch(scene, source, es_min_size(BATCH, count - i), points + i, u + 2 * i,
                        stress ? stress + 3 * i : NULL);
    }
}
