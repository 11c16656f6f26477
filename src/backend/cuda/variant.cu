/* Creates the CUDA back end in one precision; the build names the entry CUDA_VARIANT. */
#include "backend/cuda/loads.cuh"
#include "backend/cuda/paths.cuh"
#include "backend/cuda/sampling.cuh"
#include "backend/cuda/statistics.cuh"

#include <stdio.h>
#include <stdlib.h>

namespace {

/* Failures are ignored here, since there is no caller to report them to. */
void destroy(backend *head) {
  cuda_solver *self = (cuda_solver *)head;
  const std::lock_guard<std::mutex> constants_held(cuda_lock);
  cudaSetDevice(self->device);
  cudaDeviceSynchronize();
  leave_path(self);
  release(&self->queued.memory);
  release(&self->sampled);
  for (void *block : self->pinned_blocks)
    if (block) cudaFreeHost(block);
  for (cudaEvent_t event : {self->moments_ready, self->moments_copied, self->halo_packed})
    if (event) cudaEventDestroy(event);
  for (cudaStream_t stream : {self->copy_stream, self->halo_stream})
    if (stream) cudaStreamDestroy(stream);
  close_context(self);
}

const backend_ops ops = {
    destroy,       write_equilibrium, read_moments,   copy_slices,   copy_face,    advance,
    grow_all_mass, measure,           update_subgrid, update_mean,   time_advance, sample_points,
    begin_arrays,  await_arrays,      queue_poses,    allocate_halo, await_steps,  begin_sums,
    add_sample,    copy_sums,         sum_penalty,    queue_fields};

icosa_status open_streams(cuda_solver *self, icosa_error *error) {
  CUDA_TRY(cudaStreamCreateWithFlags(&self->halo_stream, cudaStreamNonBlocking));
  /* This stream has priority, so that its short kernels do not each wait for a step to end. */
  CUDA_TRY(cudaStreamCreateWithPriority(&self->copy_stream, cudaStreamNonBlocking, -1));
  for (cudaEvent_t *event : {&self->moments_ready, &self->moments_copied, &self->halo_packed})
    CUDA_TRY(cudaEventCreate(event));
  return ICOSA_OK;
}

icosa_status upload_quadrature(cuda_solver *self, icosa_error *error) {
  const axis_plan *axis = self->head.plan->axis;
  int *points = self->rule.points;
  for (int a = 0; a < 3; a++) {
    points[a] = axis[a].rule.slope.rows;
    TRY(upload_operator(self, &self->memory, &axis[a].rule.slope, a, &self->rule.slope[a], error));
    if (axis[a].mixing)
      TRY(upload(self, &self->memory, to_reals(axis[a].mixing, points[a], &self->host_memory),
                 points[a], &self->mixing[a], error));
  }
  weigh_highest(self->head.plan, &self->rule);
  const int rows = points[1] * points[2];
  double *share = ARENA_NEW(&self->host_memory, double, rows);
  for (int row = 0; share && row < rows; row++)
    share[row] = axis[1].rule.share[row % points[1]] * axis[2].rule.share[row / points[1]];
  TRY(upload(self, &self->memory, share, rows, &self->row_share, error));
  TRY(upload(self, &self->memory, to_reals(axis[0].rule.share, points[0], &self->host_memory),
             points[0], &self->x_share, error));
  TRY(allocate(self, &self->memory, (size_t)rows * TOTALS, &self->row_totals, error));
  return allocate(self, &self->memory, TOTALS, &self->totals, error);
}

icosa_status upload_sides(cuda_solver *self, int a, icosa_error *error) {
  const step_plan *plan = self->head.plan;
  const axis_plan &axis = plan->axis[a];
  for (int side = 0; side < 2; side++) {
    if (!axis.face[side].kinds) continue;
    TRY(allocate(self, &self->memory, plan_face_size(plan, a, side), &self->face[a][side], error));
    TRY(upload(self, &self->memory,
               to_reals(axis.face[side].distance, face_layers(&axis), &self->host_memory),
               face_layers(&axis), &self->distance[a][side], error));
    if (axis.face[side].time_levels > 1 && !self->clock)
      TRY(allocate(self, &self->memory, 1, &self->clock, error));
  }
  if (!axis.table) return ICOSA_OK;
  self->places.pitch[a] = table_pitch(plan, a);
  const size_t count = (size_t)AXIS_FIELDS * table_pitch(plan, a);
  return upload(self, &self->memory, to_reals(axis.table, count, &self->host_memory), count,
                &self->places.table[a], error);
}

/* The steps that were timed have left their marks in the boundaries and the absorbing layers. */
icosa_status clear_faces(const cuda_solver *self, icosa_error *error) {
  for (int i = 0; i < 6; i++)
    if (real *face = self->face[i / 2][i % 2])
      CUDA_TRY(cudaMemsetAsync(
          face, 0, plan_face_size(self->head.plan, i / 2, i % 2) * sizeof *face, self->stream));
  return ICOSA_OK;
}

} // namespace

icosa_status CUDA_VARIANT(const step_plan *plan, const cuda_path *wanted, backend **created,
                          icosa_error *error) {
  cuda_solver *self = (cuda_solver *)heap_new(sizeof *self);
  if (!self) return OUT_OF_MEMORY(error);
  *created = &self->head;
  TRY(open_context(self, &ops, plan, error));
  TRY(open_streams(self, error));
  set_up_model(plan, &self->values.physics);
  order_by_cost(plan, self->values.by_cost);
  list_routes(plan, self->values.by_cost, self->values.routes, self->values.routes_by_cost);
  if (STORES_HALF) TRY(allocate(self, &self->memory, 1, &self->clock, error));
  self->values.clock = self->clock;
  for (int a = 0; a < 3; a++) {
    memcpy(self->values.shift_of[a], plan->axis[a].shift_of, sizeof self->values.shift_of[a]);
    TRY(upload_sides(self, a, error));
  }
  TRY(upload_quadrature(self, error));
  self->staging_count = plan->moments; /* with both ends of a wrapping axis */
  for (const axis_plan *axis = plan->axis; axis < plan->axis + 3; axis++)
    self->staging_count *=
        axis_first_node(&axis->grid, axis->grid.cells - 1) + axis->grid.cell.points;
  TRY(allocate(self, &self->memory, self->staging_count, &self->staging, error));
  TRY(enter_best_path(self, wanted, error));
  TRY(take_fastest_tile(self, error));
  TRY(clear_faces(self, error));
  snprintf(self->head.path, sizeof self->head.path, "%s", self->now.path->name);
  self->head.bytes_held = self->memory.bytes + self->now.memory.bytes;
  return ICOSA_OK;
}
