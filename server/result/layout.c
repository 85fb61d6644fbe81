/* The names and shapes of a plain job's arrays. The job's limits keep every product below 2^48. */
#include "job/internal.h"

#include <stdio.h>

enum { BLOCK_BYTES = 64 << 20 };

/* `shape` ends at its first 0. */
static void want(es_layout *layout, es_array_kind kind, const char *name, es_dtype dtype,
                 const size_t shape[4]) {
    es_array_info *info = &layout->info[kind];
    snprintf(info->name, sizeof info->name, "%s", name);
    info->dtype = dtype;
    for (; info->rank < 4 && shape[info->rank] > 0; info->rank++) {
        info->shape[info->rank] = shape[info->rank];
    }
}

static void want_boundary(const es_job *job, size_t nodes, size_t elements, es_layout *layout) {
    const es_wanted *wanted = &job->wanted;
    size_t waves = job->waves.count;
    if (wanted->boundary || wanted->grid_x.count > 0) { /* pictures draw the outlines */
        want(layout, ES_NODES, "nodes", ES_FLOAT64, (size_t[4]){nodes, 2});
        want(layout, ES_NODE_BODY, "node_body", ES_INT32, (size_t[4]){nodes});
    }
    if (wanted->boundary) {
        want(layout, ES_BOUNDARY_U, "boundary_u", ES_COMPLEX128, (size_t[4]){waves, nodes, 2});
        want(layout, ES_BOUNDARY_T, "boundary_t", ES_COMPLEX128, (size_t[4]){waves, elements, 2});
    }
    if (wanted->boundary && wanted->stress) {
        want(layout, ES_BOUNDARY_HOOP, "boundary_hoop", ES_COMPLEX128,
             (size_t[4]){waves, elements, 2});
    }
}

static void want_fields(const es_job *job, es_layout *layout) {
    const es_wanted *wanted = &job->wanted;
    size_t waves = job->waves.count;
    size_t points = wanted->point_count;
    size_t nx = wanted->grid_x.count;
    size_t ny = wanted->grid_y.count;
    if (points > 0) {
        want(layout, ES_POINTS, "points", ES_FLOAT64, (size_t[4]){points, 2});
        want(layout, ES_POINTS_REGION, "points_region", ES_INT32, (size_t[4]){points});
        want(layout, ES_POINTS_U, "points_u", ES_COMPLEX128, (size_t[4]){waves, points, 2});
    }
    if (points > 0 && wanted->stress) {
        want(layout, ES_POINTS_STRESS, "points_stress", ES_COMPLEX128,
             (size_t[4]){waves, points, 3});
    }
    if (nx > 0) {
        want(layout, ES_GRID_X, "grid_x", ES_FLOAT64, (size_t[4]){nx});
        want(layout, ES_GRID_Y, "grid_y", ES_FLOAT64, (size_t[4]){ny});
        want(layout, ES_GRID_REGION, "grid_region", ES_INT32, (size_t[4]){ny, nx});
        want(layout, ES_GRID_U, "grid_u", ES_COMPLEX128, (size_t[4]){waves, ny, nx, 2});
    }
    if (nx > 0 && wanted->stress) {
        want(layout, ES_GRID_STRESS, "grid_stress", ES_COMPLEX128, (size_t[4]){waves, ny, nx, 3});
    }
}

static void want_far_field(const es_job *job, es_layout *layout) {
    size_t waves = job->waves.count;
    size_t angles = job->wanted.far_angles.count;
    if (angles > 0) {
        want(layout, ES_FAR_ANGLES, "far_angles_deg", ES_FLOAT64, (size_t[4]){angles});
        want(layout, ES_FAR_P, "far_p", ES_COMPLEX128, (size_t[4]){waves, angles});
        want(layout, ES_FAR_S, "far_s", ES_COMPLEX128, (size_t[4]){waves, angles});
        want(layout, ES_SCATTERING, "scattering_cross_section", ES_FLOAT64, (size_t[4]){waves});
        want(layout, ES_EXTINCTION, "extinction_cross_section", ES_FLOAT64, (size_t[4]){waves});
    }
}

void es_layout_plan(const es_job *job, size_t nodes, size_t elements, es_layout *layout) {
    *layout = (es_layout){0};
    size_t waves = job->waves.count;
    want_boundary(job, nodes, elements, layout);
    want_fields(job, layout);
    want_far_field(job, layout);
    if (job->wanted.error_estimate) {
        want(layout, ES_ERROR_ESTIMATE, "error_estimate", ES_FLOAT64, (size_t[4]){waves});
    }
    size_t each_wave = 0;
    size_t fixed = 2 * sizeof(double) * job->wanted.grid_x.count * job->wanted.grid_y.count;
    for (int kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        const es_array_info *info = &layout->info[kind];
        size_t bytes = info->rank > 0 ? es_array_bytes(info) : 0;
        layout->result_bytes += bytes;
        if (info->dtype == ES_COMPLEX128 || kind == ES_ERROR_ESTIMATE) {
            layout->wave_bytes[kind] = bytes / waves;
            each_wave += bytes / waves;
        } else {
            fixed += bytes;
        }
    }
    size_t blocks = 1;
    if (each_wave > 0) {
        size_t most = each_wave < BLOCK_BYTES ? BLOCK_BYTES / each_wave : 1;
        blocks = (waves + most - 1) / most;
    }
    layout->block = (waves + blocks - 1) / blocks;
    layout->run_bytes = fixed + layout->block * each_wave;
}
