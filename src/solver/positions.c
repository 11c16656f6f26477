/* Where a problem's nodes will be, before it has a solver. */
#include "base/error.h"
#include "base/text.h"
#include "fitting/fitting.h"
#include "grid/grid.h"
#include "problem/resolution.h"
#include "problem/validate.h"

static icosa_status make_grid(icosa_problem *problem, arena *memory, const flow_grid **grid,
                              icosa_error *error) {
  TRY(fit_mesh(problem, memory, &(const char *){0}, error));
  problem->order = pick_order(problem, FLOW_SMOOTH, ICOSA_CPU);
  TRY(lay_out_grid(problem, memory, error));
  TRY(validate_grid(problem, error));
  return grid_create(problem, memory, grid, error);
}

icosa_status icosa_problem_positions(const icosa_problem *problem, int a, int *count,
                                     double *positions, icosa_error *error) {
  if (a < 0 || a > 2) return BAD_INPUT(error, "there is no axis %d", a);
  arena memory = {0};
  const flow_grid *grid;
  icosa_problem laid_out = *problem;
  const locale_t previous = c_locale_enter();
  const icosa_status status = make_grid(&laid_out, &memory, &grid, error);
  c_locale_leave(previous);
  *count = status == ICOSA_OK ? grid_positions_along(grid, a) : 0;
  for (int node = 0; positions && node < *count; node++)
    positions[node] = grid_coordinate(grid, a, ICOSA_AT_NODES, node);
  arena_free(&memory);
  return status;
}
