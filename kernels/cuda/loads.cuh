/* Sums the momentum and heat that a body's penalty takes from the flow. */
#pragma once

#include "kernels/physics/body_loads.h"
#include "transfer.cuh"

struct penalty_arguments {
  range_arguments range;
  const double *arms, *widths;
  int body, owner_field;
  rigid_motion motion;
  double *row_sums; /* a column of rows for each sum */
};

template <int DIMENSIONS, bool COMPRESSIBLE>
INLINE void read_body_node(const model *m, node n, node fields, body_node *found) {
  found->depth = depth_at(m, fields);
  found->mass *= 1 + (double)node_state(m, n, kind_of(DIMENSIONS, COMPRESSIBLE)).density;
  UNROLL
  for (int a = 0; a < DIMENSIONS; a++)
    found->kick[a] = get(fields, m->kick_field + a),
    found->force[a] = acceleration_at(m, fields, a);
  if (COMPRESSIBLE) found->warming = get(fields, m->kick_field + DIMENSIONS);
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
  double sums[LOADS] = {};
  for (int x = threadIdx.x; x < extent[0]; x += WARP) {
    const int offset = offset_of(&grid, x, y, z);
    const node fields = node_at(job.range.first_fields + offset, grid.array_stride);
    if (!is_in_body(fields) || (job.owner_field >= 0 && get(fields, job.owner_field) != job.body))
      continue;
    body_node found = {0,
                       job.widths[x] * job.widths[across[0]] * job.widths[across[1]],
                       {job.arms[x], job.arms[across[0]], job.arms[across[1]]}};
    read_body_node<DIMENSIONS, COMPRESSIBLE>(
        &constants.physics,
        in_storage(node_at(job.range.first_node + offset, grid.array_stride), offset), fields,
        &found);
    add_node_loads(&job.motion, &found, sums);
  }
  UNROLL
  for (int i = 0; i < LOADS; i++) {
    const double sum = combine_in_warp(sums[i], false);
    if (threadIdx.x == 0) job.row_sums[(int64_t)i * rows + row] = sum;
  }
}
