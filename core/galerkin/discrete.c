#include "galerkin/discrete.h"

#include "geometry/hull.h"

#include <stdlib.h>

/* A small body stays in one leaf, where it hides its inside from the rest. */
enum { MOST_DENSE = 600, WHOLE_BODY_UNKNOWNS = 220 };

/* The compression must not use up the error that the mesh is allowed. It errs relative to the total
 * field, of which a faint or small scatterer's field is only a part, and along an edge many
 * wavelengths long its errors add up. */
double es_first_tolerance(const es_setting *setting) {
    const es_model *model = setting->model;
    double share = 0;
    double wavelengths = 0;
    for (size_t i = 0; i < setting->graph.edge_count; i++) {
        const es_medium *medium =
            es_medium_beside(setting, (int32_t)i, es_reported_side(setting, (int32_t)i));
        if (medium) {
            wavelengths = es_greater(wavelengths, cabs(medium->k_s) *
                                                      setting->graph.edges[i].length / (2 * ES_PI));
            double size = es_lesser(
                cabs(medium->k_p) * setting->component_sizes[setting->graph.edges[i].component], 1);
            share = es_greater(share, es_lesser(4 * es_edge_contrast(setting, (int32_t)i), 1) *
                                          size * size);
        }
    }
    double asked = model->solver.rank > 0 ? 1e-6 : model->solver.tolerance;
    return es_lesser(
        asked,
        es_greater(setting->accuracy * (share > 0 ? share : 1) / (20 + 2 * wavelengths), 1e-13));
}

es_status es_discrete_create(const es_setting *setting, const es_cutting *layout, double tolerance,
                             es_run *run, es_discrete **discrete) {
    es_discrete *made = es_alloc_zero(1, sizeof *made);
    es_status status =
        made ? es_paneling_init(&made->paneling, setting, layout, run) : ES_NO_MEMORY;
    if (status == ES_OK) {
        status = es_space_init(&made->space, setting, &made->paneling);
    }
    if (status == ES_OK) {
        es_method method = setting->model->solver.method;
        made->setting = setting;
        made->tolerance = tolerance;
        made->is_dense =
            method == ES_METHOD_AUTO ? made->space.unknown_count <= MOST_DENSE : method == ES_DENSE;
        made->bytes = made->space.bytes;
    } else {
        es_discrete_destroy(made);
    }
    *discrete = status == ES_OK ? made : NULL;
    return status;
}

es_status es_discrete_raise(const es_setting *setting, const es_discrete *original, es_run *run,
                            es_discrete **discrete) {
    es_cutting layout = {.coarse = &original->paneling, .raise = 2};
    return es_discrete_create(setting, &layout, es_greater(original->tolerance / 10, 1e-14), run,
                              discrete);
}

void es_discrete_destroy(es_discrete *discrete) {
    if (discrete) {
        es_nested_free(&discrete->nested);
        es_local_terms_free(&discrete->local);
        es_space_free(&discrete->space);
        es_paneling_free(&discrete->paneling);
        free(discrete->coupling.data);
        free(discrete);
    }
}

typedef struct {
    es_site *sites;
    size_t *first_group;
    int32_t *groups;
} chart;

/* A plate's end couples all of its section. */
static es_box box_of(const es_setting *setting, const es_panel *panel) {
    es_hull hull = es_hull_of(&panel->piece);
    es_box box = es_hull_box(&hull);
    if (setting->conditions[panel->edge].kind == ES_PLATE_END) {
        const es_model *model = setting->model;
        box.high.y = es_graph_scale(&setting->graph, (double[2]){0, model->layers[1].top}).y;
        box.low.y = es_graph_scale(&setting->graph,
                                   (double[2]){0, model->layers[model->layer_count - 1].top})
                        .y;
    }
    return box;
}

static const es_panel *first_panel(const es_space *space, size_t unknown) {
    return space->sides[space->functions[space->uses[space->first_use[unknown]]].side].panel;
}

