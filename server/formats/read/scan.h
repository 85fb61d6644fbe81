/* Lines, words and numbers in text whose lines end in "\n" alone. */
#ifndef ES_FORMATS_SCAN_H
#define ES_FORMATS_SCAN_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *start, *end;
} es_span;

/* For "%.*s": at most 40 bytes of a span. */
#define ES_QUOTE(span)                                                                             \
    (int)((span).end - (span).start < 40 ? (span).end - (span).start : 40), (span).start

typedef struct {
    const char *at;
    size_t number; /* of the line last read, from 1 */
} es_lines;

/* False at the end of the text. */
bool es_lines_next(es_lines *lines, es_span *line);

es_span es_span_trim(es_span span);

/* The whole of a string, trimmed. */
es_span es_span_of(const char *text);

static inline size_t es_span_length(es_span span) {
    return (size_t)(span.end - span.start);
}

/* Takes the next run of anything but spaces and tabs off *rest. Empty at the end. */
es_span es_span_word(es_span *rest);

/* Ignores letter case. */
bool es_span_is(es_span span, const char *word);

/* Whether it is one of the words of a list that has spaces between them. */
bool es_span_among(es_span span, const char *words);

/* Whether `part` is anywhere in it, in any letter case. */
bool es_span_has(es_span span, const char *part);

/* The metres in a unit of length such as "mm" or "inches"; 0 for any other word. */
double es_span_metres(es_span unit);

/* The whole span as one finite decimal number. Takes a decimal comma, and Fortran's D exponent. */
bool es_span_number(es_span span, double *value);

static inline bool es_span_empty(es_span span) {
    return span.start == span.end;
}

static inline bool es_is_digit(char character) {
    return character >= '0' && character <= '9';
}

static inline bool es_is_letter(char character) {
    return (character | 0x20) >= 'a' && (character | 0x20) <= 'z';
}

static inline bool es_is_space(char character) {
    return character == ' ' || character == '\t' || character == '\n';
}

#endif
