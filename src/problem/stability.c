#include "problem/stability.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/growth.h"
#include "problem/physics.h"
#include "problem/states.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_STATES = 6, MAX_TRIALS = 96, BATCH = 8, FIRST_STEPS = 384, CLOSER_STEPS = 3072 };

/* Multiply-adds for the waves along one, two and three axes: a fraction of a second for each. */
static const double WORK[3] = {1.5e9, 5e9, 6e9};

/* Slower growth is within the rounding of the analysis, which runs in single precision. */
static const double MIN_RATE = 2e-6;

typedef struct {
  int state;
  bloch_wave wave;
  wave_growth growth;
} wave_trial;

typedef struct {
  const flow_domain *domain;
  bool hasty;
  int threads, state_count;
  icosa_state states[MAX_STATES];
  collision_jacobian collisions[MAX_STATES];
  stability_verdict *verdict;
} analysis;

bool growth_matters(const stability_verdict *verdict) { return verdict->over_run > log(10); }

/* How far a state lies from the set's centre, by one of MAX_STATES measures. */
static double remoteness(const flow_domain *domain, const icosa_state *state, int measure) {
  double m[STATE_MOMENTS];
  state_to_moments(domain, state, true, m);
  const double *u = m + MOMENT_VELOCITY, speed2 = u[0] * u[0] + u[1] * u[1] + u[2] * u[2];
  const double theta = 1 + m[MOMENT_TEMPERATURE];
  const double thinness =
      state->pressure /
      (domain_dynamic_viscosity(domain, state->density, state->temperature) + 1e-300);
  return (double[MAX_STATES]){speed2, speed2 / theta, theta, -theta, thinness, -speed2}[measure];
}

static bool are_alike(const flow_domain *domain, const icosa_state *a, const icosa_state *b) {
  double distance =
      fabs(log(a->temperature / b->temperature)) + fabs(log(a->pressure / b->pressure)) / 4;
  const double *frame = domain->problem.scheme.frame;
  for (int i = 0; i < 3; i++) /* opposite flows are alike, as the sets are symmetric */
    distance += fabs(fabs(a->velocity[i] - frame[i]) - fabs(b->velocity[i] - frame[i])) /
                domain->unit.speed;
  return distance < 0.05;
}

static icosa_status choose_states(analysis *self, const expected_states *expected, arena *memory,
                                  icosa_error *error) {
  step_plan *plan = ARENA_NEW(memory, step_plan, 1);
  if (!plan) return OUT_OF_MEMORY(error);
  plan_physics(self->domain, plan);
  for (int measure = 0; measure < MAX_STATES; measure++) {
    const icosa_state *best = expected->all.at;
    for (const icosa_state *s = best; s < expected->all.at + EXTREME_STATES; s++)
      if (remoteness(self->domain, s, measure) > remoteness(self->domain, best, measure)) best = s;
    bool known = false;
    for (int i = 0; i < self->state_count; i++)
      known |= are_alike(self->domain, best, &self->states[i]);
    if (known) continue;
    double moments[STATE_MOMENTS];
    state_to_moments(self->domain, best, true, moments);
    self->states[self->state_count] = *best;
    TRY(linearise_collision(plan, moments, memory, &self->collisions[self->state_count++], error));
  }
  return ICOSA_OK;
}

/* Evenly spread in [0, 1) over `index`, and independent from one `dimension` to the next. */
static double spread_evenly(int index, int dimension) {
  static const double primes[] = {2, 3, 5, 7, 11, 13};
  return fmod(0.5 + index * sqrt(primes[dimension]), 1);
}

/* A bounded axis holds the waves of a periodic one of twice its length. */
static wave_trial trial_number(const analysis *self, int axes, int index) {
  const int dimensions = self->domain->set.dimensions, round = index / self->state_count;
  wave_trial trial = {.state = index % self->state_count};
  for (int i = 0; i < axes; i++) {
    const int a = (round + i) % dimensions, turn = axes == dimensions ? round : round / dimensions;
    const flow_grid *grid = self->domain->grid;
    const int waves = grid->cells[a] * (grid->periodic[a] ? 1 : 2), draw = turn + 37 * trial.state;
    trial.wave.axes |= 1U << a;
    trial.wave.width[a] = turn % 4 == 0 ? grid->smallest_cell[a]
                                        : grid_cell_width(grid, a, spread_evenly(draw, 3 + a));
    /* A wave and its complex conjugate grow alike. */
    const int distinct = i == 0 && axes == 1 ? waves / 2 + 1 : waves;
    trial.wave.phase[a] = 2 * M_PI * floor(spread_evenly(draw, a) * distinct) / waves;
  }
  return trial;
}

