/* Traces against the Bessel series, transformed here from each signal's definition in time, by
 * another rule and on another contour than the program's. */
#include "helpers.h"
#include "series.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TIMES = 101, SIGNAL_STEPS = 1500 };

static const es_material host = {.density = 1, .lambda = 1, .mu = 1};
static const es_material stiff = {.density = 2, .lambda = 9, .mu = 4.5};

typedef struct {
    double (*signal)(double time);
    double signal_from, signal_to;
    es_material material;
    es_source_type wave;
    double point[2];
    double from, to;
    double highest, step, sigma; /* of the rule in frequency */
    double radius;
    bool scattered;
} experiment;

static double ricker(double time) { /* frequency 0.25, peak at 0 */
    double x = pow(M_PI * 0.25 * time, 2);
    return (1 - 2 * x) * exp(-x);
}

static double burst(double time) { /* frequency 0.3, 3 cycles, from 1 */
    return sin(0.6 * M_PI * (time - 1)) * pow(sin(0.1 * M_PI * (time - 1)), 2);
}

static double bump(double time) { /* its mean is not 0 */
    return exp(-pow((time - 6) / 1.5, 2));
}

static es_complex transform(const experiment *test, es_complex omega) {
    double step = (test->signal_to - test->signal_from) / SIGNAL_STEPS;
    es_complex sum = 0;
    for (int i = 0; i < SIGNAL_STEPS; i++) {
        double time = test->signal_from + (i + 0.5) * step;
        sum += test->signal(time) * cexp(I * omega * time) * step;
    }
    return sum;
}

/* The two-point Gauss rule on panels along Im omega = sigma. */
static void exact_trace(const experiment *test, double trace[TIMES][2]) {
    memset(trace, 0, sizeof(double[TIMES][2]));
    for (int node = 0; node < 2 * (int)(test->highest / test->step); node++) {
        int panel = node / 2;
        series_problem problem = {.omega = (panel + 0.5 + (node % 2 - 0.5) / sqrt(3)) * test->step +
                                           I * test->sigma,
                                  .background = host,
                                  .ring_count = 1,
                                  .radii = {test->radius},
                                  .materials = {test->material},
                                  .wave = test->wave};
        series *exact = series_create(&problem);
        es_complex u[2];
        if (test->scattered) {
            series_scattered(exact, test->point, u, NULL);
        } else {
            series_field(exact, series_region(exact, test->point), test->point, u, NULL);
        }
        series_destroy(exact);
        es_complex weight = transform(test, problem.omega) * test->step / (2 * M_PI);
        for (int i = 0; i < TIMES; i++) {
            double time = test->from + (test->to - test->from) * i / (TIMES - 1);
            for (int axis = 0; axis < 2; axis++) {
                trace[i][axis] += creal(weight * u[axis] * cexp(-I * problem.omega * time));
            }
        }
    }
}

static outcome run_pulse(const experiment *test, const char *material, const char *signal,
                         const char *outputs) {
    return run_job(
        job_of("{'model':{" HOST ",'bodies':[{'shape':{'type':'circle','radius':%g},%s}]},"
               "'incident':[{'type':'plane','wave':'%s'}],"
               "'outputs':{'points':[[%g,%g]]%s},"
               "'pulse':{'signal':%s,'time':{'start':%g,'stop':%g,'count':%d}}}",
               test->radius, material, test->wave == ES_PLANE_P ? "P" : "SV", test->point[0],
               test->point[1], outputs, signal, test->from, test->to, TIMES));
}

static double error_of(const experiment *test, outcome *done) {
    double wanted[TIMES][2];
    exact_trace(test, wanted);
    return relative_error(values_of(done, "points_trace", "1x1x101x2"), wanted, 2 * (size_t)TIMES);
}

static void expect_accuracy(const experiment *test, const char *material, const char *signal) {
    outcome done = run_pulse(test, material, signal, "");
    assert_below(error_of(test, &done), 1e-3);
    outcome_free(&done);
}

#define RICKER "{'type':'ricker','frequency':0.25,'delay':0}"

