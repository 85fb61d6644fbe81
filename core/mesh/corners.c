#include "mesh/corners.h"

/* A Rayleigh wave is about this much shorter than the bulk waves beside it. */
#define SURFACE_WAVE 1.1

/* A kink below this is rounding. */
#define LEAST_KINK 1e-9

static double mismatch(es_complex a, es_complex b) {
    return cabs(a - b) / (cabs(a) + cabs(b));
}

double es_edge_contrast(const es_setting *setting, int32_t edge) {
    es_condition_kind kind = setting->conditions[edge].kind;
    if (kind != ES_WELDED) {
        return kind == ES_IDLE || kind == ES_PLATE_END ? 0 : 1;
    }
    const es_medium *left = es_medium_beside(setting, edge, ES_LEFT);
    const es_medium *right = es_medium_beside(setting, edge, ES_RIGHT);
    return es_greater(
        es_greater(mismatch(left->mu, right->mu), mismatch(left->modulus, right->modulus)),
        0.2 * mismatch(left->inertia, right->inertia));
}

/* The root of Scholte's equation, over the larger of the shear and the fluid's wavenumbers. A heavy
 * fluid slows the wave well below both. */
static double scholte_factor(const es_medium *solid, const es_medium *fluid) {
    double largest = es_greater(solid->s.norm, fluid->s.norm);
    double s = solid->s.norm / largest;
    double loading = 1 / cabs(fluid->mu * solid->inertia);
    double low = 1;
    double high = 64;
    for (int i = 0; i < 10; i++) {
        double square = sqrt(low * high);
        double p = sqrt(fabs(square - solid->p.norm / largest));
        double rayleigh = (2 * square - s) * (2 * square - s) - 4 * square * p * sqrt(square - s);
        *(rayleigh + loading * s * s * p / sqrt(square - fluid->s.norm / largest) > 0 ? &low
                                                                                      : &high) =
            square;
    }
    return sqrt(high);
}

double es_edge_wavenumber(const es_setting *setting, int32_t edge) {
    double largest = es_greater(es_mesh_wavenumber(setting, es_medium_beside(setting, edge, 0)),
                                es_mesh_wavenumber(setting, es_medium_beside(setting, edge, 1)));
    bool clings = setting->components == 2 && setting->conditions[edge].kind != ES_WELDED;
    double factor = clings ? SURFACE_WAVE : 1;
    /* A smooth curve hardly excites it, and is refined if it does; but a pulse's mesh never is. */
    bool is_excited =
        setting->graph.edges[edge].piece.kind == ES_PIECE_LINE || setting->model->mesh.omega > 0;
    if (setting->conditions[edge].kind == ES_WETTED && is_excited) {
        int fluid = es_medium_beside(setting, edge, ES_RIGHT)->is_fluid;
        factor = es_greater(factor, scholte_factor(es_medium_beside(setting, edge, !fluid),
                                                   es_medium_beside(setting, edge, fluid)));
    }
    return es_greater(factor * largest,
                      setting->conditions[edge].is_flat ? setting->guided_wavenumber : 0);
}

es_corner es_load_corner(const es_edge *edge, const es_footprint *print) {
    return (es_corner){0.15F, 1, (float)(edge->length * (print->to - print->from)), .power = 1};
}

bool es_is_free_tip(const es_setting *setting, int32_t vertex) {
    const es_vertex *at = &setting->graph.vertices[vertex];
    return at->degree == 1 &&
           setting->conditions[setting->graph.ends[at->first] / 2].kind == ES_CRACKED;
}

static es_vec direction_of(const es_graph *graph, int32_t end) {
    es_vec velocity = es_piece_velocity(&graph->edges[end / 2].piece, end % 2);
    return es_vec_scale(velocity, end % 2 ? -1 : 1);
}

/* How far the exponent falls below 1 at a free corner that turns inward by `kink`: 0.44 at a right
 * angle (Williams's 0.456), and a half at a crack. */
static double exponent_lost(double kink) {
    double rest = 1 - es_lesser(kink / ES_PI, 1);
    return 0.5 * (1 - rest * rest * rest);
}

