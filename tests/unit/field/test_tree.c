/* The tree's sums against plain quadrature over every element, for densities that solve nothing. */
#include "support.h"

#include "field/sources.h"
#include "field/targets.h"

enum { WAVES = 3, CHECKED = 24 };

/* A lattice of wavy outlines with uneven elements, seen from the background. */
typedef struct {
    size_t across, elements; /* outlines along a side of the lattice, and elements on each */
    double flatness;
    es_complex omega;
    const es_material *material;
    size_t grid; /* points along a side */
    bool follows_strain;
} setting;

typedef struct {
    es_medium media[2];
    es_scene scene;
    es_mesh mesh;
    es_complex *u, *t;
    es_layers *layers;
    es_run run;
} specimen;

static void add_outline(const setting *how, size_t body, es_mesh *mesh) {
    size_t count = how->elements;
    size_t first = body * count;
    size_t row = body / how->across;
    double pitch = 2.0 / (double)how->across;
    mesh->outlines[body] = (es_outline){first, count, first, count, 0, 1};
    for (size_t i = 0; i < count; i++) {
        double even = 2 * M_PI * (double)i / (double)count;
        double angle = even - 0.4 * sin(2 * even);
        es_complex z = (1 + 0.2 * cos(5 * angle)) * (cos(angle) + I * how->flatness * sin(angle));
        z *= 0.35 * pitch * cexp(I * (0.7 + (double)body));
        mesh->nodes[first + i][0] = creal(z) - 1 + pitch * (0.5 + (double)(body % how->across));
        mesh->nodes[first + i][1] = cimag(z) - 1 + pitch * (0.5 + (double)row);
        mesh->element_outline[first + i] = (int32_t)body;
        mesh->element_nodes[first + i][0] = (int32_t)(first + i);
        mesh->element_nodes[first + i][1] = (int32_t)(first + (i + 1) % count);
    }
}

static void build(const setting *how, const es_kernels *kernels, specimen *made) {
    size_t bodies = how->across * how->across;
    size_t count = bodies * how->elements;
    es_medium_init(&made->media[0], how->material, how->omega, 1, 1);
    made->scene = (es_scene){.length = 1,
                             .modulus = 1,
                             .omega = how->omega,
                             .region_count = 2,
                             .media = made->media,
                             .kernels = kernels};
    es_mesh *mesh = &made->mesh;
    *mesh = (es_mesh){bodies, count, count, .outlines = zeros(bodies, sizeof(es_outline))};
    mesh->nodes = zeros(count, sizeof *mesh->nodes);
    mesh->element_nodes = zeros(count, sizeof *mesh->element_nodes);
    mesh->element_outline = zeros(count, sizeof *mesh->element_outline);
    for (size_t body = 0; body < bodies; body++) {
        add_outline(how, body, mesh);
    }
    made->u = zeros(2 * count * WAVES, sizeof(es_complex));
    made->t = zeros(2 * count * WAVES, sizeof(es_complex));
    /* Like a solution: in long waves, mostly a translation. */
    double k = cabs(how->omega);
    uint64_t seed = 1;
    for (size_t i = 0; i < 2 * count * WAVES; i++) {
        const double *at = mesh->nodes[i / 2 % count];
        size_t wave = i / (2 * count);
        double angle = (double)(2 * wave + i % 2);
        made->u[i] = cexp(I * k * (at[0] * cos(angle) + at[1] * sin(angle)));
        made->t[i] = k * (made->u[i] + random_signed(&seed));
    }
    es_run_begin(&made->run, &(es_control){.threads = 2});
    es_layer_options options = {.tolerance = 1e-7, .follows_strain = how->follows_strain};
    assert_int_equal(es_layers_create(&made->scene, mesh, (bool[2]){true, false}, &options,
                                      &made->run, &made->layers),
                     ES_OK);
}