static bool is_same_trial(const wave_trial *a, const wave_trial *b) {
  bool same = a->state == b->state && a->wave.axes == b->wave.axes;
  for (int i = 0; i < 3; i++)
    same &= a->wave.width[i] == b->wave.width[i] && a->wave.phase[i] == b->wave.phase[i];
  return same;
}

static int list_trials(const analysis *self, int axes, int wanted, wave_trial *trials) {
  int count = 0;
  for (int index = 0; count < wanted && index < 4 * MAX_TRIALS; index++) {
    trials[count] = trial_number(self, axes, index);
    int first = 0;
    while (!is_same_trial(&trials[first], &trials[count]))
      first++;
    count += first == count;
  }
  return count;
}

static icosa_status run_trial(const analysis *self, wave_trial *trial, int steps,
                              icosa_error *error) {
  arena memory = {0};
  bloch_step step;
  icosa_status status = bloch_create(self->domain, &self->collisions[trial->state], &trial->wave,
                                     &memory, &step, error);
  if (status == ICOSA_OK) status = measure_growth(&step, steps, &memory, &trial->growth, error);
  arena_free(&memory);
  return status;
}

static bool is_decided(const analysis *self) {
  return self->hasty && growth_matters(self->verdict);
}

static icosa_status run_trials(const analysis *self, wave_trial *trials, int count, int steps,
                               icosa_error *error) {
  for (int first = 0; first < count && !is_decided(self); first += BATCH) {
    const int batch = min_int(BATCH, count - first);
    icosa_error outcomes[BATCH];
#pragma omp parallel for num_threads(min_int(self->threads, BATCH)) schedule(dynamic)
    for (int i = 0; i < batch; i++)
      outcomes[i].status = run_trial(self, &trials[first + i], steps, &outcomes[i]);
    for (int i = 0; i < batch; i++) {
      const double rate = trials[first + i].growth.found;
      if (outcomes[i].status != ICOSA_OK) return (*error = outcomes[i]).status;
      if (rate > fmax(MIN_RATE, self->verdict->rate))
        *self->verdict = (stability_verdict){rate, rate * (double)self->domain->derived.steps,
                                             self->states[trials[first + i].state]};
    }
  }
  return ICOSA_OK;
}

static int by_falling_suspicion(const void *a, const void *b) {
  return compare_doubles(&((const wave_trial *)b)->growth.suspected,
                         &((const wave_trial *)a)->growth.suspected);
}

/* Half of the work goes into a first look at many waves, and half into the most suspect of them. */
static icosa_status judge_waves(const analysis *self, int axes, icosa_error *error) {
  enum { MIN_STEPS = 16, MAX_CLOSER = 8 };
  const double run_steps = (double)self->domain->derived.steps;
  const double affordable = WORK[min_int(max_int(axes, 1), 3) - 1] / 2 /
                            bloch_work(self->domain, &self->collisions[0], axes);
  const int steps = (int)fmax(MIN_STEPS, fmin(FIRST_STEPS, fmin(run_steps, affordable / 2)));
  wave_trial trials[MAX_TRIALS];
  const int count =
      list_trials(self, axes, (int)fmin(fmin(MAX_TRIALS, run_steps), affordable / steps), trials);
  TRY(run_trials(self, trials, count, steps, error));
  const int closer = (int)fmin(fmin(CLOSER_STEPS, run_steps / 2), affordable / 2);
  if (closer < 2 * steps || self->verdict->rate * steps > 4) return ICOSA_OK;
  qsort(trials, (size_t)count, sizeof *trials, by_falling_suspicion);
  return run_trials(self, trials, min_int(min_int(count, MAX_CLOSER), (int)(affordable / closer)),
                    closer, error);
}

icosa_status judge_stability(const flow_domain *domain, const expected_states *expected, bool hasty,
                             int threads, stability_verdict *verdict, icosa_error *error) {
  *verdict = (stability_verdict){0};
  analysis self = {.domain = domain, .hasty = hasty, .threads = threads, .verdict = verdict};
  arena memory = {0};
  icosa_status status = choose_states(&self, expected, &memory, error);
  for (int axes = 1; axes <= domain->set.dimensions && status == ICOSA_OK && !is_decided(&self);
       axes++)
    status = judge_waves(&self, axes, error);
  arena_free(&memory);
  return status;
}
