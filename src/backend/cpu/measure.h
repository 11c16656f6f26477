/* The vector kernel of the diagnostics. It takes one row of cells at a time, and sums the rows in a
 * fixed order, so that the result does not depend on the threads. */
#ifndef BACKEND_CPU_MEASURE_H
#define BACKEND_CPU_MEASURE_H

#include "backend/cpu/nodewise.h"
#include "kernels/physics/integrands.h"

typedef double wide_value __attribute__((vector_size(LANES * sizeof(double))));

/* One row of cells along x. Its rows of nodes are numbered along y first. */
typedef struct {
  int rows;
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

/* The paper's order has loops of its own. */
static void apply_next_vector(lane_cursor *cursor, row_set in, real *out, int count) {
  lane_group one = *cursor->group;
  one.first = 0, one.repeats = 1, one.offset += cursor->repeat * LANES;
  const row_set vectors = {out, LANES};
  if (CAN_PERMUTE && one.permuted && one.terms == 1)
    apply_group(&one, in, vectors, count, true, 1);
  else if (CAN_PERMUTE && one.permuted && one.terms == 5)
    apply_group(&one, in, vectors, count, true, 5);
  else
    apply_within(&(lane_op){.group_count = 1, .groups = &one}, in, vectors, count);
  if (++cursor->repeat == cursor->group->repeats) *cursor = (lane_cursor){cursor->group + 1, 0};
}

/* The moments prefetch the even slots. */
INLINE void prefetch_odd_slots(const cpu_solver *self, const real *nodes, const fluid_kind kind) {
  const int64_t stride = self->store.slot_stride;
  const int velocities = self->tables->physics.velocities;
  for (int family = 0; family <= kind.compressible; family++, nodes += velocities * stride)
    for (int slot = 1; slot < velocities; slot += 2)
      __builtin_prefetch(nodes + slot * stride, 0, 2);
}

/* Adds the vector of quadrature points at `x` of all the cells' rows. `state` and `x_slope` hold
 * them field by field, and stay in the level-1 cache. */
INLINE void sum_points(const cpu_solver *self, const cell_row *cells, int x, const real *state,
                       const real *x_slope, wide_value *sums, value *maxima, const fluid_kind kind,
                       const int points) {
  const struct cpu_tables *tables = self->tables;
  const int64_t layers = kind.dimensions == 3 ? points : 1, field = points * layers * LANES;
  value partial[MEANS] = {{0}};
  for (int64_t k = 0; k < layers; k++)
    for (int64_t j = 0; j < points; j++) {
      const int64_t row = k * points + j;
      if (x < tables->row_length) prefetch_odd_slots(self, cells->upcoming[row] + x, kind);
      const flow_state s = load_state(state + row * LANES, field, kind);
      value gradient[3][3] = {{{0}}}, here[TOTALS];
      UNROLL
      for (int a = 0; a < kind.dimensions; a++) {
        const real *u = state + (MOMENT_VELOCITY + a) * field;
        gradient[a][0] = load(x_slope + a * field + row * LANES);
        for (int n = 0; n < points; n++) {
          gradient[a][1] += cells->slope[1][j * points + n] * load(u + (k * points + n) * LANES);
          if (kind.dimensions == 3)
            gradient[a][2] += cells->slope[2][k * points + n] * load(u + (n * points + j) * LANES);
        }
      }
      const value sensor = tables->physics.shock_capturing
                               ? load(state + MOMENT_SENSOR * field + row * LANES)
                               : splat(0);
      const value solid = tables->physics.body_field < 0
                              ? splat(0)
                              : load(state + MOMENT_SOLID * field + row * LANES);
      integrands(&tables->physics, &s, sensor, solid, gradient, here, kind);
      UNROLL
      for (int i = 0; i < MEANS; i++)
        partial[i] += cells->share[row] * here[i];
      UNROLL
      for (int i = MEANS; i < TOTALS; i++)
        maxima[i - MEANS] = value_max(maxima[i - MEANS], here[i]);
    }
  UNROLL
  for (int i = 0; i < MEANS; i++)
    sums[i] += __builtin_convertvector(load(tables->x_share + x) * partial[i], wide_value);
}

INLINE void sum_cells(const cpu_solver *self, const cell_row *cells, wide_value *sums,
                      value *maxima, const fluid_kind kind) {
  const struct cpu_tables *tables = self->tables;
  const int points = self->store.head.plan->axis[1].grid.cell.points;
  const int state_rows = self->store.head.plan->moments * cells->rows;
  const row_set velocity = {cells->lines.first +
                                cells->lines.stride * cells->rows * MOMENT_VELOCITY,
                            cells->lines.stride};
  real *state = own_workspace(self)->points, *x_slope = state + (int64_t)state_rows * LANES;
  lane_cursor values = {tables->x_value.groups, 0}, slopes = {tables->x_slope.groups, 0};
  for (int x = 0; x < tables->point_pitch; x += LANES) {
    apply_next_vector(&values, cells->lines, state, state_rows);
    apply_next_vector(&slopes, velocity, x_slope, kind.dimensions * cells->rows);
    if (points == 5)
      sum_points(self, cells, x, state, x_slope, sums, maxima, kind, 5);
    else
      sum_points(self, cells, x, state, x_slope, sums, maxima, kind, points);
  }
}

/* Fills one row of `cells` from the grid's. The node after the last is the first, if x wraps. */
static void read_row(const cpu_solver *self, const cell_row *cells, int row, real *nodes) {
  const step_plan *plan = self->store.head.plan;
  real *line = cells->lines.first + row * cells->lines.stride;
  const int64_t field_stride = cells->rows * cells->lines.stride;
  row_moments(self, (node){nodes, self->store.slot_stride, cells->upcoming[row]}, line,
              field_stride, self->tables->row_length);
  for (int field = 0; field < plan->moments; field++, line += field_stride)
    store_loose(line + plan->axis[0].grid.nodes, splat(line[0]));
}

static void copy_row(const cpu_solver *self, const cell_row *cells, int to, int from) {
  const row_set lines = cells->lines;
  for (int64_t field = 0; field < self->store.head.plan->moments; field++)
    copy_values(lines.first + (field * cells->rows + to) * lines.stride,
                lines.first + (field * cells->rows + from) * lines.stride,
                self->tables->row_length + LANES);
}

/* For nodes within twice the axis. A division would show in the profile. */
static int wrapped(const axis_plan *axis, int index) {
  return index < axis->grid.nodes ? index : index - axis->grid.nodes;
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

/* `follows` says that this thread has just measured the cells before these along y. */
static void measure_cells(const cpu_solver *self, int cell_y, int cell_z, bool follows,
                          double totals[TOTALS]) {
  const step_plan *plan = self->store.head.plan;
  const struct cpu_tables *tables = self->tables;
  const axis_plan *y = &plan->axis[1], *z = &plan->axis[2];
  const int ny = y->grid.cell.points, nz = z->grid.cell.points;
  cell_row cells;
  cells.rows = ny * nz;
  cells.lines = (row_set){own_workspace(self)->cell + tables->line_margin, tables->line_pitch};
  cells.slope[1] = tables->slope[1] + (int64_t)cell_y * ny * ny;
  cells.slope[2] = tables->slope[2] + (int64_t)cell_z * nz * nz;
  for (int k = 0, row = 0; k < nz; k++)
    for (int j = 0; j < ny; j++, row++) {
      const int64_t point_y = (int64_t)cell_y * ny + j, point_z = (int64_t)cell_z * nz + k;
      const int node_y = wrapped(y, y->rule.value.start[point_y]),
                node_z = wrapped(z, z->rule.value.start[point_z]);
      cells.share[row] = (real)(y->rule.share[point_y] * z->rule.share[point_z]);
      cells.upcoming[row] = store_at(self, 0, wrapped(y, node_y + y->grid.cell.stride), node_z);
      if (j == 0 && follows && y->grid.cell.stride < ny)
        copy_row(self, &cells, row, row + ny - 1);
      else
        read_row(self, &cells, row, store_at(self, 0, node_y, node_z));
    }

  wide_value sums[MEANS] = {{0}};
  value maxima[TOTALS - MEANS];
  for (int i = MEANS; i < TOTALS; i++)
    maxima[i - MEANS] = splat(-INFINITY);
  WITH_FLUID_KIND(plan, sum_cells, self, &cells, sums, maxima);
  clear_totals(totals);
  for (int lane = 0; lane < LANES; lane++)
    for (int i = 0; i < TOTALS; i++)
      add_to_total(totals, i, i < MEANS ? sums[i][lane] : maxima[i - MEANS][lane]);
  totals[MEAN_NOISE2] = noise_of_cells(self, &cells);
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
