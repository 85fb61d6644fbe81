/* Far away in direction e, a force f at y gives the wave of wavenumber k, polarization v (e, or e
 * turned by a right angle) and modulus m the amplitude
 *     c / m * w(y).f,      w(y) = v exp(-i k e.y),      c = exp(i pi / 4) / sqrt(8 pi k),
 * and moments work against the stress of w in the same way.
 *
 * The scattering cross-section integrates the squared amplitudes by the trapezoidal rule, with
 * more points than their bandwidth. Extinction comes from the forward amplitude alone (the optical
 * theorem), so that in a lossless model each checks the other. */
#include "field/far.h"

#include "field/values.h"

#include <stdlib.h>

enum { CHUNK = 32, PARALLEL_WORK = 1 << 14, MOST_DIRECTIONS = 1 << 21 };
enum { DOUBTFUL_DECAY = 14, HOPELESS_DECAY = 200 };
enum { PRESSURE, SHEAR, KINDS };

typedef struct {
    const es_radiator *radiator;
    es_complex k[KINDS], scale[KINDS];
    es_places directions[KINDS];
    double x[CHUNK], y[CHUNK];
    es_source_sink sink;
} antenna;

static void receive(void *context, const es_batch *batch) {
    const antenna *at = context;
    for (int kind = 0; kind < KINDS; kind++) {
        at->radiator->sums->transform(at->k[kind], batch, &at->directions[kind]);
    }
}

/* Sums the sources in the first `count` directions. `rows` is zero, and then the sink's room. */
static void listen(antenna *at, size_t count, double *rows) {
    const es_radiator *radiator = at->radiator;
    const es_medium *host = &radiator->scene->media[0];
    size_t padded = es_whole_lanes(count);
    size_t size = 2 * ES_STRENGTHS * radiator->waves * CHUNK;
    for (size_t i = count; i < padded; i++) {
        at->x[i] = at->x[0];
        at->y[i] = at->y[0];
    }
    for (int kind = 0; kind < KINDS; kind++) {
        at->k[kind] = kind == SHEAR ? host->k_s : host->k_p;
        at->scale[kind] = (1 + I) / (4 * csqrt(ES_PI * at->k[kind])) /
                          (kind == SHEAR || host->is_scalar ? host->mu : host->modulus);
        at->directions[kind] = (es_places){padded, at->x, at->y, rows + kind * size};
    }
    at->sink = (es_source_sink){receive, at, .strengths = (es_complex *)(rows + KINDS * size)};
    radiator->send(radiator->context, &at->sink);
}

/* The one kind of wave in a scalar medium, and its displacement for a unit value. */
static int kind_of(const es_medium *host) {
    return host->is_fluid ? PRESSURE : SHEAR;
}

static es_complex displacement_of(const es_medium *host) {
    return host->is_fluid ? I * host->k_s * host->mu : 1;
}

/* In scaled units, with its phase from the scaled origin. */
static es_complex amplitude_of(const antenna *at, int kind, size_t wave, size_t direction) {
    const es_medium *host = &at->radiator->scene->media[0];
    size_t stride = at->directions[kind].count;
    const double *row = at->directions[kind].rows + 2 * ES_STRENGTHS * wave * stride + direction;
    es_complex s[ES_STRENGTHS];
    for (size_t c = 0; c < ES_STRENGTHS; c++) {
        s[c] = row[2 * c * stride] + I * row[(2 * c + 1) * stride];
    }
    double x = at->x[direction];
    double y = at->y[direction];
    if (host->is_scalar) {
        es_complex value =
            at->scale[kind] * (s[0] - I * at->k[kind] * host->mu * (x * s[3] + y * s[4]));
        return kind != kind_of(host) ? 0 : value * displacement_of(host);
    }
    double cosine = x * x - y * y;
    double sine = 2 * x * y;
    es_complex force = kind == SHEAR ? x * s[1] - y * s[0] : x * s[0] + y * s[1];
    es_complex moment = kind == SHEAR ? host->mu * (cosine * s[4] - sine * s[3])
                                      : host->mu * (cosine * s[3] + sine * s[4]) +
                                            (host->modulus - host->mu) * s[2];
    return at->scale[kind] * (force - I * at->k[kind] * moment);
}

