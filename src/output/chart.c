#include "output/chart.h"

#include <math.h>

enum {
  WIDTH = 420,
  HEIGHT = 230,
  LEFT = 84,
  RIGHT = 404,
  TOP = 10,
  BOTTOM = 190,
  MOST_POINTS = 2000
};

typedef struct {
  double low, high, tick;
  int digits;
} chart_axis;

static chart_axis fit_axis(const double *values, int count) {
  chart_axis axis = {.low = INFINITY, .high = -INFINITY};
  for (int i = 0; i < count; i++)
    axis.low = fmin(axis.low, values[i]), axis.high = fmax(axis.high, values[i]);
  const double largest = fmax(fabs(axis.low), fabs(axis.high)),
               least_span = largest > 1e-300 ? 1e-6 * largest : 1;
  if (axis.high - axis.low < least_span) axis.low -= least_span / 2, axis.high += least_span / 2;
  const double rough = (axis.high - axis.low) / 5, decade = pow(10, floor(log10(rough)));
  axis.tick = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : rough > decade ? 2 : 1);
  axis.digits = 2 + (int)fmax(0, log10(largest / axis.tick));
  return axis;
}

static double place(const chart_axis *axis, double value, int from, int to) {
  return from + (to - from) * (value - axis->low) / (axis->high - axis->low);
}

void print_chart(FILE *file, const double *x, const double *y, int count) {
  const chart_axis across = fit_axis(x, count), up = fit_axis(y, count);
  fprintf(file, "<svg viewBox=\"0 0 %d %d\" role=\"img\">\n", WIDTH, HEIGHT);
  for (long n = lround(ceil(across.low / across.tick)); (double)n * across.tick <= across.high;
       n++) {
    const double at = place(&across, (double)n * across.tick, LEFT, RIGHT);
    fprintf(file,
            "<path class=\"grid\" d=\"M%.1f %dV%d\"/><text x=\"%.1f\" y=\"%d\" "
            "text-anchor=\"middle\">%.*g</text>\n",
            at, TOP, BOTTOM, at, BOTTOM + 16, across.digits + 2, (double)n * across.tick);
  }
  for (long n = lround(ceil(up.low / up.tick)); (double)n * up.tick <= up.high; n++) {
    const double at = place(&up, (double)n * up.tick, BOTTOM, TOP);
    fprintf(file,
            "<path class=\"grid\" d=\"M%d %.1fH%d\"/><text x=\"%d\" y=\"%.1f\" "
            "text-anchor=\"end\">%.*g</text>\n",
            LEFT, at, RIGHT, LEFT - 6, at + 4, up.digits, (double)n * up.tick);
  }
  fprintf(file,
          "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">time</text>\n<polyline class=\"curve\" "
          "points=\"",
          (LEFT + RIGHT) / 2, HEIGHT - 6);
  for (int i = 0; i < count; i++)
    if (i % (1 + count / MOST_POINTS) == 0 || i == count - 1)
      fprintf(file, "%.1f,%.1f ", place(&across, x[i], LEFT, RIGHT), place(&up, y[i], BOTTOM, TOP));
  fputs("\"/>\n</svg>\n", file);
}
