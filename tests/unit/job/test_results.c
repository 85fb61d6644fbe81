/* The arrays of plain jobs and sweeps: their names, axes and values; and part files. */
#include "helpers.h"
#include "series.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static series *exact_disc(double omega, double density, es_source_type wave, double angle_deg) {
    const series_problem problem = {
        .omega = omega,
        .background = {.density = 1, .lambda = 1, .mu = 1},
        .ring_count = 1,
        .radii = {1},
        .materials = {{.density = density, .lambda = 4.5 * density, .mu = 2.25 * density}},
        .wave = wave,
        .angle_deg = angle_deg};
    return series_create(&problem);
}

static double field_error(series *exact, double x, double y, const es_complex *got) {
    const double point[2] = {x, y};
    es_complex u[2];
    series_field(exact, series_region(exact, point), point, u, NULL);
    return relative_error(got, u, 4);
}

static void every_output_has_its_name_axes_and_values(void **state) {
    (void)state;
    outcome done = run_job(job_of(
        "{'model':{'omega':2," HOST ",'bodies':[{" CIRCLE "," STIFF ",'elements':200.0}]},"
        "'incident':[{'type':'plane','wave':'p','angle_deg':[0,20]},"
        "{'type':'Plane','wave':'sv','angle_deg':70,'amplitude':[0,2]},"
        "{'type':'sum','waves':[{'type':'plane','wave':'P','angle_deg':[0,20]}]}],"
        "'outputs':{'points':[[2,1]],'grid':{'x':{'start':0,'stop':3,'count':3},'y':[0.5,-2]},"
        "'stress':true,'far_field':{'angles_deg':[0,40,180]},'error_estimate':true}}"));
    static const char *const shapes[][2] = {{"nodes", "200x2"},
                                            {"node_body", "200"},
                                            {"boundary_u", "4x200x2"},
                                            {"boundary_t", "4x200x2"},
                                            {"boundary_hoop", "4x200x2"},
                                            {"points", "1x2"},
                                            {"points_region", "1"},
                                            {"points_stress", "4x1x3"},
                                            {"grid_y", "2"},
                                            {"grid_stress", "4x2x3x3"},
                                            {"far_angles_deg", "3"},
                                            {"error_estimate", "4"},
                                            {"extinction_cross_section", "4"}};
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        values_of(&done, shapes[i][0], shapes[i][1]);
    }
    assert_memory_equal(values_of(&done, "grid_x", "3"), ((double[]){0, 1.5, 3}), 24);
    assert_memory_equal(values_of(&done, "grid_region", "2x3"), ((int32_t[]){1, 0, 0, 0, 0, 0}),
                        24);
    const es_complex(*grid)[2][3][2] = values_of(&done, "grid_u", "4x2x3x2");
    const es_complex(*u)[2] = values_of(&done, "points_u", "4x1x2");
    series *exact = exact_disc(2, 2, ES_PLANE_P, 20);
    assert_below(field_error(exact, 2, 1, u[1]), 1e-3);
    assert_below(field_error(exact, 1.5, -2, grid[1][1][1]), 1e-3);
    assert_below(field_error(exact, 0, 0.5, grid[1][0][0]), 1e-3);
    es_complex far[2];
    series_far_field(exact, 40, &far[0], &far[1]);
    assert_below(cabs(((const es_complex *)values_of(&done, "far_p", "4x3"))[4] / far[0] - 1),
                 1e-3);
    assert_below(cabs(((const es_complex *)values_of(&done, "far_s", "4x3"))[4] / far[1] - 1),
                 1e-3);
    series_destroy(exact);

    exact = exact_disc(2, 2, ES_PLANE_SV, 70);
    assert_below(field_error(exact, 2, 1, (es_complex[]){u[2][0] / (2 * I), u[2][1] / (2 * I)}),
                 1e-3);
    assert_below(cabs(u[0][0] + u[1][0] - u[3][0]), 1e-10);
    double wanted[2];
    series_cross_sections(exact, &wanted[0], &wanted[1]);
    const double *sections = values_of(&done, "scattering_cross_section", "4");
    assert_below(fabs(sections[2] / wanted[0] - 1), 1e-3);
    assert_true(isnan(sections[3]));
    series_destroy(exact);
    outcome_free(&done);
}

