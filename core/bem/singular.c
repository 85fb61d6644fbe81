/* Singular entries, integrated by parts so that no kernel is worse than 1 / r.
 *
 * With g_s and g_p the scalar Green's functions, J a quarter turn, ' the derivative along the
 * tangent (a at x, b at y), E = 2 mu G - g_s I and K_x = I dg_s/dn_x - n_x grad_x(g_s - g_p)^T:
 *     <v, T u>  = v (K_y^T u + E J u')
 *     <v, T* t> = (v K_x - v' J E) t
 *     <v, W u>  = rho omega^2 v (g_p n_x n_y^T + g_s a b^T) u
 *                 + 2 mu v K_x J u' - 2 mu v' J K_y^T u - 4 mu v' J (mu G - g_s I) J u'
 * The end terms cancel only over a whole hat function, so every pair of elements in such an entry
 * takes this form: those up to three apart along the outline. */
#include "bem/singular.h"

/* Means over a vector of element pairs, by [shape of x][shape of y]. */
typedef struct {
    es_block u[2][2], t[2][2], t_star[2][2], w[2][2];
} operators;

typedef struct {
    es_lanes length, normal[2];
} elements;

ES_INLINE es_block block_of(es_clanes xx, es_clanes xy, es_clanes yx, es_clanes yy) {
    return (es_block){{{xx.re, xy.re, yx.re, yy.re}, {xx.im, xy.im, yx.im, yy.im}}};
}

ES_INLINE es_clanes entry(const es_block *a, int i) {
    return (es_clanes){a->of[0][i], a->of[1][i]};
}

ES_INLINE es_clanes negative(es_clanes a) {
    return (es_clanes){-a.re, -a.im};
}

ES_INLINE es_block scaled(es_block a, es_lanes by) {
    return es_block_scale(a, by, 2);
}

ES_INLINE es_block times(es_block a, es_complex by) {
    return block_of(es_ctimes(entry(&a, 0), by), es_ctimes(entry(&a, 1), by),
                    es_ctimes(entry(&a, 2), by), es_ctimes(entry(&a, 3), by));
}

ES_INLINE es_block transposed(es_block a) {
    return block_of(entry(&a, 0), entry(&a, 2), entry(&a, 1), entry(&a, 3));
}

ES_INLINE es_block j_times(es_block a) {
    return block_of(negative(entry(&a, 2)), negative(entry(&a, 3)), entry(&a, 0), entry(&a, 1));
}

ES_INLINE es_block times_j(es_block a) {
    return block_of(entry(&a, 1), negative(entry(&a, 0)), entry(&a, 3), negative(entry(&a, 2)));
}

ES_INLINE es_block diagonal(es_clanes value) {
    return block_of(value, es_csplat(0), es_csplat(0), value);
}

/* a b^T, for a real a. */
ES_INLINE es_block outer(const es_lanes a[2], es_clanes b_x, es_clanes b_y) {
    return block_of(es_cscale(b_x, a[0]), es_cscale(b_y, a[0]), es_cscale(b_x, a[1]),
                    es_cscale(b_y, a[1]));
}

/* K for one normal, with gradients taken at x. */
ES_INLINE es_block k_matrix(const es_clanes grad_s[2], const es_clanes grad_p[2],
                            const es_lanes n[2]) {
    return es_block_add(diagonal(es_cadd(es_cscale(grad_s[0], n[0]), es_cscale(grad_s[1], n[1]))),
                        outer(n, es_csub(grad_p[0], grad_s[0]), es_csub(grad_p[1], grad_s[1])));
}

ES_INLINE es_clanes number(const es_moments *moments, int t) {
    return (es_clanes){moments->of[0][t], moments->of[1][t]};
}

