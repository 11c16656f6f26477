/* What one thread streams of a tile of whole cells: a column along y and z, from global to shared
 * memory, or a row along x, within shared memory. A cell has N nodes along each axis. */
#pragma once

#include "cell_tile.h"

template <int N> struct alignas(16) weight_block { real of[N][N]; };

template <int N>
INLINE const weight_block<N> *weights_of(const cell_operators &op, int shift, int cell) {
  return (const weight_block<N> *)(op.weights + (int64_t)shift * op.shift_pitch +
                                   cell * op.cell_pitch);
}

/* Loads all of a block in vectors. The compiler drops those that go unused. */
template <int N> INLINE weight_block<N> fetch(const weight_block<N> *block) {
  enum { VECTORS = sizeof(weight_block<N>) / sizeof(uint4) };
  union {
    uint4 vectors[VECTORS];
    weight_block<N> weights;
  } fetched;
  UNROLL
  for (int i = 0; i < VECTORS; i++)
    fetched.vectors[i] = __ldg((const uint4 *)block + i);
  return fetched.weights;
}

/* `index` lies within one period of the axis. */
INLINE int wrapped(int index, int period) {
  return index < 0 ? index + period : index >= period ? index - period : index;
}

/* first + count * stride. The assembly keeps the compiler from widening each factor first. */
template <typename Real> INLINE Real *at_multiple(Real *first, int stride, int count) {
  Real *address;
  asm("mad.wide.s32 %0, %1, %2, %3;"
      : "=l"(address)
      : "r"(stride), "r"(count * (int)sizeof(Real)), "l"(first));
  return address;
}

INLINE real load_population(const stored_real *first, int stride, int count) {
  return widen(__ldg(at_multiple(first, stride, count)));
}

/* Adds one source cell to a target cell, on each of several lines of nodes. */
template <int N, int LINES>
INLINE void add_cell(const weight_block<N> &weights, const real values[LINES][N],
                     real sums[LINES][N]) {
  UNROLL
  for (int k = 0; k < N; k++) {
    UNROLL
    for (int i = 0; i < LINES * N; i++)
      sums[i / N][i % N] += weights.of[k][i % N] * values[i / N][k];
  }
}

/* Streams lines that lie `apart` from each other. `lower` and `upper` are the first line's first
 * node in each source cell. The loads of both cells start together if the registers hold them. */
template <int N, int LINES>
INLINE void stream_lines(const stored_real *lower, const stored_real *upper, int along, int apart,
                         const weight_block<N> *blocks, real sums[LINES][N]) {
#pragma unroll(2 * N * LINES * sizeof(real) <= 200 ? 2 : 1)
  for (int side = 0; side < 2; side++) {
    real values[LINES][N];
    UNROLL
    for (int k = 0; k < N; k++) {
      const stored_real *layer = at_multiple(side ? upper : lower, along, k);
      UNROLL
      for (int line = 0; line < LINES; line++)
        values[line][k] = load_population(layer, apart, line);
    }
    add_cell<N, LINES>(fetch(blocks + side), values, sums);
  }
}

template <int N>
INLINE void copy_column(const int stride[3], const stored_real *corner, real *held) {
#pragma unroll(N <= 5 ? N : 2)
  for (int z = 0; z < N; z++) {
    UNROLL
    for (int y = 0; y < N; y++)
      held[z * N + y] = load_population(at_multiple(corner, stride[2], z), stride[1], y);
  }
}

/* Streams the column of cell (y, z), whose array begins at `source` for this x. If it moves along
 * both axes, z goes first, on the lines of each source cell along y in turn. */
template <int N>
INLINE void stream_column(const cell_operators ops[3], const int stride[3], array_route route,
                          const stored_real *source, int y, int z, real *held) {
  enum { LINES = N <= 5 ? N : sizeof(real) == sizeof(float) ? N / 2 : N / 4 };
  const bool along_y = route.shift[1], along_z = route.shift[2], both = along_y && along_z;
  if (!along_y && !along_z)
    return copy_column<N>(
        stride, at_multiple(at_multiple(source, stride[1], y * N), stride[2], z * N), held);
  const auto first_node = [&](int a, int cell, int side) {
    return wrapped(cell + route.first_source[a] + side, ops[a].period) * N;
  };
  const int along = along_z ? stride[2] : stride[1], apart = along_z ? stride[1] : stride[2],
            lower = along_z ? first_node(2, z, 0) : first_node(1, y, 0),
            upper = along_z ? first_node(2, z, 1) : first_node(1, y, 1);
  const weight_block<N> *of_y = weights_of<N>(ops[1], route.shift[1], y),
                        *blocks = along_z ? weights_of<N>(ops[2], route.shift[2], z) : of_y;
  NEVER_UNROLL
  for (int done = 0; done < (both ? 2 * N : N); done += LINES) {
    const int side = done >= N, line = N == LINES ? 0 : done - side * N;
    const stored_real *lines =
        at_multiple(source, apart, line + (both ? first_node(1, y, side) : (along_z ? y : z) * N));
    real sums[LINES][N] = {};
    stream_lines<N, LINES>(at_multiple(lines, along, lower), at_multiple(lines, along, upper),
                           along, apart, blocks, sums);
    if (!along_y) {
      UNROLL
      for (int i = 0; i < LINES * N; i++)
        held[i % N * N + line + i / N] = sums[i / N][i % N];
    } else if (!along_z) {
      UNROLL
      for (int i = 0; i < LINES * N; i++)
        held[line * N + i] = sums[i / N][i % N];
    } else {
      const weight_block<N> weights = fetch((const weight_block<N> *)of_y[side].of[line]);
      UNROLL
      for (int i = 0; i < N * N; i++) {
        real *target = held + i % N * N + i / N, sum = done ? *target : 0;
        UNROLL
        for (int k = 0; k < LINES; k++)
          sum += weights.of[k][i / N] * sums[k][i % N];
        *target = sum;
      }
    }
  }
}

