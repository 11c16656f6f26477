/* One warp streams one population over one tile. Each lane loads a column of the sources, and
 * applies the operators along z and y to it in registers. The operator along x follows, by
 * shuffles. */
#pragma once

#include "along_x.cuh"

struct stream_arguments {
  device_grid grid;
  tile_shape shape;
  const real *source;
  real *target;
  unsigned axes; /* the axes to stream; the others take operator 0, the identity */
  int first_tile[3], tiles[3];
};

template <int ROWS> struct alignas(16) source_weights { real of_row[ROWS]; };

/* One block's matrix and sources. */
template <int ROWS> struct row_block {
  tile_span span;
  const source_weights<ROWS> *weights;
  int stride;

  __device__ row_block(const stream_arguments &job, const tile_operator &along, int axis, int block)
      : span(along.spans[block]),
        weights((const source_weights<ROWS> *)along.op.weight + block * along.op.pitch),
        stride(job.grid.stride[axis]) {}

  /* Gives the offset of each source in turn. Sources past the span are safe to read, and have no
   * weight. */
  __device__ int next_offset() {
    const int offset = span.first;
    span.first = offset + stride == span.end ? span.restart : offset + stride;
    return offset;
  }
};

/* Adds the contribution of BATCH source planes, from the one numbered `first` on. It starts the
 * loads of GROUP rows at once, since few warps share a multiprocessor. */
template <int ROWS, int BATCH, int GROUP, bool COPIED, int PARTED = 0>
INLINE void add_planes(const stored_real *column, row_block<ROWS> y, row_block<ROWS> &z, int first,
                       real out[ROWS * ROWS]) {
  source_weights<ROWS> along_z[BATCH];
  int plane[BATCH];
  UNROLL
  for (int k = 0; k < BATCH; k++) {
    if (!COPIED) along_z[k] = z.weights[first + k];
    plane[k] = z.next_offset();
  }
  NEVER_UNROLL
  for (int done = 0; done < y.span.count; done += GROUP) {
    real values[GROUP][BATCH];
    UNROLL
    for (int j = 0; j < GROUP; j++) {
      const stored_real *row = at_offset(column, y.next_offset());
      UNROLL
      for (int k = 0; k < BATCH; k++)
        values[j][k] = (real)__ldg(at_offset(row, plane[k]));
    }
    UNROLL
    for (int j = 0; j < GROUP; j++) {
      const source_weights<ROWS> along_y = y.weights[done + j];
      UNROLL
      for (int p = 0; p < ROWS; p++) {
        const int from = PARTED && p >= PARTED ? BATCH / 2 : 0,
                  to = p < PARTED ? BATCH / 2 + 1 : BATCH;
        real across = COPIED ? values[j][p] : along_z[from].of_row[p] * values[j][from];
        UNROLL
        for (int k = from + 1; k < to && !COPIED; k++)
          across += along_z[k].of_row[p] * values[j][k];
        UNROLL
        for (int q = 0; q < ROWS; q++)
          out[p * ROWS + q] += along_y.of_row[q] * across;
      }
    }
  }
}

template <int ROWS>
INLINE void copy_planes(const stored_real *column, row_block<ROWS> y, row_block<ROWS> z,
                        real out[ROWS * ROWS]) {
  const stored_real *row[ROWS];
  UNROLL
  for (int q = 0; q < ROWS; q++)
    row[q] = at_offset(column, y.next_offset());
  UNROLL
  for (int p = 0; p < ROWS; p++) {
    const int plane = z.next_offset();
    UNROLL
    for (int q = 0; q < ROWS; q++)
      out[p * ROWS + q] = (real)__ldg(at_offset(row[q], plane));
  }
}

/* Fetches the weights along x too, as early as the registers allow. */
template <int ROWS>
INLINE void stream_range(const stored_real *column, row_block<ROWS> y, row_block<ROWS> z,
                         lane_weights &x, real out[ROWS * ROWS]) {
  enum { LONG = LONG_BATCH(ROWS) };
  if (y.span.copied || z.span.copied) {
    x.fetch();
    if (y.span.copied && z.span.copied) return copy_planes<ROWS>(column, y, z, out);
    const bool swapped = !z.span.copied;
    row_block<ROWS> copied = swapped ? y : z;
    const row_block<ROWS> moved = swapped ? z : y;
    if (LONG > SHORT_BATCH && moved.span.count > LONG)
      add_planes<ROWS, ROWS, 6, true>(column, moved, copied, 0, out);
    else
      add_planes<ROWS, ROWS, LONG, true>(column, moved, copied, 0, out);
    UNROLL
    for (int i = 0; i < ROWS * ROWS; i++) {
      const int image = i % ROWS * ROWS + i / ROWS;
      const real kept = out[i];
      if (swapped && i < image) out[i] = out[image], out[image] = kept;
    }
    return;
  }
  if (LONG > SHORT_BATCH && z.span.parted) {
    if (z.span.parted == 1)
      add_planes<ROWS, LONG, 3, false, 1>(column, y, z, 0, out);
    else if (z.span.parted == 2)
      add_planes<ROWS, LONG, 3, false, 2>(column, y, z, 0, out);
    else
      add_planes<ROWS, LONG, 3, false, 3>(column, y, z, 0, out);
    return x.fetch();
  }
  int done = 0;
  for (; LONG > SHORT_BATCH && z.span.count - done > SHORT_BATCH; done += LONG)
    add_planes<ROWS, LONG, 3, false>(column, y, z, done, out);
  for (; done < z.span.count; done += SHORT_BATCH)
    add_planes<ROWS, SHORT_BATCH, 5, false>(column, y, z, done, out);
  x.fetch();
}

