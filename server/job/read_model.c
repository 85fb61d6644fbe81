#include "job/internal.h"

#include <complex.h>
#include <stdlib.h>

const char *const es_load_names[] = {"normal", "shear", "pressure", NULL};
static const char *const formulation_names[] = {"auto", "pmchwt", "burton_miller", NULL};
static const char *const method_names[] = {"auto", "fast", "dense", NULL};

enum { MAX_RANK = 10000 };

const char *es_formulation_name(es_formulation formulation) {
    return formulation_names[formulation];
}

const char *es_method_name(es_method method) {
    return method_names[method];
}

static bool read_fraction(const es_node *node, double *value) {
    return es_read_positive(node, value) && (*value < 1 || es_node_expected(node, "below 1"));
}

static bool read_order(const es_node *node, int *order) {
    size_t degree = 0;
    bool read = json_is_string(node->json)
                    ? es_read_choice(node, (const char *const[]){"auto", NULL}, order)
                    : es_read_count(node, 1, ES_MAX_MESH_ORDER, &degree);
    *order = (int)degree;
    return read;
}

static bool read_mesh(const es_node *node, bool stored, es_mesh_options *mesh) {
    const char *const keys[] = {"accuracy", "elements_per_wavelength", "grading",
                                "order",    stored ? "omega" : NULL,   NULL};
    es_node accuracy = es_node_member(node, keys[0]);
    es_node density = es_node_member(node, keys[1]);
    es_node grading = es_node_member(node, keys[2]);
    es_node order = es_node_member(node, keys[3]);
    es_node omega = es_node_member(node, "omega");
    return es_read_object(node, keys) && es_read_exclusive(node, keys[0], keys[1]) &&
           (!accuracy.json || read_fraction(&accuracy, &mesh->accuracy)) &&
           (!density.json || es_read_positive(&density, &mesh->elements_per_wavelength)) &&
           (!grading.json || es_read_flag(&grading, &mesh->grading)) &&
           (!order.json || read_order(&order, &mesh->order)) &&
           (!omega.json || es_read_positive(&omega, &mesh->omega));
}

static bool read_solver(const es_node *node, es_solver_options *solver) {
    static const char *const keys[] = {"formulation", "method", "tolerance", "rank", NULL};
    es_node formulation = es_node_member(node, keys[0]);
    es_node method = es_node_member(node, keys[1]);
    es_node tolerance = es_node_member(node, keys[2]);
    es_node rank = es_node_member(node, keys[3]);
    int choices[2] = {ES_FORMULATION_AUTO, ES_METHOD_AUTO};
    bool read =
        es_read_object(node, keys) && es_read_exclusive(node, keys[2], keys[3]) &&
        (!formulation.json || es_read_choice(&formulation, formulation_names, &choices[0])) &&
        (!method.json || es_read_choice(&method, method_names, &choices[1])) &&
        (!tolerance.json || read_fraction(&tolerance, &solver->tolerance)) &&
        (!rank.json || es_read_count(&rank, 1, MAX_RANK, &solver->rank));
    solver->formulation = (es_formulation)choices[0];
    solver->method = (es_method)choices[1];
    return read;
}

static bool read_frequency(const es_node *node, es_job_model *read) {
    es_node omega = es_node_member(node, "omega");
    es_node omega_imag = es_node_member(node, "omega_imag");
    es_node frequency = es_node_member(node, "frequency");
    es_model *model = &read->model;
    if (!es_read_exclusive(node, "omega", "frequency")) {
        return false;
    }
    if (frequency.json) {
        read->by_frequency = true;
        bool valid = es_read_positive(&frequency, &model->omega);
        model->omega *= ES_TURN;
        return valid &&
               (model->omega <= ES_MAX_MAGNITUDE || es_node_expected(&frequency, "at most 1e99"));
    }
    return (!omega.json || es_read_positive(&omega, &model->omega)) &&
           (!omega_imag.json || es_read_positive(&omega_imag, &model->omega_imag));
}

