/* Member I of a study has the sweep's value I / F and the pulse's frequency I % F, of F. */
#include "job/internal.h"
#include "study/pulse.h"
#include "study/study.h"
#include "study/sweep.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

size_t es_members_per_value(const es_job *job) {
    return job->pulse ? job->pulse->count : 1;
}

size_t es_value_count(const es_job *job) {
    return job->sweep ? job->sweep->count : 1;
}

/* A sweep of the accuracy keeps the frequencies of its finest value, and coarsens the mesh. */
static void tune_to(const es_pulse *pulse, const es_pulse_term *term, es_model *model) {
    static const double COARSEST_MESH = 0.2;
    model->omega = creal(term->omega);
    model->omega_imag = cimag(term->omega);
    model->mesh.omega = pulse->mesh_omega;
    if (model->mesh.elements_per_wavelength == 0) {
        double looseness = model->mesh.accuracy / pulse->finest_accuracy;
        model->mesh.accuracy = fmin(term->accuracy * looseness, COARSEST_MESH);
    }
    if (model->solver.rank == 0) {
        model->solver.tolerance = fmin(model->solver.tolerance, term->tolerance);
    }
}

void es_member_destroy(es_job *job) {
    if (job->owns_model) {
        es_job_model_free(&job->model);
    }
    if (job->owns_waves) {
        es_waves_free(&job->waves);
    }
    free(job->model_text);
    free(job);
}

bool es_member_create(const es_job *job, size_t index, es_job **made, es_problem *problem) {
    es_job *member = *made = malloc(sizeof *member);
    if (!member) {
        es_problem_no_memory(problem);
        return false;
    }
    *member = *job;
    member->study = job->study ? job->study : job;
    member->index = job->study ? job->index : index;
    member->sweep = NULL;
    member->pulse = NULL;
    member->owns_model = member->owns_waves = false;
    member->model_text = NULL;
    member->info.is_sweep = member->info.is_pulse = false;
    member->info.member_count = 1;
    size_t per_value = es_members_per_value(job);
    if (job->sweep && !es_sweep_apply(job->sweep, index / per_value, member, problem)) {
        es_member_destroy(member);
        *made = NULL;
        return false;
    }
    member->info.bytes = member->owns_model || member->owns_waves
                             ? job->info.bytes
                             : sizeof *member + (job->pulse ? job->info.model_size : 0);
    if (job->pulse) {
        tune_to(job->pulse, &job->pulse->terms[index % per_value], &member->model.model);
        member->is_minor = index % per_value != job->pulse->strongest;
    }
    return true;
}

bool es_job_member(const es_job *job, size_t index, es_job **member, es_problem *problem) {
    *member = NULL;
    if (index >= job->info.member_count) {
        return es_problem_set(problem, ES_PROBLEM_INVALID, "",
                              "there is no member %zu: the job has members 0 to %zu", index,
                              job->info.member_count - 1);
    }
    if (!es_member_create(job, index, member, problem)) {
        return false;
    }
    if (((*member)->owns_model || job->pulse) && !es_job_identify(*member, problem)) {
        es_member_destroy(*member);
        *member = NULL;
    }
    return *member != NULL;
}

bool es_job_setup(const es_job *job, const char *value, es_job **held, es_setup *setup,
                  es_problem *problem) {
    /* A choice that is out of range is the writer's to refuse. */
    size_t index = value ? strtoul(value, NULL, 10) % es_value_count(job) : 0;
    if (!es_member_create(job, index * es_members_per_value(job), held, problem)) {
        return false;
    }
    const char *path = job->sweep && job->sweep->axis_count == 1 ? job->sweep->axes[0].path : "";
    *setup = (es_setup){.model = &(*held)->model.model,
                        .wave_count = (*held)->waves.count,
                        .waves = (*held)->waves.waves,
                        .sweeps_only_frequency = strcmp(path, "/model/omega") == 0 ||
                                                 strcmp(path, "/model/frequency") == 0,
                        .pulse_frequency = job->pulse ? job->pulse->frequency : 0};
    return true;
}

static double frequency_of(const es_job *job, size_t index) {
    return creal(job->pulse->terms[index % job->pulse->count].omega) / ES_TURN;
}

