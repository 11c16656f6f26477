#include "tools/trial.h"

#include "base/error.h"
#include "output/statistics.h"
#include "parallel/ranks.h"
#include "solver/patch.h"
#include "tools/trial_samples.h"

#include <stdio.h>

/* Of order 1 in every quantity, with no symmetry, and never a whole wave in the box. */
static icosa_status uneven_flow(void *context, const double x[3], double time, icosa_state *state,
                                icosa_error *error) {
  (void)error;
  const icosa_problem *problem = context;
  state->density = 1.2 + 0.1 * cos(x[0] + 2 * x[1] - x[2] + time);
  state->velocity[0] = 0.15 + 0.2 * sin(x[0] + 0.3) * cos(x[1] + x[2] + time);
  state->velocity[1] = -0.1 + 0.15 * cos(x[0] - x[2]) * sin(x[1] + 1);
  if (problem->axes[2].cells) state->velocity[2] = 0.05 + 0.1 * sin(x[0] + x[1]) * cos(x[2] + 2);
  if (problem->fluid.compressible) state->temperature = 1.05 + 0.1 * sin(2 * x[0] - x[1] + x[2]);
  return ICOSA_OK;
}

static icosa_status rough_flow(void *context, const double x[3], double time, icosa_state *state,
                               icosa_error *error) {
  TRY(uneven_flow(context, x, time, state, error));
  if (x[0] + 0.3 * x[1] > 3.3) state->density /= 12;
  return ICOSA_OK;
}

static icosa_status wavering_number(void *context, const double x[3], double time, double value[3],
                                    icosa_error *error) {
  (void)context, (void)error;
  value[0] = 1.2 + 0.05 * sin(x[0] - x[1] + 2 * x[2] + time);
  return ICOSA_OK;
}

static icosa_status wavering_along_x(void *context, const double x[3], double time, double value[3],
                                     icosa_error *error) {
  TRY(wavering_number(context, x, time, value, error));
  value[0] -= 1.19;
  return ICOSA_OK;
}

/* The same everywhere at first, for more steps or fewer from trial to trial. */
static icosa_status spreading_force(void *context, const double x[3], double time, double value[3],
                                    icosa_error *error) {
  if (time < 0.3) return wavering_along_x(context, (double[3]){0}, 10 * time, value, error);
  return x ? wavering_along_x(context, x, time, value, error) : ICOSA_BAD_INPUT;
}

static icosa_status in_first_part(void *context, const double x[3], double time, double value[3],
                                  icosa_error *error) {
  (void)context, (void)time, (void)error;
  value[0] = x[0] + x[1] < 2.5;
  return ICOSA_OK;
}

static icosa_status in_lower_part(void *context, const double x[3], double time, double value[3],
                                  icosa_error *error) {
  return in_first_part(context, (double[]){0, x[1], 0}, time, value, error);
}

static void describe_driven(const trial *t, icosa_problem *problem) {
  const icosa_formula number = {.function = wavering_number},
                      along_x = {.function = wavering_along_x}, none = {0};
  icosa_boundary(*sides)[2] = problem->boundaries;
  sides[0][0] = (icosa_boundary){
      .type = ICOSA_TOTAL_INFLOW, .pressure = 1.4, .temperature = t->compressible ? 1.1 : 0};
  sides[0][1] = (icosa_boundary){.type = ICOSA_FIXED_PRESSURE, .pressure_formula = number};
  sides[1][0] = (icosa_boundary){.type = ICOSA_WALL,
                                 .velocity_formula = along_x,
                                 .temperature_formula = t->compressible ? number : none};
  sides[1][1] = (icosa_boundary){.type = ICOSA_WALL, .heat_flux = t->compressible ? 1e-4 : 0};
  problem->acceleration_formula =
      (icosa_formula){.function = spreading_force, .may_be_uniform = true};
  problem->sponges[0][1] = problem->sponges[1][0] =
      (icosa_sponge){.width = 2, .strength = 1, .flow = problem->initial};
}

