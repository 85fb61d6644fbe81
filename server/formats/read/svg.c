/* What an SVG drawing shows, in its user units, with y turned upward. */
#include "formats/read/svg.h"

#include "formats/problem.h"
#include "formats/read/foreign.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *id;
    const es_xml_element *element;
} target;

typedef struct {
    es_sketch *sketch;
    es_xml xml;
    const es_xml_element *root;
    es_bytes targets; /* sorted by id */
    es_bytes rules;
    size_t depth;
    es_extent page;   /* as drawn; NaN if it has no size */
    size_t page_line; /* of a first shape that fills the page, but is not white */
    bool takes_blank; /* nothing else is there, so shapes that leave no mark count */
} drawing;

/* What an element hands to those inside it. */
typedef struct {
    es_svg_item item;
    es_file_layer *layer;
    bool is_chosen;
} setting;

static void draw_element(drawing *svg, const es_xml_element *element, const setting *outer,
                         bool is_used);

static bool is_zero(es_span value) {
    const char *at = value.start;
    double number;
    return !es_span_empty(value) && es_svg_number(&at, &number) && number == 0;
}

static bool is_paint(es_span colour, es_span opacity) {
    es_span alpha = {colour.end, colour.end};
    if (es_span_has(colour, "a(") || es_span_has(colour, "/")) {
        while (alpha.start > colour.start && !strchr(",/", alpha.start[-1])) {
            alpha.start--;
        }
    } else if (!es_span_empty(colour) && *colour.start == '#' &&
               (es_span_length(colour) == 5 || es_span_length(colour) == 9)) {
        alpha.start -= es_span_length(colour) / 4;
        return !is_zero(opacity) && !es_span_among(alpha, "0 00");
    }
    return !es_span_among(colour, "none transparent") && !is_zero(opacity) && !is_zero(alpha);
}

static bool is_white(es_span colour) {
    char tight[32];
    size_t length = 0;
    for (const char *at = colour.start; at < colour.end && length < sizeof tight; at++) {
        tight[length] = *at;
        length += !es_is_space(*at);
    }
    return es_span_among((es_span){tight, tight + length},
                         "white #fff #ffff #ffffff #ffffffff rgb(255,255,255) rgb(255255255) "
                         "rgba(255,255,255,1) rgb(100%,100%,100%)");
}

/* Whether the piece is an upright rectangle, and if so its extent. */
static bool is_upright_box(const es_sketch *sketch, const es_piece *piece, es_extent *extent) {
    const es_vertex *corners = es_sketch_vertices(sketch, piece);
    *extent = es_vertices_extent(corners, piece->count);
    es_point size = es_step(extent->low, extent->high);
    return piece->kind != ES_PIECE_ELLIPSE && piece->count >= 4 && piece->count <= 5 &&
           size.x * size.y > 0 &&
           fabs(fabs(es_vertices_area(corners, piece->count)) - size.x * size.y) <=
               1e-6 * size.x * size.y;
}

/* A box that is drawn first is the page if it is white, and may be if it covers the page. */
static void check_backdrop(drawing *svg, bool is_blank) {
    es_sketch *sketch = svg->sketch;
    es_extent box;
    if (svg->takes_blank || sketch->pieces.size != sizeof(es_piece) ||
        !is_upright_box(sketch, es_sketch_last(sketch), &box)) {
        return;
    }
    double margin = 0.01 * es_distance(svg->page.low, svg->page.high);
    if (is_blank) {
        sketch->pieces.size = sketch->vertices.size = 0;
        es_sketch_skip(sketch, "a white page background");
    } else if (box.low.x < svg->page.low.x + margin && box.low.y < svg->page.low.y + margin &&
               box.high.x > svg->page.high.x - margin && box.high.y > svg->page.high.y - margin) {
        svg->page_line = sketch->line;
    }
}

/* A fill closes an open path. But a stroke whose author never chose a fill is meant as a line. */
static void close_by_fill(es_sketch *sketch, size_t first, bool is_by_default) {
    size_t count;
    es_piece *pieces = es_sketch_pieces(sketch, &count);
    for (es_piece *piece = pieces + first; piece < pieces + count; piece++) {
        const es_vertex *vertices = es_sketch_vertices(sketch, piece);
        piece->traits.may_be_open = piece->kind == ES_PIECE_OPEN &&
                                    (piece->count > 2 || vertices[0].bulge != 0) &&
                                    !(is_by_default && es_vertices_advance(vertices, piece->count));
    }
}

