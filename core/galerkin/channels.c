/* A function's channels (kernel/green.h), as Legendre series in its panel's t. */
#include "base/legendre.h"
#include "galerkin/space.h"

#include <string.h>

es_terms es_function_terms(const es_function *function) {
    int j = function->shape;
    double weight = function->weight;
    if (function->is_legendre) {
        return (es_terms){{j, 0}, {weight, 0}};
    }
    if (j < 2) {
        return (es_terms){{1, 0}, {j ? weight / 2 : -weight / 2, weight / 2}};
    }
    weight /= sqrt(2.0 * (2 * j - 1));
    return (es_terms){{j, j - 2}, {weight, -weight}};
}

/* A mapped panel's channels must vanish at its corner to rounding, since the kernels' poles there
 * are only cancelled by them. */
int es_modes_needed(const es_panel *panel, double tolerance) {
    int extra = panel->piece.kind == ES_PIECE_CUBIC ? 2 : 0;
    if (panel->piece.kind == ES_PIECE_ARC) {
        double term = 2;
        while (term > (panel->power > 1 ? 1e-15 : tolerance)) {
            term *= fabs(panel->piece.angle) / 4 / ++extra;
        }
        extra--;
    }
    /* One more holds a dashpot's bubble on a panel of order 1. */
    int modes = (panel->order > 1 ? panel->order : 2) + panel->power * (1 + extra);
    return modes < ES_MAX_MODES ? modes : ES_MAX_MODES;
}

/* The carrier's components, given N and the same without the map's slope, over the length. */
static void carrier_at(const es_function *function, bool is_scalar, es_vec normal, es_vec unit,
                       double out[6]) {
    int c = function->component;
    es_vec frame = function->carrier == ES_CARRIES_SPRING ? unit : normal;
    memset(out, 0, 6 * sizeof *out);
    switch (function->carrier) {
    case ES_CARRIES_VALUE: {
        double *to = is_scalar ? out + 1 : out + 2;
        to[0] = c ? normal.y : normal.x;
        to[1] = is_scalar ? normal.y : c ? normal.x : -normal.y;
        to[2] = c ? -normal.y : normal.x;
        to[3] = c ? normal.x : normal.y;
        break;
    }
    case ES_CARRIES_SPRING:
    case ES_CARRIES_NORMAL:
        out[0] = c ? -frame.y : frame.x;
        out[1] = c ? frame.x : frame.y;
        break;
    case ES_CARRIES_ACROSS:
        out[0] = c ? normal.y : normal.x;
        break;
    default:
        out[c] = function->carrier == ES_CARRIES_FLUX ? 1 : es_vec_length(normal);
    }
}

/* The derivative of a hat or a bubble is a single Legendre polynomial. */
static void set_slope(const es_side *side, bool is_scalar, es_function *function) {
    int j = function->shape;
    double size = side->orientation * function->weight *
                  (j == 0   ? -1
                   : j == 1 ? 1
                            : sqrt(2.0 * (2 * j - 1)));
    int channel = is_scalar ? 0 : !function->component;
    function->modes[channel * side->modes + (j < 2 ? 0 : j - 1)] =
        function->component ? -size : size;
}

void es_side_expand(const es_green_kernels *green, const es_medium *medium, const es_side *side,
                    es_function *functions) {
    const es_panel *panel = side->panel;
    es_counts counts = es_counts_of(medium);
    es_rule rule = es_gauss(side->modes + (panel->piece.kind == ES_PIECE_LINE ? 0 : 2));
    const double *by_node = es_gauss_by_node(rule.count);
    es_vec normals[ES_MAX_NODES];
    es_vec units[ES_MAX_NODES];
    for (int j = 0; j < rule.count; j++) {
        es_vec velocity = es_piece_velocity(&panel->piece, es_panel_map(panel, rule.x[j]));
        es_vec normal = es_vec_scale((es_vec){velocity.y, -velocity.x}, side->orientation);
        normals[j] = es_vec_scale(normal, es_panel_map_slope(panel, rule.x[j]));
        units[j] = es_vec_scale(normal, 1 / panel->length);
    }
    for (es_function *function = functions; function < functions + side->count; function++) {
        int channels = es_is_flux(function) ? counts.components : counts.value_channels;
        es_terms terms = es_function_terms(function);
        double values[6][ES_MAX_NODES];
        double moments[6][ES_MAX_MODES];
        for (int j = 0; j < rule.count; j++) {
            const double *legendre = by_node + j * ES_MAX_MODES;
            double size = (terms.sizes[0] * legendre[terms.degrees[0]] +
                           terms.sizes[1] * legendre[terms.degrees[1]]) /
                          rule.w[j];
            double carrier[6];
            carrier_at(function, medium->is_scalar, normals[j], units[j], carrier);
            for (int c = 0; c < channels; c++) {
                values[c][j] = size * carrier[c];
            }
        }
        green->multiply(&(es_product){(size_t)channels, es_whole_quads((size_t)side->modes), 1,
                                      (size_t)rule.count, .a = values[0], .a_row = ES_MAX_NODES,
                                      .b = by_node, .b_row = ES_MAX_MODES, .c = moments[0],
                                      .c_row = ES_MAX_MODES});
        for (int c = 0; c < channels; c++) {
            for (int l = 0; l < side->modes; l++) {
                function->modes[c * side->modes + l] = (2 * l + 1) * moments[c][l];
            }
        }
        if (!es_is_flux(function)) {
            set_slope(side, medium->is_scalar, function);
        }
    }
}

static size_t place_modes(es_space *space) {
    size_t total = 0;
    for (size_t i = 0; i < space->function_count; i++) {
        es_function *function = &space->functions[i];
        const es_side *side = &space->sides[function->side];
        es_counts counts = es_counts_of(es_medium_of(space, side));
        function->modes = space->modes ? space->modes + total : NULL;
        total += (size_t)(side->modes *
                          (es_is_flux(function) ? counts.components : counts.value_channels));
    }
    return total;
}

es_status es_space_expand(es_space *space, double tolerance, es_run *run) {
    for (size_t i = 0; i < space->side_count; i++) {
        space->sides[i].modes = es_modes_needed(space->sides[i].panel, tolerance);
    }
    size_t total = place_modes(space);
    space->bytes += total * sizeof(double);
    if (es_run_reserve(run, space->bytes) != ES_OK) {
        return es_run_status(run);
    }
    space->modes = es_alloc(total, sizeof(double));
    if (!space->modes) {
        return ES_NO_MEMORY;
    }
    place_modes(space);
#pragma omp parallel for schedule(dynamic, 64)                                                     \
    num_threads(space->side_count > 256 ? run->threads : 1)
    for (size_t i = 0; i < space->side_count; i++) {
        const es_side *side = &space->sides[i];
        es_side_expand(space->setting->green, es_medium_of(space, side), side,
                       space->functions + side->first);
    }
    return ES_OK;
}
