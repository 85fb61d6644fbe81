/* Guided modes, against the classical dispersion relations and the laws that they obey. */
#include "base/gauss.h"
#include "flat/secular.h"
#include "stacks.h"

#ifndef RANDOM_STACKS
#define RANDOM_STACKS 600
#endif

/* One Newton step's relative size. */
static double lamb_error(const es_material *material, double omega, wide k, bool is_symmetric) {
    wide slope = (lamb(material, omega, k * (1 + 1e-7L), is_symmetric) -
                  lamb(material, omega, k * (1 - 1e-7L), is_symmetric)) /
                 2e-7L;
    return (double)cabsl(lamb(material, omega, k, is_symmetric) / slope);
}

static size_t lamb_count(const es_material *material, double omega) {
    size_t count = 0;
    for (int family = 0; family < 2; family++) {
        long double before = 0;
        for (int i = 0; i < 600; i++) {
            long double k = (1e-4 + i / 599.5) * (1.3 * omega + 2);
            long double value = creall(lamb(material, omega, k, family));
            count += value * before < 0;
            before = value;
        }
    }
    return count;
}

static void a_plate_has_all_of_rayleigh_and_lambs_roots(void **state) {
    (void)state;
    uint64_t seed = 18;
    for (int trial = 0; trial < 80; trial++) {
        ground g;
        es_material material = medium(1, uniform(&seed, 1.3, 3), 1);
        set_plate(&g, uniform(&seed, 0.2, trial % 4 ? 12 : 40), ES_IN_PLANE, material);
        es_modes modes = modes_of(&g, NULL);
        assert_int_equal(modes.count, lamb_count(&material, g.model.omega));
        for (size_t m = 0; m < modes.count; m++) {
            es_complex k = modes.modes[m].wavenumber;
            assert_below(fmin(lamb_error(&material, g.model.omega, k, true),
                              lamb_error(&material, g.model.omega, k, false)),
                         2e-14 * (1 + pow(g.model.omega / cabs(k), 2)));
        }
        free(modes.modes);
    }
}

static void a_thin_plate_bends_and_stretches_like_a_sheet(void **state) {
    (void)state;
    ground g;
    double omega = 1e-10;
    double speed = sqrt(8.0 / 3);
    set_plate(&g, omega, ES_IN_PLANE, poisson_solid());
    es_warnings warnings = {0};
    es_modes modes = modes_of(&g, &warnings);
    assert_int_equal(modes.count, 2);
    assert_int_equal(warnings.count, 0);
    double k = sqrt(omega * sqrt(12) / speed);
    assert_below(cabs(modes.modes[0].wavenumber / k - 1), 1e-9);
    assert_below(fabs(modes.modes[0].group_speed * k / (2 * omega) - 1), 1e-5);
    assert_below(cabs(modes.modes[1].wavenumber * speed / omega - 1), 1e-13);
    assert_below(fabs(modes.modes[1].group_speed / speed - 1), 1e-9);
    free(modes.modes);
}

static void sh_modes_of_a_damped_plate_are_cosines(void **state) {
    (void)state;
    const double qualities[] = {0, 1e6, 30, 1};
    const double omegas[] = {0.01, ES_PI * (1 + 1e-9), 7, 60};
    for (size_t i = 0; i < COUNT(qualities) * COUNT(omegas); i++) {
        ground g;
        es_material material = poisson_solid();
        material.q_s = qualities[i % 4];
        double omega = omegas[i / 4];
        set_plate(&g, omega, ES_ANTIPLANE, material);
        es_modes modes = modes_of(&g, NULL);
        assert_int_equal(modes.count, (size_t)(omega / ES_PI) + 1);
        for (size_t m = 0; m < modes.count; m++) {
            es_complex k = modes.modes[m].wavenumber;
            double across = (double)m * ES_PI;
            assert_below(cabs(k * k + across * across - omega * omega / mu_of(&material)),
                         1e-14 * omega * omega);
            es_flat_wave *wave = guided(&g, &modes, m, -1);
            es_complex want = cos(across * 0.3) * cexp(-0.01 * I * k);
            assert_below(cabs(motion_at(&g, wave, 1, 0.01, -0.3).u[0] - want), 1e-10);
            es_flat_wave_destroy(wave);
        }
        free(modes.modes);
    }
}

