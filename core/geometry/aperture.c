/* A row on a surface is laid out by arc length along a track: the free half-edges, with the solid
 * on their left, that follow one another either way from its centre. With the solid below, those
 * run from right to left, so the elements' numbers fall along the track. */
#include "geometry/aperture.h"
#include "geometry/graph_index.h"
#include "geometry/meeting.h"
#include "geometry/shape.h"

#include <stdarg.h>
#include <stdio.h>

/* A centre may be off the surface by this share of an element's width. */
#define CENTER_SLACK 0.05

/* A sharper turn is a corner; a slighter one is taken for a bend of a digitized curve. */
#define CORNER_TURN (25 * ES_PI / 180)

/* Ends of elements closer than this share of the row's length are one point. */
#define ABUTMENT 1e-9

enum { MAX_ELEMENTS = 1000000 };

typedef struct {
    int32_t half;
    double start; /* arc length from the row's centre */
} leg;

typedef struct {
    const es_model *model;
    const es_graph *graph;
    const es_phase *phases;
    es_error *error;
    es_apertures *apertures;
    ES_LIST(es_footprint) footprints;
    /* The row in hand. */
    size_t index, count;
    double pitch, width, tolerance;
    es_vec center;
    ES_LIST(leg) track;
    /* A search near a point. */
    es_nearest near;
    int32_t found;
    es_piece element;
} layout;

