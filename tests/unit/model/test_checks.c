/* What is refused before any geometry is looked at, and what is not. */
#include "model/check.h"
#include "models.h"

static const es_material WATER = {.density = 1, .lambda = 2};

typedef struct {
    es_model model;
    es_body body;
    es_layer layers[3];
    es_crack crack;
    es_transducer transducer;
} sample;

/* A lake on the ground under a void, with one of everything. */
static void reset(sample *s) {
    *s = (sample){.body = {.shape = circle(0, -3, 1), .material = STIFF},
                  .layers = {{NAN, CAVITY}, {1, WATER}, {0, HOST}},
                  .transducer = {.count = 4, .pitch = 1, .width = 1}};
    s->body.bond.normal = (es_spring){true, 2 - I};
    s->crack.bond.shear = (es_spring){true, 0};
    s->model = model_of(2, 1, &s->body, 1e-10);
    s->model.layer_count = 3;
    s->model.layers = s->layers;
    s->model.crack_count = s->model.transducer_count = 1;
    s->model.cracks = &s->crack;
    s->model.transducers = &s->transducer;
    assert_int_equal(es_model_check(&s->model, NULL, NULL), ES_OK);
}

static void assert_refused(sample *s, const char *path, const char *cause) {
    es_error error;
    assert_int_equal(es_model_check(&s->model, NULL, &error), ES_INVALID);
    assert_string_equal(error.path, path);
    assert_mentions(error.message, cause);
    reset(s);
}

