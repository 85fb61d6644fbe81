/* Transducers, moments and delays, each against forces. */
#include "results.h"

enum { ELEMENTS = 4, BOTH = 2 * ELEMENTS };

#define WIDTH 0.15

static es_source fire(size_t transducer, size_t element) {
    return (es_source){
        .type = ES_TRANSDUCER, .amplitude = 1, .transducer = transducer, .element = element};
}

/* A round specimen with an inclusion, a normal array on top and a shear array at its side. */
static es_solver *round_specimen(es_motion motion) {
    es_body bodies[] = {{.shape = circle(0, 0, 1), .material = HOST},
                        {.shape = ellipse(0.2, -0.1, 0.3, 0.15, 30), .material = STIFF}};
    es_transducer arrays[] = {{{0, 1}, ELEMENTS, 0.2, WIDTH, ES_LOAD_NORMAL, 0},
                              {{0.8, -0.6}, ELEMENTS, 0.25, WIDTH, ES_LOAD_SHEAR, 0}};
    es_model model = adaptive(4.4, 2, bodies, 1e-3);
    model.background = CAVITY;
    model.motion = motion;
    model.transducer_count = 2;
    model.transducers = arrays;
    return create(&model);
}

static void elements_are_reciprocal_with_each_other_and_with_a_force(void **state) {
    (void)state;
    const es_source push = force(-0.4, 0.2, 0.6, 0.8);
    for (int motion = 0; motion < 2; motion++) {
        es_solver *solver = round_specimen((es_motion)motion);
        es_complex matrix[BOTH][BOTH];
        es_complex transpose[BOTH][BOTH];
        es_complex work[BOTH] = {0};
        for (size_t e = 0; e < BOTH; e++) {
            result shot = solve_on(solver, fire(e / ELEMENTS, e % ELEMENTS),
                                   (request){.count = 1, .points = push.position});
            for (size_t r = 0; r < BOTH; r++) {
                matrix[e][r] = transpose[r][e] = shot.signal[r];
            }
            for (size_t c = 0; c < shot.info.components; c++) {
                work[e] += push.force[c] * shot.u[c] / WIDTH;
            }
        }
        assert_below(relative_error((es_complex *)matrix, (es_complex *)transpose, BOTH * BOTH),
                     2e-3);
        assert_below(relative_error(solve_on(solver, push, (request){0}).signal, work, BOTH), 2e-3);
        es_solver_destroy(solver);
    }
}

/* A slow push accelerates a free block as a whole: u = -F / (mass omega^2). */
static void loads_point_into_the_material_and_toward_higher_numbers(void **state) {
    (void)state;
    es_body block = {.shape = rectangle(0, 0, 2, 1, 0), .material = STIFF};
    es_transducer arrays[] = {{{0, 0.5}, 3, 0.3, WIDTH, ES_LOAD_NORMAL, 0},
                              {{0, -0.5}, 3, 0.3, WIDTH, ES_LOAD_SHEAR, 0}};
    es_model model = adaptive(0.05, 1, &block, 1e-3);
    model.background = CAVITY;
    model.transducer_count = 2;
    model.transducers = arrays;
    es_solver *solver = create(&model);
    request centre = {.count = 1, .points = (double[]){0, 0}};
    double drift = WIDTH / (4 * 0.05 * 0.05);
    result pressed = solve_on(solver, fire(0, 1), centre);
    result sheared = solve_on(solver, fire(1, 1), centre);
    es_solver_destroy(solver);
    assert_below(fabs(pressed.centers[0][0] + 0.3) + fabs(pressed.centers[3][0] - 0.3), 1e-12);
    assert_below(relative_error(pressed.u, (es_complex[]){0, drift}, 2), 2e-3);
    assert_below(relative_error(sheared.u, (es_complex[]){drift, 0}, 2), 2e-3);
}

static void firing_together_sums_the_delayed_shots(void **state) {
    (void)state;
    const double delays[ELEMENTS] = {0, 0.3, 0.1, 0.9};
    const es_complex weights[ELEMENTS] = {1, -2, I, 0.5};
    es_solver *solver = round_specimen(ES_IN_PLANE);
    es_complex want[BOTH] = {0};
    for (size_t e = 0; e < ELEMENTS; e++) {
        result shot = solve_on(solver, fire(1, e), (request){0});
        for (size_t r = 0; r < BOTH; r++) {
            want[r] += 3 * weights[e] * cexp(4.4 * I * (delays[e] + 0.2)) * shot.signal[r];
        }
    }
    es_source all = {.type = ES_TRANSDUCER,
                     .amplitude = 3,
                     .delay = 0.2,
                     .transducer = 1,
                     .delays = delays,
                     .weights = weights,
                     .all_elements = true};
    assert_below(relative_error(solve_on(solver, all, (request){0}).signal, want, BOTH), 2e-3);
    es_solver_destroy(solver);
}

