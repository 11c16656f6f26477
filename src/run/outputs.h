/* When a run writes each of its outputs and its checkpoints. Every rank makes each call. */
#pragma once

#include "output/output.h"

/* Starts with `out` and `wanted` set, and `saved_step` -1. */
typedef struct {
  folder out;
  const icosa_output *wanted;
  icosa_solver *solver;
  arena memory;
  output_list list;
  const output *statistics; /* one of the list, or NULL */
  int64_t saved_step;       /* of the folder's checkpoint, or -1 */
} run_outputs;

icosa_status outputs_create(run_outputs *self, icosa_error *error);

/* From AT_START on, all outputs are written whatever their intervals. */
typedef enum { IF_DUE, IF_DUE_AND_SAVE, AT_START, AT_END, AT_INTERRUPTION } output_occasion;

/* The first step after the present one at which something is due, if that is before `latest`. */
int64_t outputs_next_step(const run_outputs *self, int64_t latest);

/* Checks the flow first, and writes nothing of one that has diverged. */
icosa_status outputs_write(run_outputs *self, output_occasion occasion, icosa_error *error);

/* Waits for the fields and pictures that are being written. All ranks make the call. */
icosa_status outputs_await(run_outputs *self, icosa_error *error);

/* Call it before the solver is destroyed, however the run has ended. */
void outputs_release(run_outputs *self);

/* Writes only a checkpoint, for a run that cannot go on. */
icosa_status outputs_save(run_outputs *self, icosa_error *error);

/* Restores the checkpoint, and drops what was written after it. For a finished run that needs
 * `rewind`. */
icosa_status outputs_resume(run_outputs *self, bool rewind, icosa_error *error);
