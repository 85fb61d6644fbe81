#include "adapt/sample.h"

#include <stdlib.h>

enum { NODES_A_RUN = 5, MOST_POINTS = 200, MOST_ANGLES = 48, SPARE_ANGLES = 8 };

/* In a corner's scale: stress is not held to the accuracy this near it. */
#define NEAR_CORNER 0.1

/* Far fields may vanish at all the angles that are asked for, by symmetry. A few other angles then
 * give the scale, with this weight. */
#define SPARE_WEIGHT 1e-5

static bool open_array(es_sample *sample, size_t index, es_sampled_kind kind, size_t count,
                       size_t width) {
    es_sampled_array *array = &sample->arrays[index];
    *array = (es_sampled_array){kind,
                                count,
                                width,
                                sample->size,
                                es_alloc(count, sizeof(double)),
                                .is_stress =
                                    kind == ES_SAMPLED_POINTS_STRESS ||
                                    (kind >= ES_SAMPLED_TRACTION && kind <= ES_SAMPLED_INTENSITY)};
    sample->size += count * width;
    for (size_t i = 0; array->weights && i < count; i++) {
        array->weights[i] = 1;
    }
    return array->weights != NULL;
}

/* Spread evenly but off any lattice that the points may form. */
static size_t chosen_index(size_t i, size_t chosen, size_t count) {
    double jitter = chosen < count ? fmod(0.618034 * (double)i, 1) : 0;
    return es_min_size((size_t)(((double)i + jitter) * ((double)count / (double)chosen)),
                       count - 1);
}

static double distance_to_load(const es_excitations *waves, es_vec point) {
    double least = INFINITY;
    for (const es_focus *focus = waves->foci; focus < waves->foci + waves->focus_count; focus++) {
        least =
            focus->edge < 0
                ? least
                : es_lesser(least, es_vec_length(es_vec_sub(point, focus->point)) / focus->finest);
    }
    return least;
}

/* A run's first node, where a corner's error peaks, stands for itself alone. */
static bool choose_nodes(es_sample *sample, const es_setting *setting, const es_excitations *waves,
                         const es_outputs *outputs) {
    const es_nodes *nodes = sample->nodes;
    const void *wanted[] = {outputs->boundary_u, outputs->boundary_u_inner, outputs->crack_opening,
                            outputs->boundary_t, outputs->boundary_hoop};
    size_t runs =
        wanted[0] || wanted[1] || wanted[2] || wanted[3] || wanted[4] ? nodes->run_count : 0;
    for (size_t i = 0; i < runs; i++) {
        sample->node_count += es_min_size(nodes->runs[i].count, NODES_A_RUN);
    }
    sample->chosen_nodes = es_alloc(sample->node_count, sizeof(es_node));
    bool has_room = sample->chosen_nodes != NULL;
    for (size_t kind = 0; kind <= ES_SAMPLED_HOOP && has_room; kind++) {
        has_room =
            open_array(sample, kind, (es_sampled_kind)kind, wanted[kind] ? sample->node_count : 0,
                       kind == ES_SAMPLED_HOOP ? 2 : (size_t)setting->components);
    }
    size_t next = 0;
    for (const es_node_run *run = nodes->runs; has_room && run < nodes->runs + runs; run++) {
        size_t count = es_min_size(run->count, NODES_A_RUN);
        for (size_t i = 0; i < count; i++, next++) {
            es_node *node = &sample->chosen_nodes[next];
            *node = es_node_at(setting, run,
                               i ? 1 + chosen_index(i - 1, count - 1, run->count - 1) : 0);
            double from_load = distance_to_load(waves, node->point);
            for (es_sampled_array *array = sample->arrays;
                 array <= sample->arrays + ES_SAMPLED_HOOP; array++) {
                bool is_held =
                    array->is_stress ? !node->is_rough && from_load > 100 : from_load > 1;
                if (array->count) {
                    array->weights[next] = !is_held ? 0
                                           : i      ? (double)(run->count - 1) / (double)(count - 1)
                                                    : 1;
                }
            }
        }
    }
    return has_room;
}

static bool choose_angles(es_sample *sample, const es_outputs *outputs) {
    size_t asked =
        outputs->far_p || outputs->far_s ? es_min_size(outputs->far_count, MOST_ANGLES) : 0;
    bool wants_sections = outputs->scattering_cross_section || outputs->extinction_cross_section;
    size_t count = asked || wants_sections ? asked + SPARE_ANGLES : 0;
    sample->angles_deg = es_alloc(count, sizeof(double));
    if (!sample->angles_deg || !open_array(sample, ES_SAMPLED_FAR_P, ES_SAMPLED_FAR_P, count, 1) ||
        !open_array(sample, ES_SAMPLED_FAR_S, ES_SAMPLED_FAR_S, count, 1)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        sample->angles_deg[i] =
            i < asked ? outputs->far_angles_deg[chosen_index(i, asked, outputs->far_count)]
                      : 11 + 47.0 * (double)(i - asked);
        sample->arrays[ES_SAMPLED_FAR_P].weights[i] = sample->arrays[ES_SAMPLED_FAR_S].weights[i] =
            i < asked || !asked ? 1 : SPARE_WEIGHT;
    }
    return true;
}

