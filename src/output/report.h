/* What a run says of itself: case_as_run.lua at its start, and report.html at its end. */
#ifndef OUTPUT_REPORT_H
#define OUTPUT_REPORT_H

#include "icosa/run.h"
#include "output/folder.h"

/* A restart writes a record of its own, named after `first_step`. */
icosa_status record_write(const folder *out, const icosa_setup *setup,
                          const icosa_solver_info *solver, bool restart, int64_t first_step,
                          icosa_error *error);

/* `outcome` is a sentence for the top of the page. */
icosa_status report_write(const folder *out, const icosa_setup *setup,
                          const icosa_progress *progress, const char *outcome, icosa_error *error);

#endif
