/* Half-spaces and layered ground, solved through the public header. */
#include "base/gauss.h"
#include "solving.h"

static void set_half_space(ground *g, double omega, es_motion kind, double accuracy) {
    set_layers(g, omega, kind, 2, (es_layer[]){{0, VACUUM}, {0, poisson_solid()}});
    g->model.mesh.accuracy = accuracy;
}

/* Bare, and with a valley that is filled with the ground's own rock. */
static void flat_ground_amplifies_by_two(void **state) {
    (void)state;
    const double points[4][2] = {{0, 0}, {0.7, 0}, {-3, 0}, {100, 0}};
    es_body valley = {.shape = rectangle(0, -0.3, 2, 0.6, 0), .material = poisson_solid()};
    for (size_t count = 0; count < 2; count++) {
        ground g;
        set_half_space(&g, 3, ES_IN_PLANE, 1e-6);
        g.model.body_count = count;
        g.model.bodies = &valley;
        const es_source waves[2] = {plane(ES_PLANE_P, 90), plane(ES_PLANE_SV, 90)};
        solution got = solve(&g.model, 2, waves, 4, points);
        const es_complex want[16] = {0, 2, 0, 2, 0, 2, 0, 2, -2, 0, -2, 0, -2, 0, -2, 0};
        assert_below(relative_error(got.u, want, 16), 1e-6);
        assert_int_equal(got.region[2], -1);
    }
}

/* Under SH waves a half disc is a whole disc under the wave and its mirror image. */
static void a_valley_and_a_canyon_follow_trifunacs_series(void **state) {
    (void)state;
    const double points[7][2] = {{-3, 0},    {-1.2, 0}, {1.01, 0},   {25, 0},
                                 {0.5, -11}, {0.3, 0},  {-0.5, -0.5}};
    const double angles[3] = {90, 30, 178};
    double corners[2][2] = {{-1, 0}, {1, 0}};
    double bulges[2] = {1, 0};
    for (int is_canyon = 0; is_canyon < 2; is_canyon++) {
        ground g;
        set_half_space(&g, 4, ES_ANTIPLANE, 1e-6);
        es_body body = {.shape = polygon(2, corners, bulges),
                        .material = is_canyon ? VACUUM : medium(0.8, 1, 0.5)};
        g.model.body_count = 1;
        g.model.bodies = &body;
        size_t count = is_canyon ? 5 : 7;
        es_source waves[3];
        for (size_t w = 0; w < 3; w++) {
            waves[w] = plane(ES_PLANE_SH, angles[w]);
        }
        solution got = solve(&g.model, 3, waves, count, points);
        for (size_t w = 0; w < 3; w++) {
            es_complex want[7];
            for (size_t p = 0; p < count; p++) {
                want[p] = scalar_disc(4, 8, body.material.mu, angles[w], points[p]) +
                          scalar_disc(4, 8, body.material.mu, -angles[w], points[p]);
            }
            assert_below(relative_error(got.u + w * count, want, count), 1e-6);
        }
    }
}

/* Lamb's integral for a unit upward force on the surface of poisson_solid() at omega = 1, along a
 * path that passes below the branch points and Rayleigh's pole. */
static void lambs_integral(const double point[2], es_complex u[2]) {
    es_gauss_rules rules;
    es_gauss_rules_init(&rules);
    const es_gauss_rule *rule = &rules.of[12];
    double dip = fmin(0.1, 2 / fabs(point[0]));
    u[0] = u[1] = 0;
    int bent = (int)(2 / dip);
    double width = 2.0 / bent;
    for (int panel = 0; panel * width < 2 - 30 / point[1]; panel++) {
        for (int i = 0; i < 12; i++) {
            double t = width * (panel + rule->x[i]);
            es_complex k = t - (panel < bent ? I * dip * sin(ES_PI * t / 2) : 0);
            es_complex dk = 1 - (panel < bent ? I * dip * ES_PI / 2 * cos(ES_PI * t / 2) : 0);
            es_complex p = csqrt(k * k - 1.0 / 3);
            es_complex s = csqrt(k * k - 1);
            es_complex w = 2 * k * k - 1;
            es_complex weight = dk * width * rule->w[i] / (ES_PI * (w * w - 4 * k * k * p * s));
            es_complex as_p = w * cexp(p * point[1]);
            es_complex as_s = 2 * cexp(s * point[1]);
            u[0] -= weight * k * (as_p - p * s * as_s) * csin(k * point[0]);
            u[1] += weight * p * (as_p - k * k * as_s) * ccos(k * point[0]);
        }
    }
}

