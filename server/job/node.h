/* Checked reading of a JSON tree. Every reader that returns false has filled the problem. */
#ifndef ES_NODE_H
#define ES_NODE_H

#include "elascat.h"
#include "job/problem.h"

#include <jansson.h>

/* No number may be larger, so that products of a few cannot overflow. */
#define ES_MAX_MAGNITUDE 1e100

/* A place in the tree. The pointer to it is spelled out only when something is wrong there. */
typedef struct es_node {
    json_t *json; /* NULL if absent */
    const struct es_node *parent;
    const char *key; /* NULL for an item of a list */
    size_t index;
    es_problem *problem;
} es_node;

typedef struct {
    size_t count;
    double *values;
} es_series;

/* Decodes, bounds and parses a JSON text. All its numbers are reals. */
json_t *es_json_load(const void *bytes, size_t size, es_problem *problem);

es_node es_node_member(const es_node *object, const char *key);
es_node es_node_item(const es_node *list, size_t index);

void es_node_complain(const es_node *node, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* A macro, so that static analysis sees the false. */
#define ES_REFUSE(node, ...) (es_node_complain(node, __VA_ARGS__), false)

/* Refuses a value that is not `wanted`, such as "a positive number", and says what it is. */
bool es_node_expected(const es_node *node, const char *wanted);

/* Lists of keys and names end in NULL. */
bool es_read_object(const es_node *node, const char *const *keys);
bool es_read_list(const es_node *node, size_t least, size_t most, const char *items);

/* Refuses an object that has both keys. */
bool es_read_exclusive(const es_node *object, const char *first, const char *second);

/* These refuse an absent value, so test node->json first where there is a default. */
bool es_read_number(const es_node *node, double *value);
bool es_read_positive(const es_node *node, double *value);
bool es_read_length(const es_node *node, double *value);
bool es_read_count(const es_node *node, size_t least, size_t most, size_t *value);
bool es_read_flag(const es_node *node, bool *value);
bool es_read_choice(const es_node *node, const char *const *names, int *choice);
bool es_read_complex(const es_node *node, es_complex *value);
bool es_read_pair(const es_node *node, double pair[2]);

/* These allocate *values, which the caller frees even after a failure. */
bool es_read_numbers(const es_node *node, size_t least, size_t most, es_series *numbers);
bool es_read_series(const es_node *node, size_t most, es_series *series);
bool es_read_points(const es_node *node, size_t least, size_t most, size_t *count, double **values);

#endif
