/* Threads, batches and forecasts. */
#include "sample.h"

#include <omp.h>
#include <pthread.h>

typedef struct {
    const es_model *model;
    int threads;
    answer result;
} caller;

static void *call(void *user) {
    caller *c = user;
    c->result = solve(c->model, c->threads);
    return NULL;
}

/* Threaded OpenBLAS gives wrong answers to callers like these. */
TEST(concurrent_callers_with_different_thread_counts_agree_exactly) {
    es_body bodies[] = {disc_body(0, 0, 1, stiff, 110), disc_body(3, 0, 1, soft, 110)};
    for (es_method method = ES_FAST; method <= ES_DENSE; method++) {
        es_model model = model_of(bodies, COUNT(bodies));
        model.solver.method = method;
        answer alone = solve(&model, 1);
        assert_int_equal(alone.status, ES_OK);
        caller callers[] = {{&model, 2, {0}}, {&model, 4, {0}}, {&model, 3, {0}}};
        pthread_t threads[COUNT(callers)];
        for (size_t i = 0; i < COUNT(callers); i++) {
            assert_int_equal(pthread_create(&threads[i], NULL, call, &callers[i]), 0);
        }
        for (size_t i = 0; i < COUNT(callers); i++) {
            assert_int_equal(pthread_join(threads[i], NULL), 0);
            assert_int_equal(callers[i].result.status, ES_OK);
            assert_memory_equal(callers[i].result.values, alone.values,
                                alone.count * sizeof *alone.values);
            answer_free(&callers[i].result);
        }
        answer_free(&alone);
    }
}

TEST(the_callers_openmp_setting_is_left_as_it_was) {
    es_body disc = disc_body(0, 0, 1, stiff, 40);
    es_model model = model_of(&disc, 1);
    omp_set_num_threads(5);
    answer a = solve(&model, 2);
    assert_int_equal(omp_get_max_threads(), 5);
    answer_free(&a);
}

TEST(a_batch_gives_what_its_waves_give_singly) {
    enum { WAVES = 53, NODES = 300 };
    es_body bodies[] = {disc_body(0, 0, 1, stiff, 180), disc_body(2, 0, 0.5, soft, 120)};
    es_source sources[WAVES];
    es_wave waves[WAVES];
    for (int i = 0; i < WAVES; i++) {
        sources[i] = (es_source){.type = (es_source_type)(i % 3),
                                 .angle_deg = 7.0 * i,
                                 .amplitude = 1 + I * i,
                                 .position = {0.05 * i + 0.01, 0.2},
                                 .force = {1, I}};
        waves[i] = (es_wave){1, &sources[i]};
    }
    static es_complex all[WAVES][2 * NODES];
    es_complex one[2 * NODES];
    for (size_t f = 0; f < COUNT(formulations); f++) {
        es_model model = model_of(bodies, COUNT(bodies));
        model.solver.formulation = formulations[f];
        es_solver *solver = NULL;
        assert_int_equal(es_solver_create(&model, NULL, &solver, NULL), ES_OK);
        assert_int_equal(
            es_solver_solve(solver, waves, WAVES, &(es_outputs){.boundary_u = all[0]}, NULL, NULL),
            ES_OK);
        for (int i = 0; i < WAVES; i += 4) {
            assert_int_equal(
                es_solver_solve(solver, &waves[i], 1, &(es_outputs){.boundary_u = one}, NULL, NULL),
                ES_OK);
            assert_at_most(difference(all[i], one, COUNT(one)), 1e-11, "wave %d", i);
        }
        es_solver_destroy(solver);
    }
}

static void check_forecast(es_model model) {
    es_estimate estimate;
    assert_int_equal(es_model_estimate(&model, NULL, 0, &estimate, NULL), ES_OK);
    answer a = solve(&model, 2);
    assert_int_equal(a.status, ES_OK);
    assert_int_equal(estimate.dofs, a.info.dofs);
    assert_at_most(fabs((double)estimate.factor_bytes / (double)a.info.bytes - 1), 0.2,
                   "%zu bodies at omega %g", model.body_count, model.omega);
    answer_free(&a);
}

TEST(memory_is_forecast_within_a_fifth) {
    es_body bodies[] = {disc_body(0, 0, 1, stiff, 700), disc_body(0, 0, 0.5, cavity, 300),
                        disc_body(2.5, 0, 1, soft, 200), disc_body(1, 2.5, 1, stiff, 200)};
    es_model model = model_of(bodies, 1);
    check_forecast(model);
    model.omega = 40;
    model.solver.formulation = ES_BURTON_MILLER;
    check_forecast(model);
    check_forecast(model_of(bodies, COUNT(bodies)));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(concurrent_callers_with_different_thread_counts_agree_exactly),
        cmocka_unit_test(the_callers_openmp_setting_is_left_as_it_was),
        cmocka_unit_test(a_batch_gives_what_its_waves_give_singly),
        cmocka_unit_test(memory_is_forecast_within_a_fifth),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
