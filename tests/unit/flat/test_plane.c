/* Plane waves in flat layers, against closed forms and the laws that fix them. */
#include "stacks.h"

#define DEGREE (ES_PI / 180)

static es_flat_wave *send(const ground *g, es_source_type type, double angle_deg) {
    es_flat_wave *wave = NULL;
    es_error error;
    es_source source = {.type = type, .angle_deg = angle_deg};
    if (es_flat_plane_wave(&g->model, &source, "", &wave, &error) != ES_OK) {
        fail_msg("%s", error.message);
    }
    return wave;
}

static motion surface_motion(const ground *g, es_source_type type, double angle_deg) {
    es_flat_wave *wave = send(g, type, angle_deg);
    motion at = motion_at(g, wave, 1, 0, g->layers[1].top);
    es_flat_wave_destroy(wave);
    return at;
}

/* With c_p = 2 c_s, SV at 60 degrees is exactly critical. */
static void a_free_surface_moves_as_knott_found(void **state) {
    (void)state;
    ground g;
    set_layers(&g, 3, ES_IN_PLANE, 2, (es_layer[]){{0, VACUUM}, {0, medium(2, 2, 1)}});
    const double angles[] = {90, 75, 60.001, 45, 30, 0.01, 1e-9, 135, 179};
    for (size_t i = 0; i < COUNT(angles); i++) {
        for (int c = 1; c <= 2; c++) {
            double p = cos(angles[i] * DEGREE) / c;
            double own = sin(angles[i] * DEGREE) / c;
            es_complex q_p = c == 2 ? own : csqrt(0.25 - p * p);
            es_complex q_s = c == 1 ? own : csqrt(1 - p * p);
            double w = 1 - 2 * p * p;
            es_complex unit = 2 * c * own / (w * w + 4 * p * p * q_p * q_s);
            motion at = surface_motion(&g, c == 2 ? ES_PLANE_P : ES_PLANE_SV, angles[i]);
            assert_below(cabs(at.u[0] - unit * (c == 2 ? 2 * p * q_s : -w)), 1e-12);
            assert_below(cabs(at.u[1] - unit * (c == 2 ? w : 2 * p * q_p)), 1e-12);
        }
    }
    assert_below(cabs(surface_motion(&g, ES_PLANE_SV, 60).u[0] + 2 * sqrt(3)), 1e-6);
}

/* Haskell's formula, up to a layer of 3,000 wavelengths that leaves 1e-200 of the wave. */
static void soil_amplifies_sh_waves_as_haskell_found(void **state) {
    (void)state;
    const struct {
        double thickness, c_s, quality, angle;
    } cases[] = {{0.3, 0.4, 0, 90},   {0.3, 0.4, 5, 20},   {1e-9, 0.4, 0, 50}, {4, 2, 0, 60},
                 {150, 2, 0, 10},     {1200, 0.8, 20, 70}, {2, 0.4, 0, 1e-7},  {2, 1, 0, 1e-7},
                 {3, 0.4, 1e-3, 100}, {5, 1e-2, 0, 45}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        ground g;
        es_material soil = medium(0.7, 3 * cases[i].c_s, cases[i].c_s);
        soil.q_s = cases[i].quality;
        double omega = 4 * ES_PI / (cases[i].c_s == 2 ? 4 : 1);
        set_layers(&g, omega, ES_ANTIPLANE, 3,
                   (es_layer[]){{0, VACUUM}, {cases[i].thickness, soil}, {0, medium(1, 2, 1)}});
        double sine = sin(cases[i].angle * DEGREE);
        es_complex q = csqrt(0.7 / mu_of(&soil) - 1 + sine * sine + 1e-300);
        es_complex phase = omega * q * cases[i].thickness;
        es_complex want = 2 / (ccos(phase) - I * mu_of(&soil) * q / sine * csin(phase));
        assert_below(cabs(surface_motion(&g, ES_PLANE_SH, cases[i].angle).u[0] / want - 1), 1e-10);
    }
}

