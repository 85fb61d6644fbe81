/* Any bytes give either a problem that blames the input, or a job with a finite forecast. */
#include "job/job.h"
#include "fuzz.h"

#include <jansson.h>
#include <math.h>
#include <stdatomic.h>

/* A valid job may have a million panels, which would take the instrumented build minutes to lay
 * out. Like an impatient client, the fuzzer cancels it. */
enum { MOST_REPORTS = 4000 };

static bool is_patient(void *reports, const char *phase, double fraction) {
    es_fuzz_require(phase[0] != '\0' && fraction >= 0 && fraction <= 1, "progress is a fraction");
    return ++*(atomic_long *)reports <= MOST_REPORTS;
}

static void check_problem(const es_problem *problem) {
    json_t *detail = json_string(problem->detail);
    json_t *pointer = json_string(problem->pointer);
    es_fuzz_require(problem->status >= ES_PROBLEM_SYNTAX && problem->status <= ES_PROBLEM_INVALID,
                    problem->detail);
    es_fuzz_require(json_string_length(detail) > 0 && pointer, "a problem is told in UTF-8");
    json_decref(detail);
    json_decref(pointer);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    es_job *job = NULL;
    es_problem problem = {0};
    if (!es_job_parse(data, size, NULL, &job, &problem)) {
        check_problem(&problem);
        return 0;
    }
    es_job_estimate estimate;
    atomic_long reports = 0;
    es_control control = {.user = &reports, .progress = is_patient};
    if (es_job_check(job, &control, &estimate, &problem)) {
        double seconds = estimate.factor_seconds + estimate.solve_seconds;
        es_fuzz_require(isfinite(seconds) && seconds >= 0, "the time forecast is finite");
        es_fuzz_require(estimate.memory_bytes >= estimate.factor_bytes,
                        "memory covers the factors");
    } else if (reports <= MOST_REPORTS || problem.status != ES_PROBLEM_CANCELLED) {
        check_problem(&problem);
    }
    es_job_destroy(job);
    return 0;
}
