#include "solver/trials/trial.h"

#include "backend/block.h"
#include "base/error.h"
#include "base/text.h"
#include "kernels/physics/averages.h"
#include "parallel/ranks.h"
#include "problem/automatic.h"
#include "problem/half_precision.h"
#include "problem/layers.h"
#include "solver/backends.h"
#include "solver/private.h"
#include "solver/trials/trial_mesh.h"
#include "solver/trials/trial_samples.h"

#include <stdio.h>
#include <string.h>

/* A NaN counts as the largest difference. */
static void note_difference(double a, double b, double *largest) {
  *largest = isnan(a - b) ? INFINITY : fmax(*largest, fabs(a - b));
}

/* By how much a moment magnifies the rounding of the populations: all are divided by the density,
 * and the sensor is the squared stress times the cubed spacing. */
static double gain_at(const flow_domain *domain, const flow_block *flow, int64_t index) {
  const step_plan *plan = flow->plan;
  const int64_t nodes = count_nodes(&flow->nodes);
  const double spacing = domain->grid->smallest_cell[0] / domain->grid->cell.stride /
                         (domain->unit.speed * domain->unit.time);
  const double sensor = index / nodes == MOMENT_SENSOR ? plan_get(plan, flow->moments, index) : 0;
  return fmax(1, sqrt(sensor * pow(spacing, 3))) /
         fmin(1, 1 + plan_get(plan, flow->moments, index % nodes));
}

/* Compares the loads as the velocity that they would give the whole box in one step. Torques act at
 * an arm of the box's length. */
static icosa_status compare_loads(icosa_solver *const pair[2], double *largest,
                                  icosa_error *error) {
  const flow_domain *domain = &pair[0]->domain;
  const double side = domain->grid->length[0],
               scale = domain->unit.time / pow(side, domain->set.dimensions);
  for (int body = 0; body < domain->problem.body_count; body++) {
    icosa_loads loads[2];
    TRY(icosa_solver_loads(pair[0], body, &loads[0], error));
    TRY(icosa_solver_loads(pair[1], body, &loads[1], error));
    note_difference(scale * loads[0].heat_flow, scale * loads[1].heat_flow, largest);
    for (int a = 0; a < 3; a++) {
      note_difference(scale * loads[0].force[a], scale * loads[1].force[a], largest);
      note_difference(scale / side * loads[0].torque[a], scale / side * loads[1].torque[a],
                      largest);
    }
  }
  return ICOSA_OK;
}

/* The order picks the axes to average over, so that the trials differ in them. */
static icosa_status compare_statistics(icosa_solver *const pair[2], double weight, arena *memory,
                                       double *largest, icosa_error *error) {
  enum { SAMPLES = 2 };
  const flow_domain *domain = &pair[0]->domain;
  const int width = PLAIN_SUMS * (1 + domain->problem.fluid.compressible);
  bool averaged[3] = {false};
  for (int a = domain->grid->mesh ? 2 : 0; a < domain->set.dimensions; a++)
    averaged[a] = domain->grid->periodic[a] && (domain->problem.order + 3) >> a & 1;
  flow_sums found[2];
  for (int s = 0; s < 2; s++) {
    const flow_view view = solver_view(pair[s]);
    TRY(view_begin_sums(&view, averaged, width, memory, &found[s], error));
    for (int i = 0; i < SAMPLES; i++)
      TRY(view_add_sample(&view, &found[s], error));
    TRY(view_copy_sums(&view, &found[s], TO_HOST, error));
  }
  for (int64_t i = 0; i < count_nodes(&found[0].held) * width; i++) {
    const double expected = found[1].request.sums[i],
                 scale = weight / fmax(SAMPLES, fabs(expected));
    note_difference(scale * found[0].request.sums[i], scale * expected, largest);
  }
  return ICOSA_OK;
}

