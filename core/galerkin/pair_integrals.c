/* Panels that lie apart get a product of Gauss rules, after halving if they are close. Where they
 * touch or coincide, Duffy's map (s, t) = (rho, rho eta) leaves only logarithms of rho and eta,
 * which generalized Gauss rules take. In every case each outer node has one row of inner nodes, so
 * the moments come from two small matrix products. */
#include "galerkin/integrals.h"

#include <string.h>

enum { DEEPEST = 64 };

/* A stretch that bends more is halved before it is integrated against itself or a neighbour. */
#define MOST_BEND 1.1

typedef struct {
    es_integrator *work;
    const es_side *sides[2];
    es_vec shift; /* from y's start to x's */
    int contact_count;
    double contacts[2][2]; /* t on x and on y */
    size_t kernel_rows;
    es_pair_moments *moments;
} pair;

/* Nodes in rows, with their offsets already in the integrator. */
typedef struct {
    size_t outer_count, inner_count, outer_modes, stride;
    const double *outer; /* weighted Legendre values [mode][node] */
    const double *inner; /* [inner node][inner_row], for each outer node in turn unless shared */
    size_t inner_row;
    bool is_shared;
} grid;

static void contract(const pair *at, const grid *nodes, bool adds, double *out) {
    es_integrator *work = at->work;
    size_t count = nodes->outer_count * nodes->inner_count;
    size_t padded = es_whole_lanes(count);
    size_t row = at->kernel_rows * nodes->stride;
    for (size_t i = count; i < padded; i++) {
        work->dx[i] = work->dx[count - 1];
        work->dy[i] = work->dy[count - 1];
    }
    work->green->evaluate(work->medium, (int)at->kernel_rows / 2, padded, work->dx, work->dy,
                          work->values);
    for (size_t i = 0; i < nodes->outer_count; i++) {
        const double *inner =
            nodes->inner + (nodes->is_shared ? 0 : i * nodes->inner_count * nodes->inner_row);
        work->green->multiply(&(es_product){at->kernel_rows, nodes->stride, 1, nodes->inner_count,
                                            .a = work->values + i * nodes->inner_count,
                                            .a_row = padded, .b = inner, .b_row = nodes->inner_row,
                                            .c = work->partial + i * row, .c_row = nodes->stride});
    }
    work->green->multiply(&(es_product){nodes->outer_modes, row, 1, nodes->outer_count,
                                        .a = nodes->outer, .a_row = nodes->outer_count,
                                        .b = work->partial, .b_row = row, .c = out, .c_row = row,
                                        .adds = adds});
}

/* A polynomial of a side's degree acts like one of lower degree on a short stretch. The modes that
 * only a curve's normal brings are small, and count half. */
static double degree_on(const es_integrator *work, const es_side *side, double width) {
    const es_panel *panel = side->panel;
    double whole = 0.5 * (panel->order + panel->power + side->modes) - 1;
    return width < 0.1 ? es_lesser(whole, 2.5 * whole * sqrt(width) + 0.3 * work->decay) : whole;
}

static double phase_on(const es_integrator *work, const es_stretch_bounds *stretch) {
    return es_largest_wavenumber(work->medium) * stretch->reach;
}

int es_nodes_needed(const es_integrator *work, const es_side *side,
                    const es_stretch_bounds *stretch, double gap) {
    double width = stretch->to - stretch->from;
    double kernel =
        es_degree_needed(phase_on(work, stretch), es_clearance(stretch, gap), work->decay - 1);
    double own = degree_on(work, side, width);
    double count = width == 1 && kernel < own ? kernel : (kernel + own) / 2;
    return count < 1000 ? (int)count + 1 : 1000;
}

static void set_outer(es_integrator *work, int count, const double *t, const double *weights,
                      int modes) {
    double values[ES_MAX_NODES * ES_MAX_MODES];
    es_legendre_rows(count, t, weights, modes, ES_MAX_MODES, values);
    for (int l = 0; l < modes; l++) {
        for (int i = 0; i < count; i++) {
            work->outer[l * count + i] = values[i * ES_MAX_MODES + l];
        }
    }
}

