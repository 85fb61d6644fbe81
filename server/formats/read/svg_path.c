/* SVG's two small languages: path data and lists of transforms. */
#include "formats/read/svg.h"

#include <math.h>
#include <string.h>

/* A path misses its start by rounding, which adds up over relative steps. */
#define CLOSING_SLACK 1e-4
#define RELATIVE_CLOSING_SLACK 1e-3

static const char *skip_digits(const char *at) {
    while (es_is_digit(*at)) {
        at++;
    }
    return at;
}

static void skip_spaces(const char **at) {
    while (es_is_space(**at)) {
        ++*at;
    }
}

static void skip_separator(const char **at) {
    skip_spaces(at);
    *at += **at == ',';
    skip_spaces(at);
}

bool es_svg_number(const char **at, double *value) {
    const char *start = *at;
    skip_spaces(&start);
    const char *end = skip_digits(start + (*start == '+' || *start == '-'));
    end = *end == '.' ? skip_digits(end + 1) : end;
    if (*end == 'e' || *end == 'E') {
        const char *digits = end + 1 + (end[1] == '+' || end[1] == '-');
        end = es_is_digit(*digits) ? skip_digits(digits) : end;
    }
    if (!es_span_number((es_span){start, end}, value)) {
        return false;
    }
    *at = end;
    skip_separator(at);
    return true;
}

typedef struct {
    es_sketch *sketch;
    es_point pen, start, control;
    char previous; /* the last command, in lower case */
    bool is_drawing, was_relative;
} path_state;

static es_point toward(es_point from, es_point to, double share) {
    return (es_point){from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)};
}

/* `points` are those that the command gives. A smooth one mirrors the last control point. */
static void draw_bezier(path_state *path, char command, const es_point *points) {
    bool is_cubic = command == 'c' || command == 's';
    es_point first = path->pen;
    if (command == 'c' || command == 'q') {
        first = *points++;
    } else if (strchr(is_cubic ? "cs" : "qt", path->previous)) {
        first = toward(path->control, path->pen, 2);
    }
    es_point curve[4] = {path->pen, first, points[0], points[is_cubic]};
    path->control = is_cubic ? points[0] : first;
    if (!is_cubic) {
        curve[1] = toward(curve[0], first, 2.0 / 3);
        curve[2] = toward(curve[3], first, 2.0 / 3);
    }
    es_sketch_curve(path->sketch, es_cubic_at, curve, 0, 1);
}

/* Finds the centre where the ellipse is the unit circle. Radii that are too small grow to fit. */
static void draw_arc(path_state *path, const double *numbers, es_point to) {
    es_point radii = {fabs(numbers[0]), fabs(numbers[1])};
    if (radii.x == 0 || radii.y == 0 || es_distance(path->pen, to) == 0) {
        es_sketch_edge(path->sketch, to, 0);
        return;
    }
    es_point axis = es_direction(numbers[2]);
    es_point half = {(to.x - path->pen.x) / 2, (to.y - path->pen.y) / 2};
    half = (es_point){(half.x * axis.x + half.y * axis.y) / radii.x,
                      (half.y * axis.x - half.x * axis.y) / radii.y};
    double sine = hypot(half.x, half.y);
    double growth = sine > 1 - 1e-14 ? sine : 1;
    double angle = 2 * asin(sine / growth);
    double sweep = (numbers[4] != 0 ? 1 : -1) * (numbers[3] != 0 ? 2 * M_PI - angle : angle);
    double from = atan2(half.y, half.x) - sweep / 2 - copysign(M_PI / 2, sweep);
    es_ellipse ellipse = {{0, 0},
                          {growth * radii.x * axis.x, growth * radii.x * axis.y},
                          {-growth * radii.y * axis.y, growth * radii.y * axis.x}};
    es_point offset = es_ellipse_at(&ellipse, from);
    ellipse.center = (es_point){path->pen.x - offset.x, path->pen.y - offset.y};
    es_sketch_elliptic_arc(path->sketch, &ellipse, from, sweep, to);
}

static void draw_command(path_state *path, char letter, const double *numbers, size_t count) {
    char command = (char)(letter | 0x20);
    es_point origin = letter == command ? path->pen : (es_point){0, 0};
    es_point points[3] = {0};
    const double *pairs = command == 'a' ? numbers + 5 : numbers;
    size_t pair_count = command == 'a' ? 1 : count / 2;
    for (size_t i = 0; i < pair_count; i++) {
        points[i] = (es_point){origin.x + pairs[2 * i], origin.y + pairs[2 * i + 1]};
    }
    es_point to = command == 'h'   ? (es_point){origin.x + numbers[0], path->pen.y}
                  : command == 'v' ? (es_point){path->pen.x, origin.y + numbers[0]}
                  : pair_count     ? points[pair_count - 1]
                                   : path->start;
    bool draws = command != 'm' && command != 'z';
    if (draws && !path->is_drawing) {
        es_sketch_move(path->sketch, path->pen);
    }
    if (command == 'm') {
        path->start = to;
    } else if (command == 'z' && path->is_drawing) {
        es_sketch_close(path->sketch, path->was_relative ? RELATIVE_CLOSING_SLACK : CLOSING_SLACK);
    } else if (command == 'a') {
        draw_arc(path, numbers, to);
    } else if (strchr("csqt", command)) {
        draw_bezier(path, command, points);
    } else if (draws) {
        es_sketch_edge(path->sketch, to, 0);
    }
    path->is_drawing = draws;
    path->was_relative = letter == command;
    path->pen = to;
    path->previous = command;
}