bool es_name_member(const es_job *job, es_problem *problem) {
    const es_job *study = job->study;
    if (!study) {
        return false;
    }
    if (study->pulse &&
        (problem->status != ES_PROBLEM_INVALID || es_starts_with(problem->pointer, "/pulse"))) {
        es_problem_set(problem, problem->status, problem->pointer,
                       "at the pulse's frequency %.4g: %s", frequency_of(study, job->index),
                       problem->detail);
    }
    return study->sweep &&
           es_sweep_blame(study->sweep, job->index / es_members_per_value(study), problem);
}

static bool same_but_for_numbers(const char *a, const char *b) {
    static const char *const numeral = "0123456789.,+-e";
    for (;; a++, b++) {
        if (*a >= '0' && *a <= '9' && *b >= '0' && *b <= '9') {
            a += strspn(a, numeral);
            b += strspn(b, numeral);
        }
        if (*a != *b || !*a) {
            return *a == *b;
        }
    }
}

void es_merge_warnings(const es_job *job, size_t index, const es_warnings *member,
                       es_warnings *total) {
    static const char *const others = " (and others)";
    char label[96] = "";
    if (job->sweep) {
        snprintf(label, sizeof label, "sweep value %zu", index / es_members_per_value(job));
    } else if (job->pulse) {
        snprintf(label, sizeof label, "at frequency %.4g", frequency_of(job, index));
    } else {
        es_job_warn_all(total, member);
        return;
    }
    for (size_t i = 0; i < member->count; i++) {
        bool known = false;
        for (size_t k = 0; k < total->count && !known; k++) {
            char *kept = total->messages[k];
            const char *colon = strstr(kept, ": ");
            known = colon && same_but_for_numbers(colon + 2, member->messages[i]);
            if (known && !strstr(kept, others) && strlen(kept) + strlen(others) < ES_MESSAGE_SIZE) {
                char marked[2 * ES_MESSAGE_SIZE];
                snprintf(marked, sizeof marked, "%.*s%s%s", (int)(colon - kept), kept, others,
                         colon);
                memcpy(kept, marked, strlen(marked) + 1);
            }
        }
        if (!known) {
            es_job_warn(total, "%s: %s", label, member->messages[i]);
        }
    }
}

/* A pulse's error is the root of a sum over the members of one value of the sweep. */
static void add_pulse_error(const es_job *job, size_t index, double error, es_job_stats *total) {
    const es_pulse *pulse = job->pulse;
    if (total->pulse.value != index / pulse->count) {
        total->pulse.value = index / pulse->count;
        total->pulse.squares = 0;
        total->pulse.members = 0;
    }
    total->pulse.squares += pulse->terms[index % pulse->count].share * error * error;
    double whole = es_pulse_error(pulse, total->pulse.squares);
    total->error = fmax(total->error, whole);
    if (++total->pulse.members == pulse->count && !job->sweep &&
        whole > job->model.model.mesh.accuracy) {
        es_job_warn(&total->warnings,
                    "the traces' error is about %.2g, above the accuracy of %g: ask for a finer "
                    "mesh.accuracy",
                    whole, job->model.model.mesh.accuracy);
    }
}

void es_job_stats_add(const es_job *job, size_t index, const es_job_stats *member,
                      es_job_stats *total) {
    if (member->dofs >= total->dofs) {
        total->elements = member->elements;
        total->dofs = member->dofs;
        total->panels = member->panels;
        total->formulation = member->formulation;
        total->method = member->method;
    }
    if (member->max_rank > total->max_rank) {
        total->max_rank = member->max_rank;
    }
    if (member->factor_bytes > total->factor_bytes) {
        total->factor_bytes = member->factor_bytes;
    }
    if (member->max_order > total->max_order) {
        total->max_order = member->max_order;
    }
    total->has_error |= member->has_error;
    if (member->has_error && job->pulse) {
        add_pulse_error(job, index, member->error, total);
    } else if (member->has_error) {
        total->error = fmax(total->error, member->error);
    }
    total->factor_seconds += member->factor_seconds;
    total->factorizations += member->factorizations;
    total->cpu_seconds += member->cpu_seconds;
    total->solve_seconds += member->solve_seconds;
    total->output_seconds += member->output_seconds;
    es_job_warn_all(&total->warnings, &job->warnings);
    es_merge_warnings(job, index, &member->warnings, &total->warnings);
}
