/* The static files compiled into the program: the workbench, the schemas and the example jobs. */
#ifndef ES_WEB_ASSETS_H
#define ES_WEB_ASSETS_H

#include <stddef.h>

/* Every pointer is to constant storage that lasts as long as the program. */
typedef struct {
    const char *path; /* as in the URL: "/", "/openapi.json", "/examples/disc.json" */
    const char *content_type;
    const char *etag;           /* quoted, as the header wants it; changes with the bytes */
    const unsigned char *bytes; /* followed by a zero byte, which `size` does not count */
    size_t size;
} es_asset;

/* The file served at `path`, or NULL. */
const es_asset *es_asset_find(const char *path);

/* The Content-Security-Policy that the workbench is written for. */
#define ES_ASSET_SECURITY_POLICY                                                                   \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "              \
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

#endif
