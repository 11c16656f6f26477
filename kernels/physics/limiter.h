/* The positivity limiter of Zhang and Shu. After streaming, it scales every population's deviation
 * from its mean over a cell, until each node keeps a share of the mean density and internal energy.
 *
 * It works on scalars, whatever `value` is. The lanes of a warp share a cell's nodes on the GPU. */
#pragma once

#include "sensor_constants.h"
#include "sums.h"

#ifdef __CUDACC__
enum { SHARERS = 32 };
#define OWN_SHARE ((int)threadIdx.x)
#define OF_OTHER_SHARER(x, distance) __shfl_xor_sync(~0U, x, distance)
#else
enum { SHARERS = 1, OWN_SHARE = 0 };
#define OF_OTHER_SHARER(x, distance) (x)
#endif

INLINE real lesser(real a, real b) { return a < b ? a : b; }

INLINE real sum_over_cell(real x) {
  for (int distance = SHARERS / 2; distance > 0; distance /= 2)
    x += OF_OTHER_SHARER(x, distance);
  return x;
}

INLINE real least_in_cell(real x) {
  for (int distance = SHARERS / 2; distance > 0; distance /= 2)
    x = lesser(x, OF_OTHER_SHARER(x, distance));
  return x;
}

/* The arrays of one cell's nodes: their sums, or their populations. */
typedef struct {
  real *corner;
  int64_t row, plane, array; /* strides */
  bool summed;
  const real *plane_shares; /* of a curved cell's nodes in its mean over x and y; else NULL */
} cell_arrays;

typedef struct {
  real *first, share; /* `share` is the node's weight in the cell's mean */
} cell_node;

INLINE cell_node node_of_cell(const model *m, const cell_arrays *cell, int index,
                              const fluid_kind kind) {
  const cell_rule *rule = &m->cell;
  const int row = index * rule->inverse >> 16, x = index - row * rule->points,
            z = kind.dimensions == 3 ? row * rule->inverse >> 16 : 0, y = row - z * rule->points;
  const cell_node found = {cell->corner + x + y * cell->row + z * cell->plane,
                           (cell->plane_shares ? cell->plane_shares[x + y * rule->points]
                                               : rule->weight[x] * rule->weight[y]) *
                               (kind.dimensions == 3 ? rule->weight[z] : 1)};
  return found;
}

/* Returns the node's weight. The CPU has taken the sums beforehand, since it works on whole
 * vectors. */
INLINE real read_conserved(const model *m, const cell_arrays *cell, int index, real out[CONSERVED],
                           const fluid_kind kind) {
  const cell_node n = node_of_cell(m, cell, index, kind);
  UNROLL
  for (int i = 0; i < CONSERVED; i++)
    out[i] = n.first[i * cell->array];
#ifndef KERNELS_LANES
  if (!cell->summed) put_sums(m, node_at(n.first, cell->array), node_at(out, 1), false, kind);
#endif
  out[SUM_MASS] += 1, out[SUM_ENERGY] += m->two_cv;
  return n.share;
}

/* The internal energy of the state that lies `scale` of the way from the mean to a node's. */
INLINE real internal_energy(const real mean[CONSERVED], const real at_node[CONSERVED], real scale) {
  real c[CONSERVED];
  UNROLL
  for (int i = 0; i < CONSERVED; i++)
    c[i] = mean[i] + scale * (at_node[i] - mean[i]);
  const real *p = c + SUM_MOMENTUM;
  return c[SUM_ENERGY] - (p[0] * p[0] + p[1] * p[1] + p[2] * p[2]) / c[SUM_MASS];
}

/* A mean that is not positive is beyond help, and the collision will show it. */
INLINE real scale_to_keep(real share, real mean, real least) {
  return least >= share * mean ? 1 : mean > 0 ? (1 - share) * mean / (mean - least) : 0;
}

INLINE real scale_of_cell(const model *m, const cell_arrays *cell, const fluid_kind kind) {
  real mean[CONSERVED] = {0}, here[CONSERVED], least = INFINITY, least_energy = INFINITY;
  for (int index = OWN_SHARE; index < m->cell.nodes; index += SHARERS) {
    const real share = read_conserved(m, cell, index, here, kind);
    UNROLL
    for (int i = 0; i < CONSERVED; i++)
      mean[i] += share * here[i];
    least = lesser(least, here[SUM_MASS]);
    least_energy = lesser(least_energy, internal_energy(here, here, 0));
  }
  UNROLL
  for (int i = 0; i < CONSERVED; i++)
    mean[i] = sum_over_cell(mean[i]);
  const real scale = scale_to_keep((real)MIN_DENSITY_SHARE, mean[SUM_MASS], least_in_cell(least));
  if (scale < 1) least_energy = INFINITY;
  for (int index = OWN_SHARE; index < m->cell.nodes && scale < 1; index += SHARERS) {
    read_conserved(m, cell, index, here, kind);
    least_energy = lesser(least_energy, internal_energy(mean, here, scale));
  }
  return scale * scale_to_keep((real)MIN_ENERGY_SHARE, internal_energy(mean, mean, 0),
                               least_in_cell(least_energy));
}

/* Scales `limited` by the factor that `judged` needs to be positive. The two may be the same. */
INLINE void limit_cell(const model *m, const cell_arrays *judged, const cell_arrays *limited,
                       const fluid_kind kind) {
  const real scale = scale_of_cell(m, judged, kind);
  const int arrays = limited->summed ? count_sums(true, kind) : 2 * m->velocities;
  for (int array = 0; array < arrays && scale < 1; array++) {
    real mean = 0;
    for (int index = OWN_SHARE; index < m->cell.nodes; index += SHARERS) {
      const cell_node n = node_of_cell(m, limited, index, kind);
      mean += n.share * n.first[array * limited->array];
    }
    mean = sum_over_cell(mean);
    for (int index = OWN_SHARE; index < m->cell.nodes; index += SHARERS) {
      real *stored = node_of_cell(m, limited, index, kind).first + array * limited->array;
      *stored = mean + scale * (*stored - mean);
    }
  }
}
