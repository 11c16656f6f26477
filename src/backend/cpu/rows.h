/* Moving and prefetching rows of values. */
#pragma once

#include "grid/box/plan.h"
#include "plan/model_setup.h"

enum { PER_LINE = 64 / sizeof(real) };

typedef struct {
  real *first;
  int64_t stride;
} row_set;

INLINE node node_along(node n, int x) { return (node){n.first + x, n.stride, n.upcoming + x}; }

typedef real loose_value __attribute__((vector_size(sizeof(value)), aligned(sizeof(real))));
INLINE value load_loose(const real *address) { return *(const loose_value *)address; }
INLINE void store_loose(real *address, value x) { *(loose_value *)address = x; }

INLINE void copy_values(real *to, const real *from, int count) {
  if (count < LANES) {
    for (int i = 0; i < count; i++)
      to[i] = from[i];
    return;
  }
  for (int i = 0; i + LANES < count; i += LANES)
    store_loose(to + i, load_loose(from + i));
  store_loose(to + count - LANES, load_loose(from + count - LANES));
}

INLINE void copy_vectors(real *to, const real *from, const int vectors) {
  UNROLL
  for (int x = 0; x < vectors * LANES; x += LANES)
    store(to + x, load(from + x));
}

/* From memory into the level-2 cache. */
INLINE void prefetch_values(const real *first, int count) {
  for (int x = 0; x < count; x += PER_LINE)
    __builtin_prefetch(first + x, 0, 2);
}
