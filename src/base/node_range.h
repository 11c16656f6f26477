/* A block of nodes, by its indices along three axes. */
#pragma once

#include <stdint.h>

/* The nodes with from[a] <= index < to[a]. Their data is stored with x running fastest. */
typedef struct {
  int from[3], to[3];
} node_range;

static inline int64_t count_nodes(const node_range *b) {
  return (int64_t)(b->to[0] - b->from[0]) * (b->to[1] - b->from[1]) * (b->to[2] - b->from[2]);
}

static inline int64_t range_index(const node_range *b, int x, int y, int z) {
  const int64_t row = (int64_t)(z - b->from[2]) * (b->to[1] - b->from[1]) + (y - b->from[1]);
  return row * (b->to[0] - b->from[0]) + (x - b->from[0]);
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `index` is being declared */
#define FOR_EACH_NODE(index, b)                                                                    \
  for (int index[3] = {0, 0, (b).from[2]}; (index)[2] < (b).to[2]; (index)[2]++)                   \
    for ((index)[1] = (b).from[1]; (index)[1] < (b).to[1]; (index)[1]++)                           \
      for ((index)[0] = (b).from[0]; (index)[0] < (b).to[0]; (index)[0]++)
/* NOLINTEND(bugprone-macro-parentheses) */
