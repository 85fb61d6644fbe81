#include "formats/write/result.h"

#include "formats/problem.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

es_status es_parse_index(const char *option, const char *text, size_t count, size_t *index,
                         es_error *error) {
    size_t digits = strspn(text, DIGITS);
    *index = strtoull(text, NULL, 10);
    if (count == 0) {
        return ES_BAD_CHOICE(error, option, "this result has no %ss to choose from", option);
    }
    if (digits == 0 || text[digits] || *index >= count) {
        return ES_BAD_CHOICE(error, option,
                             "%s is \"%.40s\", but must be a whole number from 0 to %zu", option,
                             text, count - 1);
    }
    return ES_OK;
}

/* Names go unquoted into JSON, XML, zip entries and the head of a table, where one that began with
 * "=" would be a formula. So only identifiers pass. */
static bool is_identifier(const char *name) {
    return strspn(name, LETTERS) > 0 && name[strspn(name, LETTERS DIGITS "_")] == '\0';
}

static void take_member(es_view *view, size_t member) {
    es_array_info *info = &view->info;
    view->is_swept = false;
    info->rank--;
    memmove(info->shape, info->shape + 1, info->rank * sizeof *info->shape);
    view->offset = (uint64_t)member * es_array_length(info) * es_dtype_size(info->dtype);
}

/* A list of sweeps has a value for each, which a table shows side by side. */
static bool name_sweep_values(es_view *view) {
    static const char *const names[] = {"sweep_value0", "sweep_value1", "sweep_value2",
                                        "sweep_value3", "sweep_value4", "sweep_value5",
                                        "sweep_value6", "sweep_value7"};
    view->component_count = view->info.shape[view->is_swept];
    view->component_names = names;
    return view->component_count <= sizeof names / sizeof *names;
}

static bool fits_type(es_view *view, const es_array_type *type) {
    size_t axes = view->is_swept + es_array_axis_count(type);
    if (type == &es_array_types[ES_SWEEP_VALUES] && view->info.rank == axes + 1) {
        return name_sweep_values(view);
    }
    if (!type->components || view->info.rank != axes + 1) {
        return !type->components && view->info.rank == axes;
    }
    for (int antiplane = 0; antiplane < 2; antiplane++) {
        view->component_names =
            es_component_names(type->components, antiplane, &view->component_count);
        if (view->component_count == view->info.shape[axes]) {
            return true;
        }
    }
    return false;
}

/* `member` is NULL for all of them. */
static es_status list_views(es_result_view *result, size_t members, const size_t *member,
                            es_error *error) {
    for (size_t i = 0; i < result->source.count; i++) {
        es_view view = {.info = result->source.arrays[i], .index = i, .chosen = true};
        const es_array_type *type = es_array_type_find(view.info.name);
        view.is_swept = members && !(type && type->flags & ES_OF_SWEEP);
        if (view.is_swept && (view.info.rank == 0 || view.info.shape[0] != members)) {
            return ES_BROKEN(error, "the array %s lacks the sweep's axis", view.info.name);
        }
        if (member && view.is_swept) {
            take_member(&view, *member);
        }
        view.component_count = 1;
        es_view typed = view;
        if (type && view.info.dtype == type->dtype && fits_type(&typed, type)) {
            view = typed;
            view.type = type;
        }
        if (!is_identifier(view.info.name)) {
            return ES_BROKEN(error, "\"%s\" is not a name for an array", view.info.name);
        }
        result->views[result->count++] = view;
    }
    return ES_OK;
}

static es_status choose_member(es_result_view *result, const es_writer_options *options,
                               bool single, es_error *error) {
    size_t members = 0;
    for (size_t i = 0; i < result->source.count; i++) {
        if (strcmp(result->source.arrays[i].name, "sweep_values") == 0) {
            members = result->source.arrays[i].shape[0];
        }
    }
    size_t member = 0;
    if (options->member && es_parse_index("member", options->member, members, &member, error)) {
        return ES_INVALID;
    }
    if (single && members > 1 && !options->member) {
        return ES_BAD_CHOICE(error, "member",
                             "%s shows one member of a sweep: choose member, from 0 to %zu",
                             es_format_name(options->format), members - 1);
    }
    result->is_sweep = members && !options->member && !single;
    return list_views(result, members, members && !result->is_sweep ? &member : NULL, error);
}

