#include "solver/controls.h"

#include "base/error.h"
#include "problem/boundaries.h"

/* The share of the mass that may be put back in one interval. A scheme that loses more drifts, and
 * the run warns of that. */
static const double MAX_RESTORED = 0.01;

/* The velocity that the flux's control may add in a step, in lattice units. */
static const double MAX_ACCELERATION = 0.05;

static bool boundaries_lose_mass(const icosa_solver *solver) {
  const icosa_problem *problem = &solver->domain.problem;
  const unsigned kinds = domain_kinds(&solver->domain);
  if (kinds && solver->plan->forced) return true;
  return kinds & WALL_FACES &
         (problem->scheme.streaming == ICOSA_INTERPOLATION ? ~0U : ~(unsigned)REFLECTING_FACES);
}

/* A body absorbs only as much mass as the pressure around it drives in, so it needs the control
 * less often. The walls of a mesh lose none. A body that moves can change the fluid's volume. */
int mass_interval(const icosa_solver *solver) {
  if (!domain_is_closed(&solver->domain) || solver->domain.grid->mesh || solver->plan->bodies_move)
    return 0;
  return boundaries_lose_mass(solver)        ? CONTROL_INTERVAL
         : solver->domain.problem.body_count ? 8 * CONTROL_INTERVAL
                                             : 0;
}

icosa_status restore_mass(icosa_solver *solver, icosa_error *error) {
  double totals[TOTALS];
  TRY(solver_measure_valid_flow(solver, totals, error));
  const double wanted = (solver->state.mass - totals[MEAN_DENSITY]) / (1 + totals[MEAN_DENSITY]);
  const double growth = fmax(-MAX_RESTORED, fmin(MAX_RESTORED, wanted));
  solver->state.mass_restored += growth;
  return solver->engine->ops->grow_mass(solver->engine, growth, error);
}

/* Changes the force by half of what would stop the flux's drift and close its gap in one interval.
 */
icosa_status control_flux(icosa_solver *solver, icosa_error *error) {
  const icosa_mass_flux *held = &solver->domain.problem.mass_flux;
  double totals[TOTALS], *force = &solver->plan->acceleration[held->axis];
  TRY(solver_measure_valid_flow(solver, totals, error));
  const double flux = totals[MEAN_MOMENTUM + held->axis];
  const double gap = held->value / (solver->domain.unit.density * solver->domain.unit.speed) - flux;
  const double drift = solver->state.step == 0 ? 0 : flux - solver->state.previous_flux;
  *force += (gap / 2 - drift) / (2 * CONTROL_INTERVAL * (1 + totals[MEAN_DENSITY]));
  *force = fmax(-MAX_ACCELERATION, fmin(MAX_ACCELERATION, *force));
  solver->state.previous_flux = flux;
  return ICOSA_OK;
}