/* One use of far fields: where to listen, and what to do with each chunk that is heard. */
typedef struct {
    size_t count;
    void (*aim)(const void *context, size_t index, double direction[2]);
    void (*use)(const void *context, const antenna *at, size_t first, size_t count);
    const void *context;
} survey;

static es_status run_survey(const es_radiator *radiator, const survey *plan, es_run *run) {
    bool is_large = radiator->cost * (double)plan->count > PARALLEL_WORK;
    size_t wave_size = 2 * ES_STRENGTHS * (KINDS * CHUNK + ES_SINK_POINTS);
#pragma omp parallel for schedule(dynamic) num_threads(is_large ? run->threads : 1)
    for (size_t first = 0; first < plan->count; first += CHUNK) {
        if (!es_run_advance(run, 0)) {
            continue;
        }
        double *rows = es_alloc_zero(radiator->waves, wave_size * sizeof *rows);
        if (!rows) {
            es_run_fail(run, ES_NO_MEMORY);
            continue;
        }
        antenna at = {.radiator = radiator};
        size_t count = es_min_size(CHUNK, plan->count - first);
        for (size_t i = 0; i < count; i++) {
            double direction[2];
            plan->aim(plan->context, first + i, direction);
            at.x[i] = direction[0];
            at.y[i] = direction[1];
        }
        listen(&at, count, rows);
        plan->use(plan->context, &at, first, count);
        free(rows);
    }
    return es_run_status(run);
}

typedef struct {
    size_t count;
    const double *angles_deg;
    es_complex *far[KINDS];
} pattern;

static void aim_at_angle(const void *context, size_t index, double direction[2]) {
    double angle = remainder(((const pattern *)context)->angles_deg[index], 360) * (ES_PI / 180);
    direction[0] = cos(angle);
    direction[1] = sin(angle);
}

static void keep_pattern(const void *context, const antenna *at, size_t first, size_t count) {
    const pattern *out = context;
    const es_scene *scene = at->radiator->scene;
    for (int kind = 0; kind < KINDS; kind++) {
        for (size_t i = 0; out->far[kind] && i < count; i++) {
            double lead =
                (at->x[i] * scene->origin[0] + at->y[i] * scene->origin[1]) / scene->length;
            es_complex shift = sqrt(scene->length) * cexp(-I * at->k[kind] * lead);
            for (size_t wave = 0; wave < at->radiator->waves; wave++) {
                es_complex amplitude = amplitude_of(at, kind, wave, i);
                out->far[kind][wave * out->count + first + i] =
                    amplitude == 0 ? 0 : shift * amplitude;
            }
        }
    }
}

/* With damping, a far field weighs the model's two ends exp(decay) apart, errors included. */
static es_status vet_decay(const es_radiator *radiator, es_warnings *warnings) {
    const es_medium *host = &radiator->scene->media[0];
    double decay = fmax(cimag(host->k_p), cimag(host->k_s)) * radiator->diameter;
    if (decay > DOUBTFUL_DECAY) {
        es_warn(warnings,
                "the background damps a wave by exp(-%.0f) across the model, which magnifies the "
                "error of far fields; ask for error_estimate",
                decay);
    }
    return decay > HOPELESS_DECAY ? ES_NUMERICAL : ES_OK;
}

