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

/* What a node_place is made from. */
struct place_tables {
  const real *table[3];
  int pitch[3];
  real *fields; /* of node (0, 0, 0) */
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

template <int DIMENSIONS, bool COMPRESSIBLE, bool CENTRAL>
INLINE void collide_at(const device_grid &grid, real *populations, const place_tables &places,
                       const int at[3]) {
  const int offset = offset_of(&grid, at[0], at[1], at[2]);
  node_place place;
  UNROLL
  for (int a = 0; a < 3; a++) {
    place.entry[a] = places.table[a] ? places.table[a] + at[a] : nullptr;
    place.pitch[a] = places.pitch[a];
  }
  place.fields = node_at(places.fields + offset, grid.slot_stride);
  const node n = node_at(populations + offset, grid.slot_stride);
  const model *m = &constants.physics;
  const fluid_kind kind = kind_of(DIMENSIONS, COMPRESSIBLE);
  if (CENTRAL)
    collide(m, n, &place, ICOSA_CENTRAL, kind);
  else if (m->collision == ICOSA_REGULARIZED)
    collide(m, n, &place, ICOSA_REGULARIZED, kind);
  else
    collide(m, n, &place, ICOSA_BGK, kind);
  if (m->body_field >= 0 && get(place.fields, m->body_field) > 0)
    pull_to_body(m, n, place.fields, kind);
}

/* The most blocks of `threads` per multiprocessor that leave a collision the registers it needs.
 * Left to itself, the compiler spills some to fit in another block. */
constexpr int blocks_without_spills(int threads, int dimensions, bool compressible, bool central) {
  const int in_single = !compressible ? 64 : dimensions == 2 ? 80 : central ? 128 : 102;
  const int in_double = !compressible ? 80 : central ? 256 : dimensions == 2 ? 128 : 168;
  return 65536 / (threads * (sizeof(real) == sizeof(float) ? in_single : in_double));
}

struct node_range {
  int first[3], extent[3];
};

template <int DIMENSIONS, bool COMPRESSIBLE, bool CENTRAL>
static __global__ void __launch_bounds__(WARP *NODE_ROWS,
                                         blocks_without_spills(WARP *NODE_ROWS, DIMENSIONS,
                                                               COMPRESSIBLE, CENTRAL))
    collide_nodes(const __grid_constant__ device_grid grid,
                  const __grid_constant__ node_range range, real *populations,
                  const __grid_constant__ place_tables places) {
  int at[3];
  if (!node_of_thread(range.extent, at)) return;
  UNROLL
  for (int a = 0; a < 3; a++)
    at[a] += range.first[a];
  collide_at<DIMENSIONS, COMPRESSIBLE, CENTRAL>(grid, populations, places, at);
}

/* Each thread collides the nodes that it has just written, while they are still in the caches. */
template <int DIMENSIONS, bool COMPRESSIBLE, bool CENTRAL>
static __global__ void __launch_bounds__(FUSED_THREADS,
                                         blocks_without_spills(FUSED_THREADS, DIMENSIONS,
                                                               COMPRESSIBLE, CENTRAL))
    stream_and_collide_tiles(const __grid_constant__ stream_arguments arguments,
                             const __grid_constant__ place_tables places) {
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
    collide_at<DIMENSIONS, COMPRESSIBLE, CENTRAL>(arguments.grid, arguments.target, places, at);
  }
}

struct face_arguments {
  ghost_column first;       /* of the face's first node and frame */
  int extent[3], stride[2]; /* along the face, then across it */
  int pitch, frames;
  const unsigned *clock; /* the step, if there are several frames */
};

template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(WARP *NODE_ROWS, 1)
    fill_face(const __grid_constant__ face_arguments face) {
  int at[3];
  if (!node_of_thread(face.extent, at)) return;
  const int in_grid = at[0] * face.stride[0] + at[1] * face.stride[1],
            in_face = at[0] + at[1] * face.pitch;
  const unsigned frame = face.frames > 1 ? *face.clock % face.frames : 0;
  ghost_column column = face.first;
  column.edge.first += in_grid, column.fields.first += in_grid;
  column.held += in_face, column.given += in_face + frame * GIVEN_FIELDS * column.stride;
  column.kind = (face_kind)(int)column.given[GIVEN_KIND * column.stride];
  fill_ghosts(&constants.physics, &column, kind_of(DIMENSIONS, COMPRESSIBLE));
}

/* A graph's arguments are fixed, so the faces learn the step from the device's memory. */
static __global__ void move_clock(unsigned *clock, bool from_zero, unsigned steps) {
  *clock = (from_zero ? 0 : *clock) + steps;
}

#endif
