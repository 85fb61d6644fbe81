/* The rows of a table, as points. */
#include "formats/read/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    es_sketch *sketch;
    es_table_layout layout;
    es_bytes points;
    es_table_break pending;
    double index;
    size_t rows; /* that gave a point, a circle or a segment */
    es_file_layer *layer;
    es_table_closure closure;
    double units[2];     /* in the cells of x and y */
    bool lacks_units[2]; /* some cell other than 0 has none */
    uint64_t id, id_keys[ES_MOST_CELLS];
    size_t dot_line, comma_line; /* the first with each decimal mark */
    bool has_sure_comma;         /* one that cannot be a thousands separator */
} table_reader;

static void note_decimal_mark(table_reader *table, es_span cell) {
    size_t length = (size_t)(cell.end - cell.start);
    const char *comma = memchr(cell.start, ',', length);
    if (comma) {
        const char *digits = cell.start + (*cell.start == '-' || *cell.start == '+');
        table->comma_line = table->comma_line ? table->comma_line : table->sketch->line;
        table->has_sure_comma |=
            cell.end - comma != 4 || comma == digits || comma - digits > 3 || *digits == '0';
    } else if (!table->dot_line && memchr(cell.start, '.', length)) {
        table->dot_line = table->sketch->line;
    }
}

static bool check_decimal_marks(const table_reader *table) {
    es_sketch *sketch = table->sketch;
    sketch->line = table->comma_line;
    if (table->comma_line && table->dot_line) {
        return es_sketch_fail(sketch,
                              "a number has a comma, and one on line %zu has a point: use one "
                              "decimal mark, and no thousands separators",
                              table->dot_line);
    }
    return !table->comma_line || table->has_sure_comma || table->layout.dialect.separator == ';' ||
           es_sketch_fail(
               sketch,
               "the commas in numbers could mark decimals or thousands: use decimal points");
}

static bool refuse_cell(const table_reader *table, const es_row *row, size_t column,
                        const char *name) {
    es_span cell = es_row_cell(row, column);
    return es_span_empty(cell)
               ? es_sketch_fail(table->sketch, "%s is missing in \"%.*s\"", name,
                                ES_QUOTE(row->text))
               : es_sketch_fail(table->sketch, "%s is \"%.*s\", which is not a number", name,
                                ES_QUOTE(cell));
}

static double optional_number(const table_reader *table, const es_row *row, size_t column,
                              const char *name) {
    if (es_row_has_number(row, column)) {
        return row->values[column];
    }
    if (!es_span_empty(es_row_cell(row, column))) {
        refuse_cell(table, row, column, name);
    }
    return 0;
}

/* An empty id means the one above. */
static uint64_t read_id(table_reader *table, const es_row *row) {
    uint64_t id = 0;
    for (uint64_t rest = table->layout.ids; rest; rest &= rest - 1) {
        size_t column = (size_t)__builtin_ctzll(rest);
        if (!es_span_empty(es_row_cell(row, column))) {
            table->id_keys[column] = es_row_key(row, column);
        }
        id = id * 1000003 + table->id_keys[column];
    }
    return id;
}

static bool is_integer(es_span cell) {
    return cell.start + strspn(cell.start, "+-0123456789") >= cell.end;
}

static void note_unit(table_reader *table, const es_row *row, size_t column, int axis) {
    double unit = row->units[column];
    table->lacks_units[axis] |= unit == 0 && row->values[column] != 0;
    if (unit != 0 && table->units[axis] != 0 && unit != table->units[axis]) {
        es_sketch_fail(table->sketch,
                       "the unit here is not that of the rows above: give all in one unit");
    }
    table->units[axis] = unit != 0 ? unit : table->units[axis];
}

