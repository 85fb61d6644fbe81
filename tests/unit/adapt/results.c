#include "results.h"

static void **blocks;
static size_t block_count;

void *lasting(size_t count, size_t size) {
    void **grown = (void **)realloc((void *)blocks, (block_count + 1) * sizeof *blocks);
    void *block = calloc(count + 1, size);
    if (!grown || !block) {
        abort();
    }
    blocks = grown;
    blocks[block_count++] = block;
    return block;
}

int free_results(void **state) {
    (void)state;
    while (block_count > 0) {
        free(blocks[--block_count]);
    }
    return 0;
}

es_model adaptive(double omega, size_t body_count, es_body *bodies, double accuracy) {
    es_model model = model_of(omega, body_count, bodies, accuracy);
    model.mesh.order = 0;
    return model;
}

es_crack polyline_crack(size_t count, double (*points)[2]) {
    return (es_crack){.path = {.point_count = count, .points = points[0]}};
}

es_bond springs(es_complex normal, es_complex shear) {
    return (es_bond){{true, normal}, {true, shear}};
}

static es_complex *values_if(bool wanted, size_t count) {
    return wanted && count ? lasting(count, sizeof(es_complex)) : NULL;
}

static result room_for(const es_solver *solver, request wanted) {
    const es_solver_info *info = es_solver_get_info(solver);
    size_t width = info->components;
    result got = {.info = *info,
                  .warnings = info->warnings,
                  .nodes = lasting(info->nodes, sizeof(double[2])),
                  .crack_nodes = lasting(info->crack_nodes, sizeof(double[2])),
                  .tips = lasting(info->crack_tips, sizeof(double[2])),
                  .centers = lasting(info->transducer_elements, sizeof(double[2])),
                  .node_body = lasting(info->nodes, sizeof(int32_t)),
                  .region = lasting(wanted.count, sizeof(int32_t)),
                  .u = values_if(true, wanted.count * width),
                  .stress = values_if(wanted.stress, wanted.count * (width + 1)),
                  .boundary_u = values_if(wanted.edges, info->nodes * width),
                  .inner_u = values_if(wanted.edges && info->has_inner_u, info->nodes * width),
                  .opening = values_if(wanted.edges, info->crack_nodes * width),
                  .intensity = values_if(wanted.edges, info->crack_tips * width),
                  .signal = values_if(true, info->transducer_elements)};
    es_solver_get_nodes(solver, got.nodes[0], got.node_body);
    es_solver_get_cracks(solver, got.crack_nodes[0], NULL, got.tips[0]);
    es_solver_get_transducers(solver, got.centers[0]);
    return got;
}

result solve_wave(const es_solver *solver, es_wave wave, request wanted) {
    result got = room_for(solver, wanted);
    es_probes probes = {wanted.count, wanted.points, got.region, got.u, got.stress};
    es_outputs outputs = {.boundary_u = got.boundary_u,
                          .probe_set_count = wanted.count > 0,
                          .probe_sets = &probes,
                          .scattered = wanted.scattered,
                          .warnings = &got.warnings,
                          .boundary_u_inner = got.inner_u,
                          .crack_opening = got.opening,
                          .crack_intensity = got.intensity,
                          .transducer_signal = got.signal,
                          .error = &got.error,
                          .factorizations = &got.factorizations};
    double angles[ANGLES];
    for (int i = 0; i < ANGLES; i++) {
        angles[i] = 360.0 * i / ANGLES;
    }
    if (wanted.far) {
        outputs.far_count = ANGLES;
        outputs.far_angles_deg = angles;
        outputs.far_p = got.info.components == 2 ? got.far_p : NULL;
        outputs.far_s = got.far_s;
        outputs.scattering_cross_section = &got.scattering;
        outputs.extinction_cross_section = &got.extinction;
    }
    es_control control = {.threads = wanted.threads ? wanted.threads : 1};
    es_error error;
    if (es_solver_solve(solver, &wave, 1, &outputs, &control, &error) != ES_OK) {
        fail_msg("%s: %s", error.path, error.message);
    }
    return got;
}

result solve_on(const es_solver *solver, es_source source, request wanted) {
    result got = solve_wave(solver, (es_wave){1, &source}, wanted);
    if (got.warnings.count > 0) {
        fail_msg("%s", got.warnings.messages[0]);
    }
    return got;
}

result solve(const es_model *model, es_source source, request wanted) {
    es_solver *solver = NULL;
    es_control control = {.threads = wanted.threads ? wanted.threads : 1};
    es_error error;
    if (es_solver_create(model, &control, &solver, &error) != ES_OK) {
        fail_msg("%s: %s", error.path, error.message);
    }
    result got = solve_on(solver, source, wanted);
    es_solver_destroy(solver);
    return got;
}

static double worse(double a, double b) {
    return a > b || isnan(a) ? a : b;
}

double difference(const result *got, const result *want, request wanted) {
    size_t width = want->info.components;
    double worst = wanted.count ? relative_error(got->u, want->u, wanted.count * width) : 0;
    if (wanted.far) {
        worst = worse(worst, relative_error(got->far_s, want->far_s, ANGLES));
        worst = worse(worst, width == 2 ? relative_error(got->far_p, want->far_p, ANGLES) : 0);
    }
    return worst;
}

double reciprocity_defect(const es_solver *solver, const double a[2], const double b[2]) {
    const es_source forces[2] = {force(a[0], a[1], 0.6, 0.8), force(b[0], b[1], -0.8, 0.6)};
    es_complex work[2] = {0, 0};
    double size = 0;
    for (int i = 0; i < 2; i++) {
        result got = solve_on(solver, forces[i], (request){.count = 1, .points = i ? a : b});
        for (size_t c = 0; c < got.info.components; c++) {
            work[i] += forces[1 - i].force[c] * got.u[c];
            size = hypot(size, cabs(got.u[c]));
        }
    }
    return cabs(work[0] - work[1]) / size;
}

double absorbed_share(const es_solver *solver, es_source wave) {
    result got = solve_on(solver, wave, (request){.far = true});
    return 1 - got.scattering / got.extinction;
}

void assert_model_refused(const es_model *model, const char *path, const char *cause) {
    es_solver *solver = NULL;
    es_error error;
    assert_int_equal(es_solver_create(model, NULL, &solver, &error), ES_INVALID);
    assert_null(solver);
    assert_mentions(error.path, path);
    assert_mentions(error.message, cause);
}
