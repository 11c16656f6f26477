#include "base/fourier.h"

#include "base/error.h"
#include "base/memory.h"

#include <complex.h>
#include <math.h>
#include <omp.h>
#include <stdint.h>

typedef struct {
  int count;
  int64_t stride;
  const double complex *roots; /* of unity */
  double complex *spare;
} line_plan;

/* The method of Cooley and Tukey, for every `step`th value of the line. */
static void transform_part(const line_plan *plan, const fourier_value *values, int step,
                           double complex *modes) { /* NOLINT(misc-no-recursion) */
  const int count = plan->count / step;
  int parts = 2;
  while (count % parts != 0)
    parts++;
  const int each = count / parts;
  for (int64_t p = 0; p < parts; p++) {
    const fourier_value *first = values + p * step * plan->stride;
    if (each == 1)
      modes[p] = first->r + I * first->i;
    else
      transform_part(plan, first, step * parts, modes + p * each);
  }
  for (int k = 0; k < each; k++) {
    for (int p = 0; p < parts; p++)
      plan->spare[p] = modes[p * each + k];
    for (int mode = k; mode < count; mode += each) {
      modes[mode] = plan->spare[0];
      for (int p = 1, root = 0; p < parts; p++) {
        root += mode * step, root -= root >= plan->count ? plan->count : 0;
        modes[mode] += plan->roots[root] * plan->spare[p];
      }
    }
  }
}

static icosa_status transform_axis(fourier_value *values, int64_t all, int count, int64_t stride,
                                   bool inverse, int threads, arena *memory, icosa_error *error) {
  double complex *roots = ARENA_NEW(memory, double complex, count),
                 *lines = ARENA_NEW(memory, double complex, (int64_t)threads * 2 * count);
  if (!roots || !lines) return OUT_OF_MEMORY(error);
  for (int k = 0; k < count; k++)
    roots[k] = cexp((inverse ? 2 : -2) * M_PI * I * k / count);
#pragma omp parallel for num_threads(threads)
  for (int64_t i = 0; i < all / count; i++) {
    fourier_value *first = values + i / stride * stride * count + i % stride;
    double complex *line = lines + (int64_t)omp_get_thread_num() * 2 * count;
    transform_part(&(line_plan){count, stride, roots, line + count}, first, 1, line);
    for (int k = 0; k < count; k++)
      first[k * stride] = (fourier_value){(float)creal(line[k]), (float)cimag(line[k])};
  }
  return ICOSA_OK;
}

int fourier_fast_count(int count) {
  for (;; count++) {
    int rest = count;
    for (int factor = 2; factor <= 5; factor++)
      while (rest > 1 && rest % factor == 0)
        rest /= factor;
    if (rest == 1) return count;
  }
}

icosa_status fourier_transform(fourier_value *values, const int counts[3], bool inverse,
                               int threads, icosa_error *error) {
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
