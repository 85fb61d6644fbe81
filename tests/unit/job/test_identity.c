/* What a solver_id depends on, and the stored text behind it. */
#include "helpers.h"
#include "job/materials.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool same_id(const char *model, const char *other) {
    es_job *first = job_of("{'model':{%s}," P_WAVE "}", model);
    es_job *second = job_of("{'model':{%s}," P_WAVE "}", other);
    bool same = strcmp(es_job_get_info(first)->solver_id, es_job_get_info(second)->solver_id) == 0;
    es_job_destroy(first);
    es_job_destroy(second);
    return same;
}

/* Users keep ids, so these may never change. They are what sha256sum gives for the texts. */
static void ids_are_pinned(void **state) {
    (void)state;
    es_job *job = job_of("{'model':{'omega':4," DISC "}," P_WAVE "}");
    assert_string_equal(es_job_get_info(job)->model_text,
                        "{\"omega\":4,\"background\":{\"density\":1,\"c_p\":1.7320508075688772e0,"
                        "\"c_s\":1},\"bodies\":[{\"shape\":{\"type\":\"circle\",\"radius\":1},"
                        "\"material\":{\"density\":2,\"c_p\":3,\"c_s\":1.5e0}}]}");
    assert_string_equal(es_job_get_info(job)->solver_id,
                        "02641e1d39c2f19fb5e4dfe7ab817b003a8a504ccd142048cae226a963052919");
    es_job_destroy(job);
    job = job_of("{'model':{'frequency':5e6,'background':'steel','bodies':["
                 "{'shape':{'type':'polygon','vertices':[[0,0],[0,1e-3],[2e-3,0],[0,0]],'bulges':["
                 "0,-0.25,0]},"
                 "'material':'void','elements':90},"
                 "{'shape':{'type':'spline','points':[[1,1],[2,1],[1,2]]},"
                 "'material':{'density':1e3,'young':2.5e30,'poisson':0,'q_p':20,'q_s':10}},"
                 "{'shape':{'type':'ellipse','center':[-5,0.1],'semi_axes':[1,2],'angle_deg':30},"
                 "'material':{'density':1e-20,'lambda':-1,'mu':3}},"
                 "{'shape':{'type':'rectangle','center':[0,9],'size':[1,2]},'material':'ice'}],"
                 "'mesh':{'elements_per_wavelength':12,'grading':false},"
                 "'solver':{'formulation':'pmchwt','method':'fast','rank':30}}," P_WAVE "}");

    assert_string_equal(es_job_get_info(job)->solver_id,
                        "d4d908450a4ed7f04a0df47c270b8e8e754531fa13dc766e7453abffa75ab34c");
    es_job_destroy(job);
}

#define WITH_SHAPE(shape) "'omega':4," HOST ",'bodies':[{'shape':{" shape "}," STIFF "}]"
#define POLYGON(rest) WITH_SHAPE("'type':'polygon','vertices':" rest)
#define WITH_MATERIAL(material) "'omega':4," HOST ",'bodies':[{" CIRCLE ",'material':" material "}]"

