/* SVG's elements, by libxml2's event parser: a tree of its own would be many times the file. */
#include "formats/library.h"
#include "formats/problem.h"
#include "formats/read/svg.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <limits.h>
#include <string.h>

// clang-format off
#define FUNCTIONS(F) \
    F(xmlInitParser) F(xmlCreatePushParserCtxt) F(xmlCtxtUseOptions) F(xmlParseChunk) \
    F(xmlStopParser) F(xmlCtxtGetLastError) F(xmlSAX2GetLineNumber) F(xmlFreeDoc) \
    F(xmlFreeParserCtxt)
// clang-format on
static struct { FUNCTIONS(ES_LIBRARY_MEMBER) } libxml;
#define SYMBOL(name) {#name, &libxml.name},
static const es_symbol symbols[] = {FUNCTIONS(SYMBOL){NULL, NULL}};

static void start_library(void) {
    libxml.xmlInitParser();
}

static es_library library = {.file = ES_XML2_LIBRARY, .symbols = symbols, .start = start_library};

/* libxml2 takes time as the square of an element's attributes, and searches every namespace in
 * force for each name. */
enum { MOST_ELEMENTS = 2000000, MOST_ATTRIBUTES = 500, MOST_NAMESPACES = 200 };

typedef struct {
    es_sketch *sketch;
    es_xml *xml;
    xmlParserCtxtPtr context;
    size_t lines_before, depth;
    int namespaces[ES_DEEPEST_NESTING + 2]; /* in force, by depth */
    uint32_t open;                          /* the innermost element that has not ended */
    xmlEntity stand_in;
} parser;

static es_xml_element *element_at(const es_xml *xml, size_t index) {
    return (es_xml_element *)xml->elements.data + index;
}

static void note_line(parser *state) {
    state->sketch->line = state->lines_before + (size_t)libxml.xmlSAX2GetLineNumber(state->context);
}

static void add_string(es_bytes *pool, const xmlChar *start, size_t length) {
    es_bytes_add(pool, start, length);
    es_bytes_add_char(pool, '\0');
}

static bool is_svg(const xmlChar *prefix, const xmlChar *uri) {
    return !prefix || (uri && strcmp((const char *)uri, "http://www.w3.org/2000/svg") == 0);
}

static void start_element(void *user, const xmlChar *name, const xmlChar *prefix,
                          const xmlChar *uri, int namespace_count, const xmlChar **namespaces,
                          int attribute_count, int defaulted_count, const xmlChar **attributes) {
    (void)namespaces;
    parser *state = user;
    es_xml *xml = state->xml;
    note_line(state);
    size_t index = xml->elements.size / sizeof(es_xml_element);
    es_xml_element element = {(uint32_t)xml->pool.size, 0, state->open,
                              (uint32_t)state->sketch->line};
    es_bytes_add(&xml->elements, &element, sizeof element);
    add_string(&xml->pool, name, is_svg(prefix, uri) ? strlen((const char *)name) : 0);
    for (int i = 0; i < attribute_count - defaulted_count; i++) {
        const xmlChar **attribute = attributes + 5 * i; /* name, prefix, URI, value, its end */
        if (!attribute[1] ||
            es_span_among(es_span_of((const char *)attribute[0]), "href label groupmode")) {
            add_string(&xml->pool, attribute[0], strlen((const char *)attribute[0]));
            add_string(&xml->pool, attribute[3], (size_t)(attribute[4] - attribute[3]));
        }
    }
    es_bytes_add_char(&xml->pool, '\0');
    state->open = (uint32_t)index;
    state->namespaces[state->depth + 1] = state->namespaces[state->depth] + namespace_count;
    if (xml->elements.failed || xml->pool.failed) {
        es_sketch_out_of_memory(state->sketch);
    } else if (state->namespaces[state->depth + 1] > MOST_NAMESPACES) {
        es_sketch_fail(state->sketch, "more than %d namespaces are in force", MOST_NAMESPACES);
    } else if (index == MOST_ELEMENTS) {
        es_sketch_fail(state->sketch, "the file has more than %d elements", MOST_ELEMENTS);
    }
    if (!es_sketch_charge(state->sketch, 0, ++state->depth)) {
        libxml.xmlStopParser(state->context);
    }
}

static void end_element(void *user, const xmlChar *name, const xmlChar *prefix,
                        const xmlChar *uri) {
    (void)name;
    (void)prefix;
    (void)uri;
    parser *state = user;
    if (es_sketch_ok(state->sketch) && state->depth > 0) {
        es_xml_element *element = element_at(state->xml, state->open);
        element->end = (uint32_t)(state->xml->elements.size / sizeof *element);
        state->open = element->parent;
        state->depth--;
    }
}

static void keep_style_sheet(void *user, const xmlChar *text, int length) {
    parser *state = user;
    if (es_sketch_ok(state->sketch) && state->depth > 0 &&
        strcmp(es_xml_name(state->xml, element_at(state->xml, state->open)), "style") == 0) {
        es_bytes_add(&state->xml->style_sheets, text, (size_t)length);
    }
}

