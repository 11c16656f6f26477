/* The positivity limiter. A pass sums each row's moments while the row is in cache, so that only
 * the sums are read again. */
#pragma once

#include "backend/cpu/tables.h"
#include "kernels/physics/limiter.h"

static inline node sums_at(const cpu_solver *self, int x, int y, int z) {
  const int64_t row = (int64_t)z * self->store.head.plan->axis[1].grid.nodes + y,
                length = self->tables->row_length;
  return node_at(self->tables->sums + row * CONSERVED * length + x, length);
}

/* The model of a 2-D set has zeros along z. */
static void sum_row_moments(const cpu_solver *self, real *row, const int at[3], int columns) {
  for (int x = 0; x < columns; x += LANES)
    put_sums(&self->tables->physics, node_at(row + x, self->store.array_stride),
             sums_at(self, at[0] + x, at[1], at[2]), false, kind_of(3, true));
}

INLINE real largest_lane(value x) {
  real largest = x[0];
  for (int lane = 1; lane < LANES; lane++)
    largest = x[lane] > largest ? x[lane] : largest;
  return largest;
}

/* Nearly all cells need no limiting. The extremes of the vectors that hold them show that, without
 * taking a mean. */
static bool are_clearly_positive(const cpu_solver *self, const node_range *cells) {
  value least_mass = splat(INFINITY), least_internal = least_mass, most_mass = splat(0),
        most_energy = most_mass;
  for (int z = cells->from[2]; z < cells->to[2]; z++)
    for (int y = cells->from[1]; y < cells->to[1]; y++)
      for (int x = cells->from[0] / LANES * LANES; x < cells->to[0]; x += LANES) {
        const node n = sums_at(self, x, y, z);
        const value mass = 1 + get(n, SUM_MASS),
                    energy = self->tables->physics.two_cv + get(n, SUM_ENERGY),
                    p[3] = {get(n, SUM_MOMENTUM), get(n, SUM_MOMENTUM + 1),
                            get(n, SUM_MOMENTUM + 2)};
        least_mass = value_min(least_mass, mass), most_mass = value_max(most_mass, mass);
        least_internal = value_min(least_internal, energy - dot(p, p, kind_of(3, true)) / mass);
        most_energy = value_max(most_energy, energy);
      }
  const value room =
      value_min(least_mass * (1 / (real)MIN_DENSITY_SHARE) - largest_lane(most_mass),
                least_internal * (1 / (real)MIN_ENERGY_SHARE) - largest_lane(most_energy));
  return largest_lane(-room) <= 0;
}

static void limit_at(const cpu_solver *self, int x, int y, int z) {
  const step_plan *plan = self->store.head.plan;
  const int64_t *stride = self->store.stride, length = self->tables->row_length;
  const cell_arrays sums = {sums_at(self, x, y, z).first,
                            CONSERVED * length,
                            CONSERVED * length * plan->axis[1].grid.nodes,
                            length,
                            true,
                            NULL};
  const cell_arrays populations = {store_at(self, x, y, z),  stride[1], stride[2],
                                   self->store.array_stride, false,     NULL};
  limit_cell(&self->tables->physics, &sums, &populations, kind_of(plan->dimensions, true));
}

static void limit(cpu_solver *self) {
  const step_plan *plan = self->store.head.plan;
  enum { NODES_AT_A_GLANCE = 16 }; /* along x; the widest vector */
  const node_range all = plan_range(plan);
  const int n = plan->axis[0].grid.cell.points, layers = plan->axis[2].grid.cell.points,
            together = round_up(NODES_AT_A_GLANCE, n);
  trace_begin("limiter");
#pragma omp parallel for collapse(2) num_threads(plan->threads) schedule(guided)
  for (int z = 0; z < all.to[2]; z += layers)
    for (int y = 0; y < all.to[1]; y += n)
      for (int first = 0; first < all.to[0]; first += together) {
        const node_range cells = {{first, y, z},
                                  {min_int(first + together, all.to[0]), y + n, z + layers}};
        if (are_clearly_positive(self, &cells)) continue;
        for (int x = first; x < cells.to[0]; x += n)
          limit_at(self, x, y, z);
      }
  trace_end();
}