static void paint_shape(drawing *svg, const setting *own, es_span name) {
    es_sketch *sketch = svg->sketch;
    const es_span *values = own->item.style.values;
    bool is_filled = is_paint(values[ES_CSS_FILL], values[ES_CSS_FILL_OPACITY]);
    bool is_stroked = !es_span_empty(values[ES_CSS_STROKE]) &&
                      !is_zero(values[ES_CSS_STROKE_WIDTH]) &&
                      is_paint(values[ES_CSS_STROKE], values[ES_CSS_STROKE_OPACITY]);
    size_t first = sketch->pieces.size / sizeof(es_piece);
    es_sketch_use_layer(sketch, own->layer);
    if (sketch->layers.choice && !own->is_chosen) {
        return;
    }
    if (es_span_among(values[ES_CSS_VISIBILITY], "hidden collapse")) {
        es_sketch_skip(sketch, "a hidden element");
    } else if (!is_filled && !is_stroked && !svg->takes_blank) {
        es_sketch_skip(sketch, "a shape with no fill and no stroke");
    } else if (es_span_is(name, "rect") && es_span_is(values[ES_CSS_WIDTH], "100%") &&
               svg->depth <= 2 && es_span_is(values[ES_CSS_HEIGHT], "100%")) {
        es_sketch_skip(sketch, "a <rect> that fills the page as its background");
    } else {
        es_svg_draw_shape(&own->item, name);
        if (is_filled && es_sketch_ok(sketch) && sketch->pieces.size > 0) {
            close_by_fill(sketch, first, is_stroked && es_span_empty(values[ES_CSS_FILL]));
        }
        if (first == 0 && es_sketch_ok(sketch)) {
            check_backdrop(svg, (!is_filled || is_white(values[ES_CSS_FILL])) &&
                                    (!is_stroked || is_white(values[ES_CSS_STROKE])));
        }
    }
}

static int compare_ids(const void *one, const void *other) {
    return strcmp(((const target *)one)->id, ((const target *)other)->id);
}

static void draw_use(drawing *svg, const setting *own) {
    const char *link = es_xml_attribute(&svg->xml, own->item.element, "href");
    size_t count = svg->targets.size / sizeof(target);
    const target *found = link && link[0] == '#' && count
                              ? bsearch(&(target){.id = link + 1}, svg->targets.data, count,
                                        sizeof(target), compare_ids)
                              : NULL;
    if (!found) {
        es_sketch_skip(svg->sketch, "a <use> of something that is not in the file");
        return;
    }
    svg->sketch->transform = es_transform_compose(
        svg->sketch->transform, es_transform_shift(es_svg_property(&own->item, ES_CSS_X, 0),
                                                   es_svg_property(&own->item, ES_CSS_Y, 0)));
    draw_element(svg, found->element, own, true);
}

/* A <switch> shows only the first child that needs no extension. */
static void draw_children(drawing *svg, const setting *own, bool is_switch) {
    const es_xml_element *element = own->item.element;
    for (const es_xml_element *child = element + 1; child < svg->root + element->end;
         child = svg->root + child->end) {
        es_span name = es_span_of(es_xml_name(&svg->xml, child));
        if (is_switch &&
            (es_xml_attribute(&svg->xml, child, "requiredExtensions") ||
             !(es_svg_is_shape(name) || es_span_among(name, "g a use svg switch text image")))) {
            continue;
        }
        draw_element(svg, child, own, false);
        if (is_switch) {
            return;
        }
    }
}

/* A layer is one of Inkscape's, or else an outermost group with a name. Any element can be chosen
 * by its label or id. Returns whether this one is. */
static bool enter_layer(drawing *svg, setting *own, es_span name) {
    static const char *const keys[] = {"id", "data-name", "label"};
    const es_xml_element *element = own->item.element;
    es_span title = es_span_of("");
    bool is_named = false;
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        es_span value = es_xml_value(&svg->xml, element, keys[i]);
        is_named |= es_file_layers_match(&svg->sketch->layers, value);
        title = es_span_empty(value) ? title : value;
    }
    if (!es_span_empty(title) && es_span_is(name, "g") &&
        (own->layer->number == 0 ||
         es_span_is(es_xml_value(&svg->xml, element, "groupmode"), "layer"))) {
        own->layer = es_file_layers_get(&svg->sketch->layers, title);
        own->layer->has_content = true;
    }
    own->is_chosen |= is_named;
    return is_named;
}

static void draw_by_name(drawing *svg, setting *own, es_span name, const es_svg_item *use) {
    bool is_wanted = own->is_chosen || !svg->sketch->layers.choice;
    if (is_wanted && (es_css_is_set(own->item.style.values[ES_CSS_CLIP_PATH], "none") ||
                      es_css_is_set(own->item.style.values[ES_CSS_MASK], "none"))) {
        es_sketch_skip(svg->sketch, "a clip or mask (the whole shape is kept)");
    }
    if (own->item.element == svg->root || es_span_among(name, "g a switch")) {
        draw_children(svg, own, es_span_is(name, "switch"));
    } else if (es_span_among(name, "svg symbol")) {
        es_svg_enter_viewport(&own->item, use);
        draw_children(svg, own, false);
    } else if (es_span_is(name, "use")) {
        draw_use(svg, own);
    } else if (es_svg_is_shape(name)) {
        paint_shape(svg, own, name);
    } else if (is_wanted) {
        es_sketch_skip(svg->sketch, "the element <%.*s>", ES_QUOTE(name));
    }
}

