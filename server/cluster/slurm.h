/* sbatch, squeue and scancel.
 *
 * A job's members are dealt into tasks, and a run of tasks goes to Slurm as one array named
 * "elascat-ID.ATTEMPT.FIRST_TASK". The name alone says whose task a line of squeue is, so a crash
 * just after sbatch loses nothing. Every argument is a number, a job's id or the operator's. */
#ifndef ES_CLUSTER_SLURM_H
#define ES_CLUSTER_SLURM_H

#include "cluster/cluster.h"
#include "cluster/command.h"

enum { ES_CLUSTER_ID_SIZE = 64 };

typedef struct {
    es_cluster_options options; /* with the defaults filled in, and absolute paths */
    int stop_fd;                /* readable once commands should give up */
    size_t array_limit;         /* the longest array that Slurm has not yet refused */
} es_slurm;

typedef struct {
    const char *id;
    size_t member_count, task_count;
    size_t first_task, count;
    unsigned attempt;
    size_t memory_mib;
} es_slurm_array;

typedef enum {
    ES_SLURM_ACCEPTED,
    ES_SLURM_TOO_LONG, /* beyond MaxArraySize or max_array_tasks */
    ES_SLURM_TOO_MANY, /* beyond the jobs that we may have queued just now */
    ES_SLURM_NO_ANSWER,
    ES_SLURM_REFUSED
} es_slurm_answer;

es_slurm_answer es_slurm_submit(const es_slurm *slurm, const es_slurm_array *array,
                                char complaint[ES_COMPLAINT_SIZE]);

/* The first member of a task. The batch script has the same formula. */
static inline size_t es_slurm_first_member(size_t task, size_t member_count, size_t task_count) {
    return task * member_count / task_count;
}

/* The batch script. It runs in the job's folder. */
extern const char es_slurm_script[];

/* In rising order of life. */
typedef enum { ES_TASK_ENDED, ES_TASK_PENDING, ES_TASK_RUNNING } es_task_state;

typedef struct {
    char id[ES_CLUSTER_ID_SIZE];
    size_t task;
    unsigned attempt;
    unsigned long array_job, job; /* Slurm's ids: of the array, and of this task alone */
    es_task_state state;
    char name[100], state_name[24], reason[64];
    int wait_status;
} es_slurm_task;

typedef struct {
    size_t count;
    es_slurm_task *tasks;
} es_slurm_listing;

/* All our tasks that Slurm remembers. The caller frees listing->tasks. */
bool es_slurm_list(const es_slurm *slurm, es_slurm_listing *listing,
                   char complaint[ES_COMPLAINT_SIZE]);

typedef enum {
    ES_SLURM_CLEAR, /* none of them was alive in the listing */
    ES_SLURM_CANCELLING,
    ES_SLURM_STUCK /* see the complaint */
} es_slurm_clearing;

/* Cancels a job's tasks. Call it with each new listing until it is clear. */
es_slurm_clearing es_slurm_cancel_all(const es_slurm *slurm, const es_slurm_listing *listing,
                                      const char *id, char complaint[ES_COMPLAINT_SIZE]);

#endif
