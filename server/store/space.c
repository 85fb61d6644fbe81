/* Disk space: checkpoints, what is kept against a full disk, and garbage.
 *
 * Deleting is a write, which needs room in the log, and the log is reused only once all of it has
 * moved into the database. Another program may take every free block at any moment. So, where the
 * file system can promise blocks:
 *
 * - the database owns the blocks for whatever the log holds, before that is written;
 * - the log owns its first RESERVE_BYTES, and keeps them while the disk is full or nobody serves
 * it;
 * - on a full disk every write starts at the log's head, and is small enough for those blocks. */
#include "store/database.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#define RESERVE_TEXT "1572864"

enum {
    RESERVE_BYTES = 1572864,
    MARGIN_BYTES = 512 << 10, /* of free space, below which the disk counts as full */
    SLACK_BYTES = 128 << 10,  /* for the pages that any write may add to the database */
    TRUST_MICROSECONDS = 500000,
    CHUNKS_PER_STEP = 32,
    RESULTS_PER_STEP = 64,
    CRAMPED_STEP = 8,
    WORTH_SHRINKING_BYTES = 256 << 10
};

static bool has_free(const es_store *store, uint64_t bytes) {
    struct statvfs disk;
    /* If it does not say, the write itself will. */
    return fstatvfs(store->folder_fd, &disk) != 0 || disk.f_blocks == 0 ||
           (uint64_t)disk.f_bavail * disk.f_frsize >= bytes;
}

static bool is_full(es_store *store) {
    bool full = !has_free(store, MARGIN_BYTES);
    int64_t now = es_microseconds_now();
    store->roomy_from = full                             ? INT64_MAX
                        : store->roomy_from == INT64_MAX ? now + TRUST_MICROSECONDS
                                                         : store->roomy_from;
    return full;
}

/* Blocks that we have only just freed may go to whoever filled the disk. */
static bool may_let_go_of_reserve(es_store *store) {
    return !is_full(store) && es_microseconds_now() >= store->roomy_from;
}

/* Has the database own the blocks up to `size`. A checkpoint gives up those beyond its end. */
static bool own_blocks(es_store *store, int64_t size) {
    struct stat file;
    if (size <= store->owned_bytes || fstat(store->database_fd, &file) != 0) {
        return true;
    }
    int64_t from = file.st_size > store->owned_bytes ? file.st_size : store->owned_bytes;
    if (from < size && fallocate(store->database_fd, FALLOC_FL_KEEP_SIZE, from, size - from) != 0) {
        return errno != ENOSPC && errno != EDQUOT;
    }
    store->owned_bytes = size;
    return true;
}

void es_db_keep_reserve(es_store *store) {
    struct stat file;
    (void)fallocate(store->log_fd, FALLOC_FL_KEEP_SIZE, 0, RESERVE_BYTES);
    if (fstat(store->database_fd, &file) == 0) {
        own_blocks(store, file.st_size + SLACK_BYTES);
    }
}

/* SQLite cuts the log to its limit at the first write after a restart, so this makes one. */
static void cut_log_to_reserve(es_store *store) {
    struct stat log;
    sqlite3 *handle = store->writer.handle;
    if (fstat(store->log_fd, &log) == 0 && log.st_size > RESERVE_BYTES) {
        (void)sqlite3_exec(handle,
                           "PRAGMA journal_size_limit = " RESERVE_TEXT ";"
                           "PRAGMA application_id = " ES_DB_APPLICATION_TEXT,
                           NULL, NULL, NULL);
        (void)sqlite3_exec(handle, ES_DB_USUAL_LOG_LIMIT, NULL, NULL, NULL);
    }
}

