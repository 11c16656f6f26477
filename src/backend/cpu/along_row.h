/* A banded operator along x, where the lanes of a vector are neighbours. */
#pragma once

#include "backend/cpu/rows.h"
#include "base/numbers.h"

#include <limits.h>

/* Terms of projection at every order, and of damped streaming up to order 5. */
enum { MAX_UNROLLED = 18, SHARING_SUMS = 8 };

#if defined(__AVX512F__) && !defined(__clang__)
#define PICK_LANES(low, high, index) __builtin_shuffle(low, high, index)
enum { CAN_PERMUTE = 1 };
#else
#define PICK_LANES(low, high, index) ((low) + (high) + (value)(index)) /* never reached */
enum { CAN_PERMUTE = 0 };
#endif

/* What term k of a vector of outputs multiplies. */
typedef enum {
  BY_DIAGONALS, /* the inputs k further on */
  BY_PERMUTING, /* the lanes index + k of two vectors, if the processor can pick from those */
  BY_SHARING,   /* input k in every lane, if all outputs have the same inputs */
  BY_PAIRS      /* two inputs in every two lanes, if the outputs are two cells of order 7 */
} lane_rule;

/* `repeats` neighbouring vectors of outputs with the same weights. */
typedef struct {
  int first, repeats, offset, terms;
  lane_rule rule;
  const value *table; /* the index, then the weights of each term */
} lane_group;

typedef struct {
  int group_count;
  lane_group *groups;
  int lowest, highest; /* the inputs that count; loads may reach two vectors further */
} lane_op;

static inline lane_group shape_group(const banded *op, int first) {
  int low = INT_MAX, high = INT_MIN, low_diagonal = INT_MAX, high_diagonal = INT_MIN;
  for (int lane = 0; lane < LANES; lane++) {
    const int start = op->start[min_int(first + lane, op->rows - 1)];
    low = min_int(low, start), high = max_int(high, start);
    low_diagonal = min_int(low_diagonal, start - lane),
    high_diagonal = max_int(high_diagonal, start - lane);
  }
  if (high == low && op->width > 1) return (lane_group){first, 1, low, op->width, BY_SHARING, NULL};
  if (CAN_PERMUTE && LANES == 16 && op->width == 16 && first + LANES <= op->rows &&
      op->start[first + 7] == low && op->start[first + 8] == high && high == low + 8)
    return (lane_group){first, 1, low, op->width, BY_PAIRS, NULL};
  const int aligned = low - modulo(low, LANES);
  if (high - aligned + op->width <= 2 * LANES && CAN_PERMUTE) low = aligned;
  if (CAN_PERMUTE && high - low + op->width <= 2 * LANES)
    return (lane_group){first, 1, low, op->width, BY_PERMUTING, NULL};
  return (lane_group){first,        1,   low_diagonal, high_diagonal - low_diagonal + op->width,
                      BY_DIAGONALS, NULL};
}

/* Lanes past the last row repeat it, so that they hold a valid state. */
static inline void tabulate_group(const banded *op, const lane_group *group, value *table) {
  memset(table, 0, (size_t)(group->terms + 1) * sizeof(value));
  lane_mask index = {0};
  for (int lane = 0; lane < LANES; lane++) {
    const int row = min_int(group->first + lane, op->rows - 1),
              place = op->start[row] - group->offset;
    index[lane] = place;
    for (int k = 0; k < op->width; k++) {
      const bool pairs = group->rule == BY_PAIRS;
      const int term = pairs ? place + k / 2 : k + (group->rule == BY_DIAGONALS ? place - lane : 0);
      table[1 + term][pairs ? lane % 8 * 2 + k % 2 : lane] =
          (real)op->weight[(int64_t)row * op->width + k];
    }
  }
  table[0] = (value)index;
}

static inline bool same_weights(const lane_group *a, const lane_group *b) {
  return a->terms == b->terms && a->rule == b->rule &&
         memcmp((const char *)a->table, (const char *)b->table,
                (size_t)(a->terms + 1) * sizeof(value)) == 0;
}

/* False if there is no memory. */
static inline bool lane_op_create(const banded *op, arena *memory, lane_op *lanes) {
  size_t vectors = 0;
  for (int first = 0; first < op->rows; first += LANES)
    vectors += (size_t)shape_group(op, first).terms + 1;
  value *table = ARENA_NEW(memory, value, vectors);
  lane_group *groups = ARENA_NEW(memory, lane_group, divide_up(op->rows, LANES));
  int count = 0;
  for (int first = 0; first < op->rows && table && groups; first += LANES) {
    lane_group group = shape_group(op, first), *previous = groups + max_int(0, count - 1);
    tabulate_group(op, &group, table);
    group.table = table;
    /* A uniform axis repeats within a cell's worth of groups; sharing keeps the tables in cache. */
    for (int other = max_int(0, count - MAX_POINTS); other < count; other++)
      if (same_weights(&groups[other], &group)) group.table = groups[other].table;
    if (group.table == table) table += group.terms + 1;
    if (previous->table == group.table &&
        group.offset - previous->offset == first - previous->first)
      previous->repeats++;
    else
      groups[count++] = group;
  }
  *lanes = (lane_op){count, groups, op->lowest, op->highest};
  return count > 0;
}

