/* The CSV files that grow during a run: the diagnostics and the probes. Each row starts with its
 * step. Rank 0 writes them, but every rank makes the calls. */
#pragma once

#include "icosa/run.h"
#include "output/folder.h"

/* Cuts off the rows after step `last_kept`, and a row that a kill left unfinished. */
icosa_status series_cut(const file_path *path, int64_t last_kept, icosa_error *error);

/* Waits until the file is on the disk. */
icosa_status series_sync(const file_path *path, icosa_error *error);

/* That of the last row; 0 if there is none. */
int64_t series_last_step(const file_path *path);

typedef struct {
  const char *const *names; /* after "step" */
  int columns; /* an older version's file keeps its own, which are the first of these */
  int64_t step;
  const double *numbers;
  int64_t count;
} series_rows;

icosa_status series_append(const file_path *path, const series_rows *rows, icosa_error *error);

file_path diagnostics_path(const folder *out);
icosa_status diagnostics_append(const folder *out, const icosa_diagnostics *row,
                                icosa_error *error);

file_path probe_path(const folder *out, const icosa_probe *probe);
icosa_status probe_append(const folder *out, const icosa_probe *probe, icosa_solver *solver,
                          icosa_error *error);
