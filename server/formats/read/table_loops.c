/* Where one loop of a table ends and the next begins. */
#include "formats/read/table.h"

#include "formats/problem.h"

#include <math.h>
#include <stdlib.h>

/* What the file as a whole says of its loops. */
typedef struct {
    bool has_ids, speaks_of_cracks;
    bool closes_loops; /* some repeat their first point, so one that does not may be open */
} habits;

static int compare_by_id(const void *one, const void *other) {
    const es_table_point *first = one;
    const es_table_point *second = other;
    return first->id != second->id ? (first->id > second->id) - (first->id < second->id)
                                   : (first->line > second->line) - (first->line < second->line);
}

/* Brings each id's rows together, with the loops in the order of their first lines. */
static void group_by_id(es_table_point *points, size_t count) {
    qsort(points, count, sizeof *points, compare_by_id);
    uint64_t id = 0;
    for (size_t i = 0; i < count; i++) {
        bool is_first = i == 0 || points[i].id != id;
        id = points[i].id;
        points[i].id = is_first ? points[i].line : points[i - 1].id;
    }
    qsort(points, count, sizeof *points, compare_by_id);
}

static double step_before(const es_table_point *point) {
    return es_distance(point[-1].vertex.at, point->vertex.at);
}

bool es_table_is_closed(const es_table_point *first, const es_table_point *last) {
    es_point start = first->vertex.at;
    return last - first >= 3 && es_distance(start, last->vertex.at) <=
                                    1e-9 * step_before(first + 1) + 1e-14 * hypot(start.x, start.y);
}

/* An empty row inside a loop that is never closed may be a stray, or may part two loops. */
static void check_gaps(es_sketch *sketch, const es_table_point *loop, size_t count) {
    double longest = 0;
    const es_table_point *suspect = NULL;
    size_t run = 1;
    for (size_t i = 1; i < count; i++, run++) {
        bool parts = loop[i].before && run >= 3 && i + 2 < count && !loop[i + 1].before &&
                     !loop[i + 2].before;
        if (!parts) {
            longest = fmax(longest, step_before(loop + i));
        } else if (!suspect || step_before(loop + i) > step_before(suspect)) {
            suspect = loop + i;
        }
        run = loop[i].before ? 0 : run;
    }
    if (suspect && step_before(suspect) > 1.5 * longest) {
        sketch->line = suspect->line;
        es_sketch_fail(sketch,
                       "a new loop seems to start here, but the one before is not closed: repeat "
                       "its first point, add a column \"loop\", or remove the gap above");
    } else if (suspect) {
        es_formats_warn(
            &sketch->warnings,
            "line %u: the loop goes on past the gap above, because it was not closed there",
            suspect->line);
    }
}

static void draw_points(es_sketch *sketch, const es_table_point *loop, size_t count) {
    es_sketch_move(sketch, loop[0].vertex.at);
    for (size_t i = 1; i < count; i++) {
        sketch->line = loop[i].line;
        if (loop[i].before == ES_AFTER_MISSING) {
            es_sketch_fail(sketch,
                           "the row above has no x and y, and the loop is not closed there");
        } else if (fabs(loop[i].z - loop[0].z) >
                   1e-6 * es_distance(loop[i].vertex.at, loop[0].vertex.at) + 1e-14) {
            es_sketch_fail(sketch,
                           "z is %g here but %g on line %u, and outlines must lie in the x-y plane",
                           loop[i].z, loop[0].z, loop[0].line);
        }
        es_sketch_edge(sketch, loop[i].vertex.at, loop[i - 1].vertex.bulge);
    }
}

/* A loop is closed for the user, unless the file says that it is open. */
static void draw_loop(es_sketch *sketch, const es_table_point *loop, size_t count, habits file) {
    const es_table_point *last = loop + count - 1;
    bool is_repeated = es_table_is_closed(loop, last);
    if (!file.has_ids && !is_repeated) {
        check_gaps(sketch, loop, count);
    }
    sketch->line = loop[0].line;
    if (count < 2) {
        es_sketch_fail(sketch, "the loop that starts here has only one point%s",
                       file.has_ids ? ": is its id written alike in each of its rows?" : "");
    }
    sketch->traits = (es_piece_traits){.layers = {loop->layer, loop->layer}};
    draw_points(sketch, loop, count);
    if (!es_sketch_ok(sketch)) {
        return;
    }
    es_piece *piece = es_sketch_last(sketch);
    bool is_free = !is_repeated && loop->closure != ES_STATED_CLOSED && last->vertex.bulge == 0;
    bool runs_one_way =
        is_free && es_vertices_advance(es_sketch_vertices(sketch, piece), piece->count);
    bool is_stated_open = !is_repeated && loop->closure == ES_STATED_OPEN;
    if (piece->count > 1 &&
        (is_stated_open || (runs_one_way && loop->closure == ES_CALLED_CRACK))) {
        piece->kind = ES_PIECE_PATH;
        piece->traits.is_crack = is_stated_open;
    } else if (is_free && count == 2 && loop->vertex.bulge == 0) {
        piece->kind = ES_PIECE_OPEN;
    } else {
        piece->traits.may_be_open = is_free;
        piece->traits.is_doubtful = runs_one_way && (file.speaks_of_cracks || file.closes_loops);
        if (last->vertex.bulge != 0 && !is_repeated) {
            es_sketch_edge(sketch, loop[0].vertex.at, last->vertex.bulge);
        }
        es_sketch_close(sketch, 1e-9);
    }
}

/* Pairs of points between gaps, as gnuplot draws segments. Two pairs that run round are a box. */
static bool lists_segments(const es_table_point *points, size_t count) {
    for (size_t i = 1; i < count; i++) {
        if ((points[i].before != ES_NO_BREAK) != (i % 2 == 0)) {
            return false;
        }
    }
    return count % 2 == 0 &&
           (count > 4 ||
            (count == 4 && es_point_dot(es_step(points[0].vertex.at, points[1].vertex.at),
                                        es_step(points[2].vertex.at, points[3].vertex.at)) > 0));
}

/* Where the loop that starts at `first` ends. */
static size_t end_of_loop(const es_table_point *points, size_t first, size_t count,
                          bool parts_at_gaps) {
    for (size_t next = first + 1; next < count; next++) {
        const es_table_point *point = points + next;
        bool has_more = next + 2 < count && point[2].id == point->id &&
                        step_before(point + 1) > 0 && (step_before(point) > 0 || next + 3 < count);
        if (point->id != point[-1].id || point->before == ES_AFTER_COUNT ||
            (point->before == ES_AFTER_RESTART && !es_table_is_closed(points + first, point)) ||
            (point->before && parts_at_gaps && next > first + 1) ||
            ((point->before || has_more) && es_table_is_closed(points + first, point - 1))) {
            return next;
        }
    }
    return count;
}

void es_table_draw_loops(es_sketch *sketch, es_table_point *points, size_t count, bool has_ids,
                         bool speaks_of_cracks) {
    if (count == 0) {
        return;
    }
    if (has_ids) {
        group_by_id(points, count);
    }
    habits file = {has_ids, speaks_of_cracks, false};
    bool parts_at_gaps = !has_ids && lists_segments(points, count);
    for (size_t first = 0, end; first < count; first = end) {
        end = end_of_loop(points, first, count, parts_at_gaps);
        file.closes_loops |= es_table_is_closed(points + first, points + end - 1);
    }
    for (size_t first = 0, end; first < count && es_sketch_ok(sketch); first = end) {
        end = end_of_loop(points, first, count, parts_at_gaps);
        draw_loop(sketch, points + first, end - first, file);
    }
}
