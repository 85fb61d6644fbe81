/* Results in the store. With the argument "large", one that is beyond SQLite's limit on a blob. */
#include "store/results.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

static char folder[] = "store-XXXXXX";
static es_store *store;
static es_record job;

static int set_up(void **state) {
    (void)state;
    memcpy(folder + 6, "XXXXXX", 7);
    job = (es_record){.id = "job", .owner = "ann", .created = 1};
    return !mkdtemp(folder) || es_store_open(folder, &store) ||
           es_store_add_job(store, &job, &(es_job_origin){.request = {"{}", 2}});
}

static int tear_down(void **state) {
    (void)state;
    char path[64];
    es_store_close(store);
    for (const char *const *end = (const char *const[]){"", "-wal", "-shm", NULL}; *end; end++) {
        (void)snprintf(path, sizeof path, "%s/elascat.db%s", folder, *end);
        unlink(path);
    }
    return rmdir(folder);
}

static int32_t value_at(size_t array, size_t index) {
    return (int32_t)((index * 2654435761U + array) & INT32_MAX);
}

enum { MOST_AT_ONCE = 700000 };
static int32_t values[MOST_AT_ONCE];

/* Mostly small, sometimes more than a transaction. */
static size_t random_count(unsigned *seed, size_t left) {
    size_t count = (size_t)rand_r(seed) % (rand_r(seed) % 8 ? 9000 : MOST_AT_ONCE);
    return count < left ? count : left;
}

static es_draft *draft_arrays(const size_t *lengths, size_t count) {
    static const char *const names[] = {"a", "b", "c"};
    es_draft *draft = es_draft_begin(store, job.key, ES_WHOLE_JOB);
    es_array_sink sink = es_draft_sink(draft);
    size_t done[3] = {0};
    size_t left = 0;
    for (size_t i = 0; i < count; i++) {
        es_array_info info = {.dtype = ES_INT32, .rank = 2, .shape = {1, lengths[i]}};
        info.name[0] = names[i][0];
        assert_true(sink.declare(sink.user, &info));
        left += lengths[i];
    }
    for (unsigned seed = 1; left > 0;) {
        size_t array = (size_t)rand_r(&seed) % count;
        size_t length = random_count(&seed, lengths[array] - done[array]);
        for (size_t i = 0; i < length; i++) {
            values[i] = value_at(array, done[array] + i);
        }
        assert_true(sink.append(sink.user, names[array], values, length * sizeof *values));
        done[array] += length;
        left -= length;
    }
    return draft;
}

static void check_array(const es_stored *stored, size_t array, size_t length) {
    const es_array_source *source = es_stored_source(stored);
    assert_int_equal(es_array_length(&source->arrays[array]), length);
    unsigned seed = 2;
    for (size_t done = 0, count = 0; done < length; done += count) {
        count = random_count(&seed, length - done);
        assert_true(source->read(source->user, array, 4 * (uint64_t)done, values, 4 * count));
        size_t wrong = 0;
        for (size_t i = 0; i < count; i++) {
            wrong += values[i] != value_at(array, done + i);
        }
        assert_int_equal(wrong, 0);
    }
    assert_false(source->read(source->user, array, 4 * (uint64_t)length, values, 4));
}

static void reclaim(void) {
    for (bool more = true; more;) {
        assert_int_equal(es_store_reclaim(store, &more), ES_STORE_OK);
    }
}

static void check_round_trip(const size_t *lengths, size_t count) {
    es_stored *stored = NULL;
    es_draft *draft = draft_arrays(lengths, count);
    reclaim();
    assert_int_equal(es_stored_open(store, job.key, ES_WHOLE_JOB, &stored), ES_STORE_MISSING);
    assert_int_equal(es_draft_commit(draft, &(es_commit){0}), ES_STORE_OK);
    es_draft_free(draft);
    assert_int_equal(es_stored_open(store, job.key, ES_WHOLE_JOB, &stored), ES_STORE_OK);
    assert_int_equal(es_store_delete_job(store, job.key), ES_STORE_OK);
    reclaim();
    for (size_t i = 0; i < count; i++) {
        check_array(stored, i, lengths[i]);
    }
    es_stored_close(stored);
    reclaim();
    assert_true(es_store_size(store) < 400000);
}

static void arrays_come_back_however_they_were_cut(void **state) {
    (void)state;
    check_round_trip((size_t[]){3000001, 0, 70000}, 3);
}

static void an_array_may_be_larger_than_a_blob(void **state) {
    (void)state;
    check_round_trip((size_t[]){270000000}, 1);
}

static void an_array_must_fill_its_shape_exactly(void **state) {
    (void)state;
    for (size_t bytes = 4; bytes <= 12; bytes += 8) {
        es_draft *draft = es_draft_begin(store, job.key, ES_WHOLE_JOB);
        es_array_sink sink = es_draft_sink(draft);
        assert_true(sink.declare(sink.user, &(es_array_info){"a", ES_INT32, 1, {2}}));
        assert_true(sink.append(sink.user, "a", values, bytes) == (bytes < 8));
        assert_int_equal(es_draft_commit(draft, &(es_commit){0}), ES_STORE_FAILED);
        es_draft_free(draft);
    }
    es_draft *draft = es_draft_begin(store, job.key, ES_WHOLE_JOB);
    es_array_sink sink = es_draft_sink(draft);
    es_array_info vast = {"a", ES_COMPLEX128, 2, {(size_t)1 << 30, (size_t)1 << 30}};
    assert_false(sink.declare(sink.user, &vast));
    es_draft_free(draft);
}

static void a_job_ends_once(void **state) {
    (void)state;
    es_draft *draft = draft_arrays((size_t[]){10}, 1);
    job.state = ES_JOB_CANCELLED;
    job.finished = 2;
    assert_int_equal(es_store_update_job(store, &job), ES_STORE_OK);
    job.state = ES_JOB_SUCCEEDED;
    assert_int_equal(es_draft_commit(draft, &(es_commit){.record = &job}), ES_STORE_MISSING);
    es_draft_free(draft);
    assert_int_equal(es_store_update_job(store, &job), ES_STORE_MISSING);
    es_record stored;
    assert_int_equal(es_store_get_job(store, "job", &stored), ES_STORE_OK);
    assert_int_equal(stored.state, ES_JOB_CANCELLED);
    es_record_release(&stored);
}

#define STORE_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(int argc, char **argv) {
    const struct CMUnitTest large[] = {STORE_TEST(an_array_may_be_larger_than_a_blob)};
    const struct CMUnitTest tests[] = {STORE_TEST(arrays_come_back_however_they_were_cut),
                                       STORE_TEST(an_array_must_fill_its_shape_exactly),
                                       STORE_TEST(a_job_ends_once)};
    if (argc > 1 && strcmp(argv[1], "large") == 0) {
        return cmocka_run_group_tests(large, NULL, NULL);
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
