/* Everything that a run writes as it goes, and when. */
#pragma once

#include "output/fields.h"
#include "output/pictures.h"
#include "output/statistics.h"

enum { PICTURES_AT_ONCE = 4 };

typedef struct {
  folder out;
  const icosa_output *wanted;
  icosa_solver *solver;
  field_writer fields;
  picture_writer pictures[PICTURES_AT_ONCE];
  flow_statistics statistics;
  int64_t saved_step; /* of the folder's checkpoint, or -1 */
} run_outputs;

/* From AT_START on, all outputs are written whatever their intervals. */
typedef enum { IF_DUE, IF_DUE_AND_SAVE, AT_START, AT_END, AT_INTERRUPTION } output_occasion;

/* The first step after the present one at which something is due, if that is before `latest`. */
int64_t outputs_next_step(const run_outputs *outputs, int64_t latest);

/* Checks the flow first, and writes nothing of one that has diverged. */
icosa_status outputs_write(run_outputs *outputs, output_occasion occasion, icosa_error *error);

/* Waits for the fields and pictures that are being written. All ranks make the call. */
icosa_status outputs_await(run_outputs *outputs, icosa_error *error);

/* Call it before the solver is destroyed, however the run has ended. */
void outputs_release(run_outputs *outputs);

/* A checkpoint alone, of a run that cannot go on. */
icosa_status outputs_save(run_outputs *outputs, icosa_error *error);

/* Restores the checkpoint, and drops what was written after it: of a finished run, only if
 * `rewind`.
 */
icosa_status outputs_resume(run_outputs *outputs, bool rewind, icosa_error *error);
