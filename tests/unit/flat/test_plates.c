/* Plates without end, solved through the public header. */
#include "solving.h"

typedef struct {
    es_body body;
    es_crack crack;
    double points[4][2];
} defect;

enum { NOTCH, RIB, CRACK, DELAMINATION, INCLUSION, KINDS };

/* In or on a plate from y = -1 to 0, with no symmetry. A delamination lies at y = -0.4. */
static void add_defect(ground *g, defect *d, int kind, uint64_t *seed) {
    double width = uniform(seed, 0.2, 0.8);
    double depth = uniform(seed, 0.2, 0.6) * (kind == RIB ? -1 : 1);
    double lean = uniform(seed, 0.05, 0.15);
    *d = (defect){.points = {{0, 0}, {lean, -depth}, {width + lean, -0.8 * depth}, {width, 0}}};
    if (kind == CRACK || kind == DELAMINATION) {
        if (kind == DELAMINATION) {
            memcpy(d->points, (double[]){-width, -0.4, 0.3, -0.4}, 4 * sizeof(double));
        }
        d->crack.path = (es_path){.point_count = 2, .points = d->points[0]};
        g->model.crack_count = 1;
        g->model.cracks = &d->crack;
        return;
    }
    d->body.shape = kind == INCLUSION ? ellipse(lean, -0.5, width / 2, 0.2, 100 * depth)
                                      : polygon(4, d->points, NULL);
    d->body.material = kind == NOTCH ? VACUUM : kind == RIB ? poisson_solid() : medium(3, 2, 0.8);
    d->body.cuts = true;
    g->model.body_count = 1;
    g->model.bodies = &d->body;
}

/* Sends every mode from both sides. Powers add up to 1, and swapping two modes changes none. */
static void assert_conserves(const es_model *model) {
    size_t count = 0;
    assert_int_equal(es_model_modes(model, 0, &count, NULL, NULL, NULL, NULL), ES_OK);
    assert_in_range(count, 1, MOST_WAVES / 2);
    es_source waves[MOST_WAVES];
    for (size_t w = 0; w < count; w++) {
        waves[w] = guided_source(w, 1);
        waves[count + w] = guided_source(w, -1);
    }
    solution got = solve(model, 2 * count, waves, 0, NULL);
    double tolerance = model->mesh.accuracy;
    double reflected = 0;
    for (size_t w = 0; w < 2 * count; w++) {
        double sum = 0;
        for (size_t m = 0; m < count; m++) {
            size_t same_side = w < count ? m * count + w : (count + m) * count + w - count;
            size_t other_side = w < count ? same_side + count * count : same_side - count * count;
            sum += got.reflection[w * count + m] + got.transmission[w * count + m];
            reflected += got.reflection[w * count + m];
            assert_below(fabs(got.reflection[w * count + m] - got.reflection[same_side]),
                         tolerance);
            assert_below(fabs(got.transmission[w * count + m] - got.transmission[other_side]),
                         tolerance);
        }
        assert_below(fabs(sum - 1), tolerance);
    }
    assert_true(reflected > 1e-4 || model->motion == ES_ANTIPLANE);
}

static void random_defects_conserve_power_and_are_reciprocal(void **state) {
    (void)state;
    uint64_t seed = 18;
    for (int trial = 0; trial < 3 * KINDS; trial++) {
        ground g;
        defect d;
        es_motion kind = trial / KINDS == 2 ? ES_ANTIPLANE : ES_IN_PLANE;
        set_plate(&g, uniform(&seed, 0.5, 7), kind, poisson_solid());
        if (trial % 2) {
            g.layers[3] = g.layers[2];
            g.layers[2] = (es_layer){-0.4, medium(1.6, 2.3, 1.2)};
            g.model.layer_count = 4;
        }
        g.model.mesh.accuracy = trial % 3 ? 1e-3 : 1e-5;
        add_defect(&g, &d, trial % KINDS, &seed);
        assert_conserves(&g.model);
    }
}

static void power_is_conserved_beside_cut_offs_and_on_a_backward_branch(void **state) {
    (void)state;
    uint64_t seed = 5;
    double stall = stalling_frequency();
    const double omegas[] = {
        0.02, ES_PI * (1 - 1e-5), ES_PI * (1 + 1e-5), stall * (1 - 1e-5), stall * (1 + 1e-5), 5.3};
    for (size_t i = 0; i < COUNT(omegas); i++) {
        ground g;
        defect d;
        set_plate(&g, omegas[i], ES_IN_PLANE, poisson_solid());
        g.model.mesh.accuracy = 1e-4;
        add_defect(&g, &d, i % 2 ? CRACK : NOTCH, &seed);
        assert_conserves(&g.model);
    }
}

