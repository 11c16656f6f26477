/* The time loop of a whole run. */
#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "output/record.h"
#include "output/report.h"
#include "output/results.h"
#include "output/summary.h"
#include "parallel/ranks.h"
#include "problem/outputs.h"
#include "run/outputs.h"
#include "run/replay.h"
#include "run/stored.h"
#include "solver/backends.h"
#include "solver/solver.h"
#include "solver/steady/guess.h"
#include "solver/steady/scales.h"
#include "solver/steady/search.h"

#include <string.h>

enum { ROWS_A_SPAN = 8 };

/* The seconds between two checks for an interruption. A pause costs the CPU most of a pass over
 * memory, but Open MPI kills its ranks one second after a signal. */
static const double PAUSE_ALONE = 2, PAUSE_AMONG_RANKS = 0.2;

typedef struct {
  const icosa_setup *setup;
  const icosa_run_options *options;
  icosa_output output; /* with its defaults */
  run_outputs outputs;
  steady_search *search; /* or NULL */
  icosa_review review;
  icosa_progress progress;
  double called, started, last_saved; /* by the clock */
  double steps_per_pause;
  int64_t valid_step; /* the last at which the flow was found physical */
  bool save_is_due;
} run;

static void update_progress(run *self) {
  const icosa_solver *solver = self->outputs.solver;
  icosa_progress *p = &self->progress;
  p->step = icosa_solver_step(solver);
  p->time = solver_view(solver).time;
  p->mass_restored = solver_get_state(solver).mass_restored;
  p->steady_error = search_error(self->search), p->is_steady = search_is_done(self->search);
  p->seconds = seconds_now() - self->started;
  const double done = (double)(p->step - p->first_step);
  p->mlups = done * (double)stepped_nodes(&p->solver->derived) / p->seconds / 1e6;
  p->seconds_left = done > 0 ? p->seconds * (double)(p->solver->derived.steps - p->step) / done : 0;
}

/* The ranks decide together, since a signal may reach any of them first and their clocks differ. */
static icosa_status pause_run(run *self, double seconds_per_step, icosa_error *error) {
  const icosa_run_options *options = self->options;
  const double now = seconds_now(), saving_interval = self->output.checkpoint_every_seconds;
  update_progress(self);
  const bool asked =
      options->on_progress && !options->on_progress(options->context, &self->progress);
  double shared[] = {asked || (options->wall_time > 0 && now - self->called >= options->wall_time),
                     now - self->last_saved >= saving_interval, seconds_per_step};
  TRY(ranks_max(shared, COUNT_OF(shared), error));
  self->progress.interrupted |=
      shared[0] > 0 && self->progress.step < self->progress.solver->derived.steps;
  self->save_is_due = shared[1] > 0;
  if (self->save_is_due) self->last_saved = now;
  double pause = ranks_count() > 1 ? PAUSE_AMONG_RANKS : PAUSE_ALONE;
  if (options->wall_time > 0) pause = fmin(pause, options->wall_time / 10);
  pause = fmin(pause, saving_interval / 2);
  self->steps_per_pause = fmax(1, fmin(STEPS_PER_CHECK, pause / shared[2]));
  return ICOSA_OK;
}

/* A function of the case that fails late must not cost the run so far. */
static icosa_status save_after_failure(run *self, icosa_error *error) {
  const icosa_error cause = *error;
  if (cause.status != ICOSA_BAD_INPUT || outputs_save(&self->outputs, error) != ICOSA_OK)
    return (*error = cause).status;
  return BAD_INPUT(
      error, "%s. The run has a checkpoint of step %lld; mend the case and continue with --restart",
      cause.message, (long long)icosa_solver_step(self->outputs.solver));
}

static icosa_status advance_and_pause(run *self, int64_t steps, icosa_error *error) {
  icosa_solver *solver = self->outputs.solver;
  const double before = seconds_now();
  if (icosa_ranks_agree(solver_advance(solver, steps, error), error) != ICOSA_OK)
    return save_after_failure(self, error);
  TRY(icosa_solver_wait(solver, error));
  return pause_run(self, (seconds_now() - before) / (double)steps, error);
}

