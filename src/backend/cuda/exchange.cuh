/* What passes between the device and the host: moments, slices of arrays, faces and diagnostics. */
#pragma once

#include "backend/cuda/state.cuh"

namespace {

range_arguments arguments_for(const cuda_solver *self, const node_range *nodes, int array,
                              real *packed) {
  const int field = array - self->head.plan->stepped_arrays;
  real *first = field < 0
                    ? populations(self, self->now.current_copy) + array * self->grid.array_stride
                    : self->places.fields + field * self->grid.array_stride;
  range_arguments arguments = {self->grid, {}, first, self->places.fields, packed};
  for (int a = 0; a < 3; a++) {
    arguments.extent[a] = nodes->to[a] - nodes->from[a];
    arguments.first_node += nodes->from[a] * self->grid.stride[a];
    arguments.first_fields += nodes->from[a] * self->grid.stride[a];
  }
  return arguments;
}

/* The other stream may still be deriving arrays from the staging buffer. */
icosa_status await_staging(const cuda_solver *self, icosa_error *error) {
  return cuda_status(cudaStreamWaitEvent(self->stream, self->moments_copied, 0),
                     "cudaStreamWaitEvent", error);
}

icosa_status visit(cuda_solver *self, const node_range *nodes, node_task task, double growth,
                   icosa_error *error) {
  const range_arguments arguments = arguments_for(self, nodes, 0, self->staging);
  return launch_on_nodes(self, error, FOR_FLUID_KIND(self->head.plan, visit_range),
                         arguments.extent, arguments, task, (real)growth);
}

size_t moment_bytes(const backend *head, const node_range *nodes) {
  return count_nodes(nodes) * head->plan->moments * sizeof(real);
}

icosa_status stage_moments(cuda_solver *self, const node_range *nodes, icosa_error *error) {
  TRY(await_staging(self, error));
  return visit(self, nodes, node_task::read_moments, 0, error);
}

icosa_status write_equilibrium(backend *head, const node_range *rows, const void *moments,
                               icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  WITH_CONSTANTS(self);
  TRY(await_staging(self, error));
  TRY(copy(self, self->staging, (void *)moments, moment_bytes(head, rows), FROM_HOST, error));
  return visit(self, rows, node_task::write_equilibrium, 0, error);
}

icosa_status read_moments(backend *head, const node_range *nodes, void *moments,
                          icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  WITH_CONSTANTS(self);
  TRY(stage_moments(self, nodes, error));
  return copy(self, self->staging, moments, moment_bytes(head, nodes), TO_HOST, error);
}

icosa_status grow_all_mass(backend *head, double growth, icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  const node_range all = plan_range(head->plan);
  WITH_CONSTANTS(self);
  return visit(self, &all, node_task::grow_mass, growth, error);
}

icosa_status update_mean(backend *head, mean_task task, icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  const node_range all = plan_range(head->plan);
  WITH_CONSTANTS(self);
  const range_arguments arguments = arguments_for(self, &all, 0, nullptr);
  return launch_on_nodes(self, error, FOR_FLUID_KIND(head->plan, average_range), arguments.extent,
                         arguments, task);
}

/* Between the populations and `packed`, which is on the device. */
icosa_status move_slices(const cuda_solver *self, int count, const array_slice *slices,
                         real *packed, copy_direction direction, icosa_error *error) {
  for (const array_slice *slice = slices; slice < slices + count;
       packed += count_nodes(&slice++->nodes)) {
    const range_arguments arguments = arguments_for(self, &slice->nodes, slice->array, packed);
    TRY(launch_on_nodes(self, error, copy_range, arguments.extent, arguments, direction == TO_HOST,
                        slice->array >= self->head.plan->stepped_arrays));
  }
  return ICOSA_OK;
}

/* Copies as many slices at a time as the staging buffer holds. */
icosa_status copy_slices(backend *head, int count, const array_slice *slices, void *values,
                         copy_direction direction, icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  WITH_CONSTANTS(self);
  TRY(await_staging(self, error));
  real *host = (real *)values;
  for (int first = 0, end = 0; first < count; first = end) {
    size_t filled = 0;
    while (end < count && filled + count_nodes(&slices[end].nodes) <= self->staging_count)
      filled += count_nodes(&slices[end++].nodes);
    if (direction == FROM_HOST)
      TRY(copy(self, self->staging, host, filled * sizeof(real), FROM_HOST, error));
    TRY(move_slices(self, end - first, slices + first, self->staging, direction, error));
    if (direction == TO_HOST)
      TRY(copy(self, self->staging, host, filled * sizeof(real), TO_HOST, error));
    host += filled;
  }
  return ICOSA_OK;
}

icosa_status copy_face(backend *head, const face_slice *slice, void *values,
                       copy_direction direction, icosa_error *error) {
  const cuda_solver *self = (cuda_solver *)head;
  CUDA_TRY(cudaSetDevice(self->device));
  return copy(self, self->face[slice->axis][slice->side] + slice->first, values,
              slice->count * sizeof(real), direction, error);
}

/* The graphs have the layout and the address of the time levels built in. */
icosa_status queue_fields(backend *head, const level_layout *layout, int time_levels,
                          const void *values, icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  queued_fields &queued = self->queued;
  const size_t count = time_levels * layout->level_size;
  if (count == 0) return ICOSA_OK;
  CUDA_TRY(cudaSetDevice(self->device));
  if (!self->clock) TRY(allocate(self, &self->memory, 1, &self->clock, error));
  if (count * sizeof(real) > queued.memory.bytes ||
      memcmp(layout, &queued.layout, sizeof *layout) != 0) {
    CUDA_TRY(cudaStreamSynchronize(self->stream));
    drop_graphs(self);
    release(&queued.memory);
    queued.layout = {};
    TRY(allocate(self, &queued.memory, count, &queued.values, error));
    queued.layout = *layout;
  }
  return copy(self, queued.values, (void *)values, count * sizeof(real), FROM_HOST, error);
}

icosa_status take_queued_fields(const cuda_solver *self, icosa_error *error) {
  const level_layout &layout = self->queued.layout;
  for (const field_slice *slice = layout.slices; slice < layout.slices + layout.count; slice++) {
    const level_arguments job = {arguments_for(self, &slice->nodes,
                                               self->head.plan->stepped_arrays + slice->first_field,
                                               self->queued.values + slice->offset),
                                 slice->fields,
                                 {slice->stride[0], slice->stride[1], slice->stride[2]},
                                 slice->field_stride,
                                 layout.level_size,
                                 self->clock};
    TRY(launch_on_nodes(self, error, take_level, job.range.extent, job));
  }
  return ICOSA_OK;
}

icosa_status measure(backend *head, double totals[TOTALS], icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  const node_range all = plan_range(head->plan);
  const int rows = self->rule.points[1] * self->rule.points[2];
  WITH_CONSTANTS(self);
  TRY(stage_moments(self, &all, error));
  TRY(launch(self, error, FOR_FLUID_KIND(head->plan, integrate_rows), divide_up(rows, NODE_ROWS),
             dim3(WARP, NODE_ROWS), 0, lay_out_moments(head->plan), self->rule, self->staging,
             self->x_share, self->row_share, self->row_totals));
  TRY(launch(self, error, reduce_rows, TOTALS, WARP * REDUCING_WARPS, 0, self->row_totals, rows,
             self->row_share, MEANS, self->totals));
  return copy(self, self->totals, totals, TOTALS * sizeof(double), TO_HOST, error);
}

icosa_status update_subgrid(backend *head, icosa_error *error) {
  cuda_solver *self = (cuda_solver *)head;
  const step_plan *plan = head->plan;
  const node_range all = plan_range(plan);
  WITH_CONSTANTS(self);
  TRY(stage_moments(self, &all, error));
  const eddy_arguments job = {self->grid,
                              lay_out_moments(plan),
                              self->rule,
                              plan->axis[0].grid.cell.stride,
                              plan->subgrid,
                              self->staging,
                              {self->mixing[0], self->mixing[1], self->mixing[2]},
                              self->places.fields + plan->eddy_field * self->grid.array_stride};
  return launch_on_nodes(self, error,
                         plan->dimensions == 3 ? subgrid_viscosity<3> : subgrid_viscosity<2>,
                         self->grid.nodes, job);
}

} // namespace
