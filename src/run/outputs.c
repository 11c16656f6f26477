#include "run/outputs.h"

#include "base/error.h"
#include "base/trace.h"
#include "output/bodies.h"
#include "output/checkpoint.h"
#include "output/record.h"
#include "output/results.h"
#include "output/series.h"
#include "output/spectrum.h"
#include "output/walls.h"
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

static double probe_interval(const run_outputs *o, const icosa_probe *probe) {
  return probe->every == 0 && probe->points == 1 ? o->wanted->diagnostics_every : probe->every;
}

int64_t outputs_next_step(const run_outputs *outputs, int64_t latest) {
  const icosa_output *w = outputs->wanted;
  const int64_t now = outputs->solver->state.step;
  const double intervals[] = {w->diagnostics_every, w->fields_every, w->checkpoint_every,
                              w->spectrum_every, w->statistics.enabled ? w->statistics.every : 0};
  for (size_t i = 0; i < sizeof intervals / sizeof *intervals; i++)
    latest = next_due(outputs, intervals[i], now, latest);
  for (int i = 0; i < w->probe_count; i++)
    latest = next_due(outputs, probe_interval(outputs, &w->probes[i]), now, latest);
  for (int i = 0; i < w->picture_count; i++)
    latest = next_due(outputs, w->pictures[i].every, now, latest);
  return latest;
}

/* The files that grow row by row, each with its interval. */
typedef struct {
  file_path path;
  double every;
} growing_file;

enum { WALL_FILES = 12 };

static int count_series(const run_outputs *o) {
  return 2 + WALL_FILES + o->wanted->probe_count + 2 * o->solver->domain.problem.body_count;
}

static double wall_interval(const run_outputs *o, wall_output which) {
  return which == WALL_FORCES ? o->wanted->diagnostics_every : o->wanted->fields_every;
}

static growing_file series_number(const run_outputs *o, int i) {
  if (i == count_series(o) - 1)
    return (growing_file){spectrum_path(&o->out), o->wanted->spectrum_every};
  if (i == WALL_FILES)
    return (growing_file){diagnostics_path(&o->out), o->wanted->diagnostics_every};
  if (i < WALL_FILES)
    return (growing_file){wall_path(&o->out, i % 2, i / 4, i / 2 % 2), wall_interval(o, i % 2)};
  const int of_bodies = i - WALL_FILES - 1 - o->wanted->probe_count;
  if (of_bodies >= 0)
    return (growing_file){
        body_path(&o->out, of_bodies % 2, &o->solver->domain.problem.bodies[of_bodies / 2]),
        wall_interval(o, of_bodies % 2)};
  const icosa_probe *probe = &o->wanted->probes[i - WALL_FILES - 1];
  return (growing_file){probe_path(&o->out, probe), probe_interval(o, probe)};
}

static icosa_status write_series(run_outputs *o, bool all, const icosa_diagnostics *diagnostics,
                                 icosa_error *error) {
  const icosa_output *w = o->wanted;
  if (all || is_due(o, w->diagnostics_every)) TRY(diagnostics_append(&o->out, diagnostics, error));
  for (int i = 0; i < WALL_FILES; i++)
    if (side_has_walls(o->solver, i / 4, i / 2 % 2) && (all || is_due(o, wall_interval(o, i % 2))))
      TRY(wall_append(&o->out, o->solver, i % 2, i / 4, i / 2 % 2, error));
  for (int i = 0; i < 2 * o->solver->domain.problem.body_count; i++)
    if (all || is_due(o, wall_interval(o, i % 2)))
      TRY(body_append(&o->out, o->solver, i % 2, i / 2, error));
  for (int i = 0; i < w->probe_count; i++)
    if (all || is_due(o, probe_interval(o, &w->probes[i])))
      TRY(probe_append(&o->out, &w->probes[i], o->solver, error));
  if (w->spectrum_every > 0 && (all || is_due(o, w->spectrum_every)))
    TRY(spectrum_append(&o->out, o->solver, error));
  return ICOSA_OK;
}

