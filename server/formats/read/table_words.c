/* What the words in a table mean: a missing value, a label of totals, or a note under it. */
#include "formats/read/table.h"

#include <string.h>

bool es_cell_is_missing(es_span cell) {
    return es_span_empty(cell) || *cell.start == '#' ||
           es_span_among(cell, "nan na n/a null none inf infinity ?");
}

bool es_cell_has_digit(es_span cell) {
    while (cell.start < cell.end && !es_is_digit(*cell.start)) {
        cell.start++;
    }
    return !es_span_empty(cell);
}

bool es_cell_looks_numeric(es_span cell) {
    return es_cell_has_digit(cell) && (es_is_digit(*cell.start) || strchr("+-.,(['", *cell.start));
}

bool es_cell_looks_absent(es_span cell) {
    return es_cell_is_missing(cell) || es_span_among(cell, "- -inf +inf -nan");
}

bool es_row_is_point(const es_table_layout *layout, const es_row *row) {
    return !row->is_comment && es_row_has_number(row, layout->x) &&
           es_row_has_number(row, layout->y);
}

/* Whether a cell starts with one of these words. */
static bool has_label(const es_row *row, const char *words) {
    for (uint64_t rest = row->filled & ~row->numeric; rest; rest &= rest - 1) {
        es_span cell = row->cells[__builtin_ctzll(rest)];
        es_span word = {cell.start, cell.start};
        while (word.end < cell.end && es_is_letter(*word.end)) {
            word.end++;
        }
        if (es_span_among(word, words)) {
            return true;
        }
    }
    return false;
}

static const char totals[] = "total totals sum mean average avg centroid";

/* These may name a vertex too, so they count only below the last plain row. */
static const char statistics[] =
    "min max minimum maximum median std stdev summe mittelwert moyenne somme";

static int count_extra_words(const es_table_layout *layout, const es_row *row) {
    uint64_t words = row->filled & ~row->numeric;
    uint64_t axes = UINT64_C(1) << layout->x | UINT64_C(1) << layout->y;
    return !layout->has_header
               ? __builtin_popcountll(words) - layout->words
               : __builtin_popcountll(
                     words &
                     (axes | (layout->width < ES_MOST_CELLS ? ~UINT64_C(0) << layout->width : 0)));
}

const char *es_table_find_notes(const es_table_layout *layout) {
    const char *start = layout->data.at;
    es_row row;
    for (const char *end = strchr(start, '\0'); end > start; end--) {
        const char *line = memrchr(start, '\n', (size_t)(end - start));
        line = line ? line + 1 : start;
        es_row_split(&row, (es_span){line, end}, layout->dialect);
        if (es_row_is_point(layout, &row) && count_extra_words(layout, &row) <= 0 &&
            !has_label(&row, totals) && !has_label(&row, statistics)) {
            return end;
        }
        end = line + (line == start);
    }
    return strchr(start, '\0');
}

bool es_row_is_note(const es_table_layout *layout, const es_row *row, bool is_set_apart,
                    bool follows_note) {
    es_span x = es_row_cell(row, layout->x);
    es_span y = es_row_cell(row, layout->y);
    int words = count_extra_words(layout, row);
    if (words <= 0 || row->numeric == 0 || es_row_is_point(layout, row)) {
        return words > 0 && row->numeric && (is_set_apart || follows_note);
    }
    bool is_prose = words > 1 || memchr(y.start, ' ', es_span_length(y)) ||
                    memchr(x.start, ' ', es_span_length(x));
    return follows_note || ((is_set_apart || is_prose) &&
                            !(es_cell_looks_numeric(x) && es_cell_looks_numeric(y) && !is_prose) &&
                            !es_cell_is_missing(x) && !es_cell_is_missing(y));
}

bool es_row_is_summary(const es_row *row, bool is_below) {
    bool is_total = false;
    for (size_t i = 0; row->filled != row->numeric && i < row->count; i++) {
        is_total |= es_span_among(row->cells[i], totals);
    }
    return row->numeric &&
           (is_total || (is_below && (has_label(row, totals) || has_label(row, statistics))));
}
