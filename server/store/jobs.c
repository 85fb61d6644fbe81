#include "store/database.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* These are stored. */
static const char *const state_names[ES_JOB_STATE_COUNT] = {"queued", "running", "succeeded",
                                                            "failed", "cancelled"};
static const char *const cache_names[] = {NULL, "hit", "miss"};

const char *es_job_state_name(es_job_state state) {
    return state_names[state];
}

bool es_job_state_find(const char *name, es_job_state *state) {
    for (int i = 0; name && i < ES_JOB_STATE_COUNT; i++) {
        if (strcmp(name, state_names[i]) == 0) {
            *state = (es_job_state)i;
            return true;
        }
    }
    return false;
}

const char *es_cache_use_name(es_cache_use use) {
    return cache_names[use];
}

void es_record_release(es_record *record) {
    free(record->name);
    free(record->tags);
    free(record->report);
    record->name = record->tags = record->report = NULL;
}

bool es_record_copy(const es_record *from, es_record *to) {
    *to = *from;
    to->name = from->name ? strdup(from->name) : NULL;
    to->tags = from->tags ? strdup(from->tags) : NULL;
    to->report = from->report ? strdup(from->report) : NULL;
    if (!to->name != !from->name || !to->tags != !from->tags || !to->report != !from->report) {
        es_record_release(to);
        return false;
    }
    return true;
}

static bool read_record(es_db *db, sqlite3_stmt *row, es_record *record) {
    *record = (es_record){.key = sqlite3_column_int64(row, 0), .state = ES_JOB_FAILED};
    es_db_text_column(row, 1, record->id, sizeof record->id);
    es_db_text_column(row, 2, record->owner, sizeof record->owner);
    es_db_text_column(row, 3, record->solver_id, sizeof record->solver_id);
    es_job_state_find((const char *)sqlite3_column_text(row, 4), &record->state);
    const char *cache = (const char *)sqlite3_column_text(row, 5);
    if (cache) {
        record->cache = strcmp(cache, "hit") == 0 ? ES_CACHE_HIT : ES_CACHE_MISS;
    }
    record->created = sqlite3_column_int64(row, 6);
    record->started = sqlite3_column_int64(row, 7);
    record->finished = sqlite3_column_int64(row, 8);
    record->crashes = sqlite3_column_int(row, 9);
    record->plan = (es_job_plan){.members = (size_t)sqlite3_column_int64(row, 10),
                                 .peak_bytes = (size_t)sqlite3_column_int64(row, 11),
                                 .run_bytes = (size_t)sqlite3_column_int64(row, 12),
                                 .factor_seconds = sqlite3_column_double(row, 13),
                                 .run_seconds = sqlite3_column_double(row, 14),
                                 .needs_reference = sqlite3_column_int(row, 15),
                                 .names_solver = sqlite3_column_int(row, 16),
                                 .on_cluster = sqlite3_column_int(row, 17)};
    record->name = es_db_copy_column(db, row, 18, NULL);
    record->report = es_db_copy_column(db, row, 19, NULL);
    record->is_temporary = sqlite3_column_type(row, 20) != SQLITE_NULL;
    record->expires = sqlite3_column_double(row, 20);
    record->tags = es_db_copy_column(db, row, 21, NULL);
    if (db->status != ES_STORE_OK) {
        es_record_release(record);
    }
    return db->status == ES_STORE_OK;
}

static void add_tags(es_db *db, const es_record *record) {
    es_db_run(db, es_db_query(db, "INSERT INTO tags SELECT ?, key, value FROM json_each(?)", "it",
                              record->key, record->tags));
}

/* SQLite binds NaN as null. */
static double expiry_of(const es_record *record) {
    return record->is_temporary ? record->expires : NAN;
}

