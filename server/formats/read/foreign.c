#include "formats/read/foreign.h"

#include "formats/read/scan.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdint.h>
#include <string.h>

#define AS_MESH ", which is not read: convert it to Gmsh's ASCII .msh, as Gmsh and meshio can"
#define AS_DRAWING ", which is not read: save the section as DXF or SVG"
#define AS_MAP ", which is not read: save it as GeoJSON or WKT"
#define AS_TABLE ", which is not read: save the points as CSV"
#define PICTURE "a picture: trace it, and save the paths as SVG"

static bool is_binary_stl(const unsigned char *bytes, size_t size) {
    return size > 84 && size - 84 == 50 * (bytes[80] | bytes[81] << 8 | bytes[82] << 16 |
                                           (uint64_t)bytes[83] << 24);
}

const char *es_foreign_bytes(const void *bytes, size_t size) {
#define KIND(start, advice, may_be_text)                                                           \
    { start, sizeof(start) - 1, advice, may_be_text }
    static const struct {
        const char *start;
        size_t length;
        const char *advice;
        bool may_be_text; /* so it also takes a zero byte to tell */
    } kinds[] = {
        KIND("AutoCAD Binary DXF", "a binary DXF file: save it as ASCII DXF", false),
        KIND("AC10", "a DWG file: save it as ASCII DXF", true),
        KIND("PK\3\4", "a zip file or a workbook: unpack it, or save the sheet as CSV", false),
        KIND("\xD0\xCF\x11\xE0", "an Office file: save the sheet as CSV", false),
        KIND("\x1F\x8B", "compressed with gzip: unpack it", false),
        KIND("%PDF", "a PDF file: save the drawing as SVG or DXF", false),
        KIND("\x89PNG", PICTURE, false),
        KIND("\xFF\xD8\xFF", PICTURE, false),
        KIND("GIF8", PICTURE, true),
        KIND("II*\0", PICTURE, false),
        KIND("MM\0*", PICTURE, false),
        KIND("BM", PICTURE, true),
        KIND("$MeshFormat", "a binary Gmsh file: save it as ASCII (Mesh.Binary = 0)", true),
        KIND("# vtk DataFile", "a VTK file" AS_MESH, false),
        KIND("ply", "a PLY mesh" AS_MESH, true),
        KIND("\0\0\x27\x0A", "an Esri shapefile" AS_MAP, false),
        KIND("SQLite format 3", "a GeoPackage or another SQLite database" AS_MAP, false),
        KIND("\x93NUMPY", "a NumPy array" AS_TABLE, false),
        KIND("MATLAB ", "a MATLAB file" AS_TABLE, true),
        KIND("\x89HDF", "an HDF5 file" AS_TABLE, false),
    };
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (size >= kinds[i].length && memcmp(bytes, kinds[i].start, kinds[i].length) == 0 &&
            (!kinds[i].may_be_text || memchr(bytes, 0, size))) {
            return kinds[i].advice;
        }
    }
    return is_binary_stl(bytes, size) ? "an STL mesh" AS_MESH : NULL;
}