/* Zoeppritz's equations have a closed form for water on steel. */
static void water_on_steel_reflects_as_zoeppritz_found(void **state) {
    (void)state;
    ground g;
    double omega = 2e6 * ES_PI;
    set_layers(&g, omega, ES_IN_PLANE, 2,
               (es_layer[]){{0, medium(1000, 1480, 0)}, {0, medium(7700, 5900, 3230)}});
    for (int off = -89; off < 90; off += 2) {
        double p = sin(off * DEGREE) / 1480;
        double sine = p * 3230;
        es_complex solid = 7700 * (pow(1 - 2 * sine * sine, 2) / csqrt(pow(5900, -2) - p * p) +
                                   4 * sine * sine * 3230 * csqrt(1 - sine * sine));
        double fluid = 1000 * 1480 / cos(off * DEGREE);
        es_complex want = -cos(off * DEGREE) * 2 * fluid / (solid + fluid);
        assert_below(cabs(surface_motion(&g, ES_PLANE_P, 270 + off).u[1] - want), 1e-13);
    }
}

/* The plane wave of one type and slowness, with unit amplitude at the origin. */
static motion partial_wave(const ground *g, size_t layer, es_source_type type, es_complex p,
                           es_complex q, double y) {
    const es_material *material = &g->layers[layer].material;
    es_complex mu = mu_of(material);
    es_complex speed = csqrt((type == ES_PLANE_P ? modulus_of(material) : mu) / material->density);
    es_complex phase = cexp(I * omega_of(g) * q * y);
    es_complex rate = I * omega_of(g);
    motion at = {.u = {phase}, .stress = {{0, rate * mu * q * phase}}};
    if (type != ES_PLANE_SH) {
        at.u[0] = phase * speed * (type == ES_PLANE_P ? p : -q);
        at.u[1] = phase * speed * (type == ES_PLANE_P ? q : p);
        at.stress[0][1] = rate * mu * (q * at.u[0] + p * at.u[1]);
        at.stress[1][1] =
            rate * (modulus_of(material) * (p * at.u[0] + q * at.u[1]) - 2 * mu * p * at.u[0]);
    }
    return at;
}

/* Betti's form of a with the mirror image of b: it picks out of a the wave that opposes b. */
static es_complex betti(const ground *g, motion a, motion b) {
    double mirror = g->model.motion == ES_ANTIPLANE ? 1 : -1;
    return mirror * (a.stress[0][1] * b.u[0] - b.stress[0][1] * a.u[0]) + a.stress[1][1] * b.u[1] -
           b.stress[1][1] * a.u[1];
}

static bool carries(const ground *g, size_t layer, es_source_type type) {
    return !is_void(g, layer) && (type == ES_PLANE_SH) == (g->model.motion == ES_ANTIPLANE) &&
           (type == ES_PLANE_P || g->layers[layer].material.mu > 0);
}

static es_complex slowness_of(const ground *g, size_t layer, es_source_type type) {
    const es_material *material = &g->layers[layer].material;
    return csqrt(material->density / (type == ES_PLANE_P ? modulus_of(material) : mu_of(material)));
}

static const es_source_type TYPES[] = {ES_PLANE_P, ES_PLANE_SV, ES_PLANE_SH};

/* Nothing comes in through the half-spaces but the wave that was sent. */
static void assert_only_arrival(const ground *g, const es_flat_wave *wave, size_t origin,
                                es_source_type sent, es_complex p) {
    size_t last = g->model.layer_count - 1;
    for (size_t layer = 0; layer <= last; layer += last) {
        double y = g->layers[layer == 0 ? 1 : last].top;
        for (size_t t = 0; t < COUNT(TYPES); t++) {
            if (!carries(g, layer, TYPES[t])) {
                continue;
            }
            es_complex slowness = slowness_of(g, layer, TYPES[t]);
            es_complex q = csqrt(slowness * slowness - p * p);
            q *= (creal(q) + cimag(q) < 0) == (layer == 0) ? 1 : -1;
            motion in = partial_wave(g, layer, TYPES[t], p, q, 0);
            motion out = partial_wave(g, layer, TYPES[t], p, -q, 0);
            es_complex got = betti(g, motion_at(g, wave, layer, 0, y), out) / betti(g, in, out);
            double from = g->layers[origin == 0 ? 1 : last].top;
            es_complex own = csqrt(cpow(slowness_of(g, origin, sent), 2) - p * p);
            es_complex unit = cexp(I * omega_of(g) * (origin == 0 ? -own : own) * from);
            assert_below(cabs(got / unit - (layer == origin && TYPES[t] == sent)), 1e-9);
        }
    }
}