__attribute__((format(printf, 3, 4))) static es_status refuse(const layout *state, const char *key,
                                                              const char *format, ...) {
    char pointer[ES_PATH_SIZE];
    (void)snprintf(pointer, sizeof pointer, "/transducers/%zu%s", state->index, key);
    char message[ES_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return es_fail(state->error, ES_INVALID, pointer, "%s", message);
}

static es_place_name describe(const layout *state, es_vec point) {
    return es_frame_describe(es_graph_frame(state->graph), point);
}

static bool has_phase(const layout *state, int32_t half, es_phase phase) {
    int32_t region = state->graph->edges[half / 2].regions[half % 2];
    return region != ES_BEYOND_END && state->phases[region] == phase;
}

static bool is_free(const layout *state, int32_t half) {
    return has_phase(state, half, ES_SOLID) && has_phase(state, half ^ 1, ES_VOID);
}

static double length_of(const layout *state, int32_t half) {
    return state->graph->edges[half / 2].length;
}

/* The next free half-edge ahead or behind, found by turning through the void; or -1. */
static int32_t follow(const layout *state, int32_t half, bool ahead) {
    const es_graph *graph = state->graph;
    const es_vertex *vertex = &graph->vertices[es_half_edge_start(graph, half ^ ahead)];
    const int32_t *ends = graph->ends + vertex->first;
    size_t place = 0;
    while (ends[place] != (half ^ ahead)) {
        place++;
    }
    for (size_t i = 1; i < vertex->degree; i++) {
        int32_t next = ends[(place + (ahead ? i : vertex->degree - i)) % vertex->degree] ^ !ahead;
        if (!has_phase(state, next, ES_VOID)) {
            return is_free(state, next) ? next : -1;
        }
    }
    return -1;
}

static double try_surface(void *user, int32_t edge) {
    layout *state = user;
    int32_t half = 2 * edge + !is_free(state, 2 * edge);
    if (is_free(state, half)) {
        es_nearest near =
            es_piece_nearest(&state->graph->edges[edge].piece, state->center, state->near.distance);
        if (isfinite(near.distance)) {
            state->near = near;
            state->found = half;
        }
    }
    return state->near.distance;
}

static es_status find_center(layout *state, leg *first) {
    const es_graph *graph = state->graph;
    state->near.distance = INFINITY;
    state->found = -1;
    es_graph_visit_near(graph, state->center, INFINITY, try_surface, state);
    if (state->found < 0) {
        return refuse(state, "",
                      "a transducer needs a free surface, where a solid meets a void, and the "
                      "model has none; in a fluid, give it the load \"pressure\"");
    }
    const es_edge *edge = &graph->edges[state->found / 2];
    if (state->near.distance >
        CENTER_SLACK * state->width + state->model->snap / graph->length + graph->rounding) {
        return refuse(state, "/center",
                      "center is %.3g from the nearest free surface, at %s; put it on a surface "
                      "where a solid meets a void",
                      state->near.distance * graph->length,
                      describe(state, es_piece_point(&edge->piece, state->near.t)).text);
    }
    double along = es_piece_distance_along(&edge->piece, 0, state->near.t);
    *first = (leg){state->found, state->found % 2 ? along - edge->length : -along};
    return ES_OK;
}

static double row_length(const layout *state) {
    return (double)(state->count - 1) * state->pitch + state->width;
}

/* The track may stop short of the row's ends. */
static es_status lay_track(layout *state, leg first) {
    double reach = row_length(state) / 2;
    int32_t middle = first.half;
    double lap = 0;
    while (first.start > -reach && follow(state, first.half, false) >= 0) {
        first.half = follow(state, first.half, false);
        first.start -= length_of(state, first.half);
        lap += length_of(state, first.half);
        if (first.half == middle && lap < reach) {
            return refuse(state, "",
                          "the row is %.6g long, but its surface only %.6g all the way round, so "
                          "its elements overlap; lessen count, pitch or width",
                          2 * reach * state->graph->length, lap * state->graph->length);
        }
    }
    state->track.count = 0;
    for (leg next = first; next.half >= 0 && next.start < reach && !state->track.failed;) {
        ES_APPEND(&state->track, next);
        next = (leg){follow(state, next.half, true), next.start + length_of(state, next.half)};
    }
    return state->track.failed ? es_explain(state->error, ES_NO_MEMORY) : ES_OK;
}

static double end_of(const layout *state, const leg *here) {
    return here->start + length_of(state, here->half);
}

/* The edge's t at an arc length. */
static double place_on(const layout *state, const leg *here, double arc) {
    const es_edge *edge = &state->graph->edges[here->half / 2];
    double along = here->half % 2 ? end_of(state, here) - arc : arc - here->start;
    if (along <= state->tolerance || along >= edge->length - state->tolerance) {
        return along > edge->length / 2;
    }
    return es_piece_after(&edge->piece, along, edge->length);
}

static es_vec point_on(const layout *state, const leg *here, double arc) {
    return es_piece_point(&state->graph->edges[here->half / 2].piece, place_on(state, here, arc));
}

static es_status cover_leg(layout *state, size_t number, const leg *here, double from, double to) {
    const es_graph *graph = state->graph;
    if (here->start > from + state->tolerance &&
        fabs(es_vec_turn(es_vec_scale(es_half_edge_heading(graph, here[-1].half ^ 1), -1),
                         es_half_edge_heading(graph, here->half))) > CORNER_TURN) {
        return refuse(state, "",
                      "element %zu runs round the corner at %s; move center, or lessen count, "
                      "pitch or width",
                      number, describe(state, point_on(state, here, here->start)).text);
    }
    double a = place_on(state, here, from);
    double b = place_on(state, here, to);
    if (a != b) {
        ES_APPEND(&state->footprints, (es_footprint){here->half / 2, es_lesser(a, b),
                                                     es_greater(a, b), here->half % 2});
    }
    return ES_OK;
}

static es_status lay_on_surface(layout *state, es_aperture *elements) {
    leg first = {0};
    es_status status = find_center(state, &first);
    if (status == ES_OK) {
        status = lay_track(state, first);
    }
    if (status != ES_OK) {
        return status;
    }
    const leg *track = state->track.items;
    const leg *last = track + state->track.count - 1;
    const leg *here = last;
    for (size_t i = 0; status == ES_OK && i < state->count; i++) {
        double middle = ((double)(state->count - 1) / 2 - (double)i) * state->pitch;
        double from = middle - state->width / 2;
        double to = middle + state->width / 2;
        if (from < track->start - state->tolerance || to > end_of(state, last) + state->tolerance) {
            es_vec end =
                from < track->start ? point_on(state, track, from) : point_on(state, last, to);
            return refuse(state, "",
                          "element %zu runs off the free surface, which ends at %s; move center, "
                          "or lessen count, pitch or width",
                          i, describe(state, end).text);
        }
        while (here > track && here->start > from + state->tolerance) {
            here--;
        }
        elements[i].first = state->footprints.count;
        for (const leg *on = here;
             status == ES_OK && on <= last && on->start < to - state->tolerance; on++) {
            status = cover_leg(state, i, on, from, to);
            elements[i].center =
                on->start <= middle ? point_on(state, on, middle) : elements[i].center;
        }
        elements[i].count = state->footprints.count - elements[i].first;
    }
    return status;
}

static double try_obstacle(void *user, int32_t index) {
    layout *state = user;
    const es_edge *edge = &state->graph->edges[index];
    es_meeting meeting = {{&state->element, &edge->piece}, state->tolerance, .shared = {-1, -1}};
    if (edge->regions[0] != ES_BEYOND_END && edge->regions[1] != ES_BEYOND_END &&
        es_pieces_meet(&meeting)) {
        state->found = index;
        state->near.t = meeting.t[0];
        return -INFINITY;
    }
    return state->width;
}

static es_status lay_in_fluid(layout *state, es_aperture *elements, double angle_deg) {
    if (!isfinite(angle_deg)) {
        return refuse(state, "/angle_deg", "angle_deg must be finite");
    }
    es_vec direction = es_direction_of(angle_deg);
    for (size_t i = 0; i < state->count; i++) {
        es_aperture *element = &elements[i];
        double offset = ((double)i - (double)(state->count - 1) / 2) * state->pitch;
        element->center = es_vec_step(state->center, offset, direction);
        element->direction = direction;
        element->region = es_graph_locate(state->graph, element->center, 0).region;
        element->first = state->footprints.count;
        state->element =
            (es_piece){.kind = ES_PIECE_LINE,
                       .start = es_vec_step(element->center, -state->width / 2, direction),
                       .a = es_vec_scale(direction, state->width)};
        state->found = -1;
        es_graph_visit_near(state->graph, element->center, state->width, try_obstacle, state);
        if (state->found >= 0) {
            return refuse(state, "",
                          "element %zu meets an outline, crack or interface at %s; a pressure "
                          "transducer must lie wholly inside a fluid",
                          i, describe(state, es_piece_point(&state->element, state->near.t)).text);
        }
        if (state->phases[element->region] != ES_FLUID) {
            return refuse(state, "",
                          "element %zu, at %s, is not in a fluid; on a solid's free surface, give "
                          "the load \"normal\" or \"shear\"",
                          i, describe(state, element->center).text);
        }
    }
    return ES_OK;
}

static es_status lay_row(layout *state, const es_transducer *row, es_aperture *elements) {
    const es_graph *graph = state->graph;
    state->count = es_max_size(row->count, 1);
    if (row->load != ES_LOAD_NORMAL && row->load != ES_LOAD_SHEAR &&
        row->load != ES_LOAD_PRESSURE) {
        return refuse(state, "/load", "load must be normal, shear or pressure");
    }
    if (!(row->width > 0 && row->width <= ES_LARGEST_LENGTH)) {
        return refuse(state, "/width", "width must be positive and finite");
    }
    if (state->count > 1 &&
        !(row->pitch >= row->width * (1 - ABUTMENT) && row->pitch <= ES_LARGEST_LENGTH)) {
        return refuse(state, "/pitch",
                      "pitch must be finite and no less than width, or elements 0 and 1 overlap");
    }
    state->width = row->width / graph->length;
    state->pitch = state->count > 1 ? es_greater(row->pitch, row->width) / graph->length : 0;
    state->center = es_graph_scale(graph, row->center);
    state->tolerance = ABUTMENT * row_length(state) + 4 * graph->rounding;
    if (!(state->width > 100 * state->tolerance)) {
        return refuse(state, "/width",
                      "width is too small, beside the row and the model, for double precision");
    }
    for (size_t i = 0; i < state->count; i++) {
        elements[i] = (es_aperture){.load = row->load, .width = state->width};
    }
    return row->load == ES_LOAD_PRESSURE ? lay_in_fluid(state, elements, row->angle_deg)
                                         : lay_on_surface(state, elements);
}

typedef struct {
    es_footprint *footprint;
    size_t row, element;
} claim;

static int compare_claims(const void *first, const void *second) {
    const es_footprint *a = ((const claim *)first)->footprint;
    const es_footprint *b = ((const claim *)second)->footprint;
    if (a->edge != b->edge) {
        return a->edge - b->edge;
    }
    return a->from != b->from ? (a->from > b->from) - (a->from < b->from) : (a > b) - (a < b);
}

/* Makes the ends of elements that abut equal, and refuses those that overlap. */
static es_status settle_neighbours(layout *state, const claim *early, const claim *late) {
    const es_edge *edge = &state->graph->edges[early->footprint->edge];
    double *end = &early->footprint->to;
    double start = late->footprint->from;
    double gap = (start - *end) * es_vec_length(es_piece_velocity(&edge->piece, start));
    double tolerance = ABUTMENT * edge->length + 8 * state->graph->rounding;
    if (gap < -tolerance || start == early->footprint->from) {
        bool is_later = late->row > early->row;
        const claim *pair[2] = {is_later ? late : early, is_later ? early : late};
        state->index = pair[0]->row;
        return refuse(state, "",
                      "element %zu overlaps element %zu of transducer %zu near %s; move center, or "
                      "lessen count, pitch or width",
                      pair[0]->element, pair[1]->element, pair[1]->row,
                      describe(state, es_piece_point(&edge->piece, start)).text);
    }
    *end = gap <= tolerance ? start : *end;
    return ES_OK;
}

static es_status check_overlaps(layout *state) {
    const es_apertures *all = state->apertures;
    claim *claims = es_alloc(all->footprint_count, sizeof *claims);
    if (!claims) {
        return es_explain(state->error, ES_NO_MEMORY);
    }
    for (size_t row = 0; row < all->transducer_count; row++) {
        for (size_t i = all->first_element[row]; i < all->first_element[row + 1]; i++) {
            const es_aperture *element = &all->elements[i];
            for (size_t k = element->first; k < element->first + element->count; k++) {
                claims[k] = (claim){&all->footprints[k], row, i - all->first_element[row]};
            }
        }
    }
    qsort(claims, all->footprint_count, sizeof *claims, compare_claims);
    es_status status = ES_OK;
    for (size_t k = 1; status == ES_OK && k < all->footprint_count; k++) {
        if (claims[k - 1].footprint->edge == claims[k].footprint->edge) {
            status = settle_neighbours(state, &claims[k - 1], &claims[k]);
        }
    }
    free(claims);
    return status;
}

static es_status count_elements(layout *state) {
    es_apertures *all = state->apertures;
    all->first_element = es_alloc_zero(all->transducer_count + 1, sizeof *all->first_element);
    if (!all->first_element) {
        return es_explain(state->error, ES_NO_MEMORY);
    }
    for (state->index = 0; state->index < all->transducer_count; state->index++) {
        size_t count = es_max_size(state->model->transducers[state->index].count, 1);
        if (count > MAX_ELEMENTS - all->count) {
            return refuse(state, "/count", "there may be at most %d elements in all", MAX_ELEMENTS);
        }
        all->first_element[state->index + 1] = all->count += count;
    }
    all->elements = es_alloc(all->count, sizeof *all->elements);
    return es_explain(state->error, all->elements ? ES_OK : ES_NO_MEMORY);
}

es_status es_apertures_init(es_apertures *apertures, const es_model *model, const es_graph *graph,
                            const es_phase *phases, es_error *error) {
    *apertures = (es_apertures){.transducer_count = model->transducer_count};
    layout state = {model, graph, phases, error, .apertures = apertures};
    es_status status = count_elements(&state);
    for (size_t row = 0; status == ES_OK && row < model->transducer_count; row++) {
        state.index = row;
        status = lay_row(&state, &model->transducers[row],
                         apertures->elements + apertures->first_element[row]);
    }
    free(state.track.items);
    apertures->footprints = state.footprints.items;
    apertures->footprint_count = state.footprints.count;
    if (status == ES_OK) {
        status = state.footprints.failed ? es_explain(error, ES_NO_MEMORY) : check_overlaps(&state);
    }
    if (status != ES_OK) {
        es_apertures_free(apertures);
    }
    return status;
}

void es_apertures_free(es_apertures *apertures) {
    free(apertures->elements);
    free(apertures->footprints);
    free(apertures->first_element);
    *apertures = (es_apertures){0};
}
