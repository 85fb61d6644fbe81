/* What an ASCII DXF drawing shows: its layers, blocks and spaces. Numbers in brackets and tests are
 * its group codes. */
#include "formats/read/dxf.h"

#include "formats/problem.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { FROZEN = 1, EXTERNAL = 4 };

typedef struct {
    es_span name;
    es_lines entities;
    size_t bytes;
    es_point base;
} block;

/* What the entities of a block take from the INSERT that shows them. */
typedef struct {
    es_file_layer *layer; /* for those on layer 0 */
    bool is_chosen, is_center_line;
} heritage;

typedef struct {
    es_sketch *sketch;
    es_bytes blocks; /* sorted by name */
    size_t depth;
    heritage outer;
    bool shows_paper;
} drawing;

static void draw_entities(drawing *dxf, es_lines *lines, const char *end);

static int compare_names(const void *one, const void *other) {
    es_span first = ((const block *)one)->name;
    es_span second = ((const block *)other)->name;
    ptrdiff_t longer = (first.end - first.start) - (second.end - second.start);
    return longer ? (longer > 0) - (longer < 0)
                  : strncasecmp(first.start, second.start, (size_t)(first.end - first.start));
}

/* A block's copy, or a grid of copies. */
static void draw_insert(drawing *dxf, const es_dxf_entity *entity) {
    es_sketch *sketch = dxf->sketch;
    size_t count = dxf->blocks.size / sizeof(block);
    const block *found = count ? bsearch(&(block){.name = entity->name}, dxf->blocks.data, count,
                                         sizeof(block), compare_names)
                               : NULL;
    if (!found) {
        es_sketch_skip(sketch, "an INSERT of a block that is not in the file");
        return;
    }
    const double *values = entity->values;
    es_dxf_enter_own_plane(sketch, entity);
    es_transform outer = es_transform_compose(
        sketch->transform, es_transform_compose(es_transform_shift(values[10], values[20]),
                                                es_transform_turn(values[50])));
    es_transform inner = es_transform_compose(
        es_transform_scale(entity->has[41] ? values[41] : 1, entity->has[42] ? values[42] : 1),
        es_transform_shift(-found->base.x, -found->base.y));
    size_t columns = (size_t)fmin(fmax(values[70], 1), 1e9);
    size_t rows = (size_t)fmin(fmax(values[71], 1), 1e9);
    dxf->depth++;
    for (size_t i = 0; i < rows * columns && es_sketch_charge(sketch, found->bytes, dxf->depth);
         i++) {
        size_t row = i / columns;
        es_transform place =
            es_transform_shift((double)(i % columns) * values[44], (double)row * values[45]);
        sketch->transform = es_transform_compose(outer, es_transform_compose(place, inner));
        es_lines lines = found->entities;
        draw_entities(dxf, &lines, "ENDBLK");
    }
    dxf->depth--;
}

/* The long and short dashes that mark axes and pitch circles. */
static bool marks_axes(es_span line_type) {
    return es_span_has(line_type, "CENTER") || es_span_has(line_type, "CENTRE") ||
           es_span_has(line_type, "MITTE") ||
           es_span_among(line_type, "ACAD_ISO04W100 ACAD_ISO08W100");
}

static heritage heritage_of(drawing *dxf, const es_dxf_entity *entity) {
    es_span name = es_span_empty(entity->layer) ? es_span_of("0") : entity->layer;
    heritage own = dxf->outer;
    if (!own.layer || !es_span_is(name, "0")) {
        own.layer = es_file_layers_get(&dxf->sketch->layers, name);
    }
    own.is_chosen |= own.layer->is_chosen;
    if (!es_span_is(entity->line_type, "BYBLOCK")) {
        bool is_by_layer =
            es_span_empty(entity->line_type) || es_span_is(entity->line_type, "BYLAYER");
        own.is_center_line =
            is_by_layer ? own.layer->is_center_line : marks_axes(entity->line_type);
    }
    return own;
}

/* A frozen layer hides the whole of an INSERT; one that is off, only what takes its layer. */
static bool is_hidden(const es_file_layer *layer, bool is_insert) {
    return !layer->is_chosen &&
           (layer->is_frozen ||
            (!is_insert &&
             (layer->is_off || strcasecmp(layer->name ? layer->name : "", "Defpoints") == 0)));
}

static void draw_entity(drawing *dxf, const es_dxf_entity *entity, es_lines *lines) {
    es_sketch *sketch = dxf->sketch;
    bool is_paper = entity->values[67] == 1;
    bool is_insert = es_span_is(entity->type, "INSERT");
    if (es_span_among(entity->type, "VERTEX SEQEND VIEWPORT") ||
        (dxf->shows_paper && !is_paper && dxf->depth == 0)) {
        return;
    }
    heritage own = heritage_of(dxf, entity);
    es_sketch_use_layer(sketch, own.layer);
    if (sketch->layers.choice && !own.is_chosen && !is_insert) {
        return;
    }
    if (is_paper && !dxf->shows_paper) {
        es_sketch_skip(sketch, "an entity in paper space");
    } else if (entity->values[60] == 1) {
        es_sketch_skip(sketch, "an invisible entity");
    } else if (is_hidden(own.layer, is_insert)) {
        es_sketch_skip(sketch, "an entity on the hidden layer \"%.30s\"", own.layer->name);
    } else if (is_insert) {
        heritage outer = dxf->outer;
        dxf->outer = own;
        draw_insert(dxf, entity);
        dxf->outer = outer;
    } else if (!es_dxf_is_shape(entity)) {
        es_sketch_skip(sketch, "the entity %.*s", ES_QUOTE(entity->type));
    } else if (own.is_center_line && !(own.layer->is_chosen && own.layer->is_center_line)) {
        es_sketch_skip(sketch, "a centre line");
    } else {
        es_dxf_draw_shape(sketch, entity, lines);
    }
}

