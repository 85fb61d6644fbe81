/* Rows of two numbers that are not vertices: counts, titles and means. A row is dropped only on
 * evidence beyond its value. With less, it stays and gets a warning. */
#include "formats/read/table.h"

#include "formats/problem.h"

#include <math.h>
#include <string.h>

typedef struct {
    es_sketch *sketch;
    es_table_point *points;
    size_t count;
} point_list;

static void drop_front(point_list *list, size_t count, const char *what) {
    for (size_t i = 0; what && i < count; i++) {
        list->sketch->line = list->points[i].line;
        es_sketch_skip(list->sketch, "%s", what);
    }
    list->count -= count;
    memmove(list->points, list->points + count, list->count * sizeof *list->points);
}

static bool is_closed(const es_table_point *run, size_t count) {
    return count > 3 && es_table_is_closed(run, run + count - 1);
}

static bool has_fractions(const es_table_point *run, size_t count) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        found += !run[i].is_whole;
    }
    return 2 * found > count;
}

static es_extent extent_of(const es_table_point *run, size_t count) {
    es_point low = run[0].vertex.at;
    es_point high = low;
    for (size_t i = 1; i < count; i++) {
        low = (es_point){fmin(low.x, run[i].vertex.at.x), fmin(low.y, run[i].vertex.at.y)};
        high = (es_point){fmax(high.x, run[i].vertex.at.x), fmax(high.y, run[i].vertex.at.y)};
    }
    return (es_extent){low, high};
}

/* How far a point is outside the run's extent, in sizes of that. */
static double remoteness(const es_table_point *run, size_t count, es_point at) {
    es_extent box = extent_of(run, count);
    es_point nearest = {fmin(fmax(at.x, box.low.x), box.high.x),
                        fmin(fmax(at.y, box.low.y), box.high.y)};
    return es_distance(at, nearest) / es_distance(box.low, box.high);
}

/* Level with one neighbour and plumb with the other, as no stray row is by chance. */
static bool is_square_corner(es_point before, es_point at, es_point after) {
    return (before.x == at.x && at.y == after.y) || (before.y == at.y && at.x == after.x);
}

static bool runs_aft(const es_table_point *run, size_t count) {
    for (size_t i = 1; i < count; i++) {
        if (run[i].vertex.at.x < run[i - 1].vertex.at.x) {
            return false;
        }
    }
    return count >= 2 && run[count - 1].vertex.at.x > run[0].vertex.at.x;
}

/* Lednicer's aerofoils give two counts, then both surfaces from the nose to the tail. Some leave
 * out the second nose, or the counts. */
static bool unfold_aerofoil(point_list *list, bool may_have_counts) {
    es_point counts = list->points[0].vertex.at;
    double spare = counts.x + counts.y + 1 - (double)list->count;
    bool has_counts = may_have_counts && counts.x >= 2 && counts.y >= 2 &&
                      counts.x == floor(counts.x) && (spare == 0 || spare == 1);
    es_table_point *upper = list->points + has_counts;
    size_t count = list->count - has_counts;
    size_t split = 1;
    while (split < count && upper[split].vertex.at.x >= upper[split - 1].vertex.at.x) {
        split++;
    }
    /* A nose may overhang its first point, so counts with a shared nose are believed outright. */
    bool is_certain = has_counts && spare == 0 &&
                      es_distance(upper[0].vertex.at, upper[(size_t)counts.x].vertex.at) == 0;
    split = is_certain ? (size_t)counts.x : split;
    if (!is_certain && !(runs_aft(upper, split) && runs_aft(upper + split, count - split))) {
        return false;
    }
    es_table_point *lower = upper + split;
    double chord = es_distance(upper[0].vertex.at, lower[-1].vertex.at);
    bool tails_meet = fabs(lower[-1].vertex.at.x - upper[count - 1].vertex.at.x) <= 0.02 * chord;
    if (!is_certain &&
        !(tails_meet &&
          (has_counts ? (double)split == counts.x
                      : count >= 6 && es_distance(upper[0].vertex.at, lower[0].vertex.at) == 0))) {
        return false;
    }
    upper[0].before = lower[0].before = ES_NO_BREAK;
    for (es_table_point *front = upper, *back = lower - 1; front < back; front++, back--) {
        es_table_point kept = *front;
        *front = *back;
        *back = kept;
    }
    drop_front(list, has_counts, NULL);
    return true;
}

