/* Arrays that grow. */
#ifndef ES_LIST_H
#define ES_LIST_H

#include "base/base.h"

#include <stdlib.h>

/* Start from zeros, and free `items`. Once an allocation has failed, nothing more is appended. */
#define ES_LIST(type)                                                                              \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
        bool failed;                                                                               \
    }

static inline void *es_list_grow(void *items, size_t size, size_t *capacity, bool *failed) {
    size_t more = *capacity + *capacity / 2 + 16;
    void *moved = *failed ? NULL : realloc(items, more * size);
    *failed = !moved;
    *capacity = moved ? more : *capacity;
    return moved ? moved : items;
}

#define ES_APPEND(list, ...)                                                                       \
    do {                                                                                           \
        if ((list)->count == (list)->capacity) {                                                   \
            (list)->items = es_list_grow((list)->items, sizeof *(list)->items, &(list)->capacity,  \
                                         &(list)->failed);                                         \
        }                                                                                          \
        if (!(list)->failed) {                                                                     \
            (list)->items[(list)->count++] = __VA_ARGS__;                                          \
        }                                                                                          \
    } while (0)

#endif
