/* Nothing is lost: kills, stops, full disks, backups and old or new databases. */
#include "harness.h"

#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <sqlite3.h>
#include <sys/mount.h>
#include <sys/resource.h>
#include <sys/stat.h>

enum { MOST_JOBS = 200 };

typedef struct {
    served server;
    int count, round_limit;
    char ids[MOST_JOBS][32];
} load;

/* Job i has the angle i. A retry after a kill uses the same key. */
static void *submit_until_killed(void *user) {
    load *jobs = user;
    for (bool alive = true; alive && jobs->count < jobs->round_limit; pause_for(0.004)) {
        char key[48];
        (void)snprintf(key, sizeof key, "Idempotency-Key: %d", jobs->count);
        char *job = disc_job(100 + 10 * (jobs->count % 3), jobs->count, "");
        reply answer = client_call(
            &jobs->server, NULL,
            &(request){.method = "POST", .path = "/v1/jobs", .body = job, .headers = {key}});
        alive = answer.status == 201;
        if (alive) {
            (void)snprintf(jobs->ids[jobs->count++], 32, "%s", reply_text(&answer, "id"));
        }
        reply_free(&answer);
        free(job);
    }
    return NULL;
}

static const char *query(const char *name, const char *script) {
    sqlite3 *db = NULL;
    sqlite3_stmt *row = NULL;
    assert_int_equal(sqlite3_open(text("%s/%s", server.folder, name), &db), SQLITE_OK);
    sqlite3_busy_timeout(db, 10000);
    assert_int_equal(sqlite3_prepare_v2(db, script, -1, &row, NULL), SQLITE_OK);
    const char *value =
        sqlite3_step(row) == SQLITE_ROW ? text("%s", sqlite3_column_text(row, 0)) : "";
    sqlite3_finalize(row);
    sqlite3_close(db);
    return value;
}

TEST(accepted_jobs_survive_kills_under_load) {
    static load jobs;
    unsigned seed = 5;
    /* Nine, since a job that is running at ten is given up. */
    for (int round = 0; round < 9; round++) {
        start("");
        pthread_t client;
        jobs.server = server;
        jobs.round_limit = jobs.count + 12;
        assert_int_equal(pthread_create(&client, NULL, submit_until_killed, &jobs), 0);
        pause_for(0.01 + 0.001 * (rand_r(&seed) % 120));
        served_end(&server, SIGKILL);
        pthread_join(client, NULL);
    }
    start("");
    assert_true(jobs.count > 0);
    for (int i = 0; i < jobs.count; i++) {
        finish(jobs.ids[i]);
        assert_true(disc_error(RESULT(jobs.ids[i]), i, 2) < 3e-3);
    }
    /* Only the very last request may have been stored without its reply. */
    assert_in_range(json_array_size(reply_at(GET("/v1/jobs?limit=1000"), "jobs")), jobs.count,
                    jobs.count + 1);
    assert_string_equal(query("data/elascat.db", "PRAGMA integrity_check"), "ok");
}

/* 64 kB of results for each wave, from a small solver. */
static const char *bulky_job(int waves) {
    const char *job = disc(1000, 0, "");
    return text("%.*s'incident': [{'type': 'plane', 'wave': 'P', 'angle_deg':"
                " {'start': 0, 'stop': 90, 'count': %d}}]}",
                (int)(strstr(job, "\"incident\"") - job), job, waves);
}

TEST(a_half_written_result_is_never_seen_and_leaves_nothing) {
    start("");
    const char *id = submit(bulky_job(100000));
    EVENTUALLY(data_bytes() > 3000000);
    assert_status(RESULT(id), 409);
    served_end(&server, SIGKILL);
    start("");
    assert_status(RESULT(id), 409);
    assert_status(cancel(id), 200);
    EVENTUALLY(data_bytes() < 600000);
}

TEST(ten_crashes_fail_a_job_but_spare_its_neighbour_and_stops_do_not_count) {
    start("");
    const char *id = submit(endless_job(2000));
    const char *neighbour = submit(endless_job(2001));
    for (int round = 0; round < 12; round++) {
        EVENTUALLY(
            *query("data/elascat.db", "SELECT 1 FROM jobs WHERE status = 'running' AND key = 1"));
        assert_int_equal(served_end(&server, round < 2 ? SIGTERM : SIGKILL), round < 2 ? 0 : 137);
        start("");
    }
    const reply *record = GET("/v1/jobs/%s", id);
    assert_string_equal(reply_text(record, "status"), "failed");
    assert_contains(reply_text(record, "error.detail"), "10 times");
    AWAIT_STATUS(neighbour, "running");
}