/* A failure shows again at the next pause. */
static bool is_interrupted(void *context) {
  run *self = context;
  const double steps_per_pause = self->steps_per_pause;
  const bool save_is_due = self->save_is_due;
  pause_run(self, INFINITY, &(icosa_error){0});
  self->steps_per_pause = steps_per_pause, self->save_is_due |= save_is_due;
  return self->progress.interrupted;
}

static icosa_status step_to_end(run *self, icosa_error *error) {
  const icosa_solver *solver = self->outputs.solver;
  const int64_t last = icosa_solver_describe(solver)->derived.steps;
  while (icosa_solver_step(solver) < last && !self->progress.interrupted &&
         !search_is_done(self->search)) {
    const int64_t now = icosa_solver_step(solver),
                  check = (now / STEPS_PER_CHECK + 1) * STEPS_PER_CHECK;
    const int64_t due = outputs_next_step(
        &self->outputs, search_next_step(self->search, check < last ? check : last));
    const int64_t steps = (int64_t)fmin((double)(due - now), self->steps_per_pause);
    TRY(advance_and_pause(self, steps, error));
    if (!self->progress.interrupted)
      TRY(icosa_ranks_agree(
          search_attend(self->search, (interruption){is_interrupted, self}, error), error));
    if (now + steps == last) warn_unless_steady(self->search);
    const output_occasion occasion = self->progress.interrupted ? AT_INTERRUPTION
                                     : now + steps == last || search_is_done(self->search) ? AT_END
                                     : self->save_is_due ? IF_DUE_AND_SAVE
                                                         : IF_DUE;
    if (occasion == IF_DUE && now + steps < due) continue;
    TRY(outputs_write(&self->outputs, occasion, error));
    self->valid_step = now + steps;
    if (occasion < AT_END) deliver_warnings(solver_warnings(self->outputs.solver), false);
  }
  return ICOSA_OK;
}

static icosa_status prepare_folder(run *self, icosa_error *error) {
  const icosa_run_options *options = self->options;
  run_outputs *outputs = &self->outputs;
  TRY(outputs_create(outputs, error));
  if (icosa_rank() == 0) {
    TRY(folder_open(&outputs->out, options->restart, error));
    TRY(results_prepare(&outputs->out,
                        options->restart     ? FOLDER_RESTART
                        : options->overwrite ? FOLDER_OVERWRITE
                                             : FOLDER_FRESH,
                        self->setup, &outputs->list, error));
  }
  TRY(ranks_meet(error));
  if (options->restart) TRY(outputs_resume(outputs, options->rewind, error));
  if (icosa_rank() != 0) return ICOSA_OK;
  const flow_view view = solver_view(outputs->solver);
  TRY(status_write(&outputs->out, "running", error));
  if (view.domain->sampled_start && !options->restart)
    TRY(record_initial_flow(&outputs->out, view.domain->sampled_start, error));
  return record_write(&outputs->out, self->setup, &view, options->restart, error);
}

static icosa_status simulate(run *self, icosa_error *error) {
  icosa_solver *solver = self->outputs.solver;
  const backend_kind *kind = backend_kind_of(icosa_solver_describe(solver)->backend);
  self->progress = (icosa_progress){.solver = icosa_solver_describe(solver),
                                    .first_step = icosa_solver_step(solver),
                                    .review = &self->review};
  if (self->options->guess && !self->options->restart)
    TRY(take_guess(solver, self->options->guess, error));
  TRY(search_create(solver, &self->search, error));
  self->started = self->last_saved = seconds_now();
  TRY(pause_run(self, INFINITY, error));
  self->progress.interrupted = false; /* it is asked again after the first step */
  deliver_warnings(solver_warnings(solver), false);
  if (!self->options->restart)
    TRY(outputs_write(&self->outputs,
                      icosa_solver_describe(solver)->derived.steps ? AT_START : AT_END, error));
  self->started = seconds_now();
  TRY(kind->profile(true, error));
  TRY(step_to_end(self, error));
  update_progress(self);
  return kind->profile(false, error);
}

