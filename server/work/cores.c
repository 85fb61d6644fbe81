#include "work/cores.h"

#include "work/clock.h"

#include <math.h>
#include <string.h>

static const double TURN_SECONDS = 0.05;
static const double HEAD_START_SECONDS = 0.2; /* lets a quick job finish in one go */
static const double LONG_SECONDS = 0.5;

void es_cores_init(es_cores *cores, int count) {
    *cores = (es_cores){.count = count, .next_turn = INFINITY};
    pthread_mutex_init(&cores->lock, NULL);
}

void es_cores_destroy(es_cores *cores) {
    pthread_mutex_destroy(&cores->lock);
}

void es_cores_choose_width(es_cores *cores, double seconds, es_seat *seat) {
    int sharers = 1;
    pthread_mutex_lock(&cores->lock);
    for (const es_seat *other = cores->seats; other; other = other->next) {
        sharers += !other->is_long;
    }
    pthread_mutex_unlock(&cores->lock);
    seat->is_long = seconds >= LONG_SECONDS;
    seat->width = seat->is_long            ? cores->count
                  : sharers < cores->count ? cores->count / sharers
                                           : 1;
}

/* Charges the time since the last call to the seats that ran. */
static void charge(es_cores *cores, double now) {
    double elapsed = now - cores->charged_until;
    double owners = 0;
    int running = 0;
    cores->charged_until = now;
    for (es_seat *seat = cores->seats; seat; seat = seat->next) {
        owners += 1.0 / seat->siblings;
        if (seat->running) {
            seat->used += elapsed * seat->siblings;
            running++;
        }
    }
    if (running > 0) {
        cores->clock += elapsed * running / owners;
    }
    /* Neither credit nor debt builds up, as it would while everyone fits. */
    for (es_seat *seat = cores->seats; seat; seat = seat->next) {
        double most = 2 * HEAD_START_SECONDS * seat->siblings;
        seat->used = fmin(fmax(seat->used, cores->clock - most), cores->clock + most);
    }
}

static void insert_in_order(es_seat **list, es_seat *seat) {
    while (*list && (*list)->used <= seat->used) {
        list = &(*list)->next;
    }
    seat->next = *list;
    *list = seat;
}

static void deal(es_cores *cores, double now) {
    es_seat *unsorted = cores->seats;
    cores->seats = NULL;
    while (unsorted) {
        es_seat *seat = unsorted;
        unsorted = seat->next;
        insert_in_order(&cores->seats, seat);
    }
    int free_cores = cores->count;
    bool someone_waits = false;
    for (es_seat *seat = cores->seats; seat; seat = seat->next) {
        bool runs = seat->width <= free_cores;
        free_cores -= runs ? seat->width : 0;
        someone_waits |= !runs;
        if (!atomic_exchange(&seat->running, runs) && runs) {
            pthread_cond_broadcast(&seat->turn);
        }
    }
    cores->next_turn = someone_waits ? now + TURN_SECONDS : INFINITY;
}

void es_cores_join(es_cores *cores, es_seat *seat) {
    es_condition_init(&seat->turn);
    pthread_mutex_lock(&cores->lock);
    double now = es_clock();
    charge(cores, now);
    seat->running = false;
    seat->siblings = 1;
    for (es_seat *other = cores->seats; other; other = other->next) {
        if (strcmp(other->owner, seat->owner) == 0) {
            other->siblings++;
            seat->siblings++;
        }
    }
    seat->used = cores->clock - (seat->is_long ? 0 : HEAD_START_SECONDS);
    insert_in_order(&cores->seats, seat);
    deal(cores, now);
    pthread_mutex_unlock(&cores->lock);
}

void es_cores_leave(es_cores *cores, es_seat *seat) {
    pthread_mutex_lock(&cores->lock);
    double now = es_clock();
    charge(cores, now);
    for (es_seat **link = &cores->seats; *link;) {
        es_seat *other = *link;
        if (other == seat) {
            *link = seat->next;
        } else {
            other->siblings -= strcmp(other->owner, seat->owner) == 0;
            link = &other->next;
        }
    }
    deal(cores, now);
    pthread_mutex_unlock(&cores->lock);
    pthread_cond_destroy(&seat->turn);
}

void es_cores_pause(es_cores *cores, es_seat *seat) {
    double next_turn = cores->next_turn;
    if (seat->running && (isinf(next_turn) || es_clock() < next_turn)) {
        return;
    }
    pthread_mutex_lock(&cores->lock);
    for (;;) {
        double now = es_clock();
        if (now >= cores->next_turn) {
            charge(cores, now);
            deal(cores, now);
        }
        if (seat->running || *seat->cancelled) {
            break;
        }
        /* Those who run may not call for a while, so those who wait keep the time too. */
        es_condition_wait(&seat->turn, &cores->lock, cores->next_turn);
    }
    pthread_mutex_unlock(&cores->lock);
}

/* OpenMP keeps a team's threads for as long as its width stays the same. */
double es_team_take_seconds(int width) {
    static _Thread_local double taken;
    double seconds = 0;
#pragma omp parallel num_threads(width) reduction(+ : seconds)
    {
        struct timespec spent;
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &spent);
        double total = (double)spent.tv_sec + 1e-9 * (double)spent.tv_nsec;
        seconds += total - taken;
        taken = total;
    }
    return seconds;
}
