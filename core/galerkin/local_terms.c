/* A region's exact field meets A - <v, t> / 2 + <q, u> / 2 = load for any test pair, with A its
 * symmetric form. Across a welded or wetted edge the halves cancel. Elsewhere they are made
 * symmetric by adding what is zero for the exact field:
 *
 *     springs        -<q, jump in u> - <q, compliance t>       a crack's:  <v, stiffness u>
 *     a dashpot s    <v, s> - <q, s> / impedance               its dual d: -<q, d> + impedance <v,
 * d> a plate's end  <v, t> + v S u
 *
 * Everything that absorbs energy has a negative imaginary part, as radiation has. */
#include "galerkin/local_terms.h"

#include "base/legendre.h"
#include "flat/flat.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const es_space *space;
    es_local_terms *local;
    size_t room;
    es_status status;
} collector;

static void add(collector *work, const es_function *test, const es_function *trial,
                es_complex value, bool is_tail) {
    es_local_terms *local = work->local;
    if (value == 0 || test->test == 0 || !trial->is_trial) {
        return;
    }
    es_local_term *grown = es_grow(local->terms, &work->room, local->count, sizeof *grown);
    if (!grown) {
        work->status = ES_NO_MEMORY;
        return;
    }
    local->terms = grown;
    grown[local->count++] = (es_local_term){test->index, trial->index, test->test * value, is_tail};
}

static double work_of(const es_side *side, const es_function *value, const es_function *flux) {
    es_terms terms = es_function_terms(value);
    const double *modes = flux->modes + value->component * side->modes;
    double sum = 0;
    for (int i = 0; i < 2; i++) {
        sum += terms.sizes[i] * modes[terms.degrees[i]] / (2 * terms.degrees[i] + 1);
    }
    return fabs(sum) >
                   1e-15 * fabs(value->weight * flux->weight) * es_lesser(side->panel->length, 1)
               ? sum
               : 0;
}

static bool is_field(const es_function *function) {
    return function->role == ES_ROLE_PLAIN || function->role == ES_ROLE_LIFT;
}

static double jump_share(const es_space *space, es_condition_kind kind, const es_function *test,
                         const es_function *trial) {
    double share = es_is_flux(test) ? 0.5 : -0.5;
    if (!space->is_symmetric) {
        return share;
    }
    if (trial->role == ES_ROLE_DASHPOT) {
        return -share;
    }
    if (!is_field(test) || !is_field(trial)) {
        return share;
    }
    return kind == ES_BONDED ? -0.5 : kind == ES_PLATE_END ? 0.5 : 0;
}

static void add_jumps(collector *work, const es_side *side, es_condition_kind kind) {
    const es_function *functions = work->space->functions + side->first;
    for (const es_function *test = functions; test < functions + side->count; test++) {
        for (const es_function *trial = functions; trial < functions + side->count; trial++) {
            double share = es_is_flux(test) == es_is_flux(trial)
                               ? 0
                               : jump_share(work->space, kind, test, trial);
            if (share != 0) {
                add(work, test, trial,
                    share * (es_is_flux(test) ? work_of(side, trial, test)
                                              : work_of(side, test, trial)),
                    false);
            }
        }
    }
}

/* The kernels' principal values leave out mu (v.Ju)', which adds up to nothing round a region
 * unless two faces coincide. A crack's ends keep mu (v_left.J u_right - v_right.J u_left). */
static void add_crack_ends(collector *work, const es_side *side) {
    const es_medium *medium = es_medium_of(work->space, side);
    const es_function *functions = work->space->functions + side->first;
    for (size_t i = 0; i < side->count * side->count && !medium->is_scalar; i++) {
        const es_function *test = &functions[i / side->count];
        const es_function *trial = &functions[i % side->count];
        if (test->shape < 2 && test->shape == trial->shape && test->is_behind != trial->is_behind &&
            test->component != trial->component) {
            double sign = side->orientation * (test->shape ? 1 : -1) * (test->is_behind ? 1 : -1) *
                          (test->component ? 1 : -1);
            add(work, test, trial, sign * medium->mu * test->weight * trial->weight, false);
        }
    }
}

/* A spring and a dashpot side by side, for each unit of length. It is analytic in omega, as the
 * frequencies of a pulse need. */
static void add_dashpots(collector *work, const es_side *side, double perimeter) {
    const es_medium *medium = es_medium_of(work->space, side);
    double spacing = es_lesser(perimeter / 4, 4 / es_mesh_wavenumber(work->space->setting, medium));
    es_complex impedance = medium->mu * (ES_PI / perimeter - I * medium->k_s) *
                           es_greater(spacing, side->panel->length);
    const es_function *functions = work->space->functions + side->first;
    for (const es_function *own = functions; own < functions + side->count; own++) {
        if (own->role == ES_ROLE_DASHPOT) {
            double square = own->weight * own->weight / (2 * own->shape + 1);
            add(work, own, own,
                es_is_flux(own) ? -square / impedance : square * impedance / own->shape, false);
        }
    }
}

