/* Laws that hold for any shapes, on seeded random specimens. */
#include "models.h"

enum { ROUNDS = 6, BODIES = 3, VERTICES = 7 };

#define ACCURACY 3e-3

typedef struct {
    es_model model;
    es_body bodies[BODIES];
    double points[BODIES][VERTICES][2], bulges[BODIES][VERTICES];
} specimen;

/* Within `radius` of the centre, and covering a fifth of that radius. */
static es_shape random_shape(uint64_t *seed, es_shape_type type, double x, double radius,
                             double (*points)[2], double *bulges) {
    double narrow = uniform(seed, 0.4, 0.9) * radius;
    double angle = uniform(seed, 0, 360);
    for (int i = 0; i < VERTICES; i++) {
        double direction = 2 * ES_PI * (i + uniform(seed, -0.2, 0.2)) / VERTICES;
        double distance = uniform(seed, 0.55, 0.9) * radius;
        points[i][0] = x + distance * cos(direction);
        points[i][1] = distance * sin(direction);
        bulges[i] = i % 2 ? uniform(seed, -0.15, 0.15) : 0;
    }
    const es_shape shapes[] = {circle(x, 0, narrow), ellipse(x, 0, radius, narrow, angle),
                               rectangle(x, 0, 1.4 * radius, 1.4 * narrow, angle),
                               polygon(VERTICES, points, bulges), spline(VERTICES, points)};
    return shapes[type];
}

static es_material random_solid(uint64_t *seed, bool damped) {
    double c_s = uniform(seed, 0.7, 2);
    double ratio = uniform(seed, 1.5, 2.5);
    es_material material = solid(uniform(seed, 0.5, 3), ratio * c_s, c_s);
    material.q_p = material.q_s = damped ? uniform(seed, 5, 50) : 0;
    return material;
}

/* A body with a core, and a second beside it. The core or the neighbour is a cavity. */
static void make_specimen(specimen *made, int round, bool damped) {
    uint64_t seed = 1000 + (uint64_t)round;
    const double x[BODIES] = {-0.35, -0.35, 0.8};
    const double radii[BODIES] = {0.75, 0.2, 0.35};
    for (int i = 0; i < BODIES; i++) {
        made->bodies[i] =
            (es_body){.shape = random_shape(&seed, (es_shape_type)((round + 2 * i) % 5), x[i],
                                            radii[i], made->points[i], made->bulges[i])};
        made->bodies[i].material = i == 1 + round % 2 ? CAVITY : random_solid(&seed, damped);
    }
    made->model = model_of(uniform(&seed, 1, 5), BODIES, made->bodies, ACCURACY);
    made->model.solver.formulation = round / 2 % 2 ? ES_BURTON_MILLER : ES_PMCHWT;
}

static void source_and_receiver_may_swap(void **state) {
    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        specimen made;
        make_specimen(&made, round, true);
        es_solver *solver = create(&made.model);
        /* The second lies in the background, or else in the neighbour if that is solid. */
        const double a[PROBES][2] = {{-1.2, 1.3}};
        const double b[PROBES][2] = {{0.8, round % 2 ? -1 : 0}};
        outcome at_b = observe_at(solver, NULL, force(a[0][0], a[0][1], 1, 2), b);
        outcome at_a = observe_at(solver, NULL, force(b[0][0], b[0][1], -3, 1), a);
        es_complex there = -3 * at_b.u[0][0] + at_b.u[0][1];
        es_complex back = at_a.u[0][0] + 2 * at_a.u[0][1];
        assert_below(cabs(there - back) / hypot(cabs(at_b.u[0][0]), cabs(at_b.u[0][1])), 1e-3);
        es_solver_destroy(solver);
    }
}

static void energy_is_kept_or_absorbed(void **state) {
    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        specimen made;
        bool damped = round == ROUNDS - 1;
        make_specimen(&made, round, damped);
        outcome got = observe(&made.model, plane(round % 3 ? ES_PLANE_SV : ES_PLANE_P, 50 * round));
        double absorbed = 1 - got.scattering / got.extinction;
        assert_true(damped ? absorbed > 0.01 && absorbed < 1 : fabs(absorbed) < 2e-4);
    }
}

