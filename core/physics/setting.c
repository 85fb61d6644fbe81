#include "physics/setting.h"

#include "flat/flat.h"
#include "physics/fairing.h"

#include <stdlib.h>

/* Measured: a tail n wavelengths long errs by about TAIL_ERROR / n^TAIL_ORDER. */
#define TAIL_ERROR 4e-3
#define TAIL_ORDER 4.2

/* A pulse magnifies errors that differ between its frequencies, as those of the tails do. */
#define PULSE_MAGNIFICATION 300

static es_phase phase_of(const es_model *model, const es_material *material) {
    if (material->is_void || (material->mu == 0 && model->motion == ES_ANTIPLANE)) {
        return ES_VOID;
    }
    return material->mu == 0 ? ES_FLUID : ES_SOLID;
}

static size_t count_regions(const es_model *model) {
    return model->body_count + es_max_size(model->layer_count, 1);
}

/* The first solid, or else the first fluid, or NULL. */
static const es_material *leading_material(const es_model *model) {
    const es_material *fluid = NULL;
    for (size_t region = 0; region < count_regions(model); region++) {
        const es_material *material = es_material_of(model, region);
        es_phase phase = phase_of(model, material);
        if (phase == ES_SOLID) {
            return material;
        }
        fluid = fluid || phase == ES_VOID ? fluid : material;
    }
    return fluid;
}

static bool are_alike(const es_material *a, const es_material *b) {
    return a->is_void == b->is_void && a->density == b->density && a->lambda == b->lambda &&
           a->mu == b->mu && a->q_p == b->q_p && a->q_s == b->q_s;
}

static es_status make_media(es_setting *setting, es_error *error) {
    const es_model *model = setting->model;
    es_scene *scene = &setting->scene;
    es_complex omega = scene->omega;
    for (size_t region = 0; region < scene->region_count; region++) {
        const es_material *material = es_material_of(model, region);
        es_medium *medium = &scene->media[region];
        es_phase phase = setting->phases[region] = phase_of(model, material);
        if (phase == ES_VOID) {
            *medium = (es_medium){.is_void = true};
            continue;
        }
        if (region > 0 && are_alike(material, es_material_of(model, region - 1))) {
            *medium = medium[-1];
        } else if (phase == ES_FLUID || model->motion == ES_ANTIPLANE) {
            es_medium_init_scalar(medium, material, omega, scene->length, scene->modulus);
        } else {
            es_medium_init(medium, material, omega, scene->length, scene->modulus);
        }
        es_status status =
            es_medium_vet(medium, es_graph_public_region(&setting->graph, (int32_t)region), error);
        if (status != ES_OK) {
            return status;
        }
    }
    return ES_OK;
}

static void choose_accuracy(es_setting *setting) {
    const es_model *model = setting->model;
    double density = model->mesh.elements_per_wavelength;
    setting->accuracy = density > 0 ? es_clamp(3 / (density * density), 1e-10, 0.1)
                                    : es_clamp(model->mesh.accuracy, 1e-10, 0.1);
    setting->mesh_frequency = 1;
    if (model->mesh.omega == 0) {
        return;
    }
    double ratio = model->mesh.omega / hypot(model->omega, model->omega_imag);
    if (model->layer_count == 0) {
        setting->mesh_frequency = ratio;
        return;
    }
    /* Interfaces end where each frequency needs them to, so a pulse's meshes must differ. They are
     * finer instead, but for those above the mesh's frequency, of which the signal holds little. */
    double relief = es_lesser(pow(es_greater(1 / ratio, 1), 8), PULSE_MAGNIFICATION);
    setting->accuracy = es_greater(setting->accuracy * relief / PULSE_MAGNIFICATION, 1e-10);
}

static double longest_wavelength(const es_setting *setting) {
    double longest = 0;
    for (size_t region = 0; region < setting->scene.region_count; region++) {
        if (es_layer_of(setting, (int32_t)region) >= 0 && setting->phases[region] != ES_VOID) {
            longest = es_greater(longest, 2 * ES_PI / cabs(setting->scene.media[region].k_p));
        }
    }
    return longest;
}

static double interface_height(const es_setting *setting, size_t layer) {
    return es_graph_scale(&setting->graph, (double[2]){0, setting->model->layers[layer].top}).y;
}

/* The span of the interfaces that must be undamped for all that lies in a box. What lies deep sees
 * more of them. */
static double span_for(const es_setting *setting, es_box box, double span[2]) {
    double top = interface_height(setting, 1);
    double bottom = interface_height(setting, setting->model->layer_count - 1);
    double depth = es_greater(top, box.high.y) - es_lesser(bottom, box.low.y);
    double margin = setting->is_plate ? top - bottom : depth / 2 + longest_wavelength(setting) / 4;
    span[0] = box.low.x - margin;
    span[1] = box.high.x + margin;
    return depth;
}

bool es_setting_covers(const es_setting *setting, es_box box) {
    if (setting->model->layer_count < 2 || box.low.x > box.high.x) {
        return true;
    }
    double span[2];
    double depth = span_for(setting, es_box_join(box, setting->graph.box), span);
    return span[0] >= setting->covered[0] && span[1] <= setting->covered[1] &&
           (setting->is_plate || depth <= setting->depth);
}

