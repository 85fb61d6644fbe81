#include "cli/terminal.h"

#include "result/stats.h"
#include "work/report.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30, REDRAW_MILLISECONDS = 100 };

static atomic_int stop_signal;

static void note_signal(int number) {
    stop_signal = number;
}

void es_progress_begin(es_progress_bar *bar, bool as_events) {
    *bar = (es_progress_bar){.shown = !as_events && isatty(STDERR_FILENO),
                             .as_events = as_events,
                             .drawing = ATOMIC_FLAG_INIT};
    /* A second signal kills at once. One that was ignored, as under nohup, stays so. */
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND};
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        struct sigaction before;
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN) {
            sigaction(numbers[i], &action, NULL);
        }
    }
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then a write error like any other */
}

static void draw_bar(const char *phase, double fraction) {
    char cells[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++) {
        cells[i] = i < fraction * BAR_WIDTH ? '#' : '.';
    }
    fprintf(stderr, "\r[%s] %3.0f%% %s\033[K", cells, 100 * fraction, phase);
}

static void print_event(const char *phase, double fraction) {
    fprintf(stderr, "{\"status\":\"running\",\"progress\":{\"phase\":\"%s\",\"fraction\":%.4f}}\n",
            phase, fraction);
}

void es_print_record(const es_job *job, const es_job_stats *stats, const es_problem *failure) {
    const es_job_info *info = job ? es_job_get_info(job) : &(es_job_info){0};
    const es_labels *labels = &info->labels;
    json_t *record = json_pack(
        "{sn ss so ss ss ss? s{ss si} so so? so?}", "id", "name", labels->name ? labels->name : "",
        "tags", json_loads(labels->tags ? labels->tags : "[]", 0, NULL), "version", es_version(),
        "status", failure ? "failed" : "succeeded", "solver_id", job ? info->solver_id : NULL,
        "progress", "phase", failure ? "failed" : "done", "fraction", !failure, "warnings",
        es_warnings_json(&stats->warnings), "error", failure ? es_problem_json(failure) : NULL,
        "stats", failure ? NULL : es_stats_json(stats));
    char *text = json_dumps(record, JSON_COMPACT | JSON_REAL_PRECISION(9));
    fprintf(stderr, "%s\n", text ? text : "elascat: there is not enough memory");
    free(text);
    json_decref(record);
}

bool es_progress_draw(void *user, const char *phase, double fraction) {
    es_progress_bar *bar = user;
    if ((bar->shown || bar->as_events) && !atomic_flag_test_and_set(&bar->drawing)) {
        struct timespec time;
        clock_gettime(CLOCK_MONOTONIC, &time);
        long long now = 1000LL * time.tv_sec + time.tv_nsec / 1000000;
        if (now >= bar->next_draw) {
            (bar->as_events ? print_event : draw_bar)(phase, fraction);
            bar->next_draw = now + REDRAW_MILLISECONDS;
        }
        atomic_flag_clear(&bar->drawing);
    }
    return !es_stop_asked();
}

void es_progress_clear(const es_progress_bar *bar) {
    if (bar->shown) {
        fputs("\r\033[K", stderr);
    }
}

bool es_stop_asked(void) {
    return stop_signal != 0;
}

void es_stop_if_asked(void) {
    if (stop_signal != 0) {
        raise(stop_signal);
    }
}
