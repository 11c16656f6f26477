/* A copy of this rank's flow that another thread can read while the solver goes on. */
#pragma once

#include "solver/patch.h"

/* Starts as {0}, and then holds the moments or the arrays. */
typedef struct {
  arena memory;
  flow_patch patch;
  void *arrays;    /* one after another, over a piece */
  backend *sender; /* if they are still on their way from it */
} flow_snapshot;

/* Takes the moments. With several ranks the patch takes in the next rank's first cell, and with
 * `closing` the last rank along a periodic axis takes in the first one's. */
icosa_status snapshot_take(icosa_solver *solver, bool closing, flow_snapshot *snapshot,
                           icosa_error *error);

/* A rank's nodes in the whole grid, and the next one along each axis. */
box snapshot_piece(const icosa_solver *solver, int rank, bool closing);

static inline bool derives_arrays(const icosa_solver *solver) {
  return solver->engine->ops->begin_arrays != NULL;
}

/* Takes arrays over this rank's piece, if derives_arrays. */
icosa_status snapshot_derive(icosa_solver *solver, bool closing, int count,
                             const node_array *arrays, flow_snapshot *snapshot, icosa_error *error);

/* Call it before reading the arrays. Any thread may. */
icosa_status snapshot_await(flow_snapshot *snapshot, icosa_error *error);
void snapshot_release(flow_snapshot *snapshot);