static bool is_near_corner(const es_setting *setting, es_vec point) {
    es_place place = es_graph_locate(&setting->graph, point, INFINITY);
    bool is_near = false;
    for (int end = 0; end < 2 && place.edge >= 0; end++) {
        int32_t vertex = setting->graph.edges[place.edge].vertices[end];
        es_corner corner = es_corner_at(setting, vertex);
        double reach =
            NEAR_CORNER * es_lesser(corner.scale, setting->graph.edges[place.edge].length);
        is_near |= corner.strength > 0 &&
                   es_vec_length(es_vec_sub(point, setting->graph.vertices[vertex].point)) < reach;
    }
    for (size_t i = 0; i < 2 * setting->apertures.footprint_count; i++) {
        const es_footprint *print = &setting->apertures.footprints[i / 2];
        const es_edge *edge = &setting->graph.edges[print->edge];
        es_vec end = es_piece_point(&edge->piece, i % 2 ? print->to : print->from);
        is_near |=
            es_vec_length(es_vec_sub(point, end)) < NEAR_CORNER * es_load_corner(edge, print).scale;
    }
    return is_near;
}

/* Points in voids tell nothing, so the others are chosen from. */
static bool choose_points(es_sample *sample, size_t index, const es_setting *setting,
                          const es_probes *probes, const es_place *places) {
    size_t useful = 0;
    for (size_t i = 0; i < probes->count && (probes->u || probes->stress); i++) {
        useful += setting->phases[places[i].region] != ES_VOID;
    }
    size_t count = es_min_size(useful, MOST_POINTS);
    size_t width = (size_t)setting->components;
    if (!open_array(sample, index, ES_SAMPLED_POINTS_U, count, width) ||
        !open_array(sample, index + 1, ES_SAMPLED_POINTS_STRESS, probes->stress ? count : 0,
                    width + 1)) {
        return false;
    }
    es_sampled_array *own = &sample->arrays[index];
    own->points = es_alloc(count, sizeof(double[2]));
    own->places = es_alloc(count, sizeof(es_place));
    for (size_t i = 0, seen = 0, next = 0; own->points && own->places && next < count; i++) {
        if (setting->phases[places[i].region] != ES_VOID &&
            seen++ >= chosen_index(next, count, useful)) {
            own->points[2 * next] = probes->points[2 * i];
            own->points[2 * next + 1] = probes->points[2 * i + 1];
            own->places[next] = places[i];
            own->weights[next] = probes->u != NULL;
            bool is_derivative = probes->stress || setting->phases[places[i].region] == ES_FLUID;
            if (is_derivative &&
                is_near_corner(setting, es_graph_scale(&setting->graph, probes->points + 2 * i))) {
                own[setting->phases[places[i].region] != ES_FLUID].weights[next] = 0;
            }
            next++;
        }
    }
    return own->points && own->places;
}

es_status es_sample_init(es_sample *sample, const es_setting *setting, const es_nodes *nodes,
                         const es_modes *modes, const es_excitations *waves,
                         const es_outputs *outputs, es_place *const *places) {
    size_t count = ES_SAMPLED_POINTS_U + 2 * outputs->probe_set_count;
    *sample = (es_sample){nodes, modes, outputs->scattered,
                          .arrays = es_alloc_zero(count, sizeof(es_sampled_array))};
    sample->array_count = sample->arrays ? count : 0;
    bool done =
        sample->arrays && choose_nodes(sample, setting, waves, outputs) &&
        choose_angles(sample, outputs) &&
        open_array(sample, ES_SAMPLED_INTENSITY, ES_SAMPLED_INTENSITY,
                   outputs->crack_intensity ? nodes->tip_count : 0, (size_t)setting->components) &&
        open_array(sample, ES_SAMPLED_SIGNAL, ES_SAMPLED_SIGNAL,
                   outputs->transducer_signal ? setting->apertures.count : 0, 1);
    for (size_t kind = ES_SAMPLED_REFLECTION; kind <= ES_SAMPLED_TRANSMISSION && done; kind++) {
        done = open_array(sample, kind, (es_sampled_kind)kind,
                          outputs->mode_reflection || outputs->mode_transmission ? modes->count : 0,
                          1);
    }
    for (size_t set = 0; set < outputs->probe_set_count && done; set++) {
        done = choose_points(sample, ES_SAMPLED_POINTS_U + 2 * set, setting,
                             &outputs->probe_sets[set], places[set]);
    }
    return done ? ES_OK : ES_NO_MEMORY;
}

