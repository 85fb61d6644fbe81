#include "formats/problem.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void es_text_mend(char *message, char for_control) {
    unsigned char *at = (unsigned char *)message;
    while (*at) {
        size_t wanted = *at < 0x80 ? 1 : *at < 0xC2 ? 0 : *at < 0xE0 ? 2 : *at < 0xF0 ? 3 : 4;
        size_t found = 1;
        while (found < wanted && (at[found] & 0xC0) == 0x80) {
            found++;
        }
        bool out_of_range = *at > 0xF4 || (*at == 0xE0 && at[1] < 0xA0) ||
                            (*at == 0xED && at[1] > 0x9F) || (*at == 0xF0 && at[1] < 0x90) ||
                            (*at == 0xF4 && at[1] > 0x8F);
        if (found != wanted || out_of_range) {
            memset(at, '?', found);
        } else if (*at < ' ' || *at == 0x7F) {
            *at = (unsigned char)for_control;
        }
        at += found;
    }
}

void es_formats_describe(es_error *error, es_status status, const char *path, const char *format,
                         ...) {
    if (!error) {
        return;
    }
    char message[ES_MESSAGE_SIZE]; /* the arguments may include error->message */
    va_list arguments;
    va_start(arguments, format);
    // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): va_start is just above
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    es_text_mend(message, ' ');
    error->status = status;
    snprintf(error->path, sizeof error->path, "%s", path);
    snprintf(error->message, sizeof error->message, "%s", message);
}

void es_warnings_keep(es_warnings *warnings, const char *message, const char *when_full) {
    for (size_t i = 0; i < warnings->count; i++) {
        if (strcmp(warnings->messages[i], message) == 0) {
            return;
        }
    }
    bool is_full = warnings->count == ES_MAX_WARNINGS;
    warnings->count += !is_full;
    snprintf(warnings->messages[warnings->count - 1], ES_MESSAGE_SIZE, "%s",
             is_full ? when_full : message);
}

void es_formats_warn(es_warnings *warnings, const char *format, ...) {
    char message[ES_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): va_start is just above
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    es_text_mend(message, ' ');
    es_warnings_keep(warnings, message, "more was skipped or changed than can be listed here");
}
