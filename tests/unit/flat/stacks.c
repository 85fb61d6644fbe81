#include "stacks.h"

void set_layers(ground *g, double omega, es_motion kind, size_t count, const es_layer *layers) {
    memcpy(g->layers, layers, count * sizeof *layers);
    g->model = es_model_defaults();
    g->model.omega = omega;
    g->model.motion = kind;
    g->model.layer_count = count;
    g->model.layers = g->layers;
}

void set_plate(ground *g, double omega, es_motion kind, es_material material) {
    set_layers(g, omega, kind, 3, (es_layer[]){{0, VACUUM}, {0, material}, {-1, VACUUM}});
}

void set_random(ground *g, uint64_t *seed, int options) {
    es_layer layers[MOST_LAYERS];
    size_t count = (size_t)uniform(seed, options & PLATE ? 3 : 2, 7);
    es_motion kind = uniform(seed, 0, 1) < 0.25 ? ES_ANTIPLANE : ES_IN_PLANE;
    double top = uniform(seed, 0, 2);
    for (size_t j = 0; j < count; j++) {
        double density = exp(uniform(seed, -1, 1));
        double c_s = exp(uniform(seed, -1, 1));
        double c_p = c_s * uniform(seed, 1.3, 3);
        bool is_fluid = uniform(seed, 0, 1) < 0.25 && !(options & PLATE) && j != 1;
        bool is_empty = uniform(seed, 0, 1) < (options & PLATE ? 1 : j == 0 ? 0.5 : 0.2);
        top -= exp(uniform(seed, -3, 0));
        layers[j] = (es_layer){top, is_fluid ? medium(density, c_s, 0) : medium(density, c_p, c_s)};
        if (options & DAMPED) {
            layers[j].material.q_s = exp(uniform(seed, 2, 6));
            layers[j].material.q_p = layers[j].material.q_s * uniform(seed, 0.7, 1.5);
        }
        if (is_empty && (j == 0 || (j + 1 == count && j != 1))) {
            layers[j].material = VACUUM;
        }
    }
    set_layers(g, exp(uniform(seed, -2, 2.5)), kind, count, layers);
    g->model.omega_imag = options & COMPLEX_OMEGA ? g->model.omega * uniform(seed, 0, 2) : 0;
}

bool is_void(const ground *g, size_t layer) {
    const es_material *material = &g->layers[layer].material;
    return material->is_void || (g->model.motion == ES_ANTIPLANE && material->mu == 0);
}

es_complex omega_of(const ground *g) {
    return g->model.omega + I * g->model.omega_imag;
}

es_complex mu_of(const es_material *material) {
    return material->mu * (1 - (material->q_s > 0 ? I / material->q_s : 0));
}

es_complex modulus_of(const es_material *material) {
    return (material->lambda + 2 * material->mu) *
           (1 - (material->q_p > 0 ? I / material->q_p : 0));
}

motion motion_at(const ground *g, const es_flat_wave *wave, size_t layer, double x, double y) {
    motion at = {0};
    if (is_void(g, layer)) {
        return at;
    }
    const es_material *material = &g->layers[layer].material;
    es_flat_field f = es_flat_wave_at(wave, layer, (double[]){x, y});
    es_complex mu = mu_of(material);
    for (int i = 0; i < 2; i++) {
        if (mu == 0) {
            at.u[i] = f.gradient[0][i] / (material->density * omega_of(g) * omega_of(g));
            at.stress[i][i] = -f.value[0];
        } else if (g->model.motion == ES_ANTIPLANE) {
            at.u[0] = f.value[0];
            at.stress[0][i] = mu * f.gradient[0][i];
        } else {
            at.u[i] = f.value[i];
            at.stress[i][1 - i] = mu * (f.gradient[0][1] + f.gradient[1][0]);
            at.stress[i][i] = modulus_of(material) * (f.gradient[0][0] + f.gradient[1][1]) -
                              2 * mu * f.gradient[1 - i][1 - i];
        }
    }
    return at;
}

double flux_of(const ground *g, motion at, int axis) {
    return g->model.omega / 2 *
           cimag(at.stress[0][axis] * conj(at.u[0]) + at.stress[1][axis] * conj(at.u[1]));
}

/* A height within a layer, or within a unit of a half-space's surface. */
static double height_in(const ground *g, size_t j, double share) {
    double top = j > 0 ? g->layers[j].top : g->layers[1].top + 1;
    double bottom = j + 1 < g->model.layer_count ? g->layers[j + 1].top : top - 1;
    return bottom + share * (top - bottom);
}

