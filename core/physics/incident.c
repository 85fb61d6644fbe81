#include "physics/incident.h"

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

es_scaled_source es_source_scale(const es_scene *scene, const es_source *source, int32_t region) {
    es_scaled_source scaled = {.is_plane = source->type != ES_POINT_FORCE};
    if (!scaled.is_plane) {
        scaled.region = region;
        for (int i = 0; i < 2; i++) {
            scaled.position[i] = (source->position[i] - scene->origin[i]) / scene->length;
            scaled.vector[i] = source->force[i] / scene->modulus;
        }
        return scaled;
    }
    bool is_p = source->type == ES_PLANE_P;
    double *d = scaled.direction;
    direction_of(source->angle_deg, d);
    scaled.k = is_p ? scene->media[0].k_p : scene->media[0].k_s;
    double travelled = (d[0] * scene->origin[0] + d[1] * scene->origin[1]) / scene->length;
    scaled.travelled = cimag(scaled.k) == 0 ? 0 : travelled;
    es_complex amplitude = source->amplitude * cexp(I * scaled.k * (travelled - scaled.travelled));
    scaled.vector[0] = amplitude * (is_p ? d[0] : -d[1]);
    scaled.vector[1] = amplitude * (is_p ? d[1] : d[0]);
    return scaled;
}

void es_plane_stress(const es_scene *scene, const es_scaled_source *source, es_complex stress[3]) {
    const es_medium *medium = &scene->media[0];
    const double *d = source->direction;
    es_complex ux = I * source->k * source->vector[0];
    es_complex uy = I * source->k * source->vector[1];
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

static void add_force_batch(const es_scene *scene, const es_scaled_source *source, size_t count,
                            const double (*points)[2], es_complex *u, es_complex *stress) {
    size_t padded = (count + ES_MAX_LANES - 1) / ES_MAX_LANES * ES_MAX_LANES;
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
    scene->kernels->tensors(&scene->media[source->region], padded, dx, dy, values);
    for (size_t i = 0; i < count; i++) {
        es_complex k[ES_WA];
        for (size_t t = 0; t < ES_WA; t++) {
            es_complex value = values[2 * t * padded + i] + I * values[(2 * t + 1) * padded + i];
            k[t] = singular[i] ? NAN * (1 + I) : value;
        }
        add_force_at(k, source->vector, u + 2 * i, stress ? stress + 3 * i : NULL);
    }
}

void es_source_add_field(const es_scene *scene, const es_scaled_source *source, size_t count,
                         const double (*points)[2], es_complex *u, es_complex *stress) {
    if (source->vector[0] == 0 && source->vector[1] == 0) {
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
