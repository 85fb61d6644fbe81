/* Jobs from text, and their results in memory. Any failure fails the test. */
#ifndef JOB_HELPERS_H
#define JOB_HELPERS_H

#include "result/part.h"
#include "study/study.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* Texts are printf formats with ' for ". */
#define HOST "'background':{'density':1,'c_p':1.7320508075688772,'c_s':1}"
#define STIFF "'material':{'density':2,'c_p':3,'c_s':1.5}"
#define CIRCLE "'shape':{'type':'circle','radius':1}"
#define DISC HOST ",'bodies':[{" CIRCLE "," STIFF "}]"
#define P_WAVE "'incident':[{'type':'plane','wave':'P'}]"

es_job *job_with(const es_model_lookup *lookup, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
#define job_of(...) job_with(NULL, __VA_ARGS__)
es_job *job_by_id(const es_job *stored, const char *rest);

/* The problem that parsing or checking the job gives. */
es_problem refusal_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

typedef struct {
    es_job *job;
    es_spool *spool;
    es_part **parts;
    es_result *result;
    es_job_stats stats;
    size_t loaded_count;
    void *loaded[32];
} outcome;

/* Runs every member. The outcome takes over the job. */
outcome run_job(es_job *job);
void outcome_free(outcome *done);

/* NULL if there is no such array. */
const es_array_info *info_of(const outcome *done, const char *name);

/* Borrowed from the outcome. `shape` is like "3x2". */
const void *values_of(outcome *done, const char *name, const char *shape);

/* In the 2-norm, over `count` doubles. */
double relative_error(const void *got, const void *wanted, size_t count);

#define assert_below(figure, limit)                                                                \
    do {                                                                                           \
        double figure_ = (figure);                                                                 \
        if (!(figure_ <= (limit))) {                                                               \
            fail_msg("%s is %g, above %g", #figure, figure_, (double)(limit));                     \
        }                                                                                          \
    } while (0)

#endif
