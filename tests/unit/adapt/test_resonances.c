/* A lone integral equation fails where the inside of a hole, filled with the material around it,
 * would resonate. The true field is smooth there. */
#include "exact.h"

#define ACCURACY 1e-6

#define J0_ZERO 2.404825557695773
#define J1_ZERO 3.831705970207512
#define J2_ZERO 5.135622301840683
#define J1_PEAK 1.841183781340659

/* Of the unit disc of HOST: twisting when clamped and when free, and breathing when clamped. */
static const double DISC_OMEGAS[] = {J1_ZERO, J2_ZERO, J1_ZERO * 1.7320508075688772};

static const request OUTSIDE = {.count = 6, .points = PROBE_POINTS[0], .far = true};

static void a_round_hole_in_plane(void **state) {
    (void)state;
    es_body hole = {.shape = circle(0, 0, 1), .material = CAVITY};
    for (size_t i = 0; i < 2 * COUNT(DISC_OMEGAS); i++) {
        es_model model = adaptive(DISC_OMEGAS[i / 2], 1, &hole, ACCURACY);
        es_source wave = plane(i % 2 ? ES_PLANE_P : ES_PLANE_SV, 20);
        request wanted = {.edges = true, .far = true};
        result got = solve(&model, wave, wanted);
        result want = exact_rings(&model, wave, wanted, &got);
        assert_below(ring_error(&got, &want, wanted), ACCURACY);
    }
}

/* On a unit hole, by the Wronskian: u = sum of i^n e^(i n angle) 2 i / (pi k H_n'(k)). */
static es_complex sh_on_hole(double k, double angle) {
    es_complex sum = 0;
    for (int n = 0; n < 30; n++) {
        es_complex slope = (jn(n - 1, k) - jn(n + 1, k) + I * (yn(n - 1, k) - yn(n + 1, k))) / 2;
        sum += (n ? 2 : 1) * cexp(I * ES_PI / 2 * n) * cos(n * angle) * 2 * I / (ES_PI * k * slope);
    }
    return sum;
}

static void a_round_hole_in_antiplane_motion(void **state) {
    (void)state;
    const double omegas[] = {J0_ZERO, J1_ZERO, J1_PEAK};
    es_body hole = {.shape = circle(0, 0, 1), .material = CAVITY};
    for (size_t i = 0; i < COUNT(omegas); i++) {
        es_model model = adaptive(omegas[i], 1, &hole, ACCURACY);
        model.motion = ES_ANTIPLANE;
        result got = solve(&model, plane(ES_PLANE_SH, 0), (request){.edges = true});
        es_complex *want = lasting(got.info.nodes, sizeof *want);
        for (size_t n = 0; n < got.info.nodes; n++) {
            want[n] = n % 37 ? NAN : sh_on_hole(omegas[i], atan2(got.nodes[n][1], got.nodes[n][0]));
        }
        assert_below(relative_error(got.boundary_u, want, got.info.nodes), ACCURACY);
    }
}

/* The field at omega is the cubic through four neighbours, and takes no larger a mesh. */
static void assert_smooth_at(es_model model, double omega, es_source wave) {
    const double steps[] = {-2, -1, 1, 2};
    const double weights[] = {-1.0 / 6, 4.0 / 6, 4.0 / 6, -1.0 / 6};
    model.omega = omega;
    request wanted = OUTSIDE;
    wanted.edges = true;
    result got = solve(&model, wave, wanted);
    size_t count = OUTSIDE.count * got.info.components;
    es_complex *want = lasting(count, sizeof *want);
    for (size_t s = 0; s < COUNT(steps); s++) {
        model.omega = omega + 2e-3 * steps[s];
        result beside = solve(&model, wave, OUTSIDE);
        for (size_t i = 0; i < count; i++) {
            want[i] += weights[s] * beside.u[i];
        }
        assert_below((double)got.info.dofs, 1.5 * (double)beside.info.dofs);
    }
    assert_below(relative_error(got.u, want, count), 2 * model.mesh.accuracy);
    assert_below(fabs(got.scattering / got.extinction - 1), 3 * model.mesh.accuracy);
}

/* A square of side 2 resonates at pi / sqrt 2: in antiplane motion clamped or free, and in plane
 * in Lame's mode. */
static void a_square_hole_with_a_crack_from_its_corner(void **state) {
    (void)state;
    es_body hole = {.shape = rectangle(0, 0, 2, 2, 0), .material = CAVITY};
    es_crack crack = polyline_crack(2, (double[][2]){{-1, 1}, {-1.5, 1.6}});
    es_model model = adaptive(1, 1, &hole, 1e-4);
    model.crack_count = 1;
    model.cracks = &crack;
    assert_smooth_at(model, ES_PI / sqrt(2), plane(ES_PLANE_SV, 20));
    model.motion = ES_ANTIPLANE;
    assert_smooth_at(model, ES_PI / sqrt(2), plane(ES_PLANE_SH, 20));
    assert_smooth_at(model, ES_PI / 2, plane(ES_PLANE_SH, 20));
}

static void a_sliding_disc(void **state) {
    (void)state;
    es_body disc = {.shape = circle(0, 0, 1), .material = STIFF, .bond.shear = {true, 0}};
    for (size_t i = 0; i < COUNT(DISC_OMEGAS); i++) {
        assert_smooth_at(adaptive(1, 1, &disc, ACCURACY), DISC_OMEGAS[i], plane(ES_PLANE_SV, 20));
    }
}

static void a_fluid_pocket(void **state) {
    (void)state;
    es_body pocket = {.shape = circle(0, 0, 1), .material = solid(0.8, 1.3, 0)};
    const double omegas[] = {J1_ZERO, J2_ZERO, 1.3 * J0_ZERO, 1.3 * J1_PEAK};
    for (size_t i = 0; i < COUNT(omegas); i++) {
        assert_smooth_at(adaptive(1, 1, &pocket, ACCURACY), omegas[i], plane(ES_PLANE_SV, 20));
    }
}

/* A free disc truly resonates in torsion at the zeros of J2, where no mesh can give its field. */
static void a_true_resonance_is_warned_of(void **state) {
    (void)state;
    es_body disc = {.shape = circle(0, 0, 1), .material = HOST};
    es_model model = adaptive(J2_ZERO, 1, &disc, 1e-3);
    model.background = CAVITY;
    es_solver *solver = create(&model);
    es_source twist = force(0.4, 0, 0, 1);
    result got = solve_wave(solver, (es_wave){1, &twist}, (request){.edges = true});
    es_solver_destroy(solver);
    assert_true(got.warnings.count > 0 && got.error > model.mesh.accuracy);
    assert_mentions(got.warnings.messages[got.warnings.count - 1], "was not met");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(a_round_hole_in_plane),
        TEST(a_round_hole_in_antiplane_motion),
        TEST(a_square_hole_with_a_crack_from_its_corner),
        TEST(a_sliding_disc),
        TEST(a_fluid_pocket),
        TEST(a_true_resonance_is_warned_of),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
