/* The CUDA back end's state in one precision, and the upkeep of its memory and constants. */
#pragma once

#include "backend/cuda/context.cuh"

#include "backend/cuda/cell_geometry.h"
#include "kernels/cuda/cell_kernels.cuh"
#include "kernels/cuda/fused.cuh"
#include "kernels/cuda/placing.cuh"
#include "kernels/cuda/statistics.cuh"

#include <stdlib.h>

namespace {

enum { STEPS_PER_GRAPH = 2 };

/* Along a bounded axis, in whole tiles. */
struct axis_slabs {
  int inner[2]; /* the nodes that read no ghosts */
  int read[2];  /* the other nodes, and the boundaries' rules, read no node between these */
};

struct window_shape {
  int reach, blocks; /* as in window_arguments */
};

/* Two steps, which may leave the populations in the other copy. */
struct step_graph {
  cudaGraphExec_t executable;
  bool final_copy;
};

/* From one copy of the populations to another, each given by its node (0, 0, 0). */
struct tile_pass {
  const real *source;
  real *target;
  unsigned axes;
  bool colliding;
};

/* What belongs to the chosen path. */
struct path_state {
  const cuda_path *path;
  device_memory memory;
  real *origin;     /* node (0, 0, 0) of the lowest array */
  int spare_arrays; /* each pass moves the populations up or down by this many arrays, */
  sliding slide;    /* or else by its gap */
  bool current_copy;
  bool fuses; /* one kernel streams and collides */
  tile_shape shape;
  int fused_warps; /* of a block of that shape */
  size_t fused_bytes;
  bool reads_far; /* the operators read so far along y and z that a pass for each costs less than
                     one for both */
  cell_tile streaming_tile, colliding_tile; /* if the first has points, these replace the shape */
  cell_operators along[3];
  window_shape windows[3];
  device_range packed_range; /* the nodes that hold packed moments; none once an advance is over */
  bool has_slabs;
  axis_slabs slabs[3];
  const real *matrices[3]; /* GEMM: the dense operators, one after another */
  step_graph graphs[2][2]; /* by the first step's parity, and by `current_copy` */
};

struct queued_fields {
  device_memory memory;
  level_layout layout;
  real *values;
};

struct cuda_solver : device_context {
  cudaStream_t copy_stream, halo_stream;
  cudaEvent_t moments_ready, moments_copied, halo_packed;
  step_constants values;
  device_grid grid;
  place_tables places;
  real *face[3][2];
  const real *distance[3][2];
  step_clock *clock; /* NULL unless a face, a field, a body or the rounding changes with time */
  queued_fields queued;
  real *staging; /* the moments of all nodes, or other values on their way */
  size_t staging_count;
  real *pinned, *part; /* once fields have been written: their arrays, and some rows of one */
  int rows_a_part;
  device_memory sampled; /* the points of a probe or a slice, and their values */
  char *device_halo,
      *pinned_halo;       /* all halo buffers; the second is NULL if MPI takes device memory */
  void *pinned_blocks[2]; /* those of `pinned` and `pinned_halo` that the system has pinned */
  bool halo_is_packed;
  device_quadrature rule;
  const real *x_share, *mixing[3];
  const double *row_share;
  double *row_totals, *totals;
  double *lengths;    /* set once a body's loads have been summed */
  motion_view motion; /* its values are NULL until there are poses */
  sample_arguments sampling;
  path_state now;
};

bool goes_by_cells(const path_state &now) { return now.streaming_tile.points > 0; }

/* A pass over a part of the grid begins at a multiple of this many nodes. */
int unit_along(const path_state &now, int a) {
  return goes_by_cells(now) ? now.streaming_tile.points : now.shape.size[a];
}

template <typename Kernel, typename... Arguments>
icosa_status launch_on_nodes(const cuda_solver *self, icosa_error *error, Kernel kernel,
                             const int extent[3], Arguments... arguments) {
  const unsigned blocks = divide_up(extent[0], WARP) * divide_up(extent[1], NODE_ROWS) * extent[2];
  return launch(self, error, kernel, blocks, dim3(WARP, NODE_ROWS), 0, arguments...);
}

/* The block of a kernel whose threads each keep a node in shared memory. */
struct node_block {
  int threads;
  size_t bytes;
};

/* Small blocks fill the shared memory best. A kernel would have to opt in to larger ones. */
node_block block_for_nodes(const step_plan *plan) {
  enum { USUAL_BYTES = 12 << 10, MAX_BYTES = 48 << 10 };
  const size_t node_bytes = plan->stepped_arrays * sizeof(real);
  int threads = WARP * NODE_ROWS;
  while (threads * node_bytes > (threads > WARP ? USUAL_BYTES : MAX_BYTES))
    threads /= 2;
  return {threads, threads * node_bytes};
}

/* Pinned if the system allows that much, which WSL2 does not. Copies to other memory only take
 * longer. */
template <typename T>
icosa_status allocate_on_host(cuda_solver *self, size_t bytes, T **address, icosa_error *error) {
  void **pinned = self->pinned_blocks + (self->pinned_blocks[0] != nullptr);
  if (cudaMallocHost(pinned, bytes) != cudaSuccess) cudaGetLastError(), *pinned = nullptr;
  *address = (T *)(*pinned ? *pinned : arena_alloc(&self->host_memory, bytes, 1));
  return *address ? ICOSA_OK : OUT_OF_MEMORY(error);
}

icosa_status upload_operator(cuda_solver *self, device_memory *memory, const banded *op, int axis,
                             device_operator *device, icosa_error *error) {
  arena scratch = {};
  const device_operator host = *device = arrange_operator(op, axis, &scratch);
  const icosa_status status =
      upload(self, memory, host.weight, (size_t)host.pitch * host.width, &device->weight, error);
  arena_free(&scratch);
  return status == ICOSA_OK ? upload(self, memory, host.start, op->rows, &device->start, error)
                            : status;
}

void drop_graphs(cuda_solver *self) {
  for (auto &pair : self->now.graphs)
    for (step_graph &graph : pair) {
      if (graph.executable) cudaGraphExecDestroy(graph.executable);
      graph = {};
    }
}

real *populations(const cuda_solver *self, bool current_copy) {
  const path_state &now = self->now;
  return now.origin + current_copy * (now.spare_arrays * self->grid.array_stride +
                                      (int64_t)now.slide.gap * self->grid.stride[now.slide.axis]);
}

icosa_status claim_constants(cuda_solver *self, icosa_error *error) {
  self->values_changed |= update_acceleration(self->head.plan, &self->values.physics);
  return claim_symbol(self, constants, self->values, error);
}

} // namespace
