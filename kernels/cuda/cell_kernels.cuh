/* The kernels that step tiles of whole cells. A block streams its tile into shared memory, first by
 * columns and then by rows. Then it either stores the tile or collides it. */
#pragma once

#include "cell_passes.cuh"
#include "limit.cuh"
#include "tile_collision.cuh"

/* Divides a tile's numbers without a division. */
struct divisor {
  int value;
  unsigned inverse; /* 2^31 over the value, rounded up */

  divisor(int by = 1) : value(by), inverse((unsigned)(((1ULL << 31) + by - 1) / by)) {}

  /* Returns the remainder, and leaves the quotient. */
  __device__ int take_from(int &number) const {
    const int whole = number;
    number = (int)__umulhi(2U * whole, inverse);
    return whole - number * value;
  }
};

struct cell_arguments {
  device_grid grid;
  cell_operators along[3];
  const real *source;
  real *target;
  unsigned axes; /* the axes to stream */
  int first_array, end_array;
  cell_tile tile;
  int from[3], to[3], origin[3]; /* the cells to make, and where the tiles are counted from */
  int tiles[3], strip;           /* see tile_in_strips */
  int lead;                      /* a block prefetches for the one that is so many later */
  int column_pitch, cell_pitch, array_pitch; /* in shared memory; the second is along y in 3-D */
  divisor width, height;                     /* of a tile, in nodes */
  divisor stacked;                           /* its columns along y: one for each cell in 3-D */
  divisor rows;                              /* the threads that share a column's rows */
  divisor cache_lines;                       /* that begin in a row */
};

/* In cells. */
struct tile_place {
  int first[3], extent[3];
};

INLINE tile_place place_of_block(const cell_arguments &job, unsigned block) {
  int tile[3];
  tile_in_strips(block, job.tiles, job.strip, tile);
  tile_place place;
  UNROLL
  for (int a = 0; a < 3; a++) {
    const int size = a < 2 ? job.tile.cells[a] : 1, first = job.origin[a] + tile[a] * size;
    place.first[a] = max(first, job.from[a]);
    place.extent[a] = min(first + size, job.to[a]) - place.first[a];
  }
  return place;
}

/* The route along the axes of this pass alone. */
INLINE array_route route_in_pass(array_route route, unsigned axes) {
  UNROLL
  for (int a = 0; a < 3; a++)
    if (!(axes >> a & 1)) route.shift[a] = 0, route.first_source[a] = 0;
  return route;
}

/* The arrays of one block, and where the one with the lowest number lies in shared memory. */
struct held_arrays {
  const array_route *routes;
  int first, count;
  real *values;
};

/* The tile's own columns come first, so that a warp reads whole cache lines. Those of the
 * neighbouring cells along x follow. */
template <int DIMENSIONS, int N, int SOURCES>
INLINE void stream_columns(const cell_arguments &job, const tile_place &tile,
                           const held_arrays &held, int pitch) {
  enum { BESIDE = (SOURCES - 1) * N };
  const int stacks = held.count * job.stacked.value, own = stacks * job.width.value;
  NEVER_UNROLL
  for (int task = threadIdx.x + WARP * threadIdx.y;
       task < own + (job.axes & 1 ? stacks * BESIDE : 0); task += WARP * blockDim.y) {
    int turn = task < own ? task : (unsigned)(task - own) / BESIDE;
    int column = task < own ? job.width.take_from(turn) : task - own - turn * BESIDE;
    const int y = DIMENSIONS == 3 ? job.stacked.take_from(turn) : 0;
    const array_route route = route_in_pass(held.routes[turn], job.axes);
    const int before = -route.first_source[0] * N;
    column += task < own ? before : column < before ? 0 : job.width.value;
    if (y >= tile.extent[1] || column >= tile.extent[0] * N + (route.shift[0] ? BESIDE : 0))
      continue;
    const stored_real *source =
        stored_at(job.source) + route.array * job.grid.array_stride +
        wrapped(tile.first[0] * N - before + column, job.along[0].period * N);
    real *target = held.values + (route.array - held.first) * job.array_pitch + y * job.cell_pitch +
                   column * pitch;
    if constexpr (DIMENSIONS == 3)
      stream_column<N>(job.along, job.grid.stride, route, source, tile.first[1] + y, tile.first[2],
                       target);
    else
      stream_flat_column<N, SOURCES>(job.along[1], job.grid.stride[1], route, source, tile.first[1],
                                     tile.extent[1], target);
  }
}

