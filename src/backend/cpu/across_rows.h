/* A few rows of a banded operator along y or z, as a small dense product over whole vectors. */
#pragma once

#include "backend/cpu/row_schedule.h"
#include "backend/cpu/rows.h"

/* The sources of one array. */
typedef struct {
  const int *rows;
  int64_t offset;
} source_rows;

/* One line of a row schedule, for the columns [from, to) of several arrays. Each column is read
 * whole before it is written, so the output may overwrite its sources. */
typedef struct {
  const schedule_line *line;
  real *const *row;      /* by the schedule's row numbers */
  row_set out, upcoming; /* `prefetched` rows of `upcoming` are fetched meanwhile */
  int64_t prefetched, from, to, arrays;
  const int64_t *offset, *out_offset; /* of each array */
  source_rows next;                   /* of the product after this one; as many as this one has */
} row_product;

enum { HELD_ROWS = 4, HELD_WIDTH = 5, MAX_VECTORS = 4, REGISTERS = sizeof(value) == 64 ? 32 : 16 };

enum { FAR_ROWS = 6 }; /* cells of so many rows read more than the level-1 cache keeps */

/* With 16 registers, more rows than this go in two halves, so that a weight serves several vectors.
 */
INLINE int rows_at_once(const int count) {
  return REGISTERS == 16 && count > 6 ? (count + 1) / 2 : count;
}

/* Sums the rows from `first` up to `last` of a line that has `count`. The processor does not
 * foresee so many short runs of loads, so this fetches the `next` sources meanwhile. */
INLINE void sum_rows(const row_product *job, int64_t at, source_rows next, value sum[][MAX_VECTORS],
                     const int first, const int last, const int count, const int vectors) {
  const bool prefetches = first == 0 && count >= FAR_ROWS;
  const real *weight = job->line->weight;
  NEVER_UNROLL
  for (const int *k = job->line->rows + count, *end = k + job->line->width; k < end;
       k++, weight += count) {
    const real *source = job->row[*k] + at,
               *coming = prefetches ? job->row[*next.rows++] + next.offset : NULL;
    __asm__("" : "+r"(source)); /* keeps the compiler from giving each vector's offset a register */
    if (prefetches) __asm__("" : "+r"(coming));
    value in[MAX_VECTORS];
    UNROLL
    for (int64_t v = 0; v < vectors; v++)
      in[v] = load(source + v * LANES);
    UNROLL
    for (int x = 0; x < vectors * LANES; x += PER_LINE)
      if (prefetches) __builtin_prefetch(coming + x);
    UNROLL
    for (int r = first; r < last; r++) {
      UNROLL
      for (int v = 0; v < vectors; v++)
        sum[r][v] += weight[r] * in[v];
    }
  }
}

/* A row's sources may be needed again, so the schedule can have them saved first. */
INLINE void store_rows(const row_product *job, int64_t array, int64_t x, value sum[][MAX_VECTORS],
                       const int first, const int last, const int vectors) {
  const int64_t at = job->offset[array] + x;
  const schedule_line *line = job->line;
  real *out = job->out.first + job->out_offset[array] + x + first * job->out.stride;
  UNROLL
  for (int r = first; r < last; r++, out += job->out.stride) {
    if (line->rows[r])
      copy_vectors(job->row[line->rows[r]] + at, job->row[line->row + r] + at, vectors);
    copy_vectors(out, (const real *)sum[r], vectors);
    if (r < job->prefetched)
      prefetch_values(job->upcoming.first + at + r * job->upcoming.stride, vectors * LANES);
  }
}

INLINE void multiply_vectors(const row_product *job, int64_t array, int64_t x, const int count,
                             const int vectors) {
  const int half = rows_at_once(count);
  value sum[MAX_POINTS][MAX_VECTORS] = {0}, waiting[MAX_POINTS][MAX_VECTORS];
  source_rows next = array + 1 < job->arrays
                         ? (source_rows){job->line->rows + count, job->offset[array + 1]}
                         : job->next;
  next.offset += x;
  if (half < count) {
    sum_rows(job, job->offset[array] + x, next, sum, half, count, count, vectors);
    UNROLL
    for (int r = half; r < count; r++)
      copy_vectors((real *)waiting[r], (const real *)sum[r], vectors);
    __asm__("" : "+m"(waiting)); /* keeps the compiler from holding them in registers */
  }
  sum_rows(job, job->offset[array] + x, next, sum, 0, half, count, vectors);
  store_rows(job, array, x, sum, 0, half, vectors);
  store_rows(job, array, x, waiting, half, count, vectors);
}

/* As many columns at a time as the registers hold sums for. */
INLINE void multiply_arrays(const row_product *job, const int count) {
  const int fitting = (REGISTERS - 1) / (rows_at_once(count) + 1),
            most = fitting < MAX_VECTORS ? fitting : MAX_VECTORS;
  for (int64_t array = 0; array < job->arrays; array++) {
    int64_t x = job->from;
    for (; x + most * LANES <= job->to; x += most * LANES)
      multiply_vectors(job, array, x, count, most);
    for (; most > 2 && x + 2 * LANES <= job->to; x += 2 * LANES)
      multiply_vectors(job, array, x, count, 2);
    for (; most > 1 && x < job->to; x += LANES)
      multiply_vectors(job, array, x, count, 1);
  }
}

/* Order 4 has a short loop of its own, with the weights in registers if they fit. */
static __attribute__((noinline)) void apply_held(const row_product *restrict job) {
  const schedule_line *line = job->line;
  value weight[HELD_WIDTH * HELD_ROWS], sum[HELD_ROWS];
  const real *source[HELD_WIDTH], *last = job->row[line->row + HELD_ROWS - 1];
  real *spare = job->row[line->rows[HELD_ROWS - 1]];
  UNROLL
  for (int i = 0; i < HELD_WIDTH * HELD_ROWS; i++)
    weight[i] = splat(((const real *)line->weight)[i]),
    source[i / HELD_ROWS] = job->row[line->rows[HELD_ROWS + i / HELD_ROWS]];
  for (int64_t array = 0; array < job->arrays; array++) {
    real *out = job->out.first + job->out_offset[array] + job->from;
    for (int64_t at = job->offset[array] + job->from, end = job->offset[array] + job->to; at < end;
         at += LANES, out += LANES) {
      __asm__(
          ""
          : "+r"(at),
            "+r"(out)); /* keeps the compiler from making a pointer for each row of each array */
      UNROLL
      for (int i = 0; i < HELD_WIDTH * HELD_ROWS; i++) {
        const value term = weight[i] * load(source[i / HELD_ROWS] + at);
        sum[i % HELD_ROWS] = i < HELD_ROWS ? term : sum[i % HELD_ROWS] + term;
      }
      if (line->rows[HELD_ROWS - 1]) store(spare + at, load(last + at));
      UNROLL
      for (int r = 0; r < HELD_ROWS; r++) {
        store(out + r * job->out.stride, sum[r]);
        if (r == 0 || job->prefetched > 1)
          prefetch_values(job->upcoming.first + r * job->upcoming.stride + at, 1);
      }
    }
  }
}

static __attribute__((noinline)) void apply_any(const row_product *restrict job) {
  UNROLL
  for (int count = 1; count <= MAX_POINTS; count++)
    if (job->line->count == count) multiply_arrays(job, count);
}

INLINE void apply_across(const row_product *job) {
  const schedule_line *line = job->line;
  const bool held = line->count == HELD_ROWS && line->width == HELD_WIDTH &&
                    !(line->rows[0] | line->rows[1] | line->rows[2]); /* saves no other row */
  (held ? apply_held : apply_any)(job);
}
