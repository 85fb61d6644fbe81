/* How closely each cluster of a tree is approached by the rest. Where outlines face each other
 * across a narrow gap, skeletons keep far more than the cluster's size suggests. */
#ifndef ES_CONTACT_H
#define ES_CONTACT_H

#include "geometry/box.h"

typedef struct {
    int32_t children[2]; /* -1 at a leaf */
    size_t begin, end;   /* its members' places in the tree's order */
    es_box box;
    /* The result: the sum of s / (s + d) over its members, for a member of size s whose nearest
     * partner outside the cluster is d away. */
    double near;
} es_branch;

typedef struct {
    size_t stride; /* one member in so many stands for the rest */
    double reach;  /* in a member's sizes */
    const void *user;
    es_box (*box_at)(const void *user, size_t place);
    bool (*are_partners)(const void *user, size_t place, size_t other, double gap);
    /* Optional: false if the branch holds none of a member's partners. */
    bool (*may_hold)(const void *user, size_t place, const es_branch *branch);
} es_members;

/* The root is last. */
void es_sum_contacts(const es_members *members, es_branch *branches, size_t count);

#endif