static void set_product_offsets(const pair *at, int nx, const es_vec *x, int ny, const es_vec *y) {
    for (int i = 0; i < nx; i++) {
        es_vec from = es_vec_add(at->shift, x[i]);
        for (int j = 0; j < ny; j++) {
            at->work->dx[i * ny + j] = from.x - y[j].x;
            at->work->dy[i * ny + j] = from.y - y[j].y;
        }
    }
}

static void integrate_apart(const pair *at, const es_stretch_bounds stretches[2],
                            const int counts[2]) {
    double t[2][ES_MAX_NODES];
    double weights[2][ES_MAX_NODES];
    es_vec points[2][ES_MAX_NODES];
    for (int which = 0; which < 2; which++) {
        es_rule rule = es_gauss(counts[which]);
        double width = stretches[which].to - stretches[which].from;
        for (int i = 0; i < rule.count; i++) {
            t[which][i] = stretches[which].from + width * rule.x[i];
            weights[which][i] = width * rule.w[i];
            points[which][i] = es_panel_offset(at->sides[which]->panel, t[which][i]);
        }
    }
    size_t stride = at->moments->stride;
    set_product_offsets(at, counts[0], points[0], counts[1], points[1]);
    set_outer(at->work, counts[0], t[0], weights[0], at->sides[0]->modes);
    es_legendre_rows(counts[1], t[1], weights[1], (int)stride, stride, at->work->inner);
    contract(at,
             &(grid){(size_t)counts[0], (size_t)counts[1], at->moments->rows, stride,
                     at->work->outer, at->work->inner, stride, true},
             true, at->moments->data);
}

/* A triangle of a product of two stretches, with its apex where they meet. */
typedef struct {
    int outer; /* 0 if the outer nodes lie on x */
    double apex[2], width[2];
    es_rule rho, eta;
    double eta_from, eta_width; /* the inner node lies at rho (eta_from + eta_width eta) */
} triangle;

static void integrate_triangle(const pair *at, const triangle *shape, bool adds, double *out) {
    es_integrator *work = at->work;
    int a = shape->outer;
    const es_panel *outer = at->sides[a]->panel;
    const es_panel *inner = at->sides[!a]->panel;
    size_t stride = es_whole_quads((size_t)at->sides[!a]->modes);
    es_vec shift = es_vec_scale(at->shift, a ? -1 : 1);
    double s[ES_MAX_NODES];
    double outer_weights[ES_MAX_NODES];
    for (int i = 0; i < shape->rho.count; i++) {
        double rho = shape->rho.x[i];
        s[i] = shape->apex[a] + shape->width[a] * rho;
        outer_weights[i] =
            fabs(shape->width[0] * shape->width[1] * shape->eta_width) * rho * shape->rho.w[i];
        es_vec from = es_vec_add(shift, es_panel_offset(outer, s[i]));
        size_t first = (size_t)i * (size_t)shape->eta.count;
        double t[ES_MAX_NODES];
        for (int j = 0; j < shape->eta.count; j++) {
            t[j] = shape->apex[!a] +
                   shape->width[!a] * rho * (shape->eta_from + shape->eta_width * shape->eta.x[j]);
            es_vec offset = es_vec_sub(from, es_panel_offset(inner, t[j]));
            /* Rounding may merge two nodes whose weight is nothing. */
            offset.x = offset.x == 0 && offset.y == 0 ? 1e-17 * outer->length : offset.x;
            work->dx[first + j] = a ? -offset.x : offset.x;
            work->dy[first + j] = a ? -offset.y : offset.y;
        }
        es_legendre_rows(shape->eta.count, t, shape->eta.w, (int)stride, stride,
                         work->inner + first * stride);
    }
    set_outer(work, shape->rho.count, s, outer_weights, at->sides[a]->modes);
    contract(at,
             &(grid){(size_t)shape->rho.count, (size_t)shape->eta.count,
                     (size_t)at->sides[a]->modes, stride, work->outer, work->inner, stride, false},
             adds, out);
}

