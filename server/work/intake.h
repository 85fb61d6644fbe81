/* From a request's bytes to a checked job with a plan, within the memory budget. */
#ifndef ES_INTAKE_H
#define ES_INTAKE_H

#include "work/queue.h"

/* Start from all zeros but `service`. */
typedef struct {
    es_service *service;
    es_caller caller;          /* may be all zeros */
    const atomic_bool *halted; /* if set, wait for memory until then */
    bool wants_model;          /* even if its solver is cached */
    es_claim memory, solver;
    size_t parse_bytes;
    bool lookup_failed;
    es_problem lookup_problem;

    es_job *job;
    es_job_estimate estimate;
    es_job_plan plan;
} es_reading;

/* Parses and checks the job, and decides where it runs. Call es_reading_end whatever it returns. */
bool es_reading_plan(es_reading *read, es_bytes body, es_problem *problem);
void es_reading_end(es_reading *read);

#endif