static void describe_patched(trial_problem *described) {
  icosa_problem *problem = &described->problem;
  icosa_boundary(*sides)[2] = problem->boundaries, *rest = described->patches;
  const icosa_formula where = {.function = in_first_part, .steady = true};
  rest[0] = rest[1] = (icosa_boundary){.type = ICOSA_WALL};
  sides[0][0] = (icosa_boundary){
      .type = ICOSA_INFLOW, .state = problem->initial, .where = where, .next = &rest[0]};
  sides[0][1] = (icosa_boundary){.type = ICOSA_OUTFLOW, .pressure = 1.2};
  sides[1][0] = (icosa_boundary){.type = ICOSA_EXTRAPOLATE, .where = where, .next = &rest[1]};
  sides[1][1] = (icosa_boundary){.type = ICOSA_FAR_FIELD, .state = problem->initial};
  if (!problem->axes[2].cells) return;
  sides[2][0] = rest[0];
  sides[2][1] = (icosa_boundary){.type = ICOSA_WALL, .velocity_formula.function = wavering_along_x};
}

static void describe_stream(trial_problem *described) {
  icosa_problem *problem = &described->problem;
  icosa_boundary(*sides)[2] = problem->boundaries;
  const icosa_state stream = {
      1.2, {0.15, -0.05}, .temperature = problem->fluid.compressible ? 1.05 : 0};
  described->patches[0] = sides[0][0] = sides[1][0] = sides[1][1] =
      (icosa_boundary){.type = ICOSA_FAR_FIELD, .state.uniform = stream};
  sides[0][1] = (icosa_boundary){.type = ICOSA_OUTFLOW,
                                 .where = {.function = in_lower_part, .steady = true},
                                 .next = described->patches};
}

static void describe_sides(const trial *t, trial_problem *described) {
  icosa_problem *problem = &described->problem;
  icosa_boundary(*sides)[2] = problem->boundaries;
  const icosa_boundary wall = {.type = ICOSA_WALL}, outflow = {.type = ICOSA_OUTFLOW};
  const icosa_boundary inflow = {.type = ICOSA_INFLOW, .state = problem->initial};
  const double heated = t->compressible ? 1.1 : 0;
  const int last = t->cells[2] ? 2 : 1;
  switch (t->sides) {
  case TRIAL_CHANNEL:
    sides[1][0] = (icosa_boundary){.type = ICOSA_WALL, .temperature = heated};
    sides[1][1] = (icosa_boundary){.type = ICOSA_WALL, .velocity = {0.1}};
    problem->acceleration[0] = 0.02, problem->acceleration[1] = -0.01;
    problem->mass_flux = (icosa_mass_flux){true, 0, 0.2};
    break;
  case TRIAL_CAVITY:
    for (int a = 0; a <= last; a++)
      sides[a][0] = sides[a][1] = wall;
    sides[0][1] = (icosa_boundary){.type = ICOSA_WALL, .velocity = {0, 0.1}, .temperature = heated};
    break;
  case TRIAL_OPEN:
    sides[0][0] = sides[last][1] = inflow;
    sides[0][1] = sides[last][0] = outflow;
    problem->sponges[0][1] = problem->sponges[1][0] =
        (icosa_sponge){.width = 2,
                       .strength = 3,
                       .state = {.density = 1.1, .velocity = {0.1, 0.05}, .temperature = heated}};
    break;
  case TRIAL_MIRRORED:
    sides[0][0] = sides[0][1] = sides[last][0] = (icosa_boundary){.type = ICOSA_SYMMETRY};
    sides[last][1] = wall;
    break;
  case TRIAL_DRIVEN:
    describe_driven(t, problem);
    break;
  case TRIAL_PATCHED:
    describe_patched(described);
    break;
  case TRIAL_STREAM:
    describe_stream(described);
    break;
  case TRIAL_TUBE:
    sides[0][0] = inflow, sides[0][1] = outflow;
    break;
  case TRIAL_PERIODIC:
    break;
  }
}

static void describe_bodies(const trial *t, trial_problem *described) {
  const bool spatial = t->cells[2];
  const double share = 0.1,
               radius = 2 * M_PI * (spatial ? cbrt(0.75 * share / M_PI) : sqrt(share / M_PI));
  icosa_body *ball = described->bodies;
  *ball = (icosa_body){.name = "ball", .center = {3, 3.3, spatial ? 2.9 : 0}, .radius = radius};
  described->problem.bodies = ball, described->problem.body_count = (int)t->bodies;
  if (t->bodies != TRIAL_TWO_BODIES) return;
  ball->spin[2] = 0.05, ball->temperature = t->compressible ? 1.1 : 0;
  described->bodies[1] = (icosa_body){.name = "box",
                                      .shape = ICOSA_BOX,
                                      .from = {-1, 0.5},
                                      .to = {1.5, 2, spatial ? 3 : 0},
                                      .rotate[2] = 10};
}