static void the_three_ways_to_give_a_material_agree(void **state) {
    (void)state;
    const char *const pairs[] = {"'c_p':3,'c_s':1.5", "'lambda':9,'mu':4.5",
                                 "'young':12,'poisson':0.33333333333333333"};
    series *exact = exact_disc(2, 2, ES_PLANE_P, 0);
    for (int i = 0; i < 3; i++) {
        outcome done = run_job(job_of("{'model':{'frequency':%.17g," HOST ",'bodies':[{" CIRCLE
                                      ",'material':{'density':2,%s}}]}," P_WAVE
                                      ",'outputs':{'points':[[0.2,0.3]],'boundary':false}}",
                                      1 / M_PI, pairs[i]));
        assert_below(field_error(exact, 0.2, 0.3, values_of(&done, "points_u", "1x1x2")), 1e-3);
        assert_null(info_of(&done, "boundary_u"));
        outcome_free(&done);
    }
    series_destroy(exact);
}

static void a_damped_background_has_no_cross_sections(void **state) {
    (void)state;
    outcome done = run_job(
        job_of("{'model':{'omega':1,'background':{'density':1,'lambda':1,'mu':1,'q_s':9},'bodies':["
               "{" CIRCLE "," STIFF "}]}," P_WAVE ",'outputs':{'far_field':{'angles_deg':[0]}}}"));
    assert_non_null(info_of(&done, "far_p"));
    assert_null(info_of(&done, "scattering_cross_section"));
    outcome_free(&done);
}

typedef struct {
    size_t appends, bytes, largest, reserved;
    es_complex last[2];
} tally;

static bool declare_any(void *user, const es_array_info *info) {
    (void)user;
    return info->name[0];
}

static bool tally_boundary(void *user, const char *name, const void *data, size_t bytes) {
    tally *seen = user;
    if (strcmp(name, "boundary_u") == 0) {
        seen->appends++;
        seen->bytes += bytes;
        seen->largest = bytes > seen->largest ? bytes : seen->largest;
    } else if (strcmp(name, "points_u") == 0) {
        memcpy(seen->last, (const char *)data + bytes - sizeof seen->last, sizeof seen->last);
    }
    return true;
}

static bool tally_reserve(void *user, size_t bytes) {
    tally *seen = user;
    seen->reserved = bytes > seen->reserved ? bytes : seen->reserved;
    return true;
}

static void many_waves_go_in_blocks_of_bounded_memory(void **state) {
    (void)state;
    es_job *job = job_of("{'model':{'omega':0.5," HOST ",'bodies':[{" CIRCLE "," STIFF
                         ",'elements':32}]},'incident':[{'type':'plane','wave':'P','angle_deg':"
                         "{'start':0,'stop':90,'count':40000}}],'outputs':{'points':[[9,0]]}}");
    tally seen = {0};
    const es_array_sink sink = {&seen, declare_any, tally_boundary};
    const es_control control = {.threads = 1, .user = &seen, .reserve = tally_reserve};
    es_solver *solver = NULL;
    es_problem problem;
    es_job_stats stats;
    es_job_estimate estimate;
    assert_true(es_job_factor(job, NULL, &solver, &problem));
    assert_true(es_job_check_cached(job, NULL, solver, &estimate, &problem));
    assert_true(es_job_run(job, solver, NULL, &control, &sink, &stats, &problem));
    assert_int_equal(seen.bytes, 40000 * 32 * 32);
    assert_int_equal(seen.appends, 2);
    assert_true(seen.reserved > 2 * seen.largest);
    assert_below(fabs((double)estimate.run_bytes / (double)seen.reserved - 1), 0.3);
    series *exact = exact_disc(0.5, 2, ES_PLANE_P, 90);
    assert_below(field_error(exact, 9, 0, seen.last), 1e-2);
    series_destroy(exact);
    es_solver_destroy(solver);
    es_job_destroy(job);
}

