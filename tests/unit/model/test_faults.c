/* Failed allocations, refused memory and cancellation end a call cleanly wherever they strike. */
#include "models.h"
#include "obstacles.h"

/* Everything that a job does: forecast, factor, a reference, and every kind of output. */
static es_status run_job(const es_model *model, const es_control *control, es_error *error) {
    const es_source sources[] = {plane(ES_PLANE_P, 0), force(0, 2.5, 1, 0)};
    const es_wave waves[] = {{1, sources}, {2, sources}};
    es_complex u[2 * PROBES * 2];
    es_complex stress[2 * PROBES * 3];
    es_complex far[2][2];
    double numbers[3][2];
    es_probes probes = {.count = PROBES, .points = PROBE_POINTS[0], .u = u, .stress = stress};
    es_solver *solver = NULL;
    es_solver *reference = NULL;
    es_estimate estimate;
    es_status status = es_model_estimate(model, waves, 2, &estimate, error);
    status = status ? status : es_solver_create(model, control, &solver, error);
    status = status ? status : es_solver_create_reference(solver, control, &reference, error);
    es_outputs outputs = {.probe_set_count = 1,
                          .probe_sets = &probes,
                          .far_count = 1,
                          .far_angles_deg = (double[]){30},
                          .far_p = far[0],
                          .far_s = far[1],
                          .scattering_cross_section = numbers[0],
                          .extinction_cross_section = numbers[1],
                          .reference = reference,
                          .error_estimate = numbers[2]};
    status = status ? status : es_solver_solve(solver, waves, 2, &outputs, control, error);
    es_solver_destroy(solver);
    es_solver_destroy(reference);
    return status;
}

/* A spline with a counted hole and the dense solver, and a disc that takes a second round of
 * refinement with the fast one. */
static es_model small_model(int kind, es_body bodies[2], double points[5][2]) {
    flower(5, points, 0, 0);
    bodies[0] = (es_body){.shape = kind == 0 ? spline(5, points) : circle(0, 0, 1),
                          .material = STIFF,
                          .elements = 16};
    bodies[1] =
        (es_body){.shape = rectangle(0, 0, 0.4, 0.3, 0), .material = CAVITY, .elements = 16};
    es_model model = model_of(kind == 0 ? 0.05 : 1, kind == 0 ? 2 : 1, bodies, 0.01);
    if (kind == 1) {
        bodies[0] = (es_body){.shape = circle(0, 0, 1), .material = solid(1.02, sqrt(3), 1)};
        model.solver.method = ES_FAST;
    }
    return model;
}

/* Every one of the first events, and then a few hundred spread over the rest. */
static long next_event(long event, long total) {
    return event + (total < 400 || event < 100 ? 1 : total / 200);
}

static void each_failed_allocation_is_reported_and_leaks_nothing(void **state) {
    (void)state;
    for (int kind = 0; kind < 2; kind++) {
        es_body bodies[2];
        double points[5][2];
        es_model model = small_model(kind, bodies, points);
        es_control control = {.threads = 1};
        calls = failing_call = 0;
        assert_int_equal(run_job(&model, &control, NULL), ES_OK);
        long total = calls;
        assert_true(total > 50);
        for (long call = 1; call <= total; call = next_event(call, total)) {
            calls = live_bytes = 0;
            failing_call = call;
            es_error error = {0};
            es_status status = run_job(&model, &control, &error);
            failing_call = 0;
            if (status != ES_NO_MEMORY || error.status != status || live_bytes != 0) {
                fail_msg("model %d, allocation %ld of %ld: status %d, %ld bytes leaked", kind, call,
                         total, status, (long)live_bytes);
            }
        }
    }
}

static void cancelling_or_refusing_memory_at_any_time_leaks_nothing(void **state) {
    (void)state;
    es_body bodies[2];
    double points[5][2];
    es_model model = small_model(1, bodies, points);
    referee whole = {.last_report = 1L << 40, .last_request = 1L << 40};
    es_control control = {1, &whole, hear_progress, hear_request};
    assert_int_equal(run_job(&model, &control, NULL), ES_OK);
    for (long last = 0; last < whole.reports; last += 1 + whole.reports / 60) {
        control.user = &(referee){.last_report = last, .last_request = whole.last_request};
        live_bytes = 0;
        assert_int_equal(run_job(&model, &control, NULL), ES_CANCELLED);
        assert_int_equal(live_bytes, 0);
    }
    for (long last = 0; last < whole.requests; last++) {
        control.user = &(referee){.last_report = whole.last_report, .last_request = last};
        live_bytes = 0;
        assert_int_equal(run_job(&model, &control, NULL), ES_NO_MEMORY);
        assert_int_equal(live_bytes, 0);
    }
}

static void reserved_and_reported_bytes_are_what_is_held(void **state) {
    (void)state;
    for (size_t elements = 0; elements <= 3000; elements += 3000) {
        es_model model = model_of(
            4, 1, &(es_body){.shape = circle(0, 0, 1), .material = STIFF, .elements = elements},
            1e-5);
        es_estimate forecast;
        assert_int_equal(es_model_estimate(&model, NULL, 0, &forecast, NULL), ES_OK);
        referee judge = {.last_request = 1L << 40};
        es_solver *solver = NULL;
        live_bytes = most_bytes = 0;
        assert_int_equal(
            es_solver_create(&model, &(es_control){1, &judge, NULL, hear_request}, &solver, NULL),
            ES_OK);
        assert_below(fabs((double)es_solver_get_info(solver)->bytes / (double)live_bytes - 1), 0.1);
        assert_below((double)most_bytes / (double)judge.most_reserved, 1.1);
        assert_below(fabs((double)forecast.factor_bytes / (double)live_bytes - 1), 0.3);
        /* The forecast allows for the working room of several threads, and this ran on one. */
        assert_below((double)most_bytes, (double)forecast.peak_bytes);
        es_solver_destroy(solver);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_failed_allocation_is_reported_and_leaks_nothing),
        cmocka_unit_test(cancelling_or_refusing_memory_at_any_time_leaks_nothing),
        cmocka_unit_test(reserved_and_reported_bytes_are_what_is_held),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
