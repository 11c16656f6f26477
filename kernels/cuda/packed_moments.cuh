/* The central collision builds a node's populations from 15 moments. Between two steps a node may
 * store only these packed moments, in its first arrays, which saves writing and reading all the
 * others. The next step then begins with stream_packed. */
#pragma once

#include "stream.cuh"

enum { PACKED_ARRAYS = sizeof(packed_moments) / sizeof(real) };

/* A block of stream_packed holds a window, which is one sector wide along x and a run of nodes long
 * along y or z. The gap between its arrays puts the velocities that a warp streams into different
 * banks. */
enum { WINDOW_LENGTH = 32, WINDOW_NODES = SECTOR * WINDOW_LENGTH };
enum { WINDOW_PITCH = WINDOW_NODES + SECTOR, WINDOW_THREADS = 2 * WINDOW_NODES };

/* A body acts on the populations of the nodes in it, so those nodes are not packed. */
INLINE bool holds_packed(const device_range &range, const int at[3], node fields) {
  bool inside = true;
  UNROLL
  for (int a = 0; a < 3; a++)
    inside &= (unsigned)(at[a] - range.first[a]) < (unsigned)range.extent[a];
  return inside && !is_in_body(fields);
}

union packed_values {
  packed_moments packed;
  real of_array[PACKED_ARRAYS];
};

INLINE void put_packed(node n, const packed_values &values) {
  UNROLL
  for (int array = 0; array < PACKED_ARRAYS; array++)
    put(n, array, values.of_array[array]);
}

/* Unpacks in place, in the block's shared memory. It is not inlined, so that both kernels round
 * alike: the steps at which a run pauses must not change its result. */
static __device__ __noinline__ void unpack_moments(int index, int pitch) {
  extern __shared__ __align__(16) real held[];
  const model *m = &constants.physics;
  const fluid_kind kind = kind_of(3, true);
  const node n = node_at(held + index, pitch);
  packed_values values;
  UNROLL
  for (int array = 0; array < PACKED_ARRAYS; array++)
    values.of_array[array] = get(n, array);
  const central_expansion e = expand_central(m, &values.packed.state, &values.packed.kept, kind);
  if (shares_among_mirrors(m, kind))
    blend_central(m, n, NULL, 1, &e, mirroring_kind(kind));
  else
    blend_central(m, n, NULL, 1, &e, kind);
}

struct window_arguments {
  device_grid grid;
  const real *source;
  real *target, *fields;
  device_range packed_range;
  int axis, ghosts;   /* the ghosts are those along the axis */
  int reach;          /* how far before a block of rows its sources begin */
  int blocks;         /* the blocks of rows in a window's result */
  int first_x, end_x; /* they include the ghosts if x is streamed later */
  int windows[2];     /* along x and the axis */
};

/* Streams one velocity's f and g, for one column of a block of rows. */
template <int ROWS>
INLINE void stream_from_window(const window_arguments &job, const real *column, int window_first,
                               int block, int velocity, real *target) {
  const int a = job.axis, nodes = job.grid.nodes[a], stride = job.grid.stride[a],
            velocities = constants.physics.velocities;
  const tile_operator &along = constants.operators[a][constants.shift_of[a][velocity]];
  const tile_span span = along.spans[block];
  const auto *weights = (const source_weights<ROWS> *)along.op.weight + block * along.op.pitch;
  int first = span.first / stride - window_first;
  if (job.grid.wraps[a]) first = (first + nodes) % nodes;
  const real *f = column + velocity * WINDOW_PITCH + first * SECTOR,
             *g = f + velocities * WINDOW_PITCH;
  real sums[2][ROWS] = {};
#pragma unroll ROWS
  for (int k = 0; k < span.count; k++) {
    const source_weights<ROWS> weight = weights[k];
    UNROLL
    for (int row = 0; row < ROWS; row++) {
      sums[0][row] += weight.of_row[row] * f[k * SECTOR];
      sums[1][row] += weight.of_row[row] * g[k * SECTOR];
    }
  }
  UNROLL
  for (int family = 0; family < 2; family++) {
    real *array = target + (family * velocities + velocity) * job.grid.array_stride;
    UNROLL
    for (int row = 0; row < ROWS; row++)
      if (block * ROWS + row < nodes)
        *at_offset(array, (block * ROWS + row) * stride) = sums[family][row];
  }
}

/* Makes the populations of a window's nodes, and streams them along its axis. */
template <int ROWS>
static __global__ void __launch_bounds__(WINDOW_THREADS, 1)
    stream_packed(const __grid_constant__ window_arguments job) {
  extern __shared__ __align__(16) real held[];
  const device_grid &grid = job.grid;
  const int a = job.axis, nodes = grid.nodes[a], turn = threadIdx.x / SECTOR,
            column = threadIdx.x % SECTOR, velocities = constants.physics.velocities;
  int window[3];
  unflatten(blockIdx.x, job.windows[0], job.windows[1], window);
  const int x = job.first_x + window[0] * SECTOR + column, first_block = window[1] * job.blocks,
            first = first_block * ROWS - job.reach, along = stored_index(&grid, a, first + turn);
  const int at[3] = {x, a == 1 ? along : window[2], a == 1 ? window[2] : along};
  if (turn < WINDOW_LENGTH && x < job.end_x && along >= -job.ghosts && along < nodes + job.ghosts) {
    const int offset = offset_of(&grid, at[0], at[1], at[2]);
    const bool packed =
        holds_packed(job.packed_range, at, node_at(job.fields + offset, grid.array_stride));
    hold_node(grid, job.source + offset, packed ? PACKED_ARRAYS : 2 * velocities,
              node_at(held + threadIdx.x, WINDOW_PITCH));
    if (packed) unpack_moments(threadIdx.x, WINDOW_PITCH);
  }
  __syncthreads();
  if (x >= job.end_x) return;
  const int blocks = min(job.blocks, (nodes + ROWS - 1) / ROWS - first_block);
  for (int item = turn; item < blocks * velocities; item += WINDOW_THREADS / SECTOR)
    stream_from_window<ROWS>(job, held + column, stored_index(&grid, a, first),
                             first_block + item / velocities, item % velocities,
                             job.target + x + window[2] * grid.stride[3 - a]);
}
