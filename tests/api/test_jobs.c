/* A job's way through the API, and the routes around it. */
#include "harness.h"

TEST(a_disc_gives_the_wave_of_the_series) {
    start("");
    const char *job = disc(500, 30, "'name': 'stiff disc'");
    const reply *record = post("/v1/jobs?wait=120", job);
    const char *id = reply_text(record, "id");
    assert_status(record, 201);
    assert_contains(record->headers, text("Location: /v1/jobs/%s\r\n", id));
    assert_string_equal(reply_text(record, "status"), "succeeded");
    assert_string_equal(reply_text(record, "name"), "stiff disc");
    assert_string_equal(reply_text(record, "cache"), "miss");
    assert_true(reply_number(record, "stats.dofs") == 2000);
    assert_true(reply_number(record, "stats.factor_seconds") > 0);
    assert_true(reply_number(record, "progress.fraction") == 1);
    assert_true(strcmp(reply_text(record, "created"), reply_text(record, "started")) <= 0);
    assert_true(strcmp(reply_text(record, "started"), reply_text(record, "finished")) < 0);
    assert_true(disc_error(RESULT(id), 30, 2) < 5e-5);
    assert_string_equal(GET("/v1/jobs/%s/request", id)->body, job);
    assert_contains(read_file("log"), text("job id=%s event=succeeded", id));
    assert_contains(read_file("log"), text("request method='POST' path='/v1/jobs' status=201"));
}

TEST(a_solver_id_outlives_eviction_and_restart) {
    start("");
    const char *solver = reply_text(run(disc(300, 0, "")), "solver_id");
    const reply *again = run(wave_on(solver, 70));
    assert_string_equal(reply_text(again, "cache"), "hit");
    assert_true(disc_error(RESULT(reply_text(again, "id")), 70, 2) < 3e-4);
    assert_string_equal(reply_text(run(disc(300, 5, "")), "cache"), "hit");
    const reply *listed = GET("/v1/solvers");
    assert_string_equal(reply_text(listed, "solvers.0.id"), solver);
    assert_true(reply_number(listed, "solvers.0.bytes") ==
                reply_number(again, "stats.factor_bytes"));
    assert_true(metric("cache_bytes") == reply_number(listed, "solvers.0.bytes"));
    assert_true(metric("cache_hits_total") == 2 && metric("cache_misses_total") == 1);
    assert_true(metric("phase_seconds_count{phase='factor'}") == 1);

    assert_status(DELETE("/v1/solvers/%s", solver), 204);
    assert_true(json_is_false(reply_at(GET("/v1/solvers/%s", solver), "cached")));
    assert_true(metric("cache_bytes") == 0);
    assert_string_equal(reply_text(run(wave_on(solver, 10)), "cache"), "miss");

    served_end(&server, SIGKILL);
    start("");
    again = run(wave_on(solver, 20));
    assert_string_equal(reply_text(again, "cache"), "miss");
    assert_true(disc_error(RESULT(reply_text(again, "id")), 20, 2) < 3e-4);
    assert_true(reply_number(GET("/v1/solvers/%s", solver), "model.bodies.0.elements") == 300);
}

TEST(a_queued_job_survives_the_eviction_of_its_solver) {
    start("--workers 1");
    const char *solver = reply_text(run(disc(300, 0, "")), "solver_id");
    const char *endless = endless_job(2000);
    const char *blocker = submit(endless);
    /* So many waves that it is no quick job, and has to wait. */
    const char *id =
        submit(text("{'solver_id': '%s', %s", solver, strstr(endless, "\"incident\"")));
    assert_string_equal(status_of(id), "queued");
    assert_status(DELETE("/v1/solvers/%s", solver), 204);
    assert_status(cancel(blocker), 200);
    EVENTUALLY(metric("phase_seconds_count{phase='factor'}") >= 2 &&
               json_is_true(reply_at(GET("/v1/solvers/%s", solver), "cached")));
    assert_string_equal(reply_text(GET("/v1/jobs/%s", id), "cache"), "miss");
}

TEST(the_error_estimate_gets_its_reference_once) {
    start("");
    run(disc(120, 0, ""));
    const char *job = disc(120, 0, "'outputs': {'error_estimate': true}");
    double alone = metric("cache_bytes");
    const reply *first = run(job);
    assert_true(reply_number(first, "stats.factor_seconds") > 0 && metric("cache_bytes") > alone);
    assert_true(reply_number(run(job), "stats.factor_seconds") == 0);
    const reply *result = RESULT(reply_text(first, "id"));
    assert_true(reply_number(result, "error_estimate.0") > disc_error(result, 0, 2) / 2);
}

