/* A few rows of a banded operator along y or z, as a small dense product over whole vectors. */
#ifndef BACKEND_CPU_ACROSS_ROWS_H
#define BACKEND_CPU_ACROSS_ROWS_H

#include "backend/cpu/rows.h"

/* Columns [from, to) of several slots. Each column is read whole before it is written, so the
 * output may overwrite its sources. */
typedef struct {
  int count, width;   /* of rows, and of their sources */
  const real *weight; /* source by source */
  const real **sources;
  row_set rows, out;
  real *spare[MAX_POINTS]; /* where each of the old `rows` is saved first, or NULL */
  const real *upcoming;    /* the first of `prefetched` rows */
  int prefetched;
  int from, to, slots;
  const int64_t *offset, *out_offset; /* of each slot; the first has one more, to prefetch */
} row_product;

enum { MOST_VECTORS = 4, REGISTERS = sizeof(value) == 64 ? 32 : 16 };

/* Rows are too short for the processor to see the next slot's coming. */
INLINE void multiply_vectors(const row_product *job, int slot, int64_t x, const int count,
                             const int vectors) {
  const int64_t at = job->offset[slot] + x, next = job->offset[slot + 1] + x;
  const real *weight = job->weight;
  value sum[MAX_POINTS][MOST_VECTORS];
  UNROLL
  for (int i = 0; i < MAX_POINTS; i++)
    sum[i][0] = sum[i][1] = sum[i][2] = sum[i][3] = splat(0);
  NEVER_UNROLL
  for (int k = 0; k < job->width; k++, weight += count) {
    value in[MOST_VECTORS];
    UNROLL
    for (int64_t v = 0; v < vectors; v++) {
      in[v] = load(job->sources[k] + at + v * LANES);
      if (v * LANES % PER_LINE == 0) __builtin_prefetch(job->sources[k] + next + v * LANES);
    }
    UNROLL
    for (int r = 0; r < count; r++) {
      UNROLL
      for (int v = 0; v < vectors; v++)
        sum[r][v] += weight[r] * in[v];
    }
  }
  const real *old = job->rows.first + at, *upcoming = job->upcoming + at;
  real *out = job->out.first + job->out_offset[slot] + x;
  UNROLL
  for (int r = 0; r < count; r++, old += job->rows.stride, out += job->out.stride) {
    real *spare = job->spare[r];
    if (spare) copy_vectors(spare + at, old, vectors);
    copy_vectors(out, (const real *)sum[r], vectors);
    if (r < job->prefetched) prefetch_values(upcoming + r * job->rows.stride, vectors * LANES);
  }
}

/* As many columns at a time as the registers hold sums for. */
INLINE void multiply_slots(const row_product *job, const int count) {
  const int fitting = (REGISTERS - 1) / (count + 1),
            most = fitting < MOST_VECTORS ? fitting : MOST_VECTORS;
  for (int slot = 0; slot < job->slots; slot++) {
    int x = job->from;
    for (; x + most * LANES <= job->to; x += most * LANES)
      multiply_vectors(job, slot, x, count, most);
    for (; most > 2 && x + 2 * LANES <= job->to; x += 2 * LANES)
      multiply_vectors(job, slot, x, count, 2);
    for (; most > 1 && x < job->to; x += LANES)
      multiply_vectors(job, slot, x, count, 1);
  }
}

static __attribute__((noinline)) void apply_across(const row_product *restrict job) {
  UNROLL
  for (int count = 1; count <= MAX_POINTS; count++)
    if (job->count == count) multiply_slots(job, count);
}

#endif
