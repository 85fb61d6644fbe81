#include "geometry/box.h"

#include <float.h>
#include <stdio.h>

es_frame es_frame_around(es_box box, double fallback_length) {
    double size = es_box_size(box);
    double length = exp2(round(log2(size > 0 ? size / 2 : fallback_length)));
    if (!(size >= 0)) {
        return (es_frame){.length = length};
    }
    /* With so few bits, the origin is subtracted from most coordinates exactly. */
    double grid = length / 4;
    return (es_frame){{grid * round((box.low.x + box.high.x) / 2 / grid),
                       grid * round((box.low.y + box.high.y) / 2 / grid)},
                      length};
}

double es_frame_rounding(es_frame frame, es_box box) {
    es_box given = {es_vec_step(frame.origin, frame.length, box.low),
                    es_vec_step(frame.origin, frame.length, box.high)};
    return DBL_EPSILON * (2 * es_box_reach(given) / frame.length + 8 * es_box_reach(box));
}

es_place_name es_frame_describe(es_frame frame, es_vec scaled) {
    es_vec point = es_vec_step(frame.origin, frame.length, scaled);
    /* To a ten-thousandth of the model's size or better, however far out it lies. */
    double grid = pow(10, floor(log10(frame.length)) - 4);
    es_place_name name;
    (void)snprintf(name.text, sizeof name.text, "(%.14g, %.14g)",
                   grid * round(point.x / grid) + 0.0, grid * round(point.y / grid) + 0.0);
    return name;
}
