#include "bem/proxies.h"

#include "bem/matrix.h"
#include "bem/panels.h"

#include <complex.h>
#include <math.h>

/* Standing waves from a ring span all regular waves while k r is well short of Y0's zero, 0.89. */
#define STANDING_RING 0.5
/* The radiating part has no rule for an element of more radians than this. */
#define LONGEST_STANDING 4.0

typedef struct {
    size_t points;
    bool with_tractions;
} ring;

/* No stand-ins are needed for a region whose outlines all lie inside the circle. */
static ring ring_for(const es_matrix *matrix, const es_proxies *proxies, size_t region) {
    double farthest[2];
    for (int axis = 0; axis < 2; axis++) {
        farthest[axis] = fmax(proxies->center[axis] - matrix->region_boxes[region][0][axis],
                              matrix->region_boxes[region][1][axis] - proxies->center[axis]);
    }
    if (hypot(farthest[0], farthest[1]) < proxies->radius) {
        return (ring){0, false};
    }
    const es_equations *equations = matrix->equations;
    double k = sqrt(equations->scene->media[region].series.norm);
    double accuracy = equations->tolerance * fmin(1, equations->slope * proxies->cluster_radius);
    /* Modes decay by the ratio of the radii, once past k r. The skeleton cannot be larger than the
     * cluster, so a cluster of few bases needs only enough points to outnumber them. */
    double modes = -log(fmax(accuracy, 1e-15)) / log(proxies->radius / proxies->cluster_radius);
    double bases = (double)proxies->y.count;
    double enough = proxies->is_joint ? bases + 8 : fmax(20, bases / 4);
    double waves = fmin(3 * k * proxies->cluster_radius, 4 * bases);
    /* Forces alone miss the circle's clamped resonances, the first of which is past k r = 2.4. */
    return (ring){(size_t)(fmin(2 * modes, enough) + waves) | 1, k * proxies->radius > 2};
}

static bool add_ring(const es_matrix *matrix, const es_support *y, size_t region, ring r,
                     es_scratch *scratch, const es_proxies *proxies, const es_entries *to) {
    double(*normals)[2] = es_scratch_take(scratch, 2 * r.points, sizeof *normals);
    if (!normals) {
        return false;
    }
    double(*points)[2] = normals + r.points;
    es_complex step = cexp(2 * ES_PI * I / (double)r.points);
    /* Off the axes, so that a straight cluster does not see the points in mirror pairs. */
    es_complex direction = csqrt(csqrt(step));
    for (size_t i = 0; i < r.points; i++) {
        normals[i][0] = creal(direction);
        normals[i][1] = cimag(direction);
        points[i][0] = proxies->center[0] + proxies->radius * normals[i][0];
        points[i][1] = proxies->center[1] + proxies->radius * normals[i][1];
        direction *= step;
    }
    es_panels x_panels;
    es_panels y_panels;
    if (!es_panels_of_points(r.points, (const double(*)[2])points,
                             r.with_tractions ? (const double(*)[2])normals : NULL, scratch,
                             &x_panels) ||
        !es_panels_of(matrix->equations, y, (int32_t)region, scratch, &y_panels)) {
        return false;
    }
    es_couple_through(matrix->equations, (int32_t)region, &x_panels, &y_panels, to, ES_EXACT);
    return true;
}

static double longest_phase(const es_matrix *matrix, es_list list) {
    double most = 0;
    for (size_t i = 0; i < list.count; i++) {
        const es_basis *basis = &matrix->bases[list.bases[i]];
        double phase = 2 * basis->radius * matrix->groups[basis->group].wavenumber;
        most = phase > most ? phase : most;
    }
    return most;
}

/* Counts the stand-ins, settles what kind of cluster they allow, and returns the part to sample. */
static es_part plan_rings(const es_matrix *matrix, const es_support *y, es_proxies *proxies) {
    double norm = 0;
    bool is_lossless = true;
    proxies->count = 0;
    for (size_t i = 0; i < y->region_count; i++) {
        const es_medium *medium = &matrix->equations->scene->media[y->regions[i]];
        ring r = ring_for(matrix, proxies, y->regions[i]);
        proxies->count += r.points * (1 + r.with_tractions);
        proxies->passes_waves &= r.points > 0;
        is_lossless &= medium->is_lossless;
        norm = fmax(norm, medium->series.norm);
    }
    proxies->is_lossless = is_lossless && proxies->count > 0;
    proxies->is_standing &= proxies->passes_waves && is_lossless &&
                            longest_phase(matrix, proxies->y) <= LONGEST_STANDING;
    return proxies->is_standing && sqrt(norm) * proxies->radius < STANDING_RING ? ES_STANDING
                                                                                : ES_WHOLE;
}

/* Each medium gets rows of its own, so that a stiff one cannot hide a soft one. */
bool es_sample_proxies(const void *user, es_scratch *scratch, es_proxies *proxies) {
    const es_matrix *matrix = user;
    bool is_symmetric = matrix->op.is_symmetric;
    es_support y;
    if (!es_support_of(matrix->equations, proxies->y, NULL, scratch, &y)) {
        return false;
    }
    es_entries to = {.part = plan_rings(matrix, &y, proxies)};
    to.width = es_entry_width(is_symmetric, to.part);
    to.stride = 2 * proxies->y.count * to.width;
    size_t size = 2 * proxies->count * to.stride;
    to.forward = es_scratch_take_zero(scratch, is_symmetric ? size : 2 * size, sizeof(double));
    if (!to.forward) {
        return false;
    }
    to.reverse = is_symmetric ? NULL : to.forward + size;
    proxies->entries = to;
    for (size_t i = 0; i < y.region_count; i++) {
        ring r = ring_for(matrix, proxies, y.regions[i]);
        if (r.points && !add_ring(matrix, &y, y.regions[i], r, scratch, proxies, &to)) {
            return false;
        }
        to.forward += 2 * r.points * (1 + r.with_tractions) * to.stride;
        to.reverse = is_symmetric ? NULL : to.forward + size;
    }
    return true;
}
