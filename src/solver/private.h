/* The solver's struct, which only the files of this folder may see. */
#pragma once

#include "loads/body_surface.h"
#include "solver/solver.h"

struct icosa_solver {
  flow_domain domain;
  subdomain *sub;
  step_plan *plan; /* the subdomain's, as is the back end */
  backend *engine;
  double fluid_share;  /* of the volume, when the flow was last measured */
  double steady_error; /* as a run last estimated it; 0 if none does */
  icosa_solver_info info;
  solver_state state; /* but the acceleration is the plan's */
  warning_log warnings;
  known_surfaces surfaces;
  icosa_diagnostics checked; /* at the last step at which the flow was found physical; or step -1 */
};

/* Takes over a domain whose scheme is set, even if it fails. The options must be resolved. */
icosa_status solver_create_on(flow_domain *domain, const icosa_options *options,
                              icosa_solver **solver, icosa_error *error);

/* Measures the flow and looks for faults in it, unless that has been done at this step. */
icosa_status solver_check(icosa_solver *solver, icosa_error *error);

/* As solver_measure, but returns ICOSA_DIVERGED, with the place, if a node's state is not physical.
 */
icosa_status solver_measure_valid_flow(icosa_solver *solver, double totals[TOTALS],
                                       icosa_error *error);

/* Ends a public call: the ranks agree on the status, and the caller gets the new warnings. */
icosa_status solver_return(icosa_solver *solver, icosa_status status, icosa_error *error);

static inline double solver_time(const icosa_solver *solver) {
  return (double)solver->state.step * solver->domain.unit.time;
}