static es_mode only_mode(const ground *g) {
    es_modes modes = modes_of(g, NULL);
    assert_int_equal(modes.count, 1);
    es_mode mode = modes.modes[0];
    free(modes.modes);
    return mode;
}

static void surfaces_guide_rayleigh_scholte_and_stoneley_waves(void **state) {
    (void)state;
    ground g;
    set_layers(&g, 2, ES_IN_PLANE, 2, (es_layer[]){{0, VACUUM}, {5, poisson_solid()}});
    double rayleigh = sqrt(2 - 2 / sqrt(3));
    assert_below(cabs(only_mode(&g).wavenumber - 2 / rayleigh), 1e-14);
    assert_below(fabs(only_mode(&g).group_speed - rayleigh), 1e-14);

    const es_material fluids[] = {medium(0.4, 0.7, 0), medium(30, 4, 0), medium(1.5e-4, 0.1, 0)};
    for (size_t i = 0; i < COUNT(fluids); i++) {
        g.layers[0].material = fluids[i];
        double c = 2 / creal(only_mode(&g).wavenumber);
        double p = sqrt(1 - c * c / 3);
        double load = fluids[i].density * pow(c, 4) * p;
        double stiffness = 4 * p * sqrt(1 - c * c) - pow(2 - c * c, 2);
        assert_below(
            fabs(pow(load / stiffness, 2) - 1 + c * c * fluids[i].density / fluids[i].lambda),
            1e-13);
        assert_below(fabs(only_mode(&g).group_speed / c - 1), 1e-12);
    }

    /* Stoneley's equation for two solids of equal speeds. */
    g.layers[0].material = medium(3, sqrt(3), 1);
    double c2 = pow(2 / creal(only_mode(&g).wavenumber), 2);
    double ab = sqrt((1 - c2 / 3) * (1 - c2));
    assert_below(fabs(c2 * c2 * (4 - 16 * ab) + 16 * (c2 * (ab - 1) + pow(1 - ab, 2))), 1e-13);

    g.model.motion = ES_ANTIPLANE;
    g.layers[0].material = VACUUM;
    es_modes none = modes_of(&g, NULL);
    assert_int_equal(none.count, 0);
    free(none.modes);
}

static void soil_on_rock_guides_loves_waves(void **state) {
    (void)state;
    const double omegas[] = {1e-5, 1, 30};
    for (size_t i = 0; i < COUNT(omegas); i++) {
        ground g;
        double omega = omegas[i];
        set_layers(&g, omega, ES_ANTIPLANE, 4,
                   (es_layer[]){{0, VACUUM},
                                {3, medium(1, 1, 0)},
                                {0, medium(0.8, 1.3, 0.5)},
                                {-1, poisson_solid()}});
        es_modes modes = modes_of(&g, NULL);
        assert_int_equal(modes.count, (size_t)(omega * sqrt(3) / ES_PI) + 1);
        for (size_t m = 0; m < modes.count; m++) {
            double k = creal(modes.modes[m].wavenumber);
            double across = sqrt(4 * omega * omega - k * k);
            double down = (k * k - omega * omega) * pow(cos(across), 2);
            assert_below(fabs(pow(0.2 * across * sin(across), 2) - down), 1e-11 * omega * omega);
            assert_int_equal((size_t)(across / ES_PI), m);
        }
        free(modes.modes);
    }
}

static size_t count_at(ground *g, double omega, const char *warning) {
    es_warnings warnings = {0};
    size_t count = 0;
    g->model.omega = omega;
    assert_int_equal(es_model_modes(&g->model, 0, &count, NULL, NULL, &warnings, NULL), ES_OK);
    if (warning) {
        assert_int_equal(warnings.count, *warning != 0);
        assert_mentions(warnings.messages[0], warning);
    }
    return count;
}