/* Room is left around the bodies, so that the usual receivers need no second solver. */
static void choose_ends(es_setting *setting, es_graph_extent *extent) {
    double wavelength = longest_wavelength(setting);
    es_box box = setting->graph.box;
    es_box wanted = es_box_join(box, setting->coverage.box);
    double depth = span_for(setting, wanted, setting->covered);
    double room = setting->is_plate ? es_lesser(depth, wavelength) : wavelength;
    setting->covered[0] -= room;
    setting->covered[1] += room;
    setting->depth = depth + room;
    if (!setting->is_plate) {
        double count = es_greater(pow(4 * TAIL_ERROR / setting->accuracy, 1 / TAIL_ORDER), 1);
        double fresnel = sqrt(wavelength * setting->depth / 2);
        setting->tail = setting->coverage.stretch * count * es_greater(wavelength, fresnel);
    }
    extent->margins[0] = box.low.x - setting->covered[0] + setting->tail;
    extent->margins[1] = setting->covered[1] - box.high.x + setting->tail;
    extent->closes_ends = setting->is_plate;
}

static es_status make_scene(es_setting *setting, const es_material *leading, es_error *error) {
    const es_graph *graph = &setting->graph;
    es_scene *scene = &setting->scene;
    size_t regions = count_regions(setting->model);
    *scene = (es_scene){.origin = {graph->origin[0], graph->origin[1]},
                        .length = graph->length,
                        .modulus = leading->mu > 0 ? leading->mu : leading->lambda,
                        .omega = setting->model->omega + I * setting->model->omega_imag,
                        .region_count = regions,
                        .media = es_alloc(regions, sizeof(es_medium))};
    setting->phases = es_alloc(regions, sizeof *setting->phases);
    if (!scene->media || !setting->phases) {
        return es_explain(error, ES_NO_MEMORY);
    }
    es_status status = es_kernels_choose(&scene->kernels, error);
    if (status == ES_OK) {
        setting->green = es_green_kernels_of(scene->kernels);
        status = make_media(setting, error);
    }
    return status;
}

/* The outlines stay as drawn if the faired ones would meet differently. */
static es_status adopt_fairing(es_setting *setting, const es_fairing *fairing,
                               const es_graph_extent *extent, es_run *run, es_error *error) {
    es_graph faired;
    es_status status = es_graph_init(&faired, &fairing->model, extent, run, NULL, NULL);
    if (status != ES_OK) {
        return status == ES_INVALID ? ES_OK : es_explain(error, status);
    }
    const es_graph *drawn = &setting->graph;
    if (faired.component_count != drawn->component_count ||
        faired.edge_count - faired.vertex_count != drawn->edge_count - drawn->vertex_count) {
        es_graph_free(&faired);
        return ES_OK;
    }
    setting->drawn = setting->graph;
    setting->graph = faired;
    setting->shift = fairing->shift / faired.length;
    free(setting->scene.media);
    free(setting->phases);
    return make_scene(setting, leading_material(setting->model), error);
}

es_status es_setting_init(es_setting *setting, const es_model *model, const bool *prescribed,
                          const es_coverage *coverage, es_run *run, es_warnings *warnings,
                          es_error *error) {
    *setting = (es_setting){.model = model,
                            .components = model->motion == ES_ANTIPLANE ? 1 : 2,
                            .coverage = coverage ? *coverage : (es_coverage){es_box_empty(), 1}};
    const es_material *leading = leading_material(model);
    if (!leading) {
        return es_fail(error, ES_INVALID, "/background", "nothing in the model can carry a wave");
    }
    choose_accuracy(setting);
    double speed = sqrt((leading->mu > 0 ? leading->mu : leading->lambda) / leading->density);
    double omega =
        model->mesh.omega > 0 ? model->mesh.omega : hypot(model->omega, model->omega_imag);
    es_graph_extent extent = {.fallback_length = speed / omega, .margins = {1, 1}};
    es_status status = es_graph_init(&setting->graph, model, &extent, run, warnings, error);
    if (status == ES_OK) {
        status = make_scene(setting, leading, error);
    }
    es_fairing fairing = {0};
    if (status == ES_OK) {
        status = es_explain(error, es_fairing_init(&fairing, setting, prescribed));
    }
    if (status == ES_OK && fairing.shift > 0) {
        status = adopt_fairing(setting, &fairing, &extent, run, error);
    }
    if (status == ES_OK && model->layer_count > 1) {
        setting->is_plate = es_flat_is_plate(model);
        choose_ends(setting, &extent);
        es_graph_free(&setting->graph);
        setting->graph = (es_graph){0};
        status = es_graph_init(&setting->graph, setting->shift > 0 ? &fairing.model : model,
                               &extent, run, NULL, error);
    }
    es_fairing_free(&fairing);
    if (status == ES_OK && setting->tail > 0) {
        status = es_flat_short_wavenumber(model, &setting->guided_wavenumber, error);
        setting->guided_wavenumber *= setting->scene.length;
    }
    if (status == ES_OK) {
        status = es_conditions_init(setting, prescribed, error);
    }
    if (status == ES_OK) {
        status =
            es_apertures_init(&setting->apertures, model, &setting->graph, setting->phases, error);
    }
    setting->bytes = setting->graph.bytes + setting->drawn.bytes +
                     setting->scene.region_count * sizeof(es_medium) +
                     setting->graph.edge_count * sizeof(es_condition);
    return status;
}

void es_setting_free(es_setting *setting) {
    es_apertures_free(&setting->apertures);
    es_graph_free(&setting->graph);
    es_graph_free(&setting->drawn);
    free(setting->scene.media);
    free(setting->phases);
    free(setting->conditions);
    free(setting->hole_perimeters);
    free(setting->component_sizes);
    *setting = (es_setting){0};
}
