/* What the rest of the library may do with a solver, besides its public calls. */
#pragma once

#include "base/warning_log.h"
#include "grid/subdomain.h"
#include "grid/view.h"
#include "solver/watch.h"

enum { STEPS_PER_CHECK = 100 };

/* As icosa_solver_advance, but it checks the flow only at multiples of STEPS_PER_CHECK. It delivers
 * no warnings, and the ranks have not yet agreed on its status. */
icosa_status solver_advance(icosa_solver *solver, int64_t steps, icosa_error *error);

/* Takes steps for the benchmark, by the back end's own clock, without controls or checks. */
icosa_status solver_time_steps(icosa_solver *solver, int64_t steps, double *seconds,
                               icosa_error *error);

/* The diagnostics in lattice units, over all ranks. */
icosa_status solver_measure(icosa_solver *solver, double totals[TOTALS], icosa_error *error);

/* The flow as it is now. The view lasts until the next step. */
flow_view solver_view(const icosa_solver *solver);

warning_log *solver_warnings(icosa_solver *solver);

/* What a run carries from step to step besides its subdomain's arrays. */
typedef struct {
  int64_t step;
  double mass;            /* the MEAN_DENSITY that a closed domain keeps */
  double previous_flux;   /* the mass flux when it was last controlled */
  double mass_restored;   /* so far, as a share of the mass; negative if mass was taken away */
  double acceleration[3]; /* per step, in lattice units */
  flow_history history;
} solver_state;

solver_state solver_get_state(const icosa_solver *solver);
icosa_status solver_set_state(icosa_solver *solver, const solver_state *state, icosa_error *error);
