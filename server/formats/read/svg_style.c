/* The CSS that decides what is seen: selectors by name, class, id and attribute, with descendants
 * and children. Rules are sorted by one name in their last part, so an element meets few of them.
 */
#include "formats/read/svg.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PARTS = 16 };

/* A declaration's weight: importance, then origin, then specificity, then place in the sheet. */
#define IMPORTANT (UINT64_C(1) << 63)
#define INLINE (UINT64_C(1) << 62)
#define BY_ID (UINT64_C(1) << 52)
#define BY_CLASS (UINT64_C(1) << 42)
#define BY_NAME (UINT64_C(1) << 32)

const char *const es_css_names[ES_CSS_COUNT] = {"fill",
                                                "stroke",
                                                "fill-opacity",
                                                "stroke-opacity",
                                                "stroke-width",
                                                "visibility",
                                                "display",
                                                "opacity",
                                                "clip-path",
                                                "mask",
                                                "transform",
                                                "transform-origin",
                                                "transform-box",
                                                "x",
                                                "y",
                                                "cx",
                                                "cy",
                                                "r",
                                                "rx",
                                                "ry",
                                                "width",
                                                "height"};

typedef struct {
    int kind; /* '#', '.', or 0 for an element's name, which is empty if any will do */
    es_span name;
} rule_key;

typedef struct {
    rule_key key;
    es_span selector, declarations;
    uint64_t weight;
} rule;

/* The first of `marks` outside quotes and brackets, or the end. */
static const char *find_mark(es_span text, const char *marks) {
    size_t depth = 0;
    int quote = 0;
    for (const char *at = text.start; at < text.end; at++) {
        if (quote) {
            quote = *at == quote ? '\0' : quote;
        } else if (depth == 0 && strchr(marks, *at)) {
            return at;
        } else if (*at == '"' || *at == '\'') {
            quote = (unsigned char)*at;
        } else if (strchr("([{", *at)) {
            depth++;
        } else if (strchr(")]}", *at) && depth > 0) {
            depth--;
        }
    }
    return text.end;
}

/* Takes what comes before the first of `marks`, and the mark, off *rest. */
static es_span take_until(es_span *rest, const char *marks) {
    es_span taken = {rest->start, find_mark(*rest, marks)};
    rest->start = taken.end + (taken.end < rest->end);
    return es_span_trim(taken);
}

static bool same_text(es_span one, es_span other) {
    return es_span_length(one) == es_span_length(other) &&
           memcmp(one.start, other.start, es_span_length(one)) == 0;
}

/* Takes one test, such as "rect", ".a" or "[id=b]", off a compound selector. */
static rule_key take_test(es_span *rest) {
    rule_key test = {strchr("#.[:", *rest->start) ? *rest->start++ : '\0', *rest};
    if (test.kind == '[') {
        test.name = take_until(rest, "]");
    } else {
        rest->start = test.name.end = find_mark(*rest, "#.[:");
    }
    return test;
}

static bool has_word(es_span list, es_span word) {
    while (!es_span_empty(list)) {
        if (same_text(es_span_word(&list), word)) {
            return true;
        }
    }
    return false;
}

static bool passes_attribute(const es_xml *xml, const es_xml_element *element, es_span test) {
    const char *sign = find_mark(test, "=");
    int how = sign > test.start && sign < test.end && strchr("~^$*|", sign[-1]) ? sign[-1] : '\0';
    es_span key = es_span_trim((es_span){test.start, sign - (how != 0)});
    char name[64] = "";
    memcpy(name, key.start, es_span_length(key) < sizeof name ? es_span_length(key) : 0);
    const char *text = es_xml_attribute(xml, element, name);
    if (!text || sign == test.end) {
        return text != NULL;
    }
    es_span value = es_span_of(text);
    es_span wanted = es_span_trim((es_span){sign + 1, test.end});
    if (es_span_length(wanted) >= 2 && strchr("\"'", *wanted.start)) {
        wanted = (es_span){wanted.start + 1, wanted.end - 1};
    }
    size_t length = es_span_length(wanted);
    if (how == '~' || length > es_span_length(value)) {
        return has_word(value, wanted);
    }
    return how == '*' ? memmem(value.start, es_span_length(value), wanted.start, length) != NULL
                      : same_text(wanted, (es_span){how == '$' ? value.end - length : value.start,
                                                    how == '^' || how == '|' ? value.start + length
                                                                             : value.end});
}

