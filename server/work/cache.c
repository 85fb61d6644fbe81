#include "work/cache.h"

#include "work/clock.h"
#include "work/table.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>

/* The allocator keeps what is freed, where the budget cannot see it. That is given back at once
 * after a claim of more than this share of the budget. Less is left for the next job, which would
 * otherwise fault the same pages in again, until this many calls of es_cache_trim find all quiet.
 */
enum { TRIMMED_SHARE = 256, QUIET_ROUNDS = 3 };

struct es_cache_entry {
    es_table_link link;
    char id[65];
    es_solver *solver, *reference; /* NULL while they are being made */
    bool making_reference, evicted;
    size_t bytes, users;
    int64_t study;                 /* the last to use it; 0 once a plain job has */
    es_cache_entry *older, *newer; /* among the idle */
};

/* Idle solvers, in order of last use. */
typedef struct {
    es_cache_entry *oldest, *newest;
    size_t bytes;
} shelf;

struct es_cache {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    es_table entries;
    shelf of_jobs, of_studies;
    es_cache_usage usage;
    uint64_t arrivals;
    es_claim *holders, *waiters; /* waiters are new claims, in order of arrival */
    int rounds_until_trim;
};

es_cache *es_cache_create(size_t budget) {
    es_cache *cache = calloc(1, sizeof *cache);
    if (cache) {
        cache->usage.budget = budget;
        pthread_mutex_init(&cache->lock, NULL);
        es_condition_init(&cache->changed);
    }
    return cache;
}

/* Frees a chain linked by `newer`. */
static void free_entries(es_cache_entry *entry) {
    while (entry) {
        es_cache_entry *next = entry->newer;
        es_solver_destroy(entry->reference);
        es_solver_destroy(entry->solver);
        free(entry);
        entry = next;
    }
}

void es_cache_destroy(es_cache *cache) {
    if (cache) {
        free_entries(cache->of_jobs.oldest);
        free_entries(cache->of_studies.oldest);
        pthread_cond_destroy(&cache->changed);
        pthread_mutex_destroy(&cache->lock);
        free(cache);
    }
}

static es_cache_entry *find_entry(es_cache *cache, const char *id) {
    return id ? (es_cache_entry *)es_table_find(&cache->entries, id) : NULL;
}

static shelf *shelf_of(es_cache *cache, const es_cache_entry *entry) {
    return entry->study ? &cache->of_studies : &cache->of_jobs;
}

static void use_entry(es_cache *cache, es_cache_entry *entry) {
    if (entry->users++ == 0) {
        shelf *idle = shelf_of(cache, entry);
        *(entry->older ? &entry->older->newer : &idle->oldest) = entry->newer;
        *(entry->newer ? &entry->newer->older : &idle->newest) = entry->older;
        entry->older = entry->newer = NULL;
        idle->bytes -= entry->bytes;
    }
}

static void forget_entry(es_cache *cache, es_cache_entry *entry) {
    if (!entry->evicted) {
        entry->evicted = true;
        es_table_remove(&cache->entries, &entry->link);
        cache->usage.solvers -= entry->solver != NULL;
    }
}

static void add_claim(es_claim **list, es_claim *claim) {
    while (*list) {
        list = &(*list)->next;
    }
    claim->next = NULL;
    *list = claim;
}

static void remove_claim(es_claim **list, const es_claim *claim) {
    while (*list && *list != claim) {
        list = &(*list)->next;
    }
    if (*list) {
        *list = claim->next;
    }
}

static size_t free_bytes(const es_cache *cache) {
    size_t used = cache->usage.cached_bytes + cache->usage.claimed_bytes;
    return used < cache->usage.budget ? cache->usage.budget - used : 0;
}

static void resize(es_cache *cache, es_claim *claim, size_t bytes) {
    cache->usage.claimed_bytes += bytes - claim->bytes;
    if (bytes < claim->bytes) {
        cache->rounds_until_trim = QUIET_ROUNDS;
        pthread_cond_broadcast(&cache->changed);
    }
    claim->bytes = bytes;
}

/* A study that is too large for the cache evicts its own last member, not its first. Run again, it
 * then finds its first members, where otherwise each would go just before its turn. */
static es_cache_entry *next_victim(const es_cache *cache, const es_claim *claim) {
    const shelf *spare = &cache->of_studies;
    return !spare->oldest                         ? cache->of_jobs.oldest
           : spare->oldest->study == claim->study ? spare->newest
                                                  : spare->oldest;
}

