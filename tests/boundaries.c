/* Walls, symmetry planes, open faces and sponges against exact solutions. */
#include "solver/trials/trial.h"
#include "suites.h"

static const icosa_boundary WALL = {.type = ICOSA_WALL}, OUTFLOW = {.type = ICOSA_OUTFLOW};

/* Between x = 0 and x = 1. */
static icosa_problem gap(const char *set, bool compressible, double viscosity, int cells,
                         icosa_boundary low, icosa_boundary high) {
  icosa_problem problem = line_problem(set, compressible, viscosity, cells);
  problem.axes[0].to = 1;
  problem.boundaries[0][0] = low, problem.boundaries[0][1] = high;
  return problem;
}

static const struct {
  const char *name;
  icosa_streaming streaming;
  bool half, held;
} channels[] = {{"forced, interpolation", ICOSA_INTERPOLATION, false, false},
                {"forced, projection", ICOSA_PROJECTION, false, false},
                {"half with a symmetry plane, interpolation", ICOSA_INTERPOLATION, true, false},
                {"half with a symmetry plane, projection", ICOSA_PROJECTION, true, false},
                {"held mass flux, interpolation", ICOSA_INTERPOLATION, false, true},
                {"held mass flux, projection", ICOSA_PROJECTION, false, true}};

TABLE_TEST(poiseuille_flow_has_its_parabola, channels) {
  const bool half = row->half, held = row->held;
  icosa_problem problem =
      gap("D2Q9", false, 0.01, 8, WALL, half ? (icosa_boundary){.type = ICOSA_SYMMETRY} : WALL);
  problem.scheme.streaming = row->streaming;
  const double width = half ? 2 : 1, peak = 0.03;
  problem.acceleration[1] = held ? 0 : 8 * 0.01 * peak / (width * width);
  problem.mass_flux = (icosa_mass_flux){held, 1, 2 * peak / 3};
  icosa_solver *solver = start(&problem);
  run_until(solver, 80 * width * width);
  for (int i = 0; i <= 10; i++)
    ASSERT_NEAR(value_at(solver, ICOSA_VELOCITY_Y, 0.1 * i, 0) / peak,
                0.4 * i / width * (1 - 0.1 * i / width), 0.005);
  icosa_solver_destroy(solver);
}

/* p = {the two walls' speeds, heating, whether x = 0 is adiabatic} */
FLOW(couette) {
  state->velocity[1] = p[0] + (p[1] - p[0]) * x[0];
  state->temperature = 1 + p[2] * (1 - x[0]) * (x[0] + p[3]);
  state->density = 1 / state->temperature;
}

static const struct {
  const char *name;
  double prandtl;
  bool adiabatic, moves; /* the wall at x = 0 */
} couette_flows[] = {{"isothermal walls, Pr 0.7", 0.7, false, false},
                     {"isothermal walls, Pr 2", 2, false, false},
                     {"an adiabatic wall at rest, Pr 0.7", 0.7, true, false},
                     {"an adiabatic wall at rest, Pr 2", 2, true, false},
                     {"an adiabatic wall that moves, Pr 0.7", 0.7, true, true},
                     {"an adiabatic wall that moves, Pr 2", 2, true, true}};

TABLE_TEST(couette_flow_heats_as_it_should, couette_flows) {
  const double speed = 0.5, prandtl = row->prandtl, heating = prandtl * speed * speed / 7,
               rise = row->adiabatic ? heating : heating / 4;
  const icosa_boundary low = {
      .type = ICOSA_WALL, .temperature = !row->adiabatic, .velocity = {0, row->moves ? -speed : 0}};
  const icosa_boundary high = {
      .type = ICOSA_WALL, .temperature = 1, .velocity = {0, row->moves ? 0 : speed}};
  icosa_problem problem = gap("D2Q19", true, 0.007, 4, low, high);
  problem.fluid.prandtl = prandtl;
  problem.initial = (icosa_flow){
      .function = couette,
      .context = (double[]){low.velocity[1], high.velocity[1], heating, row->adiabatic}};
  icosa_solver *solver = start(&problem);
  run_until(solver, (row->adiabatic ? 120 : 30) *
                        prandtl); /* twice the time in which a wrong profile decays */
  for (int i = 0; i <= 10; i++) {
    const double x = 0.1 * i, exact = heating * (row->adiabatic ? 1 - x * x : x * (1 - x));
    ASSERT_NEAR(value_at(solver, ICOSA_TEMPERATURE, x, 0) - 1, exact, 0.02 * rise);
  }
  icosa_solver_destroy(solver);
}

