/* Keeps the sums of the statistics on the device. */
#pragma once

#include "backend/cuda/exchange.cuh"

namespace {

int warps_for_rows(const sample_arguments &job) {
  return divide_up(job.rows[0], WARP) * job.rows[1] * job.rows[2];
}

size_t sum_count(const sample_arguments &job) {
  return (size_t)job.rows[0] * job.rows[1] * job.rows[2] * job.width;
}

icosa_status begin_sums(backend *head, const sum_request *request, icosa_error *error) {
  enum { BUSY_WARPS = 2048 };
  cuda_solver *self = (cuda_solver *)head;
  sample_arguments &job = self->sampling;
  job.grid = lay_out_moments(head->plan), job.moments = self->staging;
  job.width = request->width, job.has_temperature = head->plan->moments > MOMENT_TEMPERATURE;
  const quantity_units &units = head->plan->units;
  job.density = units.density, job.speed = units.speed, job.temperature = units.temperature;
  CUDA_TRY(cudaSetDevice(self->device));
  for (int a = 0; a < 3; a++) {
    job.moments += request->first[a] * job.grid.stride[a];
    job.nodes[a] = request->nodes[a], job.rows[a] = request->rows[a];
    TRY(upload(self, &self->memory, request->share[a], job.nodes[a], &job.share[a], error));
  }
  const int lines = job.nodes[1] / job.rows[1] * (job.nodes[2] / job.rows[2]);
  job.parts = min_int(lines, divide_up(BUSY_WARPS, warps_for_rows(job)));
  return allocate(self, &self->memory, job.parts * sum_count(job), &job.sums, error);
}

icosa_status add_sample(backend *head, const sum_request *, icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  const sample_arguments &job = self->sampling;
  const node_range all = plan_range(head->plan);
  WITH_CONSTANTS(self);
  TRY(stage_moments(self, &all, error));
  TRY(launch(self, error, sample_rows, dim3(warps_for_rows(job), job.parts), WARP, 0, job));
  if (job.parts == 1) return ICOSA_OK;
  const int count = (int)sum_count(job);
  return launch(self, error, join_parts, divide_up(count, WARP), WARP, 0, job.sums, count,
                job.parts);
}

icosa_status copy_sums(backend *head, const sum_request *request, copy_direction direction,
                       icosa_error *error) {
  const cuda_solver *self = (cuda_solver *)head;
  CUDA_TRY(cudaSetDevice(self->device));
  return copy(self, self->sampling.sums, request->sums, sum_count(self->sampling) * sizeof(double),
              direction, error);
}

} // namespace
