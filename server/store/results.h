/* Results in the store. A job has one result of its own, and a study one more for each member.
 * Arrays go in as chunks, over many transactions, but a result can be seen only once it has been
 * committed: it is whole or absent. */
#ifndef ES_STORE_RESULTS_H
#define ES_STORE_RESULTS_H

#include "formats/arrays.h"
#include "store/store.h"

#include <stdatomic.h>

enum { ES_WHOLE_JOB = -1 }; /* in place of a member's index */

/* A result that is being written. One thread at a time. */
typedef struct es_draft es_draft;

/* NULL if memory is short. */
es_draft *es_draft_begin(es_store *store, int64_t job, int64_t member);
es_array_sink es_draft_sink(es_draft *draft);

/* Makes the sink fail once *halted is set. */
void es_draft_watch(es_draft *draft, const atomic_bool *halted);

/* Why the sink failed, if it did. `cause` is borrowed from the draft. */
es_store_status es_draft_status(const es_draft *draft, const char **cause);

typedef struct {
    const char *report;      /* kept beside the result; may be NULL */
    const es_record *record; /* saved in the same transaction; may be NULL */
    bool drop_members;       /* the job's other results become garbage */
} es_commit;

/* Makes the result visible, in place of any that was there. Fails if an array is incomplete,
 * and is ES_STORE_MISSING if the job has ended. */
es_store_status es_draft_commit(es_draft *draft, const es_commit *commit);

/* What was written and not committed becomes garbage. */
void es_draft_free(es_draft *draft);

/* A result that is being read. It stays readable if its job is deleted meanwhile. One thread at a
 * time. */
typedef struct es_stored es_stored;

es_store_status es_stored_open(es_store *store, int64_t job, int64_t member, es_stored **stored);
const es_array_source *es_stored_source(const es_stored *stored);
void es_stored_close(es_stored *stored);

/* Makes one member's result garbage. */
es_store_status es_store_drop_member(es_store *store, int64_t job, size_t member);

/* Visits each member that has been committed. The report is borrowed, and may be NULL. */
es_store_status es_store_list_members(es_store *store, int64_t job,
                                      void (*visit)(void *user, size_t member, const char *report),
                                      void *user);

#endif
