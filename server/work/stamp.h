/* What a study's member is. Which member an index stands for depends on the version that planned
 * the study, so a stored member or part counts only if it bears the stamp that it would get now. */
#ifndef ES_STAMP_H
#define ES_STAMP_H

#include "job/job.h"

/* `member` is member `index` of `study`. */
void es_member_stamp(const es_job *study, size_t index, const es_job *member,
                     char stamp[ES_STAMP_SIZE]);

/* The same without the member at hand. Empty if there is no such member. */
void es_member_stamp_at(const es_job *study, size_t index, char stamp[ES_STAMP_SIZE]);

/* Whether these stats came from that member. */
bool es_member_has_stamp(const es_job *study, size_t index, const es_job_stats *stats);

/* The order in which `count` members are run. A pulse's highest frequencies cost the most, so they
 * go first, and the lanes then end together. */
static inline size_t es_member_in_turn(const es_job *study, size_t count, size_t turn) {
    return es_job_get_info(study)->is_pulse ? count - 1 - turn : turn;
}

#endif
