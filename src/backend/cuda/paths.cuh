/* Sets up one of cuda_paths, or times them all and keeps the fastest. */
#pragma once

#include "backend/cuda/stepping.cuh"

#include <algorithm>

namespace {

enum {
  LONGEST_DENSE_AXIS = 4096,
  SMALLEST_TIMED = 1 << 18, /* nodes; a smaller grid is bound by launches on any path */
  SMALL_BYTES = 64 << 20    /* below this size, the gap may be any share of the grid */
};

size_t bytes_a_node(const step_plan *plan, int spare_arrays) {
  return (plan->stepped_arrays + spare_arrays) * sizeof(stored_real) +
         (plan->arrays - plan->stepped_arrays) * sizeof(real);
}

/* Lays out the path's arrays, and says whether they fit. `*origin` is that of lay_out_arrays. */
icosa_status lay_out_path(cuda_solver *self, int64_t *origin, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  const cuda_path *path = self->now.path;
  *origin = lay_out_arrays(plan, self->now.slide, &self->grid);
  if (self->grid.array_stride > INT_MAX)
    return BAD_INPUT(error, "grid: %lld nodes on one GPU; the limit is %d, so use more ranks",
                     (long long)self->grid.array_stride, INT_MAX);
  self->now.spare_arrays = path->method == FUSED  ? plan->stepped_arrays
                           : path->method == GEMM ? 1
                           : self->now.slide.gap  ? 0
                                                  : max_int(1, plan->populations / 12);
  double bytes = (double)self->grid.array_stride * bytes_a_node(plan, self->now.spare_arrays);
  for (int a = 0; a < plan->dimensions && path->method == GEMM; a++) {
    const double nodes = self->grid.nodes[a];
    if (nodes > LONGEST_DENSE_AXIS)
      return BAD_INPUT(error, "the path gemm takes up to %d nodes along an axis",
                       LONGEST_DENSE_AXIS);
    bytes += plan->axis[a].shift_count * nodes * (nodes + 2 * plan->axis[a].ghosts) * sizeof(real);
  }
  /* A gap is for speed alone, and must not take the room of the statistics. */
  if (self->now.slide.gap) bytes *= 1.125;
  size_t unused, total;
  CUDA_TRY(cudaMemGetInfo(&unused, &total));
  bytes += plan->reserved_bytes;
  if (bytes <= (double)unused) return ICOSA_OK;
  return BAD_INPUT(error,
                   "grid: the path %s needs %.3g GB more of GPU memory, and %.3g GB are available",
                   path->name, bytes / 1e9, (double)unused / 1e9);
}

icosa_status upload_tile_operators(cuda_solver *self, int a, arena *scratch, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  const axis_plan *axis = &plan->axis[a];
  path_state &now = self->now;
  const int widest = widest_span(axis, now.shape.block_rows);
  device_grid grid = self->grid;
  if (now.slide.gap) grid.wraps[now.slide.axis] = false; /* its ends are copied to ghosts */
  self->values_changed = true;
  for (int i = 0; i < axis->shift_count; i++, arena_free(scratch)) {
    tile_operator &device = self->values.operators[a][i];
    const tile_operator host = device =
        arrange_tiles(plan, &grid, &now.shape, a, &axis->shifts[i], widest, scratch);
    TRY(upload(self, &now.memory, host.op.weight, tile_weight_count(plan, &now.shape, a, &host.op),
               &device.op.weight, error));
    TRY(upload(self, &now.memory, host.op.start, axis->grid.nodes, &device.op.start, error));
    TRY(upload(self, &now.memory, host.spans, spans_along(plan, &now.shape, a), &device.spans,
               error));
  }
  return ICOSA_OK;
}

/* If the tiles overflow the cache, the rows that neighbours share come from memory again and again.
 * A kernel that streams one population at a time then does better. */
bool tiles_fit_cache(const cuda_solver *self) {
  return self->now.fused_bytes * self->limits.processors <= self->limits.level2;
}

/* With one copy, the fused kernel needs a gap. */
bool choose_sliding(cuda_solver *self) {
  const step_plan *plan = self->head.plan;
  path_state &now = self->now;
  now.slide = plan_sliding(plan, &now.shape, &self->limits);
  const double spare =
      (now.slide.gap + 2.0 * now.slide.reach) / plan->axis[now.slide.axis].grid.nodes;
  int64_t origin;
  icosa_error unfit;
  if (tiles_fit_cache(self) && lay_out_path(self, &origin, &unfit) == ICOSA_OK &&
      (spare <= 0.25 ||
       (double)plan->arrays * self->grid.array_stride * sizeof(real) <= SMALL_BYTES))
    return true;
  now.slide = {};
  return false;
}

/* A block has as many warps as its share of a multiprocessor's registers allows. */
icosa_status fuse_any_tiles(cuda_solver *self, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  const device_limits &limits = self->limits;
  path_state &now = self->now;
  const tile_shape for_streaming = now.shape;
  const tile_shape shape = shape_tiles(plan, limits.shared_per_block, plan->positivity, &limits);
  const size_t bytes = tile_bytes(plan, &shape);
  if (bytes > limits.shared_per_block || shape.columns > WARP ||
      (plan->positivity && !holds_whole_cells(plan, &shape)))
    return ICOSA_OK;
  const int blocks = (int)(limits.shared_per_processor / (bytes + RESERVED_PER_BLOCK));
  now.shape = shape, now.fused_bytes = bytes;
  if (now.path->method == SPLIT && !choose_sliding(self)) {
    now.shape = for_streaming;
    return ICOSA_OK;
  }
  now.fuses = true, now.fused_warps = max_int(4, MAX_FUSED_WARPS / max_int(1, blocks));
  return allow_shared_memory(self, FOR_COLLISION(plan, stream_and_collide_tiles), error);
}

icosa_status fuse_cell_tiles(cuda_solver *self, const cell_tile &tile, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  path_state &now = self->now;
  now.colliding_tile = tile, now.fused_bytes = cell_tile_bytes(plan, &tile);
  for (int a = 0; a < plan->dimensions; a++)
    now.shape.size[a] = (a < 2 ? tile.cells[a] : 1) * tile.points;
  now.fuses = now.path->method == FUSED || choose_sliding(self);
  return allow_shared_memory(self, colliding_kernel(plan), error);
}

/* Tiles of whole cells take far fewer instructions than the others, and so are best where the
 * memory is fast. Where it is slow, the least traffic wins. The other tiles then serve if those of
 * whole cells would part sectors or need a second pass. A 3-D gas at order 7 is the exception,
 * since its tile would be smaller than its halo. */
icosa_status choose_tiles(cuda_solver *self, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  path_state &now = self->now;
  now.shape = shape_tiles(plan, SIZE_MAX, false, &self->limits);
  now.reads_far = plan->axis[2].shifts[plan->axis[2].shift_count - 1].width >
                  2 * plan->axis[2].grid.cell.points + 1;
  cell_tile tiles[MAX_COLLIDING_TILES];
  const int points = kind_of_cell_tile(plan).points,
            count = list_colliding_tiles(plan, &self->limits, tiles);
  const bool has_cells = points > 0, fast = self->limits.has_fast_memory,
             fills_sectors = std::any_of(tiles, tiles + count, [](const cell_tile &tile) {
               return tile.cells[0] * tile.points % SECTOR == 0;
             });
  if (count > 0 && (fast || fills_sectors)) {
    TRY(fuse_cell_tiles(self, tiles[0], error));
  } else if (!has_cells ||
             (!fast && !(points == 8 && plan->compressible && plan->dimensions == 3))) {
    TRY(fuse_any_tiles(self, error));
    if (!has_cells || now.fuses) return ICOSA_OK;
  }
  now.streaming_tile = shape_streaming_tile(plan);
  return allow_shared_memory(self, streaming_kernel(plan, now.streaming_tile), error);
}

icosa_status upload_matrices(cuda_solver *self, int a, arena *scratch, icosa_error *error) {
  const axis_plan *axis = &self->head.plan->axis[a];
  const int64_t rows = axis->grid.nodes, columns = rows + 2 * axis->ghosts,
                count = axis->shift_count * rows * columns;
  real *dense = ARENA_NEW(scratch, real, count);
  for (int i = 0; dense && i < axis->shift_count; i++) {
    const banded *op = &axis->shifts[i];
    for (int row = 0; row < rows; row++)
      for (int k = 0; k < op->width; k++)
        dense[(i * rows + row) * columns +
              modulo(op->start[row] + k + axis->ghosts, (int)columns)] +=
            (real)op->weight[row * op->width + k];
  }
  return upload(self, &self->now.memory, dense, count, &self->now.matrices[a], error);
}

void leave_path(cuda_solver *self) {
  drop_graphs(self);
  release(&self->now.memory);
  self->now = path_state{};
}

/* All populations start as the equilibrium at rest. */
icosa_status enter_path(cuda_solver *self, const cuda_path *path, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  leave_path(self);
  path_state &now = self->now;
  now.path = path;
  TRY(path->method == GEMM ? blas_open(&self->blas, self->stream, error)
                           : choose_tiles(self, error));
  int64_t origin;
  TRY(lay_out_path(self, &origin, error));
  const size_t arrays = plan->stepped_arrays + now.spare_arrays;
  stored_real *block = nullptr;
  TRY(allocate(self, &now.memory,
               bytes_a_node(plan, now.spare_arrays) / sizeof *block * self->grid.array_stride +
                   CACHE_LINE,
               &block, error));
  block += (CACHE_LINE - origin % CACHE_LINE) % CACHE_LINE;
  now.origin = counted_in_reals(block) + origin;
  self->places.fields = plan->arrays > plan->stepped_arrays
                            ? (real *)(block + arrays * self->grid.array_stride) + origin
                            : nullptr;
  plan_slabs(self);
  TRY(plan_windows(self, error));
  arena scratch = {};
  icosa_status status = ICOSA_OK;
  const auto upload_axis = path->method == GEMM ? upload_matrices
                           : goes_by_cells(now) ? upload_cell_operators
                                                : upload_tile_operators;
  for (int a = 0; a < 3 && status == ICOSA_OK; a++)
    status = upload_axis(self, a, &scratch, error);
  arena_free(&scratch);
  return status;
}

/* A path that the memory is too small for is passed over, whether that was foreseen or not. */
bool has_no_room(const cuda_solver *self, icosa_status status) {
  return status == ICOSA_BAD_INPUT || (status != ICOSA_OK && self->now.memory.exhausted);
}

bool is_worth_timing(const step_plan *plan) {
  const node_range all = plan_range(plan);
  return count_nodes(&all) >= SMALLEST_TIMED;
}

icosa_status choose_path(cuda_solver *self, icosa_error *error) {
  const traced range("choosing a path");
  const bool timed = is_worth_timing(self->head.plan);
  const cuda_path *best = nullptr;
  double least = INFINITY;
  for (const cuda_path *path = cuda_paths; path->method != GEMM && least > 0; path++) {
    const icosa_status status = enter_path(self, path, error);
    if (has_no_room(self, status)) continue;
    TRY(status);
    double seconds = 0;
    for (int round = 0; timed && round < 2; round++) /* the first builds the graphs */
      TRY(time_advance(&self->head, 0, 2 * STEPS_PER_GRAPH, &seconds, error));
    const double cost = timed ? seconds : path->method == FUSED && !tiles_fit_cache(self);
    if (cost < least) least = cost, best = path;
  }
  return best ? enter_path(self, best, error) : error->status;
}

/* The path of a restarted run keeps its results the same bit for bit, so it is taken if it fits. */
icosa_status enter_best_path(cuda_solver *self, const cuda_path *wanted, icosa_error *error) {
  if (!wanted) return choose_path(self, error);
  const icosa_status status = enter_path(self, wanted, error);
  return has_no_room(self, status) && self->head.plan->path_is_optional ? choose_path(self, error)
                                                                        : status;
}

/* All shapes of a colliding tile give the same bits, so a restart may take another. */
icosa_status take_fastest_tile(cuda_solver *self, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  if (!goes_by_cells(self->now) || !self->now.fuses || !is_worth_timing(plan)) return ICOSA_OK;
  const traced range("choosing a tile");
  cell_tile tiles[MAX_COLLIDING_TILES];
  const int count = list_colliding_tiles(plan, &self->limits, tiles);
  int best = 0;
  double least = INFINITY;
  for (int i = 0; i < 2 * count; i++) { /* twice, since any one timing may be held up */
    double seconds;
    self->now.colliding_tile = tiles[i % count];
    TRY(time_advance(&self->head, 0, 1, &seconds, error));
    if (seconds < least) least = seconds, best = i % count;
  }
  TRY(enter_path(self, self->now.path, error));
  self->now.colliding_tile = tiles[best];
  return ICOSA_OK;
}

} // namespace
