/* What a CUDA back end holds on any grid: its device, its stream and its memory. Each file that
 * includes this has one precision, and constant memory of its own. */
#pragma once

#include "backend/cuda/blas.h"
#include "backend/cuda/cuda.h"
#include "backend/cuda/device_limits.h"
#include "base/trace.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

namespace {

/* Device memory that is freed all at once. */
struct device_memory {
  void **blocks;
  int count;
  bool exhausted; /* the device has refused a block */
  size_t bytes;
  char *spare; /* the rest of the last block of small tables */
  size_t spare_bytes;
};

struct device_context {
  backend head;
  int device;
  device_limits limits;
  cudaStream_t stream;
  cudaEvent_t started, stopped;
  blas_handle blas; /* for the path gemm alone */
  arena host_memory;
  device_memory memory;
  bool values_changed; /* since they were copied into constant memory */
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
icosa_status launch(const device_context *self, icosa_error *error, void (*kernel)(Parameters...),
                    dim3 blocks, dim3 threads, size_t shared_bytes, Arguments... arguments) {
  kernel<<<blocks, threads, shared_bytes, self->stream>>>(arguments...);
  return cuda_status(cudaGetLastError(), "a kernel's launch", error);
}

/* The limit on shared memory belongs to the kernel, and so to all solvers. It is therefore never
 * lowered. */
template <typename Kernel>
icosa_status allow_shared_memory(const device_context *self, Kernel kernel, icosa_error *error) {
  return cuda_status(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize,
                                          (int)self->limits.shared_per_block),
                     "cudaFuncSetAttribute", error);
}

/* The block is zeroed, in the order of the solver's stream. */
icosa_status add_block(const device_context *self, device_memory *memory, size_t bytes,
                       char **block, icosa_error *error) {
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
icosa_status allocate(const device_context *self, device_memory *memory, size_t count, T **address,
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

/* Returns once the host's side is free to be used again. */
icosa_status copy(const device_context *self, void *device, void *host, size_t bytes,
                  copy_direction direction, icosa_error *error) {
  if (direction == TO_HOST)
    CUDA_TRY(cudaMemcpyAsync(host, device, bytes, cudaMemcpyDeviceToHost, self->stream));
  else
    CUDA_TRY(cudaMemcpyAsync(device, host, bytes, cudaMemcpyHostToDevice, self->stream));
  return cuda_status(cudaStreamSynchronize(self->stream), "cudaStreamSynchronize", error);
}

template <typename T>
icosa_status upload(const device_context *self, device_memory *memory, const T *host, size_t count,
                    const T **device, icosa_error *error) {
  if (!host) return OUT_OF_MEMORY(error);
  T *address = nullptr;
  TRY(allocate(self, memory, count, &address, error));
  *device = address;
  return copy(self, address, (void *)host, count * sizeof(T), FROM_HOST, error);
}

/* The solvers of one precision and kind of grid share their constant memory. Hold cuda_lock from
 * claiming it until the last launch that reads it. */
const device_context *constants_owner;

template <typename T>
icosa_status claim_symbol(device_context *self, const T &symbol, const T &values,
                          icosa_error *error) {
  CUDA_TRY(cudaSetDevice(self->device));
  if (constants_owner == self && !self->values_changed) return ICOSA_OK;
  if (constants_owner != self)
    CUDA_TRY(cudaDeviceSynchronize()); /* the last owner's kernels may still run */
  constants_owner = nullptr;
  CUDA_TRY(cudaMemcpyToSymbolAsync(symbol, &values, sizeof values, 0, cudaMemcpyHostToDevice,
                                   self->stream));
  CUDA_TRY(cudaStreamSynchronize(self->stream)); /* the copy may read `values` until then */
  constants_owner = self;
  self->values_changed = false;
  return ICOSA_OK;
}

#define WITH_CONSTANTS(self)                                                                       \
  const std::lock_guard<std::mutex> constants_held(cuda_lock);                                     \
  TRY(claim_constants(self, error))

/* `self` is zeroed, from malloc. */
icosa_status open_context(device_context *self, const backend_ops *ops, const step_plan *plan,
                          icosa_error *error) {
  const char *graphs = getenv("ICOSA_CUDA_GRAPHS");
  self->head.ops = ops, self->head.plan = plan, self->head.works_ahead = true;
  self->head.uses_graphs = !graphs || strcmp(graphs, "0") != 0;
  cudaDeviceProp properties;
  CUDA_TRY(cudaGetDevice(&self->device));
  CUDA_TRY(cudaGetDeviceProperties(&properties, self->device));
  snprintf(self->head.device, sizeof self->head.device, "%.127s", properties.name);
  /* Data-centre GPUs have the versions x.0, up to 10.0. They have fast double precision, which not
   * every toolkit reports, and stacked memory. */
  const bool of_data_centre = properties.minor == 0 && properties.major <= 10;
  self->head.double_slowness = of_data_centre ? 2 : properties.major < 8 ? 32 : 64;
  self->limits = {properties.sharedMemPerBlockOptin, properties.sharedMemPerMultiprocessor,
                  (size_t)properties.l2CacheSize, properties.multiProcessorCount, of_data_centre};
  CUDA_TRY(cudaStreamCreateWithFlags(&self->stream, cudaStreamNonBlocking));
  CUDA_TRY(cudaEventCreate(&self->started));
  CUDA_TRY(cudaEventCreate(&self->stopped));
  return ICOSA_OK;
}

/* Frees `self`. Hold cuda_lock, and wait for the device first. */
void close_context(device_context *self) {
  if (constants_owner == self) constants_owner = nullptr;
  blas_close(self->blas);
  release(&self->memory);
  for (cudaEvent_t event : {self->started, self->stopped})
    if (event) cudaEventDestroy(event);
  if (self->stream) cudaStreamDestroy(self->stream);
  arena_free(&self->host_memory);
  free(self);
}

/* Turns what `launch_all` puts into the stream into a graph. Capturing runs nothing. */
template <typename Launches>
icosa_status capture(const device_context *self, Launches launch_all, cudaGraphExec_t *executable,
                     icosa_error *error) {
  CUDA_TRY(cudaStreamBeginCapture(self->stream, cudaStreamCaptureModeThreadLocal));
  icosa_status status = launch_all();
  cudaGraph_t graph = nullptr;
  const cudaError_t ended = cudaStreamEndCapture(self->stream, &graph);
  if (status == ICOSA_OK) status = cuda_status(ended, "cudaStreamEndCapture", error);
  if (status == ICOSA_OK)
    status = cuda_status(cudaGraphInstantiateWithFlags(executable, graph, 0),
                         "cudaGraphInstantiate", error);
  if (graph) cudaGraphDestroy(graph);
  return status;
}

icosa_status await_steps(backend *head, icosa_error *error) {
  const device_context *self = (device_context *)head;
  CUDA_TRY(cudaSetDevice(self->device));
  return cuda_status(cudaStreamSynchronize(self->stream), "cudaStreamSynchronize", error);
}

icosa_status time_advance(backend *head, int64_t first_step, int64_t steps, double *seconds,
                          icosa_error *error) {
  device_context *self = (device_context *)head;
  float milliseconds;
  CUDA_TRY(cudaEventRecord(self->started, self->stream));
  TRY(head->ops->advance(head, first_step, steps, error));
  CUDA_TRY(cudaEventRecord(self->stopped, self->stream));
  CUDA_TRY(cudaEventSynchronize(self->stopped));
  CUDA_TRY(cudaEventElapsedTime(&milliseconds, self->started, self->stopped));
  *seconds = 1e-3 * milliseconds;
  return ICOSA_OK;
}

} // namespace
