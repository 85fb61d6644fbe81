/* Two sides of one region give a block in three steps: the kernels' moments, the symmetric form
 * between their channels, and the products with the chosen functions' modes. */
#include "galerkin/entries.h"

#include "galerkin/integrals.h"

#include <stdlib.h>
#include <string.h>

enum { VALUE, FLUX, KINDS };

typedef struct {
    uint64_t key; /* region, side, kind */
    const es_function *function;
    size_t place;
    es_complex factor;
} choice;

/* The chosen functions of one side. */
typedef struct {
    es_sampled_side sampled;
    const choice *choices[KINDS];
    size_t counts[KINDS];
    double *by_function[KINDS]; /* [function][channel][mode] */
    double *by_mode[KINDS];     /* [channel][mode][functions, in whole quads] */
} bundle;

typedef struct {
    size_t count, largest;
    bundle *bundles;
} selection;

typedef struct {
    es_integrator integrator;
    es_pair_moments moments;
    double form[6 * ES_MAX_MODES * 2 * 6 * ES_MAX_MODES];
    double *fields, *block;
    bool is_weighted; /* some function's factor is not 1 */
} workshop;

static int channels_of(es_counts counts, int kind) {
    return kind == FLUX ? counts.components : counts.coupled_channels;
}

static bool pack(bundle *own, es_counts counts, bool as_rows, bool as_columns,
                 es_scratch *scratch) {
    for (int kind = 0; kind < KINDS; kind++) {
        size_t size = (size_t)channels_of(counts, kind) * (size_t)own->sampled.side->modes;
        size_t count = own->counts[kind];
        size_t padded = es_whole_quads(count);
        own->by_function[kind] =
            es_scratch_take(scratch, as_rows ? count * size : 0, sizeof(double));
        own->by_mode[kind] =
            es_scratch_take_zero(scratch, as_columns ? padded * size : 0, sizeof(double));
        if (!own->by_function[kind] || !own->by_mode[kind]) {
            return false;
        }
        for (size_t f = 0; f < count; f++) {
            const double *modes = own->choices[kind][f].function->modes;
            if (as_rows) {
                memcpy(own->by_function[kind] + f * size, modes, size * sizeof *modes);
            }
            for (size_t i = 0; as_columns && i < size; i++) {
                own->by_mode[kind][i * padded + f] = modes[i];
            }
        }
    }
    return true;
}

static int by_key(const void *a, const void *b) {
    const choice *one = a;
    const choice *other = b;
    if (one->key != other->key) {
        return one->key < other->key ? -1 : 1;
    }
    return (one->function > other->function) - (one->function < other->function);
}

/* Bundles sorted choices of functions whose sides are in `sides`. */
static bool make_bundles(const es_space *space, const es_side *sides, const choice *choices,
                         size_t count, bool as_rows, bool as_columns, es_scratch *scratch,
                         selection *made) {
    size_t bundles = 0;
    for (size_t i = 0; i < count; i++) {
        bundles += i == 0 || choices[i].key / KINDS != choices[i - 1].key / KINDS;
    }
    *made = (selection){.bundles = es_scratch_take(scratch, bundles, sizeof(bundle))};
    for (size_t i = 0; made->bundles && i < count;) {
        bundle *own = &made->bundles[made->count++];
        uint64_t key = choices[i].key / KINDS * KINDS;
        own->sampled.side = &sides[choices[i].function->side];
        own->sampled.node_count = 0;
        for (int kind = 0; kind < KINDS; kind++) {
            own->choices[kind] = choices + i;
            for (own->counts[kind] = 0; i < count && choices[i].key == key + (uint64_t)kind; i++) {
                own->counts[kind]++;
            }
        }
        made->largest = es_max_size(made->largest, es_whole_quads(own->counts[VALUE]) +
                                                       es_whole_quads(own->counts[FLUX]));
        if (!pack(own, es_counts_of(es_medium_of(space, own->sampled.side)), as_rows, as_columns,
                  scratch)) {
            return false;
        }
    }
    return made->bundles != NULL;
}

typedef struct {
    bool is_test; /* takes the functions that test, instead of the trial ones */
    bool as_rows, as_columns;
    int32_t region; /* or -1 for all */
} wish;

