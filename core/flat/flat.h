/* Flat layers on their own: their response to a plane wave, and their guided modes.
 *
 * Everything here is in the caller's units and coordinates. Only a model's layers, motion and
 * frequency are looked at, and they have been checked. In antiplane motion a fluid is a void. */
#ifndef ES_FLAT_H
#define ES_FLAT_H

#include "base/base.h"

/* A field that varies as exp(i k x), and meets the conditions at every interface. */
typedef struct es_flat_wave es_flat_wave;

/* The displacement in a solid (u_z alone in antiplane motion), or the pressure in a fluid. */
typedef struct {
    es_complex value[2];
    es_complex gradient[2][2]; /* [component][axis] */
} es_flat_field;

/* The whole response to a plane source of unit amplitude. A wave that has no meaning in these
 * layers is refused at `path`, which names the source. The caller owns *wave. */
es_status es_flat_plane_wave(const es_model *model, const es_source *source, const char *path,
                             es_flat_wave **wave, es_error *error);
void es_flat_wave_destroy(es_flat_wave *wave);

/* As es_model_precursor, for a plane source. */
es_status es_flat_precursor(const es_model *model, const es_source *source, const char *path,
                            double *rate, es_error *error);

/* At a point in or on `layer`, which is not a void. Any number of threads may call it. */
es_flat_field es_flat_wave_at(const es_flat_wave *wave, size_t layer, const double point[2]);

typedef struct {
    es_complex wavenumber; /* of the mode that carries energy toward +x */
    double group_speed;
    /* Mean power through a whole section, at x = 0 and unit amplitude, for each unit along z. */
    double power;
    /* The integral of t . v - s . u across a section, for this mode (u, t) and its mirror image
     * (v, s), with tractions on the face toward which it goes. Other modes give 0 with that image.
     */
    es_complex mutual_work;
    /* What es_flat_guided_wave finds it again by. */
    size_t layer;
    es_complex root;
    bool is_backward;
} es_mode;

typedef struct {
    size_t count;
    es_mode *modes; /* by falling |Re wavenumber|; release with free() */
} es_modes;

/* Every mode that propagates without leaking into a half-space. With damping these are the undamped
 * layers' modes, followed as it grows. At a complex frequency they are those of |omega|.
 * `warnings`, which may be NULL, hears of a cut-off or a zero of the group speed. */
es_status es_flat_modes(const es_model *model, es_modes *modes, es_warnings *warnings,
                        es_error *error);

/* Bending and interface waves can be far shorter than any material's. Sets *wavenumber to that of
 * the shortest mode, or a little more; or to 0 if it is about as long as the materials' waves. */
es_status es_flat_short_wavenumber(const es_model *model, double *wavenumber, es_error *error);

/* A guided source of unit amplitude; a mode that does not propagate is refused at `path`, with
 * those that do, and so is a dispersive one at a complex frequency. The caller owns *wave. */
es_status es_flat_guided_wave(const es_model *model, const es_modes *modes, const es_source *source,
                              const char *path, es_flat_wave **wave, es_error *error);

/* Whether the layers are solids between two voids. */
bool es_flat_is_plate(const es_model *model);

/* A section through a plate, from the bottom up, with a break at every interface. Its functions are
 * the hats at the count + 1 breaks, and then each interval's degree - 1 bubbles
 *     b_j(s) = (P_j(s) - P_(j-2)(s)) / sqrt(2 (2 j - 1)),   j = 2 ... degree,
 * with Legendre's P, and s from -1 at its bottom to 1 at its top. Unknown C f + c is component c of
 * function f. */
typedef struct {
    size_t count;
    const double *breaks;
    const int *degrees;
} es_section;

/* The dynamic stiffness S of the endless plate beyond a section, toward +x if `direction` is
 * positive: with outgoing and decaying modes only, the work of the traction that it exerts on the
 * near side is -v^T S u. S is symmetric and fills `stiffness`. */
es_status es_flat_end_stiffness(const es_model *model, const es_section *section, int direction,
                                es_complex *stiffness);

#endif
