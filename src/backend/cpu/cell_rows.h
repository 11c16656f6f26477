/* Computes the moments and gradients at the quadrature points, one row of cells at a time. */
#pragma once

#include "backend/cpu/nodewise.h"

/* One row of cells along x. Its rows of nodes are numbered along y first. */
typedef struct {
  int y, z, rows;
  row_set lines;        /* the moments on each of them, one field after another */
  const real *slope[3]; /* along y and z */
  real share[MAX_POINTS * MAX_POINTS];
  const real *upcoming[MAX_POINTS * MAX_POINTS]; /* the same rows of the next cells */
} cell_row;

/* Goes through an operator along x one vector of outputs at a time. */
typedef struct {
  const lane_group *group;
  int repeat;
} lane_cursor;

static void apply_next_vector(lane_cursor *cursor, row_set in, real *out, int count) {
  lane_group one = *cursor->group;
  one.first = 0, one.repeats = 1, one.offset += cursor->repeat * LANES;
  apply_along(&(lane_op){.group_count = 1, .groups = &one}, in, (row_set){out, LANES}, count);
  if (++cursor->repeat == cursor->group->repeats) *cursor = (lane_cursor){cursor->group + 1, 0};
}

/* Fills one row of `cells` from the grid's. The node after the last is the first, if x wraps. */
static void read_row(const cpu_solver *self, const cell_row *cells, int row, real *nodes) {
  const step_plan *plan = self->store.head.plan;
  real *line = cells->lines.first + row * cells->lines.stride;
  const int64_t field_stride = cells->rows * cells->lines.stride;
  row_moments(self, (node){nodes, self->store.array_stride, cells->upcoming[row]}, line,
              field_stride, self->tables->row_length);
  for (int field = 0; field < plan->moments; field++, line += field_stride)
    store_loose(line + plan->axis[0].grid.nodes, splat(line[0]));
}

/* For nodes within twice the axis. A division would show in the profile. */
static int wrapped(const axis_plan *axis, int index) {
  return index < axis->grid.nodes ? index : index - axis->grid.nodes;
}

static void read_cells(const cpu_solver *self, cell_row *cells) {
  const step_plan *plan = self->store.head.plan;
  const struct cpu_tables *tables = self->tables;
  const axis_plan *y = &plan->axis[1], *z = &plan->axis[2];
  const int ny = y->grid.cell.points, nz = z->grid.cell.points;
  cells->rows = ny * nz;
  cells->lines = (row_set){own_workspace(self)->cell + tables->row_margin, tables->row_pitch};
  cells->slope[1] = tables->slope[1] + (int64_t)cells->y * ny * ny;
  cells->slope[2] = tables->slope[2] + (int64_t)cells->z * nz * nz;
  for (int k = 0, row = 0; k < nz; k++)
    for (int j = 0; j < ny; j++, row++) {
      const int64_t point_y = (int64_t)cells->y * ny + j, point_z = (int64_t)cells->z * nz + k;
      const int node_y = wrapped(y, y->rule.value.start[point_y]),
                node_z = wrapped(z, z->rule.value.start[point_z]);
      cells->share[row] = (real)(y->rule.share[point_y] * z->rule.share[point_z]);
      cells->upcoming[row] = store_at(self, 0, wrapped(y, node_y + y->grid.cell.stride), node_z);
      read_row(self, cells, row, store_at(self, 0, node_y, node_z));
    }
}

/* Calls `visit` for each row of cells, on all threads. */
static void for_each_cell_row(const cpu_solver *self,
                              void (*visit)(const cpu_solver *, const cell_row *)) {
  const step_plan *plan = self->store.head.plan;
  const int cells_y = plan->axis[1].grid.cells, rows = cells_y * plan->axis[2].grid.cells;
#pragma omp parallel for num_threads(plan->threads) schedule(static)
  for (int row = 0; row < rows; row++) {
    cell_row cells;
    cells.y = row % cells_y, cells.z = row / cells_y;
    read_cells(self, &cells);
    visit(self, &cells);
  }
}

/* One vector of points along x on all the cells' rows, field by field. It stays in the level-1
 * cache. */
typedef struct {
  real *moments, *x_slope;
  lane_cursor values, slopes;
} point_vector;

static point_vector before_first_points(const cpu_solver *self, const cell_row *cells) {
  real *moments = own_workspace(self)->points;
  return (point_vector){moments,
                        moments + (int64_t)self->store.head.plan->moments * cells->rows * LANES,
                        {self->tables->x_value.groups, 0},
                        {self->tables->x_slope.groups, 0}};
}

static void take_next_points(const step_plan *plan, const cell_row *cells, point_vector *at) {
  const row_set velocity = {cells->lines.first +
                                cells->lines.stride * cells->rows * MOMENT_VELOCITY,
                            cells->lines.stride};
  apply_next_vector(&at->values, cells->lines, at->moments, plan->moments * cells->rows);
  apply_next_vector(&at->slopes, velocity, at->x_slope, plan->dimensions * cells->rows);
}

/* Adds to `gradient` that on row j of layer k. */
INLINE void add_gradient(const cell_row *cells, const point_vector *at, int64_t j, int64_t k,
                         value gradient[3][3], const fluid_kind kind, const int points) {
  const int64_t field = (int64_t)points * (kind.dimensions == 3 ? points : 1) * LANES;
  UNROLL
  for (int a = 0; a < kind.dimensions; a++) {
    const real *u = at->moments + (MOMENT_VELOCITY + a) * field;
    gradient[a][0] += load(at->x_slope + a * field + (k * points + j) * LANES);
    for (int n = 0; n < points; n++) {
      gradient[a][1] += cells->slope[1][j * points + n] * load(u + (k * points + n) * LANES);
      if (kind.dimensions == 3)
        gradient[a][2] += cells->slope[2][k * points + n] * load(u + (n * points + j) * LANES);
    }
  }
}
