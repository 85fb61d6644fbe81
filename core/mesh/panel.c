#include "mesh/panel.h"

#include "base/legendre.h"

#include <stdlib.h>

void es_paneling_free(es_paneling *paneling) {
    free(paneling->panels);
    free(paneling->first);
    *paneling = (es_paneling){0};
}

void es_panel_measure(es_panel *panel) {
    const es_piece *piece = &panel->piece;
    panel->length = es_vec_length(piece->a);
    panel->turning = 0;
    if (piece->kind != ES_PIECE_LINE) {
        es_rule rule = es_gauss(12);
        es_vec last = es_piece_velocity(piece, 0);
        panel->length = 0;
        for (int i = 0; i <= rule.count; i++) {
            es_vec velocity = es_piece_velocity(piece, i < rule.count ? rule.x[i] : 1);
            panel->length += i < rule.count ? rule.w[i] * es_vec_length(velocity) : 0;
            panel->turning += fabs(es_vec_turn(last, velocity));
            last = velocity;
        }
    }
    panel->whole = es_panel_bounds(panel, 0, 1);
}

es_stretch_bounds es_panel_bounds(const es_panel *panel, double from, double to) {
    const es_piece *piece = &panel->piece;
    double low = es_panel_map(panel, from);
    double high = es_panel_map(panel, to);
    es_vec start = es_panel_offset(panel, from);
    es_vec end = es_panel_offset(panel, to);
    es_vec middle = es_vec_scale(es_vec_add(start, end), 0.5);
    es_stretch_bounds bounds = {from, to, es_vec_add(piece->start, middle),
                                .radius = es_vec_length(es_vec_sub(end, middle))};
    double speed = es_vec_length(piece->a);
    if (piece->kind != ES_PIECE_LINE) {
        es_vec velocities[2] = {es_piece_velocity(piece, low), es_piece_velocity(piece, high)};
        double speeds[3] = {es_vec_length(velocities[0]), es_vec_length(velocities[1]),
                            es_vec_length(es_piece_velocity(piece, (low + high) / 2))};
        speed = es_greater(speeds[0], es_greater(speeds[1], speeds[2]));
        es_vec change = es_vec_sub(velocities[1], velocities[0]);
        es_vec apex = es_vec_sub(es_piece_offset(piece, (low + high) / 2), middle);
        bounds.bend =
            0.6 * es_vec_length(change) / es_lesser(speeds[0], es_lesser(speeds[1], speeds[2]));
        bounds.radius = es_greater(bounds.radius, es_vec_length(apex));
    }
    bounds.reach = speed * es_panel_map_slope(panel, to) * (to - from) / 2;
    bounds.bend += (panel->power - 1) * (to - from) / (2 * to);
    return bounds;
}

size_t es_paneling_find(const es_paneling *paneling, int32_t edge, double on_edge, double heading) {
    size_t low = paneling->first[edge];
    size_t high = paneling->first[edge + 1];
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        double start = paneling->panels[middle].from;
        *(start < on_edge || (start == on_edge && heading >= 0) ? &low : &high) = middle;
    }
    return low;
}
