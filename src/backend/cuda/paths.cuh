/* Sets up one of cuda_paths, or times them all and keeps the fastest. */
#ifndef BACKEND_CUDA_PATHS_CUH
#define BACKEND_CUDA_PATHS_CUH

#include "backend/cuda/stepping.cuh"

namespace {

enum {
  SHARED_BYTES = 48 << 10, /* what every GPU gives a block unasked */
  LONGEST_DENSE_AXIS = 4096,
  SMALLEST_TIMED = 1 << 18, /* nodes; a smaller grid is bound by launches on any path */
  RESERVED_BYTES = 16 << 20 /* for the operators and the graphs */
};

int spare_slots_of(const step_plan *plan, const cuda_path *path) {
  return path->method == FUSED  ? plan->stepped_slots
         : path->method == GEMM ? 1
                                : max_int(1, plan->populations / 12);
}

icosa_status check_fit(const cuda_solver *self, const cuda_path *path, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  double bytes = (double)(plan->stepped_slots + spare_slots_of(plan, path)) *
                 (double)self->grid.slot_stride * sizeof(real);
  for (int a = 0; a < plan->dimensions && path->method == GEMM; a++) {
    const double nodes = self->grid.nodes[a];
    if (nodes > LONGEST_DENSE_AXIS)
      return BAD_INPUT(error, "the path gemm takes up to %d nodes along an axis",
                       LONGEST_DENSE_AXIS);
    bytes += plan->axis[a].shift_count * nodes * (nodes + 2 * plan->axis[a].ghosts) * sizeof(real);
  }
  if (path->method != GEMM) {
    const tile_shape shape = shape_tiles(plan, path->rows, path->planes);
    if (TILE_BYTES(shape) > SHARED_BYTES)
      return BAD_INPUT(error,
                       "the path %s needs %zu bytes of shared memory for this grid, more than %d",
                       path->name, TILE_BYTES(shape), SHARED_BYTES);
  }
  size_t unused, total;
  CUDA_TRY(cudaMemGetInfo(&unused, &total));
  if (bytes + fmin(RESERVED_BYTES, 0.02 * bytes) <= (double)unused) return ICOSA_OK;
  return BAD_INPUT(error,
                   "grid: the path %s needs %.3g GB more of GPU memory, and %.3g GB are available",
                   path->name, bytes / 1e9, (double)unused / 1e9);
}

icosa_status upload_tile_operators(cuda_solver *self, int a, arena *scratch, icosa_error *error) {
  const axis_plan *axis = &self->head.plan->axis[a];
  path_state &now = self->now;
  const int tiles = divide_up(axis->grid.nodes, now.shape.size[a]);
  tile_operator *operators = self->values.operators[a];
  self->values_changed = true;
  tile_span *spans = ARENA_NEW(scratch, tile_span, tiles);
  if (!spans) return OUT_OF_MEMORY(error);
  for (int i = 0; i < axis->shift_count; i++) {
    for (int tile = 0; tile < tiles; tile++)
      spans[tile] = span_of_tile(&axis->shifts[i], a, now.shape.size[a], tile);
    TRY(upload(self, &now.memory, spans, tiles, &operators[i].spans, error));
    TRY(upload_operator(self, &now.memory, &axis->shifts[i], a, &operators[i].op, error));
  }
  return ICOSA_OK;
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
  for (int i = 0; i < 4; i++)
    if (self->now.graphs[i / 2][i % 2]) cudaGraphExecDestroy(self->now.graphs[i / 2][i % 2]);
  release(&self->now.memory);
  self->now = path_state{};
}

/* All populations start as the equilibrium at rest. */
icosa_status enter_path(cuda_solver *self, const cuda_path *path, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  leave_path(self);
  TRY(check_fit(self, path, error));
  path_state &now = self->now;
  now.path = path;
  now.spare_slots = spare_slots_of(plan, path);
  TRY(allocate(self, &now.memory,
               (size_t)(plan->stepped_slots + now.spare_slots) * self->grid.slot_stride,
               &now.origin, error));
  now.origin += self->origin_offset;
  if (path->method != GEMM) now.shape = shape_tiles(plan, path->rows, path->planes);
  arena scratch = {};
  icosa_status status = ICOSA_OK;
  for (int a = 0; a < 3 && status == ICOSA_OK; a++)
    status =
        (path->method == GEMM ? upload_matrices : upload_tile_operators)(self, a, &scratch, error);
  arena_free(&scratch);
  return status;
}

icosa_status choose_path(cuda_solver *self, icosa_error *error) {
  const traced range("choosing a path");
  const box all = plan_box(self->head.plan);
  const bool timed = box_nodes(&all) >= SMALLEST_TIMED;
  const cuda_path *best = nullptr;
  double least = INFINITY;
  for (const cuda_path *path = cuda_paths; path < cuda_paths + CUDA_PATHS && (timed || !best);
       path++) {
    const icosa_status status = enter_path(self, path, error);
    if (status == ICOSA_BAD_INPUT) continue;
    TRY(status);
    double seconds = 0;
    for (int round = 0; timed && round < 2; round++) /* the first builds the graph */
      TRY(time_advance(&self->head, 0, STEPS_PER_GRAPH, &seconds, error));
    if (seconds < least) least = seconds, best = path;
  }
  return best ? enter_path(self, best, error) : ICOSA_BAD_INPUT;
}

} // namespace

#endif