static const struct {
  const char *name;
  icosa_streaming streaming;
  bool isolated; /* no control acts on it, and it keeps its energy too */
} closed_boxes[] = {{"cavity, interpolation", ICOSA_INTERPOLATION, false},
                    {"cavity, projection", ICOSA_PROJECTION, false},
                    {"walls at rest, projection", ICOSA_PROJECTION, true}};

TABLE_TEST(a_closed_box_keeps_its_mass, closed_boxes) {
  const trial t = {
      "D2Q19", 3, {4, 3}, 1, true, true, .sides = TRIAL_CAVITY, .scheme.streaming = row->streaming};
  trial_problem described;
  trial_describe(&t, &described);
  if (row->isolated) described.problem.boundaries[0][1] = WALL;
  icosa_solver *solver = start(&described.problem);
  const icosa_diagnostics before = diagnose(solver);
  MUST(icosa_solver_advance(solver, 512, &error));
  ASSERT_NEAR(diagnose(solver).density, before.density, 1e-12);
  if (row->isolated) ASSERT_NEAR(diagnose(solver).total_energy, before.total_energy, 1e-11);
  icosa_solver_destroy(solver);
}

/* p = {gamma, mean velocity} */
FLOW(pulse) {
  const double wave = 1e-3 * exp(-pow((x[0] - 0.6) / 0.05, 2));
  *state =
      (icosa_state){1 + wave, {p[1] + sqrt(p[0]) * wave}, .temperature = 1 + (p[0] - 1) * wave};
}

static double largest_pressure_wave(icosa_solver *solver) {
  double largest = 0;
  for (int i = 0; i <= 100; i++)
    largest = fmax(largest, fabs(value_at(solver, ICOSA_PRESSURE, 0.01 * i, 0) - 1));
  return largest;
}

static const struct {
  const char *name;
  icosa_streaming streaming;
  bool compressible;
  double speed;
} pulses[] = {{"isothermal at rest, interpolation", ICOSA_INTERPOLATION, false, 0},
              {"gas at rest, interpolation", ICOSA_INTERPOLATION, true, 0},
              {"isothermal in a stream, interpolation", ICOSA_INTERPOLATION, false, 0.25},
              {"gas in a stream, interpolation", ICOSA_INTERPOLATION, true, 0.25},
              {"isothermal at rest, projection", ICOSA_PROJECTION, false, 0},
              {"gas at rest, projection", ICOSA_PROJECTION, true, 0},
              {"isothermal in a stream, projection", ICOSA_PROJECTION, false, 0.25},
              {"gas in a stream, projection", ICOSA_PROJECTION, true, 0.25}};

TABLE_TEST(sound_leaves_through_an_outflow, pulses) {
  const bool compressible = row->compressible;
  const double flow[] = {compressible ? 1.4 : 1, row->speed};
  icosa_problem problem =
      gap(compressible ? "D2Q19" : "D2Q9", compressible, 1e-5, 32,
          (icosa_boundary){.type = ICOSA_INFLOW, .state.uniform.velocity = {flow[1]}}, OUTFLOW);
  problem.scheme.streaming = row->streaming;
  problem.initial = (icosa_flow){.function = pulse, .context = (void *)flow};
  icosa_solver *solver = start(&problem);
  const double sent = largest_pressure_wave(solver);
  run_until(solver, 0.7);
  ck_assert_double_lt(largest_pressure_wave(solver), 0.05 * sent);
  icosa_solver_destroy(solver);
}

START_TEST(a_sponge_swallows_sound) {
  icosa_problem problem = gap("D2Q9", false, 1e-5, 32, WALL, WALL);
  problem.sponges[0][1] = (icosa_sponge){.width = 0.25, .strength = 60};
  problem.initial = (icosa_flow){.function = pulse, .context = (double[]){1, 0}};
  icosa_solver *solver = start(&problem);
  run_until(solver, 0.9);
  ck_assert_double_lt(largest_pressure_wave(solver), 2e-5);
  icosa_solver_destroy(solver);
}
END_TEST

