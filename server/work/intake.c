#include "work/intake.h"

#include "work/clock.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    UNCLAIMED_BYTES = 1 << 20, /* reading this little is part of the daemon's fixed cost */
    PATIENCE_SECONDS = 20
};

static const char *size_text(size_t bytes, char text[32]) {
    double megabytes = (double)bytes / (1 << 20);
    if (megabytes < 1000) {
        (void)snprintf(text, 32, "%.3g MiB", megabytes);
    } else {
        (void)snprintf(text, 32, megabytes < 1e6 ? "%.3g GiB" : "%.0f GiB", megabytes / 1024);
    }
    return text;
}

static bool too_large(const es_service *service, const char *what, size_t bytes, const char *advice,
                      es_problem *problem) {
    char sizes[3][32];
    return es_problem_set(problem, ES_PROBLEM_INVALID, "",
                          "%s needs about %s of memory, and this daemon has %s for jobs (of "
                          "--memory %s); %s",
                          what, size_text(bytes, sizes[0]),
                          size_text(es_cache_get_usage(service->cache).budget, sizes[1]),
                          size_text(service->options.memory_bytes, sizes[2]), advice);
}

bool es_service_too_large(const es_service *service, size_t bytes, es_problem *problem) {
    return too_large(service, "the job", bytes,
                     service->cluster ? "set \"placement\" to \"cluster\", or ask for less"
                                      : "use fewer elements, a looser accuracy or smaller outputs",
                     problem);
}

bool es_service_claim(es_service *service, size_t bytes, const char *purpose, es_claim *claim,
                      es_problem *problem) {
    if (bytes <= UNCLAIMED_BYTES) {
        return true;
    }
    if (!claim->cancelled) {
        claim->cancelled = &service->stopping;
        claim->deadline = es_clock() + PATIENCE_SECONDS;
        claim->is_quick = true;
    }
    switch (es_cache_claim(service->cache, &(es_need){.peak_bytes = bytes}, claim)) {
    case ES_CLAIM_GRANTED:
        return true;
    case ES_CLAIM_TOO_LARGE:
        return too_large(service, purpose, bytes, "ask for less", problem);
    default:
        return es_problem_set(problem, ES_PROBLEM_NO_MEMORY, "",
                              "running jobs hold the memory that %s needs; try again later",
                              purpose);
    }
}

/* A claim is never enlarged here, so that nothing is held during a wait. */
static bool claim_for_parsing(es_reading *read, size_t bytes, es_problem *problem) {
    es_cache_release(read->service->cache, &read->solver);
    es_cache_release(read->service->cache, &read->memory);
    read->memory = (es_claim){.cancelled = read->halted};
    read->parse_bytes = bytes;
    return es_service_claim(read->service, bytes, "reading the job", &read->memory, problem);
}

static char *find_model(void *user, const char *solver_id, size_t *size) {
    es_reading *read = user;
    char *text = NULL;
    es_store_status status = es_store_get_model_text(read->service->store, solver_id, &text, size);
    if (status != ES_STORE_MISSING &&
        (!es_service_stored(status, &read->lookup_problem) ||
         !claim_for_parsing(read, read->parse_bytes + *size + es_job_parse_bytes(text, *size),
                            &read->lookup_problem))) {
        read->lookup_failed = true;
        free(text);
        return NULL;
    }
    return text;
}

/* A job that names a cached solver gets by without its model, which may be large. */
static const es_solver *find_solver(void *user, const char *solver_id,
                                    char head[ES_MODEL_HEAD_SIZE]) {
    es_reading *read = user;
    es_model_row model; /* retention may have removed it, and then the id is unknown */
    size_t size = 0;
    if (es_store_get_model(read->service->store, solver_id, &model) == ES_STORE_OK &&
        es_store_read_text(read->service->store, ES_TEXT_OF_MODEL, model.key, 0, head,
                           ES_MODEL_HEAD_SIZE - 1, &size) == ES_STORE_OK) {
        es_cache_borrow(read->service->cache, solver_id, &read->solver);
    }
    return read->solver.solver;
}

static bool parse(es_reading *read, es_bytes body, es_problem *problem) {
    es_model_lookup lookup = {
        .user = read, .find = find_model, .cached = read->wants_model ? NULL : find_solver};
    if (!claim_for_parsing(read, body.size + es_job_parse_bytes(body.data, body.size), problem)) {
        return false;
    }
    bool parsed = es_job_parse(body.data, body.size, &lookup, &read->job, problem);
    if (read->lookup_failed) {
        *problem = read->lookup_problem;
    }
    return parsed;
}

static bool is_still_wanted(void *user, const char *phase, double fraction) {
    const es_reading *read = user;
    (void)phase;
    (void)fraction;
    return !read->service->stopping && !(read->halted && *read->halted) &&
           !(read->caller.has_gone && read->caller.has_gone(read->caller.user));
}

