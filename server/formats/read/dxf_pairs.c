#include "formats/read/dxf.h"

/* Returns the code, or -1 with the offending line as *value, which is empty at the end. */
static int read_pair(es_lines *lines, es_span *value) {
    es_span line;
    do {
        if (!es_lines_next(lines, &line)) {
            *value = (es_span){lines->at, lines->at};
            return -1;
        }
        line = es_span_trim(line);
    } while (es_span_empty(line));
    int code = 0;
    for (const char *at = line.start; at < line.end; at++) {
        if (!es_is_digit(*at) || code > 999) {
            *value = line;
            return -1;
        }
        code = 10 * code + (*at - '0');
    }
    if (!es_lines_next(lines, value)) {
        *value = (es_span){lines->at, lines->at};
        return -1;
    }
    *value = es_span_trim(*value);
    return code;
}

static bool refuse_pair(es_sketch *sketch, const es_lines *lines, es_span found) {
    sketch->line = lines->number;
    return es_span_empty(found)
               ? es_sketch_fail(sketch, "the DXF file is cut short")
               : es_sketch_fail(sketch, "expected a DXF group code, but found \"%.*s\"",
                                ES_QUOTE(found));
}

static bool is_number_code(int code) {
    return (code >= 10 && code < ES_DXF_CODES) || code == 210 || code == 220 || code == 230;
}

static bool store(es_dxf_entity *entity, int code, es_span value) {
    if (code == 2 && es_span_empty(entity->name)) {
        entity->name = value;
    }
    if (code == 6 || code == 8) {
        *(code == 8 ? &entity->layer : &entity->line_type) = value;
    }
    if (!is_number_code(code)) {
        return true;
    }
    if (code >= ES_DXF_CODES) {
        return es_span_number(value, &entity->normal[(code - 210) / 10]);
    }
    entity->has[code] = true;
    return es_span_number(value, &entity->values[code]);
}

bool es_dxf_next(es_sketch *sketch, es_lines *lines, es_dxf_entity *entity) {
    es_span value;
    int code;
    while ((code = read_pair(lines, &value)) > 0) {
    }
    es_span none = {value.start, value.start};
    *entity = (es_dxf_entity){
        value, none, lines->number, *lines, .normal = {0, 0, 1}, .layer = none, .line_type = none};
    if (code < 0) {
        return refuse_pair(sketch, lines, value);
    }
    sketch->line = entity->line;
    if (es_span_among(entity->type, "EOF ENDSEC")) {
        return es_sketch_ok(sketch);
    }
    bool is_drawn = es_span_among(
        entity->type,
        "LINE ARC CIRCLE ELLIPSE LWPOLYLINE POLYLINE VERTEX SPLINE HATCH INSERT BLOCK LAYER");
    for (es_lines ahead = *lines; (code = read_pair(&ahead, &value)) != 0; *lines = ahead) {
        if (code < 0) {
            return refuse_pair(sketch, &ahead, value);
        }
        if ((is_drawn || code < 10 || code == 60 || code == 67) && !store(entity, code, value)) {
            sketch->line = ahead.number;
            return es_sketch_fail(sketch, "\"%.*s\" is not a number, which group code %d needs",
                                  ES_QUOTE(value), code);
        }
    }
    return es_sketch_ok(sketch);
}

bool es_dxf_next_pair(es_lines *body, int *code, es_span *value) {
    return (*code = read_pair(body, value)) > 0;
}

bool es_dxf_next_number(es_lines *body, int *code, double *value) {
    es_span text;
    while ((*code = read_pair(body, &text)) > 0) {
        if (is_number_code(*code)) {
            return es_span_number(text, value);
        }
    }
    return false;
}

es_point es_dxf_point(es_sketch *sketch, const es_dxf_entity *entity, int code) {
    if (!entity->has[code] || !entity->has[code + 10]) {
        es_sketch_fail(sketch, "this %.*s lacks group code %d", ES_QUOTE(entity->type),
                       entity->has[code] ? code + 10 : code);
    }
    return (es_point){entity->values[code], entity->values[code + 10]};
}