static void cut_offs_and_stalled_modes_are_counted_and_named(void **state) {
    (void)state;
    ground g;
    set_plate(&g, 1, ES_IN_PLANE, poisson_solid());
    double stall = stalling_frequency();
    for (int digits = 3; digits <= 10; digits++) {
        double off = pow(10, -digits);
        const char *cut = digits > 6 ? "cut-off" : digits < 6 ? "" : NULL;
        const char *zero = digits > 6 ? "zero group speed" : cut;
        assert_int_equal(count_at(&g, ES_PI * (1 - off), cut), 2);
        assert_int_equal(count_at(&g, ES_PI * (1 + off), cut), 3);
        assert_int_equal(count_at(&g, stall * (1 - off), zero), 3);
        assert_int_equal(count_at(&g, stall * (1 + off), zero), 5);
        assert_int_equal(count_at(&g, ES_PI * sqrt(3) * (1 - off), cut), 5);
        assert_int_equal(count_at(&g, ES_PI * sqrt(3) * (1 + off), cut), 4);
    }
    assert_int_equal(count_at(&g, ES_PI, "cut-off"), 2);
    for (int i = -20; i <= 20; i++) {
        assert_int_equal(count_at(&g, stall * (1 + i * 2e-16), "zero group speed") % 2, 1);
    }
    double k[5];
    size_t count = 0;
    g.model.omega = 5.3;
    assert_int_equal(es_model_modes(&g.model, 5, &count, k, NULL, NULL, NULL), ES_OK);
    assert_true(k[3] > 0 && k[4] < 0);
}

/* Through the finite layers of a stack between voids, for the sum of two waves. */
static double power_of(const ground *g, const es_flat_wave *a, es_complex share,
                       const es_flat_wave *b) {
    static es_gauss_rules rules;
    if (rules.of[1].w[0] == 0) {
        es_gauss_rules_init(&rules);
    }
    double sum = 0;
    int panels = 1 + (int)g->model.omega / 2;
    for (size_t j = 1; j + 1 < g->model.layer_count; j++) {
        double width = (g->layers[j].top - g->layers[j + 1].top) / panels;
        for (int i = 0; i < 20 * panels; i++) {
            int panel = i / 20;
            double y = g->layers[j].top - width * (panel + rules.of[20].x[i % 20]);
            motion at = motion_at(g, a, j, 0, y);
            motion other = motion_at(g, b, j, 0, y);
            for (int c = 0; c < 2; c++) {
                at.u[c] += share * other.u[c];
                at.stress[c][0] += share * other.stress[c][0];
            }
            sum += width * rules.of[20].w[i % 20] * flux_of(g, at, 0);
        }
    }
    return sum;
}

/* Each mode is a true field, carries its power forward, and shares none with the next. */
static void assert_independent(const ground *g, size_t most, double tolerance) {
    es_modes modes = modes_of(g, NULL);
    for (size_t m = 0; m + 1 < es_min_size(modes.count, most); m++) {
        es_flat_wave *a = guided(g, &modes, m, 1);
        es_flat_wave *b = guided(g, &modes, m + 1, 1);
        double power = modes.modes[m].power;
        double share = sqrt(power / modes.modes[m + 1].power);
        assert_below(interface_error(g, a) + interface_error(g, b), tolerance);
        assert_below(fabs(power_of(g, a, share, b) / power - 2), tolerance);
        es_flat_wave_destroy(a);
        es_flat_wave_destroy(b);
    }
    free(modes.modes);
}

static void twins_stay_apart(void **state) {
    (void)state;
    ground g;
    /* A0 and S0 close in on Rayleigh's wave, until they are one to rounding. */
    for (int omega = 20; omega < 130; omega += 7) {
        set_plate(&g, omega, ES_IN_PLANE, poisson_solid());
        assert_independent(&g, 3, 1e-8);
        es_modes modes = modes_of(&g, NULL);
        for (size_t m = 0; m < 2; m++) {
            es_flat_wave *wave = guided(&g, &modes, m, 1);
            es_complex top = motion_at(&g, wave, 1, 0, 0).u[1];
            assert_below(cabs(motion_at(&g, wave, 1, 0, -1).u[1] - (m ? -top : top)), 1e-7);
            es_flat_wave_destroy(wave);
        }
        free(modes.modes);
        set_layers(&g, omega, ES_IN_PLANE, 5,
                   (es_layer[]){{0, VACUUM},
                                {0, poisson_solid()},
                                {-0.8, medium(1, 3, 1.5)},
                                {-0.9, poisson_solid()},
                                {-1.9, VACUUM}});
        assert_independent(&g, 3, 1e-8);
    }
}

