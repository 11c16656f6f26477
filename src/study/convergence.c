/* A result's order and error from three grids, after Richardson and the grid convergence index of
 * Roache (1994). docs/studies.md gives the rules. */
#include "study/study.h"

#include <math.h>

/* The time step's error is of second order. It outlasts that of the cells, whatever order the grids
 * show. */
static const double SLOWEST_ORDER = 2, LEAST_ORDER = 0.5, MOST_ORDER = 16;

static const double SAFETY = 1.5, MOST_SAFETY = 5;

static double ratio_at_order(const double *h, double order) {
  return (pow(h[2], order) - pow(h[1], order)) / (pow(h[1], order) - pow(h[0], order));
}

static double observed_order(const double *spacing, double ratio) {
  double low = -MOST_ORDER, high = MOST_ORDER + 1e-3; /* the middle of the two must never be 0 */
  for (int i = 0; i < 50; i++)
    *(ratio_at_order(spacing, (low + high) / 2) < ratio ? &low : &high) = (low + high) / 2;
  return low;
}

/* From the difference of the two finest grids. */
static double error_at_order(const double *spacing, double difference, double order) {
  const double ratio = spacing[1] / spacing[0];
  return difference * fmin(SAFETY / (pow(ratio, fmin(order, SLOWEST_ORDER)) - 1),
                           MOST_SAFETY / (pow(ratio, order) - 1));
}

error_estimate estimate_error(const grid_sequence *g) {
  const double fine = g->value[1] - g->value[0], coarse = g->value[2] - g->value[1],
               spread = fmax(fmax(fabs(fine), fabs(coarse)), fabs(fine + coarse));
  /* The grids agree as well as their values are known. */
  if (fabs(fine) <= g->noise[0] + g->noise[1] && fabs(coarse) <= g->noise[1] + g->noise[2])
    return (error_estimate){g->noise[0] + spread, NAN, true};
  const double order = observed_order(g->spacing, fabs(coarse / fine));
  if (fine * coarse < 0 || order < LEAST_ORDER)
    return (error_estimate){g->noise[0] + SAFETY * spread * (order < LEAST_ORDER ? 2 : 1), order,
                            false};
  /* An order beyond the cells' own means that the two finest grids agree by chance, or that the
   * third is far too coarse. Their difference then counts as large as a credible order would make
   * it. */
  const double credible = fmin(order, fmax(SLOWEST_ORDER, g->order + 1) + 2);
  return (error_estimate){
      g->noise[0] +
          error_at_order(g->spacing, fabs(coarse) / ratio_at_order(g->spacing, credible), credible),
      order, credible == order};
}
