#include "cluster/cluster.h"

#include "cluster/spool.h"
#include "cluster/tasks.h"
#include "result/part.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

/* Others only add at the head, under the lock. The cluster's thread alone unlinks, so it walks the
 * list without the lock. */
typedef struct entry {
    char id[ES_CLUSTER_ID_SIZE];
    es_tasks *tasks; /* NULL for a job that is marked as removed in the spool */
    atomic_bool over;
    struct entry *next;
} entry;

enum { SPOOL, PROGRAM, PARTITION, ACCOUNT, TIME_LIMIT, SETTING_COUNT };

struct es_cluster {
    es_slurm slurm;
    es_cluster_hooks hooks;
    char *settings[SETTING_COUNT]; /* what slurm.options points to */
    int lock_fd, wake_fd;
    pthread_t thread;
    atomic_bool stopping;
    pthread_mutex_t lock;
    entry *entries;

    /* The thread's own. */
    double last_news;
    bool silent; /* Slurm did not answer last time */
};

static entry *first_entry(es_cluster *cluster) {
    pthread_mutex_lock(&cluster->lock);
    entry *first = cluster->entries;
    pthread_mutex_unlock(&cluster->lock);
    return first;
}

/* Takes `tasks`, even if it fails. */
static bool add_entry(es_cluster *cluster, const char *id, es_tasks *tasks) {
    entry *added = calloc(1, sizeof *added);
    if (!added) {
        es_tasks_close(tasks);
        return false;
    }
    snprintf(added->id, sizeof added->id, "%s", id);
    added->tasks = tasks;
    pthread_mutex_lock(&cluster->lock);
    added->next = cluster->entries;
    cluster->entries = added;
    pthread_mutex_unlock(&cluster->lock);
    eventfd_write(cluster->wake_fd, 1);
    return true;
}

static void end_entries(es_cluster *cluster, const char *id) {
    pthread_mutex_lock(&cluster->lock);
    for (entry *job = cluster->entries; job; job = job->next) {
        if (job->tasks && strcmp(job->id, id) == 0) {
            job->over = true;
        }
    }
    pthread_mutex_unlock(&cluster->lock);
}

static void free_entries(es_cluster *cluster, bool all) {
    pthread_mutex_lock(&cluster->lock);
    for (entry **link = &cluster->entries; *link;) {
        entry *job = *link;
        if (all || job->over) {
            *link = job->next;
            es_tasks_close(job->tasks);
            free(job);
        } else {
            link = &job->next;
        }
    }
    pthread_mutex_unlock(&cluster->lock);
}

/* ---- The thread ---- */

static void advance(es_cluster *cluster, entry *job, const es_slurm_listing *listing) {
    es_problem failure;
    es_tasks_outcome outcome = es_tasks_advance(job->tasks, listing, &failure);
    if (outcome == ES_TASKS_SUBMITTED) {
        cluster->last_news = es_cluster_clock();
    } else if (outcome != ES_TASKS_WAITING && !atomic_exchange(&job->over, true)) {
        cluster->hooks.finished(cluster->hooks.user, job->id,
                                outcome == ES_TASKS_FAILED ? &failure : NULL);
    }
}

/* The folder goes only once a listing shows that nothing can still write to it. */
static void clear_away(es_cluster *cluster, entry *job, const es_slurm_listing *listing) {
    char complaint[ES_COMPLAINT_SIZE];
    es_slurm_clearing outcome = es_slurm_cancel_all(&cluster->slurm, listing, job->id, complaint);
    if (outcome == ES_SLURM_STUCK) {
        es_cluster_log(&cluster->hooks, job->id, "cannot cancel yet: %s", complaint);
    } else if (outcome == ES_SLURM_CLEAR) {
        if (!es_spool_delete(cluster->slurm.options.spool, job->id) && errno != ENOENT) {
            es_cluster_log(&cluster->hooks, job->id, "its folder stays in the spool: %s",
                           strerror(errno));
        }
        job->over = true;
    }
}

