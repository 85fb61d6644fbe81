/* A sweep sets one number of the job's JSON. Each member reads a copy with its own value, so it is
 * checked and hashed exactly as if it had been sent alone. */
#include "job/internal.h"
#include "job/materials.h"
#include "job/packed.h"

#include <stdio.h>
#include <stdlib.h>

/* A JSON Pointer cut into its tokens. None of our keys needs an escape. */
typedef struct {
    char text[ES_POINTER_SIZE];
    const char *tokens[ES_MAX_JSON_DEPTH];
    size_t count;
} route;

static void split_path(const char *path, route *steps) {
    snprintf(steps->text, sizeof steps->text, "%s", path);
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
    if (!unsaid && (strcmp(token, "mesh") == 0 || strcmp(token, "solver") == 0)) {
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
        return ES_REFUSE(node, "a sweep cannot change the number of waves");
    }
    if (by_solver_id && in_point_list(given)) {
        return ES_REFUSE(node, "a stored outline may have been renumbered: to sweep one of its "
                               "points, send the model itself");
    }
    snprintf(path, ES_POINTER_SIZE, "%s", given);
    return true;
}

/* Reads just the part of the model that holds the swept number, however large the rest is. */
static bool check_model_part(const es_node *model, const route *steps) {
    es_material material;
    es_stiffness stiffness;
    if (strcmp(steps->tokens[1], "background") == 0) {
        es_node background = es_node_member(model, "background");
        return es_read_material(&background, &material, &stiffness);
    }
    if (strcmp(steps->tokens[1], "bodies") != 0 || steps->count < 4) {
        es_job_model settings;
        return es_read_settings(model,
                                json_object_get(model->json, "omega_imag") &&
                                    strcmp(steps->tokens[1], "omega_imag") != 0,
                                &settings);
    }
    es_node bodies = es_node_member(model, "bodies");
    es_node body = es_node_item(&bodies, index_of(steps->tokens[2]));
    es_node part = es_node_member(&body, steps->tokens[3]);
    if (strcmp(part.key, "material") == 0) {
        return es_read_material(&part, &material, &stiffness);
    }
    if (strcmp(part.key, "shape") == 0) {
        es_shape shape = {0};
        bool read = es_read_shape(&part, &shape);
        free(shape.points);
        free(shape.bulges);
        return read;
    }
    size_t elements = 0;
    return es_read_object(&body, (const char *const[]){"shape", "material", "elements", NULL}) &&
           es_read_elements(&body, &elements);
}

/* Tries a value in the sweep's own tree, which no other thread sees yet. */
static bool try_value(const es_sweep *sweep, const route *steps, double value, bool real_only,
                      es_problem *problem) {
    json_t *target = sweep->tree;
    for (size_t i = 0; i < steps->count; i++) {
        target = child_of(target, steps->tokens[i]);
    }
    double kept = json_number_value(target);
    json_real_set(target, value);
    es_node root = {.json = sweep->tree, .problem = problem};
    es_node part = es_node_member(&root, steps->tokens[0]);
    bool valid = false;
    if (strcmp(part.key, "model") == 0) {
        valid = check_model_part(&part, steps);
    } else {
        es_waves waves;
        valid = es_read_waves(&part, real_only, &waves);
        es_waves_free(&waves);
    }
    json_real_set(target, kept);
    return valid;
}

/* The swept number was not in the job, so a complaint about it is the sweep's fault. */
static bool check_added(const es_node *path, const es_sweep *sweep, const route *steps) {
    es_problem *problem = path->problem;
    if (try_value(sweep, steps, sweep->values.values[0], false, problem)) {
        return true;
    }
    if (strcmp(problem->pointer, sweep->path) != 0) {
        return false;
    }
    return strstr(problem->detail, " must be ") ? es_sweep_blame(sweep, 0, problem)
                                                : ES_REFUSE(path, "%s", problem->detail);
}