/* Makes room that is known to be there. The lock is let go while solvers are freed, and their
 * bytes count as the claim's until then, so that nobody else starts to use them too soon. */
static void evict_and_resize(es_cache *cache, es_claim *claim, size_t bytes) {
    es_cache_entry *victims = NULL;
    size_t held = claim->bytes;
    while (next_victim(cache, claim) && bytes > held && bytes - held > free_bytes(cache)) {
        es_cache_entry *entry = next_victim(cache, claim);
        use_entry(cache, entry);
        forget_entry(cache, entry);
        cache->usage.evictions++;
        cache->usage.cached_bytes -= entry->bytes;
        held += entry->bytes;
        resize(cache, claim, held);
        entry->newer = victims;
        victims = entry;
    }
    resize(cache, claim, bytes > held ? bytes : held);
    if (victims) {
        pthread_mutex_unlock(&cache->lock);
        free_entries(victims);
        malloc_trim(0);
        pthread_mutex_lock(&cache->lock);
        resize(cache, claim, bytes);
    }
}

static bool is_cancelled(const es_claim *claim) {
    return claim->cancelled && *claim->cancelled;
}

static void wait_for_change(es_cache *cache, const es_claim *claim, const char *reason,
                            double deadline) {
    if (claim->on_wait) {
        claim->on_wait(claim->user, reason);
    }
    if (deadline > 0) {
        es_condition_wait(&cache->changed, &cache->lock, deadline);
    } else {
        pthread_cond_wait(&cache->changed, &cache->lock);
    }
}

static size_t bytes_needed(const es_need *need, const es_cache_entry *entry) {
    if (!entry) {
        return need->peak_bytes;
    }
    size_t rest = need->peak_bytes > entry->bytes ? need->peak_bytes - entry->bytes : 0;
    bool makes_reference = need->needs_reference && !entry->reference;
    return makes_reference && rest > need->run_bytes ? rest : need->run_bytes;
}

/* What the claim may evict, which does not include the solver that it is for. */
static size_t evictable_bytes(const es_cache *cache, const es_claim *claim,
                              const es_cache_entry *own) {
    size_t bytes = cache->of_studies.bytes + (claim->is_modest ? 0 : cache->of_jobs.bytes);
    bool counted = own && own->users == 0 && (own->study || !claim->is_modest);
    return bytes - (counted ? own->bytes : 0);
}

/* Passing does no harm if the waiter fits beside all who have passed it. If it does not, passing
 * is allowed only while someone who came before the waiter is still at work, which ends. */
static bool may_pass(const es_cache *cache, const es_claim *claim, const es_claim *waiter) {
    size_t passed = claim->wanted;
    for (const es_claim *holder = cache->holders; holder; holder = holder->next) {
        if (holder->arrival < waiter->arrival && !holder->growing) {
            return true;
        }
        if (holder != waiter) {
            passed += holder->bytes + (holder->entry ? holder->entry->bytes : 0);
        }
    }
    return passed + waiter->wanted <= cache->usage.budget;
}

static bool may_go_ahead(const es_cache *cache, const es_claim *claim) {
    for (const es_claim *holder = cache->holders; holder; holder = holder->next) {
        if (holder->growing && !may_pass(cache, claim, holder)) {
            return false;
        }
    }
    for (const es_claim *waiter = cache->waiters; waiter; waiter = waiter->next) {
        if (waiter->arrival < claim->arrival && !may_pass(cache, claim, waiter)) {
            return false;
        }
    }
    return true;
}

static void hold(es_cache *cache, es_claim *claim, es_cache_entry *entry) {
    claim->held = true;
    claim->entry = entry;
    claim->solver = entry ? entry->solver : NULL;
    claim->reference = entry ? entry->reference : NULL;
    add_claim(&cache->holders, claim);
}

static es_claim_status grant(es_cache *cache, const es_need *need, es_claim *claim,
                             es_cache_entry *entry, size_t bytes) {
    if (entry) {
        use_entry(cache, entry);
        entry->study = entry->study ? claim->study : 0;
    } else if (need->solver_id) {
        entry = calloc(1, sizeof *entry);
        if (!entry) {
            return ES_CLAIM_BUSY;
        }
        (void)snprintf(entry->id, sizeof entry->id, "%s", need->solver_id);
        entry->users = 1;
        entry->study = claim->study;
        es_table_add(&cache->entries, &entry->link, entry->id);
        claim->makes_solver = true;
    }
    if (entry && need->needs_reference && !entry->reference) {
        claim->makes_reference = entry->making_reference = true;
    }
    hold(cache, claim, entry);
    evict_and_resize(cache, claim, bytes);
    return ES_CLAIM_GRANTED;
}