static icosa_status write_pictures(run_outputs *o, bool all, icosa_error *error) {
  for (int i = 0; i < o->wanted->picture_count; i++) {
    const icosa_picture *picture = &o->wanted->pictures[i];
    if (all || is_due(o, picture->every))
      TRY(picture_write(&o->pictures[i % PICTURES_AT_ONCE], &o->out, picture, o->solver, error));
  }
  return ICOSA_OK;
}

icosa_status outputs_await(run_outputs *outputs, icosa_error *error) {
  for (int i = 0; i < PICTURES_AT_ONCE; i++)
    TRY(picture_finish(&outputs->pictures[i], error));
  return fields_publish(&outputs->fields, true, error);
}

void outputs_release(run_outputs *outputs) {
  icosa_error too_late;
  for (int i = 0; i < PICTURES_AT_ONCE; i++)
    picture_finish(&outputs->pictures[i], &too_late);
  fields_finish(&outputs->fields, &too_late);
  arena_free(&outputs->statistics.memory);
}

static icosa_status write_images(run_outputs *o, bool all, icosa_error *error) {
  const icosa_output *w = o->wanted;
  if (all || is_due(o, w->fields_every)) TRY(fields_write(&o->fields, o->solver, error));
  return write_pictures(o, all, error);
}

static icosa_status sample_statistics(run_outputs *o, icosa_error *error) {
  const icosa_statistics *wanted = &o->wanted->statistics;
  const bool begun =
      solver_time(o->solver) + TIME_SLACK * o->solver->domain.unit.time >= wanted->start;
  return wanted->enabled && begun && is_due(o, wanted->every)
             ? statistics_sample(&o->statistics, o->solver, error)
             : ICOSA_OK;
}

/* The rows up to now must outlast the checkpoint that a restart continues them from, and so must
 * the earlier fields. */
static icosa_status write_checkpoint(run_outputs *o, bool interrupted, icosa_error *error) {
  TRY(outputs_await(o, error));
  for (int i = 0; i < count_series(o); i++) {
    const growing_file file = series_number(o, i);
    TRY(series_sync(&file.path, error));
  }
  TRY(checkpoint_write(&o->out, o->solver, &(run_record){&o->statistics, interrupted}, error));
  TRY(ranks_meet(error));
  o->saved_step = o->solver->state.step;
  return ICOSA_OK;
}

/* The results matter more than the chance to extend them. */
static icosa_status write_final_checkpoint(run_outputs *o, icosa_error *error) {
  TRY(outputs_await(o, error));
  TRY(ranks_meet(error));
  if (icosa_ranks_agree(write_checkpoint(o, false, error), error) != ICOSA_OK)
    add_warning(&o->solver->warnings, ICOSA_WARN_OUTPUT,
                "the run has no final checkpoint, and so cannot be extended: %.250s",
                error->message);
  return ICOSA_OK;
}

/* The checkpoint goes before the fields and pictures, which may fill the disk or take the job's
 * last second. A restart makes up for those of its step. */
static icosa_status write_due(run_outputs *o, output_occasion occasion,
                              const icosa_diagnostics *diagnostics, icosa_error *error) {
  const icosa_output *w = o->wanted;
  const bool all = occasion >= AT_START, ending = occasion >= AT_END;
  const bool saves = occasion == AT_INTERRUPTION || occasion == IF_DUE_AND_SAVE ||
                     (w->checkpoint_every > 0 && (all || is_due(o, w->checkpoint_every)));
  TRY(fields_publish(&o->fields, false, error));
  TRY(write_series(o, all, diagnostics, error));
  TRY(sample_statistics(o, error));
  if (saves) TRY(write_checkpoint(o, occasion == AT_INTERRUPTION, error));
  if (saves || ending) TRY(statistics_write(&o->statistics, statistics_path(&o->out), error));
  TRY(write_images(o, all, error));
  if (occasion == AT_END && !saves && !w->no_final_checkpoint)
    return write_final_checkpoint(o, error);
  return ending ? outputs_await(o, error) : ICOSA_OK;
}

icosa_status outputs_write(run_outputs *outputs, output_occasion occasion, icosa_error *error) {
  icosa_diagnostics diagnostics;
  TRY(icosa_solver_diagnose(outputs->solver, &diagnostics, error));
  trace_begin("output");
  const icosa_status status = write_due(outputs, occasion, &diagnostics, error);
  trace_end();
  return icosa_ranks_agree(status, error);
}

