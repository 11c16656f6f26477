#include "solver/forcing.h"

#include "base/error.h"
#include "problem/states.h"
#include "solver/evaluate.h"

static bool force_changes(const icosa_problem *problem) {
  return problem->acceleration_formula.function && !problem->acceleration_formula.steady;
}

static bool sponges_change(const icosa_problem *problem) {
  for (int i = 0; i < 6; i++) {
    const icosa_sponge *sponge = &problem->sponges[i / 2][i % 2];
    if (sponge->strength > 0 && sponge->flow.function && !sponge->flow.steady) return true;
  }
  return false;
}

bool forcing_changes(const icosa_problem *problem) {
  return force_changes(problem) || sponges_change(problem);
}

typedef struct {
  double time;
  int first_field;
} field_job;

static icosa_status lattice_force(const flow_domain *domain, const double *position, double time,
                                  double force[3], icosa_error *error) {
  TRY(acceleration_at_point(domain, position, time, force, error));
  for (int a = 0; a < 3; a++)
    force[a] *= domain->unit.time / domain->unit.speed;
  return ICOSA_OK;
}

static icosa_status force_at(const evaluated_node *node, double *fields, icosa_error *error) {
  if (node->solver->force_is_uniform) return ICOSA_OK;
  return lattice_force(&node->solver->domain, node->position,
                       ((const field_job *)node->context)->time, fields, error);
}

static icosa_status sponges_at(const evaluated_node *node, double *fields, icosa_error *error) {
  const flow_domain *domain = &node->solver->domain;
  for (int i = 0; i < 6; i++) {
    const int a = i / 2, side = i % 2;
    const double rate = sponge_rate(domain, a, side, node->position[a]) * domain->unit.time;
    if (rate == 0 || !domain->problem.sponges[a][side].flow.function) continue;
    icosa_state state;
    double target[STATE_MOMENTS];
    TRY(sponge_state_at(domain, a, side, node->position, ((const field_job *)node->context)->time,
                        &state, error));
    state_to_moments(domain, &state, true, target);
    for (int field = 0; field < STATE_MOMENTS; field++)
      fields[field] += rate * target[field];
  }
  return ICOSA_OK;
}

static icosa_status send_fields(icosa_solver *solver, const evaluation *done, icosa_error *error) {
  return send_evaluated(solver, done, ((const field_job *)done->context)->first_field, done->fields,
                        error);
}

/* One that is the same everywhere takes one call, and leaves the fields at 0. A held mass flux
 * needs the plan's acceleration for itself. */
static icosa_status update_force(icosa_solver *solver, double time, icosa_error *error) {
  const icosa_problem *problem = &solver->domain.problem;
  const bool was_uniform = solver->force_is_uniform;
  double force[3];
  solver->force_is_uniform = problem->acceleration_formula.may_be_uniform &&
                             !problem->mass_flux.held &&
                             lattice_force(&solver->domain, NULL, time, force, error) == ICOSA_OK;
  for (int a = 0; a < 3 && !problem->mass_flux.held; a++)
    solver->plan.acceleration[a] = solver->force_is_uniform ? force[a] : 0;
  if (was_uniform && solver->force_is_uniform) return ICOSA_OK;
  return evaluate_grid(solver, force_at, &(field_job){time, solver->plan.force_field}, 3,
                       send_fields, error);
}

icosa_status forcing_update(icosa_solver *solver, int64_t step, bool all, icosa_error *error) {
  const icosa_problem *problem = &solver->domain.problem;
  const double time = (double)step * solver->domain.unit.time;
  if (solver->plan.force_field >= 0 && (all || force_changes(problem)))
    TRY(update_force(solver, time, error));
  if (solver->plan.sponge_field < 0 || !(all || sponges_change(problem))) return ICOSA_OK;
  return evaluate_grid(solver, sponges_at, &(field_job){time, solver->plan.sponge_field},
                       STATE_MOMENTS, send_fields, error);
}