/* The families cross where both waves fit the thickness a whole number of times. */
static void crossing_modes_stay_apart(void **state) {
    (void)state;
    for (int across_s = 3; across_s < 9; across_s++) {
        for (int across_p = 2 - across_s % 2; across_p + 1 < across_s; across_p += 2) {
            for (int i = 1; i < 6; i++) {
                ground g;
                double c_p = (double)across_s / across_p * (1 - 0.0011 * i * i * i);
                double omega = ES_PI * sqrt((across_s * across_s - across_p * across_p) /
                                            (1 - 1 / (c_p * c_p)));
                double k = sqrt(omega * omega - pow(ES_PI * across_s, 2));
                set_plate(&g, omega, ES_IN_PLANE, medium(1, c_p, 1));
                es_modes modes = modes_of(&g, NULL);
                size_t there = 0;
                for (size_t m = 0; m < modes.count; m++) {
                    there += fabs(cabs(modes.modes[m].wavenumber) / k - 1) < 1e-9;
                }
                assert_int_equal(there, 2);
                assert_independent(&g, modes.count, 1e-8);
                free(modes.modes);
            }
        }
    }
}

/* In this coated plate the backward mode overtakes a forward one. Bisection closes in on that. */
static void opposite_modes_cross_without_loss(void **state) {
    (void)state;
    ground g;
    es_material coat = medium(1, 0.5, 0.2);
    set_layers(
        &g, 1, ES_IN_PLANE, 5,
        (es_layer[]){{0, VACUUM}, {1, coat}, {0.5, poisson_solid()}, {-0.5, coat}, {-1, VACUUM}});
    double ends[2] = {1.657, 1.659};
    for (int i = 0; i < 50; i++) {
        g.model.omega = (ends[0] + ends[1]) / 2;
        es_modes modes = modes_of(&g, NULL);
        assert_int_equal(modes.count, 7);
        assert_true(modes.modes[5].is_backward != modes.modes[6].is_backward);
        ends[modes.modes[6].is_backward] = g.model.omega;
        free(modes.modes);
    }
    assert_below(fabs(ends[0] - 1.658), 1e-4);
    assert_independent(&g, 7, 1e-8);
    for (int i = -100; i <= 100; i++) {
        assert_int_equal(count_at(&g, ends[0] * (1 + i * i * i * 2e-16), ""), 7);
    }
}

static void assert_unit_amplitude(const ground *g, const es_flat_wave *wave, size_t first) {
    size_t j = first > 0 ? first : 1;
    bool is_upper =
        is_void(g, j) || (g->layers[j].material.mu == 0 && g->layers[j - 1].material.mu > 0);
    motion at = motion_at(g, wave, j - is_upper, 0, g->layers[j].top);
    es_complex lead = at.u[g->model.motion == ES_IN_PLANE];
    assert_below(fabs(hypot(cabs(at.u[0]), cabs(at.u[1])) - 1), 1e-12);
    assert_below(cabs(lead - cabs(lead)), 1e-12);
}

/* Sign changes on a fine grid: a plain count to hold the search against. */
static size_t count_by_scan(const ground *g, size_t layer, double largest) {
    es_stack stack;
    assert_int_equal(es_stack_init(&stack, &g->model, layer, NULL), ES_OK);
    size_t count = 0;
    int before = 0;
    for (int i = 800; i > 0; i--) {
        int now = es_secular_at(&stack, largest * pow(i / 800.0, 2)).count;
        count += (size_t)abs(now - before);
        before = now;
    }
    es_stack_free(&stack);
    return count;
}

