/* The flow at any points. */
#include "base/error.h"
#include "parallel/ranks.h"
#include "solver/points.h"

static icosa_status probe(icosa_solver *solver, int count, const double (*points)[3],
                          double (*values)[ICOSA_QUANTITIES], arena *memory, icosa_error *error) {
  if (count < 0) return BAD_INPUT(error, "cannot probe %d points", count);
  TRY(solver_check(solver, error));
  if (count == 0) return ICOSA_OK;
  icosa_quantity all[ICOSA_QUANTITIES];
  for (icosa_quantity q = 0; q < ICOSA_QUANTITIES; q++)
    all[q] = q;
  point_request request = {{count, count, count}, {0}, true, ICOSA_QUANTITIES, all};
  const size_t size = (size_t)count * ICOSA_QUANTITIES;
  double *found = ARENA_NEW(memory, double, size);
  axis_point *located = ARENA_NEW(memory, axis_point, 3 * (size_t)count);
  if (!found || !located) return OUT_OF_MEMORY(error);
  for (int a = 0; a < 3; a++, located += count) {
    request.points[a] = located;
    for (int i = 0; i < count; i++) {
      TRY(require_inside(&solver->domain, a, points[i][a], error));
      located[i] = locate(solver, a, points[i][a]);
    }
  }
  TRY(sample_points(solver, &request, found, error));
  for (size_t i = 0; i < size; i++)
    values[i % (size_t)count][i / (size_t)count] = found[i];
  return ranks_sum((double *)values, size, error);
}

icosa_status icosa_solver_probe(icosa_solver *solver, int count, const double (*points)[3],
                                double (*values)[ICOSA_QUANTITIES], icosa_error *error) {
  arena memory = {0};
  const icosa_status status = probe(solver, count, points, values, &memory, error);
  arena_free(&memory);
  return solver_return(solver, status, error);
}
