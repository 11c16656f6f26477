/* The tables and shapes of tiles of whole cells. Plain C, as geometry.h is. */
#pragma once

#include "backend/cuda/geometry.h"
#include "kernels/cuda/cell_tile.h"

/* Whether each cell reads so many cells, itself among them, and all cells read alike. */
static inline bool reads_cells(const banded *op, int points, int sources) {
  bool regular = op->width == sources * points && (op->start[0] == 0 || op->start[0] == -points);
  for (int row = 0; regular && row < op->rows; row++)
    regular = op->start[row] == op->start[0] + row / points * points;
  return regular;
}

/* Gives a tile's points and sources if the step can stream by whole cells, and otherwise zeros. */
static inline cell_tile kind_of_cell_tile(const step_plan *plan) {
  const basis *cell = &plan->axis[0].grid.cell;
  const int n = cell->points, widest = plan->axis[0].shifts[plan->axis[0].shift_count - 1].width,
            sources = plan->dimensions == 2 && n == 4 && widest == 3 * n ? 3 : 2;
  bool regular = n == cell->stride && (n == 4 || n == 5 || n == 8);
  for (const axis_plan *axis = plan->axis; axis < plan->axis + plan->dimensions; axis++)
    for (int i = 1; i < axis->shift_count; i++)
      regular = regular && i <= UINT8_MAX && reads_cells(&axis->shifts[i], n, sources) &&
                (sources == 2 || axis->shifts[i].start[0] < 0);
  const cell_tile kind = {regular ? n : 0, regular ? sources : 0, {0, 0}, 0, 0};
  return kind;
}

static inline array_route route_of(const step_plan *plan, int array) {
  array_route route = {(uint16_t)array, {0}, {0}};
  for (int a = 0; a < plan->dimensions; a++) {
    route.shift[a] = (uint8_t)plan->axis[a].shift_of[array];
    route.first_source[a] = plan_shift(plan, a, array)->start[0] < 0 ? -1 : 0;
  }
  return route;
}

/* In the order of `by_cost`, which in 2-D leaves out the arrays of g. */
static inline void list_routes(const step_plan *plan, const uint16_t *by_cost, array_route *routes,
                               array_route *routes_by_cost) {
  const int families = plan->dimensions == 2 ? plan->populations / plan->set.count : 1;
  for (int i = 0; i < plan->populations; i++) {
    routes[i] = route_of(plan, i);
    routes_by_cost[i] = route_of(plan, by_cost[i / families] + i % families * plan->set.count);
  }
}

static inline bool has_equal_cells(const axis_plan *axis) {
  for (const banded *op = axis->shifts + 1; op < axis->shifts + axis->shift_count; op++) {
    const size_t count = (size_t)op->width * axis->grid.cell.points;
    for (size_t i = count; i < count * axis->grid.cells; i++)
      if (op->weight[i] != op->weight[i - count]) return false;
  }
  return true;
}

/* The weights are in host memory, and NULL if there is none. The identity's are left at 0. */
static inline cell_operators arrange_cells(const axis_plan *axis, int sources, bool wraps,
                                           arena *memory) {
  const int n = axis->grid.cell.points, block = (int)BLOCK_WEIGHTS(n),
            cells = has_equal_cells(axis) ? 1 : axis->grid.cells;
  real *weights = ARENA_NEW(memory, real, (size_t)axis->shift_count * cells * sources * block);
  for (int i = 1; weights && i < axis->shift_count; i++)
    for (int row = 0; row < cells * n; row++)
      for (int k = 0; k < sources * n; k++) {
        const size_t source = ((size_t)i * cells + row / n) * sources + k / n;
        weights[source * block + (size_t)(k % n) * n + row % n] =
            (real)axis->shifts[i].weight[(size_t)row * sources * n + k];
      }
  const cell_operators arranged = {weights, cells > 1 ? sources * block : 0,
                                   cells * sources * block, wraps ? axis->grid.cells : 0};
  return arranged;
}

/* The nodes of a column that one thread streams along y and z. */
static inline int nodes_in_column(const step_plan *plan, const cell_tile *tile) {
  return tile->points * (plan->dimensions == 3 ? tile->points : tile->cells[1]);
}

