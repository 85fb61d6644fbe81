/* Well-known text, wherever it stands: alone, a geometry a line, or in a column of a table. */
#include "formats/read/sketch.h"

#include <string.h>

typedef struct {
    es_sketch *sketch;
    const char *at;
    size_t line;
} parser;

/* What a list of positions means, by the keywords around it. */
typedef struct {
    bool is_ring, is_circular, is_point, has_measure_only;
} meaning;

static const char rings[] = "POLYGON MULTIPOLYGON TRIANGLE TIN POLYHEDRALSURFACE LINEARRING";
static const char others[] = "LINESTRING MULTILINESTRING CIRCULARSTRING COMPOUNDCURVE CURVEPOLYGON "
                             "MULTICURVE MULTISURFACE GEOMETRYCOLLECTION POINT MULTIPOINT";

static void skip_spaces(parser *wkt) {
    for (; es_is_space(*wkt->at); wkt->at++) {
        wkt->line += *wkt->at == '\n';
    }
}

static bool take(parser *wkt, char mark) {
    skip_spaces(wkt);
    bool is_there = *wkt->at == mark;
    wkt->at += is_there;
    return is_there;
}

static es_span take_word(parser *wkt) {
    skip_spaces(wkt);
    es_span word = {wkt->at, wkt->at};
    while (es_is_letter(*word.end)) {
        word.end++;
    }
    wkt->at = word.end;
    return word;
}

static bool take_number(parser *wkt, double *value) {
    skip_spaces(wkt);
    es_span number = {wkt->at, wkt->at + strspn(wkt->at, "0123456789+-.eE")};
    bool is_number = es_span_number(number, value);
    wkt->at = is_number ? number.end : wkt->at;
    return is_number;
}

static bool refuse(parser *wkt, const char *expected) {
    wkt->sketch->line = wkt->line;
    es_span rest = {wkt->at, strchrnul(wkt->at, '\n')};
    return *wkt->at ? es_sketch_fail(wkt->sketch, "expected %s in this WKT, but found \"%.*s\"",
                                     expected, ES_QUOTE(rest))
                    : es_sketch_fail(wkt->sketch, "the WKT is cut short");
}

static bool is_keyword(es_span word) {
    return es_span_among(word, rings) || es_span_among(word, others);
}

/* Takes a keyword and its Z, M or ZM, with or without a space. */
static bool take_keyword(parser *wkt, meaning *kind) {
    es_span word = take_word(wkt);
    es_span axes = {word.end, word.end};
    while (es_span_length(axes) < 2 && !es_span_empty(word) && !is_keyword(word)) {
        axes.start = --word.end;
    }
    if (!is_keyword(word) || !(es_span_empty(axes) || es_span_among(axes, "Z M ZM"))) {
        return false;
    }
    parser ahead = *wkt;
    es_span next = take_word(&ahead);
    if (es_span_among(next, "Z M ZM")) {
        axes = next;
        *wkt = ahead;
    }
    *kind = (meaning){es_span_among(word, rings), es_span_is(word, "CIRCULARSTRING"),
                      es_span_among(word, "POINT MULTIPOINT"), es_span_is(axes, "M")};
    return true;
}

static void draw_arc(es_sketch *sketch, es_point via, es_point to) {
    if (es_distance(sketch->pen, to) > 0) {
        es_sketch_edge(sketch, to, es_bulge_through(sketch->pen, via, to));
    } else { /* a whole circle, through the point opposite */
        es_sketch_edge(sketch, via, 1);
        es_sketch_edge(sketch, to, 1);
    }
}

static bool read_positions(parser *wkt, meaning kind) {
    es_sketch *sketch = wkt->sketch;
    sketch->line = wkt->line;
    es_point via = {0, 0};
    double first_z = 0;
    size_t count = 0;
    do {
        double numbers[4] = {0};
        size_t found = 0;
        while (found < 4 && take_number(wkt, &numbers[found])) {
            found++;
        }
        if (found < 2) {
            return refuse(wkt, "x and y");
        }
        es_point at = {numbers[0], numbers[1]};
        first_z = count ? first_z : numbers[2];
        if (kind.is_point) {
            es_sketch_skip(sketch, "a POINT");
        } else if (count == 0) {
            es_sketch_move(sketch, at);
        } else if (!kind.is_circular) {
            es_sketch_edge(sketch, at, 0);
        } else if (count % 2 == 0) {
            draw_arc(sketch, via, at);
        }
        if (!kind.is_point && !kind.has_measure_only) {
            es_sketch_note_height(sketch, first_z, numbers[2]);
        }
        via = at;
        count++;
    } while (es_sketch_ok(sketch) && take(wkt, ','));
    if (kind.is_ring) {
        es_sketch_close(sketch, 1e-9);
    }
    return !kind.is_circular || count % 2 == 1 ||
           es_sketch_fail(sketch, "a CIRCULARSTRING needs an odd number of points");
}

/* EMPTY, or in brackets either positions or further bodies, each with or without a keyword. */
static bool read_body(parser *wkt, meaning kind, size_t depth) {
    parser ahead = *wkt;
    if (es_span_is(take_word(&ahead), "EMPTY")) {
        *wkt = ahead;
        return true;
    }
    if (!es_sketch_charge(wkt->sketch, 0, depth) || !take(wkt, '(')) {
        return refuse(wkt, "\"(\"");
    }
    skip_spaces(wkt);
    bool ok = true;
    if (*wkt->at != '(' && !es_is_letter(*wkt->at)) {
        ok = read_positions(wkt, kind);
    } else {
        do {
            meaning inner = kind;
            ahead = *wkt;
            *wkt = take_keyword(&ahead, &inner) ? ahead : *wkt;
            ok = read_body(wkt, inner, depth + 1);
        } while (ok && take(wkt, ','));
    }
    return ok && (take(wkt, ')') || refuse(wkt, "\",\" or \")\""));
}

/* Programs write Polygon((0, 0), ...) too, but only WKT has two numbers with just a space between.
 */
static bool starts_geometry(parser ahead) {
    meaning kind;
    double value;
    size_t brackets = 0;
    for (int part = 0; part < 16; part++) {
        parser keyword = ahead;
        parser empty = ahead;
        if (take(&ahead, '(')) {
            brackets++;
        } else if (take_keyword(&keyword, &kind)) {
            ahead = keyword;
        } else if (es_span_is(take_word(&empty), "EMPTY") && take(&empty, ',')) {
            ahead = empty;
        }
    }
    return brackets > 0 && take_number(&ahead, &value) && take_number(&ahead, &value);
}

bool es_read_wkt(es_sketch *sketch, const char *text) {
    if (!strchr(text, '(')) {
        return false;
    }
    bool is_wkt = false;
    bool starts_line = true;
    for (parser wkt = {sketch, text, 1}; *wkt.at && es_sketch_ok(sketch);) {
        parser ahead = wkt;
        meaning kind;
        if (starts_line && *wkt.at == '#') {
            wkt.at = strchrnul(wkt.at, '\n');
        } else if (!es_is_letter(*wkt.at)) {
            wkt.line += starts_line = *wkt.at++ == '\n';
        } else if (take_keyword(&ahead, &kind) &&
                   (is_wkt ? take(&(parser){.at = ahead.at}, '(') : starts_geometry(wkt))) {
            is_wkt = true;
            wkt = ahead;
            read_body(&wkt, kind, 0);
        } else {
            take_word(&wkt);
            starts_line = false;
        }
    }
    if (is_wkt) {
        es_sketch_doubt_degrees(sketch);
    }
    return is_wkt;
}
