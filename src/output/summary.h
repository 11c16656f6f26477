/* summary.csv: the last and the mean value of each column of the forces, the point probes and the
 * diagnostics. Rank 0 alone makes these calls. */
#pragma once

#include "output/output.h"

typedef struct {
  icosa_result *items;
  int count;
} result_list;

/* Reads the series back. One that cannot be read is left out, and the report says why. */
icosa_status summary_write(const folder *out, const flow_domain *domain, const output_list *outputs,
                           const icosa_progress *progress, arena *memory, result_list *results,
                           icosa_error *error);

icosa_status summary_read(const folder *out, arena *memory, result_list *results,
                          icosa_error *error);

/* The result for a column of the output of this name; or NULL. */
const icosa_result *find_result(const result_list *results, const char *column, const char *owner);
