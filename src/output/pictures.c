#include "output/pictures.h"

#include "base/error.h"
#include "base/numbers.h"
#include "output/figure.h"
#include "parallel/ranks.h"
#include "problem/require.h"
#include "solver/patch.h"

#include <stdlib.h>

enum { USUAL_PIXELS = 800 };

typedef struct {
  figure drawn;
  int axis[2];
  double *values, *solid;
} slice;

picture_prefix prefix_of_picture(const icosa_picture *picture) {
  picture_prefix prefix;
  snprintf(prefix.text, sizeof prefix.text, "picture_%s", picture->name);
  return prefix;
}

file_path picture_path(const folder *out, const icosa_picture *picture, int64_t step) {
  return path_in(out, "%s_%08lld.png", prefix_of_picture(picture).text, (long long)step);
}

static slice shape_slice(const icosa_picture *picture, const grid_axis axes[3]) {
  slice s = {
      .drawn = {.quantity = icosa_quantity_name(picture->quantity), .contours = picture->contours}};
  double lengths[2];
  for (int i = 0; i < 2; i++) {
    const grid_axis *axis = &axes[s.axis[i] = picture_axis(picture, i)];
    for (int end = 0; end < 2; end++)
      s.drawn.corners[end][i] = picture_has_window(picture) ? picture->window[end][i]
                                                            : axis_edge(axis, end * axis->cells);
    lengths[i] = s.drawn.corners[1][i] - s.drawn.corners[0][i];
    s.drawn.axis_names[i] = "xyz"[s.axis[i]];
  }
  for (int i = 0; i < 2; i++)
    s.drawn.pixels[i] = max_int(1, (int)lround((picture->pixels ? picture->pixels : USUAL_PIXELS) *
                                               lengths[i] / fmax(lengths[0], lengths[1])));
  return s;
}

static icosa_status sample_own_part(const icosa_picture *picture, icosa_solver *solver,
                                    const slice *s, arena *memory, icosa_error *error) {
  const axis_point cut = locate(solver, picture->normal, picture->position);
  if (!cut.ours) return ICOSA_OK;
  box layer = plan_box(&solver->plan);
  box_take_cell(&solver->plan.axis[picture->normal].grid, picture->normal, cut.cell, &layer);
  void *moments = arena_alloc(memory, (size_t)(box_nodes(&layer) * solver->plan.moments),
                              plan_value_size(&solver->plan));
  axis_point *centres[2] = {ARENA_NEW(memory, axis_point, s->drawn.pixels[0]),
                            ARENA_NEW(memory, axis_point, s->drawn.pixels[1])};
  if (!moments || !centres[0] || !centres[1]) return OUT_OF_MEMORY(error);
  flow_patch patch;
  TRY(patch_read(solver, &layer, moments, &patch, error));
  for (int i = 0; i < 2; i++) {
    const double from = s->drawn.corners[0][i], length = s->drawn.corners[1][i] - from;
    for (int pixel = 0; pixel < s->drawn.pixels[i]; pixel++)
      centres[i][pixel] =
          locate(solver, s->axis[i], from + length * (pixel + 0.5) / s->drawn.pixels[i]);
  }
#pragma omp parallel for num_threads(solver->plan.threads)
  for (int y = 0; y < s->drawn.pixels[1]; y++) {
    const axis_point *point[3] = {&cut, &cut, &cut};
    point[s->axis[1]] = &centres[1][y];
    patch_line line = {.patch = &patch,
                       .y = point[1],
                       .z = point[2],
                       .gradients = needs_gradients(picture->quantity)};
    for (int x = 0; x < s->drawn.pixels[0]; x++) {
      if (!centres[0][x].ours || !centres[1][y].ours) continue;
      if (s->axis[0] == 1) line.y = &centres[0][x], line.cell_after = 0;
      double values[ICOSA_QUANTITIES];
      line_at_point(&line, s->axis[0] == 0 ? &centres[0][x] : &cut, values);
      s->values[(int64_t)y * s->drawn.pixels[0] + x] = values[picture->quantity];
      if (s->solid) s->solid[(int64_t)y * s->drawn.pixels[0] + x] = values[ICOSA_SOLID];
    }
  }
  return ICOSA_OK;
}