/* Half of the wavelet has passed the body by t = 0, where the window starts. */
static void ricker_that_arrives_before_zero(void **state) {
    (void)state;
    const experiment test = {ricker, -8, 8,    stiff, ES_PLANE_P, {1.5, 1}, 0,
                             8,      7,  0.05, 0.2,   1,          false};
    outcome done = run_pulse(&test, STIFF, RICKER, ",'error_estimate':true");
    double error = error_of(&test, &done);
    double estimate = *(const double *)values_of(&done, "error_estimate", "1");
    assert_below(error, 1e-3);
    assert_below(error, 2 * estimate);
    assert_below(estimate, 3e-3);
    assert_true(((const double *)values_of(&done, "time", "101"))[50] == 4);
    assert_null(info_of(&done, "points_u"));
    assert_null(info_of(&done, "boundary_u"));
    outcome_free(&done);
}

static void tone_burst_in_a_late_window(void **state) {
    (void)state;
    const experiment test = {
        burst, 1, 11, {.is_void = true}, ES_PLANE_SV, {-2, 0.5}, 5, 12, 14, 0.05, 0.15, 1, false};
    expect_accuracy(&test, "'material':'void'",
                    "{'type':'tone_burst','frequency':0.3,'cycles':3,'delay':1}");
}

/* A small body's echo is made of the signal's highest frequencies. */
static void the_faint_echo_of_a_small_body(void **state) {
    (void)state;
    const experiment test = {burst, 1,  11,  stiff, ES_PLANE_P, {-1, 0.5}, 0,
                             12,    40, 0.1, 0.25,  0.01,       true};
    outcome done =
        run_pulse(&test, STIFF, "{'type':'tone_burst','frequency':0.3,'cycles':3,'delay':1}",
                  ",'field':'scattered'");
    assert_below(error_of(&test, &done), 4e-4);
    outcome_free(&done);
}

/* The direct wave, ten thousand times the echo, passes just before the window opens. */
static void a_gated_echo_is_accurate_and_knows_its_error(void **state) {
    (void)state;
    const experiment test = {
        ricker, -8, 8, {.is_void = true}, ES_PLANE_P, {-12, 0}, 1, 14, 7, 0.04, 0.15, 0.02, true};
    const char *const meshes[] = {"'material':'void'", "'material':'void','elements':16"};
    for (int coarse = 0; coarse < 2; coarse++) {
        outcome done = run_pulse(&test, meshes[coarse], RICKER, ",'error_estimate':true");
        double error = error_of(&test, &done);
        double estimate = *(const double *)values_of(&done, "error_estimate", "1");
        assert_below(error, coarse ? 2 * estimate : 1e-3);
        assert_below(estimate, coarse ? 4 * error : 3e-3);
        outcome_free(&done);
    }
}

static const char *bump_samples(void) {
    static char text[2048];
    int used = snprintf(text, sizeof text, "{'type':'samples','dt':0.4,'values':[");
    for (int i = 0; i <= 30; i++) {
        used += snprintf(text + used, sizeof text - (size_t)used, "%.12g%s", bump(0.4 * i),
                         i < 30 ? "," : "]}");
    }
    return text;
}

static void samples_with_a_mean(void **state) {
    (void)state;
    const experiment test = {bump, -2, 14,   stiff, ES_PLANE_P, {0.3, 0.4}, 0,
                             14,   6,  0.05, 0.15,  1,          false};
    expect_accuracy(&test, STIFF, bump_samples());
}

/* Constant Q is defined on real frequencies, where this reference stays. A signal with a mean
 * shows most how a complex contour departs from them. */
static void damping_gives_the_traces_of_real_frequencies(void **state) {
    (void)state;
    const es_material lossy = {.density = 1, .lambda = 0.25, .mu = 0.25, .q_p = 3, .q_s = 3};
    const experiment test = {bump, -2, 14,    lossy, ES_PLANE_P, {0.3, 0.4}, 0,
                             16,   6,  0.025, 0,     1,          false};
    expect_accuracy(&test, "'material':{'density':1,'lambda':0.25,'mu':0.25,'q_p':3,'q_s':3}",
                    bump_samples());
}

