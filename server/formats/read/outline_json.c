/* Shapes and paths as a job takes them. A million points are too many for a tree of JSON values. */
#include "formats/read/outlines.h"

static void add_list(es_bytes *out, const char *before, const double *values, size_t count,
                     double scale) {
    es_bytes_add_text(out, before);
    for (size_t i = 0; i < count; i++) {
        es_bytes_add_text(out, i ? ", " : "[");
        es_bytes_add_number(out, values[i] * scale, "null");
    }
    es_bytes_add_char(out, ']');
}

static void add_shape(es_bytes *out, const es_shape *shape, bool is_open, double scale) {
    if (shape->type == ES_CIRCLE) {
        add_list(out, "{\"type\": \"circle\", \"center\": ", shape->center, 2, scale);
        es_bytes_add_text(out, ", \"radius\": ");
        es_bytes_add_number(out, shape->radius * scale, "null");
    } else if (shape->type == ES_ELLIPSE) {
        add_list(out, "{\"type\": \"ellipse\", \"center\": ", shape->center, 2, scale);
        add_list(out, ", \"semi_axes\": ", shape->semi_axes, 2, scale);
        es_bytes_add_text(out, ", \"angle_deg\": ");
        es_bytes_add_number(out, shape->angle_deg, "null");
    } else {
        es_bytes_printf(out, "{\"type\": \"%s\", \"vertices\": [",
                        is_open ? "polyline" : "polygon");
        for (size_t i = 0; i < shape->point_count; i++) {
            add_list(out, i ? ", " : "", shape->points + 2 * i, 2, scale);
        }
        es_bytes_add_char(out, ']');
        if (shape->bulges) {
            add_list(out, ", \"bulges\": ", shape->bulges, shape->point_count - is_open, 1);
        }
    }
    es_bytes_add_char(out, '}');
}

static void add_shapes(es_bytes *out, const es_bytes *list, bool is_open, double scale) {
    for (size_t i = 0; i < list->size / sizeof(es_imported); i++) {
        es_bytes_add_text(out, i ? ",\n  " : "\n  ");
        add_shape(out, &((const es_imported *)list->data)[i].shape, is_open, scale);
    }
    es_bytes_add_text(out, list->size ? "\n]" : "]");
}

/* Warnings and names are valid UTF-8 with no control characters: see problem.h. */
static void add_string(es_bytes *out, const char *before, const char *text) {
    es_bytes_add_text(out, before);
    if (!text) {
        es_bytes_add_text(out, "null");
        return;
    }
    es_bytes_add_char(out, '"');
    for (; *text; text++) {
        es_bytes_add(out, "\\", *text == '"' || *text == '\\');
        es_bytes_add_char(out, *text);
    }
    es_bytes_add_char(out, '"');
}

static void add_layer_of_each(es_bytes *out, const char *key, const es_bytes *list,
                              const es_file_layers *layers) {
    es_bytes_printf(out, ",\n\"%s\": [", key);
    for (size_t i = 0; i < list->size / sizeof(es_imported); i++) {
        add_string(out, i ? ", " : "",
                   es_file_layers_at(layers, ((const es_imported *)list->data)[i].layer)->name);
    }
    es_bytes_add_char(out, ']');
}

static void add_layers(es_bytes *out, const es_outlines *outlines, const es_file_layers *layers) {
    size_t listed = 0;
    for (size_t i = 1; i <= es_file_layers_count(layers); i++) {
        const es_file_layer *layer = es_file_layers_at(layers, i);
        if (layer->has_content) {
            add_string(out, listed++ ? ", " : ",\n\"layers\": [", layer->name);
        }
    }
    if (listed) {
        es_bytes_add_char(out, ']');
        add_layer_of_each(out, "shape_layers", &outlines->shapes, layers);
        add_layer_of_each(out, "path_layers", &outlines->paths, layers);
    }
}

void es_outlines_print(const es_sketch *sketch, const es_outlines *outlines, double scale,
                       es_bytes *out) {
    es_bytes_add_text(out, "{\"shapes\": [");
    add_shapes(out, &outlines->shapes, false, scale);
    es_bytes_add_text(out, ", \"paths\": [");
    add_shapes(out, &outlines->paths, true, scale);
    if (sketch->unit > 0) {
        es_bytes_add_text(out, ", \"unit\": ");
        es_bytes_add_number(out, sketch->unit, "null");
    }
    add_layers(out, outlines, &sketch->layers);
    es_bytes_add_text(out, ", \"warnings\": [");
    for (size_t i = 0; i < sketch->warnings.count; i++) {
        add_string(out, i ? ",\n  " : "\n  ", sketch->warnings.messages[i]);
    }
    es_bytes_add_text(out, sketch->warnings.count ? "\n]}\n" : "]}\n");
    es_bytes_add_char(out, '\0');
}