static bool gather_small_bodies(const es_space *space, es_site *sites) {
    const es_graph *graph = &space->setting->graph;
    struct {
        size_t count;
        es_vec sum;
    } *bodies = es_alloc_zero(graph->component_count, sizeof *bodies);
    for (size_t i = 0; bodies && i < 2 * space->unknown_count; i++) {
        es_site *site = &sites[i % space->unknown_count];
        int32_t body = graph->edges[first_panel(space, i % space->unknown_count)->edge].component;
        if (i < space->unknown_count) {
            bodies[body].count++;
            bodies[body].sum = es_vec_add(bodies[body].sum, es_vec_of(site->place));
        } else if (bodies[body].count <= WHOLE_BODY_UNKNOWNS && graph->component_count > 1) {
            site->place[0] = bodies[body].sum.x / (double)bodies[body].count;
            site->place[1] = bodies[body].sum.y / (double)bodies[body].count;
        }
    }
    bool done = bodies != NULL;
    free(bodies);
    return done;
}

static bool draw_chart(const es_space *space, chart *made) {
    size_t count = space->unknown_count;
    *made = (chart){es_alloc(count, sizeof(es_site)), es_alloc(count + 1, sizeof(size_t)),
                    es_alloc(space->first_use[count], sizeof(int32_t))};
    es_box *boxes = es_alloc(space->paneling->edge_panels, sizeof *boxes);
    bool has_room = made->sites && made->first_group && made->groups && boxes;
    for (size_t i = 0; has_room && i < space->paneling->edge_panels; i++) {
        boxes[i] = box_of(space->setting, &space->paneling->panels[i]);
    }
    size_t next = 0;
    for (size_t i = 0; has_room && i < count; i++) {
        es_box box = es_box_empty();
        const es_panel *longest = first_panel(space, i);
        made->first_group[i] = next;
        for (size_t use = space->first_use[i]; use < space->first_use[i + 1]; use++) {
            const es_side *side = &space->sides[space->functions[space->uses[use]].side];
            box = es_box_join(box, boxes[side->panel - space->paneling->panels]);
            longest = side->panel->length > 1.01 * longest->length ? side->panel : longest;
            size_t known = made->first_group[i];
            while (known < next && made->groups[known] != side->region) {
                known++;
            }
            made->groups[known] = side->region;
            next += known == next;
        }
        made->sites[i] = (es_site){{longest->whole.center.x, longest->whole.center.y},
                                   {box.low.x, box.low.y},
                                   {box.high.x, box.high.y}};
    }
    free(boxes);
    if (has_room) {
        made->first_group[count] = next;
    }
    return has_room && gather_small_bodies(space, made->sites);
}

static void free_chart(chart *made) {
    free(made->sites);
    free(made->first_group);
    free(made->groups);
}

static es_nested_matrix matrix_of(const es_discrete *discrete, const chart *drawn,
                                  const es_galerkin *entries) {
    const es_scene *scene = &discrete->setting->scene;
    return (es_nested_matrix){
        discrete->space.unknown_count,
        scene->region_count,
        drawn->sites,
        drawn->first_group,
        drawn->groups,
        discrete->space.is_symmetric,
        scene->kernels->instruction_set,
        discrete->is_dense ? 0 : discrete->tolerance * (discrete->space.is_symmetric ? 1 : 0.5),
        entries,
        es_galerkin_fill,
        es_galerkin_count_proxies,
        es_galerkin_sample};
}

static size_t coupling_rows(const es_discrete *discrete) {
    return discrete->setting->apertures.count ? discrete->space.count
                                              : discrete->space.unknown_count;
}

static es_status couple_knowns(es_discrete *discrete, const es_nested_matrix *matrix, es_run *run) {
    const es_space *space = &discrete->space;
    size_t rows = coupling_rows(discrete);
    size_t knowns = space->count - space->unknown_count;
    discrete->bytes += rows * knowns * sizeof(es_complex);
    if (knowns == 0 || es_run_reserve(run, discrete->bytes) != ES_OK) {
        return es_run_status(run);
    }
    discrete->coupling = es_view_of(es_alloc(rows, knowns * sizeof(es_complex)), rows, knowns);
    int32_t *indices = es_alloc(space->count, sizeof *indices);
    es_work work = {.run = run, .scratches = es_scratch_create(run->threads)};
    if (discrete->coupling.data && indices && work.scratches) {
        for (size_t i = 0; i < space->count; i++) {
            indices[i] = (int32_t)i;
        }
#pragma omp parallel num_threads(run->threads)
#pragma omp single
        es_nested_fill(matrix, &work, (es_list){rows, indices},
                       (es_list){knowns, indices + space->unknown_count}, discrete->coupling);
    } else {
        es_run_fail(run, ES_NO_MEMORY);
    }
    es_scratch_destroy(work.scratches, run->threads);
    free(indices);
    return es_run_status(run);
}

