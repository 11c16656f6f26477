/* The positivity limiter: one warp a cell, with the cell's nodes spread over its lanes. */
#ifndef KERNELS_LIMIT_CUH
#define KERNELS_LIMIT_CUH

#include "kernels/physics/limiter.h"
#include "step.cuh"

struct limit_arguments {
  device_grid grid;
  real *populations;
  int cells[3], points;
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
INLINE void visit_cell(const limit_arguments &job, real *corner, Visit visit) {
  const int n = job.points;
  for (int i = threadIdx.x; i < (DIMENSIONS == 3 ? n * n * n : n * n); i += WARP) {
    int at[3];
    unflatten(i, n, n, at);
    visit(node_at(corner + offset_of(&job.grid, at[0], at[1], at[2]), job.grid.slot_stride),
          job.weight[at[0]] * job.weight[at[1]] * (DIMENSIONS == 3 ? job.weight[at[2]] : 1));
  }
}

template <int DIMENSIONS> INLINE real scale_of_cell(const limit_arguments &job, real *corner) {
  const fluid_kind kind = kind_of(DIMENSIONS, true);
  real mean[CONSERVED] = {}, here[CONSERVED], least = INFINITY, least_energy = INFINITY;
  visit_cell<DIMENSIONS>(job, corner, [&](node n, real share) {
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
    visit_cell<DIMENSIONS>(job, corner, [&](node n, real) {
      sum_conserved(&constants.physics, n, here, kind);
      least_energy = value_min(least_energy, internal_energy(mean, here, scale));
    });
  }
  return scale * scale_to_keep((real)LEAST_ENERGY_SHARE, internal_energy(mean, mean, 0),
                               least_in_warp(least_energy));
}

template <int DIMENSIONS>
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    limit_cells(const __grid_constant__ limit_arguments job) {
  int cell[3];
  unflatten(blockIdx.x * NODE_ROWS + threadIdx.y, job.cells[0], job.cells[1], cell);
  if (cell[2] >= job.cells[2]) return;
  real *corner = job.populations + offset_of(&job.grid, cell[0], cell[1], cell[2]) * job.points;
  const real scale = scale_of_cell<DIMENSIONS>(job, corner);
  for (int slot = 0; slot < 2 * constants.physics.velocities && scale < 1; slot++) {
    real mean = 0;
    visit_cell<DIMENSIONS>(job, corner, [&](node n, real share) { mean += share * get(n, slot); });
    mean = sum_over_warp(mean);
    visit_cell<DIMENSIONS>(
        job, corner, [&](node n, real) { put(n, slot, mean + scale * (get(n, slot) - mean)); });
  }
}

#endif