/* Water of finite depth loses nothing either, though its layers end in tails and not in modes. */
static void a_flooded_notch_and_a_closed_crack_conserve_power(void **state) {
    (void)state;
    uint64_t seed = 7;
    for (int is_crack = 0; is_crack < 2; is_crack++) {
        ground g;
        defect d;
        es_material water = medium(0.4, 0.7, 0);
        set_layers(&g, 1.7, ES_IN_PLANE, 4,
                   (es_layer[]){{0, VACUUM}, {1, water}, {0, poisson_solid()}, {-1, VACUUM}});
        g.model.mesh.accuracy = 1e-4;
        add_defect(&g, &d, is_crack ? CRACK : NOTCH, &seed);
        d.body.material = water;
        d.crack.bond = (es_bond){{true, 2}, {true, 0.5}};
        assert_conserves(&g.model);
    }
}

/* A whole section of another material is a problem in one dimension for SH0. */
static void sh0_crosses_an_insert_as_on_a_string(void **state) {
    (void)state;
    for (int is_damped = 0; is_damped < 2; is_damped++) {
        ground g;
        es_material host = poisson_solid();
        host.q_s = is_damped ? 15 : 0;
        set_plate(&g, 4, ES_ANTIPLANE, host);
        es_body insert = {.shape = rectangle(0.35, -0.5, 0.7, 1, 0), .material = medium(3, 2, 0.8)};
        g.model.body_count = 1;
        g.model.bodies = &insert;
        g.model.mesh.accuracy = 1e-6;
        es_source wave = guided_source(0, 1);
        const double points[2][2] = {{-30, -0.2}, {2, 0}};
        solution got = solve(&g.model, 1, &wave, 2, points);
        es_complex k = 4 / csqrt(mu_of(&host));
        es_complex ratio = 3 * 0.8 / csqrt(mu_of(&host));
        es_complex passed = 1 / (cos(3.5) - 0.5 * I * (ratio + 1 / ratio) * sin(3.5));
        es_complex back = 0.5 * I * (ratio - 1 / ratio) * sin(3.5) * passed;
        passed *= cexp(-0.7 * I * k);
        const es_complex want[2] = {cexp(-30 * I * k) + back * cexp(30 * I * k),
                                    passed * cexp(2 * I * k)};
        assert_below(relative_error(got.u, want, 2), 1e-6);
        assert_below(fabs(got.reflection[0] - pow(cabs(back), 2)), 1e-6);
        assert_below(fabs(got.transmission[0] - pow(cabs(passed), 2)), 1e-6);
        assert_below(got.reflection[1] + got.transmission[1], 1e-6);
    }
}

/* Its field is a series of cosines, here just above and just below a cut-off. */
static void an_sh_force_excites_each_mode(void **state) {
    (void)state;
    const double points[3][2] = {{0.5, 0}, {-3, -0.7}, {60, -1}};
    const double omegas[3] = {0.05, ES_PI * 0.9999, ES_PI * 2.0001};
    for (size_t i = 0; i < COUNT(omegas); i++) {
        ground g;
        set_plate(&g, omegas[i], ES_ANTIPLANE, poisson_solid());
        g.model.mesh.accuracy = 1e-6;
        es_source push = force((double[]){0, -0.1}, 1, 0);
        solution got = solve(&g.model, 1, &push, 3, points);
        es_complex want[3] = {0};
        for (size_t p = 0; p < 3; p++) {
            for (int n = 0; n < 40; n++) {
                es_complex k = csqrt(omegas[i] * omegas[i] - n * n * ES_PI * ES_PI);
                want[p] += (n > 0 ? 1 : 0.5) * I / k * cos(n * ES_PI * 0.1) *
                           cos(n * ES_PI * points[p][1]) * cexp(I * k * fabs(points[p][0]));
            }
        }
        assert_below(relative_error(got.u, want, 3), 1e-6);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_defects_conserve_power_and_are_reciprocal),
        cmocka_unit_test(power_is_conserved_beside_cut_offs_and_on_a_backward_branch),
        cmocka_unit_test(a_flooded_notch_and_a_closed_crack_conserve_power),
        cmocka_unit_test(sh0_crosses_an_insert_as_on_a_string),
        cmocka_unit_test(an_sh_force_excites_each_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
