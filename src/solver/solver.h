/* The solver's insides, for its own files and for the output, which only reads them or restores
 * them from a checkpoint. */
#pragma once

#include "base/warning_log.h"
#include "solver/halo.h"
#include "solver/planning.h"
#include "solver/watch.h"

/* What a run carries from step to step besides the populations and its open faces. */
typedef struct {
  int64_t step;
  double mass;          /* the MEAN_DENSITY that a closed domain keeps */
  double previous_flux; /* when the mass flux was last controlled */
  double mass_restored; /* in all, as a share of the mass; negative if it was taken away */
} solver_state;

/* The host's copy of a face's fields, and the boundary that holds at each of its nodes. */
typedef struct {
  void *values;
  const icosa_boundary **boundaries;
} face_copy;

typedef struct {
  box *reach;      /* of each body: the nodes of this rank's own that it pulls */
  double *volumes; /* of each, on all ranks */
  uint8_t *owners; /* of each node, if there are several bodies */
  double fluid_share;
} immersed_bodies;

/* The forces and sponge states of the steps to come. */
typedef struct {
  arena memory;
  frame_layout layout;
  int frames;
  char *values;
} forcing_batch;

struct icosa_solver {
  arena memory;
  flow_domain domain;
  partition split;
  step_plan plan;
  backend *engine;
  halo_exchange halo;
  icosa_solver_info info;
  solver_state state;
  face_copy faces[3][2];
  bool force_is_uniform; /* it is the plan's acceleration, and its fields are 0 */
  forcing_batch ahead;
  immersed_bodies bodies;
  warning_log warnings;
  double watched[WATCHED_NUMBERS];
  icosa_diagnostics checked; /* at the last step at which the flow was found physical; or step -1 */
};

enum { STEPS_PER_CHECK = 100 };

/* As icosa_solver_advance, but it checks the flow only at multiples of STEPS_PER_CHECK. It delivers
 * no warnings, and the ranks have not agreed on its outcome. */
icosa_status solver_advance(icosa_solver *solver, int64_t steps, icosa_error *error);

/* Measures and watches the flow, unless that has been done at this step. ICOSA_DIVERGED if it is
 * not physical. */
icosa_status solver_check(icosa_solver *solver, icosa_error *error);

/* Ends a public call: the ranks agree on the outcome, and the caller gets the new warnings. */
icosa_status solver_return(icosa_solver *solver, icosa_status status, icosa_error *error);

icosa_status solver_measure(icosa_solver *solver, double totals[TOTALS], icosa_error *error);

/* ICOSA_DIVERGED, with the place, if a node's state is not physical. */
icosa_status solver_measure_sound_flow(icosa_solver *solver, double totals[TOTALS],
                                       icosa_error *error);

/* Takes over a domain that is ready, even if it fails. The options are resolved. */
icosa_status solver_create_on(flow_domain *domain, const icosa_options *options,
                              icosa_solver **solver, icosa_error *error);

static inline double solver_time(const icosa_solver *solver) {
  return (double)solver->state.step * solver->domain.unit.time;
}