/* One squeue serves every job that was there before it ran. */
static void do_round(es_cluster *cluster, entry *first) {
    es_slurm_listing listing;
    char complaint[ES_COMPLAINT_SIZE];
    bool answered = es_slurm_list(&cluster->slurm, &listing, complaint);
    if (answered == cluster->silent && !cluster->stopping) {
        es_cluster_log(&cluster->hooks, NULL, "Slurm %s%s",
                       answered ? "answers again" : "does not answer: ", answered ? "" : complaint);
        cluster->silent = !answered;
    }
    for (entry *job = first; job && !cluster->stopping; job = job->next) {
        if (job->tasks && !job->over) {
            advance(cluster, job, answered ? &listing : NULL);
        } else if (!job->tasks && answered) {
            clear_away(cluster, job, &listing);
        }
    }
    free(listing.tasks);
    free_entries(cluster, false);
}

/* Short jobs are seen soon, and long ones cost the controller one query in ten seconds. */
static void rest(es_cluster *cluster) {
    double seconds = fmin(fmax((es_cluster_clock() - cluster->last_news) / 10, 0.25), 10);
    struct pollfd wake = {.fd = cluster->wake_fd, .events = POLLIN};
    eventfd_t count;
    if (poll(&wake, 1, first_entry(cluster) ? (int)(1000 * seconds) : -1) > 0) {
        eventfd_read(cluster->wake_fd, &count);
        cluster->last_news = es_cluster_clock();
    }
}

static void *watch(void *argument) {
    es_cluster *cluster = argument;
    for (rest(cluster); !cluster->stopping; rest(cluster)) {
        entry *first = first_entry(cluster);
        if (first) {
            do_round(cluster, first);
        }
    }
    return NULL;
}

/* ---- Opening and closing ---- */

static void destroy(es_cluster *cluster) {
    free_entries(cluster, true);
    int descriptors[] = {cluster->lock_fd, cluster->wake_fd, cluster->slurm.stop_fd};
    for (size_t i = 0; i < sizeof descriptors / sizeof *descriptors; i++) {
        if (descriptors[i] >= 0) {
            close(descriptors[i]);
        }
    }
    for (int i = 0; i < SETTING_COUNT; i++) {
        free(cluster->settings[i]);
    }
    pthread_mutex_destroy(&cluster->lock);
    free(cluster);
}

/* A path that is absolute stays as given, since links may resolve otherwise on the nodes. */
static char *absolute(const char *path) {
    return path[0] == '/' ? strdup(path) : realpath(path, NULL);
}

static bool copy_options(es_cluster *cluster, const es_cluster_options *options) {
    char **settings = cluster->settings;
    const char *optional[SETTING_COUNT] = {[PARTITION] = options->partition,
                                           [ACCOUNT] = options->account,
                                           [TIME_LIMIT] = options->time_limit};
    for (int i = PARTITION; i < SETTING_COUNT; i++) {
        settings[i] = optional[i] ? strdup(optional[i]) : NULL;
        if (optional[i] && !settings[i]) {
            return false;
        }
    }
    settings[SPOOL] = absolute(options->spool);
    settings[PROGRAM] =
        options->program ? absolute(options->program) : realpath("/proc/self/exe", NULL);
    cluster->slurm.options =
        (es_cluster_options){.spool = settings[SPOOL],
                             .program = settings[PROGRAM],
                             .partition = settings[PARTITION],
                             .account = settings[ACCOUNT],
                             .time_limit = settings[TIME_LIMIT],
                             .threads = options->threads > 0 ? options->threads : 1};
    return settings[SPOOL] && settings[PROGRAM];
}

/* Without memory for the entry, the next start finds the mark. */
static void add_removed(void *cluster, const char *id) {
    add_entry(cluster, id, NULL);
}

