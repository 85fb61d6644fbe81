/* Each member reads a copy of the job's JSON with its own values, so it is checked and hashed
 * exactly as if it had been sent alone. */
#include "study/sweep.h"

#include "job/extent.h"
#include "job/materials.h"
#include "job/packed.h"
#include "study/pulse.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A JSON Pointer cut into its tokens. None of our keys needs an escape. */
typedef struct {
    char text[ES_POINTER_SIZE];
    const char *tokens[ES_MAX_JSON_DEPTH];
    size_t count;
} route;

static void split_path(const char *path, route *steps) {
    snprintf(steps->text, sizeof steps->text, "%.*s", ES_POINTER_SIZE - 1, path);
    steps->count = 0;
    for (char *at = strchr(steps->text, '/'); at && steps->count < ES_MAX_JSON_DEPTH;
         at = strchr(at, '/')) {
        *at++ = '\0';
        steps->tokens[steps->count++] = at;
    }
}

static size_t index_of(const char *token) {
    size_t digits = strspn(token, "0123456789");
    bool plain = digits > 0 && digits < 10 && !token[digits] && (token[0] != '0' || digits == 1);
    return plain ? strtoul(token, NULL, 10) : SIZE_MAX;
}

static json_t *child_of(const json_t *parent, const char *token) {
    return json_is_array(parent) ? json_array_get(parent, index_of(token))
                                 : json_object_get(parent, token);
}

/* Takes over `child`, even on failure. */
static bool set_child(json_t *parent, const char *token, json_t *child) {
    return (json_is_array(parent) ? json_array_set_new(parent, index_of(token), child)
                                  : json_object_set_new(parent, token, child)) == 0;
}

/* A copy that shares all but the containers on the route. NULL without memory. */
static json_t *with_value(json_t *tree, const char *const *tokens, size_t count, double value) {
    if (count == 0) {
        return json_real(value);
    }
    json_t *copy = json_copy(tree);
    if (copy && !set_child(copy, tokens[0],
                           with_value(child_of(tree, tokens[0]), tokens + 1, count - 1, value))) {
        json_decref(copy);
        return NULL;
    }
    return copy;
}

/* What a path may pass through although the tree does not spell it out, or NULL. */
static json_t *spell_out(const json_t *unsaid, const char *token) {
    if (es_packed_count(unsaid) > 0) {
        return es_packed_expand(unsaid);
    }
    const es_named_material *named =
        json_is_string(unsaid) ? es_material_find(json_string_value(unsaid)) : NULL;
    if (named && (strcmp(token, "material") == 0 || strcmp(token, "background") == 0)) {
        return json_pack("{sf,sf,sf}", "density", named->density, "c_p", named->c_p, "c_s",
                         named->c_s);
    }
    if (!unsaid && (strcmp(token, "mesh") == 0 || strcmp(token, "solver") == 0 ||
                    strcmp(token, "bond") == 0)) {
        return json_object();
    }
    return !unsaid && strcmp(token, "center") == 0 ? json_pack("[ff]", 0.0, 0.0) : NULL;
}

static bool is_frequency(const route *steps) {
    return steps->count == 2 && strcmp(steps->tokens[0], "model") == 0 &&
           (strcmp(steps->tokens[1], "omega") == 0 || strcmp(steps->tokens[1], "frequency") == 0);
}

/* Makes the route end at a number. *added says that the job did not have that number. */
static bool prepare_route(const es_node *path, const route *steps, json_t *tree, double first,
                          bool *added) {
    json_t *parent = tree;
    for (size_t i = 0; i + 1 < steps->count; i++) {
        const char *token = steps->tokens[i];
        json_t *spelled = json_is_object(parent) ? spell_out(child_of(parent, token), token) : NULL;
        if (spelled && !set_child(parent, token, spelled)) {
            return es_problem_no_memory(path->problem);
        }
        parent = child_of(parent, token);
        if (!json_is_object(parent) && !json_is_array(parent)) {
            return ES_REFUSE(path, "the path leads nowhere: the job has no %s at \"%.40s\"",
                             parent ? "list or object" : "value", token);
        }
    }
    const char *last = steps->tokens[steps->count - 1];
    const json_t *target = child_of(parent, last);
    *added = !target && json_is_object(parent);
    if (!*added) {
        return json_is_number(target) || ES_REFUSE(path, "the path does not lead to a number");
    }
    if (is_frequency(steps)) {
        json_object_del(parent, strcmp(last, "omega") == 0 ? "frequency" : "omega");
    }
    return set_child(parent, last, json_real(first)) || es_problem_no_memory(path->problem);
}

