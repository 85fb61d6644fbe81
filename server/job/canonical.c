/* The canonical text of a model, whose SHA-256 is its solver_id. Ids are kept for good, so this
 * form never changes; a later key must be left out at its default, as those here are.
 *
 * It is a valid "model": JSON without spaces, keys in the order below, omega for frequency,
 * numbers for named materials, and outlines as es_shape_normalize leaves them. A whole number
 * below 1e15 is written as one; any other as its 17 significant digits, less trailing zeros, in
 * the form 1.25e-3. */
#include "job/internal.h"

#include <complex.h>
#include <math.h>
#include <nettle/sha2.h>
#include <stdio.h>
#include <stdlib.h>

enum { DIGITS = 17, NUMBER_ROOM = 26, ITEM_ROOM = 800, MAX_EXACT_POWER = 32 };
static const uint64_t LEAST_DIGITS = 10000000000000000U;

__extension__ typedef unsigned __int128 wide;

/* Writes into room that was measured beforehand. */
typedef struct {
    char *at;
    wide powers_of_five[MAX_EXACT_POWER + 1];
} pen;

static void put(pen *out, const char *text) {
    out->at = stpcpy(out->at, text);
}

static void put_whole(pen *out, uint64_t value) {
    char reversed[20];
    size_t count = 0;
    do {
        reversed[count++] = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    while (count > 0) {
        *out->at++ = reversed[--count];
    }
}

/* printf's correctly rounded digits, five times as fast: value x 10^k = m 5^k 2^(e + k) is exact in
 * 128 bits. False outside about 1e-15 to 1e14. */
static bool exact_digits(const pen *out, double value, uint64_t *digits, int *exponent) {
    int binary = 0;
    uint64_t mantissa = (uint64_t)(frexp(value, &binary) * 0x1p53);
    for (*exponent = (int)floor((binary - 1) * 0.3010299956639812);; ++*exponent) {
        int power = DIGITS - 1 - *exponent;
        int shift = 53 - binary - power;
        if (power < 0 || power > MAX_EXACT_POWER || shift < 1 || shift > 127) {
            return false;
        }
        wide scaled = mantissa * out->powers_of_five[power];
        wide rest = scaled & (((wide)1 << shift) - 1);
        wide half = (wide)1 << (shift - 1);
        *digits = (uint64_t)(scaled >> shift);
        *digits += rest > half || (rest == half && (*digits & 1));
        if (*digits < 10 * LEAST_DIGITS) {
            return true;
        }
    }
}

static void printed_digits(double value, uint64_t *digits, int *exponent) {
    char text[40];
    snprintf(text, sizeof text, "%.16e", value);
    const char *at = text;
    for (*digits = 0; *at != 'e'; at++) {
        *digits = *at >= '0' && *at <= '9' ? 10 * *digits + (uint64_t)(*at - '0') : *digits;
    }
    *exponent = (int)strtol(at + 1, NULL, 10);
}

static void put_number(pen *out, double value) {
    if (value < 0) {
        put(out, "-");
    }
    value = fabs(value);
    if (value < 1e15 && value == (double)(uint64_t)value) {
        put_whole(out, (uint64_t)value);
        return;
    }
    uint64_t digits = 0;
    int exponent = 0;
    if (!exact_digits(out, value, &digits, &exponent)) {
        printed_digits(value, &digits, &exponent);
    }
    char *first = out->at++;
    put_whole(out, digits);
    first[0] = first[1];
    first[1] = '.';
    while (out->at[-1] == '0') {
        out->at--;
    }
    out->at -= out->at[-1] == '.';
    put(out, exponent < 0 ? "e-" : "e");
    put_whole(out, (uint64_t)abs(exponent));
}

static void put_key(pen *out, const char *key) {
    put(out, out->at[-1] == '{' ? "\"" : ",\"");
    put(out, key);
    put(out, "\":");
}

static void put_unless(pen *out, const char *key, double value, double unsaid) {
    if (value != unsaid) {
        put_key(out, key);
        put_number(out, value);
    }
}

static void put_name(pen *out, const char *key, const char *name) {
    put_key(out, key);
    put(out, "\"");
    put(out, name);
    put(out, "\"");
}

static void put_list(pen *out, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        *out->at++ = i ? ',' : '[';
        put_number(out, values[i]);
    }
    *out->at++ = ']';
}

