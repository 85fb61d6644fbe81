/* What a user meant by an unknown word. A hint mends spelling and never swaps one thing for
 * another: "glass" is not a slip for "brass". Lists of names end in NULL. NULL means no hint. */
#ifndef ES_HINTS_H
#define ES_HINTS_H

#include "job/node.h"

const char *es_hint_name(const char *given, const char *const *names);

/* The same for a key, leaving out those that the object would then refuse. */
const char *es_hint_key(const es_node *object, const char *given, const char *const *keys);

#endif
