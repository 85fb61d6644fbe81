/* The store's inside: connections, statements and transactions.
 *
 * A connection remembers its first failure and skips every statement after it, so a transaction is
 * written as a plain list of statements and judged once, by es_db_end_write or es_db_end_read. */
#ifndef ES_STORE_DATABASE_H
#define ES_STORE_DATABASE_H

#include "store/store.h"

#include <pthread.h>
#include <sqlite3.h>
#include <stdatomic.h>

#define ES_DB_FILE "elascat.db"
#define ES_DB_APPLICATION_TEXT "1164727139" /* "ElSc" */
#define ES_DB_USUAL_LOG_LIMIT "PRAGMA journal_size_limit = 41943040"

enum { ES_DB_PAGE_BYTES = 8192, ES_DB_STATEMENTS = 48, ES_DB_READERS = 8 };

typedef struct {
    sqlite3 *handle;
    es_store_status status;
    bool in_use;
    size_t statement_count;
    const char *texts[ES_DB_STATEMENTS];
    sqlite3_stmt *statements[ES_DB_STATEMENTS];
} es_db;

/* A result that is being written or read, and so is no garbage even if no job owns it. */
typedef struct es_pin {
    int64_t result;
    struct es_pin *previous, *next;
} es_pin;

struct es_store {
    char *folder, *path;
    int folder_fd;   /* holds the lock against a second daemon */
    int log_fd;      /* the write-ahead log, to sync it without the writer's turn */
    int database_fd; /* closing it would drop SQLite's locks, so it is closed last */

    /* Lock order: the writer's turn, then `lock`. */
    pthread_mutex_t lock;
    pthread_cond_t turn_changed, reader_free;
    uint64_t next_turn, current_turn; /* writers go in the order that they came */
    es_pin *pins;
    es_db readers[ES_DB_READERS];

    /* These belong to whoever has the turn. */
    es_db writer;
    int log_pages;       /* in the log, and not yet in the database */
    int64_t owned_bytes; /* the database has blocks up to here, beyond its end */
    int64_t
        roomy_from; /* when the disk will have had room for a while; INT64_MAX while it is full */
    int64_t last_write;
    bool oversized; /* pages were freed that the files still hold */

    atomic_bool has_garbage;
};

es_store_status es_store_fail(es_store_status status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
es_store_status es_store_fail_errno(const char *action, const char *path);

es_store_status es_db_open(es_db *db, const char *path, int flags);
void es_db_close(es_db *db);

/* Records the connection's failure if `code` is one. True while all is well. */
bool es_db_check(es_db *db, int code);
bool es_db_script(es_db *db, const char *script);

/* Binds and returns a statement, or NULL after a failure. `text` must be a constant. Each letter of
 * `types` takes one argument: n int, i int64_t, z size_t, d double, t text (NULL for null),
 * b const es_bytes *. */
sqlite3_stmt *es_db_query(es_db *db, const char *text, const char *types, ...);

/* The same for any text. The caller finalizes the statement. */
sqlite3_stmt *es_db_query_once(es_db *db, const char *text, const char *types, ...);

/* Ends a transaction that is still open, even after a failure. */
void es_db_roll_back(es_db *db);

/* True if there is another row. */
bool es_db_next(es_db *db, sqlite3_stmt *statement);

/* Like es_db_next, but no row is ES_STORE_MISSING. */
bool es_db_one(es_db *db, sqlite3_stmt *statement);

/* The one number that a query gives. */
int64_t es_db_read_number(es_db *db, const char *text);

/* Runs a statement that gives no rows. Returns how many it changed. */
int es_db_run(es_db *db, sqlite3_stmt *statement);

/* A copy of a column with a NUL after it, or NULL for null. `size` may be NULL. */
char *es_db_copy_column(es_db *db, sqlite3_stmt *statement, int column, size_t *size);
void es_db_text_column(sqlite3_stmt *statement, int column, char *text, size_t size);

es_db *es_db_begin_read(es_store *store);
es_store_status es_db_end_read(es_store *store, es_db *db);

/* `growth` is the bytes to be added. They are refused if they would use up the last of the disk,
 * which is kept for recording failures and for deleting: these pass 0. */
es_db *es_db_begin_write(es_store *store, size_t growth);
es_store_status es_db_end_write(es_store *store);

void es_db_take_turn(es_store *store);
void es_db_end_turn(es_store *store);

/* With the turn, and outside a transaction. */
void es_db_checkpoint(es_store *store, bool shrink);
bool es_db_make_room(es_store *store, size_t growth);
void es_db_keep_reserve(es_store *store);

/* Has the log's files stay, so that the next start needs no new blocks. */
void es_db_prepare_to_close(es_store *store);

/* Without the turn. For a study with more members than a full disk lets one write disown. */
es_store_status es_db_disown_in_steps(es_store *store, int64_t job, bool only_unfinished);

void es_store_pin(es_store *store, es_pin *pin, int64_t result);
void es_store_unpin(es_store *store, es_pin *pin);

/* Brings the schema up to date, or refuses it with nothing changed. */
es_store_status es_db_migrate(es_db *db, const char *path);

/* Gives the connection the SQL functions that the schema and the queries use. */
bool es_db_add_functions(es_db *db);

#define ES_SELECT_RECORDS                                                                          \
    "SELECT key, id, owner, solver_id, status, cache, created, started, finished, crashes, "       \
    "members, peak_bytes, run_bytes, factor_seconds, run_seconds, needs_reference, "               \
    "names_solver, on_cluster, name, report, expires, (SELECT json_group_array(tag) FROM "         \
    "(SELECT tag FROM tags WHERE job = jobs.key ORDER BY position)) FROM jobs "

/* `rows` are those of ES_SELECT_RECORDS. */
void es_db_visit_records(es_db *db, sqlite3_stmt *rows, es_record_visitor visit, void *user);

/* Within a transaction. */
void es_db_save_record(es_store *store, const es_record *record);
void es_db_disown_results(es_store *store, int64_t job);
void es_db_keep_model(es_db *db, const es_model_row *model, const es_bytes *text);

#endif
