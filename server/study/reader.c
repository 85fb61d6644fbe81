#include "study/reader.h"

#include <math.h>
#include <string.h>

void es_members_close(es_member_reader *reader) {
    if (reader->is_open && reader->arrays.close) {
        reader->arrays.close(reader->arrays.user, &reader->source);
    }
    reader->is_open = false;
}

const es_array_source *es_members_open(es_member_reader *reader, size_t member) {
    if (!reader->is_open || reader->index != member) {
        es_members_close(reader);
        reader->is_open = reader->arrays.open(reader->arrays.user, member, &reader->source);
        reader->index = member;
    }
    return reader->is_open ? &reader->source : NULL;
}

size_t es_source_find(const es_array_source *source, const char *name) {
    for (size_t i = 0; i < source->count; i++) {
        if (strcmp(source->arrays[i].name, name) == 0) {
            return i;
        }
    }
    return SIZE_MAX;
}

bool es_members_read(es_member_reader *reader, size_t member, const char *name, uint64_t offset,
                     void *data, size_t bytes) {
    const es_array_source *source = es_members_open(reader, member);
    size_t index = source ? es_source_find(source, name) : SIZE_MAX;
    return index != SIZE_MAX && offset + bytes <= es_array_bytes(&source->arrays[index]) &&
           source->read(source->user, index, offset, data, bytes);
}

/* Where a row of the last axis starts in `own`, or SIZE_MAX if that lacks it. */
static size_t find_row(const es_array_info *padded, const es_array_info *own, size_t row) {
    size_t start = 0;
    size_t stride = own->shape[own->rank - 1];
    for (size_t axis = own->rank - 1; axis-- > 0; row /= padded->shape[axis]) {
        if (row % padded->shape[axis] >= own->shape[axis]) {
            return SIZE_MAX;
        }
        start += row % padded->shape[axis] * stride;
        stride *= own->shape[axis];
    }
    return start;
}

bool es_members_read_padded(es_member_reader *reader, size_t member, const es_array_info *padded,
                            uint64_t offset, void *data, size_t bytes) {
    const es_array_source *source = es_members_open(reader, member);
    if (!source) {
        return false;
    }
    size_t index = es_source_find(source, padded->name);
    const es_array_info *own = index == SIZE_MAX ? NULL : &source->arrays[index];
    if (own && es_array_bytes(own) == es_array_bytes(padded)) {
        return source->read(source->user, index, offset, data, bytes);
    }
    static const double missing = NAN;
    for (size_t i = 0; i < bytes; i++) {
        ((char *)data)[i] = ((const char *)&missing)[(offset + i) % sizeof missing];
    }
    size_t size = es_dtype_size(padded->dtype);
    for (uint64_t at = offset; own && at < offset + bytes;) {
        size_t row_bytes = padded->shape[padded->rank - 1] * size;
        size_t held = own->shape[own->rank - 1] * size;
        size_t inside = at % row_bytes;
        size_t start = find_row(padded, own, at / row_bytes);
        size_t left = offset + bytes - at;
        if (start != SIZE_MAX && inside < held &&
            !source->read(source->user, index, start * size + inside, (char *)data + (at - offset),
                          held - inside < left ? held - inside : left)) {
            return false;
        }
        at += row_bytes - inside;
    }
    return true;
}
