/* A solver outlives its caller's model, and needs it again for every finer mesh. */
#include "adapt/panel_solver.h"

#include <stdlib.h>
#include <string.h>

/* Sets *failed instead of returning NULL for an array that is there. */
static void *duplicate(const void *array, size_t count, size_t size, bool *failed) {
    void *copy = array && count ? es_alloc(count, size) : NULL;
    *failed |= array && count && !copy;
    return copy ? memcpy(copy, array, count * size) : NULL;
}

es_status es_panel_solver_adopt(es_panel_solver *solver, const es_model *model,
                                const es_shape *outlines) {
    *solver = (es_panel_solver){*model, .prescribed = es_alloc(model->body_count, sizeof(bool))};
    es_model *copy = &solver->model;
    bool failed = !solver->prescribed;
    copy->bodies = duplicate(model->bodies, model->body_count, sizeof(es_body), &failed);
    copy->cracks = duplicate(model->cracks, model->crack_count, sizeof(es_crack), &failed);
    copy->layers = duplicate(model->layers, model->layer_count, sizeof(es_layer), &failed);
    copy->transducers =
        duplicate(model->transducers, model->transducer_count, sizeof(es_transducer), &failed);
    for (size_t i = 0; copy->bodies && i < model->body_count; i++) {
        es_shape *shape = &copy->bodies[i].shape;
        *shape = outlines && outlines[i].point_count ? outlines[i] : *shape;
        size_t count =
            shape->type == ES_POLYGON || shape->type == ES_SPLINE ? shape->point_count : 0;
        shape->points = duplicate(shape->points, count, sizeof(double[2]), &failed);
        shape->bulges = duplicate(shape->bulges, shape->type == ES_POLYGON ? count : 0,
                                  sizeof(double), &failed);
        if (solver->prescribed) {
            solver->prescribed[i] = model->bodies[i].elements > 0;
        }
    }
    for (size_t i = 0; copy->cracks && i < model->crack_count; i++) {
        es_path *path = &copy->cracks[i].path;
        size_t edges =
            path->type == ES_PATH_POLYLINE && path->point_count ? path->point_count - 1 : 0;
        path->points = duplicate(path->points, path->point_count, sizeof(double[2]), &failed);
        path->bulges = duplicate(path->bulges, edges, sizeof(double), &failed);
    }
    if (copy->layers && copy->layer_count == 1) {
        copy->background = copy->layers[0].material;
        copy->layer_count = 0;
    }
    return failed ? ES_NO_MEMORY : ES_OK;
}

void es_panel_solver_clear(es_panel_solver *solver) {
    es_model *model = &solver->model;
    es_nodes_free(&solver->nodes);
    es_discrete_destroy(solver->discrete);
    es_setting_free(&solver->setting);
    for (size_t i = 0; model->bodies && i < model->body_count; i++) {
        free(model->bodies[i].shape.points);
        free(model->bodies[i].shape.bulges);
    }
    for (size_t i = 0; model->cracks && i < model->crack_count; i++) {
        free(model->cracks[i].path.points);
        free(model->cracks[i].path.bulges);
    }
    free(model->bodies);
    free(model->cracks);
    free(model->layers);
    free(model->transducers);
    free(solver->prescribed);
}
