/* Creates a solver and steps it. */
#include "solver/solver.h"

#include "base/error.h"
#include "base/trace.h"
#include "parallel/ranks.h"
#include "solver/backends.h"
#include "solver/boundaries.h"

#include <stdio.h>
#include <stdlib.h>

/* Steps between two corrections of the mass or of the force. */
enum { CONTROL_INTERVAL = 32 };

icosa_status solver_measure(icosa_solver *solver, double totals[TOTALS], icosa_error *error) {
  trace_begin("diagnostics");
  const icosa_status status = solver->engine->ops->measure(solver->engine, totals, error);
  trace_end();
  TRY(status);
  TRY(ranks_sum(totals, MEANS, error));
  return ranks_max(totals + MEANS, TOTALS - MEANS, error);
}

/* How often a closed domain gets back the mass that the scheme lost; 0 for never. */
static int mass_interval(const icosa_problem *problem) {
  const boundary_traits sides = traits_of_boundaries(problem);
  if (sides.open || !sides.walls) return 0;
  return problem->scheme.streaming == ICOSA_PROJECTION ? sides.driven : CONTROL_INTERVAL;
}

static icosa_status restore_mass(icosa_solver *solver, icosa_error *error) {
  double totals[TOTALS];
  TRY(solver_measure(solver, totals, error));
  const double growth = (solver->state.mass - totals[MEAN_DENSITY]) / (1 + totals[MEAN_DENSITY]);
  /* A flow that has diverged somewhere stays as it is, so that the place can be found. */
  return isfinite(growth) ? solver->engine->ops->grow_mass(solver->engine, growth, error)
                          : ICOSA_OK;
}

/* Changes the force by half of what would stop the flux's drift and close its gap in one interval.
 */
static icosa_status control_flux(icosa_solver *solver, icosa_error *error) {
  const icosa_mass_flux *held = &solver->domain.problem.mass_flux;
  double totals[TOTALS];
  TRY(solver_measure(solver, totals, error));
  const double flux = totals[MEAN_MOMENTUM + held->axis];
  const double gap = held->value / (solver->domain.unit.density * solver->domain.unit.speed) - flux;
  const double drift = solver->state.step == 0 ? 0 : flux - solver->state.previous_flux;
  const double change = (gap / 2 - drift) / (2 * CONTROL_INTERVAL * (1 + totals[MEAN_DENSITY]));
  if (isfinite(change)) solver->plan.acceleration[held->axis] += change;
  solver->state.previous_flux = flux;
  return ICOSA_OK;
}

static int64_t steps_to_multiple(int64_t step, int interval, int64_t most) {
  return interval > 0 && interval - step % interval < most ? interval - step % interval : most;
}

static icosa_status advance(icosa_solver *solver, int64_t steps, icosa_error *error) {
  if (steps < 0) return BAD_INPUT(error, "cannot advance by %lld steps", (long long)steps);
  const icosa_problem *problem = &solver->domain.problem;
  const int mass_every = mass_interval(problem),
            flux_every = problem->mass_flux.held ? CONTROL_INTERVAL : 0;
  const bool unsteady = traits_of_boundaries(problem).unsteady;
  int64_t *step = &solver->state.step;
  for (const int64_t end = *step + steps; *step < end;) {
    const int64_t count = steps_to_multiple(
        *step, mass_every, steps_to_multiple(*step, flux_every, unsteady ? 1 : end - *step));
    if (flux_every && *step % flux_every == 0) TRY(control_flux(solver, error));
    if (unsteady)
      TRY(solver_update_inflows(solver, (double)(*step + 1) * solver->domain.unit.time, false,
                                error));
    TRY(solver->engine->ops->advance(solver->engine, *step, count, error));
    *step += count;
    if (mass_every && *step % mass_every == 0) TRY(restore_mass(solver, error));
  }
  return ICOSA_OK;
}

icosa_status icosa_solver_advance(icosa_solver *solver, int64_t steps, icosa_error *error) {
  return icosa_ranks_agree(advance(solver, steps, error), error);
}

static void describe(icosa_solver *solver, const icosa_options *options) {
  icosa_solver_info *info = &solver->info;
  *info = (icosa_solver_info){.derived = solver->domain.derived,
                              .backend = options->backend,
                              .precision = options->precision,
                              .threads = options->threads,
                              .ranks = ranks_count(),
                              .bytes_held = solver->engine->bytes_held,
                              .halo_bytes = solver->halo.bytes_sent};
  if (options->backend != ICOSA_CUDA) info->bytes_held += solver->memory.bytes;
  snprintf(info->device, sizeof info->device, "%s", solver->engine->device);
  snprintf(info->path, sizeof info->path, "%s", solver->engine->path);
}

static icosa_status set_up(icosa_solver *solver, const icosa_problem *problem,
                           const icosa_options *given, icosa_error *error) {
  icosa_options options;
  double available;
  TRY(resolve_options(given, &options, error));
  TRY(domain_create(problem, options.precision, &solver->domain, error));
  TRY(claim_memory(&solver->domain, options.backend, &available, error));
  TRY(split_domain(&solver->domain, ranks_count(), &solver->split, error));
  TRY(plan_create(&solver->domain, &solver->split, icosa_rank(), options.threads, &solver->memory,
                  &solver->plan, error));
  TRY(backend_kind_of(options.backend)
          ->create(&solver->plan, options.path, &solver->engine, error));

  for (int i = 0; i < 6; i++)
    solver->halo.neighbours[i / 2][i % 2] =
        partition_neighbour(&solver->split, solver->domain.axes, icosa_rank(), i / 2, i % 2);
  TRY(halo_create(solver->engine, &solver->memory, &solver->halo, error));
  TRY(solver_initialise(solver, error));
  describe(solver, &options);
  double totals[TOTALS];
  TRY(solver_measure(solver, totals, error));
  solver->state.mass = totals[MEAN_DENSITY];
  return ICOSA_OK;
}

icosa_status icosa_solver_create(const icosa_problem *problem, const icosa_options *options,
                                 icosa_solver **solver, icosa_error *error) {
  trace_begin("set-up");
  *solver = calloc(1, sizeof **solver);
  const icosa_status status = icosa_ranks_agree(
      *solver ? set_up(*solver, problem, options, error) : OUT_OF_MEMORY(error), error);
  trace_end();
  if (status != ICOSA_OK) {
    icosa_solver_destroy(*solver);
    *solver = NULL;
  }
  return status;
}

void icosa_solver_destroy(icosa_solver *solver) {
  if (!solver) return;
  if (solver->engine) solver->engine->ops->destroy(solver->engine);
  arena_free(&solver->memory);
  domain_free(&solver->domain);
  free(solver);
}

const icosa_solver_info *icosa_solver_describe(const icosa_solver *solver) { return &solver->info; }