/* Multiplies positions, as complex numbers, by `factor` and adds `shift`. */
static void move_point(double point[2], es_complex factor, es_complex shift) {
    es_complex moved = factor * (point[0] + I * point[1]) + shift;
    point[0] = creal(moved);
    point[1] = cimag(moved);
}

static void move_specimen(specimen *made, es_complex factor, es_complex shift) {
    for (int i = 0; i < BODIES; i++) {
        es_shape *shape = &made->bodies[i].shape;
        move_point(shape->center, factor, shift);
        shape->angle_deg += carg(factor) * 180 / ES_PI;
        shape->radius *= cabs(factor);
        move_point(shape->semi_axes, cabs(factor), 0);
        move_point(shape->size, cabs(factor), 0);
        for (int v = 0; v < VERTICES; v++) {
            move_point(made->points[i][v], factor, shift);
        }
    }
}

/* The specimen's field at the moved probes, turned back and with its phase taken from `shift`. */
static outcome observe_moved(const specimen *made, es_complex factor, es_complex shift) {
    double points[PROBES][2];
    memcpy(points, PROBE_POINTS, sizeof points);
    for (int i = 0; i < PROBES; i++) {
        move_point(points[i], factor, shift);
    }
    es_complex turn = factor / cabs(factor);
    const es_material *host = &made->model.background;
    es_source wave = plane(ES_PLANE_SV, carg(turn) * 180 / ES_PI);
    wave.amplitude =
        cexp(-I * made->model.omega * sqrt(host->density / host->mu) * creal(shift * conj(turn)));
    es_solver *solver = create(&made->model);
    outcome got = observe_at(solver, NULL, wave, (const double(*)[2])points);
    es_solver_destroy(solver);
    for (int i = 0; i < PROBES; i++) {
        es_complex along = creal(turn) * got.u[i][0] + cimag(turn) * got.u[i][1];
        got.u[i][1] = creal(turn) * got.u[i][1] - cimag(turn) * got.u[i][0];
        got.u[i][0] = along;
    }
    got.scattering /= cabs(factor);
    return got;
}

static void change_units(es_material *material, double density, double speed) {
    material->density *= density;
    material->lambda *= density * speed * speed;
    material->mu *= density * speed * speed;
}

static void assert_same(const outcome *got, const outcome *want) {
    assert_memory_equal(got->region, want->region, sizeof got->region);
    assert_below(u_error(got, want), ACCURACY / 5);
    assert_below(fabs(got->scattering / want->scattering - 1), ACCURACY / 5);
}

static void results_follow_rotations_shifts_and_units(void **state) {
    (void)state;
    uint64_t seed = 7;
    for (int round = 0; round < ROUNDS - 1; round++) {
        specimen made;
        make_specimen(&made, round, round % 2);
        outcome want = observe_moved(&made, 1, 0);
        es_complex turn = cexp(I * uniform(&seed, 0, 2 * ES_PI));
        es_complex shift = uniform(&seed, -1e3, 1e3) * cexp(I * round);
        move_specimen(&made, turn, shift);
        outcome moved = observe_moved(&made, turn, shift);
        assert_same(&moved, &want);

        make_specimen(&made, round, round % 2);
        double length = exp(uniform(&seed, -20, 20));
        double density = exp(uniform(&seed, -20, 20));
        double speed = exp(uniform(&seed, -10, 10));
        move_specimen(&made, length, 0);
        made.model.omega *= speed / length;
        change_units(&made.model.background, density, speed);
        for (int i = 0; i < BODIES; i++) {
            change_units(&made.bodies[i].material, density, speed);
        }
        outcome scaled = observe_moved(&made, length, 0);
        assert_same(&scaled, &want);
    }
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(source_and_receiver_may_swap),
        cmocka_unit_test(energy_is_kept_or_absorbed),
        cmocka_unit_test(results_follow_rotations_shifts_and_units),
    };
    choose_order(argc, argv);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
