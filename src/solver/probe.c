/* The flow at any points. */
#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"
#include "solver/patch.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* False unless this rank holds the point's cell. */
static bool locate_point(const icosa_solver *solver, const double position[3], axis_point at[3],
                         box *nodes) {
  for (int a = 0; a < 3; a++) {
    at[a] = locate(solver, a, position[a]);
    box_take_cell(&solver->plan.axis[a].grid, a, at[a].cell, nodes);
  }
  return at[0].ours && at[1].ours && at[2].ours;
}

/* Reads the cells of all the points at once, unless most of what lies between would go unused. */
static icosa_status probe_points(icosa_solver *solver, int count, const double (*points)[3],
                                 double (*values)[ICOSA_QUANTITIES], icosa_error *error) {
  enum { NODES_WORTH_A_READ = 2000 };
  axis_point at[3];
  box all = {{INT_MAX, INT_MAX, INT_MAX}, {0}}, nodes;
  int ours = 0;
  for (int i = 0; i < count; i++) {
    if (!locate_point(solver, points[i], at, &nodes)) continue;
    ours++;
    for (int a = 0; a < 3; a++)
      all.from[a] = min_int(all.from[a], nodes.from[a]),
      all.to[a] = max_int(all.to[a], nodes.to[a]);
  }
  if (ours == 0) return ICOSA_OK;
  if (ours > 1 && box_nodes(&all) > (int64_t)ours * NODES_WORTH_A_READ) {
    TRY(probe_points(solver, count / 2, points, values, error));
    return probe_points(solver, count - count / 2, points + count / 2, values + count / 2, error);
  }
  flow_patch patch;
  void *buffer =
      heap_new((size_t)(box_nodes(&all) * solver->plan.moments) * plan_value_size(&solver->plan));
  const icosa_status status =
      buffer ? patch_read(solver, &all, buffer, &patch, error) : OUT_OF_MEMORY(error);
  for (int i = 0; i < count && status == ICOSA_OK; i++)
    if (locate_point(solver, points[i], at, &nodes))
      patch_at_point(&patch, (const axis_point *[]){&at[0], &at[1], &at[2]}, values[i]);
  free(buffer);
  return status;
}

static icosa_status probe(icosa_solver *solver, int count, const double (*points)[3],
                          double (*values)[ICOSA_QUANTITIES], icosa_error *error) {
  if (count < 0) return BAD_INPUT(error, "cannot probe %d points", count);
  for (int i = 0; i < count; i++) {
    memset(values[i], 0, sizeof values[i]);
    for (int a = 0; a < 3; a++)
      TRY(require_inside(&solver->domain, a, points[i][a], error));
  }
  TRY(probe_points(solver, count, points, values, error));
  return ranks_sum((double *)values, (size_t)count * ICOSA_QUANTITIES, error);
}

icosa_status icosa_solver_probe(icosa_solver *solver, int count, const double (*points)[3],
                                double (*values)[ICOSA_QUANTITIES], icosa_error *error) {
  return icosa_ranks_agree(probe(solver, count, points, values, error), error);
}