/* The terms without a derivative of a shape function, and E. Returns the sum of mu G - g_s I. */
static es_block set_plain_terms(const es_medium *medium, const es_moments moments[4],
                                const elements *x, const elements *y, operators *out,
                                es_block e[2][2]) {
    es_complex kappa = medium->kappa;
    es_complex over_rest = 1 / (1 - kappa);
    es_complex wa_to_g = over_rest * over_rest / medium->inertia;
    es_block sum = {0};
    for (int a = 0; a < 2; a++) {
        for (int b = 0; b < 2; b++) {
            const es_moments *k = &moments[2 * a + b];
            es_clanes g_p = es_ctimes(number(k, ES_WA), wa_to_g);
            es_clanes g_s =
                es_csub(es_ctimes(number(k, ES_A), 2 * medium->mu), es_ctimes(g_p, kappa));
            es_clanes grad_p[2];
            es_clanes grad_s[2];
            for (int i = 0; i < 2; i++) {
                grad_p[i] = es_ctimes(number(k, ES_P_X + i), over_rest);
                grad_s[i] = es_csub(es_cscale(number(k, ES_Q1_X + i), es_splat(2)),
                                    es_ctimes(grad_p[i], kappa));
            }
            out->u[a][b] = es_single_layer(k, 2);
            out->t_star[a][b] = k_matrix(grad_s, grad_p, x->normal);
            out->t[a][b] = scaled(transposed(k_matrix(grad_s, grad_p, y->normal)), es_splat(-1));
            es_clanes of_p = es_ctimes(g_p, medium->inertia);
            es_clanes of_s = es_ctimes(g_s, -medium->inertia);
            const es_lanes *m = y->normal;
            out->w[a][b] = es_block_add(
                outer(x->normal, es_cscale(of_p, m[0]), es_cscale(of_p, m[1])),
                j_times(times_j(outer(x->normal, es_cscale(of_s, m[0]), es_cscale(of_s, m[1])))));
            es_block mu_g = times(out->u[a][b], medium->mu);
            es_block less = es_block_add(mu_g, diagonal(negative(g_s)));
            e[a][b] = es_block_add(less, mu_g);
            sum = es_block_add(sum, less);
        }
    }
    return sum;
}

static void regularize(const es_medium *medium, const es_moments moments[4], const elements *x,
                       const elements *y, operators *out) {
    es_block e[2][2];
    es_block less = set_plain_terms(medium, moments, x, y, out, e);
    /* Each term with a derivative, for the shape function that rises; the other is its negative. */
    es_lanes x_slope = 1 / x->length;
    es_lanes y_slope = 1 / y->length;
    es_block both = scaled(times(j_times(times_j(less)), -4 * medium->mu), x_slope * y_slope);
    es_block k_x_j[2];
    es_block j_k_y[2];
    for (int i = 0; i < 2; i++) {
        k_x_j[i] =
            times(times_j(es_block_add(out->t_star[i][0], out->t_star[i][1])), 2 * medium->mu);
        j_k_y[i] = times(j_times(es_block_add(out->t[0][i], out->t[1][i])), -2 * medium->mu);
    }
    for (int a = 0; a < 2; a++) {
        for (int b = 0; b < 2; b++) {
            es_lanes rise_a = a ? x_slope : -x_slope;
            es_lanes rise_b = b ? y_slope : -y_slope;
            es_block by_parts = es_block_add(scaled(k_x_j[a], rise_b), scaled(j_k_y[b], rise_a));
            by_parts = es_block_add(by_parts, scaled(both, es_splat(a == b ? 1 : -1)));
            out->w[a][b] = es_block_add(out->w[a][b], by_parts);
            out->t[a][b] =
                es_block_add(out->t[a][b], scaled(times_j(es_block_add(e[a][0], e[a][1])), rise_b));
            out->t_star[a][b] = es_block_add(
                out->t_star[a][b], scaled(j_times(es_block_add(e[0][b], e[1][b])), -rise_a));
        }
    }
}

/* The terms u / 2 and t / 2, which act on an element with itself as multiples of T and T*. */
static void add_jump(const elements *x, double sign, operators *of) {
    for (int a = 0; a < 2; a++) {
        for (int b = 0; b < 2; b++) {
            es_clanes half = {sign / (a == b ? 6 : 12) / x->length, es_splat(0)};
            of->t[a][b] = es_block_add(of->t[a][b], diagonal(negative(half)));
            of->t_star[a][b] = es_block_add(of->t_star[a][b], diagonal(half));
        }
    }
}

/* The pairs' share of a matrix, by [shape of x][shape of y]. */
typedef es_block share[ES_SHAPE_COUNT][ES_SHAPE_COUNT];

