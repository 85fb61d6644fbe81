/* A plate's end stiffness lets every exact mode leave, and nothing else carry energy. */
#include "base/gauss.h"
#include "stacks.h"

#include <lapacke.h>

enum { MOST = 400, POINTS = ES_GAUSS_MAX };

typedef struct {
    double breaks[4 * MOST_LAYERS];
    int degrees[4 * MOST_LAYERS];
    size_t layers[4 * MOST_LAYERS];
    es_section section;
    size_t components, size;
    es_complex *stiffness;
} end;

static void make_end(end *e, const ground *g, int direction) {
    size_t count = 0;
    size_t functions = 1;
    double wavenumber = 0;
    for (size_t j = 1; j + 1 < g->model.layer_count; j++) {
        const es_material *material = &g->layers[j].material;
        wavenumber = fmax(wavenumber, cabs(omega_of(g)) * sqrt(material->density / material->mu));
    }
    for (size_t j = g->model.layer_count - 2; j > 0; j--) {
        double thickness = g->layers[j].top - g->layers[j + 1].top;
        double phase = thickness * wavenumber;
        int pieces = phase > 11 ? 2 : 1;
        for (int i = 0; i < pieces; i++, count++) {
            e->breaks[count] = g->layers[j + 1].top + thickness * i * 0.47;
            e->degrees[count] = (int)fmin(9 + 1.3 * phase / pieces, POINTS - 1);
            e->layers[count] = j;
            functions += e->degrees[count];
        }
    }
    e->breaks[count] = g->layers[1].top;
    e->section = (es_section){count, e->breaks, e->degrees};
    e->components = g->model.motion == ES_ANTIPLANE ? 1 : 2;
    e->size = e->components * functions;
    assert_in_range(e->size, 2, MOST);
    e->stiffness = es_alloc(e->size * e->size, sizeof(es_complex));
    assert_true(es_flat_is_plate(&g->model));
    assert_int_equal(es_flat_end_stiffness(&g->model, &e->section, direction, e->stiffness), ES_OK);
}

/* A wave's coefficients on the section, and the work of its traction on each function. */
static void project(const end *e, const ground *g, const es_flat_wave *wave, int direction,
                    es_complex *u, es_complex *work) {
    es_gauss_rules rules;
    es_gauss_rules_init(&rules);
    const es_gauss_rule *rule = &rules.of[POINTS];
    size_t width = e->components;
    size_t bubbles = e->section.count + 1;
    for (size_t i = 0; i < e->section.count; bubbles += e->degrees[i++] - 1) {
        double height = e->breaks[i + 1] - e->breaks[i];
        for (int q = 0; q < POINTS; q++) {
            double s = 2 * rule->x[q] - 1;
            double y = e->breaks[i] + height * rule->x[q];
            motion at = motion_at(g, wave, e->layers[i], 0, y);
            es_flat_field field = es_flat_wave_at(wave, e->layers[i], (double[]){0, y});
            double legendre[POINTS] = {1, s};
            for (int j = 0; j <= e->degrees[i]; j++) {
                double value = (1 + (2 * j - 1) * s) / 2;
                if (j >= 2) {
                    legendre[j] =
                        ((2 * j - 1) * s * legendre[j - 1] - (j - 1) * legendre[j - 2]) / j;
                    value = (legendre[j] - legendre[j - 2]) / sqrt(4 * j - 2);
                }
                for (size_t c = 0; c < width; c++) {
                    size_t unknown = width * (j < 2 ? i + j : bubbles + j - 2) + c;
                    double weight = height * rule->w[q];
                    work[unknown] += weight * value * direction * at.stress[c][0];
                    if (j >= 2) {
                        u[unknown] +=
                            weight * sqrt(j - 0.5) * legendre[j - 1] * field.gradient[c][1];
                    } else {
                        u[unknown] = motion_at(g, wave, e->layers[i], 0, e->breaks[i + j]).u[c];
                    }
                }
            }
        }
    }
}

/* Of the worst mode's traction, over its displacement and the top layer's mu. */
static double worst_misfit(const end *e, const ground *g, const es_modes *modes, int direction) {
    double worst = 0;
    for (size_t m = 0; m < modes->count; m++) {
        es_complex u[MOST] = {0};
        es_complex work[MOST] = {0};
        es_flat_wave *wave = guided(g, modes, m, direction);
        project(e, g, wave, direction, u, work);
        es_flat_wave_destroy(wave);
        double misfit = 0;
        double size = 0;
        for (size_t i = 0; i < e->size; i++) {
            for (size_t j = 0; j < e->size; j++) {
                work[i] += e->stiffness[i * e->size + j] * u[j];
                assert_true(e->stiffness[i * e->size + j] == e->stiffness[j * e->size + i]);
            }
            misfit = hypot(misfit, cabs(work[i]));
            size = hypot(size, cabs(u[i]));
        }
        worst = misfit / size <= worst ? worst : misfit / size;
    }
    return worst / g->layers[1].material.mu;
}

