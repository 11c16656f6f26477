/* The GPU's tables as the host computes them. Plain C, so that tests can run the kernels' headers
 * on them without a GPU. */
#pragma once

#include "backend/cuda/device_limits.h"
#include "base/numbers.h"
#include "grid/box/plan.h"
#include "kernels/cuda/quadrature.h"
#include "kernels/cuda/tile.h"
#include "plan/model_setup.h"

#include <limits.h>

/* Rows start on sectors. */
static inline int alignment_along(int a) { return a == 0 ? SECTOR : 1; }

/* With one copy of the populations, a pass moves them slab by slab along an axis into a gap, and
 * the next pass moves them back. All members are 0 if that is not done. */
typedef struct {
  int axis, slab, gap; /* `slab` and `gap` are in nodes */
  int reach;           /* how far from a slab its sources lie */
} sliding;

/* Returns the offset of node (0, 0, 0) in an array, before the gap. The strides are valid only if
 * array_stride <= INT_MAX. */
static inline int64_t lay_out_arrays(const step_plan *plan, sliding slide, device_grid *grid) {
  int64_t stride = 1, origin = 0;
  for (int a = 0; a < 3; a++) {
    const axis_plan *axis = &plan->axis[a];
    const bool slides = slide.gap && a == slide.axis;
    const int ghosts = slides && axis->grid.wraps ? slide.reach : axis->ghosts;
    const int unit = alignment_along(a), before = round_up(ghosts, unit);
    grid->nodes[a] = axis->grid.nodes;
    grid->wraps[a] = axis->grid.wraps;
    grid->stride[a] = (int)stride;
    origin += before * stride;
    stride *= before + round_up(axis->grid.nodes + ghosts, unit) + slides * slide.gap;
    /* The level-2 cache serves one line a request, so rows are whole lines if that wastes little.
     */
    if (a == 0 && round_up((int)stride, CACHE_LINE) <= stride + stride / 8)
      stride = round_up((int)stride, CACHE_LINE);
  }
  grid->array_stride = stride;
  return origin;
}

