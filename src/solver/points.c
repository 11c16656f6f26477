#include "solver/points.h"

#include "base/error.h"
#include "base/numbers.h"
#include "kernels/physics/quantities.h"
#include "problem/require.h"
#include "solver/patch.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

axis_point locate(const icosa_solver *solver, int axis, double position) {
  const grid_axis *whole = &solver->domain.axes[axis], *part = &solver->plan.axis[axis].grid;
  if (whole->periodic)
    position -= axis_length(whole) * floor((position - axis_edge(whole, 0)) / axis_length(whole));
  const int cell = axis_find_cell(whole, position);
  const double width = axis_width(whole, cell), x = (position - axis_edge(whole, cell)) / width;
  axis_point point = {.cell = cell - part->first_cell};
  point.ours = point.cell >= 0 && point.cell < part->cells;
  basis_values(&whole->cell, x, point.value);
  basis_slopes(&whole->cell, x, point.slope);
  for (int k = 0; k < whole->cell.points; k++)
    point.slope[k] /= width;
  return point;
}

icosa_status require_inside(const flow_domain *domain, int axis, double position,
                            icosa_error *error) {
  const grid_axis *whole = &domain->axes[axis];
  const double from = axis_edge(whole, 0), to = axis_edge(whole, whole->cells),
               slack = 1e-9 * (to - from);
  if (whole->periodic ? isfinite(position) : position >= from - slack && position <= to + slack)
    return ICOSA_OK;
  return BAD_INPUT(error, "%c = %g lies outside the grid, which runs from %g to %g",
                   AXIS_NAME(axis), position, from, to);
}

/* Many points along x, which share the work across it. Starts with its first four members. */
typedef struct {
  const flow_patch *patch;
  const axis_point *y, *z;
  bool gradients;
  int cell_after; /* the one that `columns` are of */
  local_flow columns[MAX_POINTS];
} patch_line;

/* Sums the nodes of the line's cells along y and z, for each node of one cell along x. */
static void enter_cell(patch_line *line, int cell_x) {
  const flow_patch *patch = line->patch;
  const step_plan *plan = &patch->solver->plan;
  const int first = axis_first_node(&patch->axes[0], cell_x), columns = patch->axes[0].cell.points;
  const int first_y = axis_first_node(&patch->axes[1], line->y->cell),
            first_z = axis_first_node(&patch->axes[2], line->z->cell);
  const int64_t field_size = box_nodes(&patch->nodes),
                corner = patch_index(patch, (int[]){first, first_y, first_z});
  int64_t column[MAX_POINTS]; /* from the first, which the last may lie before if the axis wraps */
  for (int i = 0; i < columns; i++)
    column[i] = patch_index(patch, (int[]){first + i, first_y, first_z}) - corner;
  memset(line->columns, 0, (size_t)columns * sizeof *line->columns);
  line->cell_after = cell_x + 1;
  for (int k = 0; k < patch->axes[2].cell.points; k++)
    for (int j = 0; j < patch->axes[1].cell.points; j++) {
      const double y = line->y->value[j], z = line->z->value[k];
      const int64_t row = patch_index(patch, (int[]){first, first_y + j, first_z + k});
      for (int field = 0; field < plan->moments; field++)
        for (int i = 0; i < columns; i++) {
          const double here = plan_get(plan, patch->moments, row + field * field_size + column[i]);
          line->columns[i].moment[field] += y * z * here;
          if (!line->gradients) continue;
          line->columns[i].slope[1][field] += line->y->slope[j] * z * here;
          line->columns[i].slope[2][field] += y * line->z->slope[k] * here;
        }
    }
}

static local_flow flow_on_line(patch_line *line, const axis_point *x) {
  if (line->cell_after != x->cell + 1) enter_cell(line, x->cell);
  local_flow flow = {0};
  for (int i = 0; i < line->patch->axes[0].cell.points; i++)
    for (int field = 0; field < line->patch->solver->plan.moments; field++) {
      const local_flow *column = &line->columns[i];
      flow.moment[field] += x->value[i] * column->moment[field];
      if (!line->gradients) continue;
      flow.slope[0][field] += x->slope[i] * column->moment[field];
      flow.slope[1][field] += x->value[i] * column->slope[1][field];
      flow.slope[2][field] += x->value[i] * column->slope[2][field];
    }
  return flow;
}