static void load(specimen *made, const es_targets *targets) {
    es_demand demand = {targets != NULL, targets, .directions = 360, .waves = WAVES};
    assert_int_equal(es_layers_plan(made->layers, &demand), ES_OK);
    es_traces traces = {&made->scene, &made->mesh, WAVES, made->u, made->t};
    assert_int_equal(es_layers_load(made->layers, &traces, &made->run), ES_OK);
}

static void release(specimen *made) {
    es_run_end(&made->run);
    es_layers_destroy(made->layers);
    free(made->mesh.outlines);
    free(made->mesh.nodes);
    free(made->mesh.element_nodes);
    free(made->mesh.element_outline);
    free(made->u);
    free(made->t);
}

/* Plane vectors with complex components, multiplied as in kernel.h. */
typedef struct {
    es_complex x, y;
} pair;

static pair times(pair a, pair b) {
    return (pair){a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x};
}

static pair star(pair a) {
    return (pair){a.x, -a.y};
}

static void add(es_complex out[2], es_complex factor, pair a) {
    out[0] += factor * a.x;
    out[1] += factor * a.y;
}

/* field is u, p, q. */
static void add_source(const es_complex *k, pair f, pair n, pair v, es_complex field[5]) {
    pair b2 = {k[ES_B_X], k[ES_B_Y]};
    pair p1 = {k[ES_P_X], k[ES_P_Y]};
    pair q1 = {k[ES_Q1_X], k[ES_Q1_Y]};
    pair q3 = {k[ES_Q3_X], k[ES_Q3_Y]};
    pair w2 = {k[ES_WB_X], k[ES_WB_Y]};
    pair w4 = {k[ES_WD_X], k[ES_WD_Y]};
    es_complex a = n.x * v.x + n.y * v.y;
    pair b = times(n, v);
    add(field, k[ES_A], f);
    add(field, 1, times(b2, star(f)));
    add(field, -a, p1);
    add(field, -1, times(star(q1), b));
    add(field, -1, times(q3, star(b)));
    field[2] += p1.x * f.x + p1.y * f.y + k[ES_WA] * a + w2.x * b.x + w2.y * b.y;
    add(field + 3, 1, times(q1, f));
    add(field + 3, 1, times(q3, star(f)));
    add(field + 3, a, w2);
    add(field + 3, k[ES_WC], b);
    add(field + 3, 1, times(w4, star(b)));
}

static void add_stretch(const specimen *made, size_t wave, size_t element, double from, double to,
                        const double point[2], es_complex field[5]) {
    enum { N = 8 };
    const int32_t *nodes = made->mesh.element_nodes[element];
    const double *start = made->mesh.nodes[nodes[0]];
    const double *end = made->mesh.nodes[nodes[1]];
    double length = hypot(end[0] - start[0], end[1] - start[1]);
    const es_gauss_rule *rule = &made->layers->gauss.of[N];
    double dx[N];
    double dy[N];
    for (int g = 0; g < N; g++) {
        dx[g] = point[0] - start[0] - (from + (to - from) * rule->x[g]) * (end[0] - start[0]);
        dy[g] = point[1] - start[1] - (from + (to - from) * rule->x[g]) * (end[1] - start[1]);
    }
    if (hypot(dx[N / 2], dy[N / 2]) < 3 * (to - from) * length) {
        add_stretch(made, wave, element, from, (from + to) / 2, point, field);
        add_stretch(made, wave, element, (from + to) / 2, to, point, field);
        return;
    }
    double values[ES_TENSOR_COUNT][2][N];
    made->scene.kernels->tensors(&made->media[0], N, dx, dy, values[0][0]);
    const es_complex *u = made->u + 2 * wave * made->mesh.node_count;
    const es_complex *t = made->t + 2 * (wave * made->mesh.element_count + element);
    pair n = {(end[1] - start[1]) / length, (start[0] - end[0]) / length};
    for (int g = 0; g < N; g++) {
        es_complex k[ES_TENSOR_COUNT];
        for (int i = 0; i < ES_TENSOR_COUNT; i++) {
            k[i] = (values[i][0][g] + I * values[i][1][g]) * rule->w[g] * (to - from) * length;
        }
        double s = from + (to - from) * rule->x[g];
        pair v = {(1 - s) * u[2 * nodes[0]] + s * u[2 * nodes[1]],
                  (1 - s) * u[2 * nodes[0] + 1] + s * u[2 * nodes[1] + 1]};
        add_source(k, (pair){-t[0], -t[1]}, n, v, field);
    }
}

