#include "output/pictures.h"

#include "base/error.h"
#include "base/numbers.h"
#include "output/canvas.h"
#include "parallel/ranks.h"
#include "solver/patch.h"

enum {
  USUAL_PIXELS = 800,
  MARGIN = 12,
  LINE = LETTER_HEIGHT + MARGIN,
  BAR_HEIGHT = 16,
  SHADES = 1024,
  NARROWEST = 520
};

typedef struct {
  int axis[2], pixels[2]; /* across, then up */
  double *values;         /* from the bottom left */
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
  slice s = {.axis = {picture->normal == 0 ? 1 : 0, picture->normal == 2 ? 1 : 2}};
  const double longer = fmax(axis_length(&axes[s.axis[0]]), axis_length(&axes[s.axis[1]]));
  for (int i = 0; i < 2; i++)
    s.pixels[i] = max_int(1, (int)lround((picture->pixels ? picture->pixels : USUAL_PIXELS) *
                                         axis_length(&axes[s.axis[i]]) / longer));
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
  axis_point *centres[2] = {ARENA_NEW(memory, axis_point, s->pixels[0]),
                            ARENA_NEW(memory, axis_point, s->pixels[1])};
  if (!moments || !centres[0] || !centres[1]) return OUT_OF_MEMORY(error);
  flow_patch patch;
  TRY(patch_read(solver, &layer, moments, &patch, error));
  for (int i = 0; i < 2; i++) {
    const grid_axis *axis = &solver->domain.axes[s->axis[i]];
    for (int pixel = 0; pixel < s->pixels[i]; pixel++)
      centres[i][pixel] =
          locate(solver, s->axis[i],
                 axis_edge(axis, 0) + axis_length(axis) * (pixel + 0.5) / s->pixels[i]);
  }
#pragma omp parallel for num_threads(solver->plan.threads)
  for (int y = 0; y < s->pixels[1]; y++)
    for (int x = 0; x < s->pixels[0]; x++) {
      if (!centres[0][x].ours || !centres[1][y].ours) continue;
      const axis_point *point[3] = {&cut, &cut, &cut};
      point[s->axis[0]] = &centres[0][x], point[s->axis[1]] = &centres[1][y];
      double values[ICOSA_QUANTITIES];
      patch_at_point(&patch, point, values);
      s->values[(int64_t)y * s->pixels[0] + x] = values[picture->quantity];
    }
  return ICOSA_OK;
}

typedef struct {
  colour_map map;
  double low, high;
} colour_scale;

static colour_scale choose_scale(const icosa_picture *picture, const slice *s, int dimensions) {
  const icosa_quantity q = picture->quantity;
  const bool has_sign = (q >= ICOSA_VELOCITY_X && q <= ICOSA_VELOCITY_Z) ||
                        (q >= ICOSA_VORTICITY_X && q <= ICOSA_Q_CRITERION &&
                         (q != ICOSA_VORTICITY || dimensions == 2));
  colour_scale scale = {q == ICOSA_SCHLIEREN ? MAP_GREY : MAP_SEQUENTIAL, picture->range[0],
                        picture->range[1]};
  if (scale.low == scale.high) {
    scale.low = INFINITY, scale.high = -INFINITY;
    for (int64_t i = 0; i < (int64_t)s->pixels[0] * s->pixels[1]; i++)
      scale.low = fmin(scale.low, s->values[i]), scale.high = fmax(scale.high, s->values[i]);
    const double largest = fmax(-scale.low, scale.high);
    if (has_sign && fmin(-scale.low, scale.high) > 0.05 * largest)
      scale.low = -largest, scale.high = largest;
    /* A uniform field must not show its rounding errors. */
    scale.high = fmax(scale.high, scale.low + 1e-9 * fmax(largest, 1e-30));
  }
  if (has_sign && scale.low == -scale.high) scale.map = MAP_DIVERGING;
  return scale;
}

