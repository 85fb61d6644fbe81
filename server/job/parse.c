/* The top level of a job, and its outputs. */
#include "job/internal.h"
#include "study/pulse.h"

#include <ctype.h>
#include <stdlib.h>

static bool read_grid(const es_node *node, es_wanted *wanted) {
    es_node x = es_node_member(node, "x");
    es_node y = es_node_member(node, "y");
    if (!es_read_object(node, (const char *const[]){"x", "y", NULL}) ||
        !es_read_series(&x, ES_MAX_POINTS, &wanted->grid_x) ||
        !es_read_series(&y, ES_MAX_POINTS, &wanted->grid_y)) {
        return false;
    }
    uint64_t total = (uint64_t)wanted->grid_x.count * wanted->grid_y.count + wanted->point_count;
    return total <= ES_MAX_POINTS ||
           ES_REFUSE(node, "the grid and the points are %llu in all; the limit is %d",
                     (unsigned long long)total, ES_MAX_POINTS);
}

static bool read_far_field(const es_node *node, es_wanted *wanted) {
    es_node angles = es_node_member(node, "angles_deg");
    return es_read_object(node, (const char *const[]){"angles_deg", NULL}) &&
           es_read_series(&angles, ES_MAX_ANGLES, &wanted->far_angles);
}

static bool read_outputs(const es_node *node, es_wanted *wanted) {
    static const char *const keys[] = {"boundary", "points",    "grid",           "stress",
                                       "field",    "far_field", "error_estimate", NULL};
    es_node boundary = es_node_member(node, "boundary");
    es_node points = es_node_member(node, "points");
    es_node grid = es_node_member(node, "grid");
    es_node stress = es_node_member(node, "stress");
    es_node field = es_node_member(node, "field");
    es_node far_field = es_node_member(node, "far_field");
    es_node estimate = es_node_member(node, "error_estimate");
    int scattered = 0;
    wanted->boundary = true;
    bool read =
        (!node->json || es_read_object(node, keys)) &&
        (!boundary.json || es_read_flag(&boundary, &wanted->boundary)) &&
        (!points.json ||
         es_read_points(&points, 0, ES_MAX_POINTS, &wanted->point_count, &wanted->points)) &&
        (!grid.json || read_grid(&grid, wanted)) &&
        (!stress.json || es_read_flag(&stress, &wanted->stress)) &&
        (!field.json ||
         es_read_choice(&field, (const char *const[]){"total", "scattered", NULL}, &scattered)) &&
        (!far_field.json || read_far_field(&far_field, wanted)) &&
        (!estimate.json || es_read_flag(&estimate, &wanted->error_estimate));
    wanted->scattered = scattered;
    return read;
}

/* A pulse gives traces of displacement at points, and nothing that belongs to one frequency. */
static bool narrow_to_traces(const es_node *outputs, es_wanted *wanted) {
    const char *surplus = wanted->grid_x.count       ? "grid"
                          : wanted->far_angles.count ? "far_field"
                          : wanted->stress           ? "stress"
                                                     : NULL;
    es_node culprit = es_node_member(outputs, surplus ? surplus : "points");
    wanted->boundary = false;
    if (surplus) {
        return ES_REFUSE(&culprit, "a pulse gives displacement traces at points: remove \"%s\"",
                         surplus);
    }
    return wanted->point_count > 0 ||
           ES_REFUSE(&culprit, "a pulse needs \"points\" at which to record its traces");
}

static bool read_solver_id(const es_node *node, char id[ES_SOLVER_ID_SIZE]) {
    const char *given = json_string_value(node->json);
    size_t length = ES_SOLVER_ID_SIZE - 1;
    if (!given || strlen(given) != length || strspn(given, "0123456789abcdefABCDEF") != length) {
        return es_node_expected(node, "64 hexadecimal digits");
    }
    for (size_t i = 0; i <= length; i++) {
        id[i] = (char)tolower(given[i]);
    }
    return true;
}