static void modes_of_random_stacks_obey_every_law(void **state) {
    (void)state;
    uint64_t seed = 17;
    size_t total = 0;
    size_t backward = 0;
    for (int trial = 0; trial < RANDOM_STACKS; trial++) {
        ground g;
        set_random(&g, &seed, (trial % 3 ? 0 : DAMPED) | (trial % 2 ? PLATE : 0));
        double omega = g.model.omega;
        es_modes modes = modes_of(&g, NULL);
        g.model.omega = omega * (1 + 1e-8);
        es_modes higher = modes_of(&g, NULL);
        g.model.omega = omega;
        assert_int_equal(modes.count, higher.count);
        for (size_t m = 0; m < modes.count; m++) {
            const es_mode *mode = &modes.modes[m];
            es_flat_wave *wave = guided(&g, &modes, m, trial % 4 < 2 ? 1 : -1);
            assert_below(interface_error(&g, wave), 1e-10);
            assert_below(equation_error(&g, wave, 3 * omega + cabs(mode->wavenumber)), 1e-6);
            assert_unit_amplitude(&g, wave, mode->layer);
            if (trial % 2) {
                double sign = trial % 4 < 2 ? 1 : -1;
                assert_below(fabs(power_of(&g, wave, 0, wave) / mode->power - sign), 1e-9);
            }
            if (trial % 3) {
                double slope = creal(higher.modes[m].wavenumber - mode->wavenumber) / 1e-8 / omega;
                assert_below(fabs(slope * mode->group_speed - 1), 1e-4);
            } else {
                assert_true(cimag(mode->wavenumber) > 0);
                assert_true(m == 0 || cabs(mode->wavenumber - mode[-1].wavenumber) > 1e-9);
            }
            backward += mode->is_backward;
            es_flat_wave_destroy(wave);
        }
        if (trial % 3 && modes.count > 0) {
            size_t first = modes.modes[0].layer;
            size_t scanned = count_by_scan(&g, first, 9 * cabs(modes.modes[0].wavenumber));
            assert_in_range(scanned, 0, modes.count);
        }
        total += modes.count;
        free(modes.modes);
        free(higher.modes);
    }
    assert_true(total > RANDOM_STACKS && backward > 0);
}

static void damping_moves_lambs_roots_and_loses_none(void **state) {
    (void)state;
    const double omegas[] = {0.01, 3.15, 5.27, 5.44, 12, 90};
    const double qualities[] = {1e7, 100, 3};
    for (size_t i = 0; i < COUNT(omegas) * COUNT(qualities); i++) {
        ground g;
        es_material material = poisson_solid();
        set_plate(&g, omegas[i / 3], ES_IN_PLANE, material);
        size_t count = count_at(&g, omegas[i / 3], NULL);
        material.q_s = qualities[i % 3];
        material.q_p = 2 * material.q_s;
        g.layers[1].material = material;
        es_modes modes = modes_of(&g, NULL);
        assert_int_equal(modes.count, count);
        for (size_t m = 0; m < count; m++) {
            es_complex k = modes.modes[m].wavenumber;
            assert_true(cimag(k) > 0);
            assert_below(fmin(lamb_error(&material, g.model.omega, k, true),
                              lamb_error(&material, g.model.omega, k, false)),
                         1e-10);
        }
        free(modes.modes);
    }
}

/* Each of six glue lines guides nearly the same waves. */
static void damping_keeps_a_laminates_clusters(void **state) {
    (void)state;
    es_layer layers[15] = {{0, VACUUM}, [14] = {-8.2, VACUUM}};
    for (int j = 0; j < 13; j++) {
        layers[j + 1] = (es_layer){-0.6 * j - 0.4 * (j % 2),
                                   j % 2 ? medium(1.2, 2.6, 1.1) : medium(2.7, 6.3, 3.1)};
    }
    ground g;
    set_layers(&g, 40, ES_ANTIPLANE, 15, layers);
    size_t count = count_at(&g, 40, NULL);
    for (int j = 2; j < 14; j += 2) {
        g.layers[j].material.q_s = 20;
    }
    es_modes modes = modes_of(&g, NULL);
    assert_int_equal(modes.count, count);
    for (size_t m = 0; m < count; m++) {
        es_flat_wave *wave = guided(&g, &modes, m, 1);
        assert_below(interface_error(&g, wave), 1e-9);
        es_flat_wave_destroy(wave);
    }
    free(modes.modes);
}

/* The air on each side then holds a Scholte wave of its own, with nearly its own wavenumber. */
static void damping_on_one_side_parts_a_plates_scholte_waves(void **state) {
    (void)state;
    ground g;
    es_material air = medium(0.0012, 0.343, 0);
    set_layers(&g, 3, ES_IN_PLANE, 3,
               (es_layer[]){{0, air}, {0, medium(2.7, 6.3, 3.1)}, {-1, air}});
    g.layers[0].material.q_p = 50;
    es_modes modes = modes_of(&g, NULL);
    assert_int_equal(modes.count, 2);
    for (size_t m = 0; m < 2; m++) {
        es_complex k = 3 * csqrt(air.density / modulus_of(&g.layers[2 - 2 * m].material));
        assert_below(cabs(modes.modes[m].wavenumber / k - 1), 1e-9);
    }
    free(modes.modes);
}

