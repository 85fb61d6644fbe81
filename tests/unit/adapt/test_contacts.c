/* Bodies that touch, cut each other, or are held by springs. */
#include "exact.h"

static const request AROUND = {.count = PROBES, .points = PROBE_POINTS[0], .far = true};

/* Springs are the limit of a light coating whose moduli are their stiffness times its thickness. */
static void a_bond_is_a_vanishing_coating(void **state) {
    (void)state;
    const double thickness = 1e-8;
    const struct {
        double normal, shear, q;
    } bonds[] = {{8, 3, 0}, {0.3, 0.1, 0}, {2e4, 1e3, 0}, {6, 2, 4}, {5, 0, 0}};
    for (size_t i = 0; i < COUNT(bonds); i++) {
        es_complex loss = bonds[i].q > 0 ? 1 - I / bonds[i].q : 1;
        es_body disc = {.shape = circle(0, 0, 1),
                        .material = STIFF,
                        .bond = springs(bonds[i].normal * loss, bonds[i].shear * loss)};
        es_model model = adaptive(3, 1, &disc, 1e-5);
        result got = solve(&model, plane(ES_PLANE_SV, 30), AROUND);
        double mu = fmax(bonds[i].shear, 1e-7) * thickness;
        es_material glue = {false, mu,         bonds[i].normal * thickness - 2 * mu,
                            mu,    bonds[i].q, bonds[i].q};
        es_body coated[] = {{.shape = circle(0, 0, 1 + thickness), .material = glue}, disc};
        es_model rings = adaptive(3, 2, coated, 1e-5);
        result want = exact_rings(&rings, plane(ES_PLANE_SV, 30), AROUND, &got);
        assert_true(got.info.has_inner_u);
        assert_below(difference(&got, &want, AROUND), 1e-5);
    }
}

/* The right one of two blocks has a neighbour on one side and a void on the others. */
static void two_bonds_on_an_edge_are_springs_in_series(void **state) {
    (void)state;
    es_body blocks[] = {
        {.shape = rectangle(-0.5, 0, 1, 1, 0), .material = HOST, .bond = springs(6, 3)},
        {.shape = rectangle(0.5, 0, 1, 1, 0), .material = STIFF, .bond = springs(3, 6)}};
    es_model model = adaptive(2, 2, blocks, 1e-4);
    model.background = CAVITY;
    request wanted = {.count = 2, .points = (double[]){0.5, 0.2, -0.3, -0.3}};
    result got = solve(&model, force(-0.6, 0.1, 1, 1), wanted);
    blocks[0].bond = (es_bond){0};
    blocks[1].bond = springs(2, 2);
    result want = solve(&model, force(-0.6, 0.1, 1, 1), wanted);
    assert_below(difference(&got, &want, wanted), 2e-4);
}

static void a_disc_in_three_slices_is_still_the_disc(void **state) {
    (void)state;
    const double cuts[] = {0.3, 1.9, 4.4, 0.3 + 2 * ES_PI};
    double corners[3][3][2] = {0};
    double bulges[3][3] = {0};
    es_body slices[3];
    for (int i = 0; i < 3; i++) {
        for (int end = 0; end < 2; end++) {
            corners[i][1 + end][0] = cos(cuts[i + end]);
            corners[i][1 + end][1] = sin(cuts[i + end]);
        }
        bulges[i][1] = tan((cuts[i + 1] - cuts[i]) / 4);
        slices[i] = (es_body){.shape = polygon(3, corners[i], bulges[i]), .material = STIFF};
    }
    es_model disc = adaptive(3, 1, &(es_body){.shape = circle(0, 0, 1), .material = STIFF}, 1e-3);
    for (int digits = 3; digits <= 7; digits += 4) {
        es_model model = adaptive(3, 3, slices, pow(10, -digits));
        result got = solve(&model, plane(ES_PLANE_P, 30), AROUND);
        result want = exact_rings(&disc, plane(ES_PLANE_P, 30), AROUND, &got);
        assert_below(difference(&got, &want, AROUND), model.mesh.accuracy);
    }
}

static void place(double (*points)[2], size_t count, es_complex factor, es_complex shift) {
    for (size_t i = 0; i < count; i++) {
        es_complex moved = factor * (points[i][0] + I * points[i][1]) + shift;
        points[i][0] = creal(moved);
        points[i][1] = cimag(moved);
    }
}

/* A slab with a domed top, two blocks under it that make a T-junction and overhang it, and a void
 * with a vertex on the dome. Gives the field of a force, turned back. */
static result solve_moved(es_complex factor, es_complex shift, double accuracy) {
    double outlines[4][4][2] = {{{-1, 0}, {1, 0}, {1, 0.3}, {-1, 0.3}},
                                {{-1, -0.7}, {0.2, -0.7}, {0.2, 0}, {-1, 0}},
                                {{0.2, -0.5}, {1.2, -0.5}, {1.2, 0}, {0.2, 0}},
                                {{0, 0.7}, {0.3, 1.1}, {0, 1.3}, {-0.3, 1.1}}};
    const es_material materials[] = {STIFF, solid(1.5, 1.6, 0.8), solid(0.8, 2.6, 1.4), CAVITY};
    double dome[] = {0, 0, 0.4, 0};
    es_body bodies[4];
    for (int i = 0; i < 4; i++) {
        place(outlines[i], 4, factor, shift);
        bodies[i] =
            (es_body){.shape = polygon(4, outlines[i], i ? NULL : dome), .material = materials[i]};
    }
    double points[PROBES][2];
    memcpy(points, PROBE_POINTS, sizeof points);
    place(points, PROBES, factor, shift);
    es_complex turn = factor / cabs(factor);
    es_complex position = factor * (-1.5 + 0.9 * I) + shift;
    es_model model = adaptive(2 / cabs(factor), 4, bodies, accuracy);
    result got = solve(&model, force(creal(position), cimag(position), creal(turn), cimag(turn)),
                       (request){.count = PROBES, .points = points[0]});
    for (es_complex *u = got.u; u < got.u + 2 * PROBES; u += 2) {
        es_complex along = creal(turn) * u[0] + cimag(turn) * u[1];
        u[1] = creal(turn) * u[1] - cimag(turn) * u[0];
        u[0] = along;
    }
    return got;
}

