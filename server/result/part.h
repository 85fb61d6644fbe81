/* A part: one member's arrays, stats and outcome in a file, for running members elsewhere.
 *
 *     elascat solve JOB.json --parts DIR [--members FIRST[-LAST]] [--model FILE] [--threads N]
 *
 * runs those members (all by default; a plain job is member 0) and leaves DIR/member-I.part for
 * each. A part appears whole or not at all, and a member that has succeeded is not run again. A
 * member that fails leaves a part with its problem, and ends the command with status 1 or 2. FILE
 * holds the model_text of a job that gives a solver_id.
 *
 * The file: the arrays' bytes, a JSON index, the index's offset in 8 bytes, and "ESPART1\n". */
#ifndef ES_PART_H
#define ES_PART_H

#include "job/job.h"

typedef struct es_part es_part;

/* Writes DIR/member-I.part into `path`. False if it does not fit. */
bool es_part_path(char *path, size_t size, const char *directory, size_t member);

/* Fails, with ES_PROBLEM_STORAGE, if the file is missing or damaged. The caller owns *part. */
bool es_part_open(const char *path, es_part **part, es_problem *problem);
void es_part_close(es_part *part);

/* Borrowed from the part. es_part_problem is NULL if the member succeeded. */
const es_problem *es_part_problem(const es_part *part);
const es_job_stats *es_part_stats(const es_part *part);
const es_array_source *es_part_source(const es_part *part);

/* Starts a part that es_part_finish will give the name `path`. Closing it sooner leaves no file. */
bool es_part_create(const char *path, es_part **part, es_problem *problem);
const es_array_sink *es_part_sink(const es_part *part);

/* A file with no name in `directory`, or in memory if that is NULL, for parts that are not kept.
 * Any number of threads may each fill a part of it at once. It must outlive its parts. */
typedef struct es_spool es_spool;
bool es_spool_create(const char *directory, es_spool **spool, es_problem *problem);
void es_spool_destroy(es_spool *spool);
bool es_part_create_in(es_spool *spool, es_part **part, es_problem *problem);

/* The errno of the part's last failure to write or read, or 0. */
int es_part_errno(const es_part *part);

/* `failure` is NULL if the member succeeded. */
bool es_part_finish(es_part *part, const es_job_stats *stats, const es_problem *failure,
                    es_problem *problem);

#endif
