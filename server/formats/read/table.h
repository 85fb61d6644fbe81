/* The parts of the reader of tables: cells, then the meaning of columns, then loops. */
#ifndef ES_FORMATS_TABLE_H
#define ES_FORMATS_TABLE_H

#include "formats/read/sketch.h"

enum { ES_MOST_CELLS = 64, ES_NO_COLUMN = ES_MOST_CELLS };

typedef struct {
    char separator;   /* a space stands for any run of spaces and tabs */
    bool skips_empty; /* tabs that only line the columns up */
} es_dialect;

typedef struct {
    es_span text;
    bool is_comment;
    size_t count; /* up to the last cell that is not empty */
    es_span cells[ES_MOST_CELLS];
    double values[ES_MOST_CELLS];
    double units[ES_MOST_CELLS]; /* written after a number: see es_table_unit */
    uint64_t filled, numeric;    /* a bit for each cell */
} es_row;

/* Takes a cell, and the separator after it, off *rest. */
es_span es_table_next_cell(es_span *rest, char separator);

/* Splits a line. A comment line is split without its mark, since it may be the header. */
void es_row_split(es_row *row, es_span line, es_dialect dialect);

static inline bool es_row_has_number(const es_row *row, size_t column) {
    return column < row->count && (row->numeric >> column & 1);
}

static inline es_span es_row_cell(const es_row *row, size_t column) {
    return column < row->count ? row->cells[column] : (es_span){row->text.end, row->text.end};
}

/* Finds the dialect under which most lines are rows of numbers, and which cells of the usual row
 * are numbers. False if there are no such rows. */
bool es_dialect_detect(const char *text, es_dialect *dialect, uint64_t *numeric);

/* What a row is. */
typedef enum {
    ES_TABLE_VERTICES,
    ES_TABLE_POLAR, /* x is the radius, and y the angle */
    ES_TABLE_CIRCLES,
    ES_TABLE_SEGMENTS, /* from (x, y) to the second pair */
    ES_TABLE_TWO_LOOPS /* a vertex of each, side by side */
} es_table_form;

typedef struct {
    es_dialect dialect;
    es_lines data; /* just after the header, or before the first row */
    es_table_form form;
    size_t x, y, z, bulge, second_x, second_y, layer;
    size_t radius;
    double to_radius;  /* from that column's values, which may be diameters, or in another unit */
    double angle_unit; /* see es_table_unit */
    size_t index;      /* counts the points, and may start again with each loop */
    uint64_t ids;      /* the columns that together name a loop */
    size_t closed, open, kind; /* columns that say whether it is closed */
    size_t width;              /* the most cells that a row may have */
    int least_numbers;         /* in a row, where a missing one would put the others out of step */
    int words;                 /* cells that are no numbers, in the usual row */
    bool has_header;
    bool lists_cracks;     /* its id column is called "crack" */
    bool speaks_of_cracks; /* in a title or a comment */
} es_table_layout;

/* layout->dialect is already set, and `numeric` is from es_dialect_detect. */
bool es_table_layout_find(es_sketch *sketch, const char *text, uint64_t numeric,
                          es_table_layout *layout);

/* Where a name has words of several roles, the earliest here wins. */
typedef enum {
    ES_COLUMN_OTHER,
    ES_COLUMN_X,
    ES_COLUMN_Y,
    ES_COLUMN_Z,
    ES_COLUMN_BULGE,
    ES_COLUMN_RADIUS,
    ES_COLUMN_DIAMETER,
    ES_COLUMN_SIZE,
    ES_COLUMN_CLOSED,
    ES_COLUMN_OPEN,
    ES_COLUMN_KIND,
    ES_COLUMN_LAYER,
    ES_COLUMN_CRACK,
    ES_COLUMN_LOOP,
    ES_COLUMN_LABEL,
    ES_COLUMN_INDEX,
    ES_COLUMN_ANGLE
} es_column_role;

