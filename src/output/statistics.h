/* Means and Reynolds stresses over time and over periodic axes, written as statistics.csv. */
#pragma once

#include "icosa/run.h"
#include "output/archive.h"
#include "solver/solver.h"

enum { STATISTICS_MAX_ROWS = 1 << 24 };

/* The table has a row for each node of the axes that are not averaged. A rank holds the rows of its
 * own nodes, and the whole table passes through `page`, a part at a time. */
typedef struct {
  arena memory;
  const icosa_solver *solver;
  box table, held;      /* 1 long along an averaged axis */
  bool shared, reports; /* other ranks hold the same rows; this one speaks for them */
  bool on_device;       /* the back end keeps `sample` */
  int width;            /* the sums of a row */
  double start, every, first_time;
  double samples;
  const char
      *outdated; /* why the samples that a restart has restored must not be added to; or NULL */
  bool of_other_flow; /* so that the flow of the restart's own step is no sample either */
  double *sums, *sample, *page, *share[3]; /* `sums` is NULL if there are no statistics */
} flow_statistics;

/* Free `memory` even if it fails. */
icosa_status statistics_create(const icosa_statistics *wanted, const icosa_solver *solver,
                               flow_statistics *statistics, icosa_error *error);
icosa_status statistics_sample(flow_statistics *statistics, icosa_solver *solver,
                               icosa_error *error);

/* Brings `sums` up to date, which a device may be keeping. */
icosa_status statistics_fetch(const flow_statistics *statistics, icosa_error *error);

/* Call it on all ranks. Writes nothing before the first sample. */
icosa_status statistics_write(const flow_statistics *statistics, file_path path,
                              icosa_error *error);
file_path statistics_path(const folder *out);

/* Drops all samples. */
icosa_status statistics_clear(flow_statistics *statistics, icosa_error *error);

/* In a checkpoint. Statistics may begin or begin anew at a restart, but dropping or reshaping them
 * is refused. */
double statistics_bytes(const flow_statistics *statistics);
icosa_status statistics_save(const flow_statistics *statistics, archive *file, icosa_error *error);
icosa_status statistics_restore(flow_statistics *statistics, archive *file, bool other_flow,
                                icosa_error *error);
bool statistics_stored_favre(archive *file); /* of a checkpoint that has statistics */
