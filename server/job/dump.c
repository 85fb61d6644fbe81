#include "job/dump.h"

#include "formats/buffer.h"
#include "job/packed.h"

#include <math.h>
#include <stdlib.h>

static void add_number(es_bytes *out, double value) {
    if (value == floor(value) && fabs(value) < 1e15) {
        es_bytes_add_integer(out, (long long)value);
    } else {
        es_bytes_add_number(out, value, "null");
    }
}

static void add_plain(es_bytes *out, const json_t *json) {
    char *text = json_dumps(json, JSON_ENCODE_ANY | JSON_ENSURE_ASCII);
    out->failed |= !text;
    es_bytes_add_text(out, text ? text : "");
    free(text);
}

static void add_packed(es_bytes *out, const json_t *json) {
    size_t count = 2 * es_packed_count(json);
    double *numbers = malloc(count * sizeof *numbers);
    out->failed |= !numbers;
    if (numbers) {
        es_packed_copy(json, numbers);
    }
    for (size_t i = 0; numbers && i < count; i++) {
        es_bytes_add_text(out, i == 0 ? "[[" : i % 2 ? "," : "],[");
        add_number(out, numbers[i]);
    }
    es_bytes_add_text(out, "]]");
    free(numbers);
}

static void add_value(es_bytes *out, json_t *json) {
    if (json_is_object(json)) {
        es_bytes_add_char(out, '{');
        for (void *at = json_object_iter(json); at;) {
            json_t *key = json_string(json_object_iter_key(at));
            add_plain(out, key);
            json_decref(key);
            es_bytes_add_char(out, ':');
            add_value(out, json_object_iter_value(at));
            at = json_object_iter_next(json, at);
            es_bytes_add_text(out, at ? "," : "");
        }
        es_bytes_add_char(out, '}');
    } else if (json_is_array(json)) {
        es_bytes_add_char(out, '[');
        for (size_t i = 0; i < json_array_size(json); i++) {
            es_bytes_add_text(out, i ? "," : "");
            add_value(out, json_array_get(json, i));
        }
        es_bytes_add_char(out, ']');
    } else if (json_is_number(json)) {
        add_number(out, json_number_value(json));
    } else if (es_packed_count(json) > 0) {
        add_packed(out, json);
    } else {
        add_plain(out, json);
    }
}

char *es_json_dump(json_t *json) {
    es_bytes out = {0};
    add_value(&out, json);
    es_bytes_add_char(&out, '\0');
    if (out.failed) {
        free(out.data);
    }
    return out.failed ? NULL : out.data;
}