static void spelling_does_not_change_the_id(void **state) {
    (void)state;
    static const char *const pairs[][2] = {
        {"'omega':4," DISC, "'bodies':[{'material':{'c_s':15e-1,'c_p':3.0,'density':2},"
                            "'shape':{'radius':1.0,'type':'CIRCLE'}}]," HOST ",'omega':0.4E1"},
        {"'omega':4," DISC, "'omega':4," DISC ",'mesh':{'accuracy':0.001,'grading':true},"
                            "'solver':{'formulation':'auto','method':'Auto','tolerance':1e-6}"},
        {"'omega':4," DISC, WITH_SHAPE("'type':'circle','radius':1,'center':[-0.0,0]")},
        {"'omega':6.283185307179586," DISC, "'frequency':1," DISC},
        {WITH_SHAPE("'type':'ellipse','semi_axes':[1,2]"),
         WITH_SHAPE("'type':'ellipse','semi_axes':[1,2],'angle_deg':-0.0")},
        {WITH_MATERIAL("'Aluminum'"), WITH_MATERIAL("{'density':2700,'c_p':6300,'c_s':3130}")},
        {POLYGON("[[0,0],[2,0],[2,1],[0,1]]"), POLYGON("[[0,1],[2,1],[2,0],[-0.0,0]]")},
        {POLYGON("[[0,0],[2,0],[2,1],[0,1]]"), POLYGON("[[0,0],[2,0],[2,1],[0,1],[0,0]]")},
        {POLYGON("[[0,0],[2,0],[2,1],[0,1]]"), POLYGON("[[0,0],[2,0],[2,1],[0,1],[1e-16,0]]")},
        {POLYGON("[[0,0],[2,0],[2,1],[0,1]]"), POLYGON("[[0,0],[0,1],[2,1],[2,0],[0,0]]")},
        {POLYGON("[[0,0],[2,0],[2,1]]"), POLYGON("[[0,0],[2,0],[2,1]],'bulges':[0,0,0]")},
        {POLYGON("[[0,0],[2,0],[2,1]],'bulges':[0.2,0,0]"),
         POLYGON("[[2,1],[2,0],[0,0]],'bulges':[0,-0.2,0]")},
        {POLYGON("[[0,0],[2,0],[2,1]],'bulges':[0,0,0.2]"),
         POLYGON("[[0,0],[2,0],[2,1],[0,0]],'bulges':[0,0,0.2]")},
    };
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        if (!same_id(pairs[i][0], pairs[i][1])) {
            fail_msg("these differ: %s and %s", pairs[i][0], pairs[i][1]);
        }
    }
}

static void all_that_changes_the_matrix_changes_the_id(void **state) {
    (void)state;
    static const char *const models[] = {
        "'omega':4," DISC,
        "'omega':4.000000000000001," DISC,
        "'omega':4,'background':'steel','bodies':[{" CIRCLE "," STIFF "}]",
        "'omega':4," HOST ",'bodies':[{" CIRCLE "," STIFF ",'elements':100}]",
        "'omega':4," DISC ",'mesh':{'accuracy':1e-4}",
        "'omega':4," DISC ",'mesh':{'elements_per_wavelength':10}",
        "'omega':4," DISC ",'mesh':{'grading':false}",
        "'omega':4," DISC ",'solver':{'formulation':'pmchwt'}",
        "'omega':4," DISC ",'solver':{'formulation':'burton_miller'}",
        "'omega':4," DISC ",'solver':{'method':'fast'}",
        "'omega':4," DISC ",'solver':{'method':'dense'}",
        "'omega':4," DISC ",'solver':{'tolerance':1e-7}",
        "'omega':4," DISC ",'solver':{'rank':30}",
        WITH_MATERIAL("'void'"),
        WITH_MATERIAL("{'density':3,'c_p':3,'c_s':1.5}"),
        WITH_MATERIAL("{'density':2,'lambda':3,'mu':1.5}"),
        WITH_MATERIAL("{'density':2,'c_p':3,'c_s':1.5,'q_p':9}"),
        WITH_MATERIAL("{'density':2,'c_p':3,'c_s':1.5,'q_s':9}"),
        WITH_SHAPE("'type':'circle','radius':2"),
        WITH_SHAPE("'type':'circle','radius':1,'center':[0,1e-300]"),
        WITH_SHAPE("'type':'ellipse','semi_axes':[1,2]"),
        WITH_SHAPE("'type':'ellipse','semi_axes':[1,2],'angle_deg':1"),
        WITH_SHAPE("'type':'rectangle','size':[1,2]"),
        WITH_SHAPE("'type':'spline','points':[[0,0],[2,0],[2,1]]"),
        POLYGON("[[0,0],[2,0],[2,1]]"),
        POLYGON("[[0,0],[2,0],[2,1]],'bulges':[0.1,0,0]"),
        POLYGON("[[0,0],[2,0],[2,1]],'bulges':[0,0.1,0]"),
    };
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        for (size_t k = 0; k < i; k++) {
            if (same_id(models[i], models[k])) {
                fail_msg("these agree: %s and %s", models[i], models[k]);
            }
        }
        es_job *sent = job_of("{'model':{%s}," P_WAVE "}", models[i]);
        es_job *again = job_by_id(sent, P_WAVE);
        assert_string_equal(es_job_get_info(again)->model_text, es_job_get_info(sent)->model_text);
        es_job_destroy(again);
        es_job_destroy(sent);
    }
}

