/* Threads are added as they are needed. Each one takes an arena of the allocator for good, and it
 * would often be the one whose pages the last job has just made warm for the next. */
#include "http/exchange.h"
#include "work/clock.h"

#include <omp.h>

/* Some clients close their sending side and still read, so quick work is never given up. */
static const double GRACE_SECONDS = 0.5;
static const double LOOK_SECONDS = 0.05;

bool es_exchange_is_abandoned(void *user) {
    es_exchange *exchange = user;
    double now = es_clock();
    if (now < exchange->next_look) {
        return false;
    }
    bool has_gone = es_exchange_has_hung_up(exchange);
    exchange->next_look = has_gone ? now : now + LOOK_SECONDS;
    return has_gone;
}

static void *serve(void *user) {
    es_pool *pool = user;
    omp_set_num_threads(1); /* BLAS must run serially: see core/base/run.h */
    pthread_mutex_lock(&pool->lock);
    while (pool->first || !pool->closed) {
        es_exchange *exchange = pool->first;
        if (!exchange) {
            pthread_cond_wait(&pool->filled, &pool->lock);
            continue;
        }
        pool->first = exchange->next_in_pool;
        pthread_mutex_unlock(&pool->lock);
        bool is_costly = exchange->weight != ES_LIGHT;
        exchange->weight = ES_AT_ONCE;
        if (exchange->http->draining) {
            es_reply_error(exchange, MHD_HTTP_SERVICE_UNAVAILABLE, "the daemon is stopping");
        } else if (is_costly && es_exchange_is_abandoned(exchange)) {
            es_reply_error(exchange, ES_PROBLEM_CANCELLED, "the client has gone");
        } else {
            exchange->step(exchange);
        }
        es_body_release(exchange);
        pthread_mutex_lock(&pool->lock);
        pool->unfinished--;
        MHD_resume_connection(exchange->connection);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static void add_thread(es_pool *pool) {
    pool->count += pthread_create(&pool->threads[pool->count], NULL, serve, pool) == 0;
}

bool es_pool_start(es_pool *pool, size_t most_threads) {
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->filled, NULL);
    pool->most = most_threads;
    add_thread(pool);
    return pool->count > 0;
}

bool es_pool_run(es_pool *pool, es_exchange *exchange) {
    pthread_mutex_lock(&pool->lock);
    bool open = !pool->closed;
    if (open) {
        MHD_suspend_connection(exchange->connection);
        exchange->next_in_pool = NULL;
        exchange->next_look = es_clock() + GRACE_SECONDS;
        *(pool->first ? &pool->last->next_in_pool : &pool->first) = exchange;
        pool->last = exchange;
        if (++pool->unfinished > pool->count && pool->count < pool->most) {
            add_thread(pool);
        }
        pthread_cond_signal(&pool->filled);
    }
    pthread_mutex_unlock(&pool->lock);
    return open;
}

void es_pool_stop(es_pool *pool) {
    pthread_mutex_lock(&pool->lock);
    pool->closed = true;
    pthread_cond_broadcast(&pool->filled);
    pthread_mutex_unlock(&pool->lock);
    for (; pool->count > 0; pool->count--) {
        pthread_join(pool->threads[pool->count - 1], NULL);
    }
}
