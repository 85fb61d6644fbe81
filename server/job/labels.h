/* What a lab files a job under. None of it affects the result, and its owner may change it. */
#ifndef ES_LABELS_H
#define ES_LABELS_H

#include "job/problem.h"

#include <stddef.h>

enum { ES_MAX_TAGS = 32, ES_MAX_TAG_LENGTH = 100, ES_MAX_NAME_LENGTH = 200 }; /* characters */

/* Start from all zeros, which says nothing. */
typedef struct {
    char *name;        /* UTF-8, or NULL if not given */
    char *tags;        /* a JSON list of distinct texts, or NULL if not given */
    bool gives_expiry; /* "expires" is there, if only as null */
    bool is_temporary;
    double expires; /* if temporary: seconds from its end to its deletion */
} es_labels;

struct es_node;

/* Reads "name", "tags" and "expires" of an object. Free the labels even after a failure. */
bool es_read_labels(const struct es_node *object, es_labels *labels);

/* Reads a JSON object that has nothing else. */
bool es_labels_parse(const void *bytes, size_t size, es_labels *labels, es_problem *problem);
void es_labels_free(es_labels *labels);

#endif