static bool set_up(es_cluster *cluster, const es_cluster_options *options, es_problem *problem) {
    static const char *const commands[] = {"sbatch", "squeue", "scancel"};
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        if (!es_command_exists(commands[i])) {
            return es_problem_set(problem, ES_PROBLEM_INVALID, "",
                                  "Slurm's %s is not on PATH (Debian has it in slurm-client)",
                                  commands[i]);
        }
    }
    cluster->lock_fd = es_spool_lock(options->spool);
    if (cluster->lock_fd < 0) {
        return es_problem_set(problem, ES_PROBLEM_STORAGE, "", "cannot use the spool %s: %s",
                              options->spool,
                              errno == EWOULDBLOCK ? "another daemon has it" : strerror(errno));
    }
    if (!copy_options(cluster, options)) {
        return es_problem_set(problem, ES_PROBLEM_INVALID, "",
                              "cannot find the program for the nodes: %s", strerror(errno));
    }
    cluster->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    cluster->slurm.stop_fd = eventfd(0, EFD_CLOEXEC);
    if (cluster->wake_fd < 0 || cluster->slurm.stop_fd < 0) {
        return es_problem_no_memory(problem);
    }
    es_spool_visit(cluster->slurm.options.spool, true, add_removed, cluster);
    return pthread_create(&cluster->thread, NULL, watch, cluster) == 0 ||
           es_problem_no_memory(problem);
}

bool es_cluster_open(const es_cluster_options *options, const es_cluster_hooks *hooks,
                     es_cluster **cluster, es_problem *problem) {
    es_cluster *made = malloc(sizeof *made);
    if (!made) {
        return es_problem_no_memory(problem);
    }
    *made = (es_cluster){.slurm = {.stop_fd = -1, .array_limit = INT_MAX},
                         .hooks = *hooks,
                         .lock_fd = -1,
                         .wake_fd = -1,
                         .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!set_up(made, options, problem)) {
        destroy(made);
        return false;
    }
    *cluster = made;
    return true;
}

void es_cluster_close(es_cluster *cluster) {
    if (cluster) {
        cluster->stopping = true;
        eventfd_write(cluster->slurm.stop_fd, 1);
        eventfd_write(cluster->wake_fd, 1);
        pthread_join(cluster->thread, NULL);
        destroy(cluster);
    }
}

/* ---- Jobs ---- */

bool es_cluster_start(es_cluster *cluster, const es_cluster_job *job, es_problem *problem) {
    if (!es_spool_is_id(job->id) || job->member_count == 0) {
        return es_problem_set(problem, ES_PROBLEM_FAILED, "", "not a job for the cluster");
    }
    es_tasks *tasks;
    end_entries(cluster, job->id);
    return es_tasks_open(&cluster->slurm, &cluster->hooks, job, &tasks, problem) &&
           (add_entry(cluster, job->id, tasks) || es_problem_no_memory(problem));
}

bool es_cluster_part_path(const es_cluster *cluster, const char *id, size_t member, char *path,
                          size_t size) {
    char folder[PATH_MAX];
    return es_spool_path(folder, cluster->slurm.options.spool, id, ".") &&
           es_part_path(path, size, folder, member);
}

void es_cluster_remove(es_cluster *cluster, const char *id) {
    if (es_spool_is_id(id)) {
        end_entries(cluster, id);
        /* If the mark cannot be made, the tasks are cancelled all the same. */
        es_spool_mark_removed(cluster->slurm.options.spool, id);
        add_removed(cluster, id);
    }
}

typedef struct {
    es_cluster *cluster;
    bool (*is_wanted)(void *user, const char *id);
} selection;

static void remove_unless_wanted(void *user, const char *id) {
    const selection *choice = user;
    if (!choice->is_wanted(choice->cluster->hooks.user, id)) {
        es_cluster_remove(choice->cluster, id);
    }
}

void es_cluster_remove_others(es_cluster *cluster, bool (*is_wanted)(void *user, const char *id)) {
    es_spool_visit(cluster->slurm.options.spool, false, remove_unless_wanted,
                   &(selection){cluster, is_wanted});
}
