/* Keeps the bodies' distance fields and poses on the device, and launches their placing. */
#pragma once

#include "backend/cuda/state.cuh"

namespace {

/* The ranges of two bodies may overlap, so they take turns. */
icosa_status place_bodies(const cuda_solver *self, const step_clock *clock, icosa_error *error) {
  enum { THREADS = WARP * NODE_ROWS, BLOCKS_A_PROCESSOR = 12 };
  const traced range("placing the bodies");
  const step_plan *plan = self->head.plan;
  const node_range all = plan_range(plan);
  const int blocks = min_int(divide_up((int)count_nodes(&all), 4 * THREADS),
                             BLOCKS_A_PROCESSOR * self->limits.processors);
  for (int body = 0; body < self->motion.layout.bodies; body++)
    TRY(launch(self, error, plan->dimensions == 3 ? place_body<3> : place_body<2>, blocks, THREADS,
               0, self->grid, self->motion, body,
               self->places.fields + plan->body_field * self->grid.array_stride, clock));
  return ICOSA_OK;
}

/* The graphs from before did not place the bodies. */
icosa_status upload_shapes(cuda_solver *self, const motion_request *request, icosa_error *error) {
  motion_view &view = self->motion;
  real *poses = nullptr;
  view.layout = request->layout;
  for (int a = 0; a < 3; a++)
    view.period[a] = (real)view.layout.period[a];
  if (!self->clock) TRY(allocate(self, &self->memory, 1, &self->clock, error));
  TRY(allocate(self, &self->memory, MAX_POSES * view.layout.bodies * POSE_SIZE, &poses, error));
  view.poses = poses;
  TRY(upload(self, &self->memory, request->layout.points, view.layout.bodies, &view.layout.points,
             error));
  TRY(upload(self, &self->memory, (const real *)request->values, request->value_count, &view.values,
             error));
  drop_graphs(self);
  self->head.bytes_held = self->memory.bytes + self->now.memory.bytes;
  return ICOSA_OK;
}

icosa_status queue_poses(backend *head, const motion_request *request, int steps,
                         icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  CUDA_TRY(cudaSetDevice(self->device));
  if (!self->motion.values) TRY(upload_shapes(self, request, error));
  TRY(copy(self, (void *)self->motion.poses, request->poses,
           max_int(1, steps) * request->layout.bodies * POSE_SIZE * sizeof(real), FROM_HOST,
           error));
  return steps ? ICOSA_OK : place_bodies(self, nullptr, error);
}

} // namespace