static void draw_entities(drawing *dxf, es_lines *lines, const char *end) {
    es_transform transform = dxf->sketch->transform;
    es_dxf_entity entity;
    while (es_dxf_next(dxf->sketch, lines, &entity) && !es_span_among(entity.type, end)) {
        draw_entity(dxf, &entity, lines);
        dxf->sketch->transform = transform;
    }
}

static void index_blocks(drawing *dxf, es_lines *lines) {
    es_dxf_entity entity;
    block open = {0};
    while (es_dxf_next(dxf->sketch, lines, &entity) && !es_span_is(entity.type, "ENDSEC")) {
        if (es_span_is(entity.type, "BLOCK") && !es_dxf_has_flag(entity.values[70], EXTERNAL)) {
            open = (block){entity.name, *lines, 0, {entity.values[10], entity.values[20]}};
        } else if (es_span_is(entity.type, "ENDBLK") && open.name.start) {
            open.bytes = (size_t)(lines->at - open.entities.at);
            es_bytes_add(&dxf->blocks, &open, sizeof open);
            open = (block){0};
        }
    }
    if (dxf->blocks.failed) {
        es_sketch_out_of_memory(dxf->sketch);
    } else if (dxf->blocks.size) {
        qsort(dxf->blocks.data, dxf->blocks.size / sizeof(block), sizeof(block), compare_names);
    }
}

static void read_layer(es_sketch *sketch, const es_dxf_entity *entity) {
    es_file_layer *layer = es_file_layers_get(&sketch->layers, entity->name);
    if (layer->number) {
        layer->is_off = entity->values[62] < 0;
        layer->is_frozen = es_dxf_has_flag(entity->values[70], FROZEN);
        layer->is_center_line = marks_axes(entity->line_type);
    }
}

static void read_unit(es_sketch *sketch, es_lines header) {
    static const double metres[] = {0,
                                    0.0254,
                                    0.3048,
                                    1609.344,
                                    1e-3,
                                    1e-2,
                                    1,
                                    1e3,
                                    2.54e-8,
                                    2.54e-5,
                                    0.9144,
                                    1e-10,
                                    1e-9,
                                    1e-6,
                                    0.1,
                                    10,
                                    100,
                                    1e9,
                                    0,
                                    0,
                                    0,
                                    1200.0 / 3937,
                                    100.0 / 3937,
                                    3600.0 / 3937,
                                    6336000.0 / 3937};
    const size_t count = sizeof metres / sizeof *metres;
    int code;
    es_span value;
    double number;
    while (es_dxf_next_pair(&header, &code, &value)) {
        if (code == 9 && es_span_is(value, "$INSUNITS") &&
            es_dxf_next_number(&header, &code, &number) && code == 70 && number >= 0 &&
            number < (double)count) {
            sketch->unit = metres[(size_t)number];
        }
    }
}

/* Paper space holds frames and titles, unless it is all that there is. */
static void draw_spaces(drawing *dxf, es_lines *lines) {
    es_sketch *sketch = dxf->sketch;
    es_lines again = *lines;
    draw_entities(dxf, lines, "ENDSEC EOF");
    if (sketch->pieces.size > 0 || !es_sketch_ok(sketch)) {
        return;
    }
    dxf->shows_paper = true;
    draw_entities(dxf, &again, "ENDSEC EOF");
    dxf->shows_paper = false;
    if (sketch->pieces.size > 0) {
        es_sketch_unskip(sketch, "an entity in paper space");
        es_formats_warn(&sketch->warnings, "model space has no outline, so paper space was read");
    }
}

void es_read_dxf(es_sketch *sketch, const char *text) {
    drawing dxf = {.sketch = sketch};
    es_lines lines = {text, 0};
    es_dxf_entity entity;
    while (lines.at[strspn(lines.at, " \t\n")] && es_dxf_next(sketch, &lines, &entity) &&
           !es_span_is(entity.type, "EOF")) {
        bool is_section = es_span_is(entity.type, "SECTION");
        if (es_span_is(entity.type, "LAYER")) {
            read_layer(sketch, &entity);
        } else if (is_section && es_span_is(entity.name, "HEADER")) {
            read_unit(sketch, entity.body);
        } else if (is_section && es_span_is(entity.name, "BLOCKS") && dxf.blocks.size == 0) {
            index_blocks(&dxf, &lines);
        } else if (is_section && es_span_is(entity.name, "ENTITIES")) {
            draw_spaces(&dxf, &lines);
        }
    }
    free(dxf.blocks.data);
}
