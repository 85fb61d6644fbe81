/* Bad input, and the stated limits. */
#include "harness.h"

static const char *replaced(const char *job, const char *old, const char *new) {
    const char *place = strstr(job, text("%s", old));
    assert_non_null(place);
    return text("%.*s%s%s", (int)(place - job), job, new, place + strlen(old));
}

TEST(bad_jobs_name_their_culprit) {
    static const char *const circle = "{'type': 'circle', 'radius': 1}";
    static const struct {
        const char *old, *new, *pointer;
    } cases[] = {
        {"'omega': 4", "'omega': 0", "/model/omega"},
        {"'radius'", "'radios'", "/model/bodies/0/shape"},
        {"'c_p': 3", "'c_p': 1", "/model/bodies/0/material"},
        {circle, "{'type': 'polygon', 'vertices': [[0,0],[2,1],[2,0],[0,2]]}", "/model/bodies/0"},
        {circle, "{'type': 'polygon', 'vertices': [[0,0],[1,1],[2,2]]}", "/model/bodies/0"},
        {"'elements': 40", "'elements': 18446744073709551615", "/model/bodies/0/elements"},
        {"'angle_deg': 0", "'angle_deg': {'start': 0, 'stop': 1, 'count': 4294967296}",
         "/incident"},
        {"'incident'", "'placement': 'cluster', 'incident'", "/placement"}};
    start("");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const reply *refusal =
            post("/v1/jobs", replaced(disc(40, 0, ""), cases[i].old, cases[i].new));
        assert_status(refusal, 422);
        assert_contains(reply_text(refusal, "pointer"), cases[i].pointer);
    }
    const reply *refusal = post("/v1/jobs", wave_on(text("%064d", 0), 0));
    assert_status(refusal, 422);
    assert_string_equal(reply_text(refusal, "pointer"), "/solver_id");
    refusal = post("/v1/estimate", "{\n  \"model\": oops");
    assert_status(refusal, 400);
    assert_true(reply_number(refusal, "line") == 2 && reply_number(refusal, "column") > 0);
    assert_status(post("/v1/jobs", ""), 400);
    assert_null(reply_at(GET("/v1/jobs"), "jobs.0"));
}

TEST(a_force_in_a_void_is_refused_on_a_cached_solver_too) {
    start("");
    const char *hole = replaced(disc(40, 0, ""), "{'density': 2, 'c_p': 3, 'c_s': 1.5}", "'void'");
    const reply *refusal =
        post("/v1/jobs", text("{'solver_id': '%s', 'incident': [{'type': 'point_force',"
                              " 'position': [0, 0], 'force': [1, 0]}]}",
                              reply_text(run(hole), "solver_id")));
    assert_status(refusal, 422);
    assert_contains(reply_text(refusal, "pointer"), "/incident/0");
}

TEST(wrong_paths_methods_and_arguments_are_problems) {
    start("");
    assert_status(GET("/v2/jobs"), 404);
    assert_status(GET("/v1/jobs/%0100d", 0), 404);
    assert_status(GET("/v1/jobs/none/events"), 404);
    assert_status(GET("/v1/solvers/none"), 404);
    assert_status(cancel("none"), 404);
    const reply *refusal = DELETE("/v1/jobs");
    assert_status(refusal, 405);
    assert_contains(refusal->headers, "Allow: POST, GET, HEAD\r\n");
    assert_status(post("/healthz", "{}"), 405);
    static const char *const queries[] = {"limit=0", "limit=1.5", "cursor=x", "status=done"};
    for (size_t i = 0; i < sizeof queries / sizeof *queries; i++) {
        assert_status(GET("/v1/jobs?%s", queries[i]), 422);
    }
    assert_status(post("/v1/jobs?wait=nan", disc(20, 0, "")), 422);
    assert_status(post("/v1/jobs?wait=-1", disc(20, 0, "")), 422);
    assert_null(reply_at(GET("/v1/jobs"), "jobs.0"));
}

static const reply *post_padded(size_t size, const char *header) {
    const char *job = disc(20, 0, "");
    char *body = malloc(size + 1);
    assert_non_null(body);
    memset(body, ' ', size);
    memcpy(body + size - strlen(job), job, strlen(job) + 1);
    const reply *answer = call(
        (request){.method = "POST", .path = "/v1/estimate", .body = body, .headers = {header}});
    free(body);
    return answer;
}

TEST(a_body_may_have_64_mib_and_no_more) {
    enum { LIMIT = 64 << 20 };
    start("");
    assert_status(post_padded(LIMIT, NULL), 200);
    assert_status(post_padded(LIMIT + 1, NULL), 413);
    assert_status(post_padded(LIMIT + 1, "Transfer-Encoding: chunked"), 413);

    /* The refusal needs no body, and a client that sends it all before reading still gets it. */
    const char *head = text("POST /v1/jobs HTTP/1.0\r\nContent-Length: %d\r\n\r\n", LIMIT + 1);
    assert_contains(receive(send_raw(head)), "64 MiB");
    int socket = send_raw(head);
    static const char block[1 << 16];
    for (int sent = 0; sent < LIMIT; sent += sizeof block) {
        assert_int_equal(write(socket, block, sizeof block), sizeof block);
    }
    assert_contains(receive(socket), "64 MiB");
}

