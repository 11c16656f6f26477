/* One warp streams one population over one tile. Each lane loads a column of the source box, and
 * applies z and y to it in registers; then x follows by shuffles. */
#ifndef KERNELS_STREAM_CUH
#define KERNELS_STREAM_CUH

#include "nodes.cuh"

struct stream_arguments {
  device_grid grid;
  tile_shape shape;
  const real *source;
  real *target;
  unsigned axes; /* the others take operator 0, the identity */
  int first_tile[3], tiles[3];
};

template <int ROWS> struct alignas(16) source_weights { real of_row[ROWS]; };

/* One block's matrix and sources. */
template <int ROWS> struct row_block {
  tile_span span;
  const source_weights<ROWS> *weights;
  int stride, period;

  __device__ row_block(const stream_arguments &job, const tile_operator &along, int axis, int block)
      : span(along.spans[block]),
        weights((const source_weights<ROWS> *)along.op.weight + block * along.op.pitch),
        stride(job.grid.stride[axis]),
        period(job.grid.wraps[axis] ? job.grid.nodes[axis] : INT_MAX) {}

  /* The offset of source k, for k = 0, 1, ... in turn. Past the span it stays on the last. */
  __device__ int next_offset(int k) {
    const int offset = span.first * stride;
    if (k + 1 < span.count) span.first = span.first + 1 == period ? 0 : span.first + 1;
    return offset;
  }
};

/* Adds what BATCH of the source planes give, from the one numbered `first` on. */
template <int ROWS, int BATCH, bool COPIED>
INLINE void add_planes(const real *__restrict__ column, row_block<ROWS> y, row_block<ROWS> &z,
                       int first, real out[ROWS * ROWS]) {
  source_weights<ROWS> along_z[BATCH];
  int plane[BATCH];
  UNROLL
  for (int k = 0; k < BATCH; k++) {
    if (!COPIED) along_z[k] = z.weights[first + k];
    plane[k] = z.next_offset(first + k);
  }
  /* Several rows' loads are under way at once, since few warps share a multiprocessor. */
  enum { GROUP = BATCH > SHORT_BATCH ? 3 : 5 };
  NEVER_UNROLL
  for (int done = 0; done < y.span.count; done += GROUP) {
    real values[GROUP][BATCH];
    UNROLL
    for (int j = 0; j < GROUP; j++) {
      const real *row = column + y.next_offset(done + j);
      UNROLL
      for (int k = 0; k < BATCH; k++)
        values[j][k] = __ldg(row + plane[k]);
    }
    UNROLL
    for (int j = 0; j < GROUP; j++) {
      const source_weights<ROWS> along_y = y.weights[done + j];
      UNROLL
      for (int p = 0; p < ROWS; p++) {
        real across = COPIED ? values[j][p] : along_z[0].of_row[p] * values[j][0];
        UNROLL
        for (int k = 1; k < BATCH && !COPIED; k++)
          across += along_z[k].of_row[p] * values[j][k];
        UNROLL
        for (int q = 0; q < ROWS; q++)
          out[p * ROWS + q] += along_y.of_row[q] * across;
      }
    }
  }
}

template <int ROWS>
INLINE void stream_box(const real *column, row_block<ROWS> y, row_block<ROWS> z,
                       real out[ROWS * ROWS]) {
  if (y.span.copied || z.span.copied) {
    const bool swapped = !z.span.copied;
    row_block<ROWS> copied = swapped ? y : z;
    add_planes<ROWS, ROWS, true>(column, swapped ? z : y, copied, 0, out);
    UNROLL
    for (int i = 0; i < ROWS * ROWS; i++) {
      const int image = i % ROWS * ROWS + i / ROWS;
      const real kept = out[i];
      if (swapped && i < image) out[i] = out[image], out[image] = kept;
    }
    return;
  }
  int done = 0;
  for (; LONG_BATCH(ROWS) > SHORT_BATCH && z.span.count - done > SHORT_BATCH;
       done += LONG_BATCH(ROWS))
    add_planes<ROWS, LONG_BATCH(ROWS), false>(column, y, z, done, out);
  for (; done < z.span.count; done += SHORT_BATCH)
    add_planes<ROWS, SHORT_BATCH, false>(column, y, z, done, out);
}

/* Both blocks at once, so that their loads are under way together. */
template <int ROWS>
INLINE void stream_strip(const real *__restrict__ column, row_block<ROWS> blocks[FLAT_BLOCKS],
                         real out[FLAT_BLOCKS * ROWS]) {
  for (int done = 0; done < max(blocks[0].span.count, blocks[1].span.count);
       done += LONG_BATCH(ROWS)) {
    real values[FLAT_BLOCKS][LONG_BATCH(ROWS)];
    UNROLL
    for (int b = 0; b < FLAT_BLOCKS; b++) {
      UNROLL
      for (int k = 0; k < LONG_BATCH(ROWS); k++)
        values[b][k] = __ldg(column + blocks[b].next_offset(done + k));
    }
    UNROLL
    for (int b = 0; b < FLAT_BLOCKS; b++) {
      UNROLL
      for (int k = 0; k < LONG_BATCH(ROWS); k++) {
        const source_weights<ROWS> weights = blocks[b].weights[done + k];
        UNROLL
        for (int p = 0; p < ROWS; p++)
          out[b * ROWS + p] += weights.of_row[p] * values[b][k];
      }
    }
  }
}