/* All blocks and layers at once, so that their loads are under way together. */
template <int ROWS, int LAYERS>
INLINE void stream_strip(const stored_real *column, int64_t to_layer,
                         row_block<ROWS> blocks[FLAT_BLOCKS],
                         real out[LAYERS * FLAT_BLOCKS * ROWS]) {
  enum { BATCH = LONG_BATCH(ROWS) };
  NEVER_UNROLL
  for (int done = 0; done < max(blocks[0].span.count, blocks[1].span.count); done += BATCH) {
    real values[FLAT_BLOCKS * BATCH][LAYERS];
    UNROLL
    for (int i = 0; i < FLAT_BLOCKS * BATCH; i++) {
      const int offset = blocks[i / BATCH].next_offset();
      UNROLL
      for (int layer = 0; layer < LAYERS; layer++)
        values[i][layer] = (real)__ldg(at_offset(column + layer * to_layer, offset));
    }
    UNROLL
    for (int i = 0; i < FLAT_BLOCKS * BATCH; i++) {
      const source_weights<ROWS> weights = blocks[i / BATCH].weights[done + i % BATCH];
      UNROLL
      for (int p = 0; p < LAYERS * ROWS; p++)
        out[(p / ROWS * FLAT_BLOCKS + i / BATCH) * ROWS + p % ROWS] +=
            weights.of_row[p % ROWS] * values[i][p / ROWS];
    }
  }
}

/* Where a tile's values go: node (0, 0, 0) of the tile, and the rows and planes that the grid has.
 */
struct tile_target {
  real *first;
  int stride[3], extent[3];
};

/* In 2-D, the two layers are a velocity's f and g, which share their operators and are treated as
 * two planes. A very wide operator takes one launch for each WARP of columns, and `done` counts the
 * earlier ones. A HELD tile goes to shared memory, row after row. If it is `paired`, the upper half
 * of the warp takes g. */
template <int DIMENSIONS, int ROWS, int LAYERS, bool HELD>
INLINE void stream_tile(const stream_arguments &job, const int tile[3], int array, int done,
                        bool paired, const tile_target &to) {
  enum {
    ALONG_Y = DIMENSIONS == 3 ? ROWS : FLAT_BLOCKS * ROWS,
    COUNT = ALONG_Y * (DIMENSIONS == 3 ? ROWS : LAYERS)
  };
  const auto along = [&](int a) -> const tile_operator & {
    return constants.operators[a][job.axes >> a & 1 ? constants.shift_of[a][array] : 0];
  };
  enum { TEAMS = ROWS == 4 ? 2 : 3 };
  const int first_lane = paired ? threadIdx.x & WARP / 2 : 0, lane = threadIdx.x - first_lane,
            family = first_lane ? constants.physics.velocities : 0, width = job.shape.size[0];
  const bool in_teams = HELD && DIMENSIONS == 3 && TEAMS * width <= WARP && !paired;
  const int team = in_teams ? lane * job.shape.inverse[0] >> 16 : 0,
            x = tile[0] * width + min(lane - team * width, to.extent[0] - 1);
  const device_operator &op = along(0).op;
  const tile_span columns = along(0).spans[tile[0]];
  if (done > 0 && done >= columns.count) return;
  const int start = __ldg(op.start + x);
  lane_weights weights = {op.weight, x, op.pitch, columns.copied ? 0 : op.width};
  int source = columns.first + min(done + lane, columns.count - 1);
  NEVER_UNROLL
  while (source >= columns.end)
    source -= columns.end;
  const stored_real *column =
      at_offset(stored_at(job.source) + (array + family) * job.grid.array_stride, source);
  real values[COUNT] = {};
  if constexpr (DIMENSIONS == 3) {
    stream_range<ROWS>(column, {job, along(1), 1, tile[1]}, {job, along(2), 2, tile[2]}, weights,
                       values);
  } else {
    weights.fetch();
    row_block<ROWS> blocks[] = {{job, along(1), 1, FLAT_BLOCKS * tile[1]},
                                {job, along(1), 1, FLAT_BLOCKS * tile[1] + 1}};
    stream_strip<ROWS, LAYERS>(column, constants.physics.velocities * job.grid.array_stride, blocks,
                               values);
  }
  if (in_teams && !columns.copied) {
    stream_along_x<COUNT, TEAMS>(weights, start, team, values);
    UNROLL
    for (int i = 0; i < COUNT; i += TEAMS)
      if (team < min(TEAMS, COUNT - i))
        to.first[i * width + lane] = values[i / TEAMS] / STORED_SCALE;
    return;
  }
  if (!columns.copied) stream_along_x<COUNT, 1>(weights, first_lane + start - done, 0, values);
  if (lane >= to.extent[0]) return;
  const auto each_value = [&](auto work) {
    real *plane = to.first + family * COUNT * width + lane;
    UNROLL
    for (int i = 0; i < COUNT; i++) {
      if (i % ALONG_Y < to.extent[1] && i / ALONG_Y < to.extent[2])
        work(values[i], plane + i % ALONG_Y * to.stride[1]);
      if (i % ALONG_Y == ALONG_Y - 1) plane += to.stride[2];
    }
  };
  if (HELD) return each_value([](real sum, real *target) { *target = sum / STORED_SCALE; });
  if (done > 0) each_value([](real &part, real *earlier) { part += (real)*stored_at(earlier); });
  unsigned dither =
      dither_at(scramble(8 * array + job.axes) + offset_of(&job.grid, x, tile[1], tile[2]));
  each_value([&](real sum, real *target) {
    *stored_at(target) = narrow(sum / STORED_SCALE, next_dither(dither));
  });
}