static icosa_status write_ending(run *self, icosa_status status, const char *failure,
                                 icosa_error *error) {
  const folder *out = &self->outputs.out;
  const bool interrupted = self->progress.interrupted;
  if (icosa_rank() == 0)
    TRY(status_write(out,
                     status == ICOSA_DIVERGED ? "diverged"
                     : status != ICOSA_OK     ? "failed"
                     : interrupted            ? "interrupted"
                                              : "finished",
                     error));
  if (status == ICOSA_SYSTEM_FAILURE) return ICOSA_OK;
  TRY(outputs_await(&self->outputs, error));
  result_list results = {0};
  if (icosa_rank() == 0)
    TRY(summary_write(out, solver_view(self->outputs.solver).domain, &self->outputs.list,
                      &self->progress, &self->outputs.memory, &results, error));
  self->progress.results = results.items, self->progress.result_count = results.count;
  return report_write(out, self->setup, &self->outputs.list, &self->progress,
                      solver_warnings(self->outputs.solver),
                      status != ICOSA_OK ? failure
                      : interrupted      ? "The run was interrupted; --restart continues it."
                      : self->progress.is_steady ? "The run ended because the flow is steady."
                                                 : "The run reached its end.",
                      error);
}

/* A run that has diverged gets its report too. */
static icosa_status conclude(run *self, icosa_status status, icosa_error *error) {
  icosa_error later;
  if (status == ICOSA_DIVERGED && !self->options->restart)
    locate_divergence(&self->setup->problem, self->outputs.solver, self->valid_step, error);
  const icosa_status written =
      icosa_ranks_agree(write_ending(self, status, error->message, &later), &later);
  if (status == ICOSA_OK && written != ICOSA_OK) status = (*error = later).status;
  self->progress.finished = true;
  self->progress.saved = self->outputs.saved_step == self->progress.step;
  if (status == ICOSA_OK && self->options->on_progress)
    self->options->on_progress(self->options->context, &self->progress);
  deliver_warnings(solver_warnings(self->outputs.solver), true);
  return status;
}

static icosa_status create_solver(run *self, icosa_error *error) {
  const icosa_run_options *options = self->options;
  if (options->restart && options->overwrite)
    return BAD_INPUT(error, "choose either --restart or --overwrite");
  if (options->rewind && !options->restart) return BAD_INPUT(error, "--rewind goes with --restart");
  const icosa_setup *setup = self->setup;
  stored_run stored = {0};
  const solver_request request = {&setup->problem, &setup->output, &options->solver, NULL};
  const icosa_status status =
      options->restart && options->folder
          ? create_as_stored(&self->outputs.out, request, &stored, &self->review,
                             &self->outputs.solver, error)
          : review_and_create(&request, &self->review, &self->outputs.solver, error);
  if (status == ICOSA_BAD_INPUT && setup->name) error_add_context(error, "%s", setup->name);
  TRY(status);
  const flow_domain *domain = solver_view(self->outputs.solver).domain;
  self->output = output_with_defaults(&setup->output, domain);
  /* A steady run may end long before its limit. */
  if (setup->problem.time.steady > 0 && setup->output.diagnostics_every == 0)
    self->output.diagnostics_every =
        fmin(self->output.diagnostics_every, span_of(domain) / ROWS_A_SPAN);
  if (stored.has_statistics && self->output.statistics.favre_is_default)
    self->output.statistics.favre = stored.favre;
  return ICOSA_OK;
}

icosa_status icosa_run(const icosa_setup *setup, const icosa_run_options *options,
                       icosa_error *error) {
  const locale_t previous = c_locale_enter();
  run self = {.setup = setup,
              .options = options,
              .called = seconds_now(),
              .outputs = {.out = {options->folder, -1}, .wanted = &self.output, .saved_step = -1}};
  icosa_status status = create_solver(&self, error);
  if (status == ICOSA_OK) status = icosa_ranks_agree(prepare_folder(&self, error), error);
  if (status == ICOSA_OK)
    status = conclude(&self, icosa_ranks_agree(simulate(&self, error), error), error);
  search_destroy(self.search);
  outputs_release(&self.outputs);
  icosa_solver_destroy(self.outputs.solver);
  folder_close(&self.outputs.out);
  c_locale_leave(previous);
  return status;
}
