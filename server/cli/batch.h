/* Runs a range of a job's members side by side, for `elascat solve`. */
#ifndef ES_BATCH_H
#define ES_BATCH_H

#include "result/part.h"
#include "study/study.h"

typedef struct {
    const es_job *job;
    size_t first, count;
    int threads, lanes; /* in all; and members at once */

    /* Either a folder of part files, or a spool with a place in `parts` for each member. */
    const char *folder;
    es_spool *spool;
    es_part **parts;
    bool drop_boundary;

    /* Called by any thread, with the fraction of a lone member's phase or of all the members.
     * Returning false cancels. */
    bool (*progress)(void *user, const char *phase, double fraction);
    void *user;
} es_batch;

/* Stops at the first failure. *stats has the members that were run, even then. */
bool es_batch_run(const es_batch *batch, es_job_stats *stats, es_problem *problem);

#endif
