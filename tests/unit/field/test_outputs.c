/* Identities that the outputs obey on any shape, and how a solve fails. */
#include "trial.h"

#include <stdatomic.h>
#include <string.h>

static const double angles[3] = {0, 70, 200};

static es_body ellipse(double x, double y, es_material material, size_t elements) {
    return (es_body){
        .shape = {.type = ES_ELLIPSE, .center = {x, y}, .semi_axes = {1, 0.6}, .angle_deg = 20},
        .material = material,
        .elements = elements};
}

/* A unit SV wave in the host. */
static void shear_wave(double k, double angle_deg, const double point[2], es_complex u[2],
                       es_complex stress[3]) {
    double c = cos(angle_deg * M_PI / 180);
    double s = sin(angle_deg * M_PI / 180);
    es_complex phase = cexp(I * k * (c * point[0] + s * point[1]));
    u[0] = -s * phase;
    u[1] = c * phase;
    stress[0] = -2 * I * k * s * c * phase;
    stress[1] = -stress[0];
    stress[2] = I * k * (c * c - s * s) * phase;
}

/* A 4 degree wedge of the host's own material: at and around its corners, along its edges and in
 * its narrow part, the field is the incident wave. */
static void an_invisible_wedge_changes_nothing(void **state) {
    (void)state;
    enum { TURNS = 12, STEPS = 13, PLACES = 4, COUNT = PLACES * STEPS * TURNS };
    double corners[PLACES][2] = {{-1, -0.07}, {1, 0}, {-1, 0.07}, {0.8, 0.007}};
    static double points[COUNT][2];
    for (size_t i = 0; i < COUNT; i++) {
        size_t step = i / TURNS % STEPS;
        double distance = step ? pow(10, -(double)step) : 0;
        const double *place = corners[i / TURNS / STEPS];
        points[i][0] = place[0] + distance * cos(2 * M_PI * (double)(i % TURNS) / TURNS);
        points[i][1] = place[1] + distance * sin(2 * M_PI * (double)(i % TURNS) / TURNS);
    }
    es_body body = {.shape = {.type = ES_POLYGON, .point_count = 3, .points = corners[0]},
                    .material = host,
                    .elements = 400};
    es_model model = model_of(3, &body, 1);
    trial run;
    trial_open(&run, &model, 1, COUNT, points[0], 3, angles);
    es_source source = plane(ES_PLANE_SV, 50);
    trial_solve(&run, &source, 1);
    double worst[2] = {0, 0};
    for (size_t i = 0; i < COUNT; i++) {
        es_complex u[2];
        es_complex stress[3];
        shear_wave(3, 50, points[i], u, stress);
        worst[0] = fmax(worst[0], relative_error(run.probes.u + 2 * i, u, 2));
        worst[1] = fmax(worst[1], relative_error(run.probes.stress + 3 * i, stress, 3));
    }
    assert_below(worst[0], 5e-5);
    assert_below(worst[1], 4e-3);
    assert_below(cabs(run.outputs.far_s[1]) + cabs(run.outputs.far_p[1]), 1e-5);
    trial_close(&run);
}

/* With an invisible body the scattered field is nothing, on either side and for a force on either
 * side; and it is finite on a force, where the total is not. */
static void scattered_is_total_less_incident_everywhere(void **state) {
    (void)state;
    const double points[5][2] = {{2, 1}, {0.2, 0.1}, {-1.5, 0.3}, {-0.4, -0.2}, {0, 3}};
    es_source sources[3] = {force_at(2, 1, 1, 2 * I), force_at(0.2, 0.1, -1, 0.5),
                            plane(ES_PLANE_P, 10)};
    es_body body = ellipse(0, 0, host, 300);
    es_model model = model_of(3, &body, 1);
    trial run;
    trial_open(&run, &model, 3, 5, points[0], 3, angles);
    trial_solve(&run, sources, 3);
    assert_true(trial_warned(&run, "on a point force"));
    for (size_t i = 0; i < 15; i++) {
        bool is_on_force = i == 0 || i == 5 + 1;
        assert_int_equal(isnan(creal(run.probes.u[2 * i])) != 0, is_on_force);
        assert_int_equal(isnan(cimag(run.probes.stress[3 * i + 2])) != 0, is_on_force);
        assert_true(is_on_force || cabs(run.probes.u[2 * i]) > 1e-2);
    }
    assert_true(isnan(run.outputs.scattering_cross_section[0]));
    assert_true(isnan(run.outputs.extinction_cross_section[1]));
    run.outputs.scattered = true;
    trial_solve(&run, sources, 3);
    assert_false(trial_warned(&run, "on a point force"));
    for (size_t i = 0; i < 15; i++) {
        assert_below(cabs(run.probes.u[2 * i]) + cabs(run.probes.u[2 * i + 1]), 1e-5);
        assert_below(cabs(run.probes.stress[3 * i]) + cabs(run.probes.stress[3 * i + 2]), 1e-4);
    }
    trial_close(&run);
}

