/* The vector kernel of the diagnostics. It takes one row of cells at a time, and sums the rows in a
 * fixed order, so that the result does not depend on the threads. */
#ifndef BACKEND_CPU_MEASURE_H
#define BACKEND_CPU_MEASURE_H

#include "backend/cpu/nodewise.h"
#include "kernels/integrands.h"

/* The fields of each row of quadrature points: the state, then the slope of the velocity along x.
 */
enum { X_SLOPE = STATE_MOMENTS, POINT_FIELDS = X_SLOPE + 3 };

typedef double wide_value __attribute__((vector_size(LANES * sizeof(double))));

/* Evaluates the row of nodes (y, z) at the quadrature points along x. */
static void expand_row(const cpu_solver *self, int y, int z, const real *upcoming, real *out) {
  const step_plan *plan = self->store.head.plan;
  const struct cpu_tables *tables = self->tables;
  const grid_axis *x_axis = &plan->axis[0].grid;
  const row_set lines = {own_workspace(self)->cell + tables->line_margin, tables->line_pitch};
  const int64_t slot_stride = self->store.slot_stride, pitch = tables->point_pitch;
  const int fields = min_int(plan->moments, STATE_MOMENTS);
  for (int x = 0; x < tables->row_length; x += LANES)
    vector_moments(self, (node){store_at(self, x, y, z), slot_stride, upcoming + x},
                   lines.first + x, lines.stride);
  for (int field = 0; field < fields; field++) {
    real *line = lines.first + field * lines.stride;
    store_loose(line + x_axis->nodes, splat(line[0]));
  }
  apply_within(&tables->x_value, lines, (row_set){out, pitch}, fields);
  apply_within(&tables->x_slope,
               (row_set){lines.first + MOMENT_VELOCITY * lines.stride, lines.stride},
               (row_set){out + X_SLOPE * pitch, pitch}, plan->dimensions);
}

/* A row of quadrature points within its cell's rows. */
typedef struct {
  const real *fields;
  const real *cell_start[3], *slope[3]; /* along y and z */
  int64_t stride[3];
  double share;
  const real *upcoming; /* a row of nodes, whose even slots the moments have prefetched */
} point_row;

INLINE void sum_points(const cpu_solver *self, const point_row *row, wide_value *sums,
                       value *maxima, const fluid_kind kind, const int points) {
  const struct cpu_tables *tables = self->tables;
  const int64_t pitch = tables->point_pitch;
  const int64_t pair_stride = 2 * self->store.slot_stride;
  const int velocities = tables->physics.velocities;
  value partial[MEANS] = {{0}};
  for (int x = 0; x < pitch; x += LANES) {
    for (int family = 0; family <= kind.compressible && x < tables->row_length; family++) {
      const real *odd = row->upcoming + (family * velocities + 1) * self->store.slot_stride + x;
      for (int pair = 0; pair < velocities / 2; pair++)
        __builtin_prefetch(odd + pair * pair_stride, 0, 2);
    }

    const flow_state s = load_state(row->fields + x, pitch, kind);
    value gradient[3][3] = {{{0}}}, here[TOTALS];
    UNROLL
    for (int a = 0; a < kind.dimensions; a++) {
      gradient[a][0] = load(row->fields + (X_SLOPE + a) * pitch + x);
      UNROLL
      for (int b = 1; b < kind.dimensions; b++)
        for (int k = 0; k < points; k++)
          gradient[a][b] += row->slope[b][k] * load(row->cell_start[b] + k * row->stride[b] +
                                                    (MOMENT_VELOCITY + a) * pitch + x);
    }
    integrands(&tables->physics, &s, gradient, here, kind);
    UNROLL
    for (int i = 0; i < MEANS; i++)
      partial[i] += load(tables->x_share + x) * here[i];
    UNROLL
    for (int i = MEANS; i < TOTALS; i++)
      maxima[i - MEANS] = value_max(maxima[i - MEANS], here[i]);
  }
  for (int i = 0; i < MEANS; i++)
    sums[i] += row->share * __builtin_convertvector(partial[i], wide_value);
}

