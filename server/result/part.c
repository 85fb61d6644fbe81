/* An array's size is known when it is declared, so it gets its place in the file at once, and
 * appends to different arrays, or to different parts of a spool, never meet. */
#include "result/part.h"

#include "result/part_index.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_INDEX_BYTES = 1 << 20 };

typedef struct {
    uint64_t index_offset; /* little-endian */
    char magic[8];
} trailer;

static const char MAGIC[8] = {'E', 'S', 'P', 'A', 'R', 'T', '1', '\n'};

struct es_spool {
    int fd;
    _Atomic uint64_t end;
};

struct es_part {
    es_spool *spool; /* `file`, unless it is shared */
    es_spool file;
    char *path, *temporary; /* while a file of its own is being written */
    int failure;
    es_part_contents contents;
    uint64_t filled[ES_ARRAY_KINDS];
    es_part_outcome *outcome;
    es_array_sink sink;
    es_array_source source;
};

static bool refuse_file(es_problem *problem, const char *action, const char *path, int cause) {
    char text[128];
    es_problem_set(problem, ES_PROBLEM_STORAGE, "", "cannot %s %s: %s", action, path,
                   strerror_r(cause, text, sizeof text));
    return false;
}

static bool write_at(es_part *part, uint64_t offset, const void *data, size_t bytes) {
    for (size_t done = 0; done < bytes;) {
        ssize_t count = pwrite(part->spool->fd, (const char *)data + done, bytes - done,
                               (off_t)(offset + done));
        if (count < 0 && errno != EINTR) {
            part->failure = errno;
            return false;
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static bool read_at(es_part *part, uint64_t offset, void *data, size_t bytes) {
    for (size_t done = 0; done < bytes;) {
        ssize_t count =
            pread(part->spool->fd, (char *)data + done, bytes - done, (off_t)(offset + done));
        if (count == 0 || (count < 0 && errno != EINTR)) {
            part->failure = count == 0 ? EIO : errno;
            return false;
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static bool declare(void *user, const es_array_info *info) {
    es_part *part = user;
    es_part_contents *contents = &part->contents;
    if (contents->count == ES_ARRAY_KINDS) {
        part->failure = EINVAL;
        return false;
    }
    contents->arrays[contents->count] = *info;
    contents->offsets[contents->count] = atomic_fetch_add(&part->spool->end, es_array_bytes(info));
    part->source.count = ++contents->count;
    return true;
}

static bool append(void *user, const char *name, const void *data, size_t bytes) {
    es_part *part = user;
    for (size_t i = 0; i < part->contents.count; i++) {
        const es_array_info *info = &part->contents.arrays[i];
        if (strcmp(info->name, name) == 0 && part->filled[i] + bytes <= es_array_bytes(info)) {
            uint64_t offset = part->contents.offsets[i] + part->filled[i];
            part->filled[i] += bytes;
            return write_at(part, offset, data, bytes);
        }
    }
    part->failure = EINVAL;
    return false;
}

static bool read_range(void *user, size_t index, uint64_t offset, void *data, size_t bytes) {
    es_part *part = user;
    return index < part->contents.count &&
           offset + bytes <= es_array_bytes(&part->contents.arrays[index]) &&
           read_at(part, part->contents.offsets[index] + offset, data, bytes);
}

bool es_part_create_in(es_spool *spool, es_part **made, es_problem *problem) {
    es_part *part = *made = calloc(1, sizeof *part);
    if (!part) {
        es_problem_no_memory(problem);
        return false;
    }
    part->file.fd = -1;
    part->spool = spool ? spool : &part->file;
    part->sink = (es_array_sink){part, declare, append};
    part->source = (es_array_source){part, 0, part->contents.arrays, read_range};
    return true;
}

/* A part with a file of its own, not yet opened. */
static bool create_alone(es_part **part, es_problem *problem) {
    if (!es_part_create_in(NULL, part, problem)) {
        return false;
    }
    (*part)->outcome = calloc(1, sizeof *(*part)->outcome);
    if (!(*part)->outcome) {
        es_part_close(*part);
        *part = NULL;
        es_problem_no_memory(problem);
    }
    return *part != NULL;
}

static bool give_up(es_part **part, const char *action, const char *path, es_problem *problem) {
    int cause = errno;
    es_part_close(*part);
    *part = NULL;
    return refuse_file(problem, action, path, cause);
}

bool es_part_create(const char *path, es_part **made, es_problem *problem) {
    if (!create_alone(made, problem)) {
        return false;
    }
    es_part *part = *made;
    char host[64] = "";
    char *temporary = NULL;
    gethostname(host, sizeof host - 1);
    part->path = strdup(path);
    if (part->path && asprintf(&temporary, "%s.%s.%ld.tmp", path, host, (long)getpid()) >= 0) {
        part->temporary = temporary;
        part->file.fd = open(temporary, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0666);
    }
    return part->file.fd >= 0 || give_up(made, "create", path, problem);
}

bool es_part_finish(es_part *part, const es_job_stats *stats, const es_problem *failure,
                    es_problem *problem) {
    *part->outcome = (es_part_outcome){.stats = stats ? *stats : (es_job_stats){0}};
    if (failure) {
        part->outcome->problem = *failure;
        part->source.count = part->contents.count = 0;
        part->file.end = 0;
    }
    for (size_t i = 0; i < part->contents.count; i++) {
        if (part->filled[i] != es_array_bytes(&part->contents.arrays[i])) {
            return refuse_file(problem, "finish", part->path, ENODATA);
        }
    }
    char *index = es_part_index_encode(&part->contents, part->outcome);
    if (!index) {
        return es_problem_no_memory(problem);
    }
    uint64_t end = part->file.end;
    size_t size = strlen(index);
    trailer last = {.index_offset = htole64(end)};
    memcpy(last.magic, MAGIC, sizeof MAGIC);
    bool written = ftruncate(part->file.fd, (off_t)end) == 0 && write_at(part, end, index, size) &&
                   write_at(part, end + size, &last, sizeof last) && fsync(part->file.fd) == 0 &&
                   rename(part->temporary, part->path) == 0;
    int cause = errno;
    free(index);
    if (!written) {
        return refuse_file(problem, "write", part->path, cause);
    }
    free(part->temporary);
    part->temporary = NULL;
    return true;
}

static bool read_index(es_part *part) {
    struct stat status;
    trailer last;
    if (fstat(part->file.fd, &status) != 0 || status.st_size < (off_t)sizeof last) {
        return false;
    }
    uint64_t end = (uint64_t)status.st_size - sizeof last;
    if (!read_at(part, end, &last, sizeof last) || memcmp(last.magic, MAGIC, sizeof MAGIC) != 0) {
        return false;
    }
    uint64_t start = le64toh(last.index_offset);
    if (start >= end || end - start > MAX_INDEX_BYTES) {
        return false;
    }
    char *text = malloc(end - start);
    bool sound = text && read_at(part, start, text, end - start) &&
                 es_part_index_decode(text, end - start, start, &part->contents, part->outcome);
    free(text);
    part->source.count = part->contents.count;
    return sound;
}

bool es_part_open(const char *path, es_part **part, es_problem *problem) {
    if (!create_alone(part, problem)) {
        return false;
    }
    (*part)->file.fd = open(path, O_RDONLY | O_CLOEXEC);
    if ((*part)->file.fd < 0) {
        return give_up(part, "open", path, problem);
    }
    if (!read_index(*part)) {
        es_part_close(*part);
        *part = NULL;
        es_problem_set(problem, ES_PROBLEM_STORAGE, "", "%s is cut short or damaged", path);
    }
    return *part != NULL;
}

void es_part_close(es_part *part) {
    if (!part) {
        return;
    }
    if (part->file.fd >= 0) {
        close(part->file.fd);
    }
    if (part->temporary) {
        unlink(part->temporary);
    }
    free(part->temporary);
    free(part->path);
    free(part->outcome);
    free(part);
}

bool es_part_path(char *path, size_t size, const char *directory, size_t member) {
    int length = snprintf(path, size, "%s/member-%zu.part", directory, member);
    return length > 0 && (size_t)length < size;
}

const es_problem *es_part_problem(const es_part *part) {
    return part->outcome->problem.status == ES_PROBLEM_NONE ? NULL : &part->outcome->problem;
}

const es_job_stats *es_part_stats(const es_part *part) {
    return &part->outcome->stats;
}

const es_array_source *es_part_source(const es_part *part) {
    return &part->source;
}

const es_array_sink *es_part_sink(const es_part *part) {
    return &part->sink;
}

int es_part_errno(const es_part *part) {
    return part->failure;
}

static int open_nameless(const char *directory) {
    char *name = NULL;
    if (asprintf(&name, "%s/.elascat-XXXXXX", directory) < 0) {
        return -1;
    }
    int fd = mkostemp(name, O_CLOEXEC);
    int cause = errno;
    if (fd >= 0) {
        unlink(name);
    }
    free(name);
    errno = cause;
    return fd;
}

bool es_spool_create(const char *directory, es_spool **spool, es_problem *problem) {
    *spool = NULL;
    int fd = directory ? open_nameless(directory) : memfd_create("elascat", MFD_CLOEXEC);
    if (fd < 0) {
        return refuse_file(problem, "make a temporary file in", directory ? directory : "memory",
                           errno);
    }
    *spool = calloc(1, sizeof **spool);
    if (!*spool) {
        close(fd);
        es_problem_no_memory(problem);
        return false;
    }
    (*spool)->fd = fd;
    return true;
}

void es_spool_destroy(es_spool *spool) {
    if (spool) {
        close(spool->fd);
        free(spool);
    }
}
