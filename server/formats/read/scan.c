#include "formats/read/scan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool es_lines_next(es_lines *lines, es_span *line) {
    if (*lines->at == '\0') {
        return false;
    }
    *line = (es_span){lines->at, strchrnul(lines->at, '\n')};
    lines->at = line->end + (*line->end == '\n');
    lines->number++;
    return true;
}

es_span es_span_trim(es_span span) {
    while (span.start < span.end && es_is_space(*span.start)) {
        span.start++;
    }
    while (span.start < span.end && es_is_space(span.end[-1])) {
        span.end--;
    }
    return span;
}

es_span es_span_of(const char *text) {
    return es_span_trim((es_span){text, text + strlen(text)});
}

es_span es_span_word(es_span *rest) {
    while (rest->start < rest->end && es_is_space(*rest->start)) {
        rest->start++;
    }
    const char *start = rest->start;
    while (rest->start < rest->end && !es_is_space(*rest->start)) {
        rest->start++;
    }
    return (es_span){start, rest->start};
}

bool es_span_is(es_span span, const char *word) {
    size_t length = (size_t)(span.end - span.start);
    return strlen(word) == length && strncasecmp(span.start, word, length) == 0;
}

bool es_span_among(es_span span, const char *words) {
    size_t length = (size_t)(span.end - span.start);
    while (*words) {
        size_t word = strcspn(words, " ");
        if (word == length && strncasecmp(span.start, words, length) == 0) {
            return true;
        }
        words += word + (words[word] == ' ');
    }
    return false;
}

bool es_span_has(es_span span, const char *part) {
    for (size_t length = strlen(part); es_span_length(span) >= length; span.start++) {
        if (strncasecmp(span.start, part, length) == 0) {
            return true;
        }
    }
    return false;
}

double es_span_metres(es_span unit) {
    static const struct {
        const char *names;
        double metres;
    } units[] = {{"m metre metres meter meters", 1},
                 {"mm millimetre millimetres millimeter millimeters", 1e-3},
                 {"cm centimetre centimetres centimeter centimeters", 1e-2},
                 {"um µm μm micron microns micrometre micrometres micrometer micrometers", 1e-6},
                 {"nm nanometre nanometres nanometer nanometers", 1e-9},
                 {"km kilometre kilometres kilometer kilometers", 1e3},
                 {"dm", 0.1},
                 {"in inch inches", 0.0254},
                 {"ft foot feet", 0.3048},
                 {"mil mils", 2.54e-5}};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (es_span_among(unit, units[i].names)) {
            return units[i].metres;
        }
    }
    return 0;
}

bool es_span_number(es_span span, double *value) {
    char text[400];
    size_t length = (size_t)(span.end - span.start);
    if (length == 0 || length >= sizeof text) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        text[i] = span.start[i];
        if (text[i] == ',') {
            text[i] = '.';
        } else if (text[i] == 'D' || text[i] == 'd' || text[i] == 'E') {
            text[i] = 'e';
        } else if (!es_is_digit(text[i]) && !strchr("+-.e", text[i])) {
            return false;
        }
    }
    text[length] = '\0';
    char *end;
    *value = strtod(text, &end);
    return end == text + length && isfinite(*value);
}
