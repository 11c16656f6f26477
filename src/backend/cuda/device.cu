/* What a device can do: whether it runs this build's kernels, its memory's bandwidth, which is the
 * better of an update in place and a copy, and its peak of arithmetic. */
#include "backend/cuda/cuda.h"

std::mutex cuda_lock;

namespace {

__global__ void update_words(const uint4 *source, uint4 *target, size_t count) {
  const size_t i = blockIdx.x * (size_t)blockDim.x + threadIdx.x;
  if (i >= count) return;
  uint4 word = source[i];
  word.x++;
  target[i] = word;
}

enum { THREADS = 256, CHAINS = 8 };

/* `never` keeps the compiler from dropping the work. */
template <typename T> __global__ void multiply_add(T factor, int rounds, T *never) {
  T chain[CHAINS], sum = 0;
  for (int i = 0; i < CHAINS; i++)
    chain[i] = (T)(threadIdx.x + i);
#pragma unroll 8
  for (int round = 0; round < rounds; round++)
    for (T &x : chain)
      x = x * factor + factor;
  for (T x : chain)
    sum += x;
  if (sum < 0) *never = sum;
}

struct stopwatch {
  cudaEvent_t events[2] = {};

  ~stopwatch() {
    for (cudaEvent_t event : events)
      if (event) cudaEventDestroy(event);
  }

  template <typename Launch> icosa_status time(Launch launch, double *seconds, icosa_error *error) {
    float milliseconds;
    for (cudaEvent_t &event : events)
      if (!event) CUDA_TRY(cudaEventCreate(&event));
    CUDA_TRY(cudaEventRecord(events[0]));
    launch();
    CUDA_TRY(cudaGetLastError());
    CUDA_TRY(cudaEventRecord(events[1]));
    CUDA_TRY(cudaEventSynchronize(events[1]));
    CUDA_TRY(cudaEventElapsedTime(&milliseconds, events[0], events[1]));
    *seconds = 1e-3 * milliseconds;
    return ICOSA_OK;
  }
};

icosa_status time_loops(uint4 *buffer, size_t words, double *bytes_per_second, icosa_error *error) {
  /* The driver clears memory that was freed a moment ago, and that slows the first trials. */
  const double duration = 0.2;
  enum { MAX_TRIALS = 400 };
  CUDA_TRY(cudaMemset(buffer, 0, words * sizeof *buffer));
  stopwatch watch;
  double seconds, spent = *bytes_per_second = 0;
  for (int trial = 0; trial < 2 || (trial < MAX_TRIALS && spent < duration);
       trial++, spent += seconds) {
    const size_t count = trial % 2 ? words / 2 : words;
    const unsigned blocks = (unsigned)((count + THREADS - 1) / THREADS);
    TRY(watch.time(
        [&] { update_words<<<blocks, THREADS>>>(buffer, buffer + (words - count), count); },
        &seconds, error));
    *bytes_per_second = fmax(*bytes_per_second, 2 * (double)(count * sizeof *buffer) / seconds);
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
  const icosa_status status = time_loops(buffer, words, bytes_per_second, error);
  cudaFree(buffer);
  return status;
}

icosa_status cuda_arithmetic(icosa_precision precision, double *per_second, icosa_error *error) {
  enum { BLOCKS_A_PROCESSOR = 4, MIN_ROUNDS = 8, MAX_ROUNDS = 1 << 22 };
  int device, processors;
  CUDA_TRY(cudaGetDevice(&device));
  CUDA_TRY(cudaDeviceGetAttribute(&processors, cudaDevAttrMultiProcessorCount, device));
  const int blocks = BLOCKS_A_PROCESSOR * processors;
  stopwatch watch;
  double spent = *per_second = 0, seconds;
  for (int rounds = MIN_ROUNDS; rounds <= MAX_ROUNDS && spent < 0.1; rounds *= 2) {
    const auto launch = [&] {
      if (precision == ICOSA_SINGLE)
        multiply_add<float><<<blocks, THREADS>>>(0.5F, rounds, nullptr);
      else
        multiply_add<double><<<blocks, THREADS>>>(0.5, rounds, nullptr);
    };
    TRY(watch.time(launch, &seconds, error));
    *per_second = fmax(*per_second, (double)rounds * CHAINS * THREADS * blocks / seconds);
    if (rounds > MIN_ROUNDS) spent += seconds; /* the first launch loads the kernel */
  }
  return ICOSA_OK;
}
