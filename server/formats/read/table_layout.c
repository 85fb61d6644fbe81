/* Decides which column is which: by the header if it names x and y, and otherwise by how the values
 * run. Where two readings are possible, it refuses. */
#include "formats/read/table.h"

#include "formats/problem.h"

#include <math.h>
#include <string.h>

typedef struct {
    uint64_t first_key, key;
    double first, value;
    size_t run, runs;
    bool is_constant, names_cracks;
    bool counts;    /* 0 or 1, then up by one or back to the start */
    bool has_loops; /* whole numbers or text, in runs of three or more, not back to the first */
} column_habit;

typedef struct {
    es_sketch *sketch;
    es_table_layout *layout;
    uint64_t numeric;       /* the usual row's cells */
    size_t width;           /* of the first such row */
    uint64_t first_numeric; /* of that row, which may have more */
    size_t rows;
    es_vertex circle; /* of the row before, with its radius as the bulge */
    size_t crossings; /* of circles in neighbouring rows */
    size_t radii;     /* rows that have one */
    bool has_zero_radius;
    es_table_header header; /* the last line before the data that names x and y */
    es_table_header last;   /* the last line of words before the data */
    es_row unit_row;
    column_habit habits[ES_MOST_CELLS];
} survey;

static bool is_data(const survey *table, const es_row *row) {
    return !row->is_comment && (row->numeric & table->numeric) == table->numeric;
}

static bool names_both(const es_table_header *header) {
    return header->x != ES_NO_COLUMN && header->y != ES_NO_COLUMN;
}

/* A header in a comment may be split otherwise than the data, and follow words such as "columns:".
 */
static void consider_header(survey *table, es_span line, const es_lines *after, bool is_comment) {
    const es_dialect dialects[] = {table->layout->dialect, {',', false}, {' ', true}};
    const char *colon = is_comment ? memchr(line.start, ':', es_span_length(line)) : NULL;
    for (size_t i = 0; i < (colon ? 6U : is_comment ? 3U : 1U); i++) {
        es_table_header header = {.line = after->number};
        es_table_header_read(&header, i < 3 ? line : (es_span){colon + 1, line.end},
                             dialects[i % 3]);
        if (i == 0 && !is_comment) {
            table->last = header;
        }
        bool is_worse = table->header.count == table->width && header.count != table->width;
        bool may_differ = !is_comment && (dialects[i % 3].separator != ' ' ||
                                          !(header.is_guess || header.form == ES_TABLE_POLAR));
        if (names_both(&header) && !is_worse && (may_differ || header.count == table->width)) {
            table->header = header;
            table->layout->data = *after;
            return;
        }
    }
}

/* "units: mm" or "dimensions in mm" anywhere, or a row of units under the header. */
static void consider_unit(survey *table, const es_row *row) {
    const es_table_header *header = &table->header;
    if (es_table_name_has(row->text, "unit units dimensions coordinates lengths")) {
        table->sketch->unit = fmax(es_table_unit_in(row->text), 0);
    } else if (header->count > 0 && row->count == header->count && row->numeric == 0 &&
               es_table_role(row->cells[header->x]) == ES_COLUMN_OTHER) {
        table->unit_row = *row;
    }
}

static void read_preamble(survey *table, const char *text) {
    es_dialect dialect = table->layout->dialect;
    es_lines lines = {text, 0};
    es_row row;
    for (es_span line; table->width == 0 && es_lines_next(&lines, &line);) {
        es_row_split(&row, line, dialect);
        table->width = is_data(table, &row) ? row.count : 0;
        table->first_numeric = row.numeric;
    }
    table->sketch->line = lines.number;
    table->layout->data = lines = (es_lines){text, 0};
    for (es_span line; es_lines_next(&lines, &line) && lines.number < table->sketch->line;) {
        es_row_split(&row, line, dialect);
        table->layout->speaks_of_cracks |= es_table_name_has(line, "crack cracks");
        if (row.count > 0 && __builtin_popcountll(row.numeric) < 2) {
            consider_unit(table, &row);
            consider_header(table, line, &lines, row.is_comment);
        }
    }
}