/* Like an id, an empty cell means the one above. */
static es_table_closure read_closure(const table_reader *table, const es_row *row, bool is_new) {
    const es_table_layout *layout = &table->layout;
    static const char yes[] = "1 1.0 true yes y t";
    es_span closed = es_row_cell(row, layout->closed);
    es_span open = es_row_cell(row, layout->open);
    es_span kind = es_row_cell(row, layout->kind);
    if (!es_span_empty(closed) || !es_span_empty(open)) {
        bool is_closed = es_span_empty(open)
                             ? es_span_among(closed, yes) || es_span_is(closed, "closed")
                             : !es_span_among(open, yes) && !es_span_is(open, "open");
        return is_closed ? ES_STATED_CLOSED : ES_STATED_OPEN;
    }
    if (es_span_among(kind, "crack open line linestring")) {
        return ES_STATED_OPEN;
    }
    if (!is_new) {
        return table->closure;
    }
    return layout->lists_cracks              ? ES_STATED_OPEN
           : es_span_has(row->text, "crack") ? ES_CALLED_CRACK
                                             : ES_UNSTATED;
}

static void keep_point(table_reader *table, es_table_point point) {
    point.line = (uint32_t)table->sketch->line;
    point.before = table->pending;
    table->pending = ES_NO_BREAK;
    if (table->points.size == ES_MOST_VERTICES * sizeof point) {
        es_sketch_fail(table->sketch, "the file has more than %d vertices", ES_MOST_VERTICES);
    }
    es_bytes_add(&table->points, &point, sizeof point);
    if (table->points.failed) {
        es_sketch_out_of_memory(table->sketch);
    }
}

static void add_vertex(table_reader *table, const es_row *row, es_point at) {
    const es_table_layout *layout = &table->layout;
    if (es_row_has_number(row, layout->index)) {
        if (table->points.size && row->values[layout->index] < table->index) {
            table->pending = layout->ids ? ES_AFTER_GAP : ES_AFTER_RESTART;
        }
        table->index = row->values[layout->index];
    }
    uint64_t id = read_id(table, row);
    table->closure = read_closure(table, row, table->points.size == 0 || id != table->id);
    table->id = id;
    keep_point(table, (es_table_point){
                          .vertex = {at, optional_number(table, row, layout->bulge, "the bulge")},
                          .z = optional_number(table, row, layout->z, "z"),
                          .id = id,
                          .layer = table->layer->number,
                          .closure = (uint8_t)table->closure,
                          .is_wordy = row->filled != row->numeric,
                          .is_whole = is_integer(row->cells[layout->x]) &&
                                      is_integer(row->cells[layout->y])});
}

static void add_circle(table_reader *table, const es_row *row, es_point center) {
    const es_table_layout *layout = &table->layout;
    if (!es_row_has_number(row, layout->radius)) {
        refuse_cell(table, row, layout->radius, "the circle's size");
        return;
    }
    double radius = layout->to_radius * row->values[layout->radius];
    double unit = row->units[layout->radius];
    double outer = fmax(table->units[0], table->sketch->unit);
    radius *= unit > 0 && outer > 0 ? unit / outer : 1;
    note_decimal_mark(table, row->cells[layout->radius]);
    es_sketch_ellipse(table->sketch, &(es_ellipse){center, {radius, 0}, {0, radius}});
}

static void add_segment(table_reader *table, const es_row *row, es_point from) {
    const es_table_layout *layout = &table->layout;
    bool has_x = es_row_has_number(row, layout->second_x);
    if (!has_x || !es_row_has_number(row, layout->second_y)) {
        refuse_cell(table, row, has_x ? layout->second_y : layout->second_x,
                    has_x ? "the end's y" : "the end's x");
        return;
    }
    table->sketch->traits.is_crack = true;
    es_sketch_move(table->sketch, from);
    es_sketch_edge(table->sketch,
                   (es_point){row->values[layout->second_x], row->values[layout->second_y]}, 0);
}

/* False for a first row with several numbers more than the others, as a foil's plotting window has.
 */
static bool check_width(const table_reader *table, const es_row *row) {
    const es_table_layout *layout = &table->layout;
    int extra =
        layout->width < ES_MOST_CELLS ? __builtin_popcountll(row->numeric >> layout->width) : 0;
    if (extra >= 2 && table->rows == 0 && !layout->has_header) {
        es_sketch_skip(table->sketch, "a longer row of numbers that was taken for a title");
        return false;
    }
    return (extra == 0 && (__builtin_popcountll(row->numeric) >= layout->least_numbers ||
                           layout->bulge != ES_NO_COLUMN)) ||
           es_sketch_fail(table->sketch, "this row has %zu cells, but the table has %zu columns",
                          row->count, layout->width);
}