static void bad_numbers_are_named(void **state) {
    (void)state;
    sample s;
    reset(&s);
    double *bond = (double *)&s.body.bond.normal.stiffness;
    const struct {
        double *place, value;
        const char *path, *cause;
    } cases[] = {{&s.model.snap, -1, "/snap", ">= 0"},
                 {&s.model.mesh.omega, NAN, "/mesh/omega", "finite"},
                 {&s.layers[2].top, 1, "/layers/2/top", "from the top down"},
                 {&s.layers[1].top, INFINITY, "/layers/1/top", "finite"},
                 {&s.layers[1].material.lambda, 0, "/layers/1/material", "fluid"},
                 {&s.layers[2].material.density, 0, "/layers/2/material/density", "positive"},
                 {&s.body.material.mu, 1e13, "/bodies/0/material", "units"},
                 {&bond[0], -1, "/bodies/0/bond/normal", "negative"},
                 {&bond[1], 1, "/bodies/0/bond/normal", "gain energy"},
                 {(double *)&s.crack.bond.shear.stiffness, NAN, "/cracks/0/bond/shear", "finite"},
                 {&s.transducer.width, 0, "/transducers/0/width", "positive"},
                 {&s.transducer.pitch, 0.9, "/transducers/0/pitch", "overlap"},
                 {&s.transducer.center[1], NAN, "/transducers/0/center", "finite"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        *cases[i].place = cases[i].value;
        assert_refused(&s, cases[i].path, cases[i].cause);
    }
}

static void models_without_meaning_are_named(void **state) {
    (void)state;
    sample s;
    reset(&s);
    s.model.layer_count = 1;
    assert_refused(&s, "/layers", "at least two");
    s.model.layer_count = 2;
    s.model.motion = ES_ANTIPLANE;
    assert_refused(&s, "/layers", "a fluid is a void");
    s.model.layer_count = 0;
    s.model.background = s.body.material = CAVITY;
    assert_refused(&s, "/bodies", "not a void");
    s.model.cracks = NULL;
    assert_refused(&s, "/cracks", "NULL");
    s.model.mesh.order = ES_MAX_MESH_ORDER + 1;
    assert_refused(&s, "/mesh/order", "between 1 and");
    s.model.mesh.order = 2;
    s.model.solver.rank = 30;
    assert_refused(&s, "/mesh/order", "order 1 throughout");
    s.model.solver.formulation = ES_BURTON_MILLER;
    assert_refused(&s, "/solver/formulation", "layers");
    s.model.solver.formulation = ES_BURTON_MILLER;
    s.model.layer_count = s.model.crack_count = s.model.transducer_count = 0;
    assert_refused(&s, "/solver/formulation", "bonds");
    s.model.motion = ES_ANTIPLANE;
    s.transducer.load = ES_LOAD_PRESSURE;
    assert_refused(&s, "/transducers/0/load", "antiplane");
}

/* A NULL key means that the source passes. */
static void assert_verdict(const sample *s, es_source source, const char *key, const char *hint) {
    es_error error;
    const es_wave waves[] = {{0, NULL}, {1, &source}};
    assert_int_equal(es_waves_check(&s->model, waves, 2, &error), key ? ES_INVALID : ES_OK);
    if (key) {
        assert_mentions(error.path, "/waves/1/sources/0/");
        assert_mentions(error.path, key);
        assert_mentions(error.message, hint);
    }
}

static void waves_without_meaning_get_a_hint(void **state) {
    (void)state;
    sample s;
    reset(&s);
    assert_verdict(&s, plane(ES_PLANE_SV, 1e-9), NULL, NULL);
    assert_verdict(&s, plane(ES_PLANE_P, -181), NULL, NULL);
    assert_verdict(&s, plane(ES_PLANE_P, 540), "angle_deg", "guided");
    assert_verdict(&s, plane(ES_PLANE_P, 181), "angle_deg", "give 90");
    assert_verdict(&s, plane(ES_PLANE_SH, 90), "wave", "antiplane");
    s.layers[0].material = WATER;
    assert_verdict(&s, plane(ES_PLANE_P, 270), NULL, NULL);
    assert_verdict(&s, plane(ES_PLANE_SV, 270), "wave", "use a P");
    assert_verdict(&s, (es_source){.type = ES_POINT_SOURCE}, NULL, NULL);
    s.model.motion = ES_ANTIPLANE;
    assert_verdict(&s, plane(ES_PLANE_P, 90), "wave", "SH");
    assert_verdict(&s, plane(ES_PLANE_SH, 270), "angle_deg", "fluid");
    assert_verdict(&s, force(0, 0, 1, NAN), NULL, NULL);
    assert_verdict(&s, (es_source){.type = ES_POINT_SOURCE}, "type", "point_force");
    reset(&s);
    s.model.layer_count = 0;
    s.model.background = CAVITY;
    assert_verdict(&s, plane(ES_PLANE_P, 90), "type", "transducer");
    assert_verdict(&s, (es_source){.type = ES_GUIDED}, "type", "layers");
    s.body.material = WATER;
    assert_verdict(&s, force(0, -3, 1, 0), "type", "point_source");
}

static void bad_numbers_in_waves_are_named(void **state) {
    (void)state;
    sample s;
    reset(&s);
    es_source firing = {.type = ES_TRANSDUCER, .element = 3};
    assert_verdict(&s, firing, NULL, NULL);
    firing.element = 4;
    assert_verdict(&s, firing, "element", "has 4");
    firing.all_elements = true;
    assert_verdict(&s, firing, NULL, NULL);
    firing.delays = (double[]){0, 0, 0, NAN};
    assert_verdict(&s, firing, "delays", "finite");
    firing.weights = (es_complex[]){0, 0, 0, INFINITY};
    assert_verdict(&s, firing, "weights", "finite");
    firing.transducer = 1;
    assert_verdict(&s, firing, "index", "has 1");
    assert_verdict(&s, (es_source){.type = ES_MOMENT, .moment = {0, 0, NAN}}, "moment", "finite");
    assert_verdict(&s, (es_source){.type = ES_GUIDED, .delay = NAN}, "delay", "finite");
    assert_verdict(&s, (es_source){.type = (es_source_type)99}, "type", "no such");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_numbers_are_named),
        cmocka_unit_test(models_without_meaning_are_named),
        cmocka_unit_test(waves_without_meaning_get_a_hint),
        cmocka_unit_test(bad_numbers_in_waves_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