static void weigh(es_corner *corner, double strength, double exponent) {
    /* The one that matters more at a hundredth of the scale. */
    if (strength * pow(0.01, exponent) > corner->strength * pow(0.01, corner->exponent)) {
        corner->strength = (float)strength;
        corner->exponent = (float)exponent;
    }
}

/* A wedge of welded materials between two open edges. */
static void weigh_wedge(es_corner *corner, double angle, double contrast, bool is_junction) {
    double kink = fabs(angle - ES_PI);
    if (angle > ES_PI + LEAST_KINK) {
        weigh(corner, es_lesser(1.3 * kink, 1), 1 - exponent_lost(kink));
    } else if (kink > LEAST_KINK) {
        weigh(corner, 0.3 * es_lesser(kink, 1), es_lesser(1 + 2 * kink / ES_PI, 2));
    }
    weigh(corner, contrast, 1 - 0.35 * contrast);
    weigh(corner, is_junction ? 0.1 : 0, 1.5);
}

/* Springs of stiffness K hide the square root beyond mu / K from the tip. */
static es_corner tip_of(const es_setting *setting, int32_t edge, float scale) {
    const es_condition *condition = &setting->conditions[edge];
    double longest = INFINITY;
    for (int c = 0; c < setting->components; c++) {
        double reach =
            cabs(es_medium_beside(setting, edge, ES_LEFT)->mu * condition->compliance[c]);
        longest =
            condition->is_slack[c] ? longest : es_lesser(longest, es_greater(reach / 8, 1e-10));
    }
    return (es_corner){
        1, 0.5F,          (float)es_lesser(scale, 8 * longest), isinf(longest) ? 0 : (float)longest,
        2, .is_tip = true};
}

es_corner es_corner_at(const es_setting *setting, int32_t vertex) {
    const es_graph *graph = &setting->graph;
    const es_vertex *at = &graph->vertices[vertex];
    const int32_t *ends = graph->ends + at->first;
    es_corner corner = {.exponent = 1, .scale = INFINITY, .power = 1};
    size_t first_open = at->degree;
    double contrast = 0;
    bool is_drawn = false;
    for (size_t i = 0; i < at->degree; i++) {
        int32_t edge = ends[i] / 2;
        const es_condition *condition = &setting->conditions[edge];
        double scale = es_lesser(setting->component_sizes[graph->edges[edge].component] / 2,
                                 2 / es_edge_wavenumber(setting, edge));
        corner.scale = (float)es_lesser(corner.scale, scale);
        is_drawn |= !condition->is_flat && condition->kind != ES_IDLE && !condition->is_prescribed;
        first_open = condition->kind == ES_WELDED ? first_open : i;
        contrast = es_greater(contrast, es_edge_contrast(setting, edge));
    }
    if (!is_drawn) {
        return corner;
    }
    if (es_is_free_tip(setting, vertex)) {
        return tip_of(setting, ends[0] / 2, corner.scale);
    }
    if (first_open == at->degree) {
        double kink = ES_PI / 2;
        if (at->degree == 2) {
            kink = ES_PI -
                   fabs(es_vec_turn(direction_of(graph, ends[0]), direction_of(graph, ends[1])));
        }
        weigh(&corner, kink > LEAST_KINK ? 0.6 * contrast * es_lesser(1.3 * kink, 1) : 0,
              1 - 0.8 * contrast * exponent_lost(kink));
        return corner;
    }
    bool is_junction = at->degree != 2 || setting->conditions[ends[0] / 2].kind !=
                                              setting->conditions[ends[1] / 2].kind;
    double angle = contrast = 0;
    for (size_t i = first_open; i < first_open + at->degree; i++) {
        int32_t end = ends[i % at->degree];
        int32_t next = ends[(i + 1) % at->degree];
        double turn = es_vec_turn(direction_of(graph, end), direction_of(graph, next));
        angle += turn > 0 ? turn : turn + 2 * ES_PI;
        if (setting->conditions[next / 2].kind == ES_WELDED) {
            contrast = es_greater(contrast, es_edge_contrast(setting, next / 2));
            continue;
        }
        if (es_medium_beside(setting, end / 2, end % 2)) {
            weigh_wedge(&corner, angle, contrast, is_junction);
        }
        angle = contrast = 0;
    }
    if (at->degree == 2 && is_junction) {
        weigh(&corner, 1, 0.5);
    }
    return corner;
}
