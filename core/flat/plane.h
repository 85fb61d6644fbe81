/* Where a plane wave travels among the layers. */
#ifndef ES_FLAT_PLANE_H
#define ES_FLAT_PLANE_H

#include "flat/stack.h"

/* The stack that it arrives in. After a failure there is nothing to free. */
es_status es_plane_stack(const es_model *model, const es_source *source, const char *path,
                         es_stack *stack, es_error *error);

es_line es_plane_line(const es_stack *stack, const es_source *source, es_complex turn);

#endif