/* Patterns for a line in lower case, with single spaces. Each starts with one certain character. */
static const struct {
    const char *pattern;
    unsigned least; /* lines that match */
    const char *advice;
} signs[] = {
    {"v [-+.0-9]* [-+.0-9]* [-+.0-9]*", 3, "a Wavefront OBJ mesh" AS_MESH},
    {"# vtk datafile*", 1, "a VTK file" AS_MESH},
    {"dataset polydata", 1, "a VTK file" AS_MESH},
    {"dataset *structured_*", 1, "a VTK file" AS_MESH},
    {"facet normal *", 1, "an STL mesh" AS_MESH},
    {"end_header", 1, "a PLY mesh" AS_MESH},
    {"off", 1, "an OFF mesh" AS_MESH},
    {"coff", 1, "an OFF mesh" AS_MESH},
    {"off [0-9]* [0-9]* [0-9]*", 1, "an OFF mesh" AS_MESH},
    {"[*]node", 1, "an Abaqus or LS-DYNA input file" AS_MESH},
    {"[*]node,*", 1, "an Abaqus input file" AS_MESH},
    {"[*]element[,_]*", 1, "an Abaqus or LS-DYNA input file" AS_MESH},
    {"begin bulk", 1, "a Nastran file" AS_MESH},
    {"grid[ ,*]*[0-9]*", 3, "a Nastran file" AS_MESH},
    {"nblock,*", 1, "an Ansys file" AS_MESH},
    {"meshversionformatted*", 1, "a Medit mesh" AS_MESH},
    {"ndime=*", 1, "an SU2 mesh" AS_MESH},
    {"mfem mesh*", 1, "an MFEM mesh" AS_MESH},
    {"foamfile*", 1, "an OpenFOAM file" AS_MESH},
    {"datapacking*=*block*", 1, "a Tecplot file" AS_MESH},
    {"datapacking*=*fe[btql]*", 1, "a Tecplot mesh" AS_MESH},
    {"zone*=*block*", 1, "a Tecplot file" AS_MESH},
    {"zone*=*fe[pbtql]*", 1, "a Tecplot mesh" AS_MESH},
    {"# mesh vertex coordinates", 1, "a COMSOL mesh" AS_MESH},
    {"$nod", 1, "Gmsh's format 1: save it as 2.2 or 4.1"},
    {"$nodes", 1, "a Gmsh mesh without its $MeshFormat section: save it again"},
    {"point*(*)*=*{*", 1, "a Gmsh .geo script: mesh it with gmsh -2, and give the .msh file"},
    {"setfactory*(*", 1, "a Gmsh .geo script: mesh it with gmsh -2, and give the .msh file"},
    {"iso-10303-21*", 1, "a STEP file" AS_DRAWING},
    {"%!ps*", 1, "a PostScript or EPS file" AS_DRAWING},
    {"%fs[lt][ai]x*", 1, "a Gerber file" AS_DRAWING},
    {"g[0-3]*[xy][-.0-9]*", 3, "G-code" AS_DRAWING},
    {"n[0-9]* g[0-3]*[xy][-.0-9]*", 3, "G-code" AS_DRAWING},
    {"in;*", 1, "an HPGL plot" AS_DRAWING},
    {"#vrml*", 1, "a VRML file" AS_DRAWING},
    {"# .pcd*", 1, "a PCD point cloud, whose points have no order" AS_TABLE},
    {"cellsize [.0-9]*", 1, "an Esri grid of heights: contour it, and save that as GeoJSON"},
    {"dsaa", 1, "a Surfer grid of heights: contour it, and save that as BLN or DXF"},
    {"coordsys *", 1, "a MapInfo file" AS_MAP},
    {"{\\\\rtf*", 1, "rich text (RTF): save it as plain text"},
};

enum { SIGN_COUNT = sizeof signs / sizeof *signs, LONGEST_LINE = 120, MOST_WORDY_LINES = 20000 };

static void simplify(es_span line, char *plain) {
    size_t length = 0;
    for (const char *at = line.start; at < line.end && length < LONGEST_LINE; at++) {
        if (!es_is_space(*at) || !es_is_space(at[-1])) {
            plain[length++] = (char)(es_is_space(*at) ? ' ' : tolower((unsigned char)*at));
        }
    }
    plain[length] = '\0';
}

/* These two are told by where things stand in their first lines. */
static const char *by_first_lines(const char *text) {
    es_lines lines = {text, 0};
    es_span first;
    es_span second;
    if (!es_lines_next(&lines, &first) || !es_lines_next(&lines, &second)) {
        return NULL;
    }
    if (es_span_length(first) == 80 && first.start[72] == 'S' && first.start[79] == '1') {
        return "an IGES file" AS_DRAWING;
    }
    bool is_universal = es_span_is(es_span_trim(first), "-1") &&
                        es_span_among(es_span_trim(second), "151 164 2411 2420");
    return is_universal ? "an I-DEAS universal (UNV) mesh" AS_MESH : NULL;
}

const char *es_foreign_text(const char *text) {
    unsigned counts[SIGN_COUNT] = {0};
    size_t wordy = 0;
    es_lines lines = {text, 0};
    for (es_span line; wordy < MOST_WORDY_LINES && es_lines_next(&lines, &line);) {
        line = es_span_trim(line);
        if (es_span_empty(line) || es_is_digit(*line.start) || *line.start == '-') {
            continue;
        }
        char plain[LONGEST_LINE + 1];
        simplify(line, plain);
        wordy++;
        for (size_t i = 0; i < SIGN_COUNT; i++) {
            if (signs[i].pattern[signs[i].pattern[0] == '['] == plain[0] &&
                fnmatch(signs[i].pattern, plain, 0) == 0 && ++counts[i] == signs[i].least) {
                return signs[i].advice;
            }
        }
    }
    return by_first_lines(text);
}

const char *es_foreign_xml(const char *root) {
    static const char *const kinds[][2] = {
        {"VTKFile", "a VTK file" AS_MESH},
        {"Xdmf", "an XDMF file" AS_MESH},
        {"dolfin", "a DOLFIN mesh" AS_MESH},
        {"kml", "a KML file" AS_MAP},
        {"gpx", "a GPX file" AS_MAP},
        {"FeatureCollection", "a GML file" AS_MAP},
        {"COLLADA", "a COLLADA file" AS_DRAWING},
        {"X3D", "an X3D file" AS_DRAWING},
        {"Workbook", "a workbook" AS_TABLE},
        {"html", "an HTML page, not SVG: save the drawing by itself"}};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (es_span_is(es_span_of(root), kinds[i][0])) {
            return kinds[i][1];
        }
    }
    return NULL;
}
