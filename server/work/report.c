#include "work/report.h"

#include "result/stats.h"

#include <stdlib.h>
#include <string.h>

json_t *es_text_json(const char *text) {
    json_t *string = json_string(text);
    char *plain = string ? NULL : strdup(text);
    if (plain) {
        for (char *next = plain; *next; next++) {
            if ((unsigned char)*next > '~') {
                *next = '?';
            }
        }
        string = json_string(plain);
        free(plain);
    }
    return string;
}

static const char *title_of(int status) {
    static const struct {
        int status;
        const char *title;
    } titles[] = {{400, "Bad Request"},
                  {401, "Unauthorized"},
                  {403, "Forbidden"},
                  {404, "Not Found"},
                  {405, "Method Not Allowed"},
                  {409, "Conflict"},
                  {412, "Precondition Failed"},
                  {413, "Content Too Large"},
                  {416, "Range Not Satisfiable"},
                  {422, "Unprocessable Content"},
                  {429, "Too Many Requests"},
                  {503, "Service Unavailable"},
                  {507, "Insufficient Storage"}};
    for (size_t i = 0; i < sizeof titles / sizeof *titles; i++) {
        if (titles[i].status == status) {
            return titles[i].title;
        }
    }
    return "Internal Server Error";
}

json_t *es_problem_json(const es_problem *problem) {
    int status = (int)problem->status;
    bool has_pointer = problem->pointer[0] || status == ES_PROBLEM_INVALID;
    return json_pack("{ss ss si so so* so* so*}", "type", "about:blank", "title", title_of(status),
                     "status", status, "detail", es_text_json(problem->detail), "pointer",
                     has_pointer ? es_text_json(problem->pointer) : NULL, "line",
                     problem->line > 0 ? json_integer(problem->line) : NULL, "column",
                     problem->line > 0 ? json_integer(problem->column) : NULL);
}

json_t *es_warnings_json(const es_warnings *warnings) {
    json_t *list = json_array();
    for (size_t i = 0; list && warnings && i < warnings->count; i++) {
        if (json_array_append_new(list, es_text_json(warnings->messages[i])) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

static char *to_text(json_t *report) {
    char *text = report ? json_dumps(report, JSON_COMPACT | JSON_REAL_PRECISION(9)) : NULL;
    json_decref(report);
    return text;
}

char *es_report_text(const es_warnings *warnings, const es_job_stats *stats) {
    return to_text(json_pack("{ss so so ss*}", "version", es_version(), "warnings",
                             es_warnings_json(warnings), "stats",
                             stats ? es_stats_json(stats) : json_null(), "stamp",
                             stats && stats->stamp[0] ? stats->stamp : NULL));
}

char *es_report_with_error(const char *text, const es_problem *problem) {
    json_t *report = text ? json_loads(text, 0, NULL) : json_object();
    if (json_object_set_new(report, "error", es_problem_json(problem)) != 0 ||
        json_object_set_new(report, "version", json_string(es_version())) != 0) {
        json_decref(report);
        return NULL;
    }
    return to_text(report);
}

static bool has_text(const json_t *object, const char *key, const char *text) {
    const char *value = json_string_value(json_object_get(object, key));
    return value && strcmp(value, text) == 0;
}

bool es_report_is_of_this_version(const char *text) {
    json_t *report = text ? json_loads(text, 0, NULL) : NULL;
    bool same = has_text(report, "version", es_version());
    json_decref(report);
    return same;
}

bool es_report_read_stats(const char *text, es_job_stats *stats) {
    json_t *report = text ? json_loads(text, 0, NULL) : NULL;
    const json_t *saved = json_object_get(report, "stats");
    const json_t *warnings = json_object_get(report, "warnings");
    *stats = (es_job_stats){0};
    es_stats_read(saved, stats);
    const char *stamp = json_string_value(json_object_get(report, "stamp"));
    (void)snprintf(stats->stamp, sizeof stats->stamp, "%s", stamp ? stamp : "");
    for (size_t i = 0; i < json_array_size(warnings) && i < ES_MAX_WARNINGS; i++) {
        const char *message = json_string_value(json_array_get(warnings, i));
        (void)snprintf(stats->warnings.messages[stats->warnings.count++], ES_MESSAGE_SIZE, "%s",
                       message ? message : "");
    }
    bool usable = json_is_object(saved);
    json_decref(report);
    return usable;
}
