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

/* Those of its fine part, if it has one. */
static inline int cells_of(const icosa_axis *axis, int stride) {
  return axis->nodes ? cells_for_nodes(axis->nodes, stride) : axis->cells;
}

/* Validates the axis, and leaves it with `cells`, and with `edges` unless those are equal. */
icosa_status lay_out_axis(icosa_axis *axis, char name, int stride, double coarsening, arena *memory,
                          icosa_error *error);
