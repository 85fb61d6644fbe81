/* The part of a record that is kept as JSON text: its warnings, error and stats. */
#ifndef ES_REPORT_H
#define ES_REPORT_H

#include "job/job.h"

#include <jansson.h>

/* Each argument may be NULL. The caller frees the text, which is NULL if memory is short. */
char *es_report_text(const es_warnings *warnings, const es_job_stats *stats);

/* The same report with an error added. `report` may be NULL. */
char *es_report_with_error(const char *report, const es_problem *problem);

bool es_report_is_of_this_version(const char *report);

/* False for a report without stats. */
bool es_report_read_stats(const char *report, es_job_stats *stats);

/* New references, or NULL if memory is short. */
json_t *es_problem_json(const es_problem *problem);
json_t *es_warnings_json(const es_warnings *warnings);

/* Bytes that are not UTF-8 become question marks. */
json_t *es_text_json(const char *text);

#endif
