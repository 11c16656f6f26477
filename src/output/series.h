/* The CSV files that grow during a run. Each row starts with its step and time. Rank 0 writes them,
 * but every rank may make the calls. */
#pragma once

#include "output/output.h"

file_path series_path(const output *o);

typedef struct {
  const char *const *names;
  int columns; /* of a new file. One that exists keeps its own number of them */
  const double *numbers;
  int64_t count;
  int width; /* the numbers of a row, which may be more than `columns` */
} series_rows;

icosa_status series_append(const output *o, const flow_view *view, const series_rows *rows,
                           icosa_error *error);

/* Cuts off the rows after step `last_kept`, and a row that a kill left unfinished. */
icosa_status series_cut(const file_path *path, int64_t last_kept, icosa_error *error);

/* Waits until the file is on the disk. */
icosa_status series_sync(const file_path *path, icosa_error *error);

/* The step of the last row; 0 if there is none. */
int64_t series_last_step(const file_path *path);