static void a_surface_force_solves_lambs_problem(void **state) {
    (void)state;
    const double points[4][2] = {{0.4, -0.3}, {-5, -1}, {90, -0.8}, {12, -50}};
    const double accuracies[2] = {1e-3, 1e-7};
    for (size_t i = 0; i < COUNT(accuracies); i++) {
        ground g;
        set_half_space(&g, 1, ES_IN_PLANE, accuracies[i]);
        es_source push = force((double[]){0, 0}, 0, 1);
        solution got = solve(&g.model, 1, &push, 4, points);
        es_complex want[8];
        for (size_t p = 0; p < 4; p++) {
            lambs_integral(points[p], want + 2 * p);
        }
        assert_below(relative_error(got.u, want, 8), accuracies[i]);
    }
}

static void a_buried_sh_force_has_a_mirror_image(void **state) {
    (void)state;
    const double points[3][2] = {{0, 0}, {-30, 0}, {4, -25}};
    const double depths[3] = {0, 1e-3, 9};
    for (size_t i = 0; i < COUNT(depths); i++) {
        ground g;
        set_half_space(&g, 2, ES_ANTIPLANE, 1e-6);
        es_source push = force((double[]){1, -depths[i]}, 1, 0);
        solution got = solve(&g.model, 1, &push, 3, points);
        es_complex want[3] = {0};
        for (size_t p = 0; p < 3; p++) {
            for (int side = -1; side <= 1; side += 2) {
                double r = hypot(points[p][0] - 1, points[p][1] + side * depths[i]);
                want[p] += 0.25 * I * hankel(0, 2 * r);
            }
        }
        assert_below(relative_error(got.u, want, 3), 1e-6);
    }
}

/* Soil on rock under a void or the sea, with a body that cuts through their interface. */
static void forces_in_random_ground_are_reciprocal(void **state) {
    (void)state;
    uint64_t seed = 17;
    for (int trial = 0; trial < 6; trial++) {
        ground g;
        es_material soil = medium(0.8, 1.4, uniform(&seed, 0.5, 0.8));
        soil.q_p = soil.q_s = trial % 3 == 0 ? 20 : 0;
        es_material above = trial % 2 ? medium(0.4, 0.9, 0) : VACUUM;
        set_layers(&g, uniform(&seed, 1, 3), trial == 4 ? ES_ANTIPLANE : ES_IN_PLANE, 3,
                   (es_layer[]){{0, above}, {0, soil}, {-0.8, poisson_solid()}});
        es_body body = {.shape = ellipse(0, -0.9, 0.6, 0.4, uniform(&seed, 0, 180)),
                        .material = trial < 3 ? VACUUM : medium(2, 3, 1.6),
                        .cuts = true};
        g.model.body_count = 1;
        g.model.bodies = &body;
        g.model.mesh.accuracy = 1e-4;
        const double points[2][2] = {{-1.5, -0.3}, {uniform(&seed, 1, 4), -1.7}};
        const double others[2][1][2] = {{{points[1][0], points[1][1]}},
                                        {{points[0][0], points[0][1]}}};
        es_complex work[2] = {0};
        double size = 0;
        for (int i = 0; i < 2; i++) {
            es_source push = force(points[i], 0.6, 0.8);
            solution got = solve(&g.model, 1, &push, 1, others[i]);
            work[i] = 0.6 * got.u[0] + 0.8 * got.u[1];
            size += hypot(cabs(got.u[0]), cabs(got.u[1]));
        }
        assert_below(cabs(work[0] - work[1]) / size, 1e-4);
    }
}

/* It passes a slanted crack equally from both sides, and the rest of its power is radiated. */
static void a_rayleigh_wave_at_a_crack_is_reciprocal(void **state) {
    (void)state;
    ground g;
    set_half_space(&g, 4, ES_IN_PLANE, 1e-4);
    double ends[2][2] = {{0, 0}, {0.3, -0.5}};
    es_crack crack = {.path = {.point_count = 2, .points = ends[0]}};
    g.model.crack_count = 1;
    g.model.cracks = &crack;
    const es_source waves[2] = {guided_source(0, 1), guided_source(0, -1)};
    const double far[2][2] = {{-240, 0}, {240, 0}};
    solution got = solve(&g.model, 2, waves, 2, far);
    /* Far along the surface little else is left. */
    double passed = pow(cabs(got.u[2]), 2) + pow(cabs(got.u[3]), 2);
    assert_below(fabs(got.transmission[0] - passed), 2e-3);
    assert_int_equal(got.modes, 1);
    assert_below(fabs(got.transmission[0] - got.transmission[1]), 1e-4);
    assert_below(got.reflection[0] + got.transmission[0], 0.95);
    assert_below(0.01, got.reflection[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flat_ground_amplifies_by_two),
        cmocka_unit_test(a_valley_and_a_canyon_follow_trifunacs_series),
        cmocka_unit_test(a_surface_force_solves_lambs_problem),
        cmocka_unit_test(a_buried_sh_force_has_a_mirror_image),
        cmocka_unit_test(forces_in_random_ground_are_reciprocal),
        cmocka_unit_test(a_rayleigh_wave_at_a_crack_is_reciprocal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
