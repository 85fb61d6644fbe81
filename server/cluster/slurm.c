#include "cluster/slurm.h"

#include "cluster/spool.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define NAME_PREFIX "elascat-"

const char es_slurm_script[] =
    "#!/bin/sh\n"
    "program=$1 threads=$2 members=$3 tasks=$4 task=$5 count=$6\n"
    "cd \"$7\" || exit\n" /* Slurm falls back on /tmp if a node lacks the spool */
    "if [ \"$count\" -gt 1 ]; then task=$((task + SLURM_ARRAY_TASK_ID)); fi\n"
    "set -- --members \"$((task * members / tasks))-$(((task + 1) * members / tasks - 1))\"\n"
    "if [ -f " ES_SPOOL_MODEL " ]; then set -- \"$@\" --model " ES_SPOOL_MODEL "; fi\n"
    "exec \"$program\" solve " ES_SPOOL_REQUEST " --parts . --threads \"$threads\" \"$@\"\n";

enum { MOST_ARGUMENTS = 32 };

typedef struct {
    size_t count;
    bool out_of_memory;
    char *values[MOST_ARGUMENTS]; /* ends in NULL */
} command_line;

__attribute__((format(printf, 2, 3))) static void add(command_line *line, const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *argument;
    if (vasprintf(&argument, format, values) < 0) {
        line->out_of_memory = true;
    } else {
        line->values[line->count++] = argument;
    }
    va_end(values);
}

static void add_setting(command_line *line, const char *option, const char *value) {
    if (value) {
        add(line, "--%s=%s", option, value);
    }
}

/* Frees the line's arguments. */
static es_command_status run(const es_slurm *slurm, command_line *line, char **output,
                             char complaint[ES_COMPLAINT_SIZE]) {
    es_command_status status = ES_COMMAND_UNFINISHED;
    if (line->out_of_memory) {
        snprintf(complaint, ES_COMPLAINT_SIZE, "out of memory");
    } else {
        status =
            es_command_run((const char *const *)line->values, slurm->stop_fd, output, complaint);
    }
    for (size_t i = 0; i < line->count; i++) {
        free(line->values[i]);
    }
    return status;
}

/* sbatch exits with 1 whatever is wrong, so only its words tell. */
static es_slurm_answer classify(const char *complaint) {
    static const struct {
        const char *words;
        es_slurm_answer answer;
    } known[] = {{"Invalid job array specification", ES_SLURM_TOO_LONG},
                 {"MaxSubmit", ES_SLURM_TOO_MANY},
                 {"GrpSubmit", ES_SLURM_TOO_MANY},
                 {"temporarily", ES_SLURM_TOO_MANY},
                 {ES_COMMAND_RETRIES, ES_SLURM_TOO_MANY},
                 {"queue full", ES_SLURM_TOO_MANY},
                 {"Rate limit", ES_SLURM_NO_ANSWER},
                 {"please retry", ES_SLURM_NO_ANSWER},
                 {"try again", ES_SLURM_NO_ANSWER},
                 {"missing socket", ES_SLURM_NO_ANSWER},
                 {"authentication error", ES_SLURM_NO_ANSWER},
                 {"authentication credential", ES_SLURM_NO_ANSWER},
                 {"Munge", ES_SLURM_NO_ANSWER},
                 {"connection", ES_SLURM_NO_ANSWER},
                 {"send failure", ES_SLURM_NO_ANSWER},
                 {"receive failure", ES_SLURM_NO_ANSWER},
                 {"shutdown failure", ES_SLURM_NO_ANSWER},
                 {"I/O error writing script", ES_SLURM_NO_ANSWER},
                 {"Unable to contact", ES_SLURM_NO_ANSWER},
                 {"timed out", ES_SLURM_NO_ANSWER},
                 {"Zero Bytes", ES_SLURM_NO_ANSWER},
                 {"standby mode", ES_SLURM_NO_ANSWER}};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        if (strcasestr(complaint, known[i].words)) {
            return known[i].answer;
        }
    }
    return ES_SLURM_REFUSED;
}

es_slurm_answer es_slurm_submit(const es_slurm *slurm, const es_slurm_array *array,
                                char complaint[ES_COMPLAINT_SIZE]) {
    const es_cluster_options *options = &slurm->options;
    command_line line = {0};
    add(&line, "sbatch");
    add(&line, "--job-name=" NAME_PREFIX "%s.%u.%zu", array->id, array->attempt, array->first_task);
    add(&line, "--chdir=%s/%s", options->spool, array->id);
    add(&line, "--output=" ES_SPOOL_LOG("%%j"));
    add(&line, "--no-requeue");     /* we count the attempts */
    add(&line, "--propagate=NONE"); /* the limits of the daemon's host are not the node's */
    add(&line, "--nodes=1");
    add(&line, "--ntasks=1");
    add(&line, "--cpus-per-task=%d", options->threads);
    add(&line, "--mem=%zuM", array->memory_mib);
    if (array->count > 1) {
        add(&line, "--array=0-%zu", array->count - 1);
    }
    add_setting(&line, "partition", options->partition);
    add_setting(&line, "account", options->account);
    add_setting(&line, "time", options->time_limit);
    add(&line, "%s/%s/" ES_SPOOL_SCRIPT, options->spool, array->id);
    add(&line, "%s", options->program);
    add(&line, "%d", options->threads);
    add(&line, "%zu", array->member_count);
    add(&line, "%zu", array->task_count);
    add(&line, "%zu", array->first_task);
    add(&line, "%zu", array->count);
    add(&line, "%s/%s", options->spool, array->id);
    es_command_status status = run(slurm, &line, NULL, complaint);
    return status == ES_COMMAND_DONE      ? ES_SLURM_ACCEPTED
           : status == ES_COMMAND_REFUSED ? classify(complaint)
                                          : ES_SLURM_NO_ANSWER;
}