template <int DIMENSIONS, int LAYERS>
INLINE void stream_any_tile(const stream_arguments &job, const int tile[3], int array, bool paired,
                            const tile_target &to) {
  if (job.shape.block_rows == 4)
    stream_tile<DIMENSIONS, 4, LAYERS, true>(job, tile, array, 0, paired, to);
  else
    stream_tile<DIMENSIONS, 5, LAYERS, true>(job, tile, array, 0, paired, to);
}

INLINE int tile_extent(const stream_arguments &job, const int tile[3], int a) {
  return min(job.shape.size[a], job.grid.nodes[a] - tile[a] * job.shape.size[a]);
}

/* Along `axis` the extent is that of the ghosts on both sides. Along the other axes it includes
 * their ghosts. */
struct wrap_arguments {
  device_grid grid;
  int extent[3], ghosts[3], axis, arrays;
  real *populations;
};

/* Copies the ends of a periodic axis into ghosts, since one end is overwritten before the other has
 * read it. */
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    copy_wrapped_ends(const __grid_constant__ wrap_arguments job) {
  int at[3], from = 0, to = 0;
  if (!node_of_thread(job.extent, at)) return;
  UNROLL
  for (int a = 0; a < 3; a++) {
    at[a] -= job.ghosts[a];
    if (a == job.axis && at[a] >= 0) at[a] += job.grid.nodes[a];
    from += stored_index(&job.grid, a, at[a]) * job.grid.stride[a],
        to += at[a] * job.grid.stride[a];
  }
  const stored_real *__restrict__ source = stored_at(job.populations + from);
  stored_real *__restrict__ target = stored_at(job.populations + to);
#pragma unroll 8
  for (int array = 0; array < job.arrays; array++)
    target[array * job.grid.array_stride] = __ldg(source + array * job.grid.array_stride);
}

enum { STREAM_WARPS = 4 };

/* The warps of a block take neighbours along y, and find each other's rows in the level-1 cache. */
template <int DIMENSIONS, int ROWS>
static __global__ void __launch_bounds__(WARP *STREAM_WARPS, sizeof(real) != sizeof(float) ? 2
                                                             : ROWS == 4                   ? 4
                                                                                           : 3)
    stream_tiles(const __grid_constant__ stream_arguments job, int first_array, int columns_done) {
  const int array = first_array + blockIdx.y;
  int tile[3];
  unflatten(blockIdx.x, job.tiles[0], (job.tiles[1] + STREAM_WARPS - 1) / STREAM_WARPS, tile);
  tile[1] = tile[1] * STREAM_WARPS + threadIdx.y;
  if (tile[1] >= job.tiles[1]) return;
  tile_target to = {job.target + array * job.grid.array_stride};
  UNROLL
  for (int a = 0; a < 3; a++) {
    tile[a] += job.first_tile[a];
    to.stride[a] = job.grid.stride[a], to.extent[a] = tile_extent(job, tile, a);
    to.first += tile[a] * job.shape.size[a] * job.grid.stride[a];
  }
  stream_tile<DIMENSIONS, ROWS, 1, false>(job, tile, array, columns_done, false, to);
}