/* An arc's two flags are single digits, which need no separator. */
static bool read_arguments(const char **at, bool is_arc, double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (is_arc && (i == 3 || i == 4)) {
            if (**at != '0' && **at != '1') {
                return false;
            }
            numbers[i] = *(*at)++ - '0';
            skip_separator(at);
        } else if (!es_svg_number(at, &numbers[i])) {
            return false;
        }
    }
    return true;
}

void es_svg_draw_path(es_sketch *sketch, const char *data) {
    static const char commands[] = "mlhvcsqtaz";
    static const size_t counts[] = {2, 2, 1, 1, 6, 4, 4, 2, 7, 0};
    path_state path = {.sketch = sketch};
    char letter = 'z'; /* so a path must begin with a letter */
    const char *at = data;
    for (skip_spaces(&at); *at && es_sketch_ok(sketch); skip_spaces(&at)) {
        const char *start = at;
        bool repeats = !es_is_letter(*at);
        if (!repeats) {
            letter = *at++;
        } else if ((letter | 0x20) == 'm') {
            letter--; /* more pairs after a move are lines, and L comes before M */
        }
        const char *command = strchr(commands, letter | 0x20);
        double numbers[7] = {0};
        if (!command || (repeats && *command == 'z') || (!path.previous && *command != 'm') ||
            !read_arguments(&at, *command == 'a', numbers, counts[command - commands])) {
            es_sketch_fail(sketch, "the path cannot be read from its character %td on: \"%.24s\"",
                           start - data + 1, start);
            return;
        }
        draw_command(&path, letter, numbers, counts[command - commands]);
    }
}

static bool make_transform(es_span name, const double *n, size_t count, es_transform *made) {
    if (es_span_is(name, "matrix") && count == 6) {
        *made = (es_transform){n[0], n[1], n[2], n[3], n[4], n[5]};
    } else if (es_span_is(name, "translate") && (count == 1 || count == 2)) {
        *made = es_transform_shift(n[0], n[1]);
    } else if (es_span_among(name, "translateX translateY scaleX scaleY") && count == 1) {
        *made = ES_IDENTITY;
        *(es_span_is(name, "translateX")   ? &made->e
          : es_span_is(name, "translateY") ? &made->f
          : es_span_is(name, "scaleX")     ? &made->a
                                           : &made->d) = n[0];
    } else if (es_span_is(name, "scale") && (count == 1 || count == 2)) {
        *made = es_transform_scale(n[0], n[count - 1]);
    } else if (es_span_is(name, "rotate") && (count == 1 || count == 3)) {
        *made = es_transform_compose(
            es_transform_compose(es_transform_shift(n[1], n[2]), es_transform_turn(n[0])),
            es_transform_shift(-n[1], -n[2]));
    } else if (es_span_among(name, "skewX skewY") && count == 1) {
        *made = ES_IDENTITY;
        *(es_span_is(name, "skewX") ? &made->c : &made->b) = tan(n[0] * M_PI / 180);
    } else {
        return false;
    }
    return true;
}

/* CSS gives the numbers units: this is one of them in user units or degrees, or else 0. */
static double read_unit(const char **at) {
    es_span unit = {*at, *at};
    while (es_is_letter(*unit.end)) {
        unit.end++;
    }
    *at = unit.end;
    skip_separator(at);
    return es_span_empty(unit) || es_span_among(unit, "px deg") ? 1
           : es_span_is(unit, "rad")                            ? 180 / M_PI
           : es_span_is(unit, "turn")                           ? 360
                                      : es_span_metres(unit) * 96 / 0.0254;
}

void es_svg_apply_transforms(es_sketch *sketch, es_span list) {
    for (const char *at = list.start; at < list.end && !es_span_is(list, "none");
         skip_separator(&at)) {
        es_span name = {at, at + strcspn(at, "( \t\n")};
        at = name.end;
        skip_spaces(&at);
        bool is_sound = *at == '(';
        at += is_sound;
        double numbers[6] = {0};
        size_t count = 0;
        while (count < 6 && es_svg_number(&at, &numbers[count])) {
            double unit = read_unit(&at);
            is_sound &= unit > 0;
            numbers[count++] *= unit;
        }
        es_transform made;
        if (!is_sound || *at++ != ')' || !make_transform(name, numbers, count, &made)) {
            name.end = list.end;
            es_sketch_fail(sketch, "the transform \"%.*s\" cannot be read", ES_QUOTE(name));
            return;
        }
        sketch->transform = es_transform_compose(sketch->transform, made);
    }
}
