/* From an axis as a problem gives it to its cells. */
#pragma once

#include "base/memory.h"
#include "icosa/problem.h"

static inline bool axis_is_given(const icosa_axis *axis) {
  return axis->cells != 0 || axis->nodes != 0;
}

static inline int problem_dimensions(const icosa_problem *problem) {
  return axis_is_given(&problem->axes[2]) ? 3 : 2;
}

/* The cells that `nodes` are rounded to, with `stride` nodes a cell. */
int cells_for_nodes(int nodes, int stride);

/* Validates the axis, and leaves it with `cells`, and with `edges` unless those are equal. */
icosa_status lay_out_axis(icosa_axis *axis, char name, int stride, arena *memory,
                          icosa_error *error);