/* Puts the stored model into the tree, as if it had been sent. */
static bool fetch_model(const es_node *root, const es_model_lookup *lookup, es_job *job) {
    es_node id = es_node_member(root, "solver_id");
    if (!lookup || !lookup->find) {
        return ES_REFUSE(&id, "only the daemon that was sent a model knows its solver_id: "
                              "give the \"model\" itself");
    }
    size_t size = 0;
    char *text = lookup->find(lookup->user, job->info.solver_id, &size);
    if (!text) {
        return ES_REFUSE(&id, "no model with this solver_id has been sent: give the \"model\"");
    }
    json_t *model = es_json_load(text, size, root->problem);
    free(text);
    if (!model) {
        return root->problem->status != ES_PROBLEM_NO_MEMORY &&
               ES_REFUSE(&id, "the stored model cannot be read: %s", root->problem->detail);
    }
    if (job->info.is_pulse) {
        json_object_del(model, "omega");
        json_object_del(model, "omega_imag");
    }
    return json_object_set_new(root->json, "model", model) == 0 ||
           es_problem_no_memory(root->problem);
}

static bool check_frequency(const es_node *root, const es_job *job) {
    es_node model = es_node_member(root, "model");
    es_node given = es_node_member(&model, job->model.by_frequency ? "frequency" : "omega");
    if (job->info.is_pulse) {
        return !given.json ||
               ES_REFUSE(&given, "a pulse chooses its own frequencies: remove \"%s\"", given.key);
    }
    if (given.json || job->model.model.omega_imag > 0) {
        return true;
    }
    es_node id = es_node_member(root, "solver_id");
    return id.json ? ES_REFUSE(&id, "that model came with a pulse, and has no frequency: give a "
                                    "\"pulse\", or a \"sweep\" of /model/omega")
                   : ES_REFUSE(&given, "the model needs \"omega\" (radians per unit time) or "
                                       "\"frequency\" (cycles per unit time)");
}

static bool read_model_and_sweep(const es_node *root, const es_model_lookup *lookup, es_job *job) {
    es_node id = es_node_member(root, "solver_id");
    es_node sweep = es_node_member(root, "sweep");
    es_node model = es_node_member(root, "model");
    if (!id.json && !model.json) {
        return ES_REFUSE(&model,
                         "a job needs a \"model\", or the \"solver_id\" of one sent before");
    }
    job->info.by_solver_id = id.json != NULL;
    if (!es_read_exclusive(root, "model", "solver_id") ||
        (id.json && !read_solver_id(&id, job->info.solver_id))) {
        return false;
    }
    if (id.json && lookup && lookup->cached && !job->info.is_sweep && !job->info.is_pulse) {
        es_node incident = es_node_member(root, "incident");
        if (!es_read_waves(&incident, false, &job->waves)) {
            return false;
        }
        if (!es_waves_have_force(&job->waves) &&
            lookup->cached(lookup->user, job->info.solver_id)) {
            return true;
        }
    }
    if ((id.json && !fetch_model(root, lookup, job)) ||
        (sweep.json && !es_read_sweep(&sweep, root->json, id.json != NULL, &job->sweep))) {
        return false;
    }
    model = es_node_member(root, "model");
    return es_read_model(&model, id.json != NULL, &job->model) && check_frequency(root, job) &&
           es_job_identify(job, root->problem);
}

static size_t held_bytes(const es_job *job) {
    const es_model *model = &job->model.model;
    const es_wanted *wanted = &job->wanted;
    size_t numbers = 2 * wanted->point_count + wanted->grid_x.count + wanted->grid_y.count +
                     wanted->far_angles.count + (job->sweep ? job->sweep->values.count : 0);
    for (size_t i = 0; i < model->body_count; i++) {
        numbers += 3 * model->bodies[i].shape.point_count;
    }
    size_t waves =
        job->waves.capacity * (sizeof(es_source) + sizeof(es_source_origin) + sizeof(es_wave));
    size_t tree = job->sweep ? es_job_parse_bytes(job->model_text, job->info.model_size) : 0;
    return sizeof *job + job->info.model_size + numbers * sizeof(double) + waves + tree +
           model->body_count * (sizeof(es_body) + sizeof(es_stiffness)) +
           (job->pulse ? es_pulse_bytes(job->pulse) : 0);
}

