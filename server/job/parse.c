/* The top level of a job. */
#include "job/internal.h"
#include "study/pulse.h"
#include "study/sweep.h"

#include <ctype.h>
#include <stdlib.h>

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

bool es_insert_model(json_t *tree, const char *text, size_t size, es_problem *problem) {
    json_t *model = es_json_load(text, size, problem);
    if (json_object_get(tree, "pulse")) {
        json_object_del(model, "omega");
        json_object_del(model, "omega_imag");
        json_object_del(json_object_get(model, "mesh"), "omega");
    }
    return model &&
           (json_object_set_new(tree, "model", model) == 0 || es_problem_no_memory(problem));
}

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
    bool inserted = es_insert_model(root->json, text, size, root->problem);
    free(text);
    return inserted ||
           (root->problem->status != ES_PROBLEM_NO_MEMORY &&
            ES_REFUSE(&id, "the stored model cannot be read: %s", root->problem->detail));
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

/* Reads what the canonical text has before its bodies. Plane waves in an undamped, uniform
 * background need no more of a model whose solver exists. */
static bool read_without_geometry(const es_node *root, const es_model_lookup *lookup, es_job *job) {
    char head[ES_MODEL_HEAD_SIZE] = "";
    char *bodies = lookup->cached(lookup->user, job->info.solver_id, head)
                       ? strstr(head, ",\"bodies\":")
                       : NULL;
    if (!bodies) {
        return false;
    }
    *bodies = '}';
    es_problem unused;
    es_node model = {.json = es_json_load(head, (size_t)(bodies + 1 - head), &unused),
                     .problem = &unused};
    es_node incident = es_node_member(root, "incident");
    const es_model *read = &job->model.model;
    bool enough = model.json && es_read_model(&model, true, &job->model) &&
                  read->layer_count == 0 && read->background.q_p + read->background.q_s == 0 &&
                  es_read_waves(&incident, read, false, &job->waves) &&
                  es_waves_are_plane(&job->waves);
    json_decref(model.json);
    if (!enough) {
        es_job_model_free(&job->model);
        es_waves_free(&job->waves);
        job->model = (es_job_model){0};
        job->waves = (es_waves){0};
    }
    return enough;
}

static bool read_model_and_waves(const es_node *root, const es_model_lookup *lookup, es_job *job) {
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
    if (id.json && lookup && lookup->cached && !job->info.is_sweep && !job->info.is_pulse &&
        read_without_geometry(root, lookup, job)) {
        return true;
    }
    if ((id.json && !fetch_model(root, lookup, job)) ||
        (sweep.json && !es_read_sweep(&sweep, root->json, id.json != NULL, &job->sweep))) {
        return false;
    }
    model = es_node_member(root, "model");
    es_node incident = es_node_member(root, "incident");
    if (!es_read_model(&model, id.json != NULL, &job->model) || !check_frequency(root, job) ||
        !es_read_waves(&incident, &job->model.model, job->info.is_pulse, &job->waves)) {
        return job->sweep && es_sweep_explain(job->sweep, root->problem);
    }
    return es_job_identify(job, root->problem);
}

static size_t held_bytes(const es_job *job) {
    const es_model *model = &job->model.model;
    const es_wanted *wanted = &job->wanted;
    size_t numbers = 2 * wanted->point_count + wanted->grid_x.count + wanted->grid_y.count +
                     wanted->far_angles.count +
                     (job->sweep ? job->sweep->count * job->sweep->axis_count : 0);
    for (size_t i = 0; i < model->body_count; i++) {
        numbers += 3 * model->bodies[i].shape.point_count;
    }
    for (size_t i = 0; i < model->crack_count; i++) {
        numbers += 3 * model->cracks[i].path.point_count;
    }
    size_t waves =
        job->waves.law_bytes +
        job->waves.capacity * (sizeof(es_source) + sizeof(es_source_origin) + sizeof(es_wave));
    size_t tree = job->sweep ? es_job_parse_bytes(job->model_text, job->info.model_size) : 0;
    return sizeof *job + job->info.model_size + numbers * sizeof(double) + waves + tree +
           model->body_count * (sizeof(es_body) + sizeof(es_stiffness)) +
           model->crack_count * sizeof(es_crack) + model->transducer_count * sizeof(es_transducer) +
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
        !read_model_and_waves(root, lookup, job)) {
        return false;
    }
    if (!es_read_outputs(&outputs, job) ||
        (job->sweep && !es_sweep_check_values(job, root->problem)) ||
        (pulse.json && !es_read_pulse(&pulse, job))) {
        return false;
    }
    if (job->sweep) {
        es_sweep_warn_if_idle(job, &job->warnings);
    }
    job->info.placement = (es_placement)place;
    job->info.member_count = es_value_count(job) * es_members_per_value(job);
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
    if (!job->study) {
        es_labels_free(&job->info.labels);
        free(job->wanted.points);
        free(job->wanted.grid_x.values);
        free(job->wanted.grid_y.values);
        free(job->wanted.far_angles.values);
        es_sweep_free(job->sweep);
        es_pulse_free(job->pulse);
    }
    es_member_destroy(job);
}

const es_job_info *es_job_get_info(const es_job *job) {
    return &job->info;
}
