#include "job/internal.h"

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

static bool read_wanted(const es_node *node, es_wanted *wanted) {
    static const char *const keys[] = {"boundary",  "points",         "grid",  "stress", "field",
                                       "far_field", "error_estimate", "modes", NULL};
    es_node boundary = es_node_member(node, "boundary");
    es_node points = es_node_member(node, "points");
    es_node grid = es_node_member(node, "grid");
    es_node stress = es_node_member(node, "stress");
    es_node field = es_node_member(node, "field");
    es_node far_field = es_node_member(node, "far_field");
    es_node estimate = es_node_member(node, "error_estimate");
    es_node modes = es_node_member(node, "modes");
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
        (!modes.json || es_read_flag(&modes, &wanted->modes)) &&
        (!estimate.json || es_read_flag(&estimate, &wanted->error_estimate));
    wanted->scattered = scattered;
    return read;
}

static bool suit_background(const es_node *outputs, const es_model *model,
                            const es_wanted *wanted) {
    es_node far_field = es_node_member(outputs, "far_field");
    es_node modes = es_node_member(outputs, "modes");
    const es_material *host = &model->background;
    bool is_empty = host->is_void || (model->motion == ES_ANTIPLANE && host->mu == 0);
    if (far_field.json && (model->layer_count > 0 || is_empty)) {
        return ES_REFUSE(&far_field,
                         "far fields need a uniform background that carries waves, and "
                         "this one %s: ask for \"points\" instead",
                         model->layer_count > 0 ? "has layers" : "carries none");
    }
    return !wanted->modes || model->layer_count > 0 ||
           ES_REFUSE(&modes, "modes run along a surface or a plate: give the model a background "
                             "of \"layers\"");
}

/* A pulse gives traces, and nothing that belongs to one frequency. */
static bool narrow_to_traces(const es_node *outputs, const es_model *model, es_wanted *wanted) {
    es_node points = es_node_member(outputs, "points");
    es_node far_field = es_node_member(outputs, "far_field");
    es_node modes = es_node_member(outputs, "modes");
    wanted->boundary = false;
    if (wanted->modes) {
        return ES_REFUSE(&modes, "modes belong to one frequency: remove \"modes\", or sweep "
                                 "/model/frequency instead of sending a pulse");
    }
    if (far_field.json && (model->background.q_p > 0 || model->background.q_s > 0)) {
        return ES_REFUSE(&far_field, "in a damped background a pulse keeps changing its shape, so "
                                     "it has no far field: ask for \"points\" instead");
    }
    return wanted->point_count + wanted->grid_x.count + wanted->far_angles.count > 0 ||
           model->transducer_count > 0 ||
           ES_REFUSE(&points, "a pulse needs \"points\", a \"grid\", a \"far_field\" or a "
                              "transducer at which to record its traces");
}

bool es_read_outputs(const es_node *node, es_job *job) {
    const es_model *model = &job->model.model;
    return read_wanted(node, &job->wanted) && suit_background(node, model, &job->wanted) &&
           (!job->info.is_pulse || narrow_to_traces(node, model, &job->wanted));
}
