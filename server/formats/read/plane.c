#include "formats/read/plane.h"

#include <math.h>

es_transform es_transform_compose(es_transform outer, es_transform inner) {
    es_point shift = es_transform_apply(outer, (es_point){inner.e, inner.f});
    return (es_transform){outer.a * inner.a + outer.c * inner.b,
                          outer.b * inner.a + outer.d * inner.b,
                          outer.a * inner.c + outer.c * inner.d,
                          outer.b * inner.c + outer.d * inner.d,
                          shift.x,
                          shift.y};
}

es_point es_transform_apply(es_transform transform, es_point point) {
    return (es_point){transform.a * point.x + transform.c * point.y + transform.e,
                      transform.b * point.x + transform.d * point.y + transform.f};
}

es_transform es_transform_shift(double x, double y) {
    return (es_transform){1, 0, 0, 1, x, y};
}

es_transform es_transform_scale(double x, double y) {
    return (es_transform){x, 0, 0, y, 0, 0};
}

es_transform es_transform_turn(double degrees) {
    es_point to = es_direction(degrees);
    return (es_transform){to.x, to.y, -to.y, to.x, 0, 0};
}

es_point es_direction(double degrees) {
    double radians = fmod(degrees, 360) * (M_PI / 180);
    es_point direction = {cos(radians), sin(radians)};
    return fmod(degrees, 90) == 0 ? (es_point){round(direction.x), round(direction.y)} : direction;
}

double es_distance(es_point from, es_point to) {
    return hypot(to.x - from.x, to.y - from.y);
}

/* The two chords turn by half the arc's angle. */
double es_bulge_through(es_point from, es_point via, es_point to) {
    es_point first = {via.x - from.x, via.y - from.y};
    es_point second = {to.x - via.x, to.y - via.y};
    double turn =
        atan2(first.x * second.y - first.y * second.x, first.x * second.x + first.y * second.y);
    return fabs(turn) < 1e-9 ? 0 : tan(turn / 2);
}

/* The point to the right of the chord's middle by `ratio` times half the chord. */
static es_point beside_chord(es_point from, es_point to, double ratio) {
    return (es_point){(from.x + to.x + ratio * (to.y - from.y)) / 2,
                      (from.y + to.y - ratio * (to.x - from.x)) / 2};
}

es_point es_arc_middle(es_point from, es_point to, double bulge) {
    return beside_chord(from, to, bulge);
}

es_point es_arc_center(es_point from, es_point to, double bulge) {
    return beside_chord(from, to, (bulge - 1 / bulge) / 2);
}

/* The arc's circle is where sin h (a . b) = cos h (a x b), for half its angle h and the steps a and
 * b from its ends. That form holds for a straight edge too, and needs no far centre. */
double es_distance_to_arc(es_point from, es_point to, double bulge, es_point point) {
    es_point a = es_step(from, point);
    es_point b = es_step(to, point);
    es_point chord = es_step(from, to);
    double to_end = fmin(hypot(a.x, a.y), hypot(b.x, b.y));
    double cosine = (1 - bulge * bulge) / (1 + bulge * bulge);
    double sine = 2 * bulge / (1 + bulge * bulge);
    bool is_past_start = cosine * es_point_dot(chord, a) - sine * es_point_cross(chord, a) > 0;
    bool is_before_end = cosine * es_point_dot(chord, b) + sine * es_point_cross(chord, b) < 0;
    if (fabs(bulge) <= 1 ? !(is_past_start && is_before_end) : !(is_past_start || is_before_end)) {
        return to_end;
    }
    double length = hypot(chord.x, chord.y);
    double level = (sine * es_point_dot(a, b) - cosine * es_point_cross(a, b)) / length;
    return fmin(to_end, 2 * fabs(level) / (1 + sqrt(fmax(1 + 4 * sine * level / length, 0))));
}

es_point es_ellipse_at(const void *ellipse, double t) {
    const es_ellipse *e = ellipse;
    return (es_point){e->center.x + e->u.x * cos(t) + e->v.x * sin(t),
                      e->center.y + e->u.y * cos(t) + e->v.y * sin(t)};
}

es_point es_cubic_at(const void *controls, double t) {
    const es_point *p = controls;
    double s = 1 - t;
    double weights[] = {s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t};
    es_point at = {0, 0};
    for (size_t i = 0; i < 4; i++) {
        at = (es_point){at.x + weights[i] * p[i].x, at.y + weights[i] * p[i].y};
    }
    return at;
}

es_extent es_vertices_extent(const es_vertex *vertices, size_t count) {
    es_point low = vertices[0].at;
    es_point high = low;
    for (size_t i = 1; i < count; i++) {
        low = (es_point){fmin(low.x, vertices[i].at.x), fmin(low.y, vertices[i].at.y)};
        high = (es_point){fmax(high.x, vertices[i].at.x), fmax(high.y, vertices[i].at.y)};
    }
    return (es_extent){low, high};
}

double es_vertices_size(const es_vertex *vertices, size_t count) {
    es_extent extent = es_vertices_extent(vertices, count);
    return es_distance(extent.low, extent.high);
}

double es_vertices_area(const es_vertex *loop, size_t count) {
    double area = 0;
    for (size_t i = 0; i < count; i++) {
        es_point from = es_step(loop[0].at, loop[i].at);
        es_point to = es_step(loop[0].at, loop[(i + 1) % count].at);
        area += es_point_cross(from, to) / 2;
        double angle = 4 * atan(loop[i].bulge);
        if (fabs(angle) > 1e-6) {
            double radius = es_distance(from, to) / (2 * sin(angle / 2));
            area += radius * radius * (angle - sin(angle)) / 2;
        }
    }
    return area;
}

bool es_vertices_advance(const es_vertex *vertices, size_t count) {
    es_point chord = es_step(vertices[0].at, vertices[count - 1].at);
    for (size_t i = 1; i < count; i++) {
        if (es_point_dot(es_step(vertices[i - 1].at, vertices[i].at), chord) <= 0) {
            return false;
        }
    }
    return count > 1;
}
