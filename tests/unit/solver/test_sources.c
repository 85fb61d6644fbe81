/* Point forces, which take other ways through the fast solver than plane waves do. */
#include "sample.h"

static es_source force_at(double radius, double angle) {
    return (es_source){.type = ES_POINT_FORCE,
                       .position = {radius * cos(angle), radius * sin(angle)},
                       .force = {0.6, 0.8}};
}

static es_solver *solver_of(const es_model *model) {
    es_solver *solver = NULL;
    assert_int_equal(es_solver_create(model, NULL, &solver, NULL), ES_OK);
    return solver;
}

enum { NODES = 330, VALUES = 2 * NODES };

static void boundary_u(const es_solver *solver, size_t count, const es_source *sources,
                       es_complex *u) {
    assert_int_equal(es_solver_solve(solver, &(es_wave){count, sources}, 1,
                                     &(es_outputs){.boundary_u = u}, NULL, NULL),
                     ES_OK);
}

TEST(forces_near_and_far_and_their_sum_with_a_wave) {
    const es_source sources[] = {force_at(1.03, 1),
                                 force_at(0.97, 3),
                                 force_at(5, 2),
                                 {.type = ES_PLANE_SV, .angle_deg = 40, .amplitude = 0.1}};
    const es_material materials[] = {stiff, soft};
    for (size_t i = 0; i < COUNT(materials) * COUNT(formulations); i++) {
        es_body disc = disc_body(0, 0, 1, materials[i / 2], NODES);
        es_model model = model_of(&disc, 1);
        model.solver.formulation = formulations[i % 2];
        es_solver *fast = solver_of(&model);
        model.solver.method = ES_DENSE;
        es_solver *dense = solver_of(&model);
        es_complex got[VALUES];
        es_complex wanted[VALUES];
        es_complex sum[VALUES] = {0};
        for (size_t s = 0; s < COUNT(sources); s++) {
            boundary_u(fast, 1, &sources[s], got);
            boundary_u(dense, 1, &sources[s], wanted);
            assert_at_most(difference(got, wanted, VALUES), 1e-6, "case %zu, source %zu", i, s);
            for (size_t j = 0; j < VALUES; j++) {
                sum[j] += got[j];
            }
        }
        boundary_u(fast, COUNT(sources), sources, got);
        assert_at_most(difference(got, sum, VALUES), 1e-12, "case %zu, the sum", i);
        es_solver_destroy(fast);
        es_solver_destroy(dense);
    }
}

static double bytes_an_element(const es_solver *solver) {
    return (double)es_solver_get_info(solver)->bytes / (double)es_solver_get_info(solver)->elements;
}

/* Swapping source and receiver changes nothing. One way, the source is within reach of lean
 * clusters, which must be eliminated again; the other way its load passes through them all. */
TEST(reciprocity_holds_beside_lean_clusters) {
    const es_source sources[] = {force_at(1.002, 0.3), force_at(1.6, 1)};
    const es_wave waves[] = {{1, &sources[0]}, {1, &sources[1]}};
    const double points[] = {sources[1].position[0], sources[1].position[1], sources[0].position[0],
                             sources[0].position[1]};
    const es_material materials[] = {stiff, soft, cavity};
    for (size_t i = 0; i < COUNT(materials); i++) {
        es_body disc = disc_body(0, 0, 1, materials[i], 32768);
        es_model model = model_of(&disc, 1);
        model.omega = 1;
        es_solver *solver = solver_of(&model);
        es_complex u[2][2][2];
        es_probes probes = {.count = 2, .points = points, .u = &u[0][0][0]};
        es_outputs outputs = {.probe_set_count = 1, .probe_sets = &probes, .scattered = true};
        assert_int_equal(es_solver_solve(solver, waves, 2, &outputs, NULL, NULL), ES_OK);
        es_complex there = 0.6 * u[0][0][0] + 0.8 * u[0][0][1];
        es_complex back = 0.6 * u[1][1][0] + 0.8 * u[1][1][1];
        assert_at_most(difference(&there, &back, 1), 1e-7, "material %zu", i);

        /* Finer meshes have larger skeletons, so only lean clusters can make this ratio fall. */
        disc.elements /= 8;
        es_solver *coarse = solver_of(&model);
        assert_at_most(bytes_an_element(solver) / bytes_an_element(coarse), 1, "material %zu", i);
        es_solver_destroy(coarse);
        es_solver_destroy(solver);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forces_near_and_far_and_their_sum_with_a_wave),
        cmocka_unit_test(reciprocity_holds_beside_lean_clusters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
