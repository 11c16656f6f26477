/* The solver's insides, for its own files and for the output, which only reads them or restores
 * them from a checkpoint. */
#ifndef SOLVER_SOLVER_H
#define SOLVER_SOLVER_H

#include "solver/halo.h"
#include "solver/planning.h"

/* What a run carries from step to step besides the populations and its open faces. */
typedef struct {
  int64_t step;
  double mass;          /* the MEAN_DENSITY that a closed domain keeps */
  double previous_flux; /* when the mass flux was last controlled */
} solver_state;

struct icosa_solver {
  arena memory;
  flow_domain domain;
  partition split;
  step_plan plan;
  backend *engine;
  halo_exchange halo;
  icosa_solver_info info;
  solver_state state;
  void *face_values; /* room for any open face's state */
};

icosa_status solver_measure(icosa_solver *solver, double totals[TOTALS], icosa_error *error);

/* Sets the populations and the open faces from the initial state. */
icosa_status solver_initialise(icosa_solver *solver, icosa_error *error);

/* Evaluates the inflows at `time`; with `all`, also those that are steady. */
icosa_status solver_update_inflows(icosa_solver *solver, double time, bool all, icosa_error *error);

static inline double solver_time(const icosa_solver *solver) {
  return (double)solver->state.step * solver->domain.unit.time;
}

#endif