template <int DIMENSIONS, int N, int SOURCES>
INLINE void stream_cell_tile(const cell_arguments &job, const tile_place &tile,
                             const held_arrays &held) {
  enum { LINES = KEEPS_WEIGHTS(N) ? 1 : 2 };
  const int pitch = DIMENSIONS == 3 ? N * N | 1 : job.column_pitch;
  stream_columns<DIMENSIONS, N, SOURCES>(job, tile, held, pitch);
  if (!(job.axes & 1)) return;
  __syncthreads();
  NEVER_UNROLL
  for (int task = threadIdx.x + WARP * threadIdx.y;
       task < held.count * job.stacked.value * job.rows.value; task += WARP * blockDim.y) {
    int turn = task;
    const int row = job.rows.take_from(turn), y = DIMENSIONS == 3 ? job.stacked.take_from(turn) : 0;
    const array_route route = held.routes[turn];
    if (!route.shift[0] || y >= tile.extent[1]) continue;
    stream_rows<N, SOURCES, LINES>(job.along[0], route.shift[0], tile.first[0], tile.extent[0],
                                   held.values + (route.array - held.first) * job.array_pitch +
                                       y * job.cell_pitch + row,
                                   pitch, DIMENSIONS == 3 ? N * N / LINES : job.rows.value);
  }
}

/* Asks the level-2 cache for a later block's tile, so that memory is read while this block
 * computes. */