static void junctions_follow_rotation_scale_and_shift(void **state) {
    (void)state;
    uint64_t seed = 14;
    result want = solve_moved(1, 0, 1e-4);
    for (int round = 0; round < 4; round++) {
        double scale = exp(uniform(&seed, -12, 12));
        es_complex factor = scale * cexp(I * uniform(&seed, 0, 2 * ES_PI));
        result got = solve_moved(factor, scale * uniform(&seed, 0, 100) * cexp(I * round), 1e-3);
        assert_memory_equal(got.region, want.region, PROBES * sizeof *got.region);
        assert_below(relative_error(got.u, want.u, 2 * PROBES), 1e-3);
    }
}

static void a_notch_may_be_cut_or_drawn(void **state) {
    (void)state;
    double notched[][2] = {{-1, -1}, {1, -1}, {1, 1}, {0.2, 1}, {0, 0.4}, {-0.2, 1}, {-1, 1}};
    double wedge[][2] = {{0, 0.4}, {0.4, 1.6}, {-0.4, 1.6}};
    es_body drawn = {.shape = polygon(7, notched, NULL), .material = HOST};
    es_body cut[] = {{.shape = rectangle(0, 0, 2, 2, 0), .material = HOST},
                     {.shape = polygon(3, wedge, NULL), .material = CAVITY}};
    es_model models[] = {adaptive(2, 1, &drawn, 1e-3), adaptive(2, 2, cut, 1e-3)};
    models[0].background = models[1].background = CAVITY;
    assert_model_refused(&models[1], "/bodies/1", "cuts");
    cut[1].cuts = true;
    request wanted = {.count = 2, .points = PROBE_POINTS[6]};
    result want = solve(&models[0], force(0.6, 0.5, 1, 0), wanted);
    result got = solve(&models[1], force(0.6, 0.5, 1, 0), wanted);
    assert_below(difference(&got, &want, wanted), 2e-3);
}

static void snap_closes_a_gap_or_an_overlap(void **state) {
    (void)state;
    es_body blocks[] = {{.shape = rectangle(-0.5, 0, 1, 1, 0), .material = STIFF},
                        {.shape = rectangle(0.5, 0, 1, 1, 0), .material = solid(1, 1.5, 0.7)}};
    es_model model = adaptive(2, 2, blocks, 1e-3);
    result want = solve(&model, plane(ES_PLANE_P, 20), AROUND);
    model.snap = 1e-4;
    for (int sign = -1; sign <= 1; sign += 2) {
        blocks[1].shape.center[0] = 0.5 + 1e-5 * sign;
        result got = solve(&model, plane(ES_PLANE_P, 20), AROUND);
        assert_below(difference(&got, &want, AROUND), 2e-3);
    }
}

/* The other body is of the background's material, so the answer is that of the elements alone. */
static void a_body_keeps_its_elements_beside_others(void **state) {
    (void)state;
    es_body bodies[] = {{.shape = circle(0, 0, 1), .material = STIFF, .elements = 120},
                        {.shape = circle(3, 2, 0.7), .material = HOST}};
    es_model model = adaptive(2, 1, bodies, 1e-6);
    request wanted = AROUND;
    wanted.edges = true;
    result alone = solve(&model, plane(ES_PLANE_P, 0), wanted);
    model.body_count = 2;
    result got = solve(&model, plane(ES_PLANE_P, 0), wanted);
    assert_true(got.node_body[119] == 0 && got.node_body[120] == 1 && got.info.max_order > 1);
    for (size_t i = 0; i < 120; i++) {
        assert_below(
            hypot(got.nodes[i][0] - alone.nodes[i][0], got.nodes[i][1] - alone.nodes[i][1]), 1e-12);
    }
    assert_below(difference(&got, &alone, wanted), 1e-4);
    assert_below(relative_error(got.boundary_u, alone.boundary_u, 240), 1e-3);
}

static void contacts_that_cannot_be_solved_are_refused(void **state) {
    (void)state;
    es_body bodies[] = {{.shape = circle(-1, 0, 1), .material = STIFF},
                        {.shape = circle(1, 0, 1), .material = STIFF}};
    es_model model = adaptive(2, 2, bodies, 1e-3);
    assert_model_refused(&model, "/bodies/1", "(0, 0)");
    bodies[0].shape = rectangle(-1, 0, 2, 2, 0);
    bodies[1].shape = rectangle(1, 0, 2, 2, 0);
    bodies[1].elements = 40;
    assert_model_refused(&model, "/bodies/1/elements", "touch");
    bodies[1].elements = 0;
    model.solver.formulation = ES_BURTON_MILLER;
    assert_model_refused(&model, "/solver/formulation", "auto");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(a_bond_is_a_vanishing_coating),
        TEST(two_bonds_on_an_edge_are_springs_in_series),
        TEST(a_disc_in_three_slices_is_still_the_disc),
        TEST(junctions_follow_rotation_scale_and_shift),
        TEST(a_notch_may_be_cut_or_drawn),
        TEST(snap_closes_a_gap_or_an_overlap),
        TEST(a_body_keeps_its_elements_beside_others),
        TEST(contacts_that_cannot_be_solved_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
