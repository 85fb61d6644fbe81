/* Errors and warnings of the readers and writers. Messages are always valid UTF-8. */
#ifndef ES_FORMATS_PROBLEM_H
#define ES_FORMATS_PROBLEM_H

#include "elascat.h"

void es_formats_describe(es_error *error, es_status status, const char *path, const char *format,
                         ...) __attribute__((format(printf, 4, 5)));

/* Each fills *error, if there is one, and has the status as its value. They are macros so that
 * static analysis sees that the value is never ES_OK. */
#define ES_BAD_INPUT(error, ...)                                                                   \
    (es_formats_describe(error, ES_INVALID, "", __VA_ARGS__), ES_INVALID)
#define ES_BAD_CHOICE(error, option, ...)                                                          \
    (es_formats_describe(error, ES_INVALID, option, __VA_ARGS__), ES_INVALID)
#define ES_BROKEN(error, ...)                                                                      \
    (es_formats_describe(error, ES_NO_MEMORY, "", __VA_ARGS__), ES_NO_MEMORY)
#define ES_OUT_OF_MEMORY(error) ES_BROKEN(error, "out of memory")

/* Replaces control characters, and puts question marks for broken UTF-8: quoting a fixed number of
 * a user's bytes can cut a character in two. */
void es_text_mend(char *message, char for_control);

/* Appends a warning unless it is there already. The last place says so if more follow. */
void es_warnings_keep(es_warnings *warnings, const char *message, const char *when_full);
void es_formats_warn(es_warnings *warnings, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
