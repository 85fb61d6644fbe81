/* Outlines of thousands of short edges cost little, and keep the accuracy of their true shape. */
#include "exact.h"

enum { EDGES = 2000, FEW_UNKNOWNS = 600 };

static const request AROUND = {.count = PROBES, .points = PROBE_POINTS[0], .far = true};

/* Its area is the unit circle's to 2e-6, so the series holds. */
static void a_fine_polygon_is_a_circle_even_on_its_edges(void **state) {
    (void)state;
    double(*corners)[2] = lasting(EDGES, sizeof *corners);
    flower(EDGES, corners, 0, 0);
    double on_edges[ANGLES][2];
    double on_circle[ANGLES][2];
    for (size_t i = 0; i < ANGLES; i++) {
        const double *from = corners[83 * i];
        double share = 0.25 * (double)(i % 4);
        for (int c = 0; c < 2; c++) {
            on_edges[i][c] = (1 - share) * from[c] + share * corners[83 * i + 1][c];
            on_circle[i][c] = 1.000002 * on_edges[i][c];
        }
    }
    for (int is_hole = 0; is_hole < 2; is_hole++) {
        es_body body = {.shape = polygon(EDGES, corners, NULL),
                        .material = is_hole ? CAVITY : STIFF};
        es_model model = adaptive(4, 1, &body, 1e-3);
        request wanted = {.count = ANGLES, .points = on_edges[0], .edges = true, .far = true};
        result got = solve(&model, plane(ES_PLANE_SV, 25), wanted);
        assert_below((double)got.info.dofs, FEW_UNKNOWNS);
        assert_memory_equal(got.region, (int32_t[ANGLES]){0}, sizeof(int32_t[ANGLES]));
        body.shape = circle(0, 0, 1);
        wanted.points = on_circle[0];
        result want = exact_rings(&model, plane(ES_PLANE_SV, 25), wanted, &got);
        assert_below(ring_error(&got, &want, wanted), 1e-3);
    }
}

/* The paper's elements lie on the polygon as it was drawn. Ripples must not be smoothed away. */
static void traced_flowers_match_the_papers_elements(void **state) {
    (void)state;
    double(*corners)[2] = lasting(EDGES, sizeof *corners);
    const struct {
        double depth;
        int petals;
    } flowers[] = {{0.2, 5}, {0.01, 40}};
    for (size_t i = 0; i < COUNT(flowers); i++) {
        flower(EDGES, corners, flowers[i].depth, flowers[i].petals);
        es_body hole = {.shape = polygon(EDGES, corners, NULL), .material = CAVITY};
        es_model model = adaptive(3, 1, &hole, 2e-3);
        result got = solve(&model, plane(ES_PLANE_P, 25), AROUND);
        hole.elements = (size_t)2 * EDGES;
        result want = solve(&model, plane(ES_PLANE_P, 25), AROUND);
        assert_below(difference(&got, &want, AROUND), 2e-3);
        assert_true(got.info.dofs < want.info.dofs / 2);
    }
}

/* Two halves of one material share a wavy trace, which each lists in its own direction. */
static void a_shared_trace_stays_shared(void **state) {
    (void)state;
    enum { TRACE = 601 };
    double(*traces)[TRACE][2] = lasting(2, sizeof *traces);
    double *bulges = lasting(TRACE, sizeof *bulges);
    bulges[TRACE - 1] = 1;
    for (int i = 0; i < TRACE; i++) {
        double x = 2.0 * i / (TRACE - 1) - 1;
        traces[0][i][0] = traces[1][TRACE - 1 - i][0] = x;
        traces[0][i][1] = traces[1][TRACE - 1 - i][1] = 0.3 * (1 - x * x) * sin(3 * x);
    }
    es_body halves[] = {{.shape = polygon(TRACE, traces[0], bulges), .material = STIFF},
                        {.shape = polygon(TRACE, traces[1], bulges), .material = STIFF}};
    es_model model = adaptive(3, 2, halves, 1e-3);
    result got = solve(&model, plane(ES_PLANE_P, 60), AROUND);
    assert_below((double)got.info.dofs, 2 * FEW_UNKNOWNS);
    assert_true(got.region[6] == 2 && got.region[7] == 2);
    es_model disc = adaptive(3, 1, &(es_body){.shape = circle(0, 0, 1), .material = STIFF}, 1e-3);
    result want = exact_rings(&disc, plane(ES_PLANE_P, 60), AROUND, &got);
    assert_below(difference(&got, &want, AROUND), 1e-3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(a_fine_polygon_is_a_circle_even_on_its_edges),
        TEST(traced_flowers_match_the_papers_elements),
        TEST(a_shared_trace_stays_shared),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
