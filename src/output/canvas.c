#include "output/canvas.h"

#include "base/error.h"
#include "base/numbers.h"

#include <ctype.h>
#include <math.h>
#include <png.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

enum { GLYPH_COLUMNS = 5, GLYPH_ROWS = 7, DOT = 2 };

/* Each glyph is seven rows from the top, each a five-bit number with the left dot highest. */
static const char letters[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ.,-+=_";
static const uint8_t glyphs[][GLYPH_ROWS] = {
    {14, 17, 17, 17, 17, 17, 14}, {4, 12, 4, 4, 4, 4, 14},      {14, 17, 1, 2, 4, 8, 31},
    {30, 1, 1, 14, 1, 1, 30},     {2, 6, 10, 18, 31, 2, 2},     {31, 16, 30, 1, 1, 17, 14},
    {14, 16, 16, 30, 17, 17, 14}, {31, 1, 2, 4, 4, 4, 4},       {14, 17, 17, 14, 17, 17, 14},
    {14, 17, 17, 15, 1, 1, 14},   {14, 17, 17, 31, 17, 17, 17}, {30, 17, 17, 30, 17, 17, 30},
    {15, 16, 16, 16, 16, 16, 15}, {30, 17, 17, 17, 17, 17, 30}, {31, 16, 16, 30, 16, 16, 31},
    {31, 16, 16, 30, 16, 16, 16}, {15, 16, 16, 19, 17, 17, 15}, {17, 17, 17, 31, 17, 17, 17},
    {14, 4, 4, 4, 4, 4, 14},      {1, 1, 1, 1, 1, 17, 14},      {17, 18, 20, 24, 20, 18, 17},
    {16, 16, 16, 16, 16, 16, 31}, {17, 27, 21, 21, 17, 17, 17}, {17, 25, 25, 21, 19, 19, 17},
    {14, 17, 17, 17, 17, 17, 14}, {30, 17, 17, 30, 16, 16, 16}, {14, 17, 17, 17, 21, 18, 13},
    {30, 17, 17, 30, 20, 18, 17}, {15, 16, 16, 14, 1, 1, 30},   {31, 4, 4, 4, 4, 4, 4},
    {17, 17, 17, 17, 17, 17, 14}, {17, 17, 17, 17, 10, 10, 4},  {17, 17, 17, 21, 21, 27, 17},
    {17, 17, 10, 4, 10, 17, 17},  {17, 17, 10, 4, 4, 4, 4},     {31, 1, 2, 4, 8, 16, 31},
    {0, 0, 0, 0, 0, 0, 4},        {0, 0, 0, 0, 0, 4, 8},        {0, 0, 0, 14, 0, 0, 0},
    {0, 4, 4, 31, 4, 4, 0},       {0, 0, 31, 0, 31, 0, 0},      {0, 0, 0, 0, 0, 0, 31}};

icosa_status canvas_create(int width, int height, arena *memory, canvas *image,
                           icosa_error *error) {
  *image = (canvas){width, height, ARENA_NEW(memory, colour, (size_t)width * (size_t)height)};
  if (!image->pixels) return OUT_OF_MEMORY(error);
  canvas_fill(image, 0, 0, width, height, (colour){255, 255, 255});
  return ICOSA_OK;
}

void canvas_fill(const canvas *image, int left, int top, int width, int height, colour paint) {
  for (int y = max_int(top, 0); y < min_int(top + height, image->height); y++)
    for (int x = max_int(left, 0); x < min_int(left + width, image->width); x++)
      image->pixels[(size_t)y * (size_t)image->width + (size_t)x] = paint;
}

void canvas_print(const canvas *image, int left, int top, const char *format, ...) {
  char text[128];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  for (const char *c = text; *c; c++, left += LETTER_WIDTH) {
    const char *letter = strchr(letters, toupper((unsigned char)*c));
    for (int row = 0; letter && row < GLYPH_ROWS; row++)
      for (int column = 0; column < GLYPH_COLUMNS; column++)
        if (glyphs[letter - letters][row] >> (GLYPH_COLUMNS - 1 - column) & 1)
          canvas_fill(image, left + DOT * column, top + DOT * row, DOT, DOT, (colour){0});
  }
}

icosa_status canvas_save(const canvas *image, file_path path, icosa_error *error) {
  png_image png = {.version = PNG_IMAGE_VERSION,
                   .width = (png_uint_32)image->width,
                   .height = (png_uint_32)image->height,
                   .format = PNG_FORMAT_RGB};
  if (png_image_write_to_file(&png, draft_of(&path).text, 0, image->pixels, 0, NULL))
    return publish_draft(&path, error);
  return write_failure(path.text, error);
}

static uint8_t encode_srgb(double linear) {
  const double x = fmin(1, fmax(0, linear));
  return (uint8_t)lround(255 * (x <= 0.0031308 ? 12.92 * x : 1.055 * pow(x, 1 / 2.4) - 0.055));
}

/* From the perceptually uniform space Oklab, with the constants of Ottosson (2020). */
static colour from_oklab(double lightness, double chroma, double hue_degrees) {
  const double a = chroma * cos(hue_degrees * M_PI / 180),
               b = chroma * sin(hue_degrees * M_PI / 180);
  const double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
  const double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
  const double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
  return (colour){encode_srgb(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
                  encode_srgb(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
                  encode_srgb(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

colour map_colour(colour_map map, double fraction) {
  const double x = fmin(1, fmax(0, fraction)), out = fabs(2 * x - 1);
  if (map == MAP_GREY) return from_oklab(1 - 0.9 * x, 0, 0);
  if (map == MAP_DIVERGING) return from_oklab(0.97 - 0.55 * out, 0.15 * out, x < 0.5 ? 260 : 25);
  return from_oklab(0.25 + 0.68 * x, 0.1 + 0.04 * x * x, 310 - 205 * x);
}