INLINE void sum_row(const cpu_solver *self, const point_row *row, wide_value *sums, value *maxima,
                    const fluid_kind kind) {
  const int points = self->store.head.plan->axis[1].grid.cell.points;
  if (points == 5)
    sum_points(self, row, sums, maxima, kind, 5);
  else
    sum_points(self, row, sums, maxima, kind, points);
}

static int node_of_point(const axis_plan *axis, int64_t point) {
  return axis->rule.value.start[point] % axis->grid.nodes;
}

/* The same row of the next cell. */
static const real *upcoming_row(const cpu_solver *self, int64_t point_y, int64_t point_z) {
  const axis_plan *axis = self->store.head.plan->axis;
  const int y = (node_of_point(&axis[1], point_y) + axis[1].grid.cell.stride) % axis[1].grid.nodes;
  return store_at(self, 0, y, node_of_point(&axis[2], point_z));
}

/* `follows` says that this thread has just measured the cells before these along y. */
static void measure_cells(const cpu_solver *self, int cell_y, int cell_z, bool follows,
                          double totals[TOTALS]) {
  const step_plan *plan = self->store.head.plan;
  const struct cpu_tables *tables = self->tables;
  const axis_plan *y = &plan->axis[1], *z = &plan->axis[2];
  const int ny = y->grid.cell.points, nz = z->grid.cell.points;
  const int64_t y_stride = (int64_t)POINT_FIELDS * tables->point_pitch, z_stride = ny * y_stride;
  real *rows = own_workspace(self)->cell + (int64_t)MOST_MOMENTS * tables->line_pitch;
  for (int k = 0; k < nz; k++)
    for (int j = 0; j < ny; j++) {
      const int64_t point_y = cell_y * ny + j, point_z = cell_z * nz + k;
      real *out = rows + j * y_stride + k * z_stride;
      if (j == 0 && follows && y->grid.cell.stride < ny)
        copy_values(out, out + (ny - 1) * y_stride, (int)y_stride);
      else
        expand_row(self, node_of_point(y, point_y), node_of_point(z, point_z),
                   upcoming_row(self, point_y, point_z), out);
    }

  wide_value sums[MEANS] = {{0}};
  value maxima[TOTALS - MEANS];
  for (int i = MEANS; i < TOTALS; i++)
    maxima[i - MEANS] = splat(-INFINITY);
  for (int k = 0; k < nz; k++)
    for (int j = 0; j < ny; j++) {
      const int64_t point_y = cell_y * ny + j, point_z = cell_z * nz + k;
      const point_row row = {
          rows + j * y_stride + k * z_stride,
          {NULL, rows + k * z_stride, rows + j * y_stride},
          {NULL, tables->slope[1] + point_y * ny, tables->slope[2] + point_z * nz},
          {0, y_stride, z_stride},
          y->rule.share[point_y] * z->rule.share[point_z],
          upcoming_row(self, point_y, point_z)};
      WITH_FLUID_KIND(plan, sum_row, self, &row, sums, maxima);
    }
  clear_totals(totals);
  for (int lane = 0; lane < LANES; lane++)
    for (int i = 0; i < TOTALS; i++)
      add_to_total(totals, i, i < MEANS ? sums[i][lane] : maxima[i - MEANS][lane]);
}

static void measure(cpu_solver *self, double totals[TOTALS]) {
  const step_plan *plan = self->store.head.plan;
  update_acceleration(plan, &self->tables->physics);
  const int cells_y = plan->axis[1].grid.cells, rows = cells_y * plan->axis[2].grid.cells;
#pragma omp parallel num_threads(plan->threads)
  {
    int previous = -1;
#pragma omp for schedule(static)
    for (int row = 0; row < rows; row++) {
      const bool follows = row % cells_y > 0 && previous == row - 1;
      measure_cells(self, row % cells_y, row / cells_y, follows, self->tables->row_totals[row]);
      previous = row;
    }
  }
  clear_totals(totals);
  for (int row = 0; row < rows; row++)
    for (int i = 0; i < TOTALS; i++)
      add_to_total(totals, i, self->tables->row_totals[row][i]);
}

#endif