static void put_list_unless_zero(pen *out, const char *key, const double *values, size_t count) {
    for (size_t i = 0; values && i < count; i++) {
        if (values[i] != 0) {
            put_key(out, key);
            put_list(out, values, count);
            return;
        }
    }
}

static void put_material(pen *out, const char *key, const es_material *material,
                         const es_stiffness *stiffness) {
    if (material->is_void) {
        put_name(out, key, "void");
        return;
    }
    put_key(out, key);
    put(out, "{");
    put_unless(out, "density", material->density, 0);
    for (int i = 0; i < 2; i++) {
        put_key(out, es_pair_keys[stiffness->kind][i]);
        put_number(out, stiffness->values[i]);
    }
    put_unless(out, "q_p", material->q_p, 0);
    put_unless(out, "q_s", material->q_s, 0);
    put(out, "}");
}

static void put_points(pen *out, const char *key, const double *points, size_t count) {
    put_key(out, key);
    for (size_t i = 0; i < count; i++) {
        put(out, i ? "," : "[");
        put_list(out, points + 2 * i, 2);
    }
    put(out, "]");
}

static void put_shape(pen *out, const es_shape *shape) {
    put_key(out, "shape");
    put(out, "{");
    put_name(out, "type", es_shape_names[shape->type]);
    put_list_unless_zero(out, "center", shape->center, 2);
    put_unless(out, "radius", shape->radius, 0);
    put_list_unless_zero(out, "semi_axes", shape->semi_axes, 2);
    put_list_unless_zero(out, "size", shape->size, 2);
    put_unless(out, "angle_deg", shape->angle_deg, 0);
    if (shape->points) {
        put_points(out, shape->type == ES_POLYGON ? "vertices" : "points", shape->points,
                   shape->point_count);
    }
    put_list_unless_zero(out, "bulges", shape->bulges, shape->point_count);
    put(out, "}");
}

/* Closes the object whose key began at `start`, or takes it back if it stayed empty. */
static void close_options(pen *out, char *start) {
    if (out->at[-1] == '{') {
        out->at = start;
    } else {
        put(out, "}");
    }
}

static void put_options(pen *out, const es_model *model) {
    char *start = out->at;
    put(out, ",\"mesh\":{");
    put_unless(out, "accuracy", model->mesh.accuracy, 1e-3);
    put_unless(out, "elements_per_wavelength", model->mesh.elements_per_wavelength, 0);
    if (!model->mesh.grading) {
        put_key(out, "grading");
        put(out, "false");
    }
    put_unless(out, "order", model->mesh.order, 0);
    put_unless(out, "omega", model->mesh.omega, 0);
    close_options(out, start);

    start = out->at;
    put(out, ",\"solver\":{");
    if (model->solver.formulation != ES_FORMULATION_AUTO) {
        put_name(out, "formulation", es_formulation_name(model->solver.formulation));
    }
    if (model->solver.method != ES_METHOD_AUTO) {
        put_name(out, "method", es_method_name(model->solver.method));
    }
    put_unless(out, "tolerance", model->solver.tolerance, 1e-6);
    put_unless(out, "rank", (double)model->solver.rank, 0);
    close_options(out, start);
}

static void put_spring(pen *out, const char *key, const es_spring *spring) {
    const double parts[2] = {creal(spring->stiffness), cimag(spring->stiffness)};
    if (!spring->given) {
        return;
    }
    put_key(out, key);
    if (parts[1] == 0) {
        put_number(out, parts[0]);
    } else {
        put_list(out, parts, 2);
    }
}

static void put_bond(pen *out, const es_bond *bond) {
    char *start = out->at;
    put(out, ",\"bond\":{");
    put_spring(out, "normal", &bond->normal);
    put_spring(out, "shear", &bond->shear);
    close_options(out, start);
}

static void put_background(pen *out, const es_job_model *read) {
    const es_model *model = &read->model;
    if (model->layer_count == 0) {
        put_material(out, "background", &model->background, &read->background_stiffness);
        return;
    }
    put_key(out, "background");
    for (size_t i = 0; i < model->layer_count; i++) {
        put(out, i ? ",{" : "{\"layers\":[{");
        if (i > 0) {
            put_key(out, "top");
            put_number(out, model->layers[i].top);
        }
        put_material(out, "material", &model->layers[i].material, &read->layer_stiffness[i]);
        put(out, "}");
    }
    put(out, "]}");
}

