/* The problems of the trials. */
#include "solver/trials/trial.h"

#include "base/error.h"
#include "solver/trials/trial_mesh.h"

#include <math.h>

/* Of order 1 in every quantity, with no symmetry, and never a whole wave in the box. */
static icosa_status uneven_flow(void *context, const double x[3], double time, icosa_state *state,
                                icosa_error *error) {
  (void)error;
  const icosa_problem *problem = context;
  state->density = 1.2 + 0.1 * cos(x[0] + 2 * x[1] - x[2] + time);
  state->density +=
      ((const trial_problem *)context)->nudge * sin(997.3 * (x[0] + 1.7 * x[1] + 2.9 * x[2]));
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
      (icosa_sponge){.width = 2, .strength = 1, .state = problem->initial};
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

static icosa_status in_stripe(void *context, const double x[3], double time, double value[3],
                              icosa_error *error) {
  (void)time, (void)error;
  const int *stripe = context;
  value[0] = (int)(0.83 * (x[0] + x[1] + stripe[2] * x[2]) + 0.1) % stripe[1] == stripe[0];
  return ICOSA_OK;
}

static icosa_status wavering_along_y(void *context, const double x[3], double time, double value[3],
                                     icosa_error *error) {
  TRY(wavering_along_x(context, x, time, value, error));
  value[1] = value[0], value[0] = 0;
  return ICOSA_OK;
}

static icosa_boundary boundary_of_kind(const icosa_problem *problem, face_kind kind, int axis,
                                       bool changing) {
  const double heat = problem->fluid.compressible ? 1.05 : 0;
  const icosa_formula number = {.function = wavering_number, .steady = !changing}, none = {0},
                      sliding = {.function = axis ? wavering_along_x : wavering_along_y,
                                 .steady = !changing};
  const icosa_flow flow = {
      .function = uneven_flow, .context = (void *)problem, .steady = !changing};
  const icosa_boundary of_kind[FACE_KINDS] = {
      [FACE_SYMMETRY] = {.type = ICOSA_SYMMETRY},
      [FACE_WALL] = {.type = ICOSA_WALL},
      [FACE_MOVING_WALL] = {.type = ICOSA_WALL, .velocity_formula = sliding},
      [FACE_HEATED_WALL] = {.type = ICOSA_WALL,
                            .heat_flux = 1e-6,
                            .velocity_formula = changing ? sliding : none},
      [FACE_ISOTHERMAL_WALL] = {.type = ICOSA_WALL, .temperature_formula = number},
      [FACE_PRESSURE] = {.type = ICOSA_FIXED_PRESSURE, .pressure_formula = number},
      [FACE_TOTAL_INFLOW] = {.type = ICOSA_TOTAL_INFLOW,
                             .pressure_formula = number,
                             .temperature = heat},
      [FACE_INFLOW] = {.type = ICOSA_INFLOW, .state = flow},
      [FACE_OUTFLOW] = {.type = ICOSA_OUTFLOW, .pressure_formula = number},
      [FACE_EXTRAPOLATE] = {.type = ICOSA_EXTRAPOLATE},
      [FACE_FAR_FIELD] = {.type = ICOSA_FAR_FIELD, .state = flow}};
  return of_kind[kind];
}

static void describe_mixed(const trial *t, trial_problem *described) {
  const trial_mix *mix = &t->mix;
  icosa_problem *problem = &described->problem;
  for (int i = 0, used = 0; i < 6; i++) {
    const unsigned kinds = mix->kinds[i / 2][i % 2];
    const int count = __builtin_popcount(kinds);
    icosa_boundary *b = &problem->boundaries[i / 2][i % 2];
    for (int kind = 0, place = 0; kind < FACE_KINDS; kind++) {
      if (!(kinds >> kind & 1)) continue;
      *b = boundary_of_kind(problem, kind, i / 2, mix->changing[i / 2][i % 2]);
      if (place + 1 == count) break;
      int *stripe = described->stripes[used];
      stripe[0] = place++, stripe[1] = count, stripe[2] = !t->mesh;
      b->where = (icosa_formula){in_stripe, stripe, .steady = true};
      b->next = &described->patches[used];
      b = &described->patches[used++];
    }
  }
  if (mix->force == TRIAL_CONSTANT)
    problem->acceleration[0] = 0.02, problem->acceleration[1] = -0.01;
  if (mix->force == TRIAL_VARYING)
    problem->acceleration_formula =
        (icosa_formula){.function = spreading_force, .may_be_uniform = true};
  if (mix->sponge == TRIAL_ABSENT) return;
  problem->sponges[0][1] = (icosa_sponge){
      .width = 2, .strength = 1, .state.uniform = {.density = 1.1, .velocity = {0.1, 0.05}}};
  if (mix->sponge == TRIAL_VARYING)
    problem->sponges[0][1].state = (icosa_flow){.function = uneven_flow, .context = problem};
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
    problem->sponges[0][1] = problem->sponges[1][0] = (icosa_sponge){
        .width = 2,
        .strength = 3,
        .state.uniform = {.density = 1.1, .velocity = {0.1, 0.05}, .temperature = heated}};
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
  case TRIAL_MIXED:
    describe_mixed(t, described);
    break;
  case TRIAL_PERIODIC:
    break;
  }
}