typedef struct {
    bool on_flux, is_tail;
    es_complex sizes[2]; /* along the normal and the tangent, or for the only component */
} mass;

/* A value, or a flux for each unit of length, along the normal and the tangent. */
static void sample(const es_side *side, const es_function *function, int components,
                   const double *legendre, es_vec normal, double speed, double out[2]) {
    double parts[2] = {0, 0};
    es_terms terms = es_function_terms(function);
    if (es_is_flux(function)) {
        for (int i = 0; i < components * side->modes; i++) {
            parts[i / side->modes] += function->modes[i] * legendre[i % side->modes] / speed;
        }
    } else {
        parts[function->component] = terms.sizes[0] * legendre[terms.degrees[0]] +
                                     terms.sizes[1] * legendre[terms.degrees[1]];
    }
    out[0] = components == 1 ? parts[0] : normal.x * parts[0] + normal.y * parts[1];
    out[1] = components == 1 ? 0 : normal.x * parts[1] - normal.y * parts[0];
}

static void add_mass(collector *work, const es_side *side, const mass *kind) {
    const es_panel *panel = side->panel;
    const es_function *functions = work->space->functions + side->first;
    int components = es_counts_of(es_medium_of(work->space, side)).components;
    es_rule rule = es_gauss(side->modes + 4);
    double(*samples)[ES_MAX_NODES][2] = es_alloc(side->count, sizeof *samples);
    if (!samples) {
        work->status = ES_NO_MEMORY;
        return;
    }
    for (int j = 0; j < rule.count; j++) {
        double legendre[ES_MAX_MODES];
        es_legendre(side->modes, rule.x[j], legendre);
        es_vec velocity = es_piece_velocity(&panel->piece, es_panel_map(panel, rule.x[j]));
        double speed = es_vec_length(velocity) * es_panel_map_slope(panel, rule.x[j]);
        double s = es_tail_share(work->space->setting, es_panel_point(panel, rule.x[j]).x);
        double root = sqrt(rule.w[j] * speed) * (kind->is_tail ? M_SQRT2 * s * s / (1 - s) : 1);
        for (size_t f = 0; f < side->count; f++) {
            sample(side, &functions[f], components, legendre, es_vec_normal(velocity), speed,
                   samples[f][j]);
            samples[f][j][0] *= root;
            samples[f][j][1] *= root;
        }
    }
    for (size_t i = 0; i < side->count * side->count; i++) {
        size_t f = i / side->count;
        size_t g = i % side->count;
        if (es_is_flux(&functions[f]) != kind->on_flux ||
            es_is_flux(&functions[g]) != kind->on_flux || !is_field(&functions[f]) ||
            !is_field(&functions[g])) {
            continue;
        }
        double sums[2] = {0, 0};
        for (int j = 0; j < rule.count; j++) {
            sums[0] += samples[f][j][0] * samples[g][j][0];
            sums[1] += samples[f][j][1] * samples[g][j][1];
        }
        add(work, &functions[f], &functions[g], kind->sizes[0] * sums[0] + kind->sizes[1] * sums[1],
            kind->is_tail);
    }
    free(samples);
}

static void add_springs(collector *work, const es_side *side, const es_condition *condition) {
    mass springs = {.on_flux = condition->kind == ES_BONDED};
    for (int c = 0; c < work->space->setting->components; c++) {
        if (!condition->is_slack[c]) {
            /* A bond's flux is met on both of its sides. */
            springs.sizes[c] =
                springs.on_flux ? -condition->compliance[c] / 2 : 1 / condition->compliance[c];
        }
    }
    if (springs.sizes[0] != 0 || springs.sizes[1] != 0) {
        add_mass(work, side, &springs);
    }
}

static void add_tail(collector *work, const es_side *side, es_condition_kind kind) {
    const es_medium *medium = es_medium_of(work->space, side);
    double share = kind == ES_WELDED ? 0.5 : 1;
    es_complex impedance = -I * medium->mu * medium->k_s;
    add_mass(work, side, &(mass){false, true, {share * impedance, share * impedance}});
    if (kind == ES_WELDED || kind == ES_RELEASED) {
        add_mass(work, side, &(mass){true, true, {-share / impedance, -share / impedance}});
    }
}

static int by_height(const void *a, const void *b) {
    double lower = (*(const es_side *const *)a)->panel->ends[0].y;
    double upper = (*(const es_side *const *)b)->panel->ends[0].y;
    return (lower > upper) - (lower < upper);
}

