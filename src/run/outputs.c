#include "run/outputs.h"

#include "base/error.h"
#include "base/trace.h"
#include "output/checkpoint.h"
#include "output/pictures.h"
#include "output/series.h"
#include "parallel/ranks.h"

/* Rounding must not put off an output whose time is a whole number of steps. */
static const double TIME_SLACK = 1e-6;

/* Something is due at the first step that reaches each multiple of its interval. */
static int64_t next_due(const run_outputs *o, double every, int64_t after, int64_t latest) {
  if (every == 0) return latest;
  const double steps = fmax(1, every / o->solver->domain.unit.time);
  const double next = ceil((floor(((double)after + TIME_SLACK) / steps) + 1) * steps - TIME_SLACK);
  return next >= (double)latest ? latest : (int64_t)fmax(next, (double)after + 1);
}

static bool is_due(const run_outputs *o, double every) {
  const int64_t step = o->solver->state.step;
  return step == 0 || next_due(o, every, step - 1, step + 1) == step;
}

int64_t outputs_next_step(const run_outputs *outputs, int64_t latest) {
  const icosa_output *w = outputs->wanted;
  const int64_t now = outputs->solver->state.step;
  const double intervals[] = {w->diagnostics_every, w->fields_every, w->checkpoint_every,
                              w->statistics.enabled ? w->statistics.every : 0};
  for (size_t i = 0; i < sizeof intervals / sizeof *intervals; i++)
    latest = next_due(outputs, intervals[i], now, latest);
  for (int i = 0; i < w->probe_count; i++)
    latest = next_due(outputs, w->probes[i].every, now, latest);
  for (int i = 0; i < w->picture_count; i++)
    latest = next_due(outputs, w->pictures[i].every, now, latest);
  return latest;
}

/* All that was written up to now must outlast the checkpoint that a restart continues it from. */
static icosa_status write_checkpoint(run_outputs *o, bool interrupted, icosa_error *error) {
  TRY(fields_finish(&o->fields, error));
  for (int i = -1; i < o->wanted->probe_count; i++) {
    const file_path path =
        i < 0 ? diagnostics_path(&o->out) : probe_path(&o->out, &o->wanted->probes[i]);
    TRY(series_sync(&path, error));
  }
  return checkpoint_write(&o->out, o->solver, &o->statistics, interrupted, error);
}

static icosa_status write_due(run_outputs *o, output_occasion occasion,
                              const icosa_diagnostics *diagnostics, icosa_error *error) {
  const icosa_output *w = o->wanted;
  const bool all = occasion != IF_DUE, ending = occasion == AT_END || occasion == AT_INTERRUPTION;
  if (all || is_due(o, w->diagnostics_every)) TRY(diagnostics_append(&o->out, diagnostics, error));
  if (all || is_due(o, w->fields_every)) TRY(fields_write(&o->fields, o->solver, error));
  for (int i = 0; i < w->probe_count; i++)
    if (all || is_due(o, w->probes[i].every))
      TRY(probe_append(&o->out, &w->probes[i], o->solver, error));
  for (int i = 0; i < w->picture_count; i++)
    if (all || is_due(o, w->pictures[i].every))
      TRY(picture_write(&o->out, &w->pictures[i], o->solver, error));

  const bool begun =
      diagnostics->time + TIME_SLACK * o->solver->domain.unit.time >= w->statistics.start;
  if (w->statistics.enabled && begun && is_due(o, w->statistics.every))
    TRY(statistics_sample(&o->statistics, o->solver, error));
  const bool saves = occasion == AT_INTERRUPTION ||
                     (w->checkpoint_every > 0 && (all || is_due(o, w->checkpoint_every)));
  if (saves || ending) TRY(statistics_write(&o->statistics, &o->out, error));
  if (saves) TRY(write_checkpoint(o, occasion == AT_INTERRUPTION, error));
  return ending ? fields_finish(&o->fields, error) : ICOSA_OK;
}

icosa_status outputs_write(run_outputs *outputs, output_occasion occasion, icosa_error *error) {
  icosa_diagnostics diagnostics;
  TRY(icosa_solver_diagnose(outputs->solver, &diagnostics, error));
  trace_begin("output");
  const icosa_status status = write_due(outputs, occasion, &diagnostics, error);
  trace_end();
  return icosa_ranks_agree(status, error);
}

/* What only an interruption wrote goes, so that the files end up as those of an unbroken run. */
static int64_t last_kept(const run_outputs *o, bool interrupted, double every) {
  const int64_t step = o->solver->state.step;
  return interrupted && step < o->solver->info.derived.steps && !is_due(o, every) ? step - 1 : step;
}

icosa_status outputs_resume(run_outputs *outputs, icosa_error *error) {
  const icosa_output *w = outputs->wanted;
  const folder *out = &outputs->out;
  bool interrupted = false;
  TRY(checkpoint_read(out, outputs->solver, &outputs->statistics, &interrupted, error));
  TRY(ranks_meet(error));
  file_path path = diagnostics_path(out);
  TRY(series_cut(&path, last_kept(outputs, interrupted, w->diagnostics_every), error));
  for (int i = 0; i < w->probe_count; i++) {
    path = probe_path(out, &w->probes[i]);
    TRY(series_cut(&path, last_kept(outputs, interrupted, w->probes[i].every), error));
  }
  for (int i = 0; i < w->picture_count && icosa_rank() == 0; i++)
    TRY(folder_remove_after(out, prefix_of_picture(&w->pictures[i]).text,
                            last_kept(outputs, interrupted, w->pictures[i].every), error));
  return fields_cut(out, outputs->solver->domain.unit.time,
                    last_kept(outputs, interrupted, w->fields_every), error);
}
