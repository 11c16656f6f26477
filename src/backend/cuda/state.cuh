/* The CUDA back end's state in one precision, and the upkeep of its memory and constants. */
#pragma once

#include "backend/cuda/blas.h"
#include "backend/cuda/cuda.h"
#include "backend/cuda/geometry.h"
#include "base/trace.h"
#include "kernels/cuda/fused.cuh"
#include "kernels/cuda/statistics.cuh"

#include <stdlib.h>

namespace {

enum { STEPS_PER_GRAPH = 2 };

/* Device memory that is freed all at once. */
struct device_memory {
  void **blocks;
  int count;
  bool exhausted; /* the device has refused a block */
  size_t bytes;
  char *spare; /* the rest of the last block of small tables */
  size_t spare_bytes;
};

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

/* What belongs to the chosen path. */
struct path_state {
  const cuda_path *path;
  device_memory memory;
  real *origin;     /* node (0, 0, 0) of the lowest array */
  int spare_arrays; /* each pass moves the populations up or down by this many arrays, */
  sliding slide;    /* or else by its gap */
  bool current_copy;
  tile_shape shape;
  int fused_warps; /* of a block; 0 unless one kernel streams and collides */
  size_t fused_bytes;
  bool reads_far; /* the operators read so far along y and z that a pass for each costs less than
                     one for both */
  window_shape windows[3];
  device_range packed_range; /* the nodes that hold packed moments; none once an advance is over */
  bool uses_slabs;
  axis_slabs slabs[3];
  const real *matrices[3]; /* GEMM: the dense operators, one after another */
  step_graph graphs[2][2]; /* by the first step's parity, and by `current_copy` */
};

struct queued_fields {
  device_memory memory;
  level_layout layout;
  real *values;
};

struct cuda_solver {
  backend head;
  int device;
  device_limits limits;
  cudaStream_t stream, copy_stream, halo_stream;
  cudaEvent_t started, stopped, moments_ready, moments_copied, halo_packed;
  blas_handle blas; /* for the path gemm alone */
  arena host_memory;
  device_memory memory;
  step_constants values;
  bool values_changed;
  device_grid grid;
  place_tables places;
  real *face[3][2];
  const real *distance[3][2];
  step_clock *clock; /* NULL unless a face or a field changes with time */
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
  const uint8_t *owners; /* these two are set once a body's loads have been summed */
  double *lengths;
  sample_arguments sampling;
  path_state now;
};

struct traced {
  explicit traced(const char *name) { trace_begin(name); }
  ~traced() { trace_end(); }
};

#define FOR_FLUID_KIND(plan, kernel)                                                               \
  ((plan)->dimensions == 3 ? ((plan)->compressible ? kernel<3, true> : kernel<3, false>)           \
                           : ((plan)->compressible ? kernel<2, true> : kernel<2, false>))

#define FOR_COLLISION(plan, kernel)                                                                \
  ((plan)->dimensions == 3 ? FOR_COLLISION_IN(3, plan, kernel) : FOR_COLLISION_IN(2, plan, kernel))
#define FOR_COLLISION_IN(dimensions, plan, kernel)                                                 \
  ((plan)->collision == ICOSA_CENTRAL ? kernel<dimensions, true, true>                             \
   : (plan)->compressible             ? kernel<dimensions, true, false>                            \
                                      : kernel<dimensions, false, false>)

template <typename... Parameters, typename... Arguments>
icosa_status launch(const cuda_solver *self, icosa_error *error, void (*kernel)(Parameters...),
                    dim3 blocks, dim3 threads, size_t shared_bytes, Arguments... arguments) {
  kernel<<<blocks, threads, shared_bytes, self->stream>>>(arguments...);
  return cuda_status(cudaGetLastError(), "a kernel's launch", error);
}

/* The limit on shared memory belongs to the kernel, and so to all solvers. It is therefore never
 * lowered. */
template <typename Kernel>
icosa_status allow_shared_memory(const cuda_solver *self, Kernel kernel, icosa_error *error) {
  return cuda_status(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize,
                                          (int)self->limits.shared_per_block),
                     "cudaFuncSetAttribute", error);
}

template <typename Kernel, typename... Arguments>
icosa_status launch_on_nodes(const cuda_solver *self, icosa_error *error, Kernel kernel,
                             const int extent[3], Arguments... arguments) {
  const unsigned blocks = divide_up(extent[0], WARP) * divide_up(extent[1], NODE_ROWS) * extent[2];
  return launch(self, error, kernel, blocks, dim3(WARP, NODE_ROWS), 0, arguments...);
}

