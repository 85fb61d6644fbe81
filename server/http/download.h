/* A result on its way to a client.
 *
 * A writer holds up to a megabyte, and a client may stall for as long as it likes. So only a few
 * downloads have a writer at once. One that has stalled gives its place to one that wants it, and
 * later makes its file again as far as it had come: the bytes are the same each time. */
#ifndef ES_DOWNLOAD_H
#define ES_DOWNLOAD_H

#include "formats/writer.h"
#include "http/exchange.h"
#include "store/results.h"

void es_downloads_init(es_downloads *downloads, size_t memory_bytes);

/* A sweep's member has a result of its own. Any other choice of member is the writer's to judge. */
es_store_status es_open_result(es_store *store, const es_record *record, es_writer_options *options,
                               es_stored **stored);

/* Takes over `stored`, and `writer`, which was opened on it with `options`, and their origin. All
 * else that they point to must last as long as the exchange. Sends `size` bytes, or
 * MHD_SIZE_UNKNOWN, from `start` on. NULL if memory is short. */
struct MHD_Response *es_download_response(es_exchange *exchange, es_stored *stored,
                                          es_writer *writer, const es_writer_options *options,
                                          uint64_t start, uint64_t size);

#endif
