#include "cluster/command.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 60 };
enum { OUTPUT, MESSAGES, STREAM_COUNT };

typedef struct {
    int pipe[2];
    FILE *memory;
    char *text;
    size_t size;
} stream;

double es_cluster_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool es_command_exists(const char *name) {
    const char *folders = getenv("PATH");
    for (const char *folder = folders ? folders : "/bin:/usr/bin"; *folder;) {
        size_t length = strcspn(folder, ":");
        char path[PATH_MAX];
        if (snprintf(path, sizeof path, "%.*s/%s", (int)length, folder, name) < PATH_MAX &&
            access(path, X_OK) == 0) {
            return true;
        }
        folder += length + (folder[length] == ':');
    }
    return false;
}

void es_command_flatten(char *text) {
    char *end = text;
    for (const char *next = text; *next; next++) {
        if (*next >= ' ' && *next <= '~') {
            *end++ = *next;
        } else if (*next != '\n') {
            *end++ = '?';
        } else if (next[1]) {
            *end++ = ' ';
        }
    }
    *end = '\0';
}

/* Ours without the daemon's own settings, and without those that would filter a listing or make a
 * command wait. The operator's other SBATCH_ variables are meant to take effect. Only sbatch reads
 * SBATCH_CLUSTERS, so the others get it as `clusters`, a SLURM_CLUSTERS or NULL. */
static char **make_environment(char *clusters) {
    static const char *const dropped[] = {"ELASCAT_", "SQUEUE_", "SCANCEL_",
                                          "SBATCH_WAIT=", "SBATCH_ARRAY_INX="};
    size_t count = 0, kept = 0;
    while (environ[count]) {
        count++;
    }
    char **variables = calloc(count + 2, sizeof *variables);
    if (variables && clusters) {
        variables[kept++] = clusters;
    }
    for (size_t i = 0; variables && i < count; i++) {
        bool keep = !clusters || strncmp(environ[i], clusters, sizeof "SLURM_CLUSTERS") != 0;
        for (size_t j = 0; j < sizeof dropped / sizeof *dropped; j++) {
            keep = keep && strncmp(environ[i], dropped[j], strlen(dropped[j])) != 0;
        }
        if (keep) {
            variables[kept++] = environ[i];
        }
    }
    return variables;
}

/* The child gets none of our descriptors, and none of our blocked or ignored signals. */
static bool prepare(posix_spawn_file_actions_t *files, posix_spawnattr_t *attributes,
                    const stream *streams) {
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    return !posix_spawn_file_actions_adddup2(files, streams[OUTPUT].pipe[1], STDOUT_FILENO) &&
           !posix_spawn_file_actions_adddup2(files, streams[MESSAGES].pipe[1], STDERR_FILENO) &&
           !posix_spawn_file_actions_addopen(files, STDIN_FILENO, "/dev/null", O_RDONLY, 0) &&
           !posix_spawn_file_actions_addclosefrom_np(files, STDERR_FILENO + 1) &&
           !posix_spawnattr_setsigmask(attributes, &none) &&
           !posix_spawnattr_setsigdefault(attributes, &all) &&
           !posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
}

/* The next three return 0 or an errno. */
static int spawn(const char *const *arguments, const stream *streams, pid_t *child) {
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    int failure = ENOMEM;
    const char *chosen = getenv("SBATCH_CLUSTERS");
    char *clusters = NULL;
    if (chosen && asprintf(&clusters, "SLURM_CLUSTERS=%s", chosen) < 0) {
        return ENOMEM;
    }
    char **environment = make_environment(clusters);
    if (environment && posix_spawn_file_actions_init(&files) == 0) {
        if (posix_spawnattr_init(&attributes) == 0) {
            if (prepare(&files, &attributes, streams)) {
                failure = posix_spawnp(child, arguments[0], &files, &attributes,
                                       (char *const *)arguments, environment);
            }
            posix_spawnattr_destroy(&attributes);
        }
        posix_spawn_file_actions_destroy(&files);
    }
    free(environment);
    free(clusters);
    return failure;
}

