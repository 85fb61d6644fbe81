#include "store/database.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BUSY_MILLISECONDS = 2000, LONG_LOG_BYTES = 32 << 20 };

static _Thread_local char cause[ES_MESSAGE_SIZE];

const char *es_store_cause(void) {
    return cause;
}

es_store_status es_store_fail(es_store_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return status;
}

static bool means_full(int error) {
    return error == ENOSPC || error == EDQUOT || error == EFBIG;
}

es_store_status es_store_fail_errno(const char *action, const char *path) {
    return es_store_fail(means_full(errno) ? ES_STORE_FULL : ES_STORE_FAILED, "cannot %s %s: %m",
                         action, path);
}

bool es_db_check(es_db *db, int code) {
    if (db->status == ES_STORE_OK && code != SQLITE_OK && code != SQLITE_ROW &&
        code != SQLITE_DONE) {
        /* SQLite reports a quota or a limit on file size as an I/O error, and a failed commit does
         * not always keep its errno. */
        bool full = code == SQLITE_FULL ||
                    (code == SQLITE_IOERR &&
                     (means_full(errno) || means_full(sqlite3_system_errno(db->handle))));
        db->status = full ? es_store_fail(ES_STORE_FULL, "the disk of the data folder is full")
                          : es_store_fail(ES_STORE_FAILED, "the database failed: %s",
                                          sqlite3_errmsg(db->handle));
    }
    return db->status == ES_STORE_OK;
}

es_store_status es_db_open(es_db *db, const char *path, int flags) {
    db->status = ES_STORE_OK;
    if (sqlite3_open_v2(path, &db->handle, flags | SQLITE_OPEN_NOMUTEX, NULL) != SQLITE_OK) {
        db->status =
            es_store_fail(ES_STORE_FAILED, "cannot open %s: %s", path, sqlite3_errmsg(db->handle));
        es_db_close(db);
        return db->status;
    }
    es_db_check(db, sqlite3_busy_timeout(db->handle, BUSY_MILLISECONDS));
    es_db_add_functions(db);
    return db->status;
}

void es_db_close(es_db *db) {
    for (size_t i = 0; i < db->statement_count; i++) {
        sqlite3_finalize(db->statements[i]);
    }
    db->statement_count = 0;
    sqlite3_close(db->handle);
    db->handle = NULL;
}

bool es_db_script(es_db *db, const char *script) {
    errno = 0;
    return db->status == ES_STORE_OK &&
           es_db_check(db, sqlite3_exec(db->handle, script, NULL, NULL, NULL));
}

static sqlite3_stmt *prepare(es_db *db, const char *text) {
    for (size_t i = 0; i < db->statement_count; i++) {
        if (db->texts[i] == text) {
            sqlite3_reset(db->statements[i]);
            return db->statements[i];
        }
    }
    sqlite3_stmt *statement = NULL;
    if (db->statement_count == ES_DB_STATEMENTS) {
        db->status = es_store_fail(ES_STORE_FAILED, "too many kinds of statement");
    } else if (es_db_check(db, sqlite3_prepare_v3(db->handle, text, -1, SQLITE_PREPARE_PERSISTENT,
                                                  &statement, NULL))) {
        db->texts[db->statement_count] = text;
        db->statements[db->statement_count++] = statement;
    }
    return statement;
}

static int bind_bytes(sqlite3_stmt *statement, int place, const es_bytes *bytes) {
    return sqlite3_bind_blob64(statement, place, bytes->size ? bytes->data : "", bytes->size,
                               SQLITE_STATIC);
}

static void bind_all(es_db *db, sqlite3_stmt *statement, const char *types, va_list values) {
    for (int place = 1; db->status == ES_STORE_OK && types[place - 1]; place++) {
        int code = SQLITE_MISUSE;
        switch (types[place - 1]) {
        case 'n':
            code = sqlite3_bind_int(statement, place, va_arg(values, int));
            break;
        case 'i':
            code = sqlite3_bind_int64(statement, place, va_arg(values, int64_t));
            break;
        case 'z':
            code = sqlite3_bind_int64(statement, place, (int64_t)va_arg(values, size_t));
            break;
        case 'd':
            code = sqlite3_bind_double(statement, place, va_arg(values, double));
            break;
        case 't':
            code = sqlite3_bind_text(statement, place, va_arg(values, const char *), -1,
                                     SQLITE_STATIC);
            break;
        case 'b':
            code = bind_bytes(statement, place, va_arg(values, const es_bytes *));
            break;
        default:
            break;
        }
        es_db_check(db, code);
    }
}

sqlite3_stmt *es_db_query(es_db *db, const char *text, const char *types, ...) {
    sqlite3_stmt *statement = db->status == ES_STORE_OK ? prepare(db, text) : NULL;
    va_list values;
    va_start(values, types);
    bind_all(db, statement, types, values);
    va_end(values);
    return db->status == ES_STORE_OK ? statement : NULL;
}

sqlite3_stmt *es_db_query_once(es_db *db, const char *text, const char *types, ...) {
    sqlite3_stmt *statement = NULL;
    if (db->status == ES_STORE_OK) {
        es_db_check(db, sqlite3_prepare_v2(db->handle, text, -1, &statement, NULL));
    }
    va_list values;
    va_start(values, types);
    bind_all(db, statement, types, values);
    va_end(values);
    return statement;
}