static bool forecast(es_reading *read, es_problem *problem) {
    const es_job_info *info = es_job_get_info(read->job);
    const es_job_estimate *estimate = &read->estimate;
    const es_solver *cached = read->solver.solver;
    const es_control control = {.threads = 1, .user = read, .progress = is_still_wanted};
    if (cached ? !es_job_check_cached(read->job, &control, cached, &read->estimate, problem)
               : !es_job_check(read->job, &control, &read->estimate, problem)) {
        if (read->service->stopping) {
            es_problem_set(problem, ES_PROBLEM_NO_MEMORY, "", "the daemon is stopping");
        }
        return false;
    }
    read->plan = (es_job_plan){.members = info->is_sweep || info->is_pulse ? info->member_count : 0,
                               .peak_bytes = estimate->memory_bytes + info->bytes,
                               .run_bytes = estimate->run_bytes + info->bytes,
                               .factor_seconds = cached ? 0 : fmax(estimate->factor_seconds, 1e-6),
                               .run_seconds = estimate->solve_seconds,
                               .needs_reference = info->needs_reference,
                               .names_solver = info->by_solver_id};
    return true;
}

void es_reading_end(es_reading *read) {
    es_job_destroy(read->job);
    es_cache_release(read->service->cache, &read->solver);
    es_cache_release(read->service->cache, &read->memory);
}

bool es_service_load_job(es_service *service, int64_t key, const atomic_bool *halted, es_job **job,
                         es_job_plan *plan, es_problem *problem) {
    es_reading read = {.service = service, .halted = halted, .wants_model = plan != NULL};
    char *text = NULL;
    size_t size = 0;
    bool loaded =
        es_service_stored(es_store_get_request(service->store, key, &text, &size), problem) &&
        parse(&read, (es_bytes){text, size}, problem) && (!plan || forecast(&read, problem));
    free(text);
    if (loaded) {
        *job = read.job;
        read.job = NULL;
        if (plan) {
            *plan = read.plan;
        }
    }
    es_reading_end(&read);
    return loaded;
}

static bool place(es_reading *read, es_problem *problem) {
    es_service *service = read->service;
    es_placement wish = es_job_get_info(read->job)->placement;
    bool fits = read->plan.peak_bytes <= es_cache_get_usage(service->cache).budget;
    if (wish == ES_PLACE_CLUSTER && !service->cluster) {
        return es_problem_set(problem, ES_PROBLEM_INVALID, "/placement",
                              "this daemon has no cluster: it was started without --slurm-spool");
    }
    read->plan.on_cluster =
        service->cluster && (wish == ES_PLACE_CLUSTER || (wish == ES_PLACE_AUTO && !fits));
    return fits || read->plan.on_cluster ||
           es_service_too_large(service, read->plan.peak_bytes, problem);
}

/* A node has no cached solver, so a job for the cluster is forecast from its model. */
bool es_reading_plan(es_reading *read, es_bytes body, es_problem *problem) {
    if (!parse(read, body, problem) || !forecast(read, problem) || !place(read, problem)) {
        return false;
    }
    if (!read->plan.on_cluster || !read->solver.solver) {
        return true;
    }
    es_job_destroy(read->job);
    read->job = NULL;
    read->wants_model = true;
    return parse(read, body, problem) && forecast(read, problem) && place(read, problem);
}

bool es_service_estimate(es_service *service, es_caller caller, es_bytes body, es_forecast *result,
                         es_problem *problem) {
    es_reading read = {.service = service, .caller = caller};
    bool checked = parse(&read, body, problem) && forecast(&read, problem);
    if (checked) {
        const es_job_info *info = es_job_get_info(read.job);
        bool cached =
            read.plan.members == 0 && es_cache_find(service->cache, info->solver_id, false) > 0;
        double seconds = read.plan.run_seconds + (cached ? 0 : read.plan.factor_seconds);
        *result = (es_forecast){.cached = cached,
                                .elements = read.estimate.elements,
                                .dofs = read.estimate.dofs,
                                .members = info->member_count,
                                .memory_bytes = read.plan.peak_bytes,
                                .seconds = seconds / service->options.threads,
                                .warnings = read.estimate.warnings};
        memcpy(result->solver_id, info->solver_id, sizeof result->solver_id);
        es_problem refusal;
        if (!place(&read, &refusal)) {
            es_warnings *warnings = &result->warnings;
            warnings->count += warnings->count < ES_MAX_WARNINGS;
            (void)snprintf(warnings->messages[warnings->count - 1], ES_MESSAGE_SIZE,
                           "this job would be refused: %.280s", refusal.detail);
        }
    }
    es_reading_end(&read);
    return checked;
}
