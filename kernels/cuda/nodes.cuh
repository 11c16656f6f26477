/* The constants of all kernels, and the kernels that have a thread for each node: the collision and
 * the boundaries. */
#pragma once

#include "cell_tile.h"
#include "collide_node.cuh"
#include "kernels/physics/ghosts.h"
#include "tile.h"

#include <cuda_pipeline_primitives.h>
#include <limits.h>

enum { NODE_ROWS = 4, MAX_STREAMED = 2 * ICOSA_MAX_VELOCITIES + 1 };

/* A graph's arguments are fixed, so kernels learn the step from the device's memory. */
struct step_clock {
  unsigned first, done; /* the step at which an advance began, and those since */
};

/* There is one for each process and precision, so the host checks which solver owns it before a
 * launch. */
static __constant__ struct step_constants {
  model physics;
  uint16_t shift_of[3][MAX_STREAMED];
  uint16_t by_cost[MAX_STREAMED]; /* a tile's arrays, the slowest to stream first */
  tile_operator operators[3][ICOSA_MAX_VELOCITIES + 1];           /* by axis and shift */
  array_route routes[MAX_STREAMED], routes_by_cost[MAX_STREAMED]; /* for tiles of whole cells */
  const step_clock *clock; /* for the rounding to half precision */
} constants;

/* The random bits for the populations at a place. They depend on nothing but that and the step, so
 * a restart repeats them. */
INLINE unsigned dither_at(unsigned place) {
  return STORES_HALF ? scramble(place + scramble(constants.clock->first + constants.clock->done))
                     : 0;
}

/* A linear congruential generator, with the constants of Numerical Recipes. */
INLINE unsigned next_dither(unsigned &dither) { return dither = dither * 1664525U + 1013904223U; }

/* Marks a node as one whose populations are in the device's memory. */
INLINE node in_storage(node n, unsigned place) {
#ifdef KERNELS_HALF
  n.is_half = true, n.dither = dither_at(place);
#endif
  return n;
}

/* What a node_place is made from. */
struct place_tables {
  const real *table[3];
  int pitch[3];
  real *fields; /* of node (0, 0, 0) */
};

/* Grids of blocks are flat, since CUDA limits their other dimensions to 65535. */
INLINE void unflatten(unsigned flat, int across, int down, int index[3]) {
  const unsigned row = flat / across;
  index[0] = flat - row * across, index[1] = row % down, index[2] = row / down;
}

/* Finds a block's tile. A strip of tiles along y goes through all of z before the next strip. */
INLINE void tile_in_strips(unsigned block, const int tiles[3], int strip, int tile[3]) {
  const int first_y = block / (tiles[0] * strip * tiles[2]) * strip;
  unflatten(block - first_y * tiles[0] * tiles[2], tiles[0], min(strip, tiles[1] - first_y), tile);
  tile[1] += first_y;
}

/* Computes an address in two instructions at most. Left to itself, the compiler takes four. */
template <typename Real> INLINE Real *at_offset(Real *first, int offset) {
  Real *address;
  asm("mad.wide.s32 %0, %1, %2, %3;" : "=l"(address) : "r"(offset), "n"(sizeof(Real)), "l"(first));
  return address;
}

/* Finds this thread's node within `extent`, where a block takes a few rows. False for a thread past
 * the end. */
INLINE bool node_of_thread(const int extent[3], int at[3]) {
  unflatten(blockIdx.x, (extent[0] + blockDim.x - 1) / blockDim.x,
            (extent[1] + blockDim.y - 1) / blockDim.y, at);
  at[0] = at[0] * blockDim.x + threadIdx.x, at[1] = at[1] * blockDim.y + threadIdx.y;
  return at[0] < extent[0] && at[1] < extent[1];
}

INLINE node_place place_of(const device_grid &grid, const place_tables &places, const int at[3]) {
  node_place place = {};
  UNROLL
  for (int a = 0; a < 3; a++) {
    place.entry[a] = places.table[a] ? places.table[a] + at[a] : nullptr;
    place.pitch[a] = places.pitch[a];
  }
  place.fields = node_at(places.fields + offset_of(&grid, at[0], at[1], at[2]), grid.array_stride);
  return place;
}

INLINE bool is_in_body(node fields) {
  return constants.physics.body_field >= 0 && depth_at(&constants.physics, fields) > 0;
}

template <int DIMENSIONS, bool COMPRESSIBLE, bool CENTRAL>
INLINE void collide_at(node n, const node_place &place) {
  collide_node<DIMENSIONS, COMPRESSIBLE, CENTRAL>(&constants.physics, n, place);
  if (is_in_body(place.fields))
    penalise(&constants.physics, n, place.fields, kind_of(DIMENSIONS, COMPRESSIBLE));
}

struct device_range {
  int first[3], extent[3];
};