static const struct {
  const char *name;
  double density, speed, initial_speed;
} inflows[] = {{"subsonic inflow", 1 / 1.05, 0.3, 0}, {"supersonic inflow", 1.1, 1.5, 1.4}};

TABLE_TEST(an_inflow_replaces_the_fluid, inflows) {
  const icosa_state given = {row->density, {row->speed, 0.05}, .temperature = 1.05};
  icosa_problem problem =
      gap("D2Q19", true, 3e-3, 4, (icosa_boundary){.type = ICOSA_INFLOW, .state.uniform = given},
          OUTFLOW);
  problem.initial.uniform.velocity[0] = row->initial_speed;
  icosa_solver *solver = start(&problem);
  run_until(solver, 400); /* slow changes see the outflow's layer as seven times its width */
  ASSERT_NEAR(value_at(solver, ICOSA_DENSITY, 0.5, 0), given.density, 1e-6);
  ASSERT_NEAR(value_at(solver, ICOSA_VELOCITY_X, 0.5, 0), given.velocity[0], 1e-6);
  ASSERT_NEAR(value_at(solver, ICOSA_TEMPERATURE, 0.5, 0), given.temperature, 1e-6);
  icosa_solver_destroy(solver);
}

FLOW(carried_shear) {
  *state = (icosa_state){1, {0.3, 0.01 * sin(4 * (x[0] - 0.3 * time))}, .temperature = 1};
}

/* A uniform state other than the default must reach the sponge too. */
START_TEST(a_sponge_relaxes_to_its_uniform_state) {
  icosa_problem problem = line_problem("D2Q9", false, 0.5, 4);
  problem.sponges[0][1] =
      (icosa_sponge){.width = 3, .strength = 2, .state.uniform.velocity[1] = 0.05};
  icosa_solver *solver = start(&problem);
  run_until(solver, 150);
  ASSERT_NEAR(value_at(solver, ICOSA_VELOCITY_Y, 1, 0), 0.05, 1e-6);
  icosa_solver_destroy(solver);
}
END_TEST

START_TEST(an_inflow_follows_the_time) {
  const icosa_flow flow = {.function = carried_shear};
  icosa_problem problem =
      gap("D2Q19", true, 1e-4, 16, (icosa_boundary){.type = ICOSA_INFLOW, .state = flow}, OUTFLOW);
  problem.initial = flow;
  icosa_solver *solver = start(&problem);
  const double time = run_until(solver, 3);
  ASSERT_NEAR(value_at(solver, ICOSA_VELOCITY_Y, 0.4, 0), 0.01 * sin(4 * (0.4 - 0.3 * time)), 2e-4);
  icosa_solver_destroy(solver);
}
END_TEST

START_TEST(an_unknown_type_of_boundary_is_refused) {
  const icosa_problem problem = gap("D2Q9", false, 0.1, 4, (icosa_boundary){.type = 99}, OUTFLOW);
  icosa_solver *solver;
  icosa_error error;
  ck_assert_int_eq(icosa_solver_create(&problem, &(icosa_options){0}, &solver, &error),
                   ICOSA_BAD_INPUT);
  ck_assert_msg(strstr(error.message, "type = 99"), "%s", error.message);
}
END_TEST

void add_boundary_tests(Suite *suite) {
  ADD_TABLE(suite, poiseuille_flow_has_its_parabola, channels);
  ADD_TABLE(suite, couette_flow_heats_as_it_should, couette_flows);
  ADD_TABLE(suite, a_closed_box_keeps_its_mass, closed_boxes);
  ADD_TABLE(suite, sound_leaves_through_an_outflow, pulses);
  ADD_TEST(suite, a_sponge_swallows_sound);
  ADD_TEST(suite, a_sponge_relaxes_to_its_uniform_state);
  ADD_TABLE(suite, an_inflow_replaces_the_fluid, inflows);
  ADD_TEST(suite, an_inflow_follows_the_time);
  ADD_TEST(suite, an_unknown_type_of_boundary_is_refused);
}