es_status es_far_fields(const es_radiator *radiator, size_t count, const double *angles_deg,
                        es_complex *far_p, es_complex *far_s, es_run *run, es_warnings *warnings) {
    pattern out = {count, angles_deg, {far_p, far_s}};
    es_status status = vet_decay(radiator, warnings);
    if (status == ES_OK) {
        status = run_survey(radiator, &(survey){count, aim_at_angle, keep_pattern, &out}, run);
    }
    for (int kind = 0; kind < KINDS && status == ES_OK; kind++) {
        if (out.far[kind] && !es_scale_finite(out.far[kind], radiator->waves * count, 1)) {
            status = ES_NUMERICAL;
        }
    }
    return status;
}

/* One wave's energy, over the incident intensity. */
typedef struct {
    const es_scaled_source *plane; /* NULL if the wave has no cross-sections */
    int kind;
    es_complex amplitude;
    double extinction;
    double forward; /* what the extinction would be with the most favourable phase */
} balance;

typedef struct {
    balance *waves;
    size_t directions;
    double *shares; /* of the scattering: [chunk][wave] */
} ledger;

static balance balance_of(const es_scene *scene, const es_incident *wave) {
    const es_scaled_source *source = wave->sources;
    if (wave->source_count != 1 || !source->is_plane || !scene->media[0].is_lossless) {
        return (balance){0};
    }
    if (scene->media[0].is_scalar) {
        return (balance){source, kind_of(scene->media),
                         .amplitude = source->vector[0] * displacement_of(scene->media)};
    }
    const double *d = source->direction;
    es_complex along = source->vector[0] * d[0] + source->vector[1] * d[1];
    es_complex across = source->vector[1] * d[0] - source->vector[0] * d[1];
    bool is_shear = cabs(across) > cabs(along);
    return (balance){source, is_shear ? SHEAR : PRESSURE, .amplitude = is_shear ? across : along};
}

static es_complex relative_amplitude(const antenna *at, const balance *own, int kind, size_t wave,
                                     size_t direction) {
    return own->amplitude == 0 ? 0 : amplitude_of(at, kind, wave, direction) / own->amplitude;
}

static void aim_forward(const void *context, size_t index, double direction[2]) {
    const es_scaled_source *plane = ((const ledger *)context)->waves[index].plane;
    direction[0] = plane ? plane->direction[0] : 1;
    direction[1] = plane ? plane->direction[1] : 0;
}

static void keep_extinction(const void *context, const antenna *at, size_t first, size_t count) {
    for (size_t i = 0; i < count; i++) {
        balance *own = &((const ledger *)context)->waves[first + i];
        es_complex term = -2 * (1 + I) * sqrt(ES_PI / creal(at->k[own->kind])) *
                          relative_amplitude(at, own, own->kind, first + i, i);
        own->extinction = creal(term);
        own->forward = cabs(term);
    }
}

static void aim_around(const void *context, size_t index, double direction[2]) {
    double angle = 2 * ES_PI * (double)index / (double)((const ledger *)context)->directions;
    direction[0] = cos(angle);
    direction[1] = sin(angle);
}

static void keep_scattering(const void *context, const antenna *at, size_t first, size_t count) {
    const ledger *book = context;
    size_t waves = at->radiator->waves;
    for (size_t wave = 0; wave < waves; wave++) {
        const balance *own = &book->waves[wave];
        double sum = 0;
        for (int kind = 0; kind < KINDS; kind++) {
            double speed = creal(at->k[own->kind]) / creal(at->k[kind]);
            for (size_t i = 0; i < count; i++) {
                es_complex f = relative_amplitude(at, own, kind, wave, i);
                sum += speed * (creal(f) * creal(f) + cimag(f) * cimag(f));
            }
        }
        book->shares[first / CHUNK * waves + wave] = sum * 2 * ES_PI / (double)book->directions;
    }
}

/* Enough for J_n(k diameter) to have died away, or 0 if that is too many. */
static size_t directions_needed(const es_radiator *radiator) {
    double span = es_largest_wavenumber(radiator->scene->media) * radiator->diameter;
    double needed = span + 10 * cbrt(span) + 12;
    return needed < MOST_DIRECTIONS ? es_whole_lanes((size_t)needed) : 0;
}

