/* The calls of grid.h: those that all kinds of grid share, and those that each answers itself. */
#include "base/error.h"
#include "grid/kinds.h"
#include "problem/require.h"

#include <string.h>

icosa_status grid_create(const icosa_problem *problem, arena *memory, const flow_grid **grid,
                         icosa_error *error) {
  return (problem->mesh.file ? mesh_grid_create : box_grid_create)(problem, memory, grid, error);
}

int grid_find_boundary(const flow_grid *grid, const char *name) {
  for (int b = 0; b < grid->boundary_count; b++)
    if (strcmp(grid->boundaries[b].name, name) == 0) return b;
  return -1;
}

icosa_status grid_require_inside(const flow_grid *grid, int axis, double x, icosa_error *error) {
  const double from = grid->from[axis], to = grid->to[axis], slack = 1e-9 * (to - from);
  if (grid->periodic[axis] ? isfinite(x) : x >= from - slack && x <= to + slack) return ICOSA_OK;
  return BAD_INPUT(error, "%c = %g lies outside the grid, which runs from %g to %g",
                   AXIS_NAME(axis), x, from, to);
}

bool grid_covers(const flow_grid *grid, const double x[3]) {
  return !grid->mesh || quad_mesh_place_of(grid->mesh, (vector2){x[0], x[1]}).cell >= 0;
}

const flow_grid *grid_with_nodes(const flow_grid *grid, bool shared) {
  return grid->ops->with_nodes(grid, shared);
}

double grid_boundary_distance(const flow_grid *grid, int boundary, const double x[3]) {
  return grid->ops->boundary_distance(grid, boundary, x);
}

void grid_project(const flow_grid *grid, int boundary, const double x[3], double nearest[3],
                  double normal[3]) {
  grid->ops->project(grid, boundary, x, nearest, normal);
}

vector grid_spacing(const flow_grid *grid, vector x) { return grid->ops->spacing(grid, x); }

double grid_cell_width(const flow_grid *grid, int axis, double fraction) {
  return grid->ops->cell_width(grid, axis, fraction);
}

double grid_coordinate(const flow_grid *grid, int axis, icosa_sampling sampling, int index) {
  return grid->ops->coordinate(grid, axis, sampling, index);
}

double grid_node_volume(const flow_grid *grid, int64_t node) {
  return grid->ops->node_volume(grid, node);
}

node_sample grid_sample(const flow_grid *grid, int max_nodes, int boundary) {
  return grid->ops->sample(grid, max_nodes, boundary);
}

node_sample grid_centred_sample(const flow_grid *grid, int per_axis) {
  return grid->ops->centred_sample(grid, per_axis);
}

void sample_position(const node_sample *sample, int index, double position[3]) {
  sample->grid->ops->position(sample, index, position);
}