static void draw_element(drawing *svg, const es_xml_element *element, const setting *outer,
                         bool is_used) {
    static const char never_drawn[] =
        "defs title desc metadata style script clipPath mask marker pattern "
        "linearGradient radialGradient filter font view";
    es_sketch *sketch = svg->sketch;
    es_span name = es_span_of(es_xml_name(&svg->xml, element));
    sketch->line = element->line;
    if (!es_sketch_charge(sketch, es_xml_size(&svg->xml, element) + 64, svg->depth) ||
        es_span_empty(name) || es_span_among(name, never_drawn) ||
        (es_span_is(name, "symbol") && !is_used)) {
        return;
    }
    setting own = *outer;
    own.item.element = element;
    es_css_cascade(sketch, &svg->xml, &svg->rules, element,
                   element == svg->root ? NULL : &outer->item.style, &own.item.style);
    es_span *values = own.item.style.values;
    bool is_hidden = es_span_is(values[ES_CSS_DISPLAY], "none") || is_zero(values[ES_CSS_OPACITY]);
    if (enter_layer(svg, &own, name)) {
        values[ES_CSS_VISIBILITY] = es_span_of("visible");
    } else if (is_hidden && (own.is_chosen || !sketch->layers.choice)) {
        es_sketch_skip(sketch, "a hidden element");
        return;
    }
    es_transform transform = sketch->transform;
    es_svg_enter_transform(&own.item);
    svg->depth++;
    draw_by_name(svg, &own, name, is_used ? &outer->item : NULL);
    svg->depth--;
    sketch->transform = transform;
}

static void index_targets(drawing *svg) {
    for (const es_xml_element *element = svg->root; element < svg->root + svg->root->end;
         element++) {
        target found = {es_xml_attribute(&svg->xml, element, "id"), element};
        if (found.id) {
            es_bytes_add(&svg->targets, &found, sizeof found);
        }
    }
    if (svg->targets.failed) {
        es_sketch_out_of_memory(svg->sketch);
    } else if (svg->targets.size) {
        qsort(svg->targets.data, svg->targets.size / sizeof(target), sizeof(target), compare_ids);
    }
}

/* An editor shows what lies beside the page, but a viewer does not. */
static void warn_off_page(const drawing *svg) {
    size_t count;
    const es_piece *pieces = es_sketch_pieces(svg->sketch, &count);
    for (size_t i = 0; i < count && es_sketch_ok(svg->sketch); i++) {
        const es_vertex *vertices = es_sketch_vertices(svg->sketch, &pieces[i]);
        bool is_ellipse = pieces[i].kind == ES_PIECE_ELLIPSE;
        es_extent box = es_vertices_extent(vertices, is_ellipse ? 1 : pieces[i].count);
        es_point reach = is_ellipse ? (es_point){hypot(vertices[1].at.x, vertices[2].at.x),
                                                 hypot(vertices[1].at.y, vertices[2].at.y)}
                                    : (es_point){0, 0};
        if (box.low.x - reach.x > svg->page.high.x || box.high.x + reach.x < svg->page.low.x ||
            box.low.y - reach.y > svg->page.high.y || box.high.y + reach.y < svg->page.low.y) {
            es_formats_warn(&svg->sketch->warnings,
                            "line %u: this shape lies off the page, but was kept", pieces[i].line);
            return;
        }
    }
}

static void draw_page(drawing *svg) {
    es_sketch *sketch = svg->sketch;
    setting page = {.item = {.sketch = sketch, .xml = &svg->xml, .element = svg->root},
                    .layer = &sketch->layers.none};
    page.item.viewport = es_svg_read_page(&page.item, &svg->page);
    draw_element(svg, svg->root, &page, false);
    if (sketch->pieces.size == 0 && es_sketch_ok(sketch)) {
        memset(sketch->skipped, 0, sizeof sketch->skipped);
        svg->takes_blank = true;
        draw_element(svg, svg->root, &page, false);
    }
    if (svg->page_line && sketch->pieces.size > sizeof(es_piece)) {
        es_formats_warn(
            &sketch->warnings,
            "line %zu: the first shape covers the page; leave it out if it is only a background",
            svg->page_line);
    }
}

void es_read_svg(es_sketch *sketch, const char *text) {
    drawing svg = {.sketch = sketch};
    if (es_xml_parse(sketch, text, &svg.xml)) {
        svg.root = (const es_xml_element *)svg.xml.elements.data;
        sketch->line = svg.root->line;
        const char *name = es_xml_name(&svg.xml, svg.root);
        const char *foreign = es_foreign_xml(name);
        if (strcmp(name, "svg") != 0) {
            es_sketch_fail(sketch, "this is %s", foreign ? foreign : "XML, but not SVG");
        }
        index_targets(&svg);
        es_css_read(sketch, &svg.xml, &svg.rules);
        draw_page(&svg);
        warn_off_page(&svg);
    }
    free(svg.targets.data);
    free(svg.rules.data);
    free(svg.xml.elements.data);
    free(svg.xml.pool.data);
    free(svg.xml.style_sheets.data);
}
