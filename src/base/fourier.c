#include "base/fourier.h"

#include "base/error.h"
#include "base/memory.h"

#include <omp.h>
#include <stdint.h>

static icosa_status transform_axis(kiss_fft_cpx *values, int64_t all, int count, int64_t stride,
                                   bool inverse, int threads, arena *memory, icosa_error *error) {
  size_t bytes = 0;
  kiss_fft_alloc(count, inverse, NULL, &bytes);
  void *room = arena_alloc(memory, bytes, 1);
  kiss_fft_cpx *lines = ARENA_NEW(memory, kiss_fft_cpx, (int64_t)threads * count);
  if (!room || !lines) return OUT_OF_MEMORY(error);
  kiss_fft_cfg plan = kiss_fft_alloc(count, inverse, room, &bytes);
#pragma omp parallel for num_threads(threads)
  for (int64_t i = 0; i < all / count; i++) {
    kiss_fft_cpx *first = values + i / stride * stride * count + i % stride,
                 *line = lines + (int64_t)omp_get_thread_num() * count;
    kiss_fft_stride(plan, first, line, (int)stride);
    for (int k = 0; k < count; k++)
      first[k * stride] = line[k];
  }
  return ICOSA_OK;
}

icosa_status fourier_transform(kiss_fft_cpx *values, const int counts[3], bool inverse, int threads,
                               icosa_error *error) {
  const int64_t all = (int64_t)counts[0] * counts[1] * counts[2];
  arena memory = {0};
  icosa_status status = ICOSA_OK;
  int64_t stride = 1;
  for (int a = 0; a < 3 && status == ICOSA_OK; stride *= counts[a++])
    if (counts[a] > 1)
      status = transform_axis(values, all, counts[a], stride, inverse, threads, &memory, error);
  arena_free(&memory);
  return status;
}
