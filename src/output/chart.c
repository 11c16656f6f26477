#include "output/chart.h"

#include "base/numbers.h"
#include "output/ticks.h"

enum {
  WIDTH = 420,
  HEIGHT = 230,
  LEFT = 84,
  RIGHT = 404,
  TOP = 10,
  BOTTOM = 190,
  MAX_GROUPS = 1000,
  MAX_DECADES = 12
};

static double plotted(const chart *c, double value) {
  return c->logarithmic ? log10(value) : value;
}

static ticked_axis fit_axis(const chart *c, const double *values, int curves, int first) {
  double low = INFINITY, high = -INFINITY;
  for (int i = 0; i < curves * c->points; i++)
    if (i % c->points >= first && isfinite(plotted(c, values[i])))
      low = fmin(low, plotted(c, values[i])), high = fmax(high, plotted(c, values[i]));
  if (low > high) low = high = 0;
  const double largest = fmax(fabs(low), fabs(high)),
               least_span = largest > 1e-300 && !c->logarithmic ? 1e-6 * largest : 1;
  if (high - low < least_span) low -= least_span / 2, high += least_span / 2;
  if (c->logarithmic) low = fmax(low, high - MAX_DECADES);
  return ticks_between(low, high, c->logarithmic ? fmin(5, high - low) : 5);
}

static void print_ticks(FILE *file, const chart *c, const ticked_axis *axis, bool upright) {
  for (long n = axis->first; n <= axis->last; n++) {
    const double value = (double)n * axis->spacing, share = share_along(axis, value);
    const double x = LEFT + (RIGHT - LEFT) * share, y = BOTTOM + (TOP - BOTTOM) * share;
    if (upright)
      fprintf(
          file,
          "<path class=\"grid\" d=\"M%d %.1fH%d\"/><text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">",
          LEFT, y, RIGHT, LEFT - 6, y + 4);
    else
      fprintf(file,
              "<path class=\"grid\" d=\"M%.1f %dV%d\"/><text x=\"%.1f\" y=\"%d\" "
              "text-anchor=\"middle\">",
              x, TOP, BOTTOM, x, BOTTOM + 16);
    fprintf(file, "%.*g</text>\n", axis->digits, c->logarithmic ? pow(10, value) : value);
  }
}

/* `x` and `y` are shares of the axes. */
static void print_point(FILE *file, double x, double y) {
  if (isfinite(x) && y > -0.01 && y < 1.01)
    fprintf(file, "%.1f,%.1f ", LEFT + (RIGHT - LEFT) * x, BOTTOM + (TOP - BOTTOM) * y);
}

void print_chart(FILE *file, const chart *c) {
  const ticked_axis across = fit_axis(c, c->x, 1, 0),
                    up = fit_axis(c, c->y, c->curves, c->unscaled);
  fprintf(file, "<svg viewBox=\"0 0 %d %d\" role=\"img\">\n", WIDTH, HEIGHT);
  print_ticks(file, c, &across, false);
  print_ticks(file, c, &up, true);
  fprintf(file, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">%s</text>\n", (LEFT + RIGHT) / 2,
          HEIGHT - 6, c->x_name);
  for (int curve = 0; curve < c->curves; curve++) {
    fprintf(file, "<polyline class=\"curve\" opacity=\"%.2f\" points=\"",
            (curve + 1.0) / c->curves);
    const double *y = c->y + (size_t)curve * (size_t)c->points;
    for (int first = 0, size = 1 + c->points / MAX_GROUPS; first < c->points; first += size) {
      /* Drawing the least and the greatest value of each group keeps every peak. */
      const int end = min_int(c->points, first + size);
      int least = first, greatest = first;
      for (int i = first; i < end; i++)
        least = y[i] < y[least] ? i : least, greatest = y[i] > y[greatest] ? i : greatest;
      for (int i = first; i < end; i++)
        if (i == least || i == greatest || i == 0 || i == c->points - 1)
          print_point(file, share_along(&across, plotted(c, c->x[i])),
                      share_along(&up, plotted(c, y[i])));
    }
    fputs("\"/>\n", file);
  }
  fputs("</svg>\n", file);
}