static bool open_listed(void *user, size_t index, es_array_source *source) {
    *source = ((const es_array_source *)user)[index];
    return true;
}

static bool read_numbers(void *user, size_t index, uint64_t offset, void *data, size_t bytes) {
    (void)index;
    memcpy(data, (const char *)user + offset, bytes);
    return true;
}

static void a_sweep_pads_members_that_have_fewer_modes(void **state) {
    (void)state;
    static double numbers[] = {1, 2, 3, 4, 5, 6};
    const es_array_info shapes[] = {{"mode_reflection", ES_FLOAT64, 2, {2, 1}},
                                    {"mode_reflection", ES_FLOAT64, 2, {2, 3}},
                                    {"mode_reflection", ES_FLOAT64, 2, {2, 0}}};
    es_array_source members[3];
    for (int i = 0; i < 3; i++) {
        members[i] = (es_array_source){numbers, 1, &shapes[i], read_numbers};
    }
    es_job *job =
        job_of("{'model':{" DISC "}," P_WAVE ",'sweep':{'path':'/model/omega','values':[1,2,3]}}");
    es_result *result = NULL;
    es_problem problem;
    assert_true(
        es_result_open(job, &(es_member_arrays){members, open_listed, NULL}, &result, &problem));
    const es_array_source *whole = es_result_source(result);
    const double wanted[18] = {1, NAN, NAN, 2,   NAN, NAN, 1,   2,   3,
                               4, 5,   6,   NAN, NAN, NAN, NAN, NAN, NAN};
    char got[sizeof wanted];
    assert_int_equal(es_array_bytes(&whole->arrays[1]), sizeof wanted);
    for (size_t at = 0; at < sizeof got; at += 18) { /* out of step with numbers and rows */
        assert_true(whole->read(whole->user, 1, at, got + at, 18));
    }
    assert_memory_equal(got, wanted, sizeof wanted);
    es_result_close(result);
    es_job_destroy(job);
}

#define DENSITIES                                                                                  \
    "'outputs':{'points':[[0.5,0],[2,1]]},'sweep':{'path':'/model/bodies/0/material/density',"     \
    "'values':{'start':0.5,'stop':4.5,'count':3}}"

/* By solver_id too, the speeds stay fixed as the density changes. */
static void a_sweep_stacks_its_members(void **state) {
    (void)state;
    es_job *stored = job_of("{'model':{'omega':2," DISC "}," P_WAVE "}");
    es_job *jobs[] = {job_of("{'model':{'omega':2," DISC "}," P_WAVE "," DENSITIES "}"),
                      job_by_id(stored, P_WAVE "," DENSITIES)};
    for (int way = 0; way < 2; way++) {
        outcome done = run_job(jobs[way]);
        const double *densities = values_of(&done, "sweep_values", "3");
        const es_complex(*u)[2][2] = values_of(&done, "points_u", "3x1x2x2");
        assert_memory_equal(densities, ((double[]){0.5, 2.5, 4.5}), 24);
        values_of(&done, "points", "3x2x2");
        assert_null(info_of(&done, "nodes"));
        assert_null(info_of(&done, "boundary_u"));
        for (int i = 0; i < 3; i++) {
            series *exact = exact_disc(2, densities[i], ES_PLANE_P, 0);
            assert_below(field_error(exact, 2, 1, u[i][1]), 1e-3);
            series_destroy(exact);
        }
        outcome_free(&done);
    }
    es_job_destroy(stored);
}

#define BODY(inside) HOST ",'bodies':[{" inside "}]"

