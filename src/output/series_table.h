/* One of the run's CSV files, read back as numbers. */
#pragma once

#include "base/memory.h"
#include "storage/folder.h"

typedef struct {
  int columns, rows;
  const char **names;
  double **values; /* by column; NULL for one that is not finite throughout */
  int last_step;   /* the first row of the last step */
} series_table;

/* It has at least one row, and the columns `step` and `time`. */
icosa_status series_read(const file_path *path, bool last_step_only, arena *memory,
                         series_table *table, icosa_error *error);

/* NULL if there is no such column. */
const double *series_column(const series_table *table, const char *name);

/* The largest size, from this row on, of a column and of those that are measured alike: the other
 * components of its vector, or the other coefficients. */
double size_of_family(const series_table *table, int column, int first_row);

static inline bool is_coefficient(const char *name) {
  return name[0] == 'c' && name[1] && (name[2] == '\0' || name[2] == '_');
}