/* The block is zeroed, in the order of the solver's stream. */
icosa_status add_block(const cuda_solver *self, device_memory *memory, size_t bytes, char **block,
                       icosa_error *error) {
  void **blocks = (void **)heap_resize(memory->blocks, (memory->count + 1) * sizeof *blocks);
  if (!blocks) return OUT_OF_MEMORY(error);
  memory->blocks = blocks;
  const cudaError_t result = cudaMalloc(&blocks[memory->count], bytes);
  memory->exhausted = result == cudaErrorMemoryAllocation;
  if (cuda_status(result, "cudaMalloc", error) != ICOSA_OK) {
    error_add_context(error, "%.3g MB more of GPU memory were needed", (double)bytes / 1e6);
    return error->status;
  }
  *block = (char *)blocks[memory->count++];
  memory->bytes += bytes;
  return cuda_status(cudaMemsetAsync(*block, 0, bytes, self->stream), "cudaMemsetAsync", error);
}

/* Small tables share blocks of a fixed size, and anything larger has a block of its own. */
template <typename T>
icosa_status allocate(const cuda_solver *self, device_memory *memory, size_t count, T **address,
                      icosa_error *error) {
  const size_t alignment = 256, bytes = (count * sizeof(T) + alignment - 1) / alignment * alignment;
  if (bytes > TABLE_BLOCK_BYTES / 8) return add_block(self, memory, bytes, (char **)address, error);
  if (bytes > memory->spare_bytes) {
    TRY(add_block(self, memory, TABLE_BLOCK_BYTES, &memory->spare, error));
    memory->spare_bytes = TABLE_BLOCK_BYTES;
  }
  *address = (T *)memory->spare;
  memory->spare += bytes, memory->spare_bytes -= bytes;
  return ICOSA_OK;
}

void release(device_memory *memory) {
  while (memory->count > 0)
    cudaFree(memory->blocks[--memory->count]);
  free(memory->blocks);
  *memory = device_memory{};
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

/* Returns once the host's side is free to be used again. */
icosa_status copy(const cuda_solver *self, void *device, void *host, size_t bytes,
                  copy_direction direction, icosa_error *error) {
  if (direction == TO_HOST)
    CUDA_TRY(cudaMemcpyAsync(host, device, bytes, cudaMemcpyDeviceToHost, self->stream));
  else
    CUDA_TRY(cudaMemcpyAsync(device, host, bytes, cudaMemcpyHostToDevice, self->stream));
  return cuda_status(cudaStreamSynchronize(self->stream), "cudaStreamSynchronize", error);
}

template <typename T>
icosa_status upload(const cuda_solver *self, device_memory *memory, const T *host, size_t count,
                    const T **device, icosa_error *error) {
  if (!host) return OUT_OF_MEMORY(error);
  T *address = nullptr;
  TRY(allocate(self, memory, count, &address, error));
  *device = address;
  return copy(self, address, (void *)host, count * sizeof(T), FROM_HOST, error);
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

/* The solvers of one precision share their constant memory. Hold cuda_lock from claiming it until
 * the last launch that reads it. */
const cuda_solver *constants_owner;

icosa_status claim_constants(cuda_solver *self, icosa_error *error) {
  CUDA_TRY(cudaSetDevice(self->device));
  const bool changed = update_acceleration(self->head.plan, &self->values.physics);
  if (constants_owner == self && !changed && !self->values_changed) return ICOSA_OK;
  if (constants_owner != self)
    CUDA_TRY(cudaDeviceSynchronize()); /* the last owner's kernels may still run */
  constants_owner = nullptr;
  CUDA_TRY(cudaMemcpyToSymbolAsync(constants, &self->values, sizeof self->values, 0,
                                   cudaMemcpyHostToDevice, self->stream));
  CUDA_TRY(cudaStreamSynchronize(self->stream)); /* the copy may read `values` until then */
  constants_owner = self;
  self->values_changed = false;
  return ICOSA_OK;
}

#define WITH_CONSTANTS(self)                                                                       \
  const std::lock_guard<std::mutex> constants_held(cuda_lock);                                     \
  TRY(claim_constants(self, error))

} // namespace
