#include "problem/growth.h"

#include "base/error.h"
#include "base/numbers.h"

#include <complex.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { MAX_VECTORS = 32, STEPS_PER_LOOK = 8 };

/* Once a wave has grown by e to this power, the fastest mode dominates it. */
static const double CLEAR_GROWTH = 12;

/* An eigenvalue counts once its residual is at most this share of its distance from the circle. */
static const double CONVERGED = 0.25;

static double complex inner_product(const bloch_step *s, const float *a, const float *b) {
  double real = 0, imaginary = 0;
  for (int node = 0; node < s->nodes; node++, a += 2 * s->pitch, b += 2 * s->pitch) {
    float here = 0, turned = 0;
#pragma omp simd reduction(+ : here, turned)
    for (int q = 0; q < s->pitch; q++) {
      here += a[q] * b[q] + a[s->pitch + q] * b[s->pitch + q];
      turned += a[q] * b[s->pitch + q] - a[s->pitch + q] * b[q];
    }
    real += here, imaginary += turned;
  }
  return real + imaginary * I;
}

static void subtract(const bloch_step *s, double complex factor, const float *restrict a,
                     float *restrict from) {
  const float real = (float)creal(factor), imaginary = (float)cimag(factor);
  for (int node = 0; node < s->nodes; node++, a += 2 * s->pitch, from += 2 * s->pitch)
    for (int q = 0; q < s->pitch; q++) {
      from[q] -= real * a[q] - imaginary * a[s->pitch + q];
      from[s->pitch + q] -= real * a[s->pitch + q] + imaginary * a[q];
    }
}

/* Returns the length that it had. */
static double normalise(const bloch_step *s, float *wave) {
  const double length = sqrt(creal(inner_product(s, wave, wave)));
  const float scale = length > 0 ? (float)(1 / length) : 0;
  for (int i = 0; i < s->length; i++)
    wave[i] *= scale;
  return length;
}

/* Returns true if that alone decides the growth, as it does for a wave that explodes or dies out.
 */
static bool run_noise(const bloch_step *s, float *wave, int steps, wave_growth *growth) {
  uint64_t seed = 1;
  for (int row = 0; row < 2 * s->nodes; row++)
    for (int q = 0; q < s->size; q++)
      wave[row * s->pitch + q] = (float)(random_unit(&seed) - 0.5);
  normalise(s, wave);
  double total = 0, at_mark = 0;
  for (int done = 0, mark = 0; done < steps;) {
    const int count = done < STEPS_PER_LOOK ? 1 : STEPS_PER_LOOK; /* the first could overflow */
    bloch_apply(s, wave, count);
    done += count, total += log(normalise(s, wave));
    if (fabs(total) < CLEAR_GROWTH / 2) mark = done, at_mark = total;
    if (fabs(total) < CLEAR_GROWTH) continue;
    growth->suspected = isnan(total) ? INFINITY : (total - at_mark) / (done - mark);
    growth->found = fmax(0, growth->suspected);
    return true;
  }
  return false;
}

/* `hessenberg` is stored by columns. `rest` is the length of the last vector's image outside the
 * Krylov space. */
static wave_growth greatest_eigenvalue(double complex hessenberg[][MAX_VECTORS], int count,
                                       double rest, int stride) {
  double complex values[MAX_VECTORS], vectors[MAX_VECTORS][MAX_VECTORS], work[4 * MAX_VECTORS];
  double real_work[2 * MAX_VECTORS];
  wave_growth growth = {0, -INFINITY};
  if (LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'V', count, hessenberg[0], MAX_VECTORS, values,
                         NULL, 1, vectors[0], MAX_VECTORS, work, COUNT_OF(work), real_work) != 0)
    return (wave_growth){0, 0};
  for (int i = 0; i < count; i++) {
    const double modulus = cabs(values[i]), residual = rest * cabs(vectors[i][count - 1]);
    growth.suspected = fmax(growth.suspected, log(fmax(modulus - residual, 1e-30)) / stride);
    if (residual < CONVERGED * (modulus - 1))
      growth.found = fmax(growth.found, log(modulus) / stride);
  }
  return growth;
}

icosa_status measure_growth(const bloch_step *step, int steps, arena *memory, wave_growth *growth,
                            icosa_error *error) {
  const int most = min_int(MAX_VECTORS, max_int(4, steps / 8)),
            stride = max_int(1, steps / (2 * most));
  float *vectors = ARENA_NEW(memory, float, (size_t)(most + 1) * (size_t)step->length);
  if (!vectors) return OUT_OF_MEMORY(error);
  if (run_noise(step, vectors, steps / 2, growth)) return ICOSA_OK;
  double complex hessenberg[MAX_VECTORS][MAX_VECTORS] = {{0}};
  int count = 0;
  double rest = 1;
  for (; count < most && rest > 1e-5; count++) { /* below that, the rest is rounding */
    float *next = vectors + (size_t)(count + 1) * (size_t)step->length;
    if (count > 0) hessenberg[count - 1][count] = rest;
    memcpy(next, next - step->length, (size_t)step->length * sizeof *next);
    bloch_apply(step, next, stride);
    for (int i = 0; i < 2 * (count + 1);
         i++) { /* orthogonalises twice, as single precision needs */
      const float *known = vectors + (size_t)(i % (count + 1)) * (size_t)step->length;
      const double complex part = inner_product(step, known, next);
      hessenberg[count][i % (count + 1)] += part;
      subtract(step, part, known, next);
    }
    rest = normalise(step, next);
  }
  *growth = isfinite(rest) ? greatest_eigenvalue(hessenberg, count, rest, stride)
                           : (wave_growth){INFINITY, INFINITY};
  return ICOSA_OK;
}
