/* The memory budget and the solver cache, with solvers that are only a size. */
#include "work/cache.h"
#include "work/clock.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

struct es_solver {
    es_solver_info info;
};

static atomic_size_t live_bytes;

const es_solver_info *es_solver_get_info(const es_solver *solver) {
    return &solver->info;
}

void es_solver_destroy(es_solver *solver) {
    if (solver) {
        live_bytes -= solver->info.bytes;
    }
    free(solver);
}

static void publish(es_cache *cache, es_claim *claim, size_t bytes) {
    es_solver *solver = calloc(1, sizeof *solver);
    if (!solver) {
        abort();
    }
    solver->info.bytes = bytes;
    live_bytes += bytes;
    es_cache_publish(cache, claim, solver);
}

static es_claim_status claim_now(es_cache *cache, const char *id, size_t bytes, es_claim *claim) {
    claim->deadline = es_clock();
    return es_cache_claim(cache, &(es_need){.solver_id = id, .peak_bytes = bytes}, claim);
}

static void add(es_cache *cache, const char *id, size_t bytes) {
    es_claim claim = {0};
    assert_int_equal(claim_now(cache, id, bytes, &claim), ES_CLAIM_GRANTED);
    if (!claim.solver) {
        publish(cache, &claim, bytes);
    }
    es_cache_release(cache, &claim);
}

static int set_up(void **state) {
    *state = es_cache_create(100);
    return *state ? 0 : -1;
}

static int tear_down(void **state) {
    size_t claimed = es_cache_get_usage(*state).claimed_bytes;
    es_cache_destroy(*state);
    return claimed == 0 && live_bytes == 0 ? 0 : -1;
}

static void the_least_recently_used_idle_solver_goes_first(void **state) {
    es_cache *cache = *state;
    es_claim busy = {0};
    add(cache, "a", 30);
    assert_true(es_cache_borrow(cache, "a", &busy));
    add(cache, "b", 30);
    add(cache, "c", 30);
    add(cache, "b", 30);
    add(cache, "d", 30);
    assert_true(es_cache_find(cache, "a", false) && es_cache_find(cache, "b", false));
    assert_false(es_cache_find(cache, "c", false));

    es_claim claim = {0};
    assert_int_equal(claim_now(cache, "e", 71, &claim), ES_CLAIM_BUSY);
    assert_int_equal(claim_now(cache, "e", 101, &claim), ES_CLAIM_TOO_LARGE);
    claim.is_modest = true;
    assert_int_equal(claim_now(cache, NULL, 11, &claim), ES_CLAIM_BUSY);
    assert_int_equal(live_bytes, 90);

    es_cache_evict(cache, "a");
    assert_false(es_cache_find(cache, "a", false));
    assert_int_equal(live_bytes, 90);
    es_cache_release(cache, &busy);
    assert_int_equal(live_bytes, 60);
    assert_int_equal(es_cache_get_usage(cache).cached_bytes, 60);
}

typedef struct {
    es_cache *cache;
    es_need need;
    size_t grow_to;
    es_claim claim;
    es_claim_status status;
    atomic_bool has_waited;
    pthread_t thread;
} waiter;

static void note_wait(void *user, const char *reason) {
    (void)reason;
    ((waiter *)user)->has_waited = true;
}

static void *claim_or_grow(void *user) {
    waiter *self = user;
    self->status = self->grow_to ? es_cache_grow(self->cache, &self->claim, self->grow_to)
                                 : es_cache_claim(self->cache, &self->need, &self->claim);
    return NULL;
}

static void start_waiting(waiter *self) {
    self->claim.on_wait = note_wait;
    self->claim.user = self;
    assert_int_equal(pthread_create(&self->thread, NULL, claim_or_grow, self), 0);
    while (!self->has_waited) {
        usleep(200);
    }
}

static void a_waiter_takes_over_a_factorization_that_was_given_up(void **state) {
    es_claim first = {0};
    waiter second = {.cache = *state, .need = {.solver_id = "a", .peak_bytes = 10}};
    assert_int_equal(claim_now(*state, "a", 10, &first), ES_CLAIM_GRANTED);
    start_waiting(&second);
    es_cache_release(*state, &first);
    pthread_join(second.thread, NULL);
    assert_true(second.status == ES_CLAIM_GRANTED && second.claim.makes_solver);
    es_cache_release(*state, &second.claim);
}

static void a_claim_that_fits_passes_a_waiter_but_cannot_starve_it(void **state) {
    es_claim holder = {0};
    es_claim passer = {0};
    es_claim later = {0};
    waiter large = {.cache = *state, .need.peak_bytes = 90};
    assert_int_equal(claim_now(*state, NULL, 50, &holder), ES_CLAIM_GRANTED);
    start_waiting(&large);
    assert_int_equal(claim_now(*state, NULL, 20, &passer), ES_CLAIM_GRANTED);
    es_cache_release(*state, &holder);
    assert_int_equal(claim_now(*state, NULL, 20, &later), ES_CLAIM_BUSY);
    es_cache_release(*state, &passer);
    pthread_join(large.thread, NULL);
    assert_int_equal(large.status, ES_CLAIM_GRANTED);
    es_cache_release(*state, &large.claim);
}

static void add_member(es_cache *cache, const char *id, int64_t study) {
    es_claim claim = {.study = study, .is_modest = true};
    assert_int_equal(claim_now(cache, id, 20, &claim), ES_CLAIM_GRANTED);
    publish(cache, &claim, 20);
    es_cache_release(cache, &claim);
}

