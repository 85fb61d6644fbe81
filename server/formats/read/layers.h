/* The named parts of a file, and the user's choice among them. Names ignore letter case. */
#ifndef ES_FORMATS_LAYERS_H
#define ES_FORMATS_LAYERS_H

#include "formats/buffer.h"
#include "formats/read/scan.h"

#include <stdint.h>

typedef struct {
    const char *name;
    uint32_t number;                        /* from 1; 0 stands for no layer */
    bool is_chosen;                         /* by name */
    bool has_content;                       /* so the reply lists it */
    bool is_off, is_frozen, is_center_line; /* as a DXF file's table says */
} es_file_layer;

/* Start from all zeros but for `choice`. */
typedef struct {
    const char *choice; /* names between commas, or NULL for all that is visible */
    char *unmatched;    /* a copy of it, with commas over the names that were found */
    es_bytes list;      /* pointers to the layers */
    void *tree;
    es_file_layer none;
    bool failed;
} es_file_layers;

/* Finds or adds a layer. An empty name, or a lack of memory, gives the layer numbered 0. */
es_file_layer *es_file_layers_get(es_file_layers *layers, es_span name);

/* Whether the choice has this name, which then counts as found. */
bool es_file_layers_match(es_file_layers *layers, es_span name);

/* The first name of the choice that was never found; empty if there is none. */
es_span es_file_layers_missing(const es_file_layers *layers);

static inline size_t es_file_layers_count(const es_file_layers *layers) {
    return layers->list.size / sizeof(void *);
}

static inline const es_file_layer *es_file_layers_at(const es_file_layers *layers, size_t number) {
    return number ? ((es_file_layer **)layers->list.data)[number - 1] : &layers->none;
}

void es_file_layers_free(es_file_layers *layers);

#endif
