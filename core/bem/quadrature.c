#include "bem/quadrature.h"

#include <math.h>

enum { MAX_DEPTH = 52, MAX_PHASE_DEPTH = 5, COINCIDENT_ORDER = 20, ADJACENT_ORDER = 13 };

#define SERIES_MARGIN 0.03

void es_quadrature_init(es_quadrature *quadrature) {
    es_gauss_rules_init(&quadrature->gauss);
    for (int digits = 0; digits <= ES_MAX_DIGITS; digits++) {
        double error = pow(10, -digits);
        double remainder = 1; /* Gauss's: (n!)^4 / ((2n + 1) (2n)!^3) */
        for (int n = 1; n <= ES_GAUSS_MAX; n++) {
            /* A double pole on the Bernstein ellipse rho leaves an error near 8 n rho^-2n. */
            double rho = pow(8 * n / error, 0.5 / n);
            quadrature->reach[digits][n] = (rho + 1 / rho) * (rho + 1 / rho) / 4;
        }
        for (int n = 1; n <= ES_MAX_PLAIN_ORDER; n++) {
            remainder *= n / (8.0 * (2 * n - 1) * (2 * n - 1) * (2 * n + 1));
            quadrature->phase[digits][n] = pow(error / (2 * n * remainder), 0.5 / n);
        }
        double factorial = 1;
        for (int m = 1; m < ES_SERIES_TERMS; m++) {
            /* The first term left out is at most about 4 m^2 (x / 4)^m / (m!)^2. */
            factorial *= m;
            quadrature->argument[digits][m] =
                4 * pow(SERIES_MARGIN * error * factorial * factorial / (4 * m * m), 1.0 / m);
        }
    }
}

int es_order_for_phase(const es_quadrature *quadrature, int digits, double phase) {
    int order = 2;
    while (order <= ES_MAX_PLAIN_ORDER && phase > quadrature->phase[digits][order]) {
        order++;
    }
    return order;
}

typedef struct {
    const es_point_sink *sink;
    double offset[2]; /* x's start less y's, taken first so that short elements keep their digits */
    const double *x_edge, *y_edge;
    double x_length, y_length;
    es_points points;
} rule;

static void begin(rule *r, const es_point_sink *sink, const es_segment *x, const es_segment *y) {
    r->sink = sink;
    r->offset[0] = x->start[0] - y->start[0];
    r->offset[1] = x->start[1] - y->start[1];
    r->x_edge = x->edge;
    r->y_edge = y->edge;
    r->x_length = sqrt(x->edge[0] * x->edge[0] + x->edge[1] * x->edge[1]);
    r->y_length = sqrt(y->edge[0] * y->edge[0] + y->edge[1] * y->edge[1]);
    r->points.count = 0;
}

static void flush(rule *r) {
    es_points *points = &r->points;
    for (; points->count % ES_MAX_LANES; points->count++) {
        points->dx[points->count] = points->dx[0];
        points->dy[points->count] = points->dy[0];
        for (int shapes = 0; shapes < 4; shapes++) {
            points->weight[shapes][points->count] = 0;
        }
    }
    if (points->count) {
        r->sink->take(r->sink->user, points);
    }
    points->count = 0;
}

/* `st` is the weighted product of the two parameters, and `s` and `t` each by itself. */
static inline void add_moments(rule *r, double dx, double dy, double weight, double s, double t,
                               double st) {
    es_points *points = &r->points;
    size_t i = points->count++;
    points->dx[i] = dx;
    points->dy[i] = dy;
    points->weight[0][i] = weight - s - t + st;
    points->weight[1][i] = t - st;
    points->weight[2][i] = s - st;
    points->weight[3][i] = st;
    if (points->count == ES_POINT_BATCH) {
        flush(r);
    }
}

static inline void add_point(rule *r, double dx, double dy, double weight, double s, double t) {
    add_moments(r, dx, dy, weight, weight * s, weight * t, weight * s * t);
}