static void direct_sum(const specimen *made, size_t wave, const double point[2],
                       es_complex field[5]) {
    for (size_t element = 0; element < made->mesh.element_count; element++) {
        add_stretch(made, wave, element, 0, 1, point, field);
    }
}

/* A tilted grid; its first points are moved to within 1e-3 to 10 lengths of an element. */
static void place_target(const setting *how, const es_mesh *mesh, size_t i, double point[2]) {
    size_t row = i / how->grid;
    es_complex z = 3 * ((double)(i % how->grid) + I * (double)row) / (double)how->grid;
    z = (z - 1.5 - 1.5 * I) * cexp(0.1 * I);
    if (i < CHECKED / 3) {
        const int32_t *nodes = mesh->element_nodes[i * 37 % mesh->element_count];
        es_complex start = mesh->nodes[nodes[0]][0] + I * mesh->nodes[nodes[0]][1];
        es_complex end = mesh->nodes[nodes[1]][0] + I * mesh->nodes[nodes[1]][1];
        z = start + (end - start) * (0.3 - I * pow(10, (double)(i % 5) - 3));
    }
    point[0] = creal(z);
    point[1] = cimag(z);
}

static void check_version(const setting *how, const es_kernels *kernels) {
    specimen made;
    build(how, kernels, &made);
    size_t count = how->grid * how->grid;
    es_targets targets = {zeros(count, sizeof(es_target)), (size_t[3]){0, count, count}};
    for (size_t i = 0; i < count; i++) {
        place_target(how, &made.mesh, i, targets.targets[i].point);
        targets.targets[i].slot =
            ES_TARGET_FLAGS * i + ES_TAKES_U + (how->follows_strain ? ES_TAKES_STRESS : 0);
    }
    load(&made, &targets);
    es_complex *stress = zeros(3 * count * WAVES, sizeof(es_complex));
    es_field_arrays out = {count, zeros(2 * count * WAVES, sizeof(es_complex)),
                           how->follows_strain ? stress : NULL};
    assert_int_equal(es_targets_evaluate(made.layers, &targets, &out, &made.run), ES_OK);
    tally u_sums = {0};
    tally stress_sums = {0};
    for (size_t n = 0; n < CHECKED; n++) {
        size_t i = n < CHECKED / 3 ? n : n * 7919 % count;
        size_t index = n % WAVES * count + i;
        double point[2];
        es_complex field[5] = {0};
        place_target(how, &made.mesh, i, point);
        direct_sum(&made, n % WAVES, point, field);
        compare(&u_sums, out.u + 2 * index, field, 2);
        es_complex wanted[3] = {field[2] + field[3], field[2] - field[3], field[4]};
        /* Stress is summed no closer than about an element's length. */
        if (i >= CHECKED / 3 || i % 5 >= 3) {
            compare(&stress_sums, stress + 3 * index, wanted, 3);
        }
    }
    assert_below(error_of(u_sums), 1e-7);
    if (how->follows_strain) {
        assert_below(error_of(stress_sums), 3e-6);
    }
    free(targets.targets);
    free(out.u);
    free(stress);
    release(&made);
}

static void check(setting how) {
    const es_kernels *kernels = NULL;
    assert_int_equal(es_kernels_choose(&kernels, NULL), ES_OK);
    check_version(&how, kernels);
}