/* A scattered point is a line of its own. */
static void sample_line(const flow_patch *patch, const point_request *request, int64_t index,
                        double *values) {
  const bool alone = request->scattered;
  const int length = alone ? 1 : request->count[0];
  const axis_point *x = request->points[0] + (alone ? index : 0);
  patch_line line = {.patch = patch,
                     .y = request->points[1] + index % request->count[1],
                     .z = request->points[2] + (alone ? index : index / request->count[1]),
                     .gradients = wants_gradients(request)};
  const quantity_units units = units_of(&patch->solver->domain);
  for (int i = 0; i < length && line.y->ours && line.z->ours; i++) {
    if (!x[i].ours) continue;
    const local_flow flow = flow_on_line(&line, x + i);
    for (int q = 0; q < request->quantities; q++)
      values[q * count_points(request) + index * length + i] =
          quantity_of(&units, &flow, (int)request->wanted[q]);
  }
}

/* Of this rank's cells that hold the points of some lines; empty if there are none. */
static box nodes_of_lines(const step_plan *plan, const point_request *request, int64_t first,
                          int64_t end) {
  box all = {{INT_MAX, INT_MAX, INT_MAX}, {0}}, cell;
  for (int a = 0; a < 3; a++) {
    const axis_point *points = request->points[a];
    for (int64_t i = request->scattered ? first : 0;
         i < (request->scattered ? end : request->count[a]); i++) {
      if (!points[i].ours) continue;
      box_take_cell(&plan->axis[a].grid, a, points[i].cell, &cell);
      all.from[a] = min_int(all.from[a], cell.from[a]), all.to[a] = max_int(all.to[a], cell.to[a]);
    }
    if (all.to[a] == 0) return (box){0};
  }
  return all;
}

/* Reads the cells of all the lines at once, unless most of what lies between would go unused. */
static icosa_status sample_lines(icosa_solver *solver, const point_request *request, int64_t first,
                                 int64_t end, double *values, icosa_error *error) {
  enum { NODES_WORTH_A_READ = 2000 };
  const step_plan *plan = &solver->plan;
  const box nodes = nodes_of_lines(plan, request, first, end);
  if (box_nodes(&nodes) == 0) return ICOSA_OK;
  if (request->scattered && end - first > 1 &&
      box_nodes(&nodes) > (end - first) * NODES_WORTH_A_READ) {
    TRY(sample_lines(solver, request, first, (first + end) / 2, values, error));
    return sample_lines(solver, request, (first + end) / 2, end, values, error);
  }
  flow_patch patch;
  void *moments = heap_new((size_t)(box_nodes(&nodes) * plan->moments) * plan_value_size(plan));
  const icosa_status status =
      moments ? patch_read(solver, &nodes, moments, &patch, error) : OUT_OF_MEMORY(error);
  if (status == ICOSA_OK) {
#pragma omp parallel for num_threads(plan->threads) if (end - first > 16)
    for (int64_t line = first; line < end; line++)
      sample_line(&patch, request, line, values);
  }
  free(moments);
  return status;
}

icosa_status sample_points_on_host(icosa_solver *solver, const point_request *request,
                                   double *values, icosa_error *error) {
  const int64_t points = count_points(request);
  memset(values, 0, (size_t)(points * request->quantities) * sizeof *values);
  return sample_lines(solver, request, 0, request->scattered ? points : points / request->count[0],
                      values, error);
}

icosa_status sample_points(icosa_solver *solver, const point_request *request, double *values,
                           icosa_error *error) {
  backend *engine = solver->engine;
  if (!engine->ops->sample_points) return sample_points_on_host(solver, request, values, error);
  const quantity_units units = units_of(&solver->domain);
  return engine->ops->sample_points(engine, request, &units, values, error);
}
