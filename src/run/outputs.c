#include "run/outputs.h"

#include "base/error.h"
#include "base/trace.h"
#include "checkpoint/checkpoint.h"
#include "output/record.h"
#include "output/results.h"
#include "output/series.h"
#include "output/statistics.h"
#include "parallel/ranks.h"
#include "solver/solver.h"

icosa_status outputs_create(run_outputs *self, icosa_error *error) {
  const flow_view view = solver_view(self->solver);
  TRY(list_outputs(view.domain, self->wanted, &self->out, &self->memory, &self->list, error));
  FOR_EACH_OUTPUT (o, &self->list)
    if (o->kind == &statistics_output) self->statistics = o;
  if (!self->statistics) return ICOSA_OK;
  return statistics_create(&self->wanted->statistics, &view, &self->memory, self->statistics->state,
                           error);
}

/* An output is due at the first step that reaches each multiple of its interval. */
static int64_t next_due(const flow_view *view, double every, int64_t after, int64_t latest) {
  if (every == 0) return latest;
  const double steps = fmax(1, every / view->domain->unit.time);
  const double next = ceil((floor(((double)after + TIME_SLACK) / steps) + 1) * steps - TIME_SLACK);
  return next >= (double)latest ? latest : (int64_t)fmax(next, (double)after + 1);
}

static bool is_due(const flow_view *view, double every) {
  return view->step == 0 || next_due(view, every, view->step - 1, view->step + 1) == view->step;
}

int64_t outputs_next_step(const run_outputs *self, int64_t latest) {
  const flow_view view = solver_view(self->solver);
  FOR_EACH_OUTPUT (o, &self->list)
    latest = next_due(&view, o->every, view.step, latest);
  return next_due(&view, self->wanted->checkpoint_every, view.step, latest);
}

/* Writes the outputs of one stage that are due, or `all` of them. */
static icosa_status write_stage(const run_outputs *self, output_stage stage, bool all,
                                bool making_up, icosa_error *error) {
  const flow_view view = solver_view(self->solver);
  FOR_EACH_OUTPUT (o, &self->list) {
    if (o->kind->stage != stage || !(all || is_due(&view, o->every))) continue;
    arena scratch = {0};
    const icosa_status status =
        (making_up ? o->kind->make_up : o->kind->write)(o, &view, &scratch, error);
    arena_free(&scratch);
    TRY(status);
  }
  return ICOSA_OK;
}

static icosa_status finish_images(const run_outputs *self, bool waiting, icosa_error *error) {
  FOR_EACH_OUTPUT (o, &self->list)
    if (o->kind->stage == STAGE_IMAGES) TRY(o->kind->finish(o->state, waiting, error));
  return ICOSA_OK;
}

icosa_status outputs_await(run_outputs *self, icosa_error *error) {
  return finish_images(self, true, error);
}

void outputs_release(run_outputs *self) {
  FOR_EACH_OUTPUT (o, &self->list)
    if (o->kind->stage == STAGE_IMAGES) o->kind->release(o->state);
  arena_free(&self->memory);
}

static icosa_status write_statistics(const run_outputs *self, const char *name,
                                     icosa_error *error) {
  const flow_view view = solver_view(self->solver);
  return self->statistics ? statistics_write(self->statistics->state, &view,
                                             path_in(&self->out, "%s", name), error)
                          : ICOSA_OK;
}

/* A restart continues the series and the fields from the checkpoint, so they reach the disk first.
 */
static icosa_status write_checkpoint(run_outputs *self, bool interrupted, icosa_error *error) {
  TRY(outputs_await(self, error));
  FOR_EACH_OUTPUT (o, &self->list) {
    if (o->kind->stage != STAGE_SERIES) continue;
    const file_path path = series_path(o);
    TRY(series_sync(&path, error));
  }
  TRY(checkpoint_write(&self->out, self->solver,
                       &(run_record){self->statistics, .interrupted = interrupted}, error));
  TRY(ranks_meet(error));
  self->saved_step = icosa_solver_step(self->solver);
  return ICOSA_OK;
}

/* A failure here is only a warning, since the results matter more than the chance to extend them.
 */
static icosa_status write_final_checkpoint(run_outputs *self, icosa_error *error) {
  TRY(outputs_await(self, error));
  TRY(ranks_meet(error));
  if (icosa_ranks_agree(write_checkpoint(self, false, error), error) != ICOSA_OK)
    add_warning(solver_warnings(self->solver), ICOSA_WARN_OUTPUT,
                "the run has no final checkpoint, and so cannot be extended: %.250s",
                error->message);
  return ICOSA_OK;
}