static void read_data_row(table_reader *table, const es_row *row) {
    const es_table_layout *layout = &table->layout;
    if (!check_width(table, row)) {
        return;
    }
    table->rows++;
    if (!es_span_empty(es_row_cell(row, layout->layer))) {
        table->layer = es_file_layers_get(&table->sketch->layers, row->cells[layout->layer]);
    }
    if (!es_sketch_use_layer(table->sketch, table->layer)) {
        return;
    }
    note_decimal_mark(table, row->cells[layout->x]);
    note_decimal_mark(table, row->cells[layout->y]);
    note_unit(table, row, layout->x, 0);
    note_unit(table, row, layout->y, 1);
    es_point at = {row->values[layout->x], row->values[layout->y]};
    if (layout->form == ES_TABLE_CIRCLES) {
        add_circle(table, row, at);
    } else if (layout->form == ES_TABLE_SEGMENTS) {
        add_segment(table, row, at);
    } else {
        add_vertex(table, row, at);
    }
}

/* A title such as "NACA 0012" needs no remark; one that is nearly a point does. */
static void read_title(const table_reader *table, const es_row *row) {
    const es_table_layout *layout = &table->layout;
    es_span x = es_row_cell(row, layout->x);
    bool is_word = !es_span_empty(x) && es_is_letter(*x.start) && !es_cell_has_digit(x);
    if (es_row_has_number(row, layout->x) ||
        (es_row_has_number(row, layout->y) && !(is_word && layout->dialect.separator == ' '))) {
        es_sketch_skip(table->sketch, "a line that was taken for a title");
    }
}

static void read_words(table_reader *table, const es_row *row) {
    const es_table_layout *layout = &table->layout;
    es_table_header header = {0};
    es_table_header_read(&header, row->text, layout->dialect);
    bool is_header = header.x != ES_NO_COLUMN && header.y != ES_NO_COLUMN && !header.is_guess;
    if (is_header && (header.x < header.y) != (layout->x < layout->y)) {
        es_sketch_fail(table->sketch, "this header has x and y in another order than before");
    } else if (!is_header && (table->rows || row->numeric)) {
        es_sketch_skip(table->sketch, "a line of text among the points");
    }
    table->pending = table->pending ? table->pending : ES_AFTER_GAP;
}

/* A row that is not a point is a count, a title, a gap between loops, or a mistake. */
static void read_other_row(table_reader *table, const es_row *row) {
    const es_table_layout *layout = &table->layout;
    es_span x = es_row_cell(row, layout->x);
    es_span y = es_row_cell(row, layout->y);
    bool has_x = es_row_has_number(row, layout->x);
    bool has_y = es_row_has_number(row, layout->y);
    bool is_preamble = table->rows == 0 && !layout->has_header;
    bool is_damaged = (es_cell_looks_numeric(x) && es_cell_looks_numeric(y)) ||
                      (has_x && es_cell_looks_absent(y)) || (has_y && es_cell_looks_absent(x));
    bool is_count =
        row->numeric == 1 && row->filled == 1 && is_integer(row->cells[0]) && row->values[0] >= 0 &&
        (table->rows == 0
             ? is_preamble && row->cells[0].end == row->text.end
             : table->points.size > 0 && ((es_table_point *)table->points.data)->is_alone);
    if (is_count) {
        table->points.size = table->rows ? table->points.size : 0;
        keep_point(table, (es_table_point){
                              .vertex.at.x = row->values[0], .is_whole = true, .is_alone = true});
    } else if (is_preamble && !is_damaged) {
        read_title(table, row);
    } else if (is_damaged || has_x || (has_y && table->pending == ES_NO_BREAK)) {
        refuse_cell(table, row, has_x ? layout->y : layout->x, has_x ? "y" : "x");
    } else if (es_cell_is_missing(x) && es_cell_is_missing(y) &&
               (row->numeric || !es_span_empty(x))) {
        table->pending = ES_AFTER_MISSING;
    } else {
        read_words(table, row);
    }
}

