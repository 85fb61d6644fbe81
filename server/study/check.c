/* Checks a job's geometry, and forecasts what the job will cost. */
#include "job/extent.h"
#include "result/idle.h"
#include "result/layout.h"
#include "study/sweep.h"
#include "study/traces.h"

#include <time.h>

/* A study's members are checked for this long. Where the geometry is the same in all of them, a
 * sample does for the forecast. */
static const double STUDY_SECONDS = 1.0;
enum { SAMPLED_MEMBERS = 16 };

/* Measured figures for what es_model_estimate leaves out. */
/* A reference's cost over its solver's: with half the elements, or with panels of higher order. */
static const double HALVED_SHARE = 0.6, RAISED_SHARE = 1.7;
static const double POINT_SECONDS = 3e-6; /* for each point and wave */
enum { ELEMENT_BYTES = 384, POINT_BYTES = 40, FIELD_BYTES = 4 << 20 };
enum { WAVE_ELEMENT_BYTES = 64, WAVE_POINT_BYTES = 80, WAVE_FIELD_BYTES = 1 << 20 };
enum { FEWEST_WAVES = 8, MOST_WAVES = 48, SOLVE_BYTES = 96 << 20 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static bool check_result_size(double bytes, es_problem *problem) {
    return bytes <= (double)ES_MAX_RESULT_BYTES ||
           es_problem_set(problem, ES_PROBLEM_INVALID, "/outputs",
                          "the result would take %.1f GiB, and the limit is %d GiB: ask for fewer "
                          "waves or points, or set \"boundary\" to false",
                          bytes / (1 << 30), (int)(ES_MAX_RESULT_BYTES >> 30));
}

/* What es_solver_solve holds, for the waves that it takes at once. */
static size_t workspace_bytes(const es_job *job, const es_estimate *model, size_t waves,
                              size_t points) {
    const es_wanted *wanted = &job->wanted;
    size_t vector = model->dofs * sizeof(es_complex) + 1;
    size_t fixed = 0;
    size_t each = wanted->boundary ? vector : 2 * vector;
    if (points > 0 || wanted->far_angles.count > 0) {
        fixed = ELEMENT_BYTES * model->elements + POINT_BYTES * points +
                (points > 1000 ? FIELD_BYTES : 0);
        each += WAVE_ELEMENT_BYTES * model->elements + (points > 1000 ? WAVE_FIELD_BYTES : 0);
    }
    if (wanted->error_estimate) {
        fixed *= 2;
        each = 2 * each + WAVE_POINT_BYTES * points;
    }
    size_t most =
        larger(FEWEST_WAVES, SOLVE_BYTES / vector < MOST_WAVES ? SOLVE_BYTES / vector : MOST_WAVES);
    size_t blocks = (waves + most - 1) / most;
    return fixed + each * ((waves + blocks - 1) / blocks);
}

static void forecast(const es_job *job, const es_estimate *model, es_job_estimate *estimate) {
    const es_wanted *wanted = &job->wanted;
    es_layout layout;
    es_mesh_sizes sizes =
        es_layout_guess(job, larger(model->nodes, model->elements), model->crack_nodes);
    es_layout_plan(job, &sizes, &layout);
    double share = !wanted->error_estimate ? 0 : model->panels ? RAISED_SHARE : HALVED_SHARE;
    size_t points = wanted->point_count + wanted->grid_x.count * wanted->grid_y.count;
    *estimate = (es_job_estimate){
        .elements = model->elements,
        .dofs = model->dofs,
        .factor_bytes = model->factor_bytes,
        .reference_bytes = (size_t)(share * (double)model->factor_bytes),
        .run_bytes = layout.run_bytes + workspace_bytes(job, model, layout.block, points),
        .result_bytes = layout.result_bytes,
        .factor_seconds = (1 + share) * model->factor_seconds,
        .solve_seconds = (double)job->waves.count *
                         ((1 + share) * model->wave_seconds + POINT_SECONDS * (double)points),
        .warnings = model->warnings};
    es_warn_of_idle_job(job, &estimate->warnings);
    size_t making = larger(model->peak_bytes,
                           model->factor_bytes + (size_t)(share * (double)model->peak_bytes));
    size_t running = estimate->factor_bytes + estimate->reference_bytes + estimate->run_bytes;
    estimate->memory_bytes = larger(making, running);
}

/* The leftmost, rightmost, lowest and highest point, and the grid's corners. */
static size_t outermost_points(const es_wanted *wanted, double found[8][2]) {
    size_t count = 0;
    for (; count < 4 && wanted->point_count > 0; count++) {
        const double *along = wanted->points + count / 2;
        size_t best = 0;
        for (size_t i = 1; i < wanted->point_count; i++) {
            best = (along[2 * i] > along[2 * best]) == count % 2 ? i : best;
        }
        memcpy(found[count], wanted->points + 2 * best, sizeof *found);
    }
    for (size_t corner = 0; corner < 4 && wanted->grid_x.count > 0; corner++, count++) {
        found[count][0] = wanted->grid_x.values[corner % 2 * (wanted->grid_x.count - 1)];
        found[count][1] = wanted->grid_y.values[corner / 2 * (wanted->grid_y.count - 1)];
    }
    return count;
}

static bool check_plain(const es_job *job, const es_control *control, es_job_estimate *estimate,
                        es_problem *problem) {
    es_estimate model = {0};
    es_error error = {0};
    double points[8][2];
    size_t point_count = job->model.model.layer_count ? outermost_points(&job->wanted, points) : 0;
    es_status status = es_model_estimate_with(&job->model.model, job->waves.waves, job->waves.count,
                                              *points, point_count, control, &model, &error);
    if (status != ES_OK) {
        return es_blame(job, status, &error, 0, problem);
    }
    if (model.elements > ES_MAX_ELEMENTS) {
        es_problem_set(problem, ES_PROBLEM_INVALID,
                       job->info.by_solver_id ? "/solver_id" : "/model",
                       "the mesh would have %zu elements, and the limit is %d: check that lengths, "
                       "speeds and frequency are in the same units",
                       model.elements, ES_MAX_ELEMENTS);
        return es_name_member(job, problem);
    }
    forecast(job, &model, estimate);
    return true;
}

static bool check_member(const es_job *job, const es_control *control, size_t index,
                         es_job_estimate *estimate, es_problem *problem) {
    es_job *member = NULL;
    bool valid = es_member_create(job, index, &member, problem) &&
                 check_plain(member, control, estimate, problem);
    es_job_destroy(member);
    return valid;
}

static void keep_largest(const es_job_estimate *member, es_job_estimate *total) {
    total->elements = larger(total->elements, member->elements);
    total->dofs = larger(total->dofs, member->dofs);
    total->factor_bytes = larger(total->factor_bytes, member->factor_bytes);
    total->reference_bytes = larger(total->reference_bytes, member->reference_bytes);
    total->run_bytes = larger(total->run_bytes, member->run_bytes);
    total->memory_bytes = larger(total->memory_bytes, member->memory_bytes);
}

/* The last member of the sweep's least values (sign -1) or greatest (sign 1). */
static size_t extreme_member(const es_job *job, double sign) {
    size_t index = 0;
    for (size_t i = 0; job->sweep && i < job->sweep->axis_count; i++) {
        const es_sweep_axis *axis = &job->sweep->axes[i];
        size_t best = 0;
        for (size_t k = 1; k < axis->values.count; k++) {
            best = sign * axis->values.values[k] > sign * axis->values.values[best] ? k : best;
        }
        index += best * axis->stride;
    }
    return (index + 1) * es_members_per_value(job) - 1;
}

/* Members that differ only in their waves share a solver. */
static double share_that_factors(const es_job *job) {
    double share = 1;
    for (size_t i = 0; job->sweep && i < job->sweep->axis_count; i++) {
        const es_sweep_axis *axis = &job->sweep->axes[i];
        share /= es_starts_with(axis->path, "/incident/") ? (double)axis->values.count : 1;
    }
    return share;
}

/* Adds what a pulse's traces take to store, to hold while they are made, and to make. */
static double add_traces(const es_job *job, es_job_estimate *total) {
    static const double SECONDS_PER_PRODUCT = 2e-10, SECONDS_PER_BYTE = 2e-9;
    es_layout layout;
    es_layout_plan(job, &(es_mesh_sizes){0}, &layout);
    double bytes = 0;
    for (int kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        const es_array_type *trace = es_array_trace_of(&es_array_types[kind]);
        if (layout.has[kind] && trace) {
            es_array_info info =
                es_layout_trace(trace, &layout.info[kind], job->pulse->times.count);
            bytes += (double)es_array_bytes(&info) * (double)es_value_count(job);
            total->memory_bytes = larger(total->memory_bytes, es_traces_bytes(job->pulse, &info));
        }
    }
    total->solve_seconds +=
        bytes * (SECONDS_PER_BYTE + SECONDS_PER_PRODUCT * (double)job->pulse->count / 8);
    return bytes;
}

/* Some member failed. Blames the first value that fails, if there is time to find it, or the job
 * itself if that fails in the same way without the sweep. */
static bool find_fault(const es_job *job, const es_control *control, size_t failed, double deadline,
                       es_problem *problem) {
    size_t per_value = es_members_per_value(job);
    es_job_estimate unused;
    es_problem earlier;
    if (!job->sweep || problem->status != ES_PROBLEM_INVALID) {
        return false;
    }
    size_t value = 0;
    for (; value < failed / per_value && now() < deadline; value++) {
        if (!check_member(job, control, (value + 1) * per_value - 1, &unused, &earlier)) {
            *problem = earlier;
            break;
        }
    }
    es_job unswept = *job;
    unswept.sweep = NULL;
    if (value == 0 && !check_member(&unswept, control, per_value - 1, &unused, &earlier) &&
        strstr(problem->detail, earlier.detail)) {
        *problem = earlier;
    }
    return false;
}

/* Visits 0 to 2^bits - 1 so that any first few are evenly spread. */
static size_t reverse_bits(size_t step, int bits) {
    size_t reversed = 0;
    for (int bit = 0; bit < bits; bit++) {
        reversed |= ((step >> bit) & 1) << (bits - 1 - bit);
    }
    return reversed;
}

static bool check_study(const es_job *job, const es_control *control, es_job_estimate *total,
                        es_problem *problem) {
    double deadline = now() + STUDY_SECONDS;
    size_t count = job->info.member_count;
    size_t per_value = es_members_per_value(job);
    es_job_estimate member = {0};
    *total = (es_job_estimate){.warnings = job->warnings};
    for (int sign = job->sweep ? -1 : 1; sign <= 1; sign += 2) {
        size_t index = extreme_member(job, sign);
        if (!check_member(job, control, index, &member, problem)) {
            return find_fault(job, control, index, deadline, problem);
        }
        keep_largest(&member, total);
    }
    bool every_value = job->sweep && es_sweep_moves_geometry(job->sweep);
    size_t places = every_value ? count / per_value : count;
    int bits = 0;
    while (((size_t)1 << bits) < places) {
        bits++;
    }
    size_t samples = !job->sweep && job->pulse->mesh_omega > 0 ? 1 : SAMPLED_MEMBERS;
    size_t typical = job->pulse ? job->pulse->strongest : 0;
    size_t checked = 0;
    double result_bytes = 0;
    for (size_t step = 0; step < (size_t)1 << bits; step++) {
        size_t place = reverse_bits(step, bits);
        if (checked > 0 && (now() > deadline || (!every_value && checked == samples))) {
            break;
        }
        if (place >= places) {
            continue;
        }
        size_t index = every_value ? place * per_value + typical : samples == 1 ? typical : place;
        if (!check_member(job, control, index, &member, problem)) {
            return find_fault(job, control, index, deadline + STUDY_SECONDS / 2, problem);
        }
        checked++;
        keep_largest(&member, total);
        result_bytes += (double)member.result_bytes;
        total->factor_seconds += member.factor_seconds;
        total->solve_seconds += member.solve_seconds;
        es_merge_warnings(job, index, &member.warnings, &total->warnings);
    }
    if (every_value && checked < places) {
        es_job_warn(&total->warnings,
                    "there was time to check the geometry for the least, the greatest and %zu of "
                    "the sweep's %zu values; the rest are checked as they run",
                    checked, places);
    }
    double scale = (double)count / (double)checked;
    total->factor_seconds *= scale * share_that_factors(job);
    total->solve_seconds *= scale;
    result_bytes *= scale;
    if (job->pulse) {
        result_bytes += add_traces(job, total);
    }
    if (!check_result_size(result_bytes, problem)) {
        return false;
    }
    total->result_bytes = (uint64_t)result_bytes;
    return true;
}

bool es_job_check(const es_job *job, const es_control *control, es_job_estimate *estimate,
                  es_problem *problem) {
    if (!job->info.model_text) {
        return es_problem_set(problem, ES_PROBLEM_FAILED, "", "the job's model was not fetched");
    }
    if (job->info.is_sweep || job->info.is_pulse) {
        return check_study(job, control, estimate, problem);
    }
    return check_plain(job, control, estimate, problem) &&
           check_result_size((double)estimate->result_bytes, problem);
}

bool es_job_check_cached(const es_job *job, const es_control *control, const es_solver *cached,
                         es_job_estimate *estimate, es_problem *problem) {
    if ((!es_waves_are_plane(&job->waves) || job->model.model.layer_count > 0) &&
        !check_plain(job, control, estimate, problem)) {
        return false;
    }
    const es_solver_info *solver = es_solver_get_info(cached);
    static const double SECONDS_PER_BYTE = 2e-10; /* a solve reads the factor once */
    const es_estimate model = {.elements = solver->elements,
                               .dofs = solver->dofs,
                               .factor_bytes = solver->bytes,
                               .peak_bytes = solver->bytes,
                               .wave_seconds = SECONDS_PER_BYTE * (double)solver->bytes,
                               .warnings = solver->warnings,
                               .nodes = solver->nodes,
                               .crack_nodes = solver->crack_nodes,
                               .panels = solver->panels};
    forecast(job, &model, estimate);
    return check_result_size((double)estimate->result_bytes, problem);
}