/* How many rows this one would count, as a count with a small flag or a leading id; or 0. */
static size_t rows_counted(const es_table_point *point, size_t left, bool is_second) {
    double count = is_second ? point->vertex.at.y : point->vertex.at.x;
    double other = is_second ? point->vertex.at.x : point->vertex.at.y;
    bool is_count = count == floor(count) && other == floor(other) && count >= 2 &&
                    count <= (double)left && (is_second ? other >= 1 : other >= 0 && other <= 3);
    return is_count ? (size_t)count : 0;
}

/* Whether the point is just the vertex that the run lacks, as a regular polygon's first is. */
static bool completes(const es_table_point *run, size_t count, es_point at) {
    double longest = 0;
    for (size_t i = 1; i < count; i++) {
        longest = fmax(longest, es_distance(run[i - 1].vertex.at, run[i].vertex.at));
    }
    es_point first = run[0].vertex.at;
    es_point last = run[count - 1].vertex.at;
    return is_square_corner(last, at, first) ||
           (es_distance(last, first) > 1.1 * longest &&
            fmax(es_distance(last, at), es_distance(at, first)) < 1.1 * longest);
}

/* Written unlike the run, or far from it, or a deep notch in it: few outlines start so. */
static bool is_misfit(const es_table_point *run, size_t count, const es_table_point *row) {
    es_point at = row->vertex.at;
    es_extent box = extent_of(run, count);
    bool is_inside = at.x > box.low.x && at.x < box.high.x && at.y > box.low.y && at.y < box.high.y;
    return count > 2 && !completes(run, count, at) &&
           ((row->is_whole && has_fractions(run, count)) || (is_inside && count > 3 && at.y <= 1) ||
            remoteness(run, count, at) > 1);
}

/* As in Surfer's BLN: a count, that many points, and so on to the very end. */
static bool drop_counts(point_list *list, bool is_second) {
    es_table_point *points = list->points;
    size_t blocks = 0;
    bool is_sure = false;
    for (size_t at = 0, rows; at < list->count; at += rows + 1, blocks++) {
        rows = rows_counted(points + at, list->count - at - 1, is_second);
        if (rows == 0 || (is_second && points[at].vertex.at.x != (double)blocks + 1)) {
            return false;
        }
        const es_table_point *run = points + at + 1;
        is_sure |= points[at].is_alone || (points[at].is_wordy && !run->is_wordy) ||
                   is_closed(run, rows) || is_misfit(run, rows, points + at);
    }
    if (is_closed(points, list->count) && !points[0].is_alone) {
        return false;
    }
    if (!is_sure) {
        if (list->count > 3 && !completes(points + 1, list->count - 1, points[0].vertex.at)) {
            es_formats_warn(
                &list->sketch->warnings,
                "line %u: this row was taken for a point, but may be a count of the points: "
                "remove it if so, or else repeat it at the end",
                points[0].line);
        }
        return false;
    }
    if (!points[0].is_alone &&
        !is_closed(points + 1, rows_counted(points, list->count - 1, is_second))) {
        list->sketch->line = points[0].line;
        es_sketch_skip(list->sketch, "a row that was taken for a count of the points");
    }
    size_t kept = 0;
    for (size_t at = 0, rows; at < list->count; at += rows + 1) {
        rows = rows_counted(points + at, list->count - at - 1, is_second);
        points[at + 1].before = ES_AFTER_COUNT;
        memmove(points + kept, points + at + 1, rows * sizeof *points);
        kept += rows;
    }
    list->count = kept;
    return true;
}

