/* The loops that measure the memory's bandwidth, of which the processor decides the fastest, and
 * the peak of arithmetic. */
#ifndef BACKEND_CPU_STREAM_LOOPS_H
#define BACKEND_CPU_STREAM_LOOPS_H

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

static double stream_loop(int way, void *buffer, size_t bytes) {
  const size_t count = bytes / sizeof(real);
  switch (way) {
  case 0:
    update_in_place(buffer, count, 1, false);
    break;
  case 1:
    update_in_place(buffer, count, 4, false);
    break;
  case 2:
    update_in_place(buffer, count, 8, false);
    break;
  case 3:
    update_in_place(buffer, count, 4, true);
    break;
  case 4:
    update_in_place(buffer, count, 8, true);
    break;
  default: /* the C library copies large blocks past the caches */
    memcpy(buffer, (char *)buffer + bytes / 2, bytes / 2);
    return (double)bytes;
  }
  return 2 * (double)bytes;
}

/* As many chains as the registers hold, so that none waits for its last result. */
static double multiply_add_loop(int rounds) {
  enum { CHAINS = 12 };
  volatile real opaque = (real)0.5;
  const value factor = splat(opaque), term = splat(opaque);
  value chain[CHAINS];
  for (int i = 0; i < CHAINS; i++)
    chain[i] = splat(opaque);
  for (int round = 0; round < rounds; round++) {
    UNROLL
    for (int i = 0; i < CHAINS; i++)
      chain[i] = chain[i] * factor + term;
  }
  value sum = splat(0);
  UNROLL
  for (int i = 0; i < CHAINS; i++)
    sum += chain[i];
  for (int lane = 0; lane < LANES; lane++)
    opaque = sum[lane];
  return (double)rounds * CHAINS * LANES;
}

#endif
