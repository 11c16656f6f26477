/* Sums over a node's populations, stored in arrays of their own. The limiter looks at the first
 * CONSERVED of them. The central collision needs all of them and nothing else. So where it follows
 * the limiter, the populations need be neither limited nor stored. */
#pragma once

#include "moments.h"

/* Per volume, and minus their values at rest. The energy is twice the total energy. */
enum { SUM_MASS, SUM_MOMENTUM, SUM_ENERGY = SUM_MOMENTUM + 3, CONSERVED };
enum { SUM_FLUX = CONSERVED, SUM_STRESS = SUM_FLUX + 3, CENTRAL_SUMS = SUM_STRESS + TERMS2 };

INLINE int count_sums(const bool central, const fluid_kind kind) {
  return central ? SUM_STRESS + terms2(kind) : CONSERVED;
}

/* `to` may be the node itself. */
INLINE void put_sums(const model *m, node n, node to, const bool central, const fluid_kind kind) {
  const raw_moments r = sum_moments(m, n, central ? TO_ENERGY_FLUX : TO_FIRST, kind);
  put(to, SUM_MASS, r.density);
  put(to, SUM_ENERGY, r.energy + r.higher.g0);
  UNROLL
  for (int a = 0; a < 3; a++) {
    put(to, SUM_MOMENTUM + a, r.momentum[a]);
    if (central) put(to, SUM_FLUX + a, r.higher.g1[a]);
  }
  UNROLL
  for (int t = 0; t < terms2(kind); t++)
    if (central) put(to, SUM_STRESS + t, r.higher.f2[t]);
}

/* Gives the moments that the central collision needs. The sum of g stays part of the energy. */
INLINE raw_moments get_sums(node from, const fluid_kind kind) {
  raw_moments r;
  r.higher = no_terms();
  r.density = get(from, SUM_MASS), r.energy = get(from, SUM_ENERGY);
  UNROLL
  for (int a = 0; a < 3; a++)
    r.momentum[a] = get(from, SUM_MOMENTUM + a), r.higher.g1[a] = get(from, SUM_FLUX + a);
  UNROLL
  for (int t = 0; t < terms2(kind); t++)
    r.higher.f2[t] = get(from, SUM_STRESS + t);
  return r;
}