/* `owners` gets the function of each of the section's unknowns. */
static es_status add_section(collector *work, const es_side **sides, size_t count, int direction,
                             double *breaks, int *degrees, const es_function **owners) {
    const es_setting *setting = work->space->setting;
    size_t components = (size_t)setting->components;
    size_t next = count + 1;
    for (size_t i = 0; i < count; i++) {
        const es_function *functions = work->space->functions + sides[i]->first;
        breaks[i] = es_graph_unscale(&setting->graph, sides[i]->panel->ends[0]).y;
        breaks[i + 1] = es_graph_unscale(&setting->graph, sides[i]->panel->ends[1]).y;
        degrees[i] = sides[i]->panel->order;
        for (const es_function *own = functions; own < functions + sides[i]->count; own++) {
            if (!es_is_flux(own)) {
                owners[(own->shape < 2 ? i + own->shape : next + own->shape - 2) * components +
                       own->component] = own;
            }
        }
        next += (size_t)degrees[i] - 1;
    }
    size_t size = next * components;
    es_complex *stiffness = es_alloc(size * size, sizeof *stiffness);
    es_status status =
        stiffness ? es_flat_end_stiffness(setting->model, &(es_section){count, breaks, degrees},
                                          direction, stiffness)
                  : ES_NO_MEMORY;
    for (size_t i = 0; status == ES_OK && i < size * size; i++) {
        const es_function *test = owners[i / size];
        const es_function *trial = owners[i % size];
        add(work, test, trial, stiffness[i] * test->weight * trial->weight / setting->scene.modulus,
            false);
    }
    free(stiffness);
    return status;
}

static void add_plate_end(collector *work, int direction) {
    const es_space *space = work->space;
    const es_side **sides = es_alloc(space->side_count, sizeof(es_side *));
    size_t count = 0;
    for (size_t i = 0; sides && i < space->side_count; i++) {
        const es_side *side = &space->sides[i];
        if (es_condition_of(space, side).kind == ES_PLATE_END && side->orientation == direction) {
            sides[count++] = side;
        }
    }
    double *breaks = es_alloc(count + 1, sizeof *breaks);
    int *degrees = es_alloc(count, sizeof *degrees);
    const es_function **owners = es_alloc(2 * (count * ES_MAX_MODES + 1), sizeof(es_function *));
    es_status status = ES_NO_MEMORY;
    if (sides && breaks && degrees && owners) {
        qsort(sides, count, sizeof(es_side *), by_height);
        status = add_section(work, sides, count, direction, breaks, degrees, owners);
    }
    work->status = work->status == ES_OK ? status : work->status;
    free(sides);
    free(breaks);
    free(degrees);
    free(owners);
}

static es_status sort_by_row(es_local_terms *local, size_t rows) {
    es_local_term *sorted = es_alloc(local->count, sizeof *sorted);
    local->first = es_alloc_zero(rows + 2, sizeof *local->first);
    if (!sorted || !local->first) {
        free(sorted);
        return ES_NO_MEMORY;
    }
    for (size_t i = 0; i < local->count; i++) {
        local->first[local->terms[i].row + 2]++;
    }
    for (size_t i = 0; i < rows; i++) {
        local->first[i + 2] += local->first[i + 1];
    }
    for (size_t i = 0; i < local->count; i++) {
        sorted[local->first[local->terms[i].row + 1]++] = local->terms[i];
    }
    free(local->terms);
    local->terms = sorted;
    return ES_OK;
}

es_status es_local_terms_init(es_local_terms *local, const es_space *space) {
    const es_setting *setting = space->setting;
    *local = (es_local_terms){0};
    collector work = {space, local, .status = ES_OK};
    for (const es_side *side = space->sides;
         side < space->sides + space->side_count && work.status == ES_OK; side++) {
        const es_panel *panel = side->panel;
        if (panel->edge < 0) {
            continue;
        }
        const es_condition *condition = &setting->conditions[panel->edge];
        int32_t hole = condition->holes[(side->orientation > 0) == panel->is_reversed];
        add_jumps(&work, side, condition->kind);
        if (condition->kind == ES_CRACKED) {
            add_crack_ends(&work, side);
        }
        add_dashpots(
            &work, side,
            hole >= 0
                ? setting->hole_perimeters[hole]
                : ES_PI * setting->component_sizes[setting->graph.edges[panel->edge].component]);
        if (condition->kind == ES_BONDED || condition->kind == ES_CRACKED) {
            add_springs(&work, side, condition);
        }
        if (condition->is_flat && es_tail_share(setting, panel->whole.center.x) > 0) {
            add_tail(&work, side, condition->kind);
        }
    }
    for (int direction = -1; direction <= 1 && setting->is_plate; direction += 2) {
        add_plate_end(&work, direction);
    }
    return work.status == ES_OK ? sort_by_row(local, space->count) : work.status;
}

void es_local_terms_free(es_local_terms *local) {
    free(local->terms);
    free(local->first);
    *local = (es_local_terms){0};
}
