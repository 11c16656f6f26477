/* The positivity limiter, then the collision, one row of cells at a time. */
#ifndef BACKEND_CPU_LIMIT_H
#define BACKEND_CPU_LIMIT_H

#include "backend/cpu/pass.h"
#include "kernels/physics/limiter.h"

/* Over the rows of a row of cells, at each x. */
enum { LEAST_MASS, MOST_MASS, LEAST_INTERNAL, MOST_ENERGY, EXTREMES };

typedef struct {
  int count;
  real *stored[MAX_POINTS * MAX_POINTS];
  real share[MAX_POINTS * MAX_POINTS]; /* in a cell's mean, along y and z */
  real *conserved;                     /* by row, quantity and x; then the extremes */
  int64_t pitch;
} limited_rows;

static inline real *extremes_of(const limited_rows *rows) {
  return rows->conserved + rows->pitch * CONSERVED * rows->count;
}

INLINE void survey_rows(const cpu_solver *self, const limited_rows *rows, const fluid_kind kind) {
  real *extremes = extremes_of(rows);
  for (int row = 0; row < rows->count && kind.compressible; row++)
    for (int x = 0; x < rows->pitch; x += LANES) {
      value c[CONSERVED];
      sum_conserved(&self->tables->physics, node_at(rows->stored[row] + x, self->store.slot_stride),
                    c, kind);
      UNROLL
      for (int i = 0; i < CONSERVED; i++)
        store(rows->conserved + (row * CONSERVED + i) * rows->pitch + x, c[i]);
      const value *p = c + CONSERVED_MOMENTUM, mass = c[CONSERVED_MASS],
                  energy = c[CONSERVED_ENERGY];
      const value here[EXTREMES] = {mass, mass, energy - dot(p, p, kind) / mass, energy};
      UNROLL
      for (int i = 0; i < EXTREMES; i++) {
        real *kept = extremes + i * rows->pitch + x;
        const bool least = i == LEAST_MASS || i == LEAST_INTERNAL;
        store(kept, row == 0 ? here[i]
                    : least  ? value_min(load(kept), here[i])
                             : value_max(load(kept), here[i]));
      }
    }
}

/* Nearly every cell is, and its extremes show that without its mean. */
static bool is_clearly_positive(const limited_rows *rows, int first, int points) {
  real low_mass = INFINITY, high_mass = 0, low_energy = INFINITY, high_energy = 0;
  for (const real *at = extremes_of(rows) + first, *end = at + points; at < end; at++) {
    const int64_t n = rows->pitch;
    low_mass = at[LEAST_MASS * n] < low_mass ? at[LEAST_MASS * n] : low_mass;
    high_mass = at[MOST_MASS * n] > high_mass ? at[MOST_MASS * n] : high_mass;
    low_energy = at[LEAST_INTERNAL * n] < low_energy ? at[LEAST_INTERNAL * n] : low_energy;
    high_energy = at[MOST_ENERGY * n] > high_energy ? at[MOST_ENERGY * n] : high_energy;
  }
  return low_mass >= (real)LEAST_DENSITY_SHARE * high_mass &&
         low_energy >= (real)LEAST_ENERGY_SHARE * high_energy;
}

static void conserved_at(const limited_rows *rows, int row, int x, real out[CONSERVED]) {
  for (int i = 0; i < CONSERVED; i++)
    out[i] = rows->conserved[(row * CONSERVED + i) * rows->pitch + x];
}

static real scale_of_cell(const limited_rows *rows, const basis *cell, int first) {
  const int n = cell->points;
  real mean[CONSERVED] = {0}, here[CONSERVED], least = INFINITY;
  for (int i = 0; i < rows->count * n; i++) {
    conserved_at(rows, i / n, first + i % n, here);
    for (int k = 0; k < CONSERVED; k++)
      mean[k] += rows->share[i / n] * (real)cell->weight[i % n] * here[k];
    least = REAL_FUNCTION(fmin)(least, here[CONSERVED_MASS]);
  }
  const real scale = scale_to_keep((real)LEAST_DENSITY_SHARE, mean[CONSERVED_MASS], least);
  least = INFINITY;
  for (int i = 0; i < rows->count * n; i++) {
    conserved_at(rows, i / n, first + i % n, here);
    least = REAL_FUNCTION(fmin)(least, internal_energy(mean, here, scale));
  }
  return scale * scale_to_keep((real)LEAST_ENERGY_SHARE, internal_energy(mean, mean, 0), least);
}

static void limit_cell(const cpu_solver *self, const limited_rows *rows, const basis *cell,
                       int first) {
  const real scale = scale_of_cell(rows, cell, first);
  for (int slot = 0; slot < self->store.head.plan->populations && scale < 1; slot++) {
    const int64_t from = first + slot * self->store.slot_stride;
    real mean = 0;
    for (int row = 0; row < rows->count; row++)
      for (int i = 0; i < cell->points; i++)
        mean += rows->share[row] * (real)cell->weight[i] * rows->stored[row][from + i];
    for (int row = 0; row < rows->count; row++)
      for (real *f = rows->stored[row] + from, *end = f + cell->points; f < end; f++)
        *f = mean + scale * (*f - mean);
  }
}

static void limit_and_collide_cells(const cpu_solver *self, int cell_y, int cell_z) {
  const step_plan *plan = self->store.head.plan;
  const basis *x = &plan->axis[0].grid.cell, *y = &plan->axis[1].grid.cell,
              *z = &plan->axis[2].grid.cell;
  limited_rows rows = {.count = y->points * z->points,
                       .conserved = own_workspace(self)->conserved,
                       .pitch = self->tables->row_length};
  int first_node[MAX_POINTS * MAX_POINTS][3];
  for (int row = 0; row < rows.count; row++) {
    int *at = first_node[row];
    at[0] = 0, at[1] = cell_y * y->points + row % y->points,
    at[2] = cell_z * z->points + row / y->points;
    rows.stored[row] = store_at(self, 0, at[1], at[2]);
    rows.share[row] = (real)(y->weight[row % y->points] * z->weight[row / y->points]);
  }
  WITH_FLUID_KIND(plan, survey_rows, self, &rows);
  for (int first = 0; first < plan->axis[0].grid.nodes; first += x->points)
    if (!is_clearly_positive(&rows, first, x->points)) limit_cell(self, &rows, x, first);
  const int64_t to_next =
      cell_y + 1 < plan->axis[1].grid.cells ? y->points * self->store.stride[1] : 0;
  for (int row = 0; row < rows.count; row++)
    collide_row(self, (node){rows.stored[row], self->store.slot_stride, rows.stored[row] + to_next},
                first_node[row], self->tables->row_length);
}

static void limit_and_collide(cpu_solver *self) {
  const step_plan *plan = self->store.head.plan;
#pragma omp parallel for collapse(2) num_threads(plan->threads) schedule(static)
  for (int z = 0; z < plan->axis[2].grid.cells; z++)
    for (int y = 0; y < plan->axis[1].grid.cells; y++)
      limit_and_collide_cells(self, y, z);
}

#endif