TEST(sigterm_answers_waiters_and_requeues) {
    start("");
    const char *id = submit(long_factorization());
    int waiter = send_raw(text("GET /v1/jobs/%s?wait=300 HTTP/1.0\r\n\r\n", id));
    int stream = send_raw(text("GET /v1/jobs/%s/events HTTP/1.0\r\n\r\n", id));
    EVENTUALLY(reply_number(GET("/v1/jobs/%s", id), "progress.fraction") > 0);
    double began = seconds_now();
    assert_int_equal(served_end(&server, SIGTERM), 0);
    assert_true(seconds_now() - began < 5);
    assert_contains(receive(waiter), id);
    assert_contains(receive(stream), id);
    assert_string_equal(query("data/elascat.db", "SELECT status || crashes FROM jobs"), "queued0");
}

TEST(a_second_daemon_on_the_folder_is_refused) {
    start("");
    const char *id = submit(endless_job(2000));
    assert_int_equal(run_program(text("serve --port 0 --data %s/data", server.folder)), 1);
    assert_contains(read_file("log"), "in use by another daemon");
    assert_string_equal(query("data/elascat.db", "SELECT crashes FROM jobs"), "0");
    AWAIT_STATUS(id, "running");
}

TEST(a_newer_database_is_refused_untouched) {
    start("");
    served_end(&server, SIGTERM);
    query("data/elascat.db", "PRAGMA user_version = 999");
    struct stat before;
    struct stat after;
    assert_int_equal(stat(text("%s/data/elascat.db", server.folder), &before), 0);
    assert_false(try_start(""));
    assert_int_equal(server.exit_status, 1);
    assert_contains(read_file("log"), "newer version");
    assert_int_equal(stat(text("%s/data/elascat.db", server.folder), &after), 0);
    assert_memory_equal(&before.st_mtim, &after.st_mtim, sizeof before.st_mtim);
}

