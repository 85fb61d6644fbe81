#include "formats/problem.h"
#include "job/internal.h"

#include <stdarg.h>
#include <stdio.h>

bool es_problem_set(es_problem *problem, es_problem_status status, const char *pointer,
                    const char *format, ...) {
    es_problem made = {.status = status}; /* the arguments may point into *problem */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.detail, sizeof made.detail, format, arguments);
    va_end(arguments);
    snprintf(made.pointer, sizeof made.pointer, "%s", pointer);
    es_text_mend(made.detail, '?');
    es_text_mend(made.pointer, '?');
    *problem = made;
    return false;
}

bool es_problem_no_memory(es_problem *problem) {
    return es_problem_set(problem, ES_PROBLEM_NO_MEMORY, "", "out of memory");
}

bool es_problem_unstored(es_problem *problem) {
    return es_problem_set(problem, ES_PROBLEM_STORAGE, "", "the result could not be stored");
}

void es_job_warn(es_warnings *warnings, const char *format, ...) {
    char message[ES_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    es_text_mend(message, '?');
    es_warnings_keep(warnings, message, "more warnings are left out");
}

void es_job_warn_all(es_warnings *warnings, const es_warnings *more) {
    for (size_t i = 0; i < more->count; i++) {
        es_job_warn(warnings, "%s", more->messages[i]);
    }
}