/* Between a point in a damped body and one outside, beside a hole. */
static void forces_are_reciprocal(void **state) {
    (void)state;
    const double points[2][2] = {{-1, 0.1}, {0.5, 1.7}};
    es_source sources[2] = {force_at(-1, 0.1, 1, 0), force_at(0.5, 1.7, 0, 1)};
    es_body bodies[2] = {ellipse(-1.2, 0, soft_and_damped, 240), ellipse(1.1, 0, cavity, 240)};
    for (int is_long = 0; is_long < 2; is_long++) {
        es_model model = model_of(is_long ? 0.05 : 2, bodies, 2);
        trial run;
        trial_open(&run, &model, 2, 2, points[0], 0, NULL);
        trial_solve(&run, sources, 2);
        assert_below(relative_error(&run.probes.u[3], &run.probes.u[4], 1), 1e-5);
        trial_close(&run);
    }
}

/* Moving the body by c multiplies a far field by exp(i (k_in d - k_out e).c). */
static void far_fields_are_measured_from_the_origin(void **state) {
    (void)state;
    const double shift[2] = {1e6, -3e5};
    const double k[2] = {3 / sqrt(3), 3};
    es_source source = plane(ES_PLANE_P, 0);
    source.amplitude = 2 - I;
    trial runs[2];
    for (int moved = 0; moved < 2; moved++) {
        es_body body = ellipse(moved * shift[0], moved * shift[1], stiff, 200);
        es_model model = model_of(3, &body, 1);
        trial_open(&runs[moved], &model, 1, 0, NULL, 3, angles);
        trial_solve(&runs[moved], &source, 1);
        assert_below(fabs(runs[moved].outputs.extinction_cross_section[0] /
                              runs[0].outputs.scattering_cross_section[0] -
                          1),
                     1e-4);
    }
    for (size_t i = 0; i < 3; i++) {
        double along =
            shift[0] * cos(angles[i] * M_PI / 180) + shift[1] * sin(angles[i] * M_PI / 180);
        es_complex p = runs[0].outputs.far_p[i] * cexp(I * k[0] * (shift[0] - along));
        es_complex s = runs[0].outputs.far_s[i] * cexp(I * (k[0] * shift[0] - k[1] * along));
        assert_below(relative_error(&runs[1].outputs.far_p[i], &p, 1), 1e-6);
        assert_below(relative_error(&runs[1].outputs.far_s[i], &s, 1), 1e-6);
    }
    trial_close(&runs[0]);
    trial_close(&runs[1]);
}

/* Bodies hundreds of wavelengths apart need thousands of directions. */
static void energy_balances_for_distant_bodies(void **state) {
    (void)state;
    es_body bodies[2] = {ellipse(-400, 0, stiff, 200), ellipse(300, 250, cavity, 200)};
    es_model model = model_of(3, bodies, 2);
    es_source sources[2] = {plane(ES_PLANE_P, 20), plane(ES_PLANE_SV, 100)};
    trial run;
    trial_open(&run, &model, 2, 0, NULL, 3, angles);
    trial_solve(&run, sources, 2);
    for (size_t i = 0; i < 2; i++) {
        assert_below(
            fabs(run.outputs.extinction_cross_section[i] / run.outputs.scattering_cross_section[i] -
                 1),
            1e-4);
    }
    trial_close(&run);
}

/* More waves than a block holds: a late one equals itself solved alone, as does a sum of two. */
static void blocks_and_sums_match_single_waves(void **state) {
    (void)state;
    enum { WAVES = 150, LATE = 147 };
    const double points[3][2] = {{2, 1}, {0.2, 0.1}, {0.94, 0.35}};
    es_source sources[WAVES];
    for (size_t i = 0; i < WAVES; i++) {
        sources[i] = plane(i % 2 ? ES_PLANE_SV : ES_PLANE_P, 2.0 * (double)i);
    }
    es_body body = ellipse(0, 0, stiff, 100);
    es_model model = model_of(2, &body, 1);
    trial run;
    trial_open(&run, &model, WAVES, 3, points[0], 3, angles);
    trial_want_estimate(&run, WAVES);
    trial_solve(&run, sources, WAVES);
    trial_solve(&run, sources + LATE, 1);
    const es_outputs *out = &run.outputs;
    es_complex *arrays[] = {out->boundary_u,   out->boundary_t, out->boundary_hoop, run.probes.u,
                            run.probes.stress, out->far_p,      out->far_s};
    const size_t sizes[] = {200, 200, 200, 6, 9, 3, 3};
    for (size_t a = 0; a < 7; a++) {
        assert_below(relative_error(arrays[a], arrays[a] + LATE * sizes[a], sizes[a]), 1e-10);
    }
    const double *scalars[] = {out->scattering_cross_section, out->extinction_cross_section,
                               out->error_estimate};
    for (size_t a = 0; a < 3; a++) {
        assert_below(fabs(scalars[a][0] / scalars[a][LATE] - 1), 1e-6);
    }
    assert_int_equal(es_solver_solve(run.solver, &(es_wave){2, sources + 1}, 1, out, NULL, NULL),
                     ES_OK);
    for (size_t a = 0; a < 7; a++) {
        for (size_t i = 0; i < sizes[a]; i++) {
            arrays[a][i] -= arrays[a][sizes[a] + i];
        }
        assert_below(relative_error(arrays[a], arrays[a] + 2 * sizes[a], sizes[a]), 1e-10);
    }
    assert_true(isnan(out->scattering_cross_section[0]));
    trial_close(&run);
}