static bool can_absorb(const icosa_boundary *b) {
  const bool is_steady = (!b->state.function || b->state.steady) &&
                         (!b->pressure_formula.function || b->pressure_formula.steady);
  return is_steady && (b->type == ICOSA_OUTFLOW || b->type == ICOSA_FAR_FIELD) &&
         (!b->next || can_absorb(b->next));
}

static icosa_status swaying(void *context, const double x[3], double time, double value[3],
                            icosa_error *error) {
  (void)context, (void)x, (void)error;
  value[0] = 0.11 * time, value[1] = 0.07 * sin(time);
  return ICOSA_OK;
}

/* About z, by the factor that the context points to. */
static icosa_status turning(void *context, const double x[3], double time, double value[3],
                            icosa_error *error) {
  (void)x, (void)error;
  value[2] = *(const double *)context * sin(time + 1);
  return ICOSA_OK;
}

static void describe_bodies(const trial *t, trial_problem *described) {
  const bool spatial = t->cells[2];
  const double share = 0.1,
               radius = 2 * M_PI * (spatial ? cbrt(0.75 * share / M_PI) : sqrt(share / M_PI));
  icosa_body *ball = described->bodies;
  *ball = (icosa_body){.name = "ball", .center = {3, 3.3, spatial ? 2.9 : 0}, .radius = radius};
  described->problem.bodies = ball,
  described->problem.body_count = t->bodies ? 2 - (int)t->bodies % 2 : 0;
  static const double degrees = 2, rate = 0.05;
  const icosa_formula sway = {.function = swaying},
                      turn = {.function = turning, .context = (void *)&degrees};
  if (t->bodies == TRIAL_MOVING_BALL) ball->motion_translate = sway, ball->motion_rotate = turn;
  if (described->problem.body_count < 2) return;
  ball->spin[2] = 0.05, ball->temperature = t->compressible ? 1.1 : 0;
  described->bodies[1] = (icosa_body){.name = "box",
                                      .shape = ICOSA_BOX,
                                      .from = {-1, 0.5},
                                      .to = {1.5, 2, spatial ? 3 : 0},
                                      .rotate[2] = 10};
  if (t->bodies == TRIAL_TWO_BODIES) return;
  icosa_body *box = ball + 1;
  ball->spin_formula = (icosa_formula){.function = turning, .context = (void *)&rate};
  box->motion_translate = sway, box->motion_rotate = turn, box->slip = true;
  box->heat_flux = t->compressible ? 1e-3 : 0;
}

void trial_describe(const trial *t, trial_problem *described) {
  icosa_problem *problem = &described->problem;
  described->nudge = 0;
  *problem = (icosa_problem){
      .velocity_set = t->set,
      .order = t->order,
      .scheme = t->scheme,
      .fluid = {.compressible = t->compressible,
                .sound_speed = 1,
                .kinematic_viscosity = 0.02,
                .gamma = t->monatomic ? 1 + 2.0 / (t->cells[2] ? 3 : 2) : 1.4,
                .prandtl = 0.75,
                .dynamic_viscosity = t->scheme.shock_capturing == ICOSA_ON ? 1e-4 : 0.02,
                .reference_temperature = 1,
                .viscosity_law = t->law,
                .law_parameter = 0.6,
                .has_bulk_viscosity = t->bulk_viscosity > 0,
                .bulk_viscosity = t->bulk_viscosity},
      .time = {.cfl = t->cfl, .on_lattice = t->cfl == 0, .steady = t->averages ? 1e-3 : 0},
      .initial = {.function = t->rough ? rough_flow : uneven_flow, .context = problem}};
  problem->scheme.manual = true;
  for (int a = 0; a < 3; a++) {
    const double length = t->cfl == 0 ? 0.5 * t->cells[a] : 2 * M_PI;
    problem->axes[a] =
        (icosa_axis){0, length, t->cells[a], .edges = t->stretched ? described->edges[a] : NULL};
    for (int i = 0; t->stretched && t->cells[a] && i <= t->cells[a]; i++)
      described->edges[a][i] =
          length * i / t->cells[a] + (0.6 - 0.15 * a) * sin(2 * M_PI * i / t->cells[a]);
  }
  describe_sides(t, described);
  for (int i = 0; i < 6 && !t->mesh; i++)
    if (can_absorb(&problem->boundaries[i / 2][i % 2]))
      problem->boundaries[i / 2][i % 2].layer = t->layer;
  describe_bodies(t, described);
  if (t->mesh) describe_mesh(t, described);
}
