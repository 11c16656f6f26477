/* Round numbers along an axis of a chart or a picture. */
#pragma once

#include <math.h>

/* The ticks are n * spacing, for n from `first` to `last`. */
typedef struct {
  double low, high, spacing;
  long first, last;
  int digits; /* that tell two of them apart */
} ticked_axis;

static inline ticked_axis ticks_between(double low, double high, double most_gaps) {
  const double rough = (high - low) / most_gaps, decade = pow(10, floor(log10(rough)));
  const double spacing = decade * (rough > 5 * decade   ? 10
                                   : rough > 2 * decade ? 5
                                   : rough > decade     ? 2
                                                        : 1);
  return (ticked_axis){low,
                       high,
                       spacing,
                       lround(ceil(low / spacing - 1e-9)),
                       lround(floor(high / spacing + 1e-9)),
                       3 + (int)fmax(0, log10(fmax(fabs(low), fabs(high)) / spacing))};
}

static inline double share_along(const ticked_axis *axis, double value) {
  return (value - axis->low) / (axis->high - axis->low);
}
