/* A table on its side: one row of x and one of y, each with or without a label. */
#include "formats/read/table.h"

#include "formats/problem.h"

#include <stdlib.h>

typedef struct {
    es_span cells; /* from its first number on */
    es_span label;
    es_column_role role;
    size_t count, line;
} long_row;

static bool next_value(es_span *rest, char separator, double *value) {
    return !es_span_empty(*rest) && es_span_number(es_table_next_cell(rest, separator), value);
}

/* False unless it is words, then only numbers. */
static bool read_row(es_span line, char separator, long_row *row) {
    es_span rest = es_span_trim(line);
    double value;
    row->label = (es_span){rest.start, rest.start};
    for (es_span ahead = rest; !es_span_empty(ahead) && !next_value(&ahead, separator, &value);
         rest = ahead) {
        row->label.end = ahead.start;
    }
    row->cells = rest;
    row->role = es_table_role(row->label);
    for (row->count = 0; next_value(&rest, separator, &value);) {
        row->count++;
    }
    while (!es_span_empty(rest) && *rest.start == separator) {
        rest.start++;
    }
    return es_span_empty(es_span_trim(rest));
}

static void draw_rows(es_sketch *sketch, const long_row *x, const long_row *y, char separator) {
    es_table_point *points = calloc(x->count + 1, sizeof *points);
    if (!points) {
        es_sketch_out_of_memory(sketch);
        return;
    }
    es_span rests[] = {x->cells, y->cells};
    for (size_t i = 0; i < x->count; i++) {
        points[i].line = (uint32_t)x->line;
        next_value(&rests[0], separator, &points[i].vertex.at.x);
        next_value(&rests[1], separator, &points[i].vertex.at.y);
    }
    es_table_draw_loops(sketch, points, x->count, false, false);
    free(points);
}

bool es_read_sideways_table(es_sketch *sketch, const char *text, es_dialect dialect) {
    long_row rows[3]; /* there may be a row that numbers the points */
    size_t count = 0;
    es_lines lines = {text, 0};
    es_row cells;
    for (es_span line; es_lines_next(&lines, &line);) {
        es_row_split(&cells, line, dialect);
        if (cells.is_comment || __builtin_popcountll(cells.numeric) < 2) {
            if (count == 0 && es_table_is_header(line, dialect)) {
                return false;
            }
            continue;
        }
        if (count == 3 || !read_row(line, dialect.separator, &rows[count])) {
            return false;
        }
        rows[count++].line = lines.number;
    }
    if (count < 2) {
        return false;
    }
    const long_row *pair = rows + (count == 3 && rows[2].role != ES_COLUMN_Z);
    bool is_swapped = pair[0].role == ES_COLUMN_Y;
    const long_row *x = &pair[is_swapped];
    const long_row *y = &pair[!is_swapped];
    bool is_labelled = x->role == ES_COLUMN_X && y->role == ES_COLUMN_Y;
    if (!is_labelled && (count == 3 || x->count < 4 || y->count < 4)) {
        return false;
    }
    sketch->line = y->line;
    if (x->count != y->count) {
        es_sketch_fail(sketch, "these two rows look like x and y, but have %zu and %zu numbers",
                       x->count, y->count);
    } else if (es_table_read_unit(sketch, x->label, y->label)) {
        draw_rows(sketch, x, y, dialect.separator);
    }
    if (!is_labelled) {
        es_formats_warn(&sketch->warnings, "line %zu: took the two rows as all the x and all the y",
                        x->line);
    }
    return true;
}
