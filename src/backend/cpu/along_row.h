/* A banded operator along x, where the lanes of a vector are neighbours. */
#ifndef BACKEND_CPU_ALONG_ROW_H
#define BACKEND_CPU_ALONG_ROW_H

#include "backend/cpu/rows.h"
#include "base/error.h"
#include "base/numbers.h"

#include <limits.h>

enum { MOST_UNROLLED = 18 };

/* The widths of moves, of interpolation and projection at every order, and of damped streaming up
 * to 5. */
// clang-format off
#define UNROLLED_TERMS(X, ...)                                                                     \
  X(1, __VA_ARGS__) X(2, __VA_ARGS__) X(3, __VA_ARGS__) X(4, __VA_ARGS__) X(5, __VA_ARGS__)        \
  X(6, __VA_ARGS__) X(7, __VA_ARGS__) X(8, __VA_ARGS__) X(9, __VA_ARGS__) X(10, __VA_ARGS__)       \
  X(12, __VA_ARGS__) X(14, __VA_ARGS__) X(15, __VA_ARGS__) X(16, __VA_ARGS__) X(18, __VA_ARGS__)
// clang-format on
#define CALL_WITH_TERMS(terms, f, ...)                                                             \
  case terms:                                                                                      \
    f(__VA_ARGS__, terms);                                                                         \
    break;
#define OR_IS(constant, terms) || (terms) == (constant)

/* Calls f(..., terms) with those numbers of terms as constants. */
#define WITH_CONSTANT_TERMS(terms, f, ...)                                                         \
  switch (terms) {                                                                                 \
    UNROLLED_TERMS(CALL_WITH_TERMS, f, __VA_ARGS__)                                                \
  default:                                                                                         \
    f##_any(__VA_ARGS__, terms);                                                                   \
  }

static inline bool is_unrolled(int terms) { return false UNROLLED_TERMS(OR_IS, terms); }

/* A long sum goes in several chains, or each term would wait for the last. */
typedef struct {
  value part[4];
} long_sum;

INLINE int chains_of(const int terms) { return terms < 8 ? 1 : terms < 12 ? 2 : 4; }

INLINE void add_term(long_sum *sum, const int chains, int k, value term) {
  sum->part[k % chains] = k < chains ? term : sum->part[k % chains] + term;
}

INLINE value total_of(const long_sum *sum, const int chains) {
  const value *p = sum->part;
  return chains == 1 ? p[0] : chains == 2 ? p[0] + p[1] : (p[0] + p[1]) + (p[2] + p[3]);
}

#if defined(__AVX512F__) && !defined(__clang__)
enum { CAN_PERMUTE = 1 };
INLINE value permute(value low, value high, lane_mask index) {
  return __builtin_shuffle(low, high, index);
}
#else
enum { CAN_PERMUTE = 0 };
INLINE value permute(value low, value high, lane_mask index) {
  for (int lane = 0; lane < LANES; lane++)
    low[lane] = index[lane] < LANES ? low[index[lane]] : high[index[lane] - LANES];
  return low;
}
#endif

/* What term k of a vector of outputs multiplies. */
typedef enum {
  BY_DIAGONALS, /* the inputs k further on */
  BY_PERMUTING, /* the lanes index + k of two vectors, if the processor can pick from those */
  BY_SHARING    /* input k in every lane, if all outputs have the same inputs */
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
  if (high == low && op->width > 1 && is_unrolled(op->width))
    return (lane_group){first, 1, low, op->width, BY_SHARING, NULL};
  if (CAN_PERMUTE && high - low + op->width <= 2 * LANES && is_unrolled(op->width)) {
    const int aligned = low - modulo(low, LANES);
    return (lane_group){
        first,        1,   high - aligned + op->width <= 2 * LANES ? aligned : low, op->width,
        BY_PERMUTING, NULL};
  }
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
    for (int k = 0; k < op->width; k++)
      table[1 + k + (group->rule == BY_DIAGONALS ? place - lane : 0)][lane] =
          (real)op->weight[(int64_t)row * op->width + k];
  }
  table[0] = (value)index;
}

static inline bool same_weights(const lane_group *a, const lane_group *b) {
  return a->terms == b->terms && a->rule == b->rule &&
         memcmp((const char *)a->table, (const char *)b->table,
                (size_t)(a->terms + 1) * sizeof(value)) == 0;
}