void trial_describe(const trial *t, trial_problem *described) {
  icosa_problem *problem = &described->problem;
  *problem = (icosa_problem){
      .velocity_set = t->set,
      .order = t->order,
      .scheme = t->scheme,

      .fluid = {.compressible = t->compressible,
                .sound_speed = 1,
                .kinematic_viscosity = 0.02,
                .gamma = t->monatomic ? 1 + 2.0 / (t->cells[2] ? 3 : 2) : 1.4,
                .prandtl = 0.75,
                .dynamic_viscosity = t->scheme.shock_capturing ? 1e-4 : 0.02,
                .reference_temperature = 1,
                .viscosity_law = t->law,
                .law_parameter = 0.6},
      .time = {.cfl = t->cfl, .on_lattice = t->cfl == 0},
      .initial = {.function = t->rough ? rough_flow : uneven_flow, .context = problem}};
  for (int a = 0; a < 3; a++) {
    const double length = t->cfl == 0 ? 0.5 * t->cells[a] : 2 * M_PI;
    problem->axes[a] =
        (icosa_axis){0, length, t->cells[a], t->stretched ? described->edges[a] : NULL};
    for (int i = 0; t->stretched && t->cells[a] && i <= t->cells[a]; i++)
      described->edges[a][i] =
          length * i / t->cells[a] + (0.6 - 0.15 * a) * sin(2 * M_PI * i / t->cells[a]);
  }
  describe_sides(t, described);
  describe_bodies(t, described);
}

/* A NaN counts as the largest difference. */
static void note_difference(double a, double b, double *largest) {
  *largest = isnan(a - b) ? INFINITY : fmax(*largest, fabs(a - b));
}

/* By how much a moment magnifies the rounding of the populations: all are divided by the density,
 * and the sensor is the squared stress times the cubed spacing. */
static double gain_at(const flow_patch *flow, int64_t index) {
  const flow_domain *domain = &flow->solver->domain;
  const step_plan *plan = &flow->solver->plan;
  const int64_t nodes = box_nodes(&flow->nodes);
  const double spacing = axis_smallest_cell(&domain->axes[0]) / domain->axes[0].cell.stride /
                         (domain->unit.speed * domain->unit.time);
  const double sensor = index / nodes == MOMENT_SENSOR ? plan_get(plan, flow->moments, index) : 0;
  return fmax(1, sqrt(sensor * pow(spacing, 3))) /
         fmin(1, 1 + plan_get(plan, flow->moments, index % nodes));
}