/* All but the background and the lists. */
static bool read_settings(const es_node *node, bool stored, es_job_model *read) {
    const char *const keys[] = {"omega",
                                "frequency",
                                "background",
                                "bodies",
                                "cracks",
                                "motion",
                                "transducers",
                                "snap",
                                "mesh",
                                "solver",
                                stored ? "omega_imag" : NULL,
                                NULL};
    static const char *const motions[] = {"in_plane", "antiplane", NULL};
    *read = (es_job_model){.model = es_model_defaults()};
    es_model *model = &read->model;
    model->omega = 0;
    es_node mesh = es_node_member(node, "mesh");
    es_node order = es_node_member(&mesh, "order");
    es_node solver = es_node_member(node, "solver");
    es_node motion = es_node_member(node, "motion");
    es_node snap = es_node_member(node, "snap");
    int choice = ES_IN_PLANE;
    bool valid = es_read_object(node, keys) && read_frequency(node, read) &&
                 (!mesh.json || read_mesh(&mesh, stored, &model->mesh)) &&
                 (!solver.json || read_solver(&solver, &model->solver)) &&
                 (!motion.json || es_read_choice(&motion, motions, &choice)) &&
                 (!snap.json || es_read_length(&snap, &model->snap));
    model->motion = (es_motion)choice;
    return valid && (model->solver.rank == 0 || model->mesh.order <= 1 ||
                     ES_REFUSE(&order, "\"solver.rank\" means order 1 throughout: remove it or "
                                       "\"order\", or give \"solver.tolerance\" instead"));
}

static bool read_spring(const es_node *node, es_spring *spring) {
    spring->given = node->json != NULL;
    return !node->json ||
           (es_read_complex(node, &spring->stiffness) &&
            (creal(spring->stiffness) >= 0 ||
             ES_REFUSE(node, "a bond's stiffness cannot be negative; 0 slides or parts")));
}

static bool read_bond(const es_node *owner, es_bond *bond) {
    es_node node = es_node_member(owner, "bond");
    es_node normal = es_node_member(&node, "normal");
    es_node shear = es_node_member(&node, "shear");
    return !node.json || (es_read_object(&node, (const char *const[]){"normal", "shear", NULL}) &&
                          read_spring(&normal, &bond->normal) && read_spring(&shear, &bond->shear));
}

static bool read_body(const es_node *node, bool with_shape, es_body *body,
                      es_stiffness *stiffness) {
    static const char *const keys[] = {"shape", "material", "elements", "cuts", "bond", NULL};
    es_node shape = es_node_member(node, "shape");
    es_node material = es_node_member(node, "material");
    es_node elements = es_node_member(node, "elements");
    es_node cuts = es_node_member(node, "cuts");
    return es_read_object(node, keys) && (!with_shape || es_read_shape(&shape, &body->shape)) &&
           es_read_material(&material, &body->material, stiffness) &&
           (!elements.json || es_read_count(&elements, 3, ES_MAX_ELEMENTS, &body->elements)) &&
           (!cuts.json || es_read_flag(&cuts, &body->cuts)) && read_bond(node, &body->bond);
}

static bool read_crack(const es_node *node, bool with_path, es_crack *crack) {
    es_node path = es_node_member(node, "path");
    bool read = es_read_object(node, (const char *const[]){"path", "bond", NULL}) &&
                (!with_path || es_read_path(&path, &crack->path)) && read_bond(node, &crack->bond);
    /* A spring of 0 is the default here, and so stays out of the solver_id. */
    crack->bond.normal.given = crack->bond.normal.stiffness != 0;
    crack->bond.shear.given = crack->bond.shear.stiffness != 0;
    return read;
}