/* How many patterns lose energy to the end. None may gain any. */
static size_t ways_out(const end *e, const ground *g, double floor) {
    double *loss = es_alloc(e->size * e->size, sizeof *loss);
    double values[MOST];
    for (size_t i = 0; i < e->size * e->size; i++) {
        loss[i] = -cimag(conj(omega_of(g)) * e->stiffness[i]) / cabs(omega_of(g));
    }
    int size = (int)e->size;
    assert_int_equal(LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'U', size, loss, size, values), 0);
    free(loss);
    assert_below(-values[0], floor);
    size_t count = 0;
    for (size_t i = 0; i < e->size; i++) {
        count += values[i] > floor;
    }
    return count;
}

static void modes_leave_random_plates(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 60; trial++) {
        ground g;
        end e;
        int options = PLATE | (trial % 3 ? 0 : DAMPED) | (trial % 5 ? 0 : COMPLEX_OMEGA);
        int direction = trial % 2 ? 1 : -1;
        set_random(&g, &seed, options);
        make_end(&e, &g, direction);
        size_t ways = ways_out(&e, &g, 1e-7);
        if (options & COMPLEX_OMEGA) {
            assert_int_equal(ways, e.size);
        } else {
            es_modes modes = modes_of(&g, NULL);
            assert_below(worst_misfit(&e, &g, &modes, direction), 1e-7);
            assert_true(options & DAMPED ? ways >= modes.count : ways == modes.count);
            free(modes.modes);
        }
        free(e.stiffness);
    }
}

static double distance(const end *a, const end *b) {
    double sum = 0;
    for (size_t i = 0; i < a->size * a->size; i++) {
        sum = hypot(sum, cabs(a->stiffness[i] - b->stiffness[i]));
    }
    return sum;
}

/* The stiffness is the limit of a damped plate's, with a square root at each of these. */
static void the_end_holds_at_cut_offs_and_on_backward_branches(void **state) {
    (void)state;
    const double omegas[] = {ES_PI, ES_PI * sqrt(3), 2 * ES_PI, stalling_frequency(), 5.3, 1e-3};
    const double offsets[] = {0, 1e-15, -1e-15, 1e-12, -1e-12, 1e-8, -1e-8, 1e-4};
    for (size_t i = 0; i < COUNT(omegas) * COUNT(offsets); i++) {
        ground g;
        end plain;
        end damped;
        set_plate(&g, omegas[i / 8] * (1 + offsets[i % 8]), ES_IN_PLANE, poisson_solid());
        make_end(&plain, &g, 1);
        es_modes modes = modes_of(&g, NULL);
        assert_below(worst_misfit(&plain, &g, &modes, 1),
                     fabs(offsets[i % 8]) > 1e-9 ? 1e-8 : 1e-5);
        g.layers[1].material.q_p = g.layers[1].material.q_s = 1e10;
        make_end(&damped, &g, 1);
        assert_below(distance(&plain, &damped), 1e-3);
        free(modes.modes);
        free(plain.stiffness);
        free(damped.stiffness);
    }
}

static void a_thin_film_and_real_units_cost_nothing(void **state) {
    (void)state;
    ground g;
    end e;
    es_material steel = medium(7800, 5900, 3200);
    set_layers(&g, 3e6, ES_IN_PLANE, 5,
               (es_layer[]){{0, VACUUM},
                            {2e-3, steel},
                            {1e-6, medium(1200, 2600, 1100)},
                            {0, steel},
                            {-3e-3, VACUUM}});
    make_end(&e, &g, 1);
    es_modes modes = modes_of(&g, NULL);
    assert_below(worst_misfit(&e, &g, &modes, 1), 1e-8);
    free(modes.modes);
    free(e.stiffness);
}

static void only_joined_solids_between_voids_are_a_plate(void **state) {
    (void)state;
    ground g;
    es_material solid = medium(1, 2, 1);
    es_material fluid = medium(1, 1, 0);
    set_layers(&g, 1, ES_IN_PLANE, 3, (es_layer[]){{0, fluid}, {0, solid}, {-1, VACUUM}});
    assert_false(es_flat_is_plate(&g.model));
    g.model.motion = ES_ANTIPLANE;
    assert_true(es_flat_is_plate(&g.model));
    g.model.layer_count = 2;
    assert_false(es_flat_is_plate(&g.model));
    set_layers(&g, 1, ES_IN_PLANE, 5,
               (es_layer[]){{0, VACUUM}, {3, solid}, {2, VACUUM}, {1, solid}, {0, VACUUM}});
    assert_false(es_flat_is_plate(&g.model));
    es_modes modes = modes_of(&g, NULL);
    assert_int_equal(modes.count, 4);
    free(modes.modes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modes_leave_random_plates),
        cmocka_unit_test(the_end_holds_at_cut_offs_and_on_backward_branches),
        cmocka_unit_test(a_thin_film_and_real_units_cost_nothing),
        cmocka_unit_test(only_joined_solids_between_voids_are_a_plate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
