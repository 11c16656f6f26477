/* Which columns and rows of two tables make the curves to compare. */
#pragma once

#include "base/memory.h"
#include "icosa/tools.h"

typedef struct {
  double x, y;
} curve_point;

typedef struct {
  curve_point *points; /* sorted by x */
  int count;
} curve;

/* The run's curve has one value at each abscissa. Fills the words of `result`. */
icosa_status read_curves(const icosa_compare_options *options, arena *memory, curve *run,
                         curve *reference, icosa_compare_result *result, icosa_error *error);