template <int DIMENSIONS>
INLINE void prefetch_tile(const cell_arguments &job, const held_arrays &held) {
  if (job.lead == 0 || blockIdx.x + job.lead >= gridDim.x) return;
  const tile_place tile = place_of_block(job, blockIdx.x + job.lead);
  const int n = job.tile.points,
            first_x = (tile.first[0] * n + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
  NEVER_UNROLL
  for (int task = threadIdx.x + WARP * threadIdx.y;
       task < held.count * job.cache_lines.value * job.height.value; task += WARP * blockDim.y) {
    int turn = task;
    const int x = first_x + job.cache_lines.take_from(turn) * CACHE_LINE,
              y = job.height.take_from(turn);
    if (x >= (tile.first[0] + tile.extent[0]) * n || y >= tile.extent[1] * n) continue;
    const stored_real *line = stored_at(job.source) + (held.first + turn) * job.grid.array_stride +
                              offset_of(&job.grid, x, tile.first[1] * n + y, tile.first[2] * n);
    NEVER_UNROLL
    for (int z = 0; z < (DIMENSIONS == 3 ? n : 1); z++, line += job.grid.stride[2])
      asm volatile("prefetch.global.L2 [%0];" ::"l"(line));
  }
}

/* Writes the columns of a streamed tile to global memory. */
template <int DIMENSIONS, int N>
INLINE void store_columns(const cell_arguments &job, const tile_place &tile,
                          const held_arrays &held) {
  NEVER_UNROLL
  for (int task = threadIdx.x + WARP * threadIdx.y;
       task < held.count * job.stacked.value * job.width.value; task += WARP * blockDim.y) {
    int turn = task;
    const int x = job.width.take_from(turn), y = DIMENSIONS == 3 ? job.stacked.take_from(turn) : 0;
    if (x >= tile.extent[0] * N || y >= tile.extent[1]) continue;
    const int offset =
        offset_of(&job.grid, tile.first[0] * N + x, (tile.first[1] + y) * N, tile.first[2] * N);
    const real *from =
        held.values + turn * job.array_pitch + y * job.cell_pitch + x * job.column_pitch;
    stored_real *to = stored_at(job.target) + (held.first + turn) * job.grid.array_stride + offset;
    const unsigned place = scramble(8 * (held.first + turn) + job.axes) + offset;
    const int apart = DIMENSIONS == 3 ? job.grid.stride[2] : N * job.grid.stride[1];
    UNROLL
    for (int line = 0; line < (DIMENSIONS == 3 ? N : MAX_FLAT_CELLS); line++) {
      if (DIMENSIONS == 2 && line >= tile.extent[1]) break;
      unsigned dither = dither_at(place + line * apart);
      UNROLL
      for (int k = 0; k < N; k++)
        __stcs(at_multiple(at_multiple(to, apart, line), job.grid.stride[1], k),
               narrow(from[line * N + k], next_dither(dither)));
    }
  }
}

/* Streams a few arrays, which blockIdx.y picks. */
template <int DIMENSIONS, int N, int SOURCES = 2>
static __global__ void __launch_bounds__(STREAMING_THREADS, 1)
    stream_cells(const __grid_constant__ cell_arguments job) {
  extern __shared__ __align__(16) real held[];
  const tile_place tile = place_of_block(job, blockIdx.x);
  const int first = job.first_array + blockIdx.y * job.tile.arrays;
  const held_arrays arrays = {constants.routes + first, first,
                              min(job.tile.arrays, job.end_array - first), held};
  stream_cell_tile<DIMENSIONS, N, SOURCES>(job, tile, arrays);
  prefetch_tile<DIMENSIONS>(job, arrays);
  __syncthreads();
  store_columns<DIMENSIONS, N>(job, tile, arrays);
}

/* The whole step. In 3-D the tile is one cell high, and the fluid is isothermal: a gas has too many
 * populations for a tile of a useful width. */
template <int DIMENSIONS, bool COMPRESSIBLE, bool CENTRAL>
static __global__ void __launch_bounds__(COLLIDING_THREADS, 1)
    stream_and_collide_cells(const __grid_constant__ cell_arguments job,
                             const __grid_constant__ place_tables places) {
  extern __shared__ __align__(16) real held[];
  const tile_place tile = place_of_block(job, blockIdx.x);
  const held_arrays arrays = {constants.routes_by_cost, 0, job.end_array, held};
  const int n = job.tile.points;
  if (DIMENSIONS == 2 && job.tile.sources == 3)
    stream_cell_tile<2, 4, 3>(job, tile, arrays);
  else if (n == 4)
    stream_cell_tile<DIMENSIONS, 4, 2>(job, tile, arrays);
  else if (n == 5)
    stream_cell_tile<DIMENSIONS, 5, 2>(job, tile, arrays);
  else
    stream_cell_tile<DIMENSIONS, 8, 2>(job, tile, arrays);
  prefetch_tile<DIMENSIONS>(job, arrays);
  __syncthreads();
  const int nodes = job.width.value * (DIMENSIONS == 3 ? n : tile.extent[1]) * n;
  const auto each_node = [&](auto work) {
    NEVER_UNROLL
    for (int task = threadIdx.x + WARP * threadIdx.y; task < nodes; task += WARP * blockDim.y) {
      int row = task;
      const int x = job.width.take_from(row);
      if (x < tile.extent[0] * n)
        work(x, row, node_at(held + x * job.column_pitch + row, job.array_pitch));
    }
  };
  const model *m = &constants.physics;
  if (CENTRAL)
    each_node([&](int, int, node at) { put_sums(m, at, at, true, kind_of(DIMENSIONS, true)); });
  if (COMPRESSIBLE && has_limiter(m)) {
    /* The limiter treats x and y alike, so it may take the columns for rows. */
    const device_grid turned = {
        {tile.extent[1] * n, tile.extent[0] * n, 1}, {1, job.column_pitch, 0}, {}, job.array_pitch};
    if (CENTRAL) __syncthreads();
    limit_every<DIMENSIONS>(turned, held, CENTRAL, threadIdx.y, blockDim.y);
    __syncthreads();
  }
  each_node([&](int x, int row, node held_node) {
    const int y = DIMENSIONS == 3 ? job.height.take_from(row) : row;
    const int at[3] = {tile.first[0] * n + x, tile.first[1] * n + y,
                       DIMENSIONS == 3 ? tile.first[2] * n + row : 0};
    collide_and_store<DIMENSIONS, COMPRESSIBLE, CENTRAL>(job.grid, places, at, held_node,
                                                         job.target, job.width.value % SECTOR == 0);
  });
}
