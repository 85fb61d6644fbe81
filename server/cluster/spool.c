#include "cluster/spool.h"

#include "cluster/slurm.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define REMOVED ".removed"
#define ID_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"

static bool join(char path[PATH_MAX], const char *folder, const char *name, const char *suffix) {
    if (snprintf(path, PATH_MAX, "%s/%s%s", folder, name, suffix) < PATH_MAX) {
        return true;
    }
    errno = ENAMETOOLONG;
    return false;
}

static bool make_folder(const char *path) {
    return mkdir(path, S_IRWXU) == 0 || errno == EEXIST;
}

int es_spool_lock(const char *spool) {
    char path[PATH_MAX];
    if (!make_folder(spool) || !join(path, spool, "elascat", ".lock")) {
        return -1;
    }
    int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    /* Some shared file systems have no locks. Only a lock that is held is a reason to stop. */
    if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(fd);
        errno = EWOULDBLOCK;
        return -1;
    }
    return fd;
}

bool es_spool_is_id(const char *id) {
    size_t length = strspn(id, ID_LETTERS);
    return length > 0 && length < ES_CLUSTER_ID_SIZE && !id[length];
}

bool es_spool_path(char path[PATH_MAX], const char *spool, const char *id, const char *name) {
    char folder[PATH_MAX];
    return join(folder, spool, id, "") && join(path, folder, name, "");
}

bool es_spool_write(const char *spool, const char *id, const char *name, const void *data,
                    size_t size) {
    char folder[PATH_MAX], path[PATH_MAX], draft[PATH_MAX];
    if (!join(folder, spool, id, "") || !join(path, folder, name, "") ||
        !join(draft, folder, name, ".new")) {
        return false;
    }
    FILE *file = fopen(draft, "wbe");
    if (!file) {
        return false;
    }
    bool written = fwrite(data, 1, size, file) == size && !fflush(file) && !fsync(fileno(file));
    int cause = errno;
    if (fclose(file) != 0 && written) {
        return false;
    }
    errno = cause;
    return written && rename(draft, path) == 0;
}

bool es_spool_make(const char *spool, const char *id) {
    char folder[PATH_MAX];
    return join(folder, spool, id, "") && make_folder(folder);
}

void es_spool_last_words(const char *spool, const char *id, unsigned long slurm_job, char *text,
                         size_t size) {
    char name[64], path[PATH_MAX], line[1024];
    snprintf(name, sizeof name, ES_SPOOL_LOG("%lu"), slurm_job);
    text[0] = '\0';
    FILE *log = es_spool_path(path, spool, id, name) ? fopen(path, "re") : NULL;
    if (!log) {
        return;
    }
    while (fgets(line, sizeof line, log)) {
        es_command_flatten(line);
        if (line[0]) {
            snprintf(text, size, "%s", line);
        }
    }
    fclose(log);
}

bool es_spool_mark_removed(const char *spool, const char *id) {
    char from[PATH_MAX], to[PATH_MAX];
    return join(from, spool, id, "") && join(to, spool, id, REMOVED) &&
           (rename(from, to) == 0 || errno == ENOENT);
}

void es_spool_visit(const char *spool, bool removed, void (*visit)(void *user, const char *id),
                    void *user) {
    DIR *folder = opendir(spool);
    if (!folder) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(folder));) {
        char id[ES_CLUSTER_ID_SIZE], state[PATH_MAX];
        size_t length = strspn(entry->d_name, ID_LETTERS);
        if (length == 0 || length >= sizeof id ||
            strcmp(entry->d_name + length, removed ? REMOVED : "") != 0) {
            continue;
        }
        snprintf(id, sizeof id, "%.*s", (int)length, entry->d_name);
        /* Someone may keep other things in the spool. */
        if (removed ||
            (es_spool_path(state, spool, id, ES_SPOOL_STATE) && access(state, F_OK) == 0)) {
            visit(user, id);
        }
    }
    closedir(folder);
}

/* Deletes the files whose names match. True if none of them is left. */
static bool delete_files(const char *path, const char *pattern) {
    DIR *folder = opendir(path);
    bool deleted = folder != NULL;
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        if (fnmatch(pattern, entry->d_name, 0) == 0 &&
            unlinkat(dirfd(folder), entry->d_name, 0) != 0) {
            deleted = false;
        }
    }
    if (folder) {
        closedir(folder);
    }
    return deleted;
}

bool es_spool_delete_parts(const char *spool, const char *id) {
    char path[PATH_MAX];
    return join(path, spool, id, "") && delete_files(path, "*.part");
}

bool es_spool_delete(const char *spool, const char *id) {
    char path[PATH_MAX];
    if (!join(path, spool, id, REMOVED)) {
        return false;
    }
    delete_files(path, "*"); /* rmdir reports what is left */
    return rmdir(path) == 0;
}
