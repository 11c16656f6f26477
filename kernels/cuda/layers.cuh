/* The absorbing layers, with a thread for each node. */
#pragma once

#include "kernels/physics/layer.h"
#include "nodes.cuh"

struct layer_arguments {
  layer_node first; /* the layer's first node */
  int extent[3];
  int stored_stride[3];
};

struct layer_list {
  device_grid grid;
  layer_arguments layers[6]; /* by blockIdx.y */
};

/* A layer along x has short rows, so the threads are counted through the rows. */
INLINE bool find_layer_node(const layer_list &job, layer_node *at) {
  const layer_arguments &layer = job.layers[blockIdx.y];
  int index[3];
  unflatten(blockIdx.x * blockDim.x + threadIdx.x, layer.extent[0], layer.extent[1], index);
  if (index[2] >= layer.extent[2]) return false;
  const int offset = offset_of(&job.grid, index[0], index[1], index[2]);
  *at = layer.first;
  at->index = at->axis == 0 ? index[0] : at->axis == 1 ? index[1] : index[2];
  at->populations = in_storage(node_beside(at->populations, offset), offset);
  at->fields = node_at(at->fields.first + offset, at->fields.stride), at->table += at->index;
  at->stored = node_at(at->stored.first + index[0] + index[1] * layer.stored_stride[1] +
                           index[2] * layer.stored_stride[2],
                       at->stored.stride);
  return true;
}

template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    find_layer_fluxes(const __grid_constant__ layer_list job) {
  layer_node at;
  if (find_layer_node(job, &at))
    find_mean_flux(&constants.physics, &at, kind_of(DIMENSIONS, COMPRESSIBLE));
}

/* It passes over a node three times, and so keeps it in shared memory. */
template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(WARP *NODE_ROWS, 1)
    absorb_in_layers(const __grid_constant__ layer_list job) {
  extern __shared__ __align__(16) real held[];
  layer_node at;
  if (!find_layer_node(job, &at)) return;
  real *origin = job.layers[blockIdx.y].first.populations.first;
  const int offset = (int)(at.populations.first - origin), arrays = constants.physics.sensor_array;
  at.populations = node_at(held + threadIdx.x, blockDim.x);
  hold_node(job.grid, origin + offset, arrays, at.populations);
  absorb(&constants.physics, &at, kind_of(DIMENSIONS, COMPRESSIBLE));
  store_node(job.grid, at.populations, arrays,
             {origin, offset, false, 1 + 2 * at.axis + blockIdx.y});
}