#define CRACK(more) "'cracks':[{'path':{'type':'polyline','vertices':[[2,0],[3,0]]" more "}]"

static void later_keys_are_pinned_and_left_out_at_their_defaults(void **state) {
    (void)state;
    static const char model[] =
        "'omega':4,'motion':'antiplane','background':{'layers':[{'material':'void'},"
        "{'top':0,'material':{'density':1,'c_p':2,'c_s':0}}]},'transducers':[{'center':[0,-1],"
        "'count':2,'pitch':2,'width':1,'load':'pressure','angle_deg':5},{'center':[9,0],'width':1}]"
        ","
        "'bodies':[{" CIRCLE
        ",'material':'void','cuts':true,'bond':{'normal':[1,-2],'shear':0}}]," CRACK(
            ",'bulges':[1]},'bond':{'shear':3}") ",'snap':1,'mesh':{'order':7}";
    es_job *job = job_of("{'model':{%s},'incident':[{'type':'guided'}]}", model);
    const char *text = es_job_get_info(job)->model_text;
    assert_int_equal(strlen(text), strlen(model) + 2);
    for (size_t i = 0; model[i]; i++) {
        assert_int_equal(text[i + 1], model[i] == '\'' ? '"' : model[i]);
    }
    es_job_destroy(job);
    assert_true(same_id("'omega':4," DISC,
                        "'omega':4,'background':{'layers':[{'material':{'density':1,"
                        "'c_p':1.7320508075688772,'c_s':1}}]},'motion':'in_plane','snap':0,"
                        "'bodies':[{" CIRCLE "," STIFF ",'cuts':false,'bond':{}}],'cracks':[],"
                        "'transducers':[],'mesh':{'order':'auto'}"));
    assert_true(same_id("'omega':4," HOST "," CRACK("}"),
                        "'omega':4," HOST
                        ",'bodies':[]," CRACK(",'bulges':[0]},'bond':{'shear':0}")));
}

static void expect_printf_digits(double value) {
    char wanted[64];
    snprintf(wanted, sizeof wanted, "%.16e", value);
    char *end = strchr(wanted, 'e');
    long exponent = strtol(end + 1, NULL, 10);
    while (end[-1] == '0') {
        end--;
    }
    snprintf(end - (end[-1] == '.'), 16, "e%ld,", exponent);
    if (value == floor(value) && value < 1e15) {
        snprintf(wanted, sizeof wanted, "%.0f,", value);
    }
    es_job *job = job_of("{'model':{'omega':%.17g," DISC "}," P_WAVE "}", value);
    assert_memory_equal(es_job_get_info(job)->model_text + strlen("{\"omega\":"), wanted,
                        strlen(wanted));
    es_job_destroy(job);
}

static void numbers_have_the_digits_that_printf_gives(void **state) {
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 5000; i++) {
        expect_printf_digits(pow(10, 44 * erand48(seed) - 22));
        expect_printf_digits(ldexp(1 + floor(erand48(seed) * 0x1p20), -(i % 40))); /* some tie */
    }
    for (int power = -30; power <= 30; power++) {
        expect_printf_digits(pow(10, power));
        expect_printf_digits(nextafter(pow(10, power), 0));
        expect_printf_digits(nextafter(pow(10, power), INFINITY));
    }
    expect_printf_digits(5e-324);
}

