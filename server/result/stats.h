/* A job's stats as the JSON object of its record. The warnings are not part of it. */
#ifndef ES_STATS_H
#define ES_STATS_H

#include "job/job.h"

#include <jansson.h>

/* NULL without memory. */
json_t *es_stats_json(const es_job_stats *stats);

/* What is missing becomes 0. Leaves the warnings as they are. */
void es_stats_read(const json_t *json, es_job_stats *stats);

#endif
