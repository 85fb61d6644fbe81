/* On high-order panels too, failed allocations, refused memory and cancellation end a call cleanly
 * wherever they strike. Only a refinement may be given up instead, and never silently. */
#include "../model/obstacles.h"
#include "results.h"

enum { KINDS = 3, NEVER = 1 << 30 };

typedef struct {
    es_model model;
    es_source source;
    es_body bodies[2];
    es_crack crack;
    es_layer layers[2];
    es_transducer array;
} job;

/* A bonded disc beside a counted hole, with a force so near that the job refines; a cracked block
 * with an array; and a fluid pocket in the ground. */
static void describe(job *made, int kind) {
    static double path[][2] = {{0, -0.5}, {0.1, -0.2}};
    *made = (job){.model = adaptive(1, 1, made->bodies, 0.03),
                  .source = force(0, 0.52, 1, 0),
                  .bodies = {{.shape = circle(0, 0, 0.5), .material = STIFF},
                             {.shape = circle(1, 0, 0.2), .material = CAVITY, .elements = 6}},
                  .crack = polyline_crack(2, path),
                  .layers = {{0, CAVITY}, {2, HOST}},
                  .array = {{0, 0.5}, 2, 0.3, 0.2, ES_LOAD_NORMAL, 0}};
    es_model *model = &made->model;
    if (kind == 0) {
        made->bodies[0].bond = springs(5, 2);
        model->body_count = 2;
        model->solver.method = ES_FAST;
    } else if (kind == 1) {
        made->bodies[0].shape = rectangle(0, 0, 1.2, 1, 0);
        made->source = (es_source){.type = ES_TRANSDUCER, .amplitude = 1};
        model->background = CAVITY;
        model->motion = ES_ANTIPLANE;
        model->crack_count = model->transducer_count = 1;
        model->cracks = &made->crack;
        model->transducers = &made->array;
    } else {
        made->source = plane(ES_PLANE_SH, 70);
        model->motion = ES_ANTIPLANE;
        model->layer_count = 2;
        model->layers = made->layers;
    }
}

/* A forecast, a solver, its reference and the outputs. */
static es_status run_job(const job *given, const es_control *control) {
    const es_model *model = &given->model;
    const es_wave wave = {1, &given->source};
    es_complex u[PROBES * 2];
    es_complex stress[PROBES * 3];
    es_complex others[3][2];
    double numbers[3] = {0};
    es_warnings warnings = {0};
    es_probes probes = {.count = PROBES, .points = PROBE_POINTS[0], .u = u, .stress = stress};
    es_solver *solver = NULL;
    es_solver *reference = NULL;
    es_estimate estimate;
    es_error error = {0};
    es_status status = es_model_estimate_with(model, &wave, 1, NULL, 0, control, &estimate, &error);
    status = status ? status : es_solver_create(model, control, &solver, &error);
    status = status ? status : es_solver_create_reference(solver, control, &reference, &error);
    bool is_open = !model->background.is_void && model->layer_count == 0;
    es_outputs outputs = {.probe_set_count = 1,
                          .probe_sets = &probes,
                          .far_count = is_open,
                          .far_angles_deg = (double[]){30},
                          .far_s = others[0],
                          .scattering_cross_section = is_open ? &numbers[0] : NULL,
                          .reference = reference,
                          .error_estimate = &numbers[1],
                          .warnings = &warnings,
                          .crack_intensity = others[1],
                          .transducer_signal = others[2],
                          .error = &numbers[2]};
    status = status ? status : es_solver_solve(solver, &wave, 1, &outputs, control, &error);
    es_solver_destroy(solver);
    es_solver_destroy(reference);
    if (status != ES_OK) {
        assert_true(error.status == status && error.message[0] != '\0');
    } else if (!(numbers[2] > 0 && numbers[2] <= model->mesh.accuracy)) {
        assert_true(warnings.count > 0);
        assert_mentions(warnings.messages[warnings.count - 1], "memory");
    }
    return status;
}