/* Every entity but XML's own five reads as "?", so none can name a file or multiply itself. */
static xmlEntityPtr get_entity(void *user, const xmlChar *name) {
    (void)name;
    parser *state = user;
    if (state->context->inSubset) {
        return NULL;
    }
    note_line(state);
    es_sketch_skip(state->sketch, "an XML entity (these are never expanded)");
    state->stand_in = (xmlEntity){.type = XML_ENTITY_DECL,
                                  .name = (const xmlChar *)"?",
                                  .content = (xmlChar *)"?",
                                  .length = 1,
                                  .etype = XML_INTERNAL_PREDEFINED_ENTITY};
    return &state->stand_in;
}

static bool check_attribute_counts(es_sketch *sketch, const char *text) {
    size_t count = 0;
    sketch->line = 1;
    for (const char *at = text; *at; at++) {
        count = *at == '<' ? 0 : count + (*at == '"' || *at == '\'');
        sketch->line += *at == '\n';
        if (count > 2 * MOST_ATTRIBUTES) {
            return es_sketch_fail(sketch, "an element has more than %d attributes",
                                  MOST_ATTRIBUTES);
        }
        if (*at == '<' && strncmp(at, "<!ATTLIST", 9) == 0) {
            return es_sketch_fail(
                sketch, "default attributes (ATTLIST) are not read: save the file as plain SVG");
        }
    }
    return true;
}

/* The text is UTF-8 by now, whatever its declaration says. */
static const char *skip_declaration(const char *text, size_t *lines) {
    const char *start = text + strspn(text, " \t\n");
    const char *end = strncmp(start, "<?xml ", 6) == 0 ? strstr(start, "?>") : NULL;
    start = end ? end + 2 : start;
    for (; text < start; text++) {
        *lines += *text == '\n';
    }
    return start;
}

static void report(parser *state) {
    const xmlError *error = libxml.xmlCtxtGetLastError(state->context);
    const char *cause = error && error->message ? error->message : "it is cut short";
    state->sketch->line = error ? state->lines_before + (size_t)error->line : 0;
    es_sketch_fail(state->sketch, "this is not well-formed XML: %.*s", (int)strcspn(cause, "\n"),
                   cause);
}

bool es_xml_parse(es_sketch *sketch, const char *text, es_xml *xml) {
    if (!check_attribute_counts(sketch, text) ||
        es_library_load(&library, &sketch->error) != ES_OK) {
        return false;
    }
    parser state = {.sketch = sketch, .xml = xml};
    text = skip_declaration(text, &state.lines_before);
    size_t length = strlen(text);
    if (length > INT_MAX / 4) {
        return es_sketch_fail(sketch, "the file is too large");
    }
    xmlSAXHandler handler = {.initialized = XML_SAX2_MAGIC,
                             .startElementNs = start_element,
                             .endElementNs = end_element,
                             .characters = keep_style_sheet,
                             .cdataBlock = keep_style_sheet,
                             .getEntity = get_entity};
    state.context = libxml.xmlCreatePushParserCtxt(&handler, &state, NULL, 0, NULL);
    if (!state.context) {
        return es_sketch_out_of_memory(sketch);
    }
    /* HUGE allows a path of more than 10 MB. */
    libxml.xmlCtxtUseOptions(state.context, XML_PARSE_NONET | XML_PARSE_HUGE |
                                                XML_PARSE_IGNORE_ENC | XML_PARSE_NOERROR |
                                                XML_PARSE_NOWARNING);
    libxml.xmlParseChunk(state.context, text, (int)length, 1);
    if (!state.context->wellFormed || state.depth > 0 || xml->elements.size == 0) {
        report(&state);
    }
    libxml.xmlFreeDoc(state.context->myDoc);
    libxml.xmlFreeParserCtxt(state.context);
    return es_sketch_ok(sketch);
}

const char *es_xml_name(const es_xml *xml, const es_xml_element *element) {
    return xml->pool.data + element->text;
}

static const char *next_string(const char *string) {
    return string + strlen(string) + 1;
}

const char *es_xml_attribute(const es_xml *xml, const es_xml_element *element, const char *name) {
    for (const char *at = next_string(es_xml_name(xml, element)); *at;
         at = next_string(next_string(at))) {
        if (strcmp(at, name) == 0) {
            return next_string(at);
        }
    }
    return NULL;
}

es_span es_xml_value(const es_xml *xml, const es_xml_element *element, const char *name) {
    const char *text = es_xml_attribute(xml, element, name);
    return es_span_of(text ? text : "");
}

size_t es_xml_size(const es_xml *xml, const es_xml_element *element) {
    bool is_last = (const char *)(element + 1) == xml->elements.data + xml->elements.size;
    return (is_last ? xml->pool.size : element[1].text) - element->text;
}