static bool in_point_list(const char *path) {
    return strstr(path, "/vertices/") || strstr(path, "/points/") || strstr(path, "/bulges/");
}

static bool read_path(const es_node *node, bool by_solver_id, char *path) {
    const char *given = json_string_value(node->json);
    if (!given || strlen(given) >= ES_POINTER_SIZE ||
        !(es_starts_with(given, "/model/") || es_starts_with(given, "/incident/"))) {
        return es_node_expected(node, "a JSON Pointer to a number under /model or /incident, "
                                      "such as \"/model/omega\"");
    }
    if (strstr(given, "/count")) {
        return ES_REFUSE(node, "a sweep cannot change the number of waves or elements");
    }
    if (by_solver_id && in_point_list(given) && strstr(given, "/shape/")) {
        return ES_REFUSE(node, "a stored outline may have been renumbered: to sweep one of its "
                               "points, send the model itself");
    }
    snprintf(path, ES_POINTER_SIZE, "%s", given);
    return true;
}

static bool read_axis(const es_node *node, json_t *tree, bool by_solver_id, es_sweep *sweep) {
    es_node path = es_node_member(node, "path");
    es_node values = es_node_member(node, "values");
    es_sweep_axis *axis = &sweep->axes[sweep->axis_count++];
    if (!es_read_object(node, (const char *const[]){"path", "values", NULL}) ||
        !read_path(&path, by_solver_id, axis->path) ||
        !es_read_series(&values, ES_MAX_MEMBERS, &axis->values)) {
        return false;
    }
    axis->listed = json_is_array(values.json);
    route steps;
    split_path(axis->path, &steps);
    if (steps.count < 2 || (is_frequency(&steps) && json_object_get(tree, "pulse"))) {
        return ES_REFUSE(&path, "a pulse chooses its own frequencies, so they cannot be swept");
    }
    for (es_sweep_axis *earlier = sweep->axes; earlier < axis; earlier++) {
        route other;
        split_path(earlier->path, &other);
        if (strcmp(earlier->path, axis->path) == 0 ||
            (is_frequency(&steps) && is_frequency(&other))) {
            return ES_REFUSE(&path, "the path leads to a number that sweep %td already sets",
                             earlier - sweep->axes);
        }
        earlier->stride *= axis->values.count;
    }
    axis->stride = 1;
    sweep->count *= axis->values.count;
    if (sweep->count > ES_MAX_MEMBERS) {
        return ES_REFUSE(&values, "the sweep values make %zu combinations; the limit is %d",
                         sweep->count, ES_MAX_MEMBERS);
    }
    return prepare_route(&path, &steps, tree, axis->values.values[0], &axis->added) &&
           (json_object_set(sweep->tree, steps.tokens[0], child_of(tree, steps.tokens[0])) == 0 ||
            es_problem_no_memory(node->problem));
}

bool es_read_sweep(const es_node *node, json_t *tree, bool by_solver_id, es_sweep **made) {
    es_sweep *sweep = *made = calloc(1, sizeof *sweep);
    if (!sweep || !(sweep->tree = json_object())) {
        return es_problem_no_memory(node->problem);
    }
    sweep->count = 1;
    sweep->is_list = json_is_array(node->json);
    if (!sweep->is_list) {
        return read_axis(node, tree, by_solver_id, sweep);
    }
    bool read = es_read_list(node, 1, ES_MAX_SWEEPS, "sweeps");
    for (size_t i = 0; read && i < json_array_size(node->json); i++) {
        es_node item = es_node_item(node, i);
        read = read_axis(&item, tree, by_solver_id, sweep);
    }
    return read;
}

