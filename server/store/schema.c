/* The schema, as a list of migrations. PRAGMA user_version counts those that have run. A release
 * never changes one: it adds the next, and tests open a dump of each older version. */
#include "store/database.h"

#include <stdio.h>
#include <stdlib.h>

static const char *const migrations[] = {
    "CREATE TABLE models (\n"
    "  key INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  id TEXT NOT NULL UNIQUE,\n"
    "  created INTEGER NOT NULL, -- every time is in microseconds since 1970\n"
    "  last_used INTEGER NOT NULL,\n"
    "  elements INTEGER NOT NULL,\n"
    "  dofs INTEGER NOT NULL);\n"
    "CREATE TABLE model_texts (\n"
    "  model INTEGER PRIMARY KEY REFERENCES models ON DELETE CASCADE,\n"
    "  text BLOB NOT NULL);\n"

    "CREATE TABLE jobs (\n"
    "  key INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  id TEXT NOT NULL UNIQUE,\n"
    "  owner TEXT NOT NULL,\n"
    "  name TEXT,\n"
    "  solver_id TEXT NOT NULL,\n"
    "  status TEXT NOT NULL,\n"
    "  cache TEXT,\n"
    "  created INTEGER NOT NULL,\n"
    "  started INTEGER,\n"
    "  finished INTEGER,\n"
    "  crashes INTEGER NOT NULL DEFAULT 0,\n"
    "  report TEXT, -- JSON: warnings, error, stats\n"
    "  members INTEGER NOT NULL,\n"
    "  peak_bytes INTEGER NOT NULL,\n"
    "  run_bytes INTEGER NOT NULL,\n"
    "  factor_seconds REAL NOT NULL,\n"
    "  run_seconds REAL NOT NULL,\n"
    "  needs_reference INTEGER NOT NULL,\n"
    "  names_solver INTEGER NOT NULL,\n"
    "  on_cluster INTEGER NOT NULL,\n"
    "  idempotency_key TEXT,\n"
    "  request_digest TEXT);\n"
    "CREATE INDEX jobs_by_status ON jobs (status);\n"
    "CREATE INDEX jobs_by_end ON jobs (finished) WHERE finished IS NOT NULL;\n"
    "CREATE UNIQUE INDEX jobs_by_retry ON jobs (owner, idempotency_key)\n"
    "  WHERE idempotency_key IS NOT NULL;\n"
    "CREATE TABLE requests (\n"
    "  job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,\n"
    "  body BLOB NOT NULL);\n"

    "CREATE TABLE results (\n"
    "  key INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  job INTEGER REFERENCES jobs, -- null while it is written, and once it is garbage\n"
    "  member INTEGER NOT NULL, -- -1 for the whole job\n"
    "  report TEXT,\n"
    "  UNIQUE (job, member));\n"
    "CREATE TABLE arrays (\n"
    "  result INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,\n"
    "  position INTEGER NOT NULL,\n"
    "  name TEXT NOT NULL,\n"
    "  dtype INTEGER NOT NULL, -- 1 int32, 2 float64, 3 complex128; little-endian, row-major\n"
    "  shape TEXT NOT NULL, -- such as 1,400,2\n"
    "  PRIMARY KEY (result, position)) WITHOUT ROWID;\n"
    "CREATE TABLE chunks (\n"
    "  key INTEGER PRIMARY KEY,\n"
    "  result INTEGER NOT NULL REFERENCES results,\n"
    "  position INTEGER NOT NULL,\n"
    "  start INTEGER NOT NULL, -- of these bytes within the array\n"
    "  data BLOB NOT NULL,\n"
    "  UNIQUE (result, position, start));\n",

    "ALTER TABLE jobs ADD COLUMN expires REAL; -- seconds after `finished`; null for never\n"
    "ALTER TABLE jobs ADD COLUMN folded_name TEXT; -- in one case, for searching\n"
    "UPDATE jobs SET folded_name = fold(name);\n"
    "CREATE INDEX jobs_to_search ON jobs (key, folded_name, expires, created, status, owner);\n"
    "CREATE INDEX jobs_by_solver ON jobs (solver_id);\n"
    "CREATE INDEX jobs_by_expiry ON jobs (finished + 1e6 * expires) WHERE expires IS NOT NULL;\n"
    "CREATE TABLE tags (\n"
    "  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,\n"
    "  position INTEGER NOT NULL,\n"
    "  tag TEXT NOT NULL,\n"
    "  PRIMARY KEY (job, position)) WITHOUT ROWID;\n"
    "CREATE INDEX tags_by_text ON tags (tag, job);\n",
};

enum { VERSION = sizeof migrations / sizeof *migrations };

static es_store_status refuse(es_db *db, es_store_status status) {
    /* Closing would otherwise move a log that was left behind into the database. */
    (void)sqlite3_db_config(db->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    return db->status = status;
}

es_store_status es_db_migrate(es_db *db, const char *path) {
    int version = (int)es_db_read_number(db, "PRAGMA user_version");
    int application = (int)es_db_read_number(db, "PRAGMA application_id");
    int tables = (int)es_db_read_number(db, "SELECT count(*) FROM sqlite_schema");
    if (db->status != ES_STORE_OK) {
        return db->status;
    }
    if (version > VERSION) {
        return refuse(db, es_store_fail(ES_STORE_FAILED,
                                        "%s is from a newer version of elascat (its schema is %d, "
                                        "and this one knows %d); it was left untouched",
                                        path, version, VERSION));
    }
    if (version < 0 || (tables > 0 && application != strtol(ES_DB_APPLICATION_TEXT, NULL, 10))) {
        return refuse(db, es_store_fail(ES_STORE_FAILED, "%s is not a database of elascat", path));
    }
    char script[128];
    if (tables == 0) {
        (void)snprintf(script, sizeof script,
                       "PRAGMA page_size = %d; PRAGMA auto_vacuum = INCREMENTAL", ES_DB_PAGE_BYTES);
        es_db_script(db, script);
    }
    for (; version < VERSION; version++) {
        (void)snprintf(script, sizeof script,
                       "PRAGMA application_id = " ES_DB_APPLICATION_TEXT
                       "; PRAGMA user_version = %d; COMMIT",
                       version + 1);
        es_db_script(db, "BEGIN IMMEDIATE");
        es_db_script(db, migrations[version]);
        es_db_script(db, script);
    }
    return db->status;
}
