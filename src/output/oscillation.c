#include "output/oscillation.h"

#include "base/error.h"

#include <kiss_fftr.h>
#include <math.h>

/* The zeros after the samples make the spectrum smooth enough for a parabola to find its peak. */
enum { SAMPLES = 1 << 13, PADDED = 8 * SAMPLES, MIN_PERIODS = 2 };

static void resample(const double *time, const double *values, int count, double *samples) {
  for (int i = 0, row = 0; i < SAMPLES; i++) {
    const double t = time[0] + (time[count - 1] - time[0]) * (i + 0.5) / SAMPLES;
    while (row < count - 2 && time[row + 1] < t)
      row++;
    samples[i] = values[row] +
                 (values[row + 1] - values[row]) * (t - time[row]) / (time[row + 1] - time[row]);
  }
}

static void average(const double *samples, int first, oscillation *found) {
  double sum = 0, squares = 0;
  for (int i = first; i < SAMPLES; i++)
    sum += samples[i];
  found->mean = sum / (SAMPLES - first);
  for (int i = first; i < SAMPLES; i++)
    squares += pow(samples[i] - found->mean, 2);
  found->rms = sqrt(squares / (SAMPLES - first));
}

/* Gives the number of periods of the strongest mode over all the samples. */
static double find_peak(const kiss_fft_cpx *modes) {
  int peak = 0;
  for (int i = 1; i < PADDED / 2; i++)
    if (hypotf(modes[i].r, modes[i].i) > hypotf(modes[peak].r, modes[peak].i)) peak = i;
  if (peak * SAMPLES < MIN_PERIODS * PADDED) return 0;
  double size[3];
  for (int i = 0; i < 3; i++)
    size[i] = hypotf(modes[peak + i - 1].r, modes[peak + i - 1].i);
  return (peak + (size[0] - size[2]) / (2 * (size[0] - 2 * size[1] + size[2]))) * SAMPLES / PADDED;
}

icosa_status find_oscillation(const double *time, const double *values, int count, arena *memory,
                              oscillation *found, icosa_error *error) {
  const double least_swing = 1e-5; /* of the mean; less may be rounding */
  *found = (oscillation){.mean = values[0]};
  if (count < 2) return ICOSA_OK;
  size_t bytes = 0;
  kiss_fftr_alloc(PADDED, 0, NULL, &bytes);
  void *plan = arena_alloc(memory, bytes, 1);
  double *samples = ARENA_NEW(memory, double, SAMPLES);
  float *windowed = ARENA_NEW(memory, float, PADDED);
  kiss_fft_cpx *modes = ARENA_NEW(memory, kiss_fft_cpx, PADDED / 2 + 1);
  if (!plan || !samples || !windowed || !modes) return OUT_OF_MEMORY(error);
  resample(time, values, count, samples);
  average(samples, 0, found);
  if (!(found->rms > least_swing * fabs(found->mean))) return ICOSA_OK;
  for (int i = 0; i < SAMPLES; i++)
    windowed[i] =
        (float)((samples[i] - found->mean) / found->rms * pow(sin(M_PI * (i + 0.5) / SAMPLES), 2));
  kiss_fftr(kiss_fftr_alloc(PADDED, 0, plan, &bytes), windowed, modes);
  const double periods = find_peak(modes);
  found->frequency = periods / (time[count - 1] - time[0]);
  if (periods > 0) average(samples, (int)(SAMPLES * (1 - floor(periods) / periods)), found);
  return ICOSA_OK;
}
