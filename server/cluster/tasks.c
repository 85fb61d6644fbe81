#include "cluster/tasks.h"

#include "cluster/spool.h"
#include "result/part.h"

#include <dirent.h>
#include <errno.h>
#include <jansson.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MOST_TASKS = 1000,
    FEW_TASKS = 8,           /* a study is spread over this many, however quick it is */
    WORTHWHILE_SECONDS = 30, /* beyond that, quick members share a task of about this length */
    PROGRAM_MIB = 128,       /* what the estimate leaves out: libraries, stacks, the parsed job */
    VISIBLE_SECONDS = 90,    /* NFS may hide a new file from other hosts for a minute */
    MOST_SUBMISSIONS = 16    /* in one round, so that other jobs get their turn */
};

/* A task's stage, as the state file spells it. Each event adds one. */
enum { UNSENT = '0', SENT, FAILED_ONCE, SENT_AGAIN };

typedef struct {
    const es_slurm_task *listed; /* its present attempt in this round's listing, or NULL */
    double completed;            /* when Slurm first called that completed, or 0 */
} sighting;

struct es_tasks {
    es_slurm *slurm;
    const es_cluster_hooks *hooks;
    char id[ES_CLUSTER_ID_SIZE];
    size_t member_count, done_count;
    bool *done;   /* [member_count] */
    bool settled; /* all were done a round ago */

    /* The tasks and parts that are out there belong to another plan, as after an upgrade. */
    bool is_stale;

    /* These are the state file. */
    char plan[ES_STAMP_SIZE];
    unsigned first_attempt; /* the earlier ones were those of other plans */
    size_t count, memory_mib;
    char stages[MOST_TASKS + 1];
    bool unsaved;

    sighting *sightings;              /* [count] */
    char obstacle[ES_COMPLAINT_SIZE]; /* why we last said that it waits */
};

