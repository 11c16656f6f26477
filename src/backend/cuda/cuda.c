/* Finds and picks a GPU, and hands over to the code of a precision. */
#include "backend/cuda/cuda.h"

#include "backend/cuda/blas.h"
#include "parallel/ranks.h"

#include <cuda_profiler_api.h>
#include <cuda_runtime_api.h>
#include <string.h>

const cuda_path cuda_paths[CUDA_PATHS] = {{"fused", FUSED}, {"split", SPLIT}, {"gemm", GEMM}};

icosa_status cuda_status(int result, const char *call, icosa_error *error) {
  if (result == cudaSuccess) return ICOSA_OK;
  cudaGetLastError(); /* clears the error, which the next launch would otherwise report */
  return SYSTEM_FAILURE(error, "CUDA: %s, in %.*s", cudaGetErrorString(result),
                        (int)strcspn(call, "("), call);
}

static icosa_status count_devices(int *count, icosa_error *error) {
  const cudaError_t result = cudaGetDeviceCount(count);
  if (result == cudaSuccess && *count > 0) return ICOSA_OK;
  cudaGetLastError();
  if (result == cudaErrorInsufficientDriver)
    return SYSTEM_FAILURE(error,
                          "no CUDA device: the NVIDIA driver is missing or too old for CUDA %d",
                          CUDART_VERSION / 1000);
  return SYSTEM_FAILURE(error, "no CUDA device: %s",
                        cudaGetErrorString(result == cudaSuccess ? cudaErrorNoDevice : result));
}

static icosa_status available(icosa_error *error) {
  int count;
  TRY(count_devices(&count, error));
  CUDA_TRY(cudaSetDevice(rank_place_on_node() % count));
  return cuda_probe(error);
}

static icosa_status select_device(int place, double *free_bytes, icosa_error *error) {
  int count;
  size_t unused, total;
  TRY(count_devices(&count, error));
  CUDA_TRY(cudaSetDevice(place % count));
  CUDA_TRY(cudaMemGetInfo(&unused, &total));
  *free_bytes = (double)unused;
  return ICOSA_OK;
}

static const char *path_name(int index) {
  if (index < 0 || index >= CUDA_PATHS) return NULL;
  const bool lacks_blas =
      cuda_paths[index].method == GEMM && blas_load(&(icosa_error){0}) != ICOSA_OK;
  return lacks_blas ? NULL : cuda_paths[index].name;
}

static const cuda_path *path_named(const char *name) {
  for (int i = 0; name && i < CUDA_PATHS; i++)
    if (strcmp(name, cuda_paths[i].name) == 0) return &cuda_paths[i];
  return NULL;
}

static icosa_status create(const step_plan *plan, const char *path, backend **self,
                           icosa_error *error) {
  return (plan->stores_half ? cuda_create_half
          : plan->precision == ICOSA_SINGLE
              ? cuda_create_single
              : cuda_create_double)(plan, path_named(path), self, error);
}

static int mesh_lanes(icosa_precision precision, const char *path) {
  (void)precision, (void)path;
  return CUDA_MESH_LANES;
}

static icosa_status create_on_mesh(const step_plan *plan, const char *path, backend **self,
                                   icosa_error *error) {
  return (plan->precision == ICOSA_SINGLE ? cuda_mesh_single : cuda_mesh_double)(
      plan, path ? path_named(path) : cuda_paths, self, error);
}

static icosa_status bandwidth(int threads, double *bytes_per_second, icosa_error *error) {
  (void)threads;
  return cuda_bandwidth(bytes_per_second, error);
}

static icosa_status arithmetic(int threads, icosa_precision precision, double *per_second,
                               icosa_error *error) {
  (void)threads;
  return cuda_arithmetic(precision, per_second, error);
}

static icosa_status profile(bool on, icosa_error *error) {
  return on ? cuda_status(cudaProfilerStart(), "cudaProfilerStart", error)
            : cuda_status(cudaProfilerStop(), "cudaProfilerStop", error);
}

const backend_kind cuda_backend = {.available = available,
                                   .path = path_name,

                                   .create = create,
                                   .bandwidth = bandwidth,
                                   .arithmetic = arithmetic,
                                   .select_device = select_device,
                                   .count_devices = count_devices,
                                   .profile = profile,
                                   .mesh_lanes = mesh_lanes,
                                   .create_on_mesh = create_on_mesh};