es_store_status es_store_add_job(es_store *store, es_record *record, const es_job_origin *origin) {
    const es_job_plan *plan = &record->plan;
    es_db *db = es_db_begin_write(store, 1 + origin->request.size + origin->model_text.size);
    if (origin->model) {
        es_db_keep_model(db, origin->model, &origin->model_text);
    }
    es_db_run(
        db,
        es_db_query(db,
                    "INSERT INTO jobs (id, owner, name, solver_id, status, created, report, "
                    "members, peak_bytes, run_bytes, factor_seconds, "
                    "run_seconds, needs_reference, names_solver, on_cluster, idempotency_key, "
                    "request_digest, expires, folded_name) "
                    "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, fold(?3))",
                    "tttttitzzzddnnnttd", record->id, record->owner, record->name,
                    record->solver_id, state_names[record->state], record->created, record->report,
                    plan->members, plan->peak_bytes, plan->run_bytes, plan->factor_seconds,
                    plan->run_seconds, plan->needs_reference, plan->names_solver, plan->on_cluster,
                    origin->idempotency_key, origin->request_digest, expiry_of(record)));
    record->key = sqlite3_last_insert_rowid(db->handle);
    es_db_run(db, es_db_query(db, "INSERT INTO requests VALUES (?, ?)", "ib", record->key,
                              &origin->request));
    add_tags(db, record);
    return es_db_end_write(store);
}

es_store_status es_store_label_job(es_store *store, const es_record *record) {
    es_db *db = es_db_begin_write(store, 1);
    es_db_one(db, es_db_query(db, "SELECT 1 FROM jobs WHERE key = ?", "i", record->key));
    es_db_run(db, es_db_query(db,
                              "UPDATE jobs SET name = ?1, folded_name = fold(?1), expires = ?2 "
                              "WHERE key = ?3",
                              "tdi", record->name, expiry_of(record), record->key));
    es_db_run(db, es_db_query(db, "DELETE FROM tags WHERE job = ?", "i", record->key));
    add_tags(db, record);
    return es_db_end_write(store);
}

void es_db_save_record(es_store *store, const es_record *record) {
    es_db *db = &store->writer;
    int changed =
        es_db_run(db, es_db_query(db,
                                  "UPDATE jobs SET status = ?, cache = ?, started = nullif(?, 0), "
                                  "finished = nullif(?, 0), report = ? "
                                  "WHERE key = ? AND finished IS NULL",
                                  "ttiiti", state_names[record->state], cache_names[record->cache],
                                  record->started, record->finished, record->report, record->key));
    if (changed == 0 && db->status == ES_STORE_OK) {
        db->status = ES_STORE_MISSING;
    }
    if (record->state == ES_JOB_FAILED || record->state == ES_JOB_CANCELLED) {
        es_db_disown_results(store, record->key);
    }
}

static es_store_status update_job(es_store *store, const es_record *record) {
    es_db_begin_write(store, 0);
    es_db_save_record(store, record);
    return es_db_end_write(store);
}

es_store_status es_store_update_job(es_store *store, const es_record *record) {
    es_store_status status = update_job(store, record);
    bool disowns = record->state == ES_JOB_FAILED || record->state == ES_JOB_CANCELLED;
    return status == ES_STORE_FULL && disowns &&
                   es_db_disown_in_steps(store, record->key, true) == ES_STORE_OK
               ? update_job(store, record)
               : status;
}

static int delete_job(es_store *store, int64_t key) {
    es_db *db = &store->writer;
    es_db_disown_results(store, key);
    return es_db_run(db, es_db_query(db, "DELETE FROM jobs WHERE key = ?", "i", key));
}

static es_store_status delete_at_once(es_store *store, int64_t key) {
    es_db_begin_write(store, 0);
    int deleted = delete_job(store, key);
    es_store_status status = es_db_end_write(store);
    return status == ES_STORE_OK && deleted == 0 ? ES_STORE_MISSING : status;
}

es_store_status es_store_delete_job(es_store *store, int64_t key) {
    es_store_status status = delete_at_once(store, key);
    return status == ES_STORE_FULL && es_db_disown_in_steps(store, key, false) == ES_STORE_OK
               ? delete_at_once(store, key)
               : status;
}

enum { EXPIRY_BATCH = 16 };

/* `search` gives the keys of jobs that are due at a time. Each goes in a transaction of its own,
 * in which it is found again, since its owner may have kept it meanwhile. */
