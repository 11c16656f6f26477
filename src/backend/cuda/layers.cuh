/* Launches the kernels of the absorbing layers. */
#pragma once

#include "backend/cuda/state.cuh"
#include "kernels/cuda/layers.cuh"

namespace {

layer_arguments arguments_of_layer(const cuda_solver *self, int a, int side) {
  const step_plan *plan = self->head.plan;
  const face_plan &face = plan->axis[a].face[side];
  const layer_shape shape = plan_layer_shape(plan, a, side);
  const device_grid &grid = self->grid;
  const int *from = shape.nodes.from,
            offset = from[0] + from[1] * grid.stride[1] + from[2] * grid.stride[2];
  real *values = self->face[a][side];
  layer_arguments layer = {
      {a,
       0,
       face.layer_nodes,
       face.layer_reach,
       {populations(self, self->now.current_copy) + offset, grid.array_stride, nullptr},
       {self->places.fields + offset, grid.array_stride, nullptr},
       {values + shape.fields + layer_offset_of(&shape, from), shape.field_size, nullptr},
       shape.stride[a],
       values + shape.constants,
       values + shape.table + layer_column_of(&shape, a, from[a]),
       shape.table_pitch},
      {},
      {}};
  for (int b = 0; b < 3; b++)
    layer.extent[b] = shape.nodes.to[b] - from[b], layer.stored_stride[b] = (int)shape.stride[b];
  return layer;
}

/* On the layers of the axes from `first` up to `end`. */
icosa_status launch_on_layers(const cuda_solver *self, void (*kernel)(layer_list), int first,
                              int end, node_block block, icosa_error *error) {
  layer_list job = {self->grid, {}};
  int count = 0, most = 0;
  for (int i = 2 * first; i < 2 * end; i++) {
    if (!self->head.plan->axis[i / 2].face[i % 2].layer_nodes) continue;
    const int *extent = (job.layers[count++] = arguments_of_layer(self, i / 2, i % 2)).extent;
    most = max_int(most, extent[0] * extent[1] * extent[2]);
  }
  return count ? launch(self, error, kernel, dim3(divide_up(most, block.threads), count),
                        block.threads, block.bytes, job)
               : ICOSA_OK;
}

/* The layers of two axes share their corners, so they absorb in turn. */
icosa_status run_layers(const cuda_solver *self, icosa_error *error) {
  const traced range("absorbing layers");
  const step_plan *plan = self->head.plan;
  TRY(launch_on_layers(self, FOR_FLUID_KIND(plan, find_layer_fluxes), 0, 3, {WARP * NODE_ROWS, 0},
                       error));
  for (int a = 0; a < 3; a++)
    TRY(launch_on_layers(self, FOR_FLUID_KIND(plan, absorb_in_layers), a, a + 1,
                         block_for_nodes(plan), error));
  return ICOSA_OK;
}

} // namespace
