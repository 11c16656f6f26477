#include "output/colours.h"

#include <math.h>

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
