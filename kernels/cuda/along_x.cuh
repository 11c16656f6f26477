/* Streaming along x, by shuffles: each lane of a warp holds one column's values, a row in each
 * register. */
#pragma once

#include "nodes.cuh"

enum { X_BATCH = 6 }; /* a multiple of any number of teams */

/* A lane's weights. They are loaded in batches, each while other work goes on. */
struct lane_weights {
  const real *weight;
  int offset, pitch, left;
  real batch[X_BATCH];

  __device__ void fetch() {
    UNROLL
    for (int k = 0; k < X_BATCH; k++, offset += pitch)
      batch[k] = k < left ? __ldg(at_offset(weight, offset)) : 0;
  }
};

/* Picks one of the first `count` values by comparisons, since a varying index would take the array
 * out of the registers. */
INLINE real pick(const real *values, int count, int index) {
  real picked = values[0];
  UNROLL
  for (int i = 1; i < count; i++)
    picked = index == i ? values[i] : picked;
  return picked;
}

/* `from` is the lane that holds this lane's first source.
 *
 * A narrow tile leaves enough lanes for several teams. Each team computes every TEAMS-th row, and
 * afterwards has those rows first in `values`. One shuffle serves all teams: neighbouring lanes
 * offer the rows of different teams in turn. */
template <int COUNT, int TEAMS>
INLINE void stream_along_x(lane_weights x, int from, int team, real values[COUNT]) {
  enum { EACH = (COUNT + TEAMS - 1) / TEAMS };
  real offered[TEAMS][EACH], sums[EACH] = {};
  int source[TEAMS];
  UNROLL
  for (int turn = 0; turn < TEAMS; turn++) {
    source[turn] = (unsigned)(team + WARP * TEAMS - turn - from) % TEAMS;
    UNROLL
    for (int i = 0; i < EACH; i++)
      offered[turn][i] =
          pick(values + i * TEAMS, min(TEAMS, COUNT - i * TEAMS), (threadIdx.x + turn) % TEAMS);
  }
  NEVER_UNROLL
  while (x.left > 0) {
    const lane_weights now = x;
    x.left -= X_BATCH;
    if (x.left > 0) x.fetch();
    UNROLL
    for (int k = 0; k < X_BATCH; k += TEAMS, from += TEAMS) {
      if (k >= now.left) break;
      UNROLL
      for (int turn = 0; turn < TEAMS; turn++) {
        const int lane = from + source[turn];
        const real factor = (unsigned)lane < WARP ? pick(now.batch + k, TEAMS, source[turn]) : 0;
        UNROLL
        for (int i = 0; i < EACH; i++)
          sums[i] += factor * __shfl_sync(~0U, offered[turn][i], lane);
      }
    }
  }
  UNROLL
  for (int i = 0; i < EACH; i++)
    values[i] = sums[i];
}
