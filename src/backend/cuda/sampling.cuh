/* Probes, slices and the arrays of the fields, derived on the device. */
#pragma once

#include "backend/cuda/exchange.cuh"
#include "kernels/cuda/sampling.cuh"

namespace {

unsigned blocks_for(size_t threads) { return (threads + SAMPLE_THREADS - 1) / SAMPLE_THREADS; }

/* Room for one call's points and results, which is kept for the next. */
icosa_status reserve_for_points(cuda_solver *self, size_t bytes, icosa_error *error) {
  if (bytes <= self->sampled.bytes) return ICOSA_OK;
  release(&self->sampled);
  char *unused;
  return allocate(self, &self->sampled, bytes, &unused, error);
}

/* `job.count` positions along each axis, from the one numbered `first` on. Also finds the box. */
void convert_points(const step_plan *plan, const point_request *request, int first,
                    point_arguments &job, device_point *out) {
  job.field_size = job.scattered ? job.count[0] : 1;
  for (int a = 0; a < 3; a++) {
    const grid_axis *axis = &plan->axis[a].grid;
    int low = INT_MAX, high = -1;
    for (int i = 0; i < job.count[a]; i++, out++) {
      const axis_point &point = request->points[a][first + i];
      out->first = point.ours ? axis_first_node(axis, point.cell) : -1;
      if (point.ours) low = min_int(low, out->first), high = max_int(high, out->first);
      for (int k = 0; k < axis->cell.points; k++)
        out->value[k] = (real)point.value[k], out->slope[k] = (real)point.slope[k];
    }
    job.origin[a] = high < 0 ? -1 : low;
    job.cell_points[a] = axis->cell.points;
    job.extent[a] = axis->cell.points + (job.scattered || high < 0 ? 0 : high - low);
    job.field_size *= job.extent[a];
  }
}

/* Launches the work for some of the points. */
icosa_status launch_points(cuda_solver *self, const point_request *request, int first,
                           point_arguments job, device_point *on_host, device_point *on_device,
                           icosa_error *error) {
  const step_plan *plan = self->head.plan;
  convert_points(plan, request, first, job, on_host);
  TRY(copy(self, on_device, on_host,
           ((size_t)job.count[0] + job.count[1] + job.count[2]) * sizeof *on_host, FROM_HOST,
           error));
  for (int a = 0; a < 3; on_device += job.count[a++])
    job.points[a] = on_device;
  TRY(launch(self, error, FOR_FLUID_KIND(plan, gather_moments), blocks_for(job.field_size),
             SAMPLE_THREADS, 0, job, self->grid, populations(self, self->now.current_copy),
             self->places.fields));
  job.values += first;
  job.points_now = job.scattered ? job.count[0] : job.all_points;
  return launch(self, error, sample_at_points, blocks_for(job.points_now), SAMPLE_THREADS, 0, job);
}

icosa_status sample_points(backend *head, const point_request *request, double *values,
                           icosa_error *error) {
  const quantity_units *units = &head->plan->units;
  cuda_solver *self = (cuda_solver *)head;
  const step_plan *plan = head->plan;
  WITH_CONSTANTS(self);
  point_arguments job = {};
  job.scattered = request->scattered, job.gradients = wants_gradients(request);
  job.moments = self->staging, job.fields = plan->moments;
  job.units = *units, job.all_points = count_points(request);
  /* Scattered points go in batches whose cells fit the staging buffer. */
  size_t cell = plan->moments, positions = 0;
  for (int a = 0; a < 3; a++)
    cell *= plan->axis[a].grid.cell.points, positions += job.count[a] = request->count[a];
  const int batch = job.scattered ? (int)(self->staging_count / cell) : INT_MAX;
  const size_t bytes = job.all_points * request->quantities * sizeof(double),
               list_bytes = request->quantities * sizeof *request->wanted;
  TRY(reserve_for_points(self, bytes + positions * sizeof(device_point) + list_bytes, error));
  job.values = (double *)self->sampled.blocks[0];
  device_point *on_device = (device_point *)((char *)job.values + bytes);
  job.quantities = request->quantities, job.wanted = (icosa_quantity *)(on_device + positions);
  TRY(copy(self, on_device + positions, (void *)request->wanted, list_bytes, FROM_HOST, error));
  TRY(await_staging(self, error));
  device_point *on_host = (device_point *)heap_new(positions * sizeof *on_host);
  icosa_status status = on_host ? ICOSA_OK : OUT_OF_MEMORY(error);
  for (int first = 0; status == ICOSA_OK && first < request->count[0]; first += job.count[0]) {
    for (int a = 0; a < 3; a++)
      job.count[a] = min_int(batch, request->count[a] - first);
    status = launch_points(self, request, first, job, on_host, on_device, error);
  }
  free(on_host);
  return status == ICOSA_OK ? copy(self, job.values, values, bytes, TO_HOST, error) : status;
}

/* The arrays leave in parts, through a buffer that is small beside the populations. */
icosa_status prepare_arrays(cuda_solver *self, const array_request *request, icosa_error *error) {
  enum { MAX_VALUES = 1 << 21 };
  const int *extent = request->extent, rows = extent[1] * extent[2];
  size_t components = 0;
  for (int i = 0; i < request->count; i++)
    components += request->arrays[i].components;
  self->rows_a_part = min_int(divide_up(rows, 2), divide_up(MAX_VALUES / 3, extent[0]));
  TRY(allocate(self, &self->memory, (size_t)3 * self->rows_a_part * extent[0], &self->part, error));
  return allocate_on_host(self, components * rows * extent[0] * sizeof(real), &self->pinned, error);
}

icosa_status begin_arrays(backend *head, const array_request *request, void **values,
                          icosa_error *error) {
  const quantity_units *units = &head->plan->units;
  cuda_solver *self = (cuda_solver *)head;
  const step_plan *plan = head->plan;
  const node_range all = plan_range(plan);
  const int *extent = request->extent, rows = extent[1] * extent[2];
  WITH_CONSTANTS(self);
  if (!self->pinned) TRY(prepare_arrays(self, request, error));
  TRY(stage_moments(self, &all, error));
  CUDA_TRY(cudaEventRecord(self->moments_ready, self->stream));
  CUDA_TRY(cudaStreamWaitEvent(self->copy_stream, self->moments_ready, 0));
  array_arguments job = {lay_out_moments(plan),
                         self->rule,
                         plan->axis[0].grid.cell.stride,
                         self->staging,
                         plan->moments,
                         {request->first[0], request->first[1], request->first[2]},
                         {extent[0], extent[1], extent[2]},
                         *units,
                         (real)(1 / (units->speed * units->time)),
                         0,
                         0,
                         0,
                         0,
                         self->part};
  real *target = self->pinned;
  for (const node_array *array = request->arrays; array < request->arrays + request->count; array++)
    for (job.first_row = 0; job.first_row < rows; job.first_row += job.rows) {
      job.first_quantity = array->first, job.components = array->components;
      job.rows = min_int(self->rows_a_part, rows - job.first_row);
      const size_t nodes = (size_t)job.rows * extent[0];
      const auto kernel = NEEDS_GRADIENTS(array->first) ? derive_array<true> : derive_array<false>;
      kernel<<<blocks_for(nodes), SAMPLE_THREADS, 0, self->copy_stream>>>(job);
      CUDA_TRY(cudaGetLastError());
      CUDA_TRY(cudaMemcpyAsync(target, self->part, nodes * job.components * sizeof(real),
                               cudaMemcpyDeviceToHost, self->copy_stream));
      target += nodes * job.components;
    }
  *values = self->pinned;
  return cuda_status(cudaEventRecord(self->moments_copied, self->copy_stream), "cudaEventRecord",
                     error);
}

icosa_status await_arrays(backend *head, icosa_error *error) {
  const cuda_solver *self = (cuda_solver *)head;
  CUDA_TRY(cudaSetDevice(self->device));
  return cuda_status(cudaEventSynchronize(self->moments_copied), "cudaEventSynchronize", error);
}

} // namespace