/* As the velocity that they would give the whole box in a step, at an arm of its side. */
static icosa_status compare_loads(icosa_solver *const pair[2], double *largest,
                                  icosa_error *error) {
  const flow_domain *domain = &pair[0]->domain;
  const double side = axis_length(&domain->axes[0]),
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

static icosa_status sample_twice(const icosa_statistics *wanted, icosa_solver *solver,
                                 flow_statistics *statistics, icosa_error *error) {
  TRY(statistics_create(wanted, solver, statistics, error));
  TRY(statistics_sample(statistics, solver, error));
  TRY(statistics_sample(statistics, solver, error));
  return statistics_fetch(statistics, error);
}

/* The order picks the axes to average over, so that the trials differ in them. */
static icosa_status compare_statistics(icosa_solver *const pair[2], double weight, double *largest,
                                       icosa_error *error) {
  const flow_domain *domain = &pair[0]->domain;
  icosa_statistics wanted = {.enabled = true, .favre = domain->problem.fluid.compressible};
  for (int a = 0; a < domain->set.dimensions; a++)
    wanted.averaged[a] = domain->axes[a].periodic && (domain->problem.order + 3) >> a & 1;
  flow_statistics found[2] = {0};
  icosa_status status = sample_twice(&wanted, pair[0], &found[0], error);
  if (status == ICOSA_OK) status = sample_twice(&wanted, pair[1], &found[1], error);
  const int64_t count = status == ICOSA_OK ? box_nodes(&found[0].held) * found[0].width : 0;
  for (int64_t i = 0; i < count; i++) {
    const double scale = weight / fmax(found[1].samples, fabs(found[1].sums[i]));
    note_difference(scale * found[0].sums[i], scale * found[1].sums[i], largest);
  }
  arena_free(&found[0].memory);
  arena_free(&found[1].memory);
  return status;
}

static icosa_status compare_solvers(icosa_solver *const pair[2], int steps, arena *memory,
                                    double *largest, icosa_error *error) {
  const box all = plan_box(&pair[0]->plan);
  const int64_t count = box_nodes(&all) * pair[0]->plan.moments;
  flow_patch flow[2];
  double totals[2][TOTALS];
  for (int s = 0; s < 2; s++) {
    /* Odd and even starts, and calls both shorter and longer than a fused group of steps. */
    TRY(icosa_solver_advance(pair[s], 1, error));
    TRY(icosa_solver_advance(pair[s], steps - 1, error));
    TRY(pair[s]->engine->ops->grow_mass(pair[s]->engine, 0.01, error));
    void *values = ARENA_NEW(memory, double, count);
    if (!values) return OUT_OF_MEMORY(error);
    TRY(patch_read(pair[s], &all, values, &flow[s], error));
    TRY(solver_measure(pair[s], totals[s], error));
  }
  *largest = 0;
  for (int64_t i = 0; i < count; i++) {
    const double weight = 1 / gain_at(&flow[1], i);
    note_difference(weight * plan_get(&pair[0]->plan, flow[0].moments, i),
                    weight * plan_get(&pair[1]->plan, flow[1].moments, i), largest);
  }
  const double least_density = fmin(1, 1 - totals[1][MAX_DENSITY_DEFICIT]);
  for (int i = 0; i < TOTALS; i++) {
    const double weight = i < MEANS ? 1 : least_density;
    note_difference(weight * totals[0][i], weight * totals[1][i], largest);
  }
  TRY(compare_loads(pair, largest, error));
  TRY(compare_statistics(pair, least_density, largest, error));
  TRY(compare_samples(pair[0], memory, largest, error));
  return ranks_max(largest, 1, error);
}

static void name_trial(const trial *t, const icosa_solver *solver, icosa_selftest_result *result) {
  static const char *const sides[] = {"",          ", channel",     ", cavity",
                                      ", open",    ", mirrored",    ", driven",
                                      ", patched", ", free stream", ", tube"};
  static const char *const streaming[] = {"", ", projection", ", damped"}, *const collision[] = {
                                                                               "", ", regularized",
                                                                               ", central"};
  const int *nodes = solver->info.derived.nodes;
  snprintf(result->description, sizeof result->description,
           "%.40s %s, order %d, %dx%dx%d%s%s%s%s%s%s%s%s%s", solver->plan.set.name,
           t->compressible ? "compressible" : "isothermal", t->order, nodes[0], nodes[1], nodes[2],
           t->cfl == 0    ? ", on-lattice"
           : t->stretched ? ", stretched"
                          : "",
           sides[t->sides], streaming[t->scheme.streaming], collision[t->scheme.collision],
           t->scheme.shock_capturing ? ", sensor" : "", t->scheme.positivity ? ", limiter" : "",
           t->scheme.frame[0] != 0 ? ", frame" : "", t->bodies ? ", bodies" : "",
           t->scheme.subgrid ? ", subgrid" : "");
}

/* With the central collision in 3-D, the GPU's graphs leave out a call's first and last step. */
static int steps_of(const trial *t) {
  if (t->sides == TRIAL_STREAM) return 14;
  return t->cells[2] && t->scheme.collision == ICOSA_CENTRAL ? 5 : 4;
}

icosa_status trial_run(const trial *t, const icosa_options *options, icosa_selftest_result *result,
                       icosa_error *error) {
  trial_problem described;
  trial_describe(t, &described);
  icosa_solver *pair[2] = {0};
  arena memory = {0};
  icosa_status status = icosa_solver_create(
      &described.problem, &(icosa_options){.backend = ICOSA_REFERENCE, .threads = 1}, &pair[1],
      error);
  *result = (icosa_selftest_result){.skipped = status == ICOSA_BAD_INPUT && ranks_count() > 1};
  if (status == ICOSA_OK)
    status = icosa_solver_create(&described.problem, options, &pair[0], error);
  if (status == ICOSA_OK) {
    name_trial(t, pair[0], result);
    /* At a jump, the limiter and the sensor magnify rounding in either precision. */
    result->tolerance = (options->precision == ICOSA_SINGLE ? 5e-6 : 1e-12) * (t->rough ? 10 : 1);
    status = icosa_ranks_agree(
        compare_solvers(pair, steps_of(t), &memory, &result->difference, error), error);
  }
  arena_free(&memory);
  icosa_solver_destroy(pair[0]);
  icosa_solver_destroy(pair[1]);
  return status;
}
