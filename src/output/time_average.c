#include "output/time_average.h"

#include "base/error.h"
#include "base/fourier.h"
#include "base/numbers.h"

#include <math.h>

/* The zeros after the samples make the spectrum smooth enough for a parabola to find its peak. */
enum { MAX_SAMPLES = 1 << 13, PADDING = 8, MIN_PERIODS = 2 };
enum { MIN_ROWS = 4, MAX_BATCHES = 8 };

/* Of the scale: swings below the first may be rounding, and a change below the second is no
 * drift. */
static const double LEAST_SWING = 1e-5, LEAST_DRIFT = 1e-3;

/* The two-sided quantiles of Student's t, by the degrees of freedom. */
static const double T_95[MAX_BATCHES] = {INFINITY, 12.71, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365},
                    T_99[MAX_BATCHES - 1] = {INFINITY, 63.66, 9.925, 5.841, 4.604, 4.032, 3.707};

/* It is linear between its rows. */
typedef struct {
  const double *time, *values;
  int count;
} curve;

static double value_at(const curve *c, double t, int *row) {
  while (*row < c->count - 2 && c->time[*row + 1] < t)
    ++*row;
  const double *time = c->time + *row, *values = c->values + *row;
  return values[0] + (values[1] - values[0]) * (t - time[0]) / (time[1] - time[0]);
}

/* The mean over a window of (value - offset) to the power 1 or 2, by the trapezoidal rule. */
static double mean_over(const curve *c, double from, double to, double offset, int power) {
  int row = 0;
  double sum = 0, before = pow(value_at(c, from, &row) - offset, power);
  for (double t = from; t < to; row++) {
    const double next = row + 2 < c->count ? fmin(to, c->time[row + 1]) : to,
                 after = pow(value_at(c, next, &(int){row}) - offset, power);
    sum += (before + after) / 2 * (next - t), before = after, t = next;
  }
  return sum / (to - from);
}

static void average_from(const curve *c, double from, icosa_result *found) {
  found->from = from;
  found->mean = found->last + mean_over(c, from, found->to, found->last, 1);
  found->rms = sqrt(mean_over(c, from, found->to, found->mean, 2));
}

/* Gives the number of periods of the strongest mode over the window, or 0. */
static icosa_status count_periods(const curve *c, const icosa_result *found, arena *memory,
                                  double *periods, icosa_error *error) {
  int samples = 64, peak = 0;
  while (samples < min_int(MAX_SAMPLES, 2 * c->count))
    samples *= 2;
  const int padded = PADDING * samples;
  fourier_value *modes = ARENA_NEW(memory, fourier_value, padded);
  float *size = ARENA_NEW(memory, float, padded / 2 + 1);
  if (!modes || !size) return OUT_OF_MEMORY(error);
  for (int i = 0, row = 0; i < samples; i++) {
    const double share = (i + 0.5) / samples,
                 value = value_at(c, found->from + share * (found->to - found->from), &row);
    modes[i].r = (float)((value - found->mean) / found->rms * pow(sin(M_PI * share), 2));
  }
  TRY(fourier_transform(modes, (int[]){padded, 1, 1}, false, 1, error));
  for (int i = 0; i <= padded / 2; i++)
    size[i] = hypotf(modes[i].r, modes[i].i),
    peak = i < padded / 2 && size[i] > size[peak] ? i : peak;
  size += peak;
  *periods =
      peak < MIN_PERIODS * PADDING
          ? 0
          : (peak + (size[-1] - size[1]) / (2.0 * (size[-1] - 2 * size[0] + size[1]))) / PADDING;
  return ICOSA_OK;
}

/* The number of batches, each of whole periods, that leaves out the fewest of those. */
static int count_batches(int periods) {
  int best = min_int(periods, MAX_BATCHES / 2);
  for (int batches = best; batches <= min_int(periods, MAX_BATCHES); batches++)
    if (periods % batches <= periods % best) best = batches;
  return best;
}

/* The means of long batches are almost independent. Their scatter gives the uncertainty, and a
 * slope that their scatter cannot explain is a drift. */
static void judge_batches(const curve *c, int batches, double scale, icosa_result *found) {
  const double width = (found->to - found->from) / batches;
  double squares = 0, moment = 0, spread = 0;
  for (int i = 0; i < batches; i++) {
    const double excess = mean_over(c, found->from + i * width, found->from + (i + 1) * width,
                                    found->mean, 1),
                 place = i - (batches - 1) / 2.0;
    squares += excess * excess, moment += place * excess, spread += place * place;
  }
  found->uncertainty = T_95[batches - 1] * sqrt(squares / (batches * (batches - 1)));
  const double slope = moment / spread, unexplained = fmax(0, squares - slope * moment);
  found->drifts = batches > 2 &&
                  fabs(slope) > T_99[batches - 2] * sqrt(unexplained / (batches - 2) / spread) &&
                  fabs(slope) * batches > LEAST_DRIFT * fmax(scale, found->rms);
}

/* A signal that only passes its mean on the way, with some ripples, does not swing about it. */
static bool keeps_crossing(const curve *c, double level) {
  int all = 0, in_third[3] = {0};
  for (int row = 1; row < c->count; row++)
    if ((c->values[row] > level) != (c->values[row - 1] > level))
      all++, in_third[3 * (int64_t)row / c->count]++;
  return all >= 2 * MIN_PERIODS && in_third[0] && in_third[2];
}

icosa_status average_in_time(const double *time, const double *values, int count, double scale,
                             arena *memory, icosa_result *found, icosa_error *error) {
  int half = count - 1;
  while (half > 0 && time[half - 1] >= (time[0] + time[count - 1]) / 2)
    half--;
  const curve c = {time + half, values + half, count - half};
  found->value = found->last = found->mean = values[count - 1],
  found->from = found->to = time[count - 1];
  if (c.count < MIN_ROWS) return ICOSA_OK;
  average_from(&c, c.time[0], found);
  double periods = 0;
  const bool swings = found->rms > LEAST_SWING * scale;
  if (swings) TRY(count_periods(&c, found, memory, &periods, error));
  found->frequency = periods / (found->to - found->from);
  const int whole = (int)periods, batches = whole >= MIN_PERIODS
                                                ? count_batches(whole)
                                                : min_int(MAX_BATCHES, c.count - 1);
  if (whole >= MIN_PERIODS)
    average_from(&c, found->to - (whole - whole % batches) / found->frequency, found);
  judge_batches(&c, batches, scale, found);
  found->is_mean = swings && keeps_crossing(&c, found->mean);
  if (found->is_mean) found->value = found->mean;
  return ICOSA_OK;
}