/* The moments of all nodes, without ghosts or padding. */
static inline device_grid lay_out_moments(const step_plan *plan) {
  device_grid grid;
  grid.array_stride = 1;
  for (int a = 0; a < 3; a++) {
    grid.nodes[a] = plan->axis[a].grid.nodes;
    grid.wraps[a] = plan->axis[a].grid.wraps;
    grid.stride[a] = (int)grid.array_stride;
    grid.array_stride *= grid.nodes[a];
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

/* For four rows that read two cells which share a node, gives how many read the first cell. It
 * gives 0 for any other rows. */
static inline unsigned rows_before_parting(const banded *op, int first_row) {
  const int *start = op->start + first_row;
  unsigned before = 0;
  for (int r = 0; r < min_int(4, op->rows - first_row); r++)
    if (start[r] == start[0] && (int)before == r)
      before++;
    else if (start[r] != start[0] + op->width - 1)
      return 0;
  return before;
}

/* The span is in node numbers, which have not yet been wrapped. A block past the axis's end has no
 * rows, and reads the last node. */
static inline tile_span span_of_rows(const banded *op, int first_row, int rows) {
  int low = INT_MAX, end = INT_MIN, copied = op->width == 1;
  if (first_row >= op->rows) low = op->rows - 1, end = op->rows;
  for (int row = first_row; row < min_int(op->rows, first_row + rows); row++) {
    low = min_int(low, op->start[row]), end = max_int(end, op->start[row] + op->width);
    copied &= op->start[row] - op->start[first_row] == row - first_row;
  }
  tile_span span = {low, end, end - 1, end - low, 0, copied != 0};
  if (rows == 4 && op->width == SHORT_BATCH && span.count == 2 * SHORT_BATCH - 1)
    span.parted = rows_before_parting(op, first_row);
  return span;
}

static inline tile_span span_in_array(tile_span span, const device_grid *grid, int a) {
  if (grid->wraps[a]) {
    span.first = modulo(span.first, grid->nodes[a]);
    span.end = min_int(span.first + span.count, grid->nodes[a]);
    span.restart = span.end - span.first < span.count ? 0 : span.end - 1;
  }
  span.first *= grid->stride[a], span.end *= grid->stride[a], span.restart *= grid->stride[a];
  return span;
}

/* The widest span of any of an axis's operators. */
static inline int widest_span(const axis_plan *axis, int rows) {
  int widest = 0;
  for (const banded *op = axis->shifts; op < axis->shifts + axis->shift_count; op++)
    for (int first = 0; first < op->rows; first += rows)
      widest = max_int(widest, span_of_rows(op, first, rows).count);
  return widest;
}

static inline int spans_along(const step_plan *plan, const tile_shape *shape, int a) {
  return divide_up(plan->axis[a].grid.nodes, shape->size[a]) *
         (a ? max_int(1, shape->size[a] / shape->block_rows) : 1);
}

static inline size_t tile_weight_count(const step_plan *plan, const tile_shape *shape, int a,
                                       const device_operator *op) {
  return (size_t)op->pitch *
         (a ? (size_t)spans_along(plan, shape, a) * WEIGHTS_A_SOURCE(shape->block_rows)
            : (size_t)op->width);
}

/* The result is in host memory, and its weights are NULL if there is no memory. `widest` is the
 * axis's widest_span. */
static inline tile_operator arrange_tiles(const step_plan *plan, const device_grid *grid,
                                          const tile_shape *shape, int a, const banded *op,
                                          int widest, arena *memory) {
  const int count = spans_along(plan, shape, a), rows = a ? shape->block_rows : shape->size[0];
  tile_span *spans = ARENA_NEW(memory, tile_span, count);
  int *start = ARENA_NEW(memory, int, op->rows);
  tile_operator tiled = {spans, {start, NULL, op->width, widest + (int)LONG_BATCH(rows)}};
  real *dense = a ? ARENA_NEW(memory, real, tile_weight_count(plan, shape, a, &tiled.op)) : NULL;
  if (!spans || !start || (a && !dense)) return tiled;
  if (a == 0) tiled.op = arrange_operator(op, 0, memory), tiled.op.start = start;
  for (int i = 0; i < count; i++) {
    spans[i] = span_of_rows(op, i * rows, rows);
    for (int row = i * rows; row < min_int(op->rows, (i + 1) * rows); row++) {
      start[row] = op->start[row] - spans[i].first;
      for (int k = 0; a && k < op->width; k++)
        dense[((size_t)i * tiled.op.pitch + start[row] + k) * WEIGHTS_A_SOURCE(rows) + row % rows] =
            (real)op->weight[(int64_t)row * op->width + k];
    }
    spans[i] = span_in_array(spans[i], grid, a);
  }
  if (a) tiled.op.weight = dense;
  return tiled;
}

static inline size_t tile_bytes(const step_plan *plan, const tile_shape *shape) {
  return (size_t)plan->stepped_arrays * shape->size[0] * shape->size[1] * shape->size[2] *
         sizeof(real);
}

static inline bool holds_whole_cells(const step_plan *plan, const tile_shape *shape) {
  return shape->size[0] % plan->axis[0].grid.cell.stride == 0 &&
         shape->size[1] % plan->axis[0].grid.cell.stride == 0;
}

/* The widest tile whose sources fit a warp, and whose populations fit `room` bytes. It is whole
 * sectors wide if it can be; and whole cells, for the limiter. */
static inline tile_shape shape_tiles(const step_plan *plan, size_t room, bool whole_cells,
                                     const device_limits *limits) {
  const int stride = plan->axis[0].grid.cell.stride, rows = stride == 5 ? 5 : 4,
            unit = whole_cells ? stride : 8;
  const bool flat = plan->dimensions == 2;
  tile_shape shape = {{WARP / unit * unit, flat ? FLAT_BLOCKS * rows : rows, flat ? 1 : rows},
                      rows,
                      1,
                      0,
                      false,
                      {0}};
  while (shape.size[0] > unit &&
         (tile_bytes(plan, &shape) > room || widest_span(&plan->axis[0], shape.size[0]) > WARP))
    shape.size[0] -= unit;
  /* Few lanes work on a single sector, so two cells of five nodes are worth their misalignment. */
  tile_shape two_cells = shape;
  two_cells.size[0] = 2 * stride;
  if (stride == 5 && shape.size[0] == 8 && tile_bytes(plan, &two_cells) <= room &&
      widest_span(&plan->axis[0], two_cells.size[0]) <= WARP)
    shape = two_cells;
  shape.columns = widest_span(&plan->axis[0], shape.size[0]);
  shape.pairs = plan->compressible && !flat && shape.columns <= WARP / 2;
  for (int a = 0; a < 2; a++)
    shape.inverse[a] = divide_up(1 << 16, shape.size[a]);
  /* A layer of a strip is read, read again by the next layer, and written meanwhile. */
  const size_t row_of_tiles =
      tile_bytes(plan, &shape) * divide_up(plan->axis[0].grid.nodes, shape.size[0]);
  shape.strip = (int)fmin(fmax(2, (double)limits->level2 / (double)(4 * row_of_tiles)),
                          plan->axis[1].grid.nodes);
  return shape;
}

/* Sorts the arrays so that warps which take them in turn finish at about the same time. In 2-D, g
 * goes with f. */
static inline void order_by_cost(const step_plan *plan, uint16_t *arrays) {
  const int families = plan->dimensions == 3 ? plan->populations / plan->set.count : 1;
  for (int cost = 5; cost >= 0; cost--)
    for (int i = 0; i < plan->set.count; i++) {
      const int moved = (plan->axis[0].shift_of[i] != 0) + 2 * (plan->axis[1].shift_of[i] != 0) +
                        2 * (plan->axis[2].shift_of[i] != 0);
      for (int family = 0; family < families && moved == cost; family++)
        *arrays++ = (uint16_t)(family * plan->set.count + i);
    }
}

/* Slides along y or z, whichever is longer. A slab has several tiles for each multiprocessor, so
 * that few are idle at its end. */
static inline sliding plan_sliding(const step_plan *plan, const tile_shape *shape,
                                   const device_limits *limits) {
  enum { MAX_SLABS = 16, MIN_WAVES = 12 };
  const int a =
      plan->axis[2].grid.nodes >= plan->axis[1].grid.nodes && plan->dimensions == 3 ? 2 : 1;
  const axis_plan *axis = &plan->axis[a];
  const int layers = divide_up(axis->grid.nodes, shape->size[a]),
            tiles_a_layer = divide_up(plan->axis[0].grid.nodes, shape->size[0]) *
                            divide_up(plan->axis[3 - a].grid.nodes, shape->size[3 - a]);
  const int thickness =
      max_int(layers / MAX_SLABS, divide_up(MIN_WAVES * limits->processors, tiles_a_layer));
  sliding slide = {a, min_int(thickness, divide_up(layers, 2)) * shape->size[a], 0, 0};
  for (const banded *op = axis->shifts; op < axis->shifts + axis->shift_count; op++)
    for (int row = 0; row < op->rows; row++)
      slide.reach =
          max_int(slide.reach, max_int(row / slide.slab * slide.slab - op->start[row],
                                       op->start[row] + op->width -
                                           min_int(op->rows, round_up(row + 1, slide.slab))));
  slide.gap = slide.slab + slide.reach;
  return slide;
}