/* A state that we do not know counts as alive: waiting is safer than running a task twice. */
static es_task_state state_of(const char *name) {
    static const char *const ended[] = {"BOOT_FAIL",     "CANCELLED", "COMPLETED",
                                        "DEADLINE",      "FAILED",    "NODE_FAIL",
                                        "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"};
    for (size_t i = 0; i < sizeof ended / sizeof *ended; i++) {
        if (strcmp(name, ended[i]) == 0) {
            return ES_TASK_ENDED;
        }
    }
    return strcmp(name, "PENDING") == 0 ? ES_TASK_PENDING : ES_TASK_RUNNING;
}

/* The next field, without its padding; empty if there is none. */
static const char *next_field(char **rest, const char *separator) {
    char *field = strsep(rest, separator);
    if (!field) {
        return "";
    }
    size_t length = strlen(field);
    while (length && field[length - 1] == ' ') {
        field[--length] = '\0';
    }
    return field;
}

#define FIELDS "ArrayJobID:12|,JobID:12|,ArrayTaskID:12|,State:20|,exit_code:12|,Reason:60|,Name:99"

/* A wait status until Slurm 22.05, and "exit:signal" from 23.02. */
static int parse_exit(const char *text) {
    char *end = NULL;
    int first = (int)strtol(text, &end, 10);
    return *end == ':' ? W_EXITCODE(first & 0xff, (int)strtol(end + 1, NULL, 10) & 0x7f) : first;
}

/* False if the line is not about a task of ours. */
static bool parse_line(char *line, es_slurm_task *task) {
    task->array_job = strtoul(next_field(&line, "|"), NULL, 10);
    task->job = strtoul(next_field(&line, "|"), NULL, 10);
    size_t index = strtoul(next_field(&line, "|"), NULL, 10); /* "N/A" outside an array */
    snprintf(task->state_name, sizeof task->state_name, "%s", next_field(&line, "|"));
    task->state = state_of(task->state_name);
    task->wait_status = parse_exit(next_field(&line, "|"));
    snprintf(task->reason, sizeof task->reason, "%s", next_field(&line, "|"));
    es_command_flatten(task->reason);
    if (!line || strncmp(line, NAME_PREFIX, strlen(NAME_PREFIX)) != 0) {
        return false;
    }
    snprintf(task->name, sizeof task->name, "%.*s", (int)strcspn(line, " "), line);
    line += strlen(NAME_PREFIX);
    snprintf(task->id, sizeof task->id, "%s", next_field(&line, "."));
    task->attempt = (unsigned)strtoul(next_field(&line, "."), NULL, 10);
    task->task = line ? strtoul(line, NULL, 10) + index : 0;
    return line != NULL;
}

bool es_slurm_list(const es_slurm *slurm, es_slurm_listing *listing,
                   char complaint[ES_COMPLAINT_SIZE]) {
    command_line line = {0};
    add(&line, "squeue");
    add(&line, "--noheader");
    add(&line, "--all");
    add(&line, "--array");
    add(&line, "--states=all");
    add(&line, "--user=%u", (unsigned)geteuid());
    add(&line, "--Format=" FIELDS);
    char *output = NULL;
    *listing = (es_slurm_listing){0};
    if (run(slurm, &line, &output, complaint) != ES_COMMAND_DONE) {
        return false;
    }
    size_t lines = 1;
    for (const char *next = output; *next; next++) {
        lines += *next == '\n';
    }
    listing->tasks = calloc(lines, sizeof *listing->tasks);
    if (!listing->tasks) {
        snprintf(complaint, ES_COMPLAINT_SIZE, "out of memory");
    }
    for (char *rest = output; listing->tasks && rest;) {
        listing->count += parse_line(strsep(&rest, "\n"), &listing->tasks[listing->count]);
    }
    free(output);
    return listing->tasks != NULL;
}

static bool cancel(const es_slurm *slurm, const es_slurm_task *task,
                   char complaint[ES_COMPLAINT_SIZE]) {
    command_line line = {0};
    add(&line, "scancel");
    if (getenv("SBATCH_CLUSTERS") || getenv("SLURM_CLUSTERS")) {
        add(&line, "--name=%s", task->name); /* another cluster has the same numbers */
    }
    add(&line, "%lu", task->array_job);
    return run(slurm, &line, NULL, complaint) == ES_COMMAND_DONE;
}

es_slurm_clearing es_slurm_cancel_all(const es_slurm *slurm, const es_slurm_listing *listing,
                                      const char *id, char complaint[ES_COMPLAINT_SIZE]) {
    es_slurm_clearing outcome = ES_SLURM_CLEAR;
    unsigned long cancelled = 0;
    for (size_t i = 0; i < listing->count; i++) {
        const es_slurm_task *row = &listing->tasks[i];
        if (row->state != ES_TASK_ENDED && row->array_job != cancelled &&
            strcmp(row->id, id) == 0) {
            cancelled = row->array_job;
            outcome = cancel(slurm, row, complaint) && outcome != ES_SLURM_STUCK
                          ? ES_SLURM_CANCELLING
                          : ES_SLURM_STUCK;
        }
    }
    return outcome;
}