static bool choose(const es_space *space, es_list list, wish wanted, es_scratch *scratch,
                   selection *made) {
    size_t count = 0;
    for (size_t i = 0; i < list.count; i++) {
        count += space->first_use[list.bases[i] + 1] - space->first_use[list.bases[i]];
    }
    choice *choices = es_scratch_take(scratch, count, sizeof *choices);
    if (!choices) {
        return false;
    }
    count = 0;
    for (size_t i = 0; i < list.count; i++) {
        for (size_t use = space->first_use[list.bases[i]];
             use < space->first_use[list.bases[i] + 1]; use++) {
            const es_function *function = &space->functions[space->uses[use]];
            int32_t region = space->sides[function->side].region;
            es_complex factor = wanted.is_test ? function->test : function->is_trial;
            if (factor != 0 && (wanted.region < 0 || wanted.region == region)) {
                uint64_t key = ((uint64_t)region << 31 | (uint64_t)function->side) * KINDS +
                               es_is_flux(function);
                choices[count++] = (choice){key, function, i, factor};
            }
        }
    }
    qsort(choices, count, sizeof *choices, by_key);
    return make_bundles(space, space->sides, choices, count, wanted.as_rows, wanted.as_columns,
                        scratch, made);
}

static workshop *open_workshop(const es_galerkin *matrix, const selection *rows,
                               const selection *columns, es_scratch *scratch) {
    workshop *shop = es_scratch_take(scratch, 1, sizeof *shop);
    if (!shop) {
        return NULL;
    }
    shop->is_weighted = !matrix->space->is_symmetric;
    shop->integrator.green = matrix->space->setting->green;
    shop->integrator.decay = es_quadrature_decay(matrix->tolerance);
    shop->fields = es_scratch_take(scratch, 12 * ES_MAX_MODES * columns->largest, sizeof(double));
    shop->block = es_scratch_take(scratch, 2 * rows->largest * columns->largest, sizeof(double));
    return shop->fields && shop->block ? shop : NULL;
}

/* Adds a row of a block to every `step`th entry from `to`. */
static void scatter(const choice *row, const double *from, size_t width, const bundle *y,
                    bool is_weighted, size_t step, es_complex *to) {
    for (int kind = 0; kind < KINDS; kind++) {
        const choice *columns = y->choices[kind];
        size_t count = y->counts[kind];
        for (size_t g = 0; g < count && !is_weighted; g++) {
            to[columns[g].place * step] += __builtin_complex(from[g], from[width + g]);
        }
        for (size_t g = 0; g < count && is_weighted; g++) {
            to[columns[g].place * step] +=
                row->factor * columns[g].factor * __builtin_complex(from[g], from[width + g]);
        }
        from += es_whole_quads(count);
    }
}

static void add_block(workshop *shop, bundle *x, bundle *y, bool mirrors, es_view out) {
    const es_green_kernels *green = shop->integrator.green;
    const es_medium *medium = shop->integrator.medium;
    const es_pair_moments *moments = &shop->moments;
    es_counts counts = es_counts_of(medium);
    es_integrate_pair(&shop->integrator, &x->sampled, &y->sampled, &shop->moments);
    green->couple(medium, x->counts[FLUX] || y->counts[FLUX], moments->rows, moments->stride,
                  moments->data, shop->form);

    size_t coupled = (size_t)counts.coupled_channels;
    size_t all = coupled + (size_t)counts.components;
    size_t first = (x->counts[VALUE] ? 0 : coupled) * 2 * moments->rows;
    size_t last = (x->counts[FLUX] ? all : coupled) * 2 * moments->rows;
    size_t widths[KINDS] = {es_whole_quads(y->counts[VALUE]), es_whole_quads(y->counts[FLUX])};
    size_t width = widths[VALUE] + widths[FLUX];
    for (int kind = 0; kind < KINDS; kind++) {
        green->multiply(&(es_product){
            last - first, widths[kind], (size_t)channels_of(counts, kind), moments->columns,
            .a = shop->form + (first * all + kind * coupled) * moments->stride,
            .a_row = all * moments->stride, .a_block = moments->stride, .b = y->by_mode[kind],
            .b_row = widths[kind], .b_block = (size_t)y->sampled.side->modes * widths[kind],
            .c = shop->fields + first * width + kind * widths[VALUE], .c_row = width});
    }
    for (int kind = 0; kind < KINDS; kind++) {
        size_t modes = (size_t)x->sampled.side->modes;
        size_t channels = (size_t)channels_of(counts, kind);
        green->multiply(&(es_product){
            x->counts[kind], 2 * width, channels, moments->rows, .a = x->by_function[kind],
            .a_row = channels * modes, .a_block = modes,
            .b = shop->fields + kind * coupled * moments->rows * 2 * width, .b_row = 2 * width,
            .b_block = moments->rows * 2 * width, .c = shop->block, .c_row = 2 * width});
        for (size_t f = 0; f < x->counts[kind]; f++) {
            const choice *row = &x->choices[kind][f];
            const double *from = shop->block + 2 * f * width;
            scatter(row, from, width, y, shop->is_weighted, 1, es_row(out, row->place));
            if (mirrors) {
                scatter(row, from, width, y, false, out.stride, out.data + row->place);
            }
        }
    }
}

