#include "solver/steady/search.h"

#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"
#include "solver/steady/coarse_level.h"
#include "solver/steady/scales.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* A cycle of plain steps lasts this share of the time so far. */
static const double CYCLE_SHARE = 1.0 / 12;

/* The coarse grid may do this many times the fine grid's work. */
static const double COARSE_WORK = 2;

/* Two grids are given up once this many cycles in a row have not lowered the change. */
enum { PATIENCE = 8 };

/* The last test nudges the flow by this share of the tolerance. It then watches for a share of the
 * time so far, and for as long as a stream takes to pass so many breadths of an obstacle. */
static const double NUDGE = 0.1, WATCHED_SHARE = 0.03, WATCHED_BREADTHS = 60;
enum { LEAST_WATCHED_SPANS = 3 };

/* Changes below these shares of the speed of sound are rounding. */
static const double ROUNDING[] = {
    [ICOSA_DOUBLE] = 1e-13, [ICOSA_SINGLE] = 1e-7, [ICOSA_HALF] = 1e-7};

typedef enum { TWO_GRIDS, PLAIN_STEPS, WATCHING, DONE } search_phase;

/* What a cycle has done: the largest change of the velocity, over so many spans. */
typedef struct {
  double change, spans;
} cycle;

struct steady_search {
  arena memory;
  grid_level fine;
  coarse_level coarse;
  search_phase phase;
  int64_t next_step;
  int sample, spans_done, spans; /* within the span; and of the cycle or the watch */
  double span, elapsed;          /* in the case's units; and in spans, the coarse grid's included */
  double *before, *flow, *spare; /* the first is the flow at the end of the last cycle */
  double speed, peak_speed;      /* in lattice units */
  cycle last[3];                 /* the latest first; with 0 spans before there is one */
  double least_change;
  int fruitless;
  double stirring[3]; /* the largest change of a span, in each third of the watch */
  bool was_unstable;
};

static double tolerance_of(const steady_search *self) {
  return self->fine.solver->domain.problem.time.steady;
}
static double rounding_of(const steady_search *self) {
  return ROUNDING[self->fine.solver->info.precision];
}
static double speed_in_units(const steady_search *self) {
  return self->speed * self->fine.solver->domain.unit.speed;
}

static icosa_status set_up(steady_search *self, icosa_solver *solver, icosa_error *error) {
  TRY(level_create(solver, span_of(&solver->domain), &self->memory, &self->fine, error));
  self->span = SAMPLES_A_SPAN * self->fine.gap * solver->domain.unit.time;
  self->next_step = solver->state.step + self->fine.gap, self->spans = 1,
  self->least_change = INFINITY;
  double **flows[] = {&self->before, &self->flow, &self->spare};
  for (int i = 0; i < COUNT_OF(flows); i++)
    if (!(*flows[i] = ARENA_NEW(&self->memory, double, self->fine.values)))
      return OUT_OF_MEMORY(error);
  solver->steady_error = 1, solver->checked.step = -1;
  return level_read_state(&self->fine, self->before, error);
}

icosa_status search_create(icosa_solver *solver, steady_search **search, icosa_error *error) {
  *search = NULL;
  if (solver->domain.problem.time.steady == 0) return ICOSA_OK;
  steady_search *self = *search = heap_new(sizeof *self);
  TRY(icosa_ranks_agree(self ? set_up(self, solver, error) : OUT_OF_MEMORY(error), error));
  coarse_create(&self->fine, &self->memory, &self->coarse);
  self->phase = self->coarse.level.solver ? TWO_GRIDS : PLAIN_STEPS;
  return ICOSA_OK;
}

void search_destroy(steady_search *search) {
  if (!search) return;
  coarse_destroy(&search->coarse);
  arena_free(&search->memory);
  free(search);
}

/* The rate of decay from one cycle to the next, per span. */
static double decay_between(const cycle *later, const cycle *earlier) {
  return log(earlier->change / earlier->spans * later->spans / later->change) /
         ((later->spans + earlier->spans) / 2);
}

/* The error is the sum of all changes to come. They fall no faster than the last ones have, nor
 * than the slowest disturbance, which faster ones may still hide. */
static double remaining_change(const steady_search *self) {
  const cycle *last = self->last;
  if (last[2].spans == 0) return INFINITY;
  const double slowest =
                   self->span * slowest_rate(&self->fine.solver->domain, speed_in_units(self)),
               seen = fmin(decay_between(last, last + 1), decay_between(last + 1, last + 2));
  const double rate = last->change < rounding_of(self) ? 2 * slowest : fmin(seen, 2 * slowest);
  if (last->change == 0) return 0;
  return rate > 0 ? last->change * fmax(0.5, 1 / expm1(rate * last->spans)) : INFINITY;
}

