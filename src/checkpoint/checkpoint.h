/* checkpoint.h5: all that a run needs to continue. Only this folder knows its format. */
#pragma once

#include "output/output.h"
#include "solver/review.h"

/* What a run keeps beside its solver. */
typedef struct {
  const output *statistics; /* or NULL */
  bool interrupted;

  /* Reading sets these two. */
  bool other_flow;      /* the restored statistics are of a flow that was driven otherwise */
  const char *outdated; /* why no sample may be added to the restored statistics; or NULL */
} run_record;

/* The last checkpoint stays whole until the new one is. */
icosa_status checkpoint_write(const folder *out, icosa_solver *solver, const run_record *record,
                              icosa_error *error);

/* Refuses a damaged checkpoint, and one of another problem, with the reason. */
icosa_status checkpoint_read(const folder *out, icosa_solver *solver, run_record *record,
                             icosa_error *error);

/* Reads what a restart must know before it creates its solver. False if the checkpoint cannot be
 * read; checkpoint_read then says why. */
bool checkpoint_recall(const folder *out, const icosa_problem *problem, stored_run *stored);
