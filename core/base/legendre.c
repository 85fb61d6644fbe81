#include "base/legendre.h"

#include "base/gauss.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>

enum { ALL_NODES = ES_MAX_NODES * (ES_MAX_NODES + 1) / 2 };

static struct {
    double x[ALL_NODES], w[ALL_NODES];
    double by_node[ALL_NODES * ES_MAX_MODES], by_mode[ALL_NODES * ES_MAX_MODES];
} tables;

static atomic_bool is_made[ES_MAX_NODES + 1];
static pthread_mutex_t making = PTHREAD_MUTEX_INITIALIZER;

static void make_tables(int n, size_t first) {
    double *by_node = tables.by_node + first * ES_MAX_MODES;
    double *by_mode = tables.by_mode + first * ES_MAX_MODES;
    es_gauss_find(n, tables.x + first, tables.w + first);
    es_legendre_rows(n, tables.x + first, tables.w + first, ES_MAX_MODES, ES_MAX_MODES, by_node);
    for (int j = 0; j < n; j++) {
        for (int l = 0; l < ES_MAX_MODES; l++) {
            by_mode[l * n + j] = by_node[j * ES_MAX_MODES + l];
        }
    }
}

/* Each rule is made when it is first needed. */
static size_t first_node(int count) {
    size_t first = (size_t)(count * (count - 1) / 2);
    if (!atomic_load_explicit(&is_made[count], memory_order_acquire)) {
        pthread_mutex_lock(&making);
        if (!is_made[count]) {
            make_tables(count, first);
            is_made[count] = true;
        }
        pthread_mutex_unlock(&making);
    }
    return first;
}

es_rule es_gauss(int count) {
    size_t first = first_node(count);
    return (es_rule){count, tables.x + first, tables.w + first};
}

const double *es_gauss_by_node(int count) {
    return tables.by_node + first_node(count) * ES_MAX_MODES;
}

const double *es_gauss_by_mode(int count) {
    return tables.by_mode + first_node(count) * ES_MAX_MODES;
}

void es_legendre(int count, double t, double *values) {
    es_legendre_rows(1, &t, &(double){1}, count, 0, values);
}

void es_legendre_rows(int count, const double *t, const double *weights, int modes, size_t stride,
                      double *values) {
    for (int j = 0; j < count; j++) {
        values[j * stride] = weights[j];
        if (modes > 1) {
            values[j * stride + 1] = weights[j] * (2 * t[j] - 1);
        }
    }
    for (int l = 2; l < modes; l++) {
        double share = 1 - 1.0 / l;
        for (int j = 0; j < count; j++) {
            double *at = values + j * stride + l;
            double raised = (2 * t[j] - 1) * at[-1];
            at[0] = raised + share * (raised - at[-2]);
        }
    }
}

/* On the ellipse rho the function is at most exp(phase (rho - 1 / rho) / 2), and coefficient l is
 * that over rho^l. The best rho lies near one of a few. */
double es_degree_needed(double phase, double clearance, double decay) {
    static const struct {
        double rho, growth, inverse_log;
    } ellipses[] = {{2, 0.75, 1.4427},  {3, 1.3333, 0.9102}, {5, 2.4, 0.6213},   {10, 4.95, 0.4343},
                    {30, 14.98, 0.294}, {100, 50, 0.2171},   {1000, 500, 0.1448}};
    double s = 1 + (clearance < 1e8 ? clearance : 1e8);
    double growth = sqrt(s * s - 1);
    double least = (decay + phase * growth) / log(s + growth);
    for (size_t i = 0; i < sizeof ellipses / sizeof *ellipses && ellipses[i].rho < s + growth;
         i++) {
        double degree = (decay + phase * ellipses[i].growth) * ellipses[i].inverse_log;
        least = degree < least ? degree : least;
    }
    return least;
}
