/* Whether two pieces cross or touch. */
#ifndef ES_MEETING_H
#define ES_MEETING_H

#include "geometry/piece.h"

/* Where a search for a contact between two pieces stands. */
typedef struct {
    const es_piece *pieces[2];
    double tolerance;
    /* For each end of the first piece, the end of the second that is the same vertex, or -1. */
    int shared[2];
    double t[2]; /* of the contact found */
} es_meeting;

/* Whether they cross or touch anywhere but at the ends that they share. Each must be one that
 * hull.h serves. */
bool es_pieces_meet(es_meeting *meeting);

#endif
