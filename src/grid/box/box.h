/* The box: a tensor-product grid, with its own cells along each axis. */
#pragma once

#include "grid/grid.h"
#include "lattice/axis.h"

typedef struct box_grid {
  flow_grid head;
  grid_axis inner[3], axes[3]; /* without the absorbing layers, and with them */
  const struct box_grid *both; /* this grid with unshared nodes, and then with shared ones */
} box_grid;

static inline const grid_axis *axes_of(const flow_grid *grid) {
  return ((const box_grid *)grid)->axes;
}

/* The boundaries are numbered x_min, x_max, y_min and so on. */
static inline int boundary_number(int axis, int side) { return 2 * axis + side; }