static void find_range(figure *f, bool has_sign) {
  f->low = INFINITY, f->high = -INFINITY;
  for (int64_t i = 0; i < (int64_t)f->pixels[0] * f->pixels[1]; i++)
    if (!f->solid || f->solid[i] <= 0.5)
      f->low = fmin(f->low, f->values[i]), f->high = fmax(f->high, f->values[i]);
  if (f->low > f->high) f->low = f->high = 0;
  const double largest = fmax(-f->low, f->high);
  if (has_sign && fmin(-f->low, f->high) > 0.05 * largest) f->low = -largest, f->high = largest;
}

/* A held range is in a file, so that it outlasts a restart. */
static void fill_range(FILE *file, const void *context) {
  fprintf(file, "%.17g %.17g\n", ((const figure *)context)->low, ((const figure *)context)->high);
}

static bool read_range(file_path path, figure *f) {
  char line[80] = "", *rest;
  FILE *file = fopen(path.text, "r");
  if (!file) return false;
  if (fgets(line, sizeof line, file)) f->low = strtod(line, &rest), f->high = strtod(rest, NULL);
  fclose(file);
  return f->low < f->high && isfinite(f->high - f->low);
}

static icosa_status choose_scale(const folder *out, const icosa_picture *picture, int dimensions,
                                 figure *f, icosa_error *error) {
  const icosa_quantity q = picture->quantity;
  const bool has_sign = (q >= ICOSA_VELOCITY_X && q <= ICOSA_VELOCITY_Z) ||
                        (q >= ICOSA_VORTICITY_X && q <= ICOSA_Q_CRITERION &&
                         (q != ICOSA_VORTICITY || dimensions == 2));
  const file_path held = path_in(out, "%s_range.txt", prefix_of_picture(picture).text);
  f->low = picture->range[0], f->high = picture->range[1];
  if (f->low == f->high && !(picture->holds_range && read_range(held, f))) {
    find_range(f, has_sign);
    /* A uniform field must not show its rounding errors. */
    const double least = 1e-6 * fmax(fmax(-f->low, f->high), 1e-30);
    if (f->high - f->low < least)
      f->high = f->low + least;
    else if (picture->holds_range)
      TRY(write_file(held, fill_range, f, error));
  }
  f->map = has_sign && f->low == -f->high ? MAP_DIVERGING
           : q == ICOSA_SCHLIEREN         ? MAP_GREY
                                          : MAP_SEQUENTIAL;
  return ICOSA_OK;
}

static icosa_status draw(const folder *out, const icosa_picture *picture, icosa_solver *solver,
                         arena *memory, icosa_error *error) {
  slice s = shape_slice(picture, solver->domain.axes);
  figure *f = &s.drawn;
  const bool has_bodies = solver->domain.problem.body_count > 0 && picture->quantity != ICOSA_SOLID;
  const size_t count = (size_t)f->pixels[0] * (size_t)f->pixels[1],
               all = has_bodies ? 2 * count : count;
  f->values = s.values = ARENA_NEW(memory, double, all);
  if (!s.values) return OUT_OF_MEMORY(error);
  f->solid = s.solid = has_bodies ? s.values + count : NULL;
  TRY(sample_own_part(picture, solver, &s, memory, error));
  TRY(ranks_sum(s.values, all, error));
  if (icosa_rank() != 0) return ICOSA_OK;
  TRY(choose_scale(out, picture, solver->plan.dimensions, f, error));
  const int length = snprintf(f->title, sizeof f->title, "time %.5g", solver_time(solver));
  if (solver->plan.dimensions == 3)
    snprintf(f->title + length, sizeof f->title - (size_t)length, ", %c = %.4g",
             AXIS_NAME(picture->normal), picture->position);
  return figure_save(f, picture_path(out, picture, solver->state.step), error);
}

icosa_status picture_write(const folder *out, const icosa_picture *picture, icosa_solver *solver,
                           icosa_error *error) {
  arena memory = {0};
  const icosa_status status = draw(out, picture, solver, &memory, error);
  arena_free(&memory);
  return status;
}