void es_db_checkpoint(es_store *store, bool shrink) {
    sqlite3 *handle = store->writer.handle;
    int in_log = 0;
    int moved = 0;
    bool full = is_full(store);
    bool empties = shrink && may_let_go_of_reserve(store);
    int code = sqlite3_wal_checkpoint_v2(handle, NULL, SQLITE_CHECKPOINT_PASSIVE, &in_log, &moved);
    if (code == SQLITE_OK && (moved > 0 || in_log == 0 || full)) {
        /* A backup's snapshot holds the log for minutes, so wait for readers only briefly. */
        sqlite3_busy_timeout(handle, full ? 250 : 10);
        code = sqlite3_wal_checkpoint_v2(
            handle, NULL, empties ? SQLITE_CHECKPOINT_TRUNCATE : SQLITE_CHECKPOINT_RESTART, NULL,
            NULL);
        sqlite3_busy_timeout(handle, 2000);
        if (code == SQLITE_OK) {
            store->log_pages = 0;
            store->oversized = store->oversized && !empties && !(shrink && full);
        }
    }
    store->owned_bytes = 0;
    es_db_keep_reserve(store);
    if (code == SQLITE_OK && store->log_pages == 0 && shrink && !empties) {
        cut_log_to_reserve(store);
    }
}

/* New bytes go to the log, and then to the database. */
static bool fits(es_store *store, size_t growth) {
    int64_t size = es_db_read_number(&store->writer, "PRAGMA page_count") * ES_DB_PAGE_BYTES;
    return has_free(store, 2 * (uint64_t)growth + MARGIN_BYTES) &&
           own_blocks(store, size + (int64_t)(growth + growth / 64) + SLACK_BYTES);
}

bool es_db_make_room(es_store *store, size_t growth) {
    if (growth == 0) {
        if (is_full(store) && store->log_pages > 0) {
            es_db_checkpoint(store, false);
        }
        return true;
    }
    if (fits(store, growth)) {
        return true;
    }
    struct stat log;
    es_db_checkpoint(store, fstat(store->log_fd, &log) == 0 && log.st_size > RESERVE_BYTES);
    return fits(store, growth);
}

