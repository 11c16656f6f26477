/* A study from its folder to its report. */
#include "study/study.h"

#include "base/error.h"
#include "base/text.h"
#include "output/results.h"
#include "parallel/ranks.h"

#include <string.h>
#include <unistd.h>

static bool holds(const char *path, const char *name) {
  return access(path_in(&(folder){path, -1}, "%s", name).text, F_OK) == 0;
}

/* Finds what an earlier attempt has left of a run. */
static icosa_status recall_run(const study *self, study_run *run, icosa_error *error) {
  const icosa_study_options *options = self->options;
  run_outcome earlier = {0};
  if (options->overwrite) return ICOSA_OK;
  const bool is_known = outcome_read(run, &earlier) && *earlier.digest,
             is_same = is_known && strcmp(earlier.digest, run->digest) == 0,
             has_checkpoint = holds(run->path.text, CHECKPOINT_NAME);
  if (is_same && earlier.status == FINISHED && holds(run->path.text, "summary.csv"))
    return run->outcome = earlier, ICOSA_OK;
  run->continues = is_known && has_checkpoint && earlier.status != DIVERGED;
  if (!is_same && options->restart && earlier.limit_reached > 0 &&
      run->limit <= earlier.limit_reached)
    return BAD_INPUT(error,
                     "%s has run to its end under another case, so a restart would only repeat its "
                     "results. Raise the case's end, or give --overwrite",
                     run->path.text);
  if (is_same || options->restart || !is_known || (earlier.status >= DIVERGED && !run->continues))
    return ICOSA_OK;
  return BAD_INPUT(
      error,
      "%s holds a run of another case, or with other files, params or precision. Choose another "
      "--output, continue from its checkpoints with --restart, or replace it with --overwrite",
      run->path.text);
}

static icosa_status prepare_folder(study *self, icosa_error *error) {
  TRY(folder_open(&self->out, false, error));
  if (holds(self->out.path, "case_as_run.lua"))
    return BAD_INPUT(error, "%s holds the results of a run; choose another --output",
                     self->out.path);
  for (const char *const *name = NAMES("study.csv", "report.html"); *name; name++) {
    const file_path path = path_in(&self->out, "%s", *name);
    if (holds(self->out.path, *name) && !is_result(&self->out, &path))
      return BAD_INPUT(
          error,
          "%s holds a file %s that icosa has not written; move it, or choose another --output",
          self->out.path, *name);
  }
  FOR_EACH_RUN (run, self)
    TRY(recall_run(self, run, error));
  FOR_EACH_RUN (run, self)
    if (self->options->overwrite) TRY(outcome_remove(run, error));
  return ICOSA_OK;
}

/* The warnings of the coarser grids are in their own reports. */
static void warn_of_run(const study_run *run, warning_log *warnings) {
  if (run->outcome.status >= DIVERGED)
    add_warning(warnings, ICOSA_WARN_RUN_FAILED, "%s has %s: %s", run->name,
                RUN_STATUS_NAMES[run->outcome.status], run->outcome.error.message);
  if (run->level > 0) return;
  g_auto(GStrv) lines = g_strsplit(run->outcome.warnings, "\n", 0);
  for (char **line = lines, *text; *line && **line; line++) {
    const icosa_warning_code code = (icosa_warning_code)strtol(*line, &text, 10);
    if (icosa_warning_name(code)) add_warning(warnings, code, "%s:%s", run->name, text);
  }
  char names[240] = "";
  for (const icosa_result *r = run->results.items; r < run->results.items + run->results.count; r++)
    if (r->is_main && !estimate_of(run, r->name).is_asymptotic)
      text_append(names, sizeof names, "%s%s", *names ? ", " : "", r->name);
  if (*names)
    add_warning(
        warnings, ICOSA_WARN_NOT_ASYMPTOTIC,
        "%s: the grids are not yet in the asymptotic range for %s, so the error is only a guess",
        run->name, names);
}

static icosa_status write_results(study *self, icosa_error *error) {
  const icosa_options *solver = &self->options->solver;
  warning_log warnings = {.listener = solver->on_warning, .context = solver->warning_context};
  TRY(collect_results(self, error));
  FOR_EACH_RUN (run, self)
    warn_of_run(run, &warnings);
  icosa_status status = write_study_table(self, error);
  if (status == ICOSA_OK) status = write_study_page(self, &warnings, error);
  deliver_warnings(&warnings, false);
  arena_free(&warnings.memory);
  return status;
}

static icosa_status conduct(study *self, icosa_error *error) {
  const icosa_study_options *options = self->options;
  if (ranks_count() > 1)
    return BAD_INPUT(error,
                     "a study runs side by side by itself; start it without an MPI launcher");
  if (options->restart && options->overwrite)
    return BAD_INPUT(error, "choose either --restart or --overwrite");
  if (!options->folder || !self->plan->name || !icosa_precision_name(options->solver.precision))
    return BAD_INPUT(error, "a study needs a case, a folder and a precision");
  TRY(list_runs(self, error));
  TRY(prepare_folder(self, error));
  icosa_study_progress progress = {.runs = self->sets * self->grids};
  FOR_EACH_RUN (run, self)
    progress.ended += run->outcome.status == FINISHED;
  TRY(schedule_runs(self, &progress, error));
  TRY(write_results(self, error));
  if (progress.failed == progress.runs) {
    *error = self->runs->outcome.error;
    return error_add_context(error, "every run has failed. The first"), error->status;
  }
  progress.finished = true;
  if (options->on_progress) options->on_progress(options->context, &progress);
  return ICOSA_OK;
}

icosa_status icosa_study(const icosa_study_plan *plan, const icosa_study_options *options,
                         icosa_error *error) {
  const locale_t previous = c_locale_enter();
  study self = {plan, options, .out = {options->folder, -1}};
  const icosa_status status = conduct(&self, error);
  folder_close(&self.out);
  arena_free(&self.memory);
  c_locale_leave(previous);
  return status;
}