static bool is_lossless(const es_scene *scene) {
    bool lossless = !scene->has_lossy_bonds;
    for (size_t region = 0; region < scene->region_count; region++) {
        lossless &= scene->media[region].is_void || scene->media[region].is_lossless;
    }
    return lossless;
}

/* A weak scatterer's extinction is a small part of its forward amplitude, (k a)^2 of it in long
 * waves, and the amplitude's error is magnified to match. */
static double vet_extinction(const balance *own, double scattering, bool lossless,
                             es_warnings *warnings) {
    const double magnified = 30;
    double excess = own->extinction - scattering;
    bool is_weak = own->forward > magnified * fmax(scattering, lossless ? 0 : own->extinction);
    if (is_weak && lossless && fabs(excess) > 1e-3 * scattering) {
        es_warn(warnings, "the scattering is too weak for the optical theorem: the extinction "
                          "cross-section is set to the scattering one, which it equals in a model "
                          "without damping, and so is no check on it");
        return scattering;
    }
    if (is_weak && !lossless && own->forward > magnified * magnified * own->extinction) {
        es_warn(warnings, "the extinction cross-section is about a thousandth or less of the "
                          "forward amplitude that it comes from, so its relative error is that "
                          "many times the far field's");
    } else if ((lossless ? fabs(excess) : -excess) > 0.02 * scattering) {
        es_warn(warnings, "the scattering and extinction cross-sections miss the balance of energy "
                          "by more than 2%%: refine the mesh before trusting them");
    }
    return own->extinction;
}

static es_status settle(const es_radiator *radiator, const ledger *book, double *scattering,
                        double *extinction, es_warnings *warnings) {
    size_t waves = radiator->waves;
    bool lossless = is_lossless(radiator->scene);
    for (size_t wave = 0; wave < waves; wave++) {
        const balance *own = &book->waves[wave];
        double scattered = 0;
        for (size_t first = 0; first < book->directions; first += CHUNK) {
            scattered += book->shares[first / CHUNK * waves + wave];
        }
        if (!isfinite((scattered + own->extinction) * radiator->scene->length)) {
            return ES_NUMERICAL;
        }
        scattered = own->plane && book->directions ? scattered : NAN;
        if (scattering) {
            scattering[wave] = radiator->scene->length * scattered;
        }
        if (extinction && !own->plane) {
            extinction[wave] = NAN;
        } else if (extinction) {
            extinction[wave] =
                radiator->scene->length * vet_extinction(own, scattered, lossless, warnings) + 0.0;
        }
    }
    return ES_OK;
}

es_status es_cross_sections(const es_radiator *radiator, const es_incident *waves,
                            double *scattering, double *extinction, es_run *run,
                            es_warnings *warnings) {
    size_t count = radiator->waves;
    ledger book = {.waves = es_alloc(count, sizeof *book.waves)};
    bool any = false;
    for (size_t wave = 0; book.waves && wave < count; wave++) {
        book.waves[wave] = balance_of(radiator->scene, &waves[wave]);
        any |= book.waves[wave].plane != NULL;
    }
    book.directions = any ? directions_needed(radiator) : 0;
    if (any && !book.directions) {
        es_warn(warnings, "the model spans too many wavelengths to integrate its far field: the "
                          "scattering cross-section is NaN");
    }
    book.shares = es_alloc(book.directions / CHUNK + 1, count * sizeof *book.shares);
    es_status status = book.waves && book.shares ? ES_OK : ES_NO_MEMORY;
    if (status == ES_OK && any) {
        run_survey(radiator, &(survey){count, aim_forward, keep_extinction, &book}, run);
        status = run_survey(radiator,
                            &(survey){book.directions, aim_around, keep_scattering, &book}, run);
    }
    status = status == ES_OK ? settle(radiator, &book, scattering, extinction, warnings) : status;
    free(book.waves);
    free(book.shares);
    return status;
}