static void go_on_plainly(steady_search *self) {
  coarse_destroy(&self->coarse);
  self->phase = PLAIN_STEPS;
  memset(self->last, 0, sizeof self->last);
}

/* Two skewed waves, one as long as the box and one as long as a wake's, break every symmetry. */
static icosa_status begin_watch(steady_search *self, icosa_error *error) {
  const flow_domain *domain = &self->fine.solver->domain;
  const double breadth = shedding_breadth(domain, speed_in_units(self)),
               size = NUDGE * tolerance_of(self) * self->speed / 2;
  TRY(level_read_state(&self->fine, self->spare, error));
  for (int64_t node = 0; node < self->fine.nodes; node++) {
    vector x;
    if (!level_position(&self->fine, node, &x)) continue;
    for (int a = 0, d = domain->set.dimensions; a < d; a++) {
      const int b = (a + 1) % d;
      const double along_box = 2 * M_PI * x.at[b] / domain->grid->length[b] + 1 + a,
                   along_wake = breadth > 0 ? x.at[b] / breadth + 2 : 0;
      self->spare[(1 + a) * self->fine.nodes + node] +=
          size / sqrt(d) * (sin(along_box) + sin(along_wake));
    }
  }
  self->phase = WATCHING;
  self->spans =
      (int)fmin(1e9, ceil(fmax(fmax(LEAST_WATCHED_SPANS, WATCHED_SHARE * self->elapsed),
                               WATCHED_BREADTHS * breadth / speed_in_units(self) / self->span)));
  memset(self->stirring, 0, sizeof self->stirring);
  coarse_destroy(&self->coarse);
  return level_write_state(&self->fine, self->spare, error);
}

/* Leaves the mean over the last span in `flow`, and gives how far the flow now is from that. */
static icosa_status read_span(steady_search *self, double *swing, icosa_error *error) {
  TRY(level_read_mean(&self->fine, self->flow, error));
  TRY(level_read_state(&self->fine, self->spare, error));
  TRY(level_distance(&self->fine, self->flow, NULL, &self->speed, error));
  /* A flow that comes to rest has no speed of its own to measure the error by. */
  self->peak_speed = fmax(self->peak_speed, self->speed);
  self->speed =
      fmax(self->speed, fmax(1e-3 * self->peak_speed, rounding_of(self) / tolerance_of(self)));
  return level_distance(&self->fine, self->flow, self->spare, swing, error);
}

/* A flow stops settling once a step would change it by less than its rounding. */
static icosa_status finish(steady_search *self, icosa_error *error) {
  icosa_solver *solver = self->fine.solver;
  const double steps = 1 / (slowest_rate(&solver->domain, speed_in_units(self)) *
                            solver->domain.unit.time),
               stuck =
                   (solver->info.precision == ICOSA_DOUBLE ? DBL_EPSILON : FLT_EPSILON) / 8 * steps;
  self->phase = DONE;
  if (isfinite(stuck)) solver->steady_error = fmin(1, fmax(solver->steady_error, stuck));
  if (solver->steady_error > tolerance_of(self))
    add_warning(&solver->warnings, ICOSA_WARN_NOT_STEADY,
                "the flow has stopped changing, but in %s precision rounding may hold it up to "
                "%.2g from the steady one, where "
                "time.steady = %g. Double precision would settle it",
                icosa_precision_name(solver->info.precision), stuck, tolerance_of(self));
  return level_write_state(&self->fine, self->flow, error);
}

/* A stable flow forgets the nudge. The mean then rids it of the nudge's sound. */
static icosa_status watch_span(steady_search *self, icosa_error *error) {
  icosa_solver *solver = self->fine.solver;
  double swing, drift,
      *stirring = &self->stirring[3 * (int64_t)(self->spans_done - 1) / self->spans];
  TRY(read_span(self, &swing, error));
  TRY(level_distance(&self->fine, self->flow, self->before, &drift, error));
  *stirring = fmax(*stirring, swing);
  const double allowed = tolerance_of(self) * self->speed;
  if (self->spans_done < self->spans && fmax(swing, drift) < 100 * allowed) return ICOSA_OK;
  const bool grows =
      *stirring > fmax(1.5 * fmax(self->stirring[0], self->stirring[1]), rounding_of(self));
  self->spans_done = 0, self->spans = 1;
  solver->steady_error = fmin(1, fmax(solver->steady_error, fmax(swing, drift) / self->speed));
  if (!grows && solver->steady_error <= tolerance_of(self)) return finish(self, error);
  self->was_unstable |= grows || swing > 10 * allowed;
  go_on_plainly(self);
  memcpy(self->before, self->flow, (size_t)self->fine.values * sizeof *self->flow);
  return ICOSA_OK;
}

