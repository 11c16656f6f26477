#include "output/pictures.h"

#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"
#include "problem/require.h"
#include "solver/points.h"

#include <stdlib.h>

enum { USUAL_PIXELS = 800 };

picture_prefix prefix_of_picture(const icosa_picture *picture) {
  picture_prefix prefix;
  snprintf(prefix.text, sizeof prefix.text, "picture_%s", picture->name);
  return prefix;
}

file_path picture_path(const folder *out, const icosa_picture *picture, int64_t step) {
  return path_in(out, "%s_%08lld.png", prefix_of_picture(picture).text, (long long)step);
}

static figure shape_figure(const icosa_picture *picture, const icosa_solver *solver) {
  figure f = {.quantity = icosa_quantity_name(picture->quantity), .contours = picture->contours};
  double lengths[2];
  for (int i = 0; i < 2; i++) {
    const grid_axis *axis = &solver->domain.axes[picture_axis(picture, i)];
    for (int end = 0; end < 2; end++)
      f.corners[end][i] = picture_has_window(picture) ? picture->window[end][i]
                                                      : axis_edge(axis, end * axis->cells);
    lengths[i] = f.corners[1][i] - f.corners[0][i];
    f.axis_names[i] = "xyz"[picture_axis(picture, i)];
  }
  for (int i = 0; i < 2; i++)
    f.pixels[i] = max_int(1, (int)lround((picture->pixels ? picture->pixels : USUAL_PIXELS) *
                                         lengths[i] / fmax(lengths[0], lengths[1])));
  const int length = snprintf(f.title, sizeof f.title, "time %.5g", solver_time(solver));
  if (solver->plan.dimensions == 3)
    snprintf(f.title + length, sizeof f.title - (size_t)length, ", %c = %.4g",
             AXIS_NAME(picture->normal), picture->position);
  return f;
}

/* The quantity at each pixel's centre, and then the solid's share if it is drawn. */
static icosa_status sample_pixels(picture_writer *w, icosa_solver *solver, icosa_error *error) {
  const icosa_picture *picture = w->wanted;
  const axis_point cut = locate(solver, picture->normal, picture->position);
  const bool has_bodies = solver->domain.problem.body_count > 0 && picture->quantity != ICOSA_SOLID;
  point_request request = {{1, 1, 1},
                           {&cut, &cut, &cut},
                           false,
                           1 + has_bodies,
                           (icosa_quantity[]){picture->quantity, ICOSA_SOLID}};
  for (int i = 0; i < 2; i++) {
    const int a = picture_axis(picture, i), pixels = request.count[a] = w->drawn.pixels[i];
    const double from = w->drawn.corners[0][i], length = w->drawn.corners[1][i] - from;
    axis_point *centres = ARENA_NEW(&w->memory, axis_point, pixels);
    if (!centres) return OUT_OF_MEMORY(error);
    for (int pixel = 0; pixel < pixels; pixel++)
      centres[pixel] = locate(solver, a, from + length * (pixel + 0.5) / pixels);
    request.points[a] = centres;
  }
  const size_t all = (size_t)(count_points(&request) * request.quantities);
  double *values = ARENA_NEW(&w->memory, double, all);
  if (!values) return OUT_OF_MEMORY(error);
  w->drawn.values = values, w->drawn.solid = has_bodies ? values + all / 2 : NULL;
  /* A few rows at a time, since a GPU may have little room to spare. */
  const int up = picture_axis(picture, 1), *pixels = w->drawn.pixels,
            rows = divide_up(USUAL_PIXELS * USUAL_PIXELS, pixels[0]);
  for (int q = 0; q < request.quantities; q++)
    for (int y = 0; y < pixels[1]; y += rows) {
      point_request part = request;
      part.quantities = 1, part.wanted += q;
      part.points[up] += y, part.count[up] = min_int(rows, pixels[1] - y);
      TRY(sample_points(solver, &part, values + ((int64_t)q * pixels[1] + y) * pixels[0], error));
    }
  return ranks_sum(values, all, error);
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

static icosa_status choose_scale(file_path held, const icosa_picture *picture, int dimensions,
                                 figure *f, icosa_error *error) {
  const icosa_quantity q = picture->quantity;
  const bool has_sign = (q >= ICOSA_VELOCITY_X && q <= ICOSA_VELOCITY_Z) ||
                        (q >= ICOSA_VORTICITY_X && q <= ICOSA_Q_CRITERION &&
                         (q != ICOSA_VORTICITY || dimensions == 2));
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

/* On rank 0. */
static icosa_status draw(void *context, icosa_error *error) {
  picture_writer *w = context;
  TRY(choose_scale(w->range_path, w->wanted, w->dimensions, &w->drawn, error));
  return figure_save(&w->drawn, w->path, error);
}

icosa_status picture_finish(picture_writer *writer, icosa_error *error) {
  const icosa_status status = background_finish(&writer->job, error);
  arena_free(&writer->memory);
  return status;
}

icosa_status picture_write(picture_writer *writer, const folder *out, const icosa_picture *picture,
                           icosa_solver *solver, icosa_error *error) {
  picture_writer *w = writer;
  TRY(picture_finish(w, error));
  w->wanted = picture, w->drawn = shape_figure(picture, solver);
  w->path = picture_path(out, picture, solver->state.step);
  w->range_path = path_in(out, "%s_range.txt", prefix_of_picture(picture).text);
  w->dimensions = solver->plan.dimensions;
  TRY(sample_pixels(w, solver, error));
  /* Beside the CPU's steps it would only take their cores. */
  const bool overlaps = solver->info.backend == ICOSA_CUDA && icosa_rank() == 0;
  if (overlaps)
    background_start(&w->job, "drawing a picture", draw, w);
  else if (icosa_rank() == 0)
    TRY(draw(w, error));
  return overlaps ? ICOSA_OK : picture_finish(w, error);
}