/* Whether a gap comes before this row, but not before every row. */
static bool is_set_apart(const table_reader *table) {
    const es_table_point *points = (const es_table_point *)table->points.data;
    size_t count = table->points.size / sizeof *points;
    return table->pending == ES_AFTER_GAP && !(count > 0 && points[count - 1].before);
}

static void read_rows(table_reader *table) {
    const es_table_layout *layout = &table->layout;
    es_lines lines = layout->data;
    const char *notes = es_table_find_notes(layout);
    bool is_in_notes = false;
    es_row row;
    for (es_span line; es_sketch_ok(table->sketch) && es_lines_next(&lines, &line);) {
        table->sketch->line = lines.number;
        es_row_split(&row, line, layout->dialect);
        bool is_below = line.start > notes;
        if (row.is_comment || row.count == 0) {
            table->pending = table->pending ? table->pending : ES_AFTER_GAP;
        } else if (table->rows && es_row_is_summary(&row, is_below)) {
            es_sketch_skip(table->sketch, "a row of totals or means");
        } else if (is_below && es_row_is_note(layout, &row, is_set_apart(table), is_in_notes)) {
            es_sketch_skip(table->sketch, "a line of text below the points");
            is_in_notes = true;
        } else if (es_row_is_point(layout, &row)) {
            read_data_row(table, &row);
        } else {
            read_other_row(table, &row);
        }
    }
}

/* A unit after y alone is a column of units, but one after a few cells may be a label. */
static bool settle_units(table_reader *table) {
    es_sketch *sketch = table->sketch;
    bool is_polar = table->layout.form == ES_TABLE_POLAR;
    double x = table->units[0];
    double y = is_polar ? x : table->units[1];
    double unit = table->lacks_units[!is_polar] ? 0 : y;
    sketch->line = 0;
    if ((x != 0 && y != 0 && x != y) || (x > 0 && sketch->unit > 0 && x != sketch->unit) ||
        (unit > 0 && sketch->unit > 0 && unit != sketch->unit)) {
        return es_sketch_fail(
            sketch,
            "the cells and the header of x and y differ in their units: give all in one unit");
    }
    if (!is_polar && (x == ES_IN_DEGREES) != (y == ES_IN_DEGREES)) {
        return es_sketch_fail(sketch, "one column is in degrees, so the table looks polar: name "
                                      "the columns \"angle\" and \"radius\"");
    }
    sketch->unit = unit > 0 ? unit : sketch->unit;
    table->layout.angle_unit =
        is_polar && table->units[1] < 0 ? table->units[1] : table->layout.angle_unit;
    return true;
}

static void read_by_layout(es_sketch *sketch, const es_table_layout *layout) {
    table_reader table = {.sketch = sketch, .layout = *layout, .layer = &sketch->layers.none};
    read_rows(&table);
    es_table_point *points = (es_table_point *)table.points.data;
    size_t count = table.points.size / sizeof *points;
    if (es_sketch_ok(sketch) && check_decimal_marks(&table) && settle_units(&table) && count > 0) {
        count = es_table_drop_strays(sketch, points, count, layout);
        if (layout->form == ES_TABLE_POLAR) {
            es_table_convert_polar(sketch, points, count, table.layout.angle_unit);
        } else if (!layout->has_header) {
            es_table_doubt_polar(sketch, points, count);
        }
        es_table_draw_loops(sketch, points, count, layout->ids != 0, layout->speaks_of_cracks);
    }
    free(points);
}

void es_read_table(es_sketch *sketch, const char *text) {
    es_table_layout layout = {0};
    uint64_t numeric;
    if (!es_dialect_detect(text, &layout.dialect, &numeric)) {
        es_sketch_fail(
            sketch,
            "no line has two numbers for x and y, and this is not Gmsh, DXF, SVG, GeoJSON or WKT");
    } else if (!es_read_sideways_table(sketch, text, layout.dialect) &&
               es_table_layout_find(sketch, text, numeric, &layout)) {
        read_by_layout(sketch, &layout);
        if (layout.form == ES_TABLE_TWO_LOOPS) {
            layout.x = layout.second_x;
            layout.y = layout.second_y;
            read_by_layout(sketch, &layout);
        }
    }
}