/* The dump has a job that succeeded, a sweep, a cancelled job, and one that is still queued. */
TEST(a_database_of_version_1_opens_and_its_queue_runs) {
    sqlite3 *db = NULL;
    assert_int_equal(symlink(DUMP_OF_VERSION_1, text("%s/dump", server.folder)), 0);
    assert_int_equal(mkdir(text("%s/data", server.folder), 0700), 0);
    assert_int_equal(sqlite3_open(text("%s/data/elascat.db", server.folder), &db), SQLITE_OK);
    assert_int_equal(sqlite3_exec(db, read_file("dump"), NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(db);
    start("");
    const reply *list = GET("/v1/jobs");
    const char *first = reply_text(list, "jobs.3.id");
    assert_string_equal(reply_text(list, "jobs.3.name"), "first");
    assert_string_equal(reply_text(list, "jobs.1.status"), "cancelled");
    assert_true(reply_number(RESULT(first), "nodes.0.0") == 1);
    assert_true(reply_number(RESULT(reply_text(list, "jobs.2.id")), "sweep_values.1") == 3);
    finish(reply_text(list, "jobs.0.id"));
    assert_true(disc_error(RESULT(reply_text(list, "jobs.0.id")), 45, 2) < 3e-3);
    const reply *again = run(GET("/v1/jobs/%s/request", first)->body);
    assert_string_equal(reply_text(again, "solver_id"), reply_text(list, "jobs.3.solver_id"));
    run(wave_on(reply_text(list, "jobs.3.solver_id"), 0));
}

static void limit_file_size(rlim_t bytes) {
    struct rlimit limit;
    assert_int_equal(prlimit(server.pid, RLIMIT_FSIZE, NULL, &limit), 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    assert_int_equal(prlimit(server.pid, RLIMIT_FSIZE, &limit, NULL), 0);
}

static void expect_failure_for_room(const char *id) {
    const reply *record = GET("/v1/jobs/%s?wait=120", id);
    assert_string_equal(reply_text(record, "status"), "failed");
    assert_contains(reply_text(record, "error.detail"), "full");
    assert_status(RESULT(id), 409);
}

TEST(failed_writes_give_507_or_a_cause_and_service_resumes) {
    start("");
    const char *kept = reply_text(run(disc(100, 0, "")), "id");
    const char *id = submit(bulky_job(100000));
    limit_file_size(1); /* not even the failure can be written */
    expect_failure_for_room(id);
    assert_status(post("/v1/jobs", disc(100, 1, "")), 507);
    assert_status(post("/v1/jobs", text("%100000s", disc(100, 1, ""))), 507);
    assert_true(disc_error(RESULT(kept), 0, 2) < 3e-3);

    limit_file_size(RLIM_INFINITY);
    run(bulky_job(40));
    EVENTUALLY(reply_at(GET("/v1/jobs?status=failed"), "jobs.0"));
    served_end(&server, SIGKILL);
    start("");
    expect_failure_for_room(id);
}

/* Needs the right to mount, which it uses where only this process and its children can see. */
TEST(a_disk_that_is_really_full_can_be_cleared_through_the_api) {
    const char *folder = text("%s/data", server.folder);
    if (mkdir(folder, 0700) != 0 || unshare(CLONE_NEWNS) != 0 ||
        mount("none", "/", "none", MS_REC | MS_PRIVATE, NULL) != 0 ||
        mount("none", folder, "tmpfs", 0, "size=12m") != 0) {
        skip();
    }
    start("");
    const char *older = reply_text(run(bulky_job(40)), "id");
    const char *newer = reply_text(run(bulky_job(41)), "id");
    expect_failure_for_room(submit(bulky_job(400)));
    EVENTUALLY(data_bytes() < 6000000);
    /* Emptying the log lets go of its reserve for an instant. */
    struct stat log;
    EVENTUALLY(stat(text("%s/elascat.db-wal", folder), &log) == 0 && log.st_blocks >= 3072);

    static const char block[4096];
    int filler = open(text("%s/filler", folder), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    while (write(filler, block, sizeof block) > 0) {
    }
    close(filler);
    assert_status(post("/v1/jobs", disc(100, 0, "")), 507);
    assert_status(DELETE("/v1/jobs/%s", older), 204);
    EVENTUALLY(data_bytes() < 3300000);
    run(disc(100, 0, ""));
    assert_true(disc_error(RESULT(newer), 0, 2) < 5e-5);
    assert_int_equal(served_end(&server, SIGTERM), 0);
    assert_int_equal(umount(folder), 0);
}

TEST(space_comes_back_after_delete_and_a_download_under_way_completes) {
    start("");
    const char *id = reply_text(run(bulky_job(300)), "id");
    const char *kept = reply_text(run(disc(100, 0, "")), "id");
    size_t size = GET("/v1/jobs/%s/result?format=npz", id)->size;
    assert_true(size > 19000000 && data_bytes() > 19000000);
    int download = send_raw(text("GET /v1/jobs/%s/result?format=npz HTTP/1.0\r\n\r\n", id));
    char block[65536];
    size_t received = (size_t)read(download, block, sizeof block);
    assert_status(DELETE("/v1/jobs/%s", id), 204);
    for (ssize_t count = 0; (count = read(download, block, sizeof block)) > 0;) {
        received += (size_t)count;
    }
    close(download);
    assert_in_range(received, size, size + 1000);
    EVENTUALLY(data_bytes() < 600000);
    assert_true(disc_error(RESULT(kept), 0, 2) < 3e-3);
}

TEST(retention_deletes_only_what_has_ended) {
    start("--keep 2s");
    const char *running = submit(endless_job(2000));
    const reply *record = run(disc(20, 0, ""));
    EVENTUALLY(GET("/v1/jobs/%s", reply_text(record, "id"))->status == 404);
    EVENTUALLY(GET("/v1/solvers/%s", reply_text(record, "solver_id"))->status == 404);
    const reply *survivor = GET("/v1/jobs/%s", running);
    assert_string_equal(reply_text(survivor, "status"), "running");
    assert_status(GET("/v1/solvers/%s", reply_text(survivor, "solver_id")), 200);
}

TEST(a_backup_made_while_serving_restores) {
    start("");
    const char *done = reply_text(run(disc(100, 15, "")), "id");
    const char *writing = submit(bulky_job(100000));
    EVENTUALLY(data_bytes() > 3000000);
    assert_int_equal(mkdir(text("%s/restored", server.folder), 0700), 0);
    const char *command =
        text("backup %s/restored/elascat.db --data %s/data", server.folder, server.folder);
    assert_int_equal(run_program(command), 0);
    assert_int_equal(run_program(command), 1);
    assert_int_equal(run_program(text("backup %s/b --data %s", server.folder, server.folder)), 1);
    assert_int_equal(served_end(&server, SIGTERM), 0);

    assert_string_equal(query("restored/elascat.db", "PRAGMA integrity_check"), "ok");
    start(text("--data %s/restored", server.folder));
    assert_true(disc_error(RESULT(done), 15, 2) < 3e-3);
    AWAIT_STATUS(writing, "running");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        API_TEST(a_disk_that_is_really_full_can_be_cleared_through_the_api),
        API_TEST(accepted_jobs_survive_kills_under_load),
        API_TEST(a_half_written_result_is_never_seen_and_leaves_nothing),
        API_TEST(ten_crashes_fail_a_job_but_spare_its_neighbour_and_stops_do_not_count),
        API_TEST(sigterm_answers_waiters_and_requeues),
        API_TEST(a_second_daemon_on_the_folder_is_refused),
        API_TEST(a_newer_database_is_refused_untouched),
        API_TEST(a_database_of_version_1_opens_and_its_queue_runs),
        API_TEST(failed_writes_give_507_or_a_cause_and_service_resumes),
        API_TEST(space_comes_back_after_delete_and_a_download_under_way_completes),
        API_TEST(retention_deletes_only_what_has_ended),
        API_TEST(a_backup_made_while_serving_restores),
        API_TEST(replies_match_the_openapi_file)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
