/* Shares the cores among computations, so that no more threads run than there are cores.
 *
 * A computation takes a seat as wide as its team of threads. Seats that do not fit side by side
 * take turns, a whole team at a time: parking part of a team would stall the rest at a barrier.
 * Owners get equal time, which each one's seats divide, and a newcomer goes first. */
#ifndef ES_CORES_H
#define ES_CORES_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef struct es_seat {
    /* Set by the caller. */
    const char *owner;
    const atomic_bool *cancelled;
    int width;
    bool is_long;

    /* The rest is under es_cores.lock. */
    atomic_bool running;
    double used;  /* virtual time: seconds run, times `siblings` */
    int siblings; /* seats with this owner, itself included */
    pthread_cond_t turn;
    struct es_seat *next;
} es_seat;

typedef struct {
    int count;
    pthread_mutex_t lock;
    es_seat *seats; /* by `used` */
    double clock;   /* what `used` would be under perfect sharing */
    double charged_until;
    _Atomic double next_turn; /* infinite while everyone runs */
} es_cores;

void es_cores_init(es_cores *cores, int count);
void es_cores_destroy(es_cores *cores);

/* The team for work of this many seconds on one core. A team cannot grow, so long work gets every
 * core, to have them once it is alone; short work gets a share. */
void es_cores_choose_width(es_cores *cores, double seconds, es_seat *seat);

void es_cores_join(es_cores *cores, es_seat *seat);
void es_cores_leave(es_cores *cores, es_seat *seat);

/* The processor time that the calling thread and the team of this width which it leads have spent
 * since their last call. */
double es_team_take_seconds(int width);

/* For every thread of the team to call often. Blocks until it is the seat's turn, or it is
 * cancelled. */
void es_cores_pause(es_cores *cores, es_seat *seat);

#endif
