/* Bad jobs get the culprit's pointer and a cause. */
#include "helpers.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *job, *pointer, *words;
} bad_job;

static void expect_refusals(const bad_job *cases, size_t count) {
    for (size_t i = 0; i < count; i++) {
        es_problem problem = refusal_of("%s", cases[i].job);
        if (problem.status != ES_PROBLEM_INVALID ||
            strcmp(problem.pointer, cases[i].pointer) != 0 ||
            !strstr(problem.detail, cases[i].words)) {
            fail_msg("%s gave %d at \"%s\": %s", cases[i].job, problem.status, problem.pointer,
                     problem.detail);
        }
    }
}

#define MODEL(model) "{'model':{" model "}," P_WAVE "}"
#define BODIES(bodies) "'omega':4," HOST ",'bodies':[" bodies "]"
#define SHAPE(shape) MODEL(BODIES("{'shape':{" shape "}," STIFF "}"))
#define MATERIAL(material) MODEL(BODIES("{" CIRCLE ",'material':" material "}"))
#define WITH(rest) "{'model':{'omega':4," DISC "}," P_WAVE "," rest "}"
#define HOLE_UNDER(waves)                                                                          \
    "{'model':{" BODIES("{" CIRCLE ",'material':'void'}") "},'incident':[" waves "]}"
#define FORCE_AT(position) "{'type':'point_force','position':" position ",'force':[1,0]}"

static void models(void **state) {
    (void)state;
    static const bad_job cases[] = {
        {"[]", "", "must be an object"},
        {"{" P_WAVE "}", "/model", "solver_id"},
        {WITH("'solver_id':'ab'"), "/solver_id", "not both"},
        {"{'solver_id':'ab'," P_WAVE "}", "/solver_id", "64 hexadecimal"},
        {WITH("'ouputs':{}"), "/ouputs", "Did you mean \"outputs\""},
        {WITH("'a/b~':1"), "/a~1b~0", "unknown key"},
        {MODEL("'Omega':4," DISC), "/model/Omega", "Did you mean \"omega\""},
        {MODEL(DISC), "/model/omega", "frequency"},
        {MODEL("'omega':0," DISC), "/model/omega", "positive number, not 0"},
        {MODEL("'frequency':'4'," DISC), "/model/frequency", "not the text"},
        {MODEL("'omega':4,'frequency':1," DISC), "/model/frequency", "not both"},
        {MODEL("'omega':4,'omega_imag':1," DISC), "/model/omega_imag", "unknown key"},
        {MODEL("'omega':4,'background':'void','bodies':[]"), "/model/bodies", "specimen"},
        {MODEL(BODIES("{" CIRCLE "," STIFF ",'elements':3.5}")), "/model/bodies/0/elements",
         "whole"},
        {SHAPE("'type':'circle','raduis':1"), "/model/bodies/0/shape/raduis", "mean \"radius\""},
        {SHAPE("'type':'circle','centre':[0,0]"), "/model/bodies/0/shape/centre",
         "mean \"center\""},
        {SHAPE("'typ':'circle'"), "/model/bodies/0/shape/typ", "mean \"type\""},
        {SHAPE("'type':'elipse'"), "/model/bodies/0/shape/type", "mean \"ellipse\""},
        {SHAPE("'type':'circle'"), "/model/bodies/0/shape/radius", "missing"},
        {SHAPE("'type':'rectangle','size':[1,-1]"), "/model/bodies/0/shape/size/1", "positive"},
        {SHAPE("'type':'polygon','vertices':[[0,0],[1,0],[1]]"), "/model/bodies/0/shape/vertices/2",
         "pair"},
        {SHAPE("'type':'polygon','vertices':[[0,0],[1,0],[1,1]],'bulges':[0,0]"),
         "/model/bodies/0/shape/bulges", "3, not 2"},
        {MATERIAL("'steal'"), "/model/bodies/0/material", "mean \"steel\""},
        {MATERIAL("{'density':1,'c_p':1,'c_s':1}"), "/model/bodies/0/material/c_p", "no solid"},
        {MATERIAL("{'density':1,'c_p':1,'c_s':-1}"), "/model/bodies/0/material/c_s", "positive"},
        {MATERIAL("{'density':1,'c_p':2,'mu':1}"), "/model/bodies/0/material/mu", "one pair"},
        {MATERIAL("{'density':1,'young':1,'poisson':0.5}"), "/model/bodies/0/material/poisson",
         "0.5"},
    };
    expect_refusals(cases, sizeof cases / sizeof *cases);
}