static void follow(column_habit *habit, const es_row *row, size_t column, bool is_first) {
    uint64_t key = es_row_key(row, column);
    double value = es_row_has_number(row, column) ? row->values[column] : NAN;
    if (is_first) {
        *habit = (column_habit){key, key, value, value, 0, 1, true, false, value == 0 || value == 1,
                                true};
    } else {
        habit->counts &=
            value == habit->value + 1 || (value == habit->first && habit->value > value + 1);
        habit->is_constant &= key == habit->first_key || fabs(value - habit->first) < 1e-14;
    }
    if (key != habit->key && !es_span_empty(es_row_cell(row, column))) {
        habit->has_loops &= habit->run >= 3 && key != habit->first_key;
        habit->key = key;
        habit->run = 0;
        habit->runs++;
    }
    habit->has_loops &= isnan(value) || value == floor(value);
    habit->names_cracks |= isnan(value) && es_span_has(es_row_cell(row, column), "crack");
    habit->value = value;
    habit->run++;
}

static void follow_circles(survey *table, const es_row *row) {
    const es_table_layout *layout = table->layout;
    double radius = es_row_has_number(row, layout->radius)
                        ? row->values[layout->radius] * layout->to_radius
                        : 0;
    es_vertex circle = {{row->values[layout->x], row->values[layout->y]}, radius};
    double apart = es_distance(circle.at, table->circle.at);
    table->crossings += table->rows > 0 && apart < 0.98 * (radius + table->circle.bulge) &&
                        apart > 0.99 * fabs(radius - table->circle.bulge) && apart > 0;
    table->radii += radius > 0;
    table->has_zero_radius |= es_row_has_number(row, layout->radius) && radius <= 0;
    table->circle = circle;
}

static void survey_columns(survey *table) {
    es_lines lines = table->layout->data;
    uint64_t needed = table->numeric;
    if (table->layout->has_header) {
        needed = UINT64_C(1) << table->layout->x | UINT64_C(1) << table->layout->y;
    }
    es_row row;
    for (es_span line; es_lines_next(&lines, &line);) {
        es_row_split(&row, line, table->layout->dialect);
        if (!row.is_comment && (row.numeric & needed) == needed) {
            for (size_t i = 0; i < table->layout->width; i++) {
                follow(&table->habits[i], &row, i, table->rows == 0);
            }
            if (table->layout->radius != ES_NO_COLUMN) {
                follow_circles(table, &row);
            }
            table->rows++;
        }
    }
    for (column_habit *habit = table->habits; habit < table->habits + ES_MOST_CELLS; habit++) {
        habit->has_loops &= habit->run >= 3 && habit->runs > 1;
    }
}

/* A column's name, or its cell in the row of units if that has one. */
static es_span unit_text(const survey *table, size_t column) {
    bool has_cell =
        column < table->unit_row.count && es_table_unit_in(table->unit_row.cells[column]) != 0;
    return has_cell ? table->unit_row.cells[column] : table->header.names[column];
}

static bool check_header(survey *table) {
    es_table_header *header = &table->header;
    es_sketch *sketch = table->sketch;
    sketch->line = header->line;
    if (header->is_unclear) {
        return es_sketch_fail(
            sketch,
            "more than one column could be x or y: keep one pair, and tell loops apart by a "
            "column \"loop\"; or for straight cracks, name them x_start, y_start, x_end, y_end");
    }
    if (header->form == ES_TABLE_POLAR) {
        table->layout->angle_unit = es_table_unit_in(unit_text(table, header->y));
        return !es_table_name_has(header->names[header->y], "azimuth bearing")
                   ? es_table_read_unit(sketch, unit_text(table, header->x),
                                        unit_text(table, header->x))
                   : es_sketch_fail(sketch, "a polar angle must run counter-clockwise from x, and "
                                            "be called \"angle\"; an azimuth may not");
    }
    bool is_inner =
        header->form == ES_TABLE_TWO_LOOPS && es_table_unit_in(header->names[header->x]) !=
                                                  es_table_unit_in(header->names[header->second_x]);
    return is_inner ||
           es_table_read_unit(sketch, unit_text(table, header->x), unit_text(table, header->y));
}

