/* The background's sides as the point sources that field/far.h listens to. */
#include "field/far.h"
#include "galerkin/integrals.h"
#include "readout/solution.h"

#include <stdlib.h>

typedef struct {
    size_t count, waves;
    double (*points)[2];
    es_complex *strengths;
} point_sources;

static void send(const void *context, es_source_sink *sink) {
    const point_sources *all = context;
    for (size_t first = 0; first < all->count; first += ES_SINK_POINTS) {
        sink->take(sink->context, &(es_batch){es_min_size(ES_SINK_POINTS, all->count - first),
                                              all->waves, (const double(*)[2])all->points + first,
                                              all->strengths + first * all->waves * ES_STRENGTHS});
    }
}

static int nodes_for(const es_solution *solution, const es_side *side) {
    const es_medium *medium = &solution->discrete->setting->scene.media[0];
    double phase = es_largest_wavenumber(medium) * side->panel->whole.reach;
    double degree =
        es_degree_needed(phase + side->panel->whole.bend * es_lesser(4 * phase, 2), INFINITY,
                         es_quadrature_decay(solution->discrete->tolerance) + 2);
    return (int)es_lesser((degree + side->modes) / 2 + 1, ES_MAX_NODES);
}

static void add_side(const es_solution *solution, const es_side *side, double *channels,
                     point_sources *all) {
    /* The channel behind each strength, and its sign: the field is that of t less that of u. */
    static const int solid[ES_STRENGTHS][2] = {{6, 1}, {7, 1}, {2, -1}, {4, -1}, {5, -1}};
    static const int scalar[ES_STRENGTHS][2] = {{3, 1}, {0, 0}, {0, 0}, {1, -1}, {2, -1}};
    const es_medium *medium = &solution->discrete->setting->scene.media[0];
    const int(*sources)[2] = medium->is_scalar ? scalar : solid;
    size_t size = (size_t)es_counts_of(medium).channels * (size_t)side->modes;
    es_rule rule = es_gauss(nodes_for(solution, side));
    es_sum_channels(solution, side, channels);
    for (int j = 0; j < rule.count; j++, all->count++) {
        es_vec point = es_panel_point(side->panel, rule.x[j]);
        const double *legendre = es_gauss_by_node(rule.count) + j * ES_MAX_MODES;
        all->points[all->count][0] = point.x;
        all->points[all->count][1] = point.y;
        for (size_t i = 0; i < all->waves * ES_STRENGTHS; i++) {
            const double *modes =
                channels + i / ES_STRENGTHS * 2 * size + sources[i % ES_STRENGTHS][0] * side->modes;
            double sums[2] = {0, 0};
            for (int l = 0; l < side->modes; l++) {
                sums[0] += legendre[l] * modes[l];
                sums[1] += legendre[l] * modes[size + (size_t)l];
            }
            all->strengths[all->count * all->waves * ES_STRENGTHS + i] =
                sources[i % ES_STRENGTHS][1] * __builtin_complex(sums[0], sums[1]);
        }
    }
}

static es_status listen(const es_solution *solution, const es_radiator *radiator,
                        const es_outputs *outputs, es_run *run) {
    es_status status = ES_OK;
    if (outputs->far_count && (outputs->far_p || outputs->far_s)) {
        status = es_far_fields(radiator, outputs->far_count, outputs->far_angles_deg,
                               outputs->far_p, outputs->far_s, run, outputs->warnings);
    }
    if (status != ES_OK ||
        (!outputs->scattering_cross_section && !outputs->extinction_cross_section)) {
        return status;
    }
    es_incident *waves = es_alloc(solution->count, sizeof *waves);
    for (size_t w = 0; waves && w < solution->count; w++) {
        waves[w] = solution->waves[w].firing_count ? (es_incident){0} : solution->waves[w].incident;
    }
    status = waves ? es_cross_sections(radiator, waves, outputs->scattering_cross_section,
                                       outputs->extinction_cross_section, run, outputs->warnings)
                   : ES_NO_MEMORY;
    free(waves);
    return status;
}

es_status es_read_far(const es_solution *solution, const es_outputs *outputs, es_run *run) {
    const es_space *space = &solution->discrete->space;
    const es_scene *scene = &space->setting->scene;
    size_t count = 0;
    es_box box = es_box_empty();
    for (size_t i = 0; i < space->first_side[1]; i++) {
        const es_side *side = &space->sides[space->region_sides[i]];
        count += (size_t)nodes_for(solution, side);
        box = es_box_join(box, es_box_around(side->panel->whole.center, side->panel->whole.radius));
    }
    point_sources all = {0, solution->count, es_alloc(count, sizeof *all.points),
                         es_alloc(count, solution->count * sizeof(es_complex[ES_STRENGTHS]))};
    double *channels = es_alloc(solution->count, sizeof(double[2][ES_MAX_CHANNELS][ES_MAX_MODES]));
    es_status status = all.points && all.strengths && channels ? ES_OK : ES_NO_MEMORY;
    for (size_t i = 0; status == ES_OK && i < space->first_side[1]; i++) {
        add_side(solution, &space->sides[space->region_sides[i]], channels, &all);
    }
    es_radiator radiator = {scene,
                            es_sums_of(scene->kernels),
                            solution->count,
                            count ? es_vec_length(es_vec_sub(box.high, box.low)) : 0,
                            (double)count,
                            &all,
                            send};
    status = status == ES_OK ? listen(solution, &radiator, outputs, run) : status;
    free(all.points);
    free(all.strengths);
    free(channels);
    return status;
}
