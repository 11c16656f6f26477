/* Creates a solver and steps it. */
#include "solver/solver.h"

#include "base/error.h"
#include "base/trace.h"
#include "parallel/ranks.h"
#include "problem/states.h"
#include "solver/backends.h"
#include "solver/controls.h"
#include "solver/evaluate.h"
#include "solver/faces.h"
#include "solver/forcing.h"
#include "solver/immersion.h"
#include "solver/initial_fluxes.h"
#include "solver/initial_limiter.h"
#include "solver/subgrid.h"

#include <stdio.h>
#include <stdlib.h>

icosa_status solver_measure(icosa_solver *solver, double totals[TOTALS], icosa_error *error) {
  trace_begin("diagnostics");
  const icosa_status status = solver->engine->ops->measure(solver->engine, totals, error);
  trace_end();
  TRY(status);
  TRY(ranks_sum(totals, MEANS, error));
  for (int i = 0; i < MEANS; i++)
    totals[i] /= solver->bodies.fluid_share;
  return ranks_max(totals + MEANS, TOTALS - MEANS, error);
}

static int64_t steps_to_multiple(int64_t step, int interval, int64_t most) {
  return interval - step % interval < most ? interval - step % interval : most;
}

/* May lower the number of steps. A function that fails leaves the flow as it was, fit for a
 * checkpoint. */
static icosa_status prepare_steps(icosa_solver *solver, int64_t *count, icosa_error *error) {
  const bool forcing = forcing_changes(&solver->domain.problem);
  const bool queues = forcing && solver->engine->ops->queue_fields;
  const forcing_batch *batch = &solver->ahead;
  if (solver->plan.frames == 1 && !forcing) return ICOSA_OK;
  if (queues)
    TRY(forcing_evaluate_ahead(solver, count, error));
  else if (forcing)
    *count = 1;
  if (solver->plan.frames > 1) TRY(faces_prepare(solver, (int)*count, error));
  if (forcing && !queues) TRY(forcing_update(solver, solver->state.step + 1, false, error));
  TRY(ranks_meet(error));
  return queues ? solver->engine->ops->queue_fields(solver->engine, &batch->layout, batch->frames,
                                                    batch->values, error)
                : ICOSA_OK;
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
    if (solver->plan.frames > 1) count = steps_to_multiple(*step, solver->plan.frames, count);
    if (solver->plan.subgrid) count = steps_to_multiple(*step, subgrid_interval(solver), count);
    TRY(prepare_steps(solver, &count, error));
    if (holds_flux && *step % CONTROL_INTERVAL == 0) TRY(control_flux(solver, error));
    TRY(solver->engine->ops->advance(solver->engine, *step, count, error));
    *step += count;
    if (solver->plan.subgrid && *step % subgrid_interval(solver) == 0)
      TRY(subgrid_update(solver, error));
    if (mass_every && *step % mass_every == 0) TRY(restore_mass(solver, error));
    if (*step % STEPS_PER_CHECK == 0) TRY(solver_check(solver, error));
  }
  return ICOSA_OK;
}

icosa_status icosa_solver_advance(icosa_solver *solver, int64_t steps, icosa_error *error) {
  enum { FEWEST_STEPS_PER_CHECK = 8 }; /* a check costs one or two steps */
  icosa_status status = solver_advance(solver, steps, error);
  if (status == ICOSA_OK && solver->state.step - solver->checked.step >= FEWEST_STEPS_PER_CHECK)
    status = solver_check(solver, error);
  return solver_return(solver, status, error);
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
  if (options->precision == ICOSA_DOUBLE && solver->engine->double_slowness > 2)
    snprintf(info->remark, sizeof info->remark,
             "this GPU computes in double precision at 1/%d of the rate in single, and that bounds "
             "the run; try --precision single",
             solver->engine->double_slowness);
}

static icosa_status initial_moments(const evaluated_node *node, double *fields,
                                    icosa_error *error) {
  icosa_state state;
  double moments[STATE_MOMENTS];
  TRY(initial_state_at(&node->solver->domain, node->position, &state, error));
  state_to_moments(&node->solver->domain, &state, false, moments);
  for (int field = 0; field < STATE_MOMENTS; field++)
    fields[field] = moments[field];
  return ICOSA_OK;
}

static icosa_status start_layers(icosa_solver *solver, const evaluation *done, icosa_error *error) {
  if (solver->plan.positivity) limit_initial_cells(solver, done);
  return solver->engine->ops->write_equilibrium(solver->engine, &done->nodes, done->values, error);
}

static icosa_status set_up(icosa_solver *solver, const icosa_options *options, icosa_error *error) {
  double available;
  TRY(claim_memory(&solver->domain, options->backend, &available, error));
  TRY(split_domain(&solver->domain, ranks_count(), &solver->split, error));
  TRY(plan_create(&solver->domain, &solver->split, icosa_rank(), options->threads, &solver->memory,
                  &solver->plan, error));
  TRY(backend_kind_of(options->backend)
          ->create(&solver->plan, options->path, &solver->engine, error));
  for (int i = 0; i < 6; i++)
    solver->halo.neighbours[i / 2][i % 2] =
        partition_neighbour(&solver->split, solver->domain.axes, icosa_rank(), i / 2, i % 2);
  TRY(halo_create(solver->engine, &solver->memory, &solver->halo, error));
  TRY(immerse_bodies(solver, error));
  TRY(forcing_update(solver, 0, true, error));
  TRY(evaluate_box(solver, plan_box(&solver->plan), initial_moments, NULL, solver->plan.moments,
                   start_layers, error));
  if (solver->plan.subgrid) TRY(subgrid_update(solver, error));
  if (solver->domain.problem.scheme.consistent_start) TRY(add_initial_fluxes(solver, error));
  TRY(faces_create(solver, error));
  describe(solver, options);
  double totals[TOTALS];
  TRY(solver_measure(solver, totals, error));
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
  if (solver->engine) solver->engine->ops->destroy(solver->engine);
  arena_free(&solver->memory);
  arena_free(&solver->ahead.memory);
  arena_free(&solver->warnings.memory);
  domain_free(&solver->domain);
  free(solver);
}

icosa_status icosa_solver_wait(icosa_solver *solver, icosa_error *error) {
  return solver->engine->ops->await_steps ? solver->engine->ops->await_steps(solver->engine, error)
                                          : ICOSA_OK;
}

int64_t icosa_solver_step(const icosa_solver *solver) { return solver->state.step; }

const icosa_solver_info *icosa_solver_describe(const icosa_solver *solver) { return &solver->info; }