static void warn_unused(const survey *table, size_t column, const char *advice) {
    es_formats_warn(&table->sketch->warnings, "line %zu: the column \"%.*s\" was not used; %s",
                    table->header.line, ES_QUOTE(table->header.names[column]), advice);
}

/* "r" beside "g" is a colour. */
static void find_radius(survey *table) {
    es_table_layout *layout = table->layout;
    const es_table_header *header = &table->header;
    for (size_t i = header->count; header->form == ES_TABLE_VERTICES && i-- > 0;) {
        es_column_role role = header->roles[i];
        if ((role == ES_COLUMN_RADIUS || role == ES_COLUMN_DIAMETER) && i != layout->x &&
            i != layout->y && !es_table_name_has(header->names[i], "curvature fillet corner") &&
            !(i + 1 < header->count && es_span_is(header->names[i + 1], "g"))) {
            double unit = es_table_unit_in(unit_text(table, i));
            layout->radius = i;
            layout->to_radius =
                (role == ES_COLUMN_RADIUS ? 1 : 0.5) *
                (unit > 0 && table->sketch->unit > 0 ? unit / table->sketch->unit : 1);
        }
    }
}

/* Returns whether the column is a label that tells loops apart. */
static bool take_named(survey *table, size_t i) {
    es_table_layout *layout = table->layout;
    const column_habit *habit = &table->habits[i];
    es_column_role role = table->header.roles[i];
    size_t *const places[] = {[ES_COLUMN_Z] = &layout->z,
                              [ES_COLUMN_BULGE] = &layout->bulge,
                              [ES_COLUMN_CLOSED] = &layout->closed,
                              [ES_COLUMN_OPEN] = &layout->open,
                              [ES_COLUMN_KIND] = &layout->kind,
                              [ES_COLUMN_LAYER] = &layout->layer,
                              [ES_COLUMN_ANGLE] = NULL};
    bool is_number = role == ES_COLUMN_INDEX || role == ES_COLUMN_LABEL;
    bool counts_vertices = role == ES_COLUMN_LOOP &&
                           es_table_name_has(table->header.names[i], "index ind idx vertex point");
    if (places[role]) {
        *places[role] = i;
        layout->ids |=
            (uint64_t)(role == ES_COLUMN_LAYER || (role == ES_COLUMN_KIND && habit->names_cracks))
            << i;
    } else if ((is_number || counts_vertices) && habit->counts) {
        layout->index = i;
    } else if (role == ES_COLUMN_LOOP || role == ES_COLUMN_CRACK) {
        layout->ids |= UINT64_C(1) << i;
        layout->lists_cracks |= role == ES_COLUMN_CRACK;
    } else if (is_number &&
               (habit->has_loops || (habit->names_cracks && habit->runs < table->rows))) {
        return true;
    } else if (layout->form != ES_TABLE_CIRCLES && role >= ES_COLUMN_RADIUS &&
               role <= ES_COLUMN_SIZE) {
        warn_unused(table, i,
                    "each row was taken for a vertex. Rows are circles if each has a radius or a "
                    "diameter, and they do not overlap");
    } else if (layout->form != ES_TABLE_CIRCLES &&
               (habit->has_loops ||
                (role == ES_COLUMN_LABEL && habit->runs > 1 && habit->runs < table->rows))) {
        warn_unused(table, i,
                    "if it tells loops apart, name it \"loop\", or \"crack\" for open paths");
    }
    return false;
}

