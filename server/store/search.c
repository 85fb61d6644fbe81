/* Finding jobs. The query is put together from the filters that are set, and users' text is only
 * ever bound to it. */
#include "store/database.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wctype.h>

static locale_t unicode;

static void load_unicode(void) {
    unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

/* Through upper case, so that letters with two small forms, as sigma has, get one. */
static wint_t fold_letter(wint_t letter) {
    return unicode ? towlower_l(towupper_l(letter, unicode), unicode) : towlower(letter);
}

/* SQL's fold(text), since its own lower() knows only ASCII. SQLite converts to and from UTF-16,
 * where every letter of a living script is one unit. */
static void fold(sqlite3_context *context, int count, sqlite3_value **values) {
    (void)count;
    const uint16_t *text = sqlite3_value_text16(values[0]);
    int bytes = text ? sqlite3_value_bytes16(values[0]) : 0;
    uint16_t *folded = malloc((size_t)bytes + 2);
    if (!folded || (!text && sqlite3_value_bytes(values[0]) > 0)) {
        free(folded);
        sqlite3_result_error_nomem(context);
        return;
    }
    for (int i = 0; i < bytes / 2; i++) {
        folded[i] = (uint16_t)fold_letter(text[i]);
    }
    sqlite3_result_text16(context, folded, bytes, free);
}

bool es_db_add_functions(es_db *db) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_unicode);
    return es_db_check(db, sqlite3_create_function(db->handle, "fold", 1,
                                                   SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL, fold,
                                                   NULL, NULL));
}

enum { CLAUSE_SIZE = 512, QUERY_SIZE = 1536 };

/* The narrowest way in. Most jobs have succeeded, so that status narrows nothing. */
static const char *choose_index(const es_job_filter *filter) {
    if (filter->solver_id) {
        return "INDEXED BY jobs_by_solver";
    }
    if (filter->state && strcmp(filter->state, es_job_state_name(ES_JOB_SUCCEEDED)) != 0) {
        return "INDEXED BY jobs_by_status";
    }
    return "INDEXED BY jobs_to_search";
}

/* False if no filter is set. */
static bool write_conditions(const es_job_filter *filter, char text[CLAUSE_SIZE]) {
    const struct {
        bool applies;
        const char *condition;
    } terms[] = {{filter->name_part != NULL, " AND instr(folded_name, fold(?1))"},
                 {filter->state != NULL, " AND status = ?2"},
                 {filter->owner != NULL, " AND owner = ?3"},
                 {filter->solver_id != NULL, " AND solver_id = lower(?4)"},
                 {filter->has_since, " AND created >= ?5"},
                 {filter->has_until, " AND created <= ?6"},
                 {filter->tags != NULL,
                  " AND key IN (SELECT job FROM tags WHERE tag = json_extract(?7, '$[0]'))"
                  " AND (json_array_length(?7) = 1 OR NOT EXISTS (SELECT 1 FROM json_each(?7) "
                  "WHERE value NOT IN (SELECT tag FROM tags WHERE job = jobs.key)))"}};
    size_t length = 0;
    for (size_t i = 0; i < sizeof terms / sizeof *terms; i++) {
        length += (size_t)snprintf(text + length, CLAUSE_SIZE - length, "%s",
                                   terms[i].applies ? terms[i].condition : "");
    }
    bool filters = length > 0;
    (void)snprintf(text + length, CLAUSE_SIZE - length, "%s",
                   filter->with_temporary ? "" : " AND expires IS NULL");
    return filters;
}

typedef struct {
    size_t count;
    int64_t first, last; /* keys */
} matches;

static sqlite3_stmt *query(es_db *db, const char *text, const es_job_filter *filter,
                           const matches *range) {
    return es_db_query_once(db, text, "ttttiitiiz", filter->name_part, filter->state, filter->owner,
                            filter->solver_id, filter->since, filter->until, filter->tags,
                            range->first, range->last, filter->limit);
}

es_store_status es_store_list_jobs(es_store *store, const es_job_filter *filter,
                                   es_record_visitor visit, void *user, size_t *total) {
    char conditions[CLAUSE_SIZE];
    char text[QUERY_SIZE];
    if (write_conditions(filter, conditions)) {
        (void)snprintf(text, sizeof text,
                       "SELECT count(*), min(key), max(key), ?10 FROM jobs %s WHERE 1%s",
                       choose_index(filter), conditions);
    } else { /* a whole table is counted a page at a time */
        (void)snprintf(text, sizeof text,
                       "SELECT (SELECT count(*) FROM jobs)%s, 0, (SELECT max(key) FROM jobs), ?10",
                       filter->with_temporary
                           ? ""
                           : " - (SELECT count(*) FROM jobs INDEXED BY jobs_by_expiry "
                             "WHERE expires IS NOT NULL)");
    }
    es_db *db = es_db_begin_read(store);
    es_db_script(db, "BEGIN"); /* so that the total and the page agree */
    matches found = {0};
    sqlite3_stmt *rows = query(db, text, filter, &found);
    if (es_db_one(db, rows)) {
        found = (matches){(size_t)sqlite3_column_int64(rows, 0), sqlite3_column_int64(rows, 1),
                          sqlite3_column_int64(rows, 2)};
    }
    sqlite3_finalize(rows);
    *total = found.count;
    if (filter->before && filter->before <= found.last) {
        found.last = filter->before - 1;
    }
    (void)snprintf(text, sizeof text,
                   ES_SELECT_RECORDS "%s WHERE key BETWEEN ?8 AND ?9%s ORDER BY key DESC LIMIT ?10",
                   choose_index(filter), conditions);
    rows = query(db, text, filter, &found);
    es_db_visit_records(db, rows, visit, user);
    sqlite3_finalize(rows);
    es_db_roll_back(db);
    return es_db_end_read(store, db);
}