static void assert_cached(es_cache *cache, const char *letters) {
    for (char id[] = "a"; id[0] <= 'z'; id[0]++) {
        assert_int_equal(es_cache_find(cache, id, false) > 0, strchr(letters, id[0]) != NULL);
    }
}

static void solvers_of_studies_go_first_unless_a_job_has_used_them(void **state) {
    add(*state, "a", 40);
    add_member(*state, "m", 1);
    add_member(*state, "n", 1);
    add_member(*state, "o", 1);
    add_member(*state, "p", 1);
    assert_cached(*state, "amnp");
    add_member(*state, "x", 2);
    assert_cached(*state, "anpx");
    add(*state, "n", 20);
    add(*state, "b", 40);
    assert_cached(*state, "anb");
}

static void a_quick_claim_passes_any_waiter_and_a_cancel_ends_its_wait(void **state) {
    atomic_bool cancelled = false;
    es_claim first = {0};
    es_claim holder = {0};
    es_claim small = {0};
    waiter large = {.cache = *state, .need.peak_bytes = 90, .claim.cancelled = &cancelled};
    assert_int_equal(claim_now(*state, NULL, 20, &first), ES_CLAIM_GRANTED);
    start_waiting(&large);
    assert_int_equal(claim_now(*state, NULL, 50, &holder), ES_CLAIM_GRANTED);
    es_cache_release(*state, &first);
    assert_int_equal(claim_now(*state, NULL, 5, &small), ES_CLAIM_BUSY);
    small.is_quick = true;
    assert_int_equal(claim_now(*state, NULL, 5, &small), ES_CLAIM_GRANTED);
    cancelled = true;
    es_cache_wake(*state);
    pthread_join(large.thread, NULL);
    assert_int_equal(large.status, ES_CLAIM_CANCELLED);
    es_cache_release(*state, &small);
    es_cache_release(*state, &holder);
}

static void of_two_that_must_grow_the_smaller_backs_off(void **state) {
    es_claim smaller = {0};
    waiter larger = {.cache = *state, .grow_to = 80};
    assert_int_equal(claim_now(*state, NULL, 50, &larger.claim), ES_CLAIM_GRANTED);
    assert_int_equal(claim_now(*state, NULL, 40, &smaller), ES_CLAIM_GRANTED);
    start_waiting(&larger);
    assert_int_equal(es_cache_grow(*state, &smaller, 70), ES_CLAIM_BACK_OFF);
    assert_int_equal(smaller.wanted, 70);
    es_cache_release(*state, &smaller);
    pthread_join(larger.thread, NULL);
    assert_int_equal(larger.status, ES_CLAIM_GRANTED);
    assert_int_equal(es_cache_grow(*state, &larger.claim, SIZE_MAX), ES_CLAIM_TOO_LARGE);
    es_cache_release(*state, &larger.claim);
}

static atomic_int faults;

static void *use_at_random(void *user) {
    static const char *const ids[] = {"a", "b", "c", "d", "e", NULL};
    static atomic_uint seeds;
    es_cache *cache = user;
    unsigned seed = ++seeds;
    for (int round = 0; round < 400; round++) {
        es_claim claim = {.is_quick = rand_r(&seed) % 4 == 0, .study = rand_r(&seed) % 3};
        es_need need = {ids[rand_r(&seed) % 6], rand_r(&seed) % 2, 45, 5};
        faults += es_cache_claim(cache, &need, &claim) != ES_CLAIM_GRANTED;
        es_claim_status grown = es_cache_grow(cache, &claim, (size_t)rand_r(&seed) % 60);
        faults += grown != ES_CLAIM_GRANTED && grown != ES_CLAIM_BACK_OFF;
        while (grown == ES_CLAIM_GRANTED && (claim.makes_solver || claim.makes_reference)) {
            publish(cache, &claim, 20);
        }
        es_cache_usage usage = es_cache_get_usage(cache);
        faults += usage.cached_bytes + usage.claimed_bytes > 100 || live_bytes > 100;
        if (need.solver_id && round % 16 == 0) {
            es_cache_evict(cache, need.solver_id);
        }
        usleep(1);
        es_cache_release(cache, &claim);
    }
    return NULL;
}

static void random_use_neither_deadlocks_nor_overdraws(void **state) {
    pthread_t threads[6];
    for (size_t i = 0; i < 6; i++) {
        assert_int_equal(pthread_create(&threads[i], NULL, use_at_random, *state), 0);
    }
    for (size_t i = 0; i < 6; i++) {
        pthread_join(threads[i], NULL);
    }
    assert_int_equal(faults, 0);
    assert_int_equal(es_cache_get_usage(*state).cached_bytes, live_bytes);
}

#define CACHE_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        CACHE_TEST(the_least_recently_used_idle_solver_goes_first),
        CACHE_TEST(a_waiter_takes_over_a_factorization_that_was_given_up),
        CACHE_TEST(a_claim_that_fits_passes_a_waiter_but_cannot_starve_it),
        CACHE_TEST(solvers_of_studies_go_first_unless_a_job_has_used_them),
        CACHE_TEST(a_quick_claim_passes_any_waiter_and_a_cancel_ends_its_wait),
        CACHE_TEST(of_two_that_must_grow_the_smaller_backs_off),
        CACHE_TEST(random_use_neither_deadlocks_nor_overdraws)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
