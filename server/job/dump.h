#ifndef ES_DUMP_H
#define ES_DUMP_H

#include <jansson.h>

/* A tree from es_json_load as compact ASCII text, to free(). NULL without memory. Jansson's own
 * writer knows no packed lists, and would give 0.1 seventeen digits. */
char *es_json_dump(json_t *json);

#endif
