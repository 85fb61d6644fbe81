#include "exact.h"

#include "series.h"

/* The series is slow on a new radius, and fine meshes have very many nodes. */
enum { MOST_NODES = 200 };

result exact_rings(const es_model *rings, es_source wave, request wanted, const result *like) {
    series_problem problem = series_problem_of(rings, wave.type, wave.angle_deg);
    series *exact = series_create(&problem);
    assert_non_null(exact);
    result want = {.info = like->info,
                   .u = lasting(2 * wanted.count, sizeof(es_complex)),
                   .stress = lasting(3 * wanted.count, sizeof(es_complex)),
                   .boundary_u = lasting(2 * like->info.nodes, sizeof(es_complex))};
    for (size_t i = 0; i < wanted.count; i++) {
        const double *point = wanted.points + 2 * i;
        if (wanted.scattered) {
            series_scattered(exact, point, want.u + 2 * i, want.stress + 3 * i);
        } else {
            series_field(exact, series_region(exact, point), point, want.u + 2 * i,
                         want.stress + 3 * i);
        }
    }
    size_t stride = like->info.nodes / MOST_NODES + 1;
    for (size_t i = 0; i < like->info.nodes && wanted.edges; i++) {
        want.boundary_u[2 * i] = want.boundary_u[2 * i + 1] = NAN;
        if (i % stride == 0) {
            series_boundary(exact, like->node_body[i], like->nodes[i], want.boundary_u + 2 * i,
                            NULL);
        }
    }
    for (int i = 0; i < ANGLES && wanted.far; i++) {
        series_far_field(exact, 360.0 * i / ANGLES, &want.far_p[i], &want.far_s[i]);
    }
    series_destroy(exact);
    return want;
}

double ring_error(const result *got, const result *want, request wanted) {
    double fields = difference(got, want, wanted);
    double edges =
        wanted.edges ? relative_error(got->boundary_u, want->boundary_u, 2 * got->info.nodes) : 0;
    return fields > edges || isnan(fields) ? fields : edges;
}