static void every_kernel_version_agrees(void **state) {
    (void)state;
    const char *names[] = {"portable", "avx2", "avx512"};
    for (size_t i = 0; i < 6; i++) {
        const es_kernels *kernels = es_kernels_named(names[i / 2]);
        if (kernels) {
            check_version(&(setting){1, 500, 1, 4, &host, 50, i % 2}, kernels);
        }
    }
}

static void dense_grid_on_a_fine_mesh(void **state) {
    (void)state;
    check((setting){1, 4000, 1, 4, &host, 160, false});
    check((setting){1, 4000, 1, 4, &host, 120, true});
}

static void few_points_on_a_coarse_mesh(void **state) {
    (void)state;
    check((setting){1, 7, 1, 2, &host, 5, true});
}

static void few_points_on_a_fine_mesh(void **state) {
    (void)state;
    check((setting){1, 5000, 1, 4, &host, 5, true});
    check((setting){3, 500, 1, 1e-6, &host, 20, true});
}

static void many_bodies(void **state) {
    (void)state;
    check((setting){7, 80, 0.6, 10, &host, 90, false});
    check((setting){5, 80, 0.6, 1e-6, &host, 70, true});
}

static void thin_bodies(void **state) {
    (void)state;
    check((setting){2, 600, 1e-3, 4, &host, 60, true});
}

static void short_waves(void **state) {
    (void)state;
    check((setting){1, 2000, 1, 150, &host, 100, true});
}

static void long_waves(void **state) {
    (void)state;
    check((setting){1, 1500, 1, 1e-6, &host, 70, true});
}

static void damping_and_complex_frequency(void **state) {
    (void)state;
    check((setting){2, 400, 1, 6 + 5 * I, &soft_and_damped, 70, true});
}

/* The far field is the limit of the field itself, which 1e8 lengths away is within about 1e-7. */
static void far_field_is_the_limit(void **state) {
    (void)state;
    const char *names[] = {"portable", "avx2", "avx512"};
    for (size_t version = 0; version < 3; version++) {
        if (!es_kernels_named(names[version])) {
            continue;
        }
        specimen made;
        build(&(setting){2, 300, 0.5, 4, &host, 0, true}, es_kernels_named(names[version]), &made);
        load(&made, NULL);
        const double angles[WAVES] = {0, 111, -100};
        es_complex far_p[WAVES][WAVES];
        es_complex far_s[WAVES][WAVES];
        es_radiator radiator = es_layers_radiator(made.layers);
        assert_int_equal(
            es_far_fields(&radiator, WAVES, angles, far_p[0], far_s[0], &made.run, NULL), ES_OK);
        for (size_t i = 0; i < WAVES; i++) {
            const double r = 1e8;
            double c = cos(angles[i] * M_PI / 180);
            double s = sin(angles[i] * M_PI / 180);
            es_complex field[5] = {0};
            direct_sum(&made, i, (double[2]){r * c, r * s}, field);
            es_complex p = far_p[i][i] * cexp(I * made.media[0].k_p * r) / sqrt(r);
            es_complex shear = far_s[i][i] * cexp(I * made.media[0].k_s * r) / sqrt(r);
            es_complex got[2] = {p * c - shear * s, p * s + shear * c};
            assert_below(relative_error(got, field, 2), 1e-6);
        }
        release(&made);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_version_agrees),
        cmocka_unit_test(dense_grid_on_a_fine_mesh),
        cmocka_unit_test(few_points_on_a_coarse_mesh),
        cmocka_unit_test(few_points_on_a_fine_mesh),
        cmocka_unit_test(many_bodies),
        cmocka_unit_test(thin_bodies),
        cmocka_unit_test(short_waves),
        cmocka_unit_test(long_waves),
        cmocka_unit_test(damping_and_complex_frequency),
        cmocka_unit_test(far_field_is_the_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
