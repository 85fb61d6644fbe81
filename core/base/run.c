#include "base/run.h"

#include <omp.h>

enum { MOST_THREADS = 64 }; /* with more inside it at once, OpenBLAS may crash */

void es_run_begin(es_run *run, const es_control *control) {
    *run = (es_run){.phase = "starting", .total = 1, .callers_threads = omp_get_max_threads()};
    if (control) {
        run->control = *control;
    }
    run->threads = run->control.threads > 0 ? run->control.threads : omp_get_num_procs();
    run->threads = run->threads < MOST_THREADS ? run->threads : MOST_THREADS;
    omp_set_num_threads(1);
}

void es_run_end(const es_run *run) {
    omp_set_num_threads(run->callers_threads);
}

void es_run_phase(es_run *run, const char *phase, size_t total) {
    run->phase = phase;
    run->total = es_max_size(total, 1);
    atomic_store(&run->done, 0);
    es_run_advance(run, 0);
}

bool es_run_advance(es_run *run, size_t work) {
    if (run->control.progress && es_run_status(run) == ES_OK) {
        size_t done = es_min_size(atomic_fetch_add(&run->done, work) + work, run->total);
        double fraction = (double)done / (double)run->total;
        if (!run->control.progress(run->control.user, run->phase, fraction)) {
            es_run_fail(run, ES_CANCELLED);
        }
    }
    return es_run_status(run) == ES_OK;
}

void es_run_fail(es_run *run, es_status status) {
    int none = ES_OK;
    if (status != ES_OK) {
        atomic_compare_exchange_strong(&run->status, &none, (int)status);
    }
}

es_status es_run_status(const es_run *run) {
    return (es_status)atomic_load(&run->status);
}

es_status es_run_reserve(es_run *run, size_t bytes) {
    if (run->control.reserve && !run->control.reserve(run->control.user, run->held_bytes + bytes)) {
        /* A caller that was cancelled while it waited for room says so through `progress`. */
        es_run_advance(run, 0);
        es_run_fail(run, ES_NO_MEMORY);
    }
    return es_run_status(run);
}
