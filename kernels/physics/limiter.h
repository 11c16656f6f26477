/* The positivity limiter of Zhang and Shu. After streaming, it scales every population's deviation
 * from its mean over a cell, until each node keeps a share of the mean density and internal energy.
 * It works on scalars, whatever `value` is. */
#ifndef KERNELS_LIMITER_H
#define KERNELS_LIMITER_H

#include "moments.h"
#include "sensor_constants.h"

/* Per volume; the energy is the total one, doubled. */
enum { CONSERVED_MASS, CONSERVED_MOMENTUM, CONSERVED_ENERGY = CONSERVED_MOMENTUM + 3, CONSERVED };

INLINE void sum_conserved(const model *m, node n, value out[CONSERVED], const fluid_kind kind) {
  const raw_moments r = sum_moments(m, n, TO_FIRST, kind);
  out[CONSERVED_MASS] = 1 + r.density;
  UNROLL
  for (int a = 0; a < 3; a++)
    out[CONSERVED_MOMENTUM + a] = r.momentum[a];
  out[CONSERVED_ENERGY] = m->two_cv + (r.energy + r.higher.g0);
}

/* Of the state that lies `scale` of the way from the mean to a node's. */
INLINE real internal_energy(const real mean[CONSERVED], const real at_node[CONSERVED], real scale) {
  real c[CONSERVED];
  UNROLL
  for (int i = 0; i < CONSERVED; i++)
    c[i] = mean[i] + scale * (at_node[i] - mean[i]);
  const real *p = c + CONSERVED_MOMENTUM;
  return c[CONSERVED_ENERGY] - (p[0] * p[0] + p[1] * p[1] + p[2] * p[2]) / c[CONSERVED_MASS];
}

/* A mean that is not positive is beyond help, and the collision will show it. */
INLINE real scale_to_keep(real share, real mean, real least) {
  return least >= share * mean ? 1 : mean > 0 ? (1 - share) * mean / (mean - least) : 0;
}

#endif
