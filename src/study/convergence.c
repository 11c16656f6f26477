/* A result's order and error from three grids, after Richardson and the grid convergence index of
 * Roache (1994). docs/studies.md gives the rules. */
#include "study/study.h"

#include <math.h>

/* The time step's error is of second order. It outlasts that of the cells, whatever order the grids
 * show. */
static const double SLOWEST_ORDER = 2, LEAST_ORDER = 0.5, MOST_ORDER = 16;

static const double SAFETY = 1.5, MOST_SAFETY = 5, SAFETY_OF_SPREAD = 1.5;

static double ratio_at_order(const double *h, double order) {
  return (pow(h[2], order) - pow(h[1], order)) / (pow(h[1], order) - pow(h[0], order));
}

static double observed_order(const double *spacing, double ratio) {
  double low = -MOST_ORDER, high = MOST_ORDER + 1e-3; /* the middle of the two must never be 0 */
  for (int i = 0; i < 50; i++)
    *(ratio_at_order(spacing, (low + high) / 2) < ratio ? &low : &high) = (low + high) / 2;
  return low;
}

static double richardson_error(const grid_sequence *g, double order) {
  return fabs(g->value[1] - g->value[0]) / (pow(g->spacing[1] / g->spacing[0], order) - 1);
}

error_estimate estimate_error(const grid_sequence *g) {
  const double fine = g->value[1] - g->value[0], coarse = g->value[2] - g->value[1],
               spread = fmax(fmax(fabs(fine), fabs(coarse)), fabs(fine + coarse));
  /* The grids agree as well as their values are known. */
  if (fabs(fine) <= g->noise[0] + g->noise[1] && fabs(coarse) <= g->noise[1] + g->noise[2])
    return (error_estimate){g->noise[0] + spread, NAN, true};
  const double order = observed_order(g->spacing, fabs(coarse / fine));
  if (fine * coarse <= 0 || order < LEAST_ORDER || order > fmax(SLOWEST_ORDER, g->order + 1) + 2)
    return (error_estimate){g->noise[0] + SAFETY_OF_SPREAD * spread * (order < LEAST_ORDER ? 2 : 1),
                            order, false};
  const double error = fmin(SAFETY * richardson_error(g, fmin(order, SLOWEST_ORDER)),
                            MOST_SAFETY * richardson_error(g, order));
  return (error_estimate){g->noise[0] + error, order, true};
}
