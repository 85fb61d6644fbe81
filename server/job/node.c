#include "job/node.h"

#include "job/hints.h"
#include "job/packed.h"

#include <complex.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LIST_TEXT_SIZE = 320 };

es_node es_node_member(const es_node *object, const char *key) {
    return (es_node){json_object_get(object->json, key), object, key, 0, object->problem};
}

es_node es_node_item(const es_node *list, size_t index) {
    return (es_node){json_array_get(list->json, index), list, NULL, index, list->problem};
}

static void append(char *text, size_t size, const char *more) {
    size_t used = strlen(text);
    snprintf(text + used, size - used, "%s", more);
}

static void spell_pointer(const es_node *node, char *pointer) {
    if (!node->parent) {
        pointer[0] = '\0';
        return;
    }
    spell_pointer(node->parent, pointer);
    char piece[24];
    if (!node->key) {
        snprintf(piece, sizeof piece, "/%zu", node->index);
        append(pointer, ES_POINTER_SIZE, piece);
        return;
    }
    append(pointer, ES_POINTER_SIZE, "/");
    for (size_t at = 0; node->key[at] && at < ES_POINTER_SIZE; at++) {
        const char plain[2] = {node->key[at], '\0'};
        append(pointer, ES_POINTER_SIZE, plain[0] == '~' ? "~0" : plain[0] == '/' ? "~1" : plain);
    }
}