/* The weights of all sources of one cell. */
template <int N, int SOURCES> struct cell_weights {
  weight_block<N> of[SOURCES];

  __device__ void fetch_from(const weight_block<N> *blocks) {
    UNROLL
    for (int s = 0; s < SOURCES; s++)
      of[s] = fetch(blocks + s);
  }

  template <int LINES>
  __device__ void apply(const real sources[SOURCES][LINES][N], real sums[LINES][N]) const {
    UNROLL
    for (int s = 0; s < SOURCES; s++)
      add_cell<N, LINES>(of[s], sources[s], sums);
  }
};

/* Streams a column in 2-D, of `cells` cells from `first` on. All its loads are under way together.
 */
template <int N, int SOURCES>
INLINE void stream_flat_column(const cell_operators &op, int stride, array_route route,
                               const stored_real *source, int first, int cells, real *held) {
  const int shift = route.shift[1], read = shift ? cells + SOURCES - 1 : cells;
  real values[MAX_FLAT_CELLS + SOURCES - 1][1][N];
  UNROLL
  for (int c = 0; c < MAX_FLAT_CELLS + SOURCES - 1; c++) {
    const stored_real *cell =
        at_multiple(source, stride, wrapped(first + route.first_source[1] + c, op.period) * N);
    UNROLL
    for (int k = 0; k < N; k++)
      values[c][0][k] = c < read ? load_population(cell, stride, k) : 0;
  }
  if (!shift) {
    UNROLL
    for (int i = 0; i < MAX_FLAT_CELLS * N; i++)
      if (i / N < cells) held[i] = values[i / N][0][i % N];
    return;
  }
  cell_weights<N, SOURCES> weights;
  UNROLL
  for (int c = 0; c < MAX_FLAT_CELLS; c++) {
    if (c >= cells) break;
    if (c == 0 || op.cell_pitch || !KEEPS_WEIGHTS(N))
      weights.fetch_from(weights_of<N>(op, shift, first + c));
    real sums[1][N] = {};
    weights.template apply<1>(values + c, sums);
    UNROLL
    for (int k = 0; k < N; k++)
      held[c * N + k] = sums[0][k];
  }
}

/* Streams rows that lie `apart` from each other, cell after cell along x. Each result takes the
 * place of its lowest source cell. */
template <int N, int SOURCES, int LINES>
INLINE void stream_rows(const cell_operators &op, int shift, int first, int cells, real *held,
                        int pitch, int apart) {
  real window[SOURCES][LINES][N];
  const auto read_cell = [&](int s) {
    UNROLL
    for (int i = 0; i < LINES * N; i++)
      window[s][i / N][i % N] = held[i / N * apart + (s * N + i % N) * pitch];
  };
  UNROLL
  for (int s = 0; s < SOURCES - 1; s++)
    read_cell(s);
  cell_weights<N, SOURCES> weights;
  const auto make_cell = [&] {
    real sums[LINES][N] = {};
    read_cell(SOURCES - 1);
    weights.template apply<LINES>(window, sums);
    UNROLL
    for (int i = 0; i < LINES * N; i++) {
      held[i / N * apart + i % N * pitch] = sums[i / N][i % N];
      UNROLL
      for (int s = 0; s < SOURCES - 1; s++)
        window[s][i / N][i % N] = window[s + 1][i / N][i % N];
    }
    held += N * pitch;
  };
  const weight_block<N> *blocks = weights_of<N>(op, shift, first);
  if (KEEPS_WEIGHTS(N) && !op.cell_pitch) {
    weights.fetch_from(blocks);
#pragma unroll SOURCES
    for (int c = 0; c < cells; c++)
      make_cell();
    return;
  }
  NEVER_UNROLL
  for (int c = 0; c < cells; c++, blocks += op.cell_pitch ? SOURCES : 0) {
    weights.fetch_from(blocks);
    make_cell();
  }
}