void es_sample_free(es_sample *sample) {
    for (size_t i = 0; i < sample->array_count; i++) {
        free(sample->arrays[i].weights);
        free(sample->arrays[i].points);
        free(sample->arrays[i].places);
    }
    free(sample->arrays);
    free(sample->chosen_nodes);
    free(sample->angles_deg);
    *sample = (es_sample){0};
}

static es_complex *room_of(const es_sample *sample, size_t index, size_t waves,
                           es_complex *values) {
    return sample->arrays[index].count ? values + sample->arrays[index].offset * waves : NULL;
}

static es_status read_edges(const es_sample *sample, const es_solution *solution,
                            es_complex *values) {
    size_t waves = solution->count;
    es_node_arrays out = {sample->node_count,
                          room_of(sample, ES_SAMPLED_U, waves, values),
                          room_of(sample, ES_SAMPLED_INNER_U, waves, values),
                          room_of(sample, ES_SAMPLED_TRACTION, waves, values),
                          room_of(sample, ES_SAMPLED_HOOP, waves, values),
                          room_of(sample, ES_SAMPLED_OPENING, waves, values)};
    es_tracer tracer;
    es_trace *traces = es_alloc(waves, sizeof *traces);
    bool has_room = es_tracer_init(&tracer, solution) && traces;
    for (size_t i = 0; has_room && i < sample->node_count; i++) {
        es_read_node(&tracer, &sample->chosen_nodes[i], traces, &out, i);
    }
    if (has_room && sample->arrays[ES_SAMPLED_INTENSITY].count) {
        es_read_intensities(&tracer, sample->nodes,
                            room_of(sample, ES_SAMPLED_INTENSITY, waves, values));
    }
    free(tracer.series);
    free(traces);
    return has_room ? ES_OK : ES_NO_MEMORY;
}

static es_status read_modes(const es_sample *sample, const es_solution *solution,
                            es_complex *values) {
    size_t count = solution->count * sample->modes->count;
    double *shares = es_alloc(2 * count, sizeof *shares);
    es_status status =
        shares ? es_read_modes(solution, sample->modes, shares, shares + count) : ES_NO_MEMORY;
    for (size_t i = 0; status == ES_OK && i < 2 * count; i++) {
        room_of(sample, ES_SAMPLED_REFLECTION + i / count, solution->count, values)[i % count] =
            shares[i];
    }
    free(shares);
    return status;
}

es_status es_sample_read(const es_sample *sample, const es_solution *solution, es_run *run,
                         es_complex *values) {
    size_t waves = solution->count;
    es_clear(es_view_of(values, waves, sample->size));
    es_status status = read_edges(sample, solution, values);
    if (status == ES_OK && sample->arrays[ES_SAMPLED_SIGNAL].count) {
        status = es_read_signals(solution, run, room_of(sample, ES_SAMPLED_SIGNAL, waves, values));
    }
    if (status == ES_OK && sample->arrays[ES_SAMPLED_FAR_P].count) {
        status =
            es_read_far(solution,
                        &(es_outputs){.far_count = sample->arrays[ES_SAMPLED_FAR_P].count,
                                      .far_angles_deg = sample->angles_deg,
                                      .far_p = room_of(sample, ES_SAMPLED_FAR_P, waves, values),
                                      .far_s = room_of(sample, ES_SAMPLED_FAR_S, waves, values)},
                        run);
    }
    if (status == ES_OK && sample->arrays[ES_SAMPLED_REFLECTION].count) {
        status = read_modes(sample, solution, values);
    }
    for (size_t i = ES_SAMPLED_POINTS_U; i < sample->array_count && status == ES_OK; i += 2) {
        const es_sampled_array *own = &sample->arrays[i];
        es_probes probes = {own->count, own->points, NULL, room_of(sample, i, waves, values),
                            room_of(sample, i + 1, waves, values)};
        status = own->count
                     ? es_read_probes(solution, &probes, own->places, sample->scattered, run, NULL)
                     : ES_OK;
    }
    return status;
}

double es_sample_difference(const es_sampled_array *array, const es_complex *first,
                            const es_complex *second, double floor) {
    size_t count = array->count * array->width;
    double scale = floor;
    for (size_t i = 0; i < count; i++) {
        scale = fmax(scale, fmax(fabs(creal(first[i])), fabs(cimag(first[i]))));
    }
    double sums[3] = {0, 0, 0};
    for (size_t i = 0; i < count && scale > 0; i++) {
        es_complex own = first[i] / scale;
        es_complex change = (second[i] - first[i]) / scale;
        double weight = array->weights[i / array->width];
        if (weight > 0 && !isnan(creal(own))) {
            sums[0] += weight * (creal(change) * creal(change) + cimag(change) * cimag(change));
            sums[1] += weight * (creal(own) * creal(own) + cimag(own) * cimag(own));
            sums[2] += weight * (floor / scale) * (floor / scale);
        }
    }
    /* What is exactly zero, as the traction on a hole is, has no error. */
    return sums[1] + sums[2] > 0 ? sqrt(sums[0] / es_greater(sums[1], sums[2])) : 0;
}