typedef struct {
    size_t count, line;
    es_span names[ES_MOST_CELLS];
    es_column_role roles[ES_MOST_CELLS];
    es_table_form form;
    size_t x, y, second_x, second_y; /* or ES_NO_COLUMN */
    bool is_unclear;                 /* two columns have an equal claim to be x, or y */
    bool is_guess;                   /* from names such as "lat" or "depth" */
} es_table_header;

void es_table_header_read(es_table_header *header, es_span line, es_dialect dialect);

/* Whether the line names x and y. */
bool es_table_is_header(es_span line, es_dialect dialect);

es_column_role es_table_role(es_span name);

/* Whether one of a name's words is in the list. */
bool es_table_name_has(es_span name, const char *words);

enum { ES_IN_DEGREES = -1, ES_IN_RADIANS = -2, ES_IN_PIXELS = -3 };

/* The metres in a unit of length, or one of the values above, or 0 for any other word. */
double es_table_unit(es_span word);

/* That of a column's name, such as "x (mm)". */
double es_table_unit_in(es_span name);

/* Sets the sketch's unit from two columns' names. Fails it if they differ. */
bool es_table_read_unit(es_sketch *sketch, es_span x, es_span y);

/* Empty, or a word such as "NaN". The second also takes a dash. */
bool es_cell_is_missing(es_span cell);
bool es_cell_looks_absent(es_span cell);

bool es_cell_has_digit(es_span cell);

/* Meant for a number, whether or not it is one. */
bool es_cell_looks_numeric(es_span cell);

bool es_row_is_point(const es_table_layout *layout, const es_row *row);

/* The end of the last row that is a point and nothing more. Rows after it are "below". */
const char *es_table_find_notes(const es_table_layout *layout);

/* Whether its label says that it holds totals, means or the like. */
bool es_row_is_summary(const es_row *row, bool is_below);

/* Whether a row below is prose, which may start with numbers, as a date does. */
bool es_row_is_note(const es_table_layout *layout, const es_row *row, bool is_set_apart,
                    bool follows_note);

/* Equal for equal cells, as numbers or as text. */
uint64_t es_row_key(const es_row *row, size_t column);

typedef enum {
    ES_NO_BREAK,
    ES_AFTER_GAP,
    ES_AFTER_MISSING,
    ES_AFTER_RESTART,
    ES_AFTER_COUNT
} es_table_break;

typedef enum { ES_UNSTATED, ES_STATED_CLOSED, ES_STATED_OPEN, ES_CALLED_CRACK } es_table_closure;

typedef struct {
    es_vertex vertex;
    double z;
    uint64_t id;
    uint32_t line, layer;
    es_table_break before;
    uint8_t closure; /* an es_table_closure */
    bool is_whole;   /* both numbers are written as integers */
    bool is_wordy;   /* words stand beside it */
    bool is_alone;   /* a row of one integer, which can only be a count */
} es_table_point;

/* Whether the last point repeats the first, to rounding. */
bool es_table_is_closed(const es_table_point *first, const es_table_point *last);

/* Removes the rows that are not vertices, and returns how many are left. */
size_t es_table_drop_strays(es_sketch *sketch, es_table_point *points, size_t count,
                            const es_table_layout *layout);

/* From (radius, angle) to (x, y). `unit` is the angle's, or 0. */
void es_table_convert_polar(es_sketch *sketch, es_table_point *points, size_t count, double unit);

/* Warns if points that were taken as x and y look polar. */
void es_table_doubt_polar(es_sketch *sketch, const es_table_point *points, size_t count);

/* With `has_ids`, it first brings each id's rows together. */
void es_table_draw_loops(es_sketch *sketch, es_table_point *points, size_t count, bool has_ids,
                         bool speaks_of_cracks);

/* False, with nothing done, unless the table is a row of x and a row of y. */
bool es_read_sideways_table(es_sketch *sketch, const char *text, es_dialect dialect);

#endif