static void lay_out_by_header(survey *table) {
    es_table_layout *layout = table->layout;
    const es_table_header *header = &table->header;
    layout->has_header = true;
    layout->form = header->form;
    layout->x = header->x;
    layout->y = header->y;
    layout->second_x = header->second_x;
    layout->second_y = header->second_y;
    layout->width = header->count;
    if (header->count > 2) {
        find_radius(table);
        survey_columns(table);
    }
    if (layout->radius != ES_NO_COLUMN && !table->has_zero_radius &&
        2 * table->radii > table->rows && 2 * table->crossings < table->rows) {
        layout->form = ES_TABLE_CIRCLES;
    }
    uint64_t labels = 0;
    for (size_t i = header->count; i-- > 0;) {
        bool is_taken = i == layout->x || i == layout->y || header->roles[i] == ES_COLUMN_X ||
                        header->roles[i] == ES_COLUMN_Y;
        labels |= (uint64_t)(!is_taken && take_named(table, i)) << i;
    }
    bool has_loop_column = false;
    for (size_t i = 0; i < header->count; i++) {
        has_loop_column |= (layout->ids >> i & 1) && (header->roles[i] == ES_COLUMN_LOOP ||
                                                      header->roles[i] == ES_COLUMN_CRACK);
    }
    layout->ids |= has_loop_column ? 0 : labels;
    if (header->form == ES_TABLE_VERTICES && header->second_x != ES_NO_COLUMN &&
        header->second_y != ES_NO_COLUMN) {
        warn_unused(table, header->second_x,
                    "nor was its y. For a second loop, put its rows below, with a column \"loop\"");
    }
    if (header->is_guess) {
        es_formats_warn(&table->sketch->warnings,
                        "line %zu: took \"%.*s\" as x and \"%.*s\" as y%s", header->line,
                        ES_QUOTE(header->names[header->x]), ES_QUOTE(header->names[header->y]),
                        es_table_name_has(header->names[header->y], "lat latitude")
                            ? "; degrees distort shapes, so project them to metres first"
                        : es_table_name_has(header->names[header->y], "depth row")
                            ? "; y points up, so the shape is upside down"
                            : "");
    }
}

static bool refuse_columns(survey *table) {
    return es_sketch_fail(table->sketch,
                          "the rows have %d numbers, and it is not clear which are x and y: add a "
                          "header that names them%s",
                          __builtin_popcountll(table->numeric),
                          table->layout->dialect.separator == ','
                              ? " (decimal commas need semicolons between the columns)"
                              : "");
}

/* Takes a column that is not a coordinate, if it runs like an index or an id. */
static bool take_extra(survey *table, size_t column) {
    const column_habit *habit = &table->habits[column];
    if (habit->counts) {
        table->layout->index = column;
    } else if (habit->has_loops) {
        table->layout->ids |= UINT64_C(1) << column;
    }
    return habit->counts || habit->has_loops || habit->is_constant;
}

static bool is_extra(const column_habit *habit) {
    return habit->counts || habit->has_loops;
}