/* With the central collision in 3-D, the GPU's graphs leave out a call's first and last step. */
static int steps_of(const trial *t) {
  if (t->steps) return t->steps;
  return t->cells[2] && t->scheme.collision == ICOSA_CENTRAL ? 5 : 4;
}

/* By default there is one pause, after the first step. That gives calls with an odd and an even
 * start, and calls both shorter and longer than a fused group of steps. */
static icosa_status step_with_pauses(const trial *t, icosa_solver *solver, icosa_error *error) {
  const uint64_t pauses = t->steps ? t->pauses : 1;
  solver->engine->acts_large = true;
  if (t->no_graphs) solver->engine->uses_graphs = false;
  for (int step = 1; step <= steps_of(t); step++) {
    const bool pause = step <= 64 && pauses >> (step - 1) & 1;
    if (pause || step == steps_of(t)) TRY(solver_advance(solver, step - solver->state.step, error));
    if (pause) TRY(solver_check(solver, error));
    if (pause && t->averages)
      TRY(solver->engine->ops->update_mean(solver->engine, (mean_task){1, false}, error));
  }
  if (t->averages)
    TRY(solver->engine->ops->update_mean(solver->engine, (mean_task){pauses ? 0.6 : 1, true},
                                         error));
  return t->may_diverge ? solver_check(solver, error) : ICOSA_OK;
}

static icosa_status compare_in_box(icosa_solver *const pair[2], arena *memory, double *largest,
                                   icosa_error *error) {
  const node_range all = plan_range(pair[0]->plan);
  const int64_t count = count_nodes(&all) * pair[0]->plan->moments;
  flow_block flow[2];
  for (int s = 0; s < 2; s++) {
    TRY(pair[s]->engine->ops->grow_mass(pair[s]->engine, 0.01, error));
    TRY(block_read(pair[s]->engine, all, memory, &flow[s], error));
  }
  for (int64_t i = 0; i < count; i++) {
    const double weight = 1 / gain_at(&pair[1]->domain, &flow[1], i);
    note_difference(weight * plan_get(pair[0]->plan, flow[0].moments, i),
                    weight * plan_get(pair[1]->plan, flow[1].moments, i), largest);
  }
  TRY(compare_loads(pair, largest, error));
  return compare_samples(pair[0], memory, largest, error);
}

static icosa_status compare_solvers(const trial *t, icosa_solver *const pair[2], arena *memory,
                                    double *largest, icosa_error *error) {
  double totals[2][TOTALS];
  *largest = 0;
  TRY(step_with_pauses(t, pair[0], error));
  TRY((t->mesh ? compare_on_mesh : compare_in_box)(pair, memory, largest, error));
  for (int s = 0; s < 2; s++)
    TRY(solver_measure(pair[s], totals[s], error));
  const double least_density = fmin(1, 1 - totals[1][MAX_DENSITY_DEFICIT]);
  for (int i = 0; i < TOTALS; i++) {
    const double weight = i < MEANS ? 1 : least_density;
    note_difference(weight * totals[0][i], weight * totals[1][i], largest);
  }
  TRY(compare_statistics(pair, least_density, memory, largest, error));
  return ranks_max(largest, 1, error);
}

