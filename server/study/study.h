/* Sweeps and pulses as independent members, and the whole result made from theirs.
 *
 * Run each member as a plain job, in any order and anywhere, and keep its arrays; then open the
 * result over them. The same request always gives the same members. A plain job counts as its own
 * single member, so callers need only one path. */
#ifndef ES_STUDY_H
#define ES_STUDY_H

#include "formats/writer.h"
#include "job/job.h"

/* Member `index` as a plain job with its own solver_id. Its problems name the member. The caller
 * owns *member, and destroys it before `job`. */
bool es_job_member(const es_job *job, size_t index, es_job **member, es_problem *problem);

/* What the writers may need to know. `value` is the user's choice among a sweep's, or NULL. The
 * setup borrows from the job and from *held, which the caller destroys first. */
bool es_job_setup(const es_job *job, const char *value, es_job **held, es_setup *setup,
                  es_problem *problem);

/* Adds a member's stats to *total, which starts as zeros: times add up, sizes are the largest
 * member's, and a warning is kept once, with the first member that gave it. */
void es_job_stats_add(const es_job *job, size_t index, const es_job_stats *member,
                      es_job_stats *total);

/* The members' stored arrays. One member is open at a time. */
typedef struct {
    void *user;
    bool (*open)(void *user, size_t index, es_array_source *source);
    void (*close)(void *user, const es_array_source *source); /* may be NULL */
} es_member_arrays;

typedef struct es_result es_result;

/* The whole result, computed as it is read, in bounded memory and by one thread at a time: a
 * sweep's arrays with their leading axis, or a pulse's traces. A sweep's boundary arrays are left
 * out, because meshes differ: `?member=i` is simply that member's own arrays. (A pulse's members
 * mean nothing to users.) `job` and members->user must outlive *result. */
bool es_result_open(const es_job *job, const es_member_arrays *members, es_result **result,
                    es_problem *problem);
const es_array_source *es_result_source(const es_result *result);
bool es_result_has_answers(const es_result *result); /* more than coordinates */
void es_result_close(es_result *result);

/* Streams the same arrays into a sink, for callers that store the whole result. */
bool es_result_write(const es_job *job, const es_member_arrays *members, const es_array_sink *sink,
                     es_problem *problem);

/* Arrays with the names and, near enough, the shapes that the whole result will have, but no
 * values: for trying a writer's options before the work is done. */
bool es_result_preview(const es_job *job, const es_job_estimate *estimate, es_result **result,
                       es_problem *problem);

/* Whether a sweep's whole result leaves this array of its members out. */
bool es_is_boundary_array(const char *name);

/* Declares and copies every array of a source. */
bool es_result_copy(const es_array_source *source, const es_array_sink *sink, es_problem *problem);

#endif