/* Adds moments whose rows are y's modes. Mirrored, x and y change places, and gradients their sign.
 */
static void add_turned(const pair *at, bool is_mirrored) {
    es_pair_moments *moments = at->moments;
    size_t stride = es_whole_quads(moments->rows);
    for (size_t k = 0; k < at->kernel_rows; k++) {
        size_t kernel = k / 2;
        bool is_odd = kernel < ES_GREEN_A && kernel != ES_GREEN_S && kernel != ES_GREEN_P;
        double sign = is_mirrored && is_odd ? -1 : 1;
        for (size_t a = 0; a < moments->rows; a++) {
            double *to = moments->data + (a * at->kernel_rows + k) * moments->stride;
            const double *own = at->work->turned + (a * at->kernel_rows + k) * stride;
            for (size_t b = 0; b < moments->columns; b++) {
                to[b] += sign * at->work->turned[(b * at->kernel_rows + k) * stride + a] +
                         (is_mirrored ? own[b] : 0);
            }
        }
    }
}

/* Points of a generalized Gauss rule for a polynomial of that degree times the kernel. */
static int log_nodes(const es_integrator *work, double degree, double phase, double bend) {
    double kernel = es_degree_needed(phase, 2 / (bend + 0.02), work->decay);
    return (int)es_lesser(0.55 * (degree + kernel) + 0.12 * work->decay + 1.5, 1000);
}

static bool integrate_self(const pair *at, const es_stretch_bounds *stretch, bool must) {
    const es_panel *panel = at->sides[0]->panel;
    double width = stretch->to - stretch->from;
    double degree = degree_on(at->work, at->sides[0], width);
    double phase = phase_on(at->work, stretch);
    int outer = log_nodes(at->work, 2 * degree + 1, phase, stretch->bend);
    int inner = log_nodes(at->work, degree, phase, stretch->bend);
    if (!must && (outer > ES_MAX_NODES || stretch->bend > MOST_BEND + 0.5 * (panel->power - 1))) {
        return false;
    }
    integrate_triangle(at,
                       &(triangle){0,
                                   {stretch->from, stretch->from},
                                   {width, width},
                                   es_log_rule(outer),
                                   es_log_rule(inner),
                                   1,
                                   -1},
                       false, at->work->turned);
    add_turned(at, true);
    return true;
}

/* How far a complex place lies beyond an interval, for es_degree_needed. */
static double clearance_of(es_complex place, double from, double to) {
    return (cabs(place - from) + cabs(place - to)) / (to - from) - 1;
}

/* The inner rule must keep clear of the complex eta at which the two nodes meet. */
static void integrate_fan(const pair *at, triangle *shape, const es_complex meets[2], double phase,
                          double from, double to, int depth) {
    double clearance =
        es_lesser(clearance_of(meets[0], from, to), clearance_of(meets[1], from, to));
    double degree =
        degree_on(at->work, at->sides[!shape->outer], fabs(shape->width[!shape->outer]));
    double count =
        (es_degree_needed(phase * (to - from), es_greater(0.8 * clearance, 1e-3), at->work->decay) +
         degree) /
            2 +
        1;
    if ((clearance < 0.25 || count > ES_MAX_NODES) && depth < DEEPEST / 2) {
        integrate_fan(at, shape, meets, phase, from, (from + to) / 2, depth + 1);
        integrate_fan(at, shape, meets, phase, (from + to) / 2, to, depth + 1);
        return;
    }
    shape->eta = es_gauss((int)es_lesser(count, ES_MAX_NODES));
    shape->eta_from = from;
    shape->eta_width = to - from;
    integrate_triangle(at, shape, shape->outer == 0,
                       shape->outer ? at->work->turned : at->moments->data);
    if (shape->outer) {
        add_turned(at, false);
    }
}

static es_complex chord_of(const es_panel *panel, double apex, double width) {
    es_vec chord = es_vec_sub(es_panel_offset(panel, apex + width), es_panel_offset(panel, apex));
    return chord.x + I * chord.y;
}