void es_db_prepare_to_close(es_store *store) {
    int keep = 1;
    sqlite3 *handle = store->writer.handle;
    (void)sqlite3_file_control(handle, "main", SQLITE_FCNTL_PERSIST_WAL, &keep);
    if (!may_let_go_of_reserve(store)) {
        es_db_checkpoint(store, false);
        (void)sqlite3_db_config(handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    }
}

void es_store_tidy(es_store *store, double idle_seconds) {
    es_db_take_turn(store);
    if ((store->log_pages > 0 || store->oversized) &&
        (double)(es_microseconds_now() - store->last_write) >= 1e6 * idle_seconds) {
        es_db_checkpoint(store, store->oversized);
    }
    es_db_end_turn(store);
}

uint64_t es_store_size(const es_store *store) {
    struct stat database;
    struct stat log;
    if (fstatat(store->folder_fd, ES_DB_FILE, &database, 0) != 0 ||
        fstat(store->log_fd, &log) != 0) {
        return 0;
    }
    return (uint64_t)database.st_size + (uint64_t)log.st_size;
}

void es_store_pin(es_store *store, es_pin *pin, int64_t result) {
    pthread_mutex_lock(&store->lock);
    *pin = (es_pin){.result = result, .next = store->pins};
    if (pin->next) {
        pin->next->previous = pin;
    }
    store->pins = pin;
    pthread_mutex_unlock(&store->lock);
}

void es_store_unpin(es_store *store, es_pin *pin) {
    if (pin->result == 0) {
        return;
    }
    pthread_mutex_lock(&store->lock);
    *(pin->previous ? &pin->previous->next : &store->pins) = pin->next;
    if (pin->next) {
        pin->next->previous = pin->previous;
    }
    pin->result = 0;
    pthread_mutex_unlock(&store->lock);
    atomic_store(&store->has_garbage, true);
}

static bool is_pinned(es_store *store, int64_t result) {
    pthread_mutex_lock(&store->lock);
    const es_pin *pin = store->pins;
    while (pin && pin->result != result) {
        pin = pin->next;
    }
    pthread_mutex_unlock(&store->lock);
    return pin != NULL;
}

void es_db_disown_results(es_store *store, int64_t job) {
    es_db *db = &store->writer;
    es_db_run(db, es_db_query(db, "UPDATE results SET job = NULL WHERE job = ?", "i", job));
    atomic_store(&store->has_garbage, true);
}

es_store_status es_db_disown_in_steps(es_store *store, int64_t job, bool only_unfinished) {
    es_store_status status = ES_STORE_OK;
    for (int count = 1; count > 0 && status == ES_STORE_OK;) {
        es_db *db = es_db_begin_write(store, 0);
        count = es_db_run(
            db, es_db_query(db,
                            "UPDATE results SET job = NULL WHERE key IN (SELECT key FROM results "
                            "WHERE job = ?1 ORDER BY member LIMIT ?2) AND NOT (?3 AND (SELECT "
                            "finished IS NOT NULL FROM jobs WHERE key = ?1))",
                            "inn", job, RESULTS_PER_STEP, only_unfinished));
        status = es_db_end_write(store);
    }
    atomic_store(&store->has_garbage, true);
    return status;
}

static int64_t find_garbage(es_store *store) {
    es_db *db = &store->writer;
    sqlite3_stmt *rows = es_db_query(db, "SELECT key FROM results WHERE job IS NULL", "");
    int64_t found = 0;
    while (!found && es_db_next(db, rows)) {
        int64_t result = sqlite3_column_int64(rows, 0);
        found = is_pinned(store, result) ? 0 : result;
    }
    sqlite3_reset(rows);
    return found;
}

/* True if garbage may remain. */
static bool delete_garbage(es_store *store, bool cramped) {
    es_db *db = &store->writer;
    int allowance = cramped ? CRAMPED_STEP : CHUNKS_PER_STEP;
    for (int i = 0; i < (cramped ? CRAMPED_STEP : RESULTS_PER_STEP) && allowance > 0; i++) {
        int64_t result = find_garbage(store);
        if (!result) {
            return false;
        }
        allowance -= es_db_run(db, es_db_query(db,
                                               "DELETE FROM chunks WHERE key IN "
                                               "(SELECT key FROM chunks WHERE result = ? LIMIT ?)",
                                               "in", result, allowance));
        if (allowance > 0) {
            es_db_run(db, es_db_query(db, "DELETE FROM results WHERE key = ?", "i", result));
        }
    }
    return true;
}

static int64_t count_free_pages(es_db *db) {
    return es_db_read_number(db, "PRAGMA freelist_count");
}

/* Moves pages from the file's end into the holes. Each passes through the log, so on a full disk
 * the steps are small and the files shrink after every one. */
static bool give_back_pages(es_store *store, bool cramped) {
    es_db *db = &store->writer;
    if (count_free_pages(db) * ES_DB_PAGE_BYTES < (store->oversized ? 1 : WORTH_SHRINKING_BYTES)) {
        return false;
    }
    es_db_script(db, cramped ? "PRAGMA incremental_vacuum(16)" : "PRAGMA incremental_vacuum(512)");
    store->oversized = true;
    return count_free_pages(db) > 0;
}

es_store_status es_store_reclaim(es_store *store, bool *more) {
    *more = false;
    if (!atomic_exchange(&store->has_garbage, false)) {
        return ES_STORE_OK;
    }
    es_db_begin_write(store, 0);
    bool cramped = !has_free(store, (uint64_t)(1024 + store->log_pages) * ES_DB_PAGE_BYTES);
    *more = delete_garbage(store, cramped) || give_back_pages(store, cramped);
    bool shrink = store->oversized && (cramped || !*more);
    es_store_status status = es_db_end_write(store);
    if (shrink) {
        es_store_tidy(store, 0);
    }
    if (*more || status != ES_STORE_OK) {
        atomic_store(&store->has_garbage, true);
    }
    *more = *more && status == ES_STORE_OK;
    return status;
}