/* 300 points on a parabola, with `odd` for one of them. */
static const char *long_outline(const char *odd) {
    static char text[16384];
    int used = 0;
    for (int i = 0; i < 300; i++) {
        size_t room = sizeof text - (size_t)used;
        used += i == 100 ? snprintf(text + used, room, ",%s", odd)
                         : snprintf(text + used, room,
                                    i % 2 ? "%c\r\n [ %.17g ,\t%.9E ] " : "%c[%g,%.12f]",
                                    i ? ',' : '[', i / 7.0, i * i / 3e4);
    }
    snprintf(text + used, sizeof text - (size_t)used, "]");
    return text;
}

#define LONG_JOB(key) "{'model':{" WITH_SHAPE("'type':'polygon','" key "':%s") "}," P_WAVE "%s}"

/* Long lists bypass Jansson, unless their key is spelled with an escape. */
static void long_lists_read_as_short_ones_do(void **state) {
    (void)state;
    es_job *jobs[] = {
        job_of(LONG_JOB("vertices"), long_outline("[14.3,-0]"), ""),
        job_of(LONG_JOB("vertice\\u0073"), long_outline("[14.3,-0]"), ""),
        job_of(LONG_JOB("vertices"), long_outline("[14.3,9]"),
               ",'sweep':{'path':'/model/bodies/0/shape/vertices/100/1','values':[0]}")};
    for (int i = 1; i < 3; i++) {
        es_job *member = NULL;
        es_problem problem;
        assert_true(es_job_member(jobs[i], 0, &member, &problem));
        assert_string_equal(es_job_get_info(member)->model_text,
                            es_job_get_info(jobs[0])->model_text);
        es_job_destroy(member);
        es_job_destroy(jobs[i]);
    }
    es_job_destroy(jobs[0]);
    const char *const faults[] = {"[01,0]",    "[1.,0]",  "[.5,0]", "[+1,0]", "[0x1,0]",
                                  "[1e,0]",    "[nan,0]", "[1,0],", "[1]",    "[1,0,0]",
                                  "[1e101,0]", "null",    "[1,'0']"};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        es_problem packed = refusal_of(LONG_JOB("vertices"), long_outline(faults[i]), "");
        es_problem plain = refusal_of(LONG_JOB("vertice\\u0073"), long_outline(faults[i]), "");
        assert_string_equal(packed.detail, plain.detail);
        assert_string_equal(packed.pointer, plain.pointer);
    }
    assert_int_equal(refusal_of(LONG_JOB("vertices"), long_outline("[14.3,0]"), ",").line, 151);
    assert_string_equal(
        refusal_of(LONG_JOB("vertices"), long_outline("[14.3,0]"), ",'name':null").pointer,
        "/name");
}

static void every_named_material_is_a_valid_solid(void **state) {
    (void)state;
    size_t count = 0;
    const es_named_material *all = es_materials(&count);
    assert_true(count >= 12);
    for (size_t i = 0; i < count; i++) {
        char named[256];
        char spelled[256];
        snprintf(named, sizeof named, WITH_MATERIAL("'%s'"), all[i].name);
        snprintf(spelled, sizeof spelled, WITH_MATERIAL("{'density':%g,'c_p':%g,'c_s':%g}"),
                 all[i].density, all[i].c_p, all[i].c_s);
        assert_true(same_id(named, spelled));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ids_are_pinned),
        cmocka_unit_test(spelling_does_not_change_the_id),
        cmocka_unit_test(all_that_changes_the_matrix_changes_the_id),
        cmocka_unit_test(later_keys_are_pinned_and_left_out_at_their_defaults),
        cmocka_unit_test(numbers_have_the_digits_that_printf_gives),
        cmocka_unit_test(long_lists_read_as_short_ones_do),
        cmocka_unit_test(every_named_material_is_a_valid_solid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
