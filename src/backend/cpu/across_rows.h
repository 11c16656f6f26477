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
  real *spare[MAX_POINTS];                /* where each of the old `rows` is saved first, or NULL */
  const real *upcoming;                   /* the first of `prefetched` rows */
  int saves, prefetched, from, to, slots; /* the first is 0 if all spares are NULL */
  const int64_t *offset, *out_offset;     /* of each slot; the first has one more, to prefetch */
} row_product;

enum { MOST_VECTORS = 4, REGISTERS = sizeof(value) == 64 ? 32 : 16 };

/* Rows are too short for the processor to see the next slot's coming. */
INLINE void multiply_vectors(const row_product *job, int slot, int64_t x, const int count,
                             const int vectors) {
  const int64_t at = job->offset[slot] + x, to_next = job->offset[slot + 1] - job->offset[slot];
  const real *weight = job->weight;
  value sum[MAX_POINTS][MOST_VECTORS];
  UNROLL
  for (int i = 0; i < MAX_POINTS; i++)
    sum[i][0] = sum[i][1] = sum[i][2] = sum[i][3] = splat(0);
  NEVER_UNROLL
  for (int k = 0; k < job->width; k++, weight += count) {
    const real *source = job->sources[k] + at, *next = source + to_next;
    __asm__("" : "+r"(source), "+r"(next)); /* or each vector's offset gets a register */
    UNROLL
    for (int64_t v = 0; v < vectors; v++) {
      const value in = load(source + v * LANES);
      if (v * LANES % PER_LINE == 0) __builtin_prefetch(next + v * LANES);
      UNROLL
      for (int r = 0; r < count; r++)
        sum[r][v] += weight[r] * in;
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

/* At the paper's order the weights fit the registers, so that more loads are in flight. */
INLINE void multiply_held(const row_product job, const int count, const int width) {
  value weight[MAX_POINTS * MAX_POINTS], sum[MAX_POINTS];
  UNROLL
  for (int i = 0; i < width * count; i++)
    weight[i] = splat(job.weight[i]);
  for (int slot = 0; slot < job.slots; slot++)
    for (int64_t x = job.from, at = job.offset[slot] + x; x < job.to; x += LANES, at += LANES) {
      UNROLL
      for (int i = 0; i < width * count; i++) {
        const value term = weight[i] * load(job.sources[i / count] + at);
        sum[i % count] = i < count ? term : sum[i % count] + term;
      }
      UNROLL
      for (int r = 0; r < count; r++) {
        store(job.out.first + job.out_offset[slot] + r * job.out.stride + x, sum[r]);
        __builtin_prefetch(job.upcoming + r * (job.prefetched > 1) * job.rows.stride + at, 0, 2);
      }
    }
}

static __attribute__((noinline)) void apply_across(const row_product *restrict job) {
  const bool held = sizeof(value) == 64 && job->count == 4 && job->width == 5 && !job->saves;
  if (held) multiply_held(*job, 4, 5);
  UNROLL
  for (int count = 1; count <= MAX_POINTS; count++)
    if (job->count == count && !held) multiply_slots(job, count);
}

#endif