static void point_at_axis(const es_sweep *sweep, const es_sweep_axis *axis, const char *rest,
                          char pointer[ES_POINTER_SIZE]) {
    if (sweep->is_list) {
        snprintf(pointer, ES_POINTER_SIZE, "/sweep/%td%s", axis - sweep->axes, rest);
    } else {
        snprintf(pointer, ES_POINTER_SIZE, "/sweep%s", rest);
    }
}

static bool blame_value(const es_sweep *sweep, const es_sweep_axis *axis, size_t step,
                        es_problem *problem) {
    char pointer[ES_POINTER_SIZE] = "";
    char rest[32];
    snprintf(rest, sizeof rest, axis->listed ? "/values/%zu" : "/values", step);
    if (problem->status == ES_PROBLEM_INVALID) {
        point_at_axis(sweep, axis, rest, pointer);
    }
    return es_problem_set(problem, problem->status, pointer, "sweep value %zu (%s = %.15g): %s",
                          step, axis->path, axis->values.values[step], problem->detail);
}

bool es_sweep_blame(const es_sweep *sweep, size_t index, es_problem *problem) {
    if (sweep->axis_count == 1) {
        return blame_value(sweep, sweep->axes, index, problem);
    }
    char values[ES_DETAIL_SIZE / 2] = "";
    for (size_t i = 0, used = 0; i < sweep->axis_count && used < sizeof values; i++) {
        used += (size_t)snprintf(values + used, sizeof values - used, "%s%s = %.15g", i ? ", " : "",
                                 sweep->axes[i].path, es_sweep_value(&sweep->axes[i], index));
    }
    return es_problem_set(problem, problem->status,
                          problem->status == ES_PROBLEM_INVALID ? "/sweep" : "",
                          "sweep value %zu (%s): %s", index, values, problem->detail);
}

bool es_sweep_explain(const es_sweep *sweep, es_problem *problem) {
    for (const es_sweep_axis *axis = sweep->axes; axis < sweep->axes + sweep->axis_count; axis++) {
        if (!axis->added || strcmp(problem->pointer, axis->path) != 0) {
            continue;
        }
        if (strstr(problem->detail, " must be ")) {
            return blame_value(sweep, axis, 0, problem);
        }
        point_at_axis(sweep, axis, "/path", problem->pointer);
    }
    return false;
}

/* Tries a value in the sweep's own tree, which no other thread sees yet. */
static bool try_value(const es_job *job, const route *steps, double value, es_problem *problem) {
    json_t *target = job->sweep->tree;
    for (size_t i = 0; i < steps->count; i++) {
        target = child_of(target, steps->tokens[i]);
    }
    double kept = json_number_value(target);
    json_real_set(target, value);
    es_node root = {.json = job->sweep->tree, .problem = problem};
    es_node part = es_node_member(&root, steps->tokens[0]);
    bool valid = false;
    if (strcmp(part.key, "model") == 0) {
        valid = es_check_model_part(&part, job->info.by_solver_id, steps->tokens[1],
                                    steps->count > 2 ? index_of(steps->tokens[2]) : 0,
                                    steps->count > 3 ? steps->tokens[3] : "");
    } else {
        es_waves waves;
        valid = es_read_waves(&part, &job->model.model, job->info.is_pulse, &waves);
        es_waves_free(&waves);
    }
    json_real_set(target, kept);
    return valid;
}

/* Any number will do in an outline's lists and in most of a wave, but for the imaginary part of a
 * pulse's amplitude. Those may be long, so they are not read once a value. */
static bool check_axis(const es_job *job, const es_sweep_axis *axis, es_problem *problem) {
    route steps;
    split_path(axis->path, &steps);
    bool counts = strstr(axis->path, "/element") || strstr(axis->path, "/index") ||
                  strstr(axis->path, "/direction") || strstr(axis->path, "/mode");
    bool any_will_do = es_starts_with(axis->path, "/incident/") && !counts;
    if (steps.count < 2 || in_point_list(axis->path) || (any_will_do && !job->info.is_pulse)) {
        return true;
    }
    for (size_t i = 0; i < axis->values.count; i++) {
        double value = axis->values.values[i];
        if (!try_value(job, &steps, value, problem)) {
            return blame_value(job->sweep, axis, i, problem);
        }
        if (any_will_do && value != 0) {
            break;
        }
    }
    return true;
}

