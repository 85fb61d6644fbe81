#include "field/sums.h"

#include <float.h>

es_bounds es_bounds_along(const double axis[2], const double *points, size_t stride, size_t count) {
    double low[2] = {0, 0};
    double high[2] = {0, 0};
    for (size_t i = 1; i < count; i++) {
        double x = points[i * stride] - points[0];
        double y = points[i * stride + 1] - points[1];
        double at[2] = {x * axis[0] + y * axis[1], y * axis[0] - x * axis[1]};
        for (int d = 0; d < 2; d++) {
            low[d] = at[d] < low[d] ? at[d] : low[d];
            high[d] = at[d] > high[d] ? at[d] : high[d];
        }
    }
    double along = (low[0] + high[0]) / 2;
    double across = (low[1] + high[1]) / 2;
    /* Rounding may move a point this far, and no width may be zero. */
    double slack = 2 * DBL_EPSILON * (fabs(points[0]) + fabs(points[1])) + 1e-100;
    return (es_bounds){.center = {points[0] + along * axis[0] - across * axis[1],
                                  points[1] + along * axis[1] + across * axis[0]},
                       .axis = {axis[0], axis[1]},
                       .half = {high[0] - along + slack, high[1] - across + slack}};
}

static double principal_angle(const double *points, size_t stride, size_t count) {
    enum { SAMPLES = 64 };
    double sum[2] = {0, 0};
    double difference = 0;
    double product = 0;
    double taken = 0;
    for (size_t i = 0; i < count; i += 1 + count / SAMPLES) {
        double x = points[i * stride] - points[0];
        double y = points[i * stride + 1] - points[1];
        sum[0] += x;
        sum[1] += y;
        difference += x * x - y * y;
        product += x * y;
        taken++;
    }
    difference -= (sum[0] * sum[0] - sum[1] * sum[1]) / taken;
    product -= sum[0] * sum[1] / taken;
    return atan2(2 * product, difference) / 2;
}

/* Upright boxes nest best, so the principal axes must save a good part of the area. */
es_bounds es_bounds_fit(const double *points, size_t stride, size_t count) {
    double angle = principal_angle(points, stride, count);
    es_bounds turned = es_bounds_along((double[2]){cos(angle), sin(angle)}, points, stride, count);
    if (turned.half[1] < 0.1 * turned.half[0]) {
        return turned;
    }
    es_bounds upright = es_bounds_along((double[2]){1, 0}, points, stride, count);
    bool saves = turned.half[0] * turned.half[1] < 0.8 * upright.half[0] * upright.half[1];
    return saves ? turned : upright;
}

/* The box along the axes of `frame` that holds `box`, as offsets from the frame's centre. */
static void project(const es_bounds *frame, const es_bounds *box, double center[2],
                    double half[2]) {
    double x = box->center[0] - frame->center[0];
    double y = box->center[1] - frame->center[1];
    double cosine = fabs(box->axis[0] * frame->axis[0] + box->axis[1] * frame->axis[1]);
    double sine = fabs(box->axis[1] * frame->axis[0] - box->axis[0] * frame->axis[1]);
    center[0] = fabs(x * frame->axis[0] + y * frame->axis[1]);
    center[1] = fabs(y * frame->axis[0] - x * frame->axis[1]);
    half[0] = cosine * box->half[0] + sine * box->half[1];
    half[1] = sine * box->half[0] + cosine * box->half[1];
}

static double gap_squared_in_frame(const es_bounds *frame, const es_bounds *box) {
    double center[2];
    double half[2];
    project(frame, box, center, half);
    double sum = 0;
    for (int d = 0; d < 2; d++) {
        double gap = center[d] - half[d] - frame->half[d];
        sum += gap > 0 ? gap * gap : 0;
    }
    return sum;
}

double es_bounds_gap(const es_bounds *a, const es_bounds *b) {
    double first = gap_squared_in_frame(a, b);
    double second = gap_squared_in_frame(b, a);
    return sqrt(first > second ? first : second);
}

/* The Chebyshev coefficients of a wave are at most (phase / 2)^m / m!, and those of a pole fall
 * like the Bernstein ellipse through it. The kernel's are taken as their convolution. */
int es_order_needed(double phase, double clearance, double tolerance) {
    double decay = 1 / (clearance + sqrt(1 + clearance * clearance));
    double wave = 1;
    double coefficient = 1;
    int order = 0;
    while (order <= ES_MAX_ORDER && coefficient > tolerance) {
        order++;
        wave *= phase / (2 * order);
        coefficient = coefficient * decay + wave;
    }
    return order;
}

void es_chebyshev_init(es_chebyshev *table) {
    for (int n = 1; n <= ES_MAX_ORDER; n++) {
        double scale = ldexp(1, n - 1) / n;
        for (int i = 0; 2 * i < n; i++) {
            double angle = ES_PI * (n - 1 - 2 * i) / (2 * n);
            double weight = (i % 2 ? -scale : scale) * cos(angle);
            table->nodes[n][i] = sin(angle);
            table->nodes[n][n - 1 - i] = -table->nodes[n][i];
            table->weights[n][i] = weight;
            table->weights[n][n - 1 - i] = n % 2 ? weight : -weight;
        }
    }
}

void es_grid_points(const es_grid *grid, const es_chebyshev *table, double (*points)[2]) {
    const es_bounds *box = &grid->box;
    for (int i = 0; i < grid->order[0]; i++) {
        double along = box->half[0] * table->nodes[grid->order[0]][i];
        for (int j = 0; j < grid->order[1]; j++, points++) {
            double across = box->half[1] * table->nodes[grid->order[1]][j];
            (*points)[0] = box->center[0] + (along * box->axis[0] - across * box->axis[1]);
            (*points)[1] = box->center[1] + (along * box->axis[1] + across * box->axis[0]);
        }
    }
}

/* At 1 + 4 / n^2 the error of order n is under nine times its largest within the box. */
bool es_grid_covers(const es_grid *outer, const es_grid *inner, const es_chebyshev *table) {
    es_bounds span = inner->box;
    for (int d = 0; d < 2; d++) {
        span.half[d] *= table->nodes[inner->order[d]][0];
    }
    double center[2];
    double half[2];
    project(&outer->box, &span, center, half);
    bool covers = true;
    for (int d = 0; d < 2; d++) {
        double limit = 1 + 4.0 / (outer->order[d] * outer->order[d]);
        covers &= center[d] + half[d] <= limit * outer->box.half[d];
    }
    return covers;
}

ES_DECLARE_VERSIONS(es_sums, es_sums);

const es_sums *es_sums_of(const es_kernels *kernels) {
    static const es_sums *const versions[] = ES_VERSIONS(es_sums);
    return versions[kernels->instruction_set];
}
