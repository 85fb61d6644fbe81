/* What a stored job was asked: for the provenance of its files, and for the formats that need more
 * than its arrays. */
#ifndef ES_ORIGIN_H
#define ES_ORIGIN_H

#include "formats/writer.h"
#include "http/exchange.h"

/* Sets options->provenance, whose `user` the caller frees with es_origin_free. `member` is the
 * user's choice or NULL, and must last as long. False without memory. */
bool es_origin_attach(es_exchange *exchange, const es_record *record, const char *member,
                      es_writer_options *options);
void es_origin_free(void *user);

/* A stored request, read into memory that is claimed for it. Start from all zeros. */
typedef struct {
    es_claim claim;
    char *request, *model;
    size_t request_size, model_size;
    es_job *job, *member;
} es_asked;

/* `member` is the user's choice or NULL. Release `asked` even after a failure. */
bool es_asked_setup(es_exchange *exchange, const es_record *record, const char *member,
                    es_asked *asked, es_setup *setup, es_problem *problem);
void es_asked_release(es_exchange *exchange, es_asked *asked);

/* Answers GET /v1/jobs/{id}/request?member=i. */
void es_send_member_request(es_exchange *exchange);

#endif
