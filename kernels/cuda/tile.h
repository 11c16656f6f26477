/* Streaming of one population over one tile of nodes, as the work of one thread of a block.
 *
 * A tile is WARP x rows x planes nodes, and its block has WARP x rows threads. The phases run in
 * the order below with a barrier after each but the last: stage the operators, z from global to
 * shared memory, y within it, x back to global memory. */
#ifndef KERNELS_TILE_H
#define KERNELS_TILE_H

#include "device_grid.h"

/* The nodes along one axis that a tile reads. Along x they are whole sectors. */
typedef struct {
  int first, count;
} tile_span;

typedef struct {
  device_operator op;
  const tile_span *spans; /* of each tile */
} tile_operator;

typedef struct {
  int size[3];
  int widest_span[2], widest; /* along x and y; of the operators along y and z */
} tile_shape;

typedef struct {
  real *after_z, *after_y;
  real *weight[3]; /* along y and z */
  int *start_y, *plane_offset, *row_offset, *column;
} tile_memory;

typedef struct {
  int index[3]; /* of the tile */
  int lane, row;
} tile_thread;

typedef struct {
  const real *source;
  real *target;
  device_operator op[3];
  tile_span span[2];
} tile_job;

/* Both on the host and in a kernel. */
#define TILE_REALS(s)                                                                              \
  ((s).size[2] * (s).widest_span[0] * ((s).widest_span[1] + (s).size[1]) +                         \
   ((s).size[1] + (s).size[2]) * (s).widest)
#define TILE_INTS(s)                                                                               \
  ((s).size[1] + (s).size[2] * (s).widest + (s).widest_span[1] + (s).widest_span[0])
#define TILE_BYTES(s) ((size_t)TILE_REALS(s) * sizeof(real) + (size_t)TILE_INTS(s) * sizeof(int))

INLINE tile_memory carve_tile(const tile_shape *shape, real *shared) {
  tile_memory m;
  const int plane = shape->widest_span[0] * shape->size[2];
  m.after_z = shared;
  m.after_y = m.after_z + plane * shape->widest_span[1];
  m.weight[0] = 0;
  m.weight[1] = m.after_y + plane * shape->size[1];
  m.weight[2] = m.weight[1] + shape->size[1] * shape->widest;
  m.start_y = (int *)(m.weight[2] + shape->size[2] * shape->widest);
  m.plane_offset = m.start_y + shape->size[1];
  m.row_offset = m.plane_offset + shape->size[2] * shape->widest;
  m.column = m.row_offset + shape->widest_span[1];
  return m;
}

/* How many of the tile's nodes along an axis lie within the grid. */
INLINE int tile_extent(const device_grid *grid, const tile_shape *shape, const tile_thread *t,
                       int axis) {
  const int left = grid->nodes[axis] - t->index[axis] * shape->size[axis];
  return left < shape->size[axis] ? left : shape->size[axis];
}

INLINE void stage_operators(const device_grid *grid, const tile_shape *shape, const tile_job *job,
                            const tile_thread *t, const tile_memory *m) {
  const int thread = t->lane + WARP * t->row, threads = WARP * shape->size[1];
  const int first_y = t->index[1] * shape->size[1], rows = tile_extent(grid, shape, t, 1);
  const int first_z = t->index[2] * shape->size[2], planes = tile_extent(grid, shape, t, 2);
  const int width_y = job->op[1].width, width_z = job->op[2].width;
  for (int i = thread; i < rows * width_y; i += threads)
    m->weight[1][i] = job->op[1].weight[first_y * width_y + i];
  for (int i = thread; i < planes * width_z; i += threads) {
    const int plane = i / width_z, source = job->op[2].start[first_z + plane] + i - plane * width_z;
    m->weight[2][i] = job->op[2].weight[first_z * width_z + i];
    m->plane_offset[i] = stored_index(grid, 2, source) * grid->stride[2];
  }
  /* From the other end, so that different warps share the work. */
  for (int i = threads - WARP - WARP * t->row + t->lane; i < job->span[0].count; i += threads)
    m->column[i] = stored_index(grid, 0, job->span[0].first + i);
  for (int i = threads - WARP - WARP * t->row + t->lane; i < job->span[1].count; i += threads)
    m->row_offset[i] = stored_index(grid, 1, job->span[1].first + i) * grid->stride[1];
  if (thread < rows) m->start_y[thread] = job->op[1].start[first_y + thread] - job->span[1].first;
}

