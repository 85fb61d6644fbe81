/* Formats that are not read. Each call gives the format's name and what to do, or NULL. */
#ifndef ES_FORMATS_FOREIGN_H
#define ES_FORMATS_FOREIGN_H

#include <stddef.h>

const char *es_foreign_bytes(const void *bytes, size_t size);

/* Many of these hold rows of numbers, which must not pass for a table. */
const char *es_foreign_text(const char *text);

/* By the name of the root element. */
const char *es_foreign_xml(const char *root);

#endif
