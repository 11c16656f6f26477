#include "run/replay.h"

/* Limits on a replay. The first is in updates of a population, and takes a few seconds on one core.
 */
static const double MAX_WORK = 2e9, MAX_VALUES = 1 << 25;

void locate_divergence(const icosa_problem *problem, const icosa_solver *diverged,
                       int64_t valid_step, icosa_error *error) {
  const icosa_solver_info *info = icosa_solver_describe(diverged);
  const double values =
      (double)(info->derived.node_count + info->derived.layer_nodes) * info->derived.populations;
  const int64_t last = icosa_solver_step(diverged);
  if (last - valid_step < 2 || values > MAX_VALUES || values * (double)last > MAX_WORK) return;
  const icosa_options options = {.backend = info->backend,
                                 .precision = info->precision,
                                 .threads = info->threads,
                                 .path = info->path};
  icosa_solver *again;
  icosa_error first;
  icosa_status status = icosa_solver_create(problem, &options, &again, &first);
  if (status == ICOSA_OK) status = icosa_solver_advance(again, valid_step, &first);
  for (int64_t step = valid_step; step < last && status == ICOSA_OK; step++) {
    status = icosa_solver_advance(again, 1, &first);
    if (status == ICOSA_OK) status = icosa_solver_diagnose(again, &(icosa_diagnostics){0}, &first);
  }
  if (status == ICOSA_DIVERGED) *error = first;
  icosa_solver_destroy(again);
}