void es_node_complain(const es_node *node, const char *format, ...) {
    char detail[ES_DETAIL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    char pointer[ES_POINTER_SIZE];
    spell_pointer(node, pointer);
    es_problem_set(node->problem, ES_PROBLEM_INVALID, pointer, "%s", detail);
}

static void describe_value(const json_t *json, char *text, size_t size) {
    if (json_is_number(json)) {
        snprintf(text, size, "%.15g", json_number_value(json));
    } else if (json_is_string(json)) {
        snprintf(text, size, "the text \"%.40s\"", json_string_value(json));
    } else if (json_is_array(json)) {
        snprintf(text, size, "a list of %zu", json_array_size(json));
    } else {
        snprintf(text, size, "%s",
                 json_is_object(json) ? "an object"
                 : json_is_null(json) ? "null"
                 : json_is_true(json) ? "true"
                                      : "false");
    }
}

bool es_node_expected(const es_node *node, const char *wanted) {
    const es_node *named = node;
    while (named->parent && !named->key) {
        named = named->parent;
    }
    char subject[96];
    snprintf(subject, sizeof subject, named == node ? "\"%s\"" : "this item of \"%s\"",
             named->key ? named->key : "");
    if (!node->json) {
        return ES_REFUSE(node, "%s is missing; it must be %s", subject, wanted);
    }
    char found[64];
    describe_value(node->json, found, sizeof found);
    return ES_REFUSE(node, "%s must be %s, not %s", named->key ? subject : "a job", wanted, found);
}

/* `did you mean "x"? ` if there is a hint, then the heading and all the names. */
static void offer(const char *nearest, const char *const *names, const char *heading, char *text) {
    text[0] = '\0';
    if (nearest) {
        snprintf(text, LIST_TEXT_SIZE, "Did you mean \"%s\"? ", nearest);
    }
    append(text, LIST_TEXT_SIZE, heading);
    for (size_t i = 0; names[i]; i++) {
        append(text, LIST_TEXT_SIZE, i ? ", " : " ");
        append(text, LIST_TEXT_SIZE, names[i]);
    }
}

bool es_read_object(const es_node *node, const char *const *keys) {
    if (!json_is_object(node->json)) {
        return es_node_expected(node, "an object");
    }
    for (void *at = json_object_iter(node->json); at; at = json_object_iter_next(node->json, at)) {
        const char *key = json_object_iter_key(at);
        const char *const *known = keys;
        while (*known && strcmp(*known, key) != 0) {
            known++;
        }
        if (!*known) {
            char advice[LIST_TEXT_SIZE];
            offer(es_hint_key(node, key, keys), keys, "The keys here are", advice);
            es_node culprit = es_node_member(node, key);
            return ES_REFUSE(&culprit, "unknown key \"%.60s\". %s", key, advice);
        }
    }
    return true;
}

bool es_read_list(const es_node *node, size_t least, size_t most, const char *items) {
    size_t count = json_array_size(node->json);
    if (json_is_array(node->json) && count >= least && count <= most) {
        return true;
    }
    char wanted[128];
    if (!json_is_array(node->json)) {
        snprintf(wanted, sizeof wanted, "a list [...] of %s", items);
    } else if (least == most) {
        snprintf(wanted, sizeof wanted, "a list of %zu %s", least, items);
    } else {
        snprintf(wanted, sizeof wanted, "a list of %zu to %zu %s", least, most, items);
    }
    return es_node_expected(node, wanted);
}

bool es_read_exclusive(const es_node *object, const char *first, const char *second) {
    es_node culprit = es_node_member(object, second);
    if (culprit.json && json_object_get(object->json, first)) {
        return ES_REFUSE(&culprit, "give \"%s\" or \"%s\", not both", first, second);
    }
    return true;
}

bool es_read_number(const es_node *node, double *value) {
    *value = json_number_value(node->json) + 0.0; /* -0 becomes 0 */
    if (!json_is_number(node->json)) {
        return es_node_expected(node, "a number");
    }
    return fabs(*value) <= ES_MAX_MAGNITUDE || es_node_expected(node, "at most 1e100 in size");
}

bool es_read_positive(const es_node *node, double *value) {
    *value = json_number_value(node->json);
    return *value > 0 ? es_read_number(node, value) : es_node_expected(node, "a positive number");
}

bool es_read_length(const es_node *node, double *value) {
    return es_read_number(node, value) && (*value >= 0 || es_node_expected(node, "0 or more"));
}

bool es_read_count(const es_node *node, size_t least, size_t most, size_t *value) {
    double number = json_number_value(node->json);
    if (json_is_number(node->json) && number == floor(number) && number >= (double)least &&
        number <= (double)most) {
        *value = (size_t)number;
        return true;
    }
    char wanted[80];
    snprintf(wanted, sizeof wanted, "a whole number from %zu to %zu", least, most);
    es_node_expected(node, wanted);
    return false;
}

bool es_read_flag(const es_node *node, bool *value) {
    *value = json_is_true(node->json);
    return json_is_boolean(node->json) || es_node_expected(node, "true or false");
}

bool es_read_choice(const es_node *node, const char *const *names, int *choice) {
    const char *given = json_string_value(node->json);
    for (int i = 0; given && names[i]; i++) {
        if (strcasecmp(given, names[i]) == 0) {
            *choice = i;
            return true;
        }
    }
    char advice[LIST_TEXT_SIZE];
    offer(given ? es_hint_name(given, names) : NULL, names, given ? "The choices are" : "one of",
          advice);
    if (given) {
        return ES_REFUSE(node, "unknown %s \"%.60s\". %s", node->key, given, advice);
    }
    es_node_expected(node, advice);
    return false;
}

bool es_read_pair(const es_node *node, double pair[2]) {
    es_node first = es_node_item(node, 0);
    es_node second = es_node_item(node, 1);
    if (json_array_size(node->json) != 2) {
        es_node_expected(node, "a pair of numbers [x, y]");
        return false;
    }
    return es_read_number(&first, &pair[0]) && es_read_number(&second, &pair[1]);
}

bool es_read_complex(const es_node *node, es_complex *value) {
    double parts[2] = {0, 0};
    if (!json_is_number(node->json) && json_array_size(node->json) != 2) {
        return es_node_expected(node, "a number or [re, im]");
    }
    bool read = json_is_array(node->json) ? es_read_pair(node, parts) : es_read_number(node, parts);
    *value = parts[0] + I * parts[1];
    return read;
}

static bool allocate(const es_node *node, size_t count, double **values) {
    *values = calloc(count + 1, sizeof **values);
    if (!*values) {
        es_problem_no_memory(node->problem);
    }
    return *values != NULL;
}

bool es_read_numbers(const es_node *node, size_t least, size_t most, es_series *numbers) {
    numbers->count = json_array_size(node->json);
    if (!es_read_list(node, least, most, "numbers") ||
        !allocate(node, numbers->count, &numbers->values)) {
        return false;
    }
    for (size_t i = 0; i < numbers->count; i++) {
        es_node item = es_node_item(node, i);
        if (!es_read_number(&item, &numbers->values[i])) {
            return false;
        }
    }
    return true;
}

bool es_read_series(const es_node *node, size_t most, es_series *series) {
    if (json_is_array(node->json)) {
        return es_read_numbers(node, 1, most, series);
    }
    if (!json_is_object(node->json)) {
        es_node_expected(node, "a list of numbers or {\"start\", \"stop\", \"count\"}");
        return false;
    }
    es_node start = es_node_member(node, "start");
    es_node stop = es_node_member(node, "stop");
    es_node count = es_node_member(node, "count");
    double first = 0;
    double last = 0;
    if (!es_read_object(node, (const char *const[]){"start", "stop", "count", NULL}) ||
        !es_read_number(&start, &first) || !es_read_number(&stop, &last) ||
        !es_read_count(&count, 1, most, &series->count) ||
        !allocate(node, series->count, &series->values)) {
        return false;
    }
    double step = series->count > 1 ? (last - first) / (double)(series->count - 1) : 0;
    for (size_t i = 0; i < series->count; i++) {
        series->values[i] = i > 0 && i == series->count - 1 ? last : first + (double)i * step;
    }
    return true;
}

bool es_read_points(const es_node *node, size_t least, size_t most, size_t *count,
                    double **values) {
    *count = es_packed_count(node->json);
    if (*count > 0) { /* the limits on JSON keep this between `least` and `most` */
        if (!allocate(node, 2 * *count, values)) {
            return false;
        }
        es_packed_copy(node->json, *values);
        return true;
    }
    *count = json_array_size(node->json);
    if (!es_read_list(node, least, most, "points [x, y]") || !allocate(node, 2 * *count, values)) {
        return false;
    }
    for (size_t i = 0; i < *count; i++) {
        es_node item = es_node_item(node, i);
        if (!es_read_pair(&item, *values + 2 * i)) {
            return false;
        }
    }
    return true;
}
