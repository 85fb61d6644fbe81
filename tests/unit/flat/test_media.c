/* Fluids and SH waves, solved through the public header, against series and reciprocity. */
#include "solving.h"

static const double POINTS[6][2] = {{2, 0.3},     {-1.4, 0.9}, {0.1, -1.05},
                                    {-3.0, -2.5}, {0.3, 0.4},  {-0.8, -0.1}};

/* The first zeros of J0 and J1, where a unit disc has false resonances. */
#define J0_ZERO 2.404825557695773
#define J1_ZERO 3.831705970207512

static es_model model_in(es_material background, double omega, size_t count, es_body *bodies,
                         double accuracy) {
    es_model model = es_model_defaults();
    model.background = background;
    model.omega = omega;
    model.body_count = count;
    model.bodies = bodies;
    model.mesh.accuracy = accuracy;
    return model;
}

static void sh_waves_on_a_disc_follow_its_series(void **state) {
    (void)state;
    const double omegas[] = {1e-3, J0_ZERO, J1_ZERO, 12};
    const es_material discs[] = {medium(2, 3, 1.5), medium(0.5, 1, 0.4), VACUUM, medium(1, 1, 0)};
    for (size_t i = 0; i < COUNT(omegas) * COUNT(discs); i++) {
        double omega = omegas[i / 4];
        es_body body = {.shape = circle(0, 0, 1), .material = discs[i % 4]};
        es_model model = model_in(poisson_solid(), omega, 1, &body, 1e-7);
        model.motion = ES_ANTIPLANE;
        double mu = body.material.mu;
        size_t count = mu > 0 ? 6 : 4;
        es_source wave = plane(ES_PLANE_SH, 20);
        solution got = solve(&model, 1, &wave, count, POINTS);
        es_complex want[6];
        for (size_t p = 0; p < count; p++) {
            double inner_k = mu > 0 ? omega * sqrt(body.material.density / mu) : 1;
            want[p] = scalar_disc(omega, inner_k, mu, 20, POINTS[p]);
        }
        assert_int_equal(got.components, 1);
        assert_below(relative_error(got.u, want, count), 1e-7);
    }
}

/* Oil in water at the false resonances, a bubble at its true one, and a drop of water in air. */
static void sound_on_a_fluid_disc_follows_its_series(void **state) {
    (void)state;
    const struct {
        double density, speed, omega;
    } cases[] = {{0.9, 0.8, J0_ZERO},     {0.9, 0.8, 0.8 * J1_ZERO}, {0.9, 0.8, 1e-3},
                 {0.0012, 0.232, 4.9e-3}, {0.0012, 0.232, 2},        {830, 4.3, J1_ZERO}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        double omega = cases[i].omega;
        es_body body = {.shape = circle(0, 0, 1),
                        .material = medium(cases[i].density, cases[i].speed, 0)};
        es_model model = model_in(medium(1, 1, 0), omega, 1, &body, 1e-7);
        es_source wave = plane(ES_PLANE_P, 200);
        solution got = solve(&model, 1, &wave, 6, POINTS);
        es_complex want[18];
        for (size_t p = 0; p < 6; p++) {
            want[3 * p] = want[3 * p + 1] =
                I * omega *
                scalar_disc(omega, omega / cases[i].speed, 1 / cases[i].density, 200, POINTS[p]);
            want[3 * p + 2] = 0;
        }
        assert_below(relative_error(got.stress, want, 18), 3e-7);
    }
}

/* A source q in a fluid and a force f in a solid: q p_f / (rho omega^2) = f . u_q. */
static void a_source_in_water_and_a_force_in_steel_are_reciprocal(void **state) {
    (void)state;
    uint64_t seed = 16;
    for (int trial = 0; trial < 4; trial++) {
        es_body bodies[2] = {
            {.shape = rectangle(0, 0, 2, 1.4, uniform(&seed, 0, 90)),
             .material = medium(7.7, 5.9, 3.2)},
            {.shape = ellipse(-0.2, 0, 0.3, 0.2, uniform(&seed, 0, 180)),
             .material = trial % 2 ? medium(0.0012, 0.343, 0) : medium(0.9, 1.3, 0)}};
        double omega = uniform(&seed, 1, 6);
        es_model model = model_in(medium(1.2, 1.48, 0), omega, 2, bodies, 1e-5);
        const double points[2][2] = {{1.9, uniform(&seed, -1, 1)}, {0.45, 0.1}};
        const es_source sources[3] = {
            {.type = ES_POINT_SOURCE, .position = {points[0][0], points[0][1]}, .amplitude = 1},
            force(points[1], 1, 0),
            force(points[1], 0, 1)};
        solution in_solid = solve(&model, 1, sources, 1, points + 1);
        solution in_water = solve(&model, 2, sources + 1, 1, points);
        const es_complex want[2] = {-in_water.stress[0] / (1.2 * omega * omega),
                                    -in_water.stress[3] / (1.2 * omega * omega)};
        assert_below(relative_error(in_solid.u, want, 2), 4e-5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sh_waves_on_a_disc_follow_its_series),
        cmocka_unit_test(sound_on_a_fluid_disc_follows_its_series),
        cmocka_unit_test(a_source_in_water_and_a_force_in_steel_are_reciprocal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
