/* SVG's systems of coordinates: the page, inner viewports, and transforms about an origin. */
#include "formats/read/svg.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void apply(es_sketch *sketch, es_transform inner) {
    sketch->transform = es_transform_compose(sketch->transform, inner);
}

/* False if there is none. */
static bool read_view_box(const es_svg_item *item, es_point *low, es_point *size) {
    const char *at = es_xml_value(item->xml, item->element, "viewBox").start;
    double box[4];
    for (size_t i = 0; i < 4; i++) {
        if (!es_svg_number(&at, &box[i]) || (i >= 2 && box[i] <= 0)) {
            return false;
        }
    }
    *low = (es_point){box[0], box[1]};
    *size = (es_point){box[2], box[3]};
    return true;
}

static double alignment(es_span rule, const char *least, const char *most) {
    return es_span_has(rule, least) ? 0 : es_span_has(rule, most) ? 1 : 0.5;
}

/* Maps a viewBox into a port of this size at the origin. */
static es_transform fit_view(es_span rule, es_point low, es_point size, es_point port) {
    es_point scale = {port.x / size.x, port.y / size.y};
    if (!es_span_has(rule, "none")) {
        scale.x = scale.y = (es_span_has(rule, "slice") ? fmax : fmin)(scale.x, scale.y);
    }
    return (es_transform){
        scale.x,
        0,
        0,
        scale.y,
        alignment(rule, "xMin", "xMax") * (port.x - scale.x * size.x) - scale.x * low.x,
        alignment(rule, "YMin", "YMax") * (port.y - scale.y * size.y) - scale.y * low.y};
}

void es_svg_enter_viewport(es_svg_item *item, const es_svg_item *use) {
    es_point port = {es_svg_property(item, ES_CSS_WIDTH, item->viewport.x),
                     es_svg_property(item, ES_CSS_HEIGHT, item->viewport.y)};
    if (use) {
        port = (es_point){es_svg_property(use, ES_CSS_WIDTH, port.x),
                          es_svg_property(use, ES_CSS_HEIGHT, port.y)};
    }
    apply(item->sketch, es_transform_shift(es_svg_property(item, ES_CSS_X, 0),
                                           es_svg_property(item, ES_CSS_Y, 0)));
    item->viewport = port;
    es_point low;
    if (!read_view_box(item, &low, &item->viewport)) {
        return;
    }
    if (isnan(port.x + port.y)) {
        es_sketch_fail(
            item->sketch,
            "this viewBox fills a page that has no size: give the outer <svg> a viewBox");
    }
    apply(item->sketch, fit_view(es_xml_value(item->xml, item->element, "preserveAspectRatio"), low,
                                 item->viewport, port));
}

/* NaN if it depends on the window. */
static double page_length(const es_svg_item *item, const char *name, bool *is_physical) {
    es_span text = es_xml_value(item->xml, item->element, name);
    es_span unit = {es_span_length(text) > 2 ? text.end - 2 : text.end, text.end};
    bool has_unit = es_span_among(unit, "mm cm in pt pc");
    double length;
    if (has_unit || es_span_is(unit, "px")) {
        text = es_span_trim((es_span){text.start, unit.start});
    }
    if (!es_span_number(text, &length) || length <= 0) {
        return NAN;
    }
    *is_physical |= has_unit;
    return es_svg_length(item->sketch, name, es_xml_value(item->xml, item->element, name), NAN,
                         NAN);
}

/* Pixels have no real size, so they give no unit. */
es_point es_svg_read_page(const es_svg_item *item, es_extent *page) {
    es_sketch *sketch = item->sketch;
    bool is_physical = false;
    es_point port = {page_length(item, "width", &is_physical),
                     page_length(item, "height", &is_physical)};
    es_point low = {0, 0};
    es_point size = port;
    es_transform view = ES_IDENTITY;
    if (read_view_box(item, &low, &size)) {
        view = fit_view(es_xml_value(item->xml, item->element, "preserveAspectRatio"), low, size,
                        port);
    }
    if (is_physical && view.a > 1e-100 && view.a < 1e100) {
        char rounded[32];
        snprintf(rounded, sizeof rounded, "%.14g", view.a * 0.0254 / 96);
        sketch->unit = strtod(rounded, NULL);
    }
    double stretch = fabs(view.d / view.a - 1) > 1e-3 ? view.d / view.a : 1;
    sketch->transform = es_transform_scale(1, -stretch);
    *page = (es_extent){{low.x, -stretch * (low.y + size.y)}, {low.x + size.x, -stretch * low.y}};
    return size;
}

static double origin_part(es_sketch *sketch, es_span word, double whole) {
    const char *share = es_span_among(word, "left top")       ? "0"
                        : es_span_among(word, "right bottom") ? "100%"
                        : es_span_is(word, "center")          ? "50%"
                                                              : NULL;
    return es_svg_length(sketch, "transform-origin", share ? es_span_of(share) : word, whole,
                         whole / 2);
}

void es_svg_enter_transform(const es_svg_item *item) {
    es_sketch *sketch = item->sketch;
    es_span rest = item->style.values[ES_CSS_TRANSFORM_ORIGIN];
    es_point origin = {0, 0};
    if (!es_css_is_set(item->style.values[ES_CSS_TRANSFORM], "none")) {
        return;
    }
    if (es_css_is_set(item->style.values[ES_CSS_TRANSFORM_BOX], "view-box")) {
        es_sketch_fail(sketch,
                       "CSS's transform-box is not read: use the transform attribute alone");
    } else if (es_css_is_set(rest, "0")) {
        es_span first = es_span_word(&rest);
        es_span second = es_span_word(&rest);
        bool is_swapped = es_span_among(first, "top bottom") || es_span_among(second, "left right");
        origin = (es_point){origin_part(sketch, is_swapped ? second : first, item->viewport.x),
                            origin_part(sketch, is_swapped ? first : second, item->viewport.y)};
    }
    apply(sketch, es_transform_shift(origin.x, origin.y));
    es_svg_apply_transforms(sketch, item->style.values[ES_CSS_TRANSFORM]);
    apply(sketch, es_transform_shift(-origin.x, -origin.y));
}
