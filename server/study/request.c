#include "study/request.h"

#include "job/dump.h"
#include "study/sweep.h"

#include <stdlib.h>
#include <strings.h>

/* The request with its model in place of a solver_id, and no wish for a cluster. */
static json_t *load_whole(const es_request *request, es_problem *problem) {
    json_t *tree = es_json_load(request->bytes, request->size, problem);
    const char *placement = json_string_value(json_object_get(tree, "placement"));
    if (placement && strcasecmp(placement, "cluster") == 0) {
        json_object_del(tree, "placement");
    }
    if (!json_object_get(tree, "solver_id") || !request->model) {
        return tree;
    }
    json_object_del(tree, "solver_id");
    if (!es_insert_model(tree, request->model, request->model_size, problem)) {
        json_decref(tree);
        return NULL;
    }
    return tree;
}

static char *dump(json_t *tree, es_problem *problem) {
    char *text = tree ? es_json_dump(tree) : NULL;
    json_decref(tree);
    if (!text) {
        es_problem_no_memory(problem);
    }
    return text;
}

char *es_request_of_member(const es_request *request, size_t member, es_problem *problem) {
    es_node root = {.json = load_whole(request, problem), .problem = problem};
    es_node node = es_node_member(&root, "sweep");
    es_sweep *sweep = NULL;
    bool made = root.json && (!node.json || es_read_sweep(&node, root.json, false, &sweep));
    size_t count = sweep ? sweep->count : 1;
    if (made && member >= count) {
        made = es_problem_set(problem, ES_PROBLEM_INVALID, "",
                              "there is no member %zu: the job has members 0 to %zu", member,
                              count - 1);
    }
    if (made && sweep) {
        json_object_del(root.json, "sweep");
        made = json_object_update_new(root.json, es_sweep_tree(sweep, member)) == 0 ||
               es_problem_no_memory(problem);
    }
    es_sweep_free(sweep);
    if (!made) {
        json_decref(root.json);
        return NULL;
    }
    return dump(root.json, problem);
}

char *es_provenance_text(const es_provenance *origin, es_problem *problem) {
    json_t *request = origin->digest ? json_pack("{ss}", "sha256", origin->digest)
                                     : load_whole(&origin->request, problem);
    if (!request && !origin->digest) {
        return NULL;
    }
    json_t *member = origin->member ? json_integer(strtoll(origin->member, NULL, 10)) : NULL;
    return dump(json_pack("{ss? ss? ss so* sO? so}", "version", origin->version, "job", origin->job,
                          "solver_id", origin->solver_id, "member", member, "warnings",
                          origin->warnings, "request", request),
                problem);
}
