/* Opening, closing, syncing and copying the store. */
#include "store/database.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

int64_t es_microseconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static char *join(const char *first, const char *second) {
    char *text = NULL;
    return asprintf(&text, "%s%s", first, second) < 0 ? NULL : text;
}

static bool make_folders(char *path) {
    for (char *slash = *path ? strchr(path + 1, '/') : NULL; slash;
         slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, 0777); /* a failure that matters shows in the last one */
        *slash = '/';
    }
    return mkdir(path, 0700) == 0 || errno == EEXIST;
}

static es_store_status lock_folder(es_store *store) {
    if (!make_folders(store->folder)) {
        return es_store_fail_errno("make the data folder", store->folder);
    }
    store->folder_fd = open(store->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (store->folder_fd < 0) {
        return es_store_fail_errno("open the data folder", store->folder);
    }
    if (flock(store->folder_fd, LOCK_EX | LOCK_NB) == 0) {
        return ES_STORE_OK;
    }
    return errno == EWOULDBLOCK
               ? es_store_fail(ES_STORE_FAILED, "the data folder %s is in use by another daemon",
                               store->folder)
               : es_store_fail_errno("lock the data folder", store->folder);
}

/* Also turns off SQLite's own checkpoints, which would fall on whichever commit came by. */
static int note_log_size(void *user, sqlite3 *handle, const char *name, int pages) {
    (void)handle;
    (void)name;
    ((es_store *)user)->log_pages = pages;
    return SQLITE_OK;
}

static es_store_status open_writer(es_store *store) {
    es_db *db = &store->writer;
    if (es_db_open(db, store->path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE) != ES_STORE_OK ||
        es_db_migrate(db, store->path) != ES_STORE_OK) {
        return db->status;
    }
    /* With NORMAL a commit does not sync the log, and es_store_sync does so when it matters.
     * Debian's default of secure_delete would rewrite every page of a deleted result. */
    es_db_script(db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                     "PRAGMA secure_delete = OFF; PRAGMA foreign_keys = ON;"
                     "PRAGMA temp_store = MEMORY; PRAGMA cache_size = -2048;" ES_DB_USUAL_LOG_LIMIT
                     "; SELECT count(*) FROM sqlite_schema");
    if (db->status != ES_STORE_OK) {
        return db->status;
    }
    sqlite3_wal_hook(db->handle, note_log_size, store);
    /* SQLite keeps no lock on the log, so a descriptor of our own cannot drop one. */
    store->log_fd = openat(store->folder_fd, ES_DB_FILE "-wal", O_WRONLY | O_CLOEXEC);
    if (store->log_fd < 0) {
        return es_store_fail_errno("open the write-ahead log in", store->folder);
    }
    store->database_fd = openat(store->folder_fd, ES_DB_FILE, O_WRONLY | O_CLOEXEC);
    if (store->database_fd < 0) {
        return es_store_fail_errno("open", store->path);
    }
    if (fsync(store->folder_fd) != 0 && errno != EINVAL) {
        return es_store_fail_errno("sync", store->folder);
    }
    es_db_checkpoint(store, true);
    return ES_STORE_OK;
}

es_store_status es_store_open(const char *folder, es_store **opened) {
    *opened = NULL;
    es_store *store = calloc(1, sizeof *store);
    if (!store) {
        return es_store_fail(ES_STORE_FAILED, "there is not enough memory");
    }
    store->folder_fd = store->log_fd = store->database_fd = -1;
    pthread_mutex_init(&store->lock, NULL);
    pthread_cond_init(&store->turn_changed, NULL);
    pthread_cond_init(&store->reader_free, NULL);
    atomic_init(&store->has_garbage, true);
    store->folder = strdup(folder);
    store->path = join(folder, "/" ES_DB_FILE);
    es_store_status status = store->folder && store->path
                                 ? lock_folder(store)
                                 : es_store_fail(ES_STORE_FAILED, "there is not enough memory");
    if (status == ES_STORE_OK) {
        status = open_writer(store);
    }
    if (status != ES_STORE_OK) {
        es_store_close(store);
        return status;
    }
    *opened = store;
    return ES_STORE_OK;
}

void es_store_close(es_store *store) {
    if (!store) {
        return;
    }
    for (size_t i = 0; i < ES_DB_READERS; i++) {
        es_db_close(&store->readers[i]);
    }
    bool was_open = store->database_fd >= 0;
    if (was_open) {
        es_db_prepare_to_close(store);
    }
    es_db_close(&store->writer);
    if (was_open) {
        store->owned_bytes = 0;
        es_db_keep_reserve(store);
        close(store->database_fd);
    }
    if (store->log_fd >= 0) {
        close(store->log_fd);
    }
    if (store->folder_fd >= 0) {
        close(store->folder_fd);
    }
    pthread_cond_destroy(&store->reader_free);
    pthread_cond_destroy(&store->turn_changed);
    pthread_mutex_destroy(&store->lock);
    free(store->path);
    free(store->folder);
    free(store);
}

const char *es_store_folder(const es_store *store) {
    return store->folder;
}

/* A commit that has left the log was synced by the checkpoint that moved it. */
es_store_status es_store_sync(es_store *store) {
    return fdatasync(store->log_fd) == 0 ? ES_STORE_OK
                                         : es_store_fail_errno("sync", "the database");
}

/* One step holds one snapshot, so the daemon's writes neither wait for it nor restart it. */
static es_store_status copy_database(const char *from_path, const char *to_path) {
    es_db from = {0};
    es_db to = {0};
    if (es_db_open(&from, from_path, SQLITE_OPEN_READONLY) != ES_STORE_OK) {
        return from.status;
    }
    if (es_db_open(&to, to_path, SQLITE_OPEN_READWRITE) == ES_STORE_OK) {
        sqlite3_backup *backup = sqlite3_backup_init(to.handle, "main", from.handle, "main");
        int code = backup ? sqlite3_backup_step(backup, -1) : sqlite3_errcode(to.handle);
        if (sqlite3_backup_finish(backup) != SQLITE_OK || code != SQLITE_DONE) {
            to.status = es_store_fail(code == SQLITE_FULL ? ES_STORE_FULL : ES_STORE_FAILED,
                                      "cannot copy %s: %s", from_path, sqlite3_errstr(code));
        }
    }
    es_db_close(&to);
    es_db_close(&from);
    return to.status;
}

static es_store_status back_up(const char *source, char *draft, const char *destination) {
    if (access(destination, F_OK) == 0) {
        return es_store_fail(ES_STORE_FAILED, "%s exists already; a backup replaces nothing",
                             destination);
    }
    int fd = mkostemp(draft, O_CLOEXEC);
    if (fd < 0) {
        return es_store_fail_errno("write", destination);
    }
    close(fd);
    es_store_status status = copy_database(source, draft);
    if (status == ES_STORE_OK && rename(draft, destination) != 0) {
        status = es_store_fail_errno("write", destination);
    }
    if (status != ES_STORE_OK) {
        unlink(draft);
    }
    return status;
}

es_store_status es_store_backup(const char *folder, const char *destination) {
    char *source = join(folder, "/" ES_DB_FILE);
    char *draft = join(destination, ".XXXXXX");
    es_store_status status = source && draft
                                 ? back_up(source, draft, destination)
                                 : es_store_fail(ES_STORE_FAILED, "there is not enough memory");
    free(draft);
    free(source);
    return status;
}