static void each_failed_allocation_is_reported_and_leaks_nothing(void **state) {
    (void)state;
    for (int kind = 0; kind < KINDS; kind++) {
        job made;
        describe(&made, kind);
        es_control control = {.threads = 1};
        calls = failing_call = 0;
        assert_int_equal(run_job(&made, &control), ES_OK);
        long total = calls;
        long failures = 0;
        for (long call = 1; call <= total; call += call < 150 ? 1 : 1 + total / 100) {
            calls = live_bytes = 0;
            failing_call = call;
            es_status status = run_job(&made, &control);
            failing_call = 0;
            failures += status == ES_NO_MEMORY;
            if ((status != ES_NO_MEMORY && status != ES_OK) || live_bytes != 0) {
                fail_msg("model %d, allocation %ld of %ld: status %d, %ld bytes leaked", kind, call,
                         total, status, (long)live_bytes);
            }
        }
        assert_true(failures > 150);
    }
}

static void cancelling_at_any_time_leaks_nothing(void **state) {
    (void)state;
    for (int kind = 0; kind < KINDS; kind++) {
        job made;
        describe(&made, kind);
        referee whole = {.last_report = NEVER, .last_request = NEVER};
        es_control control = {1, &whole, hear_progress, hear_request};
        assert_int_equal(run_job(&made, &control), ES_OK);
        for (long step = 0; step <= 40; step++) {
            long last = (whole.reports - 1) * step / 40;
            control.user = &(referee){.last_report = last, .last_request = NEVER};
            live_bytes = 0;
            es_status status = run_job(&made, &control);
            if (status != ES_CANCELLED || live_bytes != 0) {
                fail_msg("model %d, report %ld of %ld: status %d, %ld bytes leaked", kind, last,
                         (long)whole.reports, status, (long)live_bytes);
            }
        }
    }
}

static void refusing_memory_at_any_time_leaks_nothing(void **state) {
    (void)state;
    for (int kind = 0; kind < KINDS; kind++) {
        job made;
        describe(&made, kind);
        referee whole = {.last_report = NEVER, .last_request = NEVER};
        es_control control = {1, &whole, hear_progress, hear_request};
        assert_int_equal(run_job(&made, &control), ES_OK);
        assert_true(whole.requests > 2);
        for (long last = 0; last < whole.requests; last++) {
            control.user = &(referee){.last_report = NEVER, .last_request = last};
            live_bytes = 0;
            assert_int_equal(run_job(&made, &control), ES_NO_MEMORY);
            assert_int_equal(live_bytes, 0);
        }
    }
}

static void reserved_and_reported_bytes_are_what_is_held(void **state) {
    (void)state;
    es_body disc = {.shape = circle(0, 0, 1), .material = STIFF};
    for (es_method method = ES_FAST; method <= ES_DENSE; method++) {
        es_model model = adaptive(30, 1, &disc, 1e-5);
        model.solver.method = method;
        es_estimate forecast;
        assert_int_equal(es_model_estimate(&model, NULL, 0, &forecast, NULL), ES_OK);
        referee judge = {.last_request = NEVER};
        es_control control = {1, &judge, NULL, hear_request};
        es_solver *solver = NULL;
        live_bytes = most_bytes = 0;
        assert_int_equal(es_solver_create(&model, &control, &solver, NULL), ES_OK);
        assert_below(fabs((double)es_solver_get_info(solver)->bytes / (double)live_bytes - 1), 0.1);
        assert_below((double)most_bytes / (double)judge.most_reserved, 1.1);
        assert_below((double)most_bytes / (double)forecast.peak_bytes, 1.5);
        es_solver_destroy(solver);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_failed_allocation_is_reported_and_leaks_nothing),
        cmocka_unit_test(cancelling_at_any_time_leaks_nothing),
        cmocka_unit_test(refusing_memory_at_any_time_leaks_nothing),
        cmocka_unit_test(reserved_and_reported_bytes_are_what_is_held),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