static void amplitudes_from_zero_to_huge(void **state) {
    (void)state;
    const double points[2][2] = {{2, 1}, {0.2, 0.1}};
    const double amplitudes[4] = {0, 1, 1e-200, 1e100};
    es_source sources[4];
    for (size_t i = 0; i < 4; i++) {
        sources[i] = plane(ES_PLANE_P, 30);
        sources[i].amplitude = amplitudes[i];
    }
    es_body body = ellipse(0, 0, stiff, 60);
    es_model model = model_of(2, &body, 1);
    trial run;
    trial_open(&run, &model, 4, 2, points[0], 3, angles);
    trial_want_estimate(&run, 4);
    trial_solve(&run, sources, 4);
    const es_outputs *out = &run.outputs;
    assert_true(run.probes.u[0] == 0 && run.probes.stress[5] == 0 && out->far_s[1] == 0);
    assert_true(out->scattering_cross_section[0] == 0 && out->extinction_cross_section[0] == 0);
    assert_true(out->error_estimate[0] == 0);
    for (size_t i = 2; i < 4; i++) {
        assert_below(fabs(out->scattering_cross_section[i] / out->scattering_cross_section[1] - 1),
                     1e-10);
        assert_below(fabs(out->error_estimate[i] / out->error_estimate[1] - 1), 1e-6);
    }
    trial_close(&run);
}

/* Downstream a damped wave dies to exactly nothing; upstream it is beyond any double. */
static void strong_damping_gives_zeros_or_an_error(void **state) {
    (void)state;
    double points[2][2] = {{1e4, 0}, {2, 0}};
    es_body body = ellipse(0, 0, stiff, 60);
    es_model model = model_of(2, &body, 1);
    model.background.q_p = model.background.q_s = 2;
    es_source source = plane(ES_PLANE_P, 0);
    trial run;
    trial_open(&run, &model, 1, 2, points[0], 3, angles);
    trial_solve(&run, &source, 1);
    assert_true(run.probes.u[0] == 0 && run.probes.stress[0] == 0 && cabs(run.probes.u[2]) > 0.1);
    points[0][0] = -1e4;
    es_error error;
    assert_int_equal(trial_try(&run, &source, 1, NULL, &error), ES_NUMERICAL);
    assert_non_null(strstr(error.message, "damped"));
    run.outputs.scattered = true;
    trial_solve(&run, &source, 1);
    assert_true(run.probes.u[0] == 0);
    trial_close(&run);
}

/* The wave is 1 at the first body and nothing at the second, which the first does not feel. */
static void damped_bodies_far_apart(void **state) {
    (void)state;
    const double points[3][2] = {{2, 0.5}, {0.1, 0}, {1e4, 2}};
    es_body bodies[2] = {ellipse(0, 0, stiff, 60), ellipse(1e4, 0, stiff, 60)};
    es_source sources[2] = {plane(ES_PLANE_P, 0), force_at(-2, 0, 1, 1)};
    trial runs[2];
    for (size_t count = 1; count <= 2; count++) {
        es_model model = model_of(2, bodies, count);
        model.background.q_p = model.background.q_s = 2;
        trial_open(&runs[count - 1], &model, 2, 3, points[0], 0, NULL);
        trial_solve(&runs[count - 1], sources, 2);
    }
    for (size_t wave = 0; wave < 2; wave++) {
        const es_complex *u = runs[1].probes.u + 6 * wave;
        assert_below(relative_error(u, runs[0].probes.u + 6 * wave, 4), 1e-6);
        assert_below(cabs(u[4]) + cabs(u[5]), 1e-50);
    }
    trial_close(&runs[0]);
    trial_close(&runs[1]);
}

