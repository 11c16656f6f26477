/* The modes are summed by an inverse FFT, as the coefficients of quintic B-splines. With four of
 * those to the shortest wave, its aliases have 0.0014 of its amplitude. */
#include "input/random_field.h"

#include "base/error.h"
#include "base/fourier.h"
#include "base/numbers.h"
#include "geometry/vector.h"

enum { SPLINE_WIDTH = 6, SPLINES_A_WAVE = 4, NODES_A_WAVE = 3, MAX_SPLINES = 1 << 26 };

/* The spectrum is evaluated this many times as far as the grid reaches, to find the energy that is
 * lost. */
enum { TAIL = 8 };

/* Shells whose tail holds less than this share of the energy are left out. */
static const double NEGLIGIBLE = 1e-14;

typedef struct {
  random_field *field;
  uint64_t seed;
  double per_period[3]; /* each axis's least wavenumber, in widths of a shell */
  int last;
  double *energy, *modes; /* by shell */
} mode_set;

static icosa_status weigh_shells(const icosa_formula *spectrum, double width, mode_set *set,
                                 icosa_error *error) {
  double all = 0, kept = 0;
  for (int shell = 1; shell <= TAIL * set->last; shell++) {
    double value[3] = {0};
    const icosa_status status =
        spectrum->function(spectrum->context, (double[3]){shell * width}, 0, value, error);
    if (status != ICOSA_OK && shell > set->last) break; /* a table may end there */
    if (status != ICOSA_OK)
      return error_add_context(error, "spectrum at k = %g", shell * width), error->status = status;
    if (!(value[0] >= 0 && isfinite(value[0])))
      return BAD_INPUT(error, "spectrum = %g at k = %g: must be finite and not negative", value[0],
                       shell * width);
    all += value[0] * width;
    if (shell <= set->last) kept += set->energy[shell] = value[0] * width;
  }
  if (!(kept > 0))
    return BAD_INPUT(error, "spectrum: it has no energy from k = %g to %g, which the grid carries",
                     width, set->last * width);
  *set->field = (random_field){
      .scale = sqrt(kept), .lost_share = 1 - kept / all, .last_wavenumber = set->last * width};
  for (double tail = set->energy[set->last]; tail < NEGLIGIBLE * kept;)
    tail += set->energy[--set->last];
  return ICOSA_OK;
}

/* The shell of a mode and of its opposite, which is its conjugate. It is 0 for a mode that is left
 * out. */
static int shell_of(const mode_set *set, int64_t index, int periods[3], int *sign) {
  const int *counts = set->field->counts;
  double k2 = 0;
  *sign = 0;
  for (int a = 0; a < 3; index /= counts[a++]) {
    periods[a] = periods_of((int)(index % counts[a]), counts[a]);
    if (*sign == 0 && periods[a] != 0) *sign = periods[a] > 0 ? 1 : -1;
    periods[a] *= *sign;
    k2 += pow(set->per_period[a] * periods[a], 2);
  }
  return k2 < pow(set->last + 0.5, 2) ? (int)lround(sqrt(k2)) : 0;
}

/* Its real and its imaginary part: at right angles to the wave, and of length 1 together. */
static void draw_mode(const mode_set *set, const int periods[3], vector parts[2]) {
  uint64_t seed = set->seed;
  vector k;
  for (int a = 0; a < 3; a++) {
    seed = random_bits(&seed) + (uint64_t)(int64_t)periods[a];
    k.at[a] = set->per_period[a] * periods[a];
  }
  seed = random_bits(&seed);
  for (int part = 0; part < 2; part++) {
    parts[part] = (vector){{0}};
    for (int a = 0; a < set->field->dimensions; a++) {
      const double radius = sqrt(-2 * log1p(-random_unit(&seed)));
      parts[part].at[a] = radius * cos(2 * M_PI * random_unit(&seed));
    }
    parts[part] = plus(parts[part], -inner(parts[part], k) / inner(k, k), k);
  }
  const double length = hypot(length_of(parts[0]), length_of(parts[1]));
  parts[0] = times(1 / length, parts[0]), parts[1] = times(1 / length, parts[1]);
}

static fourier_value coefficient_of(const mode_set *set, int64_t index, int component) {
  int periods[3], sign;
  const int shell = shell_of(set, index, periods, &sign);
  if (shell == 0) return (fourier_value){0, 0};
  double size = sqrt(2 * set->energy[shell] / set->modes[shell]) / set->field->scale;
  for (int a = 0; a < 3; a++) {
    const double angle = M_PI * periods[a] / set->field->counts[a];
    if (periods[a] != 0) size *= pow(angle / sin(angle), SPLINE_WIDTH);
  }
  vector parts[2];
  draw_mode(set, periods, parts);
  return (fourier_value){(float)(size * parts[0].at[component]),
                         (float)(sign * size * parts[1].at[component])};
}

