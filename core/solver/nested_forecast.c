/* A skeleton is modelled as the unknowns that lie beside the cluster's contact with the rest, and a
 * share of its stand-ins; tools/fit_forecast.py compares the result with real runs. */
#include "solver/nested.h"

#include <math.h>
#include <stdlib.h>

#define PROXY_SHARE 0.45
#define CONTACT 1.5

static double proxies_of(const es_nested_matrix *matrix, const es_nested *nested,
                         const es_nested_cluster *cluster) {
    double margin =
        0.3 * fmax(cluster->high[0] - cluster->low[0], cluster->high[1] - cluster->low[1]);
    es_enclosure tight = {{cluster->low[0], cluster->low[1]},
                          {cluster->high[0] + 1e-3 * margin, cluster->high[1] + 1e-3 * margin},
                          margin};
    int32_t unknown = nested->order[cluster->begin];
    double most = 0;
    for (size_t i = matrix->first_group[unknown]; i < matrix->first_group[unknown + 1]; i++) {
        most = fmax(most, (double)matrix->count_proxies(matrix->user, &tight, matrix->groups[i]));
    }
    return most;
}

es_status es_nested_forecast(const es_nested_matrix *matrix, int threads, es_nested_cost *cost) {
    es_nested nested;
    es_status status = es_nested_plant(matrix, &nested);
    double sides = matrix->is_symmetric ? 1 : 2;
    double passing = 0;
    *cost = (es_nested_cost){0};
    for (size_t i = 0; status == ES_OK && i < nested.cluster_count; i++) {
        es_nested_cluster *cluster = &nested.clusters[i];
        double all = (double)(cluster->end - cluster->begin);
        double n = cluster->height ? (double)(nested.clusters[cluster->children[0]].kept +
                                              nested.clusters[cluster->children[1]].kept)
                                   : all;
        double k = 0;
        cost->entries += sides * n * n * (cluster->height ? 0.25 : 0.5);
        if (i + 1 < nested.cluster_count) {
            double proxies = proxies_of(matrix, &nested, cluster);
            double outside = fmin(((double)matrix->count - all) * n / all, 2 * n + 2 * proxies);
            double fill =
                fmin(cluster->high[0] - cluster->low[0], cluster->high[1] - cluster->low[1]) /
                fmax(cluster->high[0] - cluster->low[0], cluster->high[1] - cluster->low[1]);
            k = fmin(PROXY_SHARE * proxies - CONTACT * log10(matrix->tolerance) * fill * sqrt(all),
                     n);
            cost->entries += sides * n * outside;
            cost->operations += 10 * k * k * n;
            passing = fmax(passing, 16 * threads * n * (3 * n + sides * outside));
            k = k > 0.85 * n ? n : k;
        }
        double r = n - k;
        cluster->kept = (size_t)k;
        cost->operations += sides * (1.7 * r * r * r + 16 * r * r * k + 12 * r * k * k);
        cost->bytes += 16 * ((1 + sides) * k * r + sides / 2 * r * r) + 8 * n;
        passing = fmax(passing, 16 * n * n * (cluster->height ? 1.5 : 1));
    }
    cost->peak_bytes = cost->bytes + passing + (double)threads * ES_SCRATCH_BYTES;
    es_nested_free(&nested);
    return status;
}
