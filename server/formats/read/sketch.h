/* What every reader draws on: pieces of outline, in the file's order. Loops are made of them later.
 * The first failure sticks, and later calls do nothing, so readers check only where they loop. */
#ifndef ES_FORMATS_SKETCH_H
#define ES_FORMATS_SKETCH_H

#include "elascat.h"
#include "formats/read/layers.h"
#include "formats/read/plane.h"

enum { ES_MOST_VERTICES = 4000000, ES_MOST_SKIPPED_KINDS = 16, ES_DEEPEST_NESTING = 100 };

typedef enum {
    ES_PIECE_OPEN, /* may yet be joined to others */
    ES_PIECE_PATH, /* stays open */
    ES_PIECE_CLOSED,
    ES_PIECE_ELLIPSE, /* three vertices: the centre, and two conjugate semi-axes as vectors */
    ES_PIECE_DROPPED
} es_piece_kind;

typedef struct {
    uint32_t layers[2]; /* on its left and its right, which differ only in a mesh */
    uint32_t group;     /* open pieces are joined within their group */
    bool may_be_open; /* closed: is a path if it cannot be an outline. Open: is closed if alone. */
    bool is_crack;    /* the file says so, and it needs no warning that it is open */
    bool is_doubtful; /* was closed for the user, but looks like a crack */
    bool is_hatch;    /* gives way to an outline in the same place */
} es_piece_traits;

typedef struct {
    es_piece_kind kind;
    uint32_t first, count; /* vertices */
    uint32_t line;
    es_piece_traits traits;
} es_piece;

typedef struct {
    char what[64];
    size_t count, line;
} es_skipped;

typedef struct {
    es_transform transform; /* applied to all that is drawn */
    es_piece_traits traits; /* given to each new piece */
    size_t line;            /* of the file, for messages */
    es_point pen;           /* before the transform */
    es_bytes vertices, pieces;
    size_t most_vertices; /* curves and copies may not make a small file vast */
    size_t copy_budget;   /* bytes of the file that may still be read again, for its copies */
    es_skipped skipped[ES_MOST_SKIPPED_KINDS];
    double widest_gap; /* that was closed */
    size_t widest_gap_line;
    double unit;  /* the metres in one of the file's units, or 0 */
    bool is_mesh; /* so a doubled edge, or a vertex in mid-side, is not the author's */
    es_file_layers layers;
    es_warnings warnings;
    es_error error;
} es_sketch;

static inline bool es_sketch_ok(const es_sketch *sketch) {
    return sketch->error.status == ES_OK;
}

static inline es_vertex *es_sketch_vertices(const es_sketch *sketch, const es_piece *piece) {
    return (es_vertex *)sketch->vertices.data + piece->first;
}

static inline es_piece *es_sketch_pieces(const es_sketch *sketch, size_t *count) {
    *count = sketch->pieces.size / sizeof(es_piece);
    return (es_piece *)sketch->pieces.data;
}

/* The one being drawn. */
static inline es_piece *es_sketch_last(const es_sketch *sketch) {
    return (es_piece *)(sketch->pieces.data + sketch->pieces.size) - 1;
}

/* The message gets "line N: " in front, unless sketch->line is 0. Both return false. */
bool es_sketch_fail(es_sketch *sketch, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
bool es_sketch_out_of_memory(es_sketch *sketch);

/* Counts something that is left out. Each kind becomes one warning, by es_sketch_summarize. */
void es_sketch_skip(es_sketch *sketch, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void es_sketch_unskip(es_sketch *sketch, const char *what);
void es_sketch_note_gap(es_sketch *sketch, double gap, size_t line);
void es_sketch_summarize(es_sketch *sketch);

/* Charges for a copy of part of the file, and fails if copies of copies get out of hand. */
bool es_sketch_charge(es_sketch *sketch, size_t bytes, size_t depth);

/* Puts what is drawn next on a layer. False if the user chose other layers. */
bool es_sketch_use_layer(es_sketch *sketch, es_file_layer *layer);

/* Starts a piece. */
void es_sketch_move(es_sketch *sketch, es_point to);

/* A bulge of 0 is a straight edge. */
void es_sketch_edge(es_sketch *sketch, es_point to, double bulge);

/* Follows a smooth curve from the pen, at t = from, by circular arcs. */
typedef es_point (*es_curve_function)(const void *curve, double t);
void es_sketch_curve(es_sketch *sketch, es_curve_function function, const void *curve, double from,
                     double to);

/* From the pen, at t = from, to `end`, at t = from + sweep. */
void es_sketch_elliptic_arc(es_sketch *sketch, const es_ellipse *ellipse, double from, double sweep,
                            es_point end);
void es_sketch_ellipse(es_sketch *sketch, const es_ellipse *ellipse);

/* Closes the piece with a straight edge. An end that misses the start by less than `slack` times
 * the piece's size is moved onto it. */
void es_sketch_close(es_sketch *sketch, double slack);

/* For maps, which are seen from above: warns if two heights on one outline differ. */
void es_sketch_note_height(es_sketch *sketch, double first, double z);

/* Warns if all that was drawn looks like a patch of the globe in degrees. */
void es_sketch_doubt_degrees(es_sketch *sketch);

/* The readers. `text` has only "\n" for line ends. */
void es_read_table(es_sketch *sketch, const char *text);
void es_read_gmsh(es_sketch *sketch, const char *text);
void es_read_dxf(es_sketch *sketch, const char *text);
void es_read_svg(es_sketch *sketch, const char *text);
void es_read_json(es_sketch *sketch, const char *text);

/* These return false, and do nothing, if the text is not of their kind. */
bool es_read_wkt(es_sketch *sketch, const char *text);
bool es_read_brackets(es_sketch *sketch, const char *text);

#endif
