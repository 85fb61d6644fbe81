/* Makes allocations fail, and callbacks say no, at a chosen moment. */
#ifndef OBSTACLES_H
#define OBSTACLES_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

/* The linker sends the library's allocations through wrappers that keep these. */
extern atomic_long calls, failing_call, live_bytes, most_bytes;

typedef struct {
    atomic_long reports, requests;
    long last_report, last_request; /* after which the answer is no */
    size_t most_reserved;
} referee;

/* For an es_control whose user is a referee. */
bool hear_progress(void *user, const char *phase, double fraction);
bool hear_request(void *user, size_t bytes);

#endif
