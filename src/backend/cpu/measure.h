/* The vector kernel of the diagnostics. It takes one row of cells at a time, and sums the rows in a
 * fixed order, so that the result does not depend on the threads. */
#pragma once

#include "backend/cpu/cell_rows.h"
#include "kernels/physics/integrands.h"

typedef double wide_value __attribute__((vector_size(LANES * sizeof(double))));

/* Computing the moments has prefetched the even arrays. */
INLINE void prefetch_odd_arrays(const cpu_solver *self, const real *nodes, const fluid_kind kind) {
  const int64_t stride = self->store.array_stride;
  const int velocities = self->tables->physics.velocities;
  for (int family = 0; family <= kind.compressible; family++, nodes += velocities * stride)
    for (int array = 1; array < velocities; array += 2)
      __builtin_prefetch(nodes + array * stride, 0, 2);
}

INLINE void sum_points(const cpu_solver *self, const cell_row *cells, int x, const point_vector *at,
                       wide_value *sums, value *maxima, const fluid_kind kind, const int points) {
  const struct cpu_tables *tables = self->tables;
  const int64_t layers = kind.dimensions == 3 ? points : 1, field = points * layers * LANES;
  value partial[MEANS] = {{0}};
  for (int64_t k = 0; k < layers; k++)
    for (int64_t j = 0; j < points; j++) {
      const int64_t row = k * points + j;
      if (x < tables->row_length) prefetch_odd_arrays(self, cells->upcoming[row] + x, kind);
      const value share = cells->share[row] * load(tables->x_share + x); /* 0 in a layer */
      value gradient[3][3] = {{{0}}}, here[TOTALS];
      add_gradient(cells, at, j, k, gradient, kind, points);
      integrands(&tables->physics, at->moments + row * LANES, field, gradient, here, kind);
      UNROLL
      for (int i = 0; i < MEANS; i++)
        partial[i] += cells->share[row] * here[i];
      UNROLL
      for (int i = MEANS; i < TOTALS; i++)
        maxima[i - MEANS] =
            value_max(maxima[i - MEANS], if_less(splat(0), share, here[i], splat(-1)));
    }
  UNROLL
  for (int i = 0; i < MEANS; i++)
    sums[i] += __builtin_convertvector(load(tables->x_share + x) * partial[i], wide_value);
}

INLINE void sum_cells(const cpu_solver *self, const cell_row *cells, wide_value *sums,
                      value *maxima, const fluid_kind kind) {
  const struct cpu_tables *tables = self->tables;
  const int points = self->store.head.plan->axis[1].grid.cell.points;
  point_vector at = before_first_points(self, cells);
  for (int x = 0; x < tables->point_pitch; x += LANES) {
    take_next_points(self->store.head.plan, cells, &at);
    if (points == 5)
      sum_points(self, cells, x, &at, sums, maxima, kind, 5);
    else
      sum_points(self, cells, x, &at, sums, maxima, kind, points);
  }
}

/* The sum over the row of cells, each weighted by its share of the x axis. */
static double noise_of_cells(const cpu_solver *self, const cell_row *cells) {
  const step_plan *plan = self->store.head.plan;
  const grid_axis *x = &plan->axis[0].grid;
  const int64_t step[3] = {1, cells->lines.stride, x->cell.points * cells->lines.stride};
  double sum = 0;
  for (int cell = 0; cell < x->cells; cell++) {
    double squares = 0;
    for (int a = 0; a < plan->dimensions; a++) {
      const real *corner = cells->lines.first + (MOMENT_VELOCITY + a) * cells->rows * step[1] +
                           cell * x->cell.stride;
      for (int b = 0; b < plan->dimensions; b++) {
        double highest = 0;
        for (int k = 0; k < x->cell.points; k++)
          highest += x->cell.highest[k] * corner[k * step[b]];
        squares += highest * highest;
      }
    }
    sum += squares * plan->axis[0].rule.share[cell * x->cell.points];
  }
  return sum * cells->share[0] / pow(x->cell.weight[0], plan->dimensions);
}

static void measure_cells(const cpu_solver *self, const cell_row *cells) {
  double *totals =
      self->tables->row_totals[cells->y + cells->z * self->store.head.plan->axis[1].grid.cells];
  wide_value sums[MEANS] = {{0}};
  value maxima[TOTALS - MEANS];
  for (int i = MEANS; i < TOTALS; i++)
    maxima[i - MEANS] = splat(-INFINITY);
  WITH_FLUID_KIND(self->store.head.plan, sum_cells, self, cells, sums, maxima);
  clear_totals(totals);
  for (int lane = 0; lane < LANES; lane++)
    for (int i = 0; i < TOTALS; i++)
      add_to_total(totals, i, i < MEANS ? sums[i][lane] : maxima[i - MEANS][lane]);
  totals[MEAN_NOISE2] = noise_of_cells(self, cells);
}

static icosa_status measure(backend *head, double totals[TOTALS], icosa_error *error) {
  const cpu_solver *self = entered(head, error);
  const step_plan *plan = head->plan;
  const int rows = plan->axis[1].grid.cells * plan->axis[2].grid.cells;
  for_each_cell_row(self, measure_cells);
  clear_totals(totals);
  for (int row = 0; row < rows; row++)
    for (int i = 0; i < TOTALS; i++)
      add_to_total(totals, i, self->tables->row_totals[row][i]);
  return ICOSA_OK;
}