es_status es_discrete_factor(es_discrete *discrete, es_run *run) {
    es_space *space = &discrete->space;
    es_status status = es_space_expand(space, exp(-es_quadrature_decay(discrete->tolerance)), run);
    if (status == ES_OK) {
        status = es_local_terms_init(&discrete->local, space);
    }
    discrete->bytes = space->bytes + discrete->local.count * sizeof(es_local_term);
    chart drawn = {0};
    if (status == ES_OK && !draw_chart(space, &drawn)) {
        status = ES_NO_MEMORY;
    }
    es_galerkin entries = {space, &discrete->local, discrete->tolerance};
    es_nested_matrix matrix = matrix_of(discrete, &drawn, &entries);
    if (status == ES_OK) {
        status = couple_knowns(discrete, &matrix, run);
    }
    if (status == ES_OK && space->unknown_count > 0) {
        run->held_bytes += discrete->bytes;
        status = es_nested_factor(&matrix, run, &discrete->nested);
        run->held_bytes -= discrete->bytes;
        discrete->bytes += discrete->nested.bytes;
    }
    free_chart(&drawn);
    return status;
}

es_status es_discrete_forecast(const es_discrete *discrete, int threads, es_estimate *estimate) {
    const es_space *space = &discrete->space;
    chart drawn;
    es_status status = draw_chart(space, &drawn) ? ES_OK : ES_NO_MEMORY;
    es_galerkin entries = {space, NULL, discrete->tolerance};
    es_nested_matrix matrix = matrix_of(discrete, &drawn, &entries);
    es_nested_cost cost = {0};
    if (status == ES_OK && space->unknown_count > 0) {
        status = es_nested_forecast(&matrix, threads, &cost);
    }
    free_chart(&drawn);
    double modes = 0;
    for (size_t i = 0; i < space->side_count; i++) {
        modes += (double)space->sides[i].count * 4 *
                 es_modes_needed(space->sides[i].panel, discrete->tolerance / 10);
    }
    double coupled =
        (double)coupling_rows(discrete) * (double)(space->count - space->unknown_count);
    double own = (double)space->bytes + 8 * modes + 16 * coupled;
    double digits = -log10(discrete->tolerance);
    double sides = (double)space->side_count;
    estimate->dofs = space->unknown_count;
    estimate->factor_bytes = (size_t)es_lesser(own + cost.bytes, 0x1p62);
    estimate->peak_bytes = (size_t)es_lesser(own + cost.peak_bytes, 0x1p62);
    /* On one core, from tools/fit_forecast.py. */
    estimate->factor_seconds =
        75e-9 * (cost.entries + coupled) + 0.0115e-9 * cost.operations + 14.4e-6 * digits * sides;
    estimate->wave_seconds = 1e-10 * cost.bytes + 2e-6 * sides;
    return status;
}

es_status es_discrete_solve(const es_discrete *discrete, const es_excitation *waves, es_run *run,
                            es_view solutions, es_view signals) {
    const es_space *space = &discrete->space;
    es_scratch *scratches = es_scratch_create(run->threads);
    if (!scratches) {
        return ES_NO_MEMORY;
    }
    es_view unknowns = es_rows(solutions, 0, space->unknown_count);
    es_view knowns = es_rows(solutions, space->unknown_count, space->count - space->unknown_count);
    es_clear(solutions);
#pragma omp parallel for schedule(dynamic, 4) num_threads(solutions.columns > 4 ? run->threads : 1)
    for (size_t w = 0; w < solutions.columns; w++) {
        if (es_run_advance(run, 0) && !es_add_loads(discrete, &waves[w], es_scratch_mine(scratches),
                                                    es_columns(solutions, w, 1))) {
            es_run_fail(run, ES_NO_MEMORY);
        }
        es_copy(es_columns(es_rows(knowns, 0, signals.rows), w, 1), es_columns(signals, w, 1));
        es_set_knowns(discrete, &waves[w], es_columns(solutions, w, 1));
    }
    es_scratch_destroy(scratches, run->threads);
    if (knowns.rows) {
        es_multiply(run, -1, ES_PLAIN, es_rows(discrete->coupling, 0, unknowns.rows), knowns, 1,
                    unknowns);
    }
    return unknowns.rows ? es_nested_solve(&discrete->nested, run, unknowns) : es_run_status(run);
}
