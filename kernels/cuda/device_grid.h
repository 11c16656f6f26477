/* How the GPU addresses populations and operators. The order in memory is array, z, y, x. */
#pragma once

#include "kernels/physics/storage.h"

enum { WARP = 32, SECTOR = 32 / sizeof(stored_real), CACHE_LINE = 4 * SECTOR };

/* Offsets within an array fit an int; offsets between arrays do not. */
typedef struct {
  int nodes[3], stride[3];
  bool wraps[3];
  int64_t array_stride;
} device_grid;

/* Entry k of row i is weight[k * pitch + i] along x, where a warp reads neighbouring rows, and
 * weight[i * width + k] along y and z, where a block reads whole rows. */
typedef struct {
  const int *start;
  const real *weight;
  int width, pitch;
} device_operator;

INLINE int offset_of(const device_grid *grid, int x, int y, int z) {
  return x + y * grid->stride[1] + z * grid->stride[2];
}

/* Wraps an operator's index to the stored node. The index is at most a few periods away. */
INLINE int stored_index(const device_grid *grid, int axis, int index) {
  const int period = grid->nodes[axis];
  if (!grid->wraps[axis]) return index;
  while (index < 0)
    index += period;
  while (index >= period)
    index -= period;
  return index;
}