static bool read_transducer(const es_node *node, es_transducer *transducer) {
    static const char *const keys[] = {"center", "count",     "pitch", "width",
                                       "load",   "angle_deg", NULL};
    es_node center = es_node_member(node, "center");
    es_node count = es_node_member(node, "count");
    es_node pitch = es_node_member(node, "pitch");
    es_node width = es_node_member(node, "width");
    es_node load = es_node_member(node, "load");
    es_node angle = es_node_member(node, "angle_deg");
    int choice = ES_LOAD_NORMAL;
    transducer->count = 1;
    if (!es_read_object(node, keys) || !es_read_pair(&center, transducer->center) ||
        (count.json && !es_read_count(&count, 1, ES_MAX_TRANSDUCER_ELEMENTS, &transducer->count)) ||
        !es_read_positive(&width, &transducer->width) ||
        ((pitch.json || transducer->count > 1) && !es_read_positive(&pitch, &transducer->pitch)) ||
        (load.json && !es_read_choice(&load, es_load_names, &choice)) ||
        (angle.json && !es_read_number(&angle, &transducer->angle_deg))) {
        return false;
    }
    transducer->load = (es_load_type)choice;
    if (angle.json && transducer->load != ES_LOAD_PRESSURE) {
        return ES_REFUSE(&angle, "\"angle_deg\" turns a probe whose load is \"pressure\"; any "
                                 "other follows its surface, and \"delays\" steer its beam");
    }
    if (transducer->count == 1) {
        transducer->pitch = transducer->width;
    }
    return transducer->width <= transducer->pitch * (1 + 1e-12) ||
           ES_REFUSE(&width, "element 1 overlaps element 0: the width, %g, is above the pitch, %g",
                     transducer->width, transducer->pitch);
}

static bool read_layer(const es_node *node, es_layer *layer, es_stiffness *stiffness) {
    es_node top = es_node_member(node, "top");
    es_node material = es_node_member(node, "material");
    if (!es_read_object(node, (const char *const[]){"top", "material", NULL}) ||
        !es_read_material(&material, &layer->material, stiffness)) {
        return false;
    }
    if (node->index == 0) {
        return !top.json ||
               ES_REFUSE(&top, "the first layer reaches up to infinity, so it has no \"top\": for "
                               "a free surface, put {\"material\": \"void\"} before it");
    }
    return es_read_number(&top, &layer->top) &&
           (node->index == 1 || layer->top < layer[-1].top ||
            ES_REFUSE(&top, "layers go from the top down, so this \"top\" must be below %g",
                      layer[-1].top));
}

static bool read_background(const es_node *node, es_job_model *read) {
    es_node list = es_node_member(node, "layers");
    es_model *model = &read->model;
    if (!list.json) {
        return es_read_material(node, &model->background, &read->background_stiffness);
    }
    if (!es_read_object(node, (const char *const[]){"layers", NULL}) ||
        !es_read_list(&list, 1, ES_MAX_LAYERS, "layers")) {
        return false;
    }
    size_t count = json_array_size(list.json);
    model->layers = calloc(count, sizeof *model->layers);
    read->layer_stiffness = calloc(count, sizeof *read->layer_stiffness);
    if (!model->layers || !read->layer_stiffness) {
        return es_problem_no_memory(node->problem);
    }
    bool all_void = true;
    for (size_t i = 0; i < count; i++) {
        es_node layer = es_node_item(&list, i);
        if (!read_layer(&layer, &model->layers[i], &read->layer_stiffness[i])) {
            return false;
        }
        all_void &= model->layers[i].material.is_void;
    }
    if (count == 1 || all_void) { /* no interface, so this is a uniform background */
        model->background = model->layers[0].material;
        read->background_stiffness = read->layer_stiffness[0];
    } else {
        model->layer_count = count;
    }
    return true;
}

/* Zeroed room for the items of a list that may be absent, or NULL after a failure. */
static void *room_for(const es_node *list, size_t most, size_t item_size, size_t *count) {
    if (list->json && !es_read_list(list, 0, most, list->key)) {
        return NULL;
    }
    void *items = calloc(json_array_size(list->json) + 1, item_size);
    if (items) {
        *count = json_array_size(list->json);
    } else {
        es_problem_no_memory(list->problem);
    }
    return items;
}

