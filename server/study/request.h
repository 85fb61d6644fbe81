/* A request made whole, so that it runs anywhere: for one member of a sweep, and as the provenance
 * of a file. Texts are JSON in ASCII, for the caller to free. NULL means that *problem is filled.
 */
#ifndef ES_REQUEST_H
#define ES_REQUEST_H

#include "job/job.h"

#include <jansson.h>

/* A provenance gives a larger request by its SHA-256. */
enum { ES_LARGEST_QUOTED_REQUEST = 1 << 20 };

typedef struct {
    const void *bytes; /* as it was sent */
    size_t size;
    const char *model; /* if it gives a solver_id: the model_text */
    size_t model_size;
} es_request;

/* The job with combination `member` of its sweep in place, and no sweep. A job with none is its own
 * member 0. */
char *es_request_of_member(const es_request *request, size_t member, es_problem *problem);

typedef struct {
    const char *version, *solver_id;
    const char *job;    /* its id, or NULL */
    const char *member; /* the user's choice among a sweep's, or NULL */
    json_t *warnings;   /* a list, which is borrowed */
    es_request request;
    const char *digest; /* of a request too large to quote, which may then be left out */
} es_provenance;

char *es_provenance_text(const es_provenance *origin, es_problem *problem);

#endif
