/* What a device can do: whether it runs this build's kernels, and its memory's bandwidth, which is
 * the better of an update in place and a copy. */
#include "backend/cuda/cuda.h"

namespace {

__global__ void update_words(const uint4 *source, uint4 *target, size_t count) {
  const size_t i = blockIdx.x * (size_t)blockDim.x + threadIdx.x;
  if (i >= count) return;
  uint4 word = source[i];
  word.x++;
  target[i] = word;
}

icosa_status time_loops(uint4 *buffer, size_t words, cudaEvent_t events[2],
                        double *bytes_per_second, icosa_error *error) {
  enum { THREADS = 256, TRIALS = 6 };
  CUDA_TRY(cudaEventCreate(&events[0]));
  CUDA_TRY(cudaEventCreate(&events[1]));
  CUDA_TRY(cudaMemset(buffer, 0, words * sizeof *buffer));
  *bytes_per_second = 0;
  double spent = 0;
  for (int trial = 0; trial < TRIALS && spent < 1; trial++) {
    const size_t count = trial % 2 ? words / 2 : words;
    float milliseconds;
    CUDA_TRY(cudaEventRecord(events[0]));
    update_words<<<(unsigned)((count + THREADS - 1) / THREADS), THREADS>>>(
        buffer, buffer + (words - count), count);
    CUDA_TRY(cudaGetLastError());
    CUDA_TRY(cudaEventRecord(events[1]));
    CUDA_TRY(cudaEventSynchronize(events[1]));
    CUDA_TRY(cudaEventElapsedTime(&milliseconds, events[0], events[1]));
    *bytes_per_second =
        fmax(*bytes_per_second, 2e3 * (double)(count * sizeof *buffer) / milliseconds);
    spent += 1e-3 * milliseconds;
  }
  return ICOSA_OK;
}

} // namespace

icosa_status cuda_probe(icosa_error *error) {
  update_words<<<1, 1>>>(nullptr, nullptr, 0);
  cudaError_t result = cudaGetLastError();
  if (result == cudaSuccess) result = cudaStreamSynchronize(0);
  if (result == cudaSuccess) return ICOSA_OK;
  cudaGetLastError();
  const bool lacks_code = result == cudaErrorNoKernelImageForDevice ||
                          result == cudaErrorUnsupportedPtxVersion ||
                          result == cudaErrorInvalidPtx || result == cudaErrorJitCompilerNotFound;
  return SYSTEM_FAILURE(error, "the CUDA device runs no kernel: %s%s", cudaGetErrorString(result),
                        lacks_code ? ". This build has no machine code for it; build on its "
                                     "machine, or set CMAKE_CUDA_ARCHITECTURES"
                                   : "");
}

icosa_status cuda_bandwidth(double *bytes_per_second, icosa_error *error) {
  size_t unused, total;
  CUDA_TRY(cudaMemGetInfo(&unused, &total));
  const size_t words = (size_t)fmin(1 << 30, 0.5 * (double)unused) / sizeof(uint4);
  uint4 *buffer;
  CUDA_TRY(cudaMalloc(&buffer, words * sizeof *buffer));
  cudaEvent_t events[2] = {};
  const icosa_status status = time_loops(buffer, words, events, bytes_per_second, error);
  for (cudaEvent_t event : events)
    if (event) cudaEventDestroy(event);
  cudaFree(buffer);
  return status;
}
