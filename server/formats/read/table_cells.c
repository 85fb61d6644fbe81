#include "formats/read/table.h"

#include <string.h>

enum { SAMPLED_ROWS = 400 };

/* A spreadsheet's #N/A or #REF! is a missing value, not a comment. */
static bool starts_comment(const char *at, const char *end) {
    es_span word = {at, at + 1};
    while (word.end < end && word.end - at < 8 && (es_is_letter(*word.end) || *word.end == '/')) {
        word.end++;
    }
    if (*at == '#') {
        return !es_span_among(word, "#N/A #DIV/ #NV") &&
               !(word.end < end && (*word.end == '!' || *word.end == '?') &&
                 es_span_among(word, "#REF #VALUE #NAME #NUM #NULL"));
    }
    return *at == '%' || *at == '!' || (*at == '/' && at + 1 < end && at[1] == '/');
}

/* A comment after data starts at a mark that follows a number and a space. */
static es_span without_comment(es_span line, bool *is_comment) {
    es_span text = es_span_trim(line);
    *is_comment = !es_span_empty(text) && starts_comment(text.start, text.end);
    if (*is_comment) {
        /* "#" by itself may head a column of numbers. */
        bool is_name = text.start + 1 < text.end && strchr(",;", text.start[1]);
        while (!is_name && text.start < text.end && strchr("#%!/", *text.start)) {
            text.start++;
        }
        return text;
    }
    for (const char *at = line.start + 1; at < line.end; at++) {
        if ((*at == '#' || *at == '%' || *at == '!' || *at == '/') && es_is_space(at[-1]) &&
            starts_comment(at, line.end)) {
            es_span before = es_span_trim((es_span){line.start, at});
            if (es_is_digit(before.end[-1]) || strchr(".,;", before.end[-1])) {
                return (es_span){line.start, before.end};
            }
        }
    }
    return line;
}

static bool separates(char character, char separator) {
    return separator == ' ' ? es_is_space(character) : character == separator;
}

es_span es_table_next_cell(es_span *rest, char separator) {
    const char *start = rest->start;
    while (start < rest->end && es_is_space(*start) && (*start != '\t' || separator != '\t')) {
        start++;
    }
    bool is_quoted = false;
    const char *end = start;
    for (; end < rest->end && (is_quoted || !separates(*end, separator)); end++) {
        is_quoted ^= *end == '"' && *start == '"';
    }
    rest->start = end + (end < rest->end);
    es_span cell = es_span_trim((es_span){start, end});
    if (cell.end - cell.start >= 2 && (*cell.start == '"' || *cell.start == '\'') &&
        cell.end[-1] == *cell.start) {
        cell = es_span_trim((es_span){cell.start + 1, cell.end - 1});
    }
    return cell;
}

/* A number, perhaps with a unit after it, which is then cut from the cell. */
static bool read_number(es_span *cell, double *value, double *unit) {
    *unit = 0;
    if (es_span_number(*cell, value)) {
        return true;
    }
    es_span number = *cell;
    while (number.end > number.start && !es_is_digit(number.end[-1]) && number.end[-1] != '.') {
        number.end--;
    }
    if (es_span_empty(number)) {
        return false;
    }
    *unit = es_table_unit(es_span_trim((es_span){number.end, cell->end}));
    bool is_number = *unit != 0 && es_span_number(number, value);
    *cell = is_number ? number : *cell;
    return is_number;
}

void es_row_split(es_row *row, es_span line, es_dialect dialect) {
    row->text = es_span_trim(line);
    row->count = row->filled = row->numeric = 0;
    es_span rest = without_comment(line, &row->is_comment);
    for (size_t i = 0; i < ES_MOST_CELLS && !es_span_empty(rest);) {
        es_span cell = row->cells[i] = es_table_next_cell(&rest, dialect.separator);
        bool is_filled = !es_span_empty(cell);
        if (is_filled && dialect.separator == ' ' && i > 0 && es_row_has_number(row, i - 1) &&
            row->units[i - 1] == 0 && !es_is_digit(cell.end[-1])) {
            row->units[i - 1] = es_table_unit(cell);
            is_filled = row->units[i - 1] == 0;
        }
        if (is_filled) {
            row->count = i + 1;
            row->filled |= UINT64_C(1) << i;
            if (read_number(&row->cells[i], &row->values[i], &row->units[i])) {
                row->numeric |= UINT64_C(1) << i;
            }
        }
        i += is_filled || !dialect.skips_empty;
    }
}

uint64_t es_row_key(const es_row *row, size_t column) {
    es_span cell = es_row_cell(row, column);
    if (es_row_has_number(row, column)) {
        cell =
            (es_span){(const char *)&row->values[column], (const char *)&row->values[column + 1]};
    }
    uint64_t hash = UINT64_C(14695981039346656037); /* FNV-1a */
    for (const char *at = cell.start; at < cell.end; at++) {
        hash = (hash ^ (unsigned char)*at) * UINT64_C(1099511628211);
    }
    return hash;
}

typedef struct {
    double score;     /* for each row like the usual one, the share of its cells that are numbers */
    uint64_t numeric; /* the usual row's */
} dialect_fit;

static dialect_fit try_dialect(es_lines lines, es_dialect dialect) {
    dialect_fit rows[SAMPLED_ROWS];
    size_t count = 0;
    es_row row;
    for (es_span line; count < SAMPLED_ROWS && es_lines_next(&lines, &line);) {
        es_row_split(&row, line, dialect);
        int numbers = __builtin_popcountll(row.numeric);
        if (numbers >= 2 && !row.is_comment) {
            rows[count++] =
                (dialect_fit){(double)numbers / __builtin_popcountll(row.filled), row.numeric};
        }
    }
    dialect_fit best = {0};
    for (size_t i = 0; i < count; i++) {
        dialect_fit fit = {0, rows[i].numeric};
        for (size_t k = i; k < count; k++) {
            fit.score += rows[k].numeric == fit.numeric ? rows[k].score : 0;
        }
        best = fit.score >= best.score ? fit : best;
        if (2 * best.score > (double)count) {
            break;
        }
    }
    return best;
}

/* The first of equals wins. Under the wrong separator, "1,5;2,5" has a cell that is no number. */
bool es_dialect_detect(const char *text, es_dialect *dialect, uint64_t *numeric) {
    static const es_dialect dialects[] = {{';', false}, {'\t', false}, {'\t', true},
                                          {'|', false}, {',', false},  {' ', true}};
    dialect_fit best = {0};
    for (size_t i = 0; i < sizeof dialects / sizeof *dialects; i++) {
        if (dialects[i].separator != ' ' && !strchr(text, dialects[i].separator)) {
            continue;
        }
        dialect_fit fit = try_dialect((es_lines){text, 0}, dialects[i]);
        if (fit.score > best.score) {
            best = fit;
            *dialect = dialects[i];
        }
    }
    *numeric = best.numeric;
    return best.score > 0;
}
