/* Clients that wait for a job. One timer thread wakes those whose time is up, and those who have
 * hung up, which libmicrohttpd does not notice while a connection is suspended. */
#include "http/exchange.h"
#include "work/clock.h"

#include <math.h>
#include <string.h>

static const double HANG_UP_CHECK_SECONDS = 1;
static const double LEAST_ROUND_SECONDS = 0.01;

static void wake(es_exchange *exchange) {
    exchange->woken = true;
    if (exchange->asleep) {
        exchange->asleep = false;
        MHD_resume_connection(exchange->connection);
    }
}

static void *keep_time(void *user) {
    es_waiters *waiters = user;
    double next_check = 0;
    pthread_mutex_lock(&waiters->lock);
    while (!waiters->closed) {
        double now = es_clock();
        bool checks = now >= next_check;
        next_check = checks ? now + HANG_UP_CHECK_SECONDS : next_check;
        double next = next_check;
        for (es_exchange *waiter = waiters->first; waiter; waiter = waiter->next_waiter) {
            if (waiter->asleep) {
                waiter->peer_is_gone = checks && es_exchange_has_hung_up(waiter);
                if (waiter->peer_is_gone || now >= waiter->wake_time) {
                    wake(waiter);
                } else {
                    next = fmin(next, waiter->wake_time);
                }
            }
        }
        waiters->next_round = fmax(next, now + LEAST_ROUND_SECONDS);
        es_condition_wait(&waiters->changed, &waiters->lock, waiters->next_round);
    }
    pthread_mutex_unlock(&waiters->lock);
    return NULL;
}

bool es_waiters_start(es_waiters *waiters) {
    pthread_mutex_init(&waiters->lock, NULL);
    es_condition_init(&waiters->changed);
    return waiters->started = pthread_create(&waiters->timer, NULL, keep_time, waiters) == 0;
}

void es_waiters_stop(es_waiters *waiters) {
    pthread_mutex_lock(&waiters->lock);
    waiters->closed = true;
    for (es_exchange *waiter = waiters->first; waiter; waiter = waiter->next_waiter) {
        wake(waiter);
    }
    pthread_cond_signal(&waiters->changed);
    pthread_mutex_unlock(&waiters->lock);
    if (waiters->started) {
        pthread_join(waiters->timer, NULL);
    }
    waiters->started = false;
}

void es_waiters_notify(void *user, const char *id) {
    es_waiters *waiters = user;
    pthread_mutex_lock(&waiters->lock);
    for (es_exchange *waiter = waiters->first; waiter; waiter = waiter->next_waiter) {
        if (strcmp(waiter->id, id) == 0) {
            wake(waiter);
        }
    }
    pthread_mutex_unlock(&waiters->lock);
}

bool es_exchange_watch(es_exchange *exchange) {
    es_waiters *waiters = &exchange->http->waiters;
    pthread_mutex_lock(&waiters->lock);
    if (!exchange->watching) {
        exchange->watching = true;
        exchange->previous_waiter = NULL;
        exchange->next_waiter = waiters->first;
        if (waiters->first) {
            waiters->first->previous_waiter = exchange;
        }
        waiters->first = exchange;
    }
    exchange->woken = false;
    bool may_wait = !waiters->closed && !exchange->peer_is_gone;
    pthread_mutex_unlock(&waiters->lock);
    return may_wait;
}

bool es_exchange_sleep(es_exchange *exchange, double time) {
    es_waiters *waiters = &exchange->http->waiters;
    pthread_mutex_lock(&waiters->lock);
    bool sleeps = !exchange->woken && !waiters->closed;
    if (sleeps) {
        MHD_suspend_connection(exchange->connection);
        exchange->asleep = true;
        exchange->wake_time = time;
        if (time < waiters->next_round) {
            pthread_cond_signal(&waiters->changed);
        }
    }
    pthread_mutex_unlock(&waiters->lock);
    return sleeps;
}

void es_exchange_unwatch(es_exchange *exchange) {
    es_waiters *waiters = &exchange->http->waiters;
    pthread_mutex_lock(&waiters->lock);
    if (exchange->watching) {
        es_exchange *previous = exchange->previous_waiter;
        *(previous ? &previous->next_waiter : &waiters->first) = exchange->next_waiter;
        if (exchange->next_waiter) {
            exchange->next_waiter->previous_waiter = previous;
        }
        exchange->watching = false;
    }
    pthread_mutex_unlock(&waiters->lock);
}
