#include "obstacles.h"

#include "base/base.h"

#include <malloc.h>

atomic_long calls, failing_call, live_bytes, most_bytes;

static bool may_allocate(void) {
    return ++calls != failing_call;
}

static void *counted(void *memory) {
    live_bytes += (long)malloc_usable_size(memory);
    long held = live_bytes;
    if (held > most_bytes) {
        most_bytes = held;
    }
    return memory;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
void *__real_aligned_alloc(size_t alignment, size_t bytes);
void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t bytes);
void __real_free(void *memory);

void *__wrap_aligned_alloc(size_t alignment, size_t bytes) {
    return may_allocate() ? counted(__real_aligned_alloc(alignment, bytes)) : NULL;
}

void *__wrap_malloc(size_t bytes) {
    return may_allocate() ? counted(__real_malloc(bytes)) : NULL;
}

void *__wrap_calloc(size_t count, size_t size) {
    return may_allocate() ? counted(__real_calloc(count, size)) : NULL;
}

void *__wrap_realloc(void *memory, size_t bytes) {
    if (!may_allocate()) {
        return NULL;
    }
    live_bytes -= (long)malloc_usable_size(memory);
    return counted(__real_realloc(memory, bytes));
}

void __wrap_free(void *memory) {
    live_bytes -= (long)malloc_usable_size(memory);
    __real_free(memory);
}
/* NOLINTEND(bugprone-reserved-identifier) */

bool hear_progress(void *user, const char *phase, double fraction) {
    referee *judge = user;
    return phase[0] != '\0' && fraction >= 0 && fraction <= 1 &&
           ++judge->reports <= judge->last_report;
}

bool hear_request(void *user, size_t bytes) {
    referee *judge = user;
    judge->most_reserved = es_max_size(judge->most_reserved, bytes);
    return ++judge->requests <= judge->last_request;
}
