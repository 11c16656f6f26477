/* One run of a study. */
#include "base/error.h"
#include "base/text.h"
#include "checkpoint/checkpoint.h"
#include "study/study.h"

#include <string.h>

typedef struct {
  study_run *run;
  const run_order *order;
  bool has_begun;
} worker;

/* Once the run holds its folder, the outcome says whose checkpoints those are. */
static bool follow_run(void *context, const icosa_progress *p) {
  worker *self = context;
  run_outcome *outcome = &self->run->outcome;
  outcome->node_count = (double)p->solver->derived.node_count, outcome->end_time = p->time;
  if (!self->has_begun) {
    memcpy(outcome->digest, self->run->digest, sizeof outcome->digest);
    outcome->limit_reached = 0;
    outcome_write(self->run, &(icosa_error){0});
  }
  self->has_begun = true;
  if (p->finished) outcome->status = p->interrupted ? INTERRUPTED : FINISHED;
  if (outcome->status == FINISHED && !p->is_steady) outcome->limit_reached = self->run->limit;
  return self->order->goes_on(self->order->context);
}

/* A run gives all its warnings once more after it has finished. */
static void keep_warning(void *context, icosa_warning_code code, const char *text) {
  run_outcome *outcome = context;
  if (outcome->status != RUNNING)
    text_append(outcome->warnings, sizeof outcome->warnings, "%d %s\n", (int)code, text);
}

static bool is_open(const icosa_boundary *b) {
  while (b && b->type <= ICOSA_SYMMETRY)
    b = b->next;
  return b;
}

/* A closed domain keeps the mass that it starts with, so it must not start from another set's
 * flow. */
static bool has_openings(const icosa_problem *problem) {
  bool open = false;
  for (int i = 0; i < 6; i++)
    open |= is_open(&problem->boundaries[i / 2][i % 2]);
  for (int i = 0; i < problem->mesh.boundary_count; i++)
    open |= is_open(&problem->mesh.boundaries[i].boundary);
  return open;
}

/* A run that continues keeps its step, even if its end has moved. */
static void keep_stored_step(const study_run *run, icosa_problem *problem) {
  stored_run stored;
  icosa_time *time = &problem->time;
  if (!checkpoint_recall(&(folder){run->path.text, -1}, problem, &stored) ||
      !(stored.choice.step > 0) || time->on_lattice)
    return;
  time->steps = (int64_t)ceil((double)time->steps * time->step / stored.choice.step * (1 - 1e-12)),
  time->step = stored.choice.step;
}

static icosa_status run_case(const study *self, study_run *run, const run_order *order,
                             icosa_setup setup, icosa_error *error) {
  icosa_problem *problem = &setup.problem;
  run_outcome *outcome = &run->outcome;
  if (self->plan->initial_arrays)
    problem->initial_arrays = self->plan->initial_arrays, problem->initial.function = NULL,
    problem->initial_file = NULL;
  worker state = {run, order, false};
  icosa_run_options options = {self->options->solver,
                               run->path.text,
                               run->continues,
                               !run->continues,
                               follow_run,
                               &state,
                               .rewind = run->continues && self->options->rewind};
  options.solver.threads = order->threads, options.solver.on_warning = NULL;
  icosa_review finest;
  TRY(icosa_check(&setup, &options.solver, &finest, error));
  TRY(coarsen_problem(problem, &finest.derived, run->level, self->grids, &outcome->spacing, error));
  if (run->continues) keep_stored_step(run, problem);
  outcome->order = finest.derived.order, outcome->seeks_steady = problem->time.steady > 0;
  options.solver.on_warning = keep_warning, options.solver.warning_context = outcome;
  if (order->guess && outcome->seeks_steady && !run->continues &&
      (order->guess->set == run->set || has_openings(problem)))
    options.guess = order->guess->path.text;
  const icosa_status status = icosa_run(&setup, &options, error);
  if (status != ICOSA_DIVERGED || !options.guess) return status;
  options.guess = NULL, state.has_begun = false; /* the guess may have been too far off */
  return icosa_run(&setup, &options, error);
}

void work_on(const study *self, study_run *run, const run_order *order) {
  run_outcome *outcome = &run->outcome, earlier = {0};
  outcome_read(run, &earlier);
  *outcome = (run_outcome){.status = RUNNING, .limit_reached = earlier.limit_reached};
  memcpy(outcome->digest, earlier.digest, sizeof earlier.digest);
  icosa_case *loaded;
  icosa_error error;
  icosa_status status = load_set(self, run->set, &loaded, &error);
  if (status == ICOSA_OK) status = run_case(self, run, order, *icosa_case_setup(loaded), &error);
  icosa_case_free(loaded);
  if (status != ICOSA_OK)
    outcome->error = error, outcome->status = status == ICOSA_DIVERGED ? DIVERGED : FAILED;
  outcome_write(run, &error);
}
