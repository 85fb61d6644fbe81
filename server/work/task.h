/* One solve, of a plain job or of a study's member, within the daemon's memory and cores. */
#ifndef ES_TASK_H
#define ES_TASK_H

#include "study/study.h"
#include "work/queue.h"

typedef enum {
    ES_TASK_DONE,
    ES_TASK_FAILED,  /* see `problem`; a halted ticket ends here too */
    ES_TASK_NO_ROOM, /* for a modest task */
    ES_TASK_NO_PLAN, /* the solver that the job counted on is no longer cached */
    ES_TASK_YIELDED  /* a study has made way for someone else */
} es_task_outcome;

typedef struct {
    es_ticket *ticket;
    const es_job *job;
    int64_t member;   /* or ES_WHOLE_JOB */
    es_job_plan plan; /* of this solve alone; without factor_seconds, it will not factor */
    bool is_spare;    /* its model is not the job's own, so its solver is the first to be evicted */
    bool is_modest;   /* it runs only if it need not wait for memory, or evict a job's solver */
    int width;        /* 0 leaves the number of threads to es_cores_choose_width */

    es_draft *draft; /* whole, and the caller's to commit and free */
    es_job_stats stats;
    double cpu_seconds; /* of all attempts */
    bool was_cached;
    es_problem problem;
} es_task;

es_task_outcome es_task_run(es_task *task);

/* Drafts a study's whole result from its members. */
es_task_outcome es_task_assemble(es_task *task, const es_member_arrays *members);

/* Runs the members that are not yet stored, and drafts the whole result from them. */
es_task_outcome es_study_run(es_task *task);

/* Drafts a result from the part that the cluster has made. */
es_task_outcome es_offload_collect(es_task *task);

/* If the draft has failed, puts its cause in *problem. Returns false. */
bool es_draft_explain(const es_draft *draft, es_problem *problem);

#endif