static void a_member_is_the_job_that_could_have_been_sent(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"'omega':4," DISC, "/model/frequency", "'frequency':0.25," DISC},
        {DISC, "/model/omega", "'omega':0.25," DISC},
        {"'omega':4," DISC, "/model/mesh/accuracy", "'omega':4," DISC ",'mesh':{'accuracy':0.25}"},
        {"'omega':4," DISC, "/model/bodies/0/shape/center/1",
         "'omega':4," BODY("'shape':{'type':'circle','radius':1,'center':[0,0.25]}," STIFF)},
        {"'omega':4," BODY(CIRCLE ",'material':'lead'"), "/model/bodies/0/material/q_s",
         "'omega':4," BODY(CIRCLE ",'material':{'density':11400,'c_p':2160,'c_s':700,'q_s':0.25}")},
        {"'omega':4," BODY("'shape':{'type':'polygon','vertices':[[0,0],[0,1],[1,0]]}," STIFF),
         "/model/bodies/0/shape/vertices/0/1",
         "'omega':4," BODY("'shape':{'type':'polygon','vertices':[[0,0.25],[0,1],[1,0]]}," STIFF)},
        {"'omega':4," DISC, "/incident/0/angle_deg", "'omega':4," DISC},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        es_job *sweep =
            job_of("{'model':{%s}," P_WAVE ",'sweep':{'path':'%s','values':[0.5,0.25]}}",
                   cases[i][0], cases[i][1]);
        es_job *alone = job_of("{'model':{%s}," P_WAVE "}", cases[i][2]);
        es_job *member = NULL;
        es_problem problem;
        assert_false(es_job_member(sweep, 2, &member, &problem));
        assert_true(es_job_member(sweep, 1, &member, &problem));
        assert_string_equal(es_job_get_info(member)->model_text,
                            es_job_get_info(alone)->model_text);
        assert_string_equal(es_job_get_info(member)->solver_id, es_job_get_info(alone)->solver_id);
        es_job_destroy(member);
        es_job_destroy(alone);
        es_job_destroy(sweep);
    }
}

static void a_part_file_is_whole_or_refused(void **state) {
    (void)state;
    char folder[] = "/tmp/elascat-part-XXXXXX";
    char path[64];
    assert_non_null(mkdtemp(folder));
    assert_true(es_part_path(path, sizeof path, folder, 7));
    es_part *part = NULL;
    es_problem problem;
    const es_array_info info = {"far_p", ES_COMPLEX128, 2, {1, 2}};
    const double values[4] = {1, 2, 3, 4};
    const es_job_stats stats = {.dofs = 12, .method = ES_DENSE, .warnings = {1, {"coarse"}}};
    assert_true(es_part_create(path, &part, &problem));
    const es_array_sink *sink = es_part_sink(part);
    assert_true(sink->declare(sink->user, &info) && sink->append(sink->user, "far_p", values, 16));
    assert_false(es_part_finish(part, &stats, NULL, &problem));
    assert_int_not_equal(access(path, F_OK), 0);
    assert_true(sink->append(sink->user, "far_p", values + 2, 16));
    assert_true(es_part_finish(part, &stats, NULL, &problem));
    es_part_close(part);

    assert_true(es_part_open(path, &part, &problem));
    const es_array_source *source = es_part_source(part);
    double read[4];
    assert_null(es_part_problem(part));
    assert_true(source->read(source->user, 0, 0, read, sizeof read));
    assert_memory_equal(read, values, sizeof read);
    assert_false(source->read(source->user, 0, 8, read, sizeof read));
    assert_int_equal(es_part_stats(part)->dofs, 12);
    assert_string_equal(es_part_stats(part)->warnings.messages[0], "coarse");
    es_part_close(part);

    for (off_t size = 200; size >= 0; size -= 50) {
        assert_int_equal(truncate(path, size), 0);
        assert_false(es_part_open(path, &part, &problem));
        assert_int_equal(problem.status, ES_PROBLEM_STORAGE);
    }
    assert_int_equal(unlink(path), 0);
    assert_int_equal(rmdir(folder), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_output_has_its_name_axes_and_values),
        cmocka_unit_test(the_three_ways_to_give_a_material_agree),
        cmocka_unit_test(a_damped_background_has_no_cross_sections),
        cmocka_unit_test(many_waves_go_in_blocks_of_bounded_memory),
        cmocka_unit_test(a_sweep_pads_members_that_have_fewer_modes),
        cmocka_unit_test(a_sweep_stacks_its_members),
        cmocka_unit_test(a_member_is_the_job_that_could_have_been_sent),
        cmocka_unit_test(a_part_file_is_whole_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