void es_db_roll_back(es_db *db) {
    if (db->handle && !sqlite3_get_autocommit(db->handle)) {
        es_db_check(db, sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL));
    }
}

bool es_db_next(es_db *db, sqlite3_stmt *statement) {
    if (db->status != ES_STORE_OK) {
        return false;
    }
    errno = 0;
    int code = sqlite3_step(statement);
    return es_db_check(db, code) && code == SQLITE_ROW;
}

bool es_db_one(es_db *db, sqlite3_stmt *statement) {
    if (!es_db_next(db, statement) && db->status == ES_STORE_OK) {
        db->status = ES_STORE_MISSING;
    }
    return db->status == ES_STORE_OK;
}

int64_t es_db_read_number(es_db *db, const char *text) {
    sqlite3_stmt *row = es_db_query(db, text, "");
    int64_t number = es_db_one(db, row) ? sqlite3_column_int64(row, 0) : 0;
    sqlite3_reset(row);
    return number;
}

int es_db_run(es_db *db, sqlite3_stmt *statement) {
    es_db_next(db, statement);
    return db->status == ES_STORE_OK ? sqlite3_changes(db->handle) : 0;
}

char *es_db_copy_column(es_db *db, sqlite3_stmt *statement, int column, size_t *size) {
    if (sqlite3_column_type(statement, column) == SQLITE_NULL) {
        return NULL;
    }
    const void *data = sqlite3_column_blob(statement, column);
    size_t bytes = (size_t)sqlite3_column_bytes(statement, column);
    char *copy = data || sqlite3_errcode(db->handle) != SQLITE_NOMEM ? malloc(bytes + 1) : NULL;
    if (!copy) {
        db->status = es_store_fail(ES_STORE_FAILED, "there is not enough memory");
        return NULL;
    }
    if (data) {
        memcpy(copy, data, bytes);
    }
    copy[bytes] = '\0';
    if (size) {
        *size = bytes;
    }
    return copy;
}

void es_db_text_column(sqlite3_stmt *statement, int column, char *text, size_t size) {
    const char *value = (const char *)sqlite3_column_text(statement, column);
    (void)snprintf(text, size, "%s", value ? value : "");
}

static void reset_statements(es_db *db) {
    for (size_t i = 0; i < db->statement_count; i++) {
        sqlite3_reset(db->statements[i]);
    }
}

static es_db *find_free_reader(es_store *store) {
    for (size_t i = 0; i < ES_DB_READERS; i++) {
        if (!store->readers[i].in_use) {
            return &store->readers[i];
        }
    }
    return NULL;
}

es_db *es_db_begin_read(es_store *store) {
    pthread_mutex_lock(&store->lock);
    es_db *db = NULL;
    while (!(db = find_free_reader(store))) {
        pthread_cond_wait(&store->reader_free, &store->lock);
    }
    db->in_use = true;
    pthread_mutex_unlock(&store->lock);
    db->status = ES_STORE_OK;
    if (!db->handle && es_db_open(db, store->path, SQLITE_OPEN_READONLY) == ES_STORE_OK) {
        es_db_script(db, "PRAGMA cache_size = -512");
    }
    return db;
}

es_store_status es_db_end_read(es_store *store, es_db *db) {
    reset_statements(db);
    es_store_status status = db->status;
    pthread_mutex_lock(&store->lock);
    db->in_use = false;
    pthread_cond_signal(&store->reader_free);
    pthread_mutex_unlock(&store->lock);
    return status;
}

void es_db_take_turn(es_store *store) {
    pthread_mutex_lock(&store->lock);
    uint64_t turn = store->next_turn++;
    while (store->current_turn != turn) {
        pthread_cond_wait(&store->turn_changed, &store->lock);
    }
    pthread_mutex_unlock(&store->lock);
    store->writer.status = ES_STORE_OK;
}

void es_db_end_turn(es_store *store) {
    pthread_mutex_lock(&store->lock);
    store->current_turn++;
    pthread_cond_broadcast(&store->turn_changed);
    pthread_mutex_unlock(&store->lock);
}

es_db *es_db_begin_write(es_store *store, size_t growth) {
    es_db_take_turn(store);
    es_db *db = &store->writer;
    if (store->log_pages > LONG_LOG_BYTES / ES_DB_PAGE_BYTES) {
        es_db_checkpoint(store, false);
    }
    if (!es_db_make_room(store, growth)) {
        db->status = es_store_fail(ES_STORE_FULL, "the disk of the data folder is full");
    }
    es_db_run(db, es_db_query(db, "BEGIN IMMEDIATE", ""));
    return db;
}

es_store_status es_db_end_write(es_store *store) {
    es_db *db = &store->writer;
    reset_statements(db);
    es_db_run(db, es_db_query(db, "COMMIT", ""));
    es_db_roll_back(db);
    es_store_status status = db->status;
    if (status == ES_STORE_FULL) {
        es_db_checkpoint(store, false); /* so that the next write reuses the log's space */
    }
    store->last_write = es_microseconds_now();
    es_db_end_turn(store);
    return status;
}
