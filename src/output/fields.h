/* The fields for ParaView: a .vtr file per step and rank, and fields.pvd, which lists the steps.
 * A thread of its own writes them while the solver goes on. */
#pragma once

#include "icosa/run.h"
#include "output/background.h"
#include "output/folder.h"
#include "solver/snapshot.h"

/* Starts with `out` and `output` set and the rest zero. */
typedef struct {
  const folder *out;
  const icosa_output *output;
  const icosa_solver *solver;
  flow_snapshot snapshot;
  int64_t step;
  bool unlisted; /* there are pieces that no .pvtr names yet */
  background_job job;
} field_writer;

icosa_status fields_write(field_writer *writer, icosa_solver *solver, icosa_error *error);

/* Lists the last step once every rank has written its piece. All ranks make the call. */
icosa_status fields_publish(field_writer *writer, bool waiting, icosa_error *error);

/* Waits for the last write and returns its outcome. Call it before the solver is destroyed. */
icosa_status fields_finish(field_writer *writer, icosa_error *error);

bool fields_exist(const folder *out, int64_t step);

/* Removes the steps after `last_kept`. */
icosa_status fields_cut(const folder *out, double time_step, int64_t last_kept, icosa_error *error);