static void the_library_s_errors_point_into_the_job(void **state) {
    (void)state;
    static const bad_job cases[] = {
        {SHAPE("'type':'polygon','vertices':[[0,0],[2,1],[2,0],[0,2]]"), "/model/bodies/0/shape",
         "cross"},
        {SHAPE("'type':'polygon','vertices':[[0,0],[1,1],[2,2]]"), "/model/bodies/0/shape", "area"},
        {MODEL(BODIES("{" CIRCLE "," STIFF
                      "},{'shape':{'type':'circle','radius':1,'center':[1,0]}," STIFF "}")),
         "/model/bodies/1/shape", "cross"},
        {HOLE_UNDER("{'type':'plane','wave':'P','angle_deg':[1,2,3]}," FORCE_AT("[0,0]")),
         "/incident/1/position", "void"},
        {HOLE_UNDER(
             "{'type':'sum','waves':[{'type':'plane','wave':'P','angle_deg':[1,2]}," FORCE_AT(
                 "[0,0]") "]}"),
         "/incident/0/waves/1/position", "void"},
    };
    expect_refusals(cases, sizeof cases / sizeof *cases);
}

#define RANGE(count) "{'start':0,'stop':9,'count':" #count "}"

static void sizes(void **state) {
    (void)state;
    static const bad_job cases[] = {
        {MODEL(BODIES("{" CIRCLE "," STIFF ",'elements':1e30}")), "/model/bodies/0/elements",
         "16000000"},
        {WITH("'outputs':{'grid':{'x':" RANGE(65536) ",'y':" RANGE(65536) "}}"), "/outputs/grid",
         "4294967296 in all"},
        {WITH("'outputs':{'far_field':{'angles_deg':" RANGE(18446744073709551617) "}}"),
         "/outputs/far_field/angles_deg/count", "100000"},
        {HOLE_UNDER("{'type':'plane','wave':'P','angle_deg':" RANGE(100000) "}," FORCE_AT("[3,0]")),
         "/incident", "100001 waves"},
        {"{'model':{'omega':4," DISC "},'incident':[{'type':'plane','wave':'P','angle_deg':" RANGE(
             100000) "}],'outputs':{'grid':{'x':" RANGE(2048) ",'y':" RANGE(2048) "}}}",
         "/outputs", "64 GiB"},
        {"[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "", "33 deep"},
    };
    expect_refusals(cases, sizeof cases / sizeof *cases);
}

#define LAYERS(list) "'omega':4,'background':{'layers':[{'material':'void'}," list "]}"
#define PROBE(more)                                                                                \
    "'omega':4," HOST ",'transducers':[{'center':[0,0],'count':3,'pitch':1," more "}]"
#define UNDER(model, wave) "{'model':{" model "},'incident':[{" wave "}]}"

static void combinations_without_meaning(void **state) {
    (void)state;
    static const bad_job cases[] = {
        {HOLE_UNDER("{'type':'plane','wave':'SH'}"), "/incident/0/wave", "antiplane"},
        {MODEL("'omega':4,'motion':'antiplane'," DISC), "/incident/0/wave", "\"SH\""},
        {UNDER("'omega':4,'motion':'antiplane'," DISC,
               "'type':'point_force','position':[3,0],'force':[1,0]"),
         "/incident/0/force", "[fz]"},
        {MODEL("'omega':4,'background':'void','bodies':[{" CIRCLE "," STIFF "}]"), "/incident/0",
         "transducer"},
        {HOLE_UNDER("{'type':'guided'}"), "/incident/0", "layers"},
        {HOLE_UNDER("{'type':'transducer'}"), "/incident/0", "no \"transducers\""},
        {WITH("'outputs':{'modes':true}"), "/outputs/modes", "layers"},
        {MODEL(LAYERS("{'top':0,'material':'steel'},{'top':1,'material':'ice'}")),
         "/model/background/layers/2/top", "below 0"},
        {"{'model':{" LAYERS(
             "{'top':0,'material':'steel'}") "}," P_WAVE
                                             ",'outputs':{'far_field':{'angles_deg':[0]}}}",
         "/outputs/far_field", "uniform"},
        {MODEL(PROBE("'width':2")), "/model/transducers/0/width", "overlaps"},
        {UNDER(PROBE("'width':1"), "'type':'transducer','element':[0,3]"), "/incident/0/element/1",
         "0 to 2"},
        {UNDER(PROBE("'width':1"), "'type':'transducer','delays':[0,3]"), "/incident/0/delays",
         "3, not 2"},
        {MODEL("'omega':4," DISC ",'mesh':{'order':4},'solver':{'rank':9}"), "/model/mesh/order",
         "rank"},
    };
    expect_refusals(cases, sizeof cases / sizeof *cases);
}

static void a_hint_mends_spelling_and_changes_no_physics(void **state) {
    (void)state;
    static const char *const unhinted[] = {MATERIAL("'glass'"),
                                           MATERIAL("'gold'"),
                                           MATERIAL("'silicon'"),
                                           MATERIAL("'steel 316'"),
                                           MATERIAL("{'density':1,'c_p':2,'k_s':1}"),
                                           HOLE_UNDER("{'type':'plane','wave':'S'}"),
                                           HOLE_UNDER("{'type':'plane','wave':'P','angle_rad':1}"),
                                           MODEL("'frequency_mhz':4," DISC),
                                           MODEL("'frequency':4,'omeg':1," DISC),
                                           "{'model':{'frequncy':1}," P_WAVE ",'pulse':{}}"};
    for (size_t i = 0; i < sizeof unhinted / sizeof *unhinted; i++) {
        es_problem problem = refusal_of("%s", unhinted[i]);
        assert_non_null(strstr(problem.detail, "unknown"));
        assert_null(strstr(problem.detail, "Did you mean"));
    }
    es_problem problem = refusal_of(MATERIAL("{'density':1,'young':1,'nu':0.3}"));
    assert_non_null(strstr(problem.detail, "mean \"poisson\""));
}

#define SWEEP(path, values) "'sweep':{'path':'" path "','values':" values "}"
#define PULSE(signal, time) "'pulse':{'signal':{" signal "},'time':" time "}"
#define RICKER "'type':'ricker','frequency':1"
#define PULSED(outputs, pulse) "{'model':{" DISC "}," P_WAVE ",'outputs':{" outputs "}," pulse "}"

static void studies(void **state) {
    (void)state;
    static const bad_job cases[] = {
        {WITH(SWEEP("/model/bodies/0/material/density", "[1,2,-1,-2]")), "/sweep/values/2",
         "positive"},
        {WITH(SWEEP("/model/bodies/0/material/c_s", "{'start':1,'stop':3,'count':10000}")),
         "/sweep/values", "value 7990 "},
        {WITH(SWEEP("/model/bodies/0/elements", "[40,50.5,60]")), "/sweep/values/1", "whole"},
        {WITH(SWEEP("/model/bodies/0/material/q_s", "[0,5]")), "/sweep/values/0", "positive"},
        {WITH(SWEEP("/model/omega", "[1,1e9,2]")), "/sweep/values/1", "wavelengths"},
        {WITH(SWEEP("/model/bodies/0/material/densty", "[1]")), "/sweep/path", "mean \"density\""},
        {WITH(SWEEP("/model/bodies/1/material/density", "[1]")), "/sweep/path", "nowhere"},
        {WITH(SWEEP("/model/bodies/0/shape", "[1]")), "/sweep/path", "number"},
        {WITH(SWEEP("model/omega", "[1]")), "/sweep/path", "JSON Pointer"},
        {"{'model':{" BODIES(
             "{" CIRCLE "," STIFF "},{'shape':{'type':'circle','radius':0.5,'center':[9,0]}," STIFF
             "}") "}," P_WAVE "," SWEEP("/model/bodies/1/shape/center/0", "[3,2,0,1,-1,-3]") "}",
         "/sweep/values/3", "cross"},
        {"{'model':{" BODIES("{" CIRCLE "," STIFF "},{" CIRCLE "," STIFF
                             "}") "}," P_WAVE "," SWEEP("/model/omega", "[3,2]") "}",
         "/model/bodies/1/shape", ""},
        {WITH("'outputs':{'points':[[2,0]]}," PULSE(RICKER, "[0,1]")), "/model/omega", "remove"},
        {PULSED("", PULSE(RICKER, "[0,1]")), "/outputs/points", "needs"},
        {WITH("'sweep':[{'path':'/model/omega','values':[1]},{'path':'/model/"
              "frequency','values':[1]}]"),
         "/sweep/1/path", "already"},
        {WITH("'sweep':[{'path':'/model/omega','values':[1]},{'path':'/model/bodies/0/bond/"
              "shear','values':[1,-1]}]"),
         "/sweep/1/values/1", "negative"},
        {WITH("'sweep':[{'path':'/model/omega','values':" RANGE(
             101) "},{'path':'/model/snap','values':" RANGE(100) "}]"),
         "/sweep/1/values", "10100"},
        {PULSED("'points':[[2,0]]", PULSE(RICKER, "[0,5000]")), "/pulse/time", "10000"},
        {PULSED("'points':[[2,0]]", PULSE(RICKER, "[0,1e90]")), "/pulse/time", "10000"},
        {PULSED("'points':[[2,0]]", PULSE(RICKER, "[0,1]") "," SWEEP("/model/omega", "[1]")),
         "/sweep/path", "own frequencies"},
        {"{'model':{" DISC
         "},'incident':[{'type':'plane','wave':'P','amplitude':[0,1]}]," PULSE(RICKER, "[1]") "}",
         "/incident/0/amplitude", "real"},
    };
    expect_refusals(cases, sizeof cases / sizeof *cases);
}

static void syntax_errors_have_a_line_and_column(void **state) {
    (void)state;
    es_problem problem = refusal_of("{\n 'name': 'a',\n 'name': 'b'}");
    assert_int_equal(problem.status, ES_PROBLEM_SYNTAX);
    assert_int_equal(problem.line, 3);
    assert_int_equal(problem.column, 7);
    assert_non_null(strstr(problem.detail, "duplicate"));
    assert_non_null(strstr(refusal_of("{'a': NaN}").detail, "no NaN"));
    assert_int_equal(refusal_of("%s", "").status, ES_PROBLEM_SYNTAX);
}

static size_t jansson_allocations;

static void *counting_malloc(size_t size) {
    jansson_allocations++;
    return malloc(size);
}

static void values_are_counted_before_jansson_allocates(void **state) {
    (void)state;
    size_t size = 3 * (size_t)ES_MAX_JSON_VALUES + 2;
    char *text = malloc(size);
    assert_non_null(text);
    json_set_alloc_funcs(counting_malloc, free);
    const char *const items[] = {"10,", "{},"};
    for (int kind = 0; kind < 2; kind++) {
        text[0] = '[';
        for (size_t at = 1; at < size; at++) {
            text[at] = items[kind][(at - 1) % 3];
        }
        es_job *job = NULL;
        es_problem problem;
        assert_false(es_job_parse(text, kind ? size / 8 : size, NULL, &job, &problem));
        assert_int_equal(problem.status, ES_PROBLEM_TOO_LARGE);
    }
    json_set_alloc_funcs(malloc, free);
    assert_int_equal(jansson_allocations, 0);
    free(text);
}

static void quoted_text_stays_valid_utf8(void **state) {
    (void)state;
    char key[1000] = "\\n";
    for (size_t at = 2; at + 3 < sizeof key; at += 3) {
        snprintf(key + at, 4, "\xE2\x82\xAC");
    }
    es_problem problem = refusal_of("{'%s':1}", key);
    json_t *both = json_pack("[ss]", problem.detail, problem.pointer);
    assert_non_null(both);
    assert_null(strchr(problem.detail, '\n'));
    json_decref(both);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(models),
        cmocka_unit_test(the_library_s_errors_point_into_the_job),
        cmocka_unit_test(sizes),
        cmocka_unit_test(studies),
        cmocka_unit_test(combinations_without_meaning),
        cmocka_unit_test(a_hint_mends_spelling_and_changes_no_physics),
        cmocka_unit_test(syntax_errors_have_a_line_and_column),
        cmocka_unit_test(values_are_counted_before_jansson_allocates),
        cmocka_unit_test(quoted_text_stays_valid_utf8),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