static bool passes(const es_xml *xml, const es_xml_element *element, es_span compound) {
    const es_xml_element *root = (const es_xml_element *)xml->elements.data;
    bool is_match = true;
    while (is_match && !es_span_empty(compound)) {
        rule_key test = take_test(&compound);
        switch (test.kind) {
        case '#':
            is_match = same_text(test.name, es_xml_value(xml, element, "id"));
            break;
        case '.':
            is_match = has_word(es_xml_value(xml, element, "class"), test.name);
            break;
        case '[':
            is_match = passes_attribute(xml, element, test.name);
            break;
        case ':':
            is_match = es_span_is(test.name, "root") && element == root;
            break;
        default:
            is_match = es_span_is(test.name, "*") ||
                       same_text(test.name, es_span_of(es_xml_name(xml, element)));
        }
    }
    return is_match;
}

typedef struct {
    size_t count;
    es_span compounds[MOST_PARTS];
    bool is_child[MOST_PARTS]; /* of the one before, and not just inside it */
} selector_parts;

/* False for one that is too long, or that looks at siblings. */
static bool split_selector(es_span selector, selector_parts *parts) {
    parts->count = 0;
    bool is_child = false;
    while (!es_span_empty(selector)) {
        const char *end = find_mark(selector, " \t\n>+~");
        if (end > selector.start) {
            if (parts->count == MOST_PARTS) {
                return false;
            }
            parts->is_child[parts->count] = is_child;
            parts->compounds[parts->count++] = (es_span){selector.start, end};
            is_child = false;
        }
        if (end < selector.end && strchr("+~", *end)) {
            return false;
        }
        is_child |= end < selector.end && *end == '>';
        selector.start = end + (end < selector.end);
    }
    return parts->count > 0;
}

/* Climbs from the element, with a bit for each part that the next ancestor may stand for. */
static bool matches(es_sketch *sketch, const es_xml *xml, const es_xml_element *element,
                    es_span selector) {
    const es_xml_element *root = (const es_xml_element *)xml->elements.data;
    selector_parts parts;
    if (!split_selector(selector, &parts)) {
        return false;
    }
    unsigned next_only = 1U << (parts.count - 1);
    unsigned any_above = 0;
    for (;; element = root + element->parent) {
        unsigned sought = next_only | any_above;
        size_t bytes = es_xml_size(xml, element);
        if (!sought || !es_sketch_charge(sketch, es_span_length(selector) * (1 + bytes / 256), 0)) {
            return false;
        }
        next_only = 0;
        for (size_t i = 0; i < parts.count; i++) {
            if ((sought >> i & 1) && passes(xml, element, parts.compounds[i])) {
                if (i == 0) {
                    return true;
                }
                *(parts.is_child[i] ? &next_only : &any_above) |= 1U << (i - 1);
            }
        }
        if (element == root) {
            return false;
        }
    }
}

/* Finds a rule's weight and key. False if its selector is not understood. */
static bool weigh(rule *made) {
    selector_parts parts;
    if (!split_selector(made->selector, &parts)) {
        return false;
    }
    for (size_t i = 0; i < parts.count; i++) {
        made->key = (rule_key){0, es_span_of("")};
        for (es_span rest = parts.compounds[i]; !es_span_empty(rest);) {
            rule_key test = take_test(&rest);
            if (test.kind == ':' && !es_span_among(test.name, "root hover focus active")) {
                return false;
            }
            if (!es_span_is(test.name, "*")) {
                made->weight += test.kind == '#' ? BY_ID : test.kind ? BY_CLASS : BY_NAME;
                made->key = test.kind == '[' || test.kind == ':' ? made->key : test;
            }
        }
    }
    return true;
}

static void read_rules(es_sketch *sketch, es_span sheet, es_bytes *rules, int depth) {
    while (!es_span_empty(sheet) && !rules->failed) {
        bool has_block = find_mark(sheet, "{;") < sheet.end && *find_mark(sheet, "{;") == '{';
        es_span selectors = take_until(&sheet, "{;");
        es_span block = has_block ? take_until(&sheet, "}") : es_span_of("");
        bool may_matter = es_span_has(block, "display") || es_span_has(block, "visibility") ||
                          es_span_has(block, "opacity") || es_span_has(block, "transform") ||
                          es_span_has(block, "none");
        if (!es_span_empty(selectors) && *selectors.start == '@') {
            es_span at_rule = es_span_word(&selectors);
            if (depth < 4 && es_span_is(at_rule, "@media") &&
                es_span_among(es_span_trim(selectors), "screen all")) {
                read_rules(sketch, block, rules, depth + 1);
            } else if (es_span_is(at_rule, "@import") ||
                       (may_matter && !es_span_has(selectors, "print"))) {
                es_sketch_skip(sketch, "the CSS rule %.*s, which may hide or move shapes",
                               ES_QUOTE(at_rule));
            }
            continue;
        }
        while (!es_span_empty(selectors)) {
            rule made = {.selector = take_until(&selectors, ","),
                         .declarations = block,
                         .weight = rules->size / sizeof made + 2};
            if (weigh(&made)) {
                es_bytes_add(rules, &made, sizeof made);
            } else if (may_matter) {
                es_sketch_skip(sketch, "the CSS rule for \"%.*s\"", ES_QUOTE(made.selector));
            }
        }
    }
}