static bool read_job(const es_node *root, const es_model_lookup *lookup, es_job *job) {
    static const char *const keys[] = {"name",    "model",     "solver_id", "incident",
                                       "outputs", "placement", "sweep",     "pulse",
                                       "$schema", "tags",      "expires",   NULL};
    static const char *const placements[] = {"auto", "local", "cluster", NULL};
    es_node schema = es_node_member(root, "$schema");
    es_node outputs = es_node_member(root, "outputs");
    es_node placement = es_node_member(root, "placement");
    es_node pulse = es_node_member(root, "pulse");
    int place = ES_PLACE_AUTO;
    job->info.is_sweep = json_object_get(root->json, "sweep") != NULL;
    job->info.is_pulse = pulse.json != NULL;
    if (!es_read_object(root, keys) || !es_read_labels(root, &job->info.labels) ||
        (schema.json && !json_is_string(schema.json) && !es_node_expected(&schema, "text")) ||
        (placement.json && !es_read_choice(&placement, placements, &place)) ||
        !read_model_and_sweep(root, lookup, job)) {
        return false;
    }
    es_node incident = es_node_member(root, "incident");
    if ((!job->waves.waves && !es_read_waves(&incident, job->info.is_pulse, &job->waves)) ||
        !read_outputs(&outputs, &job->wanted) ||
        (job->sweep && !es_sweep_check_values(job, root->problem)) ||
        (pulse.json && !(narrow_to_traces(&outputs, &job->wanted) && es_read_pulse(&pulse, job)))) {
        return false;
    }
    job->info.placement = (es_placement)place;
    job->info.member_count =
        (job->sweep ? job->sweep->values.count : 1) * es_members_per_value(job);
    job->info.wave_count = job->waves.count;
    job->info.needs_reference = job->wanted.error_estimate;
    job->info.bytes = held_bytes(job);
    return true;
}

bool es_job_parse(const void *bytes, size_t size, const es_model_lookup *lookup, es_job **job,
                  es_problem *problem) {
    *job = NULL;
    if (size > ES_MAX_JOB_BYTES) {
        return es_problem_set(problem, ES_PROBLEM_TOO_LARGE, "",
                              "the job is larger than the limit of %d MiB", ES_MAX_JOB_BYTES >> 20);
    }
    es_node root = {.json = es_json_load(bytes, size, problem), .problem = problem};
    if (!root.json) {
        return false;
    }
    es_job *made = calloc(1, sizeof *made);
    bool read = false;
    if (made) {
        made->owns_model = made->owns_waves = true;
        read = read_job(&root, lookup, made);
    } else {
        es_problem_no_memory(problem);
    }
    json_decref(root.json);
    if (read) {
        *job = made;
    } else {
        es_job_destroy(made);
    }
    return read;
}

void es_job_destroy(es_job *job) {
    if (!job) {
        return;
    }
    if (job->owns_model) {
        es_job_model_free(&job->model);
    }
    if (job->owns_waves) {
        es_waves_free(&job->waves);
    }
    if (!job->study) {
        es_labels_free(&job->info.labels);
        free(job->wanted.points);
        free(job->wanted.grid_x.values);
        free(job->wanted.grid_y.values);
        free(job->wanted.far_angles.values);
        es_sweep_free(job->sweep);
        es_pulse_free(job->pulse);
    }
    free(job->model_text);
    free(job);
}

const es_job_info *es_job_get_info(const es_job *job) {
    return &job->info;
}