/* Delays of x sin(angle) / c_p turn the P beam from straight down toward +x. */
static void an_array_steers_its_beam(void **state) {
    (void)state;
    enum { ARRAY = 12, ARC = 121 };
    const double pitch = 0.4;
    es_layer ground[] = {{0, CAVITY}, {0, HOST}};
    es_transducer array = {{0, 0}, ARRAY, pitch, 0.3, ES_LOAD_NORMAL, 0};
    es_model model = adaptive(2 * ES_PI * sqrt(3), 0, NULL, 1e-2);
    model.layer_count = 2;
    model.layers = ground;
    model.transducer_count = 1;
    model.transducers = &array;
    double arc[ARC][2];
    for (int i = 0; i < ARC; i++) {
        arc[i][0] = 20 * sin((i - 60) * ES_PI / 180);
        arc[i][1] = -20 * cos((i - 60) * ES_PI / 180);
    }
    es_solver *solver = create(&model);
    for (int degrees = -30; degrees <= 20; degrees += 50) {
        double delays[ARRAY];
        for (int e = 0; e < ARRAY; e++) {
            delays[e] = e * pitch * sin(degrees * ES_PI / 180) / sqrt(3);
        }
        es_source all = {
            .type = ES_TRANSDUCER, .amplitude = 1, .delays = delays, .all_elements = true};
        result got = solve_on(solver, all, (request){.count = ARC, .points = arc[0]});
        int peak = 0;
        double strongest = 0;
        for (size_t i = 0; i < ARC; i++) {
            double radial = cabs(got.u[2 * i] * arc[i][0] + got.u[2 * i + 1] * arc[i][1]);
            peak = radial > strongest ? (int)i - 60 : peak;
            strongest = fmax(strongest, radial);
        }
        assert_below(abs(peak - degrees), 2);
    }
    es_solver_destroy(solver);
}

static void a_misplaced_element_is_refused_with_its_number(void **state) {
    (void)state;
    es_body block = {.shape = rectangle(0, 0, 2, 1, 0), .material = HOST};
    es_transducer array = {{0.7, 0.5}, 3, 0.3, WIDTH, ES_LOAD_NORMAL, 0};
    es_model model = adaptive(2, 1, &block, 1e-3);
    model.background = CAVITY;
    model.transducer_count = 1;
    model.transducers = &array;
    assert_model_refused(&model, "/transducers/0", "element 2");
    array.center[0] = array.center[1] = 0;
    assert_model_refused(&model, "/transducers/0/center", "surface");
}

/* M_pq is a couple of forces along p, a short step apart along q. */
static void a_moment_is_the_limit_of_force_couples(void **state) {
    (void)state;
    const double step = 2e-4;
    const double positions[][2] = {{0.3, 0.1}, {-1.3, 0.6}};
    const request wanted = {.count = PROBES, .points = PROBE_POINTS[0], .far = true};
    es_body disc = {.shape = circle(0, 0, 1), .material = STIFF};
    for (int i = 0; i < 4; i++) {
        es_model model = adaptive(3, 1, &disc, 1e-5);
        model.motion = (es_motion)(i / 2);
        const double *at = positions[i % 2];
        es_source moment = {
            .type = ES_MOMENT, .position = {at[0], at[1]}, .moment = {1, -0.4, i < 2 ? 0.7 : 0}};
        const double in_plane[2][2] = {{1, 0.7}, {0.7, -0.4}};
        const double antiplane[2][2] = {{1, 0}, {-0.4, 0}};
        es_source couples[4];
        for (int f = 0; f < 4; f++) {
            const double *column = i < 2 ? in_plane[f / 2] : antiplane[f / 2];
            double offset = f % 2 ? step : -step;
            couples[f] = force(at[0], at[1], column[0] / (2 * offset), column[1] / (2 * offset));
            couples[f].position[f / 2] += offset;
        }
        es_solver *solver = create(&model);
        result got = solve_on(solver, moment, wanted);
        result want = solve_wave(solver, (es_wave){4, couples}, wanted);
        es_solver_destroy(solver);
        assert_below(difference(&got, &want, wanted), 2e-5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(elements_are_reciprocal_with_each_other_and_with_a_force),
        TEST(loads_point_into_the_material_and_toward_higher_numbers),
        TEST(firing_together_sums_the_delayed_shots),
        TEST(an_array_steers_its_beam),
        TEST(a_misplaced_element_is_refused_with_its_number),
        TEST(a_moment_is_the_limit_of_force_couples),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