static void random_stacks_obey_every_law(void **state) {
    (void)state;
    uint64_t seed = 16;
    int tried = 0;
    for (int trial = 0; trial < 4000; trial++) {
        ground g;
        int options = (trial % 3 == 1 ? DAMPED : 0) | (trial % 5 == 1 ? COMPLEX_OMEGA : 0);
        set_random(&g, &seed, options);
        double angle = uniform(&seed, 2, 178) + 180 * (trial % 2);
        size_t last = g.model.layer_count - 1;
        size_t origin = trial % 2 ? 0 : last;
        es_source_type type = TYPES[g.model.motion == ES_ANTIPLANE ? 2 : trial / 2 % 2];
        bool is_joined = true;
        for (size_t j = 1; j < last; j++) {
            is_joined = is_joined && !is_void(&g, j);
        }
        if (!carries(&g, origin, type)) {
            continue;
        }
        tried++;
        es_flat_wave *wave = send(&g, type, angle);
        es_complex p = slowness_of(&g, origin, type) * cos(angle * DEGREE);
        assert_below(interface_error(&g, wave), 1e-12);
        assert_below(equation_error(&g, wave, 3 * cabs(omega_of(&g))), 1e-7);
        assert_only_arrival(&g, wave, origin, type, p);
        if (options == 0) {
            double top = flux_of(&g, motion_at(&g, wave, 0, 1, g.layers[1].top + 2), 1);
            double bottom = flux_of(&g, motion_at(&g, wave, last, 3, g.layers[last].top - 1), 1);
            assert_below(fabs(top - bottom), 1e-11 * g.model.omega * g.model.omega);
            assert_true(is_joined || (origin == 0 ? bottom : top) == 0);
        }
        es_flat_wave_destroy(wave);
    }
    assert_in_range(tried, 2000, 4000);
}

/* A wave may be exactly critical in a layer, whose up and down waves then coincide. */
static void critical_layers_and_huge_contrasts_lose_nothing(void **state) {
    (void)state;
    const es_material middles[] = {medium(1, 2, 1.2), medium(1, 4, 2), medium(1, 2, 0),
                                   medium(1e-4, 0.06, 0), medium(3, 2e4, 1e4)};
    for (size_t i = 0; i < COUNT(middles); i++) {
        ground g;
        set_layers(&g, 5, ES_IN_PLANE, 4,
                   (es_layer[]){{0, medium(2, 3e3, 1e3)},
                                {9, medium(1, 1.5, 0.5)},
                                {8, middles[i]},
                                {0, medium(1, 2, 1)}});
        es_flat_wave *wave = send(&g, ES_PLANE_SV, 60);
        assert_below(interface_error(&g, wave), 1e-13);
        motion low = motion_at(&g, wave, 3, 0, 0);
        motion out = partial_wave(&g, 3, ES_PLANE_SV, 0.5, -sqrt(0.75), 0);
        motion in = partial_wave(&g, 3, ES_PLANE_SV, 0.5, sqrt(0.75), 0);
        assert_below(cabs(betti(&g, low, out) / betti(&g, in, out) - 1), 1e-12);
        assert_below(fabs(flux_of(&g, low, 1)), 1e-11);
        es_flat_wave_destroy(wave);
    }
}

static double precursor_of(const ground *g, es_source_type type, double angle_deg) {
    double rate = 0;
    es_source source = {.type = type, .angle_deg = angle_deg};
    assert_int_equal(es_model_precursor(&g->model, &source, &rate, NULL), ES_OK);
    return rate;
}

