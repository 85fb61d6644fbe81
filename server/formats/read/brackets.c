/* Points as programs print them: [[0, 0], [1, 0]], (0, 0) a line, {0, 0}, MATLAB's [0 0; 1 0], or
 * one list of x and one of y. The innermost brackets hold the numbers, and those around part loops.
 */
#include "formats/read/table.h"

#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 16 };

typedef struct {
    size_t first, count; /* numbers */
    size_t columns;      /* in its first row */
    bool is_ragged;
    uint32_t line, parent;
    es_table_break before;
    int name; /* the first letter of what it is assigned to */
} list;

typedef struct {
    es_bytes numbers, lists;
    size_t depth, line, strays, stray_line, damage_line;
    uint32_t parents[DEEPEST + 1], opened;
    list open; /* the innermost, while it has no list inside it */
    bool is_innermost, has_damage;
    size_t in_row, last_list_line, last_stray_line;
    es_table_break pending;
    int name;
} scanner;

static void end_row(scanner *scan) {
    list *open = &scan->open;
    open->is_ragged |= scan->in_row && open->columns && scan->in_row != open->columns;
    open->columns = open->columns ? open->columns : scan->in_row;
    scan->in_row = 0;
}

/* Numbers beside lists, and not in them, may be ids that would be lost. */
static void note_strays(scanner *scan, size_t count) {
    scan->strays += count;
    scan->last_stray_line = count ? scan->line : scan->last_stray_line;
    if (!scan->stray_line && scan->last_stray_line == scan->last_list_line) {
        scan->stray_line = scan->last_stray_line;
    }
}

static void open_list(scanner *scan) {
    if (scan->is_innermost) {
        note_strays(scan, scan->open.count);
    }
    scan->open = (list){.first = scan->numbers.size / sizeof(double),
                        .line = (uint32_t)scan->line,
                        .parent = scan->parents[scan->depth],
                        .before = scan->pending,
                        .name = scan->name};
    scan->depth += scan->depth < DEEPEST;
    scan->parents[scan->depth] = ++scan->opened;
    scan->is_innermost = true;
    scan->has_damage = false;
    scan->in_row = 0;
}

static void close_list(scanner *scan) {
    end_row(scan);
    if (scan->is_innermost && scan->open.count >= 2) {
        es_bytes_add(&scan->lists, &scan->open, sizeof scan->open);
        scan->pending = ES_NO_BREAK;
        scan->last_list_line = scan->line;
        note_strays(scan, 0);
    }
    bool is_short = scan->open.count == 1 && scan->depth > 1;
    if (scan->is_innermost && !scan->damage_line &&
        (is_short || (scan->has_damage && (scan->open.count > 0 || scan->depth > 1)))) {
        scan->damage_line = scan->line;
    }
    scan->is_innermost = false;
    scan->depth -= scan->depth > 0;
}

static void read_word(scanner *scan, es_span word) {
    double value;
    if (!es_span_number(word, &value)) {
        scan->has_damage = true;
        scan->name = scan->depth == 0 && !scan->name ? (char)(*word.start | 0x20) : scan->name;
    } else if (scan->is_innermost) {
        es_bytes_add(&scan->numbers, &value, sizeof value);
        scan->open.count++;
        scan->in_row++;
    } else {
        note_strays(scan, 1);
    }
}

static void scan_line(scanner *scan, es_span line) {
    line = es_span_trim(line);
    scan->pending = es_span_empty(line) ? ES_AFTER_GAP : scan->pending;
    scan->name = scan->depth ? scan->name : '\0';
    for (const char *at = line.start;
         at < line.end && !strchr("#%", *at) && strncmp(at, "//", 2) != 0;) {
        size_t length = strcspn(at, "()[]{},;=#% \t\n");
        if (length > 0) {
            read_word(scan, (es_span){at, at + length});
        } else if (strchr("([{", *at)) {
            open_list(scan);
        } else if (strchr(")]}", *at)) {
            close_list(scan);
        } else if (*at == ';') {
            end_row(scan);
        }
        at += length ? length : 1;
    }
    end_row(scan);
}