static void set_waiting(es_cache *cache, es_claim *claim, bool *waiting, bool now) {
    if (now && !*waiting) {
        add_claim(&cache->waiters, claim);
    } else if (!now && *waiting) {
        remove_claim(&cache->waiters, claim);
        pthread_cond_broadcast(&cache->changed);
    }
    *waiting = now;
}

es_claim_status es_cache_claim(es_cache *cache, const es_need *need, es_claim *claim) {
    es_claim_status status = ES_CLAIM_CANCELLED;
    bool waiting = false;
    pthread_mutex_lock(&cache->lock);
    claim->arrival = ++cache->arrivals;
    while (!is_cancelled(claim)) {
        es_cache_entry *entry = find_entry(cache, need->solver_id);
        bool being_made =
            entry && (!entry->solver || (need->needs_reference && entry->making_reference));
        size_t bytes = bytes_needed(need, entry);
        size_t own = entry ? entry->bytes : 0;
        claim->wanted = bytes + own;
        if (!being_made && claim->wanted > cache->usage.budget) {
            status = ES_CLAIM_TOO_LARGE;
            break;
        }
        if (!being_made && bytes <= free_bytes(cache) + evictable_bytes(cache, claim, entry) &&
            (claim->is_quick || may_go_ahead(cache, claim))) {
            set_waiting(cache, claim, &waiting, false);
            status = grant(cache, need, claim, entry, bytes);
            break;
        }
        if ((claim->is_modest && !being_made) ||
            (claim->deadline > 0 && es_clock() >= claim->deadline)) {
            status = ES_CLAIM_BUSY;
            break;
        }
        set_waiting(cache, claim, &waiting, !being_made);
        wait_for_change(cache, claim, being_made ? "waiting for the solver" : "waiting for memory",
                        claim->deadline);
    }
    set_waiting(cache, claim, &waiting, false);
    pthread_mutex_unlock(&cache->lock);
    return status;
}

/* True if nobody will ever release anything, and this claim has the least to lose. */
static bool must_back_off(const es_cache *cache, const es_claim *claim) {
    for (const es_claim *holder = cache->holders; holder; holder = holder->next) {
        if (!holder->growing || holder->bytes < claim->bytes) {
            return false;
        }
    }
    return true;
}

es_claim_status es_cache_grow(es_cache *cache, es_claim *claim, size_t bytes) {
    es_claim_status status = ES_CLAIM_GRANTED;
    pthread_mutex_lock(&cache->lock);
    while (status == ES_CLAIM_GRANTED && bytes > claim->bytes) {
        size_t own = claim->entry ? claim->entry->bytes : 0;
        claim->wanted = bytes > SIZE_MAX - own ? SIZE_MAX : bytes + own;
        if (is_cancelled(claim)) {
            status = ES_CLAIM_CANCELLED;
        } else if (claim->wanted > cache->usage.budget) {
            status = ES_CLAIM_TOO_LARGE;
        } else if (bytes - claim->bytes <=
                   free_bytes(cache) + cache->of_jobs.bytes + cache->of_studies.bytes) {
            evict_and_resize(cache, claim, bytes);
        } else if (!claim->growing) {
            claim->growing = true;
            pthread_cond_broadcast(&cache->changed);
        } else if (must_back_off(cache, claim)) {
            status = ES_CLAIM_BACK_OFF;
        } else {
            wait_for_change(cache, claim, "waiting for memory", 0);
        }
    }
    if (claim->growing) {
        claim->growing = false;
        pthread_cond_broadcast(&cache->changed);
    }
    pthread_mutex_unlock(&cache->lock);
    return status;
}

