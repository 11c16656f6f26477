/* Creates a solver and steps it. */
#include "base/error.h"
#include "base/trace.h"
#include "parallel/ranks.h"
#include "solver/backends.h"
#include "solver/controls.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int64_t steps_to_multiple(int64_t step, int interval, int64_t most) {
  return interval - step % interval < most ? interval - step % interval : most;
}

/* The steps between two updates of the subgrid viscosity, in which the fastest population passes
 * about 8 nodes. */
static int subgrid_interval(const icosa_solver *solver) {
  enum { NODES_PASSED = 8 };
  int steps = NODES_PASSED;
  while (steps > 1 && steps * solver->domain.derived.cfl > 1.5 * NODES_PASSED)
    steps /= 2;
  return steps;
}

icosa_status solver_advance(icosa_solver *solver, int64_t steps, icosa_error *error) {
  if (steps < 0) return BAD_INPUT(error, "cannot advance by %lld steps", (long long)steps);
  const int mass_every = mass_interval(solver);
  const bool holds_flux = solver->domain.problem.mass_flux.held;
  int64_t *step = &solver->state.step;
  for (const int64_t end = *step + steps; *step < end;) {
    int64_t count = steps_to_multiple(*step, STEPS_PER_CHECK, end - *step);
    if (mass_every) count = steps_to_multiple(*step, mass_every, count);
    if (holds_flux) count = steps_to_multiple(*step, CONTROL_INTERVAL, count);
    if (solver->plan->time_levels > 1)
      count = steps_to_multiple(*step, solver->plan->time_levels, count);
    if (solver->plan->subgrid) count = steps_to_multiple(*step, subgrid_interval(solver), count);
    TRY(subdomain_prepare(solver->sub, *step, &count, error));
    if (holds_flux && *step % CONTROL_INTERVAL == 0) TRY(control_flux(solver, error));
    TRY(solver->engine->ops->advance(solver->engine, *step, count, error));
    *step += count;
    if (solver->plan->subgrid && *step % subgrid_interval(solver) == 0)
      TRY(subdomain_update_subgrid(solver->sub, error));
    if (mass_every && *step % mass_every == 0) TRY(restore_mass(solver, error));
    if (*step % STEPS_PER_CHECK == 0) TRY(solver_check(solver, error));
  }
  return ICOSA_OK;
}

icosa_status icosa_solver_advance(icosa_solver *solver, int64_t steps, icosa_error *error) {
  enum { MIN_STEPS_PER_CHECK = 8 }; /* a check costs one or two steps */
  icosa_status status = solver_advance(solver, steps, error);
  if (status == ICOSA_OK && solver->state.step - solver->checked.step >= MIN_STEPS_PER_CHECK)
    status = solver_check(solver, error);
  return solver_return(solver, status, error);
}

icosa_status solver_time_steps(icosa_solver *solver, int64_t steps, double *seconds,
                               icosa_error *error) {
  *seconds = 0;
  for (int64_t *step = &solver->state.step, end = *step + steps, count; *step < end;
       *step += count) {
    double part;
    count = end - *step;
    if (solver->plan->bodies_change) TRY(subdomain_prepare(solver->sub, *step, &count, error));
    TRY(solver->engine->ops->time_advance(solver->engine, *step, count, &part, error));
    *seconds += part;
  }
  return ICOSA_OK;
}

static void describe(icosa_solver *solver, const icosa_options *options) {
  icosa_solver_info *info = &solver->info;
  *info = (icosa_solver_info){.derived = solver->domain.derived,
                              .backend = options->backend,
                              .precision = options->precision,
                              .threads = options->threads,
                              .ranks = ranks_count(),
                              .bytes_held = solver->engine->bytes_held,
                              .halo_bytes = solver->sub->sizes.halo_bytes};
  if (options->backend != ICOSA_CUDA) info->bytes_held += solver->sub->sizes.host_bytes;
  snprintf(info->device, sizeof info->device, "%s", solver->engine->device);
  snprintf(info->path, sizeof info->path, "%s", solver->engine->path);
  if (options->precision == ICOSA_DOUBLE && solver->engine->double_slowness > 2)
    snprintf(info->remark, sizeof info->remark,
             "this GPU computes in double precision at 1/%d of the rate in single, and that bounds "
             "the run; try --precision single",
             solver->engine->double_slowness);
}

static icosa_status set_up(icosa_solver *solver, const icosa_options *options, icosa_error *error) {
  double available;
  TRY(claim_memory(&solver->domain, options->backend, &available, error));
  TRY(subdomain_create(&solver->domain, backend_kind_of(options->backend), options, &solver->sub,
                       error));
  solver->plan = solver->sub->plan, solver->engine = solver->sub->engine;
  describe(solver, options);
  double totals[TOTALS];
  TRY(solver_measure(solver, totals, error));
  if (solver->fluid_share < 1e-6) return BAD_INPUT(error, "the bodies fill the box");
  solver->state.mass = totals[MEAN_DENSITY];
  solver->checked.step = -1;
  return ICOSA_OK;
}

icosa_status solver_create_on(flow_domain *domain, const icosa_options *options,
                              icosa_solver **solver, icosa_error *error) {
  trace_begin("set-up");
  *solver = heap_new(sizeof **solver);
  if (*solver) (*solver)->domain = *domain, domain->memory = (arena){0};
  const icosa_status status =
      icosa_ranks_agree(*solver ? set_up(*solver, options, error) : OUT_OF_MEMORY(error), error);
  trace_end();
  if (status != ICOSA_OK) {
    icosa_solver_destroy(*solver);
    *solver = NULL;
  }
  return status;
}

void icosa_solver_destroy(icosa_solver *solver) {
  if (!solver) return;
  subdomain_destroy(solver->sub);
  arena_free(&solver->warnings.memory);
  arena_free(&solver->surfaces.memory);
  domain_free(&solver->domain);
  free(solver);
}

icosa_status icosa_solver_wait(icosa_solver *solver, icosa_error *error) {
  return solver->engine->ops->await_steps(solver->engine, error);
}

int64_t icosa_solver_step(const icosa_solver *solver) { return solver->state.step; }

const icosa_solver_info *icosa_solver_describe(const icosa_solver *solver) { return &solver->info; }

warning_log *solver_warnings(icosa_solver *solver) { return &solver->warnings; }

solver_state solver_get_state(const icosa_solver *solver) {
  solver_state state = solver->state;
  memcpy(state.acceleration, solver->plan->acceleration, sizeof state.acceleration);
  return state;
}

/* Only the force that holds a mass flux is restored. Any other follows from the case. */
icosa_status solver_set_state(icosa_solver *solver, const solver_state *state, icosa_error *error) {
  const icosa_mass_flux *flux = &solver->domain.problem.mass_flux;
  solver->state = *state;
  solver->checked.step = -1;
  if (flux->held) solver->plan->acceleration[flux->axis] = state->acceleration[flux->axis];
  return subdomain_set_step(solver->sub, state->step, error);
}