static bool read_bodies(const es_node *list, es_job_model *read) {
    es_model *model = &read->model;
    size_t count = 0;
    read->body_stiffness = room_for(list, ES_MAX_BODIES, sizeof *read->body_stiffness, &count);
    model->bodies = room_for(list, ES_MAX_BODIES, sizeof *model->bodies, &model->body_count);
    if (!read->body_stiffness || !model->bodies) {
        return false;
    }
    size_t total = 0;
    bool has_matter = model->layer_count > 0 || !model->background.is_void;
    for (size_t i = 0; i < count; i++) {
        es_node node = es_node_item(list, i);
        if (!read_body(&node, true, &model->bodies[i], &read->body_stiffness[i])) {
            return false;
        }
        total += model->bodies[i].elements;
        has_matter |= !model->bodies[i].material.is_void;
    }
    if (!has_matter) {
        return ES_REFUSE(list, "in a void background the bodies are the specimen, so one of them "
                               "must be a solid or a fluid");
    }
    return total <= ES_MAX_ELEMENTS ||
           ES_REFUSE(list, "the bodies have %zu elements; the limit is %d", total, ES_MAX_ELEMENTS);
}

static bool read_cracks(const es_node *list, es_model *model) {
    model->cracks = room_for(list, ES_MAX_CRACKS, sizeof *model->cracks, &model->crack_count);
    bool read = model->cracks != NULL;
    for (size_t i = 0; read && i < model->crack_count; i++) {
        es_node node = es_node_item(list, i);
        read = read_crack(&node, true, &model->cracks[i]);
    }
    return read;
}

static bool read_transducers(const es_node *list, es_model *model) {
    model->transducers = room_for(list, ES_MAX_TRANSDUCER_ELEMENTS, sizeof *model->transducers,
                                  &model->transducer_count);
    bool read = model->transducers != NULL;
    size_t total = 0;
    for (size_t i = 0; read && i < model->transducer_count; i++) {
        es_node node = es_node_item(list, i);
        read = read_transducer(&node, &model->transducers[i]);
        total += model->transducers[i].count;
    }
    return read && (total <= ES_MAX_TRANSDUCER_ELEMENTS ||
                    ES_REFUSE(list, "the transducers have %zu elements; the limit is %d", total,
                              ES_MAX_TRANSDUCER_ELEMENTS));
}

bool es_read_model(const es_node *node, bool stored, es_job_model *read) {
    es_node background = es_node_member(node, "background");
    es_node bodies = es_node_member(node, "bodies");
    es_node cracks = es_node_member(node, "cracks");
    es_node transducers = es_node_member(node, "transducers");
    return read_settings(node, stored, read) && read_background(&background, read) &&
           read_bodies(&bodies, read) && read_cracks(&cracks, &read->model) &&
           read_transducers(&transducers, &read->model);
}

bool es_check_model_part(const es_node *node, bool stored, const char *key, size_t item,
                         const char *item_key) {
    es_node part = es_node_member(node, key);
    es_node entry = es_node_item(&part, item);
    es_job_model read = {0};
    es_body body = {0};
    es_crack crack = {0};
    es_transducer transducer = {0};
    bool valid = strcmp(key, "background") == 0 ? read_background(&part, &read)
                 : strcmp(key, "bodies") == 0   ? read_body(&entry, strcmp(item_key, "shape") == 0,
                                                            &body, &read.background_stiffness)
                 : strcmp(key, "cracks") == 0   ? read_crack(&entry, false, &crack)
                 : strcmp(key, "transducers") == 0 ? read_transducer(&entry, &transducer)
                                                   : read_settings(node, stored, &read);
    free(body.shape.points);
    free(body.shape.bulges);
    es_job_model_free(&read);
    return valid;
}

void es_job_model_free(es_job_model *read) {
    es_model *model = &read->model;
    for (size_t i = 0; i < model->body_count; i++) {
        free(model->bodies[i].shape.points);
        free(model->bodies[i].shape.bulges);
    }
    for (size_t i = 0; i < model->crack_count; i++) {
        free(model->cracks[i].path.points);
        free(model->cracks[i].path.bulges);
    }
    free(model->bodies);
    free(model->cracks);
    free(model->layers);
    free(model->transducers);
    free(read->body_stiffness);
    free(read->layer_stiffness);
}
