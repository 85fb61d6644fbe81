/* From a near point, the stretch is cut into intervals that triple away from the point's foot, and
 * every offset is measured from that foot, so that none loses digits however close the point is. */
#include "galerkin/integrals.h"
#include "geometry/hull.h"

#include <string.h>

typedef struct {
    es_integrator *work;
    const es_side *side;
    int kernels;
    size_t stride, count;
    double foot;
    es_piece local; /* starts at the foot */
    es_vec offset;  /* of the point from the foot */
    double *out;
} gathering;

static void flush(gathering *at, const double *weighted, size_t row) {
    es_integrator *work = at->work;
    size_t padded = es_whole_lanes(at->count);
    for (size_t i = at->count; i < padded; i++) {
        work->dx[i] = work->dx[at->count - 1];
        work->dy[i] = work->dy[at->count - 1];
    }
    work->green->evaluate(work->medium, at->kernels, padded, work->dx, work->dy, work->values);
    work->green->multiply(&(es_product){
        2 * (size_t)at->kernels, at->stride, 1, at->count, .a = work->values, .a_row = padded,
        .b = weighted, .b_row = row, .c = at->out, .c_row = at->stride, .adds = true});
    at->count = 0;
}

/* (foot + step)^power - foot^power */
static double share_beyond(const gathering *at, double step) {
    int power = at->side->panel->power;
    double t = at->foot + step;
    return step * (power == 1 ? 1 : power == 2 ? t + at->foot : t * t + at->foot * (t + at->foot));
}

/* The interval between two steps from the foot. */
static void gather(gathering *at, double near, double far) {
    es_integrator *work = at->work;
    const es_panel *panel = at->side->panel;
    double width = fabs(far - near);
    double reach = panel->whole.reach * width;
    int count = es_nodes_needed(
        work, at->side, &(es_stretch_bounds){0, 0.999 * width, .reach = reach}, 0.7 * reach);
    if (count > ES_MAX_NODES) {
        gather(at, near, (near + far) / 2);
        gather(at, (near + far) / 2, far);
        return;
    }
    if (at->count + (size_t)count + ES_MAX_LANES > ES_MOST_POINTS) {
        flush(at, work->inner, at->stride);
    }
    es_rule rule = es_gauss(count);
    double t[ES_MAX_NODES];
    double weights[ES_MAX_NODES];
    for (int j = 0; j < count; j++) {
        double step = near + (far - near) * rule.x[j];
        es_vec offset = es_vec_sub(at->offset, es_piece_offset(&at->local, share_beyond(at, step)));
        work->dx[at->count + j] = offset.x;
        work->dy[at->count + j] = offset.y;
        t[j] = at->foot + step;
        weights[j] = width * rule.w[j];
    }
    es_legendre_rows(count, t, weights, (int)at->stride, at->stride,
                     work->inner + at->count * at->stride);
    at->count += (size_t)count;
}

static bool integrate_whole(gathering *at, es_vec point) {
    const es_panel *panel = at->side->panel;
    double gap = es_vec_length(es_vec_sub(point, panel->whole.center)) - panel->whole.radius;
    int count = gap >= ES_LEAST_CLEARANCE * panel->whole.reach
                    ? es_nodes_needed(at->work, at->side, &panel->whole, gap)
                    : INT32_MAX;
    if (count > ES_MAX_NODES) {
        return false;
    }
    es_rule rule = es_gauss(count);
    es_vec from = es_vec_sub(point, panel->piece.start);
    for (int j = 0; j < count; j++) {
        es_vec offset = es_vec_sub(from, es_panel_offset(panel, rule.x[j]));
        at->work->dx[j] = offset.x;
        at->work->dy[j] = offset.y;
    }
    at->count = (size_t)count;
    flush(at, es_gauss_by_node(count), ES_MAX_MODES);
    for (size_t row = 0; row < 2 * (size_t)at->kernels; row++) {
        for (size_t l = (size_t)count; l < at->stride; l++) {
            at->out[row * at->stride + l] = 0;
        }
    }
    return true;
}

void es_integrate_from_point(es_integrator *work, es_vec point, const es_side *side, double from,
                             double to, int kernels, double *out) {
    const es_panel *panel = side->panel;
    gathering at = {work, side, kernels, es_whole_quads((size_t)side->modes), .out = out};
    memset(out, 0, 2 * (size_t)kernels * at.stride * sizeof *out);
    if (to - from == 1 && integrate_whole(&at, point)) {
        return;
    }
    double low = es_panel_map(panel, from);
    double high = es_panel_map(panel, to);
    es_piece part = es_piece_part(&panel->piece, low, high);
    at.foot = es_clamp(
        es_panel_unmap(panel, low + (high - low) * es_piece_nearest(&part, point, INFINITY).t),
        from, to);
    double share = es_panel_map(panel, at.foot);
    at.local = es_piece_part(&panel->piece, share, share + 1);
    /* From the nearer end, so that two panels agree on where they meet. */
    int end = share > 0.5;
    at.offset =
        es_vec_add(es_vec_sub(point, panel->ends[end]), es_piece_offset(&at.local, end - share));
    double speed = es_vec_length(es_piece_velocity(&at.local, 0));
    double distance = es_greater(es_vec_length(at.offset) / speed, 1e-18);
    distance = panel->turning > 0 ? log1p(distance * panel->turning) / panel->turning : distance;
    double first = es_panel_unmap(panel, share + distance) - at.foot;
    first = es_greater(first, distance / (2 * panel->power)) * (panel->power > 1 ? 0.5 : 0.9);
    for (int way = -1; way <= 1; way += 2) {
        double limit = way < 0 ? at.foot - from : to - at.foot;
        double near = 0;
        while (near < limit) {
            double far = es_lesser(near > 0 ? (panel->power > 1 ? 2.2 : 3) * near : first, limit);
            gather(&at, way * near, way * far);
            near = far;
        }
    }
    if (at.count) {
        flush(&at, work->inner, at.stride);
    }
}
