/* The sections of Gmsh's ASCII meshes, versions 2.2 and 4.1. */
#include "formats/read/gmsh.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_NUMBERS = 64, POINT_ELEMENT = 15 };

typedef es_gmsh_node node;

/* A physical group, or a curve or surface of the model. */
typedef struct {
    double dimension, tag;
    es_gmsh_group group;
} tagged;

typedef struct {
    es_sketch *sketch;
    es_lines lines;
    bool has_blocks; /* version 4 */
    es_bytes nodes, edges, inner_nodes;
    es_bytes names, entities;     /* of `tagged`, sorted */
    double numbers[MOST_NUMBERS]; /* the start of the last line read */
    size_t count;
} mesh_reader;

static bool next_line(mesh_reader *mesh, es_span *line) {
    while (es_lines_next(&mesh->lines, line)) {
        mesh->sketch->line = mesh->lines.number;
        *line = es_span_trim(*line);
        if (!es_span_empty(*line)) {
            return es_sketch_ok(mesh->sketch);
        }
    }
    return false;
}

static bool read_numbers(mesh_reader *mesh, size_t least, const char *what) {
    es_span line;
    if (!next_line(mesh, &line)) {
        return es_sketch_fail(mesh->sketch, "the file ends where %s should be", what);
    }
    es_span rest = line;
    for (mesh->count = 0; mesh->count < MOST_NUMBERS && !es_span_empty(rest); mesh->count++) {
        if (!es_span_number(es_span_word(&rest), &mesh->numbers[mesh->count])) {
            mesh->count = 0;
            break;
        }
    }
    return mesh->count >= least ||
           es_sketch_fail(mesh->sketch, "expected %s, but found \"%.*s\"", what, ES_QUOTE(line));
}

static bool expect_end(mesh_reader *mesh, const char *end) {
    es_span line;
    return (next_line(mesh, &line) && es_span_is(line, end)) ||
           es_sketch_fail(mesh->sketch,
                          "expected %s: the section is cut short, or longer than its count says",
                          end);
}

static bool read_format(mesh_reader *mesh) {
    if (!read_numbers(mesh, 2, "the version")) {
        return false;
    }
    double version = mesh->numbers[0];
    mesh->has_blocks = version == 4.1;
    if (mesh->numbers[1] != 0) {
        return es_sketch_fail(mesh->sketch,
                              "this is a binary Gmsh file: save it as ASCII (Mesh.Binary = 0)");
    }
    return mesh->has_blocks || (version >= 2 && version < 3) ||
           es_sketch_fail(mesh->sketch, "this is Gmsh's format %g: save it as 2.2 or 4.1", version);
}

static bool add_node(mesh_reader *mesh, node added) {
    es_bytes_add(&mesh->nodes, &added, sizeof added);
    return !mesh->nodes.failed || es_sketch_out_of_memory(mesh->sketch);
}

/* All of a block's tags come before all of its positions. */
static bool read_node_block(mesh_reader *mesh) {
    if (!read_numbers(mesh, 4, "a block of nodes")) {
        return false;
    }
    double count = mesh->numbers[3];
    size_t first = mesh->nodes.size / sizeof(node);
    for (size_t i = 0; (double)i < count; i++) {
        if (!read_numbers(mesh, 1, "a node's tag") ||
            !add_node(mesh, (node){.tag = mesh->numbers[0]})) {
            return false;
        }
    }
    for (size_t i = 0; (double)i < count; i++) {
        if (!read_numbers(mesh, 3, "a node's x, y and z")) {
            return false;
        }
        node *placed = (node *)mesh->nodes.data + first + i;
        placed->at = (es_point){mesh->numbers[0], mesh->numbers[1]};
        placed->z = mesh->numbers[2];
    }
    return true;
}

static bool read_node(mesh_reader *mesh) {
    const double *numbers = mesh->numbers;
    return read_numbers(mesh, 4, "a node's tag, x, y and z") &&
           add_node(mesh, (node){numbers[0], {numbers[1], numbers[2]}, numbers[3]});
}

static int compare_tags(const void *one, const void *other) {
    double first = ((const node *)one)->tag;
    double second = ((const node *)other)->tag;
    return (first > second) - (first < second);
}