static es_store_status delete_due(es_store *store, const char *search, int64_t time,
                                  size_t *count) {
    es_db *db = es_db_begin_read(store);
    es_db_one(db, es_db_query(db, search, "i", time));
    es_store_status status = es_db_end_read(store, db);
    for (*count = 0; status == ES_STORE_OK && *count < EXPIRY_BATCH;) {
        db = es_db_begin_write(store, 0);
        sqlite3_stmt *row = es_db_query(db, search, "i", time);
        int64_t key = es_db_one(db, row) ? sqlite3_column_int64(row, 0) : 0;
        sqlite3_reset(row);
        delete_job(store, key);
        status = es_db_end_write(store);
        if (status == ES_STORE_FULL && key) {
            status = es_store_delete_job(store, key);
        }
        *count += status == ES_STORE_OK;
    }
    return status == ES_STORE_MISSING ? ES_STORE_OK : status;
}

es_store_status es_store_expire(es_store *store, int64_t time, size_t *count) {
    es_store_status status =
        delete_due(store, "SELECT key FROM jobs WHERE finished < ? LIMIT 1", time, count);
    if (status != ES_STORE_OK || *count > 0) {
        return status;
    }
    es_db *db = es_db_begin_write(store, 0);
    int models = es_db_run(
        db, es_db_query(db,
                        "DELETE FROM models WHERE key IN (SELECT key FROM models WHERE "
                        "last_used < ? AND id NOT IN (SELECT solver_id FROM jobs) LIMIT ?)",
                        "in", time, EXPIRY_BATCH));
    status = es_db_end_write(store);
    if (status == ES_STORE_OK && models > 0) {
        *count = (size_t)models;
        atomic_store(&store->has_garbage, true);
    }
    return status;
}

es_store_status es_store_expire_temporary(es_store *store, int64_t now, size_t *count) {
    return delete_due(store,
                      "SELECT key FROM jobs WHERE expires IS NOT NULL AND "
                      "finished + 1e6 * expires <= ? LIMIT 1",
                      now, count);
}

es_store_status es_store_requeue_jobs(es_store *store, bool crashed) {
    es_db *db = es_db_begin_write(store, 0);
    es_db_run(db, es_db_query(db,
                              "UPDATE jobs SET status = 'queued', crashes = crashes + ? "
                              "WHERE status = 'running' AND NOT on_cluster",
                              "n", crashed));
    return es_db_end_write(store);
}

es_store_status es_store_get_job(es_store *store, const char *id, es_record *record) {
    es_db *db = es_db_begin_read(store);
    sqlite3_stmt *row = es_db_query(db, ES_SELECT_RECORDS "WHERE id = ?", "t", id);
    if (es_db_one(db, row)) {
        read_record(db, row, record);
    }
    return es_db_end_read(store, db);
}

es_store_status es_store_find_retry(es_store *store, const char *owner, const char *idempotency_key,
                                    char id[ES_RECORD_ID_SIZE], char digest[ES_DIGEST_SIZE]) {
    es_db *db = es_db_begin_read(store);
    sqlite3_stmt *row = es_db_query(
        db, "SELECT id, request_digest FROM jobs WHERE owner = ? AND idempotency_key = ?", "tt",
        owner, idempotency_key);
    if (es_db_one(db, row)) {
        es_db_text_column(row, 0, id, ES_RECORD_ID_SIZE);
        es_db_text_column(row, 1, digest, ES_DIGEST_SIZE);
    }
    return es_db_end_read(store, db);
}

void es_db_visit_records(es_db *db, sqlite3_stmt *rows, es_record_visitor visit, void *user) {
    es_record record;
    while (es_db_next(db, rows) && read_record(db, rows, &record)) {
        if (!visit(user, &record)) {
            db->status = es_store_fail(ES_STORE_FAILED, "there is not enough memory");
        }
        es_record_release(&record);
    }
}

es_store_status es_store_list_unfinished(es_store *store, es_record_visitor visit, void *user) {
    es_db *db = es_db_begin_read(store);
    es_db_visit_records(
        db,
        es_db_query(db, ES_SELECT_RECORDS "WHERE status IN ('queued', 'running') ORDER BY key", ""),
        visit, user);
    return es_db_end_read(store, db);
}

es_store_status es_store_get_request(es_store *store, int64_t key, char **data, size_t *size) {
    es_db *db = es_db_begin_read(store);
    sqlite3_stmt *row = es_db_query(db, "SELECT body FROM requests WHERE job = ?", "i", key);
    *data = es_db_one(db, row) ? es_db_copy_column(db, row, 0, size) : NULL;
    return es_db_end_read(store, db);
}
