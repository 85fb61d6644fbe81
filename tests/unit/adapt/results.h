/* Solves a model through the public header and gathers every array. */
#ifndef ADAPT_RESULTS_H
#define ADAPT_RESULTS_H

#include "../model/models.h"

/* Lists a test whose results are freed when it ends. */
#define TEST(name) cmocka_unit_test_teardown(name, free_results)

/* Zeroed memory that lasts until the test ends. */
void *lasting(size_t count, size_t size);
int free_results(void **state);

/* In HOST, with mesh.order left to the library. */
es_model adaptive(double omega, size_t body_count, es_body *bodies, double accuracy);

es_crack polyline_crack(size_t count, double (*points)[2]);
es_bond springs(es_complex normal, es_complex shear);

typedef struct {
    size_t count;
    const double *points; /* [count][2] */
    bool stress, scattered;
    bool edges;  /* displacements on the outlines, and the cracks' arrays */
    bool far;    /* at ANGLES angles from 0, with the cross-sections */
    int threads; /* 0 means 1 */
} request;

/* The arrays of one wave. Those that were not asked for are NULL. */
typedef struct {
    es_solver_info info;
    es_warnings warnings; /* the solver's, then the wave's */
    double (*nodes)[2], (*crack_nodes)[2], (*tips)[2], (*centers)[2];
    int32_t *node_body, *region;
    es_complex *u, *stress, *boundary_u, *inner_u, *opening, *intensity, *signal;
    es_complex far_p[ANGLES], far_s[ANGLES];
    double scattering, extinction, error;
    size_t factorizations; /* beyond the solver's */
} result;

/* Fails the test if the wave is refused. */
result solve_wave(const es_solver *solver, es_wave wave, request wanted);

/* These also fail it on any warning. */
result solve_on(const es_solver *solver, es_source source, request wanted);
result solve(const es_model *model, es_source source, request wanted);

/* The largest relative difference of the displacements at the points and the far fields. */
double difference(const result *got, const result *want, request wanted);

/* How far the forces at `a` and `b` are from doing equal work on each other's fields. */
double reciprocity_defect(const es_solver *solver, const double a[2], const double b[2]);

/* The share of the power taken from a plane wave that is not scattered. */
double absorbed_share(const es_solver *solver, es_source wave);

void assert_model_refused(const es_model *model, const char *path, const char *cause);

#endif