static icosa_status sum_modes(const mode_set *set, arena *memory, arena *scratch,
                              icosa_error *error) {
  random_field *field = set->field;
  const int64_t all = (int64_t)field->counts[0] * field->counts[1] * field->counts[2];
  fourier_value *values = ARENA_NEW(scratch, fourier_value, all);
  if (!values) return OUT_OF_MEMORY(error);
  for (int64_t i = 0; i < all; i++)
    set->modes[shell_of(set, i, (int[3]){0}, &(int){0})]++;
  for (int a = 0; a < field->dimensions; a++) {
    field->splines[a] = ARENA_NEW(memory, float, all);
    if (!field->splines[a]) return OUT_OF_MEMORY(error);
    for (int64_t i = 0; i < all; i++)
      values[i] = coefficient_of(set, i, a);
    TRY(fourier_transform(values, field->counts, true, 1, error));
    for (int64_t i = 0; i < all; i++)
      field->splines[a][i] = values[i].r;
  }
  return ICOSA_OK;
}

static icosa_status create(const icosa_turbulence *wanted, const flow_grid *grid, int order,
                           int dimensions, arena *memory, arena *scratch, random_field *field,
                           icosa_error *error) {
  double longest = 0, finest = INFINITY, splines_a_shell = 1;
  for (int a = 0; a < dimensions; a++)
    longest = fmax(longest, grid->length[a]);
  mode_set set = {.field = field, .seed = wanted->seed};
  for (int a = 0; a < dimensions; a++) {
    set.per_period[a] = longest / grid->length[a];
    finest = fmin(finest, set.per_period[a] * grid->cells[a] * order / NODES_A_WAVE);
    splines_a_shell *= SPLINES_A_WAVE / set.per_period[a];
  }
  set.last = max_int(1, (int)fmin(fmin(finest, ICOSA_MAX_CELLS),
                                  pow(MAX_SPLINES / splines_a_shell, 1.0 / dimensions)));
  set.energy = ARENA_NEW(scratch, double, set.last + 1),
  set.modes = ARENA_NEW(scratch, double, set.last + 1);
  if (!set.energy || !set.modes) return OUT_OF_MEMORY(error);
  TRY(weigh_shells(&wanted->spectrum, 2 * M_PI / longest, &set, error));
  field->dimensions = dimensions;
  for (int a = 0; a < 3; a++) {
    const int least = 32; /* so that a few long waves are as smooth as any grid can show */
    field->counts[a] =
        a < dimensions
            ? fourier_fast_count(
                  max_int(least, (int)ceil(SPLINES_A_WAVE * (set.last + 0.5) / set.per_period[a])))
            : 1;
    field->from[a] = grid->from[a], field->spacing[a] = grid->length[a] / field->counts[a];
  }
  return sum_modes(&set, memory, scratch, error);
}

icosa_status random_field_create(const icosa_turbulence *wanted, const flow_grid *grid, int order,
                                 int dimensions, arena *memory, random_field **field,
                                 icosa_error *error) {
  *field = ARENA_NEW(memory, random_field, 1);
  if (!*field) return OUT_OF_MEMORY(error);
  arena scratch = {0};
  const icosa_status status =
      create(wanted, grid, order, dimensions, memory, &scratch, *field, error);
  arena_free(&scratch);
  return status;
}

/* By de Boor's recurrence, at `x` spacings from the first spline's middle. */
static void weigh_splines(double x, int count, int width, int index[SPLINE_WIDTH],
                          double weight[SPLINE_WIDTH]) {
  const double within = x - floor(x);
  weight[0] = 1;
  for (int degree = 1; degree < width; degree++) {
    weight[degree] = within * weight[degree - 1] / degree;
    for (int k = degree - 1; k >= 0; k--)
      weight[k] =
          ((k ? (within + degree - k) * weight[k - 1] : 0) + (k + 1 - within) * weight[k]) / degree;
  }
  for (int k = 0; k < width; k++)
    index[k] = modulo((int)floor(x) + k + 1 - width / 2, count);
}

void random_field_add(const random_field *field, const double position[3], double velocity[3]) {
  const int layers = field->dimensions == 3 ? SPLINE_WIDTH : 1;
  int index[3][SPLINE_WIDTH];
  double weight[3][SPLINE_WIDTH];
  for (int a = 0; a < 3; a++)
    weigh_splines((position[a] - field->from[a]) / field->spacing[a], field->counts[a],
                  a < 2 ? SPLINE_WIDTH : layers, index[a], weight[a]);
  for (int a = 0; a < field->dimensions; a++)
    for (int k = 0; k < layers; k++)
      for (int j = 0; j < SPLINE_WIDTH; j++) {
        const float *row =
            field->splines[a] +
            ((int64_t)index[2][k] * field->counts[1] + index[1][j]) * field->counts[0];
        double sum = 0;
        for (int i = 0; i < SPLINE_WIDTH; i++)
          sum += weight[0][i] * row[index[0][i]];
        velocity[a] += field->scale * weight[2][k] * weight[1][j] * sum;
      }
}
