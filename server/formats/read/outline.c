/* Recognizes a file, reads it, and gives its shapes. */
#include "formats/outline.h"

#include "formats/problem.h"
#include "formats/read/foreign.h"
#include "formats/read/outlines.h"
#include "formats/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Leaves "\n" as the only line end, and plain characters for the ones that word processors swap in.
 */
static void tidy(char *text) {
    static const struct {
        const char *fancy, *plain;
    } swaps[] = {{"\r\r\n", "\n"},      {"\r\n", "\n"},        {"\r", "\n"},
                 {"\f", " "},           {"\x1A", ""},          {"\xC2\xA0", " "},
                 {"\xE2\x80\xAF", " "}, {"\xE2\x88\x92", "-"}, {"\xE2\x80\x93", "-"},
                 {"\xEF\xBB\xBF", ""},  {"\xE2\x80\x8B", ""},  {"\xC2\x85", "\n"},
                 {"\xE2\x80\xA8", "\n"}};
    const size_t swap_count = sizeof swaps / sizeof *swaps;
    char *to = text;
    for (const char *from = text; *from;) {
        size_t i = (signed char)*from >= ' ' || *from == '\n' ? swap_count : 0;
        while (i < swap_count && strncmp(from, swaps[i].fancy, strlen(swaps[i].fancy)) != 0) {
            i++;
        }
        if (from[0] == '\xEF' && from[1] == '\xBC' && (unsigned char)from[2] >= 0x88 &&
            (unsigned char)from[2] <= 0x9B) {
            *to++ = (char)((unsigned char)from[2] - 0x60); /* full-width digits and signs */
            from += 3;
        } else if (i == swap_count) {
            *to++ = *from++;
        } else {
            to = mempcpy(to, swaps[i].plain, strlen(swaps[i].plain));
            from += strlen(swaps[i].fancy);
        }
    }
    *to = '\0';
}

/* An object, or a list of them. Plain lists come in many languages, and have their own reader. */
static bool is_json(const char *start) {
    const char *brace = start + strspn(start, "[\x1E \t\n");
    return *brace == '{' && brace[1 + strspn(brace + 1, " \t\n")] == '"';
}

static void read_any(es_sketch *sketch, const char *text) {
    const char *start = text + strspn(text, " \t\n");
    if (*start == '\0') {
        es_sketch_fail(sketch, "the file is empty");
        return;
    }
    if (*start == '<' && (strchr("?!", start[1]) || strstr(start, "svg") || strstr(start, "</"))) {
        es_read_svg(sketch, text);
        return;
    }
    if (is_json(start)) {
        es_read_json(sketch, text);
        return;
    }
    es_lines lines = {text, 0};
    es_span previous = {text, text};
    for (es_span line; lines.number < 1000 && es_lines_next(&lines, &line); previous = line) {
        line = es_span_trim(line);
        if (es_span_is(line, "$MeshFormat")) {
            es_read_gmsh(sketch, text);
            return;
        }
        if (es_span_is(previous, "0") && es_span_is(line, "SECTION")) {
            es_read_dxf(sketch, text);
            return;
        }
    }
    const char *foreign = es_foreign_text(text);
    if (foreign) {
        es_sketch_fail(sketch, "this is %s", foreign);
    } else if (!es_read_wkt(sketch, text) && !es_read_brackets(sketch, text)) {
        es_read_table(sketch, text);
    }
}

static void check_layers(es_sketch *sketch) {
    es_span missing = es_file_layers_missing(&sketch->layers);
    if (sketch->layers.failed) {
        es_sketch_out_of_memory(sketch);
    }
    if (es_span_empty(missing)) {
        return;
    }
    char names[200] = "";
    size_t used = 0;
    for (size_t i = 1; i <= es_file_layers_count(&sketch->layers) && used < sizeof names; i++) {
        const es_file_layer *layer = es_file_layers_at(&sketch->layers, i);
        if (layer->has_content) {
            used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "",
                                     layer->name);
        }
    }
    sketch->line = 0;
    es_sketch_fail(sketch, "the file has no layer \"%.*s\"; it has %s%s", ES_QUOTE(missing),
                   used ? names : "no layers at all", used < sizeof names ? "" : "...");
}

