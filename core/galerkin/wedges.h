/* Which ends of panels share a value: one wedge of material lies between two open edges. */
#ifndef ES_WEDGES_H
#define ES_WEDGES_H

#include "mesh/panel.h"
#include "physics/setting.h"

typedef struct {
    int32_t parent;
    bool is_pinned;      /* its value is 0: beside a void in a fluid, at a tail's end, or a gauge */
    bool is_disturbed;   /* it touches a body or a crack */
    int32_t flat_region; /* a layer in which it touches an undisturbed interface, or -1 */
    double modulus;      /* the largest |mu| in it */
    int32_t index, lift; /* for the caller */
} es_wedge;

/* Four for each panel on an edge, or NULL if memory ran out. The caller frees them. */
es_wedge *es_wedges_find(const es_setting *setting, const es_paneling *paneling);

/* `end` is 0 at the panel's `from`, and `side` is its edge's. */
static inline es_wedge *es_wedge_at(es_wedge *wedges, size_t panel, int end, int side) {
    es_wedge *wedge = &wedges[4 * panel + 2 * (size_t)end + (size_t)side];
    while (&wedges[wedge->parent] != wedge) {
        wedge = &wedges[wedge->parent];
    }
    return wedge;
}

#endif