static int collect(stream *streams, int stop_fd) {
    struct pollfd watched[] = {{.fd = streams[OUTPUT].pipe[0], .events = POLLIN},
                               {.fd = streams[MESSAGES].pipe[0], .events = POLLIN},
                               {.fd = stop_fd, .events = POLLIN}};
    double deadline = es_cluster_clock() + PATIENCE_SECONDS;
    while (watched[OUTPUT].fd >= 0 || watched[MESSAGES].fd >= 0) {
        double left = deadline - es_cluster_clock();
        int ready = left > 0 ? poll(watched, STREAM_COUNT + 1, (int)(1000 * left)) : 0;
        if (ready < 0 && errno == EINTR) {
            continue;
        }
        if (ready <= 0 || watched[STREAM_COUNT].revents) {
            return ready < 0 ? errno : ready == 0 ? ETIMEDOUT : ECANCELED;
        }
        for (int i = 0; i < STREAM_COUNT; i++) {
            if (!watched[i].revents) {
                continue;
            }
            char block[4096];
            ssize_t size = read(watched[i].fd, block, sizeof block);
            if (size < 0 || fwrite(block, 1, (size_t)size, streams[i].memory) != (size_t)size) {
                return size < 0 ? errno : ENOMEM;
            }
            watched[i].fd = size ? watched[i].fd : -1;
        }
        stream *messages = &streams[MESSAGES];
        if (fflush(messages->memory) == 0 && strstr(messages->text, ES_COMMAND_RETRIES)) {
            return EBUSY;
        }
    }
    return 0;
}

static int run(const char *const *arguments, stream *streams, int stop_fd, int *wait_status) {
    pid_t child;
    int failure = spawn(arguments, streams, &child);
    if (failure) {
        return failure;
    }
    for (int i = 0; i < STREAM_COUNT; i++) {
        close(streams[i].pipe[1]);
        streams[i].pipe[1] = -1;
    }
    failure = collect(streams, stop_fd);
    if (failure) {
        kill(child, SIGKILL);
    }
    while (waitpid(child, wait_status, 0) < 0) {
        if (errno != EINTR) {
            return errno;
        }
    }
    return failure ? failure : WIFEXITED(*wait_status) ? 0 : EINTR;
}

/* False if text was lost. */
static bool close_stream(stream *from) {
    for (int end = 0; end < 2; end++) {
        if (from->pipe[end] >= 0) {
            close(from->pipe[end]);
        }
    }
    return from->memory && fclose(from->memory) == 0 && from->text;
}

es_command_status es_command_run(const char *const *arguments, int stop_fd, char **output,
                                 char complaint[ES_COMPLAINT_SIZE]) {
    stream streams[STREAM_COUNT] = {{.pipe = {-1, -1}}, {.pipe = {-1, -1}}};
    int failure = 0, wait_status = 0;
    for (int i = 0; i < STREAM_COUNT && !failure; i++) {
        streams[i].memory = open_memstream(&streams[i].text, &streams[i].size);
        failure = !streams[i].memory ? ENOMEM : pipe2(streams[i].pipe, O_CLOEXEC) ? errno : 0;
    }
    if (!failure) {
        failure = run(arguments, streams, stop_fd, &wait_status);
    }
    for (int i = 0; i < STREAM_COUNT; i++) {
        if (!close_stream(&streams[i])) {
            failure = ENOMEM;
        }
    }

    es_command_status status = ES_COMMAND_DONE;
    if (failure && failure != EBUSY) {
        status = ES_COMMAND_UNFINISHED;
        snprintf(complaint, ES_COMPLAINT_SIZE, "%s: %s", arguments[0], strerror(failure));
    } else if (failure || wait_status != 0) {
        status = ES_COMMAND_REFUSED;
        snprintf(complaint, ES_COMPLAINT_SIZE, "%s", streams[MESSAGES].text);
        es_command_flatten(complaint);
    }
    free(streams[MESSAGES].text);
    if (status == ES_COMMAND_DONE && output) {
        *output = streams[OUTPUT].text;
    } else {
        free(streams[OUTPUT].text);
    }
    return status;
}