static void a_soft_inclusion_rings_without_wrapping_around(void **state) {
    (void)state;
    const es_material soft = {.density = 0.1, .lambda = 0.009, .mu = 0.009};
    const experiment test = {ricker, -8, 8,    soft, ES_PLANE_P, {0.2, 0.1}, -12,
                             13,     7,  0.04, 0.15, 1,          false};
    outcome done =
        run_pulse(&test, "'material':{'density':0.1,'lambda':0.009,'mu':0.009}", RICKER, "");
    assert_below(error_of(&test, &done), 1e-3);
    const double(*trace)[2] = values_of(&done, "points_trace", "1x1x101x2");
    double early = 0;
    double late = 0;
    for (int i = 0; i < 24; i++) { /* until t = -6.25, the wavelet is below 1e-8 at the body */
        early = fmax(early, hypot(trace[i][0], trace[i][1]));
        late = fmax(late, hypot(trace[TIMES - 1 - i][0], trace[TIMES - 1 - i][1]));
    }
    assert_true(late > 0.5);
    assert_below(early, 2e-4 * late);
    outcome_free(&done);
}

/* In the plane, a line force's P front is sharp: it reaches distance 6 at 6 / sqrt(3). */
static void nothing_arrives_before_a_force_can_be_felt(void **state) {
    (void)state;
    outcome done = run_job(job_of(
        "{'model':{" HOST ",'bodies':[{" CIRCLE ",'material':'void'}]},"
        "'incident':[{'type':'point_force','position':[-3,2],'force':[1,0]}],"
        "'outputs':{'points':[[3,2],[0,0]]},'pulse':{'time':{'start':0,'stop':10,'count':101},"
        "'signal':{'type':'tone_burst','frequency':0.4,'cycles':2}}}"));
    const double(*trace)[TIMES][2] = values_of(&done, "points_trace", "1x2x101x2");
    double before = 0;
    double after = 0;
    for (int i = 0; i < TIMES; i++) {
        double *peak = 0.1 * i < 6 / sqrt(3) ? &before : &after;
        *peak = fmax(*peak, hypot(trace[0][i][0], trace[0][i][1]));
        assert_true(isnan(trace[1][i][0]));
    }
    assert_true(after > 0.01);
    assert_below(before, 1e-3 * after);
    outcome_free(&done);
}

/* The body is of the background's own material, so each trace is the signal, delayed. */
static void a_sweep_of_pulses_keeps_its_axes(void **state) {
    (void)state;
    outcome done = run_job(job_of(
        "{'model':{" HOST ",'bodies':[{" CIRCLE ",'material':{'density':1,'lambda':1,'mu':1}}]},"
        "'incident':[{'type':'plane','wave':'SV','angle_deg':0,'amplitude':2}],"
        "'outputs':{'points':[[-7,0]]},'sweep':{'path':'/incident/0/angle_deg','values':[180,0]},"
        "'pulse':{'signal':" RICKER ",'time':[-8,-7,-6.5,6,7,7.5]}}"));
    const double(*time)[6] = values_of(&done, "time", "2x6");
    double wanted[2][6][2] = {0};
    for (int i = 0; i < 6; i++) {
        wanted[0][i][1] = -2 * ricker(time[0][i] - 7);
        wanted[1][i][1] = 2 * ricker(time[1][i] + 7);
    }
    assert_below(relative_error(values_of(&done, "points_trace", "2x1x1x6x2"), wanted, 24), 1e-3);
    outcome_free(&done);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ricker_that_arrives_before_zero),
        cmocka_unit_test(tone_burst_in_a_late_window),
        cmocka_unit_test(the_faint_echo_of_a_small_body),
        cmocka_unit_test(a_gated_echo_is_accurate_and_knows_its_error),
        cmocka_unit_test(samples_with_a_mean),
        cmocka_unit_test(damping_gives_the_traces_of_real_frequencies),
        cmocka_unit_test(a_soft_inclusion_rings_without_wrapping_around),
        cmocka_unit_test(nothing_arrives_before_a_force_can_be_felt),
        cmocka_unit_test(a_sweep_of_pulses_keeps_its_axes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