/* Whole numbers such as "2412 100", far from all that follows or before a loop that is closed. */
static void drop_titles(point_list *list) {
    const es_table_point *points = list->points;
    for (size_t titles = 3; titles > 0; titles--) {
        if (list->count < titles + 3 || is_closed(points, list->count)) {
            continue;
        }
        const es_table_point *rest = points + titles;
        size_t left = list->count - titles;
        double nearest = INFINITY;
        bool is_whole = true;
        for (size_t i = 0; i < titles; i++) {
            es_point at = points[i].vertex.at;
            nearest = fmin(nearest, at.x == 0 && at.y == 0 ? 0 : remoteness(rest, left, at));
            is_whole &= points[i].is_whole && points[i].id == rest->id;
        }
        bool stands_out = is_whole && has_fractions(rest, left);
        if (titles == 1 ? (stands_out && nearest > 20) || is_closed(rest, left)
                        : stands_out && nearest > 20 && left > 4) {
            drop_front(list, titles, "a row of numbers that was taken for a title");
            return;
        }
        if (titles == 1 && nearest > (stands_out ? 1 : 5)) {
            es_formats_warn(&list->sketch->warnings,
                            "line %u: this row was taken for a point, but is far from the others: "
                            "put # before it if it is a title or a count",
                            points[0].line);
        }
    }
}

/* A spreadsheet's last row may be the means or sums of its columns, with no label that is known. */
static void drop_summary(point_list *list) {
    const es_table_point *points = list->points;
    if (list->count < 5 || is_closed(points, list->count)) {
        return;
    }
    size_t count = list->count - 1;
    const es_table_point *last = points + count;
    es_point sum = {0, 0};
    double longest = 0;
    size_t wordy = 0;
    for (size_t i = 0; i < count; i++) {
        sum = (es_point){sum.x + points[i].vertex.at.x, sum.y + points[i].vertex.at.y};
        longest = fmax(longest, i ? es_distance(points[i - 1].vertex.at, points[i].vertex.at) : 0);
        wordy += points[i].is_wordy;
    }
    es_point mean = {sum.x / (double)count, sum.y / (double)count};
    double reach = 5e-3 * es_distance(mean, points[0].vertex.at);
    if (es_distance(last->vertex.at, mean) > reach && es_distance(last->vertex.at, sum) > reach) {
        return;
    }
    list->sketch->line = last->line;
    if ((last->before && !last[-1].before) || (last->is_wordy && wordy == 0) ||
        is_closed(points, count) ||
        (count > 8 && es_distance(last[-1].vertex.at, last->vertex.at) > 3 * longest)) {
        es_sketch_skip(list->sketch, "a row of totals or means");
        list->count--;
    } else if (!is_square_corner(last[-1].vertex.at, last->vertex.at, points[0].vertex.at)) {
        es_formats_warn(&list->sketch->warnings,
                        "line %u: this row was taken for a point, but is the mean or the total of "
                        "those above: remove it if it is no point",
                        last->line);
    }
}

/* "2024 03 survey" above plain pairs of numbers. */
static void check_wordy_start(const point_list *list) {
    size_t wordy = 0;
    for (size_t i = 0; i < list->count; i++) {
        wordy += list->points[i].is_wordy;
    }
    list->sketch->line = list->points[0].line;
    if (wordy == 1 && list->points[0].is_wordy) {
        es_sketch_fail(list->sketch,
                       "this could be a title or a point: put # before it, or take its words away");
    }
}

size_t es_table_drop_strays(es_sketch *sketch, es_table_point *points, size_t count,
                            const es_table_layout *layout) {
    point_list list = {sketch, points, count};
    bool is_plain = layout->ids == 0 && layout->form == ES_TABLE_VERTICES;
    bool is_settled =
        is_plain && (!layout->has_header || points[0].is_alone) && drop_counts(&list, false);
    if (!is_settled && points[0].is_alone && count > 1) {
        drop_front(&list, 1, NULL); /* some other figure, in the title's place */
    }
    is_settled = is_settled || (is_plain && !layout->has_header && drop_counts(&list, true)) ||
                 (is_plain && (unfold_aerofoil(&list, true) || unfold_aerofoil(&list, false)));
    if (!is_settled && !layout->has_header) {
        drop_titles(&list);
        check_wordy_start(&list);
    }
    if (!is_settled) {
        drop_summary(&list);
    }
    for (size_t i = 0; i < list.count; i++) {
        if (points[i].is_alone) {
            sketch->line = points[i].line;
            es_sketch_fail(sketch,
                           "y is missing in \"%.15g\", and that is no count of the rows below",
                           points[i].vertex.at.x);
        }
    }
    return list.count;
}
