#include "cli/blas.h"

#include "cli/cli.h"

#include <malloc.h>
#include <omp.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#define THREADS_VARIABLE "OMP_NUM_THREADS"
#define SAVED_PREFIX "ELASCAT_SAVED_"

enum { MOST_THREADS = 64, MOST_CORES_AT_LOAD = 16 };
static const size_t BUFFER_BYTES = (size_t)129 << 20;
static const size_t SPARE_BYTES = (size_t)16 << 20;

/* OpenBLAS exports these, but has no header for them. */
void *blas_memory_alloc(int unused) __attribute__((weak));
void blas_memory_free(void *buffer) __attribute__((weak));

static size_t left_under(int resource, size_t pages) {
    struct rlimit limit;
    size_t used = pages * (size_t)sysconf(_SC_PAGESIZE);
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY ? SIZE_MAX
           : limit.rlim_cur > used ? limit.rlim_cur - used
                                   : 0;
}

static bool is_limited(void) {
    return left_under(RLIMIT_AS, 0) != SIZE_MAX || left_under(RLIMIT_DATA, 0) != SIZE_MAX;
}

size_t es_address_space_left(void) {
    enum { ALL_PAGES = 0, DATA_PAGES = 5, FIELDS };
    size_t pages[FIELDS] = {0};
    char line[256];
    FILE *file = is_limited() ? fopen("/proc/self/statm", "re") : NULL;
    if (file) {
        char *next = fgets(line, sizeof line, file);
        for (int i = 0; next && i < FIELDS; i++) {
            pages[i] = strtoul(next, &next, 10);
        }
        (void)fclose(file);
    }
    size_t all = left_under(RLIMIT_AS, pages[ALL_PAGES]);
    size_t data = left_under(RLIMIT_DATA, pages[DATA_PAGES]);
    return all < data ? all : data;
}

static void complain_of_limit(void) {
    (void)dprintf(STDERR_FILENO,
                  "elascat: the limit on memory (ulimit -v or -d) is too low: "
                  "OpenBLAS alone maps 128 MiB, and as much again for each thread\n");
}

static const char *find_variable(char **environment, const char *name) {
    size_t length = strlen(name);
    for (; *environment; environment++) {
        if (strncmp(*environment, name, length) == 0 && (*environment)[length] == '=') {
            return *environment + length + 1;
        }
    }
    return NULL;
}

/* Only the environment can make OpenBLAS take one buffer at load, and setenv does not work yet. */
static void start_again(char **arguments, char **environment) {
    static char one_thread[] = THREADS_VARIABLE "=1";
    static char saved[128];
    const char *given = find_variable(environment, THREADS_VARIABLE);
    (void)snprintf(saved, sizeof saved, SAVED_PREFIX THREADS_VARIABLE "=%s", given ? given : "");
    size_t count = 0;
    while (environment[count]) {
        count++;
    }
    char **changed = calloc(count + 3, sizeof *changed);
    char *program = realpath("/proc/self/exe", NULL); /* by its own name, for ps */
    if (changed && program) {
        changed[0] = one_thread;
        changed[1] = saved;
        for (size_t from = 0, to = 2; from < count; from++) {
            if (strncmp(environment[from], one_thread, sizeof THREADS_VARIABLE) != 0) {
                changed[to++] = environment[from];
            }
        }
        execve(program, arguments, changed);
    }
    free(program);
    free(changed);
}

/* Runs before any library's constructor. */
static void before_load(int count, char **arguments, char **environment) {
    if (!is_limited() && get_nprocs() <= MOST_CORES_AT_LOAD) {
        return;
    }
    if (es_address_space_left() < BUFFER_BYTES + SPARE_BYTES) {
        bool asks_version = count > 1 && strcmp(arguments[1], "--version") == 0;
        if (asks_version) {
            (void)dprintf(STDOUT_FILENO, "elascat " ES_VERSION "\n");
        } else {
            complain_of_limit();
        }
        _exit(asks_version ? ES_EXIT_DONE : ES_EXIT_FAILED);
    }
    if (!find_variable(environment, SAVED_PREFIX THREADS_VARIABLE)) {
        start_again(arguments, environment);
    }
}

__attribute__((section(".preinit_array"), used)) static void (*const hook)(int, char **,
                                                                           char **) = before_load;

void es_blas_restore_environment(void) {
    const char *given = getenv(SAVED_PREFIX THREADS_VARIABLE);
    if (given) {
        long threads = strtol(given, NULL, 10);
        omp_set_num_threads(threads > 0 && threads <= INT16_MAX ? (int)threads
                                                                : omp_get_num_procs());
        (void)(*given ? setenv(THREADS_VARIABLE, given, 1) : unsetenv(THREADS_VARIABLE));
        unsetenv(SAVED_PREFIX THREADS_VARIABLE);
    }
}

static void map_buffers(int count) {
    void *buffers[2 * MOST_THREADS];
    for (int i = 0; blas_memory_alloc && i < count; i++) {
        buffers[i] = blas_memory_alloc(0);
    }
    for (int i = 0; blas_memory_alloc && i < count; i++) {
        blas_memory_free(buffers[i]);
    }
}

int es_blas_admit_threads(int wanted, int buffers_each) {
    int threads = wanted < MOST_THREADS ? wanted : MOST_THREADS;
    size_t left = es_address_space_left();
    if (left != SIZE_MAX) {
        /* Half is for the jobs, unless that would leave no thread. */
        size_t each = (size_t)buffers_each * BUFFER_BYTES;
        size_t fitting = left < each + SPARE_BYTES ? 0 : left < 2 * each ? 1 : left / 2 / each;
        threads = fitting < (size_t)threads ? (int)fitting : threads;
        mallopt(M_ARENA_MAX, 1); /* each further one maps 64 MiB */
        map_buffers(threads * buffers_each < 2 * MOST_THREADS ? threads * buffers_each
                                                              : 2 * MOST_THREADS - 1);
    }
    if (threads == 0) {
        complain_of_limit();
    } else if (threads < wanted) {
        (void)fprintf(stderr, "elascat: warning: using %d of %d threads, as many as %s allows\n",
                      threads, wanted,
                      threads == MOST_THREADS ? "OpenBLAS" : "the limit on memory (ulimit)");
    }
    return threads;
}