static inline icosa_status lane_op_create(const banded *op, arena *memory, lane_op *lanes,
                                          icosa_error *error) {
  *lanes = (lane_op){
      .group_count = divide_up(op->rows, LANES), .lowest = op->lowest, .highest = op->highest};
  lanes->groups = ARENA_NEW(memory, lane_group, lanes->group_count);
  if (!lanes->groups) return OUT_OF_MEMORY(error);
  size_t vectors = 0;
  for (int g = 0; g < lanes->group_count; g++) {
    lanes->groups[g] = shape_group(op, g * LANES);
    vectors += (size_t)lanes->groups[g].terms + 1;
  }
  value *table = ARENA_NEW(memory, value, vectors);
  if (!table) return OUT_OF_MEMORY(error);
  const int count = lanes->group_count;
  lanes->group_count = 0;
  for (int g = 0; g < count; g++) {
    lane_group group = lanes->groups[g],
               *previous = g ? &lanes->groups[lanes->group_count - 1] : NULL;
    tabulate_group(op, &group, table);
    group.table = table;
    /* A uniform axis repeats within a cell's worth of groups; sharing keeps the tables in cache. */
    for (int other = max_int(0, lanes->group_count - MAX_POINTS); other < lanes->group_count;
         other++)
      if (same_weights(&lanes->groups[other], &group)) group.table = lanes->groups[other].table;
    if (group.table == table) table += group.terms + 1;
    if (previous && previous->table == group.table &&
        group.offset - previous->offset == group.first - previous->first)
      previous->repeats++;
    else
      lanes->groups[lanes->group_count++] = group;
  }
  return ICOSA_OK;
}

INLINE value sum_terms(const real *in, value low, value high, const value *weight,
                       const lane_mask *index, const lane_rule rule, const int terms) {
  long_sum sum;
  UNROLL
  for (int k = 0; k < terms; k++)
    add_term(&sum, chains_of(terms), k,
             weight[k] * (rule == BY_PERMUTING ? permute(low, high, index[k])
                          : rule == BY_SHARING ? splat(in[k])
                                               : load_loose(in + k)));
  return total_of(&sum, chains_of(terms));
}

INLINE void apply_group(const lane_group *group, row_set in, row_set out, int count,
                        const lane_rule rule, const int terms) {
  value weight[MOST_UNROLLED];
  lane_mask index[MOST_UNROLLED];
  UNROLL
  for (int k = 0; k < terms; k++)
    weight[k] = group->table[1 + k], index[k] = (lane_mask)group->table[0] + k;
  const real *from = in.first + group->offset;
  real *to = out.first + group->first;
  const int64_t length = (int64_t)group->repeats * LANES;
  for (int r = 0; r < count; r++, from += in.stride, to += out.stride) {
    int64_t x = 0;
    value low = load_loose(from);
    do {
      const value high = load_loose(from + x + LANES);
      store(to + x, sum_terms(from + x, low, high, weight, index, rule, terms));
      low = high;
    } while ((x += LANES) < length);
  }
}

INLINE void apply_group_any(const lane_group *group, row_set in, row_set out, int count,
                            const lane_rule rule, int terms) {
  (void)rule; /* only diagonals come in such numbers */
  for (int r = 0; r < count; r++)
    for (int x = 0; x < group->repeats * LANES; x += LANES) {
      value sum = splat(0);
      for (int k = 0; k < terms; k++)
        sum += group->table[1 + k] * load_loose(in.first + r * in.stride + group->offset + x + k);
      store(out.first + r * out.stride + group->first + x, sum);
    }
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
  for (const lane_group *group = op->groups; group < op->groups + op->group_count; group++) {
    if (CAN_PERMUTE && group->rule == BY_PERMUTING) {
      WITH_CONSTANT_TERMS(group->terms, apply_group, group, in, out, count, BY_PERMUTING)
    } else if (group->rule == BY_SHARING) {
      WITH_CONSTANT_TERMS(group->terms, apply_group, group, in, out, count, BY_SHARING)
    } else {
      WITH_CONSTANT_TERMS(group->terms, apply_group, group, in, out, count, BY_DIAGONALS)
    }
  }
}

#endif