static icosa_status write_due(run_outputs *self, output_occasion occasion, icosa_error *error) {
  const flow_view view = solver_view(self->solver);
  const icosa_output *w = self->wanted;
  const bool all = occasion >= AT_START, ending = occasion >= AT_END;
  const bool saves = occasion == AT_INTERRUPTION || occasion == IF_DUE_AND_SAVE ||
                     (w->checkpoint_every > 0 && (all || is_due(&view, w->checkpoint_every)));
  TRY(finish_images(self, false, error));
  TRY(write_stage(self, STAGE_SERIES, all, false, error));
  TRY(write_stage(self, STAGE_SAMPLES, false, false, error));
  if (saves) TRY(write_checkpoint(self, occasion == AT_INTERRUPTION, error));
  if (saves || ending) TRY(write_statistics(self, "statistics.csv", error));
  TRY(write_stage(self, STAGE_IMAGES, all, false, error));
  if (occasion == AT_END && !saves && !w->no_final_checkpoint)
    return write_final_checkpoint(self, error);
  return ending ? outputs_await(self, error) : ICOSA_OK;
}

icosa_status outputs_write(run_outputs *self, output_occasion occasion, icosa_error *error) {
  TRY(icosa_solver_diagnose(self->solver, &(icosa_diagnostics){0}, error));
  trace_begin("output");
  const icosa_status status = write_due(self, occasion, error);
  trace_end();
  return icosa_ranks_agree(status, error);
}

icosa_status outputs_save(run_outputs *self, icosa_error *error) {
  TRY(icosa_solver_diagnose(self->solver, &(icosa_diagnostics){0}, error));
  return icosa_ranks_agree(write_checkpoint(self, false, error), error);
}

static icosa_status refuse_to_rewind(const run_outputs *self, icosa_error *error) {
  const file_path diagnostics = path_in(&self->out, "%s", diagnostics_output.files);
  const int64_t last = run_had_finished(&self->out) ? series_last_step(&diagnostics) : 0;
  if (last <= icosa_solver_step(self->solver)) return ICOSA_OK;
  return BAD_INPUT(error,
                   "%s holds a run that finished at step %lld, but its checkpoint is of step %lld. "
                   "A restart would delete the "
                   "results in between; add --rewind to do so",
                   self->out.path, (long long)last, (long long)icosa_solver_step(self->solver));
}

/* Also removes what only an interruption wrote, so that the files end up as those of an unbroken
 * run. */
static icosa_status cut_files(const run_outputs *self, bool interrupted, icosa_error *error) {
  const flow_view view = solver_view(self->solver);
  FOR_EACH_OUTPUT (o, &self->list) {
    const int64_t last_kept = view.step - (interrupted && view.step < view.info->derived.steps &&
                                           !is_due(&view, o->every));
    if (o->kind->stage == STAGE_IMAGES)
      TRY(o->kind->cut(o, view.domain->unit.time, last_kept, error));
    if (o->kind->stage != STAGE_SERIES) continue;
    const file_path path = series_path(o);
    if (is_result(&self->out, &path)) TRY(series_cut(&path, last_kept, error));
  }
  return ICOSA_OK;
}

/* The earlier samples keep a table of their own. */
static icosa_status begin_statistics_anew(run_outputs *self, const char *reason,
                                          icosa_error *error) {
  const flow_view view = solver_view(self->solver);
  flow_statistics *statistics = self->statistics->state;
  char name[64];
  snprintf(name, sizeof name, "statistics_until_%08lld.csv", (long long)view.step);
  TRY(write_statistics(self, name, error));
  if (icosa_rank() == 0) TRY(remove_file(path_in(&self->out, "statistics.csv"), error));
  add_warning(solver_warnings(self->solver), ICOSA_WARN_OUTPUT,
              "the statistics begin anew, since %s; the %.0f earlier samples are kept in %s",
              reason, statistics->samples, name);
  return statistics_clear(statistics, &view, error);
}

icosa_status outputs_resume(run_outputs *self, bool rewind, icosa_error *error) {
  run_record record = {.statistics = self->statistics};
  TRY(checkpoint_read(&self->out, self->solver, &record, error));
  self->saved_step = icosa_solver_step(self->solver);
  if (icosa_rank() == 0 && !rewind) TRY(refuse_to_rewind(self, error));
  TRY(ranks_meet(error));
  if (icosa_rank() == 0) TRY(cut_files(self, record.interrupted, error));

  if (record.outdated) TRY(begin_statistics_anew(self, record.outdated, error));
  if (self->statistics && ((flow_statistics *)self->statistics->state)->samples == 0 &&
      !record.other_flow)
    TRY(write_stage(self, STAGE_SAMPLES, false, false, error));
  const bool at_end = self->saved_step == icosa_solver_describe(self->solver)->derived.steps;
  TRY(write_stage(self, STAGE_IMAGES, at_end, true, error));
  return at_end ? write_statistics(self, "statistics.csv", error) : ICOSA_OK;
}