/* Returns -1, or which stretch must first be halved. */
static int integrate_touching(const pair *at, const es_stretch_bounds stretches[2],
                              const double apex[2], bool must) {
    triangle shape = {.apex = {apex[0], apex[1]}};
    double degree = 1;
    es_complex chords[2][2];
    for (int i = 0; i < 2; i++) {
        const es_stretch_bounds *stretch = &stretches[i];
        shape.width[i] = (apex[i] == stretch->from ? stretch->to : stretch->from) - apex[i];
        degree += degree_on(at->work, at->sides[i], fabs(shape.width[i]));
        chords[i][0] = chord_of(at->sides[i]->panel, apex[i], 0.01 * shape.width[i]);
        chords[i][1] = chord_of(at->sides[i]->panel, apex[i], shape.width[i]);
    }
    int power = apex[0] == 0 ? at->sides[0]->panel->power : 1;
    es_complex meets[2][2];
    for (int i = 0; i < 2; i++) {
        es_complex ratio = chords[0][i] / chords[1][i];
        meets[0][i] = power == 1 ? ratio : cpow(ratio, 1.0 / power);
        meets[1][i] = 1 / meets[0][i];
    }
    double phases[2] = {phase_on(at->work, &stretches[0]), phase_on(at->work, &stretches[1])};
    double bend = stretches[0].bend + stretches[1].bend - (power - 1);
    int count = log_nodes(at->work, degree, phases[0] + phases[1], bend);
    double ratio = cabs(meets[0][1]);
    double angle = es_lesser(fabs(carg(meets[0][0])), fabs(carg(meets[0][1])));
    bool drifts = angle < 1 && cabs(meets[0][0] / meets[0][1] - 1) > angle;
    if (!must && (ratio > 4 || ratio < 0.25 || count > ES_MAX_NODES)) {
        return ratio < 1;
    }
    if (!must && (drifts || bend > 2 * MOST_BEND)) {
        return stretches[1].bend > stretches[0].bend;
    }
    shape.rho = es_log_rule(count);
    for (shape.outer = 0; shape.outer < 2; shape.outer++) {
        integrate_fan(at, &shape, meets[shape.outer], phases[!shape.outer], 0, 1, 0);
    }
    return -1;
}

static double gap_between(const es_stretch_bounds *x, const es_stretch_bounds *y) {
    return es_vec_length(es_vec_sub(x->center, y->center)) - x->radius - y->radius;
}

static bool is_end(const es_stretch_bounds *stretch, double t) {
    return t == stretch->from || t == stretch->to;
}

/* Counts the points that two stretches share, and gives the last. */
static int find_contacts(const pair *at, const es_stretch_bounds stretches[2], double apex[2]) {
    if (at->sides[0]->panel == at->sides[1]->panel) {
        apex[0] = apex[1] = es_greater(stretches[0].from, stretches[1].from);
        return apex[0] == es_lesser(stretches[0].to, stretches[1].to);
    }
    int count = 0;
    for (int i = 0; i < at->contact_count; i++) {
        if (is_end(&stretches[0], at->contacts[i][0]) &&
            is_end(&stretches[1], at->contacts[i][1])) {
            memcpy(apex, at->contacts[i], sizeof at->contacts[i]);
            count++;
        }
    }
    return count;
}

static es_stretch_bounds half_of(const es_side *side, const es_stretch_bounds *stretch, int half) {
    double middle = (stretch->from + stretch->to) / 2;
    return es_panel_bounds(side->panel, half ? middle : stretch->from, half ? stretch->to : middle);
}