TEST(results_come_in_every_format) {
    static const char *const starts[][2] = {
        {"json", "{"}, {"npz", "PK"}, {"mat", "MATLAB"}, {"vtu", "<?xml"}, {"png", "\x89PNG"}};
    start("");
    const char *id = reply_text(run(disc(60, 0,
                                         "'outputs': {'points': [[2, 0]], 'grid': {"
                                         "'x': {'start': -2, 'stop': 2, 'count': 9},"
                                         "'y': {'start': -2, 'stop': 2, 'count': 9}}}")),
                                "id");
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
        const reply *file = GET("/v1/jobs/%s/result?format=%s", id, starts[i][0]);
        assert_status(file, 200);
        assert_memory_equal(file->body, starts[i][1], strlen(starts[i][1]));
        assert_contains(file->headers, text("filename='%s.%s'", id, starts[i][0]));
    }
    assert_contains(GET("/v1/jobs/%s/result?format=csv&arrays=points_u", id)->headers, "text/csv");
    json_t *chosen = GET("/v1/jobs/%s/result?arrays=nodes,points_u", id)->json;
    assert_int_equal(json_object_size(chosen), 3);
    assert_true(json_object_get(chosen, "nodes") && json_object_get(chosen, "points_u") &&
                json_object_get(chosen, "provenance"));
    assert_status(GET("/v1/jobs/%s/result?format=xls", id), 422);
    assert_status(GET("/v1/jobs/%s/result?arrays=nothing", id), 422);
    assert_status(GET("/v1/jobs/%s/result?member=0", id), 422);
}

TEST(lists_go_newest_first_in_pages) {
    start("");
    const char *ids[5];
    for (int i = 0; i < 5; i++) {
        ids[i] = i == 2 ? submit(endless_job(2000)) : reply_text(run(disc(20, i, "")), "id");
    }
    assert_status(cancel(ids[2]), 200);
    const char *cursor = "";
    for (int i = 4; i >= 0; i -= 2) {
        const reply *page = GET("/v1/jobs?limit=2&cursor=%s", cursor);
        assert_string_equal(reply_text(page, "jobs.0.id"), ids[i]);
        assert_string_equal(reply_text(page, "jobs.1.id"), i > 0 ? ids[i - 1] : "");
        assert_true(json_is_null(reply_at(page, "next")) == (i == 0));
        cursor = reply_text(page, "next");
    }
    assert_true(json_is_null(reply_at(GET("/v1/jobs?limit=5"), "next")));
    assert_int_equal(json_array_size(reply_at(GET("/v1/jobs?status=succeeded"), "jobs")), 4);
    assert_string_equal(reply_text(GET("/v1/jobs?status=cancelled"), "jobs.0.id"), ids[2]);
    assert_int_equal(json_array_size(reply_at(GET("/v1/jobs?owner=nobody"), "jobs")), 0);
}

TEST(cancel_and_delete_work_in_every_state) {
    start("--workers 1");
    const char *running = submit(long_factorization());
    const char *queued = submit(disc(40, 0, ""));
    const char *deleted = submit(endless_job(2000));
    EVENTUALLY(reply_number(GET("/v1/jobs/%s", running), "progress.fraction") > 0);
    assert_string_equal(reply_text(GET("/v1/jobs/%s?wait=0.05", queued), "status"), "queued");
    assert_status(RESULT(running), 409);
    assert_string_equal(reply_text(cancel(queued), "status"), "cancelled");
    assert_string_equal(reply_text(cancel(running), "status"), "cancelled");
    assert_status(cancel(running), 200);
    assert_status(RESULT(running), 409);

    AWAIT_STATUS(deleted, "running");
    int waiter = send_raw(text("GET /v1/jobs/%s?wait=300 HTTP/1.0\r\n\r\n", deleted));
    assert_status(DELETE("/v1/jobs/%s", deleted), 204);
    assert_contains(receive(waiter), " 404 ");
    assert_status(DELETE("/v1/jobs/%s", deleted), 404);

    const char *done = reply_text(run(disc(40, 0, "")), "id");
    assert_status(cancel(done), 409);
    assert_status(DELETE("/v1/jobs/%s", done), 204);
    assert_status(RESULT(done), 404);
    assert_true(json_is_null(reply_at(GET("/v1/jobs/%s", queued), "started")));
    EVENTUALLY(metric("running_bytes") == 0 && metric("jobs_running") == 0);
}