/* x and y are the one pair of neighbours about which all else is an index, an id or a constant. */
static bool lay_out_by_values(survey *table) {
    size_t columns[ES_MOST_CELLS] = {0};
    size_t count = 0;
    if (table->first_numeric > table->numeric &&
        __builtin_clzll(table->first_numeric) < __builtin_clzll(table->numeric)) {
        table->width = (size_t)(64 - __builtin_clzll(table->numeric));
    }
    table->layout->width = table->width;
    table->layout->words = (int)table->width - __builtin_popcountll(table->numeric);
    if (table->width > 2) {
        survey_columns(table);
    }
    for (size_t i = 0; i < table->width; i++) {
        if (!(table->numeric >> i & 1)) {
            take_extra(table, i);
        } else if (!table->habits[i].is_constant || __builtin_popcountll(table->numeric) == 2) {
            columns[count++] = i;
        }
    }
    size_t readings = 0;
    size_t first = 0;
    for (size_t pair = 0; pair + 1 < count; pair++) {
        uint64_t between = (UINT64_C(1) << columns[pair + 1]) - (UINT64_C(2) << columns[pair]);
        bool fits = (table->numeric & between) == 0;
        for (size_t i = 0; i < count; i++) {
            const column_habit *habit = &table->habits[columns[i]];
            fits &= i < pair ? is_extra(habit) : i <= pair + 1 || habit->has_loops;
        }
        readings += fits;
        first = fits ? pair : first;
    }
    if (readings != 1) {
        return refuse_columns(table);
    }
    for (size_t i = 0; i < count; i++) {
        if (i != first && i != first + 1) {
            take_extra(table, columns[i]);
        }
    }
    table->layout->x = columns[first];
    table->layout->y = columns[first + 1];
    return true;
}

/* The columns were chosen by their values, so a header that says otherwise must not pass unseen. */
static bool check_other_header(survey *table) {
    es_table_layout *layout = table->layout;
    const es_table_header *header = table->header.count ? &table->header : &table->last;
    table->sketch->line = header->line;
    if (names_both(header)) {
        return (header->x < header->y && header->form == ES_TABLE_VERTICES) ||
               (header == &table->last && header->count != table->width) ||
               es_sketch_fail(
                   table->sketch,
                   "this line names columns that are not x then y, but not each of the %zu",
                   table->width);
    }
    if (header->count != table->width) {
        return true;
    }
    es_span x = header->names[layout->x];
    es_span y = header->names[layout->y];
    if (header->roles[layout->x] == ES_COLUMN_ANGLE ||
        header->roles[layout->y] == ES_COLUMN_ANGLE) {
        return es_sketch_fail(table->sketch, "\"%.*s\" and \"%.*s\" look polar: give x and y",
                              ES_QUOTE(x), ES_QUOTE(y));
    }
    if (!es_table_read_unit(table->sketch, x, y)) {
        return false;
    }
    if (layout->dialect.separator != ' ' || header->x != ES_NO_COLUMN ||
        header->y != ES_NO_COLUMN) {
        es_formats_warn(&table->sketch->warnings, "line %zu: took \"%.*s\" as x and \"%.*s\" as y",
                        header->line, ES_QUOTE(x), ES_QUOTE(y));
    }
    return true;
}

bool es_table_layout_find(es_sketch *sketch, const char *text, uint64_t numeric,
                          es_table_layout *layout) {
    layout->z = layout->bulge = layout->index = layout->layer = layout->radius = ES_NO_COLUMN;
    layout->closed = layout->open = layout->kind = ES_NO_COLUMN;
    survey table = {.sketch = sketch,
                    .layout = layout,
                    .numeric = numeric,
                    .last = {.x = ES_NO_COLUMN, .y = ES_NO_COLUMN}};
    layout->least_numbers = layout->dialect.skips_empty ? __builtin_popcountll(table.numeric) : 2;
    read_preamble(&table, text);
    const es_table_header *header = &table.header;
    /* Between spaces, a name of two words puts the others out of step. */
    bool lines_up = header->count == table.width ||
                    (header->count > table.width && layout->dialect.separator != ' ' &&
                     header->x < table.width && header->y < table.width);
    if (header->count > 0 && !check_header(&table)) {
        return false;
    }
    if (header->count > 0 && lines_up) {
        lay_out_by_header(&table);
        return true;
    }
    /* R leaves the column of row names without a heading. */
    if (header->count > 0 && header->count + 1 < (size_t)__builtin_popcountll(table.numeric)) {
        return refuse_columns(&table);
    }
    layout->data = (es_lines){text, 0};
    return lay_out_by_values(&table) && check_other_header(&table);
}
