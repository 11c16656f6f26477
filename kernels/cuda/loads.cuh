/* Sums the momentum and heat that a body's penalty takes from the flow. */
#pragma once

#include "transfer.cuh"

enum { PENALTY_SUMS = 7 };

struct penalty_arguments {
  range_arguments range;
  const double *arms, *widths;
  const uint8_t *owners; /* at the range's first node, without padding; or NULL */
  int body;
  double *row_sums; /* a column of rows for each sum */
};

/* Works out the state before the penalty from the state after it. */
template <int DIMENSIONS, bool COMPRESSIBLE>
INLINE void add_penalty(const model *m, node n, node fields, const double arm[3], double volume,
                        double sums[PENALTY_SUMS]) {
  const fluid_kind kind = kind_of(DIMENSIONS, COMPRESSIBLE);
  const flow_state s = node_state(m, n, kind);
  const real penalty = get(fields, m->body_field),
             heat = COMPRESSIBLE ? heat_penalty(m, fields) : 0;
  const flow_state before =
      towards_surface(m, fields, s, penalty / (penalty - 1), heat / (heat - 1), kind);
  const double mass = volume * (1 + s.density);
  UNROLL
  for (int a = 0; a < DIMENSIONS; a++) {
    const double force = mass * (before.u[a] - s.u[a]);
    sums[a] += force;
    sums[3 + (a + 1) % 3] += arm[(a + 2) % 3] * force,
        sums[3 + (a + 2) % 3] -= arm[(a + 1) % 3] * force;
  }
  sums[PENALTY_SUMS - 1] += mass * (s.temperature - before.temperature);
}

/* One warp a row. */
template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    sum_penalty_rows(const __grid_constant__ penalty_arguments job) {
  const device_grid &grid = job.range.grid;
  const int *extent = job.range.extent, rows = extent[1] * extent[2],
            row = blockIdx.x * NODE_ROWS + threadIdx.y;
  if (row >= rows) return;
  const int y = row % extent[1], z = row / extent[1],
            across[2] = {extent[0] + y, extent[0] + extent[1] + z};
  double sums[PENALTY_SUMS] = {};
  for (int x = threadIdx.x; x < extent[0]; x += WARP) {
    const int offset = offset_of(&grid, x, y, z);
    const node fields = node_at(job.range.first_fields + offset, grid.array_stride);
    if (get(fields, constants.physics.body_field) == 0 ||
        (job.owners && job.owners[x + grid.nodes[0] * (y + grid.nodes[1] * z)] != job.body))
      continue;
    const double arm[3] = {job.arms[x], job.arms[across[0]], job.arms[across[1]]};
    add_penalty<DIMENSIONS, COMPRESSIBLE>(
        &constants.physics, node_at(job.range.first_node + offset, grid.array_stride), fields, arm,
        job.widths[x] * job.widths[across[0]] * job.widths[across[1]], sums);
  }
  UNROLL
  for (int i = 0; i < PENALTY_SUMS; i++) {
    const double sum = combine_in_warp(sums[i], false);
    if (threadIdx.x == 0) job.row_sums[(int64_t)i * rows + row] = sum;
  }
}