/* Adds the rows that x tests or, by reciprocity, the transposes of those that y tests. */
static void add_share(const operators *of, es_weights weights, es_lanes test_length,
                      es_lanes trial_length, bool y_tests, share to) {
    enum { C = ES_SHAPE_CONSTANT };
    es_lanes traction = weights.test_traction * test_length;
    es_lanes displacement = weights.test_displacement * test_length;
    es_lanes trial = weights.trial_node * trial_length;
    for (int a = 0; a < 2; a++) {
        for (int b = 0; b < 2; b++) {
            const es_block *t = y_tests ? &of->t_star[a][b] : &of->t[a][b];
            const es_block *t_star = y_tests ? &of->t[a][b] : &of->t_star[a][b];
            es_block *of_node = y_tests ? &to[C][b] : &to[a][C];
            es_block *of_element = y_tests ? &to[a][C] : &to[C][b];
            es_block w = es_block_mix(scaled(of->w[a][b], traction), *t, displacement, 2);
            es_block force = es_block_mix(scaled(*t_star, traction), of->u[a][b], displacement, 2);
            to[a][b] = es_block_add(to[a][b], scaled(w, trial));
            *of_node = es_block_add(*of_node, scaled(force, es_splat(-weights.trial_element)));
            *of_element = es_block_add(*of_element, scaled(*t, -weights.test_element * trial));
            to[C][C] = es_block_add(to[C][C], scaled(of->u[a][b], es_splat(weights.test_element *
                                                                           weights.trial_element)));
        }
    }
}

static void store_share(const es_near_pairs *near, const es_near_pair *first, int count, share from,
                        double *matrix) {
    size_t width = near->to.width;
    size_t stride = near->to.stride;
    for (int lane = 0; lane < count; lane++) {
        for (uint32_t left = first[lane].touches; left; left &= left - 1) {
            int a = __builtin_ctz(left) / ES_SHAPE_COUNT;
            int b = __builtin_ctz(left) % ES_SHAPE_COUNT;
            es_block_add_lane(&from[a][b], lane, width,
                              matrix + 2 * ((size_t)first[lane].x_slot[a] * stride +
                                            (size_t)first[lane].y_slot[b] * width),
                              stride);
        }
    }
}

static elements elements_of(es_clanes edge) {
    es_lanes length = es_sqrt(es_cnorm(edge));
    return (elements){length, {edge.im / length, -edge.re / length}};
}

static es_pairs lanes_of(const es_near_pair *first, int count) {
    es_pairs lanes = {0};
    for (int lane = 0; lane < ES_LANES; lane++) {
        const es_near_pair *pair = &first[lane < count ? lane : 0];
        lanes.offset.re[lane] = pair->x.start[0] - pair->y.start[0];
        lanes.offset.im[lane] = pair->x.start[1] - pair->y.start[1];
        lanes.x_edge.re[lane] = pair->x.edge[0];
        lanes.x_edge.im[lane] = pair->x.edge[1];
        lanes.y_edge.re[lane] = pair->y.edge[0];
        lanes.y_edge.im[lane] = pair->y.edge[1];
    }
    return lanes;
}

static void add_vector(const es_near_pairs *near, const es_near_pair *first, int count) {
    es_pairs lanes = lanes_of(first, count);
    elements x = elements_of(lanes.x_edge);
    elements y = elements_of(lanes.y_edge);
    double *matrices[2] = {near->to.forward, near->to.reverse};
    share shares[2] = {0};
    es_moments moments[4] = {0};
    for (int side = 0; side < 2; side++) {
        if (!near->media[side]) {
            continue;
        }
        ES_VERSIONED(es_near_moments)(near, near->media[side], first, count, &lanes, moments);
        operators of;
        regularize(near->media[side], moments, &x, &y, &of);
        es_weights weights = near->weights[side];
        weights.trial_node *= near->share;
        weights.trial_element *= near->share;
        for (int i = 0; i < 2; i++) {
            /* The jump is not reciprocal: for the rows that y tests, it changes sign. */
            if (near->apart == 0) {
                add_jump(&x, (side ? -1 : 1) * (i ? -2 : 1), &of);
            }
            if (matrices[i]) {
                add_share(&of, weights, i ? y.length : x.length, i ? x.length : y.length, i,
                          shares[i]);
            }
        }
    }
    for (int i = 0; i < 2; i++) {
        if (matrices[i]) {
            store_share(near, first, count, shares[i], matrices[i]);
        }
    }
}

void ES_VERSIONED(es_add_singular)(const es_near_pairs *near) {
    for (size_t i = 0; i < near->count; i += ES_LANES) {
        add_vector(near, near->pairs + i, (int)es_min_size(ES_LANES, near->count - i));
    }
}