static void finish(es_sketch *sketch, es_outlines *outlines) {
    if (sketch->pieces.size > 0) {
        es_join_pieces(sketch);
        es_drop_repeated_loops(sketch);
        es_make_shapes(sketch, outlines);
    }
    es_sketch_summarize(sketch);
    sketch->line = 0;
    if (es_sketch_ok(sketch) && outlines->shapes.size + outlines->paths.size == 0) {
        es_sketch_fail(sketch, "the file holds no outline%s%s%s",
                       sketch->layers.choice ? " on those layers" : "",
                       sketch->warnings.count ? "; " : "", sketch->warnings.messages[0]);
    } else if (sketch->error.status == ES_INVALID && sketch->warnings.count) {
        /* What was skipped or doubted may be the cause. */
        es_formats_describe(&sketch->error, ES_INVALID, "", "%s (%s)", sketch->error.message,
                            sketch->warnings.messages[0]);
    }
}

static void read_file(es_sketch *sketch, const void *bytes, size_t size, es_outlines *outlines) {
    const char *foreign = es_foreign_bytes(bytes, size);
    if (foreign) {
        es_sketch_fail(sketch, "this is %s", foreign);
        return;
    }
    char *text;
    size_t length;
    if (es_text_decode(bytes, size, &text, &length, &sketch->error) != ES_OK) {
        return;
    }
    tidy(text);
    sketch->copy_budget = length < 1 << 15 ? length << 12 : 4 * length + (1 << 27);
    sketch->most_vertices =
        length < 2 * ES_MOST_VERTICES - 1000000 ? 500000 + length / 2 : ES_MOST_VERTICES;
    read_any(sketch, text);
    free(text);
    check_layers(sketch);
    if (es_sketch_ok(sketch)) {
        finish(sketch, outlines);
    }
}

static es_status read_scale(const char *text, double *scale, es_error *error) {
    *scale = 1;
    if (text && (strchr(text, ',') || !es_span_number(es_span_of(text), scale))) {
        return ES_BAD_CHOICE(error, "scale",
                             "scale is \"%.40s\", but must be a number such as 0.001", text);
    }
    if (!(*scale >= 1e-30 && *scale <= 1e30)) {
        return ES_BAD_CHOICE(error, "scale", "scale must be a positive number, from 1e-30 to 1e30");
    }
    return ES_OK;
}

es_status es_outlines_to_json(const void *bytes, size_t size, es_outline_options options,
                              char **json, size_t *json_size, es_error *error) {
    *json = NULL;
    *json_size = 0;
    double scale;
    es_status status = read_scale(options.scale, &scale, error);
    if (status != ES_OK) {
        return status;
    }
    bool has_choice = options.layers && options.layers[strspn(options.layers, ", ")];
    es_sketch sketch = {.transform = ES_IDENTITY,
                        .layers.choice = has_choice ? options.layers : NULL};
    es_outlines outlines = {0};
    read_file(&sketch, bytes, size, &outlines);
    free(sketch.vertices.data);
    free(sketch.pieces.data);
    es_bytes out = {0};
    if (es_sketch_ok(&sketch)) {
        es_outlines_print(&sketch, &outlines, scale, &out);
    }
    es_outlines_free(&outlines);
    es_file_layers_free(&sketch.layers);
    if (out.failed) {
        free(out.data);
        return ES_OUT_OF_MEMORY(error);
    }
    if (es_sketch_ok(&sketch)) {
        *json = out.data;
        *json_size = out.size - 1;
    } else if (error) {
        *error = sketch.error;
    }
    return sketch.error.status;
}

/* JSON's lists and objects, and the pieces that SVG's "m" starts, cost far more than their text. */
size_t es_outlines_memory(const void *bytes, size_t size) {
    enum { PER_BYTE = 28, PER_LIST = 128, PER_PART = 256 };
    size_t memory = size * PER_BYTE;
    bool has_markup = size > 0 && memchr(bytes, '<', size);
    for (size_t i = 0; i < size; i++) {
        char byte = ((const char *)bytes)[i];
        memory += byte == '['                                           ? PER_LIST
                  : byte == '{' || (has_markup && (byte | 0x20) == 'm') ? PER_PART
                                                                        : 0;
    }
    return memory;
}
