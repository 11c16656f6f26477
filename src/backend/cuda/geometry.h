/* The GPU's tables as the host computes them. Plain C, so that tests can run the kernels' headers
 * on them without a GPU. */
#ifndef BACKEND_CUDA_GEOMETRY_H
#define BACKEND_CUDA_GEOMETRY_H

#include "base/numbers.h"
#include "kernels/cuda/quadrature.h"
#include "kernels/cuda/tile.h"
#include "plan/model_setup.h"

#include <limits.h>

/* Rows start on sectors. Returns the offset of node (0, 0, 0) in a slot. The strides are valid only
 * if slot_stride <= INT_MAX. */
static inline int64_t lay_out_slots(const step_plan *plan, device_grid *grid) {
  int64_t stride = 1, origin = 0;
  for (int a = 0; a < 3; a++) {
    const axis_plan *axis = &plan->axis[a];
    const int unit = a == 0 ? SECTOR : 1, before = round_up(axis->ghosts, unit);
    grid->nodes[a] = axis->grid.nodes;
    grid->wraps[a] = axis->grid.wraps;
    grid->stride[a] = (int)stride;
    origin += before * stride;
    stride *= before + round_up(axis->grid.nodes + axis->ghosts, unit);
  }
  grid->slot_stride = stride;
  return origin;
}

/* The moments of all nodes, without ghosts or padding. */
static inline device_grid lay_out_moments(const step_plan *plan) {
  device_grid grid;
  grid.slot_stride = 1;
  for (int a = 0; a < 3; a++) {
    grid.nodes[a] = plan->axis[a].grid.nodes;
    grid.wraps[a] = plan->axis[a].grid.wraps;
    grid.stride[a] = (int)grid.slot_stride;
    grid.slot_stride *= grid.nodes[a];
  }
  return grid;
}

/* In host memory, with `pitch` x `width` weights, which are NULL if there is no memory. */
static inline device_operator arrange_operator(const banded *op, int axis, arena *memory) {
  const int pitch = round_up(op->rows, SECTOR);
  real *weight = ARENA_NEW(memory, real, (int64_t)pitch * op->width);
  for (int64_t row = 0; weight && row < op->rows; row++)
    for (int64_t k = 0; k < op->width; k++)
      weight[axis == 0 ? k * pitch + row : row * op->width + k] =
          (real)op->weight[row * op->width + k];
  const device_operator arranged = {op->start, weight, op->width, pitch};
  return arranged;
}

static inline void weigh_highest(const step_plan *plan, device_quadrature *rule) {
  const basis *cell = &plan->axis[0].grid.cell;
  for (int k = 0; k < cell->points; k++)
    rule->highest[k] = (real)(cell->highest[k] / pow(cell->weight[0], plan->dimensions / 2.0));
}

static inline tile_span span_of_tile(const banded *op, int axis, int size, int tile) {
  int low = INT_MAX, end = INT_MIN;
  for (int row = tile * size; row < min_int(op->rows, (tile + 1) * size); row++) {
    low = min_int(low, op->start[row]);
    end = max_int(end, op->start[row] + op->width);
  }
  const int unit = axis == 0 ? SECTOR : 1, first = low - modulo(low, unit);
  const tile_span span = {first, round_up(end - first, unit)};
  return span;
}

static inline tile_shape shape_tiles(const step_plan *plan, int rows, int planes) {
  tile_shape shape = {{WARP, rows, plan->dimensions == 3 ? planes : 1}, {0, 0}, 1};
  for (int a = 0; a < 3; a++)
    for (int i = 0; i < plan->axis[a].shift_count; i++) {
      const banded *op = &plan->axis[a].shifts[i];
      if (a > 0) shape.widest = max_int(shape.widest, op->width);
      for (int tile = 0; a < 2 && tile < divide_up(op->rows, shape.size[a]); tile++)
        shape.widest_span[a] =
            max_int(shape.widest_span[a], span_of_tile(op, a, shape.size[a], tile).count);
    }
  return shape;
}

#endif
