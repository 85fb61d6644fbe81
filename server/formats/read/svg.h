/* The parts of the SVG reader. */
#ifndef ES_FORMATS_SVG_H
#define ES_FORMATS_SVG_H

#include "formats/read/sketch.h"

/* Elements are kept in document order, so an element's descendants follow it. */
typedef struct {
    uint32_t text;   /* in the pool: its name, then each attribute's name and value, then "" */
    uint32_t end;    /* the element after its last descendant */
    uint32_t parent; /* the root is its own */
    uint32_t line;
} es_xml_element;

typedef struct {
    es_bytes elements, pool;
    es_bytes style_sheets; /* the text of every <style> */
} es_xml;

/* Expands no entity and opens nothing. The caller frees the parts of *xml, even on failure. */
bool es_xml_parse(es_sketch *sketch, const char *text, es_xml *xml);

/* The name is empty for an element of another namespace than SVG's. */
const char *es_xml_name(const es_xml *xml, const es_xml_element *element);

/* The bytes of its name and attributes. */
size_t es_xml_size(const es_xml *xml, const es_xml_element *element);

/* Trimmed, and empty if it is absent. */
es_span es_xml_value(const es_xml *xml, const es_xml_element *element, const char *name);

/* NULL if it is absent. */
const char *es_xml_attribute(const es_xml *xml, const es_xml_element *element, const char *name);

typedef enum {
    /* These are inherited. */
    ES_CSS_FILL,
    ES_CSS_STROKE,
    ES_CSS_FILL_OPACITY,
    ES_CSS_STROKE_OPACITY,
    ES_CSS_STROKE_WIDTH,
    ES_CSS_VISIBILITY,
    /* These are not. */
    ES_CSS_DISPLAY,
    ES_CSS_OPACITY,
    ES_CSS_CLIP_PATH,
    ES_CSS_MASK,
    ES_CSS_TRANSFORM,
    ES_CSS_TRANSFORM_ORIGIN,
    ES_CSS_TRANSFORM_BOX,
    ES_CSS_X,
    ES_CSS_Y,
    ES_CSS_CX,
    ES_CSS_CY,
    ES_CSS_R,
    ES_CSS_RX,
    ES_CSS_RY,
    ES_CSS_WIDTH,
    ES_CSS_HEIGHT,
    ES_CSS_COUNT
} es_css_property;

extern const char *const es_css_names[ES_CSS_COUNT];

/* An empty value is one that is not set. */
typedef struct {
    es_span values[ES_CSS_COUNT];
} es_svg_style;

static inline bool es_css_is_set(es_span value, const char *neutral_words) {
    return !es_span_empty(value) && !es_span_among(value, neutral_words);
}

/* Puts the rules of the style sheets into *rules, which the caller frees. */
void es_css_read(es_sketch *sketch, es_xml *xml, es_bytes *rules);

/* What attributes, rules, the style attribute and `outer`, which may be NULL, give an element. */
void es_css_cascade(es_sketch *sketch, const es_xml *xml, const es_bytes *rules,
                    const es_xml_element *element, const es_svg_style *outer, es_svg_style *style);

/* An element as it is about to be drawn. */
typedef struct {
    es_sketch *sketch;
    const es_xml *xml;
    const es_xml_element *element;
    es_svg_style style;
    es_point viewport; /* the size that per cent refers to */
} es_svg_item;

/* In user units. `whole` is what 100% means. Fails the sketch if `text` is no length. */
double es_svg_length(es_sketch *sketch, const char *name, es_span text, double whole,
                     double absent);
double es_svg_property(const es_svg_item *item, es_css_property property, double absent);

/* Sets the sketch's transform and unit by the root element, and gives the size of its viewport.
 * *page is that as it is drawn. Both are NaN if the size depends on the window. */
es_point es_svg_read_page(const es_svg_item *item, es_extent *page);

/* Of an inner <svg> or a <symbol>, whose size may come from `use` if that is not NULL. */
void es_svg_enter_viewport(es_svg_item *item, const es_svg_item *use);
void es_svg_enter_transform(const es_svg_item *item);

/* Whether it is one of the elements that the next call draws. */
bool es_svg_is_shape(es_span name);
void es_svg_draw_shape(const es_svg_item *item, es_span name);

/* Reads a number, and the spaces and comma after it. False, with no move, if there is none. */
bool es_svg_number(const char **at, double *value);

void es_svg_draw_path(es_sketch *sketch, const char *data);

/* Puts the transforms of a list inside sketch->transform. */
void es_svg_apply_transforms(es_sketch *sketch, es_span list);

#endif
