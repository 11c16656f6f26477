#include "output/chart.h"

#include "base/numbers.h"
#include "output/page.h"
#include "output/ticks.h"

enum { WIDTH = 420, HEIGHT = 230, LEFT = 84, RIGHT = 404, TOP = 10, BOTTOM = 190 };
enum { MAX_GROUPS = 1000, MAX_DECADES = 12 };

static const char *const COLOURS[] = {"#1f5fbf", "#c2500f", "#1b7f4b",
                                      "#8a3fb0", "#a3234f", "#6b6f1a"};

typedef struct {
  FILE *file;
  const chart *c;
  ticked_axis axes[2];
} canvas;

static double plotted(const chart *c, bool upright, double value) {
  return (upright ? c->log_y : c->log_x) ? log10(value) : value;
}

static double error_of(const chart_curve *curve, bool upright, int i) {
  return curve->errors[upright] ? fmax(0, curve->errors[upright][i]) : 0;
}

static ticked_axis fit_axis(const chart *c, bool upright) {
  const bool logarithmic = upright ? c->log_y : c->log_x;
  double low = INFINITY, high = -INFINITY;
  for (const chart_curve *curve = c->curves; curve < c->curves + c->count; curve++)
    for (int i = upright ? c->unscaled : 0; i < curve->points; i++) {
      const double value = plotted(c, upright, upright ? curve->y[i] : curve->x[i]);
      if (isfinite(value))
        low = fmin(low, value - error_of(curve, upright, i)),
        high = fmax(high, value + error_of(curve, upright, i));
    }
  if (low > high) low = high = 0;
  const double largest = fmax(fabs(low), fabs(high)),
               least_span = largest > 1e-300 && !logarithmic ? 1e-6 * largest : 1;
  if (high - low < least_span) low -= least_span / 2, high += least_span / 2;
  if (logarithmic) low = fmax(low, high - MAX_DECADES);
  return ticks_between(low, high, logarithmic ? fmin(5, high - low) : 5);
}

/* `value` is as plotted. */
static double pixel_of(const canvas *on, bool upright, double value) {
  const double share = share_along(&on->axes[upright], value);
  return upright ? BOTTOM + (TOP - BOTTOM) * (on->c->upside_down ? 1 - share : share)
                 : LEFT + (RIGHT - LEFT) * share;
}

static void print_ticks(const canvas *on, bool upright) {
  const ticked_axis *axis = &on->axes[upright];
  for (long n = axis->first; n <= axis->last; n++) {
    const double value = (double)n * axis->spacing, at = pixel_of(on, upright, value);
    if (upright)
      fprintf(
          on->file,
          "<path class=\"grid\" d=\"M%d %.1fH%d\"/><text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">",
          LEFT, at, RIGHT, LEFT - 6, at + 4);
    else
      fprintf(on->file,
              "<path class=\"grid\" d=\"M%.1f %dV%d\"/><text x=\"%.1f\" y=\"%d\" "
              "text-anchor=\"middle\">",
              at, TOP, BOTTOM, at, BOTTOM + 16);
    fprintf(on->file, "%.*g</text>\n", axis->digits,
            (upright ? on->c->log_y : on->c->log_x) ? pow(10, value) : value);
  }
}

/* False for a point that is off the chart. */
static bool find_pixel(const canvas *on, double x, double y, double at[2]) {
  at[0] = pixel_of(on, false, plotted(on->c, false, x)),
  at[1] = pixel_of(on, true, plotted(on->c, true, y));
  return isfinite(at[0]) && at[1] > TOP - 2 && at[1] < BOTTOM + 2;
}

static bool jumps_to(const chart_curve *curve, int i) {
  const double *x = curve->x + i;
  return curve->breaks_at_jumps && i > 2 && i + 2 < curve->points &&
         fabs(x[0] - x[-1]) > 8 * fmax(fabs(x[-1] - x[-3]), fabs(x[2] - x[0]));
}

