/* VTK's unstructured grid, for ParaView. The mesh has parts: outlines, cracks and layers'
 * interfaces as lines; points, tips and transducers' elements as vertices; and the grid as
 * quadrilaterals. Each array keeps its name and is NaN off its own part, because boundary values
 * are total while the others may be scattered. */
#include "formats/write/backend.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { OUTLINES, POINTS, GRID, CRACKS, TIPS, ELEMENTS, LAYERS, PART_COUNT };
enum { VTK_VERTEX = 1, VTK_LINE = 3, VTK_QUAD = 9 };

static const struct {
    es_axis axis;
    es_array_kind coordinates[2]; /* the second tells lines apart, or is the grid's y */
    size_t corners;
} part_types[PART_COUNT] = {
    [OUTLINES] = {ES_AXIS_NODE, {ES_NODES, ES_NODE_BODY}, 2},
    [POINTS] = {ES_AXIS_POINT, {ES_POINTS, ES_POINTS}, 1},
    [GRID] = {ES_AXIS_X, {ES_GRID_X, ES_GRID_Y}, 1},
    [CRACKS] = {ES_AXIS_CRACK_NODE, {ES_CRACK_NODES, ES_CRACK_NODE_CRACK}, 2},
    [TIPS] = {ES_AXIS_TIP, {ES_CRACK_TIPS, ES_CRACK_TIPS}, 1},
    [ELEMENTS] = {ES_AXIS_ELEMENT, {ES_TRANSDUCER_CENTERS, ES_TRANSDUCER_CENTERS}, 1},
    [LAYERS] = {ES_AXIS_INTERFACE, {ES_LAYER_TOPS, ES_LAYER_TOPS}, 2}};

typedef struct {
    size_t points, cells, corners; /* corners of one cell */
    const es_view *coordinates[2];
} mesh_part;

typedef enum { POSITIONS, CONNECTIVITY, OFFSETS, TYPES, POINT_DATA, CELL_DATA } block_kind;

/* One DataArray. */
typedef struct {
    block_kind kind;
    const es_view *view; /* the rest is for data */
    size_t part, wave, imaginary;
} block;

typedef struct {
    mesh_part parts[PART_COUNT];
    size_t points, cells, corners;
    double x_range[2]; /* of the other parts, which the layers' interfaces span */
    es_bytes blocks;
    size_t block; /* where writing stands */
    bool inside;
    size_t part, item, first_point, corners_before, loop_start;
    es_bytes raw; /* not yet in base 64 */
    es_window windows[2];
} vtu_state;

/* PART_COUNT if the array has no place in a mesh. A trace has one once a frame is chosen. */
static size_t part_of(const es_result_view *result, const es_view *view) {
    if (!view->type || (es_array_has_axis(view->type, ES_AXIS_TIME) && !result->has_frame)) {
        return PART_COUNT;
    }
    size_t part = 0;
    while (part < PART_COUNT && !es_array_has_axis(view->type, part_types[part].axis)) {
        part++;
    }
    return es_array_has_axis(view->type, ES_AXIS_Y) ? GRID : part;
}

/* An open path has one line fewer than it has nodes. */
static size_t count_crack_lines(es_result_view *result, es_window *cracks) {
    size_t lines = 0;
    for (size_t node = 1; node < cracks->view->info.shape[0]; node++) {
        double before = es_window_get(result, cracks, node - 1, 0);
        lines += before == es_window_get(result, cracks, node, 0);
    }
    return lines;
}

static bool measure_part(es_result_view *result, size_t which, vtu_state *state) {
    mesh_part *part = &state->parts[which];
    const es_view *first = es_view_of(result, part_types[which].coordinates[0]);
    const es_view *second = es_view_of(result, part_types[which].coordinates[1]);
    if (!first || !second || part->coordinates[0]) {
        return first && second;
    }
    size_t nx = first->info.shape[0];
    size_t ny = which == GRID ? second->info.shape[0] : 1;
    *part = (mesh_part){nx * ny, nx * ny, part_types[which].corners, {first, second}};
    es_window *window = &state->windows[0];
    if (nx > 1 && ny > 1) {
        part->cells = (nx - 1) * (ny - 1);
        part->corners = 4;
    } else if (which == CRACKS) {
        es_window_open(window, second);
        part->cells = count_crack_lines(result, window);
    } else if (which == LAYERS) {
        part->points *= 2;
    }
    es_window_open(window, first);
    for (size_t i = 0; which != LAYERS && es_view_of(result, ES_LAYER_TOPS) && i < nx; i++) {
        double x = es_window_get(result, window, i * first->component_count, 0);
        state->x_range[0] = fmin(state->x_range[0], x);
        state->x_range[1] = fmax(state->x_range[1], x);
    }
    return true;
}

