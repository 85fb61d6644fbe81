#include "formats/read/layers.h"

#include "formats/problem.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NAME = 255 };

static int compare_names(const void *one, const void *other) {
    return strcasecmp(((const es_file_layer *)one)->name, ((const es_file_layer *)other)->name);
}

/* Names are tried whole at each comma, since a name may hold commas itself. */
bool es_file_layers_match(es_file_layers *layers, es_span name) {
    if (!layers->choice || es_span_empty(name)) {
        return false;
    }
    if (!layers->unmatched && !(layers->unmatched = strdup(layers->choice))) {
        layers->failed = true;
        return false;
    }
    size_t length = (size_t)(name.end - name.start);
    bool is_found = false;
    for (const char *at = layers->choice; *at; at = strchrnul(at, ',')) {
        at += strspn(at, ", ");
        if (strncasecmp(at, name.start, length) == 0 &&
            strchr(",", at[length + strspn(at + length, " ")])) {
            memset(layers->unmatched + (at - layers->choice), ',', length);
            is_found = true;
        }
    }
    return is_found;
}

es_file_layer *es_file_layers_get(es_file_layers *layers, es_span name) {
    name = es_span_trim(name);
    size_t length = (size_t)(name.end - name.start);
    if (length == 0 || layers->failed) {
        layers->none = (es_file_layer){0};
        return &layers->none;
    }
    length = length < LONGEST_NAME ? length : LONGEST_NAME;
    char text[LONGEST_NAME + 1];
    *(char *)mempcpy(text, name.start, length) = '\0';
    es_text_mend(text, ' ');
    es_file_layer **known = tfind(&(es_file_layer){.name = text}, &layers->tree, compare_names);
    if (known) {
        return *known;
    }
    es_file_layer *layer = malloc(sizeof *layer + length + 1);
    if (layer) {
        *layer = (es_file_layer){.name = memcpy(layer + 1, text, length + 1),
                                 .number = (uint32_t)es_file_layers_count(layers) + 1,
                                 .is_chosen = es_file_layers_match(layers, es_span_of(text))};
    }
    if (!layer || !tsearch(layer, &layers->tree, compare_names)) {
        free(layer);
        layers->failed = true;
        return &layers->none;
    }
    es_bytes_add(&layers->list, &layer, sizeof(void *));
    layers->failed |= layers->list.failed;
    return layers->failed ? &layers->none : layer;
}

es_span es_file_layers_missing(const es_file_layers *layers) {
    const char *rest = layers->unmatched ? layers->unmatched : layers->choice ? layers->choice : "";
    rest += strspn(rest, ", ");
    return es_span_trim((es_span){rest, strchrnul(rest, ',')});
}

void es_file_layers_free(es_file_layers *layers) {
    tdestroy(layers->tree, free);
    free(layers->list.data);
    free(layers->unmatched);
}
