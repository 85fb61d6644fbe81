/* The memory budget, and the solvers that are kept within it.
 *
 * Whoever needs memory holds a claim. Claims and solvers together never exceed the budget: idle
 * solvers are evicted, first those that only studies have used, and otherwise claims wait. A claim
 * that fits may pass those that do not, as far as that cannot starve them.
 * Waiting cannot deadlock. A new claim holds nothing while it waits, and if every holder is waiting
 * to grow, the smallest is told to back off. */
#ifndef ES_CACHE_H
#define ES_CACHE_H

#include "elascat.h"

#include <stdatomic.h>

typedef struct es_cache es_cache;
typedef struct es_cache_entry es_cache_entry;

/* NULL if memory is short. */
es_cache *es_cache_create(size_t budget);
void es_cache_destroy(es_cache *cache);

typedef enum {
    ES_CLAIM_GRANTED,
    ES_CLAIM_CANCELLED,
    ES_CLAIM_TOO_LARGE, /* for the whole budget */
    ES_CLAIM_BUSY,      /* not granted by the deadline */
    ES_CLAIM_BACK_OFF   /* release the claim, and start again asking for `wanted` */
} es_claim_status;

/* Start from all zeros. */
typedef struct es_claim {
    /* Set by the caller. */
    const atomic_bool *cancelled; /* may be NULL; call es_cache_wake after setting it */
    double deadline;              /* of es_clock, for es_cache_claim; 0 for none */
    bool is_quick;                /* may pass any claim that waits, if it fits now */
    bool is_modest; /* evicts only studies' solvers, and waits only for its own solver */
    int64_t study;  /* not 0 for a study's member: a key that its siblings share */
    void (*on_wait)(void *user, const char *reason); /* may be NULL; must not call the cache */
    void *user;

    /* Set by the cache. A solver that is NULL, but needed, is the caller's to make and publish. */
    const es_solver *solver, *reference;
    size_t bytes;
    size_t wanted; /* after a refusal to grow: all that was needed, solvers included */

    es_cache_entry *entry;
    uint64_t arrival;
    bool held, makes_solver, makes_reference, growing;
    struct es_claim *next;
} es_claim;

typedef struct {
    const char *solver_id; /* NULL for memory alone */
    bool needs_reference;
    size_t peak_bytes; /* with no solver cached */
    size_t run_bytes;  /* with all of them cached */
} es_need;

/* Waits for memory, and for whoever is making the same solver. */
es_claim_status es_cache_claim(es_cache *cache, const es_need *need, es_claim *claim);

/* Makes the claim at least this large. */
es_claim_status es_cache_grow(es_cache *cache, es_claim *claim, size_t bytes);

/* Hands over the solver that the claim was to make next. Its bytes leave the claim. */
void es_cache_publish(es_cache *cache, es_claim *claim, es_solver *solver);

/* Makes the claim at most this large. */
void es_cache_shrink(es_cache *cache, es_claim *claim, size_t bytes);

/* Also safe on a claim that is not held. */
void es_cache_release(es_cache *cache, es_claim *claim);

/* Holds the solver, if it is cached, with no wait. Release the claim soon. */
bool es_cache_borrow(es_cache *cache, const char *solver_id, es_claim *claim);

void es_cache_wake(es_cache *cache);

/* The bytes that are cached under this id, or 0 if all that is asked for is not there. */
size_t es_cache_find(es_cache *cache, const char *solver_id, bool with_reference);

/* A solver that is in use goes when its last user is done. */
void es_cache_evict(es_cache *cache, const char *solver_id);

/* Call it about once a second. Returns freed memory to the system once things are quiet. */
void es_cache_trim(es_cache *cache);

typedef struct {
    size_t budget, cached_bytes, claimed_bytes, solvers;
    uint64_t evictions;
} es_cache_usage;

es_cache_usage es_cache_get_usage(es_cache *cache);

#endif
