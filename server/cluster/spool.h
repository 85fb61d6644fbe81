/* The spool's files. SPOOL/ID holds one job, and is renamed SPOOL/ID.removed when the job ends:
 * that is atomic and needs no room on the disk. Functions that fail set errno. */
#ifndef ES_CLUSTER_SPOOL_H
#define ES_CLUSTER_SPOOL_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#define ES_SPOOL_REQUEST "job.json"
#define ES_SPOOL_MODEL "model.json"
#define ES_SPOOL_SCRIPT "task.sh"
#define ES_SPOOL_STATE "tasks.json"
#define ES_SPOOL_LOG(slurm_job) "slurm-" slurm_job ".log"

/* Makes the spool if need be. Returns a descriptor that locks it, or -1. */
int es_spool_lock(const char *spool);

bool es_spool_is_id(const char *id);

/* SPOOL/ID/NAME. */
bool es_spool_path(char path[PATH_MAX], const char *spool, const char *id, const char *name);

/* Makes the job's folder, unless it is there. */
bool es_spool_make(const char *spool, const char *id);

/* Replaces a file in the job's folder, whole or not at all. */
bool es_spool_write(const char *spool, const char *id, const char *name, const void *data,
                    size_t size);

/* The last line of a task's log, as printable ASCII; empty if there is none. */
void es_spool_last_words(const char *spool, const char *id, unsigned long slurm_job, char *text,
                         size_t size);

bool es_spool_mark_removed(const char *spool, const char *id);

/* Visits the id of each job that is marked as removed, or of each that is not. */
void es_spool_visit(const char *spool, bool removed, void (*visit)(void *user, const char *id),
                    void *user);

/* Deletes the folder of a job that is marked as removed. */
bool es_spool_delete(const char *spool, const char *id);

bool es_spool_delete_parts(const char *spool, const char *id);

#endif
