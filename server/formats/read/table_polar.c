/* Tables of angle and radius. */
#include "formats/read/table.h"

#include "formats/problem.h"

#include <math.h>

/* With no unit, angles that pass a full turn in radians are degrees. */
void es_table_convert_polar(es_sketch *sketch, es_table_point *points, size_t count, double unit) {
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = fmax(largest, fabs(points[i].vertex.at.y));
    }
    bool is_degrees = unit == ES_IN_DEGREES || (unit != ES_IN_RADIANS && largest > 7);
    for (size_t i = 0; i < count; i++) {
        es_point at = points[i].vertex.at;
        es_point along = is_degrees ? es_direction(at.y) : (es_point){cos(at.y), sin(at.y)};
        points[i].vertex.at = (es_point){at.x * along.x, at.x * along.y};
        if (at.x < 0) {
            sketch->line = points[i].line;
            es_sketch_fail(sketch, "the table looks polar, but this radius is negative");
        }
    }
}

/* A column that rises evenly through one turn, beside one that is positive. */
void es_table_doubt_polar(es_sketch *sketch, const es_table_point *points, size_t count) {
    for (int axis = 0; count >= 6 && axis < 2; axis++) {
        double first = axis ? points[0].vertex.at.y : points[0].vertex.at.x;
        double last = first;
        bool rises = true;
        for (size_t i = 1; i < count && rises; i++) {
            es_point at = points[i].vertex.at;
            rises = (axis ? at.y : at.x) > last && (axis ? at.x : at.y) > 0;
            last = axis ? at.y : at.x;
        }
        double turn = last - first > 7 ? 360 : 2 * M_PI;
        double steps = (last - first) / turn * (double)count;
        if (rises && steps > 0.999 * (double)(count - 1) && steps < 1.001 * (double)count) {
            es_formats_warn(
                &sketch->warnings,
                "line %u: the columns were taken as x and y, but one spans a full turn; "
                "if they are polar, name them \"angle\" and \"radius\"",
                points[0].line);
        }
    }
}
