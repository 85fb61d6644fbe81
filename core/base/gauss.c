#include "base/gauss.h"

#include "base/base.h"

#include <math.h>

/* Newton's method on the Legendre polynomial, from Chebyshev-like first guesses. */
void es_gauss_find(int n, double *nodes, double *weights) {
    for (int i = 0; i < (n + 1) / 2; i++) {
        long double x = cos(ES_PI * (i + 0.75) / (n + 0.5));
        long double slope = 1;
        for (int step = 0; step < 5; step++) {
            long double value = x;
            long double previous = 1;
            for (int k = 2; k <= n; k++) {
                long double next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
                previous = value;
                value = next;
            }
            slope = n * (x * value - previous) / (x * x - 1);
            x -= value / slope;
        }
        nodes[i] = (double)((1 - x) / 2);
        nodes[n - 1 - i] = (double)((1 + x) / 2);
        weights[i] = weights[n - 1 - i] = (double)(1 / ((1 - x * x) * slope * slope));
    }
}

void es_gauss_rules_init(es_gauss_rules *rules) {
    *rules = (es_gauss_rules){0};
    for (int n = 1; n <= ES_GAUSS_MAX; n++) {
        es_gauss_find(n, rules->of[n].x, rules->of[n].w);
    }
}