static int compare_keys(const void *one, const void *other) {
    const rule_key *first = one;
    const rule_key *second = other;
    size_t length = es_span_length(first->name);
    if (first->kind != second->kind) {
        return first->kind - second->kind;
    }
    return length != es_span_length(second->name)
               ? (length > es_span_length(second->name) ? 1 : -1)
               : memcmp(first->name.start, second->name.start, length);
}

static void blank_comments(char *sheet) {
    while ((sheet = strstr(sheet, "/*"))) {
        const char *end = strstr(sheet + 2, "*/");
        memset(sheet, ' ', end ? (size_t)(end + 2 - sheet) : strlen(sheet));
    }
}

void es_css_read(es_sketch *sketch, es_xml *xml, es_bytes *rules) {
    es_bytes_add_char(&xml->style_sheets, '\0');
    if (!xml->style_sheets.failed) {
        blank_comments(xml->style_sheets.data);
        read_rules(sketch, es_span_of(xml->style_sheets.data), rules, 0);
    }
    if (xml->style_sheets.failed || rules->failed) {
        es_sketch_out_of_memory(sketch);
    } else if (rules->size) {
        qsort(rules->data, rules->size / sizeof(rule), sizeof(rule), compare_keys);
    }
}

typedef struct {
    es_sketch *sketch;
    const es_xml *xml;
    const es_xml_element *element;
    es_svg_style *style;
    uint64_t weights[ES_CSS_COUNT];
} cascade;

static void declare(cascade *state, es_span declarations, uint64_t weight) {
    es_sketch_charge(state->sketch, es_span_length(declarations), 0);
    while (!es_span_empty(declarations) && es_sketch_ok(state->sketch)) {
        es_span rest = take_until(&declarations, ";");
        es_span name = take_until(&rest, ":");
        es_span value = take_until(&rest, "!");
        uint64_t own = weight | (es_span_empty(rest) ? 0 : IMPORTANT);
        for (size_t i = 0; i < ES_CSS_COUNT; i++) {
            if (own >= state->weights[i] && es_span_is(name, es_css_names[i])) {
                state->weights[i] = own;
                state->style->values[i] = value;
            }
        }
    }
}

static void apply_rules(cascade *state, const es_bytes *rules, rule_key key) {
    const rule *list = (const rule *)rules->data;
    size_t count = rules->size / sizeof *list;
    size_t first = 0;
    for (size_t end = count; first < end;) {
        size_t middle = (first + end) / 2;
        if (compare_keys(&list[middle], &key) < 0) {
            first = middle + 1;
        } else {
            end = middle;
        }
    }
    for (size_t i = first;
         i < count && compare_keys(&list[i], &key) == 0 && es_sketch_ok(state->sketch); i++) {
        if (matches(state->sketch, state->xml, state->element, list[i].selector)) {
            declare(state, list[i].declarations, list[i].weight);
        }
    }
}

void es_css_cascade(es_sketch *sketch, const es_xml *xml, const es_bytes *rules,
                    const es_xml_element *element, const es_svg_style *outer, es_svg_style *style) {
    cascade state = {sketch, xml, element, style, {0}};
    for (size_t i = 0; i < ES_CSS_COUNT; i++) {
        style->values[i] = es_xml_value(xml, element, es_css_names[i]);
    }
    if (rules->size > 0) {
        apply_rules(&state, rules, (rule_key){0, es_span_of("")});
        apply_rules(&state, rules, (rule_key){0, es_span_of(es_xml_name(xml, element))});
        apply_rules(&state, rules, (rule_key){'#', es_xml_value(xml, element, "id")});
        for (es_span classes = es_xml_value(xml, element, "class"); !es_span_empty(classes);) {
            apply_rules(&state, rules, (rule_key){'.', es_span_word(&classes)});
        }
    }
    declare(&state, es_xml_value(xml, element, "style"), INLINE);
    for (size_t i = 0; i < ES_CSS_COUNT; i++) {
        if (es_span_is(style->values[i], "inherit") ||
            (i < ES_CSS_DISPLAY && es_span_empty(style->values[i]))) {
            style->values[i] = outer ? outer->values[i] : es_span_of("");
        }
    }
}
