#include "solver/contact.h"

#include <math.h>

/* Odd, so that the members looked at take turns among the kinds and components. */
enum { PARTNER_STRIDE = 3 };

typedef struct {
    const es_members *members;
    const es_branch *branches;
    size_t place;
    es_box box;
    double squared_gap;
} search;

static double squared_gap(es_box a, es_box b) {
    double x = es_greater(es_greater(a.low.x - b.high.x, b.low.x - a.high.x), 0);
    double y = es_greater(es_greater(a.low.y - b.high.y, b.low.y - a.high.y), 0);
    return x * x + y * y;
}

static void approach(search *from, const es_branch *branch) {
    const es_members *members = from->members;
    if (squared_gap(from->box, branch->box) >= from->squared_gap ||
        (members->may_hold && !members->may_hold(members->user, from->place, branch))) {
        return;
    }
    if (branch->children[0] >= 0) {
        const es_branch *children[2] = {&from->branches[branch->children[0]],
                                        &from->branches[branch->children[1]]};
        int nearer =
            squared_gap(from->box, children[1]->box) < squared_gap(from->box, children[0]->box);
        approach(from, children[nearer]);
        approach(from, children[!nearer]);
        return;
    }
    for (size_t i = branch->begin; i < branch->end; i += PARTNER_STRIDE) {
        double squared = squared_gap(from->box, members->box_at(members->user, i));
        if (squared < from->squared_gap &&
            members->are_partners(members->user, from->place, i, sqrt(squared))) {
            from->squared_gap = squared;
        }
    }
}

void es_sum_contacts(const es_members *members, es_branch *branches, size_t count) {
    es_branch *root = &branches[count - 1];
    for (size_t place = members->stride / 2; place < root->end; place += members->stride) {
        es_box box = members->box_at(members->user, place);
        double size = es_greater(box.high.x - box.low.x, box.high.y - box.low.y);
        double farthest = members->reach * size * members->reach * size;
        search from = {members, branches, place, box, farthest};
        for (es_branch *branch = root; branch->children[0] >= 0;) {
            int side = place >= branches[branch->children[0]].end;
            approach(&from, &branches[branch->children[!side]]);
            branch = &branches[branch->children[side]];
            double q = from.squared_gap < farthest ? size / (size + sqrt(from.squared_gap)) : 0;
            branch->near += (double)members->stride * q;
        }
    }
}
