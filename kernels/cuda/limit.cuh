/* The positivity limiter: one warp a cell, with the cell's nodes spread over its lanes. */
#ifndef KERNELS_LIMIT_CUH
#define KERNELS_LIMIT_CUH

#include "kernels/physics/limiter.h"
#include "nodes.cuh"

struct cell_rule {
  int points;
  real weight[ICOSA_MAX_ORDER + 1];
};

INLINE real sum_over_warp(real x) {
  for (int distance = WARP / 2; distance > 0; distance /= 2)
    x += __shfl_xor_sync(~0U, x, distance);
  return x;
}

INLINE real least_in_warp(real x) {
  for (int distance = WARP / 2; distance > 0; distance /= 2)
    x = value_min(x, __shfl_xor_sync(~0U, x, distance));
  return x;
}

/* Calls visit(node, its share in the mean) for this lane's nodes of the cell. */
template <int DIMENSIONS, typename Visit>
INLINE void visit_cell(const device_grid &grid, const cell_rule &rule, real *corner, Visit visit) {
  const int n = rule.points;
  for (int i = threadIdx.x; i < (DIMENSIONS == 3 ? n * n * n : n * n); i += WARP) {
    int at[3];
    unflatten(i, n, n, at);
    visit(node_at(corner + offset_of(&grid, at[0], at[1], at[2]), grid.slot_stride),
          rule.weight[at[0]] * rule.weight[at[1]] * (DIMENSIONS == 3 ? rule.weight[at[2]] : 1));
  }
}

template <int DIMENSIONS>
INLINE real scale_of_cell(const device_grid &grid, const cell_rule &rule, real *corner) {
  const fluid_kind kind = kind_of(DIMENSIONS, true);
  real mean[CONSERVED] = {}, here[CONSERVED], least = INFINITY, least_energy = INFINITY;
  visit_cell<DIMENSIONS>(grid, rule, corner, [&](node n, real share) {
    sum_conserved(&constants.physics, n, here, kind);
    UNROLL
    for (int i = 0; i < CONSERVED; i++)
      mean[i] += share * here[i];
    least = value_min(least, here[CONSERVED_MASS]);
    least_energy = value_min(least_energy, internal_energy(here, here, 0));
  });
  UNROLL
  for (int i = 0; i < CONSERVED; i++)
    mean[i] = sum_over_warp(mean[i]);
  const real scale =
      scale_to_keep((real)LEAST_DENSITY_SHARE, mean[CONSERVED_MASS], least_in_warp(least));
  if (scale < 1) {
    least_energy = INFINITY;
    visit_cell<DIMENSIONS>(grid, rule, corner, [&](node n, real) {
      sum_conserved(&constants.physics, n, here, kind);
      least_energy = value_min(least_energy, internal_energy(mean, here, scale));
    });
  }
  return scale * scale_to_keep((real)LEAST_ENERGY_SHARE, internal_energy(mean, mean, 0),
                               least_in_warp(least_energy));
}

/* The cell numbered `index`, of `cells` along each axis. */
template <int DIMENSIONS>
INLINE void limit_cell(const device_grid &grid, const cell_rule &rule, real *populations,
                       const int cells[3], int index) {
  int cell[3];
  unflatten(index, cells[0], cells[1], cell);
  real *corner = populations + offset_of(&grid, cell[0], cell[1], cell[2]) * rule.points;
  const real scale = scale_of_cell<DIMENSIONS>(grid, rule, corner);
  for (int slot = 0; slot < 2 * constants.physics.velocities && scale < 1; slot++) {
    real mean = 0;
    visit_cell<DIMENSIONS>(grid, rule, corner,
                           [&](node n, real share) { mean += share * get(n, slot); });
    mean = sum_over_warp(mean);
    visit_cell<DIMENSIONS>(grid, rule, corner, [&](node n, real) {
      put(n, slot, mean + scale * (get(n, slot) - mean));
    });
  }
}

template <int DIMENSIONS>
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    limit_cells(const __grid_constant__ device_grid grid, const __grid_constant__ cell_rule rule,
                real *populations) {
  const int cells[3] = {grid.nodes[0] / rule.points, grid.nodes[1] / rule.points,
                        max(1, grid.nodes[2] / rule.points)};
  const int index = blockIdx.x * NODE_ROWS + threadIdx.y;
  if (index < cells[0] * cells[1] * cells[2])
    limit_cell<DIMENSIONS>(grid, rule, populations, cells, index);
}

#endif