icosa_status outputs_save(run_outputs *outputs, icosa_error *error) {
  icosa_diagnostics unused;
  TRY(icosa_solver_diagnose(outputs->solver, &unused, error));
  return icosa_ranks_agree(write_checkpoint(outputs, false, error), error);
}

/* What only an interruption wrote goes, so that the files end up as those of an unbroken run. */
static int64_t last_kept(const run_outputs *o, bool interrupted, double every) {
  const int64_t step = o->solver->state.step;
  return interrupted && step < o->solver->info.derived.steps && !is_due(o, every) ? step - 1 : step;
}

static icosa_status refuse_to_rewind(const run_outputs *o, icosa_error *error) {
  const file_path diagnostics = diagnostics_path(&o->out);
  const int64_t last = run_had_finished(&o->out) ? series_last_step(&diagnostics) : 0;
  if (last <= o->solver->state.step) return ICOSA_OK;
  return BAD_INPUT(error,
                   "%s holds a run that finished at step %lld, but its checkpoint is of step %lld. "
                   "A restart would delete the "
                   "results in between; add --rewind to do so",
                   o->out.path, (long long)last, (long long)o->solver->state.step);
}

static icosa_status cut_files(const run_outputs *o, bool interrupted, icosa_error *error) {
  const icosa_output *w = o->wanted;
  for (int i = 0; i < count_series(o); i++) {
    const growing_file file = series_number(o, i);
    if (is_result(&o->out, &file.path))
      TRY(series_cut(&file.path, last_kept(o, interrupted, file.every), error));
  }
  for (int i = 0; i < w->picture_count; i++)
    TRY(folder_remove_after(&o->out, prefix_of_picture(&w->pictures[i]).text,
                            last_kept(o, interrupted, w->pictures[i].every), error));
  return fields_cut(&o->out, o->solver->domain.unit.time,
                    last_kept(o, interrupted, w->fields_every), error);
}

/* Those of the checkpoint's step, if the run ended before it had written them. */
static icosa_status make_up_images(run_outputs *o, icosa_error *error) {
  const icosa_output *w = o->wanted;
  const int64_t step = o->solver->state.step;
  const bool all = step == o->solver->info.derived.steps;
  double missing = icosa_rank() == 0 && !fields_exist(&o->out, step);
  TRY(ranks_max(&missing, 1, error));
  if (missing > 0 && (all || is_due(o, w->fields_every)))
    TRY(fields_write(&o->fields, o->solver, error));
  TRY(write_pictures(o, all, error));
  return all ? statistics_write(&o->statistics, statistics_path(&o->out), error) : ICOSA_OK;
}

/* The earlier samples keep a table of their own. */
static icosa_status begin_statistics_anew(run_outputs *o, icosa_error *error) {
  char name[64];
  snprintf(name, sizeof name, "statistics_until_%08lld.csv", (long long)o->solver->state.step);
  TRY(statistics_write(&o->statistics, path_in(&o->out, "%s", name), error));
  if (icosa_rank() == 0) TRY(remove_file(statistics_path(&o->out), error));
  add_warning(&o->solver->warnings, ICOSA_WARN_OUTPUT,
              "the statistics begin anew, since %s; the %.0f earlier samples are kept in %s",
              o->statistics.outdated, o->statistics.samples, name);
  return statistics_clear(&o->statistics, error);
}

icosa_status outputs_resume(run_outputs *outputs, bool rewind, icosa_error *error) {
  run_record record = {&outputs->statistics, false};
  TRY(checkpoint_read(&outputs->out, outputs->solver, &record, error));
  outputs->saved_step = outputs->solver->state.step;
  if (icosa_rank() == 0 && !rewind) TRY(refuse_to_rewind(outputs, error));
  TRY(ranks_meet(error));
  if (icosa_rank() == 0) TRY(cut_files(outputs, record.interrupted, error));
  const bool of_other_flow = outputs->statistics.of_other_flow;
  if (outputs->statistics.outdated) TRY(begin_statistics_anew(outputs, error));
  if (outputs->statistics.samples == 0 && !of_other_flow) TRY(sample_statistics(outputs, error));
  return make_up_images(outputs, error);
}
