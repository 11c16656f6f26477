/* A copy of this rank's flow that another thread can read while the solver goes on. */
#ifndef SOLVER_SNAPSHOT_H
#define SOLVER_SNAPSHOT_H

#include "solver/patch.h"

/* Starts as {0}. With several ranks the patch takes in the next rank's first cell. */
typedef struct {
  arena memory;
  flow_patch patch;
  backend *sender; /* if the values are still on their way from it */
} flow_snapshot;

/* With `closing`, the last rank along a periodic axis takes in the first one's. */
icosa_status snapshot_take(icosa_solver *solver, bool closing, flow_snapshot *snapshot,
                           icosa_error *error);

/* Call it before reading the patch. Any thread may. */
icosa_status snapshot_await(flow_snapshot *snapshot, icosa_error *error);
void snapshot_release(flow_snapshot *snapshot);

#endif