static void label_scale(const canvas *image, int top, int width, const colour_scale *scale) {
  const double largest = fmax(fabs(scale->low), fabs(scale->high));
  const int digits = min_int(7, 3 + (int)fmax(0, log10(largest / (scale->high - scale->low))));
  for (int tick = 0; tick <= 2; tick++) {
    char label[32];
    const int length = snprintf(label, sizeof label, "%.*g", digits,
                                scale->low + (scale->high - scale->low) * tick / 2);
    const int x = MARGIN + (width - 2) * tick / 2;
    canvas_fill(image, x, top, 2, 5, (colour){0});
    canvas_print(image, x - length * LETTER_WIDTH * tick / 2, top + 8, "%s", label);
  }
}

static void label_slice(const canvas *image, const icosa_picture *picture,
                        const icosa_solver *solver, const slice *s) {
  const grid_axis *u = &solver->domain.axes[s->axis[0]], *v = &solver->domain.axes[s->axis[1]];
  char cut[32] = "";
  if (solver->plan.dimensions == 3)
    snprintf(cut, sizeof cut, ", %c=%.4g", "xyz"[picture->normal], picture -> position);
  canvas_print(image, MARGIN, MARGIN, "%s, time %.5g%s", icosa_quantity_name(picture->quantity),
               solver_time(solver), cut);
  canvas_print(image, MARGIN, MARGIN + LINE, "%c %.3g to %.3g across, %c %.3g to %.3g up",
               "xyz"[s->axis[0]], axis_edge(u, 0), axis_edge(u, u->cells), "xyz"[s->axis[1]],
               axis_edge(v, 0), axis_edge(v, v->cells));
}

static icosa_status draw(const folder *out, const icosa_picture *picture, icosa_solver *solver,
                         arena *memory, icosa_error *error) {
  slice s = shape_slice(picture, solver->domain.axes);
  const size_t count = (size_t)s.pixels[0] * (size_t)s.pixels[1];
  s.values = ARENA_NEW(memory, double, count);
  if (!s.values) return OUT_OF_MEMORY(error);
  TRY(sample_own_part(picture, solver, &s, memory, error));
  TRY(ranks_sum(s.values, count, error));
  if (icosa_rank() != 0) return ICOSA_OK;

  const colour_scale scale = choose_scale(picture, &s, solver->plan.dimensions);
  colour shades[SHADES];
  for (int i = 0; i < SHADES; i++)
    shades[i] = map_colour(scale.map, (double)i / (SHADES - 1));
  const int width = max_int(s.pixels[0], NARROWEST), bottom = MARGIN + 2 * LINE + s.pixels[1];
  canvas image;
  TRY(canvas_create(width + 2 * MARGIN, bottom + BAR_HEIGHT + LINE + 2 * MARGIN, memory, &image,
                    error));
  for (int y = 0; y < s.pixels[1]; y++)
    for (int x = 0; x < s.pixels[0]; x++) {
      const double fraction =
          (s.values[(int64_t)y * s.pixels[0] + x] - scale.low) / (scale.high - scale.low);
      canvas_fill(&image, MARGIN + x, bottom - 1 - y, 1, 1,
                  shades[lround(fmin(1, fmax(0, fraction)) * (SHADES - 1))]);
    }
  for (int x = 0; x < width; x++)
    canvas_fill(&image, MARGIN + x, bottom + MARGIN, 1, BAR_HEIGHT,
                shades[x * (SHADES - 1) / (width - 1)]);
  label_scale(&image, bottom + MARGIN + BAR_HEIGHT, width, &scale);
  label_slice(&image, picture, solver, &s);
  return canvas_save(&image, picture_path(out, picture, solver->state.step), error);
}

icosa_status picture_write(const folder *out, const icosa_picture *picture, icosa_solver *solver,
                           icosa_error *error) {
  arena memory = {0};
  const icosa_status status = draw(out, picture, solver, &memory, error);
  arena_free(&memory);
  return status;
}
