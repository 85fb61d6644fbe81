/* Any bytes give either a message, or JSON whose every number is finite. */
#include "formats/outline.h"
#include "fuzz.h"

#include <jansson.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text;
    size_t length;
    es_error error = {0};
    es_outline_options options = {.layers = size % 8 == 7 ? "a, 1" : NULL};
    es_status status = es_outlines_to_json(data, size, options, &text, &length, &error);
    if (status != ES_OK) {
        json_t *message = json_string(error.message);
        es_fuzz_require(status == ES_INVALID, "a small file does not exhaust memory");
        es_fuzz_require(json_string_length(message) > 0, "a refusal has a message in UTF-8");
        json_decref(message);
        return 0;
    }
    json_t *reply = json_loadb(text, length, 0, NULL);
    es_fuzz_require(json_array_size(json_object_get(reply, "shapes")) +
                            json_array_size(json_object_get(reply, "paths")) >
                        0,
                    "the reply has shapes or paths");
    const char *null = strstr(text, "null");
    es_fuzz_require(!null || null > strstr(text, json_object_get(reply, "layers") ? "\"layers\""
                                                                                  : "\"warnings\""),
                    "every number is finite");
    json_decref(reply);
    free(text);
    return 0;
}
