/* What the names of columns mean. */
#include "formats/read/table.h"

#include <math.h>
#include <string.h>

static bool is_word_part(char character) {
    return es_is_letter(character) || (unsigned char)character >= 0x80;
}

/* Words are runs of letters; "PosX" and "loopId" have two each. */
static es_span next_word(es_span *rest) {
    while (rest->start < rest->end && !is_word_part(*rest->start)) {
        rest->start++;
    }
    const char *start = rest->start;
    while (rest->start < rest->end && is_word_part(*rest->start) &&
           !(rest->start > start && rest->start[-1] >= 'a' && *rest->start >= 'A' &&
             *rest->start <= 'Z')) {
        rest->start++;
    }
    return (es_span){start, rest->start};
}

bool es_table_name_has(es_span name, const char *words) {
    while (!es_span_empty(name)) {
        if (es_span_among(next_word(&name), words)) {
            return true;
        }
    }
    return false;
}

double es_table_unit(es_span word) {
    return es_span_among(word, "° deg degree degrees") ? ES_IN_DEGREES
           : es_span_among(word, "rad radian radians") ? ES_IN_RADIANS
           : es_span_among(word, "px pixel pixels")    ? ES_IN_PIXELS
           : es_span_is(word, "\"")                    ? 0.0254
                                                       : es_span_metres(word);
}

/* "in" is a unit only at the end, and "x (100 m)" is not in metres. */
double es_table_unit_in(es_span name) {
    double unit = 0;
    bool has_factor = false;
    for (const char *gap = name.start; !es_span_empty(name); gap = name.start) {
        es_span word = next_word(&name);
        if (es_span_empty(word)) {
            break;
        }
        has_factor |= (es_span_length((es_span){gap, word.start}) > 2 &&
                       es_span_has((es_span){gap, word.start}, "1"));
        word.start += es_span_among(word, "xmm ymm");
        double own = es_table_unit(word);
        unit = own != 0 ? own : unit == 0.0254 ? 0 : unit;
    }
    return has_factor && unit > 0 ? 0 : unit;
}

bool es_table_read_unit(es_sketch *sketch, es_span x, es_span y) {
    double first = es_table_unit_in(x);
    double second = es_table_unit_in(y);
    if (first != 0 && second != 0 && first != second) {
        return es_sketch_fail(sketch,
                              "\"%.*s\" and \"%.*s\" differ in their units: give both in one unit",
                              ES_QUOTE(x), ES_QUOTE(y));
    }
    sketch->unit = first != 0 || second != 0 ? fmax(fmax(first, second), 0) : sketch->unit;
    return true;
}

static es_column_role role_of_word(es_span word) {
    static const char loop_words[] =
        "loop loopid body bodyid shape shapeid part ring polygon poly "
        "contour group curve outline inclusion hole region path object particle grain";
    static const char *const words[] = {
        [ES_COLUMN_X] = "x xs xx xc cx xcoord xpos posx xmm xm easting",
        [ES_COLUMN_Y] = "y ys yy yc cy ycoord ypos posy ymm ym northing",
        [ES_COLUMN_Z] = "z zs zz zc zcoord zpos posz zmm zm",
        [ES_COLUMN_BULGE] = "bulge",
        [ES_COLUMN_RADIUS] = "r radius radii rho ρ rayon",
        [ES_COLUMN_DIAMETER] = "d dia diam diameter diameters ø Ø ⌀ durchmesser",
        [ES_COLUMN_SIZE] = "area major minor semi axis feret width size",
        [ES_COLUMN_CLOSED] = "closed",
        [ES_COLUMN_OPEN] = "open",
        [ES_COLUMN_KIND] = "type kind",
        [ES_COLUMN_LAYER] = "layer",
        [ES_COLUMN_CRACK] = "crack crackid fracture",
        [ES_COLUMN_LOOP] = loop_words,
        [ES_COLUMN_LABEL] = "id name label tag fid feature objectid",
        [ES_COLUMN_INDEX] = "index idx ind i n no nr num number point pt node vertex",
        [ES_COLUMN_ANGLE] = "theta phi angle θ φ deg degrees azimuth bearing winkel",
    };
    for (es_column_role role = ES_COLUMN_X; role <= ES_COLUMN_ANGLE; role++) {
        if (es_span_among(word, words[role])) {
            return role;
        }
    }
    return ES_COLUMN_OTHER;
}

/* "point id" counts points, though. *doubt is how many other words the name has, so that "x (mm)"
 * is x rather than "normal x". */
static es_column_role role_of(es_span name, size_t *doubt) {
    es_column_role role = ES_COLUMN_OTHER;
    bool counts = false;
    *doubt = 0;
    while (!es_span_empty(name)) {
        es_span word = next_word(&name);
        es_column_role found = role_of_word(word);
        role = found != ES_COLUMN_OTHER && (role == ES_COLUMN_OTHER || found < role) ? found : role;
        counts |= found == ES_COLUMN_INDEX;
        *doubt += !es_span_empty(word) && found == ES_COLUMN_OTHER && es_table_unit(word) == 0 &&
                  !es_span_among(word, "coord coordinate pos position center centre is");
    }
    if (*doubt > 0 && role >= ES_COLUMN_CLOSED && role <= ES_COLUMN_CRACK) {
        return ES_COLUMN_OTHER;
    }
    return role == ES_COLUMN_LABEL && counts ? ES_COLUMN_INDEX : role;
}