static void add_point(es_bytes *points, const list *from, uint64_t id, double x, double y,
                      double z) {
    es_table_point point = {
        .vertex = {{x, y}, 0}, .z = z, .id = id, .line = from->line, .before = from->before};
    es_bytes_add(points, &point, sizeof point);
}

static bool is_matrix(const list *one) {
    return one->count > one->columns && one->columns >= 2 && one->columns <= 3 && !one->is_ragged;
}

/* Two lists of equal length are x and y, unless they are a path's two ends. */
static bool add_axes(const list *lists, size_t count, const double *numbers, es_bytes *points) {
    if (count != 2 || lists[0].count != lists[1].count || lists[0].count < 3 ||
        (is_matrix(&lists[0]) && !(lists[0].name == 'x' && lists[1].name == 'y'))) {
        return false;
    }
    bool is_swapped = lists[0].name == 'y' && lists[1].name == 'x';
    for (size_t i = 0; i < lists[0].count; i++) {
        add_point(points, &(list){.line = lists[0].line}, 0, numbers[lists[is_swapped].first + i],
                  numbers[lists[!is_swapped].first + i], 0);
    }
    return true;
}

static void add_points(es_sketch *sketch, const list *lists, size_t count, const double *numbers,
                       es_bytes *points) {
    for (const list *one = lists; one < lists + count && es_sketch_ok(sketch); one++) {
        size_t width = is_matrix(one) ? one->columns : one->count;
        sketch->line = one->line;
        if (width > 3 || (!is_matrix(one) && width != lists[0].count && !is_matrix(lists))) {
            es_sketch_fail(sketch,
                           "these brackets hold %zu numbers, so it is not clear which are x and y: "
                           "write each point as [x, y]",
                           one->count);
        }
        for (size_t i = 0; i < one->count && es_sketch_ok(sketch); i += width) {
            const double *row = numbers + one->first + i;
            add_point(points, i ? &(list){.line = one->line} : one,
                      is_matrix(one) ? ~(uint64_t)(one - lists) : one->parent, row[0], row[1],
                      width == 3 ? row[2] : 0);
        }
    }
}

static void draw_lists(es_sketch *sketch, const scanner *scan) {
    const list *lists = (const list *)scan->lists.data;
    const double *numbers = (const double *)scan->numbers.data;
    size_t count = scan->lists.size / sizeof *lists;
    sketch->line = scan->damage_line  ? scan->damage_line
                   : scan->stray_line ? scan->stray_line
                                      : scan->line;
    if (scan->damage_line || scan->stray_line || scan->depth > 0) {
        es_sketch_fail(
            sketch, scan->damage_line ? "something in these brackets is not a number, or is missing"
                    : scan->stray_line ? "a number stands outside the brackets of the points: "
                                         "remove it, or give a table with a header"
                                       : "a bracket is never closed");
        return;
    }
    es_bytes points = {0};
    if (!add_axes(lists, count, numbers, &points)) {
        add_points(sketch, lists, count, numbers, &points);
    }
    if (points.failed) {
        es_sketch_out_of_memory(sketch);
    } else if (es_sketch_ok(sketch)) {
        es_table_draw_loops(sketch, (es_table_point *)points.data,
                            points.size / sizeof(es_table_point), false, false);
    }
    free(points.data);
}

bool es_read_brackets(es_sketch *sketch, const char *text) {
    if (!strpbrk(text, "([{")) {
        return false;
    }
    scanner scan = {0};
    es_lines lines = {text, 0};
    for (es_span line; es_lines_next(&lines, &line);) {
        scan.line = lines.number;
        scan_line(&scan, line);
    }
    size_t listed = 0;
    for (size_t i = 0; i < scan.lists.size / sizeof(list); i++) {
        listed += ((const list *)scan.lists.data)[i].count;
    }
    bool has_failed = scan.numbers.failed || scan.lists.failed;
    bool is_list = listed >= 4 && listed > scan.strays;
    if (has_failed) {
        es_sketch_out_of_memory(sketch);
    } else if (is_list) {
        draw_lists(sketch, &scan);
    }
    free(scan.numbers.data);
    free(scan.lists.data);
    return is_list || has_failed;
}