void es_cache_publish(es_cache *cache, es_claim *claim, es_solver *solver) {
    size_t bytes = es_solver_get_info(solver)->bytes;
    es_cache_entry *entry = claim->entry;
    pthread_mutex_lock(&cache->lock);
    if (claim->makes_solver) {
        claim->solver = entry->solver = solver;
        claim->makes_solver = false;
        cache->usage.solvers++;
    } else {
        claim->reference = entry->reference = solver;
        claim->makes_reference = entry->making_reference = false;
    }
    entry->bytes += bytes;
    cache->usage.cached_bytes += bytes;
    resize(cache, claim, claim->bytes > bytes ? claim->bytes - bytes : 0);
    pthread_cond_broadcast(&cache->changed);
    pthread_mutex_unlock(&cache->lock);
}

void es_cache_shrink(es_cache *cache, es_claim *claim, size_t bytes) {
    if (claim->bytes <= bytes) {
        return;
    }
    if (claim->bytes - bytes > cache->usage.budget / TRIMMED_SHARE) {
        malloc_trim(0);
    }
    pthread_mutex_lock(&cache->lock);
    resize(cache, claim, bytes);
    pthread_mutex_unlock(&cache->lock);
}

/* With the lock, which is let go while an evicted solver is freed. */
static void let_go_of_entry(es_cache *cache, es_cache_entry *entry) {
    if (--entry->users > 0) {
        return;
    }
    if (!entry->evicted) {
        shelf *idle = shelf_of(cache, entry);
        entry->older = idle->newest;
        *(idle->newest ? &idle->newest->newer : &idle->oldest) = entry;
        idle->newest = entry;
        idle->bytes += entry->bytes;
        return;
    }
    size_t bytes = entry->bytes;
    pthread_mutex_unlock(&cache->lock);
    free_entries(entry);
    malloc_trim(0);
    pthread_mutex_lock(&cache->lock);
    cache->usage.cached_bytes -= bytes;
}

void es_cache_release(es_cache *cache, es_claim *claim) {
    if (!claim->held) {
        return;
    }
    es_cache_shrink(cache, claim, 0);
    pthread_mutex_lock(&cache->lock);
    if (claim->makes_solver) {
        forget_entry(cache, claim->entry);
    }
    if (claim->makes_reference) {
        claim->entry->making_reference = false;
    }
    es_cache_entry *entry = claim->entry;
    claim->entry = NULL; /* others look at the holders' entries while this one is being freed */
    if (entry) {
        let_go_of_entry(cache, entry);
    }
    remove_claim(&cache->holders, claim);
    claim->held = claim->makes_solver = claim->makes_reference = false;
    claim->solver = claim->reference = NULL;
    pthread_cond_broadcast(&cache->changed);
    pthread_mutex_unlock(&cache->lock);
}

bool es_cache_borrow(es_cache *cache, const char *solver_id, es_claim *claim) {
    pthread_mutex_lock(&cache->lock);
    es_cache_entry *entry = find_entry(cache, solver_id);
    if (entry && entry->solver) {
        use_entry(cache, entry);
        claim->arrival = ++cache->arrivals;
        hold(cache, claim, entry);
    }
    pthread_mutex_unlock(&cache->lock);
    return claim->held;
}

void es_cache_wake(es_cache *cache) {
    pthread_mutex_lock(&cache->lock);
    pthread_cond_broadcast(&cache->changed);
    pthread_mutex_unlock(&cache->lock);
}

size_t es_cache_find(es_cache *cache, const char *solver_id, bool with_reference) {
    pthread_mutex_lock(&cache->lock);
    const es_cache_entry *entry = find_entry(cache, solver_id);
    size_t bytes = entry && (entry->reference || !with_reference) ? entry->bytes : 0;
    pthread_mutex_unlock(&cache->lock);
    return bytes;
}

void es_cache_evict(es_cache *cache, const char *solver_id) {
    es_claim claim = {0};
    if (es_cache_borrow(cache, solver_id, &claim)) {
        pthread_mutex_lock(&cache->lock);
        forget_entry(cache, claim.entry);
        pthread_mutex_unlock(&cache->lock);
        es_cache_release(cache, &claim);
    }
}

void es_cache_trim(es_cache *cache) {
    pthread_mutex_lock(&cache->lock);
    bool due = cache->rounds_until_trim > 0 && --cache->rounds_until_trim == 0;
    pthread_mutex_unlock(&cache->lock);
    if (due) {
        malloc_trim(0);
    }
}

es_cache_usage es_cache_get_usage(es_cache *cache) {
    pthread_mutex_lock(&cache->lock);
    es_cache_usage usage = cache->usage;
    pthread_mutex_unlock(&cache->lock);
    return usage;
}