static const reply *post_repeated(const char *piece, size_t count) {
    char *body = malloc(strlen(piece) * count + 2);
    assert_non_null(body);
    char *end = stpcpy(body, "[");
    for (size_t i = 0; i < count; i++) {
        end = stpcpy(end, piece);
    }
    const reply *answer = post("/v1/jobs", body);
    free(body);
    return answer;
}

TEST(json_is_counted_before_it_is_built) {
    start("--memory 256M");
    assert_status(post_repeated("{},", 5000000), 413);
    assert_status(post_repeated("0,", 5000000), 413);
    assert_contains(post_repeated("[", 5000)->body, "deep");
    assert_true(served_figure(&server, "VmHWM") < 256 << 10);
}

TEST(what_can_never_fit_is_refused_with_its_need) {
    start("--memory 256M");
    const reply *refusal = post("/v1/jobs", disc(450000, 0, ""));
    assert_status(refusal, 422);
    assert_contains(reply_text(refusal, "detail"), "GiB of memory");
    assert_contains(reply_text(refusal, "detail"), "256 MiB");
    const reply *estimate = post("/v1/estimate", disc(450000, 0, ""));
    assert_true(reply_number(estimate, "memory_bytes") > 256 << 20);
    assert_contains(estimate->body, "would be refused");
    refusal =
        post("/v1/jobs", replaced(endless_job(20000), "'boundary': false", "'boundary': true"));
    assert_status(refusal, 422);
    assert_contains(reply_text(refusal, "detail"), "result");
}

TEST(idle_connections_are_closed_but_waiting_ones_are_not) {
    start("--idle 1s");
    const char *id = submit(endless_job(2000));
    int waiter = send_raw(text("GET /v1/jobs/%s?wait=2.5 HTTP/1.0\r\n\r\n", id));
    assert_string_equal(receive(send_raw("GET /healthz HT")), "");
    assert_contains(receive(waiter), "\"running\"");
}

TEST(waiting_clients_hold_no_thread_up_to_the_limit_of_connections) {
    enum { LIMIT = 512, SPARE = 32 };
    int sockets[LIMIT + SPARE] = {0};
    int count = 0;
    start("--workers 1 --threads 1 --memory 256M");
    int limit = (int)reply_number(GET("/v1/status"), "limits.connections");
    assert_in_range(limit, 200, LIMIT);
    submit(endless_job(2000));
    const char *id = submit(disc(20, 0, ""));
    long threads = served_figure(&server, "Threads");
    for (; count < limit || GET("/healthz")->status != 503; count++) {
        assert_true(count < LIMIT + SPARE);
        sockets[count] = send_raw(
            text("GET /v1/jobs/%s%s HTTP/1.0\r\n\r\n", id, count % 2 ? "?wait=300" : "/events"));
        pause_for(count < limit ? 0 : 0.1);
    }
    assert_true(served_figure(&server, "Threads") <= threads + 2);

    /* Those who hang up give their places back. */
    for (int i = 10; i < count; i++) {
        close(sockets[i]);
    }
    EVENTUALLY(GET("/healthz")->status == 200 && metric("http_connections") <= 12);
    cancel(id);
    for (int i = 0; i < 10; i++) {
        assert_contains(receive(sockets[i]), "\"cancelled\"");
    }
}

TEST(bad_options_are_usage_errors) {
    static const char *const options[] = {"--prot 1",      "--port 65536", "--memory lots",
                                          "--memory 16",   "--workers 0",  "--threads two",
                                          "--keep 30",     "--data",       "--tokens missing-file",
                                          "--host 0.0.0.0"};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        assert_false(try_start(options[i]));
        assert_int_equal(server.exit_status, 2);
    }
    assert_contains(read_file("log"), "give --tokens FILE, or --no-auth");
    assert_int_equal(run_program("serve --help"), 0);
}

TEST(variables_stand_in_for_options) {
    setenv("ELASCAT_WORKERS", "7", 1);
    setenv("ELASCAT_THREADS", "9", 1);
    bool started = try_start("--threads=1 --memory 1.5GiB");
    unsetenv("ELASCAT_WORKERS");
    unsetenv("ELASCAT_THREADS");
    assert_true(started);
    const reply *status = GET("/v1/status");
    assert_true(reply_number(status, "workers") == 7 && reply_number(status, "threads") == 1);
    assert_true(reply_number(status, "memory.budget_bytes") == 3 << 29);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        API_TEST(bad_jobs_name_their_culprit),
        API_TEST(a_force_in_a_void_is_refused_on_a_cached_solver_too),
        API_TEST(wrong_paths_methods_and_arguments_are_problems),
        API_TEST(a_body_may_have_64_mib_and_no_more),
        API_TEST(json_is_counted_before_it_is_built),
        API_TEST(what_can_never_fit_is_refused_with_its_need),
        API_TEST(idle_connections_are_closed_but_waiting_ones_are_not),
        API_TEST(waiting_clients_hold_no_thread_up_to_the_limit_of_connections),
        API_TEST(bad_options_are_usage_errors),
        API_TEST(variables_stand_in_for_options),
        API_TEST(replies_match_the_openapi_file)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
