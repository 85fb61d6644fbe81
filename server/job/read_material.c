#include "job/internal.h"
#include "job/materials.h"

#include <math.h>
#include <strings.h>

const char *const es_pair_keys[ES_PAIR_KINDS][2] = {
    {"c_p", "c_s"}, {"lambda", "mu"}, {"young", "poisson"}};

enum { MAX_MATERIAL_NAMES = 32 };

static void set_moduli(const es_stiffness *stiffness, es_material *material) {
    double a = stiffness->values[0];
    double b = stiffness->values[1];
    if (stiffness->kind == ES_BY_SPEEDS) {
        material->mu = material->density * b * b;
        material->lambda = material->density * a * a - 2 * material->mu;
    } else if (stiffness->kind == ES_BY_LAME) {
        material->lambda = a;
        material->mu = b;
    } else {
        material->mu = a / (2 * (1 + b));
        material->lambda = a * b / ((1 + b) * (1 - 2 * b));
    }
}

static bool read_named_material(const es_node *node, es_material *material,
                                es_stiffness *stiffness) {
    const char *name = json_string_value(node->json);
    if (strcasecmp(name, "void") == 0) {
        material->is_void = true;
        return true;
    }
    const es_named_material *named = es_material_find(name);
    if (named) {
        material->density = named->density;
        *stiffness = (es_stiffness){ES_BY_SPEEDS, {named->c_p, named->c_s}};
        set_moduli(stiffness, material);
        return true;
    }
    size_t count = 0;
    const es_named_material *all = es_materials(&count);
    const char *names[MAX_MATERIAL_NAMES + 2] = {"void"};
    for (size_t i = 0; i < count && i < MAX_MATERIAL_NAMES; i++) {
        names[i + 1] = all[i].name;
    }
    int unused = 0;
    es_read_choice(node, names, &unused);
    return false;
}

static bool choose_pair(const es_node *node, es_pair_kind *kind) {
    const char *chosen = NULL;
    for (int k = 0; k < ES_PAIR_KINDS; k++) {
        const char *const *keys = es_pair_keys[k];
        es_node given = es_node_member(node, keys[json_object_get(node->json, keys[0]) ? 0 : 1]);
        if (given.json && chosen) {
            return ES_REFUSE(&given,
                             "\"%s\" does not go with \"%s\": give one pair of c_p and c_s, "
                             "lambda and mu, or young and poisson",
                             given.key, chosen);
        }
        if (given.json) {
            chosen = given.key;
            *kind = (es_pair_kind)k;
        }
    }
    return chosen ||
           ES_REFUSE(node, "a material needs c_p and c_s, lambda and mu, or young and poisson");
}

/* A solid is stable if its shear and bulk moduli are positive. A fluid has no shear modulus. */
static bool read_stiffness(const es_node *node, es_stiffness *stiffness) {
    if (!choose_pair(node, &stiffness->kind)) {
        return false;
    }
    es_node first = es_node_member(node, es_pair_keys[stiffness->kind][0]);
    es_node second = es_node_member(node, es_pair_keys[stiffness->kind][1]);
    double *value = stiffness->values;
    if (stiffness->kind == ES_BY_YOUNG) {
        return es_read_positive(&first, &value[0]) && es_read_number(&second, &value[1]) &&
               ((value[1] > -1 && value[1] < 0.5) ||
                es_node_expected(&second, "above -1 and below 0.5"));
    }
    if (json_is_number(second.json) && json_number_value(second.json) == 0) {
        value[1] = 0;
        return es_read_positive(&first, &value[0]);
    }
    if (stiffness->kind == ES_BY_LAME) {
        return es_read_number(&first, &value[0]) && es_read_positive(&second, &value[1]) &&
               (3 * value[0] + 2 * value[1] > 0 ||
                ES_REFUSE(&first, "no solid has lambda = %g with mu = %g: it must exceed -2 mu / 3",
                          value[0], value[1]));
    }
    return es_read_positive(&first, &value[0]) && es_read_positive(&second, &value[1]) &&
           (sqrt(3) * value[0] > 2 * value[1] ||
            ES_REFUSE(&first, "no solid has c_p = %g with c_s = %g: c_p must exceed 1.155 c_s",
                      value[0], value[1]));
}

bool es_read_material(const es_node *node, es_material *material, es_stiffness *stiffness) {
    static const char *const keys[] = {"density", "c_p",     "c_s", "lambda", "mu",
                                       "young",   "poisson", "q_p", "q_s",    NULL};
    *material = (es_material){0};
    if (json_is_string(node->json)) {
        return read_named_material(node, material, stiffness);
    }
    if (!json_is_object(node->json)) {
        return es_node_expected(node, "a name such as \"steel\", or an object with a density");
    }
    es_node density = es_node_member(node, "density");
    es_node q_p = es_node_member(node, "q_p");
    es_node q_s = es_node_member(node, "q_s");
    if (!es_read_object(node, keys) || !es_read_positive(&density, &material->density) ||
        !read_stiffness(node, stiffness) || (q_p.json && !es_read_positive(&q_p, &material->q_p)) ||
        (q_s.json && !es_read_positive(&q_s, &material->q_s))) {
        return false;
    }
    set_moduli(stiffness, material);
    bool fluid = stiffness->kind != ES_BY_YOUNG && stiffness->values[1] == 0;
    return (isnormal(fluid ? material->lambda : material->mu) && isfinite(material->lambda)) ||
           ES_REFUSE(node, "the material's moduli are out of range: use other units");
}