es_column_role es_table_role(es_span name) {
    size_t doubt;
    return role_of(name, &doubt);
}

static size_t find_column(es_table_header *header, es_column_role role, const size_t *doubts) {
    size_t best = ES_NO_COLUMN;
    bool is_tied = false;
    for (size_t i = 0; i < header->count; i++) {
        if (header->roles[i] == role && (best == ES_NO_COLUMN || doubts[i] <= doubts[best])) {
            is_tied = best != ES_NO_COLUMN && doubts[i] == doubts[best];
            best = i;
        }
    }
    header->is_unclear |= is_tied;
    return best;
}

static size_t find_other(const es_table_header *header, es_column_role role, size_t taken) {
    size_t found = ES_NO_COLUMN;
    for (size_t i = header->count; i-- > 0;) {
        found = header->roles[i] == role && i != taken ? i : found;
    }
    return found;
}

static size_t count_role(const es_table_header *header, es_column_role role) {
    size_t count = 0;
    for (size_t i = 0; i < header->count; i++) {
        count += header->roles[i] == role;
    }
    return count;
}

static void swap(size_t *one, size_t *other) {
    size_t kept = *one;
    *one = *other;
    *other = kept;
}

/* A second x and y may be a segment's end, a second loop, or something else, such as a normal. */
static void find_second_pair(es_table_header *header) {
    header->second_x = find_other(header, ES_COLUMN_X, header->x);
    header->second_y = find_other(header, ES_COLUMN_Y, header->y);
    if (count_role(header, ES_COLUMN_X) != 2 || count_role(header, ES_COLUMN_Y) != 2) {
        return;
    }
    es_span both[] = {header->names[header->x], header->names[header->second_x]};
    static const char ends[] = "end to stop";
    static const char loops[] = "inner outer inside outside out hole core coating shell inclusion";
    if (es_table_name_has(both[0], ends) || es_table_name_has(both[1], ends) ||
        count_role(header, ES_COLUMN_CRACK) > 0) {
        header->form = ES_TABLE_SEGMENTS;
    } else if (es_table_name_has(both[0], loops) || es_table_name_has(both[1], loops)) {
        header->form = ES_TABLE_TWO_LOOPS;
    } else {
        return;
    }
    header->is_unclear = false;
    if (header->x > header->second_x) {
        swap(&header->x, &header->second_x);
    }
    if (header->y > header->second_y) {
        swap(&header->y, &header->second_y);
    }
}

/* `letters` count only as a whole name. */
static size_t find_named(const es_table_header *header, const char *words, const char *letters) {
    for (size_t i = 0; i < header->count; i++) {
        if (es_table_name_has(header->names[i], words) ||
            es_span_among(header->names[i], letters)) {
            return i;
        }
    }
    return ES_NO_COLUMN;
}

static void find_other_axes(es_table_header *header) {
    size_t radius = find_other(header, ES_COLUMN_RADIUS, ES_NO_COLUMN);
    size_t angle = find_other(header, ES_COLUMN_ANGLE, ES_NO_COLUMN);
    size_t x =
        header->x != ES_NO_COLUMN
            ? header->x
            : find_named(
                  header,
                  "lon long longitude lng east rechtswert col column distance offset horizontal",
                  "e");
    size_t y =
        header->y != ES_NO_COLUMN
            ? header->y
            : find_named(header,
                         "lat latitude north hochwert row z depth elevation height vertical", "n");
    if (header->x == ES_NO_COLUMN && header->y == ES_NO_COLUMN && radius != ES_NO_COLUMN &&
        angle != ES_NO_COLUMN) {
        header->form = ES_TABLE_POLAR;
        header->x = radius;
        header->y = angle;
    } else if (x != ES_NO_COLUMN && y != ES_NO_COLUMN && x != y) {
        header->is_guess = true;
        header->x = x;
        header->y = y;
    }
}

void es_table_header_read(es_table_header *header, es_span line, es_dialect dialect) {
    es_row row;
    es_row_split(&row, line, dialect);
    *header =
        (es_table_header){.line = header->line, .second_x = ES_NO_COLUMN, .second_y = ES_NO_COLUMN};
    for (size_t i = 0; i < row.count; i++) {
        es_span cell = row.cells[i];
        bool is_unit =
            !es_span_empty(cell) && (strchr("([/", *cell.start) || es_table_unit(cell) != 0);
        if (dialect.separator == ' ' && is_unit && header->count > 0) {
            header->names[header->count - 1].end = cell.end;
        } else {
            header->names[header->count++] = cell;
        }
    }
    size_t doubts[ES_MOST_CELLS];
    for (size_t i = 0; i < header->count; i++) {
        header->roles[i] = role_of(header->names[i], &doubts[i]);
    }
    header->x = find_column(header, ES_COLUMN_X, doubts);
    header->y = find_column(header, ES_COLUMN_Y, doubts);
    if (header->x != ES_NO_COLUMN && header->y != ES_NO_COLUMN) {
        find_second_pair(header);
    } else {
        find_other_axes(header);
    }
}

bool es_table_is_header(es_span line, es_dialect dialect) {
    es_table_header header = {0};
    es_table_header_read(&header, line, dialect);
    return header.x != ES_NO_COLUMN && header.y != ES_NO_COLUMN;
}
