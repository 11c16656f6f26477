/* Launches the kernels that step tiles of whole cells. */
#pragma once

#include "backend/cuda/state.cuh"

namespace {

auto colliding_kernel(const step_plan *plan) {
  return plan->dimensions == 3 ? stream_and_collide_cells<3, false, false>
                               : FOR_COLLISION_IN(2, plan, stream_and_collide_cells);
}

template <int DIMENSIONS> auto streaming_kernel_in(int points) {
  return points == 4   ? stream_cells<DIMENSIONS, 4>
         : points == 5 ? stream_cells<DIMENSIONS, 5>
                       : stream_cells<DIMENSIONS, 8>;
}

auto streaming_kernel(const step_plan *plan, const cell_tile &tile) {
  return plan->dimensions == 3 ? streaming_kernel_in<3>(tile.points)
         : tile.sources == 3   ? stream_cells<2, 4, 3>
                               : streaming_kernel_in<2>(tile.points);
}

icosa_status upload_cell_operators(cuda_solver *self, int a, arena *scratch, icosa_error *error) {
  const axis_plan *axis = &self->head.plan->axis[a];
  path_state &now = self->now;
  const bool ends_are_copied = now.slide.gap && a == now.slide.axis;
  const cell_operators host = now.along[a] = arrange_cells(
      axis, now.streaming_tile.sources, axis->grid.wraps && !ends_are_copied, scratch);
  return upload(self, &now.memory, host.weights, (size_t)axis->shift_count * host.shift_pitch,
                &now.along[a].weights, error);
}

/* A range that is narrower than the tile gets a narrower one. That is higher instead if it only
 * streams in 3-D, and otherwise has fewer threads. */
cell_tile fit_tile(const step_plan *plan, cell_tile tile, bool colliding, int cells_x, int cells_y,
                   int arrays) {
  if (!colliding) tile.arrays = min_int(tile.arrays, arrays);
  if (cells_x < tile.cells[0]) {
    const int narrower = (tile.cells[0] + 1) / (cells_x + 1);
    if (plan->dimensions == 3 && !colliding)
      tile.cells[1] *= narrower;
    else
      tile.threads = round_up(max_int(2 * WARP, tile.threads / narrower), WARP);
    tile.cells[0] = cells_x;
  }
  tile.cells[1] = min_int(tile.cells[1], cells_y);
  return tile;
}

/* The level-2 cache holds a few layers of a strip, and what the blocks have prefetched. */
void plan_for_cache(const cuda_solver *self, bool colliding, cell_arguments *job) {
  const step_plan *plan = self->head.plan;
  const device_limits &limits = self->limits;
  const size_t bytes = cell_tile_bytes(plan, &job->tile);
  const int resident =
      limits.processors *
      min_int(blocks_that_fit(plan, &job->tile, &limits),
              (colliding ? COLLIDING_THREADS : STREAMING_THREADS) / job->tile.threads);
  job->strip = (int)fmin(job->tiles[1],
                         fmax(2, (double)limits.level2 / (double)(8 * bytes * job->tiles[0])));
  if (!colliding || !(job->axes >> 2 & 1)) job->strip = job->tiles[1];
  job->lead = resident * bytes <= limits.level2 ? resident / 2 : 0;
}

cell_arguments arguments_of_cells(const cuda_solver *self, const tile_pass &pass,
                                  const node_range &nodes, int arrays) {
  const step_plan *plan = self->head.plan;
  const int n = plan->axis[0].grid.cell.points;
  cell_arguments job = {};
  job.grid = self->grid, job.source = pass.source, job.target = pass.target, job.axes = pass.axes;
  for (int a = 0; a < 3; a++) {
    job.along[a] = self->now.along[a];
    job.from[a] = nodes.from[a] / n, job.to[a] = divide_up(nodes.to[a], n);
  }
  const cell_tile &tile = job.tile =
      fit_tile(plan, pass.colliding ? self->now.colliding_tile : self->now.streaming_tile,
               pass.colliding, job.to[0] - job.from[0], job.to[1] - job.from[1], arrays);
  for (int a = 0; a < 3; a++) {
    const int size = a < 2 ? tile.cells[a] : 1;
    /* Along x, the tiles of a long range keep their places on the cache lines. */
    job.origin[a] =
        a == 0 && job.to[0] - job.from[0] > size ? job.from[0] / size * size : job.from[a];
    job.tiles[a] = divide_up(job.to[a] - job.origin[a], size);
  }
  const int rows = nodes_in_column(plan, &tile);
  job.width = tile.cells[0] * n, job.height = tile.cells[1] * n;
  job.stacked = plan->dimensions == 3 ? tile.cells[1] : 1;
  job.rows = KEEPS_WEIGHTS(n) ? rows : rows / 2;
  job.cache_lines = divide_up(job.width.value, CACHE_LINE);
  job.column_pitch = rows | 1, job.array_pitch = held_in_array(plan, &tile);
  job.cell_pitch = job.array_pitch / job.stacked.value;
  plan_for_cache(self, pass.colliding, &job);
  return job;
}

/* `nodes` are whole cells. A pass that collides takes all arrays. */
icosa_status launch_cells(const cuda_solver *self, const tile_pass &pass, const node_range &nodes,
                          int first_array, int arrays, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  cell_arguments job = arguments_of_cells(self, pass, nodes, arrays);
  job.first_array = first_array;
  job.end_array = pass.colliding ? plan->populations : first_array + arrays;
  const int tiles = job.tiles[0] * job.tiles[1] * job.tiles[2];
  const dim3 threads(WARP, job.tile.threads / WARP);
  const size_t bytes = cell_tile_bytes(plan, &job.tile);
  if (pass.colliding)
    return launch(self, error, colliding_kernel(plan), tiles, threads, bytes, job, self->places);
  return launch(self, error, streaming_kernel(plan, job.tile),
                dim3(tiles, divide_up(arrays, job.tile.arrays)), threads, bytes, job);
}

} // namespace
