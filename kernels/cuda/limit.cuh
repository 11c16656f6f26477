/* The positivity limiter: one warp a cell. */
#pragma once

#include "kernels/physics/limiter.h"
#include "nodes.cuh"

/* Limits every `apart`-th cell of a grid or a tile, from the cell numbered `first` on. */
template <int DIMENSIONS>
INLINE void limit_every(const device_grid &grid, real *values, bool summed, int first, int apart) {
  const model *m = &constants.physics;
  const int n = m->cell.points,
            cells[3] = {grid.nodes[0] / n, grid.nodes[1] / n, max(1, grid.nodes[2] / n)};
  for (int index = first; index < cells[0] * cells[1] * cells[2]; index += apart) {
    int at[3];
    unflatten(index, cells[0], cells[1], at);
    const cell_arrays cell = {values + offset_of(&grid, at[0], at[1], at[2]) * n,
                              grid.stride[1],
                              grid.stride[2],
                              grid.array_stride,
                              summed,
                              nullptr};
    limit_cell(m, &cell, &cell, kind_of(DIMENSIONS, true));
  }
}

template <int DIMENSIONS>
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    limit_cells(const __grid_constant__ device_grid grid, real *populations) {
  limit_every<DIMENSIONS>(grid, populations, false, blockIdx.x * NODE_ROWS + threadIdx.y,
                          gridDim.x * NODE_ROWS);
}
