/* The collision of one thread's node, on any grid. */
#pragma once

#include "kernels/physics/collide.h"

template <int DIMENSIONS, bool COMPRESSIBLE, bool CENTRAL>
INLINE void collide_node(const model *m, node n, const node_place &place) {
  const fluid_kind kind = kind_of(DIMENSIONS, COMPRESSIBLE);
  const icosa_collision collision = CENTRAL ? ICOSA_CENTRAL : ICOSA_BGK;
  if (!COMPRESSIBLE && is_plain(m, kind))
    collide(m, n, &place, ICOSA_BGK, plain_kind(kind));
  else if (!CENTRAL && m->collision == ICOSA_REGULARIZED)
    collide(m, n, &place, ICOSA_REGULARIZED, kind);
  else if (shares_among_mirrors(m, kind))
    collide(m, n, &place, collision, mirroring_kind(kind));
  else
    collide(m, n, &place, collision, kind);
}

/* The most blocks of `threads` per multiprocessor that leave a collision the registers it needs.
 * Left to itself, the compiler spills some to fit in another block. */
constexpr int blocks_without_spills(int threads, int dimensions, bool compressible, bool central) {
  const int in_single = !compressible ? 64 : dimensions == 2 ? 80 : central ? 128 : 102;
  const int in_double = !compressible ? 80 : central ? 256 : dimensions == 2 ? 128 : 168;
  return 65536 / (threads * (sizeof(real) == sizeof(float) ? in_single : in_double));
}