/* Haskell's formula has its first pole where a tan(q h Im omega) = 1, under a stiff slab. */
static void a_fast_layer_carries_a_precursor(void **state) {
    (void)state;
    ground g;
    set_layers(&g, 10, ES_ANTIPLANE, 3,
               (es_layer[]){{0, VACUUM}, {0.3, medium(1.3, 6, 3)}, {0, poisson_solid()}});
    for (int angle = 1; angle < 60; angle += 7) {
        double q = sqrt(pow(cos(angle * DEGREE), 2) - 1.0 / 9);
        double pole = atan(sin(angle * DEGREE) / (11.7 * q)) / (0.3 * q);
        assert_below(fabs(precursor_of(&g, ES_PLANE_SH, angle) / pole - 0.9), 0.1);
    }
    assert_true(isinf(precursor_of(&g, ES_PLANE_SH, 80)));
    g.layers[1].material = medium(0.8, 1.3, 0.6);
    assert_true(isinf(precursor_of(&g, ES_PLANE_SH, 10)));
}

/* A0's energy outruns its phase. Its pole lies half its resonance's width above the real axis. */
static void a_plate_in_air_rings_before_it_is_struck(void **state) {
    (void)state;
    ground g;
    es_material air = medium(1e-4, 0.3, 0);
    set_plate(&g, 0.5, ES_IN_PLANE, poisson_solid());
    es_modes modes = modes_of(&g, NULL);
    double along = creal(modes.modes[0].wavenumber) * 0.3 / 0.5;
    free(modes.modes);
    g.layers[0].material = g.layers[2].material = air;
    double angle = -acos(along) / DEGREE;
    double peak = cabs(surface_motion(&g, ES_PLANE_P, angle).u[1]);
    g.model.omega = 0.51;
    double width = 0.01 * cabs(surface_motion(&g, ES_PLANE_P, angle).u[1]) / peak;
    g.model.omega = 6;
    assert_below(fabs(precursor_of(&g, ES_PLANE_P, angle) / width - 0.9), 0.12);
    g.model.omega = 0.4;
    assert_true(precursor_of(&g, ES_PLANE_P, angle) > 100 * width);
}

static void waves_without_meaning_are_refused(void **state) {
    (void)state;
    ground g;
    es_material rock = medium(1, 2, 1);
    rock.q_p = 1;
    set_layers(&g, 3, ES_IN_PLANE, 3, (es_layer[]){{0, VACUUM}, {0, rock}, {-1e6, rock}});
    const struct {
        es_source source;
        const char *path, *cause;
    } cases[] = {{{.type = ES_PLANE_P, .angle_deg = 180}, "/w/angle_deg", "no such wave"},
                 {{.type = ES_PLANE_P, .angle_deg = 200}, "/w/angle_deg", "no such wave"},
                 {{.type = ES_PLANE_P, .angle_deg = 90}, "/w/angle_deg", "damped"},
                 {{.type = ES_PLANE_SV, .angle_deg = 90}, "/layers/1", "thick"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        es_flat_wave *wave = NULL;
        es_error error;
        assert_int_equal(es_flat_plane_wave(&g.model, &cases[i].source, "/w", &wave, &error),
                         ES_INVALID);
        assert_null(wave);
        assert_string_equal(error.path, cases[i].path);
        assert_mentions(error.message, cases[i].cause);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_free_surface_moves_as_knott_found),
        cmocka_unit_test(soil_amplifies_sh_waves_as_haskell_found),
        cmocka_unit_test(water_on_steel_reflects_as_zoeppritz_found),
        cmocka_unit_test(random_stacks_obey_every_law),
        cmocka_unit_test(critical_layers_and_huge_contrasts_lose_nothing),
        cmocka_unit_test(a_fast_layer_carries_a_precursor),
        cmocka_unit_test(a_plate_in_air_rings_before_it_is_struck),
        cmocka_unit_test(waves_without_meaning_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