/* Calls f(..., width) with the widths of order 4 and of a plain move as constants. */
#define WITH_CONSTANT_WIDTH(width, f, ...)                                                         \
  ((width) == 5 ? f(__VA_ARGS__, 5) : (width) == 1 ? f(__VA_ARGS__, 1) : f(__VA_ARGS__, width))

INLINE void stream_z(const device_grid *grid, const tile_shape *shape, const tile_job *job,
                     const tile_thread *t, const tile_memory *m, const int width) {
  const int columns = job->span[0].count, count = columns * job->span[1].count,
            planes = tile_extent(grid, shape, t, 2);
  const float per_column =
      1.0F / (float)columns; /* exact enough for a tile, and far cheaper than dividing */
  for (int i = t->lane + WARP * t->row; i < count; i += WARP * shape->size[1]) {
    const int row = (int)(((float)i + 0.5F) * per_column);
    const real *in = job->source + (m->row_offset[row] + m->column[i - row * columns]);
    for (int plane = 0; plane < planes; plane++) {
      const real *weight = m->weight[2] + plane * width;
      const int *offset = m->plane_offset + plane * width;
      real sum = width == 1 ? in[offset[0]] : weight[0] * in[offset[0]];
      for (int k = 1; k < width; k++)
        sum += weight[k] * in[offset[k]];
      m->after_z[plane * count + i] = sum;
    }
  }
}

INLINE void stream_y(const device_grid *grid, const tile_shape *shape, const tile_job *job,
                     const tile_thread *t, const tile_memory *m, const int width) {
  if (t->row >= tile_extent(grid, shape, t, 1)) return;
  const int columns = job->span[0].count, count = columns * tile_extent(grid, shape, t, 2);
  const int plane_size = columns * job->span[1].count;
  const float per_column = 1.0F / (float)columns;
  const real *weight = m->weight[1] + t->row * width,
             *first = m->after_z + m->start_y[t->row] * columns;
  for (int i = t->lane; i < count; i += WARP) {
    const int plane = (int)(((float)i + 0.5F) * per_column);
    const real *in = first + plane * (plane_size - columns) + i;
    real sum = width == 1 ? in[0] : weight[0] * in[0];
    for (int k = 1; k < width; k++)
      sum += weight[k] * in[k * columns];
    m->after_y[t->row * count + i] = sum;
  }
}

INLINE void stream_x(const device_grid *grid, const tile_shape *shape, const tile_job *job,
                     const tile_thread *t, const tile_memory *m, const int width) {
  enum { HELD = 5 };
  if (t->lane >= tile_extent(grid, shape, t, 0) || t->row >= tile_extent(grid, shape, t, 1)) return;
  const int x = t->index[0] * WARP + t->lane, columns = job->span[0].count,
            planes = tile_extent(grid, shape, t, 2);
  const device_operator *op = &job->op[0];
  real held[HELD];
  UNROLL
  for (int k = 0; k < HELD; k++)
    held[k] = width > 1 && k < width ? op->weight[k * op->pitch + x] : 0;
  const real *in = m->after_y + t->row * columns * planes + (op->start[x] - job->span[0].first);
  real *out = job->target + offset_of(grid, x, t->index[1] * shape->size[1] + t->row,
                                      t->index[2] * shape->size[2]);
  for (int plane = 0; plane < planes; plane++, in += columns, out += grid->stride[2]) {
    real sum = width == 1 ? in[0] : held[0] * in[0];
    UNROLL
    for (int k = 1; k < HELD; k++)
      if (k < width) sum += held[k] * in[k];
    for (int k = HELD; k < width; k++)
      sum += op->weight[k * op->pitch + x] * in[k];
    *out = sum;
  }
}

enum { TILE_PHASES = 4 };

INLINE void tile_phase(const int phase, const device_grid *grid, const tile_shape *shape,
                       const tile_job *job, const tile_thread *t, const tile_memory *m) {
  if (phase == 0) stage_operators(grid, shape, job, t, m);
  if (phase == 1) WITH_CONSTANT_WIDTH(job->op[2].width, stream_z, grid, shape, job, t, m);
  if (phase == 2) WITH_CONSTANT_WIDTH(job->op[1].width, stream_y, grid, shape, job, t, m);
  if (phase == 3) WITH_CONSTANT_WIDTH(job->op[0].width, stream_x, grid, shape, job, t, m);
}

#endif