static bool add_blocks(const es_galerkin *matrix, const selection *rows, const selection *columns,
                       es_scratch *scratch, es_view out) {
    workshop *shop = open_workshop(matrix, rows, columns, scratch);
    size_t start = 0;
    for (size_t i = 0; shop && i < rows->count; i++) {
        bundle *x = &rows->bundles[i];
        int32_t region = x->sampled.side->region;
        shop->integrator.medium = es_medium_of(matrix->space, x->sampled.side);
        while (start < columns->count && columns->bundles[start].sampled.side->region < region) {
            start++;
        }
        for (size_t j = rows == columns ? i : start;
             j < columns->count && columns->bundles[j].sampled.side->region == region; j++) {
            add_block(shop, x, &columns->bundles[j], rows == columns && j != i, out);
        }
    }
    return shop != NULL;
}

/* A table of the columns' places, by open addressing. */
static bool add_local_terms(const es_local_terms *local, es_list rows, es_list columns,
                            es_scratch *scratch, es_view out) {
    size_t size = 4;
    while (size < 2 * columns.count) {
        size *= 2;
    }
    int32_t *places = es_scratch_take_zero(scratch, size, sizeof *places);
    if (!places) {
        return false;
    }
    const size_t scatter_factor = 2654435761U;
    for (size_t j = 0; j < columns.count; j++) {
        size_t slot = (size_t)columns.bases[j] * scatter_factor % size;
        while (places[slot]) {
            slot = (slot + 1) % size;
        }
        places[slot] = (int32_t)j + 1;
    }
    for (size_t i = 0; i < rows.count; i++) {
        for (size_t k = local->first[rows.bases[i]]; k < local->first[rows.bases[i] + 1]; k++) {
            const es_local_term *term = &local->terms[k];
            size_t slot = (size_t)term->column * scatter_factor & (size - 1);
            while (places[slot] && columns.bases[places[slot] - 1] != term->column) {
                slot = (slot + 1) & (size - 1);
            }
            if (places[slot]) {
                es_row(out, i)[places[slot] - 1] += term->value;
            }
        }
    }
    return true;
}

bool es_galerkin_fill(const void *user, es_scratch *scratch, es_list rows, es_list columns,
                      es_view out) {
    const es_galerkin *matrix = user;
    const es_space *space = matrix->space;
    bool is_square =
        space->is_symmetric && rows.bases == columns.bases && rows.count == columns.count;
    es_scratch_mark mark = es_scratch_now(scratch);
    selection x;
    selection y;
    es_clear(out);
    bool done =
        choose(space, rows, (wish){true, true, is_square, -1}, scratch, &x) &&
        (is_square || choose(space, columns, (wish){false, false, true, -1}, scratch, &y)) &&
        add_blocks(matrix, &x, is_square ? &x : &y, scratch, out) &&
        add_local_terms(matrix->local, rows, columns, scratch, out);
    es_scratch_rewind(scratch, mark);
    return done;
}

/* Stand-ins are panels along the frame, with every flux and a few values: fluxes alone would miss
 * the frame's own resonances. */
typedef struct {
    size_t panels[2]; /* along x and y */
    int fluxes[2], values;
} fence;

static fence fence_of(const es_galerkin *matrix, const es_enclosure *frame, int32_t region) {
    const es_medium *medium = &matrix->space->setting->scene.media[region];
    double wavenumber = es_largest_wavenumber(medium);
    fence made = {.values = 2};
    for (int axis = 0; axis < 2; axis++) {
        double length = frame->high[axis] - frame->low[axis];
        double count = ceil(es_greater(length / (3 * frame->margin), wavenumber * length / 24));
        double half = length / count / 2;
        made.panels[axis] = (size_t)es_lesser(count, 1e6);
        made.fluxes[axis] =
            (int)es_lesser(1.1 * wavenumber * half -
                               0.55 * log(matrix->tolerance) * sqrt(half / frame->margin) + 1.5,
                           ES_MAX_MODES - 2);
    }
    return made;
}