static bool sort_nodes(mesh_reader *mesh) {
    node *nodes = (node *)mesh->nodes.data;
    size_t count = mesh->nodes.size / sizeof *nodes;
    if (count > 1) {
        qsort(nodes, count, sizeof *nodes, compare_tags);
    }
    for (size_t i = 1; i < count; i++) {
        if (nodes[i].tag == nodes[i - 1].tag && es_distance(nodes[i].at, nodes[i - 1].at) > 0) {
            return es_sketch_fail(mesh->sketch, "node %.0f is given twice, in two places",
                                  nodes[i].tag);
        }
    }
    return true;
}

static const node *find_node(mesh_reader *mesh, double tag) {
    size_t count = mesh->nodes.size / sizeof(node);
    const node *found =
        count ? bsearch(&(node){.tag = tag}, mesh->nodes.data, count, sizeof(node), compare_tags)
              : NULL;
    if (!found) {
        es_sketch_fail(mesh->sketch, "the element uses node %.15g, which is not in $Nodes", tag);
    }
    return found;
}

static int compare_tagged(const void *one, const void *other) {
    const tagged *first = one;
    const tagged *second = other;
    return first->dimension != second->dimension
               ? (first->dimension > second->dimension ? 1 : -1)
               : (first->tag > second->tag) - (first->tag < second->tag);
}

static void sort_tagged(mesh_reader *mesh, es_bytes *list) {
    if (list->failed) {
        es_sketch_out_of_memory(mesh->sketch);
    } else if (list->size) {
        qsort(list->data, list->size / sizeof(tagged), sizeof(tagged), compare_tagged);
    }
}

static const tagged *find_tagged(const es_bytes *list, double dimension, double tag) {
    return list->size ? bsearch(&(tagged){.dimension = dimension, .tag = tag}, list->data,
                                list->size / sizeof(tagged), sizeof(tagged), compare_tagged)
                      : NULL;
}

static uint32_t whole(double tag) {
    return (uint32_t)fmod(fabs(tag), 0x1p31);
}

static es_gmsh_group named_group(mesh_reader *mesh, double tag, es_span name) {
    es_file_layer *layer = es_file_layers_get(&mesh->sketch->layers, name);
    char number[16];
    snprintf(number, sizeof number, "%u", whole(tag));
    layer->is_chosen |= es_file_layers_match(&mesh->sketch->layers, es_span_of(number));
    return (es_gmsh_group){whole(tag), layer, es_span_has(name, "crack")};
}

static bool read_name(mesh_reader *mesh) {
    es_span line;
    tagged named;
    if (!next_line(mesh, &line) || !es_span_number(es_span_word(&line), &named.dimension) ||
        !es_span_number(es_span_word(&line), &named.tag)) {
        return es_sketch_fail(mesh->sketch, "expected a physical group's dimension, tag and name");
    }
    line = es_span_trim(line);
    if (es_span_length(line) >= 2 && *line.start == '"' && line.end[-1] == '"') {
        line = (es_span){line.start + 1, line.end - 1};
    }
    named.group = named_group(mesh, named.tag, line);
    es_bytes_add(&mesh->names, &named, sizeof named);
    return true;
}

static es_gmsh_group physical_group(mesh_reader *mesh, double dimension, double tag) {
    const tagged *named = find_tagged(&mesh->names, dimension, fabs(tag));
    if (named) {
        return named->group;
    }
    char name[32];
    snprintf(name, sizeof name, "%s %u", dimension == 1 ? "curve" : "surface", whole(tag));
    return named_group(mesh, tag, es_span_of(name));
}

/* What is in no physical group is a group by itself. */
static es_gmsh_group lone_group(mesh_reader *mesh, double entity) {
    return (es_gmsh_group){~whole(entity),
                           es_file_layers_get(&mesh->sketch->layers, es_span_of("")), false};
}

/* A tag, a box of six numbers, and a list of physical groups. Each set of groups is one region. */
static bool read_entity(mesh_reader *mesh, double dimension) {
    if (!read_numbers(mesh, 8, "a curve or a surface")) {
        return false;
    }
    tagged entity = {dimension, mesh->numbers[0], lone_group(mesh, mesh->numbers[0])};
    size_t count = 0;
    for (size_t i = 8; i < mesh->count && (double)i < 8 + mesh->numbers[7]; i++) {
        es_gmsh_group group = physical_group(mesh, dimension, mesh->numbers[i]);
        group.layer->has_content = true;
        if (!mesh->sketch->layers.choice || group.layer->is_chosen) {
            group.id += count++ ? entity.group.id * 1000003 : 0;
            group.is_crack |= entity.group.is_crack;
            entity.group = group;
        }
    }
    es_bytes_add(&mesh->entities, &entity, sizeof entity);
    return true;
}