static void sizes_of(const ground *g, const es_flat_wave *wave, double *u, double *stress) {
    *u = *stress = 0;
    for (size_t j = 0; j < g->model.layer_count; j++) {
        for (int i = 0; i <= 7; i++) {
            motion at = motion_at(g, wave, j, 0, height_in(g, j, pow(i / 7.0, 1.3)));
            for (int c = 0; c < 2; c++) {
                *u = fmax(*u, cabs(at.u[c]));
                *stress = fmax(*stress, cabs(at.stress[c][0]) + cabs(at.stress[c][1]));
            }
        }
    }
}

double interface_error(const ground *g, const es_flat_wave *wave) {
    double u = 0;
    double stress = 0;
    double sum = 0;
    sizes_of(g, wave, &u, &stress);
    for (size_t j = 1; j < g->model.layer_count; j++) {
        motion above = motion_at(g, wave, j - 1, 0, g->layers[j].top);
        motion below = motion_at(g, wave, j, 0, g->layers[j].top);
        bool slides = g->layers[j - 1].material.mu == 0 || g->layers[j].material.mu == 0;
        for (int c = 0; c < 2; c++) {
            sum += cabs(above.stress[c][1] - below.stress[c][1]) / stress;
            if (!is_void(g, j - 1) && !is_void(g, j) && (c == 1 || !slides)) {
                sum += cabs(above.u[c] - below.u[c]) / u;
            }
        }
    }
    return sum;
}

double equation_error(const ground *g, const es_flat_wave *wave, double wavenumber) {
    double u = 0;
    double stress = 0;
    double sum = 0;
    sizes_of(g, wave, &u, &stress);
    for (size_t j = 0; j < g->model.layer_count; j++) {
        if (is_void(g, j)) {
            continue;
        }
        const es_material *material = &g->layers[j].material;
        double y = height_in(g, j, 0.37);
        double h = 1e-5 / wavenumber;
        motion at = motion_at(g, wave, j, 0, y);
        es_complex force[2] = {0};
        es_complex divergence = 0;
        es_complex slopes[2][2];
        for (int axis = 0; axis < 2; axis++) {
            motion ahead = motion_at(g, wave, j, (1 - axis) * h, y + axis * h);
            motion behind = motion_at(g, wave, j, (axis - 1) * h, y - axis * h);
            for (int c = 0; c < 2; c++) {
                force[c] += (ahead.stress[c][axis] - behind.stress[c][axis]) / (2 * h);
                slopes[c][axis] = (ahead.u[c] - behind.u[c]) / (2 * h);
            }
            divergence += slopes[axis][axis];
        }
        es_flat_field f = es_flat_wave_at(wave, j, (double[]){0, y});
        for (int c = 0; c < 2; c++) {
            es_complex inertia = material->density * omega_of(g) * omega_of(g) * at.u[c];
            sum += cabs(force[c] + inertia) / (stress * wavenumber);
            for (int axis = 0; axis < 2; axis++) {
                es_complex misfit = material->mu > 0
                                        ? slopes[c][axis] - f.gradient[c][axis]
                                        : divergence + f.value[0] / modulus_of(material);
                sum += cabs(misfit) / (u * wavenumber);
            }
        }
    }
    return sum;
}

es_modes modes_of(const ground *g, es_warnings *warnings) {
    es_modes modes;
    es_error error;
    if (es_flat_modes(&g->model, &modes, warnings, &error) != ES_OK) {
        fail_msg("at omega %.17g: %s", g->model.omega, error.message);
    }
    return modes;
}

es_flat_wave *guided(const ground *g, const es_modes *modes, size_t mode, int direction) {
    es_source source = {.type = ES_GUIDED, .mode = mode, .direction = direction};
    es_flat_wave *wave = NULL;
    es_error error;
    if (es_flat_guided_wave(&g->model, modes, &source, "", &wave, &error) != ES_OK) {
        fail_msg("%s", error.message);
    }
    return wave;
}

wide lamb(const es_material *material, long double omega, wide k, bool is_symmetric) {
    wide p = csqrtl(omega * omega * material->density / modulus_of(material) - k * k);
    wide s = csqrtl(omega * omega * material->density / mu_of(material) - k * k);
    wide a = is_symmetric ? s : p;
    wide b = is_symmetric ? p : s;
    return (s * s - k * k) * (s * s - k * k) * csinl(a / 2) / a * ccosl(b / 2) +
           4 * k * k * b * csinl(b / 2) * ccosl(a / 2);
}

double stalling_frequency(void) {
    es_material solid = poisson_solid();
    const es_material *material = &solid;
    long double omega = 5.25;
    long double k = 1.7;
    for (int i = 0; i < 60; i++) {
        long double at[3];
        for (int j = 0; j < 3; j++) {
            at[j] = creall(lamb(material, omega, k + (j - 1) * 1e-5L, true));
        }
        omega -= at[1] * 1e-7L / (creall(lamb(material, omega + 1e-7L, k, true)) - at[1]);
        k -= 0.5e-5L * (at[2] - at[0]) / (at[2] - 2 * at[1] + at[0]);
    }
    return (double)omega;
}
