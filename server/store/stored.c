/* Reading a result. Each read is a short transaction of its own, so that a slow client never keeps
 * the log from being reused. */
#include "store/database.h"
#include "store/results.h"

#include <stdlib.h>

struct es_stored {
    es_store *store;
    es_pin pin;
    es_array_info *arrays;
    es_array_source source;
};

/* Reads from the one chunk that holds `offset`, and returns how many bytes it had. */
static size_t read_chunk(es_db *db, int64_t result, size_t index, uint64_t offset, char *data,
                         size_t size) {
    sqlite3_stmt *row = es_db_query(db,
                                    "SELECT key, start FROM chunks WHERE result = ? AND "
                                    "position = ? AND start <= ? ORDER BY start DESC LIMIT 1",
                                    "izi", result, index, (int64_t)offset);
    sqlite3_blob *blob = NULL;
    if (!es_db_one(db, row) ||
        !es_db_check(db, sqlite3_blob_open(db->handle, "main", "chunks", "data",
                                           sqlite3_column_int64(row, 0), 0, &blob))) {
        return 0;
    }
    uint64_t skip = offset - (uint64_t)sqlite3_column_int64(row, 1);
    uint64_t length = (uint64_t)sqlite3_blob_bytes(blob);
    size_t count = skip >= length ? 0 : length - skip < size ? length - skip : size;
    if (count == 0) {
        db->status = ES_STORE_MISSING;
    } else {
        es_db_check(db, sqlite3_blob_read(blob, data, (int)count, (int)skip));
    }
    es_db_check(db, sqlite3_blob_close(blob));
    return count;
}

static bool read_range(void *user, size_t index, uint64_t offset, void *data, size_t size) {
    const es_stored *stored = user;
    es_db *db = es_db_begin_read(stored->store);
    for (size_t done = 0; done < size && db->status == ES_STORE_OK;) {
        done += read_chunk(db, stored->pin.result, index, offset + done, (char *)data + done,
                           size - done);
    }
    return es_db_end_read(stored->store, db) == ES_STORE_OK;
}

static void add_array(es_db *db, sqlite3_stmt *row, es_stored *stored) {
    es_array_info *arrays = reallocarray(stored->arrays, stored->source.count + 1, sizeof *arrays);
    if (!arrays) {
        db->status = es_store_fail(ES_STORE_FAILED, "there is not enough memory");
        return;
    }
    stored->source.arrays = stored->arrays = arrays;
    es_array_info *info = &arrays[stored->source.count++];
    *info = (es_array_info){.dtype = (es_dtype)sqlite3_column_int(row, 1)};
    es_db_text_column(row, 0, info->name, sizeof info->name);
    char shape[ES_ARRAY_MAX_RANK * 21 + 1];
    es_db_text_column(row, 2, shape, sizeof shape);
    for (char *next = shape; *next && info->rank < ES_ARRAY_MAX_RANK; next += *next == ',') {
        info->shape[info->rank++] = strtoull(next, &next, 10);
    }
}

static int64_t find_result(es_db *db, int64_t job, int64_t member) {
    sqlite3_stmt *row =
        es_db_query(db, "SELECT key FROM results WHERE job = ? AND member = ?", "ii", job, member);
    int64_t result = es_db_one(db, row) ? sqlite3_column_int64(row, 0) : 0;
    sqlite3_reset(row);
    return result;
}

es_store_status es_stored_open(es_store *store, int64_t job, int64_t member, es_stored **opened) {
    *opened = NULL;
    es_stored *stored = calloc(1, sizeof *stored);
    if (!stored) {
        return es_store_fail(ES_STORE_FAILED, "there is not enough memory");
    }
    *stored = (es_stored){.store = store, .source = {.user = stored, .read = read_range}};
    es_db *db = es_db_begin_read(store);
    int64_t result = find_result(db, job, member);
    if (result) {
        es_store_pin(store, &stored->pin, result);
        /* Asking again shows that it did not become garbage before it was pinned. */
        if (find_result(db, job, member) != result && db->status == ES_STORE_OK) {
            db->status = ES_STORE_MISSING;
        }
    }
    sqlite3_stmt *rows =
        es_db_query(db, "SELECT name, dtype, shape FROM arrays WHERE result = ? ORDER BY position",
                    "i", result);
    while (es_db_next(db, rows)) {
        add_array(db, rows, stored);
    }
    es_store_status status = es_db_end_read(store, db);
    if (status != ES_STORE_OK) {
        es_stored_close(stored);
        return status;
    }
    *opened = stored;
    return ES_STORE_OK;
}

const es_array_source *es_stored_source(const es_stored *stored) {
    return &stored->source;
}

void es_stored_close(es_stored *stored) {
    if (stored) {
        es_store_unpin(stored->store, &stored->pin);
        free(stored->arrays);
        free(stored);
    }
}

es_store_status es_store_drop_member(es_store *store, int64_t job, size_t member) {
    es_db *db = es_db_begin_write(store, 0);
    es_db_run(db, es_db_query(db, "UPDATE results SET job = NULL WHERE job = ? AND member = ?",
                              "iz", job, member));
    es_store_status status = es_db_end_write(store);
    atomic_store(&store->has_garbage, true);
    return status;
}

es_store_status es_store_list_members(es_store *store, int64_t job,
                                      void (*visit)(void *user, size_t member, const char *report),
                                      void *user) {
    es_db *db = es_db_begin_read(store);
    sqlite3_stmt *rows = es_db_query(
        db, "SELECT member, report FROM results WHERE job = ? AND member >= 0 ORDER BY member", "i",
        job);
    while (es_db_next(db, rows)) {
        visit(user, (size_t)sqlite3_column_int64(rows, 0),
              (const char *)sqlite3_column_text(rows, 1));
    }
    return es_db_end_read(store, db);
}

es_store_status es_store_read_text(es_store *store, es_text_kind kind, int64_t key, size_t offset,
                                   void *data, size_t capacity, size_t *size) {
    bool is_model = kind == ES_TEXT_OF_MODEL;
    es_db *db = es_db_begin_read(store);
    sqlite3_blob *blob = NULL;
    es_db_one(db, es_db_query(db,
                              is_model ? "SELECT 1 FROM model_texts WHERE model = ?"
                                       : "SELECT 1 FROM requests WHERE job = ?",
                              "i", key));
    if (db->status == ES_STORE_OK &&
        es_db_check(db, sqlite3_blob_open(db->handle, "main", is_model ? "model_texts" : "requests",
                                          is_model ? "text" : "body", key, 0, &blob))) {
        *size = (size_t)sqlite3_blob_bytes(blob);
        if (offset < *size && capacity > 0) {
            size_t count = *size - offset < capacity ? *size - offset : capacity;
            es_db_check(db, sqlite3_blob_read(blob, data, (int)count, (int)offset));
        }
        es_db_check(db, sqlite3_blob_close(blob));
    }
    return es_db_end_read(store, db);
}
