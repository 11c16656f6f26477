/* checkpoint.h5: all that a run needs to continue. docs/output.md gives the format. */
#pragma once

#include "output/statistics.h"

enum { CHECKPOINT_FORMAT = 3 };

/* What a run keeps beside its solver. */
typedef struct {
  flow_statistics *statistics;
  bool interrupted;
} run_record;

/* The last checkpoint stays whole until the new one is. */
icosa_status checkpoint_write(const folder *out, icosa_solver *solver, const run_record *record,
                              icosa_error *error);

/* Refuses a damaged checkpoint, and one of another problem, with the reason. */
icosa_status checkpoint_read(const folder *out, icosa_solver *solver, run_record *record,
                             icosa_error *error);

/* What a restart must know before it creates its solver. */
typedef struct {
  scheme_choice choice;
  double unit_density;
  icosa_backend backend; /* ICOSA_AUTO before format 3, which has no path either */
  char path[32];
  bool has_statistics, favre;
} stored_run;

/* False if the checkpoint cannot be read; checkpoint_read then says why. */
bool checkpoint_recall(const folder *out, const icosa_problem *problem, stored_run *stored);
