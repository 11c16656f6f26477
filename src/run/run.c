/* The time loop of a whole run. */
#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "output/report.h"
#include "parallel/ranks.h"
#include "run/outputs.h"
#include "solver/backends.h"

/* A run is checked for divergence at every output, and at least this often. */
enum { STEPS_PER_CHECK = 100 };

typedef struct {
  const icosa_setup *setup;
  const icosa_run_options *options;
  run_outputs outputs;
  icosa_progress progress;
  double started;
} run;

/* Every rank is asked, since a signal may reach any of them first. */
static icosa_status report_progress(run *self, icosa_error *error) {
  const icosa_solver *solver = self->outputs.solver;
  icosa_progress *p = &self->progress;
  p->step = solver->state.step;
  p->time = solver_time(solver);
  p->seconds = seconds_now() - self->started;
  const double done = (double)(p->step - p->first_step);
  p->mlups = done * (double)solver->info.derived.node_count / p->seconds / 1e6;
  p->seconds_left =
      done > 0 ? p->seconds * (double)(solver->info.derived.steps - p->step) / done : 0;
  double stop =
      self->options->on_progress && !self->options->on_progress(self->options->context, p);
  TRY(ranks_max(&stop, 1, error));
  p->interrupted |= stop > 0 && p->step < solver->info.derived.steps;
  return ICOSA_OK;
}

/* A pause costs most of a pass over memory, but an interruption should not wait for long. */
static int64_t steps_between_pauses(const icosa_solver *solver) {
  const double values =
      (double)solver->info.derived.node_count * solver->plan.populations / solver->info.ranks;
  const double lazy = solver->info.backend == ICOSA_CUDA ? 2e9 : 2e7 * solver->info.threads;
  return values < lazy ? STEPS_PER_CHECK : STEPS_PER_CHECK / 5;
}

static icosa_status step_to_end(run *self, icosa_error *error) {
  icosa_solver *solver = self->outputs.solver;
  const int64_t last = solver->info.derived.steps;
  double pause = (double)steps_between_pauses(solver);
  TRY(ranks_max(&pause, 1, error));
  while (solver->state.step < last && !self->progress.interrupted) {
    const int64_t now = solver->state.step, check = (now / STEPS_PER_CHECK + 1) * STEPS_PER_CHECK;
    const int64_t due = outputs_next_step(&self->outputs, check < last ? check : last);
    const int64_t steps = due - now < 2 * (int64_t)pause ? due - now : (int64_t)pause;
    TRY(icosa_solver_advance(solver, steps, error));
    TRY(report_progress(self, error));
    if (self->progress.interrupted || now + steps == due)
      TRY(outputs_write(&self->outputs,
                        self->progress.interrupted ? AT_INTERRUPTION
                        : due == last              ? AT_END
                                                   : IF_DUE,
                        error));
  }
  return ICOSA_OK;
}

static icosa_status prepare_folder(run *self, icosa_error *error) {
  const icosa_run_options *options = self->options;
  run_outputs *outputs = &self->outputs;
  if (options->restart && options->overwrite)
    return BAD_INPUT(error, "choose either --restart or --overwrite");
  TRY(statistics_create(&self->setup->output.statistics, outputs->solver, &outputs->statistics,
                        error));
  if (icosa_rank() == 0) {
    TRY(folder_open(&outputs->out,
                    options->restart     ? FOLDER_RESTART
                    : options->overwrite ? FOLDER_OVERWRITE
                                         : FOLDER_FRESH,
                    error));
    if (options->overwrite) TRY(folder_remove_results(&outputs->out, error));
  }
  TRY(ranks_meet(error));
  if (options->restart) TRY(outputs_resume(outputs, error));
  return record_write(&outputs->out, self->setup, &outputs->solver->info, options->restart,
                      outputs->solver->state.step, error);
}

static icosa_status simulate(run *self, icosa_error *error) {
  icosa_solver *solver = self->outputs.solver;
  const backend_kind *kind = backend_kind_of(solver->info.backend);
  self->progress = (icosa_progress){.solver = &solver->info, .first_step = solver->state.step};
  self->started = seconds_now();
  TRY(report_progress(self, error));
  self->progress.interrupted = false; /* it is asked again after the first steps */
  if (!self->options->restart)
    TRY(outputs_write(&self->outputs, solver->info.derived.steps ? AT_START : AT_END, error));
  self->started = seconds_now();
  if (kind->profile) TRY(kind->profile(true, error));
  TRY(step_to_end(self, error));
  return kind->profile ? kind->profile(false, error) : ICOSA_OK;
}

/* A run that has diverged gets its report too. */
static icosa_status conclude(run *self, icosa_status status, icosa_error *error) {
  icosa_error later;
  const icosa_status written = fields_finish(&self->outputs.fields, &later);
  if (status != ICOSA_OK && status != ICOSA_DIVERGED) return status;
  const char *outcome = status != ICOSA_OK ? error->message
                        : self->progress.interrupted
                            ? "The run was interrupted; --restart continues it."
                            : "The run reached its end.";
  const icosa_status reported =
      written != ICOSA_OK
          ? written
          : report_write(&self->outputs.out, self->setup, &self->progress, outcome, &later);
  if (status == ICOSA_OK && reported != ICOSA_OK) *error = later;
  TRY(icosa_ranks_agree(status != ICOSA_OK ? status : reported, error));
  self->progress.finished = true;
  if (self->options->on_progress)
    self->options->on_progress(self->options->context, &self->progress);
  return ICOSA_OK;
}

static icosa_status create_solver(run *self, icosa_error *error) {
  icosa_status status = icosa_solver_create(&self->setup->problem, &self->options->solver,
                                            &self->outputs.solver, error);
  if (status == ICOSA_OK)
    status = validate_output(&self->setup->output, &self->outputs.solver->domain, error);
  if (status == ICOSA_BAD_INPUT && self->setup->name)
    error_add_context(error, "%s", self->setup->name);
  return status;
}

icosa_status icosa_run(const icosa_setup *setup, const icosa_run_options *options,
                       icosa_error *error) {
  const locale_t previous = c_locale_enter();
  run self = {.setup = setup,
              .options = options,
              .outputs = {.out = {options->folder, -1}, .wanted = &setup->output}};
  self.outputs.fields = (field_writer){.out = &self.outputs.out, .output = &setup->output};
  icosa_status status = create_solver(&self, error);
  if (status == ICOSA_OK) status = icosa_ranks_agree(prepare_folder(&self, error), error);
  if (status == ICOSA_OK)
    status = conclude(&self, icosa_ranks_agree(simulate(&self, error), error), error);
  arena_free(&self.outputs.statistics.memory);
  icosa_solver_destroy(self.outputs.solver);
  folder_close(&self.outputs.out);
  c_locale_leave(previous);
  return status;
}