bool es_read_sweep(const es_node *node, json_t *tree, bool by_solver_id, es_sweep **made) {
    es_node path = es_node_member(node, "path");
    es_node values = es_node_member(node, "values");
    es_sweep *sweep = *made = calloc(1, sizeof *sweep);
    if (!sweep) {
        return es_problem_no_memory(node->problem);
    }
    if (!es_read_object(node, (const char *const[]){"path", "values", NULL}) ||
        !read_path(&path, by_solver_id, sweep->path) ||
        !es_read_series(&values, ES_MAX_MEMBERS, &sweep->values)) {
        return false;
    }
    sweep->listed = json_is_array(values.json);
    route steps;
    split_path(sweep->path, &steps);
    if (steps.count < 2 || (is_frequency(&steps) && json_object_get(tree, "pulse"))) {
        return ES_REFUSE(&path, "a pulse chooses its own frequencies, so they cannot be swept");
    }
    bool added = false;
    if (!prepare_route(&path, &steps, tree, sweep->values.values[0], &added)) {
        return false;
    }
    sweep->tree = json_pack("{sO}", steps.tokens[0], json_object_get(tree, steps.tokens[0]));
    if (!sweep->tree) {
        return es_problem_no_memory(node->problem);
    }
    return !added || check_added(&path, sweep, &steps);
}

bool es_sweep_check_values(const es_job *job, es_problem *problem) {
    const es_sweep *sweep = job->sweep;
    route steps;
    split_path(sweep->path, &steps);
    /* Any number will do in an outline's lists and in a wave, but for the imaginary part of a
     * pulse's amplitude; those lists may be long, so they are not read once a value. */
    bool in_waves = es_starts_with(sweep->path, "/incident/");
    if (steps.count < 2 || in_point_list(sweep->path) || (in_waves && !job->info.is_pulse)) {
        return true;
    }
    for (size_t i = 0; i < sweep->values.count; i++) {
        double value = sweep->values.values[i];
        if (!try_value(sweep, &steps, value, job->info.is_pulse, problem)) {
            return es_sweep_blame(sweep, i, problem);
        }
        if (in_waves && value != 0) {
            break;
        }
    }
    return true;
}

bool es_sweep_moves_geometry(const es_sweep *sweep) {
    return strstr(sweep->path, "/shape/") || strstr(sweep->path, "/position/");
}

bool es_sweep_apply(const es_sweep *sweep, size_t index, es_job *member, es_problem *problem) {
    route steps;
    split_path(sweep->path, &steps);
    es_node root = {
        .json = with_value(sweep->tree, steps.tokens, steps.count, sweep->values.values[index]),
        .problem = problem};
    if (!root.json) {
        return es_problem_no_memory(problem);
    }
    es_node model = es_node_member(&root, "model");
    es_node incident = es_node_member(&root, "incident");
    member->owns_model = model.json != NULL;
    member->owns_waves = incident.json != NULL;
    bool read = model.json ? es_read_model(&model, member->info.by_solver_id, &member->model)
                           : es_read_waves(&incident, false, &member->waves);
    json_decref(root.json);
    return read || es_sweep_blame(sweep, index, problem);
}

bool es_sweep_blame(const es_sweep *sweep, size_t index, es_problem *problem) {
    char pointer[ES_POINTER_SIZE] = "";
    if (problem->status == ES_PROBLEM_INVALID) {
        snprintf(pointer, sizeof pointer, sweep->listed ? "/sweep/values/%zu" : "/sweep/values",
                 index);
    }
    return es_problem_set(problem, problem->status, pointer, "sweep value %zu (%s = %.15g): %s",
                          index, sweep->path, sweep->values.values[index], problem->detail);
}

void es_sweep_free(es_sweep *sweep) {
    if (sweep) {
        free(sweep->values.values);
        json_decref(sweep->tree);
        free(sweep);
    }
}