/* A coarse grid that fails or does not help is dropped. */
static icosa_status accelerate(steady_search *self, interruption stop, double *spans,
                               icosa_error *error) {
  const double slowest =
      self->span * slowest_rate(&self->fine.solver->domain, speed_in_units(self));
  int more = (int)fmax(2, fmin(COARSE_WORK / self->coarse.cost, 2 / slowest));
  const icosa_status status =
      coarse_correct(&self->coarse, &self->fine, self->before, self->flow, &more, stop, error);
  if (icosa_ranks_agree(status, error) == ICOSA_SYSTEM_FAILURE) return ICOSA_SYSTEM_FAILURE;
  if (status != ICOSA_OK) return go_on_plainly(self), ICOSA_OK;
  *spans += more;
  return level_write_state(&self->fine, self->flow, error);
}

static icosa_status end_cycle(steady_search *self, interruption stop, icosa_error *error) {
  icosa_solver *solver = self->fine.solver;
  cycle now = {0, self->spans};
  double swing;
  TRY(read_span(self, &swing, error));
  if (self->phase == TWO_GRIDS) TRY(accelerate(self, stop, &now.spans, error));
  TRY(level_distance(&self->fine, self->flow, self->before, &now.change, error));
  memcpy(self->before, self->flow, (size_t)self->fine.values * sizeof *self->flow);
  self->last[2] = self->last[1], self->last[1] = self->last[0], self->last[0] = now;
  self->elapsed += now.spans, self->spans_done = 0;
  solver->steady_error =
      fmin(1, fmax(fmax(swing, remaining_change(self)), 1e-3 * rounding_of(self)) / self->speed);
  if (solver->steady_error < (1 - NUDGE) * tolerance_of(self)) return begin_watch(self, error);
  self->fruitless = now.change < 0.9 * self->least_change ? 0 : self->fruitless + 1;
  self->least_change = fmin(self->least_change, now.change);
  if (self->phase == TWO_GRIDS && self->fruitless >= PATIENCE) go_on_plainly(self);
  self->spans =
      self->phase == TWO_GRIDS ? 1 : (int)fmax(1, CYCLE_SHARE * solver_time(solver) / self->span);
  return ICOSA_OK;
}

int64_t search_next_step(const steady_search *search, int64_t latest) {
  return search && search->next_step < latest ? search->next_step : latest;
}

icosa_status search_attend(steady_search *search, interruption stop, icosa_error *error) {
  if (!search || search->fine.solver->state.step < search->next_step) return ICOSA_OK;
  icosa_solver *solver = search->fine.solver;
  search->next_step += search->fine.gap;
  const bool ends = search->phase == WATCHING || search->spans_done + 1 == search->spans;
  if (ends) TRY(level_sample(&search->fine, search->sample, error));
  if (++search->sample < SAMPLES_A_SPAN) return ICOSA_OK;
  search->sample = 0, search->spans_done++;
  if (!ends) return ICOSA_OK;
  TRY(solver_check(solver, error));
  solver->checked.step = -1;
  return search->phase == WATCHING ? watch_span(search, error) : end_cycle(search, stop, error);
}

bool search_is_done(const steady_search *search) { return search && search->phase == DONE; }

double search_error(const steady_search *search) {
  return search ? search->fine.solver->steady_error : 0;
}

void warn_unless_steady(const steady_search *search) {
  if (!search || search->phase == DONE) return;
  icosa_solver *solver = search->fine.solver;
  char estimate[96] = "it is not settling, or has not run long enough to tell";
  if (solver->steady_error < 1)
    snprintf(estimate, sizeof estimate, "its error is estimated at %.2g", solver->steady_error);
  add_warning(&solver->warnings, ICOSA_WARN_NOT_STEADY,
              "the flow is not steady to time.steady = %g at the run's limit, time %g: %s",
              tolerance_of(search), solver_time(solver),
              search->phase == WATCHING ? "the test of its stability was not over"
              : search->was_unstable
                  ? "it has a steady state, but a small disturbance of that grows"
                  : estimate);
}