static inline int held_in_array(const step_plan *plan, const cell_tile *tile) {
  return (tile->cells[0] + tile->sources - 1) * tile->points * (nodes_in_column(plan, tile) | 1) *
         (plan->dimensions == 3 ? tile->cells[1] : 1);
}

static inline size_t cell_tile_bytes(const step_plan *plan, const cell_tile *tile) {
  return (size_t)tile->arrays * held_in_array(plan, tile) * sizeof(real);
}

static inline int count_cell_tiles(const step_plan *plan, const cell_tile *tile) {
  return divide_up(plan->axis[0].grid.cells, tile->cells[0]) *
         divide_up(plan->axis[1].grid.cells, tile->cells[1]) * plan->axis[2].grid.cells;
}

static inline int blocks_that_fit(const step_plan *plan, const cell_tile *tile,
                                  const device_limits *limits) {
  const size_t bytes = cell_tile_bytes(plan, tile);
  return bytes > limits->shared_per_block
             ? 0
             : (int)(limits->shared_per_processor / (bytes + RESERVED_PER_BLOCK));
}

enum { MAX_COLLIDING_TILES = 16 };

/* Lists the tiles that could collide, each with threads for one or two numbers of blocks on a
 * multiprocessor. The first is the likeliest to be fastest. That is the largest of the usual ones
 * that leaves work for all multiprocessors, and of which two fit unless it is as low as can be. */
static inline int list_colliding_tiles(const step_plan *plan, const device_limits *limits,
                                       cell_tile tiles[MAX_COLLIDING_TILES]) {
  enum { MAX_BLOCKS = 3 }; /* more would leave too little level-1 cache for the loads under way */
  static const int in_2d[][2] = {{16, 4}, {16, 3}, {8, 4},  {8, 3}, {8, 2},
                                 {4, 2},  {4, 1},  {32, 3}, {0, 0}},
                   in_3d[][2] = {{8, 1}, {4, 1}, {16, 1}, {32, 1}, {0, 0}};
  cell_tile tile = kind_of_cell_tile(plan);
  const bool flat = plan->dimensions == 2;
  int count = 0, likeliest = 0;
  bool settled = false;
  if (!tile.points || (plan->compressible && !flat)) return 0;
  for (const int(*cells)[2] = flat ? in_2d : in_3d; (*cells)[0]; cells++) {
    tile.cells[0] = (*cells)[0], tile.cells[1] = (*cells)[1], tile.arrays = plan->stepped_arrays;
    const int most = min_int(MAX_BLOCKS, blocks_that_fit(plan, &tile, limits));
    if (most > 0 && !settled) likeliest = count;
    const bool lowest = tile.cells[1] <= 2,
               enough = count_cell_tiles(plan, &tile) >= most * limits->processors;
    settled |= most > 0 && (tile.cells[0] == 4 || (enough && (most > 1 || lowest)));
    for (int blocks = most; blocks >= max_int(1, most - 1); blocks--) {
      tile.threads = COLLIDING_THREADS / blocks / WARP * WARP;
      tiles[count++] = tile;
    }
  }
  if (count == 0) return 0;
  const cell_tile first = tiles[likeliest];
  tiles[likeliest] = tiles[0], tiles[0] = first;
  return count;
}

/* A tile of about 32 kB, so that several blocks hide each other's waiting. Its rows are as many
 * whole cache lines as that allows. */
static inline cell_tile shape_streaming_tile(const step_plan *plan) {
  enum { MAX_BYTES = 37 << 10 };
  cell_tile tile = kind_of_cell_tile(plan);
  const int points = tile.points;
  const bool flat = plan->dimensions == 2;
  tile.cells[0] = points == 5 ? 32 : 16;
  tile.cells[1] = flat ? MAX_FLAT_CELLS : points == 5 ? 1 : 2;
  tile.arrays = flat || points < 8 ? 2 : 1;
  tile.threads = flat || points == 4 ? 2 * WARP : 4 * WARP;
  while (cell_tile_bytes(plan, &tile) > MAX_BYTES && tile.cells[0] > 8)
    tile.cells[0] /= 2;
  if (cell_tile_bytes(plan, &tile) > MAX_BYTES && !flat) tile.cells[1] = 1;
  if (sizeof(real) > sizeof(float) && !flat && points > 4) tile.threads = 3 * WARP;
  return tile;
}
