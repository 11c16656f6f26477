/* The kernels of the time step. Each is a thin shell around the headers that the host tests too. */
#ifndef KERNELS_STEP_CUH
#define KERNELS_STEP_CUH

#include "kernels/physics/collide.h"
#include "kernels/physics/ghosts.h"
#include "tile.h"

enum {
  NODE_ROWS = 4,
  MOST_TILE_ROWS = 16,
  FUSED_THREADS = 8 * WARP,
  MOST_SLOTS = 2 * ICOSA_MAX_VELOCITIES + 1
};

/* One per process and precision, so the host checks whose it is before it launches. */
static __constant__ struct step_constants {
  model physics;
  uint16_t shift_of[3][MOST_SLOTS];
  tile_operator operators[3][ICOSA_MAX_VELOCITIES + 1]; /* by axis and shift */
} constants;

struct sponge_tables {
  const real *table[3];
  int pitch[3];
};

struct stream_arguments {
  device_grid grid;
  tile_shape shape;
  const real *source;
  real *target;

  unsigned axes; /* the others take operator 0, the identity */
  int first_tile[3], tiles[3];
};

/* Grids of blocks are flat, since CUDA limits their other dimensions to 65535. */
INLINE void unflatten(unsigned flat, int across, int down, int index[3]) {
  const unsigned row = flat / across;
  index[0] = flat - row * across, index[1] = row % down, index[2] = row / down;
}

/* For blocks of WARP x NODE_ROWS threads over `extent` nodes. False for a thread past the end. */
INLINE bool node_of_thread(const int extent[3], int at[3]) {
  unflatten(blockIdx.x, (extent[0] + WARP - 1) / WARP, (extent[1] + NODE_ROWS - 1) / NODE_ROWS, at);
  at[0] = at[0] * WARP + threadIdx.x, at[1] = at[1] * NODE_ROWS + threadIdx.y;
  return at[0] < extent[0] && at[1] < extent[1];
}

INLINE tile_thread thread_in_tile(const stream_arguments &job) {
  tile_thread t;
  unflatten(blockIdx.x, job.tiles[0], job.tiles[1], t.index);
  UNROLL
  for (int a = 0; a < 3; a++)
    t.index[a] += job.first_tile[a];
  t.lane = threadIdx.x, t.row = threadIdx.y;
  return t;
}

INLINE void stream_slot(const stream_arguments &arguments, const tile_thread &t, int slot) {
  extern __shared__ __align__(16) real shared[];
  const tile_memory memory = carve_tile(&arguments.shape, shared);
  tile_job job;
  job.source = arguments.source + slot * arguments.grid.slot_stride;
  job.target = arguments.target + slot * arguments.grid.slot_stride;
  UNROLL
  for (int a = 0; a < 3; a++) {
    const tile_operator *op =
        &constants.operators[a][arguments.axes >> a & 1 ? constants.shift_of[a][slot] : 0];
    job.op[a] = op->op;
    if (a < 2) job.span[a] = op->spans[t.index[a]];
  }
  UNROLL
  for (int phase = 0; phase < TILE_PHASES; phase++) {
    tile_phase(phase, &arguments.grid, &arguments.shape, &job, &t, &memory);
    if (phase < TILE_PHASES - 1) __syncthreads();
  }
}

static __global__ void __launch_bounds__(WARP *MOST_TILE_ROWS)
    stream_tiles(const __grid_constant__ stream_arguments arguments, int first_slot) {
  stream_slot(arguments, thread_in_tile(arguments), first_slot + blockIdx.y);
}

template <int DIMENSIONS, bool COMPRESSIBLE>
INLINE void collide_at(const device_grid &grid, real *populations, const sponge_tables &sponges,
                       const int at[3]) {
  sponge_place sponge;
  UNROLL
  for (int a = 0; a < 3; a++) {
    sponge.entry[a] = sponges.table[a] ? sponges.table[a] + at[a] : nullptr;
    sponge.stride[a] = sponges.pitch[a];
  }
  const node n = node_at(populations + offset_of(&grid, at[0], at[1], at[2]), grid.slot_stride);
  WITH_COLLISION(&constants.physics, kind_of(DIMENSIONS, COMPRESSIBLE), collide, n, &sponge);
}

/* The most blocks of `threads` per multiprocessor that leave a collision the registers it needs.
 * Left to itself, the compiler spills some to fit in another block. */
constexpr int blocks_without_spills(int threads, int dimensions, bool compressible) {
  const int in_single = !compressible ? 64 : dimensions == 2 ? 80 : 102;
  const int in_double = !compressible ? 80 : dimensions == 2 ? 128 : 168;
  return 65536 / (threads * (sizeof(real) == sizeof(float) ? in_single : in_double));
}

struct node_range {
  int first[3], extent[3];
};

template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void
__launch_bounds__(WARP *NODE_ROWS, blocks_without_spills(WARP *NODE_ROWS, DIMENSIONS, COMPRESSIBLE))
    collide_nodes(const __grid_constant__ device_grid grid,
                  const __grid_constant__ node_range range, real *populations,
                  const __grid_constant__ sponge_tables sponges) {
  int at[3];
  if (!node_of_thread(range.extent, at)) return;
  UNROLL
  for (int a = 0; a < 3; a++)
    at[a] += range.first[a];
  collide_at<DIMENSIONS, COMPRESSIBLE>(grid, populations, sponges, at);
}

/* Each thread collides the nodes that it has just written, while they are still in the caches. */
template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void
__launch_bounds__(FUSED_THREADS, blocks_without_spills(FUSED_THREADS, DIMENSIONS, COMPRESSIBLE))
    stream_and_collide_tiles(const __grid_constant__ stream_arguments arguments,
                             const __grid_constant__ sponge_tables sponges) {
  const tile_thread t = thread_in_tile(arguments);
  const int populations = constants.physics.velocities * (COMPRESSIBLE ? 2 : 1);
  for (int slot = 0; slot < populations; slot++)
    stream_slot(arguments, t, slot);
  const tile_shape &shape = arguments.shape;
  if (t.lane >= tile_extent(&arguments.grid, &shape, &t, 0) ||
      t.row >= tile_extent(&arguments.grid, &shape, &t, 1))
    return;
  for (int plane = 0; plane < tile_extent(&arguments.grid, &shape, &t, 2); plane++) {
    const int at[3] = {t.index[0] * WARP + t.lane, t.index[1] * shape.size[1] + t.row,
                       t.index[2] * shape.size[2] + plane};
    collide_at<DIMENSIONS, COMPRESSIBLE>(arguments.grid, arguments.target, sponges, at);
  }
}

struct face_arguments {
  int axis, side;
  int extent[3], stride[2]; /* along the face, then across it */
  real *first_edge, *held;
  int64_t outward, slot_stride, held_stride;
  int held_pitch;
};

template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(WARP *NODE_ROWS, 1)
    fill_face(const __grid_constant__ face_arguments face) {
  int at[3];
  if (!node_of_thread(face.extent, at)) return;
  const ghost_column column = {
      face.axis,
      face.side,
      node_at(face.first_edge + (at[0] * face.stride[0] + at[1] * face.stride[1]),
              face.slot_stride),
      face.outward,
      face.held ? face.held + (at[0] + at[1] * face.held_pitch) : nullptr,
      face.held_stride};
  fill_ghosts(&constants.physics, &column, kind_of(DIMENSIONS, COMPRESSIBLE));
}

#endif
