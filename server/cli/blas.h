/* Keeps OpenBLAS from hanging or crashing the program on machines unlike ours.
 *
 * It has a table of 128 work buffers of 128 MiB of address space each. It maps one for each core
 * when it is loaded, and one more for each thread that is inside it at once. If it cannot map one
 * it tries again for ever, and past the table's end it crashes. */
#ifndef ES_CLI_BLAS_H
#define ES_CLI_BLAS_H

#include <stddef.h>

/* Call it first in main. */
void es_blas_restore_environment(void);

/* How many of the threads wanted may compute, with a warning if that is fewer; 0, with an error,
 * if none may. Under `ulimit -v` or -d it also maps their buffers, before anything else can take
 * the room. */
int es_blas_admit_threads(int wanted, int buffers_each);

/* What `ulimit -v` and -d leave of the address space, or SIZE_MAX. */
size_t es_address_space_left(void);

#endif
