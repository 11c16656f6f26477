/* The diagnostics in the case's units, and where a flow has diverged. */
#include "base/error.h"
#include "base/trace.h"
#include "kernels/physics/sensor_constants.h"
#include "parallel/ranks.h"
#include "solver/private.h"

icosa_status solver_measure(icosa_solver *solver, double totals[TOTALS], icosa_error *error) {
  trace_begin("diagnostics");
  const icosa_status status = solver->engine->ops->measure(solver->engine, totals, error);
  trace_end();
  TRY(status);
  TRY(ranks_sum(totals, MEANS, error));
  solver->fluid_share = 1 - totals[MEAN_SOLID];
  for (int i = 0; i < MEAN_SOLID; i++)
    totals[i] /= solver->fluid_share;
  return ranks_max(totals + MEANS, TOTALS - MEANS, error);
}

static icosa_diagnostics in_case_units(const icosa_solver *solver, const double totals[TOTALS]) {
  const flow_domain *domain = &solver->domain;
  const unit_scales *unit = &domain->unit;
  const double c2 = unit->speed * unit->speed, gamma = domain_gamma(domain);
  const double rate2 = 1 / (unit->time * unit->time);
  const double viscosity = domain_viscosity(domain) * unit->density * c2 * unit->time;
  const double heat_capacity = solver->plan->compressible ? 1 / (gamma - 1) : 0;
  icosa_diagnostics d = {.step = solver->state.step,
                         .time = solver_time(solver),
                         .mass_restored = solver->state.mass_restored,
                         .steady_error = solver->steady_error};
  double total;
#define CONVERT(index, column, member, at_point, in_units)                                         \
  total = totals[index], d.member = (in_units);
  ALL_TOTALS(CONVERT)
#undef CONVERT
  return d;
}

static icosa_status report_divergence(icosa_solver *solver, icosa_error *error) {
  int64_t count;
  double
      x[3]; /* the damage has spread since it began, so its middle is the best guess at the cause */
  TRY(subdomain_find_invalid(solver->sub, &count, x, error));
  if (count == 0) {
    TRY(ranks_meet(error)); /* another rank may have found one */
    error_set(error, ICOSA_DIVERGED, "the gradients have overflowed");
  } else if (count == stepped_nodes(&solver->info.derived)) {
    error_set(error, ICOSA_DIVERGED,
              "no node is physical any more; more frequent diagnostics would show where it began");
  } else {
    error_set(error, ICOSA_DIVERGED,
              "%lld node%s no positive density and temperature, around x = %g, y = %g, z = %g",
              (long long)count, count == 1 ? " has" : "s have", x[0], x[1], x[2]);
  }
  const icosa_error place = *error;
  return FAIL(error, ICOSA_DIVERGED,
              "the flow has diverged at step %lld, time %g: %s. Try %sa smaller time step, more "
              "cells or more viscosity",
              (long long)solver->state.step, solver_time(solver), place.message,
              solver->domain.given.scheme.manual ? "the default scheme, " : "");
}

/* With capturing, the central collision tolerates a negative temperature down to -MIN_THETA. A run
 * warns of it. */
static bool is_physical(const step_plan *plan, const double totals[TOTALS]) {
  const double undershoot =
      plan->collision == ICOSA_CENTRAL && plan->shock_capturing ? MIN_THETA : 0;
  double sum = 0;
  for (int i = 0; i < TOTALS; i++)
    sum += totals[i];
  return isfinite(sum) && totals[MAX_DENSITY_DEFICIT] < 1 &&
         totals[MAX_TEMPERATURE_DEFICIT] < 1 + undershoot;
}

icosa_status solver_measure_valid_flow(icosa_solver *solver, double totals[TOTALS],
                                       icosa_error *error) {
  TRY(solver_measure(solver, totals, error));
  return is_physical(solver->plan, totals) ? ICOSA_OK : report_divergence(solver, error);
}

/* Fills `diagnostics` even if the flow has diverged. */
static icosa_status check(icosa_solver *solver, icosa_diagnostics *diagnostics,
                          icosa_error *error) {
  *diagnostics = solver->checked;
  if (solver->checked.step == solver->state.step) return ICOSA_OK;
  double totals[TOTALS] = {0};
  const icosa_status status = solver_measure_valid_flow(solver, totals, error);
  *diagnostics = in_case_units(solver, totals);
  TRY(status);
  solver->checked = *diagnostics;
  watch_flow(solver, diagnostics);
  return ICOSA_OK;
}

icosa_status solver_check(icosa_solver *solver, icosa_error *error) {
  return check(solver, &(icosa_diagnostics){0}, error);
}

icosa_status solver_return(icosa_solver *solver, icosa_status status, icosa_error *error) {
  status = icosa_ranks_agree(status, error);
  deliver_warnings(&solver->warnings, false);
  return status;
}

icosa_status icosa_solver_diagnose(icosa_solver *solver, icosa_diagnostics *diagnostics,
                                   icosa_error *error) {
  return solver_return(solver, check(solver, diagnostics, error), error);
}
