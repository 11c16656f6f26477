/* The whole step in one kernel. A block holds all populations of its tile in shared memory until
 * they have collided, so each value is stored to global memory once. */
#pragma once

#include "limit.cuh"
#include "packed_moments.cuh"
#include "tile_collision.cuh"

enum { MAX_FUSED_WARPS = sizeof(real) == sizeof(float) ? 16 : 8 };

INLINE void tile_of_block(const stream_arguments &job, int tile[3]) {
  tile_in_strips(blockIdx.x, job.tiles, job.shape.strip, tile);
  UNROLL
  for (int a = 0; a < 3; a++)
    tile[a] += job.first_tile[a];
}

/* The limiter needs a tile of whole cells. */
template <int DIMENSIONS, bool COMPRESSIBLE, bool CENTRAL>
static __global__ void __launch_bounds__(WARP *MAX_FUSED_WARPS, 1)
    stream_and_collide_tiles(const __grid_constant__ stream_arguments job,
                             const __grid_constant__ place_tables places,
                             const __grid_constant__ device_range packed_range) {
  extern __shared__ __align__(16) real held[];
  const int *size = job.shape.size, nodes = size[0] * size[1] * size[2],
            populations = constants.physics.sensor_array;
  int tile[3];
  tile_of_block(job, tile);
  enum { LAYERS = DIMENSIONS == 2 && COMPRESSIBLE ? 2 : 1 };
  const int to_plane = LAYERS == 2 ? populations / 2 * nodes : size[0] * size[1];
  /* The shuffle shows the compiler that all lanes agree, which saves them registers. */
  const int apart = DIMENSIONS == 3 && COMPRESSIBLE && job.shape.pairs ? 2 : 1;
  for (int turn = __shfl_sync(~0U, threadIdx.y, 0) * apart; turn < populations / LAYERS;
       turn += blockDim.y * apart) {
    const int array = constants.by_cost[turn];
    stream_any_tile<DIMENSIONS, LAYERS>(job, tile, array, apart == 2,
                                        {held + array * nodes,
                                         {1, size[0], to_plane},
                                         {tile_extent(job, tile, 0), INT_MAX, INT_MAX}});
  }
  __syncthreads();
  const model *m = &constants.physics;
  const int thread = threadIdx.x + WARP * threadIdx.y, threads = WARP * blockDim.y;
  const fluid_kind kind = kind_of(DIMENSIONS, COMPRESSIBLE);
  for (int i = thread; CENTRAL && i < nodes; i += threads) {
    const node n = node_at(held + i, nodes);
    if (shares_among_mirrors(m, kind))
      put_sums(m, n, n, true, mirroring_kind(kind));
    else
      put_sums(m, n, n, true, kind);
  }
  if (COMPRESSIBLE && m->cell.nodes > 0) {
    const device_grid in_tile = {
        {tile_extent(job, tile, 0), tile_extent(job, tile, 1), tile_extent(job, tile, 2)},
        {1, size[0], size[0] * size[1]},
        {},
        nodes};
    if (CENTRAL) __syncthreads();
    limit_every<DIMENSIONS>(in_tile, held, CENTRAL, threadIdx.y, blockDim.y);
    __syncthreads();
  }
  for (int i = thread; i < nodes; i += threads) {
    const int row = i * job.shape.inverse[0] >> 16,
              plane = DIMENSIONS == 3 ? row * job.shape.inverse[1] >> 16 : 0;
    int at[3] = {i - row * size[0], row - plane * size[1], plane};
    UNROLL
    for (int a = 0; a < 3; a++)
      at[a] += tile[a] * size[a];
    if (at[0] >= job.grid.nodes[0] || at[1] >= job.grid.nodes[1] || at[2] >= job.grid.nodes[2])
      continue;
    const node n = node_at(held + i, nodes);
    const bool whole_sectors = size[0] % SECTOR == 0;
    if constexpr (CENTRAL && DIMENSIONS == 3 && sizeof(stored_real) == sizeof(float)) {
      node_place place = place_of(job.grid, places, at);
      place.summed = true;
      put_packed(n, {relax_central(m, n, &place, kind)});
      const bool packed = holds_packed(packed_range, at, place.fields);
      if (!packed) unpack_moments(i, nodes);
      if (is_in_body(place.fields)) penalise(m, n, place.fields, kind);
      store_node(job.grid, n, packed ? PACKED_ARRAYS : collided_arrays(),
                 {job.target, offset_of(&job.grid, at[0], at[1], at[2]), whole_sectors, 0});
    } else {
      collide_and_store<DIMENSIONS, COMPRESSIBLE, CENTRAL>(job.grid, places, at, n, job.target,
                                                           whole_sectors);
    }
  }
}
