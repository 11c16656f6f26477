/* Means and Reynolds stresses over time and over periodic axes, written as statistics.csv. */
#ifndef OUTPUT_STATISTICS_H
#define OUTPUT_STATISTICS_H

#include "icosa/run.h"
#include "output/folder.h"
#include "solver/solver.h"

enum { STATISTICS_MAX_ROWS = 1 << 24 };

/* Every rank holds the same sums. */
typedef struct {
  arena memory;
  const icosa_solver *solver;
  int extent[3]; /* 1 along an averaged axis */
  size_t sum_count;
  double *sums; /* the last is the number of samples */
  double *sample, *share[3];
} flow_statistics;

/* Free `memory` even if it fails. */
icosa_status statistics_create(const icosa_statistics *wanted, const icosa_solver *solver,
                               flow_statistics *statistics, icosa_error *error);
icosa_status statistics_sample(flow_statistics *statistics, icosa_solver *solver,
                               icosa_error *error);

/* Writes nothing before the first sample. */
icosa_status statistics_write(const flow_statistics *statistics, const folder *out,
                              icosa_error *error);

#endif