/* Copies a node's first arrays to shared memory. */
INLINE void hold_node(const device_grid &grid, const real *from, int arrays, node held) {
#pragma unroll(STORES_HALF ? 16 : 4)
  for (int array = 0; array < arrays; array++) {
    if (STORES_HALF)
      held.first[array * (int)held.stride] = widen(*stored_at(from));
    else
      __pipeline_memcpy_async(held.first + array * (int)held.stride, from, sizeof(real));
    from = at_offset(from, (int)grid.array_stride);
  }
  __pipeline_commit();
  __pipeline_wait_prior(0);
}

INLINE int collided_arrays() {
  return constants.physics.sensor_array + constants.physics.shock_capturing;
}

/* A result should leave the cache before the sources that other tiles still need, unless another
 * tile has yet to complete its sector. */
template <typename Stores> INLINE void with_eviction(bool evicts_first, Stores stores) {
  if (evicts_first)
    stores([](stored_real *target, stored_real x) { __stcs(target, x); });
  else
    stores([](stored_real *target, stored_real x) { __stwb(target, x); });
}

/* Where a node goes in global memory. */
struct node_target {
  real *origin;
  int offset;
  bool evicts_first;
  unsigned turn; /* each of a step's stores of the same node rounds by other random bits */
};

/* Writes back the first arrays of a node. UNROLLED of them go at once. */
template <int UNROLLED = 4>
INLINE void store_node(const device_grid &grid, node held, int arrays, const node_target &to) {
  with_eviction(to.evicts_first, [&](auto store) {
    const real *from = held.first;
    stored_real *target = stored_at(to.origin + to.offset);
    unsigned dither = dither_at(scramble(to.turn) + to.offset);
#pragma unroll UNROLLED
    for (int left = arrays; left > 0; left--) {
      store(target, narrow(*from, next_dither(dither)));
      target = at_offset(target, (int)grid.array_stride), from += held.stride;
    }
  });
}

/* The collision reads each value twice, and a large set has left the caches by then. So a thread
 * keeps its node in shared memory. */
template <int DIMENSIONS, bool COMPRESSIBLE, bool CENTRAL>
static __global__ void __launch_bounds__(WARP *NODE_ROWS,
                                         blocks_without_spills(WARP *NODE_ROWS, DIMENSIONS,
                                                               COMPRESSIBLE, CENTRAL))
    collide_nodes(const __grid_constant__ device_grid grid,
                  const __grid_constant__ device_range range, real *populations,
                  const __grid_constant__ place_tables places) {
  extern __shared__ __align__(16) real held[];
  int at[3];
  if (!node_of_thread(range.extent, at)) return;
  UNROLL
  for (int a = 0; a < 3; a++)
    at[a] += range.first[a];
  const int nodes = blockDim.x * blockDim.y;
  const node n = node_at(held + threadIdx.x + blockDim.x * threadIdx.y, nodes);
  const int offset = offset_of(&grid, at[0], at[1], at[2]);
  hold_node(grid, populations + offset, constants.physics.sensor_array, n);
  collide_at<DIMENSIONS, COMPRESSIBLE, CENTRAL>(n, place_of(grid, places, at));
  store_node(grid, n, collided_arrays(), {populations, offset, true, 0});
}

static __global__ void start_clock(step_clock *clock, unsigned first) { *clock = {first, 0}; }
static __global__ void move_clock(step_clock *clock) { clock->done++; }

struct side_arguments {
  ghost_column first; /* at the first node and time level */
  int time_levels;
};

struct face_arguments {
  side_arguments sides[2];  /* by blockIdx.y */
  int extent[2], stride[2]; /* along the face, then across it */
  int pitch;
  const step_clock *clock; /* used if there are several time levels */
};

/* A thread for each ghost node, in the order of the memory. */
template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(WARP *NODE_ROWS, 1)
    fill_face(const __grid_constant__ face_arguments face) {
  extern __shared__ __align__(16) real held[];
  const side_arguments &side = face.sides[blockIdx.y];
  ghost_column column = side.first;
  const bool layers_first = column.axis == 0;
  int at[3];
  unflatten(blockIdx.x * blockDim.x + threadIdx.x, layers_first ? column.depth : face.extent[0],
            layers_first ? face.extent[0] : column.depth, at);
  if (at[2] >= face.extent[1]) return;
  const int layer = layers_first ? at[0] : at[1], along = layers_first ? at[1] : at[0];
  const int in_grid = along * face.stride[0] + at[2] * face.stride[1],
            in_face = along + at[2] * face.pitch;
  const unsigned level =
      side.time_levels > 1 ? (face.clock->first + face.clock->done) % side.time_levels : 0;
  column.edge = in_storage(node_beside(column.edge, in_grid), ~in_grid);
  column.fields = node_at(column.fields.first + in_grid, column.fields.stride);
  column.scratch = node_at(held + threadIdx.x, blockDim.x);
  column.held += in_face, column.given += in_face + level * GIVEN_FIELDS * column.stride;
  column.kind = (face_kind)(int)column.given[GIVEN_KIND * column.stride];
  fill_ghosts(&constants.physics, &column, layer, layer + 1, kind_of(DIMENSIONS, COMPRESSIBLE));
}
