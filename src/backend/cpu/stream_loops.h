/* The loops that measure the memory's bandwidth and the peak of arithmetic. Which loop is the
 * fastest depends on the processor. */
#pragma once

#include "backend/cpu/rows.h"

#include <string.h>

enum { PREFETCH_DISTANCE = 32 * PER_LINE };

/* Several streams at once keep more of the hardware's prefetchers busy. */
INLINE void update_in_place(real *values, size_t count, const size_t streams, const bool prefetch) {
  const size_t length = count / streams / PER_LINE * PER_LINE - (size_t)9 * PER_LINE;
  for (size_t i = 0; i < length; i += PER_LINE)
    for (size_t s = 0; s < streams; s++) {
      real *line = values + s * length + i;
      if (prefetch) __builtin_prefetch(line + PREFETCH_DISTANCE, 0, 2);
      for (int x = 0; x < PER_LINE; x += LANES)
        store(line + x, load(line + x) + 1);
    }
}

/* The last way is the C library's, which copies large blocks past the caches. */
static double stream_loop(int way, void *buffer, size_t bytes) {
  static const size_t streams[STREAM_LOOPS - 1] = {1, 4, 8, 4, 8};
  UNROLL
  for (int known = 0; known < STREAM_LOOPS - 1; known++)
    if (way == known) update_in_place(buffer, bytes / sizeof(real), streams[known], known > 2);
  if (way < STREAM_LOOPS - 1) return 2 * (double)bytes;
  memcpy(buffer, (char *)buffer + bytes / 2, bytes / 2);
  return (double)bytes;
}

/* As many chains as the registers hold, so that none waits for its last result. */
static double multiply_add_loop(void) {
  enum { CHAINS = 12, ROUNDS = 1 << 22 };
  volatile real opaque = (real)0.5;
  const value factor = splat(opaque), term = splat(opaque);
  value chain[CHAINS];
  for (int i = 0; i < CHAINS; i++)
    chain[i] = splat(opaque);
  for (int round = 0; round < ROUNDS; round++) {
    UNROLL
    for (int i = 0; i < CHAINS; i++)
      chain[i] = chain[i] * factor + term;
  }
  volatile value kept;
  UNROLL
  for (int i = 0; i < CHAINS; i++)
    kept = chain[i];
  (void)kept;
  return (double)ROUNDS * CHAINS * LANES;
}