TEST(events_follow_the_record_to_its_end) {
    start("--workers 1");
    const char *blocker = submit(endless_job(2000));
    const char *id = submit(endless_job(2002));
    int stream = send_raw(text("GET /v1/jobs/%s/events HTTP/1.0\r\n\r\n", id));
    char first[16];
    assert_true(read(stream, first, sizeof first) > 0);
    pause_for(0.05);
    cancel(blocker);
    EVENTUALLY(metric("phase_seconds_count{phase='factor'}") > 0 &&
               strncmp(reply_text(GET("/v1/jobs/%s", id), "progress.phase"), "solv", 4) == 0 &&
               reply_number(GET("/v1/jobs/%s", id), "progress.fraction") > 0);
    pause_for(0.3);
    cancel(id);
    const char *events = receive(stream);
    assert_contains(events, "text/event-stream");
    const char *expected[] = {"\"queued\"", "\"running\"", "\"phase\":\"solv", "\"cancelled\""};
    for (size_t i = 0; i < sizeof expected / sizeof *expected; i++) {
        assert_contains(events, expected[i]);
        events = strstr(events, expected[i]);
    }
    assert_null(strstr(events, "data:"));
    assert_contains(GET("/v1/jobs/%s/events", id)->body, text("data: {'id':'%s'", id));
}

TEST(an_estimate_queues_nothing) {
    start("");
    const reply *estimate = post("/v1/estimate", disc(200, 0, ""));
    assert_status(estimate, 200);
    assert_true(reply_number(estimate, "dofs") == 800 && reply_number(estimate, "seconds") > 0);
    assert_true(json_is_false(reply_at(estimate, "cached")));
    assert_null(reply_at(GET("/v1/jobs"), "jobs.0"));
    assert_null(reply_at(GET("/v1/solvers"), "solvers.0"));
    const char *solver = reply_text(run(disc(200, 0, "")), "solver_id");
    assert_string_equal(solver, reply_text(estimate, "solver_id"));
    assert_true(json_is_true(reply_at(post("/v1/estimate", wave_on(solver, 0)), "cached")));
}

TEST(a_coarse_mesh_is_warned_of) {
    start("");
    assert_true(strlen(reply_text(run(disc(6, 0, "")), "warnings.0")) > 0);
}

TEST(the_other_routes_answer) {
    start("");
    assert_string_equal(reply_text(GET("/healthz"), "status"), "ok");
    assert_status(call((request){.method = "HEAD", .path = "/healthz"}), 200);
    assert_contains(GET("/v1/materials")->body, "\"steel\"");
    assert_string_equal(reply_text(GET("/v1/status"), "user"), "anonymous");
    assert_string_equal(reply_text(GET("/openapi.json"), "openapi"), "3.1.0");
    assert_status(GET("/job.schema.json"), 200);
    const reply *shapes = post("/v1/outlines?scale=2", "0 0\n1 0\n0 1\n");
    assert_true(reply_number(shapes, "shapes.0.vertices.1.0") == 2);
    const reply *crack = post("/v1/outlines?layers=b",
                              "layer,crack,x_mm,y_mm\na,1,0,0\na,1,1,0\nb,1,0,2\nb,1,1,3\n");
    assert_true(reply_number(crack, "paths.0.vertices.1.1") == 3);
    assert_true(reply_number(crack, "unit") == 0.001);
    assert_status(post("/v1/outlines", "no numbers here"), 422);

    const reply *page = GET("/");
    assert_contains(page->headers, "Content-Security-Policy: default-src 'none'");
    const char *tag = strstr(page->headers, "ETag: ") + 6;
    const char *known = text("If-None-Match: %.*s", (int)strcspn(tag, "\r"), tag);
    assert_status(call((request){.method = "GET", .path = "/", .headers = {known}}), 304);
}

int main(void) {
    const struct CMUnitTest tests[] = {API_TEST(a_disc_gives_the_wave_of_the_series),
                                       API_TEST(a_solver_id_outlives_eviction_and_restart),
                                       API_TEST(a_queued_job_survives_the_eviction_of_its_solver),
                                       API_TEST(the_error_estimate_gets_its_reference_once),
                                       API_TEST(results_come_in_every_format),
                                       API_TEST(lists_go_newest_first_in_pages),
                                       API_TEST(cancel_and_delete_work_in_every_state),
                                       API_TEST(events_follow_the_record_to_its_end),
                                       API_TEST(an_estimate_queues_nothing),
                                       API_TEST(a_coarse_mesh_is_warned_of),
                                       API_TEST(the_other_routes_answer),
                                       API_TEST(replies_match_the_openapi_file)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
