/* Places the bodies that change with time. */
#pragma once

#include "kernels/physics/placing.h"
#include "nodes.cuh"

/* A graph fixes the number of threads, so they share out the nodes of one body's pose. Without a
 * clock, that is the first pose. */
template <int DIMENSIONS>
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    place_body(const __grid_constant__ device_grid grid, motion_view view, int body, real *fields,
               const step_clock *clock) {
  if (clock) view.poses += clock->done * view.layout.bodies * POSE_SIZE;
  const real *pose = view.poses + body * POSE_SIZE;
  int extent[3], at[3];
  UNROLL
  for (int a = 0; a < 3; a++)
    extent[a] = (int)(pose[POSE_TO + a] - pose[POSE_FROM + a]);
  for (unsigned i = blockIdx.x * blockDim.x + threadIdx.x; i < extent[0] * extent[1] * extent[2];
       i += gridDim.x * blockDim.x) {
    unflatten(i, extent[0], extent[1], at);
    UNROLL
    for (int a = 0; a < 3; a++)
      at[a] += (int)pose[POSE_FROM + a];
    place_node(&view, at,
               node_at(fields + offset_of(&grid, at[0], at[1], at[2]), grid.array_stride),
               DIMENSIONS);
  }
}