/* A line to integrate along, and up to two points near which the integrand is singular. */
typedef struct line {
    const double *edge;
    double length;
    int pole_count;
    double poles[2][2]; /* from the line's start */
    void (*visit)(rule *r, const struct line *along, const es_gauss_rule *gauss, int order,
                  double from, double span);
    double parameter, weight; /* of the outer integral */
} line;

static double nearest_pole_squared(const line *along, double at) {
    double least = INFINITY;
    for (int i = 0; i < along->pole_count; i++) {
        double dx = along->poles[i][0] - at * along->edge[0];
        double dy = along->poles[i][1] - at * along->edge[1];
        least = fmin(least, dx * dx + dy * dy);
    }
    return least;
}

/* Halves [from, from + span] until a Gauss rule serves. A piece beside a close pole holds terms
 * much larger than the sum, so each halving asks for more digits. */
static void bisect(rule *r, const line *along, double from, double span, int depth) {
    const es_quadrature *quadrature = r->sink->quadrature;
    double length = span * along->length;
    double reach = 4 * nearest_pole_squared(along, from + span / 2) / (length * length);
    int digits = (int)es_min_size((size_t)r->sink->digits + (size_t)depth / 3, ES_MAX_DIGITS);
    int order = es_order_for_phase(quadrature, digits, r->sink->wavenumber * length);
    if ((reach < ES_NEARLY_SINGULAR && depth < MAX_DEPTH) ||
        (order > ES_MAX_PLAIN_ORDER && depth < MAX_PHASE_DEPTH)) {
        bisect(r, along, from, span / 2, depth + 1);
        bisect(r, along, from + span / 2, span / 2, depth + 1);
        return;
    }
    order = length > 0 ? es_order_for_distance(quadrature, digits, reach, order) : 1;
    along->visit(r, along, &quadrature->gauss.of[order], order, from, span);
}

static void visit_inner(rule *r, const line *along, const es_gauss_rule *gauss, int order,
                        double from, double span) {
    for (int i = 0; i < order; i++) {
        double t = from + span * gauss->x[i];
        add_point(r, along->poles[0][0] - t * r->y_edge[0], along->poles[0][1] - t * r->y_edge[1],
                  along->weight * span * gauss->w[i], along->parameter, t);
    }
}

static void visit_outer(rule *r, const line *along, const es_gauss_rule *gauss, int order,
                        double from, double span) {
    (void)along;
    line inner = {.edge = r->y_edge, .length = r->y_length, .pole_count = 1, .visit = visit_inner};
    for (int i = 0; i < order; i++) {
        inner.parameter = from + span * gauss->x[i];
        inner.weight = span * gauss->w[i];
        inner.poles[0][0] = r->offset[0] + inner.parameter * r->x_edge[0];
        inner.poles[0][1] = r->offset[1] + inner.parameter * r->x_edge[1];
        bisect(r, &inner, 0, 1, 0);
    }
}

/* The integral over a straight y is analytic in x but at y's two ends, so the outer rule is graded
 * toward those alone, and a gap costs only the square of its logarithm. */
void es_rule_apart(const es_point_sink *sink, const es_segment *x, const es_segment *y) {
    rule r;
    begin(&r, sink, x, y);
    line outer = {.edge = x->edge, .length = r.x_length, .pole_count = 2, .visit = visit_outer};
    for (int i = 0; i < 2; i++) {
        outer.poles[0][i] = -r.offset[i];
        outer.poles[1][i] = y->edge[i] - r.offset[i];
    }
    bisect(&r, &outer, 0, 1, 0);
    flush(&r);
}

enum { MAX_RADIAL_PIECES = 16, MAX_RADIAL = ES_GAUSS_MAX + MAX_RADIAL_PIECES * 12 };

typedef struct {
    int count;
    double x[MAX_RADIAL], w[MAX_RADIAL];
} radial_rule;