/* Drawing the least and the greatest value of each group of points keeps every peak. */
static void print_line(const canvas *on, const chart_curve *curve) {
  static const char opening[] = "<polyline class=\"curve\" points=\"", closing[] = "\"/>\n";
  const double *y = curve->y;
  fputs(opening, on->file);
  for (int first = 0, size = 1 + curve->points / MAX_GROUPS; first < curve->points; first += size) {
    const int end = min_int(curve->points, first + size);
    int least = first, greatest = first;
    for (int i = first; i < end; i++)
      least = y[i] < y[least] ? i : least, greatest = y[i] > y[greatest] ? i : greatest;
    for (int i = first; i < end; i++) {
      double at[2];
      if (isnan(y[i]) || jumps_to(curve, i)) fprintf(on->file, "%s%s", closing, opening);
      if ((i == least || i == greatest || i == 0 || i == curve->points - 1) &&
          find_pixel(on, curve->x[i], y[i], at))
        fprintf(on->file, "%.1f,%.1f ", at[0], at[1]);
    }
  }
  fputs(closing, on->file);
}

static void print_dot(const canvas *on, const chart_curve *curve, int i) {
  double at[2];
  if (!find_pixel(on, curve->x[i], curve->y[i], at)) return;
  fprintf(on->file, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%d\"/>", at[0], at[1],
          curve->points > 100 ? 1 : 3);
  for (int upright = 0; upright < 2; upright++) {
    const double value = (upright ? curve->y : curve->x)[i], error = error_of(curve, upright, i),
                 ends[2] = {pixel_of(on, upright, value - error),
                            pixel_of(on, upright, value + error)};
    if (error > 0 && upright)
      fprintf(on->file, "<path class=\"bar\" d=\"M%.1f %.1fh8m-4 0V%.1fm-4 0h8\"/>", at[0] - 4,
              ends[0], ends[1]);
    else if (error > 0)
      fprintf(on->file, "<path class=\"bar\" d=\"M%.1f %.1fv8m0 -4H%.1fm0 -4v8\"/>", ends[0],
              at[1] - 4, ends[1]);
  }
  if (!curve->labels) return;
  const bool right = at[0] > (LEFT + 3 * RIGHT) / 4.0;
  fprintf(on->file, "<text x=\"%.1f\" y=\"%.1f\"%s>", at[0] + (right ? -6 : 6), at[1] + 12,
          right ? " text-anchor=\"end\"" : "");
  print_text(on->file, curve->labels[i]);
  fputs("</text>\n", on->file);
}

static const char *colour_of(const chart *c, int curve) {
  return COLOURS[c->fades ? 0 : curve % COUNT_OF(COLOURS)];
}

static void print_caption(FILE *file, const chart *c) {
  fputs("<figcaption>", file);
  print_text(file, c->title);
  fputs(" <small>", file);
  print_text(file, c->remark ? c->remark : "");
  for (int i = 0; i < c->count; i++) {
    if (!c->curves[i].name) continue;
    fprintf(file, " <span style=\"color:%s\">&#9632;&nbsp;", colour_of(c, i));
    print_text(file, c->curves[i].name);
    fputs("</span>", file);
  }
  fputs("</small></figcaption>\n", file);
}

void print_chart(FILE *file, const chart *c) {
  const canvas on = {file, c, {fit_axis(c, false), fit_axis(c, true)}};
  fputs("<figure>", file);
  print_caption(file, c);
  fprintf(file, "<svg viewBox=\"0 0 %d %d\" role=\"img\">\n", WIDTH, HEIGHT);
  print_ticks(&on, false);
  print_ticks(&on, true);
  fprintf(file, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">", (LEFT + RIGHT) / 2, HEIGHT - 6);
  print_text(file, c->x_name);
  fputs("</text>\n", file);
  for (int i = 0; i < c->count; i++) {
    const chart_curve *curve = &c->curves[i];
    fprintf(file, "<g color=\"%s\" opacity=\"%.2f\">", colour_of(c, i),
            c->fades ? (i + 1.0) / c->count : 1);
    if (!curve->is_dotted) print_line(&on, curve);
    for (int point = 0; point < curve->points && (curve->is_dotted || curve->errors[1]);
         point += 1 + curve->skipped)
      print_dot(&on, curve, point);
    fputs("</g>\n", file);
  }
  fputs("</svg>\n</figure>\n", file);
}
