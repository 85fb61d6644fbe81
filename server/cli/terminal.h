/* The progress bar and the stop signals of `elascat solve`. */
#ifndef ES_TERMINAL_H
#define ES_TERMINAL_H

#include "job/job.h"

#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    bool shown;     /* only on a terminal */
    bool as_events; /* lines of JSON instead, for a program to read */
    atomic_flag drawing;
    long long next_draw; /* milliseconds */
} es_progress_bar;

/* Also makes SIGINT, SIGTERM and SIGHUP ask for a stop, so that half-written files are removed. */
void es_progress_begin(es_progress_bar *bar, bool as_events);

/* An es_control.progress callback. False once a stop has been asked for. */
bool es_progress_draw(void *bar, const char *phase, double fraction);
void es_progress_clear(const es_progress_bar *bar);

/* The last event: a record like the daemon's. `job` may be NULL, and so may `failure`. */
void es_print_record(const es_job *job, const es_job_stats *stats, const es_problem *failure);

bool es_stop_asked(void);

/* If a signal asked for a stop, dies of it, as shells and Slurm expect. */
void es_stop_if_asked(void);

#endif
