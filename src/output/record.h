/* What a run says of itself in its folder, for programs to read. Rank 0 alone makes these calls. */
#pragma once

#include "grid/view.h"
#include "icosa/run.h"
#include "storage/folder.h"

#define FIRST_RECORD "case_as_run"

/* case_as_run.lua, which repeats the run. A restart writes one of its own, named after its first
 * step. */
icosa_status record_write(const folder *out, const icosa_setup *setup, const flow_view *view,
                          bool restart, icosa_error *error);

/* Keeps the flow that a run started from, as arrays that `initial.file` reads. */
icosa_status record_initial_flow(const folder *out, const sampled_flow *flow, icosa_error *error);

/* Keeps a fitted mesh and its script, if the domain has those, beside the record of this name. */
icosa_status record_fitted_mesh(const folder *out, const char *name, const flow_domain *domain,
                                icosa_error *error);

/* Where the first record has its mesh. */
file_path recorded_mesh(const folder *out);

/* status.txt, which holds one word. */
icosa_status status_write(const folder *out, const char *word, icosa_error *error);

/* A folder without status.txt counts as finished, so that a restart asks before it deletes. */
bool run_had_finished(const folder *out);
