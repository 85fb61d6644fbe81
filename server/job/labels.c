#include "job/labels.h"

#include "job/node.h"

#include <stdlib.h>
#include <string.h>

static const double LONGEST_EXPIRY_SECONDS = 1e10;

static bool check_text(const es_node *node, const char *what, size_t limit) {
    const char *text = json_string_value(node->json);
    if (!text) {
        return es_node_expected(node, "text");
    }
    size_t characters = 0;
    for (const char *at = text; *at; at++) {
        characters += (*at & 0xC0) != 0x80;
    }
    return characters <= limit ||
           ES_REFUSE(node, "the %s has %zu characters; the limit is %zu", what, characters, limit);
}

static bool read_name(const es_node *node, es_labels *labels) {
    if (!check_text(node, "name", ES_MAX_NAME_LENGTH)) {
        return false;
    }
    const char *name = json_string_value(node->json);
    labels->name = name ? strdup(name) : NULL;
    return labels->name || es_problem_no_memory(node->problem);
}

static bool add_tag(const es_node *node, json_t *tags) {
    if (!check_text(node, "tag", ES_MAX_TAG_LENGTH)) {
        return false;
    }
    if (json_string_length(node->json) == 0) {
        return ES_REFUSE(node, "a tag must not be empty");
    }
    for (size_t i = 0; i < json_array_size(tags); i++) {
        if (json_equal(json_array_get(tags, i), node->json)) {
            return true;
        }
    }
    return json_array_append(tags, node->json) == 0 || es_problem_no_memory(node->problem);
}

static bool read_tags(const es_node *node, es_labels *labels) {
    json_t *tags = json_array();
    bool read = es_read_list(node, 0, ES_MAX_TAGS, "tags");
    for (size_t i = 0; read && i < json_array_size(node->json); i++) {
        es_node tag = es_node_item(node, i);
        read = add_tag(&tag, tags);
    }
    labels->tags = read ? json_dumps(tags, JSON_COMPACT) : NULL;
    json_decref(tags);
    return read && (labels->tags || es_problem_no_memory(node->problem));
}

static bool read_expiry(const es_node *node, es_labels *labels) {
    labels->gives_expiry = true;
    labels->is_temporary = json_is_number(node->json);
    labels->expires = json_number_value(node->json);
    return json_is_null(node->json) ||
           (labels->is_temporary && labels->expires >= 0 &&
            labels->expires <= LONGEST_EXPIRY_SECONDS) ||
           es_node_expected(node, "null or a number of seconds from 0 to 1e10");
}

bool es_read_labels(const es_node *object, es_labels *labels) {
    es_node name = es_node_member(object, "name");
    es_node tags = es_node_member(object, "tags");
    es_node expires = es_node_member(object, "expires");
    return (!name.json || read_name(&name, labels)) && (!tags.json || read_tags(&tags, labels)) &&
           (!expires.json || read_expiry(&expires, labels));
}

bool es_labels_parse(const void *bytes, size_t size, es_labels *labels, es_problem *problem) {
    es_node root = {.json = es_json_load(bytes, size, problem), .problem = problem};
    bool read = root.json &&
                es_read_object(&root, (const char *const[]){"name", "tags", "expires", NULL}) &&
                es_read_labels(&root, labels);
    json_decref(root.json);
    return read;
}

void es_labels_free(es_labels *labels) {
    free(labels->name);
    free(labels->tags);
    *labels = (es_labels){0};
}