static es_status refuse_name(const es_result_view *result, const char *name, size_t length,
                             es_error *error) {
    char asked[ES_ARRAY_NAME_SIZE] = "";
    for (size_t i = 0; i < length && i + 1 < sizeof asked; i++) {
        asked[i] = (char)tolower((unsigned char)name[i]);
    }
    const es_array_type *type = es_array_type_find(asked);
    if (result->is_sweep && type && type->flags & ES_OF_MESH) {
        return ES_BAD_CHOICE(
            error, "member",
            "in a sweep, boundary arrays come one member at a time: choose a member");
    }
    char known[ES_MESSAGE_SIZE] = "";
    for (size_t i = 0, used = 0; i < result->count && used < sizeof known; i++) {
        used += (size_t)snprintf(known + used, sizeof known - used, "%s%s", i ? ", " : "",
                                 result->views[i].info.name);
    }
    return ES_BAD_CHOICE(error, "arrays", "this result has no array \"%.*s\"; it has %s",
                         (int)(length < 40 ? length : 40), name, known);
}

static es_status choose_arrays(es_result_view *result, const char *names, es_error *error) {
    static const char separators[] = ", ";
    names += strspn(names, separators);
    result->has_choice = *names != '\0';
    for (size_t i = 0; i < result->count; i++) {
        result->views[i].chosen = !result->has_choice;
    }
    while (*names) {
        size_t length = strcspn(names, separators);
        bool found = false;
        for (size_t i = 0; i < result->count; i++) {
            const char *name = result->views[i].info.name;
            if (strncasecmp(name, names, length) == 0 && name[length] == '\0') {
                found = result->views[i].chosen = true;
            }
        }
        if (!found) {
            return refuse_name(result, names, length, error);
        }
        names += length + strspn(names + length, separators);
    }
    return ES_OK;
}

static es_status choose_wave(es_result_view *result, const char *wave, es_error *error) {
    for (size_t i = 0; i < result->count; i++) {
        const es_view *view = &result->views[i];
        if (view->type && view->type->axes[0] == ES_AXIS_WAVE) {
            result->all_waves = view->info.shape[view->is_swept];
        }
    }
    result->wave_count = wave ? 1 : result->all_waves;
    return wave ? es_parse_index("wave", wave, result->all_waves, &result->first_wave, error)
                : ES_OK;
}

es_status es_result_view_open(es_result_view *result, const es_array_source *source,
                              const es_writer_options *options, bool single, es_error *error) {
    *result = (es_result_view){.source = *source};
    result->views = calloc(source->count + 1, sizeof *result->views);
    if (!result->views) {
        return ES_OUT_OF_MEMORY(error);
    }
    es_status status = choose_member(result, options, single, error);
    if (status == ES_OK) {
        status = choose_arrays(result, options->arrays ? options->arrays : "", error);
    }
    if (status == ES_OK && options->frame) {
        const es_view *time = es_view_of(result, ES_TIME);
        result->has_frame = true;
        status = es_parse_index("frame", options->frame,
                                time ? time->info.shape[time->is_swept] : 0, &result->frame, error);
    }
    return status == ES_OK ? choose_wave(result, options->wave, error) : status;
}

const es_view *es_view_find(const es_result_view *result, const char *name) {
    for (size_t i = 0; i < result->count; i++) {
        if (strcmp(result->views[i].info.name, name) == 0) {
            return &result->views[i];
        }
    }
    return NULL;
}

const es_view *es_view_of(const es_result_view *result, es_array_kind kind) {
    const es_view *view = es_view_find(result, es_array_types[kind].name);
    return view && view->type ? view : NULL;
}

const char *es_view_heading(const es_view *view, size_t component) {
    return view->component_names               ? view->component_names[component]
           : view->type && view->type->heading ? view->type->heading
                                               : view->info.name;
}

size_t es_view_place(const es_result_view *result, const es_view *view, size_t wave, size_t place,
                     size_t places) {
    size_t time = es_array_axis_place(view->type, ES_AXIS_TIME);
    size_t times = time == SIZE_MAX ? 1 : view->info.shape[time];
    size_t frame = time == SIZE_MAX ? 0 : result->frame;
    return time == 1 ? (wave * times + frame) * places + place
                     : (wave * places + place) * times + frame;
}

void es_view_read(es_result_view *result, const es_view *view, size_t first, size_t count,
                  void *values) {
    size_t size = es_dtype_size(view->info.dtype);
    size_t length = es_array_length(&view->info);
    if (count > 0 &&
        (result->source_failed || first > length || count > length - first ||
         !result->source.read(result->source.user, view->index,
                              view->offset + (uint64_t)first * size, values, count * size))) {
        result->source_failed = true;
        memset(values, 0, count * size);
    }
}

void es_window_move(es_result_view *result, es_window *window, size_t index) {
    size_t room = ES_WINDOW_BYTES / es_dtype_size(window->view->info.dtype);
    size_t length = es_array_length(&window->view->info);
    window->first = index - index % room;
    window->count = index < length && length - window->first < room ? length - window->first : room;
    es_view_read(result, window->view, window->first, window->count, window->reals);
}
