/* Everything that a run writes as it goes, and when. */
#ifndef RUN_OUTPUTS_H
#define RUN_OUTPUTS_H

#include "output/fields.h"
#include "output/statistics.h"

typedef struct {
  folder out;
  const icosa_output *wanted;
  icosa_solver *solver;
  field_writer fields;
  flow_statistics statistics;
} run_outputs;

/* Why all outputs are written at a step, whatever their intervals. */
typedef enum { IF_DUE, AT_START, AT_END, AT_INTERRUPTION } output_occasion;

icosa_status validate_output(const icosa_output *output, const flow_domain *domain,
                             icosa_error *error);

/* The first step after the present one at which something is due, if that is before `latest`. */
int64_t outputs_next_step(const run_outputs *outputs, int64_t latest);

/* Checks the flow first, and writes nothing of one that has diverged. */
icosa_status outputs_write(run_outputs *outputs, output_occasion occasion, icosa_error *error);

/* Restores the checkpoint, and drops what was written after it. */
icosa_status outputs_resume(run_outputs *outputs, icosa_error *error);

#endif
