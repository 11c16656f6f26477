/* The coarser grids of a study. All take the scheme of the finest, and a time step in proportion to
 * their spacing, so that every error of the discretisation shows in their differences. */
#include "base/error.h"
#include "base/numbers.h"
#include "problem/axes.h"
#include "problem/resolution.h"
#include "study/study.h"

/* From one grid to the next. A larger ratio would soon leave the asymptotic range. */
static const double RATIO = 1.4;

/* A whole number that falls by about that ratio from level to level, and at least by 1. */
static int coarsened(int finest, int level) {
  int count = finest;
  for (int i = 1; i <= level; i++)
    count = min_int(count - 1, (int)lround(finest / pow(RATIO, i)));
  return count;
}

/* A mesh from a file is split less often, or if that is not possible gets a lower order. */
static icosa_status coarsen_mesh(icosa_problem *problem, int level, int grids, double *spacing,
                                 icosa_error *error) {
  const int parts = max_int(1, problem->mesh.refine), order = problem->order;
  if (coarsened(parts, grids - 1) >= 1) {
    problem->mesh.refine = coarsened(parts, level);
    problem->coarsening = *spacing = (double)parts / problem->mesh.refine;
    return ICOSA_OK;
  }
  if (order < grids)
    return BAD_INPUT(
        error, "a mesh from a file needs grid.refine or grid.order of %d or more, to give %d grids",
        grids, grids);
  problem->order = order - level, *spacing = (order + 1.0) / (problem->order + 1);
  problem->axes[2].cells = cells_of(&problem->axes[2], order + 1), problem->axes[2].nodes = 0;
  return ICOSA_OK;
}

static icosa_status coarsen_grid(icosa_problem *problem, int level, int grids, double *spacing,
                                 icosa_error *error) {
  problem->coarsening = 1;
  if (problem->mesh.file) return coarsen_mesh(problem, level, grids, spacing, error);
  int most = 0;
  for (int a = 0; a < 3; a++)
    most = max_int(most, cells_of(&problem->axes[a], nodes_a_cell(problem, problem->order)));
  if (!problem->fitted.enabled && coarsened(most, grids - 1) < 1)
    return BAD_INPUT(error,
                     "the grid has %d cells along an axis, which is too few to give %d grids", most,
                     grids);
  problem->coarsening = *spacing =
      problem->fitted.enabled ? pow(RATIO, level) : (double)most / coarsened(most, level);
  return ICOSA_OK;
}

icosa_status coarsen_problem(icosa_problem *problem, const icosa_derived *finest, int level,
                             int grids, double *spacing, icosa_error *error) {
  icosa_time *time = &problem->time;
  if (!problem->velocity_set) problem->velocity_set = finest->velocity_set;
  if (problem->fluid.compressible)
    problem->fluid.reference_temperature = finest->reference_temperature;
  problem->order = finest->order, problem->scheme = finest->scheme;
  TRY(coarsen_grid(problem, level, grids, spacing, error));
  /* All grids end at the very same time, unless the flow is to be steady by then. */
  const double end = time->steps ? (double)time->steps * finest->time_step : time->stop,
               step = *spacing * finest->time_step;
  time->steps = (int64_t)(time->on_lattice ? round(end / step) : ceil(end / step * (1 - 1e-12)));
  time->step = time->on_lattice                       ? 0
               : time->steady > 0 || time->steps == 0 ? step
                                                      : end / (double)time->steps;
  time->stop = time->cfl = 0;
  return ICOSA_OK;
}