static void integrate(const pair *at, const es_stretch_bounds stretches[2], int depth) {
    bool must = depth >= DEEPEST;
    if (at->sides[0]->panel == at->sides[1]->panel && stretches[0].from == stretches[1].from) {
        for (int i = integrate_self(at, stretches, must) ? 4 : 0; i < 4; i++) {
            integrate(at,
                      (es_stretch_bounds[]){half_of(at->sides[0], stretches, i / 2),
                                            half_of(at->sides[0], stretches, i % 2)},
                      depth + 2);
        }
        return;
    }
    double apex[2];
    int contacts = find_contacts(at, stretches, apex);
    int halved = stretches[1].reach > stretches[0].reach;
    if (contacts == 1) {
        halved = integrate_touching(at, stretches, apex, must);
    } else if (contacts == 0) {
        double gap = gap_between(&stretches[0], &stretches[1]);
        if (must || gap >= ES_LEAST_CLEARANCE * stretches[halved].reach) {
            int counts[2];
            halved = -1;
            for (int i = 0; i < 2; i++) {
                /* Not the shorter rule of a whole side: every mode is kept here. */
                es_stretch_bounds part = stretches[i];
                part.to = part.from + (part.to - part.from) * (1 - 1e-9);
                counts[i] = must ? 4 : es_nodes_needed(at->work, at->sides[i], &part, gap);
                halved = counts[i] > ES_MAX_NODES ? i : halved;
            }
            if (halved < 0) {
                integrate_apart(at, stretches, counts);
            }
        }
    }
    for (int half = 0; halved >= 0 && half < 2; half++) {
        es_stretch_bounds parts[2] = {stretches[0], stretches[1]};
        parts[halved] = half_of(at->sides[halved], &stretches[halved], half);
        integrate(at, parts, depth + 1);
    }
}

static void sample(es_sampled_side *sampled, int count) {
    if (sampled->node_count != count) {
        es_rule rule = es_gauss(count);
        sampled->node_count = count;
        for (int i = 0; i < count; i++) {
            sampled->nodes[i] = es_panel_offset(sampled->side->panel, rule.x[i]);
        }
    }
}

static void shape_moments(es_pair_moments *moments, int rows, int columns) {
    moments->rows = (size_t)rows;
    moments->columns = (size_t)columns;
    moments->stride = es_whole_quads(moments->columns);
}

void es_integrate_pair(es_integrator *work, es_sampled_side *x, es_sampled_side *y,
                       es_pair_moments *moments) {
    const es_panel *panels[2] = {x->side->panel, y->side->panel};
    pair at = {work,
               {x->side, y->side},
               es_vec_add(es_vec_sub(panels[0]->anchor, panels[1]->anchor),
                          es_vec_sub(panels[0]->lead, panels[1]->lead)),
               .kernel_rows = 2 * (size_t)es_counts_of(work->medium).kernels,
               .moments = moments};
    double gap = gap_between(&panels[0]->whole, &panels[1]->whole);
    if (gap >= ES_LEAST_CLEARANCE * es_greater(panels[0]->whole.reach, panels[1]->whole.reach)) {
        int nx = es_nodes_needed(work, x->side, &panels[0]->whole, gap);
        int ny = es_nodes_needed(work, y->side, &panels[1]->whole, gap);
        if (nx <= ES_MAX_NODES && ny <= ES_MAX_NODES) {
            shape_moments(moments, nx < x->side->modes ? nx : x->side->modes,
                          ny < y->side->modes ? ny : y->side->modes);
            sample(x, nx);
            sample(y, ny);
            set_product_offsets(&at, nx, x->nodes, ny, y->nodes);
            contract(&at,
                     &(grid){(size_t)nx, (size_t)ny, moments->rows, moments->stride,
                             es_gauss_by_mode(nx), es_gauss_by_node(ny), ES_MAX_MODES, true},
                     false, moments->data);
            return;
        }
    }
    for (int i = 0; i < 4 && panels[0] != panels[1] && at.contact_count < 2; i++) {
        int ends[2] = {i / 2, i % 2};
        if (panels[0]->joints[ends[0]] == panels[1]->joints[ends[1]]) {
            at.contacts[at.contact_count][0] = ends[0];
            at.contacts[at.contact_count++][1] = ends[1];
            at.shift = es_vec_sub(es_panel_offset(panels[1], ends[1]),
                                  es_panel_offset(panels[0], ends[0]));
        }
    }
    shape_moments(moments, x->side->modes, y->side->modes);
    memset(moments->data, 0, moments->rows * at.kernel_rows * moments->stride * sizeof(double));
    integrate(&at, (es_stretch_bounds[]){panels[0]->whole, panels[1]->whole}, 0);
}
