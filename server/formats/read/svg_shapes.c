/* SVG's lengths and basic shapes. */
#include "formats/read/svg.h"

#include <math.h>

/* CSS has 96 user units to the inch. */
double es_svg_length(es_sketch *sketch, const char *name, es_span text, double whole,
                     double absent) {
    static const char *const units[] = {"", "px", "in", "cm", "mm", "pt", "pc", "%"};
    const double sizes[] = {1, 1, 96, 96 / 2.54, 96 / 25.4, 96.0 / 72, 16, whole / 100};
    if (es_span_empty(text) || es_span_is(text, "auto")) {
        return absent;
    }
    const char *unit = text.start;
    double value = 0;
    bool has_number = es_svg_number(&unit, &value);
    for (size_t i = 0; has_number && i < sizeof units / sizeof *units; i++) {
        if (!es_span_is((es_span){unit < text.end ? unit : text.end, text.end}, units[i])) {
            continue;
        }
        if (isnan(sizes[i]) && value != 0) {
            es_sketch_fail(
                sketch,
                "%s=\"%.*s\" is a share of a page that has no size: give the <svg> a viewBox", name,
                ES_QUOTE(text));
        }
        return isnan(sizes[i]) ? 0 : value * sizes[i];
    }
    es_sketch_fail(sketch,
                   "%s=\"%.*s\" is not a number, or a length in px, mm, cm, in, pt, pc or %%", name,
                   ES_QUOTE(text));
    return absent;
}

double es_svg_property(const es_svg_item *item, es_css_property property, double absent) {
    bool is_across = property == ES_CSS_X || property == ES_CSS_CX || property == ES_CSS_RX ||
                     property == ES_CSS_WIDTH;
    double whole = property == ES_CSS_R ? hypot(item->viewport.x, item->viewport.y) / M_SQRT2
                   : is_across          ? item->viewport.x
                                        : item->viewport.y;
    return es_svg_length(item->sketch, es_css_names[property], item->style.values[property], whole,
                         absent);
}

static es_point point_of(const es_svg_item *item, es_css_property x, es_css_property y) {
    return (es_point){es_svg_property(item, x, 0), es_svg_property(item, y, 0)};
}

static es_point end_of(const es_svg_item *item, const char *x, const char *y) {
    return (es_point){es_svg_length(item->sketch, x, es_xml_value(item->xml, item->element, x),
                                    item->viewport.x, 0),
                      es_svg_length(item->sketch, y, es_xml_value(item->xml, item->element, y),
                                    item->viewport.y, 0)};
}

/* Either of rx and ry stands for both. */
static es_point radii_of(const es_svg_item *item) {
    double x = es_svg_property(item, ES_CSS_RX, es_svg_property(item, ES_CSS_RY, 0));
    return (es_point){x, es_svg_property(item, ES_CSS_RY, x)};
}

static void draw_ellipse(const es_svg_item *item, es_point radii) {
    if (radii.x <= 0 || radii.y <= 0) {
        es_sketch_skip(item->sketch, "a shape of no size");
        return;
    }
    es_sketch_ellipse(
        item->sketch,
        &(es_ellipse){point_of(item, ES_CSS_CX, ES_CSS_CY), {radii.x, 0}, {0, radii.y}});
}

static void draw_rectangle(const es_svg_item *item) {
    es_sketch *sketch = item->sketch;
    es_point low = point_of(item, ES_CSS_X, ES_CSS_Y);
    es_point size = point_of(item, ES_CSS_WIDTH, ES_CSS_HEIGHT);
    if (size.x <= 0 || size.y <= 0) {
        es_sketch_skip(sketch, "a shape of no size");
        return;
    }
    es_point radii = radii_of(item);
    radii = radii.x > 0 && radii.y > 0
                ? (es_point){fmin(radii.x, size.x / 2), fmin(radii.y, size.y / 2)}
                : (es_point){0, 0};
    for (int corner = 0; corner < 4; corner++) {
        es_point center = {low.x + (corner == 1 || corner == 2 ? size.x - radii.x : radii.x),
                           low.y + (corner >= 2 ? size.y - radii.y : radii.y)};
        es_transform place = {radii.x, 0, 0, radii.y, center.x, center.y};
        es_point from = es_transform_apply(place, es_direction(180 + 90 * corner));
        if (corner == 0) {
            es_sketch_move(sketch, from);
        } else if (es_distance(sketch->pen, from) > 1e-12 * (size.x + size.y)) {
            es_sketch_edge(sketch, from, 0);
        }
        if (radii.x > 0) {
            es_sketch_elliptic_arc(sketch, &(es_ellipse){center, {radii.x, 0}, {0, radii.y}},
                                   M_PI + corner * M_PI / 2, M_PI / 2,
                                   es_transform_apply(place, es_direction(270 + 90 * corner)));
        }
    }
    es_sketch_close(sketch, 0);
}

static void draw_points(es_sketch *sketch, const char *at, bool is_closed) {
    for (bool is_first = true; *at && es_sketch_ok(sketch); is_first = false) {
        const char *start = at;
        es_point point;
        if (!es_svg_number(&at, &point.x) || !es_svg_number(&at, &point.y)) {
            es_sketch_fail(
                sketch, "the points cannot be read as pairs of numbers from \"%.24s\" on", start);
        } else if (is_first) {
            es_sketch_move(sketch, point);
        } else {
            es_sketch_edge(sketch, point, 0);
        }
    }
    if (is_closed) {
        es_sketch_close(sketch, 0);
    }
}

bool es_svg_is_shape(es_span name) {
    return es_span_among(name, "path polygon polyline line rect circle ellipse");
}

void es_svg_draw_shape(const es_svg_item *item, es_span name) {
    es_sketch *sketch = item->sketch;
    es_span data =
        es_xml_value(item->xml, item->element, es_span_is(name, "path") ? "d" : "points");
    if (es_span_is(name, "line")) {
        es_sketch_move(sketch, end_of(item, "x1", "y1"));
        es_sketch_edge(sketch, end_of(item, "x2", "y2"), 0);
    } else if (es_span_is(name, "rect")) {
        draw_rectangle(item);
    } else if (es_span_is(name, "circle")) {
        draw_ellipse(item, point_of(item, ES_CSS_R, ES_CSS_R));
    } else if (es_span_is(name, "ellipse")) {
        draw_ellipse(item, radii_of(item));
    } else if (es_span_empty(data)) {
        es_sketch_skip(sketch, "a shape of no size");
    } else if (es_span_is(name, "path")) {
        es_svg_draw_path(sketch, data.start);
    } else {
        draw_points(sketch, data.start, es_span_is(name, "polygon"));
    }
}
