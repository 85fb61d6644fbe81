/* Threads may share a solver, even while each refines it for its own wave. */
#include "results.h"

#include <pthread.h>

enum { CALLERS = 3 };

typedef struct {
    const es_solver *solver;
    es_source source;
    es_complex u[2 * PROBES], stress[3 * PROBES], intensity[4];
    size_t factorizations;
    es_status status;
} caller;

/* One thread a call, since ThreadSanitizer cannot see OpenMP's barriers. */
static void *call(void *argument) {
    caller *own = argument;
    es_probes probes = {PROBES, PROBE_POINTS[0], NULL, own->u, own->stress};
    es_outputs outputs = {.probe_set_count = 1,
                          .probe_sets = &probes,
                          .crack_intensity = own->intensity,
                          .factorizations = &own->factorizations};
    own->status = es_solver_solve(own->solver, &(es_wave){1, &own->source}, 1, &outputs,
                                  &(es_control){.threads = 1}, NULL);
    return NULL;
}

static void callers_at_once_get_what_each_gets_alone(void **state) {
    (void)state;
    es_body disc = {.shape = circle(0, 0, 1), .material = STIFF};
    es_crack crack = polyline_crack(2, (double[][2]){{-0.3, 0.2}, {0.3, 0.4}});
    es_model model = adaptive(2, 1, &disc, 1e-3);
    model.crack_count = 1;
    model.cracks = &crack;
    model.solver.method = ES_FAST;
    es_solver *solver = create(&model);
    caller together[CALLERS] = {{solver, .source = plane(ES_PLANE_P, 0)},
                                {solver, .source = force(0.606, 0.808, 1, 0)},
                                {solver, .source = force(0, -1, 0, 1)}};
    pthread_t threads[CALLERS];
    for (int i = 0; i < CALLERS; i++) {
        assert_int_equal(pthread_create(&threads[i], NULL, call, &together[i]), 0);
    }
    for (int i = 0; i < CALLERS; i++) {
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    }
    assert_true(together[1].factorizations > 0);
    for (int i = 0; i < CALLERS; i++) {
        caller alone = {solver, .source = together[i].source};
        call(&alone);
        assert_true(alone.status == ES_OK && together[i].status == ES_OK);
        assert_below(relative_error(together[i].u, alone.u, COUNT(alone.u)), 1e-12);
        assert_below(relative_error(together[i].stress, alone.stress, COUNT(alone.stress)), 1e-12);
        assert_below(relative_error(together[i].intensity, alone.intensity, 4), 1e-12);
    }
    es_solver_destroy(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(callers_at_once_get_what_each_gets_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