static void put_transducers(pen *out, const es_model *model) {
    for (size_t i = 0; i < model->transducer_count; i++) {
        const es_transducer *transducer = &model->transducers[i];
        put(out, i ? ",{" : ",\"transducers\":[{");
        put_key(out, "center");
        put_list(out, transducer->center, 2);
        put_unless(out, "count", (double)transducer->count, 1);
        put_unless(out, "pitch", transducer->count > 1 ? transducer->pitch : 0, 0);
        put_unless(out, "width", transducer->width, 0);
        if (transducer->load != ES_LOAD_NORMAL) {
            put_name(out, "load", es_load_names[transducer->load]);
        }
        put_unless(out, "angle_deg", transducer->angle_deg, 0);
        put(out, i + 1 < model->transducer_count ? "}" : "}]");
    }
}

static void put_bodies(pen *out, const es_job_model *read) {
    put(out, ",\"bodies\":[");
    for (size_t i = 0; i < read->model.body_count; i++) {
        const es_body *body = &read->model.bodies[i];
        put(out, i ? ",{" : "{");
        put_shape(out, &body->shape);
        put_material(out, "material", &body->material, &read->body_stiffness[i]);
        put_unless(out, "elements", (double)body->elements, 0);
        put(out, body->cuts ? ",\"cuts\":true" : "");
        put_bond(out, &body->bond);
        put(out, "}");
    }
    put(out, "]");
}

static void put_cracks(pen *out, const es_model *model) {
    for (size_t i = 0; i < model->crack_count; i++) {
        const es_path *path = &model->cracks[i].path;
        put(out, i ? ",{\"path\":{" : ",\"cracks\":[{\"path\":{");
        put_name(out, "type", es_path_names[path->type]);
        put_points(out, path->type == ES_PATH_POLYLINE ? "vertices" : "points", path->points,
                   path->point_count);
        put_list_unless_zero(out, "bulges", path->bulges, path->point_count - 1);
        put(out, "}");
        put_bond(out, &model->cracks[i].bond);
        put(out, i + 1 < model->crack_count ? "}" : "}]");
    }
}

/* What waves depend on goes before the bodies, so that it can be read without them. */
static void put_model(pen *out, const es_job_model *read) {
    const es_model *model = &read->model;
    put(out, "{");
    put_unless(out, "omega", model->omega, 0);
    put_unless(out, "omega_imag", model->omega_imag, 0);
    if (model->motion == ES_ANTIPLANE) {
        put_name(out, "motion", "antiplane");
    }
    put_background(out, read);
    put_transducers(out, model);
    put_bodies(out, read);
    put_cracks(out, model);
    put_unless(out, "snap", model->snap, 0);
    put_options(out, model);
    put(out, "}");
}

static void hash_text(const char *text, size_t size, char id[ES_SOLVER_ID_SIZE]) {
    struct sha256_ctx context;
    uint8_t digest[SHA256_DIGEST_SIZE];
    sha256_init(&context);
    sha256_update(&context, size, (const uint8_t *)text);
    sha256_digest(&context, sizeof digest, digest);
    for (size_t i = 0; i < sizeof digest; i++) {
        snprintf(id + 2 * i, 3, "%02x", digest[i]);
    }
}

bool es_job_identify(es_job *job, es_problem *problem) {
    const es_model *model = &job->model.model;
    size_t points = 0;
    for (size_t i = 0; i < model->body_count; i++) {
        points += model->bodies[i].shape.point_count;
    }
    for (size_t i = 0; i < model->crack_count; i++) {
        points += model->cracks[i].path.point_count;
    }
    size_t items =
        model->body_count + model->crack_count + model->layer_count + model->transducer_count;
    size_t room = (items + 2) * ITEM_ROOM + points * (3 * NUMBER_ROOM + 2);
    char *text = malloc(room);
    if (!text) {
        return es_problem_no_memory(problem);
    }
    pen out = {.at = text, .powers_of_five = {1}};
    for (int power = 1; power <= MAX_EXACT_POWER; power++) {
        out.powers_of_five[power] = 5 * out.powers_of_five[power - 1];
    }
    put_model(&out, &job->model);
    size_t size = (size_t)(out.at - text);
    char *fitted = realloc(text, size + 1);
    job->model_text = fitted ? fitted : text;
    job->info.model_text = job->model_text;
    job->info.model_size = size;
    hash_text(job->model_text, size, job->info.solver_id);
    return true;
}
