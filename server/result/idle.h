/* Warnings for jobs that succeed and yet tell their user nothing. */
#ifndef ES_IDLE_H
#define ES_IDLE_H

#include "formats/array_table.h"
#include "job/internal.h"

/* What can be seen without solving. */
void es_warn_of_idle_job(const es_job *job, es_warnings *warnings);

/* What the arrays have shown so far. Start from all zeros. */
typedef struct {
    size_t silent_waves[ES_ARRAY_KINDS], first_silent[ES_ARRAY_KINDS];
    bool has_values[ES_ARRAY_KINDS], is_watched[ES_ARRAY_KINDS];
} es_idle_watch;

/* Looks at one wave's share of an array. */
void es_idle_watch_wave(es_idle_watch *watch, const es_job *job, es_array_kind kind, size_t wave,
                        const void *values, size_t bytes);
void es_idle_watch_warn(const es_idle_watch *watch, const es_job *job, es_warnings *warnings);

#endif