static void read_entities(mesh_reader *mesh) {
    bool ok = read_numbers(mesh, 4, "the numbers of points, curves, surfaces and volumes");
    const double counts[] = {mesh->numbers[0], mesh->numbers[1], mesh->numbers[2]};
    for (int dimension = 0; dimension < 3; dimension++) {
        for (size_t i = 0; ok && (double)i < counts[dimension]; i++) {
            ok = dimension ? read_entity(mesh, dimension) : read_numbers(mesh, 1, "a point");
        }
    }
    sort_tagged(mesh, &mesh->entities);
}

typedef struct {
    unsigned char type, corners, order, nodes;
} element_kind;

/* NULL for one that is neither a line nor a surface. */
static const element_kind *kind_of(double type) {
    static const element_kind kinds[] = {
        {1, 2, 1, 2},   {2, 3, 1, 3},   {3, 4, 1, 4},   {8, 2, 2, 3},   {9, 3, 2, 6},
        {10, 4, 2, 9},  {16, 4, 2, 8},  {20, 3, 3, 9},  {21, 3, 3, 10}, {22, 3, 4, 12},
        {23, 3, 4, 15}, {24, 3, 5, 15}, {25, 3, 5, 21}, {26, 2, 3, 4},  {27, 2, 4, 5},
        {28, 2, 5, 6},  {36, 4, 3, 16}, {37, 4, 4, 25}, {38, 4, 5, 36}, {39, 4, 3, 12},
        {40, 4, 4, 16}, {41, 4, 5, 20}, {62, 2, 6, 7},  {63, 2, 7, 8},  {64, 2, 8, 9},
        {65, 2, 9, 10}, {66, 2, 10, 11}};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (kinds[i].type == type) {
            return &kinds[i];
        }
    }
    return NULL;
}

/* An element lists its corners, then the nodes along each side in turn. */
static void add_sides(mesh_reader *mesh, const element_kind *kind, const uint32_t *indices,
                      es_gmsh_edge edge) {
    const node *nodes = (const node *)mesh->nodes.data;
    es_vertex corners[4];
    for (size_t i = 0; i < kind->corners; i++) {
        corners[i] = (es_vertex){nodes[indices[i]].at, 0};
    }
    edge.is_line = kind->corners == 2;
    edge.is_on_right = es_vertices_area(corners, kind->corners) < 0;
    edge.inner_count = kind->order - 1;
    for (size_t side = 0; side < (edge.is_line ? 1U : kind->corners); side++) {
        edge.ends[0] = indices[side];
        edge.ends[1] = indices[(side + 1) % kind->corners];
        edge.inner = (uint32_t)(mesh->inner_nodes.size / sizeof *indices);
        es_bytes_add(&mesh->inner_nodes, indices + kind->corners + side * edge.inner_count,
                     edge.inner_count * sizeof *indices);
        es_bytes_add(&mesh->edges, &edge, sizeof edge);
    }
}

/* The element's nodes start at numbers[first]. */
static bool add_element(mesh_reader *mesh, const element_kind *kind, double first,
                        es_gmsh_group group, double entity) {
    es_sketch *sketch = mesh->sketch;
    if (first < 1 || first + kind->nodes != (double)mesh->count) {
        return es_sketch_fail(sketch, "an element of type %d needs %d nodes", kind->type,
                              kind->nodes);
    }
    if (!es_sketch_use_layer(sketch, group.layer)) {
        return true;
    }
    uint32_t indices[MOST_NUMBERS] = {0};
    for (size_t i = 0; i < kind->nodes; i++) {
        const node *found = find_node(mesh, mesh->numbers[mesh->count - kind->nodes + i]);
        if (!found) {
            return false;
        }
        indices[i] = (uint32_t)(found - (const node *)mesh->nodes.data);
    }
    add_sides(mesh, kind, indices,
              (es_gmsh_edge){.group = group.id,
                             .layer = group.layer->number,
                             .entity = whole(entity),
                             .line = (uint32_t)sketch->line,
                             .is_crack = group.is_crack});
    return !(mesh->edges.failed || mesh->inner_nodes.failed) || es_sketch_out_of_memory(sketch);
}

