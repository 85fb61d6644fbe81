/* The tolerances, names and refusals that a drawing's steps share. */
#include "geometry/drawing.h"

#include <stdio.h>

/* Gaps below these shares of a curve's size are contacts. */
#define CURVE_GAP 1e-10
#define SELF_GAP 1e-13

double es_drawing_tolerance(const es_drawing *drawing, int32_t first, int32_t second) {
    const es_drawn_curve *a = &drawing->curves[first];
    const es_drawn_curve *b = &drawing->curves[second];
    return first == second ? SELF_GAP * a->size + a->rounding
                           : CURVE_GAP * es_lesser(a->size, b->size) + a->rounding + b->rounding;
}

double es_drawing_reach(const es_drawing *drawing, int32_t curve) {
    return CURVE_GAP * drawing->curves[curve].size + 2 * drawing->graph->rounding;
}

es_curve_name es_drawing_name(const es_drawing *drawing, int32_t curve) {
    es_curve_name name = {0};
    int body = curve - es_drawing_first_body(drawing);
    int crack = curve - es_drawing_first_crack(drawing);
    if (body < 0) {
        (void)snprintf(name.pointer, sizeof name.pointer, "/layers/%d/top", curve + 1);
        (void)snprintf(name.noun, sizeof name.noun, "the top of layer %d", curve + 1);
    } else if (crack >= 0) {
        (void)snprintf(name.pointer, sizeof name.pointer, "/cracks/%d/path", crack);
        (void)snprintf(name.noun, sizeof name.noun, "crack %d", crack);
    } else if (!drawing->is_lone_shape) {
        (void)snprintf(name.pointer, sizeof name.pointer, "/bodies/%d/shape", body);
        (void)snprintf(name.noun, sizeof name.noun, "body %d", body);
    }
    return name;
}

es_status es_drawing_refuse_tangle(const es_drawing *drawing, int32_t curve, es_vec point) {
    return es_fail(drawing->error, ES_INVALID, es_drawing_name(drawing, curve).pointer,
                   "curves touch or cross near %s, too closely to tell which lies where; move "
                   "them apart, or %s",
                   es_drawing_describe(drawing, point).text,
                   drawing->snap > 0 ? "try another model.snap" : "join them with model.snap");
}

es_status es_drawing_refuse_contact(const es_drawing *drawing, int32_t first, int32_t second,
                                    es_vec point) {
    int32_t early = first < second ? first : second;
    int32_t late = first + second - early;
    if (drawing->contact) {
        es_vec given = es_graph_unscale(drawing->graph, point);
        *drawing->contact = (es_contact){true, {early, late}, {given.x, given.y}};
    }
    es_curve_name name = es_drawing_name(drawing, late);
    es_place_name place = es_drawing_describe(drawing, point);
    if (early != late) {
        return es_fail(drawing->error, ES_INVALID, name.pointer,
                       "the outlines of bodies %d and %d touch or cross near %s; leave a gap "
                       "between them, or put one wholly inside the other",
                       early, late, place.text);
    }
    return es_fail(drawing->error, ES_INVALID, name.pointer,
                   "the outline crosses or touches itself near %s%s", place.text,
                   drawing->snap > 0 ? "; if it is only narrow there, lessen model.snap" : "");
}

#define CROSSING_REMEDY                                                                            \
    "set \"cuts\" on body %d to let it take the area that it covers, or close a slight overlap "   \
    "with model.snap"

es_status es_drawing_refuse_crossing(const es_drawing *drawing, int32_t first, int32_t second,
                                     es_vec point) {
    int32_t early = first < second ? first : second;
    int32_t late = first + second - early;
    int32_t bodies = es_drawing_first_body(drawing);
    es_curve_name name = es_drawing_name(drawing, late);
    es_place_name place = es_drawing_describe(drawing, point);
    if (early < bodies) {
        return es_fail(drawing->error, ES_INVALID, name.pointer,
                       "%s crosses %s near %s; " CROSSING_REMEDY, name.noun,
                       es_drawing_name(drawing, early).noun, place.text, late - bodies);
    }
    return es_fail(drawing->error, ES_INVALID, name.pointer,
                   "the outlines of bodies %d and %d touch or cross near %s, and their areas "
                   "overlap; " CROSSING_REMEDY,
                   early - bodies, late - bodies, place.text, late - bodies);
}
