/* The job's limits keep every product below 2^48. */
#include "result/layout.h"

enum { BLOCK_BYTES = 64 << 20 };

static void choose_arrays(const es_job *job, const es_mesh_sizes *sizes, bool *has) {
    const es_wanted *wanted = &job->wanted;
    const es_model *model = &job->model.model;
    bool grid = wanted->grid_x.count > 0;
    bool points = wanted->point_count > 0;
    bool far = wanted->far_angles.count > 0;
    bool cracks = sizes->crack_nodes > 0;
    bool is_pulse = job->pulse || (job->study && job->study->pulse);
    bool drawn = wanted->boundary || grid; /* pictures draw the outlines */
    has[ES_NODES] = has[ES_NODE_BODY] = drawn;
    has[ES_BOUNDARY_U] = has[ES_BOUNDARY_T] = wanted->boundary;
    has[ES_BOUNDARY_U_INNER] = wanted->boundary && sizes->has_inner_u;
    has[ES_BOUNDARY_HOOP] = wanted->boundary && wanted->stress;
    has[ES_CRACK_NODES] = has[ES_CRACK_NODE_CRACK] = cracks && drawn;
    has[ES_CRACK_OPENING] = cracks && wanted->boundary;
    has[ES_CRACK_TIPS] = has[ES_CRACK_INTENSITY] = cracks && !is_pulse;
    has[ES_TRANSDUCER_CENTERS] = has[ES_TRANSDUCER_SIGNAL] = model->transducer_count > 0;
    has[ES_POINTS] = has[ES_POINTS_REGION] = has[ES_POINTS_U] = points;
    has[ES_POINTS_STRESS] = points && wanted->stress;
    has[ES_GRID_X] = has[ES_GRID_Y] = has[ES_GRID_REGION] = has[ES_GRID_U] = grid;
    has[ES_GRID_STRESS] = grid && wanted->stress;
    has[ES_FAR_ANGLES] = has[ES_FAR_S] = far;
    has[ES_FAR_P] = far && model->motion == ES_IN_PLANE;
    has[ES_SCATTERING] = has[ES_EXTINCTION] = far && !is_pulse;
    has[ES_MODE_WAVENUMBER] = has[ES_MODE_GROUP_SPEED] = wanted->modes;
    has[ES_MODE_REFLECTION] = has[ES_MODE_TRANSMISSION] =
        wanted->modes && es_waves_have(&job->waves, ES_GUIDED);
    has[ES_ERROR_ESTIMATE] = wanted->error_estimate;
    has[ES_LAYER_TOPS] = model->layer_count > 0;
    has[ES_OMEGA] = !is_pulse;
    has[ES_INCIDENT_ANGLE] = true;
}

void es_layout_plan(const es_job *job, const es_mesh_sizes *sizes, es_layout *layout) {
    const es_wanted *wanted = &job->wanted;
    const es_model *model = &job->model.model;
    size_t waves = job->waves.count;
    size_t lengths[ES_AXIS_KINDS] = {[ES_AXIS_WAVE] = waves,
                                     [ES_AXIS_CRACK_NODE] = sizes->crack_nodes,
                                     [ES_AXIS_TIP] = sizes->crack_tips,
                                     [ES_AXIS_POINT] = wanted->point_count,
                                     [ES_AXIS_Y] = wanted->grid_y.count,
                                     [ES_AXIS_X] = wanted->grid_x.count,
                                     [ES_AXIS_ANGLE] = wanted->far_angles.count,
                                     [ES_AXIS_MODE] = sizes->modes,
                                     [ES_AXIS_INTERFACE] = model->layer_count - 1};
    for (size_t i = 0; i < model->transducer_count; i++) {
        lengths[ES_AXIS_ELEMENT] += model->transducers[i].count;
    }
    *layout = (es_layout){0};
    choose_arrays(job, sizes, layout->has);
    size_t each_wave = 0;
    size_t fixed = 2 * sizeof(double) * wanted->grid_x.count * wanted->grid_y.count;
    for (int kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        const es_array_type *type = &es_array_types[kind];
        if (!layout->has[kind]) {
            continue;
        }
        lengths[ES_AXIS_NODE] = type->flags & ES_ON_ELEMENTS ? sizes->elements : sizes->nodes;
        layout->info[kind] = es_array_describe(type, lengths, model->motion == ES_ANTIPLANE);
        size_t bytes = es_array_bytes(&layout->info[kind]);
        layout->result_bytes += bytes;
        if (es_array_has_axis(type, ES_AXIS_WAVE)) {
            layout->wave_bytes[kind] = bytes / waves;
            each_wave += bytes / waves;
        } else {
            fixed += bytes;
        }
    }
    size_t most = BLOCK_BYTES / (each_wave + 1) + (each_wave >= BLOCK_BYTES);
    size_t blocks = (waves + most - 1) / most;
    layout->block = (waves + blocks - 1) / blocks;
    layout->run_bytes = fixed + layout->block * each_wave;
}

es_mesh_sizes es_layout_guess(const es_job *job, size_t nodes, size_t crack_nodes) {
    const es_model *model = &job->model.model;
    es_mesh_sizes sizes = {.nodes = nodes,
                           .elements = nodes,
                           .crack_nodes = crack_nodes + 2 * model->crack_count,
                           .crack_tips = 2 * model->crack_count,
                           .modes = 1,
                           .has_inner_u =
                               model->crack_count + model->layer_count > 0 ||
                               (!model->background.is_void && model->background.mu == 0)};
    for (size_t i = 0; i < model->body_count; i++) {
        const es_body *body = &model->bodies[i];
        sizes.has_inner_u |= body->bond.normal.given || body->bond.shear.given ||
                             (!body->material.is_void && body->material.mu == 0);
    }
    return sizes;
}

es_array_info es_layout_trace(const es_array_type *trace, const es_array_info *spectrum,
                              size_t times) {
    size_t place = es_array_axis_place(trace, ES_AXIS_TIME);
    es_array_info info = {.dtype = trace->dtype, .rank = spectrum->rank + 1};
    memcpy(info.name, trace->name, strlen(trace->name) + 1);
    for (size_t axis = 0; axis < info.rank; axis++) {
        info.shape[axis] = axis == place ? times : spectrum->shape[axis - (axis > place)];
    }
    return info;
}
