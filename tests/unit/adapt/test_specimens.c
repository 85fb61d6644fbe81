/* Seeded random specimens of grains, bonds and cracks meet mesh.accuracy, in any units. The right
 * answer is that of a much finer mesh in plain units. */
#include "results.h"

enum { GRAINS = 4, CRACKS = 2, ROUNDS = 12 };

typedef struct {
    es_model model;
    es_source source;
    es_body grains[GRAINS];
    es_crack cracks[CRACKS];
    double outlines[GRAINS][4][2], paths[CRACKS][3][2], points[PROBES][2];
} specimen;

static void put(double point[2], es_complex z) {
    point[0] = creal(z);
    point[1] = cimag(z);
}

static es_complex jitter(uint64_t *seed, double size) {
    double x = uniform(seed, -size, size);
    return x + I * uniform(seed, -size, size);
}

/* Four grains round a junction. One crack lies inside them; the other starts on the outer surface
 * or just short of it. Lengths are multiplied by `scale` and then shifted. */
static void make_specimen(specimen *made, int round, double scale, es_complex shift) {
    uint64_t seed = 77 + 1000003 * (uint64_t)round;
    es_complex corners[3][3];
    for (int i = 0; i < 9; i++) {
        int row = i / 3;
        corners[row][i % 3] = i % 3 - 1 + I * (row - 1) + jitter(&seed, 0.2);
    }
    *made = (specimen){.model = adaptive(uniform(&seed, 0.5, 4) / scale, GRAINS, made->grains, 1)};
    for (int g = 0; g < GRAINS; g++) {
        for (int v = 0; v < 4; v++) {
            put(made->outlines[g][v],
                scale * corners[g / 2 + v / 2][g % 2 + (v + 1) / 2 % 2] + shift);
        }
        double c_s = exp(uniform(&seed, -0.4, 0.8));
        double c_p = c_s * uniform(&seed, 1.5, 2.5);
        made->grains[g] = (es_body){.shape = polygon(4, made->outlines[g], NULL),
                                    .material = solid(exp(uniform(&seed, -1, 1)), c_p, c_s)};
    }
    if (round % 3 == 1) {
        made->grains[0].bond = springs(8 / scale, round % 2 ? 3 / scale : 0);
    }
    es_complex mouth = 0.4 * corners[2][1] + 0.6 * corners[2][2] - (round % 5 == 4 ? 0.01 * I : 0);
    const es_complex starts[CRACKS] = {-0.6 - 0.5 * I, mouth};
    const es_complex steps[CRACKS] = {0.5 - 0.05 * I, -0.2 * I};
    for (int c = 0; c < CRACKS; c++) {
        for (int v = 0; v < 3; v++) {
            put(made->paths[c][v],
                scale * (starts[c] + v * steps[c] + (v > 0) * jitter(&seed, 0.06)) + shift);
        }
        made->cracks[c] = polyline_crack(3, made->paths[c]);
    }
    made->cracks[0].path.type = round % 2 ? ES_PATH_SPLINE : ES_PATH_POLYLINE;
    made->model.crack_count = CRACKS;
    made->model.cracks = made->cracks;
    made->model.motion = round % 4 == 3 ? ES_ANTIPLANE : ES_IN_PLANE;
    made->model.background = round % 3 == 2 ? CAVITY : HOST;
    for (int i = 0; i < PROBES; i++) {
        put(made->points[i], scale * jitter(&seed, 0.75) + shift);
    }
    made->source = force(0, 0, 0.6, 0.8);
    put(made->source.position, scale * (-0.5 + 0.4 * I) + shift);
}

static void random_specimens_meet_the_accuracy(void **state) {
    (void)state;
    uint64_t seed = 9;
    for (int round = 0; round < ROUNDS; round++) {
        double scale = exp(uniform(&seed, -10, 10));
        specimen moved;
        specimen plain;
        make_specimen(&moved, round, scale, scale * jitter(&seed, 50));
        make_specimen(&plain, round, 1, 0);
        double accuracy = moved.model.mesh.accuracy = round % 2 ? 1e-2 : 2e-3;
        plain.model.mesh.accuracy = accuracy / 30;
        request wanted = {.count = PROBES, .points = moved.points[0]};
        result got = solve(&moved.model, moved.source, wanted);
        wanted.points = plain.points[0];
        result want = solve(&plain.model, plain.source, wanted);
        double error = difference(&got, &want, wanted);
        assert_memory_equal(got.region, want.region, PROBES * sizeof *got.region);
        if (!(error <= accuracy && error <= 4 * got.error)) {
            fail_msg("round %d: the error is %.2g and its estimate %.2g", round, error, got.error);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(random_specimens_meet_the_accuracy)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