static void plan_data(const es_result_view *result, vtu_state *state, block_kind kind) {
    const es_view *view;
    for (size_t i = 0; (view = es_next_chosen(result, &i)); i++) {
        block data = {kind, view, part_of(result, view), 0, 0};
        if (data.part == PART_COUNT || state->parts[data.part].points == 0 ||
            (view->type->flags & ES_IS_COORDINATE && view->info.dtype != ES_INT32)) {
            continue;
        }
        bool on_cells = view->type->flags & ES_ON_ELEMENTS;
        bool has_waves = view->type->axes[0] == ES_AXIS_WAVE;
        size_t waves = on_cells != (kind == CELL_DATA) ? 0 : has_waves ? result->wave_count : 1;
        for (size_t wave = 0; wave < waves; wave++) {
            data.wave = has_waves ? result->first_wave + wave : 0;
            for (data.imaginary = 0; data.imaginary <= (view->info.dtype == ES_COMPLEX128);
                 data.imaginary++) {
                es_bytes_add(&state->blocks, &data, sizeof data);
            }
        }
    }
}

static es_status open_vtu(es_export *job, const es_writer_options *options, es_error *error) {
    (void)options;
    es_result_view *result = &job->result;
    vtu_state *state = job->state;
    state->x_range[0] = INFINITY;
    state->x_range[1] = -INFINITY;
    const es_view *view;
    for (size_t i = 0; (view = es_next_chosen(result, &i)); i++) {
        size_t part = part_of(result, view);
        if ((part == PART_COUNT || !measure_part(result, part, state)) && result->has_choice) {
            return ES_BAD_CHOICE(
                error, "arrays", "%s is not a field in space, so vtu cannot hold it: use csv%s",
                view->info.name, view->type && view->type->spectrum ? ", or choose a frame" : "");
        }
    }
    for (const mesh_part *part = state->parts; part < state->parts + PART_COUNT; part++) {
        state->points += part->points;
        state->cells += part->cells;
        state->corners += part->cells * part->corners;
    }
    if (state->points == state->parts[LAYERS].points) {
        return ES_BAD_CHOICE(error, "format",
                             "vtu needs a boundary, points or a grid, and this result has none");
    }
    for (block_kind kind = POSITIONS; kind <= TYPES; kind++) {
        es_bytes_add(&state->blocks, &(block){.kind = kind}, sizeof(block));
    }
    plan_data(result, state, POINT_DATA);
    plan_data(result, state, CELL_DATA);
    return state->blocks.failed ? ES_OUT_OF_MEMORY(error) : ES_OK;
}

/* Vectors get a zero z, which ParaView's glyphs and warps need. */
static size_t width_of(const block *data) {
    size_t count = data->view->component_count;
    return count == 2 && data->view->type->components->is_vector ? 3 : count;
}

static void add_data_attributes(es_export *job, const block *data) {
    es_bytes_printf(&job->out, "type=\"Float64\" Name=\"%s", data->view->info.name);
    if (data->view->type->axes[0] == ES_AXIS_WAVE && job->result.wave_count > 1) {
        es_bytes_printf(&job->out, "_wave%zu", data->wave);
    }
    if (data->view->info.dtype == ES_COMPLEX128) {
        es_bytes_add_text(&job->out, data->imaginary ? "_im" : "_re");
    }
    es_bytes_printf(&job->out, "\" NumberOfComponents=\"%zu\"", width_of(data));
    for (size_t i = 0; i < data->view->component_count; i++) {
        es_bytes_printf(&job->out, " ComponentName%zu=\"%s\"", i, es_view_heading(data->view, i));
    }
}

static const char *section_of(const block *data) {
    static const char *const sections[] = {"Points", "Cells",     "Cells",
                                           "Cells",  "PointData", "CellData"};
    return sections[data->kind];
}

static void enter_part(vtu_state *state, const block *data) {
    const mesh_part *part = &state->parts[state->part];
    es_window_open(&state->windows[0], data->view ? data->view : part->coordinates[0]);
    es_window_open(&state->windows[1], part->coordinates[1]);
    state->item = state->loop_start = 0;
}

