/* A block of solved waves on high-order panels, and all that is read from it. */
#ifndef ES_SOLUTION_H
#define ES_SOLUTION_H

#include "galerkin/discrete.h"
#include "mesh/nodes.h"

typedef struct {
    const es_discrete *discrete;
    size_t count;
    const es_excitation *waves;
    es_view values;  /* [function][wave] */
    es_view signals; /* as es_discrete_solve leaves them */
} es_solution;

/* Corrects the values where bodies are small beside the wavelength. */
es_status es_balance_small_bodies(const es_solution *solution);

/* ---- On the edges ---- */

/* Along one side, with its normal out of the region and its tangent turned left from that. */
typedef struct {
    es_complex value[2], slope[2], flux[2]; /* the last two for each unit of length */
    es_vec normal;
    double speed;
} es_trace;

/* The physical field on one side at a time, as Legendre series. On an undisturbed interface it
 * leaves out the layers' own field, and on a crack within a region it is the jump. */
typedef struct {
    const es_solution *solution;
    const es_side *side;
    es_complex *series; /* [wave][value, slope, flux][component][mode] */
} es_tracer;

/* False if memory ran out. Release `series` with free(). */
bool es_tracer_init(es_tracer *tracer, const es_solution *solution);

/* Sets every wave's trace at a place on a side of an edge, taken from toward `heading`'s sign.
 * False if that side has none. */
bool es_tracer_read(es_tracer *tracer, int32_t edge, double t, double heading, int side,
                    bool value_only, es_trace *traces);

/* Sets every wave's value, and its flux for each unit of t, at a panel's t. */
void es_tracer_read_side(es_tracer *tracer, const es_side *side, double t, es_trace *traces);

es_field es_field_of(const es_medium *medium, const es_trace *trace);

/* The displacement [C] and stress [C + 1] of a field, in the caller's units. */
void es_add_reported(const es_setting *setting, const es_medium *medium, const es_field *field,
                     double factor, es_complex *u, es_complex *stress);

/* Arrays [wave][count][...], any of which may be NULL. */
typedef struct {
    size_t count;
    es_complex *u, *inner_u, *traction, *hoop, *opening;
} es_node_arrays;

/* Fills place `index` of the arrays for every wave. `traces` has room for them all. */
void es_read_node(es_tracer *tracer, const es_node *node, es_trace *traces,
                  const es_node_arrays *out, size_t index);

/* [wave][tip][C] */
void es_read_intensities(es_tracer *tracer, const es_nodes *nodes, es_complex *out);

/* [wave][element] */
es_status es_read_signals(const es_solution *solution, es_run *run, es_complex *out);

/* [wave][mode]; either may be NULL. */
es_status es_read_modes(const es_solution *solution, const es_modes *modes, double *reflection,
                        double *transmission);

/* ---- In the regions ---- */

typedef struct {
    double point[2];
    size_t index; /* the caller's */
} es_receiver;

/* Takes the fields [receiver][wave] of a few receivers, from any thread. */
typedef void (*es_field_sink)(const void *user, const es_receiver *receivers, size_t count,
                              es_field *fields);

/* The field that a region's sides make at receivers within it, which are reordered. */
es_status es_represent(const es_solution *solution, int32_t region, es_receiver *receivers,
                       size_t count, bool with_stress, es_field_sink sink, const void *user,
                       es_run *run);

/* Sets [wave][2][channel][side's modes] the channels of all a side's functions together. */
void es_sum_channels(const es_solution *solution, const es_side *side, double *out);

/* Points that have been located, with room in `u` and `stress` from the block's first wave on.
 * Advances the run by one for each point. */
es_status es_read_probes(const es_solution *solution, const es_probes *probes,
                         const es_place *places, bool scattered, es_run *run,
                         es_warnings *warnings);

/* The far fields and cross-sections that `outputs` asks for, from the block's first wave on. */
es_status es_read_far(const es_solution *solution, const es_outputs *outputs, es_run *run);

#endif
