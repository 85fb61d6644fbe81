/* Sweeps and pulses in the daemon. */
#include "harness.h"

#include <math.h>

static const char *density_sweep(int elements, const char *values) {
    return disc(elements, 0,
                text("'outputs': {'points': [[2, 0]]},"
                     " 'sweep': {'path': '/model/bodies/0/material/density', 'values': %s}",
                     values));
}

static double fraction_of(const char *id) {
    return reply_number(GET("/v1/jobs/%s", id), "progress.fraction");
}

TEST(a_run_of_an_array_is_what_the_result_has_there) {
    start("");
    const char *id = submit(density_sweep(20, "[1.5, 2, 3]"));
    finish(id);
    assert_contains(GET("/v1/jobs/%s/arrays?member=1", id)->body, "boundary_u");
    assert_null(strstr(GET("/v1/jobs/%s/arrays", id)->body, "boundary_u"));
    double wanted = reply_number(RESULT(id), "points_u.2.0.0.1.0");
    const reply *runs[] = {GET("/v1/jobs/%s/values?array=points_u&first=5&count=1", id),
                           GET("/v1/jobs/%s/values?array=points_u&first=1&member=2", id)};
    for (size_t i = 0; i < 2; i++) {
        double got = 0;
        assert_int_equal(runs[i]->size, 2 * sizeof got);
        memcpy(&got, runs[i]->body, sizeof got);
        assert_true(got == wanted && got != 0);
    }
    assert_status(GET("/v1/jobs/%s/values?array=points_u&first=5&count=2", id), 422);
    assert_status(GET("/v1/jobs/%s/values?array=points_u&first=-1", id), 422);
    assert_status(GET("/v1/jobs/%s/values?array=nothing", id), 422);
    assert_status(GET("/v1/jobs/%s/arrays?member=3", id), 422);
}

TEST(a_restart_repeats_no_stored_member) {
    enum { MEMBERS = 40 };
    start("");
    const char *id =
        submit(density_sweep(160, text("{'start': 1, 'stop': 2, 'count': %d}", MEMBERS)));
    double done = 0;
    EVENTUALLY((done = round(fraction_of(id) * MEMBERS)) >= 10);
    served_end(&server, SIGKILL);
    start("");
    const reply *record = finish(id);
    assert_true(metric("cache_misses_total") <= MEMBERS - done);
    assert_true(reply_number(record, "stats.dofs") == 640);
    const reply *whole = RESULT(id);
    for (int member = 0; member < MEMBERS; member += 1 + MEMBERS / 9) {
        const reply *own = GET("/v1/jobs/%s/result?member=%d", id, member);
        assert_true(disc_error(own, 0, reply_number(whole, text("sweep_values.%d", member))) <
                    1e-3);
        assert_true(
            json_equal(reply_at(own, "points_u"), reply_at(whole, text("points_u.%d", member))));
    }
}

TEST(members_cancel_together_and_leave_nothing) {
    start("");
    const char *id = submit(density_sweep(100, "{'start': 1, 'stop': 2, 'count': 10000}"));
    EVENTUALLY(fraction_of(id) > 0.005);
    assert_status(GET("/v1/jobs/%s/result?member=0", id), 409);
    assert_status(cancel(id), 200);
    EVENTUALLY(metric("jobs_running") == 0 && metric("running_bytes") == 0);
    assert_true(metric("cache_misses_total") < 10000);
    EVENTUALLY(data_bytes() < 450000);
}

TEST(a_sweep_with_other_waves_factors_nothing) {
    start("");
    const char *sweep = density_sweep(150, "{'start': 3, 'stop': 4, 'count': 12}");
    assert_true(reply_number(post("/v1/estimate", sweep), "members") == 12);
    const reply *first = run(sweep);
    assert_true(reply_number(first, "stats.factorizations") == 12);
    assert_true(reply_number(first, "stats.cpu_seconds") > 0);
    const reply *turned = run(disc(150, 70,
                                   "'sweep': {'path': '/model/bodies/0/material/density',"
                                   " 'values': {'start': 3, 'stop': 4, 'count': 12}}"));
    assert_true(reply_number(turned, "stats.factorizations") == 0);
    assert_string_equal(reply_text(turned, "cache"), "hit");
    const reply *last = GET("/v1/jobs/%s/result?member=11", reply_text(turned, "id"));
    assert_true(disc_error(last, 70, 4) < 3e-3);
}

TEST(a_sweep_that_overfills_the_cache_evicts_only_its_own) {
    start("--memory 64M --threads 2");
    const char *solver = reply_text(run(disc(150, 0, "")), "solver_id");
    const char *sweep = density_sweep(150, "{'start': 3, 'stop': 4, 'count': 30}");
    run(sweep);
    assert_true(metric("cache_evictions_total") > 0);
    assert_string_equal(reply_text(run(wave_on(solver, 5)), "cache"), "hit");
    assert_in_range(reply_number(run(sweep), "stats.factorizations"), 1, 29);
}

TEST(a_bad_value_is_refused_by_its_index) {
    start("");
    const reply *refusal = post("/v1/jobs", density_sweep(40, "[1, 2, -3, 4]"));
    assert_status(refusal, 422);
    assert_string_equal(reply_text(refusal, "pointer"), "/sweep/values/2");
}

TEST(a_sweep_may_name_a_solver) {
    start("");
    const char *job = wave_on(reply_text(run(disc(100, 0, "")), "solver_id"), 0);
    const char *id = reply_text(
        run(text("{'sweep': {'path': '/model/bodies/0/material/density', 'values': [2, 3]}, %s",
                 job + 1)),
        "id");
    assert_true(disc_error(GET("/v1/jobs/%s/result?member=0", id), 0, 2) < 3e-3);
}

/* A body of the background's own material lets the pulse through: u = s(t - x / c_p). */
TEST(a_pulse_gives_its_traces) {
    start("");
    const char *material = "{'density': 1, 'c_p': 2, 'c_s': 1}";
    const char *id = reply_text(
        run(text("{'model': {'background': %s, 'bodies': [{'shape': {'type': 'circle',"
                 " 'radius': 0.2}, 'material': %s, 'elements': 40}]},"
                 " 'incident': [{'type': 'plane', 'wave': 'P'}], 'outputs': {'points': [[2, 0]]},"
                 " 'pulse': {'signal': {'type': 'ricker', 'frequency': 0.5, 'delay': 3},"
                 " 'time': {'start': 0, 'stop': 8, 'count': 33}}}",
                 material, material)),
        "id");
    const reply *result = RESULT(id);
    for (int i = 0; i < 33; i++) {
        double phase = pow(M_PI * 0.5 * (0.25 * i - 3 - 1), 2);
        double trace = reply_number(result, text("points_trace.0.0.%d.0", i));
        assert_true(fabs(trace - (1 - 2 * phase) * exp(-phase)) < 5e-3);
    }
    assert_status(GET("/v1/jobs/%s/result?member=0", id), 422);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        API_TEST(a_run_of_an_array_is_what_the_result_has_there),
        API_TEST(a_restart_repeats_no_stored_member),
        API_TEST(members_cancel_together_and_leave_nothing),
        API_TEST(a_sweep_with_other_waves_factors_nothing),
        API_TEST(a_sweep_that_overfills_the_cache_evicts_only_its_own),
        API_TEST(a_bad_value_is_refused_by_its_index),
        API_TEST(a_sweep_may_name_a_solver),
        API_TEST(a_pulse_gives_its_traces),
        API_TEST(replies_match_the_openapi_file)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