bool es_sweep_check_values(const es_job *job, es_problem *problem) {
    bool valid = true;
    for (size_t i = 0; valid && i < job->sweep->axis_count; i++) {
        valid = check_axis(job, &job->sweep->axes[i], problem);
    }
    return valid;
}

/* Why the number has no effect, or NULL. */
static const char *why_idle(const es_job *job, const es_sweep_axis *axis) {
    const es_model *model = &job->model.model;
    const char *path = axis->path;
    bool varies = axis->values.count == 1;
    double least = axis->values.values[0];
    for (size_t i = 1; i < axis->values.count; i++) {
        varies |= axis->values.values[i] != axis->values.values[0];
        least = fmin(least, axis->values.values[i]);
    }
    bool is_in_plane_only = strstr(path, "/c_p") || strstr(path, "/q_p") ||
                            strstr(path, "/lambda") || strstr(path, "/bond/normal");
    if (!varies) {
        return "its values are all the same";
    }
    if (es_starts_with(path, "/model/mesh/") && es_model_is_meshed_by_hand(model)) {
        return "\"elements\" fixes every body's mesh";
    }
    if (es_starts_with(path, "/model/solver/") && model->solver.method == ES_DENSE) {
        return "the dense method compresses nothing";
    }
    if (job->pulse && strcmp(path, "/model/solver/tolerance") == 0 &&
        least >= job->pulse->terms[job->pulse->strongest].tolerance) {
        return "a pulse needs a finer tolerance than any of these, and uses that";
    }
    return model->motion == ES_ANTIPLANE && is_in_plane_only ? "antiplane motion does not feel it"
                                                             : NULL;
}

void es_sweep_warn_if_idle(const es_job *job, es_warnings *warnings) {
    for (size_t i = 0; i < job->sweep->axis_count; i++) {
        const char *cause = why_idle(job, &job->sweep->axes[i]);
        if (cause) {
            es_job_warn(warnings, "sweeping %.120s changes nothing: %s", job->sweep->axes[i].path,
                        cause);
        }
    }
}

bool es_sweep_moves_geometry(const es_sweep *sweep) {
    static const char *const keys[] = {"/shape/",       "/path/", "/position/",
                                       "/transducers/", "/top",   "/snap"};
    bool moves = false;
    for (size_t i = 0; i < sweep->axis_count; i++) {
        for (size_t k = 0; k < sizeof keys / sizeof *keys; k++) {
            moves |= strstr(sweep->axes[i].path, keys[k]) != NULL;
        }
    }
    return moves;
}

json_t *es_sweep_tree(const es_sweep *sweep, size_t index) {
    json_t *tree = json_incref(sweep->tree);
    for (size_t i = 0; tree && i < sweep->axis_count; i++) {
        route steps;
        split_path(sweep->axes[i].path, &steps);
        json_t *changed =
            with_value(tree, steps.tokens, steps.count, es_sweep_value(&sweep->axes[i], index));
        json_decref(tree);
        tree = changed;
    }
    return tree;
}

bool es_sweep_apply(const es_sweep *sweep, size_t index, es_job *member, es_problem *problem) {
    es_node root = {.json = es_sweep_tree(sweep, index), .problem = problem};
    if (!root.json) {
        return es_problem_no_memory(problem);
    }
    es_node model = es_node_member(&root, "model");
    es_node incident = es_node_member(&root, "incident");
    member->owns_model = model.json != NULL;
    bool read = !model.json || es_read_model(&model, member->info.by_solver_id, &member->model);
    member->owns_waves = read && incident.json;
    if (member->owns_waves) {
        read = es_read_waves(&incident, &member->model.model, false, &member->waves);
    }
    json_decref(root.json);
    return read || es_sweep_blame(sweep, index, problem);
}

void es_sweep_free(es_sweep *sweep) {
    if (sweep) {
        for (size_t i = 0; i < sweep->axis_count; i++) {
            free(sweep->axes[i].values.values);
        }
        json_decref(sweep->tree);
        free(sweep);
    }
}
