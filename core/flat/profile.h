/* The shapes of a stack's modes across its layers, and the energy that they carry. */
#ifndef ES_FLAT_PROFILE_H
#define ES_FLAT_PROFILE_H

#include "flat/wave.h"

/* Whether two modes are so close that each one's profile depends on the other's. */
bool es_modes_are_close(const es_mode *a, const es_mode *b);

/* Sets waves[i] to each of a run of close modes, at unit amplitude and with k >= 0. Only their
 * roots are read. The caller owns the waves, which start as NULL, even after a failure. */
es_status es_profiles_find(const es_stack *stack, const es_mode *modes, size_t count,
                           es_complex turn, es_flat_wave **waves, es_error *error);

/* Sets a mode's group speed, power, mutual work and direction. */
void es_profile_measure(const es_flat_wave *wave, es_mode *mode);

#endif
