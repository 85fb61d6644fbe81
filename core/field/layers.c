#include "field/layers.h"

#include "field/sources.h"

#include <cblas.h>
#include <stdlib.h>

enum { PARALLEL_WORK = 4096 };

es_status es_layers_create(const es_scene *scene, const es_mesh *mesh, const bool *wanted,
                           const es_layer_options *options, es_run *run, es_layers **layers) {
    es_layers *made = *layers = es_alloc_zero(1, sizeof *made);
    if (!made) {
        return ES_NO_MEMORY;
    }
    made->scene = scene;
    made->sums = es_sums_of(scene->kernels);
    made->options = *options;
    es_chebyshev_init(&made->chebyshev);
    es_gauss_rules_init(&made->gauss);
    es_status status = es_forest_create(mesh, scene->region_count, wanted, run, &made->forest);
    if (status != ES_OK) {
        es_layers_destroy(made);
        *layers = NULL;
    }
    return status;
}

void es_layers_destroy(es_layers *layers) {
    if (layers) {
        es_forest_destroy(&layers->forest);
        free(layers->summaries);
        free(layers->is_sparse);
        free(layers->points);
        free(layers->strengths);
        free(layers);
    }
}

size_t es_layers_wave_bytes(const es_layers *layers) {
    return layers->point_count * ES_STRENGTHS * sizeof(es_complex);
}

typedef struct {
    const es_layers *layers;
    const es_summary *summary;
    double *basis; /* [largest_grid][ES_SINK_POINTS] */
    bool is_first;
} gatherer;

/* Shares each source among the grid's points, by their Lagrange polynomials. */
static void gather(void *context, const es_batch *batch) {
    gatherer *into = context;
    const es_layers *layers = into->layers;
    size_t width = 2 * ES_STRENGTHS * batch->waves;
    double *strengths = (double *)layers->strengths + into->summary->first_point * width;
    for (size_t first = 0; first < batch->count; first += ES_SINK_POINTS) {
        size_t count = es_min_size(ES_SINK_POINTS, batch->count - first);
        double x[ES_SINK_POINTS];
        double y[ES_SINK_POINTS];
        es_places places = {es_whole_lanes(count), x, y, into->basis};
        for (size_t i = 0; i < places.count; i++) {
            const double *point = batch->points[first + es_min_size(i, count - 1)];
            x[i] = point[0];
            y[i] = point[1];
        }
        layers->sums->basis(&layers->chebyshev, &into->summary->grid, &places);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans,
                    (int)es_grid_size(&into->summary->grid), (int)width, (int)count, 1, into->basis,
                    (int)places.count, (const double *)batch->strengths + first * width, (int)width,
                    into->is_first ? 0 : 1, strengths, (int)width);
        into->is_first = false;
    }
}

static void load_ring(const es_layers *layers, size_t index, double *scratch, es_run *run) {
    const es_cluster *cluster = &layers->forest.clusters[index];
    const es_summary *summary = &layers->summaries[index];
    /* The ring's own points are too close for it to serve, so its parts do. */
    es_summation sum = {layers, run, cluster->region, 1, &(es_emitter){.cluster = index}, scratch};
    es_sum_on_ring(&sum, &summary->ring, 1, layers->points + summary->first_point,
                   layers->strengths + summary->first_point * layers->traces.waves * ES_STRENGTHS);
}

/* Run by every thread. A level needs only the deeper ones. */
static void load_levels(const es_layers *layers, es_run *run) {
    double *basis = es_alloc(layers->largest_grid, ES_SINK_POINTS * sizeof *basis);
    double *scratch = es_alloc(es_summation_scratch(layers->traces.waves), sizeof *scratch);
    es_run_fail(run, basis && scratch ? ES_OK : ES_NO_MEMORY);
    const es_cluster *clusters = layers->forest.clusters;
    for (size_t end = layers->forest.cluster_count; end > 0;) {
        size_t first = end - 1;
        while (first > 0 && clusters[first - 1].depth == clusters[first].depth) {
            first--;
        }
#pragma omp for schedule(dynamic)
        for (size_t c = first; c < end; c++) {
            const es_summary *summary = &layers->summaries[c];
            if (!es_summary_size(summary) || !es_run_advance(run, 0)) {
                continue;
            }
            if (summary->ring.count) {
                load_ring(layers, c, scratch, run);
            } else {
                gatherer into = {layers, summary, basis, .is_first = true};
                es_source_sink sink = {gather, &into, .strengths = (es_complex *)scratch};
                es_send_summaries(layers, c, &summary->grid, &sink);
            }
        }
        end = first;
    }
    free(basis);
    free(scratch);
}

es_status es_layers_load(es_layers *layers, const es_traces *traces, es_run *run) {
    if (!layers->strengths || traces->waves > layers->traces.waves) {
        free(layers->strengths);
        layers->strengths = es_alloc(traces->waves, es_layers_wave_bytes(layers));
        if (!layers->strengths) {
            return ES_NO_MEMORY;
        }
    }
    layers->traces = *traces;
    bool is_large = traces->mesh->element_count * traces->waves > PARALLEL_WORK;
#pragma omp parallel num_threads(is_large ? run->threads : 1)
    load_levels(layers, run);
    return es_run_status(run);
}