static void damping_across_the_model_spoils_far_fields(void **state) {
    (void)state;
    for (int hopeless = 0; hopeless < 2; hopeless++) {
        es_body bodies[2] = {ellipse(0, 0, stiff, 30), ellipse(hopeless ? 1400 : 60, 0, stiff, 30)};
        es_model model = model_of(2, bodies, 2);
        model.background.q_p = model.background.q_s = 2;
        es_source source = plane(ES_PLANE_SV, 0);
        trial run;
        trial_open(&run, &model, 1, 0, NULL, 3, angles);
        assert_int_equal(trial_try(&run, &source, 1, NULL, NULL), hopeless ? ES_NUMERICAL : ES_OK);
        assert_true(trial_warned(&run, "across the model"));
        trial_close(&run);
    }
}

static void bad_requests_name_their_place(void **state) {
    (void)state;
    double points[2][2] = {{2, 0}, {0, NAN}};
    double bad_angles[2] = {0, INFINITY};
    es_body body = ellipse(0, 0, stiff, 30);
    es_model model = model_of(1, &body, 1);
    es_source source = plane(ES_PLANE_P, 0);
    trial run;
    es_error error;
    trial_open(&run, &model, 1, 2, points[0], 2, bad_angles);
    assert_int_equal(trial_try(&run, &source, 1, NULL, &error), ES_INVALID);
    assert_string_equal(error.path, "/far_angles_deg/1");
    bad_angles[1] = 1e300;
    assert_int_equal(trial_try(&run, &source, 1, NULL, &error), ES_INVALID);
    assert_string_equal(error.path, "/probe_sets/0/points/1");
    points[1][1] = 0;
    assert_int_equal(trial_try(&run, &source, 0, NULL, &error), ES_OK);
    assert_int_equal(run.probes.region[1], 1);
    trial_want_estimate(&run, 1);
    run.outputs.reference = run.solver;
    assert_int_equal(trial_try(&run, &source, 1, NULL, &error), ES_INVALID);
    assert_string_equal(error.path, "/reference");
    trial_close(&run);
}

typedef struct {
    atomic_long calls, allowed;
    atomic_bool finished;
} watcher;

static bool count_call(void *user) {
    watcher *watch = user;
    return atomic_fetch_add(&watch->calls, 1) < watch->allowed;
}

static bool on_progress(void *user, const char *phase, double fraction) {
    if (strcmp(phase, "solving") == 0 && fraction == 1) {
        ((watcher *)user)->finished = true;
    }
    return count_call(user);
}

static bool on_reserve(void *user, size_t bytes) {
    (void)bytes;
    return count_call(user);
}

/* Wherever it is stopped; the sanitizers see that nothing leaks. */
static void cancelling_and_refusing_memory_stop_it(void **state) {
    (void)state;
    enum { SIDE = 40 };
    static double points[SIDE * SIDE][2];
    for (size_t i = 0; i < SIDE * SIDE; i++) {
        size_t row = i / SIDE;
        points[i][0] = 0.1 * (double)(i % SIDE) - 0.5;
        points[i][1] = 0.1 * (double)row - 0.5;
    }
    es_body body = ellipse(0, 0, stiff, 60);
    es_model model = model_of(1, &body, 1);
    es_source source = plane(ES_PLANE_P, 0);
    trial run;
    trial_open(&run, &model, 1, SIDE * SIDE, points[0], 3, angles);
    trial_want_estimate(&run, 1);
    for (int refuses = 0; refuses < 2; refuses++) {
        watcher watch = {.allowed = 1L << 30};
        es_control control = {2, &watch, refuses ? NULL : on_progress, refuses ? on_reserve : NULL};
        assert_int_equal(trial_try(&run, &source, 1, &control, NULL), ES_OK);
        assert_true(refuses || watch.finished);
        long calls = watch.calls;
        assert_true(calls > 1);
        for (long allowed = 0; allowed < calls; allowed += 1 + allowed / 3) {
            watch.calls = 0;
            watch.allowed = allowed;
            assert_int_equal(trial_try(&run, &source, 1, &control, NULL),
                             refuses ? ES_NO_MEMORY : ES_CANCELLED);
        }
    }
    trial_close(&run);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_invisible_wedge_changes_nothing),
        cmocka_unit_test(scattered_is_total_less_incident_everywhere),
        cmocka_unit_test(forces_are_reciprocal),
        cmocka_unit_test(far_fields_are_measured_from_the_origin),
        cmocka_unit_test(energy_balances_for_distant_bodies),
        cmocka_unit_test(blocks_and_sums_match_single_waves),
        cmocka_unit_test(amplitudes_from_zero_to_huge),
        cmocka_unit_test(strong_damping_gives_zeros_or_an_error),
        cmocka_unit_test(damped_bodies_far_apart),
        cmocka_unit_test(damping_across_the_model_spoils_far_fields),
        cmocka_unit_test(bad_requests_name_their_place),
        cmocka_unit_test(cancelling_and_refusing_memory_stop_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
