/* The vector kernel of the subgrid model. */
#pragma once

#include "backend/cpu/cell_rows.h"
#include "kernels/physics/subgrid_models.h"

/* How many of a cell's points are nodes that take its gradient. */
static int points_owned(const grid_axis *axis, int cell) {
  return cell == axis->cells - 1 && !axis->wraps ? axis->cell.points : axis->cell.stride;
}

/* A shared node is written twice, and last by its upper cell. */
INLINE void scatter_points(const axis_plan *axis, int first, value viscosity, real *row) {
  const int *nodes = axis->rule.value.start + first;
  for (int lane = 0; lane < min_int(LANES, axis->rule.value.rows - first); lane++)
    if (nodes[lane] < axis->grid.nodes) row[nodes[lane]] = viscosity[lane];
}

INLINE void model_cells(const cpu_solver *self, const cell_row *cells, const fluid_kind kind) {
  const step_plan *plan = self->store.head.plan;
  const axis_plan *y = &plan->axis[1], *z = &plan->axis[2];
  const int points = y->grid.cell.points;
  point_vector at = before_first_points(self, cells);
  for (int x = 0; x < self->tables->point_pitch; x += LANES) {
    take_next_points(plan, cells, &at);
    const value mixing =
        load(self->tables->x_mixing + x) *
        (real)(y->mixing[cells->y * points] * z->mixing[cells->z * z->grid.cell.points]);
    for (int k = 0; k < points_owned(&z->grid, cells->z); k++)
      for (int j = 0; j < points_owned(&y->grid, cells->y); j++) {
        value gradient[3][3] = {{{0}}};
        add_gradient(cells, &at, j, k, gradient, kind, points);
        real *row = store_at(self, 0, cells->y * y->grid.cell.stride + j,
                             cells->z * z->grid.cell.stride + k);
        scatter_points(&plan->axis[0], x, mixing * eddy_rate(plan->subgrid, gradient),
                       row + (plan->stepped_arrays + plan->eddy_field) * self->store.array_stride);
      }
  }
}

static void model_cell_row(const cpu_solver *self, const cell_row *cells) {
  WITH_FLUID_KIND(self->store.head.plan, model_cells, self, cells);
}

static icosa_status update_subgrid(backend *head, icosa_error *error) {
  const cpu_solver *self = entered(head, error);
  const step_plan *plan = head->plan;
  model *physics = &self->tables->physics;
  physics->eddy_field = -1; /* otherwise a thread would read what its neighbour writes */
  for_each_cell_row(self, model_cell_row);
  physics->eddy_field = plan->eddy_field;
  return ICOSA_OK;
}