static bool skip_element(mesh_reader *mesh, double type) {
    if (type != POINT_ELEMENT) {
        es_sketch_skip(mesh->sketch, "an element of a volume, or of an order above 5");
    }
    return true;
}

/* Its number, its type, a count of tags, and those: first the physical group, then the entity. */
static bool read_element(mesh_reader *mesh) {
    if (!read_numbers(mesh, 4, "an element")) {
        return false;
    }
    const double *numbers = mesh->numbers;
    const element_kind *kind = kind_of(numbers[1]);
    if (!kind) {
        return skip_element(mesh, numbers[1]);
    }
    double entity = numbers[2] >= 2 ? numbers[4] : 0;
    es_gmsh_group group = numbers[2] >= 1 && numbers[3] != 0
                              ? physical_group(mesh, kind->corners == 2 ? 1 : 2, numbers[3])
                              : lone_group(mesh, entity);
    return add_element(mesh, kind, 3 + numbers[2], group, entity);
}

static bool read_element_block(mesh_reader *mesh) {
    bool ok = read_numbers(mesh, 4, "a block of elements");
    double entity = mesh->numbers[1];
    double type = mesh->numbers[2];
    double count = mesh->numbers[3];
    const tagged *known = find_tagged(&mesh->entities, mesh->numbers[0], entity);
    es_gmsh_group group = known ? known->group : lone_group(mesh, entity);
    const element_kind *kind = kind_of(type);
    for (size_t i = 0; ok && (double)i < count; i++) {
        ok = read_numbers(mesh, 2, "an element") &&
             (kind ? add_element(mesh, kind, 1, group, entity) : skip_element(mesh, type));
    }
    return ok;
}

static bool read_section(mesh_reader *mesh, bool (*read_item)(mesh_reader *), const char *end) {
    bool ok = read_numbers(mesh, 1, "a count");
    double count = mesh->numbers[0];
    for (size_t i = 0; ok && (double)i < count; i++) {
        ok = read_item(mesh);
    }
    return ok && expect_end(mesh, end);
}

static void read_by_heading(mesh_reader *mesh, es_span line) {
    bool has_nodes = es_span_among(line, "$Nodes $ParametricNodes");
    if (es_span_is(line, "$MeshFormat")) {
        read_format(mesh);
    } else if (es_span_is(line, "$PhysicalNames")) {
        read_section(mesh, read_name, "$EndPhysicalNames");
        sort_tagged(mesh, &mesh->names);
    } else if (es_span_is(line, "$Entities") && mesh->has_blocks) {
        read_entities(mesh);
    } else if (es_span_is(line, "$PartitionedEntities")) {
        es_sketch_fail(mesh->sketch, "the mesh is partitioned: unpartition it, or save it as 2.2");
    } else if (has_nodes && mesh->nodes.size > 0) {
        es_sketch_fail(mesh->sketch, "a second $Nodes section: give one mesh at a time");
    } else if (has_nodes) {
        if (read_section(mesh, mesh->has_blocks ? read_node_block : read_node,
                         es_span_is(line, "$Nodes") ? "$EndNodes" : "$EndParametricNodes")) {
            sort_nodes(mesh);
        }
    } else if (es_span_is(line, "$Elements")) {
        read_section(mesh, mesh->has_blocks ? read_element_block : read_element, "$EndElements");
    }
}

void es_read_gmsh(es_sketch *sketch, const char *text) {
    mesh_reader mesh = {.sketch = sketch, .lines = {text, 0}};
    for (es_span line; next_line(&mesh, &line);) {
        read_by_heading(&mesh, line);
    }
    if (mesh.edges.size == 0 && !sketch->layers.choice) {
        sketch->line = 0;
        es_sketch_fail(sketch, "the mesh has no line or surface elements: put the section in a "
                               "Physical Surface, or save all elements");
    } else if (es_sketch_ok(sketch)) {
        es_gmsh_draw(sketch, (const node *)mesh.nodes.data, (const uint32_t *)mesh.inner_nodes.data,
                     (es_gmsh_edge *)mesh.edges.data, mesh.edges.size / sizeof(es_gmsh_edge));
    }
    free(mesh.nodes.data);
    free(mesh.edges.data);
    free(mesh.inner_nodes.data);
    free(mesh.names.data);
    free(mesh.entities.data);
}
