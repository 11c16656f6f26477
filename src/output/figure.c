#include "output/figure.h"

#include "base/error.h"
#include "base/numbers.h"
#include "output/overlays.h"
#include "output/ticks.h"

#include <cairo.h>

enum {
  LEFT = 76,
  TOP = 40,
  RIGHT = 36,
  BELOW = 122,
  NARROWEST = 320,
  BAR_GAP = 54,
  BAR_HEIGHT = 14,
  TICK = 5,
  SHADES = 1024
};

static uint32_t packed(colour c, double light) {
  return (uint32_t)(c.red * light) << 16 | (uint32_t)(c.green * light) << 8 |
         (uint32_t)(c.blue * light);
}

/* By how much a contour covers a pixel: from the distance to the nearest level, in pixels. */
static double contour_cover(const figure *f, int x, int y) {
  const double *here = f->values + (int64_t)y * f->pixels[0] + x,
               spacing = (f->high - f->low) / (f->contours + 1);
  const double level = fmin(f->contours, fmax(1, round((*here - f->low) / spacing)));
  const int64_t across = x > 0 ? -1 : f->pixels[0] > 1, up = y > 0              ? -f->pixels[0]
                                                             : f->pixels[1] > 1 ? f->pixels[0]
                                                                                : 0;
  const double slope = hypot(here[across] - *here, here[up] - *here);
  return slope > 0 ? fmax(0, 1 - fabs(*here - f->low - level * spacing) / slope) : 0;
}

static void paint_values(const figure *f, cairo_surface_t *surface) {
  const colour body = {110, 114, 122};
  const int64_t pitch = cairo_image_surface_get_stride(surface) / (int)sizeof(uint32_t);
  const int bar = max_int(f->pixels[0], NARROWEST);
  colour shades[SHADES];
  for (int i = 0; i < SHADES; i++)
    shades[i] = map_colour(f->map, (double)i / (SHADES - 1));
  cairo_surface_flush(surface);
  uint32_t *bottom =
      (uint32_t *)cairo_image_surface_get_data(surface) + (TOP + f->pixels[1] - 1) * pitch + LEFT;
  for (int y = 0; y < f->pixels[1]; y++)
    for (int x = 0; x < f->pixels[0]; x++) {
      const int64_t i = (int64_t)y * f->pixels[0] + x;
      const double share = fmin(1, fmax(0, (f->values[i] - f->low) / (f->high - f->low)));
      bottom[x - y * pitch] = f->solid && f->solid[i] > 0.5
                                  ? packed(body, 1)
                                  : packed(shades[lround(share * (SHADES - 1))],
                                           f->contours ? 1 - 0.7 * contour_cover(f, x, y) : 1);
    }
  for (int i = 0; i < bar * BAR_HEIGHT; i++)
    bottom[(BAR_GAP + 1 + i / bar) * pitch + i % bar] =
        packed(shades[i % bar * (SHADES - 1) / (bar - 1)], 1);
  cairo_surface_mark_dirty(surface);
}

static void overlay(const figure *f, cairo_t *pen) {
  cairo_save(pen);
  cairo_translate(pen, LEFT, TOP + f->pixels[1]);
  cairo_scale(pen, 1, -1);
  cairo_rectangle(pen, 0, 0, f->pixels[0], f->pixels[1]);
  cairo_clip(pen);
  if (f->mesh) draw_cells(f, pen);
  if (f->streamlines) draw_streamlines(f, pen);
  cairo_restore(pen);
}

/* `share` of the text's width lies left of x. */
static void write_text(cairo_t *pen, double x, double baseline, double share, const char *text) {
  cairo_text_extents_t size;
  cairo_text_extents(pen, text, &size);
  cairo_move_to(pen, round(x - share * size.x_advance), round(baseline));
  cairo_show_text(pen, text);
}

/* Draws ticks below the picture, or left of it if `upright`. `foot` is its lower edge. */
static void draw_ticks(cairo_t *pen, double low, double high, int length, bool upright, int foot) {
  const ticked_axis axis = ticks_between(low, high, fmax(1, length / (upright ? 36.0 : 80.0)));
  for (long n = axis.first; n <= axis.last; n++) {
    char label[32];
    const double along =
        floor((length - 1) * share_along(&axis, (double)n * axis.spacing) + 0.5) + 0.5;
    snprintf(label, sizeof label, "%.*g", axis.digits, (double)n * axis.spacing);
    cairo_move_to(pen, upright ? LEFT : LEFT + along, upright ? foot - along : foot);
    cairo_rel_line_to(pen, upright ? -TICK : 0, upright ? 0 : TICK);
    cairo_stroke(pen);
    write_text(pen, upright ? LEFT - TICK - 4 : LEFT + along,
               upright ? foot - along + 5 : foot + TICK + 15, upright ? 1 : 0.5, label);
  }
}

static void annotate(const figure *f, cairo_t *pen) {
  const int bottom = TOP + f->pixels[1], bar = max_int(f->pixels[0], NARROWEST),
            bar_foot = bottom + BAR_GAP + BAR_HEIGHT;
  cairo_set_source_rgb(pen, 0.11, 0.14, 0.19);
  cairo_set_line_width(pen, 1);
  cairo_select_font_face(pen, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(pen, 13);
  cairo_rectangle(pen, LEFT - 0.5, TOP - 0.5, f->pixels[0] + 1, f->pixels[1] + 1);
  cairo_rectangle(pen, LEFT - 0.5, bottom + BAR_GAP - 0.5, bar + 1, BAR_HEIGHT + 1);
  cairo_stroke(pen);
  for (int up = 0; up < 2; up++)
    draw_ticks(pen, f->corners[0][up], f->corners[1][up], f->pixels[up], up, bottom);
  draw_ticks(pen, f->low, f->high, bar, false, bar_foot);
  cairo_set_font_size(pen, 15);
  write_text(pen, LEFT + f->pixels[0] / 2.0, bottom + 40, 0.5, (char[]){f->axis_names[0], 0});
  write_text(pen, 8, TOP + f->pixels[1] / 2.0 + 5, 0, (char[]){f->axis_names[1], 0});
  write_text(pen, LEFT + bar / 2.0, bar_foot + 42, 0.5, f->quantity);
  write_text(pen, LEFT, TOP - 14, 0, f->title);
}

static cairo_status_t put_bytes(void *file, const unsigned char *bytes, unsigned count) {
  fwrite(bytes, 1, count, file);
  return CAIRO_STATUS_SUCCESS;
}

static void fill_png(FILE *file, const void *surface) {
  cairo_surface_write_to_png_stream((cairo_surface_t *)surface, put_bytes, file);
}

icosa_status figure_save(const figure *f, file_path path, icosa_error *error) {
  cairo_surface_t *surface = cairo_image_surface_create(
      CAIRO_FORMAT_RGB24, LEFT + max_int(f->pixels[0], NARROWEST) + RIGHT,
      TOP + f->pixels[1] + BELOW);
  cairo_t *pen = cairo_create(surface);
  cairo_set_source_rgb(pen, 1, 1, 1);
  cairo_paint(pen);
  if (cairo_status(pen) == CAIRO_STATUS_SUCCESS)
    paint_values(f, surface), overlay(f, pen), annotate(f, pen);
  const icosa_status status = cairo_status(pen) == CAIRO_STATUS_SUCCESS
                                  ? write_file(path, fill_png, surface, error)
                                  : SYSTEM_FAILURE(error, "cannot draw %s: %s", path.text,
                                                   cairo_status_to_string(cairo_status(pen)));
  cairo_destroy(pen);
  cairo_surface_destroy(surface);
  return status;
}
