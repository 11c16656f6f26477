#include "output/pictures.h"

#include "base/error.h"
#include "base/numbers.h"
#include "output/background.h"
#include "output/figure.h"
#include "output/results.h"
#include "problem/outputs.h"
#include "problem/require.h"

#include <stdlib.h>

enum { USUAL_PIXELS = 800, PICTURES_AT_ONCE = 4 };

typedef struct {
  background_job job;
  arena memory;
  const icosa_picture *wanted;
  file_path path, range_path;
  int dimensions;
  figure drawn;
} picture_writer;

picture_prefix prefix_of_picture(const icosa_picture *picture) {
  picture_prefix prefix;
  snprintf(prefix.text, sizeof prefix.text, "picture_%s", picture->name);
  return prefix;
}

file_path picture_path(const folder *out, const icosa_picture *picture, int64_t step) {
  return path_in(out, "%s_%08lld.png", prefix_of_picture(picture).text, (long long)step);
}

static figure shape_figure(const icosa_picture *picture, const flow_view *view) {
  const flow_grid *grid = view->domain->grid;
  figure f = {.quantity = icosa_quantity_name(picture->quantity),
              .contours = picture->contours,
              .streamlines = picture->streamlines,
              .mesh = picture->shows_mesh ? grid : NULL};
  double lengths[2];
  for (int i = 0; i < 2; i++) {
    for (int end = 0; end < 2; end++)
      f.corners[end][i] = picture_has_window(picture)
                              ? picture->window[end][i]
                              : (end ? grid->to : grid->from)[picture_axis(picture, i)];
    lengths[i] = f.corners[1][i] - f.corners[0][i];
    f.axis_names[i] = "xyz"[picture_axis(picture, i)];
  }
  for (int i = 0; i < 2; i++)
    f.pixels[i] = max_int(1, (int)lround((picture->pixels ? picture->pixels : USUAL_PIXELS) *
                                         lengths[i] / fmax(lengths[0], lengths[1])));
  const int length = snprintf(f.title, sizeof f.title, "time %.5g", view->time);
  if (grid->dimensions == 3)
    snprintf(f.title + length, sizeof f.title - (size_t)length, ", %c = %.4g",
             AXIS_NAME(picture->normal), picture_position(picture, grid));
  return f;
}

/* Gives a quantity at each pixel's centre. */
static icosa_status sample_plane(picture_writer *w, const flow_view *view, icosa_quantity quantity,
                                 const double **plane, icosa_error *error) {
  const icosa_picture *picture = w->wanted;
  const int up = picture_axis(picture, 1), *pixels = w->drawn.pixels;
  double *values = ARENA_NEW(&w->memory, double, (int64_t)pixels[0] * pixels[1]);
  double *centres[2] = {ARENA_NEW(&w->memory, double, pixels[0]),
                        ARENA_NEW(&w->memory, double, pixels[1])};
  if (!values || !centres[0] || !centres[1]) return OUT_OF_MEMORY(error);
  *plane = values;
  for (int i = 0; i < 2; i++) {
    const double from = w->drawn.corners[0][i], length = w->drawn.corners[1][i] - from;
    for (int pixel = 0; pixel < pixels[i]; pixel++)
      centres[i][pixel] = from + length * (pixel + 0.5) / pixels[i];
  }

  /* A few rows at a time, since a GPU may have little room to spare. */
  const int rows = divide_up(USUAL_PIXELS * USUAL_PIXELS, pixels[0]);
  const double position = picture_position(picture, view->domain->grid),
               *coordinates[3] = {&position, &position, &position};
  int count[3] = {1, 1, 1};
  coordinates[picture_axis(picture, 0)] = centres[0], count[picture_axis(picture, 0)] = pixels[0];
  for (int64_t y = 0; y < pixels[1]; y += rows) {
    coordinates[up] = centres[1] + y, count[up] = min_int(rows, pixels[1] - (int)y);
    TRY(view_on_lattice(view, count, coordinates, quantity, values + y * pixels[0], error));
  }
  return ICOSA_OK;
}

static icosa_status sample_pixels(picture_writer *w, const flow_view *view, icosa_error *error) {
  const icosa_picture *picture = w->wanted;
  TRY(sample_plane(w, view, picture->quantity, &w->drawn.values, error));
  if ((view->domain->problem.body_count > 0 || view->domain->grid->mesh) &&
      picture->quantity != ICOSA_SOLID)
    TRY(sample_plane(w, view, ICOSA_SOLID, &w->drawn.solid, error));
  for (int i = 0; i < 2 && picture->streamlines; i++)
    TRY(sample_plane(w, view, ICOSA_VELOCITY_X + picture_axis(picture, i), &w->drawn.velocity[i],
                     error));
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

static icosa_status join(picture_writer *w, icosa_error *error) {
  const icosa_status status = background_finish(&w->job, error);
  arena_free(&w->memory);
  return status;
}

static icosa_status write_picture(const output *o, const flow_view *view, arena *scratch,
                                  icosa_error *error) {
  (void)scratch;
  const icosa_picture *picture = &o->wanted->pictures[o->subject];
  picture_writer *w = (picture_writer *)o->state + o->subject % PICTURES_AT_ONCE;
  TRY(join(w, error));
  w->wanted = picture, w->drawn = shape_figure(picture, view);
  w->path = picture_path(o->out, picture, view->step);
  w->range_path = path_in(o->out, "%s_range.txt", prefix_of_picture(picture).text);
  w->dimensions = view->domain->grid->dimensions;
  TRY(sample_pixels(w, view, error));

  /* Drawing overlaps a GPU's steps. Beside the CPU's steps it would only take their cores. */
  const bool overlaps = view->info->backend == ICOSA_CUDA && icosa_rank() == 0;
  if (overlaps)
    background_start(&w->job, "drawing a picture", draw, w);
  else if (icosa_rank() == 0)
    TRY(draw(w, error));
  return overlaps ? ICOSA_OK : join(w, error);
}

static icosa_status finish(void *state, bool waiting, icosa_error *error) {
  for (int i = 0; i < PICTURES_AT_ONCE && waiting; i++)
    TRY(join((picture_writer *)state + i, error));
  return ICOSA_OK;
}

static void release(void *state) {
  for (int i = 0; i < PICTURES_AT_ONCE; i++)
    join((picture_writer *)state + i, &(icosa_error){0});
}

static icosa_status cut(const output *o, double time_step, int64_t last_kept, icosa_error *error) {
  (void)time_step;
  return folder_remove_after(o->out, prefix_of_picture(&o->wanted->pictures[o->subject]).text,
                             last_kept, error);
}

static bool find(const flow_domain *domain, int number, output *o) {
  (void)domain;
  if (number >= o->wanted->picture_count) return false;
  o->name = o->wanted->pictures[number].name, o->every = o->wanted->pictures[number].every;
  return true;
}

const output_kind picture_output = {
    STAGE_IMAGES, PICTURE_FILES, sizeof(picture_writer[PICTURES_AT_ONCE]),
    find,         write_picture, write_picture,
    cut,          finish,        release};
