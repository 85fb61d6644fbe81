#include "kernel/green.h"

#include <stdlib.h>
#include <string.h>

ES_DECLARE_VERSIONS(es_kernels, es_kernels);

const es_kernels *es_kernels_named(const char *name) {
#ifdef __x86_64__
    if (strcmp(name, "avx512") == 0 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq")) {
        return &es_kernels_avx512;
    }
    if (strcmp(name, "avx2") == 0 && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("fma")) {
        return &es_kernels_avx2;
    }
#endif
    return strcmp(name, "portable") == 0 ? &es_kernels_portable : NULL;
}

es_status es_kernels_choose(const es_kernels **kernels, es_error *error) {
    const char *wanted = getenv("ELASCAT_KERNEL");
    if (wanted && *wanted) {
        *kernels = es_kernels_named(wanted);
        return *kernels ? ES_OK
                        : es_fail(error, ES_INVALID, "",
                                  "ELASCAT_KERNEL is \"%.40s\", but must be one of portable, avx2 "
                                  "and avx512 that this processor can run",
                                  wanted);
    }
    *kernels = es_kernels_named("avx512");
    *kernels = *kernels ? *kernels : es_kernels_named("avx2");
    *kernels = *kernels ? *kernels : &es_kernels_portable;
    return ES_OK;
}

ES_DECLARE_VERSIONS(es_green_kernels, es_green_kernels);

const es_green_kernels *es_green_kernels_of(const es_kernels *kernels) {
    static const es_green_kernels *const versions[] = ES_VERSIONS(es_green_kernels);
    return versions[kernels->instruction_set];
}
