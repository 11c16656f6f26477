/* Collides a node of a tile that has been streamed into shared memory, and stores it. */
#pragma once

#include "nodes.cuh"

/* BGK without shock capturing, for a set whose size is a constant. The node stays in registers. */
template <int DIMENSIONS, bool COMPRESSIBLE, int VELOCITIES, bool PLAIN>
INLINE void collide_in_registers(const device_grid &grid, const node_place &place, node held,
                                 const node_target &to) {
  enum { ARRAYS = COMPRESSIBLE ? 2 * VELOCITIES : VELOCITIES };
  real values[ARRAYS];
  UNROLL
  for (int array = 0; array < ARRAYS; array++)
    values[array] = held.first[array * (int)held.stride];
  fluid_kind kind = kind_of(DIMENSIONS, COMPRESSIBLE);
  kind.plain = PLAIN, kind.velocities = VELOCITIES;
  collide(&constants.physics, node_at(values, 1), &place, ICOSA_BGK, kind);
  store_node<ARRAYS>(grid, node_at(values, 1), ARRAYS, to);
}

/* False if the set has none of these sizes. */
template <int DIMENSIONS, bool COMPRESSIBLE, bool PLAIN, int... SIZES>
INLINE bool collide_if_among(const device_grid &grid, const node_place &place, node held,
                             const node_target &to) {
  return ((constants.physics.velocities == SIZES &&
           (collide_in_registers<DIMENSIONS, COMPRESSIBLE, SIZES, PLAIN>(grid, place, held, to),
            true)) ||
          ...);
}

/* The usual sets go through registers. Those that icosa picks for an isothermal fluid do so with
 * forces and subgrid models too. The central collision finds the sums of sums.h in the node. */
template <int DIMENSIONS, bool COMPRESSIBLE, bool CENTRAL>
INLINE void collide_and_store(const device_grid &grid, const place_tables &places, const int at[3],
                              node held, real *origin, bool evicts_first) {
  const model *m = &constants.physics;
  const node_target to = {origin, offset_of(&grid, at[0], at[1], at[2]), evicts_first, 0};
  if (!CENTRAL && m->collision == ICOSA_BGK && !m->shock_capturing &&
      !is_in_body(node_at(places.fields + to.offset, grid.array_stride))) {
    const bool plain = is_plain(m, kind_of(DIMENSIONS, COMPRESSIBLE));
    if constexpr (DIMENSIONS == 2) {
      if (plain && collide_if_among < 2, COMPRESSIBLE, true,
          COMPRESSIBLE ? 19 : 9 > (grid, {}, held, to))
        return;
    } else if constexpr (!COMPRESSIBLE) {
      if (plain && collide_if_among<3, false, true, 13, 19, 21, 27>(grid, {}, held, to)) return;
    }
    if constexpr (!COMPRESSIBLE)
      if (collide_if_among < DIMENSIONS, false, false,
          DIMENSIONS == 2 ? 9 : 13 > (grid, place_of(grid, places, at), held, to))
        return;
  }
  node_place place = place_of(grid, places, at);
  place.summed = CENTRAL;
  collide_at<DIMENSIONS, COMPRESSIBLE, CENTRAL>(held, place);
  store_node(grid, held, collided_arrays(), to);
}