size_t es_galerkin_count_proxies(const void *user, const es_enclosure *frame, int32_t region) {
    const es_galerkin *matrix = user;
    fence made = fence_of(matrix, frame, region);
    size_t count = 0;
    for (int axis = 0; axis < 2; axis++) {
        count += 2 * made.panels[axis] * (size_t)(made.fluxes[axis] + made.values);
    }
    return count * (size_t)es_counts_of(&matrix->space->setting->scene.media[region]).components;
}

static bool sample_panel(const es_galerkin *matrix, es_scratch *scratch, const es_side *model,
                         int fluxes, const selection *columns, es_view out) {
    const es_medium *medium = es_medium_of(matrix->space, model);
    es_counts counts = es_counts_of(medium);
    es_side side = *model;
    side.count = out.rows;
    side.modes = fluxes > 4 ? fluxes : 4;
    size_t size = (size_t)side.modes * (size_t)counts.value_channels;
    es_function *functions = es_scratch_take(scratch, side.count, sizeof *functions);
    choice *choices = es_scratch_take(scratch, side.count, sizeof *choices);
    double *modes = es_scratch_take(scratch, side.count * size, sizeof *modes);
    if (!functions || !choices || !modes) {
        return false;
    }
    int values = (int)side.count / counts.components - fluxes;
    for (size_t i = 0; i < side.count; i++) {
        int j = (int)i / counts.components;
        bool is_flux = j >= values;
        int shape = is_flux ? j - values : j + 2;
        functions[i] = (es_function){
            .is_legendre = is_flux,
            .shape = (uint8_t)shape,
            .carrier = is_flux ? ES_CARRIES_FLUX : ES_CARRIES_VALUE,
            .component = (uint8_t)(i % (size_t)counts.components),
            .weight = (is_flux ? es_flux_scale : es_value_scale)(shape, cabs(medium->mu)),
            .modes = modes + i * size};
        choices[i] = (choice){is_flux, &functions[i], i, 1};
    }
    es_side_expand(matrix->space->setting->green, medium, &side, functions);
    selection rows;
    return make_bundles(matrix->space, &side, choices, side.count, true, false, scratch, &rows) &&
           add_blocks(matrix, &rows, columns, scratch, out);
}

bool es_galerkin_sample(const void *user, es_scratch *scratch, const es_enclosure *frame,
                        int32_t region, es_list list, bool as_rows, es_view out) {
    const es_galerkin *matrix = user;
    fence made = fence_of(matrix, frame, region);
    size_t components =
        (size_t)es_counts_of(&matrix->space->setting->scene.media[region]).components;
    const es_vec corners[5] = {{frame->low[0], frame->low[1]},
                               {frame->high[0], frame->low[1]},
                               {frame->high[0], frame->high[1]},
                               {frame->low[0], frame->high[1]},
                               {frame->low[0], frame->low[1]}};
    es_scratch_mark mark = es_scratch_now(scratch);
    selection columns;
    es_clear(out);
    bool done =
        choose(matrix->space, list, (wish){as_rows, false, true, region}, scratch, &columns);
    size_t row = 0;
    for (int wall = 0; wall < 4; wall++) {
        size_t count = made.panels[wall % 2];
        size_t rows = components * (size_t)(made.fluxes[wall % 2] + made.values);
        es_vec step = es_vec_scale(es_vec_sub(corners[wall + 1], corners[wall]), 1 / (double)count);
        for (size_t i = 0; done && i < count; i++, row += rows) {
            es_panel panel = {
                .piece = {.start = es_vec_step(corners[wall], (double)i, step), .a = step},
                .power = 1,
                .order = made.fluxes[wall % 2] - 1,
                .joints = {-1, -1}};
            panel.anchor = panel.piece.start;
            es_panel_measure(&panel);
            es_scratch_mark before = es_scratch_now(scratch);
            done = sample_panel(matrix, scratch, &(es_side){&panel, region, .orientation = 1},
                                made.fluxes[wall % 2], &columns, es_rows(out, row, rows));
            es_scratch_rewind(scratch, before);
        }
    }
    es_scratch_rewind(scratch, mark);
    return done;
}