static void only_notably_short_modes_ask_for_a_finer_mesh(void **state) {
    (void)state;
    ground g;
    es_material water = medium(0.7, 0.9, 0);
    set_layers(&g, 0.1, ES_IN_PLANE, 3,
               (es_layer[]){{0, water}, {0, poisson_solid()}, {-1, water}});
    es_modes modes = modes_of(&g, NULL);
    double k = 0;
    assert_int_equal(es_flat_short_wavenumber(&g.model, &k, NULL), ES_OK);
    assert_below(fabs(k / creal(modes.modes[0].wavenumber) - 1.05), 0.05);
    free(modes.modes);
    set_layers(&g, 0.1, ES_IN_PLANE, 2, (es_layer[]){{0, VACUUM}, {0, poisson_solid()}});
    assert_int_equal(es_flat_short_wavenumber(&g.model, &k, NULL), ES_OK);
    assert_true(k == 0);
}

/* In a pulse the wave is analytic in the frequency: u(omega, x, y) = u(1, omega x, omega y). */
static void only_waves_that_keep_their_speed_make_pulses(void **state) {
    (void)state;
    ground g;
    es_complex omega = 0.3 + 2 * I;
    set_layers(&g, creal(omega), ES_IN_PLANE, 3,
               (es_layer[]){{0, VACUUM}, {0, poisson_solid()}, {-0.2, poisson_solid()}});
    g.model.omega_imag = cimag(omega);
    es_modes modes = modes_of(&g, NULL);
    es_flat_wave *wave = guided(&g, &modes, 0, -1);
    double c2 = 2 - 2 / sqrt(3);
    es_complex k = omega / sqrt(c2);
    double p = sqrt(1 - c2 / 3);
    double s = sqrt(1 - c2);
    double w = 1 - c2 / 2;
    es_complex want = p * (cexp(-0.5 * k * s) / w - cexp(-0.5 * k * p)) * cexp(-2 * I * k) /
                      hypot(p * (1 / w - 1), 1 - w);
    assert_below(cabs(motion_at(&g, wave, 2, 2, -0.5).u[1] / want - 1), 1e-13);
    es_flat_wave_destroy(wave);
    free(modes.modes);

    g.layers[2].material = VACUUM;
    modes = modes_of(&g, NULL);
    es_error error;
    assert_int_equal(es_flat_guided_wave(&g.model, &modes, &(es_source){0}, "/w", &wave, &error),
                     ES_INVALID);
    assert_mentions(error.message, "dispersive");
    assert_int_equal(
        es_flat_guided_wave(&g.model, &modes, &(es_source){.mode = 2}, "/w", &wave, &error),
        ES_INVALID);
    assert_string_equal(error.path, "/w/mode");
    assert_mentions(error.message, "modes 0 to 1 do");
    free(modes.modes);

    g.model.motion = ES_ANTIPLANE;
    modes = modes_of(&g, NULL);
    wave = guided(&g, &modes, 0, 1);
    assert_below(cabs(motion_at(&g, wave, 1, 1, -0.1).u[0] - cexp(I * omega)), 1e-14);
    es_flat_wave_destroy(wave);
    free(modes.modes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plate_has_all_of_rayleigh_and_lambs_roots),
        cmocka_unit_test(a_thin_plate_bends_and_stretches_like_a_sheet),
        cmocka_unit_test(sh_modes_of_a_damped_plate_are_cosines),
        cmocka_unit_test(surfaces_guide_rayleigh_scholte_and_stoneley_waves),
        cmocka_unit_test(soil_on_rock_guides_loves_waves),
        cmocka_unit_test(cut_offs_and_stalled_modes_are_counted_and_named),
        cmocka_unit_test(twins_stay_apart),
        cmocka_unit_test(crossing_modes_stay_apart),
        cmocka_unit_test(opposite_modes_cross_without_loss),
        cmocka_unit_test(modes_of_random_stacks_obey_every_law),
        cmocka_unit_test(damping_moves_lambs_roots_and_loses_none),
        cmocka_unit_test(damping_keeps_a_laminates_clusters),
        cmocka_unit_test(damping_on_one_side_parts_a_plates_scholte_waves),
        cmocka_unit_test(only_notably_short_modes_ask_for_a_finer_mesh),
        cmocka_unit_test(only_waves_that_keep_their_speed_make_pulses),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