void es_cluster_log(const es_cluster_hooks *hooks, const char *id, const char *format, ...) {
    char text[2 * ES_DETAIL_SIZE];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    hooks->log(hooks->user, id, text);
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

size_t es_tasks_choose_count(size_t member_count, double seconds) {
    double worthwhile = fmin(fmax(ceil(seconds / WORTHWHILE_SECONDS), FEW_TASKS), MOST_TASKS);
    return smaller(member_count, (size_t)worthwhile);
}

static const char *spool_of(const es_tasks *tasks) {
    return tasks->slurm->options.spool;
}

static bool save(es_tasks *tasks) {
    char text[MOST_TASKS + 256];
    int size = snprintf(
        text, sizeof text,
        "{\"memory_mib\": %zu, \"stages\": \"%s\", \"plan\": \"%s\", \"first_attempt\": %u}\n",
        tasks->memory_mib, tasks->stages, tasks->plan, tasks->first_attempt);
    tasks->unsaved =
        !es_spool_write(spool_of(tasks), tasks->id, ES_SPOOL_STATE, text, (size_t)size);
    return !tasks->unsaved;
}

static bool load(es_tasks *tasks) {
    char path[PATH_MAX];
    json_t *state = es_spool_path(path, spool_of(tasks), tasks->id, ES_SPOOL_STATE)
                        ? json_load_file(path, 0, NULL)
                        : NULL;
    json_int_t memory_mib = 0;
    const char *stages = "";
    const char *plan = "";
    int attempt = 0;
    bool valid = json_unpack(state, "{sI ss s?s s?i}", "memory_mib", &memory_mib, "stages", &stages,
                             "plan", &plan, "first_attempt", &attempt) == 0;
    tasks->is_stale = valid && strcmp(plan, tasks->plan) != 0;
    tasks->first_attempt = (unsigned)attempt + (tasks->is_stale ? 2 : 0);
    size_t count = strlen(stages);
    valid = valid && !tasks->is_stale && memory_mib > 0 && count > 0 &&
            strspn(stages, "0123") == count && count <= smaller(tasks->member_count, MOST_TASKS);
    if (valid) {
        tasks->memory_mib = (size_t)memory_mib;
        tasks->count = count;
        memcpy(tasks->stages, stages, count + 1);
    }
    json_decref(state);
    return valid;
}

/* The state file comes last, and so says that the rest is there. */
static bool create(es_tasks *tasks, const es_cluster_job *job) {
    const char *spool = spool_of(tasks);
    tasks->count = es_tasks_choose_count(job->member_count, job->seconds);
    memset(tasks->stages, UNSENT, tasks->count);
    /* The estimate is good to 30%. */
    tasks->memory_mib = (size_t)ceil(1.3 * (double)job->memory_bytes / (1 << 20)) + PROGRAM_MIB;
    return es_spool_make(spool, job->id) &&
           es_spool_write(spool, job->id, ES_SPOOL_REQUEST, job->request, job->request_size) &&
           (!job->model_text ||
            es_spool_write(spool, job->id, ES_SPOOL_MODEL, job->model_text, job->model_size)) &&
           es_spool_write(spool, job->id, ES_SPOOL_SCRIPT, es_slurm_script,
                          strlen(es_slurm_script)) &&
           (tasks->is_stale || save(tasks));
}

bool es_tasks_open(es_slurm *slurm, const es_cluster_hooks *hooks, const es_cluster_job *job,
                   es_tasks **tasks, es_problem *problem) {
    es_tasks *made = calloc(1, sizeof *made);
    if (!made) {
        return es_problem_no_memory(problem);
    }
    *made = (es_tasks){.slurm = slurm, .hooks = hooks, .member_count = job->member_count};
    snprintf(made->id, sizeof made->id, "%s", job->id);
    snprintf(made->plan, sizeof made->plan, "%s", job->plan);
    if (!load(made) && !create(made, job)) {
        es_problem_set(problem, ES_PROBLEM_STORAGE, "", "cannot write to the cluster's spool: %s",
                       strerror(errno));
        es_tasks_close(made);
        return false;
    }
    made->done = calloc(made->member_count, sizeof *made->done);
    made->sightings = calloc(made->count, sizeof *made->sightings);
    if (!made->done || !made->sightings) {
        es_tasks_close(made);
        return es_problem_no_memory(problem);
    }
    *tasks = made;
    return true;
}

void es_tasks_close(es_tasks *tasks) {
    if (tasks) {
        free(tasks->done);
        free(tasks->sightings);
        free(tasks);
    }
}

/* ---- Parts ---- */

/* False if the member has failed in a way that a second attempt would repeat. */
static bool check_part(es_tasks *tasks, size_t member, const char *path, es_problem *failure) {
    es_part *part;
    es_problem unreadable;
    if (!es_part_open(path, &part, &unreadable)) {
        return true;
    }
    const es_problem *problem = es_part_problem(part);
    bool lasting = problem && problem->status != ES_PROBLEM_NO_MEMORY &&
                   problem->status != ES_PROBLEM_STORAGE && problem->status != ES_PROBLEM_CANCELLED;
    if (lasting) {
        *failure = *problem;
    }
    tasks->done[member] = !problem;
    tasks->done_count += !problem;
    es_part_close(part);
    return !lasting;
}

/* One listing of the folder costs a shared file system far less than a look for every member. */
static bool find_parts(es_tasks *tasks, es_problem *failure) {
    char folder_path[PATH_MAX], path[PATH_MAX];
    DIR *folder =
        es_spool_path(folder_path, spool_of(tasks), tasks->id, ".") ? opendir(folder_path) : NULL;
    if (!folder) {
        return errno != ENOENT || es_problem_set(failure, ES_PROBLEM_FAILED, "",
                                                 "the job's folder has gone from the spool");
    }
    bool sound = true;
    for (const struct dirent *entry; sound && (entry = readdir(folder));) {
        size_t member = strtoul(entry->d_name + strcspn(entry->d_name, "0123456789"), NULL, 10);
        if (member < tasks->member_count && !tasks->done[member] &&
            es_part_path(path, sizeof path, folder_path, member) &&
            strcmp(strrchr(path, '/') + 1, entry->d_name) == 0) {
            sound = check_part(tasks, member, path, failure);
        }
    }
    closedir(folder);
    return sound;
}

static bool has_all_parts(const es_tasks *tasks, size_t task) {
    size_t end = es_slurm_first_member(task + 1, tasks->member_count, tasks->count);
    size_t member = es_slurm_first_member(task, tasks->member_count, tasks->count);
    while (member < end && tasks->done[member]) {
        member++;
    }
    return member == end;
}

/* ---- What Slurm says ---- */

static unsigned attempt_of(const es_tasks *tasks, size_t task) {
    return tasks->first_attempt + (tasks->stages[task] >= FAILED_ONCE);
}

static bool is_sent(const es_tasks *tasks, size_t task) {
    return tasks->stages[task] == SENT || tasks->stages[task] == SENT_AGAIN;
}

static void next_stage(es_tasks *tasks, size_t task) {
    tasks->stages[task]++;
    tasks->sightings[task].completed = 0;
    tasks->unsaved = true;
}

static void note_obstacle(es_tasks *tasks, const char *obstacle) {
    if (strcmp(tasks->obstacle, obstacle) != 0) {
        snprintf(tasks->obstacle, sizeof tasks->obstacle, "%s", obstacle);
        es_cluster_log(tasks->hooks, tasks->id, "waits for Slurm: %s", obstacle);
    }
}

/* Returns the liveliest of the job's tasks, or NULL. */
static const es_slurm_task *read_listing(es_tasks *tasks, const es_slurm_listing *listing) {
    const es_slurm_task *liveliest = NULL;
    for (size_t task = 0; task < tasks->count; task++) {
        tasks->sightings[task].listed = NULL;
    }
    for (size_t i = 0; i < listing->count; i++) {
        const es_slurm_task *row = &listing->tasks[i];
        if (strcmp(row->id, tasks->id) != 0 || row->task >= tasks->count ||
            row->attempt != attempt_of(tasks, row->task)) {
            continue;
        }
        if (!is_sent(tasks, row->task)) { /* sbatch worked, but we never heard so */
            next_stage(tasks, row->task);
        }
        const es_slurm_task **listed = &tasks->sightings[row->task].listed;
        *listed = !*listed || row->state > (*listed)->state ? row : *listed;
        liveliest = !liveliest || row->state > liveliest->state ? row : liveliest;
    }
    return liveliest;
}

static bool has_failed(es_tasks *tasks, size_t task) {
    sighting *seen = &tasks->sightings[task];
    if (!is_sent(tasks, task) || has_all_parts(tasks, task) ||
        (seen->listed && seen->listed->state != ES_TASK_ENDED)) {
        return false;
    }
    if (seen->listed && seen->completed == 0 && !strcmp(seen->listed->state_name, "COMPLETED")) {
        seen->completed = es_cluster_clock();
    }
    return seen->completed == 0 || es_cluster_clock() - seen->completed > VISIBLE_SECONDS;
}

static void describe_end(const es_tasks *tasks, const es_slurm_task *row, char *text, size_t size) {
    if (!row) {
        snprintf(text, size, "it was lost: Slurm no longer lists it, and it left no result");
        return;
    }
    char last_words[200];
    es_spool_last_words(spool_of(tasks), tasks->id, row->job, last_words, sizeof last_words);
    bool signalled = WIFSIGNALED(row->wait_status);
    snprintf(text, size, "Slurm job %lu ended as %s (reason %s, %s %d) with no result%s%s",
             row->job, row->state_name, row->reason, signalled ? "signal" : "exit status",
             signalled ? WTERMSIG(row->wait_status) : WEXITSTATUS(row->wait_status),
             last_words[0] ? "; its last line was: " : "", last_words);
}

/* False if a task has failed for the second time. */
static bool retry_failures(es_tasks *tasks, es_problem *failure) {
    for (size_t task = 0; task < tasks->count; task++) {
        if (!has_failed(tasks, task)) {
            continue;
        }
        char cause[400];
        describe_end(tasks, tasks->sightings[task].listed, cause, sizeof cause);
        if (tasks->stages[task] == SENT_AGAIN) {
            return es_problem_set(failure, ES_PROBLEM_FAILED, "",
                                  "task %zu failed twice on the cluster; the second time, %s", task,
                                  cause);
        }
        es_cluster_log(tasks->hooks, tasks->id, "task %zu will be tried again: %s", task, cause);
        next_stage(tasks, task);
    }
    return true;
}

/* ---- Submitting ---- */

static bool must_send(const es_tasks *tasks, size_t task) {
    return !is_sent(tasks, task) && !has_all_parts(tasks, task);
}

/* The run of like tasks that starts at `first`. */
static es_slurm_array gather(const es_tasks *tasks, size_t first, size_t most) {
    size_t end = first + 1;
    while (end < smaller(tasks->count, first + most) && must_send(tasks, end) &&
           tasks->stages[end] == tasks->stages[first]) {
        end++;
    }
    return (es_slurm_array){.id = tasks->id,
                            .member_count = tasks->member_count,
                            .task_count = tasks->count,
                            .first_task = first,
                            .count = end - first,
                            .attempt = attempt_of(tasks, first),
                            .memory_mib = tasks->memory_mib};
}

/* Sites limit an array's length and a user's queued jobs in many ways, not all of which a user can
 * read. So an array that is refused for its length is halved, and the rest follows. */
static es_tasks_outcome submit(es_tasks *tasks, es_problem *failure) {
    es_tasks_outcome outcome = ES_TASKS_WAITING;
    size_t room = MOST_TASKS;
    for (size_t task = 0, calls = 0; task < tasks->count && calls < MOST_SUBMISSIONS;) {
        if (!must_send(tasks, task)) {
            task++;
            continue;
        }
        char complaint[ES_COMPLAINT_SIZE];
        es_slurm_array array = gather(tasks, task, smaller(room, tasks->slurm->array_limit));
        es_slurm_answer answer = es_slurm_submit(tasks->slurm, &array, complaint);
        calls++;
        if (answer == ES_SLURM_ACCEPTED) {
            es_cluster_log(tasks->hooks, tasks->id,
                           "sent tasks %zu to %zu of %zu to Slurm, %zu MiB each", task,
                           task + array.count - 1, tasks->count, array.memory_mib);
            for (size_t i = 0; i < array.count; i++) {
                next_stage(tasks, task++);
            }
            outcome = room == MOST_TASKS ? ES_TASKS_SUBMITTED : ES_TASKS_WAITING;
        } else if (answer == ES_SLURM_TOO_LONG && array.count > 1) {
            tasks->slurm->array_limit = (array.count + 1) / 2;
        } else if (answer == ES_SLURM_TOO_MANY && array.count > 1) {
            room = array.count / 2;
        } else if (answer == ES_SLURM_TOO_MANY || answer == ES_SLURM_NO_ANSWER) {
            note_obstacle(tasks, complaint);
            break;
        } else {
            es_problem_set(failure, ES_PROBLEM_FAILED, "",
                           "Slurm refused the job, which needs %zu MiB on one node: %s",
                           array.memory_mib, complaint);
            return ES_TASKS_FAILED;
        }
    }
    return outcome;
}

/* Nothing is sent or saved until the old tasks have ended and their parts are gone. */
static void clear_stale(es_tasks *tasks, const es_slurm_listing *listing) {
    char complaint[ES_COMPLAINT_SIZE];
    es_slurm_clearing outcome = es_slurm_cancel_all(tasks->slurm, listing, tasks->id, complaint);
    if (outcome == ES_SLURM_STUCK) {
        note_obstacle(tasks, complaint);
    } else if (outcome == ES_SLURM_CLEAR && es_spool_delete_parts(spool_of(tasks), tasks->id) &&
               save(tasks)) {
        es_cluster_log(tasks->hooks, tasks->id, "starts again, since its members have changed");
        tasks->is_stale = false;
    }
}

es_tasks_outcome es_tasks_advance(es_tasks *tasks, const es_slurm_listing *listing,
                                  es_problem *failure) {
    if (tasks->is_stale && listing) {
        clear_stale(tasks, listing);
    }
    if (tasks->is_stale) {
        return ES_TASKS_WAITING;
    }
    /* The listing is older than this look, so a task that had ended in it has written its all. */
    if (!find_parts(tasks, failure)) {
        return ES_TASKS_FAILED;
    }
    const es_slurm_task *liveliest = listing ? read_listing(tasks, listing) : NULL;
    bool running = liveliest && liveliest->state == ES_TASK_RUNNING;
    if (tasks->done_count == tasks->member_count && (!running || tasks->settled)) {
        return ES_TASKS_SUCCEEDED;
    }
    /* The last task gets one round to exit, so that Slurm records it as completed. */
    tasks->settled = tasks->done_count == tasks->member_count;
    tasks->hooks->progress(tasks->hooks->user, tasks->id,
                           running || tasks->done_count ? "cluster" : "cluster_queue",
                           (double)tasks->done_count / (double)tasks->member_count);
    if (!listing) {
        return ES_TASKS_WAITING;
    }
    if (liveliest && liveliest->state == ES_TASK_PENDING &&
        strcmp(liveliest->reason, "None") != 0) {
        note_obstacle(tasks, liveliest->reason);
    }
    es_tasks_outcome outcome =
        retry_failures(tasks, failure) ? submit(tasks, failure) : ES_TASKS_FAILED;
    /* Without the file, a restart at worst gives a task one attempt too many. */
    if (tasks->unsaved && outcome != ES_TASKS_FAILED && !save(tasks)) {
        note_obstacle(tasks, "the spool cannot be written");
    }
    return outcome;
}