static void name_trial(const trial *t, const icosa_solver *solver, icosa_selftest_result *result) {
  static const char *const sides[] = {"",           ", channel",   ", cavity",  ", open",
                                      ", mirrored", ", driven",    ", patched", ", free stream",
                                      ", tube",     ", boundaries"};
  const icosa_derived *d = &solver->info.derived;
  char scheme[320], rules[64] = "";
  for (int i = 0; i < 2 * d->dimensions && t->sides == TRIAL_MIXED; i++)
    text_append(rules, sizeof rules, " %x%s", t->mix.kinds[i / 2][i % 2],
                t->mix.changing[i / 2][i % 2] ? "t" : "");
  snprintf(result->description, sizeof result->description,
           "%.40s %s, order %d, %dx%dx%d%s%s%s%s%s%s%s%s%s%s%s, %d steps at CFL %.3g, %s",
           solver->plan->set.name, t->compressible ? "compressible" : "isothermal", t->order,
           d->nodes[0], d->nodes[1], d->nodes[2],
           !t->mesh   ? ""
           : t->slips ? ", mesh with slip"
                      : ", mesh",
           t->cfl == 0    ? ", on-lattice"
           : t->stretched ? ", stretched"
                          : "",
           sides[t->sides], rules, d->layer_nodes ? ", layers" : "", t->mix.force ? ", force" : "",
           t->mix.sponge ? ", sponge" : "",
           t->bodies > TRIAL_TWO_BODIES ? ", moving bodies"
           : t->bodies                  ? ", bodies"
                                        : "",
           t->rough ? ", jump" : "", t->bulk_viscosity > 0 ? ", bulk viscosity" : "",
           t->averages ? ", mean" : "", steps_of(t), d->cfl,
           icosa_scheme_text(&d->scheme, d->dimensions, scheme, sizeof scheme));
}

/* Without the review of icosa_solver_create, which would itself run a trial on a GPU. */
static icosa_status create_unreviewed(const icosa_problem *problem, const icosa_options *given,
                                      icosa_solver **solver, icosa_error *error) {
  icosa_options options;
  flow_domain domain = {0};
  icosa_status status = resolve_options(given, &options, error);
  if (status == ICOSA_OK) status = domain_create(problem, options.precision, &domain, error);
  if (status == ICOSA_OK) status = apply_given_scheme(&domain, &domain.given, error);
  if (status == ICOSA_OK) status = choose_layers(&domain, NULL, NULL, error);
  if (status == ICOSA_OK) status = subdomain_estimate(&domain, NULL, &options, error);
  status = icosa_ranks_agree(status, error);
  if (status == ICOSA_OK) status = solver_create_on(&domain, &options, solver, error);
  domain_free(&domain);
  return status;
}

/* Rounding adds up over the steps, and at a jump the limiter and the sensor magnify it. */
static double tolerance_of(const trial *t, icosa_precision precision) {
  static const double in_four_steps[] = {
      [ICOSA_DOUBLE] = 1e-12, [ICOSA_SINGLE] = 5e-6, [ICOSA_HALF] = 3e-3};
  return in_four_steps[precision] * (t->rough ? 10 : 1) * fmax(1, t->steps / 4.0);
}

icosa_status trial_run(const trial *t, const icosa_options *options, icosa_backend against,
                       icosa_selftest_result *result, icosa_error *error) {
  trial_problem described;
  trial_describe(t, &described);
  *result = (icosa_selftest_result){.skipped = options->precision == ICOSA_HALF &&
                                               obstacle_to_half(&described.problem, options->path)};
  if (result->skipped) return ICOSA_OK;
  icosa_solver *pair[2] = {0};
  arena memory = {0};
  icosa_status status = create_unreviewed(
      &described.problem, &(icosa_options){.backend = against, .threads = 1}, &pair[1], error);
  *result = (icosa_selftest_result){.skipped = status == ICOSA_BAD_INPUT && ranks_count() > 1};
  if (status == ICOSA_OK) status = icosa_ranks_agree(step_with_pauses(t, pair[1], error), error);
  described.nudge = t->nudge;
  result->skipped |= status == ICOSA_DIVERGED && t->may_diverge;
  if (status == ICOSA_OK) status = create_unreviewed(&described.problem, options, &pair[0], error);
  if (status == ICOSA_OK) {
    name_trial(t, pair[0], result);
    result->tolerance = tolerance_of(t, options->precision);
    status =
        icosa_ranks_agree(compare_solvers(t, pair, &memory, &result->difference, error), error);
  }
  arena_free(&memory);
  icosa_solver_destroy(pair[0]);
  icosa_solver_destroy(pair[1]);
  return status;
}
