/* A plain cluster's block of the matrix, as its children have left it. */
#ifndef ES_FRONT_H
#define ES_FRONT_H

#include "solver/tree.h"

/* Sets `front` to the transpose of that block. False if the run has failed. */
bool es_assemble_front(const es_work *work, const es_cluster *cluster,
                       const es_cluster *const children[2], es_view front);

/* whole = standing + the radiating part of the entries among `list`. */
void es_add_radiation(const es_work *work, es_list list, es_view standing, es_view whole);

#endif