/* A rule on [0, 1] for a logarithm at 0 times a wave of `phase` radians: Gauss points raised to
 * `power` up to where the wave begins to matter, then plain pieces that double in length. */
static void make_radial(const es_quadrature *quadrature, int order, int power, double phase,
                        radial_rule *radial) {
    double end = fmin(1, 0.5 / phase);
    const es_gauss_rule *gauss = &quadrature->gauss.of[order];
    for (int i = 0; i < order; i++) {
        double slope = end;
        for (int factor = 1; factor < power; factor++) {
            slope *= gauss->x[i];
        }
        radial->x[i] = slope * gauss->x[i];
        radial->w[i] = power * slope * gauss->w[i];
    }
    radial->count = order;
    gauss = &quadrature->gauss.of[12];
    for (int left = MAX_RADIAL_PIECES; end < 1 && left > 0; left--) {
        double span = fmax(fmin(2 * end, 8 / phase), (1 - end) / left);
        span = fmin(span, 1 - end);
        for (int i = 0; i < 12; i++, radial->count++) {
            radial->x[radial->count] = end + span * gauss->x[i];
            radial->w[radial->count] = span * gauss->w[i];
        }
        end += span;
    }
}

typedef struct {
    line across; /* first, so that a line leads back to its triangle */
    const radial_rule *radial;
    bool x_is_longer;
} triangle;

/* Duffy's map: the distances from the shared node are rho and rho * eta. */
static void visit_triangle(rule *r, const line *along, const es_gauss_rule *gauss, int order,
                           double from, double span) {
    const triangle *half = (const triangle *)along;
    for (int i = 0; i < order; i++) {
        double eta = from + span * gauss->x[i];
        double back = half->x_is_longer ? 1 : eta;
        double on = half->x_is_longer ? eta : 1;
        double dx = -back * r->x_edge[0] - on * r->y_edge[0];
        double dy = -back * r->x_edge[1] - on * r->y_edge[1];
        for (int j = 0; j < half->radial->count; j++) {
            double rho = half->radial->x[j];
            add_point(r, rho * dx, rho * dy, span * gauss->w[i] * rho * half->radial->w[j],
                      1 - rho * back, rho * on);
        }
    }
}

void es_rule_adjacent(const es_point_sink *sink, const es_segment *x, const es_segment *y) {
    rule r;
    begin(&r, sink, x, y);
    radial_rule radial;
    make_radial(sink->quadrature, ADJACENT_ORDER, 3,
                sink->wavenumber * (r.x_length + r.y_length) / 2, &radial);
    for (int side = 0; side < 2; side++) {
        const double *other = side ? x->edge : y->edge;
        triangle half = {.across = {.edge = side ? y->edge : x->edge,
                                    .length = side ? r.y_length : r.x_length,
                                    .pole_count = 1,
                                    .poles = {{-other[0], -other[1]}},
                                    .visit = visit_triangle},
                         .radial = &radial,
                         .x_is_longer = side};
        bisect(&r, &half.across, 0, 1, 0);
    }
    flush(&r);
}

/* The kernel depends on u = s - t alone, and the shape functions integrate exactly along that. */
void es_rule_coincident(const es_point_sink *sink, const es_segment *x) {
    rule r;
    begin(&r, sink, x, x);
    radial_rule radial;
    make_radial(sink->quadrature, COINCIDENT_ORDER, 6, sink->wavenumber * r.x_length, &radial);
    for (int i = 0; i < radial.count; i++) {
        double u = radial.x[i];
        double weight = radial.w[i] * (1 - u);
        double ahead = weight * (1 + u) / 2;
        double behind = weight * (1 - u) / 2;
        double product = weight * (1 - u) * (2 + u) / 6;
        add_moments(&r, u * x->edge[0], u * x->edge[1], weight, ahead, behind, product);
        add_moments(&r, -u * x->edge[0], -u * x->edge[1], weight, behind, ahead, product);
    }
    flush(&r);
}