/* Each term waits for the last, so either `rows` go side by side, or a long sum goes in two. */
INLINE void apply_terms(const value *restrict table, row_set in, row_set out, int count,
                        int64_t length, const lane_rule rule, const int terms, const int rows) {
  const int chains = rows > 1 || terms < 8 ? rows : 2;
  for (; count > 0; count -= rows, in.first += rows * in.stride, out.first += rows * out.stride) {
    int64_t x = 0;
    do {
      const value none = splat((real)-0.0);
      value sum[] = {none, none, none, none};
      UNROLL
      for (int i = 0; i < terms * rows; i++) {
        const int k = i / rows;
        const real *at = in.first + i % rows * in.stride + x;
        sum[i % chains] += table[1 + k] * (rule == BY_PERMUTING
                                               ? PICK_LANES(load_loose(at), load_loose(at + LANES),
                                                            (lane_mask)table[0] + k)
                                           : rule == BY_SHARING ? splat(at[k])
                                                                : load_loose(at + k));
      }
      UNROLL
      for (int r = 0; r < rows; r++)
        store(out.first + r * out.stride + x, rows > 1 ? sum[r] : sum[0] + sum[1]);
    } while ((x += LANES) < length);
  }
}

INLINE void apply_group(const lane_group *group, row_set in, row_set out, int count,
                        const lane_rule rule) {
  const int given = group->terms, length = group->repeats * LANES;
  in.first += group->offset, out.first += group->first;
  if (rule == BY_PERMUTING && given == 5 && count == 4) { /* order 4 */
    apply_terms(group->table, in, out, 4, length, rule, 5, 4);
    return;
  }
  UNROLL
  for (int terms = 1; terms <= MAX_UNROLLED; terms++)
    if (given == terms) apply_terms(group->table, in, out, count, length, rule, terms, 1);
  if (given > MAX_UNROLLED) apply_terms(group->table, in, out, count, length, rule, given, 1);
}

/* A load can repeat two inputs over a vector, which spares the permutes. Each cell then has a
 * vector of its own, in which an output has one lane for its even terms and one for its odd terms.
 */
static void apply_pairs(const lane_group *group, row_set in, row_set out, int count) {
  typedef int64_t pair_vector __attribute__((vector_size(sizeof(value))));
  const value *weight = group->table + 1;
  lane_mask even;
  UNROLL
  for (int lane = 0; lane < LANES; lane++)
    even[lane] = 2 * lane;
  for (int64_t row = 0; row < count; row++)
    for (int x = 0; x < group->repeats * LANES; x += LANES) {
      const real *at = in.first + row * in.stride + group->offset + x;
      value cells[2] = {0};
      UNROLL
      for (int k = 0; k < 16; k++) {
        int64_t pair;
        memcpy(&pair, at + k / 8 * 8 + k % 8 * 2, sizeof pair);
        cells[k / 8] += weight[k] * (value)(pair | (pair_vector){0});
      }
      store(out.first + row * out.stride + group->first + x,
            PICK_LANES(cells[0], cells[1], even) + PICK_LANES(cells[0], cells[1], even + 1));
    }
}

/* For `vectors` neighbouring groups that share their inputs, as those of one cell do. Several rows
 * go side by side, so that neither an input nor a weight is loaded for one product alone. */
INLINE void apply_shared(const lane_group *group, row_set in, row_set out, int count,
                         const int vectors) {
  const int rows = SHARING_SUMS / vectors;
  for (int64_t row = 0; row < count; row += rows)
    for (int x = 0; x < group->repeats * LANES; x += LANES) {
      const real *at = in.first + row * in.stride + group->offset + x;
      value sum[SHARING_SUMS] = {0};
      NEVER_UNROLL
      for (int k = 0; k < group->terms; k++) {
        UNROLL
        for (int i = 0; i < SHARING_SUMS; i++)
          sum[i] += group[i % vectors].table[1 + k] * at[i / vectors * in.stride + k];
      }
      UNROLL
      for (int i = 0; i < SHARING_SUMS; i++)
        store(out.first + (row + i / vectors) * out.stride + group[i % vectors].first + x, sum[i]);
    }
}

/* Returns how many groups it has applied, which may be none. */
static __attribute__((noinline)) int apply_to_cell(const lane_group *group, int left, row_set in,
                                                   row_set out, int count) {
  const bool two = left > 1 && group[1].rule == BY_SHARING && group[1].offset == group->offset &&
                   group->repeats + group[1].repeats == 2;
  if (two && count % (SHARING_SUMS / 2) == 0) return apply_shared(group, in, out, count, 2), 2;
  if (count % SHARING_SUMS == 0) return apply_shared(group, in, out, count, 1), 1;
  return 0;
}

/* Continues a periodic row beyond its ends, as far as `op` reads. */
INLINE void wrap_row(const lane_op *op, real *row, int nodes) {
  if (nodes < LANES) {
    for (int x = op->lowest; x <= op->highest; x++)
      row[x] = row[modulo(x, nodes)];
    return;
  }
  for (int x = 0; x > op->lowest; x -= LANES)
    store(row + x - LANES, load_loose(row + nodes + x - LANES));
  for (int x = nodes; x <= op->highest; x += LANES)
    store_loose(row + x, load(row + x - nodes));
}

static inline void apply_along(const lane_op *op, row_set in, row_set out, int count) {
  for (const lane_group *group = op->groups, *end = group + op->group_count; group < end; group++) {
    const int done = group->rule == BY_SHARING && count % (SHARING_SUMS / 2) == 0
                         ? apply_to_cell(group, (int)(end - group), in, out, count)
                         : 0;
    if (done)
      group += done - 1;
    else if (CAN_PERMUTE && LANES == 16 && group->rule == BY_PAIRS)
      apply_pairs(group, in, out, count);
    else if (CAN_PERMUTE && group->rule == BY_PERMUTING)
      apply_group(group, in, out, count, BY_PERMUTING);
    else if (group->rule == BY_SHARING)
      apply_group(group, in, out, count, BY_SHARING);
    else
      apply_group(group, in, out, count, BY_DIAGONALS);
  }
}
