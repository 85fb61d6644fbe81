/* Jobs on Slurm. A job gets a folder in the spool, which the nodes share; its members run there as
 * `elascat solve --parts`, and leave their parts (result/part.h) in it.
 *
 * The folder is all the state there is, so a daemon that restarts only has to call es_cluster_start
 * again. Any thread may call any function. None but es_cluster_open and es_cluster_close waits for
 * Slurm: the cluster's own thread runs sbatch, squeue and scancel. */
#ifndef ES_CLUSTER_H
#define ES_CLUSTER_H

#include "job/problem.h"

#include <stddef.h>

/* The operator's settings, which are copied. All but `spool` may be NULL or 0. */
typedef struct {
    const char *spool; /* one daemon's own; made if need be */
    const char *partition, *account;
    const char *time_limit; /* of one task, in any form that `sbatch --time` takes */
    const char *program;    /* elascat's path on the nodes; by default this program's */
    int threads;            /* cores for one task; by default 1 */
} es_cluster_options;

/* Called on the cluster's thread with no lock held, so they may call the functions below. A call
 * that was already on its way may still come after es_cluster_remove. */
typedef struct {
    void *user;
    /* `phase` is a string constant, and `fraction` is of the job's members. */
    void (*progress)(void *user, const char *id, const char *phase, double fraction);
    /* Once for each es_cluster_start. If `failure` is NULL, every member has a part that succeeded.
     * The parts stay until es_cluster_remove. */
    void (*finished)(void *user, const char *id, const es_problem *failure);
    /* One line for the log. `id` may be NULL. */
    void (*log)(void *user, const char *id, const char *text);
} es_cluster_hooks;

typedef struct {
    const char *id; /* letters, digits, '-' and '_' */
    const void *request;
    size_t request_size;
    const char *model_text; /* for a job that gives a solver_id; otherwise NULL */
    size_t model_size;
    const char *plan;    /* stands for what a study's members are; empty for a plain job */
    size_t member_count; /* 1 for a plain job */
    size_t memory_bytes; /* of the largest member, by the estimate */
    double seconds;      /* of all members on one core, by the estimate */
} es_cluster_job;

typedef struct es_cluster es_cluster;

/* Fails if the spool cannot be written or is another daemon's, or if Slurm's commands are not on
 * PATH. Slurm itself may be down. The caller owns *cluster. */
bool es_cluster_open(const es_cluster_options *options, const es_cluster_hooks *hooks,
                     es_cluster **cluster, es_problem *problem);

/* Returns within a second, and leaves Slurm's jobs running. No hook is called after it. */
void es_cluster_close(es_cluster *cluster);

/* Writes the job to the spool and has it submitted or, if it is there already, picks it up where it
 * was. A full spool is ES_PROBLEM_STORAGE. Nothing in *job is needed after the call. */
bool es_cluster_start(es_cluster *cluster, const es_cluster_job *job, es_problem *problem);

/* The path of a member's part, for es_part_open. False if it does not fit. */
bool es_cluster_part_path(const es_cluster *cluster, const char *id, size_t member, char *path,
                          size_t size);

/* Cancels whatever the job still has in Slurm, and then deletes its folder; a restart does not stop
 * that. Call it whenever a cluster job ends: stored, failed, cancelled or deleted. The job need not
 * have been started since es_cluster_open, and an unknown id is no error. */
void es_cluster_remove(es_cluster *cluster, const char *id);

/* Removes each job in the spool that is not wanted, since a crash may come between a job's end and
 * es_cluster_remove. Call it once after a start. `is_wanted` gets the hooks' `user`. */
void es_cluster_remove_others(es_cluster *cluster, bool (*is_wanted)(void *user, const char *id));

#endif