/* Until the end, up to two bytes wait for the rest of their group. */
static void drain_base64(es_bytes *raw, es_bytes *out, bool is_end) {
    static const char alphabet[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t padding = is_end ? (3 - raw->size % 3) % 3 : 0;
    es_bytes_add(raw, "\0\0", padding);
    size_t groups = raw->size / 3;
    char *text = raw->failed ? NULL : es_bytes_extend(out, 4 * groups);
    if (!text) {
        out->failed = true;
        return;
    }
    const unsigned char *from = (const unsigned char *)raw->data;
    for (size_t i = 0; i < groups; i++, from += 3) {
        unsigned bits = (unsigned)from[0] << 16 | (unsigned)from[1] << 8 | from[2];
        for (int shift = 18; shift >= 0; shift -= 6) {
            *text++ = alphabet[bits >> shift & 63];
        }
    }
    memset(text - padding, '=', padding);
    raw->size -= 3 * groups;
    memmove(raw->data, from, raw->size);
}

/* As a comment for people, and as bytes for programs, since not every reader knows VTK's strings. A
 * comment cannot hold two hyphens in a row, which JSON has only inside its strings. */
static void add_provenance(es_export *job, es_bytes *raw) {
    uint64_t length = strlen(job->provenance);
    es_bytes_add_text(&job->out, "<!-- provenance: ");
    for (const char *at = job->provenance; *at; at++) {
        bool is_second = at[0] == '-' && at[-1] == '-';
        es_bytes_add(&job->out, is_second ? "\\u002d" : at, is_second ? 6 : 1);
    }
    es_bytes_printf(&job->out,
                    " -->\n<FieldData>\n<DataArray format=\"binary\" type=\"UInt8\" "
                    "Name=\"provenance\" NumberOfTuples=\"%zu\">\n",
                    (size_t)length);
    es_bytes_add(raw, &length, sizeof length);
    es_bytes_add(raw, job->provenance, length);
    drain_base64(raw, &job->out, true);
    es_bytes_add_text(&job->out, "\n</DataArray>\n</FieldData>\n");
}

static void begin_block(es_export *job, vtu_state *state, const block *data) {
    static const char *const attributes[] = {
        "type=\"Float64\" NumberOfComponents=\"3\"", "type=\"Int64\" Name=\"connectivity\"",
        "type=\"Int64\" Name=\"offsets\"", "type=\"UInt8\" Name=\"types\""};
    if (state->block == 0) {
        es_bytes_printf(
            &job->out,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
            "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n");
        if (job->provenance) {
            add_provenance(job, &state->raw);
        }
        es_bytes_printf(&job->out,
                        "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n",
                        state->points, state->cells);
    } else if (strcmp(section_of(data), section_of(data - 1)) != 0) {
        es_bytes_printf(&job->out, "</%s>\n<%s>\n", section_of(data - 1), section_of(data));
    }
    es_bytes_add_text(&job->out, "<DataArray format=\"binary\" ");
    uint64_t bytes;
    if (data->kind >= POINT_DATA) {
        add_data_attributes(job, data);
        bytes = 8 * width_of(data) * (data->kind == POINT_DATA ? state->points : state->cells);
    } else {
        const uint64_t sizes[] = {24 * state->points, 8 * state->corners, 8 * state->cells,
                                  state->cells};
        es_bytes_add_text(&job->out, attributes[data->kind]);
        bytes = sizes[data->kind];
    }
    es_bytes_add_text(&job->out, ">\n");
    es_bytes_add(&state->raw, &bytes, sizeof bytes);
    state->inside = true;
    state->part = state->first_point = state->corners_before = 0;
    enter_part(state, data);
}

static void add_position(es_result_view *result, vtu_state *state) {
    double position[3] = {0};
    if (state->part == GRID) {
        size_t nx = state->parts[GRID].coordinates[0]->info.shape[0];
        position[0] = es_window_get(result, &state->windows[0], state->item % nx, 0);
        position[1] = es_window_get(result, &state->windows[1], state->item / nx, 0);
    } else if (state->part == LAYERS) {
        position[0] = state->x_range[state->item % 2];
        position[1] = es_window_get(result, &state->windows[0], state->item / 2, 0);
    } else {
        position[0] = es_window_get(result, &state->windows[0], 2 * state->item, 0);
        position[1] = es_window_get(result, &state->windows[0], 2 * state->item + 1, 0);
    }
    es_bytes_add(&state->raw, position, sizeof position);
}

static void add_corners(es_result_view *result, vtu_state *state) {
    const mesh_part *part = &state->parts[state->part];
    uint64_t corners[4] = {state->item, state->item + 1};
    if (part->corners == 4) {
        size_t nx = part->coordinates[0]->info.shape[0];
        corners[0] = state->item + state->item / (nx - 1);
        corners[1] = corners[0] + 1;
        corners[2] = corners[1] + nx;
        corners[3] = corners[0] + nx;
    } else if (state->part == LAYERS) {
        corners[0] = 2 * state->item;
        corners[1] = corners[0] + 1;
    } else if (state->part == CRACKS) {
        while (state->loop_start + 2 < part->points &&
               es_window_get(result, &state->windows[1], state->loop_start, 0) !=
                   es_window_get(result, &state->windows[1], state->loop_start + 1, 0)) {
            state->loop_start++;
        }
        corners[0] = state->loop_start++;
        corners[1] = corners[0] + 1;
    } else if (state->part == OUTLINES) {
        double body = es_window_get(result, &state->windows[1], state->item, 0);
        if (corners[1] == part->points ||
            es_window_get(result, &state->windows[1], corners[1], 0) != body) {
            corners[1] = state->loop_start;
            state->loop_start = state->item + 1;
        }
    }
    for (size_t i = 0; i < 4; i++) {
        corners[i] += state->first_point;
    }
    es_bytes_add(&state->raw, corners, part->corners * sizeof *corners);
}

static void add_values(es_result_view *result, vtu_state *state, const block *data) {
    double values[3] = {NAN, NAN, NAN};
    if (state->part == data->part) {
        size_t count = data->view->component_count;
        size_t start = count * es_view_place(result, data->view, data->wave, state->item,
                                             state->parts[data->part].points);
        values[2] = 0;
        for (size_t i = 0; i < count; i++) {
            values[i] = es_window_get(result, &state->windows[0], start + i, data->imaginary);
        }
    }
    es_bytes_add(&state->raw, values, width_of(data) * sizeof *values);
}

static void add_item(es_result_view *result, vtu_state *state, const block *data) {
    size_t corners = state->parts[state->part].corners;
    if (data->kind == POSITIONS) {
        add_position(result, state);
    } else if (data->kind == CONNECTIVITY) {
        add_corners(result, state);
    } else if (data->kind == OFFSETS) {
        uint64_t offset = state->corners_before += corners;
        es_bytes_add(&state->raw, &offset, sizeof offset);
    } else if (data->kind == TYPES) {
        uint8_t type = corners == 4 ? VTK_QUAD : corners == 2 ? VTK_LINE : VTK_VERTEX;
        es_bytes_add(&state->raw, &type, sizeof type);
    } else {
        add_values(result, state, data);
    }
    state->item++;
}

static es_status step(es_export *job, es_error *error) {
    (void)error;
    vtu_state *state = job->state;
    const block *data = (const block *)state->blocks.data + state->block;
    if (!state->inside) {
        begin_block(job, state, data);
    }
    bool over_points = data->kind == POSITIONS || data->kind == POINT_DATA;
    while (state->inside && state->raw.size < ES_STEP_BYTES && !state->raw.failed) {
        const mesh_part *part = &state->parts[state->part];
        if (state->item < (over_points ? part->points : part->cells)) {
            add_item(&job->result, state, data);
        } else if (++state->part < PART_COUNT) {
            state->first_point += part->points;
            enter_part(state, data);
        } else {
            state->inside = false;
        }
    }
    drain_base64(&state->raw, &job->out, !state->inside);
    if (!state->inside) {
        es_bytes_add_text(&job->out, "\n</DataArray>\n");
        job->finished = ++state->block == state->blocks.size / sizeof *data;
    }
    if (job->finished) {
        es_bytes_printf(&job->out, "</%s>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
                        section_of(data));
    }
    return ES_OK;
}

static void close_vtu(es_export *job) {
    vtu_state *state = job->state;
    free(state->blocks.data);
    free(state->raw.data);
}

const es_backend es_vtu_backend = {.name = "vtu",
                                   .extension = "vtu",
                                   .takes_frame = true,
                                   .content_type = "application/xml",
                                   .takes_wave = true,
                                   .needs_single_member = true,
                                   .state_size = sizeof(vtu_state),
                                   .open = open_vtu,
                                   .step = step,
                                   .close = close_vtu};
