/* Builds the parts of an es_geometry. */
#ifndef ES_CURVE_H
#define ES_CURVE_H

#include "geometry/geometry.h"

/* Builds the pieces of a shape that has passed es_shape_bounds, and sets all but the curve's
 * nesting. The caller frees the curve, even after a failure. */
es_status es_curve_init(es_curve *curve, const es_shape *shape, es_frame frame, const char *path,
                        es_error *error);
void es_curve_free(es_curve *curve);

/* These index a curve and a geometry for es_geometry_locate. */
es_status es_curve_index(es_curve *curve);
es_status es_geometry_index(es_geometry *geometry);

#endif