/* `from` is the lane that holds this one's first source. */
template <int COUNT>
INLINE void stream_along_x(const real *__restrict__ weight, int pitch, int width, int from,
                           real values[COUNT]) {
  real sums[COUNT] = {}, next = __ldg(weight);
  NEVER_UNROLL
  for (int k = 1; k <= width; k++, from++) {
    const real factor = (unsigned)from < WARP ? next : 0;
    if (k < width) next = __ldg(weight + k * pitch);
    UNROLL
    for (int i = 0; i < COUNT; i++)
      sums[i] += factor * __shfl_sync(~0U, values[i], from);
  }
  UNROLL
  for (int i = 0; i < COUNT; i++)
    values[i] = sums[i];
}

/* Where a tile's values go: node (0, 0, 0) of the tile, and the rows and planes that the grid has.
 */
struct tile_target {
  real *first;
  int stride[3], extent[3];
};

template <int DIMENSIONS, int ROWS>
INLINE void stream_tile(const stream_arguments &job, const int tile[3], int slot,
                        const tile_target &to) {
  enum {
    COUNT = ROWS * (DIMENSIONS == 3 ? ROWS : FLAT_BLOCKS),
    ALONG_Y = DIMENSIONS == 3 ? ROWS : COUNT
  };
  const auto along = [&](int a) -> const tile_operator & {
    return constants.operators[a][job.axes >> a & 1 ? constants.shift_of[a][slot] : 0];
  };
  const int lane = threadIdx.x, x = tile[0] * job.shape.size[0] + min(lane, to.extent[0] - 1);
  const device_operator &op = along(0).op;
  const tile_span columns = along(0).spans[tile[0]];
  const int start = __ldg(op.start + x);
  /* Only a very wide operator takes more than one turn. */
  for (int done = 0; done < columns.count; done += WARP) {
    const real *column =
        job.source + slot * job.grid.slot_stride +
        stored_index(&job.grid, 0, columns.first + min(done + lane, columns.count - 1));
    real values[COUNT] = {};
    if constexpr (DIMENSIONS == 3) {
      stream_box<ROWS>(column, {job, along(1), 1, tile[1]}, {job, along(2), 2, tile[2]}, values);
    } else {
      row_block<ROWS> blocks[] = {{job, along(1), 1, FLAT_BLOCKS * tile[1]},
                                  {job, along(1), 1, FLAT_BLOCKS * tile[1] + 1}};
      stream_strip<ROWS>(column, blocks, values);
    }
    if (!columns.copied)
      stream_along_x<COUNT>(op.weight + x, op.pitch, op.width, start - done, values);
    if (lane >= to.extent[0]) continue;
    const auto each_value = [&](auto work) {
      real *plane = to.first + lane;
      UNROLL
      for (int i = 0; i < COUNT; i++) {
        if (i % ALONG_Y < to.extent[1] && i / ALONG_Y < to.extent[2])
          work(values[i], plane[i % ALONG_Y * to.stride[1]]);
        if (i % ALONG_Y == ALONG_Y - 1) plane += to.stride[2];
      }
    };
    if (done > 0) each_value([](real &part, real &earlier) { part += earlier; });
    each_value([](real &sum, real &target) { target = sum; });
  }
}

template <int DIMENSIONS>
INLINE void stream_any_tile(const stream_arguments &job, const int tile[3], int slot,
                            const tile_target &to) {
  if (job.shape.block_rows == 4)
    stream_tile<DIMENSIONS, 4>(job, tile, slot, to);
  else
    stream_tile<DIMENSIONS, 5>(job, tile, slot, to);
}

INLINE int tile_extent(const stream_arguments &job, const int tile[3], int a) {
  return min(job.shape.size[a], job.grid.nodes[a] - tile[a] * job.shape.size[a]);
}

enum { STREAM_WARPS = 4 };

/* The warps of a block take neighbours along y, and find each other's rows in the level-1 cache. */
template <int DIMENSIONS>
static __global__ void __launch_bounds__(WARP *STREAM_WARPS, sizeof(real) == sizeof(float) ? 3 : 2)
    stream_tiles(const __grid_constant__ stream_arguments job, int first_slot) {
  const int slot = first_slot + blockIdx.y;
  int tile[3];
  unflatten(blockIdx.x, job.tiles[0], (job.tiles[1] + STREAM_WARPS - 1) / STREAM_WARPS, tile);
  tile[1] = tile[1] * STREAM_WARPS + threadIdx.y;
  if (tile[1] >= job.tiles[1]) return;
  tile_target to = {job.target + slot * job.grid.slot_stride};
  UNROLL
  for (int a = 0; a < 3; a++) {
    tile[a] += job.first_tile[a];
    to.stride[a] = job.grid.stride[a], to.extent[a] = tile_extent(job, tile, a);
    to.first += tile[a] * job.shape.size[a] * job.grid.stride[a];
  }
  stream_any_tile<DIMENSIONS>(job, tile, slot, to);
}

#endif
