/* How the grid is split among ranks: by whole cells, along its outermost axis or two. */
#pragma once

#include "lattice/axis.h"

typedef struct {
  int parts[3];
} partition;

/* `fewest_cells` is what a part needs along each axis so that its halo comes from the next part. */
icosa_status partition_create(const grid_axis whole[3], int dimensions, const int fewest_cells[3],
                              int ranks, partition *split, icosa_error *error);

grid_axis partition_axis(const partition *split, const grid_axis whole[3], int rank, int axis);

/* The rank beyond one side, or NO_RANK if the axis is not split or the domain ends there. */
int partition_neighbour(const partition *split, const grid_axis whole[3], int rank, int axis,
                        int side);
