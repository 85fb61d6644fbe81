/* Gauss-Legendre rules on [0, 1]. */
#ifndef ES_GAUSS_H
#define ES_GAUSS_H

enum { ES_GAUSS_MAX = 24 };

typedef struct {
    double x[ES_GAUSS_MAX], w[ES_GAUSS_MAX];
} es_gauss_rule;

/* of[n] has n points, in rising order. */
typedef struct {
    es_gauss_rule of[ES_GAUSS_MAX + 1];
} es_gauss_rules;

void es_gauss_rules_init(es_gauss_rules *rules);

/* One rule, of any size. */
void es_gauss_find(int n, double *nodes, double *weights);

#endif
