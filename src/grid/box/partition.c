#include "grid/box/partition.h"

#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"

#include <math.h>

/* The split with the least halo, counting a second axis double since it costs another pass. */
static bool best_split(const grid_axis whole[3], int outer, const int fewest_cells[3], int ranks,
                       partition *split) {
  const int inner = outer - 1;
  double least = INFINITY;
  for (int across = 1; across <= ranks; across++) {
    const int along = ranks / across;
    if (ranks % across || along > max_int(1, whole[outer].cells / fewest_cells[outer]) ||
        across > max_int(1, whole[inner].cells / fewest_cells[inner]))
      continue;
    const double halo = (along > 1 ? (double)along / whole[outer].cells : 0) +
                        (across > 1 ? 2.0 * across / whole[inner].cells : 0);
    if (halo >= least) continue;
    least = halo;
    *split = (partition){{1, 1, 1}};
    split->parts[outer] = along, split->parts[inner] = across;
  }
  return isfinite(least);
}

icosa_status partition_create(const grid_axis whole[3], int dimensions, const int fewest_cells[3],
                              int ranks, partition *split, icosa_error *error) {
  int fitting = ranks;
  while (!best_split(whole, dimensions - 1, fewest_cells, fitting, split))
    fitting--;
  if (fitting == ranks) return ICOSA_OK;
  return BAD_INPUT(error,
                   "grid: it cannot be split among %d ranks at this time step; the largest number "
                   "below that fits is %d",
                   ranks, fitting);
}

static int rank_stride(const partition *split, int axis) {
  return axis == 0 ? 1 : split->parts[axis - 1] * rank_stride(split, axis - 1);
}

static int place_of(const partition *split, int rank, int axis) {
  return rank / rank_stride(split, axis) % split->parts[axis];
}

grid_axis partition_axis(const partition *split, const grid_axis whole[3], int rank, int axis) {
  return axis_part(&whole[axis], place_of(split, rank, axis), split->parts[axis]);
}

int partition_neighbour(const partition *split, const grid_axis whole[3], int rank, int axis,
                        int side) {
  const int parts = split->parts[axis], place = place_of(split, rank, axis),
            next = side ? place + 1 : place - 1;
  if (parts == 1 || (!whole[axis].periodic && (next < 0 || next == parts))) return NO_RANK;
  return rank + (modulo(next, parts) - place) * rank_stride(split, axis);
}
